/* The layer's containers. This file owns `struct pairs`, `struct lists` and `struct index`. */

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "team.h"

enum { FIRST_CAPACITY = 256 };

void add_pair(struct team *team, struct pairs *pairs, int key, int entry) {
    if (pairs->count == pairs->capacity) {
        const int64_t capacity = pairs->capacity ? 2 * pairs->capacity : FIRST_CAPACITY;

        pairs->keys = team_resize(team, pairs->keys, capacity, sizeof *pairs->keys);
        pairs->entries = team_resize(team, pairs->entries, capacity, sizeof *pairs->entries);
        if (team->failure) return;
        pairs->capacity = capacity;
    }

    pairs->keys[pairs->count] = key;
    pairs->entries[pairs->count] = entry;
    pairs->count++;
}

void free_pairs(struct pairs *pairs) {
    release(pairs->keys);
    release(pairs->entries);
    *pairs = (struct pairs){0};
}

struct lists group_pairs(struct team *team, struct pairs *pairs, int64_t key_count) {
    struct lists lists;
    lists.starts = team_allocate(team, key_count + 1, sizeof *lists.starts);
    lists.entries = team_allocate(team, pairs->count, sizeof *lists.entries);

    if (!team->failure) {
        for (int64_t pair = 0; pair < pairs->count; pair++) {
            lists.starts[pairs->keys[pair]]++;
        }
        for (int64_t key = 1; key <= key_count; key++) {
            lists.starts[key] += lists.starts[key - 1];
        }

        /* Each list is filled from its end, which leaves its start behind. */
        for (int64_t pair = pairs->count - 1; pair >= 0; pair--) {
            lists.entries[--lists.starts[pairs->keys[pair]]] = pairs->entries[pair];
        }
    }

    free_pairs(pairs);
    return lists;
}

void free_lists(struct lists *lists) {
    release(lists->starts);
    release(lists->entries);
}

/* The slot that has a number, or else the empty one that it would get. */
static int *slot_for(const struct index *index, int64_t number) {
    /* Multiples of the golden ratio spread consecutive numbers more evenly than chance would. */
    const uint64_t fraction = (uint64_t)number * GOLDEN_FACTOR >> 32;
    const uint64_t last = (uint64_t)index->slot_count - 1;
    uint64_t slot = fraction * (uint64_t)index->slot_count >> 32;

    while (index->slots[slot & last] && index->numbers[index->slots[slot & last] - 1] != number) {
        slot++;
    }
    return &index->slots[slot & last];
}

/* At most half of the slots are ever taken. */
static void grow_index(struct team *team, struct index *index) {
    const int64_t capacity = index->count ? 2 * index->count : FIRST_CAPACITY;
    if (capacity > INT_MAX) {
        team_fail(team, MeshportErrorLimit, "rank %d has over 2^30 vertices", team->rank);
    }

    release(index->slots);
    index->numbers = team_resize(team, index->numbers, capacity, sizeof *index->numbers);
    index->slots = team_allocate(team, 2 * capacity, sizeof *index->slots);
    index->slot_count = index->slots ? 2 * capacity : 0;

    for (int place = 0; place < index->count && index->slots; place++) {
        *slot_for(index, index->numbers[place]) = place + 1;
    }
}

int index_add(struct team *team, struct index *index, int64_t number) {
    if (2 * index->count >= index->slot_count) grow_index(team, index);
    if (team->failure) return NO_PLACE;

    int *slot = slot_for(index, number);
    if (!*slot) {
        index->numbers[index->count++] = number;
        *slot = (int)index->count;
    }
    return *slot - 1;
}

int index_find(const struct index *index, int64_t number) {
    return index->slots ? *slot_for(index, number) - 1 : NO_PLACE;
}

enum { DIGIT_BITS = 11, DIGITS = 1 << DIGIT_BITS };

static int digit_of(int64_t number, int shift) {
    return (uint64_t)number >> shift & (DIGITS - 1);
}

/* One round of a radix sort, which keeps the order of the numbers that have the same digit. */
static void sort_by_digit(const int64_t *numbers, int64_t count, int shift, int64_t *sorted) {
    int starts[DIGITS + 1] = {0};
    for (int64_t at = 0; at < count; at++) {
        starts[digit_of(numbers[at], shift) + 1]++;
    }
    for (int digit = 1; digit < DIGITS; digit++) {
        starts[digit] += starts[digit - 1];
    }

    for (int64_t at = 0; at < count; at++) {
        sorted[starts[digit_of(numbers[at], shift)]++] = numbers[at];
    }
}

static void sort_numbers(int64_t *numbers, int64_t count, int64_t *scratch) {
    uint64_t used_bits = 0;
    for (int64_t at = 0; at < count; at++) {
        used_bits |= (uint64_t)numbers[at];
    }

    for (int shift = 0; shift < 64 && used_bits >> shift; shift += 2 * DIGIT_BITS) {
        sort_by_digit(numbers, count, shift, scratch);
        sort_by_digit(scratch, count, shift + DIGIT_BITS, numbers);
    }
}

int *index_sort(struct team *team, struct index *index) {
    int64_t *sorted = team_allocate(team, index->count, sizeof *sorted);
    int64_t *scratch = team_allocate(team, index->count, sizeof *scratch);
    if (!team->failure && index->count > 0) {
        memcpy(sorted, index->numbers, (size_t)index->count * sizeof *sorted);
        sort_numbers(sorted, index->count, scratch);
    }
    release(scratch);

    int *new_places = team_allocate(team, index->count, sizeof *new_places);
    for (int place = 0; place < index->count && new_places; place++) {
        new_places[index_find(index, sorted[place])] = place;
    }

    const int64_t count = new_places ? index->count : 0;
    free_index(index);
    *index = (struct index){.numbers = sorted, .count = count};
    return new_places;
}

void free_index(struct index *index) {
    release(index->numbers);
    release(index->slots);
}
