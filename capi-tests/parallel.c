/* libMeshb's parallel protocol, lines by list, and very large files. */

#define _XOPEN_SOURCE 700
#include <meshport.h>
#include <pthread.h>
#include <sys/wait.h>
#include <unistd.h>

#include "meshes.h"

enum { ROWS = 100000, WORKERS = 5 };
static int edges[ROWS][3], version, keyword, vector = GmfVec;
static double solution[ROWS][6];

static int64_t join(int mode) {
    return GmfOpenMesh("shared.meshb", mode, version, 3);
}

static int set_rows(int64_t file, int64_t first, int64_t last) {
    return keyword == GmfEdges
               ? GmfSetBlock(file, keyword, first, last, 0, NULL, NULL, GmfIntVec, 3,
                             edges[first - 1], edges[last - 1])
               : GmfSetBlock(file, keyword, first, last, 0, NULL, NULL, GmfDoubleVec, 6,
                             solution[first - 1], solution[last - 1]);
}

static void *work(void *number) {
    const int64_t file = join(GmfStartParallelWrite), first = (intptr_t)number * (ROWS / WORKERS);
    CHECK(file && set_rows(file, first + 1, first + ROWS / WORKERS) &&
          GmfCloseUnfinishedMesh(file));
    return NULL;
}

static void begin(int mode, int next) {
    const int64_t file = join(mode);
    CHECK(GmfSetKwd(file, keyword = next, ROWS, 1, &vector, 1, 2) && GmfCloseUnfinishedMesh(file));
}

static void same_bytes(const char *first, const char *second) {
    FILE *files[2] = {fopen(first, "rb"), fopen(second, "rb")};
    for (int byte = 0; byte != EOF;) CHECK((byte = getc(files[0])) == getc(files[1]));
    fclose(files[0]), fclose(files[1]);
}

static void equals_the_serial_file(int uses_threads) {
    fill_edges(edges, ROWS);
    for (int at = 0; at < 6 * ROWS; at++) solution[at / 6][at % 6] = at / 7.0;
    for (version = 1; version <= 4; version++) {
        const int64_t serial = create("serial.meshb", version);
        for (int round = 0; round < 2; round++) {
            pthread_t threads[WORKERS];
            begin(round ? GmfStopParallelWrite : GmfWrite, round ? GmfHOSolAtEdgesP1 : GmfEdges);
            for (intptr_t worker = 0; worker < WORKERS; worker++) {
                if (uses_threads)
                    CHECK(pthread_create(&threads[worker], NULL, work, (void *)worker) == 0);
                else if (fork() == 0) work((void *)worker), exit(0);
            }
            for (int worker = 0, status = 0; worker < WORKERS; worker++)
                CHECK((uses_threads ? !pthread_join(threads[worker], NULL) : wait(&status) > 0) &&
                      !status);
            CHECK(GmfSetKwd(serial, keyword, ROWS, 1, &vector, 1, 2) && set_rows(serial, 1, ROWS));
        }
        CHECK(GmfCloseMesh(join(GmfStopParallelWrite)) && GmfCloseMesh(serial));
        same_bytes("serial.meshb", "shared.meshb");
        CHECK(!content("shared.meshb.unfinished") && !content("shared.meshb.unfinished.rows"));
    }
}

static void from_processes(void) {
    equals_the_serial_file(0);
}
static void from_threads(void) {
    equals_the_serial_file(1);
}

static void a_missing_worker_keeps_the_previous_file(void) {
    write_edges("shared.meshb", 2);
    version = 3;
    begin(GmfWrite, GmfEdges);
    for (intptr_t worker = 0; worker < WORKERS; worker += 2) work((void *)worker);
    FAILS(GmfCloseMesh(join(GmfStopParallelWrite)), Usage,
          "row 20001 of 100000: it was never written");
    check_edges("shared.meshb", 2);
}

static void lines_by_list(void) {
    const int64_t lines[] = {90000, 1, 2, 90000, 500}, beyond = ROWS + 1;
    int64_t references[5];
    int nodes[5][2];
    FOR_EACH_ENCODING(path) {
        write_edges(path, ROWS);
        const int64_t file = reopen(path);
        CHECK(MeshportGetLineWidth(file, GmfEdges) == 2 &&
              MeshportOpensQuickly(file) == (path[9] == 'b'));
        CHECK(
            MeshportGetListedLines(file, GmfEdges, lines, 5, MeshportInt32, nodes, 10, references));
        for (int at = 0; at < 5; at++)
            CHECK(nodes[at][1] == 10 * lines[at] + 1 && references[at] == lines[at]);
        CHECK(MeshportGetLines(file, GmfEdges, 7, 5, MeshportInt32, nodes, 10, NULL) &&
              nodes[4][0] == 110);
        FAILS(MeshportGetListedLines(file, GmfEdges, &beyond, 1, MeshportInt32, nodes, 10, NULL),
              Usage, "no such row");
        FAILS(MeshportGetLines(file, GmfEdges, 1, 5, MeshportInt32, nodes, 9, NULL), Usage,
              "10 are needed");
        CHECK(GmfCloseMesh(file));
    }
}

/* The unfinished file is sparse, and is whole but for End. */
static void over_two_billion_lines(void) {
    const int64_t lines = (1LL << 31) + 5, listed[] = {lines, 1}, last[] = {lines, -lines};
    int64_t file, found[4], reference;
    version = 4;
    CHECK(GmfSetKwd(file = join(GmfWrite), GmfEdges, lines) && GmfCloseUnfinishedMesh(file));
    CHECK(MeshportSetLines(file = join(GmfStartParallelWrite), GmfEdges, lines, 1, MeshportInt64,
                           last, 2, &lines));
    CHECK(GmfCloseUnfinishedMesh(file) &&
          GmfStatKwd(file = reopen("shared.meshb.unfinished"), GmfEdges) == lines);
    CHECK(GmfGetBlock(file, GmfEdges, lines, lines, 0, NULL, NULL, GmfLongVec, 2, found, found,
                      GmfLong, &reference, &reference));
    CHECK(found[1] == -lines && reference == lines);
    CHECK(MeshportGetListedLines(file, GmfEdges, listed, 2, MeshportInt64, found, 4, NULL) &&
          found[0] == lines && !found[2]);
    CHECK(GmfCloseMesh(file) && MeshportAbandon(join(GmfStopParallelWrite)) &&
          !content("shared.meshb.unfinished"));
}

static void a_keyword_past_4_gib(void) {
    const int64_t rows = 400000000, next = 40 + 12 * rows;
    int64_t file = create("huge.meshb", 3);
    CHECK(GmfSetKwd(file, GmfEdges, rows) && GmfCloseUnfinishedMesh(file));
    FILE *raw = fopen("huge.meshb.unfinished", "r+b");
    const int corners[] = {GmfCorners, 0, 0, 1, 77};
    CHECK(raw && !fseek(raw, 28, SEEK_SET) && fwrite(&next, 8, 1, raw));
    CHECK(!fseek(raw, next, SEEK_SET) && fwrite(corners, sizeof corners, 1, raw) && !fclose(raw));
    int corner = 0;
    CHECK(GmfGotoKwd(file = reopen("huge.meshb.unfinished"), GmfCorners) &&
          GmfGetLin(file, GmfCorners, &corner));
    CHECK(corner == 77 && GmfCloseMesh(file) && !unlink("huge.meshb.unfinished"));
}

CASES(CASE(from_processes), CASE(from_threads), CASE(a_missing_worker_keeps_the_previous_file),
      CASE(lines_by_list), CASE(over_two_billion_lines), CASE(a_keyword_past_4_gib))
