/* The MPI layer in awkward situations. Each case runs on two ranks or more. */

#define _XOPEN_SOURCE 700
#include <sys/stat.h>
#include <unistd.h>

#include "files.h"
#include "numbered.h"

static int rank;
static int size;

static void barrier(void) {
    MPI_Barrier(MPI_COMM_WORLD);
}

static int64_t create(const char *path) {
    return MeshportMpiCreate(MPI_COMM_WORLD, path, 3, 3);
}

static void save(const char *path, int64_t mesh, double offset) {
    const int64_t file = create(path);
    CHECK(write_numbers(file, mesh, offset) && MeshportMpiClose(file));
    check_numbers(path, offset);
    barrier();
}

static void draw(const char *path, int64_t mesh, double offset) {
    const int64_t file = MeshportMpiCreatePieces(mesh, path);
    CHECK(add_numbers(file, mesh, offset) && MeshportMpiClose(file));
    check_pieces(path, offset);
    barrier();
}

static void ranks_in_another_order(void) {
    MPI_Comm reversed;
    MPI_Comm_split(MPI_COMM_WORLD, 0, size - rank, &reversed);

    const int64_t mesh = read_cube(reversed);
    save("a.solb", mesh, 0);
    draw("a.pvtu", mesh, 0);

    int64_t file = create("a.solb");
    FAILS(write_numbers(file, read_cube(MPI_COMM_SELF), 1), Usage, "ranks, and the mesh on 1");
    CHECK(!MeshportMpiClose(file));

    const int64_t other = read_cube(MPI_COMM_WORLD);
    file = create("a.solb");
    FAILS(write_numbers(file, rank == 0 ? mesh : other, 1), Usage, "another mesh");
    CHECK(!MeshportMpiClose(file));
    check_numbers("a.solb", 0);
}

static void two_jobs_write_one_name(void) {
    const int64_t mesh = read_cube(MPI_COMM_WORLD);
    const int64_t files[] = {create("a.solb"), create("a.solb")};
    const int64_t pieces[] = {MeshportMpiCreatePieces(mesh, "a.pvtu"),
                              MeshportMpiCreatePieces(mesh, "a.pvtu")};

    for (int job = 0; job < 2; job++) {
        CHECK(write_numbers(files[job], mesh, job) && add_numbers(pieces[job], mesh, job));
    }
    for (int job = 0; job < 2; job++) {
        CHECK(MeshportMpiClose(files[job]) && MeshportMpiClose(pieces[job]));
        check_numbers("a.solb", job);
        check_pieces("a.pvtu", job);
        barrier();
    }
    CHECK(count_files("a.*") == 2 + size);
}

static void unusable_communicators(void) {
    MPI_Comm_set_errhandler(MPI_COMM_WORLD, MPI_ERRORS_RETURN);
    FAILS(read_cube(MPI_COMM_NULL), Usage, "MPI_COMM_NULL");
    FAILS(MeshportMpiCreate(MPI_COMM_NULL, "a.solb", 3, 3), Usage, "MPI_COMM_NULL");

    MPI_Comm half;
    MPI_Comm between;
    MPI_Comm_split(MPI_COMM_WORLD, rank > 0, rank, &half);
    MPI_Intercomm_create(half, 0, MPI_COMM_WORLD, rank == 0, 0, &between);

    FAILS(read_cube(between), Usage, "intercommunicator");
    FAILS(MeshportMpiCreate(between, "a.solb", 3, 3), Usage, "intercommunicator");
    CHECK(MeshportMpiClose(read_cube(half)));
}

static void no_communicator_is_left(void) {
    MPI_Comm_set_errhandler(MPI_COMM_WORLD, MPI_ERRORS_RETURN);
    MPI_Comm_set_errhandler(MPI_COMM_SELF, MPI_ERRORS_RETURN);
    const int64_t mesh = read_cube(MPI_COMM_WORLD);

    MPI_Comm copy;
    while (MPI_Comm_dup(MPI_COMM_SELF, &copy) == MPI_SUCCESS) continue;

    FAILS(read_cube(MPI_COMM_WORLD), Io, "an MPI call failed");
    FAILS(create("a.solb"), Io, "an MPI call failed");
    FAILS(MeshportMpiCreatePieces(mesh, "a.pvtu"), Io, "an MPI call failed");
    CHECK(MeshportMpiPartition(mesh, MeshportMpiByBisection) && count_files("a.*") == 0);
}

