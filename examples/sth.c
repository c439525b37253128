/* Writes one tetrahedron to one.sth, and looks at it through a memory map. */

#include <meshport_sth.h>
#include <stdio.h>

enum { VERTICES = 4, CELLS = 1, DIMENSION = 3, CELL_SIZE = 4, DEFAULT_PAGE_SIZE = 0 };

static int write_tetrahedron(const char *path) {
    const float points[VERTICES][DIMENSION] = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 2}};
    const int32_t cells[CELLS][CELL_SIZE] = {{0, 1, 2, 3}};

    const int64_t file = SthCreate(path, VERTICES, CELLS, DIMENSION, CELL_SIZE, DEFAULT_PAGE_SIZE);
    if (!file) return 0;

    /* The first row and the count, then the array's type, address and capacity in values. */
    SthSetVertices(file, 0, VERTICES, MeshportFloat, points, VERTICES * DIMENSION);
    SthSetCells(file, 0, CELLS, MeshportInt32, cells, CELLS * CELL_SIZE);

    /* A failed write makes the close fail. The library has then printed the cause. */
    return SthClose(file);
}

static int print_height(int64_t file) {
    /* A map shows the file's own bytes, so the indices are checked before any is followed. */
    if (!SthValidate(file)) return 0;

    /* Both arrays last until the close. */
    const double *vertices = SthMapVertices(file);
    const uint64_t *cells = SthMapCells(file);
    if (!vertices || !cells) return 0;

    const double *apex = &vertices[DIMENSION * cells[3]];
    printf("height %g\n", apex[2]);
    return 1;
}

int main(void) {
    if (!write_tetrahedron("one.sth")) return 1;

    const int64_t file = SthOpen("one.sth");
    if (!file) return 1;

    const int is_read = print_height(file);
    SthClose(file);
    return is_read ? 0 : 1;
}
