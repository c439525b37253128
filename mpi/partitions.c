/* Reading one of the partitions that Gmsh made on each rank. Rank r has partition r + 1.
 *
 * Each rank reads its elements, ghosts included, and homes.c finds the vertices that those use and
 * their owners. The rank then reads the coordinates of just those from its own file. */

#include <meshport_msh.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "layer.h"

/* The columns of a row of MshGetPartition. */
enum { TAG, REFERENCE, PARTITION, FIRST_NODE };

/* MSH has three coordinates even for a flat mesh. */
enum { DIMENSION = 3 };

/* Opens `mesh.msh`, or else this rank's `mesh_N.msh`, as Gmsh names the files of a split mesh. */
static int64_t open_whole_or_split(struct team *team, const char *path) {
    enum { SUFFIX_BYTES = 16 };
    char *split_path = team_allocate(team, (int64_t)strlen(path) + SUFFIX_BYTES, 1);

    int64_t file = MshOpen(path);
    if (split_path && !file && MeshportLastErrorKind() == MeshportErrorNotFound) {
        const char *dot = strrchr(path, '.');
        const int stem_length = (int)(dot ? (size_t)(dot - path) : strlen(path));

        sprintf(split_path, "%.*s_%d%s", stem_length, path, team->rank + 1, path + stem_length);
        file = MshOpen(split_path);
    }

    free(split_path);
    return file;
}

/* Collective. Opens the file that holds this rank's partition; 0 where it has none. */
static int64_t open_partition(struct team *team, const char *path) {
    const int64_t file = open_whole_or_split(team, path);

    int64_t partitions = file ? MshCount(file, MshPartitions) : 0;
    MPI_Allreduce(MPI_IN_PLACE, &partitions, 1, MPI_INT64_T, MPI_MAX, team->communicator);

    /* A spare rank has no split file, and needs none. */
    if (team->rank < partitions || team->rank == 0) team_require(team, file);
    if (team->rank == 0 && (partitions < 1 || partitions > team->size)) {
        team_fail(team, MeshportErrorUsage, "%s: it has %lld partitions, for %d ranks", path,
                  (long long)partitions, team->size);
    }
    return file;
}

/* Spreads the rows of MshGetPartition in `values` over the block's arrays. The nodes stay there. */
static void unpack_rows(struct block *block, int rank) {
    int64_t *values = block->values;

    for (int64_t element = 0; element < block->count; element++) {
        const int64_t *row = values + element * (FIRST_NODE + block->width);
        block->numbers[element] = row[TAG];
        block->references[element] = row[REFERENCE];
        block->owners[element] = row[PARTITION] - 1;

        /* The ghosts come last, so all rows from the first of them are ghosts. */
        if (block->ghost_count > 0 || block->owners[element] != rank) block->ghost_count++;

        memmove(values + element * block->width, row + FIRST_NODE,
                (size_t)block->width * sizeof *row);
    }
}

static void read_elements(struct team *team, int64_t file, int type, struct block *block) {
    const int partition = team->rank + 1;
    if (!team_require(team, MshStatElementType(type, NULL, NULL, &block->width))) return;

    int64_t count = 0;
    if (file) {
        team_require(team, MshGetPartition(file, type, partition, &count, MeshportInt64, NULL, 0));
    }

    const int64_t capacity = count * (FIRST_NODE + block->width);
    block->values = team_allocate(team, capacity, sizeof(int64_t));
    block->numbers = team_allocate(team, count, sizeof *block->numbers);
    block->references = team_allocate(team, count, sizeof *block->references);
    block->owners = team_allocate(team, count, sizeof *block->owners);
    if (count == 0 || team->failure) return;

    const int is_read =
        MshGetPartition(file, type, partition, NULL, MeshportInt64, block->values, capacity);
    if (!team_require(team, is_read)) return;

    block->count = count;
    unpack_rows(block, team->rank);
}

/* An MSH node has no reference, so those stay 0. */
static void read_vertices(struct team *team, int64_t file, struct block *vertices) {
    const int64_t capacity = DIMENSION * vertices->count;

    vertices->width = DIMENSION;
    vertices->values = team_allocate(team, capacity, sizeof(double));
    vertices->references = team_allocate(team, vertices->count, sizeof *vertices->references);
    if (vertices->count == 0 || team->failure) return;

    const int is_read = MshGetListedNodes(file, vertices->numbers, vertices->count, MeshportDouble,
                                          vertices->values, capacity);
    team_require(team, is_read);
}

int64_t MeshportMpiReadPartitions(MPI_Comm communicator, const char *path, int type_count,
                                  const int *element_types) {
    struct mesh *mesh = open_mesh(communicator, path, type_count, element_types);
    if (!mesh) return 0;
    struct team *team = &mesh->team;

    const int64_t file = open_partition(team, path);
    for (int index = 0; index < type_count; index++) {
        read_elements(team, file, element_types[index], &mesh->blocks[index]);
    }
    if (team_agree(team) && connect_vertices(mesh, ANY_TAGS)) {
        read_vertices(team, file, &mesh->vertices);
    }
    if (file) MshClose(file);

    return finish_mesh(mesh);
}

int64_t MeshportMpiReadPartitionsFortran(int communicator, const char *path, int type_count,
                                         const int *element_types) {
    return MeshportMpiReadPartitions(MPI_Comm_f2c(communicator), path, type_count, element_types);
}
