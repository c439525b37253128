/* A solver of any generation, in C or C++: `solver read|write WAY FILE`. Without arguments it lists
 * its ways. Each way moves the same mesh and solution, so all must give the same file.
 *
 * The status is 0 for the right values. It is REFUSED for a failed call that has touched no array
 * and called no callback, which is all that a relinked object may get instead. */

#include "../check.h"
#include "forms.h"

enum { REFUSED = 3 };
enum { ROWS = 40, REALS = 4, MARGIN = 8, FIRST = MARGIN, LAST = MARGIN + ROWS - 1 };

/* Each array has a margin of rows at both ends, which no call may touch. */
struct mesh {
    double points[ROWS + 2 * MARGIN][3];
    int references[ROWS + 2 * MARGIN];
    int triangles[ROWS + 2 * MARGIN][4];
    double solution[ROWS + 2 * MARGIN][REALS];
};

static struct mesh expected, mesh, before_call;
static handle file;
static int is_reading;

static void fill_expected(void) {
    for (int row = FIRST; row <= LAST; row++) {
        for (int axis = 0; axis < 3; axis++) expected.points[row][axis] = row / 3.0 + axis;
        for (int node = 0; node < 4; node++) expected.triangles[row][node] = 10 * row + node;
        for (int real = 0; real < REALS; real++) expected.solution[row][real] = row - real / 7.0;
        expected.references[row] = -row;
    }
}

static void begin(int keyword) {
    int types[GmfMaxTyp] = {GmfSca, GmfVec};
    int fields = 2;
    int reals = REALS;

    if (is_reading) {
        memset(types, 0, sizeof types);
        CHECK(GmfStatKwd(file, keyword, &fields, &reals, types) == ROWS);
        CHECK(keyword != GmfSolAtVertices || (types[0] == GmfSca && types[1] == GmfVec));
        CHECK(fields == 2 && reals == REALS);
        GmfGotoKwd(file, keyword);
    } else {
        CHECK(GmfSetKwd(file, keyword, (line_count)ROWS, fields, types));
    }

    before_call = mesh;
}

static void by_lines(void) {
    begin(GmfVertices);
    for (int row = FIRST; row <= LAST; row++) {
        double *point = mesh.points[row];
        int *reference = &mesh.references[row];
        if (is_reading) GmfGetLin(file, GmfVertices, point, point + 1, point + 2, reference);
        else GmfSetLin(file, GmfVertices, point[0], point[1], point[2], *reference);
    }

    begin(GmfTriangles);
    for (int row = FIRST; row <= LAST; row++) {
        int *nodes = mesh.triangles[row];
        if (is_reading) GmfGetLin(file, GmfTriangles, nodes, nodes + 1, nodes + 2, nodes + 3);
        else GmfSetLin(file, GmfTriangles, nodes[0], nodes[1], nodes[2], nodes[3]);
    }

    begin(GmfSolAtVertices);
    for (int row = FIRST; row <= LAST; row++) {
        if (is_reading) GmfGetLin(file, GmfSolAtVertices, mesh.solution[row]);
        else GmfSetLin(file, GmfSolAtVertices, mesh.solution[row]);
    }
}

#if HAS_BLOCKS
static int64_t lines_called_back;

static void end_block(int succeeded) {
    if (succeeded) return;

    CHECK(memcmp(&mesh, &before_call, sizeof mesh) == 0);
    CHECK(lines_called_back == 0);
    exit(REFUSED);
}

/* The two addresses of a group, which starts at this column of an array. */
#define AT(array, column) &mesh.array[FIRST] column, &mesh.array[OTHER(FIRST, LAST)] column
#define WHOLE

#define POINTS GmfDouble, AT(points, [0]), GmfDouble, AT(points, [1]), GmfDouble, AT(points, [2])
#define REFERENCES GmfInt, AT(references, WHOLE)
#define NODES                                                                                      \
    GmfInt, AT(triangles, [0]), GmfInt, AT(triangles, [1]), GmfInt, AT(triangles, [2]), GmfInt,    \
        AT(triangles, [3])
#define EACH_REAL                                                                                  \
    GmfDouble, AT(solution, [0]), GmfDouble, AT(solution, [1]), GmfDouble, AT(solution, [2]),      \
        GmfDouble, AT(solution, [3])

#define GET(keyword, ...) GmfGetBlock(file, keyword, GET_HEAD(1, ROWS, NULL) __VA_ARGS__)
#define SET(keyword, ...) GmfSetBlock(file, keyword, SET_HEAD(1, ROWS, NULL) __VA_ARGS__)
#define BLOCK(keyword, ...)                                                                        \
    begin(keyword);                                                                                \
    end_block(is_reading ? GET(keyword, __VA_ARGS__) : SET(keyword, __VA_ARGS__))

static void solution_by_block(void) {
    const int is_one_group = is_reading ? READS_A_SOLUTION_AS_ONE : WRITES_A_SOLUTION_AS_ONE;

    if (is_one_group) {
        BLOCK(GmfSolAtVertices, GmfDouble, AT(solution, [0]));
    } else {
        BLOCK(GmfSolAtVertices, EACH_REAL);
    }
}

static void by_blocks(void) {
    BLOCK(GmfVertices, POINTS, REFERENCES);
    BLOCK(GmfTriangles, NODES);
    solution_by_block();
}

/* Elements come first here, so that a relinked object meets their sign. */
static void elements_first(void) {
    if (is_reading) {
        BLOCK(GmfTriangles, NODES);
    }
    by_blocks();
}
#endif

#if HAS_CALLBACKS
static void count_lines(int64_t first, int64_t last, void *count) {
    *(int64_t *)count += last - first + 1;
}

