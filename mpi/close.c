/* The calls that take a handle of more than one kind. */

#include "files.h"

void MeshportMpiFail(int64_t handle, const char *message) {
    struct team *team = team_find(handle, ANY_KIND);
    if (!team) return;

    if (team->kind == MESH) {
        MeshportFail(MeshportErrorUsage, "MeshportMpiFail takes a file, and not a mesh", 1);
        return;
    }
    team_fail(team, MeshportErrorUsage, "%s: rank %d failed: %s", team->path, team->rank,
              message ? message : "");
}

int MeshportMpiClose(int64_t handle) {
    struct team *team = team_find(handle, ANY_KIND);
    if (!team) return 0;

    if (team->kind == OUTPUT) return close_file((struct file *)team);
    if (team->kind == PIECES) return close_pieces(team);

    free_mesh((struct mesh *)team);
    return 1;
}
