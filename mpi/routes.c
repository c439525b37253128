/* Sending rows to any ranks. This file owns `struct route`.
 *
 * A route is planned once, and rows of any size then travel it in both directions. What a rank
 * keeps for it grows only in proportion to its rows and to the number of ranks. */

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "team.h"

static struct side allocate_side(struct team *team) {
    struct side side = {0};
    side.counts = team_allocate(team, team->size, sizeof *side.counts);
    side.starts = team_allocate(team, team->size, sizeof *side.starts);
    return side;
}

static void add_up(struct team *team, struct side *side) {
    for (int rank = 0; rank < team->size && side->total <= INT_MAX; rank++) {
        side->starts[rank] = (int)side->total;
        side->total += side->counts[rank];
    }

    if (side->total > INT_MAX) {
        team_fail(team, MeshportErrorLimit, "rank %d would get over 2^31 rows", team->rank);
    }
}

static void plan_departures(struct team *team, struct route *route, int64_t count, const int *ranks,
                            const int *rows) {
    int is_in_order = !rows;
    for (int64_t at = 0; at < count; at++) {
        if (ranks[at] != NOWHERE) route->sent.counts[ranks[at]]++;
        if (ranks[at] == NOWHERE || (at > 0 && ranks[at] < ranks[at - 1])) is_in_order = 0;
    }
    add_up(team, &route->sent);
    if (is_in_order) return;

    route->rows = team_allocate(team, route->sent.total, sizeof *route->rows);
    if (!route->rows) return;

    /* The counts are made again as the places fill. */
    memset(route->sent.counts, 0, (size_t)team->size * sizeof *route->sent.counts);
    for (int at = 0; at < count; at++) {
        const int rank = ranks[at];
        if (rank == NOWHERE) continue;

        const int place = route->sent.starts[rank] + route->sent.counts[rank]++;
        route->rows[place] = rows ? rows[at] : at;
    }
}

struct route plan_route(struct team *team, int64_t count, const int *ranks, const int *rows) {
    if (count > INT_MAX) {
        team_fail(team, MeshportErrorLimit, "rank %d has over 2^31 rows", team->rank);
    }

    struct route route = {.sent = allocate_side(team)};
    route.received = allocate_side(team);
    if (!team->failure) plan_departures(team, &route, count, ranks, rows);

    if (team_agree(team)) {
        const int code = MPI_Alltoall(route.sent.counts, 1, MPI_INT, route.received.counts, 1,
                                      MPI_INT, team->communicator);
        if (team_check(team, code)) add_up(team, &route.received);
    }
    return route;
}

void free_route(struct route *route) {
    release(route->sent.counts);
    release(route->sent.starts);
    release(route->received.counts);
    release(route->received.starts);
    release(route->rows);
    memset(route, 0, sizeof *route);
}

MPI_Datatype make_row_type(struct team *team, size_t size) {
    MPI_Datatype type = MPI_DATATYPE_NULL;
    if (team->failure) return type;

    if (!team_check(team, MPI_Type_contiguous((int)size, MPI_BYTE, &type)))
        return MPI_DATATYPE_NULL;
    team_check(team, MPI_Type_commit(&type));
    return type;
}

void free_row_type(struct team *team, MPI_Datatype type) {
    if (type != MPI_DATATYPE_NULL) team_check(team, MPI_Type_free(&type));
}

/* Collective. Returns the rows that arrive. */
static void *exchange(struct team *team, const void *rows, const struct side *outgoing,
                      const struct side *incoming, size_t size) {
    void *arrived = team_allocate(team, incoming->total, size);
    const MPI_Datatype type = make_row_type(team, size);

    if (team_agree(team) && size > 0) {
        team_check(team,
                   MPI_Alltoallv(rows, outgoing->counts, outgoing->starts, type, arrived,
                                 incoming->counts, incoming->starts, type, team->communicator));
    }

    free_row_type(team, type);
    return arrived;
}

void *pack_rows(struct team *team, const struct route *route, const void *rows, size_t size) {
    char *packed = team_allocate(team, route->sent.total, size);

    for (int64_t place = 0; place < route->sent.total && packed; place++) {
        memcpy(packed + place * size, (const char *)rows + row_at(route, place) * size, size);
    }
    return packed;
}

void unpack_rows(const struct route *route, const void *packed, void *rows, size_t size) {
    for (int64_t place = 0; place < route->sent.total; place++) {
        memcpy((char *)rows + row_at(route, place) * size, (const char *)packed + place * size,
               size);
    }
}

void *send_packed(struct team *team, const struct route *route, const void *packed, size_t size) {
    return exchange(team, packed, &route->sent, &route->received, size);
}

void *send_along(struct team *team, const struct route *route, const void *rows, size_t size) {
    void *packed = route->rows ? pack_rows(team, route, rows, size) : NULL;
    void *arrived = send_packed(team, route, route->rows ? packed : rows, size);

    release(packed);
    return arrived;
}

void *send_back(struct team *team, const struct route *route, const void *answers, size_t size) {
    return exchange(team, answers, &route->received, &route->sent, size);
}
