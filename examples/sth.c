/* Writes one tetrahedron to one.sth, and looks at it through a memory map. */

#include <meshport_sth.h>
#include <stdio.h>

int main(void) {
    const float points[4][3] = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 2}};
    const int32_t cell[4] = {0, 1, 2, 3};
    int64_t file = SthCreate("one.sth", 4, 1, 3, 4, 0);
    SthSetVertices(file, 0, 4, MeshportFloat, points, 12);
    SthSetCells(file, 0, 1, MeshportInt32, cell, 4);
    if (!SthClose(file)) return 1;

    file = SthOpen("one.sth");
    if (!SthValidate(file)) return 1;
    const double *vertices = SthMapVertices(file);
    const uint64_t *cells = SthMapCells(file);
    printf("height %g\n", vertices[3 * cells[3] + 2]);
    return !SthClose(file);
}
