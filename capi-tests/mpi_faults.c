/* Makes each allocation and each MPI call of a whole run fail in turn, on one rank. The linker
 * sends the layer's allocations here, and MPI's profiling interface its calls. */

#define _XOPEN_SOURCE 700
#include "files.h"
#include "numbered.h"

enum source { NOTHING, ALLOCATIONS, MPI_CALLS };

static int rank;
static int size;

/* The event that is to fail, counted down, and whether it has come. */
static enum source source;
static int countdown;
static int has_struck;
/* After a failed agreement a rank cannot tell the others in time, so a file may be the new one. */
static int has_struck_agreement;

static int64_t live_blocks;
static int all_to_alls;
static unsigned destinations;

static int strikes(enum source here) {
    if (source != here || countdown-- != 0) return 0;
    has_struck = 1;
    return 1;
}

void *__real_calloc(size_t count, size_t bytes);
void *__real_realloc(void *block, size_t bytes);
void __real_free(void *block);

void *__wrap_calloc(size_t count, size_t bytes) {
    if (strikes(ALLOCATIONS)) return NULL;
    live_blocks++;
    return __real_calloc(count, bytes);
}

void *__wrap_realloc(void *block, size_t bytes) {
    /* The layer shrinks each block to one byte before it frees it. */
    if (bytes > 1 && strikes(ALLOCATIONS)) return NULL;
    live_blocks += !block;
    return __real_realloc(block, bytes);
}

void __wrap_free(void *block) {
    live_blocks -= block != NULL;
    __real_free(block);
}

/* Each call is made, so that the other ranks come through it. */
static int outcome_of(int code) {
    return strikes(MPI_CALLS) ? MPI_ERR_OTHER : code;
}

int MPI_Allreduce(const void *from, void *to, int count, MPI_Datatype type, MPI_Op operation,
                  MPI_Comm communicator) {
    const int code = outcome_of(PMPI_Allreduce(from, to, count, type, operation, communicator));
    if (code != MPI_SUCCESS && (operation == MPI_MIN || operation == MPI_LOR))
        has_struck_agreement = 1;
    return code;
}

int MPI_Scan(const void *from, void *to, int count, MPI_Datatype type, MPI_Op operation,
             MPI_Comm communicator) {
    return outcome_of(PMPI_Scan(from, to, count, type, operation, communicator));
}

int MPI_Bcast(void *values, int count, MPI_Datatype type, int root, MPI_Comm communicator) {
    return outcome_of(PMPI_Bcast(values, count, type, root, communicator));
}

int MPI_Allgather(const void *from, int count, MPI_Datatype type, void *to, int each,
                  MPI_Datatype each_type, MPI_Comm communicator) {
    return outcome_of(PMPI_Allgather(from, count, type, to, each, each_type, communicator));
}

int MPI_Alltoall(const void *from, int count, MPI_Datatype type, void *to, int each,
                 MPI_Datatype each_type, MPI_Comm communicator) {
    all_to_alls++;
    return outcome_of(PMPI_Alltoall(from, count, type, to, each, each_type, communicator));
}

int MPI_Alltoallv(const void *from, const int *counts, const int *starts, MPI_Datatype type,
                  void *to, const int *to_counts, const int *to_starts, MPI_Datatype to_type,
                  MPI_Comm communicator) {
    all_to_alls++;
    return outcome_of(PMPI_Alltoallv(from, counts, starts, type, to, to_counts, to_starts, to_type,
                                     communicator));
}

int MPI_Isend(const void *from, int count, MPI_Datatype type, int to, int tag,
              MPI_Comm communicator, MPI_Request *request) {
    destinations |= 1u << to;
    return outcome_of(PMPI_Isend(from, count, type, to, tag, communicator, request));
}

int MPI_Wait(MPI_Request *request, MPI_Status *status) {
    return outcome_of(PMPI_Wait(request, status));
}

int MPI_Type_commit(MPI_Datatype *type) {
    return outcome_of(PMPI_Type_commit(type));
}

static int on_any_rank(int holds) {
    PMPI_Allreduce(MPI_IN_PLACE, &holds, 1, MPI_INT, MPI_LOR, MPI_COMM_WORLD);
    return holds;
}

/* Whether a call has succeeded on all ranks. If not, it must have failed on all, with the cause. */
static int passes(int64_t outcome) {
    if (!on_any_rank(!outcome)) return 1;
    if (on_any_rank(has_struck_agreement)) return 0;

    CHECK(!outcome);
    CHECK(strstr(MeshportLastError(), source == ALLOCATIONS ? "no memory" : "MPI call failed"));
    return 0;
}

/* What the files hold now. */
static double saved_offset;
static double drawn_offset;

