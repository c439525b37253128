/* The interfaces before today's. GENERATION is 5, 6 or 2016. Each writes the file that its
 * argument names, in version 1, and reads it back. */

#if GENERATION == 2016
#define GMF_API_2016
#include <libmeshb7.h>
typedef long long handle;
#define NO_CALLBACK NULL,
#elif GENERATION == 6
#include <libmesh6.h>
typedef int handle;
#define NO_CALLBACK
#else
#include <libmesh5.h>
typedef int handle;
#endif

#include "check.h"

struct vertex {
    float x, y, z;
    int reference;
};

static struct vertex vertices[3] = {{0, 0, 0, 1}, {1.5, 0, 0, 2}, {0, 2.5, 0, 3}}, back[3];
static float solution[2][4] = {{1, 2, 3, 4}, {5, 6, 7, 8.5}};

#define GROUPS(rows)                                                                               \
    GmfFloat, &rows[0].x, &rows[1].x, GmfFloat, &rows[0].y, &rows[1].y, GmfFloat, &rows[0].z,      \
        &rows[1].z, GmfInt, &rows[0].reference, &rows[1].reference

#if GENERATION == 2016
static void flip_references(long long first, long long last, void *user) {
    for (struct vertex *rows = user; first <= last; first++) rows[first - 1].reference *= -1;
}
#endif

static void write_file(const char *path) {
    int types[2] = {GmfSca, GmfVec};
    handle file = GmfOpenMesh(path, GmfWrite, 1, 3);
    CHECK(file && GmfSetKwd(file, GmfVertices, 3) == 3);
#if GENERATION == 5
    for (struct vertex *row = vertices; row < vertices + 3; row++)
        GmfSetLin(file, GmfVertices, row->x, row->y, row->z, row->reference);
#else
    CHECK(GmfSetBlock(file, GmfVertices, NO_CALLBACK GROUPS(vertices)));
#endif
    CHECK(GmfSetKwd(file, GmfPentahedra, 1) == 1);
    GmfSetLin(file, GmfPentahedra, 1, 2, 3, 1, 2, 3, 9);
    CHECK(GmfSetKwd(file, GmfSolAtVertices, 2, 2, types) == 2);
    GmfSetLin(file, GmfSolAtVertices, solution[0]);
    GmfSetLin(file, GmfSolAtVertices, solution[1]);
    CHECK(GmfCloseMesh(file));
}

int main(int count, char **arguments) {
    int version, dimension, fields, reals, types[GmfMaxTyp];
    float rows[2][4] = {{0}};
    CHECK(count == 2 && GmfFloat == 1 && GmfLong == 4 && GmfQuadrilateralsP2 == 27);
    write_file(arguments[1]);
    handle file = GmfOpenMesh(arguments[1], GmfRead, &version, &dimension);
    CHECK(version == 1 && dimension == 3 && GmfStatKwd(file, GmfVertices) == 3);
    CHECK(GmfStatKwd(file, GmfEdges) == 0 && GmfGotoKwd(file, GmfVertices) == (GENERATION != 5));
    for (struct vertex *row = back; row < back + 3; row++)
        GmfGetLin(file, GmfVertices, &row->x, &row->y, &row->z, &row->reference);
    CHECK(!memcmp(back, vertices, sizeof back));
    CHECK(GmfStatKwd(file, GmfSolAtVertices, &fields, &reals, types) == 2 && reals == 4);
#if GENERATION == 6
    CHECK(GmfGetBlock(file, GmfSolAtVertices, GmfFloat, rows[0], rows[1]));
#else
    GmfGotoKwd(file, GmfSolAtVertices);
    GmfGetLin(file, GmfSolAtVertices, rows[0]), GmfGetLin(file, GmfSolAtVertices, rows[1]);
#endif
    CHECK(!memcmp(rows, solution, sizeof rows));
#if GENERATION != 5
    memset(back, 0, sizeof back);
    CHECK(GmfGetBlock(file, GmfVertices, NO_CALLBACK GROUPS(back)) &&
          !memcmp(back, vertices, sizeof back));
#endif
#if GENERATION == 2016
    CHECK(
        GmfGetBlock(file, GmfVertices, __extension__(void *) flip_references, back, GROUPS(back)));
    CHECK(back[0].reference == -1 && back[2].reference == -3);
#endif
    return !GmfCloseMesh(file);
}
