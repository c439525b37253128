/* Times one job on MSH, STH or HybMesh through the C API, from open to close, and prints its
 * median seconds. Usage: formats JOB PATH [ARGUMENT...]; run.py times the peers. */

#include <meshport_hybmesh.h>
#include <meshport_msh.h>
#include <meshport_sth.h>

#include "measure.h"

enum { ROUNDS = 5, RANGE = 1 << 16 };

static const char *path;
static struct mesh mesh;
static int version, is_binary;
static int64_t *wide_nodes;

static void write_msh(void) {
    const int64_t file = MshCreate(path, version, is_binary);
    MshAddNodes(file, 3, mesh.vertices, MeshportDouble, mesh.points, 3 * mesh.vertices);
    MshAddElements(file, MshTetrahedron, 1, mesh.tetrahedra, MeshportInt32, mesh.nodes,
                   4 * mesh.tetrahedra, mesh.references);
    REQUIRE(MshClose(file));
}

static void read_msh_in(int64_t step) {
    const int64_t file = MshOpen(path), nodes = MshCountNodes(file);
    const int64_t elements = MshCountElements(file, MshTetrahedron, MshAllGroups);
    REQUIRE(nodes == mesh.vertices && elements == mesh.tetrahedra);
    for (int64_t first = 0; first < nodes; first += step) {
        const int64_t count = nodes - first < step ? nodes - first : step;
        REQUIRE(MshGetNodes(file, first, count, MeshportDouble, mesh.points + first, 3 * count));
    }
    for (int64_t first = 0; first < elements; first += step) {
        const int64_t count = elements - first < step ? elements - first : step;
        REQUIRE(MshGetElements(file, MshTetrahedron, MshAllGroups, 1, first, count, MeshportInt32,
                               mesh.nodes + first, 4 * count));
        REQUIRE(MshGetReferences(file, MshTetrahedron, MshAllGroups, first, count, MeshportInt32,
                                 mesh.references + first, count));
    }
    REQUIRE(MshClose(file));
}

static void read_msh(void) {
    read_msh_in(mesh.tetrahedra);
}

static void read_msh_by_range(void) {
    read_msh_in(RANGE);
}

/* The same mesh with its node tags `gap` apart, and perhaps in a random order. */
static void write_tagged_msh(int64_t gap, int is_shuffled) {
    int64_t *tags = touched(mesh.tetrahedra * sizeof *tags);
    for (int64_t at = 0; at < mesh.vertices; at++) {
        const int64_t other = is_shuffled ? lrand48() % (at + 1) : at;
        tags[at] = tags[other], tags[other] = 1 + at * gap + lrand48() % gap;
    }
    for (int64_t at = 0; at < 4 * mesh.tetrahedra; at++)
        wide_nodes[at] = tags[mesh.nodes[at / 4][at % 4] - 1];
    const int64_t file = MshCreate(path, version, is_binary);
    MshAddNodeBlock(file, 3, 1, 0, mesh.vertices, tags, MeshportDouble, mesh.points,
                    3 * mesh.vertices);
    for (int64_t at = 0; at < mesh.tetrahedra; at++) tags[at] = at + 1;
    MshAddElementBlock(file, 1, MshTetrahedron, mesh.tetrahedra, tags, MeshportInt64, wide_nodes,
                       4 * mesh.tetrahedra);
    REQUIRE(MshClose(file));
}

static void write_sth(void) {
    const int64_t file = SthCreate(path, mesh.vertices, mesh.tetrahedra, 3, 4, 0);
    for (int64_t at = 0; at < 4 * mesh.tetrahedra; at++)
        wide_nodes[at] = mesh.nodes[at / 4][at % 4] - 1;
    SthSetVertices(file, 0, mesh.vertices, MeshportDouble, mesh.points, 3 * mesh.vertices);
    SthSetCells(file, 0, mesh.tetrahedra, MeshportInt64, wide_nodes, 4 * mesh.tetrahedra);
    REQUIRE(SthClose(file));
}

