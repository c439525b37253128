/* Prints every number of a file as the libMeshb calls give it: a line for each keyword, and one
 * for each of its rows. Usage: dump FILE line|block [KEYWORD_TO_SKIP...] */

#include "columns.h"

static int version, dimension;

static void dump_lines(int64_t file, int keyword, int64_t rows, const char *columns) {
    int width = (int)strlen(columns), in_array = is_solution(keyword);
    char *values = calloc(width + MOST_COLUMNS, 8);
    void *places[MOST_COLUMNS];
    for (int column = 0; column < MOST_COLUMNS; column++) places[column] = values + 8 * column;
    CHECK(GmfGotoKwd(file, keyword) == 1);
    for (int64_t row = 0; row < rows; row++) {
        CHECK(GmfGetLin(file, keyword, ALL(places)) == 1);
        for (int column = 0; column < width; column++) {
            void *value = values + (in_array && version == 1 ? 4 : 8) * column;
            if (columns[column] == 'r')
                printf(" %.17g", version == 1 ? *(float *)value : *(double *)value);
            else printf(" %lld", version == 4 ? (long long)*(int64_t *)value : *(int *)value);
        }
        puts("");
    }
    free(values);
}

static void dump_block(int64_t file, int keyword, int64_t rows, const char *columns) {
    int width = (int)strlen(columns), types[GmfMaxTyp], widths[GmfMaxTyp] = {0};
    union {
        double real;
        int64_t integer;
    } *values = calloc(rows * width + 1, 8);
    void *firsts[GmfMaxTyp], *lasts[GmfMaxTyp];
    for (int column = 0; column < width; column++) {
        types[column] = columns[column] == 'r' ? GmfDouble : GmfLong;
        firsts[column] = &values[column], lasts[column] = &values[(rows - 1) * width + column];
    }
    CHECK(GmfGetBlock(file, keyword, 1, rows, 0, NULL, NULL, GmfArgTab, types, widths, firsts,
                      lasts));
    for (int64_t at = 0; at < rows * width; at++) {
        if (columns[at % width] == 'r') printf(" %.17g", values[at].real);
        else printf(" %lld", (long long)values[at].integer);
        if ((at + 1) % width == 0) puts("");
    }
    free(values);
}

int main(int count, char **arguments) {
    CHECK(count >= 3);
    int64_t file = GmfOpenMesh(arguments[1], GmfRead, &version, &dimension);
    if (!file) return 2;
    printf("Version %d\nDimension %d\n", version, dimension);
    for (int keyword = 1; keyword <= GmfMaxKwd; keyword++) {
        int by_block = !strcmp(arguments[2], "block") && has_count(keyword), is_skipped = 0;
        int fields = 0, reals = 0, types[GmfMaxTyp], degree = 0, nodes = 0;
        char columns[GmfMaxTyp + 1] = {0};
        for (int at = 3; at < count; at++)
            is_skipped |= !strcmp(arguments[at], GmfKwdFmt[keyword][0]);
        int64_t rows = GmfStatKwd(file, keyword, &fields, &reals, types, &degree, &nodes);
        if (!rows || !is_numeric(keyword) || is_skipped) continue;
        printf("%s %lld", GmfKwdFmt[keyword][0], (long long)rows);
        for (int field = 0; field < fields; field++) printf(" %d", types[field]);
        printf(nodes ? " degree %d nodes %d\n" : "\n", degree, nodes);
        CHECK(reals <= GmfMaxTyp);
        if (is_solution(keyword)) memset(columns, 'r', reals);
        else columns_of(keyword, dimension, by_block, columns);
        (by_block ? dump_block : dump_lines)(file, keyword, rows, columns);
    }
    CHECK(GmfCloseMesh(file) == 1);
    return 0;
}
