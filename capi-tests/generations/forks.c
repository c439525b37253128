/* What only the forks of libmesh5 have: SALOME's (GENERATION 546) and the ISCD tools' (503). Each
 * case takes the file's name from FILE_NAME, and the file version from FILE_VERSION. */

#include "../check.h"
#include "forms.h"

static handle create(void) {
    const handle file = GmfOpenMesh(getenv("FILE_NAME"), GmfWrite, atoi(getenv("FILE_VERSION")), 3);
    CHECK(file);
    return file;
}

static handle reopen(void) {
    int version;
    int dimension;
    const handle file = GmfOpenMesh(getenv("FILE_NAME"), GmfRead, &version, &dimension);
    CHECK(file);
    return file;
}

#if GENERATION == 546
static void write_extra_vertices(void) {
    const handle file = create();

    CHECK(GmfSetKwd(file, GmfExtraVerticesAtTriangles, 2) == 2);
    GmfSetLin(file, GmfExtraVerticesAtTriangles, 1, 3, 11, 12, 13);
    GmfSetLin(file, GmfExtraVerticesAtTriangles, 2, 4, 21, 22, 23, 24);

    CHECK(GmfSetKwd(file, GmfFault_MultipleEdge, 2) == 2);
    GmfSetLin(file, GmfFault_MultipleEdge, 7);
    GmfSetLin(file, GmfFault_MultipleEdge, 8);

    CHECK(GmfCloseMesh(file));
}

static void read_extra_vertices(void) {
    static const int expected[2][7] = {{1, 3, 11, 12, 13, -1, -1}, {2, 4, 21, 22, 23, 24, -1}};
    const handle file = reopen();

    CHECK(GmfStatKwd(file, GmfExtraVerticesAtTriangles) == 2);
    CHECK(GmfGotoKwd(file, GmfExtraVerticesAtTriangles) == 0);
    for (int line = 0; line < 2; line++) {
        int row[7] = {-1, -1, -1, -1, -1, -1, -1};
        GmfGetLin(file, GmfExtraVerticesAtTriangles, row, row + 1, row + 2, row + 3, row + 4,
                  row + 5, row + 6);
        CHECK(memcmp(row, expected[line], sizeof row) == 0);
    }

    CHECK(GmfStatKwd(file, GmfFault_MultipleEdge) == 2);
    CHECK(GmfGotoKwd(file, GmfFault_MultipleEdge) == 0);
    for (int line = 0; line < 2; line++) {
        int edge = 0;
        GmfGetLin(file, GmfFault_MultipleEdge, &edge);
        CHECK(edge == 7 + line);
    }

    CHECK(GmfCloseMesh(file));
}

/* A line of Body is four points. */
static void write_and_read_a_body(void) {
    handle file = create();
    CHECK(GmfSetKwd(file, GmfBody, 1) == 1);
    GmfSetLin(file, GmfBody, 0., 1., 2., 3., 4., 5., 6., 7., 8., 9., 10., 11.);
    CHECK(GmfCloseMesh(file));

    double row[12] = {0};
    file = reopen();
    CHECK(GmfStatKwd(file, GmfBody) == 1);
    GmfGotoKwd(file, GmfBody);
    GmfGetLin(file, GmfBody, row, row + 1, row + 2, row + 3, row + 4, row + 5, row + 6, row + 7,
              row + 8, row + 9, row + 10, row + 11);
    for (int column = 0; column < 12; column++) CHECK(row[column] == column);

    CHECK(GmfCloseMesh(file));
}

CASES(CASE(write_extra_vertices), CASE(read_extra_vertices), CASE(write_and_read_a_body))
#else
static void describe_25_fields(void) {
    int types[GmfMaxTyp + 1] = {0};
    int fields = 0;
    int reals = 0;
    const handle file = reopen();

    CHECK(GmfStatKwd(file, GmfSolAtVertices, &fields, &reals, types) == 1);
    CHECK(fields == 25 && reals == 25);
    CHECK(types[GmfMaxTyp - 1] == GmfSca && types[GmfMaxTyp] == 0);

    CHECK(GmfCloseMesh(file));
}

/* The code of 5.3's cubic triangle is that of EdgesP2 today. */
static void write_a_cubic_triangle(void) {
    const handle file = create();

    CHECK(GmfSetKwd(file, GmfTrianglesP3, 1) == 1);
    GmfSetLin(file, GmfTrianglesP3, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10);

    CHECK(GmfCloseMesh(file));
}

static void read_a_cubic_triangle(void) {
    int row[11] = {0};
    const handle file = reopen();

    CHECK(GmfStatKwd(file, GmfTrianglesP3) == 1);
    GmfGotoKwd(file, GmfTrianglesP3);
    GmfGetLin(file, GmfTrianglesP3, row, row + 1, row + 2, row + 3, row + 4, row + 5, row + 6,
              row + 7, row + 8, row + 9, row + 10);
    CHECK(row[0] == 1 && row[9] == 10 && row[10] == 0);

    CHECK(GmfCloseMesh(file));
}

static void find_no_cubic_triangle(void) {
    const handle file = reopen();

    CHECK(GmfStatKwd(file, GmfTrianglesP3) == 0);
    CHECK(GmfCloseMesh(file));
}

CASES(CASE(describe_25_fields), CASE(write_a_cubic_triangle), CASE(read_a_cubic_triangle),
      CASE(find_no_cubic_triangle))
#endif
