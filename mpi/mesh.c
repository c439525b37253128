/* A rank's part of a mesh: its vertices, their owners, and the calls that ask about it. */

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "layer.h"

/* Neighbouring elements share vertices, so remembering recent ones spares most of the sorting. */
#define RECENT (1 << 16)

static int ascending(const void *left, const void *right) {
    return (*(const int64_t *)left > *(const int64_t *)right) -
           (*(const int64_t *)left < *(const int64_t *)right);
}

/* Sorts the numbers and drops repeats. Returns how many are left. */
static int64_t distinct(int64_t *numbers, int64_t count) {
    int64_t kept = 0;
    qsort(numbers, (size_t)count, sizeof *numbers, ascending);
    for (int64_t at = 0; at < count; at++)
        if (!kept || numbers[kept - 1] != numbers[at]) numbers[kept++] = numbers[at];
    return kept;
}

static int64_t place_of(int64_t number, const int64_t *numbers, int64_t count) {
    return (const int64_t *)bsearch(&number, numbers, (size_t)count, sizeof number, ascending) -
           numbers;
}

/* Lists the vertices, and gives the elements their local numbers. A vertex's owner is set to this
 * rank if an element of its own uses it, and else to the number of ranks. */
static void number_locally(struct mesh *mesh) {
    struct team *team = &mesh->team;
    struct block *vertices = &mesh->vertices, *end = mesh->blocks + mesh->block_count;
    int64_t count = 0, *recent = team_allocate(team, RECENT, sizeof *recent);
    for (struct block *block = mesh->blocks; block < end; block++)
        count += block->count * block->width;
    int64_t *numbers = vertices->numbers = team_allocate(team, count, sizeof *numbers);
    count = 0;
    for (struct block *block = mesh->blocks; block < end && !team->failure; block++)
        for (int64_t at = 0, *nodes = block->values; at < block->count * block->width; at++) {
            int64_t *known = &recent[(uint64_t)nodes[at] % RECENT];
            if (!*known || numbers[*known - 1] != nodes[at])
                numbers[count++] = nodes[at], *known = count;
        }
    if (!team->failure) {
        vertices->count = distinct(numbers, count);
        numbers = realloc(numbers, (size_t)(vertices->count + 1) * sizeof *numbers);
        numbers = vertices->numbers = numbers ? numbers : vertices->numbers;
        memset(recent, 0, RECENT * sizeof *recent);
    }
    vertices->owners = team_allocate(team, vertices->count, sizeof *vertices->owners);
    for (int64_t at = 0; at < vertices->count && !team->failure; at++)
        vertices->owners[at] = team->size;
    for (struct block *block = mesh->blocks; block < end && !team->failure; block++)
        for (int64_t at = 0, *nodes = block->values; at < block->count * block->width; at++) {
            int64_t *known = &recent[(uint64_t)nodes[at] % RECENT];
            if (!*known || numbers[*known - 1] != nodes[at])
                *known = 1 + place_of(nodes[at], numbers, vertices->count);
            nodes[at] = *known;
            if (at < (block->count - block->ghost_count) * block->width)
                vertices->owners[*known - 1] = team->rank;
        }
    free(recent);
}

/* Works out who asks whom. The homes share the numbers up to `last` equally. */
static int plan(struct mesh *mesh, int64_t last) {
    struct team *team = &mesh->team;
    const int size = team->size;
    mesh->sent = team_allocate(team, 4 * (int64_t)size, sizeof *mesh->sent);
    if (mesh->vertices.count > INT_MAX)
        team_fail(team, MeshportErrorLimit, "a rank has over 2^31 vertices");
    if (!team_agree(team)) return 0;
    mesh->sent_from = mesh->sent + size, mesh->received = mesh->sent + 2 * size;
    mesh->received_at = mesh->sent + 3 * size;
    for (int home = 0, at = 0; home < size; home++) {
        mesh->sent_from[home] = at;
        while (at < mesh->vertices.count &&
               mesh->vertices.numbers[at] <= share(last, home + 1, size))
            at++;
        mesh->sent[home] = at - mesh->sent_from[home];
    }
    MPI_Alltoall(mesh->sent, 1, MPI_INT, mesh->received, 1, MPI_INT, team->communicator);
    for (int rank = 0; rank < size; rank++) {
        mesh->received_at[rank] = (int)mesh->question_count;
        mesh->question_count += mesh->received[rank];
    }
    if (mesh->question_count > INT_MAX)
        team_fail(team, MeshportErrorLimit, "a rank is asked about over 2^31 vertices");
    return team_agree(team);
}

