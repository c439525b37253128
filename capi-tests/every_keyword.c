/* Writes every keyword with numbers into one file.
 * Usage: every_keyword FILE VERSION DIMENSION line|fortran|block|narrow */

#include <math.h>

#include "columns.h"

enum { ROWS = 3 };

static int version, dimension;
static int narrow[ROWS][MOST_COLUMNS];
static int64_t wide[ROWS][MOST_COLUMNS];
static float floats[ROWS][MOST_COLUMNS];
static double doubles[ROWS][MOST_COLUMNS];

static void invent_values(void) {
    static uint64_t state = 1;
    for (int row = 0; row < ROWS; row++) {
        for (int column = 0; column < MOST_COLUMNS; column++) {
            state = state * 6364136223846793005u + 1442695040888963407u;
            int64_t bits = (int64_t)state;
            narrow[row][column] = (int)(bits >> (32 + state / 256 % 30));
            wide[row][column] = version == 4 ? bits >> state / 256 % 60 : narrow[row][column];
            doubles[row][column] =
                ldexp((double)(bits >> state / 64 % 60), (int)(state / 4096 % 90) - 80);
            floats[row][column] = (float)doubles[row][column];
        }
    }
}

/* One call for each arrangement of integers and reals that the keywords have. */
#define SET_LINE(integers)                                                                         \
    (!strchr(columns, 'r')     ? GmfSetLin(file, keyword, ALL(integers))                           \
     : !strchr(columns, 'i')   ? GmfSetLin(file, keyword, ALL(reals))                              \
     : !strcmp(columns, "rri") ? GmfSetLin(file, keyword, reals[0], reals[1], integers[2])         \
     : !strcmp(columns, "rrri")                                                                    \
         ? GmfSetLin(file, keyword, reals[0], reals[1], reals[2], integers[3])                     \
     : columns[2] == 'r' ? GmfSetLin(file, keyword, integers[0], integers[1], FOUR(reals, 2))      \
     : !strcmp(columns + 5, "rrrii")   ? MIXED(integers, reals[5], reals[6], reals[7])             \
     : !strcmp(columns + 5, "rrrrii")  ? MIXED(integers, FOUR(reals, 5))                           \
     : !strcmp(columns + 5, "rrrrrii") ? MIXED(integers, FOUR(reals, 5), reals[9])                 \
     : !strcmp(columns + 5, "irrrrii")                                                             \
         ? MIXED(integers, integers[5], FOUR(reals, 6))                                            \
         : MIXED(integers, integers[5], FOUR(reals, 6), reals[10], reals[11]))
#define MIXED(integers, ...)                                                                       \
    GmfSetLin(file, keyword, FOUR(integers, 0), integers[4], __VA_ARGS__, integers[20],            \
              integers[21])

static int set_line(int64_t file, int keyword, const char *columns, int row) {
    const double *reals = doubles[row];
    if (is_solution(keyword))
        return GmfSetLin(file, keyword, version == 1 ? (void *)floats[row] : (void *)doubles[row]);
    return version == 4 ? SET_LINE(wide[row]) : SET_LINE(narrow[row]);
}

static int set_block(int64_t file, int keyword, const char *columns, int is_narrow) {
    int types[MOST_COLUMNS], widths[MOST_COLUMNS] = {0};
    void *firsts[MOST_COLUMNS], *lasts[MOST_COLUMNS];
    for (int column = 0; columns[column]; column++) {
#define GIVE(type, array)                                                                          \
    (types[column] = type, firsts[column] = &array[0][column],                                     \
     lasts[column] = &array[ROWS - 1][column])
        if (columns[column] == 'r') is_narrow ? GIVE(GmfFloat, floats) : GIVE(GmfDouble, doubles);
        else is_narrow ? GIVE(GmfInt, narrow) : GIVE(GmfLong, wide);
    }
    return GmfSetBlock(file, keyword, 1, ROWS, 0, NULL, NULL, GmfArgTab, types, widths, firsts,
                       lasts);
}

int main(int count, char **arguments) {
    CHECK(count == 5);
    version = atoi(arguments[2]), dimension = atoi(arguments[3]);
    const char *way = arguments[4];
    int is_narrow = !strcmp(way, "narrow"), by_block = is_narrow || !strcmp(way, "block");
    int64_t file = GmfOpenMesh(arguments[1], GmfWrite, version, dimension);
    CHECK(file);
    for (int keyword = 1; keyword <= GmfMaxKwd; keyword++) {
        char columns[MOST_COLUMNS + 1] = {0};
        int fields[] = {GmfSca, GmfVec, GmfSymMat, GmfMat}, field_count, reals, degree, nodes;
        if (!is_numeric(keyword)) continue;
        /* libMeshb overruns its buffer on this one; mend.c covers it. */
        if (keyword == GmfHexahedraQ4 && version == 4) continue;
        invent_values();
        CHECK(GmfSetKwd(file, keyword, ROWS, 4, fields, 2, 3) == 1);
        if (is_solution(keyword)) {
            CHECK(GmfStatKwd(file, keyword, &field_count, &reals, fields, &degree, &nodes) == ROWS);
            memset(columns, 'r', reals);
        } else {
            columns_of(keyword, dimension, by_block, columns);
        }
        if (by_block && has_count(keyword)) {
            CHECK(set_block(file, keyword, columns, is_narrow) == 1);
            continue;
        }
        for (int row = 0; row < (has_count(keyword) ? ROWS : 1); row++) {
            if (strcmp(way, "fortran")) CHECK(set_line(file, keyword, columns, row) == 1);
            else CHECK(GmfSetLin(file, -keyword, narrow[row], doubles[row], &narrow[0][127]) == 1);
        }
    }
    CHECK(GmfCloseMesh(file) == 1);
    return 0;
}
