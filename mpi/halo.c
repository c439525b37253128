/* Layers of ghost cells, and the ghost faces and edges that lie on a rank's cells. */

#include <stdlib.h>
#include <string.h>

#include "mesh.h"

enum rows { CELLS, FACES_AND_EDGES };

/* A block's offers, and for each whether it is taken. */
struct intake {
    struct offers offers;
    /* NO_PLACE for those that are not. */
    int *matches;
};

static int is_among(const struct block *block, enum rows rows) {
    return block->holds_cells == (rows == CELLS);
}

/* An owner does not remember what it has sent for an earlier layer. */
static void turn_down_known(struct team *team, const struct block *block, struct intake *intake) {
    const struct offers *offers = &intake->offers;

    struct index ghosts = {0};
    for (int64_t row = own_count(block); row < block->count && !team->failure; row++) {
        index_add(team, &ghosts, block->numbers[row]);
    }

    for (int64_t at = 0; at < offers->route.received.total && !team->failure; at++) {
        const int64_t number = offers->rows[at * offers->width + OFFER_NUMBER];
        if (index_find(&ghosts, number) != NO_PLACE) intake->matches[at] = NO_PLACE;
    }
    free_index(&ghosts);
}

static void append_ghost(struct block *block, const int64_t *offer, int owner) {
    const int64_t row = block->count;

    block->numbers[row] = offer[OFFER_NUMBER];
    block->references[row] = offer[OFFER_REFERENCE];
    block->owners[row] = owner;
    memcpy((int64_t *)block->values + row * block->width, offer + OFFER_NODES,
           (size_t)block->width * sizeof *offer);

    block->count++;
    block->ghost_count++;
}

/* Returns how many it has added. */
static int64_t append_ghosts(struct team *team, struct block *block, const struct intake *intake) {
    const struct offers *offers = &intake->offers;
    const struct side *arrivals = &offers->route.received;

    int64_t taken = 0;
    for (int64_t at = 0; at < arrivals->total && !team->failure; at++) {
        taken += intake->matches[at] != NO_PLACE;
    }

    const int64_t count = block->count + taken;
    block->values = team_resize(team, block->values, count * block->width, sizeof(int64_t));
    block->numbers = team_resize(team, block->numbers, count, sizeof *block->numbers);
    block->references = team_resize(team, block->references, count, sizeof *block->references);
    block->owners = team_resize(team, block->owners, count, sizeof *block->owners);

    for (int rank = 0; rank < team->size && !team->failure; rank++) {
        const int end = arrivals->starts[rank] + arrivals->counts[rank];

        for (int64_t at = arrivals->starts[rank]; at < end; at++) {
            if (intake->matches[at] == NO_PLACE) continue;
            append_ghost(block, offers->rows + at * offers->width, rank);
        }
    }
    return taken;
}

/* Collective. All blocks are matched before any grows, since the new rows are no part of the layer
 * that they must touch. */
static void take_offers(struct mesh *mesh, enum rows rows, enum contact contact,
                        struct intake *intakes) {
    struct team *team = &mesh->team;

    char *is_marked = team_allocate(team, mesh->vertices.count, sizeof *is_marked);
    for (int index = 0; index < mesh->block_count && is_marked; index++) {
        if (is_among(&mesh->blocks[index], rows)) mark_corners(&mesh->blocks[index], is_marked);
    }
    struct lists holders = find_holders(mesh, is_marked);
    release(is_marked);

    for (int index = 0; index < mesh->block_count; index++) {
        const struct block *block = &mesh->blocks[index];
        if (!is_among(block, rows)) continue;

        struct intake *intake = &intakes[index];
        intake->offers = make_offers(mesh, block, contact, &holders, OTHER_HOLDERS);
        intake->matches = match_offers(mesh, block, contact, &intake->offers);
        turn_down_known(team, block, intake);
    }
    free_lists(&holders);
}

/* Collective. Returns how many ghosts it has added on all ranks. */
static int64_t add_ghosts(struct mesh *mesh, enum rows rows, enum contact contact) {
    struct team *team = &mesh->team;

    struct intake *intakes = team_allocate(team, mesh->block_count, sizeof *intakes);
    if (!team_agree(team)) {
        release(intakes);
        return 0;
    }
    take_offers(mesh, rows, contact, intakes);
    disconnect_vertices(mesh);

    int64_t added = 0;
    for (int index = 0; index < mesh->block_count; index++) {
        struct block *block = &mesh->blocks[index];
        if (is_among(block, rows)) added += append_ghosts(team, block, &intakes[index]);

        free_offers(&intakes[index].offers);
        release(intakes[index].matches);
    }
    release(intakes);

    connect_vertices(mesh);
    added = team_reduce(team, added, MPI_SUM);
    return team_agree(team) ? added : 0;
}

int64_t add_layer(struct mesh *mesh, enum contact contact) {
    return add_ghosts(mesh, CELLS, contact);
}

int MeshportMpiAddHalo(int64_t handle, int sharing, int layers) {
    struct mesh *mesh = team_enter(handle, MESH);
    if (!mesh) return 0;
    struct team *team = &mesh->team;

    require_elements(team, mesh);
    if (sharing != MeshportMpiSharedFace && sharing != MeshportMpiSharedVertex) {
        team_fail(team, MeshportErrorUsage,
                  "%d is neither MeshportMpiSharedFace nor MeshportMpiSharedVertex", sharing);
    }
    if (layers < 0) team_fail(team, MeshportErrorUsage, "a halo cannot have %d layers", layers);

    const uint64_t digest = mixed(mixed(LAYERING, sharing), layers);
    if (!team_compare(team, digest, "the ranks do not all ask for the same halo")) {
        return finish_call(mesh);
    }

    mesh->is_spoiled = 1;
    const enum contact contact = sharing == MeshportMpiSharedFace ? WHOLE_SIDE : ANY_CORNER;
    for (int layer = 0; layer < layers && add_layer(mesh, contact) > 0; layer++) {
        mesh->ghost_layers++;
    }

    if (has_faces_or_edges(mesh)) add_ghosts(mesh, FACES_AND_EDGES, ALL_CORNERS);
    link_ghosts(mesh);
    return finish_call(mesh);
}
