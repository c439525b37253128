/* A solver's values in the whole mesh's order, on their way to a file and back.
 *
 * They pass through the homes, which hold consecutive rows. So a file does not depend on the number
 * of ranks or on the partition. */

#include <stdlib.h>
#include <string.h>

#include "files.h"

/* The keyword with values on a block's rows; 0, with a failure, if there is none. */
static int solution_of(struct team *team, struct mesh *mesh, int index) {
    const struct block *block = find_block(team, mesh, index);
    if (!block) return 0;
    if (index == MeshportMpiVertices) return GmfSolAtVertices;

    require_elements(team, mesh);
    if (!block->shape || !block->shape->solution) {
        team_fail(team, MeshportErrorUsage, "no keyword has values on block %d", index);
    }
    return team->failure ? 0 : block->shape->solution;
}

/* An unknown kind of field counts as a scalar here, and GmfSetKwd refuses it. */
static int field_width(int field, int dimension) {
    switch (field) {
    case GmfVec:
        return dimension;
    case GmfSymMat:
        return dimension * (dimension + 1) / 2;
    case GmfMat:
        return dimension * dimension;
    default:
        return 1;
    }
}

/* Collective. The homes are the file's ranks, so the mesh's may be in any order. */
static int write_through_homes(struct file *file, const struct mesh *mesh,
                               const struct block *block, const struct header *header,
                               const double *values, int64_t width) {
    struct team *team = &file->team;

    struct visit visit = visit_homes(team, mesh, block, OWN_ROWS);
    double *rows = bring_home(team, &visit, values, (size_t)width * sizeof *values);
    const struct lines lines = {visit.home_count, MeshportDouble, rows, visit.home_count * width,
                                NULL};
    free_visit(&visit);

    const int is_written = write_keyword(file, header, &lines);
    release(rows);
    return is_written;
}

int MeshportMpiWriteAtCells(int64_t file_handle, int64_t mesh_handle, int index, int field_count,
                            const int *fields, const double *values, int64_t capacity) {
    struct file *file = team_enter(file_handle, OUTPUT);
    if (!file) return 0;
    struct team *team = &file->team;

    struct header header = {.field_count = field_count, .fields = fields};
    int64_t width = 0;
    for (int field = 0; field < readable_fields(&header); field++) {
        width += field_width(fields[field], file->dimension);
    }

    struct mesh *mesh = team_find(mesh_handle, MESH);
    if (team_require(team, mesh != NULL)) header.keyword = solution_of(team, mesh, index);
    const struct block *block = team->failure ? NULL : find_block(team, mesh, index);

    if (block && mesh->team.size != team->size) {
        team_fail(team, MeshportErrorUsage, "%s: the file is on %d ranks, and the mesh on %d",
                  team->path, team->size, mesh->team.size);
    }
    if (block) {
        const int64_t count = index == MeshportMpiVertices ? block->count : own_count(block);
        if (width == 0 || count * width > (values ? capacity : 0)) {
            team_fail(team, MeshportErrorUsage, "%s: rank %d does not give the fields at each %s",
                      team->path, team->rank, index == MeshportMpiVertices ? "vertex" : "cell");
        }
    }

    const uint64_t digest = block ? mixed((uint64_t)mesh->team.identity, index) : 0;
    if (!compare_headers(team, &header, digest)) return 0;
    return write_through_homes(file, mesh, block, &header, values, width);
}

int MeshportMpiWriteAtVertices(int64_t file, int64_t mesh, int field_count, const int *fields,
                               const double *values, int64_t capacity) {
    return MeshportMpiWriteAtCells(file, mesh, MeshportMpiVertices, field_count, fields, values,
                                   capacity);
}

/* Collective. Opens the input, and finds its values for a block. Returns whether they fit that. */
static int find_solution(struct mesh *mesh, int index, struct input *input, struct table *table) {
    struct team *team = &mesh->team;

    const int keyword = solution_of(team, mesh, index);
    if (!input->path) team_fail(team, MeshportErrorUsage, "the file's name is NULL");

    const uint64_t digest = mixed(mixed(READING, index), table->type);
    if (!team_compare(team, digest, "the ranks do not all ask for the same block and type"))
        return 0;
    if (!open_input(input)) return 0;

    const struct block *block =
        index == MeshportMpiVertices ? &mesh->vertices : &mesh->blocks[index];
    *table = find_table(input, keyword, table->type);
    if (team->rank == 0 && table->count != block->total) {
        team_fail(team, table->count == 0 ? MeshportErrorAbsent : MeshportErrorUsage,
                  "%s: it has values for %lld %s, but the mesh has %lld", input->path,
                  (long long)table->count, index == MeshportMpiVertices ? "vertices" : "cells",
                  (long long)block->total);
    }
    return team_agree(team);
}

/* Collective. The caller's array changes only if every rank has its values. */
static void read_through_homes(struct mesh *mesh, const struct block *block,
                               const struct input *input, const struct table *table, void *values) {
    struct team *team = &mesh->team;
    const size_t size = table->width * size_of_type(table->type);

    struct visit visit = visit_homes(team, mesh, block, ALL_ROWS);
    struct block at_home = {0};
    read_lines(input, table, visit.home_count, &at_home);

    void *rows = fetch_from_home(team, &visit, at_home.values, size);
    if (team_agree(team) && block->count > 0) memcpy(values, rows, (size_t)block->count * size);

    release(rows);
    empty_block(&at_home);
    free_visit(&visit);
}

int MeshportMpiReadAtCells(int64_t handle, int index, const char *path, int type, void *values,
                           int64_t capacity) {
    struct mesh *mesh = team_enter(handle, MESH);
    if (!mesh) return 0;
    struct team *team = &mesh->team;

    const struct block *block = find_block(team, mesh, index);
    struct input input = {.team = team, .path = path};
    struct table table = {.type = type};

    if (find_solution(mesh, index, &input, &table)) {
        require_array(team, block->count * table.width, type, values, capacity);
        read_through_homes(mesh, block, &input, &table, values);
    }

    close_input(&input);
    return finish_call(mesh);
}

int MeshportMpiReadAtVertices(int64_t mesh, const char *path, int type, void *values,
                              int64_t capacity) {
    return MeshportMpiReadAtCells(mesh, MeshportMpiVertices, path, type, values, capacity);
}

int MeshportMpiStatSolution(int64_t handle, int index, const char *path, int *width) {
    struct mesh *mesh = team_enter(handle, MESH);
    if (!mesh) return 0;

    struct input input = {.team = &mesh->team, .path = path};
    struct table table = {.type = MeshportDouble};
    if (find_solution(mesh, index, &input, &table) && width) *width = table.width;

    close_input(&input);
    return finish_call(mesh);
}
