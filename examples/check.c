/* Checks a solver's own arrays before the first step, and renumbers them for the cache. */

#include <meshport_mesh.h>
#include <stdio.h>

enum { VERTICES = 6, TRIANGLES = 4, DIMENSION = 2, CORNERS = 3, REFERENCE = 1, BASE = 0 };

/* A strip of two squares, whose vertices are in no useful order. */
static const double points[VERTICES][DIMENSION] = {{0, 0}, {2, 1}, {1, 0}, {0, 1}, {2, 0}, {1, 1}};
static const int32_t triangles[TRIANGLES][CORNERS] = {{2, 4, 1}, {0, 2, 5}, {2, 1, 5}, {0, 5, 3}};

static int print_renumbered(int64_t mesh) {
    /* For each new place, the number that the vertex or the cell has now. */
    int32_t old_vertex[VERTICES];
    int32_t old_triangle[TRIANGLES];

    if (!MeshportMeshGetOrder(mesh, MeshportOrderRcm, MeshportVertices, BASE, MeshportInt32,
                              old_vertex, VERTICES))
        return 0;
    if (!MeshportMeshGetOrder(mesh, MeshportOrderRcm, MeshportTriangles, BASE, MeshportInt32,
                              old_triangle, TRIANGLES))
        return 0;

    /* An index is followed the other way. */
    int32_t new_vertex[VERTICES];
    for (int place = 0; place < VERTICES; place++) new_vertex[old_vertex[place]] = place;

    for (int place = 0; place < TRIANGLES; place++) {
        const int32_t *corners = triangles[old_triangle[place]];
        printf("%d %d %d\n", new_vertex[corners[0]], new_vertex[corners[1]],
               new_vertex[corners[2]]);
    }
    return 1;
}

int main(void) {
    /* Each count is followed by the array's type, address and capacity in values. */
    const int64_t mesh =
        MeshportMeshCreate(DIMENSION, VERTICES, MeshportDouble, points, VERTICES * DIMENSION);
    if (!mesh) return 1;

    const int is_added = MeshportMeshAddCells(mesh, MeshportTriangles, REFERENCE, BASE, TRIANGLES,
                                              MeshportInt32, triangles, TRIANGLES * CORNERS);

    /* If a cell is inverted, flat or there twice, the library prints which one. */
    const int is_done = is_added && MeshportMeshCheck(mesh) && print_renumbered(mesh);

    MeshportMeshClose(mesh);
    return is_done ? 0 : 1;
}
