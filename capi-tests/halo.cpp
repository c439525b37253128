// The MPI layer from C++: counts the cells round each vertex in two ways, which must agree.

#include <libmeshb8.h>
#include <meshport_mpi.h>

#include <vector>

#include "check.h"

int main(int count, char **words) {
    MPI_Init(&count, &words);

    const int keyword = GmfTetrahedra;
    const int64_t mesh = MeshportMpiRead(MPI_COMM_WORLD, words[1], 1, &keyword);
    CHECK(MeshportMpiPartition(mesh, MeshportMpiByBisection));
    CHECK(MeshportMpiAddHalo(mesh, MeshportMpiSharedVertex, 1));

    int64_t vertices, cells, ghosts;
    CHECK(MeshportMpiStat(mesh, MeshportMpiVertices, &vertices, nullptr, nullptr));
    CHECK(MeshportMpiStat(mesh, 0, &cells, &ghosts, nullptr) && ghosts > 0);

    std::vector<int32_t> nodes(4 * cells);
    CHECK(MeshportMpiGet(mesh, 0, MeshportMpiValues, MeshportInt32, nodes.data(), 4 * cells));

    std::vector<double> of_own(vertices), of_all(vertices);
    for (int64_t node = 0; node < 4 * cells; node++) {
        of_all[nodes[node] - 1]++;
        of_own[nodes[node] - 1] += node < 4 * (cells - ghosts);
    }

    CHECK(MeshportMpiSum(mesh, 1, of_own.data(), vertices));
    CHECK(
        MeshportMpiExchange(mesh, MeshportMpiVertices, 1, MeshportDouble, of_all.data(), vertices));
    CHECK(of_own == of_all && MeshportMpiClose(mesh));
    return MPI_Finalize();
}
