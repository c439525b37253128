/* What programs rely on. Each case passes with meshport and with libMeshb, and both leave the
 * same files and print the same. */

#include "meshes.h"

static void absent_keyword_leaves_the_outputs(void) {
    FOR_EACH_ENCODING(path) {
        int fields = -1, reals = -2, types[1] = {-3};
        write_edges(path, 2);
        int64_t file = reopen(path);
        CHECK(GmfStatKwd(file, GmfSolAtVertices, &fields, &reals, types) == 0);
        CHECK(GmfGetBlock(file, GmfCorners, 1, 1, 0, NULL, NULL, GmfInt, &reals, &reals) == 0);
        CHECK(fields == -1 && reals == -2 && types[0] == -3 && !GmfGotoKwd(file, GmfVertices));
        CHECK(GmfCloseMesh(file) == 1);
    }
}

static void ranges_strides_and_wide_vectors(void) {
    FOR_EACH_ENCODING(path) {
        int nodes[4][2], reference = 0, wide[4][5] = {{0}}, backwards[4][3];
        write_edges(path, 9);
        int64_t file = reopen(path);
        CHECK(GmfGetBlock(file, GmfEdges, 3, 6, 0, NULL, NULL, GmfIntVec, 2, nodes[0], nodes[3],
                          GmfInt, &reference, &reference));
        CHECK(nodes[0][0] == 30 && nodes[3][1] == 61 && reference == 6);
        CHECK(GmfGetBlock(file, GmfEdges, 1, 4, 0, NULL, NULL, GmfIntVec, 5, wide[0], wide[3]));
        CHECK(wide[3][2] == 4 && wide[3][3] == 0 && wide[0][4] == 0);
        CHECK(GmfGetBlock(file, GmfEdges, 9, 9, 0, NULL, NULL, GmfIntVec, 3, backwards, backwards));
        CHECK(backwards[0][0] == 90);
        CHECK(!GmfGetBlock(file, GmfEdges, 0, 4, 0, NULL, NULL, GmfIntVec, 3, wide[0], wide[3]));
        CHECK(!GmfGetBlock(file, GmfEdges, 7, 10, 0, NULL, NULL, GmfIntVec, 3, wide[0], wide[3]));
        printf("%lld bytes\n", (long long)GmfGetBytesCount(file));
        CHECK(GmfCloseMesh(file));
    }
}

static void maps_place_the_rows(void) {
    int narrow[] = {0, 3, 1, 2}, edges[3][3];
    int64_t wide[] = {0, 2, 3, 1};
    FOR_EACH_ENCODING(path) {
        write_edges(path, 5);
        int64_t file = reopen(path);
        CHECK(GmfGetBlock(file, GmfEdges, 2, 4, GmfInt, narrow, NULL, GmfIntVec, 3, edges[0],
                          edges[2]));
        CHECK(edges[2][2] == 2 && edges[0][2] == 3 && edges[1][2] == 4);
        CHECK(
            GmfGetBlock(file, GmfEdges, 1, 3, 77, narrow, NULL, GmfIntVec, 3, edges[0], edges[2]));
        CHECK(edges[0][2] == 1 && edges[2][2] == 3);
        CHECK(GmfGetBlock(file, GmfEdges, 1, 3, GmfLong, wide, NULL, GmfIntVec, 3, edges[0],
                          edges[2]));
        CHECK(edges[1][2] == 1 && edges[2][2] == 2 && edges[0][2] == 3);
        CHECK(GmfCloseMesh(file));
    }
    int64_t file = create("mapped.meshb", 3);
    CHECK(GmfSetKwd(file, GmfEdges, 3));
    CHECK(GmfSetBlock(file, GmfEdges, 1, 3, GmfLong, wide, NULL, GmfIntVec, 3, edges[0], edges[2]));
    CHECK(GmfCloseMesh(file));
    check_edges("mapped.meshb", 3);
}

