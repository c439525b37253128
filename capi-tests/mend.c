/* Calls that crash libMeshb, misread, or lose data, and what its Python package lacks. */

#define TRANSMESH
#include <meshport.h>

#include "columns.h"
#include "meshes.h"

enum { MANY = 500000 };
static int edges[MANY][3];

static void values_that_do_not_fit_fail(void) {
    FOR_EACH_ENCODING(path) {
        int narrow;
        int64_t large = 1LL << 40, file = create(path, 4);
        CHECK(GmfSetKwd(file, GmfCorners, 1) && GmfSetLin(file, GmfCorners, large));
        CHECK(GmfCloseMesh(file));
        file = reopen(path);
        FAILS(GmfGetBlock(file, GmfCorners, 1, 1, 0, NULL, NULL, GmfInt, &narrow, &narrow),
              Overflow, "Corners row 1 of 1: 1099511627776 does not fit a 32-bit integer");
        CHECK(GmfGotoKwd(file, GmfCorners));
        FAILS(GmfGetLin(file, -GmfCorners, &narrow, NULL, NULL), Overflow, "does not fit");
        CHECK(GmfCloseMesh(file));
        file = create(path, 3);
        CHECK(GmfSetKwd(file, GmfCorners, 1));
        FAILS(GmfSetBlock(file, GmfCorners, 1, 1, 0, NULL, NULL, GmfLong, &large, &large), Overflow,
              path);
        FAILS(GmfCloseMesh(file), Overflow, "does not fit");
    }
}

static void reading_stops_with_the_data(void) {
    FOR_EACH_ENCODING(path) {
        int line[3] = {0};
        write_edges(path, 1);
        int64_t file = reopen(path);
        FAILS(GmfGetLin(file, GmfEdges, line, line + 1, line + 2), Usage, "GmfGotoKwd");
        FAILS(GmfGetLin(file, GmfCorners, line), Absent, "has no Corners");
        CHECK(GmfGotoKwd(file, GmfEdges) && GmfGetLin(file, GmfEdges, line, line + 1, line + 2));
        FAILS(GmfGetLin(file, GmfEdges, line, line + 1, line + 2), Usage, "Edges row 2 of 1");
        CHECK(line[0] == 10 && GmfCloseMesh(file));
    }
}

static void lines_before_a_bad_one_are_read(void) {
    int value;
    write_text("bad.mesh", "MeshVersionFormatted 2\nDimension 3\nCorners 4\n1\n2\n0.5\n4\n");
    int64_t file = reopen("bad.mesh");
    CHECK(GmfGotoKwd(file, GmfCorners) && GmfGetLin(file, GmfCorners, &value));
    CHECK(GmfGetLin(file, GmfCorners, &value) && value == 2);
    for (int again = 0; again < 2; again++)
        FAILS(GmfGetLin(file, GmfCorners, &value), Damaged,
              "bad.mesh:6: Corners row 3 of 4: expected an integer, found \"0.5\"");
    CHECK(GmfCloseMesh(file));
}

static void very_wide_lines(void) {
    static double reals[2][9000], read[2][9000];
    static int fields[1000];
    int64_t nodes[MOST_COLUMNS], back[MOST_COLUMNS], *places[MOST_COLUMNS];
    for (int at = 0; at < 18000; at++)
        reals[at / 9000][at % 9000] = at / 7.0, fields[at / 18] = GmfMat;
    for (int at = 0; at < MOST_COLUMNS; at++) nodes[at] = (1LL << 33) + at, places[at] = &back[at];
    FOR_EACH_ENCODING(path) {
        int64_t file = create(path, 4);
        CHECK(GmfSetKwd(file, GmfSolAtVertices, 2, 1000, fields) &&
              GmfSetLin(file, GmfSolAtVertices, reals[0]));
        CHECK(GmfSetBlock(file, GmfSolAtVertices, 2, 2, 0, NULL, NULL, GmfDoubleVec, 9000, reals[1],
                          reals[1]));
        CHECK(GmfSetKwd(file, GmfHexahedraQ4, 1) && GmfSetLin(file, GmfHexahedraQ4, ALL(nodes)));
        CHECK(GmfCloseMesh(file));
        file = reopen(path);
        CHECK(GmfGetBlock(file, GmfSolAtVertices, 1, 1, 0, NULL, NULL, GmfDoubleVec, 9000, read[0],
                          read[0]));
        CHECK(GmfGetLin(file, GmfSolAtVertices, read[1]) && !memcmp(read, reals, sizeof reals));
        CHECK(GmfGotoKwd(file, GmfHexahedraQ4) && GmfGetLin(file, GmfHexahedraQ4, ALL(places)));
        CHECK(!memcmp(back, nodes, 126 * sizeof *nodes) && GmfCloseMesh(file));
    }
}

