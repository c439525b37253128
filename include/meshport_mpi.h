/* Reading, partitioning and writing one mesh on many MPI ranks. Compile the sources in mpi/ with
 * your own MPI, or link the CMake target meshport::mpi. */

#ifndef MESHPORT_MPI_H
#define MESHPORT_MPI_H

#include <mpi.h>

#include "meshport.h"

/* A call is collective unless it says otherwise. If it fails on one rank it returns 0 on all, and
 * MeshportLastError gives each the cause. An array is its `type`, its `values` and its `capacity`.
 * Vertices, elements and partitions count from 1; blocks and ranks from 0. These handles suit
 * only these calls, from one thread at a time. The elements of a mesh's highest dimension are its
 * cells. A rank's own elements come first in a block, and its ghosts last. */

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

/** The methods of MeshportMpiPartition. This one cuts by planes, and needs nothing but MPI. */
#define MeshportMpiByBisection 1
/** By PT-Scotch, if the layer was built with MESHPORT_WITH_PTSCOTCH. */
#define MeshportMpiByGraph 2
/** As MeshportMpiSetRanks has said. */
#define MeshportMpiByGivenRanks 3

/** What a layer of ghosts shares with the cells within it: a face, or in a plane an edge. */
#define MeshportMpiSharedFace 1
/** A vertex. */
#define MeshportMpiSharedVertex 2

/** The lists of MeshportMpiGetList: this rank's own rows that are ghosts on a neighbour. */
#define MeshportMpiSent 1
/** This rank's ghosts that a neighbour owns. */
#define MeshportMpiReceived 2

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

/** Gives each own cell of a block a weight for the next partition. Otherwise it has 1. */
int MeshportMpiSetWeights(int64_t mesh, int block, int type, const void *values, int64_t capacity);

/** Gives each own cell of a block its rank for MeshportMpiByGivenRanks. */
int MeshportMpiSetRanks(int64_t mesh, int block, int type, const void *values, int64_t capacity);

/** Moves the cells to other ranks, each with its faces and edges, and drops all ghost elements.
 * Numbers and references stay, and every row changes. If it fails for another cause than its
 * arguments, the mesh can only be closed. */
int MeshportMpiPartition(int64_t mesh, int method);

/** Adds layers of ghost cells, and as ghosts the faces and edges of all cells here. The vertices
 * get other rows. It fails as MeshportMpiPartition does. */
int MeshportMpiAddHalo(int64_t mesh, int sharing, int layers);

/** Gives the ranks that this one exchanges any row with, in ascending order. The array may be NULL.
 * Not collective. A mesh of MeshportMpiRead knows them from its first partition, halo or exchange. */
int MeshportMpiGetNeighbours(int64_t mesh, int64_t *count, int type, void *values,
                             int64_t capacity);

/** Gives the rows of a block, from 1, that are sent to a rank or received from it. That rank's other
 * list has them in the same order. The array may be NULL. Not collective. */
int MeshportMpiGetList(int64_t mesh, int block, int list, int neighbour, int64_t *count, int type,
                       void *values, int64_t capacity);

/** Copies the owners' `width` values of each row of a block to its ghosts. */
int MeshportMpiExchange(int64_t mesh, int block, int width, int type, void *values,
                        int64_t capacity);

/** Replaces the `width` values of each vertex by their sum over all ranks that have it. */
int MeshportMpiSum(int64_t mesh, int width, double *values, int64_t capacity);

/** Reads SolAtVertices for this rank's vertices, ghosts too, from a file of any format. It must have
 * a line for each vertex of the whole mesh. After a failure the array is as it was. */
int MeshportMpiReadAtVertices(int64_t mesh, const char *path, int type, void *values,
                              int64_t capacity);

/** The same for the elements of a block, from SolAtTetrahedra or its like. */
int MeshportMpiReadAtCells(int64_t mesh, int block, const char *path, int type, void *values,
                           int64_t capacity);

/** Gives how many values those two calls read for each row of a block. */
int MeshportMpiStatSolution(int64_t mesh, int block, const char *path, int *width);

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
 * owner's values count, and a vertex that no element uses gets 0. The mesh must be on the file's
 * ranks, in any order. */
int MeshportMpiWriteAtVertices(int64_t file, int64_t mesh, int field_count, const int *fields,
                               const double *values, int64_t capacity);

/** The same for the elements of a block. The array needs no values for the ghosts. */
int MeshportMpiWriteAtCells(int64_t file, int64_t mesh, int block, int field_count,
                            const int *fields, const double *values, int64_t capacity);

/** Starts a .pvtu file for ParaView, with a copy of the mesh as it is now. Each rank has a piece,
 * whose ghosts are marked. The previous set of files stays until every rank has succeeded. */
int64_t MeshportMpiCreatePieces(int64_t mesh, const char *path);

/** Gives a .pvtu file a field on all rows of a block, ghosts too. `field` is GmfSca, GmfVec,
 * GmfSymMat or GmfMat. One name may be given for several blocks of elements. */
int MeshportMpiAddField(int64_t file, int block, const char *name, int field, int type,
                        const void *values, int64_t capacity);

/** Says that this rank has failed, so that the file's next call fails on all. Not collective. */
void MeshportMpiFail(int64_t file, const char *message);

/** Frees a mesh, or completes a file and gives it its name. After MPI_Finalize a mesh can still be
 * freed, but a file is thrown away. */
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