static void field_types_stand_for_reals(void) {
    FOR_EACH_ENCODING(path) {
        double scalar[2] = {0.1, 0.2}, matrix[2][6] = {{1, 2, 3, 4, 5, 6}, {7, 8, 9, 10, 11, 12}};
        double rows[2][7];
        int64_t file = create(path, 2);
        CHECK(GmfSetKwd(file, GmfSolAtVertices, 2, 2, (int[]){GmfSca, GmfSymMat}));
        CHECK(GmfSetBlock(file, GmfSolAtVertices, 1, 2, 0, NULL, NULL, GmfSca, &scalar[0],
                          &scalar[1], GmfSymMat, matrix[0], matrix[1]));
        printf("%lld bytes\n", (long long)GmfGetBytesCount(file));
        CHECK(GmfCloseMesh(file));
        file = reopen(path);
        CHECK(GmfGetBlock(file, GmfSolAtVertices, 1, 2, 0, NULL, NULL, GmfDoubleVec, 7, rows[0],
                          rows[1]));
        CHECK(rows[1][0] == 0.2 && rows[1][6] == 12 && GmfCloseMesh(file));
    }
}

static void ordering_applies_to_block_reads(void) {
    int mine[] = {0, 1, 2}, in_file[] = {0, 2, 1}, wrong[] = {0, 0, 1}, line[4];
    FOR_EACH_ENCODING(path) {
        int64_t file = create(path, 2);
        CHECK(GmfSetKwd(file, GmfEdgesP2, 1) && GmfSetLin(file, GmfEdgesP2, 1, 2, 3, 9));
        CHECK(GmfCloseMesh(file));
        file = reopen(path);
        CHECK(!GmfSetHONodesOrdering(file, GmfVertices, mine, in_file));
        CHECK(GmfSetHONodesOrdering(file, GmfEdgesP2, mine, in_file) == 1);
        CHECK(GmfGetBlock(file, GmfEdgesP2, 1, 1, 0, NULL, NULL, GmfIntVec, 4, line, line));
        CHECK(line[0] == 1 && line[1] == 3 && line[2] == 2 && line[3] == 9);
        CHECK(GmfGotoKwd(file, GmfEdgesP2));
        CHECK(GmfGetLin(file, GmfEdgesP2, line, line + 1, line + 2, line + 3) && line[1] == 2);
        CHECK(!GmfSetHONodesOrdering(file, GmfEdgesP2, wrong, in_file));
        CHECK(GmfCloseMesh(file));
    }
}

static void auxiliary_keyword_holds_more_than_it_declares(void) {
    FOR_EACH_ENCODING(path) {
        int first, second;
        int64_t file = create(path, 2);
        CHECK(GmfSetKwd(file, GmfPrivateTable, 1));
        CHECK(GmfSetLin(file, GmfPrivateTable, 7) && GmfSetLin(file, GmfPrivateTable, 8));
        CHECK(GmfCloseMesh(file) == 1);
        file = reopen(path);
        CHECK(GmfStatKwd(file, GmfPrivateTable) == 1 && GmfGotoKwd(file, GmfPrivateTable));
        CHECK(GmfGetLin(file, GmfPrivateTable, &first) &&
              GmfGetLin(file, GmfPrivateTable, &second));
        CHECK(first == 7 && second == 8 && GmfCloseMesh(file));
    }
}

static void keywords_twice_and_without_lines(void) {
    FOR_EACH_ENCODING(path) {
        int64_t file = create(path, 3);
        CHECK(GmfSetKwd(file, GmfEdges, 1) && GmfSetLin(file, GmfEdges, 1, 2, 3));
        CHECK(GmfSetKwd(file, GmfTriangles, 0) == 1 && GmfSetKwd(file, GmfEdges, 2));
        CHECK(GmfSetLin(file, GmfEdges, 10, 11, 1) && GmfSetLin(file, GmfEdges, 20, 21, 2));
        CHECK(GmfCloseMesh(file) == 1);
        check_edges(path, 2);
    }
}

static void unknown_keywords_and_what_follows_end(void) {
    write_text("a.mesh", "MeshVersionFormatted 2\nDimension 3\nColours 2 5 6\nEdges 1 10 11 1\n");
    check_edges("a.mesh", 1);
    write_text("b.mesh", "MeshVersionFormatted 2\nDimension 3\nEnd\nEdges 1 10 11 1\n");
    check_edges("b.mesh", 1);
}

