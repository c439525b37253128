/* The traffic between the ranks that have a row and its home. This file owns `struct visit`.
 *
 * The homes share the numbers equally, in order. Where those are tags with gaps, only the tags in
 * use get a row at home. */

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "mesh.h"

/* The inverse of share_start, for a number that counts from 1. */
static int home_of(const struct team *team, int64_t highest, int64_t number) {
    const int64_t share = highest / team->size;
    const int64_t remainder = highest % team->size;
    const int64_t in_larger_shares = remainder * (share + 1);

    if (number < 1) return 0;
    if (number <= in_larger_shares) return (int)((number - 1) / (share + 1));
    return (int)(remainder + (number - 1 - in_larger_shares) / share);
}

/* Collective. */
static int64_t highest_tag(struct team *team, const struct block *block) {
    int64_t highest = 0;
    for (int64_t row = 0; row < block->count && !team->failure; row++) {
        if (block->numbers[row] > highest) highest = block->numbers[row];
    }
    return team_reduce(team, highest, MPI_MAX);
}

static void find_rows_of_numbers(struct team *team, struct visit *visit, const int64_t *numbers,
                                 int64_t total) {
    const int64_t first_number = 1 + share_start(team, total, team->rank);

    visit->home_count = share_size(team, total, team->rank);
    if (visit->home_count > INT_MAX) {
        team_fail(team, MeshportErrorLimit, "a rank's share has over 2^31 rows");
    }

    for (int64_t visitor = 0; visitor < visit->route.received.total; visitor++) {
        visit->home_rows[visitor] = (int)(numbers[visitor] - first_number);
    }
}

static void find_rows_of_tags(struct team *team, struct visit *visit, const int64_t *tags) {
    const int64_t visitor_count = visit->route.received.total;

    struct index index = {0};
    for (int64_t visitor = 0; visitor < visitor_count; visitor++) {
        visit->home_rows[visitor] = index_add(team, &index, tags[visitor]);
    }

    int *rows = index_sort(team, &index);
    for (int64_t visitor = 0; visitor < visitor_count && rows; visitor++) {
        visit->home_rows[visitor] = rows[visit->home_rows[visitor]];
    }
    visit->home_count = index.count;

    release(rows);
    free_index(&index);
}

struct visit visit_homes(struct team *team, const struct mesh *mesh, const struct block *block,
                         enum visitors visitors) {
    const int64_t highest = mesh->has_tags ? highest_tag(team, block) : block->total;

    int *homes = team_allocate(team, block->count, sizeof *homes);
    for (int64_t row = 0; row < block->count && homes; row++) {
        const int stays = visitors == OWN_ROWS && block->owners[row] != mesh->team.rank;
        homes[row] = stays ? NOWHERE : home_of(team, highest, block->numbers[row]);
    }

    struct visit visit = {.route = plan_route(team, block->count, homes, NULL)};
    release(homes);

    int64_t *numbers = send_along(team, &visit.route, block->numbers, sizeof *numbers);
    visit.home_rows = team_allocate(team, visit.route.received.total, sizeof *visit.home_rows);
    if (visit.home_rows && mesh->has_tags) find_rows_of_tags(team, &visit, numbers);
    if (visit.home_rows && !mesh->has_tags) find_rows_of_numbers(team, &visit, numbers, highest);

    release(numbers);
    return visit;
}

void free_visit(struct visit *visit) {
    free_route(&visit->route);
    release(visit->home_rows);
}

void *bring_home(struct team *team, const struct visit *visit, const void *rows, size_t size) {
    char *brought = send_along(team, &visit->route, rows, size);
    char *at_home = team_allocate(team, visit->home_count, size);

    for (int64_t visitor = 0; visitor < visit->route.received.total && at_home; visitor++) {
        memcpy(at_home + visit->home_rows[visitor] * size, brought + visitor * size, size);
    }

    release(brought);
    return at_home;
}

/* Collective. Fills in the bytes of each row from `start` to before `end`. */
static void fetch_strip(struct team *team, const struct visit *visit, const char *at_home,
                        char *rows, size_t size, size_t start, size_t end) {
    const struct route *route = &visit->route;
    const size_t length = end - start;

    char *answers = team_allocate(team, route->received.total, length);
    for (int64_t visitor = 0; visitor < route->received.total && answers; visitor++) {
        memcpy(answers + visitor * length, at_home + visit->home_rows[visitor] * size + start,
               length);
    }

    char *strips = send_back(team, route, answers, length);
    for (int64_t place = 0; place < route->sent.total && !team->failure; place++) {
        memcpy(rows + row_at(route, place) * size + start, strips + place * length, length);
    }

    release(answers);
    release(strips);
}

