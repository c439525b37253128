/* What the batches of line calls cost the process, by the kernel's own counts. */

#include "meshes.h"

/* The number after this label in a file of /proc/self. */
static long counted(const char *path, const char *label) {
    const char *line = strstr(content(path), label);
    CHECK(line);
    return atol(line + strlen(label));
}

static void asking_for_the_precision_keeps_the_batch(void) {
    enum { ROWS = 100000 };

    FOR_EACH_ENCODING(path) {
        write_edges(path, ROWS);
        const int64_t file = reopen(path);
        const long reads_before = counted("/proc/self/io", "syscr:");

        CHECK(GmfGotoKwd(file, GmfEdges));
        for (int row = 1, from, to, reference; row <= ROWS; row++) {
            CHECK(GmfGetFloatPrecision(file) == 64);
            CHECK(GmfGetLin(file, GmfEdges, &from, &to, &reference) && reference == row);
        }

        CHECK(counted("/proc/self/io", "syscr:") - reads_before < ROWS / 100);
        CHECK(GmfCloseMesh(file));
    }
}

enum { FILES = 24, ROWS_OF_EACH = 300000, KIBIBYTES_FOR_EACH = 2048 };

static void open_all(int64_t *files, int mode) {
    for (int at = 0; at < FILES; at++) {
        char path[32];
        sprintf(path, "%d.mesh", at);
        files[at] = mode == GmfRead ? reopen(path) : create(path, 2);
    }
}

static void check_peak_and_close(const int64_t *files, long resident_before) {
    CHECK(counted("/proc/self/status", "VmHWM:") - resident_before < FILES * KIBIBYTES_FOR_EACH);
    for (int at = 0; at < FILES; at++) CHECK(GmfCloseMesh(files[at]));
}

static void many_text_files_share_their_memory(void) {
    const long resident_before = counted("/proc/self/status", "VmRSS:");
    int64_t files[FILES];

    open_all(files, GmfWrite);
    for (int at = 0; at < FILES; at++) CHECK(GmfSetKwd(files[at], GmfTetrahedra, ROWS_OF_EACH));
    for (int row = 0; row < ROWS_OF_EACH; row++) {
        for (int at = 0; at < FILES; at++)
            CHECK(GmfSetLin(files[at], GmfTetrahedra, row, 2, 3, 4, at));
    }
    check_peak_and_close(files, resident_before);

    open_all(files, GmfRead);
    for (int at = 0; at < FILES; at++) CHECK(GmfGotoKwd(files[at], GmfTetrahedra));
    for (int row = 0; row < ROWS_OF_EACH; row++) {
        for (int at = 0, line[5]; at < FILES; at++) {
            CHECK(GmfGetLin(files[at], GmfTetrahedra, line, line + 1, line + 2, line + 3, line + 4));
            CHECK(line[0] == row && line[4] == at);
        }
    }
    check_peak_and_close(files, resident_before);
}

CASES(CASE(asking_for_the_precision_keeps_the_batch), CASE(many_text_files_share_their_memory))