void exchange(struct mesh *mesh, int goes_home, const void *from, void *to, size_t size) {
    MPI_Datatype row;
    MPI_Type_contiguous((int)size, MPI_BYTE, &row);
    MPI_Type_commit(&row);
    if (goes_home)
        MPI_Alltoallv(from, mesh->sent, mesh->sent_from, row, to, mesh->received, mesh->received_at,
                      row, mesh->team.communicator);
    else
        MPI_Alltoallv(from, mesh->received, mesh->received_at, row, to, mesh->sent, mesh->sent_from,
                      row, mesh->team.communicator);
    MPI_Type_free(&row);
}

/* Turns the numbers that came into rows. Tags may have gaps, so only those in use get one. */
static void find_rows(struct mesh *mesh, int64_t total, int64_t *scratch) {
    const int64_t first = share(total, mesh->team.rank, mesh->team.size),
                  count = mesh->question_count;
    memcpy(scratch, mesh->rows, (size_t)count * sizeof *scratch);
    mesh->home_count = total ? share(total, mesh->team.rank + 1, mesh->team.size) - first
                             : distinct(scratch, count);
    for (int64_t at = 0; at < count; at++)
        mesh->rows[at] = total ? mesh->rows[at] - 1 - first
                               : place_of(mesh->rows[at], scratch, mesh->home_count);
}

int connect_vertices(struct mesh *mesh, int64_t total) {
    struct team *team = &mesh->team;
    struct block *vertices = &mesh->vertices;
    number_locally(mesh);
    int64_t last = total || !vertices->count ? total : vertices->numbers[vertices->count - 1];
    MPI_Allreduce(MPI_IN_PLACE, &last, 1, MPI_INT64_T, MPI_MAX, team->communicator);
    if (!plan(mesh, last)) return 0;
    const int64_t count = mesh->question_count;
    int64_t *claims = team_allocate(team, count, sizeof *claims), *owners = NULL;
    mesh->rows = team_allocate(team, count, sizeof *mesh->rows);
    if (team_agree(team)) {
        exchange(mesh, 1, vertices->numbers, mesh->rows, sizeof *mesh->rows);
        find_rows(mesh, total, claims);
        owners = team_allocate(team, mesh->home_count, sizeof *owners);
    }
    if (team_agree(team)) {
        exchange(mesh, 1, vertices->owners, claims, sizeof *claims);
        for (int64_t row = 0; row < mesh->home_count; row++) owners[row] = team->size;
        for (int64_t at = 0; at < count; at++)
            if (claims[at] < owners[mesh->rows[at]]) owners[mesh->rows[at]] = claims[at];
        for (int64_t at = 0; at < count; at++) claims[at] = owners[mesh->rows[at]];
        exchange(mesh, 0, claims, vertices->owners, sizeof *claims);
        for (int64_t at = 0; at < vertices->count; at++)
            vertices->ghost_count += vertices->owners[at] != team->rank;
    }
    free(claims), free(owners);
    return !team->failure;
}

static void free_block(struct block *block) {
    free(block->values), free(block->numbers), free(block->references), free(block->owners);
}

