/* The libMeshb calls, against meshport and libMeshb in turn, each loaded as a shared library.
 * Each has a process of its own, since the first thread would make libMeshb's stdio take locks.
 * Usage: gmf LIBMESHPORT LIBMESHB SIDE [FILTER]. Files go to the working folder. */

#include "measure.h"

#include <dlfcn.h>
#include <libmeshb8.h>
#include <meshport.h>
#include <sys/socket.h>

enum { MOST_RUNS = 15 };

static struct library {
    __typeof__(GmfOpenMesh) *open;
    __typeof__(GmfCloseMesh) *close;
    __typeof__(GmfSetKwd) *begin;
    __typeof__(GmfGotoKwd) *go_to;
    __typeof__(GmfGetLin) *get_line, *set_line;
    __typeof__(GmfGetBlock) *get_block, *set_block;
} gmf;

static struct mesh original, mesh;
static int64_t (*wide_nodes)[4], *wide_references;
static double (*solution)[6];
static const char *path, *filter;
static int writes, is_ours, channel, repeats;
static job current;

static void *load(const char *name, struct library *library) {
    void *module = dlopen(name, RTLD_NOW | RTLD_LOCAL);
    REQUIRE(module);
    *library = (struct library){dlsym(module, "GmfOpenMesh"), dlsym(module, "GmfCloseMesh"),
                                dlsym(module, "GmfSetKwd"),   dlsym(module, "GmfGotoKwd"),
                                dlsym(module, "GmfGetLin"),   dlsym(module, "GmfSetLin"),
                                dlsym(module, "GmfGetBlock"), dlsym(module, "GmfSetBlock")};
    return module;
}

static int64_t open_file(void) {
    int version, dimension;
    int64_t file =
        writes ? gmf.open(path, GmfWrite, 3, 3) : gmf.open(path, GmfRead, &version, &dimension);
    REQUIRE(file);
    return file;
}

#define BLOCK(keyword, rows, ...)                                                                  \
    REQUIRE(writes ? gmf.begin(file, keyword, rows, 1, (int[]){GmfSymMat}) &&                      \
                         gmf.set_block(file, keyword, 1, rows, 0, NULL, NULL, __VA_ARGS__)         \
                   : gmf.get_block(file, keyword, 1, rows, 0, NULL, NULL, __VA_ARGS__))
#define ENDS(array, rows) &(array)[0], &(array)[(rows) - 1]
#define COLUMN(array, type, rows, column) ENDS((type *)(array) + (column) * (rows), rows)

static void vertices_by_block(int64_t file) {
    BLOCK(GmfVertices, mesh.vertices, GmfDoubleVec, 3, ENDS(mesh.points, mesh.vertices), GmfInt,
          ENDS(mesh.vertex_references, mesh.vertices));
}

static void by_block(void) {
    int64_t file = open_file(), rows = mesh.tetrahedra;
    vertices_by_block(file);
    BLOCK(GmfTetrahedra, rows, GmfIntVec, 4, ENDS(mesh.nodes, rows), GmfInt,
          ENDS(mesh.references, rows));
    REQUIRE(gmf.close(file));
}

static void by_column(void) {
    int64_t file = open_file(), rows = mesh.vertices;
    BLOCK(GmfVertices, rows, GmfDouble, COLUMN(solution, double, rows, 0), GmfDouble,
          COLUMN(solution, double, rows, 1), GmfDouble, COLUMN(solution, double, rows, 2), GmfInt,
          ENDS(mesh.vertex_references, rows));
    rows = mesh.tetrahedra;
    BLOCK(GmfTetrahedra, rows, GmfInt, COLUMN(wide_nodes, int, rows, 0), GmfInt,
          COLUMN(wide_nodes, int, rows, 1), GmfInt, COLUMN(wide_nodes, int, rows, 2), GmfInt,
          COLUMN(wide_nodes, int, rows, 3), GmfInt, ENDS(mesh.references, rows));
    REQUIRE(gmf.close(file));
}

static void by_wide_block(void) {
    int64_t file = open_file(), rows = mesh.tetrahedra;
    vertices_by_block(file);
    BLOCK(GmfTetrahedra, rows, GmfLongVec, 4, ENDS(wide_nodes, rows), GmfLong,
          ENDS(wide_references, rows));
    REQUIRE(gmf.close(file));
}

static void solution_by_block(void) {
    int64_t file = open_file();
    BLOCK(GmfSolAtVertices, mesh.vertices, GmfDoubleVec, 6, ENDS(solution, mesh.vertices));
    REQUIRE(gmf.close(file));
}

static void read_by_line(void) {
    int64_t file = open_file();
    gmf.go_to(file, GmfVertices);
    for (int64_t row = 0; row < mesh.vertices; row++) {
        double *point = mesh.points[row];
        gmf.get_line(file, GmfVertices, point, point + 1, point + 2, &mesh.vertex_references[row]);
    }
    gmf.go_to(file, GmfTetrahedra);
    for (int64_t row = 0; row < mesh.tetrahedra; row++) {
        int *node = mesh.nodes[row];
        gmf.get_line(file, GmfTetrahedra, node, node + 1, node + 2, node + 3,
                     &mesh.references[row]);
    }
    REQUIRE(gmf.close(file));
}

static void write_by_line(void) {
    int64_t file = open_file();
    gmf.begin(file, GmfVertices, mesh.vertices);
    for (int64_t row = 0; row < mesh.vertices; row++) {
        const double *point = mesh.points[row];
        gmf.set_line(file, GmfVertices, point[0], point[1], point[2], mesh.vertex_references[row]);
    }
    gmf.begin(file, GmfTetrahedra, mesh.tetrahedra);
    for (int64_t row = 0; row < mesh.tetrahedra; row++) {
        const int *node = mesh.nodes[row];
        gmf.set_line(file, GmfTetrahedra, node[0], node[1], node[2], node[3], mesh.references[row]);
    }
    REQUIRE(gmf.close(file));
}

