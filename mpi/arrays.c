/* The calls that hand a mesh's arrays to the user. None of them is collective. */

#include "mesh.h"

/* A failure here is this rank's alone, so the mesh's team must not hear of it. */
static struct team lone_team(const struct mesh *mesh) {
    return (struct team){.rank = mesh->team.rank, .size = mesh->team.size};
}

int MeshportMpiStat(int64_t handle, int index, int64_t *count, int64_t *ghost_count, int *width) {
    struct mesh *mesh = team_find(handle, MESH);
    if (!mesh) return 0;

    struct team lone = lone_team(mesh);
    const struct block *block = find_block(&lone, mesh, index);
    if (!block) return 0;

    if (count) *count = block->count;
    if (ghost_count) *ghost_count = block->ghost_count;
    if (width) *width = block->width;
    return 1;
}

static int require_integers(struct team *team, int64_t count, int type, const void *values,
                            int64_t capacity) {
    if (type != MeshportInt32 && type != MeshportInt64) {
        team_fail(team, MeshportErrorUsage, "coordinates need reals, and the rest integers");
    }
    require_array(team, count, type, values, capacity);
    return !team->failure;
}

static void put_integer(struct team *team, int64_t integer, int type, void *values, int64_t at) {
    if (type == MeshportInt64) {
        ((int64_t *)values)[at] = integer;
    } else if (integer >= INT32_MIN && integer <= INT32_MAX) {
        ((int32_t *)values)[at] = (int32_t)integer;
    } else {
        team_fail(team, MeshportErrorOverflow, "the value %lld does not fit a 32-bit integer",
                  (long long)integer);
    }
}

static void copy_coordinates(struct team *team, const struct block *vertices, int type,
                             void *values, int64_t capacity) {
    const double *reals = vertices->values;
    const int64_t count = vertices->count * vertices->width;

    if (type != MeshportFloat && type != MeshportDouble) {
        team_fail(team, MeshportErrorUsage, "coordinates need reals, and the rest integers");
    }
    require_array(team, count, type, values, capacity);

    for (int64_t at = 0; at < count && !team->failure; at++) {
        if (type == MeshportDouble) {
            ((double *)values)[at] = reals[at];
        } else {
            ((float *)values)[at] = (float)reals[at];
        }
    }
}

static void copy_integers(struct team *team, const struct block *block, int array, int type,
                          void *values, int64_t capacity) {
    const int64_t *arrays[] = {[MeshportMpiValues] = block->values,
                               [MeshportMpiNumbers] = block->numbers,
                               [MeshportMpiReferences] = block->references};

    const int64_t count = block->count * (array == MeshportMpiValues ? block->width : 1);
    if (!require_integers(team, count, type, values, capacity)) return;

    for (int64_t at = 0; at < count; at++) {
        const int64_t integer = array == MeshportMpiOwners ? block->owners[at] : arrays[array][at];
        put_integer(team, integer, type, values, at);
    }
}

int MeshportMpiGet(int64_t handle, int index, int array, int type, void *values, int64_t capacity) {
    struct mesh *mesh = team_find(handle, MESH);
    if (!mesh) return 0;

    struct team lone = lone_team(mesh);
    const struct block *block = find_block(&lone, mesh, index);
    if (!block) return 0;

    if (array < MeshportMpiValues || array > MeshportMpiOwners) {
        team_fail(&lone, MeshportErrorUsage, "a block has no such array");
    } else if (array == MeshportMpiValues && index == MeshportMpiVertices) {
        copy_coordinates(&lone, block, type, values, capacity);
    } else {
        copy_integers(&lone, block, array, type, values, capacity);
    }
    return !lone.failure;
}

static int require_links(struct team *team, const struct mesh *mesh) {
    if (!mesh->is_linked) {
        team_fail(team, MeshportErrorUsage,
                  "slices have no lists before MeshportMpiPartition, MeshportMpiAddHalo or "
                  "MeshportMpiExchange");
    }
    return !team->failure;
}

int MeshportMpiGetNeighbours(int64_t handle, int64_t *count, int type, void *values,
                             int64_t capacity) {
    struct mesh *mesh = team_find(handle, MESH);
    if (!mesh) return 0;

    struct team lone = lone_team(mesh);
    if (!find_block(&lone, mesh, MeshportMpiVertices) || !require_links(&lone, mesh)) return 0;

    if (count) *count = mesh->neighbour_count;
    if (!values) return 1;
    if (!require_integers(&lone, mesh->neighbour_count, type, values, capacity)) return 0;

    for (int at = 0; at < mesh->neighbour_count; at++) {
        put_integer(&lone, mesh->neighbours[at], type, values, at);
    }
    return 1;
}

int MeshportMpiGetList(int64_t handle, int index, int list, int neighbour, int64_t *count, int type,
                       void *values, int64_t capacity) {
    struct mesh *mesh = team_find(handle, MESH);
    if (!mesh) return 0;

    struct team lone = lone_team(mesh);
    const struct block *block = find_block(&lone, mesh, index);
    if (index != MeshportMpiVertices) require_elements(&lone, mesh);

    if (list != MeshportMpiSent && list != MeshportMpiReceived) {
        team_fail(&lone, MeshportErrorUsage, "a block has no such list as %d", list);
    }
    if (neighbour < 0 || neighbour >= lone.size) {
        team_fail(&lone, MeshportErrorUsage, "%d is none of the %d ranks", neighbour, lone.size);
    }
    if (!require_links(&lone, mesh)) return 0;

    /* The link leads from the ghosts to their owners, and values go the other way. */
    const struct side *side = list == MeshportMpiSent ? &block->link.received : &block->link.sent;
    const int length = side->counts[neighbour];

    if (count) *count = length;
    if (!values) return 1;
    if (!require_integers(&lone, length, type, values, capacity)) return 0;

    for (int at = 0; at < length; at++) {
        const int place = side->starts[neighbour] + at;
        const int64_t row =
            list == MeshportMpiSent ? block->lent_rows[place] : row_at(&block->link, place);
        put_integer(&lone, row + 1, type, values, at);
    }
    return 1;
}
