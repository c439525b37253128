/* Recursive bisection by planes, without moving a cell.
 *
 * A group is a range of ranks, with the cells that are bound for it, and is known by its first
 * rank. In each round all groups are cut in two at once. That rank chooses the plane's direction
 * from a sample, and all ranks then find its exact place together. */

#include <stdlib.h>
#include <string.h>

#include "mesh.h"

/* About how many cells of a group choose its cut. */
enum { SAMPLES = 4096 };

/* A cut's key is found a digit at a time. */
enum { KEY_BITS = 64, DIGIT_BITS = 4, DIGITS = 1 << DIGIT_BITS };

struct totals {
    int64_t cells;
    int64_t weight;
};

/* The digits of a cut's key so far, and the weight that the first half still lacks. */
struct search {
    uint64_t key;
    int64_t lacking;
};

/* All but the keys have an entry for each rank, which counts if that is the first of a group. */
struct bisection {
    struct mesh *mesh;
    int *sizes;
    struct totals *totals;
    struct cut *cuts;
    struct search *searches;
    int64_t (*histograms)[DIGITS];

    /* For each block, each cell's place along its group's direction. */
    uint64_t **keys;
};

static int first_half(int size) {
    return size / 2;
}

/* The cells of a block that take part. */
static int64_t cell_count(const struct block *block) {
    return block->holds_cells ? block->count : 0;
}

/* Collective. */
static void add_over_ranks(struct team *team, void *integers, size_t bytes_for_each_rank) {
    const int count = (int)(team->size * bytes_for_each_rank / sizeof(int64_t));
    team_check(team, MPI_Allreduce(MPI_IN_PLACE, integers, count, MPI_INT64_T, MPI_SUM,
                                   team->communicator));
}

/* Collective. */
static void weigh_groups(struct bisection *work) {
    struct mesh *mesh = work->mesh;
    memset(work->totals, 0, (size_t)mesh->team.size * sizeof *work->totals);

    for (int index = 0; index < mesh->block_count; index++) {
        const struct block *block = &mesh->blocks[index];

        for (int64_t row = 0; row < cell_count(block); row++) {
            work->totals[block->ranks[row]].cells++;
            work->totals[block->ranks[row]].weight += (int64_t)block->weights[row];
        }
    }
    add_over_ranks(&mesh->team, work->totals, sizeof *work->totals);
}

static const double *point_at(const struct mesh *mesh, struct cell cell, int corner) {
    const int64_t vertex = corner_of(cell.block, cell.row, corner);
    return (const double *)mesh->vertices.values + vertex * mesh->vertices.width;
}

static struct sample sample_of(const struct mesh *mesh, struct cell cell) {
    struct sample sample = {.weight = cell.block->weights[cell.row]};
    sample.corner_count = cell.block->shape->corner_count;

    for (int corner = 0; corner < sample.corner_count; corner++) {
        memcpy(sample.corners[corner], point_at(mesh, cell, corner),
               (size_t)mesh->vertices.width * sizeof(double));
    }
    return sample;
}

/* Stands in for a random number, and does not depend on where the cell is. */
static uint64_t lot_of(const struct block *block, int64_t row) {
    return mixed((uint64_t)block->form.kind << 48, block->numbers[row]);
}

/* Pairs the group and the place of each cell that is in its group's sample. */
static struct pairs draw_samples(const struct bisection *work) {
    struct mesh *mesh = work->mesh;
    struct pairs drawn = {0};
    int place = 0;

    for (int index = 0; index < mesh->block_count; index++) {
        const struct block *block = &mesh->blocks[index];

        for (int64_t row = 0; row < cell_count(block); row++, place++) {
            const int group = block->ranks[row];
            const double share = (double)SAMPLES / (double)work->totals[group].cells;

            const int is_drawn = (double)(lot_of(block, row) >> 11) < share * 0x1p53;
            if (work->sizes[group] > 1 && is_drawn) add_pair(&mesh->team, &drawn, group, place);
        }
    }
    return drawn;
}

/* Collective. */
static void choose_cuts(struct bisection *work) {
    struct team *team = &work->mesh->team;

    struct pairs drawn = draw_samples(work);
    struct route route = plan_route(team, drawn.count, drawn.keys, drawn.entries);
    free_pairs(&drawn);

    struct sample *own = team_allocate(team, route.sent.total, sizeof *own);
    for (int64_t place = 0; place < route.sent.total && own; place++) {
        own[place] = sample_of(work->mesh, cell_at(work->mesh, (int)row_at(&route, place)));
    }
    struct sample *samples = send_packed(team, &route, own, sizeof *own);
    release(own);

    const int size = work->sizes[team->rank];
    struct cut cut = {{1, 0, 0}, 0};
    if (!team->failure && route.received.total > 0) {
        cut = choose_cut(team, samples, route.received.total, (double)first_half(size) / size);
    }
    release(samples);
    free_route(&route);

    team_check(team, MPI_Allgather(&cut, sizeof cut, MPI_BYTE, work->cuts, sizeof cut, MPI_BYTE,
                                   team->communicator));
}

/* A cell counts by its farthest corner. The halves then share only the last vertices before the
 * plane, which are a sixth fewer than if it counted by its middle. */
