/* Choosing the direction of a cut, by trying many on a sample. Nothing here talks to another rank.
 */

#include <stdlib.h>

#include "mesh.h"

/* The directions have whole components up to this. Any other is within 18 degrees of one. */
enum { REACH = 2 };

/* A cut is judged by the cells in a slab round it, which has twice this share of the weight. */
#define SLAB 0.03

/* In a grid, a whole layer of cells is equally far along an axis. With a slight tilt, a cut parts
 * such a layer along a line and not at random. */
static const double tilt[SPACE] = {0.7548776e-4, 0.5698403e-4, 0.4301597e-4};

/* Where a cell lies along a direction. */
struct extent {
    double nearest;
    double farthest;
    double middle;
    double weight;
};

static struct extent extent_of(const struct sample *sample, const double *direction) {
    struct extent extent = {.weight = sample->weight};

    for (int corner = 0; corner < sample->corner_count; corner++) {
        const double *point = sample->corners[corner];
        const double along =
            point[0] * direction[0] + point[1] * direction[1] + point[2] * direction[2];

        if (corner == 0 || along < extent.nearest) extent.nearest = along;
        if (corner == 0 || along > extent.farthest) extent.farthest = along;
        extent.middle += along / sample->corner_count;
    }

    /* NaN would leave the sort without an order. */
    if (extent.middle != extent.middle) extent.middle = 0;
    return extent;
}

static int by_middle(const void *left_address, const void *right_address) {
    const double left = ((const struct extent *)left_address)->middle;
    const double right = ((const struct extent *)right_address)->middle;
    return (left > right) - (left < right);
}

/* Sorts the extents, and gives each the share of the weight that lies up to it. */
static void line_up(struct extent *extents, int64_t count) {
    qsort(extents, (size_t)count, sizeof *extents, by_middle);

    for (int64_t at = 1; at < count; at++) {
        extents[at].weight += extents[at - 1].weight;
    }
    for (int64_t at = 0; at < count; at++) {
        extents[at].weight /= extents[count - 1].weight;
    }
}

static double position_of(const struct extent *extents, int64_t count, double share) {
    int64_t at = 0;
    while (at < count - 1 && extents[at].weight < share) {
        at++;
    }
    return extents[at].middle;
}

/* How many cells a plane in the slab passes through, on average. One plane would meet too few of
 * the sample to tell. */
static double cells_cut(const struct extent *extents, int64_t count, double share) {
    const double start = position_of(extents, count, share - SLAB);
    const double end = position_of(extents, count, share + SLAB);

    double sum = 0;
    for (int64_t at = 0; at < count; at++) {
        const double nearest = extents[at].nearest > start ? extents[at].nearest : start;
        const double farthest = extents[at].farthest < end ? extents[at].farthest : end;

        if (nearest <= farthest) sum += start < end ? (farthest - nearest) / (end - start) : 1;
    }
    return sum;
}

/* The best cut so far. */
struct choice {
    struct cut cut;
    double cells;
    int is_made;
};

/* Tries a direction and its opposite, which leaves the share on the other side. */
static void try_direction(const double *direction, const struct extent *extents, int64_t count,
                          double share, struct choice *choice) {
    for (int sign = 1; sign >= -1; sign -= 2) {
        const double before = sign > 0 ? share : 1 - share;
        const double cells = cells_cut(extents, count, before);
        if (choice->is_made && !(cells < choice->cells)) continue;

        for (int axis = 0; axis < SPACE; axis++) {
            choice->cut.direction[axis] = sign * direction[axis];
        }
        choice->cut.position = sign * position_of(extents, count, before);
        choice->cells = cells;
        choice->is_made = 1;
    }
}

struct cut choose_cut(struct team *team, const struct sample *samples, int64_t count,
                      double share) {
    enum { SIDE = 2 * REACH + 1, CODES = SIDE * SIDE * SIDE };
    struct choice choice = {0};

    struct extent *extents = team_allocate(team, count, sizeof *extents);

    /* A code's digits are the components. The lower half of the codes are the opposites. */
    for (int code = CODES / 2 + 1; code < CODES && extents; code++) {
        const int x = code % SIDE - REACH;
        const int y = code / SIDE % SIDE - REACH;
        const int z = code / SIDE / SIDE - REACH;

        const int is_doubled = x % 2 == 0 && y % 2 == 0 && z % 2 == 0;
        if (is_doubled) continue;

        const double direction[SPACE] = {x + tilt[0], y + tilt[1], z + tilt[2]};
        for (int64_t at = 0; at < count; at++) {
            extents[at] = extent_of(&samples[at], direction);
        }
        line_up(extents, count);
        try_direction(direction, extents, count, share, &choice);
    }

    release(extents);
    return choice.cut;
}
