/* Handles, and failing together. */

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "layer.h"

/* Far from the library's own handles, so that neither takes the other's. */
static int64_t last_handle = 1 << 20;
static struct team *teams;

void *team_open(MPI_Comm communicator, enum kind kind, size_t size) {
    struct team first = {0};
    first.kind = kind, first.communicator = communicator;
    MPI_Comm_rank(communicator, &first.rank);
    MPI_Comm_size(communicator, &first.size);
    struct team *team = team_allocate(&first, 1, size);
    if (!team_agree(&first)) return free(team), NULL;
    *team = first;
    MPI_Comm_dup(communicator, &team->communicator);
    team->handle = ++last_handle, team->next = teams;
    return teams = team;
}

void *team_find(int64_t handle, enum kind kind) {
    for (struct team *team = teams; team; team = team->next)
        if (team->handle == handle && (!kind || team->kind == kind)) return team;
    char message[100];
    snprintf(message, sizeof message, "handle %lld is not an open %s of the MPI layer",
             (long long)handle,
             kind == MESH     ? "mesh"
             : kind == OUTPUT ? "file"
                              : "handle");
    MeshportFail(MeshportErrorUsage, message, 1);
    return NULL;
}

void team_close(struct team *team) {
    struct team **link = &teams;
    while (*link != team) link = &(*link)->next;
    *link = team->next;
    MPI_Comm_free(&team->communicator);
    free(team);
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
        team->failure = MeshportLastErrorKind() ? MeshportLastErrorKind() : MeshportErrorInternal;
        snprintf(team->message, sizeof team->message, "%s", MeshportLastError());
    }
    return !team->failure;
}

void *team_allocate(struct team *team, int64_t count, size_t size) {
    void *memory = calloc(count > 0 ? (size_t)count : 1, size ? size : 1);
    if (!memory)
        team_fail(team, MeshportErrorLimit, "rank %d has no memory for %lld rows", team->rank,
                  (long long)count);
    return memory;
}

int team_agree(struct team *team) {
    int first = team->failure ? team->rank : team->size;
    MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, team->communicator);
    if (first == team->size) return 1;
    MPI_Bcast(&team->failure, 1, MPI_INT, first, team->communicator);
    MPI_Bcast(team->message, MESSAGE_BYTES, MPI_CHAR, first, team->communicator);
    return MeshportFail(team->failure, team->message, 0);
}

int MeshportMpiClose(int64_t handle) {
    struct team *team = team_find(handle, 0);
    if (team && team->kind == OUTPUT) return close_file(team);
    if (team) free_mesh((struct mesh *)team);
    return team != NULL;
}

int64_t MeshportMpiReadFortran(int communicator, const char *path, int keyword_count,
                               const int *keywords) {
    return MeshportMpiRead(MPI_Comm_f2c(communicator), path, keyword_count, keywords);
}

int64_t MeshportMpiReadPartitionsFortran(int communicator, const char *path, int type_count,
                                         const int *element_types) {
    return MeshportMpiReadPartitions(MPI_Comm_f2c(communicator), path, type_count, element_types);
}

int64_t MeshportMpiCreateFortran(int communicator, const char *path, int version, int dimension) {
    return MeshportMpiCreate(MPI_Comm_f2c(communicator), path, version, dimension);
}
