// The polyhedral helpers, from C++, on a square pyramid. With INT64 their integers are wide.

#include <libmeshb8.h>
#include <libmeshb8_helpers.h>

#include <vector>

#include "check.h"

int main() {
    write_text("case.mesh",
               "MeshVersionFormatted 2 Dimension 3\n"
               "BoundaryPolygonHeaders 2 1 7 5 8 BoundaryPolygonVertices 7 4 3 2 1 1 2 5\n"
               "InnerPolygonHeaders 2 1 0 4 0 InnerPolygonVertices 6 2 3 5 3 4 5\n"
               "PolyhedraHeaders 1 1 9 PolyhedraFaces 2 1 -2\n");
    int version, dimension;
    const int64_t file = GmfOpenMesh("case.mesh", GmfRead, &version, &dimension);
    PolMshSct *mesh = GmfAllocatePolyhedralStructure(file);
    CHECK(mesh && GmfReadBoundaryPolygons(mesh) && GmfReadPolyhedra(mesh) && GmfCloseMesh(file));
    CHECK(mesh->NmbBndHdr == 2 && mesh->BndHdrTab[2][1] == 8 && mesh->VolHdrTab[1][1] == 9);
    itg list[256], triangles[256][3], visible[256][3];
    const auto first = [&list](itg count) { return std::vector<itg>(list, list + count); };
    CHECK(first(GmfGetBoundaryPolygon(mesh, 2, list)) == std::vector<itg>({1, 2, 5}));
    CHECK(first(GmfGetInnerPolygon(mesh, -2, list)) == std::vector<itg>({5, 4, 3}));
    CHECK(first(GmfGetPolyhedron(mesh, 1, list)) == std::vector<itg>({1, -2}));
    CHECK(GmfTesselatePolygon(mesh, 1, triangles, visible) == 2 && triangles[1][2] == 1);
    CHECK(visible[0][0] && !visible[0][1] && GmfGetBoundaryPolygon(mesh, 3, list) == 0);
    GmfFreePolyghedralStructure(mesh);

    std::vector<int> near(20000), far(20000);
    for (int at = 0; at < 20000; at++) near[at] = 1 + at / 8, far[at] = 1 + at * 7919 % 1000003;
    CHECK(GmfEvaluateNumbering(5000, 4, &near[0], &near[19996]) > 80);
    CHECK(GmfEvaluateNumbering(5000, 4, &far[0], &far[19996]) < 10);
}
