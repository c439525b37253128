/* A rank's part of a mesh. This file owns the memory of `struct mesh`.
 *
 * A reader fills the blocks between open_mesh and finish_mesh. Each later call checks its arguments
 * with the helpers here, and ends in finish_call. */

#include "mesh.h"

#include <stdlib.h>

struct mesh *open_mesh(MPI_Comm communicator, const char *path, int count, const int *kinds) {
    static const char complaint[] =
        "each rank must give the file's name and the same kinds of element, in the same order";

    struct mesh *mesh = team_open(communicator, MESH, sizeof *mesh);
    if (!mesh) return NULL;
    struct team *team = &mesh->team;

    uint64_t digest = 0;
    if (!path || !kinds || count < 1) team_fail(team, MeshportErrorUsage, complaint);
    for (int index = 0; index < count && kinds; index++) {
        digest = mixed(digest, kinds[index]);
    }

    mesh->blocks = team_allocate(team, count, sizeof *mesh->blocks);
    if (!team_compare(team, digest, complaint)) {
        free_mesh(mesh);
        return NULL;
    }
    mesh->block_count = count;
    return mesh;
}

void take_shape(struct block *block) {
    const struct form *form = &block->form;
    block->shape = shape_of(form->kind);
    if (!block->shape) return;

    /* In Gmsh's order the corners come first. */
    for (int node = 0; node < block->width; node++) {
        const int place = form->has_places ? form->places[node] : node;
        if (place < block->shape->corner_count) block->corners[place] = node;
    }
}

void count_elements(struct mesh *mesh) {
    int highest = 0;
    for (int index = 0; index < mesh->block_count; index++) {
        struct block *block = &mesh->blocks[index];
        block->total = team_reduce(&mesh->team, own_count(block), MPI_SUM);

        const int dimension = block->shape && block->total > 0 ? block->shape->dimension : 0;
        if (dimension > highest) highest = dimension;
    }

    for (int index = 0; index < mesh->block_count; index++) {
        struct block *block = &mesh->blocks[index];
        block->holds_cells = block->shape && block->shape->dimension >= highest;
    }
}

int has_faces_or_edges(const struct mesh *mesh) {
    for (int index = 0; index < mesh->block_count; index++) {
        if (!mesh->blocks[index].holds_cells && mesh->blocks[index].total > 0) return 1;
    }
    return 0;
}

int64_t finish_mesh(struct mesh *mesh) {
    if (!team_agree(&mesh->team) || mesh->team.failure) {
        free_mesh(mesh);
        return 0;
    }
    return mesh->team.handle;
}

int finish_call(struct mesh *mesh) {
    struct team *team = &mesh->team;
    const int is_well = team_agree(team) && !team->failure;

    /* A call that was refused leaves the mesh fit for the next. */
    if (is_well) mesh->is_spoiled = 0;
    if (!mesh->is_spoiled) team->failure = 0;
    return is_well;
}

void empty_block(struct block *block) {
    release(block->values);
    release(block->numbers);
    release(block->references);
    release(block->owners);
    release(block->lent_rows);
    free_route(&block->link);

    block->values = NULL;
    block->numbers = NULL;
    block->references = NULL;
    block->owners = NULL;
    block->lent_rows = NULL;
    block->count = 0;
    block->ghost_count = 0;
}

void free_mesh(struct mesh *mesh) {
    for (int index = 0; index < mesh->block_count; index++) {
        empty_block(&mesh->blocks[index]);
        release(mesh->blocks[index].weights);
        release(mesh->blocks[index].ranks);
    }
    release(mesh->blocks);

    empty_block(&mesh->vertices);
    empty_block(&mesh->at_home);
    release(mesh->neighbours);
    team_close(&mesh->team);
}

struct block *find_block(struct team *team, struct mesh *mesh, int index) {
    if (mesh->is_spoiled) {
        team_fail(team, MeshportErrorUsage, "a change of the mesh has failed: %.2000s",
                  mesh->team.message);
        return NULL;
    }

    if (index == MeshportMpiVertices) return &mesh->vertices;
    if (index >= 0 && index < mesh->block_count) return &mesh->blocks[index];

    team_fail(team, MeshportErrorUsage, "the mesh has no such block as %d", index);
    return NULL;
}

void require_elements(struct team *team, const struct mesh *mesh) {
    if (mesh->has_local_tags) {
        team_fail(team, MeshportErrorUnsupported,
                  "split files of MSH 2 do not say which elements are the same; save them as 4.1");
    }

    for (int index = 0; index < mesh->block_count; index++) {
        if (!mesh->blocks[index].shape) {
            team_fail(team, MeshportErrorUnsupported, "block %d holds no elements of a fixed shape",
                      index);
        }
    }
}

void require_array(struct team *team, int64_t count, int type, const void *values,
                   int64_t capacity) {
    if (!size_of_type(type)) team_fail(team, MeshportErrorUsage, "%d is no type of values", type);

    const int64_t given = values ? capacity : 0;
    if (count > given) {
        team_fail(team, MeshportErrorUsage,
                  "the array is too short: rank %d gives %lld values, and needs %lld", team->rank,
                  (long long)given, (long long)count);
    }
}
