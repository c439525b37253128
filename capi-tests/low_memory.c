/* Closes a large mesh with little address space left: low_memory NAME MEBIBYTES
 * It prints "written" or "refused". After a refusal the previous file must be there. */

#define _XOPEN_SOURCE 700
#include <libmeshb8.h>
#include <meshport.h>
#include <sys/resource.h>
#include <unistd.h>

#include "check.h"

enum { VERTICES = 300000, TRIANGLES = VERTICES - 2 };

static const char PREVIOUS[] = "the previous file";

static void write_strip(int64_t file) {
    CHECK(GmfSetKwd(file, GmfVertices, VERTICES));
    for (int vertex = 0; vertex < VERTICES; vertex++) {
        CHECK(GmfSetLin(file, GmfVertices, (double)vertex, (double)(vertex % 2), 0.0, 0));
    }

    CHECK(GmfSetKwd(file, GmfTriangles, TRIANGLES));
    for (int first = 1; first <= TRIANGLES; first++) {
        CHECK(GmfSetLin(file, GmfTriangles, first, first + 1, first + 2, 1));
    }
}

static void leave_only(long mebibytes) {
    FILE *status = fopen("/proc/self/statm", "r");
    long pages;
    CHECK(status && fscanf(status, "%ld", &pages) == 1 && fclose(status) == 0);

    struct rlimit limit;
    CHECK(getrlimit(RLIMIT_AS, &limit) == 0);
    limit.rlim_cur = pages * sysconf(_SC_PAGESIZE) + (mebibytes << 20);
    CHECK(setrlimit(RLIMIT_AS, &limit) == 0);
}

int main(int count, char **arguments) {
    CHECK(count == 3);
    const char *name = arguments[1];
    write_text(name, PREVIOUS);

    int64_t file = GmfOpenMesh(name, GmfWrite, 3, 3);
    CHECK(file);
    write_strip(file);

    leave_only(atol(arguments[2]));
    if (GmfCloseMesh(file)) {
        puts("written");
        return 0;
    }

    CHECK(MeshportLastErrorKind() == MeshportErrorLimit);
    CHECK(strcmp(content(name), PREVIOUS) == 0);
    puts("refused");
    return 0;
}
