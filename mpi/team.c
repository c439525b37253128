/* The list of open handles, and failing together. This file owns `struct team`.
 *
 * A rank notes its own failure and goes on. At the next agreement every rank learns of it, with its
 * message. */

#include "team.h"

#include <meshport_job.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

/* Far from the library's own handles, so that neither takes the other's. */
static int64_t last_handle = 1 << 20;
static struct team *teams;

int is_mpi_running(void) {
    int has_started = 0;
    int has_ended = 1;

    const int is_known =
        MPI_Initialized(&has_started) == MPI_SUCCESS && MPI_Finalized(&has_ended) == MPI_SUCCESS;
    return is_known && has_started && !has_ended;
}

MPI_Comm from_fortran(int communicator) {
    /* Otherwise MPI would abort, where team_open gives an error. */
    return is_mpi_running() ? MPI_Comm_f2c(communicator) : MPI_COMM_NULL;
}

static int require_mpi(void) {
    if (is_mpi_running()) return 1;
    return MeshportFail(MeshportErrorUsage, "MPI is not initialized, or is finalized already", 1);
}

/* Takes this rank's place in a communicator. Where that fails, it has no way to tell the others. */
static int take_place(struct team *team) {
    if (team->communicator == MPI_COMM_NULL) {
        team_fail(team, MeshportErrorUsage, "the communicator is MPI_COMM_NULL");
        return 0;
    }

    int is_between_groups = 0;
    team_check(team, MPI_Comm_test_inter(team->communicator, &is_between_groups));
    if (is_between_groups) {
        team_fail(team, MeshportErrorUsage, "the communicator is an intercommunicator");
    }
    if (team->failure) return 0;

    team_check(team, MPI_Comm_rank(team->communicator, &team->rank));
    return team_check(team, MPI_Comm_size(team->communicator, &team->size));
}

void *team_open(MPI_Comm communicator, enum kind kind, size_t size) {
    /* The ranks need a team to agree that each has all that the lasting one takes. */
    struct team first = {.kind = kind, .communicator = communicator};
    if (!require_mpi() || !take_place(&first)) return NULL;

    /* With a communicator of its own, the layer's messages never meet the program's. */
    MPI_Comm own = MPI_COMM_NULL;
    if (!team_check(&first, MPI_Comm_dup(communicator, &own))) own = MPI_COMM_NULL;

    first.identity = MeshportJobDrawNumber();
    team_check(&first, MPI_Bcast(&first.identity, 1, MPI_INT64_T, 0, communicator));

    struct team *team = team_allocate(&first, 1, size);
    if (!team_agree(&first)) {
        if (own != MPI_COMM_NULL) team_check(&first, MPI_Comm_free(&own));
        release(team);
        return NULL;
    }

    *team = first;
    team->communicator = own;
    team->handle = ++last_handle;
    team->next = teams;
    teams = team;
    return team;
}

void *team_find(int64_t handle, enum kind kind) {
    static const char *const names[] = {
        [ANY_KIND] = "handle", [MESH] = "mesh", [OUTPUT] = "file", [PIECES] = ".pvtu file"};

    for (struct team *team = teams; team; team = team->next) {
        if (team->handle == handle && (kind == ANY_KIND || team->kind == kind)) return team;
    }

    char message[100];
    snprintf(message, sizeof message, "handle %lld is not an open %s of the MPI layer",
             (long long)handle, names[kind]);
    MeshportFail(MeshportErrorUsage, message, 1);
    return NULL;
}

void *team_enter(int64_t handle, enum kind kind) {
    return require_mpi() ? team_find(handle, kind) : NULL;
}

void team_close(struct team *team) {
    struct team **link = &teams;
    while (*link != team) {
        link = &(*link)->next;
    }
    *link = team->next;

    if (is_mpi_running()) team_check(team, MPI_Comm_free(&team->communicator));
    release(team->path);
    release(team);
}

void team_fail(struct team *team, int kind, const char *format, ...) {
    if (team->failure) return;

    va_list arguments;
    va_start(arguments, format);
    vsnprintf(team->message, sizeof team->message, format, arguments);
    va_end(arguments);

    team->failure = kind;
    MeshportFail(kind, team->message, 1);
}

