/* Reading an equal slice of a file's elements on each rank.
 *
 * Each rank also reads the vertices that are at home there, and hands them to the ranks that use
 * them. So the file is read once, however it is numbered. */

#include <meshport_mesh.h>

#include "files.h"

/* Collective. */
static void read_form(const struct input *input, int keyword, struct form *form) {
    struct team *team = input->team;

    if (team->rank == 0) {
        form->has_places = 1;
        form->kind = MeshportKindOfKeyword(input->file, keyword, &form->is_bezier, MeshportInt32,
                                           form->places, MOST_GMF_NODES);
    }
    team_check(team, MPI_Bcast(form, sizeof *form, MPI_BYTE, 0, team->communicator));
}

/* Collective. */
static void read_elements(const struct input *input, int keyword, int64_t vertex_count,
                          struct block *block) {
    struct team *team = input->team;

    const struct table table = find_table(input, keyword, MeshportInt64);
    read_lines(input, &table, share_size(team, table.count, team->rank), block);
    read_form(input, keyword, &block->form);
    take_shape(block);

    /* A node outside the vertices would have no home. */
    const int64_t first_line = 1 + share_start(team, table.count, team->rank);
    const int64_t *nodes = block->values;
    for (int64_t at = 0; at < block->count * block->width && !team->failure; at++) {
        if (nodes[at] < 1 || nodes[at] > vertex_count) {
            team_fail(team, MeshportErrorDamaged,
                      "%s: keyword %d row %lld: index %lld is not among the %lld Vertices",
                      input->path, keyword, (long long)(first_line + at / block->width),
                      (long long)nodes[at], (long long)vertex_count);
        }
    }

    block->numbers = team_allocate(team, block->count, sizeof *block->numbers);
    block->owners = team_allocate(team, block->count, sizeof *block->owners);
    for (int64_t row = 0; row < block->count && !team->failure; row++) {
        block->numbers[row] = first_line + row;
        block->owners[row] = team->rank;
    }
}

/* Collective. */
static void read_mesh(struct mesh *mesh, const struct input *input, const int *keywords) {
    struct team *team = &mesh->team;

    const struct table table = find_table(input, GmfVertices, MeshportDouble);
    read_lines(input, &table, share_size(team, table.count, team->rank), &mesh->at_home);
    mesh->vertices.total = table.count;
    mesh->vertices.width = table.width;

    for (int index = 0; index < mesh->block_count; index++) {
        read_elements(input, keywords[index], table.count, &mesh->blocks[index]);
    }
    count_elements(mesh);
}

int64_t MeshportMpiRead(MPI_Comm communicator, const char *path, int keyword_count,
                        const int *keywords) {
    struct mesh *mesh = open_mesh(communicator, path, keyword_count, keywords);
    if (!mesh) return 0;

    struct input input = {.team = &mesh->team, .path = path};
    if (open_input(&input)) read_mesh(mesh, &input, keywords);
    close_input(&input);

    connect_vertices(mesh);
    return finish_mesh(mesh);
}

int64_t MeshportMpiReadFortran(int communicator, const char *path, int keyword_count,
                               const int *keywords) {
    return MeshportMpiRead(from_fortran(communicator), path, keyword_count, keywords);
}
