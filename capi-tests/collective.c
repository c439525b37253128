/* The MPI layer. Each case runs on several ranks. */

#define _XOPEN_SOURCE 700
#include <meshport_mpi.h>
#include <meshport_msh.h>
#include <signal.h>
#include <sys/resource.h>

#include "files.h"
#include "meshes.h"

static int rank, size;

/* Rank r gives r edges, so rank 0 gives none. Returns whether the write succeeded. */
static int write_own_edges(int64_t file, int64_t capacity) {
    int64_t nodes[16][2], references[16];
    for (int at = 0, row = rank * (rank - 1) / 2 + 1; at < rank; at++, row++)
        nodes[at][0] = 10 * row, nodes[at][1] = 10 * row + 1, references[at] = row;
    return MeshportMpiWrite(file, GmfEdges, rank, MeshportInt64, nodes, capacity, references);
}

static void writing(void) {
    const int scalar = GmfSca;
    const float values[2] = {rank, 0.5};
    const int64_t file = MeshportMpiCreate(MPI_COMM_WORLD, "case.meshb", 2, 3);
    CHECK(write_own_edges(file, 32));
    CHECK(MeshportMpiWriteSolution(file, GmfHOSolAtEdgesP1, 1, &scalar, 1, 2, 1, MeshportFloat,
                                   values, 2));
    CHECK(MeshportMpiClose(file));
    check_edges("case.meshb", size * (size - 1) / 2);
    double back[2];
    const int64_t written = reopen("case.meshb");
    CHECK(MeshportGetLines(written, GmfHOSolAtEdgesP1, rank + 1, 1, MeshportDouble, back, 2, NULL));
    CHECK(back[0] == rank && back[1] == 0.5 && GmfCloseMesh(written));
}

static void one_rank_fails(void) {
    const char *const causes[] = {"the array holds 0 values", "rank 2 failed: no convergence",
                                  "cannot write", "another keyword"};
    if (rank == 0) write_edges("case.meshb", 5);
    signal(SIGXFSZ, SIG_IGN);
    for (int cause = 0; cause < COUNT(causes); cause++) {
        struct rlimit limit, usual;
        const int64_t file = MeshportMpiCreate(MPI_COMM_WORLD, "case.meshb", 2, 3);
        const int fault = rank == 2 ? cause : -1;
        CHECK(file && !getrlimit(RLIMIT_FSIZE, &usual));
        limit = usual, limit.rlim_cur = 30;
        if (fault == 1) MeshportMpiFail(file, "no convergence");
        if (fault == 2) CHECK(!setrlimit(RLIMIT_FSIZE, &limit));
        CHECK(fault == 3 ? !MeshportMpiWrite(file, GmfCorners, 0, MeshportInt32, NULL, 0, NULL)
                         : !write_own_edges(file, fault ? 32 : 0));
        CHECK(!setrlimit(RLIMIT_FSIZE, &usual));
        CHECK(!MeshportMpiClose(file) && strstr(MeshportLastError(), causes[cause]));
        check_edges("case.meshb", 5);
        CHECK(count_files("case.meshb*") == 1);
        MPI_Barrier(MPI_COMM_WORLD);
    }
    FAILS(MeshportMpiCreate(MPI_COMM_WORLD, "case.mesh", 2, 3), Usage, "needs a .meshb");
}

static void reading(void) {
    const int keywords[] = {GmfEdges, GmfTriangles, GmfHexahedra};
    if (rank == 0) {
        write_text(
            "case.mesh",
            "MeshVersionFormatted 2 Dimension 2 Vertices 5 1 0 11 2 0 12 3 0 13 4 0 14 5 0 15\n"
            "Edges 2 5 3 21 3 1 22 Triangles 1 5 4 1 31");
        write_text("bad.mesh",
                   "MeshVersionFormatted 2 Dimension 2 Vertices 1 0 0 0 Edges 2 1 1 0 1 2 0");
    }
    const int64_t mesh = MeshportMpiRead(MPI_COMM_WORLD, "case.mesh", 3, keywords);
    int64_t count, ghosts;
    int numbers[4], owners[4], references[4], nodes[2];
    float points[4][2];
    CHECK(MeshportMpiStat(mesh, MeshportMpiVertices, &count, &ghosts, NULL));
    CHECK(count == (rank == 0 ? 4 : rank == 1 ? 2 : 0) && ghosts == (rank == 1 ? 2 : 0));
    CHECK(MeshportMpiGet(mesh, MeshportMpiVertices, MeshportMpiNumbers, MeshportInt32, numbers, 4));
    CHECK(MeshportMpiGet(mesh, MeshportMpiVertices, MeshportMpiOwners, MeshportInt32, owners, 4));
    CHECK(MeshportMpiGet(mesh, MeshportMpiVertices, MeshportMpiReferences, MeshportInt32,
                         references, 4));
    CHECK(MeshportMpiGet(mesh, MeshportMpiVertices, MeshportMpiValues, MeshportFloat, points, 8));
    for (int at = 0; at < count; at++)
        CHECK(points[at][0] == numbers[at] && references[at] == 10 + numbers[at] &&
              owners[at] == 0);
    CHECK(MeshportMpiGet(mesh, 0, MeshportMpiValues, MeshportInt32, nodes, 2));
    CHECK(rank > 1 ||
          (numbers[nodes[0] - 1] == 5 - 2 * rank && numbers[nodes[1] - 1] == 3 - 2 * rank));
    FAILS(MeshportMpiGet(mesh, 3, MeshportMpiValues, MeshportInt32, nodes, 2), Usage,
          "no such block");
    CHECK(MeshportMpiClose(mesh));
    FAILS(MeshportMpiClose(mesh), Usage, "is not an open");
    FAILS(MeshportMpiRead(MPI_COMM_WORLD, "bad.mesh", 1, keywords), Damaged, "row 2: index 2");
    FAILS(MeshportMpiRead(MPI_COMM_WORLD, "missing.mesh", 1, keywords), NotFound, "missing.mesh");
}

/* Saves each ghost cell's tag and owner, for the test to compare with Gmsh's. */
static void ghosts(void) {
    static int tags[9999], owners[9999];
    const int type = MshTetrahedron;
    const int64_t mesh = MeshportMpiReadPartitions(MPI_COMM_WORLD, "parts.msh", 1, &type);
    int64_t count, ghost_count;
    char name[32];
    CHECK(MeshportMpiStat(mesh, 0, &count, &ghost_count, NULL));
    CHECK(MeshportMpiGet(mesh, 0, MeshportMpiNumbers, MeshportInt32, tags, COUNT(tags)));
    CHECK(MeshportMpiGet(mesh, 0, MeshportMpiOwners, MeshportInt32, owners, COUNT(owners)));
    sprintf(name, "ghosts-%d", rank + 1);
    FILE *file = fopen(name, "w");
    for (int64_t at = count - ghost_count; at < count; at++)
        fprintf(file, "%d %d\n", tags[at], owners[at] + 1);
    CHECK(!fclose(file) && MeshportMpiClose(mesh));
}

#define main run_case
CASES(CASE(writing), CASE(one_rank_fails), CASE(reading), CASE(ghosts))
#undef main

int main(int count, char **arguments) {
    MPI_Init(&count, &arguments);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank), MPI_Comm_size(MPI_COMM_WORLD, &size);
    const int status = run_case(count, arguments);
    return MPI_Finalize(), status;
}
