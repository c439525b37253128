/* A keyword's columns, from libMeshb's table of formats. */

#ifndef COLUMNS_H
#define COLUMNS_H

#define TRANSMESH
#include <libmeshb8.h>

#include "check.h"

enum { MOST_COLUMNS = 128 };

/* The first 128 entries of an array as arguments. A variadic call ignores those it does not need.
 */
#define FOUR(array, at) (array)[at], (array)[at + 1], (array)[at + 2], (array)[at + 3]
#define SIXTEEN(array, at)                                                                         \
    FOUR(array, at), FOUR(array, at + 4), FOUR(array, at + 8), FOUR(array, at + 12)
#define SIXTY_FOUR(array, at)                                                                      \
    SIXTEEN(array, at), SIXTEEN(array, at + 16), SIXTEEN(array, at + 32), SIXTEEN(array, at + 48)
#define ALL(array) SIXTY_FOUR(array, 0), SIXTY_FOUR(array, 64)

static inline int is_solution(int keyword) {
    return !strcmp(GmfKwdFmt[keyword][2], "sr") || !strcmp(GmfKwdFmt[keyword][2], "hr");
}

static inline int has_count(int keyword) {
    return GmfKwdFmt[keyword][1][0] != 0;
}

/* Whether the keyword has lines of numbers only. */
static inline int is_numeric(int keyword) {
    const char *format = GmfKwdFmt[keyword][2];
    return keyword > GmfDimension && format[0] && !strchr(format, 'c') && keyword != GmfByteFlow;
}

/* Writes 'i' or 'r' for each column of a keyword that is not a solution, and counts them. */
static inline int columns_of(int keyword, int dimension, int by_block, char *columns) {
    int count = 0, repeat = 1;
    for (const char *letter = GmfKwdFmt[keyword][2]; *letter; letter++) {
        if (*letter == 'd') repeat = dimension;
        else if (*letter == 'n' && by_block) columns[count++] = 'i';
        else if (*letter != 'n')
            for (; repeat > 0; repeat--) columns[count++] = *letter;
        if (repeat == 0) repeat = 1;
    }
    columns[count] = 0;
    return count;
}

#endif
