/* Makes a grid from its cells' vertices in square.hmg, and lists the cells that the file gives. */

#include <meshport_hybmesh.h>
#include <stdio.h>

int main(void) {
    const double points[4][2] = {{0, 0}, {1, 0}, {1, 1}, {0, 1}};
    int32_t cells[2][3] = {{0, 1, 2}, {3, 2, 0}}, inlet[2] = {0, 3};
    int64_t file = HybCreate("square.hmg", 0);
    HybAddObject(file, HybGrid2D, "square");
    HybSetArray(file, HybCoordinates, 4, 2, NULL, MeshportDouble, points, 8);
    HybSetArray(file, HybCellVertices, 2, 3, NULL, MeshportInt32, cells, 6);
    HybSetBoundary(file, 7, 1, 2, NULL, MeshportInt32, inlet, 2);
    if (!HybClose(file)) return 1;

    int grid;
    file = HybOpen("square.hmg");
    if (!HybFindObject(file, "square", HybGrid2D, &grid) ||
        !HybGetArray(file, grid, HybCellVertices, 0, 2, MeshportInt32, cells, 6))
        return 1;
    for (int cell = 0; cell < 2; cell++)
        printf("cell %d %d %d\n", cells[cell][0], cells[cell][1], cells[cell][2]);
    return !HybClose(file);
}