int team_require(struct team *team, int64_t outcome) {
    if (!outcome && !team->failure) {
        const int kind = MeshportLastErrorKind();
        team->failure = kind ? kind : MeshportErrorInternal;
        snprintf(team->message, sizeof team->message, "%s", MeshportLastError());
    }
    return !team->failure;
}

int team_check(struct team *team, int code) {
    if (code == MPI_SUCCESS) return !team->failure;

    char cause[MPI_MAX_ERROR_STRING] = "";
    int length;
    if (MPI_Error_string(code, cause, &length) != MPI_SUCCESS) sprintf(cause, "error %d", code);

    /* MPICH gives a line to each of its calls on the way. */
    for (char *letter = cause; *letter; letter++) {
        if (*letter == '\n') *letter = ' ';
    }
    team_fail(team, MeshportErrorIo, "an MPI call failed on rank %d: %s", team->rank, cause);
    return 0;
}

static void lack_memory(struct team *team, int64_t count, size_t size) {
    team_fail(team, MeshportErrorLimit, "rank %d has no memory for %lld rows of %lld bytes",
              team->rank, (long long)count, (long long)size);
}

void *team_allocate(struct team *team, int64_t count, size_t size) {
    if (team->failure) return NULL;

    /* calloc may answer a request for nothing with NULL, which would pass for a failure. */
    void *memory = calloc(count > 0 ? (size_t)count : 1, size ? size : 1);
    if (!memory) lack_memory(team, count, size);
    return memory;
}

void release(void *memory) {
    /* Once glibc has freed a large block, it takes those of that size from its heap, and keeps them
     * when they are freed. It does not react so to a block that has shrunk. */
    void *shrunk = memory ? realloc(memory, 1) : NULL;
    free(shrunk ? shrunk : memory);
}

void *team_resize(struct team *team, void *array, int64_t count, size_t size) {
    if (team->failure) return array;

    /* One byte more, since realloc may free an array that shrinks to nothing. */
    void *resized = realloc(array, (size_t)count * size + 1);
    if (!resized) lack_memory(team, count, size);
    return resized ? resized : array;
}

/* Collective. */
static void spread_failure(struct team *team, int first_failed) {
    team_check(team, MPI_Bcast(&team->failure, 1, MPI_INT, first_failed, team->communicator));
    team_check(team,
               MPI_Bcast(team->message, MESSAGE_BYTES, MPI_CHAR, first_failed, team->communicator));

    /* The rank that failed has printed the message, so it is only recorded here. */
    MeshportFail(team->failure, team->message, 0);
}

int team_compare(struct team *team, uint64_t digest, const char *complaint) {
    /* The least of a negated value gives the greatest, so one reduction does for all three. */
    enum { FIRST_FAILED, LEAST, NEGATED_GREATEST, COUNT };
    const int64_t own = (int64_t)(digest >> 1);

    int64_t least[COUNT] = {team->failure ? team->rank : team->size, own, -own};
    team_check(team,
               MPI_Allreduce(MPI_IN_PLACE, least, COUNT, MPI_INT64_T, MPI_MIN, team->communicator));

    if (least[FIRST_FAILED] < team->size) {
        spread_failure(team, (int)least[FIRST_FAILED]);
        return 0;
    }
    if (least[LEAST] != -least[NEGATED_GREATEST]) {
        if (team->rank == 0) team_fail(team, MeshportErrorUsage, "%s", complaint);
        spread_failure(team, 0);
        return 0;
    }
    return 1;
}

int team_agree(struct team *team) {
    return team_compare(team, 0, "the ranks are not all in the same call");
}

int64_t team_reduce(struct team *team, int64_t value, MPI_Op operation) {
    team_check(team,
               MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_INT64_T, operation, team->communicator));
    return value;
}

int64_t team_sum_before(struct team *team, int64_t value) {
    int64_t sum = value;
    team_check(team, MPI_Scan(&value, &sum, 1, MPI_INT64_T, MPI_SUM, team->communicator));
    return sum - value;
}