static void with_callback(void) {
    void (*const function)(int64_t, int64_t, void *) = count_lines;
    void *callback;
    memcpy(&callback, &function, sizeof callback);

    begin(GmfVertices);
    if (is_reading) {
        end_block(GmfGetBlock(file, GmfVertices,
                              GET_HEAD(1, ROWS, callback, &lines_called_back) POINTS, REFERENCES));
    } else {
        end_block(GmfSetBlock(file, GmfVertices,
                              SET_HEAD(1, ROWS, callback, &lines_called_back) POINTS, REFERENCES));
    }
    CHECK(lines_called_back == ROWS);

    BLOCK(GmfTriangles, NODES);
    solution_by_block();
}
#endif

#if HAS_READ_RANGES
static void in_halves(void) {
    by_blocks();
    if (!is_reading) return;

    memset(mesh.triangles, 0, sizeof mesh.triangles);
    for (int first = 1; first < ROWS; first += ROWS / 2) {
        const int last = first + ROWS / 2 - 1;
        int *from = mesh.triangles[FIRST + first - 1];
        int *to = mesh.triangles[FIRST + last - 1];

        begin(GmfTriangles);
        end_block(GmfGetBlock(file, GmfTriangles, GET_HEAD(first, last, NULL) GmfInt, from, to,
                              GmfInt, from + 1, to + 1, GmfInt, from + 2, to + 2, GmfInt, from + 3,
                              to + 3));
    }
}
#endif

#if HAS_MAPS
static void reverse_triangles(void) {
    const struct mesh original = mesh;
    for (int row = FIRST; row <= LAST; row++)
        memcpy(mesh.triangles[row], original.triangles[FIRST + LAST - row], sizeof(int[4]));
}

static void through_a_map(void) {
    int map[ROWS + 1] = {0};
    for (int line = 1; line <= ROWS; line++) map[line] = ROWS + 1 - line;

    BLOCK(GmfVertices, POINTS, REFERENCES);

    reverse_triangles();
    begin(GmfTriangles);
    end_block(is_reading ? GmfGetBlock(file, GmfTriangles, 1, ROWS, GmfInt, map, NULL, NODES)
                         : GmfSetBlock(file, GmfTriangles, 1, ROWS, GmfInt, map, NULL, NODES));
    reverse_triangles();

    solution_by_block();
}
#endif

#if HAS_ADDRESS_TABLES
static void by_address_tables(void) {
    double *firsts[REALS];
    double *others[REALS];
    for (int real = 0; real < REALS; real++) {
        firsts[real] = &mesh.solution[FIRST][real];
        others[real] = &mesh.solution[OTHER(FIRST, LAST)][real];
    }

    BLOCK(GmfVertices, POINTS, REFERENCES);
    BLOCK(GmfTriangles, NODES);
    BLOCK(GmfSolAtVertices, GmfDoubleTable, firsts, others);
}
#endif

#if HAS_INTEGER_VECTORS
static void by_vectors(void) {
#if HAS_REAL_VECTORS
    BLOCK(GmfVertices, GmfDoubleVec, 3, AT(points, [0]), REFERENCES);
    BLOCK(GmfTriangles, GmfIntTab, 4, AT(triangles, [0]));
    BLOCK(GmfSolAtVertices, GmfDoubleVec, REALS, AT(solution, [0]));
#else
    BLOCK(GmfVertices, POINTS, REFERENCES);
    BLOCK(GmfTriangles, GmfIntTab, 4, AT(triangles, [0]));
    solution_by_block();
#endif
}
#endif

#if HAS_REAL_VECTORS
static void by_argument_tables(void) {
    int types[] = {GmfDoubleVec, GmfInt};
    int widths[] = {3, 1};
    void *firsts[] = {mesh.points[FIRST], &mesh.references[FIRST]};
    void *lasts[] = {mesh.points[LAST], &mesh.references[LAST]};

    BLOCK(GmfVertices, GmfArgTab, types, widths, firsts, lasts);
    BLOCK(GmfTriangles, NODES);
    solution_by_block();
}
#endif

static const struct test_case ways[] = {
    CASE(by_lines),
#if HAS_BLOCKS
    CASE(by_blocks),         CASE(elements_first),
#endif
#if HAS_CALLBACKS
    CASE(with_callback),
#endif
#if HAS_READ_RANGES
    CASE(in_halves),
#endif
#if HAS_MAPS
    CASE(through_a_map),
#endif
#if HAS_ADDRESS_TABLES
    CASE(by_address_tables),
#endif
#if HAS_INTEGER_VECTORS
    CASE(by_vectors),
#endif
#if HAS_REAL_VECTORS
    CASE(by_argument_tables),
#endif
};

static void run(const struct test_case *way, char *path) {
    int version = 0;
    int dimension = 0;

    fill_expected();
    if (is_reading) {
        file = GmfOpenMesh(path, GmfRead, &version, &dimension);
        CHECK(file && version == 2 && dimension == 3);
    } else {
        mesh = expected;
        file = GmfOpenMesh(path, GmfWrite, 2, 3);
        CHECK(file);
    }

    way->run();

    CHECK(GmfCloseMesh(file));
    CHECK(memcmp(&mesh, &expected, sizeof mesh) == 0);
}

int main(int count, char **arguments) {
    if (count < 4) {
        for (int at = 0; at < COUNT(ways); at++) puts(ways[at].name);
        return 0;
    }

    is_reading = strcmp(arguments[1], "read") == 0;
    for (int at = 0; at < COUNT(ways); at++) {
        if (strcmp(arguments[2], ways[at].name) != 0) continue;

        run(&ways[at], arguments[3]);
        return 0;
    }
    return 1;
}
