/* Prints the median seconds of a simple assembly loop over a mesh's tetrahedra: each gathers its
 * corners, and adds its volume to a row of sums at each. Usage: assemble PATH */

#include <libmeshb8.h>
#include <meshport.h>

#include "measure.h"

/* The sums at a vertex stand for the five unknowns of a flow solver. */
enum { ROUNDS = 9, UNKNOWNS = 5 };

static struct mesh mesh;
static double (*sums)[UNKNOWNS];

static void read_mesh(const char *path) {
    const int64_t file = GmfOpenMesh(path, GmfRead, NULL, NULL);
    mesh.vertices = GmfStatKwd(file, GmfVertices);
    mesh.tetrahedra = GmfStatKwd(file, GmfTetrahedra);

    mesh.points = touched(mesh.vertices * sizeof *mesh.points);
    mesh.nodes = touched(mesh.tetrahedra * sizeof *mesh.nodes);
    REQUIRE(MeshportGetLines(file, GmfVertices, 1, mesh.vertices, MeshportDouble, mesh.points,
                             3 * mesh.vertices, NULL));
    REQUIRE(MeshportGetLines(file, GmfTetrahedra, 1, mesh.tetrahedra, MeshportInt32, mesh.nodes,
                             4 * mesh.tetrahedra, NULL));
    REQUIRE(GmfCloseMesh(file));
}

static double volume_of(const int nodes[4]) {
    double edges[3][3];
    for (int edge = 0; edge < 3; edge++) {
        for (int axis = 0; axis < 3; axis++) {
            edges[edge][axis] =
                mesh.points[nodes[edge + 1] - 1][axis] - mesh.points[nodes[0] - 1][axis];
        }
    }

    const double *a = edges[0], *b = edges[1], *c = edges[2];
    return (a[0] * (b[1] * c[2] - b[2] * c[1]) + a[1] * (b[2] * c[0] - b[0] * c[2]) +
            a[2] * (b[0] * c[1] - b[1] * c[0])) /
           6;
}

static void assemble(void) {
    for (int64_t cell = 0; cell < mesh.tetrahedra; cell++) {
        const double volume = volume_of(mesh.nodes[cell]);

        for (int corner = 0; corner < 4; corner++) {
            double *row = sums[mesh.nodes[cell][corner] - 1];
            for (int unknown = 0; unknown < UNKNOWNS; unknown++) row[unknown] += volume;
        }
    }
}

int main(int count, char **arguments) {
    REQUIRE(count == 2);
    read_mesh(arguments[1]);
    sums = calloc(mesh.vertices, sizeof *sums);
    REQUIRE(sums);

    double times[ROUNDS];
    for (int round = 0; round < ROUNDS; round++) times[round] = seconds(assemble);

    REQUIRE(sums[0][0] > 0);
    printf("%.9g\n", median(times, ROUNDS));
    return 0;
}