/* To an NFS client, the name that a file had while it was written may still lead to it. */
static void a_client_remembers_names(void) {
    const int64_t mesh = read_cube(MPI_COMM_WORLD);
    const int64_t file = create("a.solb");

    glob_t found;
    CHECK(glob("a.solb*.unfinished", 0, NULL, &found) == 0 && found.gl_pathc == 1);
    CHECK(write_numbers(file, mesh, 0) && MeshportMpiClose(file));
    if (rank == 0) CHECK(link("a.solb", found.gl_pathv[0]) == 0 && unlink("a.solb") == 0);
    barrier();

    save("a.solb", mesh, 1);
    check_numbers(found.gl_pathv[0], 0);
}

static void a_read_only_folder(void) {
    enum { NOBODY = 65534, LINES = 40000 };
    const int64_t mesh = read_cube(MPI_COMM_WORLD);
    save("a.solb", mesh, 0);
    draw("a.pvtu", mesh, 0);

    CHECK(chmod("a.solb", 0666) == 0 && chmod("a.pvtu", 0666) == 0 && chmod(".", 0555) == 0);
    const int is_root = geteuid() == 0;
    CHECK(!is_root || seteuid(NOBODY) == 0);

    int64_t file = create("a.solb");
    CHECK(write_numbers(file, mesh, 1));
    if (rank == 1) MeshportMpiFail(file, "no convergence");
    FAILS(MeshportMpiClose(file), Usage, "no convergence");
    check_numbers("a.solb", 0);

    file = MeshportMpiCreatePieces(mesh, "a.pvtu");
    FAILS(add_numbers(file, mesh, 1) && MeshportMpiClose(file), Io, "ermission denied");
    check_pieces("a.pvtu", 0);

    /* These take several batches. */
    static int32_t edges[LINES][2];
    static int64_t references[LINES];
    for (int line = 0; line < LINES; line++) {
        edges[line][1] = references[line] = (int32_t)(rank * LINES + line);
    }

    file = create("a.solb");
    CHECK(MeshportMpiWrite(file, GmfEdges, LINES, MeshportInt32, edges, 2 * LINES, references));
    CHECK(write_numbers(file, mesh, 2) && MeshportMpiClose(file));
    check_numbers("a.solb", 2);

    file = GmfOpenMesh("a.solb", GmfRead, NULL, NULL);
    CHECK(MeshportGetLines(file, GmfEdges, (size - 1) * LINES + 1, LINES, MeshportInt32, edges,
                           2 * LINES, references));
    for (int line = 0; line < LINES; line++) {
        CHECK(edges[line][1] == (size - 1) * LINES + line && references[line] == edges[line][1]);
    }

    barrier();
    CHECK((!is_root || seteuid(0) == 0) && chmod(".", 0755) == 0);
}

static void closing_after_the_end(void) {
    const int64_t mesh = read_cube(MPI_COMM_WORLD);
    save("a.solb", mesh, 0);

    const int64_t file = create("a.solb");
    const int64_t pieces = MeshportMpiCreatePieces(mesh, "a.pvtu");
    CHECK(write_numbers(file, mesh, 1));
    MPI_Finalize();

    FAILS(MeshportMpiPartition(mesh, MeshportMpiByBisection), Usage, "finalized");
    FAILS(write_numbers(file, mesh, 2), Usage, "finalized");
    FAILS(read_cube(MPI_COMM_WORLD), Usage, "finalized");
    FAILS(MeshportMpiCreateFortran(0, "b.solb", 3, 3), Usage, "finalized");

    FAILS(MeshportMpiClose(file), Usage, "a.solb: it is closed after MPI_Finalize");
    FAILS(MeshportMpiClose(pieces), Usage, "a.pvtu: it is closed after MPI_Finalize");
    CHECK(MeshportMpiClose(mesh));

    check_numbers("a.solb", 0);
    CHECK(rank > 0 || count_files("a.*") == 1);
    exit(0);
}

