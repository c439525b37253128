/* The traffic between ghosts and their owners. This file owns each block's link.
 *
 * A link is made by telling each owner the numbers of its ghosts. From then on values pass only
 * between neighbours, and never through a home. */

#include <stdlib.h>
#include <string.h>

#include "mesh.h"

/* Finds the own row for each number that is asked for. */
static void find_lent_rows(struct team *team, struct block *block, const int64_t *asked) {
    const int64_t count = block->link.received.total;

    /* Those are few beside the rows, so they are the ones to be indexed. */
    struct index index = {0};
    block->lent_rows = team_allocate(team, count, sizeof *block->lent_rows);
    for (int64_t at = 0; at < count && block->lent_rows; at++) {
        block->lent_rows[at] = index_add(team, &index, asked[at]);
    }

    /* They count from 1 here, so that 0 is none. */
    int *rows = team_allocate(team, index.count, sizeof *rows);
    for (int row = 0; row < block->count && rows; row++) {
        if (block->owners[row] != team->rank) continue;

        const int place = index_find(&index, block->numbers[row]);
        if (place != NO_PLACE) rows[place] = row + 1;
    }

    for (int64_t at = 0; at < count && rows; at++) {
        block->lent_rows[at] = rows[block->lent_rows[at]] - 1;
        if (block->lent_rows[at] == NO_PLACE) {
            team_fail(team, MeshportErrorDamaged,
                      "partition %d lacks its element %lld, which is a "
                      "ghost in another",
                      team->rank + 1, (long long)asked[at]);
        }
    }

    release(rows);
    free_index(&index);
}

/* Collective. */
static void link_block(struct team *team, struct block *block) {
    free_route(&block->link);
    release(block->lent_rows);
    block->lent_rows = NULL;

    struct pairs ghosts = {0};
    for (int row = 0; row < block->count && !team->failure; row++) {
        const int owner = block->owners[row];

        if (owner < 0 || owner >= team->size) {
            team_fail(team, MeshportErrorDamaged, "partition %d has a ghost that no other owns",
                      team->rank + 1);
        } else if (owner != team->rank) {
            add_pair(team, &ghosts, owner, row);
        }
    }

    block->link = plan_route(team, ghosts.count, ghosts.keys, ghosts.entries);
    free_pairs(&ghosts);

    int64_t *asked = send_along(team, &block->link, block->numbers, sizeof *asked);
    find_lent_rows(team, block, asked);
    release(asked);
}

static int is_linked_to(const struct block *block, int rank) {
    const struct route *link = &block->link;
    return link->sent.counts && (link->sent.counts[rank] > 0 || link->received.counts[rank] > 0);
}

void link_ghosts(struct mesh *mesh) {
    struct team *team = &mesh->team;
    if (mesh->is_linked) return;

    for (int index = 0; index < mesh->block_count && !mesh->has_local_tags; index++) {
        link_block(team, &mesh->blocks[index]);
    }
    link_block(team, &mesh->vertices);

    mesh->neighbours = team_resize(team, mesh->neighbours, team->size, sizeof *mesh->neighbours);
    mesh->neighbour_count = 0;

    for (int rank = 0; rank < team->size && !team->failure; rank++) {
        int is_neighbour = is_linked_to(&mesh->vertices, rank);
        for (int index = 0; index < mesh->block_count; index++) {
            is_neighbour |= is_linked_to(&mesh->blocks[index], rank);
        }
        if (is_neighbour) mesh->neighbours[mesh->neighbour_count++] = rank;
    }
    mesh->is_linked = team_agree(team);
}

/* The rows at one end of a link, in its order. */
struct end {
    const struct side *side;
    char *rows;
};

/* All that an exchange needs. It is taken beforehand, so that nothing can fail for want of it. */
struct trade {
    size_t size;
    MPI_Datatype type;
    MPI_Request *requests;
    struct end ghosts;
    struct end owners;
};

static struct trade prepare_trade(struct mesh *mesh, const struct block *block, size_t size) {
    struct team *team = &mesh->team;

    struct trade trade = {.size = size, .type = make_row_type(team, size)};
    if (team->failure) return trade;

