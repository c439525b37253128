/* An ordinary libMeshb program: reads a mesh, reports on it, and saves a field on its vertices.
 * Usage: demo MESH SOLUTION */

#include <libmeshb7.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static const struct {
    int keyword;
    const char *name;
} kinds[] = {{GmfEdges, "edges"},
             {GmfTriangles, "triangles"},
             {GmfQuadrilaterals, "quadrilaterals"},
             {GmfTetrahedra, "tetrahedra"},
             {GmfPyramids, "pyramids"},
             {GmfPrisms, "prisms"},
             {GmfHexahedra, "hexahedra"},
             {GmfTrianglesP2, "quadratic triangles"},
             {GmfTetrahedraP2, "quadratic tetrahedra"},
             {GmfQuadrilateralsQ3, "cubic quadrilaterals"},
             {GmfBoundaryPolygonHeaders, "polygons"},
             {GmfPolyhedraHeaders, "polyhedra"}};

static void report_elements(int64_t mesh) {
    for (size_t kind = 0; kind < sizeof kinds / sizeof *kinds; kind++) {
        const int64_t count = GmfStatKwd(mesh, kinds[kind].keyword);
        if (count) printf("%10lld %s\n", (long long)count, kinds[kind].name);
    }
}

/* Three coordinates for each vertex, of which the third stays 0 in a flat mesh. */
typedef double point[3];

static point *read_points(int64_t mesh, int dimension, int64_t count) {
    point *points = calloc(count, sizeof *points);
    if (!points) return NULL;

    /* The range of lines, counted from 1, and no map and no callback. Then each group of columns,
     * with its address in the first line and in the last. All references go to one variable. */
    int reference;
    if (!GmfGetBlock(mesh, GmfVertices, 1, count, 0, NULL, NULL, GmfDoubleVec, dimension, points[0],
                     points[count - 1], GmfInt, &reference, &reference)) {
        free(points);
        return NULL;
    }
    return points;
}

static int write_distances(const char *path, int dimension, point *points, int64_t count) {
    enum { VERSION = 2, FIELD_COUNT = 1 };
    int fields[FIELD_COUNT] = {GmfSca};

    const int64_t solution = GmfOpenMesh(path, GmfWrite, VERSION, dimension);
    if (!solution) return 0;

    GmfSetKwd(solution, GmfSolAtVertices, count, FIELD_COUNT, fields);
    for (int64_t vertex = 0; vertex < count; vertex++) {
        double distance = hypot(hypot(points[vertex][0], points[vertex][1]), points[vertex][2]);
        GmfSetLin(solution, GmfSolAtVertices, &distance);
    }

    /* A failed write makes the close fail. The library has then printed the cause. */
    return GmfCloseMesh(solution);
}

int main(int count, char **arguments) {
    if (count != 3) {
        fputs("usage: demo MESH SOLUTION\n", stderr);
        return 2;
    }
    const char *mesh_path = arguments[1];
    const char *solution_path = arguments[2];

    int version;
    int dimension;
    const int64_t mesh = GmfOpenMesh(mesh_path, GmfRead, &version, &dimension);
    if (!mesh) {
        fprintf(stderr, "cannot read %s\n", mesh_path);
        return 1;
    }

    const int64_t vertex_count = GmfStatKwd(mesh, GmfVertices);
    printf("%s: version %d, dimension %d\n", mesh_path, version, dimension);
    printf("%10lld vertices\n", (long long)vertex_count);
    report_elements(mesh);
    if (vertex_count == 0) return GmfCloseMesh(mesh) ? 0 : 1;

    point *points = read_points(mesh, dimension, vertex_count);
    GmfCloseMesh(mesh);
    if (!points) return 1;

    const int is_saved = write_distances(solution_path, dimension, points, vertex_count);
    free(points);
    if (!is_saved) return 1;

    printf("wrote each vertex's distance from the origin to %s\n", solution_path);
    return 0;
}
