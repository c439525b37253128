/* A rank's own numbering of its vertices. Nothing here talks to another rank.
 *
 * The blocks come in with the whole mesh's vertex numbers. Those in use are sorted into
 * `vertices.numbers`, and each node is then replaced by its place in that list, from 1. */

#include <stdlib.h>
#include <string.h>

#include "layer.h"

/* Neighbouring elements share vertices, so remembering recent ones spares most of the sorting and
 * searching. A slot holds a place in the list of numbers, from 1, or 0 while it is empty. */
#define RECENT_SLOTS (1 << 16)

static int64_t *slot_for(int64_t *recent, int64_t number) {
    return &recent[(uint64_t)number % RECENT_SLOTS];
}

static int remembers(const int64_t *slot, const int64_t *numbers, int64_t number) {
    return *slot && numbers[*slot - 1] == number;
}

static int ascending(const void *left_address, const void *right_address) {
    const int64_t left = *(const int64_t *)left_address;
    const int64_t right = *(const int64_t *)right_address;
    return (left > right) - (left < right);
}

int64_t sort_distinct(int64_t *numbers, int64_t count) {
    qsort(numbers, (size_t)count, sizeof *numbers, ascending);

    int64_t kept = 0;
    for (int64_t at = 0; at < count; at++) {
        if (kept == 0 || numbers[kept - 1] != numbers[at]) numbers[kept++] = numbers[at];
    }
    return kept;
}

int64_t place_of(int64_t number, const int64_t *numbers, int64_t count) {
    const int64_t *found = bsearch(&number, numbers, (size_t)count, sizeof number, ascending);
    return found - numbers;
}

/* Sets the vertices' count and numbers. */
static void list_vertices(struct mesh *mesh, int64_t *recent) {
    struct block *vertices = &mesh->vertices;

    int64_t node_count = 0;
    for (int index = 0; index < mesh->block_count; index++) {
        node_count += mesh->blocks[index].count * mesh->blocks[index].width;
    }
    int64_t *numbers = team_allocate(&mesh->team, node_count, sizeof *numbers);
    vertices->numbers = numbers;
    if (mesh->team.failure) return;

    int64_t listed = 0;
    for (int index = 0; index < mesh->block_count; index++) {
        const struct block *block = &mesh->blocks[index];
        const int64_t *nodes = block->values;

        for (int64_t at = 0; at < block->count * block->width; at++) {
            int64_t *slot = slot_for(recent, nodes[at]);
            if (remembers(slot, numbers, nodes[at])) continue;

            numbers[listed++] = nodes[at];
            *slot = listed;
        }
    }
    vertices->count = sort_distinct(numbers, listed);

    /* One more, since realloc may free an array that shrinks to nothing. */
    int64_t *shrunk = realloc(numbers, (size_t)(vertices->count + 1) * sizeof *numbers);
    if (shrunk) vertices->numbers = shrunk;
}

/* Gives a block's nodes their local numbers, and claims the vertices of this rank's elements. */
static void renumber_block(struct mesh *mesh, struct block *block, int64_t *recent) {
    const struct block *vertices = &mesh->vertices;
    const int64_t first_ghost_node = (block->count - block->ghost_count) * block->width;
    int64_t *nodes = block->values;

    for (int64_t at = 0; at < block->count * block->width; at++) {
        int64_t *slot = slot_for(recent, nodes[at]);
        if (!remembers(slot, vertices->numbers, nodes[at])) {
            *slot = 1 + place_of(nodes[at], vertices->numbers, vertices->count);
        }

        nodes[at] = *slot;
        if (at < first_ghost_node) vertices->owners[*slot - 1] = mesh->team.rank;
    }
}

void number_locally(struct mesh *mesh) {
    struct team *team = &mesh->team;
    struct block *vertices = &mesh->vertices;

    int64_t *recent = team_allocate(team, RECENT_SLOTS, sizeof *recent);
    list_vertices(mesh, recent);
    vertices->owners = team_allocate(team, vertices->count, sizeof *vertices->owners);
    if (team->failure) {
        free(recent);
        return;
    }

    for (int64_t vertex = 0; vertex < vertices->count; vertex++) {
        vertices->owners[vertex] = team->size;
    }

    /* Sorting has moved the numbers that the slots point to. */
    memset(recent, 0, RECENT_SLOTS * sizeof *recent);
    for (int index = 0; index < mesh->block_count; index++) {
        renumber_block(mesh, &mesh->blocks[index], recent);
    }
    free(recent);
}
