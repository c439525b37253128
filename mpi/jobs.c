/* What the files that are written have in common. */

#include <ctype.h>
#include <meshport_job.h>
#include <string.h>

#include "files.h"

int64_t open_job(struct team *team, const char *path) {
    if (team->failure) return 0;

    team->path = team_allocate(team, (int64_t)strlen(path) + 1, 1);
    if (!team->path) return 0;
    strcpy(team->path, path);

    const int64_t job = MeshportJobOpen(path, team->identity);
    team_require(team, job);
    return job;
}

int ends_in(const char *path, const char *ending) {
    const size_t path_length = strlen(path);
    const size_t ending_length = strlen(ending);
    if (path_length < ending_length) return 0;

    const char *tail = path + path_length - ending_length;
    for (size_t at = 0; at < ending_length; at++) {
        if (tolower((unsigned char)tail[at]) != ending[at]) return 0;
    }
    return 1;
}

uint64_t mixed_text(uint64_t digest, const char *text) {
    for (; *text; text++) {
        digest = mixed(digest, *text);
    }
    return digest;
}

void fail_late_close(struct team *team) {
    team->failure = 0;
    team_fail(team, MeshportErrorUsage,
              "%s: it is closed after MPI_Finalize, so what was written is thrown away",
              team->path);
}
