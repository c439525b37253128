/* Makes a grid from its cells' vertices in square.hmg, and lists the cells that the file gives. */

#include <meshport_hybmesh.h>
#include <stdio.h>

enum { VERTICES = 4, DIMENSION = 2, CELLS = 2, CELL_SIZE = 3 };

static int write_square(const char *path) {
    enum { IS_BINARY = 0, INLET_TYPE = 7, INLET_EDGES = 1, EDGE_SIZE = 2 };
    const double points[VERTICES][DIMENSION] = {{0, 0}, {1, 0}, {1, 1}, {0, 1}};
    const int32_t cells[CELLS][CELL_SIZE] = {{0, 1, 2}, {3, 2, 0}};
    const int32_t inlet[INLET_EDGES][EDGE_SIZE] = {{0, 3}};

    const int64_t file = HybCreate(path, IS_BINARY);
    if (!file) return 0;
    HybAddObject(file, HybGrid2D, "square");

    /* The count and the width of the rows, which need no offsets since all are equally wide. Then
     * the array's type, address and capacity in values. The library works out the edges. */
    HybSetArray(file, HybCoordinates, VERTICES, DIMENSION, NULL, MeshportDouble, points,
                VERTICES * DIMENSION);
    HybSetArray(file, HybCellVertices, CELLS, CELL_SIZE, NULL, MeshportInt32, cells,
                CELLS * CELL_SIZE);
    HybSetBoundary(file, INLET_TYPE, INLET_EDGES, EDGE_SIZE, NULL, MeshportInt32, inlet,
                   INLET_EDGES * EDGE_SIZE);

    /* A failed write makes the close fail. The library has then printed the cause. */
    return HybClose(file);
}

static int print_cells(int64_t file) {
    int grid;
    if (!HybFindObject(file, "square", HybGrid2D, &grid)) return 0;

    /* The first row and the count, then the array. */
    int32_t cells[CELLS][CELL_SIZE];
    if (!HybGetArray(file, grid, HybCellVertices, 0, CELLS, MeshportInt32, cells,
                     CELLS * CELL_SIZE)) {
        return 0;
    }

    for (int cell = 0; cell < CELLS; cell++) {
        printf("cell %d %d %d\n", cells[cell][0], cells[cell][1], cells[cell][2]);
    }
    return 1;
}

int main(void) {
    if (!write_square("square.hmg")) return 1;

    const int64_t file = HybOpen("square.hmg");
    if (!file) return 1;

    const int is_read = print_cells(file);
    HybClose(file);
    return is_read ? 0 : 1;
}