void free_mesh(struct mesh *mesh) {
    for (int block = 0; block < mesh->block_count; block++) free_block(&mesh->blocks[block]);
    free_block(&mesh->vertices);
    free(mesh->blocks), free(mesh->sent), free(mesh->rows);
    team_close(&mesh->team);
}

static const struct block *find_block(int64_t handle, int block) {
    const struct mesh *mesh = team_find(handle, MESH);
    if (!mesh) return NULL;
    if (block == MeshportMpiVertices) return &mesh->vertices;
    if (block >= 0 && block < mesh->block_count) return &mesh->blocks[block];
    MeshportFail(MeshportErrorUsage, "the mesh has no such block", 1);
    return NULL;
}

int MeshportMpiStat(int64_t mesh, int index, int64_t *count, int64_t *ghost_count, int *width) {
    const struct block *block = find_block(mesh, index);
    if (!block) return 0;
    if (count) *count = block->count;
    if (ghost_count) *ghost_count = block->ghost_count;
    if (width) *width = block->width;
    return 1;
}

int MeshportMpiGet(int64_t mesh, int index, int array, int type, void *values, int64_t capacity) {
    const struct block *block = find_block(mesh, index);
    if (!block) return 0;
    const void *arrays[] = {block->values, block->numbers, block->references, block->owners};
    if (array < MeshportMpiValues || array > MeshportMpiOwners)
        return MeshportFail(MeshportErrorUsage, "a block has no such array", 1);
    const int is_real = array == MeshportMpiValues && index == MeshportMpiVertices;
    const int64_t count = block->count * (array == MeshportMpiValues ? block->width : 1);
    if (type < MeshportFloat || type > MeshportInt64 || is_real != (type <= MeshportDouble))
        return MeshportFail(MeshportErrorUsage, "coordinates need reals, and the rest integers", 1);
    if (count > (values ? capacity : 0))
        return MeshportFail(MeshportErrorUsage, "the array is too short", 1);
    const double *reals = arrays[array - 1];
    const int64_t *integers = arrays[array - 1];
    for (int64_t at = 0; at < count; at++) {
        if (type == MeshportDouble) ((double *)values)[at] = reals[at];
        else if (type == MeshportFloat) ((float *)values)[at] = (float)reals[at];
        else if (type == MeshportInt64) ((int64_t *)values)[at] = integers[at];
        else if (integers[at] == (int32_t)integers[at])
            ((int32_t *)values)[at] = (int32_t)integers[at];
        else return MeshportFail(MeshportErrorOverflow, "a value does not fit a 32-bit integer", 1);
    }
    return 1;
}

int MeshportMpiSum(int64_t handle, int width, double *values, int64_t capacity) {
    struct mesh *mesh = team_find(handle, MESH);
    if (!mesh) return 0;
    struct team *team = &mesh->team;
    const size_t size = (size_t)width * sizeof *values;
    int widest = width;
    MPI_Allreduce(MPI_IN_PLACE, &widest, 1, MPI_INT, MPI_MAX, team->communicator);
    if (width != widest || width < 1 || width > 1 << 20 ||
        mesh->vertices.count * width > (values ? capacity : 0))
        team_fail(team, MeshportErrorUsage, "rank %d does not give %d values for each vertex",
                  team->rank, widest);
    double *terms = team->failure ? NULL : team_allocate(team, mesh->question_count, size);
    double *sums = team->failure ? NULL : team_allocate(team, mesh->home_count, size);
    const int is_well = team_agree(team);
    if (is_well) {
        exchange(mesh, 1, values, terms, size);
        for (int64_t at = 0; at < mesh->question_count * width; at++)
            sums[mesh->rows[at / width] * width + at % width] += terms[at];
        for (int64_t at = 0; at < mesh->question_count; at++)
            memcpy(terms + at * width, sums + mesh->rows[at] * width, size);
        exchange(mesh, 0, terms, values, size);
    }
    free(terms), free(sums);
    team->failure = 0;
    return is_well;
}
