/* Writes or reads the cube through libMeshb's calls, in the format of a name. It prints the median
 * seconds from open to close, those of bare I/O on as many bytes, and the megabytes that it took.
 * `save` writes a mesh of meshport_mesh.h, which is in memory as a grid of VTK's is.
 * Usage: gmf_calls write|read|save PATH SIDE */

#include <libmeshb8.h>
#include <meshport_mesh.h>

#include "measure.h"

enum { ROUNDS = 5, VERSION = 3, DIMENSION = 3 };

static const char *path;
static struct mesh mesh;
static int64_t held;

typedef int (*block_call)(int64_t, int, int64_t, int64_t, int, void *, void *, ...);

static void move_vertices(int64_t file, block_call move) {
    const int64_t last = mesh.vertices - 1;
    REQUIRE(move(file, GmfVertices, 1, mesh.vertices, 0, NULL, NULL, GmfDoubleVec, 3,
                 mesh.points[0], mesh.points[last], GmfInt, &mesh.vertex_references[0],
                 &mesh.vertex_references[last]));
}

static void move_tetrahedra(int64_t file, block_call move) {
    const int64_t last = mesh.tetrahedra - 1;
    REQUIRE(move(file, GmfTetrahedra, 1, mesh.tetrahedra, 0, NULL, NULL, GmfIntVec, 4,
                 mesh.nodes[0], mesh.nodes[last], GmfInt, &mesh.references[0],
                 &mesh.references[last]));
}

static void write_cube(void) {
    const int64_t file = GmfOpenMesh(path, GmfWrite, VERSION, DIMENSION);

    GmfSetKwd(file, GmfVertices, mesh.vertices);
    move_vertices(file, GmfSetBlock);
    GmfSetKwd(file, GmfTetrahedra, mesh.tetrahedra);
    move_tetrahedra(file, GmfSetBlock);
    REQUIRE(GmfCloseMesh(file));
}

static void read_cube(void) {
    int version, dimension;
    const int64_t file = GmfOpenMesh(path, GmfRead, &version, &dimension);

    move_vertices(file, GmfGetBlock);
    move_tetrahedra(file, GmfGetBlock);
    REQUIRE(GmfCloseMesh(file));
}

static void hold_cube(void) {
    enum { REFERENCE = 1, BASE = 1 };

    held = MeshportMeshCreate(DIMENSION, mesh.vertices, MeshportDouble, mesh.points,
                              DIMENSION * mesh.vertices);
    REQUIRE(MeshportMeshAddCells(held, MeshportTetrahedra, REFERENCE, BASE, mesh.tetrahedra,
                                 MeshportInt32, mesh.nodes, 4 * mesh.tetrahedra));
}

static void save_cube(void) {
    REQUIRE(MeshportMeshWrite(held, path));
}

int main(int count, char **arguments) {
    REQUIRE(count == 4);
    const int writes = strcmp(arguments[1], "read") != 0;
    path = arguments[2];
    mesh = cube(atoi(arguments[3]));

    job run = writes ? write_cube : read_cube;
    if (strcmp(arguments[1], "save") == 0) {
        hold_cube();
        run = save_cube;
    }

    const double megabytes = extra_memory(run);
    const size_t size = size_of(path);
    char *bytes = touched(size);

    double ours[ROUNDS];
    double bare[ROUNDS];
    for (int round = 0; round < ROUNDS; round++) {
        if (writes) unlink(path);
        ours[round] = seconds(run);
        bare[round] = bare_seconds(writes ? "bare" : path, writes, bytes, size);
    }

    printf("%.9g %.9g %.9g\n", median(ours, ROUNDS), median(bare, ROUNDS), megabytes);
    return 0;
}