    const struct route *link = &block->link;
    trade.requests = team_allocate(team, 2 * (int64_t)mesh->neighbour_count, sizeof(MPI_Request));
    trade.ghosts = (struct end){&link->sent, team_allocate(team, link->sent.total, size)};
    trade.owners = (struct end){&link->received, team_allocate(team, link->received.total, size)};
    return trade;
}

static void free_trade(struct team *team, struct trade *trade) {
    free_row_type(team, trade->type);
    release(trade->requests);
    release(trade->ghosts.rows);
    release(trade->owners.rows);
}

/* Sends each neighbour its rows of one end, and receives its rows of the other. */
static void pass_rows(struct mesh *mesh, const struct trade *trade, struct end from,
                      struct end to) {
    enum { TAG = 1 };
    struct team *team = &mesh->team;
    int count = 0;

    for (int at = 0; at < mesh->neighbour_count; at++) {
        const int rank = mesh->neighbours[at];

        if (to.side->counts[rank] > 0) {
            trade->requests[count] = MPI_REQUEST_NULL;
            team_check(team, MPI_Irecv(to.rows + to.side->starts[rank] * trade->size,
                                       to.side->counts[rank], trade->type, rank, TAG,
                                       team->communicator, &trade->requests[count++]));
        }
        if (from.side->counts[rank] > 0) {
            trade->requests[count] = MPI_REQUEST_NULL;
            team_check(team, MPI_Isend(from.rows + from.side->starts[rank] * trade->size,
                                       from.side->counts[rank], trade->type, rank, TAG,
                                       team->communicator, &trade->requests[count++]));
        }
    }

    for (int at = 0; at < count; at++) {
        team_check(team, MPI_Wait(&trade->requests[at], MPI_STATUS_IGNORE));
    }
}

static void copy_to_ghosts(struct mesh *mesh, const struct block *block, const struct trade *trade,
                           char *values) {
    const size_t size = trade->size;
    for (int64_t place = 0; place < block->link.received.total; place++) {
        memcpy(trade->owners.rows + place * size, values + block->lent_rows[place] * size, size);
    }

    pass_rows(mesh, trade, trade->owners, trade->ghosts);
    unpack_rows(&block->link, trade->ghosts.rows, values, size);
}

void refresh_ghosts(struct mesh *mesh, const struct block *block, void *values, size_t size,
                    uint64_t digest) {
    struct trade trade = prepare_trade(mesh, block, size);

    if (team_compare(&mesh->team, digest, OTHER_ROWS)) copy_to_ghosts(mesh, block, &trade, values);
    free_trade(&mesh->team, &trade);
}

/* Adds the terms that have come from some of a link's places to their owners' rows. */
static void add_terms(const struct block *block, const double *terms, int64_t first, int64_t end,
                      int width, double *sums) {
    for (int64_t place = first; place < end; place++) {
        double *sum = sums + (int64_t)block->lent_rows[place] * width;

        for (int column = 0; column < width; column++) {
            sum[column] += terms[place * width + column];
        }
    }
}

void sum_over_ghosts(struct mesh *mesh, const struct block *block, double *values, int width) {
    struct team *team = &mesh->team;
    const size_t size = (size_t)width * sizeof *values;

    struct trade trade = prepare_trade(mesh, block, size);
    double *sums = team_allocate(team, block->count, size);

    if (team_compare(team, mixed(SUMMING, width), OTHER_ROWS)) {
        for (int64_t place = 0; place < block->link.sent.total; place++) {
            const double *row = values + row_at(&block->link, place) * width;
            memcpy(trade.ghosts.rows + place * size, row, size);
        }
        pass_rows(mesh, &trade, trade.ghosts, trade.owners);

        /* The terms are added in the order of the ranks, whichever of them is the owner. */
        const double *terms = (const double *)trade.owners.rows;
        const int64_t first_later = block->link.received.starts[team->rank];

        add_terms(block, terms, 0, first_later, width, sums);
        for (int64_t at = 0; at < block->count * width; at++) {
            sums[at] += values[at];
        }
        add_terms(block, terms, first_later, block->link.received.total, width, sums);

        if (block->count > 0) memcpy(values, sums, (size_t)block->count * size);
        copy_to_ghosts(mesh, block, &trade, (char *)values);
    }

    release(sums);
    free_trade(team, &trade);
}
