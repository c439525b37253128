/* The corners and sides of each shape. GMF and MSH number corners alike. */

#include <meshport_mesh.h>

#include "mesh.h"

#define END(a) (1 << (a))
#define EDGE(a, b) (END(a) | END(b))
#define TRIANGLE(a, b, c) (EDGE(a, b) | END(c))
#define SQUARE(a, b, c, d) (EDGE(a, b) | EDGE(c, d))

/* clang-format off */
static const struct shape shapes[] = {
    {MeshportCorners, 0, 1, 0, {0}},
    {MeshportEdges, 1, 2, GmfSolAtEdges, {END(0), END(1)}},
    {MeshportTriangles, 2, 3, GmfSolAtTriangles, {EDGE(0, 1), EDGE(1, 2), EDGE(2, 0)}},
    {MeshportQuadrilaterals, 2, 4, GmfSolAtQuadrilaterals,
     {EDGE(0, 1), EDGE(1, 2), EDGE(2, 3), EDGE(3, 0)}},
    {MeshportTetrahedra, 3, 4, GmfSolAtTetrahedra,
     {TRIANGLE(0, 1, 2), TRIANGLE(0, 1, 3), TRIANGLE(0, 2, 3), TRIANGLE(1, 2, 3)}},
    {MeshportPyramids, 3, 5, GmfSolAtPyramids,
     {SQUARE(0, 1, 2, 3), TRIANGLE(0, 1, 4), TRIANGLE(1, 2, 4), TRIANGLE(2, 3, 4),
      TRIANGLE(3, 0, 4)}},
    {MeshportPrisms, 3, 6, GmfSolAtPrisms,
     {TRIANGLE(0, 1, 2), TRIANGLE(3, 4, 5), SQUARE(0, 1, 4, 3), SQUARE(1, 2, 5, 4),
      SQUARE(2, 0, 3, 5)}},
    {MeshportHexahedra, 3, 8, GmfSolAtHexahedra,
     {SQUARE(0, 1, 2, 3), SQUARE(4, 5, 6, 7), SQUARE(0, 1, 5, 4), SQUARE(1, 2, 6, 5),
      SQUARE(2, 3, 7, 6), SQUARE(3, 0, 4, 7)}},
};
/* clang-format on */

const struct shape *shape_of(int kind) {
    const int linear = kind ? MeshportLinearKind(kind) : 0;

    for (size_t at = 0; at < sizeof shapes / sizeof *shapes; at++) {
        if (shapes[at].kind == linear) return &shapes[at];
    }
    return NULL;
}

int is_contact(const struct shape *shape, enum contact contact, unsigned corners) {
    if (contact == ANY_CORNER) return corners != 0;
    if (contact == ALL_CORNERS) return corners == (1u << shape->corner_count) - 1;

    for (const unsigned char *side = shape->sides; *side; side++) {
        if ((corners & *side) == *side) return 1;
    }
    return 0;
}
