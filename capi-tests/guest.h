/* What the tests of a solver's process share: one mesh, which every format can hold. */

#ifndef GUEST_H
#define GUEST_H

#include <meshport.h>

#include "meshes.h"

/* Enough for several threads in a text file. */
enum { MANY_ROWS = 150000 };

/* Begins a mesh, with a keyword that is complete. */
static inline int64_t begin_mesh(const char *path) {
    const int64_t file = create(path, 2);
    CHECK(GmfSetKwd(file, GmfVertices, 4));
    for (int row = 0; row < 4; row++) {
        const double x = row == 1;
        const double y = row == 2;
        const double z = row == 3;
        CHECK(GmfSetLin(file, GmfVertices, x, y, z, 0));
    }
    return file;
}

static inline void end_mesh(int64_t file) {
    CHECK(GmfSetKwd(file, GmfTetrahedra, 1));
    CHECK(GmfSetLin(file, GmfTetrahedra, 1, 2, 3, 4, 0));
    CHECK(GmfCloseMesh(file));
}

/* Moves tetrahedra of five columns in one block call. */
#define TETRAHEDRA_BLOCK(call, file, rows, cells)                                                  \
    call(file, GmfTetrahedra, (int64_t)1, (int64_t)(rows), 0, NULL, NULL, GmfIntVec, 5,            \
         (cells)[0], (cells)[(rows)-1])

static inline int (*many_tetrahedra(void))[5] {
    int(*cells)[5] = calloc(MANY_ROWS, sizeof *cells);
    CHECK(cells);
    for (int row = 0; row < MANY_ROWS; row++)
        for (int corner = 0; corner < 4; corner++) cells[row][corner] = 1 + (row + corner) % 4;
    return cells;
}

static inline void write_many(const char *path) {
    int(*cells)[5] = many_tetrahedra();
    const int64_t file = begin_mesh(path);

    CHECK(GmfSetKwd(file, GmfTetrahedra, MANY_ROWS));
    CHECK(TETRAHEDRA_BLOCK(GmfSetBlock, file, MANY_ROWS, cells));
    CHECK(GmfCloseMesh(file));
    free(cells);
}

static inline void check_many(const char *path) {
    int(*expected)[5] = many_tetrahedra();
    int(*cells)[5] = calloc(MANY_ROWS, sizeof *cells);
    const int64_t file = reopen(path);

    CHECK(TETRAHEDRA_BLOCK(GmfGetBlock, file, MANY_ROWS, cells));
    for (int row = 0; row < MANY_ROWS; row++)
        CHECK(!memcmp(cells[row], expected[row], 4 * sizeof(int)));

    CHECK(GmfCloseMesh(file));
    free(cells);
    free(expected);
}

#endif