static void precision_overrides_the_version(void) {
    FOR_EACH_ENCODING(path) {
        float point[3];
        int reference;
        int64_t file = create(path, 3);
        GmfSetFloatPrecision(file, 32);
        CHECK(GmfSetKwd(file, GmfVertices, 1) && GmfSetLin(file, GmfVertices, 0.1, 0.2, 0.3, 4));
        CHECK(GmfCloseMesh(file));
        file = reopen(path);
        CHECK(GmfGetFloatPrecision(file) == 32 && GmfGotoKwd(file, GmfVertices));
        CHECK(GmfGetLin(file, GmfVertices, point, point + 1, point + 2, &reference));
        CHECK(point[0] == 0.1f && point[2] == 0.3f && reference == 4 && GmfCloseMesh(file));
    }
}

static void byte_flows_and_strings(void) {
    FOR_EACH_ENCODING(path) {
        char bytes[] = "a CAD model", name[] = "inlet wall", read[256];
        int size, keyword, reference;
        int64_t file = create(path, 2);
        CHECK(GmfWriteByteFlow(file, bytes, 11) == 1);
        CHECK(GmfSetKwd(file, GmfReferenceStrings, 1));
        CHECK(GmfSetLin(file, GmfReferenceStrings, GmfTriangles, 5, name));
        CHECK(GmfSetKwd(file, GmfComments, 1) && GmfSetLin(file, GmfComments, name));
        CHECK(GmfCloseMesh(file));
        file = reopen(path);
        char *flow = GmfReadByteFlow(file, &size);
        CHECK(flow && size == 11 && !memcmp(flow, bytes, 11));
        free(flow);
        CHECK(GmfGotoKwd(file, GmfReferenceStrings));
        CHECK(GmfGetLin(file, GmfReferenceStrings, &keyword, &reference, read));
        CHECK(keyword == GmfTriangles && reference == 5 && strstr(read, name) &&
              GmfCloseMesh(file));
    }
}

static void lines_go_on_under_a_like_keyword(void) {
    FOR_EACH_ENCODING(path) {
        int value;
        int64_t file = create(path, 2);
        CHECK(GmfSetKwd(file, GmfCorners, 1) && GmfSetLin(file, GmfCorners, 1));
        CHECK(GmfSetKwd(file, GmfRidges, 1) && GmfSetLin(file, GmfCorners, 2) &&
              GmfCloseMesh(file));
        file = reopen(path);
        CHECK(GmfGotoKwd(file, GmfRidges) && GmfGetLin(file, GmfCorners, &value) && value == 2);
        CHECK(GmfCloseMesh(file));
    }
}

static void the_table_of_formats(void) {
    extern const char *GmfKwdFmt[GmfMaxKwd + 1][3];
    CHECK(GmfLastKeyword == 241);
    for (enum GmfKwdCod keyword = GmfReserved1; keyword <= GmfMaxKwd; keyword++)
        printf("%s,%s,%s\n", GmfKwdFmt[keyword][0], GmfKwdFmt[keyword][1], GmfKwdFmt[keyword][2]);
}

static void a_keyword_may_be_begun_twice(void) {
    FOR_EACH_ENCODING(path) {
        int64_t file = create(path, 2);
        CHECK(GmfSetKwd(file, GmfEdges, 5) && GmfSetKwd(file, GmfCorners, 1) &&
              GmfSetLin(file, GmfCorners, 1));
        CHECK(GmfSetKwd(file, GmfEdges, 1) && GmfSetLin(file, GmfEdges, 10, 11, 1) &&
              GmfCloseMesh(file));
        check_edges(path, 1);
    }
}

CASES(CASE(a_keyword_may_be_begun_twice), CASE(absent_keyword_leaves_the_outputs),
      CASE(ranges_strides_and_wide_vectors), CASE(maps_place_the_rows),
      CASE(field_types_stand_for_reals), CASE(ordering_applies_to_block_reads),
      CASE(auxiliary_keyword_holds_more_than_it_declares), CASE(keywords_twice_and_without_lines),
      CASE(unknown_keywords_and_what_follows_end), CASE(precision_overrides_the_version),
      CASE(byte_flows_and_strings), CASE(lines_go_on_under_a_like_keyword),
      CASE(the_table_of_formats))