struct progress {
    int64_t file, done, calls;
    int writes;
};

/* Fills the rows about to be written, or checks those just read. */
static void on_chunk(int64_t from, int64_t to, void *user) {
    struct progress *progress = user;
    CHECK(from == progress->done + 1 && to >= from && GmfStatKwd(progress->file, GmfEdges) == MANY);
    for (int64_t row = from; row <= to; row++) {
        if (progress->writes) edges[row - 1][2] = (int)row;
        else CHECK(edges[row - 1][2] == row + 2);
    }
    progress->done = to, progress->calls++;
}

static void callbacks_see_each_row_once(void) {
    union {
        void (*function)(int64_t, int64_t, void *);
        void *address;
    } callback = {on_chunk};
    FOR_EACH_ENCODING(path) {
        fill_edges(edges, MANY);
        for (int row = 0; row < MANY; row++) edges[row][2] = 0;
        struct progress progress = {create(path, 3), 0, 0, 1};
        CHECK(GmfSetKwd(progress.file, GmfEdges, MANY));
        CHECK(GmfSetBlock(progress.file, GmfEdges, 1, MANY, 0, NULL, callback.address, &progress,
                          GmfIntVec, 3, edges[0], edges[MANY - 1]));
        CHECK(progress.done == MANY && progress.calls > 1 && GmfCloseMesh(progress.file));
        check_edges(path, MANY);
        progress = (struct progress){reopen(path), 0, 0, 0};
        CHECK(GmfGetBlock(progress.file, GmfEdges, 3, MANY, 0, NULL, callback.address, &progress,
                          GmfIntVec, 3, edges[0], edges[MANY - 3]));
        CHECK(progress.done == MANY - 2 && GmfCloseMesh(progress.file));
    }
}

static void maps_and_reversed_arrays(void) {
    int map[] = {0, 3, 2, 1};
    FOR_EACH_ENCODING(path) {
        int reversed[3][3] = {{30, 31, 3}, {20, 21, 2}, {10, 11, 1}};
        int64_t file = create(path, 2);
        CHECK(GmfSetKwd(file, GmfEdges, 3));
        CHECK(GmfSetBlock(file, GmfEdges, 1, 3, GmfInt, map, NULL, GmfIntVec, 3, reversed[0],
                          reversed[2]));
        CHECK(GmfCloseMesh(file));
        check_edges(path, 3);
        file = reopen(path);
        CHECK(GmfGetBlock(file, GmfEdges, 1, 3, 0, NULL, NULL, GmfIntVec, 3, edges[2], edges[0]));
        CHECK(!memcmp(edges, reversed, sizeof reversed));
        FAILS(GmfGetBlock(file, GmfEdges, 1, 1, GmfInt, (int[]){1, -1}, NULL, GmfIntVec, 3, edges,
                          edges),
              Usage, "entry 1 of the map is -1, which is no row");
        CHECK(GmfCloseMesh(file));
    }
}

static int set_edges(int64_t file, int first, int last) {
    return GmfSetBlock(file, GmfEdges, first, last, 0, NULL, NULL, GmfIntVec, 3, edges[first - 1],
                       edges[last - 1]);
}

