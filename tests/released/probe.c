/* Shows commands.sh what an option or a variable does to a program's calls.
 * Usage: probe threads
 *        probe INPUT OUTPUT [OPTION VALUE]...
 * The second form copies a mesh's vertices, linear cells and time, and says when a file is synced. */

#define TRANSMESH
#include <libmeshb8.h>
#include <meshport.h>
#include <stdio.h>

/* The library calls these in place of the system's. */
int fsync(int descriptor) {
    (void)descriptor;
    return puts("synced") < 0;
}

int fdatasync(int descriptor) {
    return fsync(descriptor);
}

static int copy(const char *from, const char *to) {
    int version;
    int dimension;
    int64_t input = GmfOpenMesh(from, GmfRead, &version, &dimension);
    if (!input) return 0;
    int64_t output = GmfOpenMesh(to, GmfWrite, version, dimension);
    if (!output) return 0;

    const int keywords[] = {GmfVertices, GmfEdges, GmfTriangles, GmfTetrahedra, GmfTime, 0};
    for (const int *keyword = keywords; *keyword; keyword++) {
        int64_t rows = GmfStatKwd(input, *keyword);
        if (rows == 0) continue;

        GmfGotoKwd(input, *keyword);
        GmfSetKwd(output, *keyword, rows);
        for (int64_t row = 0; row < rows; row++) GmfCpyLin(input, output, *keyword);
    }
    return GmfCloseMesh(input) && GmfCloseMesh(output);
}

int main(int count, char **arguments) {
    if (count == 2) {
        printf("%d\n", MeshportGetThreads());
        return 0;
    }

    for (int option = 3; option + 1 < count; option += 2) {
        if (!MeshportSetOption(arguments[option], arguments[option + 1])) return 2;
    }
    return !copy(arguments[1], arguments[2]);
}