void *fetch_from_home(struct team *team, const struct visit *visit, const void *at_home,
                      size_t size) {
    /* A slice without locality has more vertices than cells. So these rows are most of a rank's
     * memory, and they travel in strips to spare it two more copies. */
    enum { STRIPS = 4 };

    char *rows = team_allocate(team, visit->route.sent.total, size);
    for (size_t strip = 0; strip < STRIPS; strip++) {
        fetch_strip(team, visit, at_home, rows, size, size * strip / STRIPS,
                    size * (strip + 1) / STRIPS);
    }
    return rows;
}

void sum_at_homes(struct team *team, const struct visit *visit, double *values, int width) {
    const size_t size = (size_t)width * sizeof *values;

    double *terms = send_along(team, &visit->route, values, size);
    double *sums = team_allocate(team, visit->home_count, size);
    for (int64_t visitor = 0; visitor < visit->route.received.total && sums; visitor++) {
        double *sum = sums + (int64_t)visit->home_rows[visitor] * width;

        for (int column = 0; column < width; column++) {
            sum[column] += terms[visitor * width + column];
        }
    }
    release(terms);

    double *rows = fetch_from_home(team, visit, sums, size);
    if (team_agree(team) && visit->route.sent.total > 0) {
        memcpy(values, rows, (size_t)visit->route.sent.total * size);
    }
    release(sums);
    release(rows);
}

/* For each row at home, the ranks that its visitors come from. */
static struct lists list_visitors(struct team *team, const struct visit *visit) {
    const struct side *arrivals = &visit->route.received;
    struct pairs pairs = {0};

    for (int rank = 0; rank < team->size && !team->failure; rank++) {
        for (int at = 0; at < arrivals->counts[rank]; at++) {
            add_pair(team, &pairs, visit->home_rows[arrivals->starts[rank] + at], rank);
        }
    }
    return group_pairs(team, &pairs, visit->home_count);
}

/* What the homes have to tell: each reply is a vertex's row on a rank, and one of its holders. */
struct replies {
    struct pairs rows_by_rank;
    struct pairs holders_by_rank;
};

/* `asked` has each visitor's row on its own rank, or NO_PLACE if it has no question. */
static struct replies reply_to(struct team *team, const struct visit *visit, const int *asked) {
    const struct side *arrivals = &visit->route.received;
    struct lists holders = list_visitors(team, visit);
    struct replies replies = {0};

    for (int rank = 0; rank < team->size && !team->failure; rank++) {
        const int end = arrivals->starts[rank] + arrivals->counts[rank];

        for (int visitor = arrivals->starts[rank]; visitor < end; visitor++) {
            if (asked[visitor] == NO_PLACE) continue;

            const int row = visit->home_rows[visitor];
            for (int64_t at = holders.starts[row]; at < holders.starts[row + 1]; at++) {
                add_pair(team, &replies.rows_by_rank, rank, asked[visitor]);
                add_pair(team, &replies.holders_by_rank, rank, holders.entries[at]);
            }
        }
    }

    free_lists(&holders);
    return replies;
}

struct lists find_holders(struct mesh *mesh, const char *is_marked) {
    struct team *team = &mesh->team;
    const struct block *vertices = &mesh->vertices;

    int *questions = team_allocate(team, vertices->count, sizeof *questions);
    for (int row = 0; row < vertices->count && questions; row++) {
        questions[row] = is_marked[row] ? row : NO_PLACE;
    }

    struct visit visit = visit_homes(team, mesh, vertices, ALL_ROWS);
    int *asked = send_along(team, &visit.route, questions, sizeof *asked);
    release(questions);

    struct replies replies = reply_to(team, &visit, asked);
    release(asked);
    free_visit(&visit);

    const struct pairs *rows = &replies.rows_by_rank;
    struct route route = plan_route(team, rows->count, rows->keys, NULL);

    struct pairs heard = {.count = route.received.total};
    heard.keys = send_along(team, &route, rows->entries, sizeof *heard.keys);
    heard.entries =
        send_along(team, &route, replies.holders_by_rank.entries, sizeof *heard.entries);

    free_route(&route);
    free_pairs(&replies.rows_by_rank);
    free_pairs(&replies.holders_by_rank);
    return group_pairs(team, &heard, vertices->count);
}
