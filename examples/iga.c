/* Builds one bilinear element in patch.iga, and evaluates its middle. */

#include <meshport_iga.h>
#include <stdio.h>

static int write_patch(const char *path) {
    /* An order counts coefficients, so a linear function has the order 2. */
    enum { POINTS = 4, POINT_SIZE = 4, ORDER = 2, IS_EXPLICIT = 0 };

    /* Homogeneous control points: three coordinates and a weight. */
    const double points[POINTS][POINT_SIZE] = {
        {0, 0, 0, 1}, {2, 0, 0, 1}, {0, 2, 0, 1}, {2, 2, 4, 1}};

    /* Each point's basis function: its Bernstein coefficients along s, and then along t. */
    const double pieces[POINTS][2 * ORDER] = {
        {1, 0, 1, 0}, {0, 1, 1, 0}, {1, 0, 0, 1}, {0, 1, 0, 1}};

    const int64_t file = IgaCreate(path);
    if (!file) return 0;

    /* An array is its type, its address and its capacity in values. */
    IgaAddSurface(file, "tspline-g0", POINTS, MeshportDouble, points, POINTS * POINT_SIZE);
    for (int point = 0; point < POINTS; point++) {
        IgaAddPiece(file, point, ORDER, ORDER, IS_EXPLICIT, MeshportDouble, pieces[point],
                    2 * ORDER);
    }

    /* The defaults: one edge on each side, no neighbours, and knot intervals of 1. */
    IgaEndElement(file, NULL, NULL, NULL, 0);

    /* A failed write makes the close fail. The library has then printed the cause. */
    return IgaClose(file);
}

static int print_middle(int64_t file) {
    enum { SURFACE = 0, ELEMENT = 0 };
    const double s = 0.5;
    const double t = 0.5;

    /* The point, its derivative along s, and its derivative along t. */
    double found[3][3];
    if (!IgaEvaluate(file, SURFACE, ELEMENT, s, t, MeshportDouble, found, 3 * 3)) return 0;

    printf("middle %g %g %g\n", found[0][0], found[0][1], found[0][2]);
    return 1;
}

int main(void) {
    if (!write_patch("patch.iga")) return 1;

    const int64_t file = IgaOpen("patch.iga");
    if (!file) return 1;

    const int is_read = print_middle(file);
    IgaClose(file);
    return is_read ? 0 : 1;
}
