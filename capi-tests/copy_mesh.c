/* A libMeshb program that copies vertices and triangles by line, and tetrahedra by block.
 * Usage: copy_mesh INPUT OUTPUT */

#include <libmeshb7.h>

#include "check.h"

int main(int count, char **arguments) {
    int version, dimension, nodes[4];
    double point[3];
    CHECK(count == 3);
    int64_t input = GmfOpenMesh(arguments[1], GmfRead, &version, &dimension);
    int64_t output = input ? GmfOpenMesh(arguments[2], GmfWrite, 2, 3) : 0;
    if (!output) return 2;
    int64_t lines = GmfStatKwd(input, GmfVertices);
    GmfGotoKwd(input, GmfVertices), GmfSetKwd(output, GmfVertices, lines);
    while (lines-- && GmfGetLin(input, GmfVertices, point, point + 1, point + 2, nodes))
        GmfSetLin(output, GmfVertices, point[0], point[1], point[2], nodes[0]);
    lines = GmfStatKwd(input, GmfTriangles);
    GmfGotoKwd(input, GmfTriangles), GmfSetKwd(output, GmfTriangles, lines);
    while (lines-- && GmfGetLin(input, GmfTriangles, nodes, nodes + 1, nodes + 2, nodes + 3))
        GmfSetLin(output, GmfTriangles, nodes[0], nodes[1], nodes[2], nodes[3]);
    lines = GmfStatKwd(input, GmfTetrahedra);
    int (*rows)[5] = calloc(lines + 1, sizeof *rows);
    if (lines && GmfSetKwd(output, GmfTetrahedra, lines) &&
        GmfGetBlock(input, GmfTetrahedra, 1, lines, 0, NULL, NULL, GmfIntVec, 5, rows,
                    rows + lines - 1))
        GmfSetBlock(output, GmfTetrahedra, 1, lines, 0, NULL, NULL, GmfIntVec, 5, rows,
                    rows + lines - 1);
    free(rows);
    GmfCloseMesh(input);
    return !GmfCloseMesh(output);
}
