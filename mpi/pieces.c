/* Writing a .pvtu file, of which each rank has a piece. This file owns `struct pieces`.
 *
 * A rank's part is copied into a mesh of the library's, which gets the fields. At the close each
 * writes that, and the list follows once all pieces are there. */

#include <meshport_job.h>
#include <meshport_mesh.h>
#include <stdlib.h>
#include <string.h>

#include "files.h"

#define GHOST_MARKS "vtkGhostType"

struct pieces {
    struct team team;
    int64_t job;
    /* A handle of meshport_mesh.h. */
    int64_t copy;
    int ghost_layers;

    /* The kind of each block's rows. */
    int *kinds;
    int block_count;
};

static void free_pieces(struct pieces *pieces) {
    if (pieces->job) MeshportJobClose(pieces->job);
    if (pieces->copy) MeshportMeshClose(pieces->copy);

    release(pieces->kinds);
    team_close(&pieces->team);
}

static void copy_elements(struct pieces *pieces, const struct block *block) {
    enum { NO_REFERENCE = 0, BASE = 1 };
    struct team *team = &pieces->team;
    const struct form *form = &block->form;
    const int64_t count = block->count * block->width;

    int32_t *nodes = team_allocate(team, count, sizeof *nodes);
    for (int64_t row = 0; row < block->count && nodes; row++) {
        const int64_t *own = (const int64_t *)block->values + row * block->width;

        for (int node = 0; node < block->width; node++) {
            const int place = form->has_places ? form->places[node] : node;
            nodes[row * block->width + place] = (int32_t)own[node];
        }
    }

    if (nodes && block->count > 0) {
        team_require(team, MeshportMeshAddCells(pieces->copy, form->kind, NO_REFERENCE, BASE,
                                                block->count, MeshportInt32, nodes, count));
    }
    release(nodes);
}

/* Gives a block's rows their references, and marks its ghosts. */
static void label_rows(struct pieces *pieces, const struct block *block, int kind) {
    struct team *team = &pieces->team;

    float *marks = team_allocate(team, block->count, sizeof *marks);
    if (!marks) return;
    for (int64_t row = 0; row < block->count; row++) {
        marks[row] = block->owners[row] != team->rank;
    }

    team_require(team, MeshportMeshSetField(pieces->copy, kind, GHOST_MARKS, GmfSca, MeshportFloat,
                                            marks, block->count));
    team_require(team, MeshportMeshSetReferences(pieces->copy, kind, MeshportInt64,
                                                 block->references, block->count));
    release(marks);
}

static void require_drawable(struct team *team, const struct mesh *mesh, int index) {
    const struct block *block = &mesh->blocks[index];

    if (!block->shape) {
        team_fail(team, MeshportErrorUnsupported, "block %d holds no elements of a fixed shape",
                  index);
    }
    if (block->form.is_bezier && block->total > 0) {
        team_fail(team, MeshportErrorUnsupported,
                  "block %d has Bezier control points; convert the mesh to .msh first", index);
    }
}

static void copy_mesh(struct pieces *pieces, struct mesh *mesh) {
    struct team *team = &pieces->team;

    const struct block *vertices = find_block(team, mesh, MeshportMpiVertices);
    pieces->kinds = team_allocate(team, mesh->block_count, sizeof *pieces->kinds);
    if (team->failure) return;

    /* A file without vertices gives them no width. */
    const int dimension = vertices->width ? vertices->width : SPACE;
    pieces->copy = MeshportMeshCreate(dimension, vertices->count, MeshportDouble, vertices->values,
                                      vertices->count * dimension);
    team_require(team, pieces->copy);
    label_rows(pieces, vertices, MeshportVertices);

    pieces->ghost_layers = mesh->ghost_layers;
    pieces->block_count = mesh->block_count;
    for (int index = 0; index < mesh->block_count; index++) {
        const struct block *block = &mesh->blocks[index];
        pieces->kinds[index] = block->form.kind;

        require_drawable(team, mesh, index);
        copy_elements(pieces, block);
        label_rows(pieces, block, block->form.kind);
    }
}

int64_t MeshportMpiCreatePieces(int64_t handle, const char *path) {
    struct mesh *mesh = team_enter(handle, MESH);
    if (!mesh) return 0;

    struct pieces *pieces = team_open(mesh->team.communicator, PIECES, sizeof *pieces);
    if (!pieces) return 0;
    struct team *team = &pieces->team;

    if (!path || !ends_in(path, ".pvtu")) {
        team_fail(team, MeshportErrorUsage, "%s: the name must end in .pvtu", path ? path : "NULL");
    }
    pieces->job = open_job(team, path);
    copy_mesh(pieces, mesh);

    if (team_agree(team)) return team->handle;
    free_pieces(pieces);
    return 0;
}

int MeshportMpiAddField(int64_t handle, int index, const char *name, int field, int type,
                        const void *values, int64_t capacity) {
    struct pieces *pieces = team_enter(handle, PIECES);
    if (!pieces) return 0;
    struct team *team = &pieces->team;

    if (index != MeshportMpiVertices && (index < 0 || index >= pieces->block_count)) {
        team_fail(team, MeshportErrorUsage, "%s: the mesh has no such block as %d", team->path,
                  index);
    }
    if (!name || strcmp(name, GHOST_MARKS) == 0) {
        team_fail(team, MeshportErrorUsage, "%s: a field cannot have the name %s", team->path,
                  name ? name : "NULL");
    }

    uint64_t digest = 0;
    if (!team->failure) {
        const int kind = index == MeshportMpiVertices ? MeshportVertices : pieces->kinds[index];
        team_require(team,
                     MeshportMeshSetField(pieces->copy, kind, name, field, type, values, capacity));
        digest = mixed_text(mixed(mixed(WRITING, index), field), name);
    }

    return team_compare(team, digest, "the ranks do not all give the same field") && !team->failure;
}

/* Collective. */
static int complete(struct pieces *pieces) {
    struct team *team = &pieces->team;
    if (!team_agree(team)) return 0;

    /* A rank without elements has no piece, unless the list would then be empty. */
    int has_piece = MeshportMeshCount(pieces->copy, MeshportVertices) > 0;
    if (team_reduce(team, has_piece, MPI_MAX) == 0) has_piece = team->rank == 0;

    const int64_t piece = team_sum_before(team, has_piece);
    const int64_t count = team_reduce(team, has_piece, MPI_SUM);
    if (has_piece && !team->failure) {
        team_require(team, MeshportJobWritePiece(pieces->job, piece, pieces->copy));
    }

    int is_listed = 0;
    if (team_agree(team) && has_piece && piece == 0) {
        is_listed = MeshportJobListPieces(pieces->job, count, pieces->ghost_layers);
        team_require(team, is_listed);
    }

    /* A piece must stay once the list names it, whatever fails afterwards. */
    const int code =
        MPI_Allreduce(MPI_IN_PLACE, &is_listed, 1, MPI_INT, MPI_LOR, team->communicator);
    if (code == MPI_SUCCESS && !is_listed && has_piece) MeshportJobRemovePiece(pieces->job, piece);

    team_check(team, code);
    return team_agree(team) && !team->failure;
}

int close_pieces(struct team *team) {
    struct pieces *pieces = (struct pieces *)team;
    int is_well = 0;

    if (is_mpi_running()) {
        is_well = complete(pieces);
    } else {
        fail_late_close(team);
    }

    free_pieces(pieces);
    return is_well;
}
