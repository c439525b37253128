/* What the files of the MPI layer share.
 *
 * Calls point one way: close.c, read.c, partitions.c and write.c call mesh.c and homes.c; homes.c
 * calls numbering.c; and all of them call team.c. */

#ifndef MESHPORT_MPI_LAYER_H
#define MESHPORT_MPI_LAYER_H

#include <libmeshb8.h>
#include <meshport_mpi.h>
#include <stddef.h>

/* These names reach the user's linker. */
#define team_open meshport_mpi_team_open
#define team_find meshport_mpi_team_find
#define team_close meshport_mpi_team_close
#define team_fail meshport_mpi_team_fail
#define team_require meshport_mpi_team_require
#define team_allocate meshport_mpi_team_allocate
#define team_agree meshport_mpi_team_agree
#define sort_distinct meshport_mpi_sort_distinct
#define place_of meshport_mpi_place_of
#define number_locally meshport_mpi_number_locally
#define connect_vertices meshport_mpi_connect_vertices
#define send_to_homes meshport_mpi_send_to_homes
#define answer_from_homes meshport_mpi_answer_from_homes
#define open_mesh meshport_mpi_open_mesh
#define finish_mesh meshport_mpi_finish_mesh
#define free_mesh meshport_mpi_free_mesh
#define close_file meshport_mpi_close_file

/* team.c */

#define MESSAGE_BYTES 4096

enum kind { ANY_KIND, MESH, OUTPUT };

/* The ranks that share a handle. A mesh and a file each start with one. A rank that fails goes on
 * through every collective step, and only skips its own work, so that no other waits for it. */
struct team {
    enum kind kind;
    MPI_Comm communicator;
    int rank;
    int size;
    int64_t handle;
    struct team *next;
    /* This rank's first failure, or all ranks' after team_agree; 0 if there is none. */
    int failure;
    char message[MESSAGE_BYTES];
};

/* Collective. A zeroed mesh or file of `size` bytes; NULL on all ranks if one has no memory. */
void *team_open(MPI_Comm communicator, enum kind kind, size_t size);
/* The handle's mesh or file; NULL, with an error, if it is none. */
void *team_find(int64_t handle, enum kind kind);
/* Collective. Frees the mesh or file that starts with this team. */
void team_close(struct team *team);

/* Notes and prints a failure of this rank, unless it has one already. */
void team_fail(struct team *team, int kind, const char *format, ...);
/* Notes meshport's last error unless a call succeeded. Returns whether all is well here. */
int team_require(struct team *team, int64_t outcome);
/* Zeroed memory; NULL, with a failure, if there is none. */
void *team_allocate(struct team *team, int64_t count, size_t size);
/* Collective. Returns whether all is well everywhere, and else spreads the first failure. */
int team_agree(struct team *team);

/* Where a rank's equal share of `total` starts, from 0. The first ranks share the remainder. */
static inline int64_t share_start(const struct team *team, int64_t total, int rank) {
    const int64_t remainder = total % team->size;
    return total / team->size * rank + (rank < remainder ? rank : remainder);
}

static inline int64_t share_size(const struct team *team, int64_t total, int rank) {
    return share_start(team, total, rank + 1) - share_start(team, total, rank);
}

/* mesh.c */

/* Vertices or elements. */
struct block {
    int64_t count;
    /* How many of those another rank owns. Among elements they come last. */
    int64_t ghost_count;
    int width;
    /* Doubles for vertices, and int64_t for elements. */
    void *values;
    int64_t *numbers;
    int64_t *references;
    int64_t *owners;
};

/* For each rank, how many rows of an array travel between it and this one, and where they start. */
struct route {
    int *counts;
    int *starts;
};

/* Every vertex has a home: the rank whose range of numbers holds it. Ranks learn about a vertex
 * from its home, so none needs to know who else has it. A rank puts one question to the home for
 * each vertex that it has. */
struct mesh {
    struct team team;
    struct block vertices;
    struct block *blocks;
    int block_count;

    /* This rank's vertices, by their homes. */
    struct route sent;
    /* The questions that come here, by the ranks that ask. */
    struct route received;
    int64_t question_count;

    /* How many vertices are at home here, and which of them each question is about. */
    int64_t home_count;
    int64_t *home_rows;
};

/* Collective. A mesh with an empty block for each of the `count` kinds of element, or NULL. */
struct mesh *open_mesh(MPI_Comm communicator, const char *path, int count, const int *kinds);
/* Collective. Returns the handle of a mesh that every rank has read, and frees any other. */
int64_t finish_mesh(struct mesh *mesh);
/* Collective. */
void free_mesh(struct mesh *mesh);

/* numbering.c */

/* Sorts the numbers and drops repeats. Returns how many are left. */
int64_t sort_distinct(int64_t *numbers, int64_t count);
/* Where a number is among sorted numbers that hold it. */
int64_t place_of(int64_t number, const int64_t *numbers, int64_t count);
/* Lists the vertices that the blocks use, and gives the elements their local numbers. A vertex's
 * owner is set to this rank if an element of its own uses it, and else to the number of ranks. */
void number_locally(struct mesh *mesh);

/* homes.c */

/* In place of a count of vertices: they have any tags, with gaps. */
#define ANY_TAGS 0

/* Collective. Lists the vertices that the blocks use, numbers them locally, and finds their
 * owners. In the whole mesh they are numbered from 1 to `total`. */
int connect_vertices(struct mesh *mesh, int64_t total);
/* Collective. Sends a row of `size` bytes for each vertex, and receives one for each question. */
void send_to_homes(struct mesh *mesh, const void *by_vertex, void *by_question, size_t size);
/* Collective. The way back. */
void answer_from_homes(struct mesh *mesh, const void *by_question, void *by_vertex, size_t size);

/* write.c */

/* Collective. Completes or abandons the file that starts with this team, and frees it. */
int close_file(struct team *team);

#endif