/* Lets libMeshb's process measure, then ours, and gives ours both figures. */
static void in_turn(double (*measure)(void), double *ours, double *theirs) {
    if (is_ours) REQUIRE(write(channel, theirs, sizeof *theirs) > 0);
    REQUIRE(read(channel, theirs, sizeof *theirs) > 0);
    *ours = measure();
    if (!is_ours) REQUIRE(write(channel, ours, sizeof *ours) > 0);
}

/* A file to be written is removed beforehand. */
static double time_current(void) {
    double total = 0;
    for (int repeat = 0; repeat < repeats; repeat++) {
        if (writes) unlink(path);
        total += seconds(current);
    }
    return total / repeats;
}

static void compare(const char *title, const char *file, int is_write, job run, int with_bare) {
    char name[128];
    int is_text = file[strlen(file) - 1] != 'b', is_small = mesh.vertices < 100;
    int runs = is_text && !is_small ? 5 : MOST_RUNS;
    double ours[MOST_RUNS], theirs[MOST_RUNS] = {0}, bare[MOST_RUNS];
    snprintf(name, sizeof name, "GMF %s %s", is_text ? "text" : "binary", title);
    path = file, writes = is_write, current = run, repeats = is_small ? 200 : 1;
    if (filter && !strstr(name, filter)) {
        if (writes && is_ours) run();
        return;
    }
    with_bare &= is_ours;
    size_t size = with_bare ? size_of(path) : 0;
    char *bytes = touched(size + 1);
    for (int round = 0; round < runs; round++) {
        in_turn(time_current, &ours[round], &theirs[round]);
        if (with_bare) bare[round] = bare_seconds(writes ? "bare" : path, writes, bytes, size);
        if (with_bare) unlink("bare");
    }
    free(bytes);
    if (is_ours) report(name, "s", median(ours, runs), "libMeshb", median(theirs, runs));
    if (with_bare) report(name, "s", median(ours, runs), "bare I/O", median(bare, runs));
    /* What was read must be the mesh, and what was written is read by the next job. */
    REQUIRE(!memcmp(mesh.points, original.points, mesh.vertices * sizeof *mesh.points));
    REQUIRE(!memcmp(mesh.nodes, original.nodes, mesh.tetrahedra * sizeof *mesh.nodes));
}

static void forget_mesh(void) {
    if (filter) return;
    memset(mesh.points, 0, mesh.vertices * sizeof *mesh.points);
    memset(mesh.nodes, 0, mesh.tetrahedra * sizeof *mesh.nodes);
}

static double most_memory(void) {
    const job jobs[] = {by_block, write_by_line, by_block, read_by_line};
    double most = 0;
    for (int at = 0; at < 8; at++) {
        path = at < 4 ? "cube.meshb" : "cube.mesh", writes = at % 4 < 2;
        double extra = extra_memory(jobs[at % 4]);
        most = extra > most ? extra : most;
    }
    return most;
}

int main(int count, char **arguments) {
    REQUIRE(count >= 4);
    int ends[2];
    REQUIRE(socketpair(AF_UNIX, SOCK_STREAM, 0, ends) == 0);
    is_ours = fork() > 0, channel = ends[is_ours];
    close(ends[!is_ours]);
    __typeof__(MeshportSetThreads) *set_threads =
        dlsym(load(arguments[is_ours ? 1 : 2], &gmf), "MeshportSetThreads");
    filter = arguments[4];
    original = cube(atoi(arguments[3])), mesh = cube(atoi(arguments[3]));
    wide_nodes = touched(mesh.tetrahedra * sizeof *wide_nodes);
    wide_references = touched(mesh.tetrahedra * sizeof *wide_references);
    solution = touched(mesh.vertices * sizeof *solution);
    for (int is_text = 0; is_text < 2; is_text++) {
        const char *file = is_text ? "cube.mesh" : "cube.meshb";
        const char *solution_file = is_text ? "cube.sol" : "cube.solb";
        compare("line write", file, 1, write_by_line, 0);
        forget_mesh();
        compare("line read", file, 0, read_by_line, 0);
        compare("block write", file, 1, by_block, !is_text);
        forget_mesh();
        compare("block read", file, 0, by_block, !is_text);
        compare("read, 64-bit integers", file, 0, by_wide_block, 0);
        compare("read, one array per column", file, 0, by_column, 0);
        if (!filter) compare("write, one array per column", file, 1, by_column, 0);
        for (int64_t at = 0; at < 6 * mesh.vertices; at++) solution[at / 6][at % 6] = drand48();
        compare("write, six-component solution", solution_file, 1, solution_by_block, 0);
        compare("read, six-component solution", solution_file, 0, solution_by_block, 0);
        if (is_ours) set_threads(1);
        compare("block write, one thread", file, 1, by_block, 0);
        compare("block read, one thread", file, 0, by_block, 0);
        if (is_ours) set_threads(0);
    }
    if (!filter) {
        double ours, theirs = 0;
        in_turn(most_memory, &ours, &theirs);
        if (is_ours) report("GMF memory beyond the arrays", "MB", ours, "libMeshb", theirs);
    }
    original = cube(2), mesh = cube(2);
    for (int is_text = 0; is_text < 2; is_text++) {
        const char *file = is_text ? "small.mesh" : "small.meshb";
        compare("line write, under 1 kB", file, 1, write_by_line, 0);
        compare("line read, under 1 kB", file, 0, read_by_line, 0);
        compare("block write, under 1 kB", file, 1, by_block, 0);
        compare("block read, under 1 kB", file, 0, by_block, 0);
    }
    return 0;
}
