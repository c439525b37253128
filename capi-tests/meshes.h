/* Small steps that many GMF cases take. */

#ifndef MESHES_H
#define MESHES_H

#include <libmeshb8.h>

#include "check.h"

#define FOR_EACH_ENCODING(path)                                                                    \
    for (const char *path = "case.mesh"; path; path = path[9] ? NULL : "case.meshb")

static inline int64_t create(const char *path, int version) {
    int64_t file = GmfOpenMesh(path, GmfWrite, version, 3);
    CHECK(file);
    return file;
}

static inline int64_t reopen(const char *path) {
    int version, dimension;
    int64_t file = GmfOpenMesh(path, GmfRead, &version, &dimension);
    CHECK(file);
    return file;
}

/* Edge n, from 1, joins 10n and 10n + 1 and has the reference n. */
static inline void write_edges(const char *path, int rows) {
    int64_t file = create(path, 2);
    CHECK(GmfSetKwd(file, GmfEdges, rows) == 1);
    for (int row = 1; row <= rows; row++)
        CHECK(GmfSetLin(file, GmfEdges, 10 * row, 10 * row + 1, row) == 1);
    CHECK(GmfCloseMesh(file) == 1);
}

static inline void check_edges(const char *path, int rows) {
    int64_t file = reopen(path);
    CHECK(GmfStatKwd(file, GmfEdges) == rows && GmfGotoKwd(file, GmfEdges));
    for (int row = 1, from, to, reference; row <= rows; row++) {
        CHECK(GmfGetLin(file, GmfEdges, &from, &to, &reference) == 1);
        CHECK(from == 10 * row && to == from + 1 && reference == row);
    }
    CHECK(GmfCloseMesh(file) == 1);
}

static inline void fill_edges(int (*edges)[3], int rows) {
    for (int row = 1; row <= rows; row++)
        edges[row - 1][0] = 10 * row, edges[row - 1][1] = 10 * row + 1, edges[row - 1][2] = row;
}

#endif