static void ranges_land_in_their_place(void) {
    fill_edges(edges, 9);
    FOR_EACH_ENCODING(path) {
        int64_t file = create(path, 2);
        CHECK(GmfSetKwd(file, GmfEdges, 9) && set_edges(file, 1, 2) && set_edges(file, 3, 9));
        CHECK(GmfCloseMesh(file));
        check_edges(path, 9);
        file = create(path, 2);
        CHECK(GmfSetKwd(file, GmfEdges, 8));
        CHECK(GmfSetBlock(file, GmfEdges, 0, 0, 0, NULL, NULL, GmfIntVec, 3, edges[0], edges[7]));
        CHECK(GmfCloseMesh(file));
        check_edges(path, 8);
    }
    int64_t file = create("case.meshb", 2);
    CHECK(GmfSetKwd(file, GmfEdges, 9) && set_edges(file, 7, 9) && set_edges(file, 1, 6));
    CHECK(GmfCloseMesh(file));
    check_edges("case.meshb", 9);
    file = create("case.mesh", 2);
    CHECK(GmfSetKwd(file, GmfEdges, 9));
    FAILS(set_edges(file, 7, 9), Usage, "in order");
    CHECK(!GmfCloseMesh(file));
}

static void strings_come_back_as_written(void) {
    static const char long_name[] =
        "0123456789012345678901234567890123456789012345678901234567890123456789";
    FOR_EACH_ENCODING(path) {
        char text[300];
        int index, keyword, size, is_text = !path[9];
        int64_t file = create(path, 2);
        CHECK(GmfSetKwd(file, GmfComments, 3) && GmfSetLin(file, GmfComments, "Vertices 3"));
        CHECK(GmfSetLin(file, GmfComments, long_name) &&
              GmfSetLin(file, GmfComments, "a\nEdges 7"));
        CHECK(GmfSetKwd(file, GmfIRefGroups, 1) &&
              GmfSetLin(file, GmfIRefGroups, "wing 2", 1, 6, 3));
        CHECK(GmfCloseMesh(file));
        file = reopen(path);
        memset(text, '?', sizeof text);
        CHECK(!GmfStatKwd(file, GmfVertices) && !GmfStatKwd(file, GmfEdges) &&
              GmfGotoKwd(file, GmfComments));
        CHECK(GmfGetLin(file, GmfComments, text) && !strcmp(text, "Vertices 3") && text[11] == '?');
        CHECK(GmfGetLin(file, GmfComments, text) && strlen(text) == (is_text ? 63 : 70));
        CHECK(GmfGotoKwd(file, GmfIRefGroups) &&
              GmfGetLin(file, GmfIRefGroups, text, &index, &keyword, &size));
        CHECK(!strcmp(text, "wing 2") && index == 1 && keyword == 6 && size == 3 &&
              GmfCloseMesh(file));
    }
}

static void strings_fit_the_buffer_that_the_name_implies(void) {
    char text[FilStrSiz + 1], name[200] = {0};
    int64_t file = create("case.meshb", 2);
    CHECK(GmfSetKwd(file, GmfComments, 1) && GmfSetLin(file, GmfComments, memset(name, 'a', 199)));
    CHECK(GmfCloseMesh(file) && rename("case.meshb", "case.mesh") == 0);
    file = reopen("case.mesh");
    text[FilStrSiz] = '?';
    CHECK(GmfGotoKwd(file, GmfComments) && GmfGetLin(file, GmfComments, text));
    CHECK(strlen(text) == FilStrSiz - 1 && text[FilStrSiz] == '?' && GmfCloseMesh(file));
}

static void surplus_comments_stay_text(void) {
    int64_t file = create("case.mesh", 2);
    CHECK(GmfSetKwd(file, GmfComments, 1) && GmfSetLin(file, GmfComments, "announced"));
    CHECK(GmfSetLin(file, GmfComments, "these Corners 1 7") && GmfCloseMesh(file));
    CHECK(strstr(content("case.mesh"), "\nannounced\n# these Corners 1 7\n"));
    CHECK(!GmfStatKwd(file = reopen("case.mesh"), GmfCorners) && GmfCloseMesh(file));
}

