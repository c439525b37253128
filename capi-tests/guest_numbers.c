/* Writes and reads awkward numbers in a floating-point mode, and keeps what it has read in files.
 * No file may depend on the mode. The program itself does no arithmetic, so that nothing traps.
 * Usage: guest_numbers MODE IGA_FILE */

#define _GNU_SOURCE
#include <math.h>

#include "float_mode.h"
#include "guest.h"

/* Enough for several threads. */
enum { ROWS = 70000 };

static const double awkward[] = {1e-310, -0.3, 0.3, 1e-40, -1e-45, 0.1, 1.0 / 3, -0.0, 5e22, 1e-60};
static double points[ROWS][3];
static int references[ROWS];
static unsigned long mode;
static int calls_back;

static void keep(const char *path, const char *suffix, const void *values, size_t size) {
    char name[64];
    sprintf(name, "%s.%s", path, suffix);
    FILE *file = fopen(name, "wb");
    CHECK(file && fwrite(values, size, 1, file) == 1 && fclose(file) == 0);
}

static void in_callback(int64_t first, int64_t last, void *unused) {
    (void)unused;
    CHECK(first <= last && current_mode() == mode);
    calls_back++;
}

static void in_handler(int kind, const char *message, void *unused) {
    (void)unused;
    printf("%d %s\n", kind, message);
    CHECK(current_mode() == mode);
}

#define VERTICES_BLOCK(call, file, rows, type, values)                                             \
    call(file, GmfVertices, (int64_t)1, (int64_t)(rows), 0, NULL,                                  \
         __extension__(void *) in_callback, NULL, type, 3, (values)[0], (values)[(rows)-1],        \
         GmfInt, references, references + (rows)-1)

static void write_and_read(const char *path, int version, int rows) {
    static double wide[ROWS][3];
    static float narrow[ROWS][3];

    int64_t file = create(path, version);
    CHECK(GmfSetKwd(file, GmfVertices, rows));
    CHECK(VERTICES_BLOCK(GmfSetBlock, file, rows, GmfDoubleVec, points));
    end_mesh(file);

    file = reopen(path);
    CHECK(VERTICES_BLOCK(GmfGetBlock, file, rows, GmfDoubleVec, wide));
    CHECK(VERTICES_BLOCK(GmfGetBlock, file, rows, GmfFloatVec, narrow));
    CHECK(GmfCloseMesh(file) && current_mode() == mode);

    if (version > 1) CHECK(!memcmp(wide, points, rows * sizeof *wide));
    keep(path, "wide", wide, rows * sizeof *wide);
    keep(path, "narrow", narrow, rows * sizeof *narrow);
}

int gmfgetlinef77_(int64_t *file, int *keyword, int *integers, double *reals, int *reference);
int gmfsetlinef77_(int64_t *file, int *keyword, int *integers, double *reals, int *reference);

/* Fortran's line calls convert each value themselves, outside the handle's lock. */
static void fortran_lines(const char *path) {
    double read[10][3];
    int keyword = GmfVertices;

    int64_t file = create(path, 1);
    CHECK(GmfSetKwd(file, GmfVertices, COUNT(read)));
    for (int row = 0; row < COUNT(read); row++)
        CHECK(gmfsetlinef77_(&file, &keyword, references, points[row], references));
    CHECK(GmfCloseMesh(file));

    file = reopen(path);
    CHECK(GmfGotoKwd(file, GmfVertices));
    for (int row = 0; row < COUNT(read); row++)
        CHECK(gmfgetlinef77_(&file, &keyword, references, read[row], references));
    CHECK(GmfCloseMesh(file));
    keep(path, "wide", read, sizeof read);
}

static void lines_in_text(void) {
    int64_t file = create("lines.mesh", 2);
    CHECK(GmfSetKwd(file, GmfVertices, 2));
    CHECK(GmfSetLin(file, GmfVertices, 1e-310, -0.3, -0.0, 0));
    CHECK(GmfSetLin(file, GmfVertices, (double)NAN, (double)INFINITY, 1e308, 0));
    CHECK(GmfCloseMesh(file));
    CHECK(strstr(content("lines.mesh"), "\n9.9999999999999694e-311 -0.29999999999999999 -0 0 \n"));

    const double nearest[3] = {-0x1.3333333333333p-2, 0x1.3333333333333p-2, 1e-310};
    double point[3];
    write_text("short.mesh", "MeshVersionFormatted 2 Dimension 3\n"
                             "Vertices 2 -0.3 3D-1 1e-310 0  0 0 0 1e-310\n");
    file = reopen("short.mesh");
    CHECK(GmfGotoKwd(file, GmfVertices));
    CHECK(GmfGetLin(file, GmfVertices, point, point + 1, point + 2, references));
    CHECK(!memcmp(point, nearest, sizeof point));

    /* A denormal is no whole number. */
    FAILS(GmfGetLin(file, GmfVertices, point, point + 1, point + 2, references), Damaged, "1e-310");
    CHECK(GmfCloseMesh(file));
}

int main(int count, char **arguments) {
    CHECK(count == 3);
    for (int at = 0; at < 3 * ROWS; at++) points[at / 3][at % 3] = awkward[at % COUNT(awkward)];
    MeshportSetErrorHandler(in_handler, NULL);
    MeshportSetThreads(4);
    set_mode(arguments[1]);
    mode = current_mode();

    write_and_read("a.mesh", 2, ROWS);
    write_and_read("a.msh", 2, ROWS);
    write_and_read("short.meshb", 1, ROWS);
    write_and_read("a.meshb", 2, 10);
    write_and_read("a.sth", 2, 10);
    write_and_read("a.hmg", 2, 10);
    fortran_lines("fortran.mesh");
    fortran_lines("fortran.meshb");
    lines_in_text();

    /* This evaluates a spline, and the handler is warned of losses from inside the call. */
    double sampled[16][3];
    const int64_t file = reopen(arguments[2]);
    CHECK(VERTICES_BLOCK(GmfGetBlock, file, COUNT(sampled), GmfDoubleVec, sampled));
    keep("spline", "wide", sampled, sizeof sampled);

    CHECK(calls_back > 0 && current_mode() == mode);
    return 0;
}
