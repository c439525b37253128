/* A rank's part of a mesh. This file owns the memory of `struct mesh`.
 *
 * read.c or partitions.c fills the blocks between open_mesh and finish_mesh. The calls here then
 * hand the blocks' arrays to the user, and sum the user's values over the ranks. */

#include <stdlib.h>
#include <string.h>

#include "layer.h"

/* A row's size in bytes must fit the int that MPI takes. */
#define WIDEST_SUM (1 << 20)

struct mesh *open_mesh(MPI_Comm communicator, const char *path, int count, const int *kinds) {
    struct mesh *mesh = team_open(communicator, MESH, sizeof *mesh);
    if (!mesh) return NULL;
    struct team *team = &mesh->team;

    /* Each block takes collective steps, so a rank with fewer would leave the others waiting. */
    int most = count;
    MPI_Allreduce(MPI_IN_PLACE, &most, 1, MPI_INT, MPI_MAX, team->communicator);
    if (!path || !kinds || count < 1 || count != most) {
        team_fail(team, MeshportErrorUsage,
                  "each rank must give the file's name and the same kinds of element");
    }

    mesh->blocks = team_allocate(team, count, sizeof *mesh->blocks);
    if (!team_agree(team)) {
        free_mesh(mesh);
        return NULL;
    }
    mesh->block_count = count;
    return mesh;
}

int64_t finish_mesh(struct mesh *mesh) {
    if (!team_agree(&mesh->team)) {
        free_mesh(mesh);
        return 0;
    }
    return mesh->team.handle;
}

static void free_block(struct block *block) {
    free(block->values);
    free(block->numbers);
    free(block->references);
    free(block->owners);
}

static void free_route(struct route *route) {
    free(route->counts);
    free(route->starts);
}

void free_mesh(struct mesh *mesh) {
    for (int index = 0; index < mesh->block_count; index++) {
        free_block(&mesh->blocks[index]);
    }
    free(mesh->blocks);
    free_block(&mesh->vertices);

    free_route(&mesh->sent);
    free_route(&mesh->received);
    free(mesh->home_rows);

    team_close(&mesh->team);
}

/* Fails a call that is not collective. Returns 0. */
static int refuse(const char *message) {
    return MeshportFail(MeshportErrorUsage, message, 1);
}

static const struct block *find_block(int64_t handle, int index) {
    const struct mesh *mesh = team_find(handle, MESH);
    if (!mesh) return NULL;

    if (index == MeshportMpiVertices) return &mesh->vertices;
    if (index >= 0 && index < mesh->block_count) return &mesh->blocks[index];

    refuse("the mesh has no such block");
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

static void copy_reals(const double *reals, int64_t count, int type, void *values) {
    for (int64_t at = 0; at < count; at++) {
        if (type == MeshportDouble) {
            ((double *)values)[at] = reals[at];
        } else {
            ((float *)values)[at] = (float)reals[at];
        }
    }
}

static int copy_integers(const int64_t *integers, int64_t count, int type, void *values) {
    for (int64_t at = 0; at < count; at++) {
        if (type == MeshportInt64) {
            ((int64_t *)values)[at] = integers[at];
        } else if (integers[at] >= INT32_MIN && integers[at] <= INT32_MAX) {
            ((int32_t *)values)[at] = (int32_t)integers[at];
        } else {
            return MeshportFail(MeshportErrorOverflow, "a value does not fit a 32-bit integer", 1);
        }
    }
    return 1;
}

int MeshportMpiGet(int64_t mesh, int index, int array, int type, void *values, int64_t capacity) {
    const struct block *block = find_block(mesh, index);
    if (!block) return 0;
    if (array < MeshportMpiValues || array > MeshportMpiOwners) {
        return refuse("a block has no such array");
    }

    const int holds_reals = array == MeshportMpiValues && index == MeshportMpiVertices;
    const int wants_reals = type == MeshportFloat || type == MeshportDouble;
    const int wants_integers = type == MeshportInt32 || type == MeshportInt64;
    if (holds_reals ? !wants_reals : !wants_integers) {
        return refuse("coordinates need reals, and the rest integers");
    }

    const int64_t count = block->count * (array == MeshportMpiValues ? block->width : 1);
    if (count > (values ? capacity : 0)) return refuse("the array is too short");

    if (holds_reals) {
        copy_reals(block->values, count, type, values);
        return 1;
    }
    const int64_t *arrays[] = {[MeshportMpiValues] = block->values,
                               [MeshportMpiNumbers] = block->numbers,
                               [MeshportMpiReferences] = block->references,
                               [MeshportMpiOwners] = block->owners};
    return copy_integers(arrays[array], count, type, values);
}

/* Replaces each question's terms by the sum of all terms for its vertex. `sums` starts as zeros. */
static void sum_at_home(const struct mesh *mesh, int width, double *terms, double *sums) {
    for (int64_t question = 0; question < mesh->question_count; question++) {
        double *sum = sums + mesh->home_rows[question] * width;
        for (int column = 0; column < width; column++) {
            sum[column] += terms[question * width + column];
        }
    }

    for (int64_t question = 0; question < mesh->question_count; question++) {
        const double *sum = sums + mesh->home_rows[question] * width;
        memcpy(terms + question * width, sum, (size_t)width * sizeof *sum);
    }
}

int MeshportMpiSum(int64_t handle, int width, double *values, int64_t capacity) {
    struct mesh *mesh = team_find(handle, MESH);
    if (!mesh) return 0;
    struct team *team = &mesh->team;

    int widest = width;
    MPI_Allreduce(MPI_IN_PLACE, &widest, 1, MPI_INT, MPI_MAX, team->communicator);
    const int is_width_right = width == widest && width >= 1 && width <= WIDEST_SUM;
    if (!is_width_right || mesh->vertices.count * width > (values ? capacity : 0)) {
        team_fail(team, MeshportErrorUsage, "rank %d does not give %d values for each vertex",
                  team->rank, widest);
    }

    const size_t row_size = (size_t)width * sizeof *values;
    double *terms = NULL;
    double *sums = NULL;
    if (!team->failure) terms = team_allocate(team, mesh->question_count, row_size);
    if (!team->failure) sums = team_allocate(team, mesh->home_count, row_size);

    const int is_well = team_agree(team);
    if (is_well) {
        send_to_homes(mesh, values, terms, row_size);
        sum_at_home(mesh, width, terms, sums);
        answer_from_homes(mesh, terms, values, row_size);
    }
    free(terms);
    free(sums);

    /* A sum that was refused leaves the mesh fit for the next call. */
    team->failure = 0;
    return is_well;
}