static void byte_flows_keep_every_byte(void) {
    char bytes[] = "\xff\x80\x01\xfe\x90\xa0\xb0\xc0\xd0";
    FOR_EACH_ENCODING(path) {
        for (int at = 0; at < 4 * 9; at++) {
            int size, length = 1 + at % 9;
            int64_t file = create(path, 1 + at / 9);
            CHECK(GmfWriteByteFlow(file, bytes, length) && GmfCloseMesh(file));
            char *flow = GmfReadByteFlow(file = reopen(path), &size);
            CHECK(flow && size == length && !memcmp(flow, bytes, length) && GmfCloseMesh(file));
            free(flow);
        }
    }
}

static void small_versions_refuse_2_gibibytes(void) {
    int64_t file = create("large.meshb", 2);
    FAILS(GmfSetKwd(file, GmfTetrahedra, 120000000), Overflow, "use version 3");
    CHECK(!GmfCloseMesh(file) && !content("large.meshb"));
}

static void wrong_counts_keep_the_previous_file(void) {
    FOR_EACH_ENCODING(path) {
        char partial[32];
        sprintf(partial, "%s.partial", path);
        write_edges(path, 5);
        for (int rows = 1; rows <= 3; rows += 2) {
            int64_t file = create(path, 2);
            CHECK(GmfSetKwd(file, GmfEdges, 2));
            for (int row = 0; row < rows; row++) GmfSetLin(file, GmfEdges, 1, 2, 3);
            FAILS(GmfCloseMesh(file), Usage,
                  rows == 1 ? "row 2 of 2: it was never written" : "but got 3");
            CHECK(strstr(MeshportLastError(), partial) && remove(partial) == 0);
            check_edges(path, 5);
        }
    }
}

static void real_types_serve_as_versions(void) {
    for (int type = GmfFloat, version, dimension; type <= GmfDouble; type++) {
        CHECK(GmfCloseMesh(create("old.solb", type)));
        CHECK(GmfCloseMesh(GmfOpenMesh("old.solb", GmfRead, &version, &dimension)));
        CHECK(version == (type == GmfFloat ? 1 : 2));
    }
}

static void lines_are_copied(void) {
    write_edges("case.mesh", 4);
    int64_t input = reopen("case.mesh"), output = create("copy.meshb", 3);
    CHECK(GmfGotoKwd(input, GmfEdges) && GmfSetKwd(output, GmfEdges, 4));
    for (int row = 0; row < 4; row++) CHECK(GmfCpyLin(input, output, GmfEdges) == 1);
    CHECK(!GmfCpyLin(input, output, GmfEdges) && GmfMaxRefTab[GmfEdges] == 4);
    CHECK(GmfCloseMesh(input) && GmfCloseMesh(output));
    check_edges("copy.meshb", 4);
}

static void a_range_from_0_writes_all_lines(void) {
    fill_edges(edges, 9);

    FOR_EACH_ENCODING(path) {
        const int64_t file = create(path, 2);
        CHECK(GmfSetKwd(file, GmfEdges, 9));
        CHECK(GmfSetBlock(file, GmfEdges, 0, 8, 0, NULL, NULL, GmfIntVec, 3, edges[0], edges[8]));
        CHECK(GmfCloseMesh(file));

        check_edges(path, 9);
    }
}

static void close_and_open_another(int64_t from, int64_t to, void *file) {
    CHECK(from == 1 && to == 2);
    MeshportAbandon(*(int64_t *)file);

    CHECK(create("other.meshb", 2) == *(int64_t *)file);
    CHECK(GmfSetKwd(*(int64_t *)file, GmfEdges, 2));
}

static void a_block_never_goes_on_in_another_file(void) {
    void (*const function)(int64_t, int64_t, void *) = close_and_open_another;
    void *callback;
    memcpy(&callback, &function, sizeof callback);

    int64_t file = create("case.meshb", 2);
    CHECK(GmfSetKwd(file, GmfEdges, 2));
    FAILS(GmfSetBlock(file, GmfEdges, 1, 2, 0, NULL, callback, &file, GmfIntVec, 3, edges[0],
                      edges[1]),
          Usage, "was closed during a block call");
    FAILS(GmfCloseMesh(file), Usage, "row 1 of 2: it was never written");
}

