/* Prints the most bytes that any rank reads, and the most megabytes that any needs, to get its
 * part of a mesh. With a side, it makes that mesh instead.
 * Usage: ranks PATH, or ranks PATH SIDE IS_SHUFFLED */

#include <libmeshb8.h>
#include <meshport_mpi.h>

#include "measure.h"

static const char *path;

static void make_mesh(int side, int is_shuffled) {
    struct mesh mesh = cube(side);
    int *numbers = touched(mesh.vertices * sizeof *numbers);
    for (int at = 0; at < mesh.vertices; at++) {
        const int other = is_shuffled ? lrand48() % (at + 1) : at;
        numbers[at] = numbers[other], numbers[other] = at + 1;
    }
    for (int64_t at = 0; at < mesh.tetrahedra; at++) {
        int row[4], *other = mesh.nodes[is_shuffled ? lrand48() % (at + 1) : at];
        for (int node = 0; node < 4; node++) row[node] = numbers[mesh.nodes[at][node] - 1];
        memmove(mesh.nodes[at], other, sizeof row), memcpy(other, row, sizeof row);
    }
    const int64_t file = GmfOpenMesh(path, GmfWrite, 3, 3);
    GmfSetKwd(file, GmfVertices, mesh.vertices);
    MeshportSetLines(file, GmfVertices, 1, mesh.vertices, MeshportDouble, mesh.points,
                     3 * mesh.vertices, NULL);
    GmfSetKwd(file, GmfTetrahedra, mesh.tetrahedra);
    MeshportSetLines(file, GmfTetrahedra, 1, mesh.tetrahedra, MeshportInt32, mesh.nodes,
                     4 * mesh.tetrahedra, NULL);
    REQUIRE(GmfCloseMesh(file));
}

static double megabytes_read(void) {
    double bytes;
    FILE *counters = fopen("/proc/self/io", "r");
    REQUIRE(counters && fscanf(counters, "rchar: %lf", &bytes) == 1 && fclose(counters) == 0);
    return bytes / 1e6;
}

static void read_part(void) {
    const int keyword = GmfTetrahedra;
    REQUIRE(MeshportMpiClose(MeshportMpiRead(MPI_COMM_WORLD, path, 1, &keyword)));
}

int main(int count, char **arguments) {
    int rank;
    path = arguments[1];
    if (count == 4) return make_mesh(atoi(arguments[2]), atoi(arguments[3])), 0;
    MPI_Init(&count, &arguments);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    double figures[2] = {-megabytes_read(), 0};
    figures[1] = extra_memory(read_part), figures[0] += megabytes_read();
    MPI_Allreduce(MPI_IN_PLACE, figures, 2, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    if (rank == 0) printf("%.9g %.9g\n", figures[0], figures[1]);
    return MPI_Finalize();
}
