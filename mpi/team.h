/* Ranks that work together, fail together, and send each other rows. */

#ifndef MESHPORT_MPI_TEAM_H
#define MESHPORT_MPI_TEAM_H

#include <libmeshb8.h>
#include <meshport_mpi.h>
#include <stddef.h>

#include "names.h"

/* team.c */

#define MESSAGE_BYTES 4096

enum kind { ANY_KIND, MESH, OUTPUT, PIECES };

/* The ranks that share a handle. A mesh and a file each start with one.
 *
 * A rank that fails goes on through every collective step, and skips only its own work, so that no
 * other waits for it. So `failure` never decides whether a collective step is taken. Only the
 * result of an agreement does, since that is the same on all ranks. */
struct team {
    enum kind kind;
    MPI_Comm communicator;
    int rank;
    int size;
    int64_t handle;
    /* The same on all ranks, and different for each mesh and file. */
    int64_t identity;
    /* The name of a file that is written. */
    char *path;
    struct team *next;
    /* This rank's first failure, or all ranks' after an agreement; 0 if there is none. */
    int failure;
    char message[MESSAGE_BYTES];
};

/* Collective. A zeroed mesh or file of `size` bytes; NULL, with an error, on all ranks or none. */
void *team_open(MPI_Comm communicator, enum kind kind, size_t size);
/* The handle's mesh or file; NULL, with an error, if it is none. */
void *team_find(int64_t handle, enum kind kind);
/* The same for a collective call, which needs MPI to be running. */
void *team_enter(int64_t handle, enum kind kind);
/* Collective, unless MPI has ended. Frees the mesh or file that starts with this team. */
void team_close(struct team *team);
int is_mpi_running(void);
MPI_Comm from_fortran(int communicator);

/* Notes and prints a failure of this rank, unless it has one already. */
void team_fail(struct team *team, int kind, const char *format, ...);
/* Notes meshport's last error unless a call succeeded. Returns whether all is well here. */
int team_require(struct team *team, int64_t outcome);
/* The same for what an MPI call has returned. */
int team_check(struct team *team, int code);
/* Zeroed memory; NULL, with a failure, if there is none or this rank has failed. */
void *team_allocate(struct team *team, int64_t count, size_t size);
/* Frees memory, or nothing for NULL. */
void release(void *memory);
/* Gives an array room for `count` rows. If it cannot, it returns the array as it was. */
void *team_resize(struct team *team, void *array, int64_t count, size_t size);

/* A digest starts with its call, so that ranks in different calls do not wait for each other. */
enum call { EXCHANGING = 1, SUMMING, WEIGHING, RANKING, PARTITIONING, LAYERING, READING, WRITING };

/* Collective. Returns whether all is well everywhere, and else spreads the first failure. */
int team_agree(struct team *team);
/* Collective. The same, and fails with `complaint` unless all ranks have the same digest. */
int team_compare(struct team *team, uint64_t digest, const char *complaint);
/* Collective. Combines one value of each rank. */
int64_t team_reduce(struct team *team, int64_t value, MPI_Op operation);
/* Collective. The sum of the values of the ranks before this one. */
int64_t team_sum_before(struct team *team, int64_t value);

/* The golden ratio's fraction, in 64 bits. */
#define GOLDEN_FACTOR UINT64_C(0x9e3779b97f4a7c15)

/* Mixes a value into a digest, whose every bit then depends on it. */
static inline uint64_t mixed(uint64_t digest, int64_t value) {
    digest = (digest + (uint64_t)value + 1) * GOLDEN_FACTOR;
    digest = (digest ^ (digest >> 32)) * GOLDEN_FACTOR;
    return digest ^ (digest >> 29);
}

/* Where a rank's equal share of `total` starts, from 0. The first ranks share the remainder. */
static inline int64_t share_start(const struct team *team, int64_t total, int rank) {
    const int64_t remainder = total % team->size;
    return total / team->size * rank + (rank < remainder ? rank : remainder);
}

static inline int64_t share_size(const struct team *team, int64_t total, int rank) {
    return share_start(team, total, rank + 1) - share_start(team, total, rank);
}

/* The bytes of a value of MeshportFloat to MeshportInt64; 0 for any other code. */
static inline size_t size_of_type(int type) {
    if (type == MeshportFloat || type == MeshportInt32) return 4;
    return type == MeshportDouble || type == MeshportInt64 ? 8 : 0;
}

/* lists.c. Nothing there talks to another rank. */

/* A list of pairs that grows. It starts as zeros. */
struct pairs {
    int *keys;
    int *entries;
    int64_t count;
    int64_t capacity;
};

/* The entries of key k are those from `starts[k]` to before `starts[k + 1]`. */
struct lists {
    int64_t *starts;
    int *entries;
};

/* Gives each distinct number a place, from 0 in the order in which they come. It starts as zeros.
 */
struct index {
    int64_t *numbers;
    int64_t count;
    /* A power of two of them, each with a place plus 1, or 0 while it is empty. */
    int *slots;
    int64_t slot_count;
};

#define NO_PLACE (-1)

void add_pair(struct team *team, struct pairs *pairs, int key, int entry);
void free_pairs(struct pairs *pairs);
/* Groups the entries by their keys, which are below `key_count`, and frees the pairs. */
struct lists group_pairs(struct team *team, struct pairs *pairs, int64_t key_count);
void free_lists(struct lists *lists);

/* The place of a number, which is added if it is new; NO_PLACE after a failure. */
int index_add(struct team *team, struct index *index, int64_t number);
int index_find(const struct index *index, int64_t number);
/* Sorts the numbers, after which the index takes no more. Returns the new place for each old one.
 */
int *index_sort(struct team *team, struct index *index);
void free_index(struct index *index);

/* routes.c */

/* For each rank, how many rows travel between it and this one, and where they start. */
struct side {
    int64_t total;
    int *counts;
    int *starts;
};

/* Which rows go to which ranks. They arrive in the order of the ranks that send them. */
struct route {
    struct side sent;
    struct side received;
    /* The row that leaves at each place; NULL if that is the place itself. */
    int *rows;
};

/* In place of a rank: the row stays. */
#define NOWHERE (-1)

static inline int64_t row_at(const struct route *route, int64_t place) {
    return route->rows ? route->rows[place] : place;
}

/* Collective. Row `rows[i]` goes to `ranks[i]`. Without `rows` that is row i. */
struct route plan_route(struct team *team, int64_t count, const int *ranks, const int *rows);
void free_route(struct route *route);

/* A copy of the rows that leave, each of `size` bytes, in their order. */
void *pack_rows(struct team *team, const struct route *route, const void *rows, size_t size);
/* Collective. Sends such a copy, and returns the rows that arrive. */
void *send_packed(struct team *team, const struct route *route, const void *packed, size_t size);
/* Collective. Both of those. */
void *send_along(struct team *team, const struct route *route, const void *rows, size_t size);
/* Collective. Sends an answer for each row that arrived. Returns those for the rows that left. */
void *send_back(struct team *team, const struct route *route, const void *answers, size_t size);
/* Puts rows that are in the order of leaving back into their places. */
void unpack_rows(const struct route *route, const void *packed, void *rows, size_t size);
/* MPI counts in ints. Counting rows, and not bytes, keeps large meshes within them. */
MPI_Datatype make_row_type(struct team *team, size_t size);
void free_row_type(struct team *team, MPI_Datatype type);

#endif