static uint64_t key_of(const struct mesh *mesh, struct cell cell, const struct cut *cut) {
    double farthest = 0;
    for (int corner = 0; corner < cell.block->shape->corner_count; corner++) {
        const double *point = point_at(mesh, cell, corner);

        double along = 0;
        for (int axis = 0; axis < mesh->vertices.width; axis++) {
            along += point[axis] * cut->direction[axis];
        }
        if (corner == 0 || along > farthest) farthest = along;
    }

    /* The high bits of a real are finest near 0, which is where the cut is. */
    const double beyond = farthest - cut->position;
    const uint64_t sign = UINT64_C(1) << (KEY_BITS - 1);
    uint64_t bits;
    memcpy(&bits, &beyond, sizeof bits);
    const uint64_t ordered = bits & sign ? ~bits : bits | sign;

    /* The low ones part the cells that are equally far. */
    const uint64_t low_bits = (UINT64_C(1) << 28) - 1;
    return (ordered & ~low_bits) | (lot_of(cell.block, cell.row) & low_bits);
}

static void make_keys(struct bisection *work) {
    const struct mesh *mesh = work->mesh;

    for (int index = 0; index < mesh->block_count; index++) {
        const struct block *block = &mesh->blocks[index];

        for (int64_t row = 0; row < cell_count(block); row++) {
            const struct cell cell = {block, row};
            work->keys[index][row] = key_of(mesh, cell, &work->cuts[block->ranks[row]]);
        }
    }
}

/* Collective. Adds up the weights by the digit at `shift`, of the keys that match those above it.
 */
static void weigh_digits(struct bisection *work, int shift) {
    struct mesh *mesh = work->mesh;
    memset(work->histograms, 0, (size_t)mesh->team.size * sizeof *work->histograms);

    for (int index = 0; index < mesh->block_count; index++) {
        const struct block *block = &mesh->blocks[index];

        for (int64_t row = 0; row < cell_count(block); row++) {
            const int group = block->ranks[row];
            const uint64_t digit = (work->keys[index][row] ^ work->searches[group].key) >> shift;
            if (digit < DIGITS) work->histograms[group][digit] += (int64_t)block->weights[row];
        }
    }
    add_over_ranks(&mesh->team, work->histograms, sizeof *work->histograms);
}

/* Collective. Finds for each group the key below which its first half has its share of the weight.
 */
static void place_cuts(struct bisection *work) {
    const int rank_count = work->mesh->team.size;

    for (int group = 0; group < rank_count; group += work->sizes[group]) {
        const int64_t size = work->sizes[group];
        const int64_t half = first_half((int)size);
        const struct totals totals = work->totals[group];

        /* Half a mean cell more makes the search round to the nearest. */
        const int64_t share = totals.weight / size * half + totals.weight % size * half / size;
        const int64_t rounding = totals.cells > 0 ? totals.weight / totals.cells / 2 : 0;
        work->searches[group] = (struct search){.lacking = share + rounding};
    }

    for (int shift = KEY_BITS - DIGIT_BITS; shift >= 0; shift -= DIGIT_BITS) {
        weigh_digits(work, shift);

        for (int group = 0; group < rank_count; group += work->sizes[group]) {
            struct search *search = &work->searches[group];
            const int64_t *weights = work->histograms[group];

            uint64_t digit = 0;
            while (digit < DIGITS - 1 && weights[digit] <= search->lacking) {
                search->lacking -= weights[digit++];
            }
            search->key |= digit << shift;
        }
    }
}

static void split_groups(struct bisection *work) {
    const struct mesh *mesh = work->mesh;

    for (int index = 0; index < mesh->block_count; index++) {
        const struct block *block = &mesh->blocks[index];

        for (int64_t row = 0; row < cell_count(block); row++) {
            const int group = block->ranks[row];
            if (work->keys[index][row] < work->searches[group].key) continue;
            block->ranks[row] += first_half(work->sizes[group]);
        }
    }

    for (int group = 0; group < mesh->team.size;) {
        const int size = work->sizes[group];
        const int half = first_half(size);

        work->sizes[group] = half;
        work->sizes[group + half] = size - half;
        group += size;
    }
}

/* All cells start in the group of all ranks. */
static struct bisection start_bisection(struct mesh *mesh) {
    struct team *team = &mesh->team;

    struct bisection work = {.mesh = mesh};
    work.sizes = team_allocate(team, team->size, sizeof *work.sizes);
    work.totals = team_allocate(team, team->size, sizeof *work.totals);
    work.cuts = team_allocate(team, team->size, sizeof *work.cuts);
    work.searches = team_allocate(team, team->size, sizeof *work.searches);
    work.histograms = team_allocate(team, team->size, sizeof *work.histograms);
    work.keys = team_allocate(team, mesh->block_count, sizeof *work.keys);

    for (int index = 0; index < mesh->block_count && work.keys; index++) {
        struct block *block = &mesh->blocks[index];

        release(block->ranks);
        block->ranks = team_allocate(team, cell_count(block), sizeof *block->ranks);
        work.keys[index] = team_allocate(team, cell_count(block), sizeof **work.keys);
    }

    if (work.sizes) work.sizes[0] = team->size;
    return work;
}

static void free_bisection(struct bisection *work) {
    for (int index = 0; index < work->mesh->block_count && work->keys; index++) {
        release(work->keys[index]);
    }

    release(work->keys);
    release(work->sizes);
    release(work->totals);
    release(work->cuts);
    release(work->searches);
    release(work->histograms);
}

void rank_by_bisection(struct mesh *mesh) {
    struct team *team = &mesh->team;
    struct bisection work = start_bisection(mesh);

    for (int largest = team->size; largest > 1 && team_agree(team);
         largest -= first_half(largest)) {
        weigh_groups(&work);
        choose_cuts(&work);
        make_keys(&work);
        place_cuts(&work);
        split_groups(&work);
    }
    free_bisection(&work);
}
