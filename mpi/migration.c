/* Moving elements to other ranks. The cells have their ranks; faces and edges follow their cells.
 */

#include <stdlib.h>

#include "mesh.h"

/* What a rank answers when it is offered a face or an edge. */
struct answer {
    /* That of its cell with the least number that has the element, or 0. */
    int64_t cell_number;
    /* Where that cell goes. */
    int64_t rank;
};

void drop_ghosts(struct mesh *mesh) {
    for (int index = 0; index < mesh->block_count; index++) {
        struct block *block = &mesh->blocks[index];
        block->count -= block->ghost_count;
        block->ghost_count = 0;
    }
    mesh->ghost_layers = 0;
}

static struct answer *answer_offers(struct mesh *mesh, const struct block *block,
                                    const struct offers *offers) {
    const int64_t count = offers->route.received.total;

    int *matches = match_offers(mesh, block, ALL_CORNERS, offers);
    struct answer *answers = team_allocate(&mesh->team, count, sizeof *answers);
    for (int64_t at = 0; at < count && answers; at++) {
        if (matches[at] == NO_PLACE) continue;

        const struct cell cell = cell_at(mesh, matches[at]);
        answers[at] = (struct answer){cell.block->numbers[cell.row], cell.block->ranks[cell.row]};
    }

    release(matches);
    return answers;
}

/* Collective. Gives each row the rank of the first cell that has it. One of no cell stays here. */
static void follow_cells(struct mesh *mesh, struct block *block, const struct lists *holders) {
    struct team *team = &mesh->team;

    struct offers offers = make_offers(mesh, block, ALL_CORNERS, holders, ALL_HOLDERS);
    struct answer *own_answers = answer_offers(mesh, block, &offers);
    struct answer *answers = send_back(team, &offers.route, own_answers, sizeof *answers);
    release(own_answers);

    int64_t *cell_numbers = team_allocate(team, block->count, sizeof *cell_numbers);
    block->ranks = team_resize(team, block->ranks, block->count, sizeof *block->ranks);
    for (int64_t row = 0; row < block->count && !team->failure; row++) {
        block->ranks[row] = team->rank;
    }

    for (int64_t place = 0; place < offers.route.sent.total && !team->failure; place++) {
        const int64_t row = row_at(&offers.route, place);
        const int64_t number = answers[place].cell_number;

        if (number > 0 && (cell_numbers[row] == 0 || number < cell_numbers[row])) {
            cell_numbers[row] = number;
            block->ranks[row] = (int)answers[place].rank;
        }
    }

    release(cell_numbers);
    release(answers);
    free_offers(&offers);
}

/* Collective. */
static void rank_faces_and_edges(struct mesh *mesh) {
    char *is_marked = team_allocate(&mesh->team, mesh->vertices.count, sizeof *is_marked);
    for (int index = 0; index < mesh->block_count && is_marked; index++) {
        if (!mesh->blocks[index].holds_cells) mark_corners(&mesh->blocks[index], is_marked);
    }

    struct lists holders = find_holders(mesh, is_marked);
    release(is_marked);

    for (int index = 0; index < mesh->block_count; index++) {
        if (!mesh->blocks[index].holds_cells) follow_cells(mesh, &mesh->blocks[index], &holders);
    }
    free_lists(&holders);
}

/* Collective. Frees an array, and returns the rows that take its place. Only two copies of it are
 * ever in memory. */
static void *move_rows(struct team *team, const struct route *route, void *rows, size_t size) {
    void *packed = pack_rows(team, route, rows, size);
    release(rows);

    void *arrived = send_packed(team, route, packed, size);
    release(packed);
    return arrived;
}

/* Collective. */
static void move_block(struct team *team, struct block *block, enum cargo cargo) {
    struct route route = plan_route(team, block->count, block->ranks, NULL);
    release(block->ranks);
    release(block->owners);
    block->ranks = NULL;

    block->values = move_rows(team, &route, block->values, block->width * sizeof(int64_t));
    block->numbers = move_rows(team, &route, block->numbers, sizeof *block->numbers);
    block->references = move_rows(team, &route, block->references, sizeof *block->references);
    if (cargo == WITH_WEIGHTS && block->holds_cells) {
        block->weights = move_rows(team, &route, block->weights, sizeof *block->weights);
    }

    block->count = route.received.total;
    block->owners = team_allocate(team, block->count, sizeof *block->owners);
    for (int64_t row = 0; row < block->count && block->owners; row++) {
        block->owners[row] = team->rank;
    }
    free_route(&route);
}

void migrate(struct mesh *mesh, enum cargo cargo) {
    /* What only the choice of ranks needed makes room for the move. */
    for (int index = 0; index < mesh->block_count && cargo != WITH_WEIGHTS; index++) {
        release(mesh->blocks[index].weights);
        mesh->blocks[index].weights = NULL;
    }
    release(mesh->vertices.values);
    mesh->vertices.values = NULL;

    if (has_faces_or_edges(mesh)) rank_faces_and_edges(mesh);

    disconnect_vertices(mesh);
    for (int index = 0; index < mesh->block_count; index++) {
        move_block(&mesh->team, &mesh->blocks[index], cargo);
    }
    connect_vertices(mesh);
}
