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

int main(int count, char **arguments) {
    int version, dimension, reference, scalar = GmfSca;
    if (count != 3) return fputs("usage: demo MESH SOLUTION\n", stderr), 2;
    int64_t mesh = GmfOpenMesh(arguments[1], GmfRead, &version, &dimension);
    if (!mesh) return fprintf(stderr, "cannot read %s\n", arguments[1]), 1;

    int64_t vertices = GmfStatKwd(mesh, GmfVertices);
    printf("%s: version %d, dimension %d\n", arguments[1], version, dimension);
    printf("%10lld vertices\n", (long long)vertices);
    for (size_t kind = 0; kind < sizeof kinds / sizeof *kinds; kind++) {
        int64_t elements = GmfStatKwd(mesh, kinds[kind].keyword);
        if (elements) printf("%10lld %s\n", (long long)elements, kinds[kind].name);
    }
    if (!vertices) return !GmfCloseMesh(mesh);

    double (*points)[3] = calloc(vertices, sizeof *points);
    if (!points ||
        !GmfGetBlock(mesh, GmfVertices, 1, vertices, 0, NULL, NULL, GmfDoubleVec, dimension,
                     points[0], points[vertices - 1], GmfInt, &reference, &reference))
        return 1;
    GmfCloseMesh(mesh);

    int64_t solution = GmfOpenMesh(arguments[2], GmfWrite, 2, dimension);
    GmfSetKwd(solution, GmfSolAtVertices, vertices, 1, &scalar);
    for (int64_t vertex = 0; vertex < vertices; vertex++) {
        double distance = hypot(hypot(points[vertex][0], points[vertex][1]), points[vertex][2]);
        GmfSetLin(solution, GmfSolAtVertices, &distance);
    }
    free(points);
    if (!GmfCloseMesh(solution)) return 1;
    printf("wrote each vertex's distance from the origin to %s\n", arguments[2]);
    return 0;
}
