/* Careless calls that libMeshb 8.05 tolerates. Each case runs against it too, and must leave the
 * same files. tests/sequences finds such calls; these are the ones that real programs make. */

#include <math.h>

#include "meshes.h"

enum { ROWS = 7 };
static int edges[ROWS][3];

static int set_edges(int64_t file, int first, int last, int *from, int *to) {
    return GmfSetBlock(file, GmfEdges, first, last, 0, NULL, NULL, GmfIntVec, 3, from, to);
}

static void write_all_edges(int64_t file) {
    fill_edges(edges, ROWS);
    CHECK(GmfSetKwd(file, GmfEdges, ROWS));
    CHECK(set_edges(file, 1, ROWS, edges[0], edges[ROWS - 1]));
}

static void a_keyword_without_a_count_stays_bare(void) {
    FOR_EACH_ENCODING(path) {
        int64_t file = create(path, 2);
        CHECK(GmfSetKwd(file, GmfBezierBasis, 1));
        write_all_edges(file);
        CHECK(GmfSetKwd(file, GmfTime, 1));
        CHECK(GmfCloseMesh(file));

        check_edges(path, ROWS);
        file = reopen(path);
        CHECK(GmfStatKwd(file, GmfBezierBasis) == 1 && GmfStatKwd(file, GmfTime) == 1);
        CHECK(GmfCloseMesh(file));
    }
}

static void chunks_that_each_start_at_1(void) {
    fill_edges(edges, ROWS);

    FOR_EACH_ENCODING(path) {
        const int64_t file = create(path, 2);
        CHECK(GmfSetKwd(file, GmfEdges, ROWS));
        CHECK(set_edges(file, 1, 3, edges[0], edges[2]));
        CHECK(set_edges(file, 1, 3, edges[3], edges[5]));
        CHECK(set_edges(file, 1, 1, edges[6], edges[6]));
        CHECK(GmfCloseMesh(file));

        check_edges(path, ROWS);
    }
}

static void refused_blocks_do_no_harm(void) {
    FOR_EACH_ENCODING(path) {
        const int64_t file = create(path, 2);
        CHECK(GmfSetKwd(file, GmfCorners, 0));
        CHECK(!GmfSetBlock(file, GmfCorners, 1, 0, 0, NULL, NULL, GmfInt, NULL, NULL));
        CHECK(!GmfSetBlock(file, GmfRidges, 1, 0, 0, NULL, NULL, GmfInt, NULL, NULL));
        CHECK(!GmfSetBlock(file, GmfRidges, 1, 1, 0, NULL, NULL, GmfInt, edges, edges));

        write_all_edges(file);
        CHECK(!set_edges(file, 1, ROWS + 1, edges[0], edges[0]));
        CHECK(GmfCloseMesh(file));

        check_edges(path, ROWS);
    }
}

/* A program whose rows count from 0 passes the address of row 1, and a map of its own indices. */
static void a_map_that_counts_from_0(void) {
    int map[] = {0, 2, 0, 1};
    int shuffled[4][3] = {{20, 21, 2}, {30, 31, 3}, {10, 11, 1}};
    int read[4][3] = {{0}};

    int64_t file = create("case.meshb", 2);
    CHECK(GmfSetKwd(file, GmfEdges, 3));
    CHECK(GmfSetBlock(file, GmfEdges, 1, 3, GmfInt, map, NULL, GmfIntVec, 3, shuffled[1],
                      shuffled[3]));
    CHECK(GmfCloseMesh(file));
    check_edges("case.meshb", 3);

    file = reopen("case.meshb");
    CHECK(GmfGetBlock(file, GmfEdges, 1, 3, GmfInt, map, NULL, GmfIntVec, 3, read[1], read[3]));
    CHECK(memcmp(read, shuffled, sizeof read) == 0);
    CHECK(GmfCloseMesh(file));
}

static void a_vector_of_no_values(void) {
    fill_edges(edges, ROWS);

    const int64_t file = create("case.meshb", 2);
    CHECK(GmfSetKwd(file, GmfEdges, ROWS));
    CHECK(GmfSetBlock(file, GmfEdges, 1, ROWS, 0, NULL, NULL, GmfIntVec, 0, NULL, NULL, GmfIntVec,
                      3, edges[0], edges[ROWS - 1]));
    CHECK(GmfCloseMesh(file));

    check_edges("case.meshb", ROWS);
}

static void an_auxiliary_keyword_is_begun_again(void) {
    FOR_EACH_ENCODING(path) {
        int64_t file = create(path, 2);
        CHECK(GmfSetKwd(file, GmfCorners, 5000));
        CHECK(GmfSetKwd(file, GmfCorners, 1) && GmfSetLin(file, GmfCorners, 9));
        CHECK(GmfCloseMesh(file));

        file = reopen(path);
        CHECK(GmfStatKwd(file, GmfCorners) == 1);
        CHECK(GmfCloseMesh(file));
    }
}

static void names_with_two_extensions(void) {
    static const char *const binary[] = {"wing.meshb.sol", "wing.meshb.mesh", "wing.solb.sol"};

    write_edges("wing.mesh.solb", 2);
    CHECK(strstr(content("wing.mesh.solb"), "MeshVersionFormatted"));

    for (int at = 0; at < COUNT(binary); at++) {
        write_edges(binary[at], 2);
        CHECK(!strstr(content(binary[at]), "MeshVersionFormatted"));
        check_edges(binary[at], 2);
    }
}

static void a_diverged_value_becomes_infinity(void) {
    double points[2][3] = {{-1e300, 0, 0}, {0, 0, 0}};
    int references[2] = {0};

    int64_t file = create("case.meshb", 1);
    CHECK(GmfSetKwd(file, GmfVertices, 1) && GmfSetLin(file, GmfVertices, 1e300, 0., 0., 0));
    CHECK(GmfSetKwd(file, GmfNormals, 2));
    CHECK(GmfSetBlock(file, GmfNormals, 1, 2, 0, NULL, NULL, GmfDoubleVec, 3, points[0], points[1]));
    CHECK(GmfCloseMesh(file));

    float x, y, z;
    file = reopen("case.meshb");
    CHECK(GmfGotoKwd(file, GmfVertices) && GmfGetLin(file, GmfVertices, &x, &y, &z, references));
    CHECK(x == INFINITY);
    CHECK(GmfGotoKwd(file, GmfNormals) && GmfGetLin(file, GmfNormals, &x, &y, &z));
    CHECK(x == -INFINITY);
    CHECK(GmfCloseMesh(file));
}

CASES(CASE(a_keyword_without_a_count_stays_bare), CASE(chunks_that_each_start_at_1),
      CASE(refused_blocks_do_no_harm), CASE(a_map_that_counts_from_0), CASE(a_vector_of_no_values),
      CASE(an_auxiliary_keyword_is_begun_again), CASE(names_with_two_extensions),
      CASE(a_diverged_value_becomes_infinity))
