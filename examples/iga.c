/* Builds one bilinear element in patch.iga, and evaluates its middle. */

#include <meshport_iga.h>
#include <stdio.h>

int main(void) {
    const double points[4][4] = {{0, 0, 0, 1}, {2, 0, 0, 1}, {0, 2, 0, 1}, {2, 2, 4, 1}};
    int64_t file = IgaCreate("patch.iga");
    IgaAddSurface(file, "tspline-g0", 4, MeshportDouble, points, 16);
    for (int point = 0; point < 4; point++) {
        const double s_then_t[4] = {1 - point % 2, point % 2, 1 - point / 2, point / 2};
        IgaAddPiece(file, point, 2, 2, 0, MeshportDouble, s_then_t, 4);
    }
    IgaEndElement(file, NULL, NULL, NULL, 0);
    if (!IgaClose(file)) return 1;

    double found[3][3];
    file = IgaOpen("patch.iga");
    if (!IgaEvaluate(file, 0, 0, 0.5, 0.5, MeshportDouble, found, 9)) return 1;
    printf("middle %g %g %g\n", found[0][0], found[0][1], found[0][2]);
    return !IgaClose(file);
}
