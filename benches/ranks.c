/* Reads a mesh on all ranks and partitions it. It prints the seconds of the slowest rank, the most
 * megabytes that any reads and that any needs, the extra copies of vertices in percent, and the
 * percent by which the largest part is above the mean.
 * Usage: ranks PATH slices|bisection|graph */

#include <libmeshb8.h>
#include <meshport_mpi.h>

#include "measure.h"

enum { SECONDS, READ, MEMORY, COPIES, EXCESS, FIGURES };

static const char *path;
static const char *method;
static int64_t mesh;

static double megabytes_read(void) {
    double bytes;
    FILE *counters = fopen("/proc/self/io", "r");
    REQUIRE(counters && fscanf(counters, "rchar: %lf", &bytes) == 1 && fclose(counters) == 0);
    return bytes / 1e6;
}

static void distribute(void) {
    const int keywords[] = {GmfTetrahedra, GmfTriangles};
    mesh = MeshportMpiRead(MPI_COMM_WORLD, path, 2, keywords);
    REQUIRE(mesh);

    if (!strcmp(method, "bisection")) REQUIRE(MeshportMpiPartition(mesh, MeshportMpiByBisection));
    if (!strcmp(method, "graph")) REQUIRE(MeshportMpiPartition(mesh, MeshportMpiByGraph));
}

static double sum_of(double value) {
    MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    return value;
}

int main(int count, char **arguments) {
    int rank;
    int size;
    MPI_Init(&count, &arguments);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    path = arguments[1];
    method = arguments[2];

    MPI_Barrier(MPI_COMM_WORLD);
    double figures[FIGURES] = {[SECONDS] = -now(), [READ] = -megabytes_read()};
    figures[MEMORY] = extra_memory(distribute);
    figures[SECONDS] += now();
    figures[READ] += megabytes_read();

    int64_t vertices, ghosts, cells;
    MeshportMpiStat(mesh, MeshportMpiVertices, &vertices, &ghosts, NULL);
    MeshportMpiStat(mesh, 0, &cells, NULL, NULL);
    figures[COPIES] = 100 * sum_of(ghosts) / sum_of(vertices - ghosts);
    figures[EXCESS] = 100 * (cells * size / sum_of(cells) - 1);

    MPI_Allreduce(MPI_IN_PLACE, figures, FIGURES, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    for (int at = 0; at < FIGURES && rank == 0; at++) printf("%.9g\n", figures[at]);

    REQUIRE(MeshportMpiClose(mesh));
    return MPI_Finalize();
}
