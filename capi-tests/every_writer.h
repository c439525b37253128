/* One small program for each way in which meshport writes a file, and the means to check what it
 * left. Like most programs, these look only at the result of the close. */

#ifndef EVERY_WRITER_H
#define EVERY_WRITER_H

#include <dirent.h>
#include <meshport.h>
#include <meshport_hybmesh.h>
#include <meshport_iga.h>
#include <meshport_msh.h>
#include <meshport_sth.h>
#include <sys/wait.h>
#include <unistd.h>

#include "meshes.h"

/* The rows of the previous file and of the new one. */
enum { FEW = 4, ROWS = 30000 };

static double points[ROWS][4];

/* What the program does just before its last close. */
static void (*before_close)(void);

static inline int64_t closing(int64_t file) {
    if (before_close) before_close();
    return file;
}

static inline void fill_points(void) {
    for (int64_t at = 0; at < 4 * ROWS; at++) points[at / 4][at % 4] = at * at % 1009 / 7.0;
}

static inline int gmf(const char *path, int rows) {
    int64_t file = GmfOpenMesh(path, GmfWrite, 3, 3);

    GmfSetKwd(file, GmfVertices, rows);
    for (int row = 0; row < rows; row++)
        GmfSetLin(file, GmfVertices, points[row][0], points[row][1], points[row][2], 0);

    GmfSetKwd(file, GmfTetrahedra, 1);
    GmfSetLin(file, GmfTetrahedra, 1, 2, 3, 4, 0);
    return GmfCloseMesh(closing(file));
}

static inline int gmf_in_parallel(const char *path, int rows) {
    int64_t file = GmfOpenMesh(path, GmfWrite, 3, 3);
    GmfSetKwd(file, GmfVertices, rows);
    if (!GmfCloseUnfinishedMesh(file)) return 0;

    for (int first = 1; first < rows; first += rows / 2) {
        file = GmfOpenMesh(path, GmfStartParallelWrite, 3, 3);
        MeshportSetLines(file, GmfVertices, first, rows / 2, MeshportDouble, points, 4 * ROWS,
                         NULL);
        GmfCloseUnfinishedMesh(file);
    }

    file = GmfOpenMesh(path, GmfStopParallelWrite, 3, 3);
    GmfSetKwd(file, GmfCorners, 1);
    if (!GmfCloseUnfinishedMesh(file)) return 0;

    file = GmfOpenMesh(path, GmfStartParallelWrite, 3, 3);
    GmfSetLin(file, GmfCorners, 2);
    GmfCloseUnfinishedMesh(file);

    return GmfCloseMesh(closing(GmfOpenMesh(path, GmfStopParallelWrite, 3, 3)));
}

static inline int msh(const char *path, int rows) {
    int64_t file = MshCreate(path, 41, 1);
    MshAddNodes(file, 3, rows, MeshportDouble, points, 4 * ROWS);
    return MshClose(closing(file));
}

/* The previous file is the mesh, and the new one has a field too. */
static inline int msh_step(const char *path, int rows) {
    if (rows == FEW) return msh(path, ROWS);

    int64_t file = MshAppend(path);
    MshAddField(file, "speed", MshNodeData, 0, 0, 0, 3, MeshportDouble, points, 4 * ROWS);
    return MshClose(closing(file));
}

static inline int sth(const char *path, int rows) {
    int64_t file = SthCreate(path, rows, 0, 3, 4, 0);
    SthSetVertices(file, 0, rows, MeshportDouble, points, 4 * ROWS);
    return SthClose(closing(file));
}

static inline int iga(const char *path, int rows) {
    int64_t file = IgaCreate(path);
    IgaAddSurface(file, "tspline-g0", rows, MeshportDouble, points, 4 * ROWS);
    return IgaClose(closing(file));
}

static inline int hybmesh(const char *path, int rows) {
    int64_t file = HybCreate(path, 0);
    HybAddObject(file, HybContour2D, "points");
    HybSetArray(file, HybCoordinates, rows, 2, NULL, MeshportDouble, points, 4 * ROWS);
    return HybClose(closing(file));
}

struct writer {
    int (*write)(const char *path, int rows);
    const char *name;
    /* Whether it goes through a draft or an uncompressed copy, or reads the previous file. */
    int takes_two_descriptors;
};

static const struct writer WRITERS[] = {
    {gmf, "case.mesh", 0},     {gmf, "case.meshb", 0},
    {gmf, "case.meshb.gz", 1}, {gmf_in_parallel, "case.meshb", 0},
    {gmf, "case.msh", 1},      {gmf, "case.sth", 1},
    {msh, "case.msh", 0},      {msh_step, "case.msh", 1},
    {sth, "case.sth", 0},      {iga, "case.iga", 0},
    {hybmesh, "case.hmc", 0},  {gmf, "case.vtu", 1},
};

/* A checksum of what is left to read. */
static inline uint64_t digest_of_rest(int descriptor) {
    static unsigned char bytes[1 << 16];
    uint64_t sum = 0;

    for (ssize_t count; (count = read(descriptor, bytes, sizeof bytes)) > 0;) {
        for (ssize_t at = 0; at < count; at++) sum = 31 * sum + bytes[at] + 1;
    }
    return sum;
}

static inline uint64_t digest(const char *path) {
    FILE *file = fopen(path, "rb");
    CHECK(file);

    const uint64_t sum = digest_of_rest(fileno(file));
    fclose(file);
    return sum;
}

static inline int count_files(const char *folder) {
    DIR *listing = opendir(folder);
    CHECK(listing);

    int count = 0;
    while (readdir(listing)) count++;
    closedir(listing);
    return count - 2;
}

/* The file in which the last error says that the data is kept; NULL if it names none. */
static inline const char *kept_file(void) {
    const char *words = strstr(MeshportLastError(), "is kept as ");
    return words ? words + strlen("is kept as ") : NULL;
}

/* Waits for a child. Returns its exit status, or minus the signal that ended it. */
static inline int outcome_of_child(void) {
    int status;
    CHECK(wait(&status) > 0);
    return WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status);
}

#endif