static void short_comments_leave_the_keywords_after_them(void) {
    for (int count = 2; count <= 12; count++) {
        char text[200];
        sprintf(text,
                "MeshVersionFormatted 2\nDimension 3\n\nComments\n%d\nonly one\n\nEdges\n3\n"
                "10 11 1\n20 21 2\n30 31 3\n\nEnd\n",
                count);
        write_text("short.mesh", text);

        /* With this count, the file is just what seven comments would give. */
        if (count != 7) check_edges("short.mesh", 3);
    }
}

static void a_group_may_start_with_a_hash(void) {
    char name[64];
    int index, keyword, size;

    int64_t file = create("case.mesh", 2);
    CHECK(GmfSetKwd(file, GmfIRefGroups, 2));
    CHECK(GmfSetLin(file, GmfIRefGroups, "#inlet", 1, GmfEdges, 3));
    CHECK(GmfSetLin(file, GmfIRefGroups, "wall", 2, GmfEdges, 4));
    CHECK(GmfCloseMesh(file));

    file = reopen("case.mesh");
    CHECK(GmfGotoKwd(file, GmfIRefGroups));
    CHECK(GmfGetLin(file, GmfIRefGroups, name, &index, &keyword, &size));
    CHECK(strcmp(name, "#inlet") == 0 && index == 1 && size == 3);
    CHECK(GmfCloseMesh(file));
}

/* refine counts the bytes of ByteFlow. libMeshb's transmesh pads its copy of them to whole words. */
static void write_refines_bytes(const char *path, int padding) {
    const int head[] = {1, 2, GmfDimension, 20, 3, GmfByteFlow, 37 + padding, 5};
    const int end[] = {GmfEnd, 0};

    FILE *file = fopen(path, "wb");
    CHECK(file && fwrite(head, sizeof head, 1, file));
    CHECK(fwrite("model\0\0\0", 5 + padding, 1, file));
    CHECK(fwrite(end, sizeof end, 1, file) && fclose(file) == 0);
}

static void refines_bytes_are_copied_by_line(void) {
    for (int padding = 0; padding <= 3; padding += 3) {
        write_refines_bytes("refine.meshb", padding);

        FOR_EACH_ENCODING(path) {
            const int64_t input = reopen("refine.meshb");
            int64_t copy = create(path, 3);
            CHECK(GmfStatKwd(input, GmfByteFlow) == 5 && GmfGotoKwd(input, GmfByteFlow));
            CHECK(GmfSetKwd(copy, GmfByteFlow, 5));
            for (int line = 0; line < 5; line++) CHECK(GmfCpyLin(input, copy, GmfByteFlow));
            CHECK(GmfCloseMesh(input) && GmfCloseMesh(copy));

            int size = 0;
            copy = reopen(path);
            char *bytes = GmfReadByteFlow(copy, &size);
            CHECK(bytes && size == 5 && memcmp(bytes, "model", 5) == 0);
            free(bytes);
            CHECK(GmfCloseMesh(copy));
        }
    }
}

CASES(CASE(values_that_do_not_fit_fail), CASE(reading_stops_with_the_data),
      CASE(lines_before_a_bad_one_are_read), CASE(very_wide_lines),
      CASE(callbacks_see_each_row_once), CASE(maps_and_reversed_arrays),
      CASE(ranges_land_in_their_place), CASE(strings_come_back_as_written),
      CASE(strings_fit_the_buffer_that_the_name_implies), CASE(surplus_comments_stay_text),
      CASE(byte_flows_keep_every_byte), CASE(small_versions_refuse_2_gibibytes),
      CASE(wrong_counts_keep_the_previous_file), CASE(real_types_serve_as_versions),
      CASE(lines_are_copied), CASE(a_range_from_0_writes_all_lines),
      CASE(a_block_never_goes_on_in_another_file),
      CASE(short_comments_leave_the_keywords_after_them), CASE(a_group_may_start_with_a_hash),
      CASE(refines_bytes_are_copied_by_line))