static void changing_the_folder(void) {
    const int64_t mesh = read_cube(MPI_COMM_WORLD);
    if (rank == 0) CHECK(mkdir("later", 0755) == 0);

    const int64_t file = create("a.solb");
    const int64_t pieces = MeshportMpiCreatePieces(mesh, "a.pvtu");
    CHECK(chdir("later") == 0);
    CHECK(write_numbers(file, mesh, 0) && MeshportMpiClose(file));
    CHECK(add_numbers(pieces, mesh, 0) && MeshportMpiClose(pieces));

    check_numbers("../a.solb", 0);
    check_pieces("../a.pvtu", 0);
    CHECK(count_files("*") == 0 && count_files("../a.*") == 2 + size);
}

static void ranks_that_disagree(void) {
    const int is_odd = rank == 1;
    const int reversed[] = {keywords[1], keywords[0]};
    FAILS(MeshportMpiRead(MPI_COMM_WORLD, "cube.meshb", 2, is_odd ? reversed : keywords), Usage,
          "in the same order");
    FAILS(MeshportMpiCreate(MPI_COMM_WORLD, "a.solb", 3, 3 - is_odd), Usage, "same version");

    const int64_t mesh = read_cube(MPI_COMM_WORLD);
    double values[2 * CELLS] = {0};
    save("a.solb", mesh, 0);

    FAILS(MeshportMpiAddHalo(mesh, MeshportMpiSharedFace, 1 + is_odd), Usage, "the same halo");
    FAILS(MeshportMpiExchange(mesh, -is_odd, 1, MeshportDouble, values, CELLS), Usage,
          "same block");
    FAILS(MeshportMpiExchange(mesh, 0, 1, is_odd ? MeshportInt64 : MeshportDouble, values, CELLS),
          Usage, "same block");
    FAILS(MeshportMpiSum(mesh, 1 + is_odd, values, 2 * CELLS), Usage, "number of values");
    FAILS(MeshportMpiReadAtCells(mesh, -is_odd, "a.solb", MeshportDouble, values, CELLS), Usage,
          "same block");
    FAILS(is_odd ? MeshportMpiAddHalo(mesh, MeshportMpiSharedFace, 1)
                 : MeshportMpiPartition(mesh, MeshportMpiByBisection),
          Usage, "one method");

    const int64_t pieces = MeshportMpiCreatePieces(mesh, "a.pvtu");
    FAILS(MeshportMpiAddField(pieces, 0, is_odd ? "u" : "v", GmfSca, MeshportDouble, values, CELLS),
          Usage, "same field");
    CHECK(!MeshportMpiClose(pieces));

    /* Each rank's file would be whole by itself, with other lines than it was given. */
    const int64_t file = create(is_odd ? "b.solb" : "a.solb");
    CHECK(!write_numbers(file, mesh, 1) && !MeshportMpiClose(file));
    check_numbers("a.solb", 0);

    const int64_t apart = MeshportMpiCreatePieces(mesh, is_odd ? "b.pvtu" : "a.pvtu");
    CHECK(!apart || !MeshportMpiClose(apart));
    barrier();
    CHECK(count_files("[ab].*") == 1 && MeshportMpiPartition(mesh, MeshportMpiByBisection));
}

static void a_long_name(void) {
    char name[256] = {0};
    const int64_t mesh = read_cube(MPI_COMM_WORLD);

    memset(name, 'a', 250);
    save(strcat(name, ".solb"), mesh, 0);

    strcpy(name + 250, ".pvtu");
    draw(name, mesh, 0);
    draw(name, mesh, 1);
    CHECK(count_files("a*") == 2 + size);
}

/* As when a checkpoint is replaced while the ranks open it. */
static void a_name_leads_to_two_files(void) {
    const int64_t mesh = read_cube(MPI_COMM_WORLD);
    save("old.solb", mesh, 0);
    save("new.solb", mesh, 100);

    double values[VERTICES];
    double right[VERTICES];
    const int64_t count = fill_numbers(mesh, 0, right);

    CHECK(MeshportMpiReadAtVertices(mesh, rank == 0 ? "old.solb" : "new.solb", MeshportDouble,
                                    values, count));
    CHECK(memcmp(values, right, count * sizeof *values) == 0);
}

