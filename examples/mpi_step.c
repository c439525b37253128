/* One step of a parallel solver: reads tetrahedra, sums their volume, and saves how many meet at
 * each vertex. Usage: mpirun -n 4 mpi_step MESH SOLUTION.solb [partitions] */

#include <libmeshb8.h>
#include <math.h>
#include <meshport_mpi.h>
#include <meshport_msh.h>
#include <stdio.h>
#include <stdlib.h>

static double volume_of(const int nodes[4], double (*points)[3]) {
    double sides[3][3], sum = 0;
    for (int at = 0; at < 9; at++)
        sides[at / 3][at % 3] =
            points[nodes[at / 3 + 1] - 1][at % 3] - points[nodes[0] - 1][at % 3];
    for (int x = 0, y = 1, z = 2; x < 3; x++, y = z, z = x - 1)
        sum += sides[0][x] * (sides[1][y] * sides[2][z] - sides[1][z] * sides[2][y]);
    return fabs(sum) / 6;
}

int main(int count, char **arguments) {
    const int keyword = GmfTetrahedra, type = MshTetrahedron, scalar = GmfSca;
    int rank;
    MPI_Init(&count, &arguments);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    int64_t mesh = count < 3   ? 0
                   : count > 3 ? MeshportMpiReadPartitions(MPI_COMM_WORLD, arguments[1], 1, &type)
                               : MeshportMpiRead(MPI_COMM_WORLD, arguments[1], 1, &keyword);
    if (!mesh) return MPI_Finalize(), 1;

    int64_t vertices, elements, ghosts;
    MeshportMpiStat(mesh, MeshportMpiVertices, &vertices, NULL, NULL);
    MeshportMpiStat(mesh, 0, &elements, &ghosts, NULL);
    double (*points)[3] = calloc(vertices + 1, sizeof *points), volume = 0;
    double *valences = calloc(vertices + 1, sizeof *valences);
    int (*nodes)[4] = calloc(elements + 1, sizeof *nodes);
    MeshportMpiGet(mesh, MeshportMpiVertices, MeshportMpiValues, MeshportDouble, points,
                   3 * vertices);
    MeshportMpiGet(mesh, 0, MeshportMpiValues, MeshportInt32, nodes, 4 * elements);
    for (int64_t element = 0; element < elements - ghosts; element++) {
        volume += volume_of(nodes[element], points);
        for (int node = 0; node < 4; node++) valences[nodes[element][node] - 1]++;
    }
    MPI_Allreduce(MPI_IN_PLACE, &volume, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    MeshportMpiSum(mesh, 1, valences, vertices);

    int64_t file = MeshportMpiCreate(MPI_COMM_WORLD, arguments[2], 3, 3);
    if (file) MeshportMpiWriteAtVertices(file, mesh, 1, &scalar, valences, vertices);
    const int is_saved = file && MeshportMpiClose(file);
    if (rank == 0) printf("volume %.10g\n", volume);
    MeshportMpiClose(mesh);
    free(points), free(valences), free(nodes);
    return MPI_Finalize(), !is_saved;
}
