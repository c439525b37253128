/* The list of open handles, and failing together. This file owns `struct team`.
 *
 * A rank notes its own failure with team_fail or team_require and goes on. At the next team_agree
 * every rank learns of it, with its message. */

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "layer.h"

/* Far from the library's own handles, so that neither takes the other's. */
static int64_t last_handle = 1 << 20;
static struct team *teams;

void *team_open(MPI_Comm communicator, enum kind kind, size_t size) {
    /* The ranks need a team to agree that each has the memory for the lasting one. */
    struct team first = {.kind = kind, .communicator = communicator};
    MPI_Comm_rank(communicator, &first.rank);
    MPI_Comm_size(communicator, &first.size);

    struct team *team = team_allocate(&first, 1, size);
    if (!team_agree(&first)) {
        free(team);
        return NULL;
    }

    /* With a communicator of its own, the layer's messages never meet the program's. */
    *team = first;
    MPI_Comm_dup(communicator, &team->communicator);

    team->handle = ++last_handle;
    team->next = teams;
    teams = team;
    return team;
}

void *team_find(int64_t handle, enum kind kind) {
    static const char *const names[] = {[ANY_KIND] = "handle", [MESH] = "mesh", [OUTPUT] = "file"};

    for (struct team *team = teams; team; team = team->next) {
        if (team->handle == handle && (kind == ANY_KIND || team->kind == kind)) return team;
    }

    char message[100];
    snprintf(message, sizeof message, "handle %lld is not an open %s of the MPI layer",
             (long long)handle, names[kind]);
    MeshportFail(MeshportErrorUsage, message, 1);
    return NULL;
}

void team_close(struct team *team) {
    struct team **link = &teams;
    while (*link != team) {
        link = &(*link)->next;
    }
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
        const int kind = MeshportLastErrorKind();
        team->failure = kind ? kind : MeshportErrorInternal;
        snprintf(team->message, sizeof team->message, "%s", MeshportLastError());
    }
    return !team->failure;
}

void *team_allocate(struct team *team, int64_t count, size_t size) {
    /* calloc may answer a request for nothing with NULL, which would pass for a failure. */
    void *memory = calloc(count > 0 ? (size_t)count : 1, size ? size : 1);
    if (!memory) {
        team_fail(team, MeshportErrorLimit, "rank %d has no memory for %lld rows", team->rank,
                  (long long)count);
    }
    return memory;
}

int team_agree(struct team *team) {
    int first_failed = team->failure ? team->rank : team->size;
    MPI_Allreduce(MPI_IN_PLACE, &first_failed, 1, MPI_INT, MPI_MIN, team->communicator);
    if (first_failed == team->size) return 1;

    MPI_Bcast(&team->failure, 1, MPI_INT, first_failed, team->communicator);
    MPI_Bcast(team->message, MESSAGE_BYTES, MPI_CHAR, first_failed, team->communicator);

    /* The rank that failed has printed the message, so it is only recorded here. */
    return MeshportFail(team->failure, team->message, 0);
}