/* One rank's mistake is every rank's error, and leaves the mesh fit for the next call. */
static void wrong_arguments(void) {
    const int64_t mesh = read_cube(MPI_COMM_WORLD);
    const int is_odd = rank == 1;
    double values[CELLS] = {0};
    save("a.solb", mesh, 0);

    FAILS(MeshportMpiGetNeighbours(mesh, NULL, 0, NULL, 0), Usage, "slices have no lists");
    FAILS(MeshportMpiPartition(mesh, 99), Usage, "99 is no method");
    FAILS(MeshportMpiPartition(mesh, MeshportMpiByGivenRanks), Usage, "MeshportMpiSetRanks");
    FAILS(MeshportMpiAddHalo(mesh, 0, 1), Usage, "is neither");
    FAILS(MeshportMpiAddHalo(mesh, MeshportMpiSharedFace, -1), Usage, "-1 layers");
    FAILS(MeshportMpiSetWeights(mesh, 1, MeshportDouble, values, CELLS), Usage, "holds no cells");
    FAILS(MeshportMpiExchange(mesh, 2, 1, MeshportDouble, values, CELLS), Usage, "no such block");
    FAILS(MeshportMpiExchange(mesh, 0, 1, 5, values, CELLS), Usage, "5 is no type");
    FAILS(MeshportMpiExchange(mesh, 0, 1, MeshportDouble, is_odd ? NULL : values, CELLS), Usage,
          "rank 1 gives 0 values");
    FAILS(MeshportMpiGetList(mesh, 0, MeshportMpiSent, size, NULL, 0, NULL, 0), Usage,
          "is none of");
    FAILS(MeshportMpiCreatePieces(mesh, "a.vtu"), Usage, "must end in .pvtu");

    FAILS(MeshportMpiReadAtVertices(mesh, "a.solb", MeshportDouble, values, is_odd ? 1 : CELLS),
          Usage, "rank 1 gives 1 values");
    FAILS(MeshportMpiReadAtVertices(mesh, "b.solb", MeshportDouble, values, CELLS), NotFound,
          "b.solb");
    FAILS(MeshportMpiReadAtCells(mesh, 0, "a.solb", MeshportDouble, values, CELLS), Absent,
          "values for 0 cells, but the mesh has 162");
    CHECK(values[0] == 0);

    values[1] = is_odd ? -1 : 0;
    FAILS(MeshportMpiSetWeights(mesh, 0, MeshportDouble, values, CELLS), Usage, "the weight -1");
    values[1] = is_odd ? size : 0;
    FAILS(MeshportMpiSetRanks(mesh, 0, MeshportDouble, values, CELLS), Usage, "is none of the");

    /* Cells without weight are shared out all the same. */
    int64_t count;
    values[1] = 0;
    CHECK(MeshportMpiSetWeights(mesh, 0, MeshportDouble, values, CELLS));
    CHECK(MeshportMpiPartition(mesh, MeshportMpiByBisection));
    CHECK(MeshportMpiStat(mesh, 0, &count, NULL, NULL) && count == CELLS / size);

    const int others[] = {GmfTetrahedra, GmfRidges};
    const int64_t mixed = MeshportMpiRead(MPI_COMM_WORLD, "cube.meshb", COUNT(others), others);
    FAILS(MeshportMpiPartition(mixed, MeshportMpiByBisection), Unsupported, "block 1 holds no");
}

#define main run_case
CASES(CASE(ranks_in_another_order), CASE(two_jobs_write_one_name), CASE(unusable_communicators),
      CASE(no_communicator_is_left), CASE(a_client_remembers_names), CASE(a_read_only_folder),
      CASE(closing_after_the_end), CASE(changing_the_folder), CASE(ranks_that_disagree),
      CASE(a_long_name), CASE(a_name_leads_to_two_files), CASE(wrong_arguments))
#undef main

int main(int count, char **arguments) {
    FAILS(read_cube(MPI_COMM_WORLD), Usage, "not initialized");
    MPI_Init(&count, &arguments);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);

    const int status = run_case(count, arguments);
    MPI_Finalize();
    return status;
}
