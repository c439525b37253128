/* Writes a mesh and reads it back under the environment's locale. Usage: locale FILE */

#include <locale.h>

#include "meshes.h"

int main(int count, char **arguments) {
    double points[4][3] = {{1.5, 0, 0}, {0, 1.5, 0}, {0, 0, 0}, {0, 0, -2.5e-7}}, found[4][3];
    int reference = 0;
    CHECK(count == 2 && setlocale(LC_ALL, ""));
    int64_t file = create(arguments[1], 2);
    GmfSetKwd(file, GmfVertices, 4);
    for (int at = 0; at < 4; at++)
        GmfSetLin(file, GmfVertices, points[at][0], points[at][1], points[at][2], 0);
    GmfSetKwd(file, GmfTetrahedra, 1);
    CHECK(GmfSetLin(file, GmfTetrahedra, 1, 2, 3, 4, 0) && GmfCloseMesh(file));

    file = reopen(arguments[1]);
    CHECK(GmfGetBlock(file, GmfVertices, 1, 4, 0, NULL, NULL, GmfDoubleVec, 3, found[0], found[3],
                      GmfInt, &reference, &reference));
    CHECK(!memcmp(points, found, sizeof found) && GmfCloseMesh(file));
    printf("%g\n", found[0][0]);
    return 0;
}
