/* The calls that say how a mesh is to be shared out, and the order of that work. */

#include <float.h>
#include <stdlib.h>

#include "mesh.h"

/* The heaviest cell gets this weight. The sum for 10^11 cells then still fits 63 bits. */
#define HEAVIEST (1 << 24)

static double value_at(int type, const void *values, int64_t at) {
    switch (type) {
    case MeshportFloat:
        return ((const float *)values)[at];
    case MeshportDouble:
        return ((const double *)values)[at];
    case MeshportInt32:
        return ((const int32_t *)values)[at];
    default:
        return (double)((const int64_t *)values)[at];
    }
}

/* The block that a caller gives a value for each own cell of; NULL after a failure. */
static struct block *find_cells(struct mesh *mesh, int index, int type, const void *values,
                                int64_t capacity) {
    struct team *team = &mesh->team;

    struct block *block = find_block(team, mesh, index);
    if (block && !block->holds_cells) {
        team_fail(team, MeshportErrorUsage,
                  "block %d holds no cells: vertices, faces and edges go where their cells do",
                  index);
    }
    if (block) require_array(team, own_count(block), type, values, capacity);

    return team->failure ? NULL : block;
}

int MeshportMpiSetWeights(int64_t handle, int index, int type, const void *values,
                          int64_t capacity) {
    struct mesh *mesh = team_enter(handle, MESH);
    if (!mesh) return 0;
    struct team *team = &mesh->team;

    struct block *block = find_cells(mesh, index, type, values, capacity);
    const int64_t count = block ? own_count(block) : 0;

    double *weights = team_allocate(team, count, sizeof *weights);
    for (int64_t row = 0; row < count && !team->failure; row++) {
        weights[row] = value_at(type, values, row);

        if (!(weights[row] >= 0 && weights[row] <= DBL_MAX)) {
            team_fail(team, MeshportErrorUsage, "cell %lld of block %d has the weight %g",
                      (long long)block->numbers[row], index, weights[row]);
        }
    }

    if (team_compare(team, mixed(WEIGHING, index), "the ranks do not all weigh the same block")) {
        release(block->weights);
        block->weights = weights;
    } else {
        release(weights);
    }
    return finish_call(mesh);
}

int MeshportMpiSetRanks(int64_t handle, int index, int type, const void *values, int64_t capacity) {
    struct mesh *mesh = team_enter(handle, MESH);
    if (!mesh) return 0;
    struct team *team = &mesh->team;

    struct block *block = find_cells(mesh, index, type, values, capacity);
    const int64_t count = block ? own_count(block) : 0;

    int *ranks = team_allocate(team, count, sizeof *ranks);
    for (int64_t row = 0; row < count && !team->failure; row++) {
        const double rank = value_at(type, values, row);
        if (rank >= 0 && rank < team->size) ranks[row] = (int)rank;

        if (ranks[row] != rank) {
            team_fail(team, MeshportErrorUsage, "cell %lld of block %d: %g is none of the %d ranks",
                      (long long)block->numbers[row], index, rank, team->size);
        }
    }

    if (team_compare(team, mixed(RANKING, index), "the ranks do not all name the same block")) {
        release(block->ranks);
        block->ranks = ranks;
    } else {
        release(ranks);
    }
    return finish_call(mesh);
}

/* Gives a block that has no weights the weight 1 for each cell. Returns its greatest. */
static double complete_weights(struct team *team, struct block *block) {
    if (!block->weights) {
        block->weights = team_allocate(team, block->count, sizeof *block->weights);
        for (int64_t row = 0; row < block->count && block->weights; row++) {
            block->weights[row] = 1;
        }
    }

    double greatest = 0;
    for (int64_t row = 0; row < block->count && block->weights; row++) {
        if (block->weights[row] > greatest) greatest = block->weights[row];
    }
    return greatest;
}

/* Collective. Makes the weights whole numbers, whose sums do not depend on their order. None is 0,
 * so that cells without weight are shared out too. */
static void round_weights(struct mesh *mesh) {
    struct team *team = &mesh->team;

    double greatest = 0;
    for (int index = 0; index < mesh->block_count; index++) {
        if (!mesh->blocks[index].holds_cells) continue;

        const double own = complete_weights(team, &mesh->blocks[index]);
        if (own > greatest) greatest = own;
    }
    team_check(team,
               MPI_Allreduce(MPI_IN_PLACE, &greatest, 1, MPI_DOUBLE, MPI_MAX, team->communicator));

    for (int index = 0; index < mesh->block_count && !team->failure; index++) {
        const struct block *block = &mesh->blocks[index];

        for (int64_t row = 0; row < block->count && block->holds_cells; row++) {
            const double share = greatest > 0 ? block->weights[row] / greatest : 1;
            block->weights[row] = 1 + (int)(share * (HEAVIEST - 1));
        }
    }
}

static void require_method(struct mesh *mesh, int method) {
    struct team *team = &mesh->team;

    if (method == MeshportMpiByGraph) {
        require_graphs(team);
    } else if (method == MeshportMpiByGivenRanks) {
        for (int index = 0; index < mesh->block_count; index++) {
            const struct block *block = &mesh->blocks[index];
            if (!block->holds_cells || block->total == 0 || block->ranks) continue;

            team_fail(team, MeshportErrorUsage, "block %d has had no MeshportMpiSetRanks", index);
        }
    } else if (method != MeshportMpiByBisection) {
        team_fail(team, MeshportErrorUsage, "%d is no method of partitioning", method);
    }
}

/* A partition needs only the vertices' numbers and coordinates, and fetches all anew. */
static void thin_vertices(struct mesh *mesh) {
    release(mesh->vertices.references);
    release(mesh->vertices.owners);
    mesh->vertices.references = NULL;
    mesh->vertices.owners = NULL;
}

int MeshportMpiPartition(int64_t handle, int method) {
    struct mesh *mesh = team_enter(handle, MESH);
    if (!mesh) return 0;
    struct team *team = &mesh->team;

    require_elements(team, mesh);
    require_method(mesh, method);
    if (!team_compare(team, mixed(PARTITIONING, method), "the ranks do not all name one method")) {
        return finish_call(mesh);
    }

    mesh->is_spoiled = 1;
    drop_ghosts(mesh);
    thin_vertices(mesh);
    if (method != MeshportMpiByGivenRanks) {
        round_weights(mesh);
        rank_by_bisection(mesh);
    }

    /* Compact parts have a graph with few edges between ranks, which is cheap to build and to cut.
     */
    if (method == MeshportMpiByGraph) {
        migrate(mesh, WITH_WEIGHTS);
        add_layer(mesh, WHOLE_SIDE);
        link_ghosts(mesh);
        rank_by_graph(mesh);
        drop_ghosts(mesh);
    }

    migrate(mesh, WITHOUT_WEIGHTS);
    link_ghosts(mesh);
    return finish_call(mesh);
}