static void read_sth(void) {
    const int64_t file = SthOpen(path);
    REQUIRE(SthGetVertices(file, 0, mesh.vertices, MeshportDouble, mesh.points, 3 * mesh.vertices));
    REQUIRE(SthGetCells(file, 0, mesh.tetrahedra, MeshportInt64, wide_nodes, 4 * mesh.tetrahedra) &&
            SthClose(file));
}

/* A square of 1000 by 1000 quadrilaterals, in the cube's arrays. */
static void write_grid(void) {
    const int64_t file = HybCreate(path, 0), side = 1001, cells = 1000000;
    double *points = mesh.points[0];
    for (int64_t at = 0; at < 2 * side * side; at++)
        points[at] = ((at % 2 ? at / 2 / side : at / 2 % side) + 0.2 * drand48()) / side;
    for (int64_t cell = 0; cell < cells; cell++) {
        const int first = cell / 1000 * side + cell % 1000,
                  corners[4] = {first, first + 1, first + side + 1, first + side};
        memcpy(mesh.nodes[cell], corners, sizeof corners);
    }
    HybAddObject(file, HybGrid2D, "square");
    HybSetArray(file, HybCoordinates, side * side, 2, NULL, MeshportDouble, points,
                3 * mesh.vertices);
    HybSetArray(file, HybCellVertices, cells, 4, NULL, MeshportInt32, mesh.nodes,
                4 * mesh.tetrahedra);
    REQUIRE(HybClose(file));
}

static void read_grid(void) {
    const int64_t file = HybOpen(path), edges = HybCount(file, 0, HybEdges);
    REQUIRE(HybGetArray(file, 0, HybCoordinates, 0, HybCount(file, 0, HybVertices), MeshportDouble,
                        mesh.points, 3 * mesh.vertices));
    REQUIRE(HybGetArray(file, 0, HybEdgeVertices, 0, edges, MeshportInt32, mesh.nodes, 2 * edges));
    REQUIRE(HybGetArray(file, 0, HybNeighbours, 0, edges, MeshportInt32, mesh.nodes + edges / 2,
                        2 * edges) &&
            HybClose(file));
}

/* A write starts without a previous file, as the peer's does. */
static double time_job(job run, int writes) {
    double times[ROUNDS];
    for (int round = 0; round < ROUNDS; round++) {
        if (writes) unlink(path);
        times[round] = seconds(run);
    }
    return median(times, ROUNDS);
}

int main(int count, char **arguments) {
    REQUIRE(count >= 4);
    const char *name = arguments[1];
    path = arguments[2], mesh = cube(atoi(arguments[3]));
    wide_nodes = touched(4 * mesh.tetrahedra * sizeof *wide_nodes);
    if (count > 5) version = atoi(arguments[4]), is_binary = atoi(arguments[5]);
    if (!strcmp(name, "write")) printf("%.9g\n", time_job(write_msh, 1));
    if (!strcmp(name, "tags")) write_tagged_msh(atoll(arguments[6]), atoi(arguments[7]));
    if (!strcmp(name, "memory")) printf("%.9g\n", extra_memory(read_msh_by_range));
    if (!strcmp(name, "read") || !strcmp(name, "tags")) printf("%.9g\n", time_job(read_msh, 0));
    if (!strcmp(name, "grid")) write_grid(), printf("%.9g\n", time_job(read_grid, 0));
    if (!strcmp(name, "sth")) {
        double ours[ROUNDS], bare[ROUNDS];
        write_sth();
        char *bytes = touched(size_of(path));
        for (int round = 0; round < ROUNDS; round++)
            ours[round] = seconds(read_sth),
            bare[round] = bare_seconds(path, 0, bytes, size_of(path));
        printf("%.9g %.9g\n", median(ours, ROUNDS), median(bare, ROUNDS));
    }
    return 0;
}
