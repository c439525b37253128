/* For tests of the MPI layer: cube.meshb, and files that hold each vertex's number plus an offset.
 */

#ifndef NUMBERED_H
#define NUMBERED_H

#include <libmeshb8.h>
#include <meshport_mpi.h>

#include "check.h"

enum { VERTICES = 64, CELLS = 162 };

static const int keywords[] = {GmfTetrahedra, GmfTriangles};
static const int scalar = GmfSca;

static inline int64_t read_cube(MPI_Comm communicator) {
    return MeshportMpiRead(communicator, "cube.meshb", COUNT(keywords), keywords);
}

/* Returns how many vertices this rank has. */
static inline int64_t fill_numbers(int64_t mesh, double offset, double *values) {
    int64_t count;
    int numbers[VERTICES];
    CHECK(MeshportMpiStat(mesh, MeshportMpiVertices, &count, NULL, NULL));
    CHECK(MeshportMpiGet(mesh, MeshportMpiVertices, MeshportMpiNumbers, MeshportInt32, numbers,
                         VERTICES));

    for (int row = 0; row < count; row++) values[row] = numbers[row] + offset;
    return count;
}

static inline int write_numbers(int64_t file, int64_t mesh, double offset) {
    double values[VERTICES];
    return MeshportMpiWriteAtVertices(file, mesh, 1, &scalar, values,
                                      fill_numbers(mesh, offset, values));
}

static inline int add_numbers(int64_t file, int64_t mesh, double offset) {
    double values[VERTICES];
    return MeshportMpiAddField(file, MeshportMpiVertices, "number", GmfSca, MeshportDouble, values,
                               fill_numbers(mesh, offset, values));
}

static inline void check_numbers(const char *path, double offset) {
    double values[VERTICES];
    const int64_t file = GmfOpenMesh(path, GmfRead, NULL, NULL);
    CHECK(GmfStatKwd(file, GmfSolAtVertices, NULL, NULL, NULL) == VERTICES);
    CHECK(MeshportGetLines(file, GmfSolAtVertices, 1, VERTICES, MeshportDouble, values, VERTICES,
                           NULL));

    for (int row = 0; row < VERTICES; row++) CHECK(values[row] == row + 1 + offset);
    CHECK(GmfCloseMesh(file));
}

static inline int number_at(const double *point) {
    return (int)(3 * (point[0] + 4 * point[1] + 16 * point[2]) + 1.5);
}

/* The pieces repeat the vertices that they share, and each must have the number of its place. */
static inline void check_pieces(const char *path, double offset) {
    const int64_t file = GmfOpenMesh(path, GmfRead, NULL, NULL);
    const int64_t count = GmfStatKwd(file, GmfVertices);
    CHECK(GmfStatKwd(file, GmfTetrahedra) == CELLS && count >= VERTICES);

    for (int64_t line = 1; line <= count; line++) {
        double point[3];
        double value;
        CHECK(MeshportGetLines(file, GmfVertices, line, 1, MeshportDouble, point, 3, NULL));
        CHECK(MeshportGetLines(file, GmfSolAtVertices, line, 1, MeshportDouble, &value, 1, NULL));
        CHECK(number_at(point) + offset == value);
    }
    CHECK(GmfCloseMesh(file));
}

#endif
