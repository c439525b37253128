/* Each writer meets a full disk, a kill and a size limit at every point. The previous file must
 * stay whole. The first two come from this program's own pwrite, ftruncate, write and rename,
 * which take the place of the C library's. */

#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <meshport_hybmesh.h>
#include <meshport_iga.h>
#include <meshport_msh.h>
#include <meshport_sth.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "meshes.h"

enum fault { FULL_DISK, KILL, SIZE_LIMIT };
enum { WRITTEN = 10, REFUSED = 11, ROWS = 30000 };

static enum fault fault;
static int calls_left = -1;

static int strikes(void) {
    if (calls_left < 0 || calls_left-- > 0) return 0;
    if (fault == KILL) raise(SIGKILL);
    return errno = ENOSPC, 1;
}

ssize_t pwrite64(int file, const void *bytes, size_t size, off64_t offset) {
    return strikes() ? -1 : syscall(SYS_pwrite64, file, bytes, size, offset);
}

ssize_t write(int file, const void *bytes, size_t size) {
    return file > 2 && strikes() ? -1 : syscall(SYS_write, file, bytes, size);
}

int ftruncate64(int file, off64_t length) {
    return strikes() ? -1 : (int)syscall(SYS_ftruncate, file, length);
}

int rename(const char *from, const char *to) {
    return strikes() ? -1 : renameat(AT_FDCWD, from, AT_FDCWD, to);
}

/* Like most programs, the writers look only at the result of the close. */
typedef int (*writer)(const char *path, int rows);
static double points[ROWS][4];

static int gmf(const char *path, int rows) {
    int64_t file = GmfOpenMesh(path, GmfWrite, 3, 3);
    GmfSetKwd(file, GmfVertices, rows);
    for (int row = 0; row < rows; row++)
        GmfSetLin(file, GmfVertices, points[row][0], points[row][1], points[row][2], 0);
    GmfSetKwd(file, GmfTetrahedra, 1);
    GmfSetLin(file, GmfTetrahedra, 1, 2, 3, 4, 0);
    return GmfCloseMesh(file);
}

static int gmf_in_parallel(const char *path, int rows) {
    int64_t file = GmfOpenMesh(path, GmfWrite, 3, 3);
    if (!GmfSetKwd(file, GmfVertices, rows) | !GmfCloseUnfinishedMesh(file)) return 0;
    for (int first = 1; first < rows; first += rows / 2) {
        file = GmfOpenMesh(path, GmfStartParallelWrite, 3, 3);
        MeshportSetLines(file, GmfVertices, first, rows / 2, MeshportDouble, points, 4 * ROWS,
                         NULL);
        GmfCloseUnfinishedMesh(file);
    }
    return GmfCloseMesh(GmfOpenMesh(path, GmfStopParallelWrite, 3, 3));
}

static int msh(const char *path, int rows) {
    int64_t file = MshCreate(path, 41, 1);
    MshAddNodes(file, 3, rows, MeshportDouble, points, 4 * ROWS);
    return MshClose(file);
}

static int msh_step(const char *path, int rows) {
    if (rows < ROWS) return msh(path, ROWS);
    int64_t file = MshAppend(path);
    MshAddField(file, "speed", MshNodeData, 0, 0, 0, 3, MeshportDouble, points, 4 * ROWS);
    return MshClose(file);
}

static int sth(const char *path, int rows) {
    int64_t file = SthCreate(path, rows, 0, 3, 4, 0);
    SthSetVertices(file, 0, rows, MeshportDouble, points, 4 * ROWS);
    return SthClose(file);
}

static int iga(const char *path, int rows) {
    int64_t file = IgaCreate(path);
    IgaAddSurface(file, "tspline-g0", rows, MeshportDouble, points, 4 * ROWS);
    return IgaClose(file);
}

static int hybmesh(const char *path, int rows) {
    int64_t file = HybCreate(path, 0);
    HybAddObject(file, HybContour2D, "points");
    HybSetArray(file, HybCoordinates, rows, 2, NULL, MeshportDouble, points, 4 * ROWS);
    return HybClose(file);
}

static uint64_t digest(const char *path) {
    FILE *file = fopen(path, "rb");
    uint64_t sum = 0;
    CHECK(file);
    for (int byte; (byte = getc_unlocked(file)) != EOF;) sum = 31 * sum + byte + 1;
    return fclose(file), sum;
}

/* Removes the files beside `path`, and counts them. */
static size_t remove_leftovers(const char *path) {
    char pattern[64];
    glob_t found;
    sprintf(pattern, "%s?*", path);
    if (glob(pattern, 0, NULL, &found)) return 0;
    const size_t count = found.gl_pathc;
    for (size_t at = 0; at < count; at++) CHECK(unlink(found.gl_pathv[at]) == 0);
    return globfree(&found), count;
}

/* Writes in a child that meets the fault at this point, and returns how the child ended. */
static int attempt(writer write_file, const char *path, int point) {
    int status;
    if (fork() == 0) {
        const struct rlimit limit = {point * 150001, point * 150001};
        MeshportSetErrorHandler(NULL, NULL);
        if (fault != SIZE_LIMIT) calls_left = point;
        else CHECK(signal(SIGXFSZ, SIG_IGN) != SIG_ERR && setrlimit(RLIMIT_FSIZE, &limit) == 0);
        exit(write_file(path, ROWS) ? WRITTEN : REFUSED);
    }
    CHECK(wait(&status) > 0);
    return WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status);
}

static void try_every_point(writer write_file, const char *path) {
    for (int at = 0; at < 4 * ROWS; at++) points[at / 4][at % 4] = at * at % 1009 / 7.0;
    CHECK(write_file(path, 4) && write_file(path, ROWS));
    const uint64_t next = digest(path);
    for (fault = FULL_DISK; fault <= SIZE_LIMIT; fault++) {
        CHECK(write_file(path, 4));
        const uint64_t previous = digest(path);
        int point = 0;
        for (int end; (end = attempt(write_file, path, point)) != WRITTEN; point++) {
            CHECK(end == (fault == KILL ? -SIGKILL : REFUSED) && digest(path) == previous);
            CHECK(!remove_leftovers(path) || fault == KILL || write_file == gmf_in_parallel);
        }
        CHECK(point >= 3 && digest(path) == next && !remove_leftovers(path));
    }
}

static void gmf_text(void) {
    try_every_point(gmf, "case.mesh");
}
static void gmf_binary(void) {
    try_every_point(gmf, "case.meshb");
}
static void gmf_compressed(void) {
    try_every_point(gmf, "case.meshb.gz");
}
static void gmf_shared(void) {
    try_every_point(gmf_in_parallel, "case.meshb");
}
static void gmf_as_msh(void) {
    try_every_point(gmf, "case.msh");
}
static void gmf_as_sth(void) {
    try_every_point(gmf, "case.sth");
}
static void msh_file(void) {
    try_every_point(msh, "case.msh");
}
static void msh_appended(void) {
    try_every_point(msh_step, "case.msh");
}
static void sth_file(void) {
    try_every_point(sth, "case.sth");
}
static void iga_file(void) {
    try_every_point(iga, "case.iga");
}
static void hybmesh_file(void) {
    try_every_point(hybmesh, "case.hmc");
}

CASES(CASE(gmf_text), CASE(gmf_binary), CASE(gmf_compressed), CASE(gmf_shared), CASE(gmf_as_msh),
      CASE(gmf_as_sth), CASE(msh_file), CASE(msh_appended), CASE(sth_file), CASE(iga_file),
      CASE(hybmesh_file))
