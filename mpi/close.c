/* The one call that takes a handle of either kind. */

#include "layer.h"

int MeshportMpiClose(int64_t handle) {
    struct team *team = team_find(handle, ANY_KIND);
    if (!team) return 0;
    if (team->kind == OUTPUT) return close_file(team);

    free_mesh((struct mesh *)team);
    return 1;
}
