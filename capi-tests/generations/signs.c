/* Block calls with the type codes from before libMeshb 7.66, as a relinked object makes them. Each
 * shows one sign of its age, and must fail without touching an array. */

#include <meshport.h>

#include "../meshes.h"

enum { OLD_FLOAT = 1, OLD_DOUBLE, OLD_INT, OLD_LONG, OLD_FLOAT_VECTOR, OLD_LONG_VECTOR = 8 };
enum { ROWS = 5, LAST = ROWS - 1, UNTOUCHED = 0x5a };

static union {
    double doubles[4 * ROWS];
    float floats[4 * ROWS];
    int64_t longs[4 * ROWS];
    unsigned char bytes[32 * ROWS];
} arrays;

/* A file with edges, and a solution of this many scalars. */
static int64_t open_sample(int scalars) {
    const double line[4] = {1, 2, 3, 4};
    int types[] = {GmfSca, GmfSca, GmfSca, GmfSca};
    const int64_t file = create("case.meshb", 2);

    CHECK(GmfSetKwd(file, GmfEdges, ROWS));
    for (int row = 0; row < ROWS; row++) CHECK(GmfSetLin(file, GmfEdges, 1, 2, 3));
    CHECK(GmfSetKwd(file, GmfSolAtVertices, ROWS, scalars, types));
    for (int row = 0; row < ROWS; row++) CHECK(GmfSetLin(file, GmfSolAtVertices, line));
    CHECK(GmfCloseMesh(file));

    memset(&arrays, UNTOUCHED, sizeof arrays);
    return reopen("case.meshb");
}

#define IS_REFUSED(file, keyword, words, ...)                                                      \
    do {                                                                                           \
        FAILS(GmfGetBlock(file, keyword, 1, ROWS, __VA_ARGS__), Usage, words);                     \
        CHECK(strstr(MeshportLastError(), "vendored/libmeshb7.c"));                                \
        for (int at = 0; at < COUNT(arrays.bytes); at++) CHECK(arrays.bytes[at] == UNTOUCHED);     \
    } while (0)

#define NO_MAP_OR_CALLBACK 0, NULL, NULL

static void a_field_wider_than_the_line(void) {
    IS_REFUSED(open_sample(1), GmfSolAtVertices, "3 reals, but the line has 1 left",
               NO_MAP_OR_CALLBACK, OLD_DOUBLE, arrays.doubles, arrays.doubles + LAST);
}

static void a_field_wider_than_its_stride(void) {
    double *x = arrays.doubles;
    double *y = x + ROWS;
    double *z = y + ROWS;

    IS_REFUSED(open_sample(3), GmfSolAtVertices, "the rows are 8 apart", NO_MAP_OR_CALLBACK,
               OLD_DOUBLE, x, x + LAST, OLD_DOUBLE, y, y + LAST, OLD_DOUBLE, z, z + LAST);
}

static void floats_for_the_doubles_of_a_file(void) {
    float *pairs = arrays.floats;

    IS_REFUSED(open_sample(1), GmfSolAtVertices, "the rows are 4 apart", NO_MAP_OR_CALLBACK,
               OLD_FLOAT, pairs, pairs + LAST);
    IS_REFUSED(open_sample(2), GmfSolAtVertices, "overlap the group before", NO_MAP_OR_CALLBACK,
               OLD_FLOAT, pairs, pairs + 2 * LAST, OLD_FLOAT, pairs + 1, pairs + 2 * LAST + 1);
}

static void a_code_that_is_gone(void) {
    for (int code = OLD_FLOAT_VECTOR; code < OLD_LONG_VECTOR; code++) {
        IS_REFUSED(open_sample(3), GmfSolAtVertices, "is no type code today", NO_MAP_OR_CALLBACK,
                   code, 3, arrays.doubles, arrays.doubles + 3 * LAST);
    }
}

static void a_width_after_code_8(void) {
    IS_REFUSED(open_sample(1), GmfEdges, "type code 8 has a width", NO_MAP_OR_CALLBACK,
               OLD_LONG_VECTOR, 3, arrays.longs, arrays.longs + 3 * LAST);
}

static void a_map_with_an_older_type(void) {
    int map[] = {0, 5, 4, 3, 2, 1};

    IS_REFUSED(open_sample(3), GmfSolAtVertices, "the map has type code 3", OLD_INT, map, NULL,
               OLD_DOUBLE, arrays.doubles, arrays.doubles + 3 * LAST);
}

CASES(CASE(a_field_wider_than_the_line), CASE(a_field_wider_than_its_stride),
      CASE(floats_for_the_doubles_of_a_file), CASE(a_code_that_is_gone), CASE(a_width_after_code_8),
      CASE(a_map_with_an_older_type))
