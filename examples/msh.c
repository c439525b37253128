/* Reads the tetrahedra of one physical group, and appends a field to the file: how many of them
 * meet at each node.
 * Usage: msh FILE GROUP */

#include <meshport_msh.h>
#include <stdio.h>
#include <stdlib.h>

enum { DIMENSION = 3, CELL_SIZE = 4 };

struct mesh {
    int64_t node_count;
    int64_t cell_count;
    double *points;
    int32_t *corners;
};

/* Zeroed memory. One more is asked for, since calloc may answer a request for none with NULL. */
static void *allocate(int64_t count, size_t size) {
    void *memory = calloc(count + 1, size);
    if (!memory) {
        fputs("out of memory\n", stderr);
        exit(1);
    }
    return memory;
}

static int read_group(int64_t file, const char *name, struct mesh *mesh) {
    enum { FIRST_ROW = 0, INDEX_BASE = 0 };

    const int group = MshFindGroup(file, DIMENSION, name);
    if (!group) return 0;

    mesh->node_count = MshCountNodes(file);
    mesh->cell_count = MshCountElements(file, MshTetrahedron, group);
    mesh->points = allocate(DIMENSION * mesh->node_count, sizeof *mesh->points);
    mesh->corners = allocate(CELL_SIZE * mesh->cell_count, sizeof *mesh->corners);

    /* The first row and the count, then the array's type, address and capacity in values. */
    if (!MshGetNodes(file, FIRST_ROW, mesh->node_count, MeshportDouble, mesh->points,
                     DIMENSION * mesh->node_count)) {
        return 0;
    }

    /* The corners come as indices into those nodes, whatever their tags in the file. */
    return MshGetElements(file, MshTetrahedron, group, INDEX_BASE, FIRST_ROW, mesh->cell_count,
                          MeshportInt32, mesh->corners, CELL_SIZE * mesh->cell_count);
}

static int append_valences(const char *path, const struct mesh *mesh) {
    enum { NO_ELEMENT_TYPE = 0, STEP = 0, COMPONENTS = 1 };
    const double time = 0.0;

    const int64_t file = MshAppend(path);
    if (!file) return 0;

    double *valences = allocate(mesh->node_count, sizeof *valences);
    for (int64_t corner = 0; corner < CELL_SIZE * mesh->cell_count; corner++) {
        valences[mesh->corners[corner]]++;
    }

    /* The values are in the order in which the mesh was read. */
    MshPutField(file, "valence", MshNodeData, NO_ELEMENT_TYPE, STEP, time, COMPONENTS,
                MeshportDouble, valences, COMPONENTS * mesh->node_count);
    free(valences);

    /* A failed write makes the close fail. */
    return MshClose(file);
}

int main(int count, char **arguments) {
    if (count != 3) {
        fputs("usage: msh FILE GROUP\n", stderr);
        return 2;
    }
    const char *path = arguments[1];
    const char *group_name = arguments[2];

    struct mesh mesh = {0};
    const int64_t file = MshOpen(path);
    int is_well = file && read_group(file, group_name, &mesh);
    if (file) MshClose(file);

    if (is_well) {
        printf("%lld nodes, %lld tetrahedra\n", (long long)mesh.node_count,
               (long long)mesh.cell_count);
        is_well = append_valences(path, &mesh);
    }
    if (!is_well) fprintf(stderr, "%s\n", MeshportLastError());

    free(mesh.points);
    free(mesh.corners);
    return is_well ? 0 : 1;
}
