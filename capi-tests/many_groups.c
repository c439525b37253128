/* Writes an MSH file with a block, an entity, a named group and a time step for each edge, and
 * asks for each by name. The benchmark times it. Usage: many_groups FILE EDGES VERSION IS_BINARY */

#include <meshport_msh.h>

#include "check.h"

int main(int count, char **arguments) {
    CHECK(count == 5);
    const int edges = atoi(arguments[2]);
    char name[32];
    int64_t file = MshCreate(arguments[1], atoi(arguments[3]), atoi(arguments[4]));
    CHECK(MshAddNodes(file, 2, 1, MeshportInt32, (int[]){0, 0}, 2));
    for (int tag = 1; tag <= edges; tag++) {
        const int pair[2] = {tag, tag + 1};
        sprintf(name, "edge %d", tag);
        CHECK(MshAddNodes(file, 2, 1, MeshportInt32, pair, 2));
        CHECK(MshAddElements(file, MshLine, 1, 1, MeshportInt32, pair, 2, &tag));
        CHECK(MshAddGroupName(file, 1, tag, name));
        CHECK(MshAddData(file, "heat", MshElementData, tag, tag, 1, 1, 1, (int64_t[]){tag},
                         MeshportInt32, &tag, 1));
    }
    CHECK(MshClose(file));

    file = MshOpen(arguments[1]);
    for (int tag = 1, pair[2], value; tag <= edges; tag++) {
        sprintf(name, "edge %d", tag);
        CHECK(MshFindGroup(file, 1, name) == tag && MshCountElements(file, MshLine, tag) == 1);
        CHECK(MshGetElements(file, MshLine, tag, 1, 0, 1, MeshportInt32, pair, 2));
        CHECK(MshGetReferences(file, MshLine, tag, 0, 1, MeshportInt32, &value, 1) && value == tag);
        CHECK(MshGetField(file, "heat", tag, MshLine, tag, MeshportInt32, &value, 1));
        CHECK(pair[0] == tag && pair[1] == tag + 1 && value == tag);
    }
    return !MshClose(file);
}
