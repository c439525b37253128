/* Finding the cells that an element touches, on whichever ranks they are.
 *
 * A rank offers an element to those that hold enough of its corners. Holding them does not yet mean
 * that one cell has them all, so each taker then looks among its cells. */

#include <limits.h>
#include <stdlib.h>

#include "mesh.h"

struct cell cell_at(const struct mesh *mesh, int place) {
    struct cell cell = {mesh->blocks, place};

    while (!cell.block->holds_cells || cell.row >= cell.block->count) {
        if (cell.block->holds_cells) cell.row -= cell.block->count;
        cell.block++;
    }
    return cell;
}

struct lists find_cells_at(struct mesh *mesh, const char *is_marked) {
    struct team *team = &mesh->team;
    struct pairs pairs = {0};
    int64_t first_place = 0;

    for (int index = 0; index < mesh->block_count; index++) {
        const struct block *block = &mesh->blocks[index];
        if (!block->holds_cells) continue;
        if (first_place + block->count > INT_MAX) {
            team_fail(team, MeshportErrorLimit, "rank %d has over 2^31 cells", team->rank);
        }

        for (int64_t row = 0; row < block->count && !team->failure; row++) {
            for (int corner = 0; corner < block->shape->corner_count; corner++) {
                const int vertex = corner_of(block, row, corner);
                if (is_marked && !is_marked[vertex]) continue;

                add_pair(team, &pairs, vertex, (int)(first_place + row));
            }
        }
        first_place += block->count;
    }
    return group_pairs(team, &pairs, mesh->vertices.count);
}

unsigned corners_in(struct cell cell, const int *vertices, int count) {
    unsigned found = 0;

    for (int corner = 0; corner < cell.block->shape->corner_count; corner++) {
        const int vertex = corner_of(cell.block, cell.row, corner);
        for (int at = 0; at < count; at++) {
            found |= (unsigned)(vertices[at] == vertex) << at;
        }
    }
    return found;
}

void mark_corners(const struct block *block, char *is_marked) {
    for (int64_t row = 0; row < own_count(block); row++) {
        for (int corner = 0; corner < block->shape->corner_count; corner++) {
            is_marked[corner_of(block, row, corner)] = 1;
        }
    }
}

/* Which of a row's corners a rank holds. */
static unsigned corners_on(int rank, const struct block *block, int64_t row,
                           const struct lists *holders) {
    unsigned held = 0;

    for (int corner = 0; corner < block->shape->corner_count; corner++) {
        const int vertex = corner_of(block, row, corner);
        for (int64_t at = holders->starts[vertex]; at < holders->starts[vertex + 1]; at++) {
            held |= (unsigned)(holders->entries[at] == rank) << corner;
        }
    }
    return held;
}

/* Adds a pair of a rank and the row for each rank that is to be offered it. */
static void address_row(struct team *team, const struct block *block, int row, enum contact contact,
                        const struct lists *holders, enum takers takers, struct pairs *addresses) {
    for (int corner = 0; corner < block->shape->corner_count; corner++) {
        const int vertex = corner_of(block, row, corner);

        for (int64_t at = holders->starts[vertex]; at < holders->starts[vertex + 1]; at++) {
            const int rank = holders->entries[at];
            if (takers == OTHER_HOLDERS && rank == team->rank) continue;

            /* A rank is met at each corner that it holds, and counts at the first. */
            const unsigned held = corners_on(rank, block, row, holders);
            const int is_first = (held & ((1u << corner) - 1)) == 0;
            if (is_first && is_contact(block->shape, contact, held)) {
                add_pair(team, addresses, rank, row);
            }
        }
    }
}

struct offers make_offers(struct mesh *mesh, const struct block *block, enum contact contact,
                          const struct lists *holders, enum takers takers) {
    struct team *team = &mesh->team;

    struct pairs addresses = {0};
    for (int row = 0; row < own_count(block) && !team->failure; row++) {
        address_row(team, block, row, contact, holders, takers, &addresses);
    }

    struct offers offers = {.width = OFFER_NODES + block->width};
    offers.route = plan_route(team, addresses.count, addresses.keys, addresses.entries);
    free_pairs(&addresses);

    const size_t size = (size_t)offers.width * sizeof *offers.rows;
    int64_t *packed = team_allocate(team, offers.route.sent.total, size);
    for (int64_t place = 0; place < offers.route.sent.total && packed; place++) {
        const int64_t row = row_at(&offers.route, place);
        const int64_t *nodes = (const int64_t *)block->values + row * block->width;
        int64_t *offer = packed + place * offers.width;

        offer[OFFER_NUMBER] = block->numbers[row];
        offer[OFFER_REFERENCE] = block->references[row];
        for (int node = 0; node < block->width; node++) {
            offer[OFFER_NODES + node] = mesh->vertices.numbers[nodes[node] - 1];
        }
    }

    offers.rows = send_packed(team, &offers.route, packed, size);
    release(packed);
    return offers;
}

void free_offers(struct offers *offers) {
    free_route(&offers->route);
    release(offers->rows);
}

/* The row of the vertex with a number, or NO_PLACE. */
static int find_vertex(const struct block *vertices, int64_t number) {
    int64_t first = 0;
    int64_t end = vertices->count;

    while (first < end) {
        const int64_t middle = first + (end - first) / 2;
        if (vertices->numbers[middle] < number) {
            first = middle + 1;
        } else {
            end = middle;
        }
    }
    return first < vertices->count && vertices->numbers[first] == number ? (int)first : NO_PLACE;
}

/* `corners` are an offer's, as rows of this rank's vertices. */
static int match_offer(const struct mesh *mesh, const struct shape *shape, enum contact contact,
                       const int *corners, const struct lists *cells) {
    int best = NO_PLACE;
    int64_t least_number = INT64_MAX;

    for (int corner = 0; corner < shape->corner_count; corner++) {
        const int vertex = corners[corner];
        if (vertex == NO_PLACE) continue;

        for (int64_t at = cells->starts[vertex]; at < cells->starts[vertex + 1]; at++) {
            const struct cell cell = cell_at(mesh, cells->entries[at]);
            if (cell.block->numbers[cell.row] >= least_number) continue;

            if (is_contact(shape, contact, corners_in(cell, corners, shape->corner_count))) {
                best = cells->entries[at];
                least_number = cell.block->numbers[cell.row];
            }
        }
    }
    return best;
}

int *match_offers(struct mesh *mesh, const struct block *block, enum contact contact,
                  const struct offers *offers) {
    struct team *team = &mesh->team;
    const int64_t count = offers->route.received.total;
    const int corner_count = block->shape->corner_count;

    int *corners = team_allocate(team, count * corner_count, sizeof *corners);
    char *is_marked = team_allocate(team, mesh->vertices.count, sizeof *is_marked);
    for (int64_t at = 0; at < count * corner_count && !team->failure; at++) {
        const int64_t *nodes = offers->rows + at / corner_count * offers->width + OFFER_NODES;

        corners[at] = find_vertex(&mesh->vertices, nodes[block->corners[at % corner_count]]);
        if (corners[at] != NO_PLACE) is_marked[corners[at]] = 1;
    }

    struct lists cells = find_cells_at(mesh, is_marked);
    int *matches = team_allocate(team, count, sizeof *matches);
    for (int64_t at = 0; at < count && matches; at++) {
        matches[at] = match_offer(mesh, block->shape, contact, corners + at * corner_count, &cells);
    }

    release(corners);
    release(is_marked);
    free_lists(&cells);
    return matches;
}
