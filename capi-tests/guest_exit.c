/* Leaves a file of each format open for writing, with all that it has announced, and exits.
 * Usage: guest_exit STATUS */

#include <meshport_hybmesh.h>
#include <meshport_iga.h>
#include <meshport_msh.h>
#include <meshport_sth.h>

#include "guest.h"

int main(int count, char **arguments) {
    static const double points[4] = {0, 0, 0, 1};
    CHECK(count == 2);

    begin_mesh("a.mesh");
    begin_mesh("a.meshb");
    begin_mesh("as_gmf.msh");

    CHECK(MshAddNodes(MshCreate("a.msh", 41, 1), 3, 1, MeshportDouble, points, 3));
    CHECK(SthSetVertices(SthCreate("a.sth", 1, 0, 3, 4, 0), 0, 1, MeshportDouble, points, 3));
    CHECK(IgaAddSurface(IgaCreate("a.iga"), "tspline-g0", 1, MeshportDouble, points, 4));

    const int64_t contour = HybCreate("a.hmc", 0);
    CHECK(HybAddObject(contour, HybContour2D, "points"));
    CHECK(HybSetArray(contour, HybCoordinates, 2, 2, NULL, MeshportDouble, points, 4));

    exit(atoi(arguments[1]));
}
