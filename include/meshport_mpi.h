/* Reading and writing one mesh from many MPI ranks. Compile the sources in mpi/ with your own
 * MPI, or link the CMake target meshport::mpi. */

#ifndef MESHPORT_MPI_H
#define MESHPORT_MPI_H

#include <mpi.h>

#include "meshport.h"

/* A call is collective unless it says otherwise. If it fails on one rank it returns 0 on all, and
 * MeshportLastError gives each the cause. An array is its `type`, its `values` and its `capacity`.
 * Vertices, elements and partitions count from 1; blocks and ranks from 0. These handles suit
 * only these calls, from one thread at a time. */

/** What MeshportMpiGet gives: each vertex's coordinates, or each element's local vertices. */
#define MeshportMpiValues 1
/** Each one's number in the whole mesh, or its tag in an MSH partition. It orders the vertices. */
#define MeshportMpiNumbers 2
/** Each one's reference. */
#define MeshportMpiReferences 3
/** Each one's owner. A vertex belongs to the lowest rank that has an element of its own on it. */
#define MeshportMpiOwners 4

/** In place of a block of elements: the vertices. */
#define MeshportMpiVertices -1

#ifdef __cplusplus
extern "C" {
#endif

/** Reads a file of any format that GmfOpenMesh takes. For each of the element keywords, every
 * rank gets a block with an equal slice; it also gets the vertices that its blocks use. */
int64_t MeshportMpiRead(MPI_Comm communicator, const char *path, int keyword_count,
                        const int *keywords);

/** Reads partition r + 1 of an MSH file on rank r, with a block for each of Gmsh's element types.
 * Where `mesh.msh` does not exist, the split files `mesh_1.msh` and so on are read. Gmsh's ghost
 * cells end each block. There must be a rank for every partition. */
int64_t MeshportMpiReadPartitions(MPI_Comm communicator, const char *path, int type_count,
                                  const int *element_types);

/** Gives this rank's number of rows in a block, how many of those another rank owns, and the
 * width of MeshportMpiValues. Not collective. */
int MeshportMpiStat(int64_t mesh, int block, int64_t *count, int64_t *ghost_count, int *width);

/** Copies an array of a block. Not collective. */
int MeshportMpiGet(int64_t mesh, int block, int array, int type, void *values, int64_t capacity);

/** Replaces the `width` values of each vertex by their sum over all ranks that have it. */
int MeshportMpiSum(int64_t mesh, int width, double *values, int64_t capacity);

/** Starts a .meshb or .solb file. The previous one stays until every rank has succeeded. */
int64_t MeshportMpiCreate(MPI_Comm communicator, const char *path, int version, int dimension);

/** Writes a keyword. Each rank gives its `count` lines, which follow those of the rank before.
 * `references` has one for each line, or is NULL for all 0. */
int MeshportMpiWrite(int64_t file, int keyword, int64_t count, int type, const void *values,
                     int64_t capacity, const int64_t *references);

/** As MeshportMpiWrite, for a solution. Only a high-order one uses `degree` and `node_count`. */
int MeshportMpiWriteSolution(int64_t file, int keyword, int field_count, const int *fields,
                             int degree, int node_count, int64_t count, int type,
                             const void *values, int64_t capacity);

/** Writes SolAtVertices in the whole mesh's order, from each rank's values on its vertices. The
 * owner's values count, and a vertex that no element uses gets 0. */
int MeshportMpiWriteAtVertices(int64_t file, int64_t mesh, int field_count, const int *fields,
                               const double *values, int64_t capacity);

/** Says that this rank has failed, so that the file's next call fails on all. Not collective. */
void MeshportMpiFail(int64_t file, const char *message);

/** Frees a mesh, or completes a file and gives it its name. */
int MeshportMpiClose(int64_t handle);

/** For Fortran's communicators. The module leaves "Fortran" out of these names. */
int64_t MeshportMpiReadFortran(int communicator, const char *path, int keyword_count,
                               const int *keywords);
int64_t MeshportMpiReadPartitionsFortran(int communicator, const char *path, int type_count,
                                         const int *element_types);
int64_t MeshportMpiCreateFortran(int communicator, const char *path, int version, int dimension);

#ifdef __cplusplus
}
#endif

#endif
