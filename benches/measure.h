/* What the benchmark programs share: the mesh, timing, memory, and bare input and output.
 * Each result is a line for run.py: job, unit, our figure, the peer, its figure. */

#ifndef MEASURE_H
#define MEASURE_H

#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#define REQUIRE(condition)                                                                         \
    ((condition) ? (void)0                                                                         \
                 : (fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #condition), exit(1)))

typedef void (*job)(void);

/* Memory whose pages are mapped already, so that no job pays for that. */
static inline void *touched(size_t size) {
    void *memory = malloc(size);
    REQUIRE(memory);
    return memset(memory, 1, size);
}

/* A cube of side^3 jittered vertices, each cell cut into six tetrahedra numbered from 1. */
struct mesh {
    int64_t vertices, tetrahedra;
    double (*points)[3];
    int (*nodes)[4], *vertex_references, *references;
};

static inline struct mesh cube(int side) {
    static const int paths[6][2] = {{1, 3}, {5, 1}, {3, 2}, {2, 6}, {4, 5}, {6, 4}};
    struct mesh mesh = {0};
    mesh.vertices = (int64_t)side * side * side;
    mesh.tetrahedra = 6LL * (side - 1) * (side - 1) * (side - 1);
    mesh.points = touched(mesh.vertices * sizeof *mesh.points);
    mesh.nodes = touched(mesh.tetrahedra * sizeof *mesh.nodes);
    mesh.vertex_references = touched(mesh.vertices * sizeof(int));
    mesh.references = touched(mesh.tetrahedra * sizeof(int));
    srand48(1);
    for (int64_t vertex = 0, next = 0; vertex < mesh.vertices; vertex++) {
        int at[3] = {vertex % side, vertex / side % side, vertex / side / side};
        for (int axis = 0; axis < 3; axis++)
            mesh.points[vertex][axis] = (at[axis] + 0.2 * drand48()) / side;
        mesh.vertex_references[vertex] = at[2] % 7;
        if (at[0] == side - 1 || at[1] == side - 1 || at[2] == side - 1) continue;
        for (int part = 0; part < 6; part++, next++) {
            int corners[4] = {0, paths[part][0], paths[part][1], 7};
            for (int node = 0; node < 4; node++)
                mesh.nodes[next][node] = 1 + vertex + (corners[node] & 1) +
                                         (corners[node] >> 1 & 1) * side +
                                         (corners[node] >> 2) * side * side;
            mesh.references[next] = 1 + 4 * at[2] / side;
        }
    }
    return mesh;
}

static inline double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

static inline double seconds(job run) {
    double start = now();
    run();
    return now() - start;
}

static inline int ascending(const void *left, const void *right) {
    return (*(const double *)left > *(const double *)right) -
           (*(const double *)left < *(const double *)right);
}

static inline double median(double *times, int count) {
    qsort(times, count, sizeof *times, ascending);
    return times[count / 2];
}

static inline void report(const char *name, const char *unit, double ours, const char *peer,
                          double theirs) {
    printf("%s\t%s\t%.9g\t%s\t%.9g\n", name, unit, ours, peer, theirs);
    fflush(stdout);
}

static inline double status_megabytes(const char *field) {
    char line[256];
    double kilobytes = 0;
    FILE *status = fopen("/proc/self/status", "r");
    REQUIRE(status);
    while (fgets(line, sizeof line, status))
        if (!strncmp(line, field, strlen(field))) kilobytes = atof(line + strlen(field));
    fclose(status);
    return kilobytes * 1024 / 1e6;
}

/* How far the resident memory rises during a job, in megabytes. */
static inline double extra_memory(job run) {
    extern int malloc_trim(size_t);
    malloc_trim(0);
    FILE *control = fopen("/proc/self/clear_refs", "w");
    REQUIRE(control && fputs("5", control) >= 0 && fclose(control) == 0);
    double before = status_megabytes("VmRSS:");
    run();
    return status_megabytes("VmHWM:") - before;
}

static inline size_t size_of(const char *path) {
    struct stat status;
    REQUIRE(stat(path, &status) == 0);
    return status.st_size;
}

/* A whole file through one plain call, to or from memory that is mapped already. */
static inline double bare_seconds(const char *path, int writes, char *bytes, size_t size) {
    if (writes) unlink(path);
    double start = now();
    int file = open(path, writes ? O_WRONLY | O_CREAT : O_RDONLY, 0644);
    for (size_t done = 0; done < size;) {
        ssize_t moved =
            writes ? write(file, bytes + done, size - done) : read(file, bytes + done, size - done);
        REQUIRE(moved > 0);
        done += moved;
    }
    REQUIRE(close(file) == 0);
    return now() - start;
}

#endif
