/* What the files of the MPI layer share. */

#ifndef MESHPORT_MPI_LAYER_H
#define MESHPORT_MPI_LAYER_H

#include <libmeshb8.h>
#include <meshport_mpi.h>
#include <stddef.h>

#define MESSAGE_BYTES 4096

/* These names reach the user's linker. */
#define team_open meshport_mpi_team_open
#define team_find meshport_mpi_team_find
#define team_close meshport_mpi_team_close
#define team_fail meshport_mpi_team_fail
#define team_require meshport_mpi_team_require
#define team_allocate meshport_mpi_team_allocate
#define team_agree meshport_mpi_team_agree
#define connect_vertices meshport_mpi_connect_vertices
#define exchange meshport_mpi_exchange
#define close_file meshport_mpi_close_file
#define free_mesh meshport_mpi_free_mesh

enum kind { MESH = 1, OUTPUT };

/* The ranks that share a handle. A mesh and a file each start with one. A rank that fails goes on
 * through every collective step, and only skips its own work, so that no other waits for it. */
struct team {
    enum kind kind;
    MPI_Comm communicator;
    int rank, size;
    int64_t handle;
    struct team *next;
    /* This rank's first failure, or all ranks' after team_agree; 0 if there is none. */
    int failure;
    char message[MESSAGE_BYTES];
};

/* Vertices or elements. `values` holds doubles for vertices, and int64_t for elements. */
struct block {
    int64_t count, ghost_count;
    int width;
    void *values;
    int64_t *numbers, *references, *owners;
};

/* Every vertex has a home: the rank whose range of numbers holds it. Ranks learn about a vertex
 * from its home, so none needs to know who else has it. */
struct mesh {
    struct team team;
    struct block vertices, *blocks;
    int block_count;
    /* For each rank, how many vertices go to it and from where; then how many come, and to where.
     */
    int *sent, *sent_from, *received, *received_at;
    /* The vertices at home here; how many questions came; and the row that each is about. */
    int64_t home_count, question_count, *rows;
};

/* A zeroed mesh or file of `size` bytes; NULL on all ranks if one has no memory. */
void *team_open(MPI_Comm communicator, enum kind kind, size_t size);
/* The handle's mesh or file; NULL, with an error, if it is none. The kind 0 is either. */
void *team_find(int64_t handle, enum kind kind);
void team_close(struct team *team);

void team_fail(struct team *team, int kind, const char *format, ...);
/* Notes meshport's last error unless a call succeeded. Returns whether all is well here. */
int team_require(struct team *team, int64_t outcome);
/* Zeroed memory; NULL, with a failure, if there is none. */
void *team_allocate(struct team *team, int64_t count, size_t size);
/* Collective. Returns whether all is well everywhere, and else spreads the first failure. */
int team_agree(struct team *team);

/* Where a rank's equal share of `total` starts, from 0. */
static inline int64_t share(int64_t total, int rank, int size) {
    return total / size * rank + (rank < total % size ? rank : total % size);
}

/* Collective. Lists the vertices that the blocks use, numbers them locally, and finds their
 * owners. They are numbered from 1 to `total`; with 0, they have any tags. */
int connect_vertices(struct mesh *mesh, int64_t total);
/* Collective. Moves a row of `size` bytes for each vertex to its home, or back. */
void exchange(struct mesh *mesh, int goes_home, const void *from, void *to, size_t size);

int close_file(struct team *team);
void free_mesh(struct mesh *mesh);

#endif
