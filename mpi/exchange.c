/* The calls that pass a solver's values between neighbours. */

#include "mesh.h"

/* A row's size in bytes must fit the int that MPI takes. */
#define WIDEST_ROW (1 << 20)

static void require_rows(struct team *team, const struct block *block, int width, int type,
                         const void *values, int64_t capacity) {
    if (width < 1 || width > WIDEST_ROW) {
        team_fail(team, MeshportErrorUsage, "rank %d gives %d values for each row", team->rank,
                  width);
    }
    if (block) require_array(team, block->count * width, type, values, capacity);
}

int MeshportMpiExchange(int64_t handle, int index, int width, int type, void *values,
                        int64_t capacity) {
    struct mesh *mesh = team_enter(handle, MESH);
    if (!mesh) return 0;
    struct team *team = &mesh->team;

    const struct block *block = find_block(team, mesh, index);
    if (index != MeshportMpiVertices) require_elements(team, mesh);
    require_rows(team, block, width, type, values, capacity);
    link_ghosts(mesh);

    const uint64_t digest = mixed(mixed(mixed(EXCHANGING, index), width), type);
    refresh_ghosts(mesh, block, values, (size_t)width * size_of_type(type), digest);
    return finish_call(mesh);
}

/* Collective. The homes share the work evenly, however scattered the slices are. */
static void sum_over_slices(struct mesh *mesh, double *values, int width) {
    struct team *team = &mesh->team;
    if (!team_compare(team, mixed(SUMMING, width), OTHER_ROWS)) return;

    struct visit visit = visit_homes(team, mesh, &mesh->vertices, ALL_ROWS);
    sum_at_homes(team, &visit, values, width);
    free_visit(&visit);
}

int MeshportMpiSum(int64_t handle, int width, double *values, int64_t capacity) {
    struct mesh *mesh = team_enter(handle, MESH);
    if (!mesh) return 0;

    require_rows(&mesh->team, &mesh->vertices, width, MeshportDouble, values, capacity);
    if (mesh->is_linked) {
        sum_over_ghosts(mesh, &mesh->vertices, values, width);
    } else {
        sum_over_slices(mesh, values, width);
    }
    return finish_call(mesh);
}
