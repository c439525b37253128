/* libMeshb's helpers for polygons and polyhedra. They are part of the library. */

#ifndef LIBMESHB8_HELPERS_H
#define LIBMESHB8_HELPERS_H

#include <stdint.h>

/* Programs rely on these two names. */
#ifdef REAL32
#define fpn float
#else
#define fpn double
#endif

#ifdef INT64
#define itg int64_t
#define GmfAllocatePolyhedralStructure GmfAllocatePolyhedralStructure64
#define GmfFreePolyghedralStructure GmfFreePolyghedralStructure64
#define GmfReadBoundaryPolygons GmfReadBoundaryPolygons64
#define GmfReadPolyhedra GmfReadPolyhedra64
#define GmfGetBoundaryPolygon GmfGetBoundaryPolygon64
#define GmfGetInnerPolygon GmfGetInnerPolygon64
#define GmfGetPolyhedron GmfGetPolyhedron64
#define GmfTesselatePolygon GmfTesselatePolygon64
#else
#define itg int32_t
#endif

/* For boundary polygons, inner polygons and polyhedra in turn: the headers, each a first entry
 * and a reference, and the entries. Every table counts from 1. */
typedef struct {
    int64_t MshIdx;
    itg NmbBndHdr, (*BndHdrTab)[2], NmbBndVer, *BndVerTab;
    itg NmbInrHdr, (*InrHdrTab)[2], NmbInrVer, *InrVerTab;
    itg NmbVolHdr, (*VolHdrTab)[2], NmbVolFac, *VolFacTab;
} PolMshSct;

#ifdef __cplusplus
extern "C" {
#endif

/* Makes room for a file's polygons and polyhedra; NULL if it has neither. */
PolMshSct *GmfAllocatePolyhedralStructure(int64_t handle);
void GmfFreePolyghedralStructure(PolMshSct *mesh);

/* These fill the tables, while the file is open. */
int GmfReadBoundaryPolygons(PolMshSct *mesh);
int GmfReadPolyhedra(PolMshSct *mesh);

/* These copy out up to 256 vertices or faces and return their number, or 0 on failure. A
 * negative number gives an inner polygon in reverse. */
itg GmfGetBoundaryPolygon(PolMshSct *mesh, itg number, itg *vertices);
itg GmfGetInnerPolygon(PolMshSct *mesh, itg number, itg *vertices);
itg GmfGetPolyhedron(PolMshSct *mesh, itg number, itg *faces);

/* Cuts a boundary polygon into a fan of triangles, and returns their number. The edge opposite
 * each vertex is marked visible if it is one of the polygon's. */
itg GmfTesselatePolygon(PolMshSct *mesh, itg number, itg (*triangles)[3], itg (*visible)[3]);

/* How well elements are numbered: the percentage of their nodes that a small cache would hold.
 * The addresses are those of the first element's nodes and the last's. */
float GmfEvaluateNumbering(int elements, int nodes, int *first, int *last);

#ifdef __cplusplus
}
#endif

#endif