static int solve(int64_t mesh) {
    double values[CELLS] = {0};

    return passes(MeshportMpiSum(mesh, 1, values, CELLS)) &&
           passes(MeshportMpiSetWeights(mesh, 0, MeshportDouble, values, CELLS)) &&
           passes(MeshportMpiPartition(mesh, MeshportMpiByBisection)) &&
           passes(MeshportMpiAddHalo(mesh, MeshportMpiSharedFace, 1)) &&
           passes(MeshportMpiExchange(mesh, 0, 1, MeshportDouble, values, CELLS)) &&
           passes(MeshportMpiSum(mesh, 1, values, CELLS));
}

static int save(int64_t mesh, double offset) {
    const int64_t file = MeshportMpiCreate(MPI_COMM_WORLD, "a.solb", 3, 3);
    if (!passes(file)) return 0;
    write_numbers(file, mesh, offset);

    const int is_closed = MeshportMpiClose(file);
    if (on_any_rank(is_closed)) saved_offset = offset;

    double values[VERTICES];
    return passes(is_closed) &&
           passes(MeshportMpiReadAtVertices(mesh, "a.solb", MeshportDouble, values, VERTICES));
}

static int draw(int64_t mesh, double offset) {
    const int64_t file = MeshportMpiCreatePieces(mesh, "a.pvtu");
    if (!passes(file)) return 0;
    add_numbers(file, mesh, offset);

    const int is_closed = MeshportMpiClose(file);
    if (on_any_rank(is_closed)) drawn_offset = offset;
    return passes(is_closed);
}

static int run(double offset) {
    const int64_t mesh = read_cube(MPI_COMM_WORLD);
    const int is_well = passes(mesh) && solve(mesh) && save(mesh, offset) && draw(mesh, offset);

    CHECK(!mesh || MeshportMpiClose(mesh));
    return is_well;
}

static double offset_in(const char *path) {
    double value;
    const int64_t file = GmfOpenMesh(path, GmfRead, NULL, NULL);
    CHECK(MeshportGetLines(file, GmfSolAtVertices, 1, 1, MeshportDouble, &value, 1, NULL));

    double point[3];
    const int has_points = GmfStatKwd(file, GmfVertices) > 0;
    CHECK(!has_points || MeshportGetLines(file, GmfVertices, 1, 1, MeshportDouble, point, 3, NULL));
    CHECK(GmfCloseMesh(file));
    return value - (has_points ? number_at(point) : 1);
}

static void check_files(int may_be_new, double offset) {
    if (may_be_new && offset_in("a.solb") == offset) saved_offset = offset;
    if (may_be_new && offset_in("a.pvtu") == offset) drawn_offset = offset;

    check_numbers("a.solb", saved_offset);
    check_pieces("a.pvtu", drawn_offset);
    CHECK(count_files("a.*") == 2 + size);
}

static void sweep(enum source swept) {
    MeshportSetErrorHandler(NULL, NULL);
    CHECK(run(0));

    int turn = 0;
    for (int has_failed = 1; has_failed; turn++) {
        source = swept;
        countdown = rank == turn % size ? turn : -1;
        has_struck = 0;
        has_struck_agreement = 0;

        has_failed = !run(turn + 1);
        source = NOTHING;
        CHECK(has_failed == on_any_rank(has_struck) && live_blocks == 0);

        const int may_be_new = on_any_rank(has_struck_agreement);
        if (rank == 0) check_files(may_be_new, turn + 1);
    }
    CHECK(turn > 300);
}

static void each_allocation(void) {
    sweep(ALLOCATIONS);
}

static void each_mpi_call(void) {
    sweep(MPI_CALLS);
}

static void only_neighbours(void) {
    const int64_t mesh = read_cube(MPI_COMM_WORLD);
    CHECK(MeshportMpiPartition(mesh, MeshportMpiByBisection));

    int64_t count;
    int neighbours[32];
    CHECK(MeshportMpiGetNeighbours(mesh, &count, MeshportInt32, neighbours, COUNT(neighbours)));
    CHECK(on_any_rank(count < size - 1));

    double values[VERTICES] = {0};
    all_to_alls = 0;
    destinations = 0;
    CHECK(MeshportMpiExchange(mesh, MeshportMpiVertices, 1, MeshportDouble, values, VERTICES));
    CHECK(MeshportMpiSum(mesh, 1, values, VERTICES));

    for (int at = 0; at < count; at++) destinations ^= 1u << neighbours[at];
    CHECK(all_to_alls == 0 && destinations == 0);
}

#define main run_case
CASES(CASE(each_allocation), CASE(each_mpi_call), CASE(only_neighbours))
#undef main

int main(int count, char **arguments) {
    MPI_Init(&count, &arguments);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);

    const int status = run_case(count, arguments);
    MPI_Finalize();
    return status;
}
