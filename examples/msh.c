/* Reads the tetrahedra of one physical group, and appends a field to the file.
 * Usage: msh FILE GROUP */

#include <meshport_msh.h>
#include <stdio.h>
#include <stdlib.h>

int main(int count, char **arguments) {
    int64_t file = count == 3 ? MshOpen(arguments[1]) : 0;
    int group = file ? MshFindGroup(file, 3, arguments[2]) : 0;
    if (!group) return fprintf(stderr, "%s\n", MeshportLastError()), 1;

    int64_t nodes = MshCountNodes(file), cells = MshCountElements(file, MshTetrahedron, group);
    double *points = malloc(3 * nodes * sizeof *points),
           *valences = calloc(nodes, sizeof *valences);
    int32_t *corners = malloc(4 * cells * sizeof *corners);
    if (!MshGetNodes(file, 0, nodes, MeshportDouble, points, 3 * nodes) ||
        !MshGetElements(file, MshTetrahedron, group, 0, 0, cells, MeshportInt32, corners,
                        4 * cells))
        return 1;
    MshClose(file);
    printf("%lld nodes, %lld tetrahedra\n", (long long)nodes, (long long)cells);

    for (int64_t at = 0; at < 4 * cells; at++) valences[corners[at]]++;
    file = MshAppend(arguments[1]);
    MshAddField(file, "valence", MshNodeData, 0, 0, 0.0, 1, MeshportDouble, valences, nodes);
    free(points), free(valences), free(corners);
    return !MshClose(file);
}
