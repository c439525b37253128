/* A rank's part of a mesh, and the steps that change it.
 *
 * Unless a function returns an agreement, it leaves its failure in the mesh's team. */

#ifndef MESHPORT_MPI_MESH_H
#define MESHPORT_MPI_MESH_H

#include "team.h"

/* shapes.c */

enum { MOST_CORNERS = 8, MOST_SIDES = 6, MOST_GMF_NODES = 125 };

/* A set of corners has a bit for each. */
struct shape {
    int kind;
    int dimension;
    int corner_count;
    /* The keyword that has values on such elements. */
    int solution;
    /* The corners of each face of a volume, edge of a face, or end of an edge. A 0 ends them. */
    unsigned char sides[MOST_SIDES + 1];
};

/* What a block's elements are. */
struct form {
    /* As in meshport_mesh.h; 0 if they are none of its kinds. */
    int kind;
    int is_bezier;
    /* Whether `places` has each node's place in Gmsh's order. Otherwise they are in that order. */
    int has_places;
    int places[MOST_GMF_NODES];
};

/* How much of an element something else must have to count as its neighbour. */
enum contact { ANY_CORNER, WHOLE_SIDE, ALL_CORNERS };

/* NULL for polygons, polyhedra and what is no element. */
const struct shape *shape_of(int kind);
int is_contact(const struct shape *shape, enum contact contact, unsigned corners);

/* mesh.c */

/* Vertices or elements. */
struct block {
    int64_t count;
    /* How many of those another rank owns. Among elements they come last. */
    int64_t ghost_count;
    /* How many the whole mesh has. */
    int64_t total;
    int width;

    /* Doubles for vertices. Elements have int64_t: their vertices' rows, from 1. While the vertices
     * are being replaced, they have those vertices' numbers. */
    void *values;
    int64_t *numbers;
    int64_t *references;
    int *owners;

    struct form form;
    const struct shape *shape;
    /* The node that is each corner. */
    int corners[MOST_CORNERS];
    /* Whether it has the mesh's highest dimension. The other blocks are its faces and edges. */
    int holds_cells;

    /* What the next partition is to go by, for each own row; NULL if that is not given. */
    double *weights;
    int *ranks;

    /* Leads from the ghosts to their owners. For each one that arrives, the own row that it copies.
     */
    struct route link;
    int *lent_rows;
};

struct mesh {
    struct team team;
    /* Whether a change has failed halfway, after which the mesh can only be closed. */
    int is_spoiled;

    /* They are sorted by their numbers. */
    struct block vertices;
    struct block *blocks;
    int block_count;
    int ghost_layers;

    /* Whether the numbers are MSH's tags, which may have gaps. */
    int has_tags;
    /* Whether each rank's elements have the tags of a file of their own. */
    int has_local_tags;

    /* The coordinates and references of the vertices that are at home here. */
    struct block at_home;

    /* Whether the blocks have their links. Slices get them only on demand: the lowest rank owns all
     * of its vertices, and without locality it would have to know of nearly all ranks' too. */
    int is_linked;
    /* The ranks that have a ghost of this one's, or own one of its ghosts, in ascending order. */
    int *neighbours;
    int neighbour_count;
};

static inline int64_t own_count(const struct block *block) {
    return block->count - block->ghost_count;
}

/* The row, from 0, of the vertex at an element's corner. */
static inline int corner_of(const struct block *block, int64_t row, int corner) {
    const int64_t *nodes = block->values;
    return (int)(nodes[row * block->width + block->corners[corner]] - 1);
}

/* Collective. A mesh with an empty block for each of the `count` kinds of element, or NULL. */
struct mesh *open_mesh(MPI_Comm communicator, const char *path, int count, const int *kinds);
/* Sets a block's shape and corners from its form. */
void take_shape(struct block *block);
/* Collective. Counts the whole mesh's elements, and finds which blocks hold its cells. */
void count_elements(struct mesh *mesh);
int has_faces_or_edges(const struct mesh *mesh);
/* Collective. Returns the handle of a mesh that every rank has read, and frees any other. */
int64_t finish_mesh(struct mesh *mesh);
/* Collective. Ends a call, and returns whether it has succeeded everywhere. */
int finish_call(struct mesh *mesh);
/* Collective. */
void free_mesh(struct mesh *mesh);
/* Frees a block's rows and its link. */
void empty_block(struct block *block);

/* The block that a caller names; NULL, with a failure of `team`, if there is none. */
struct block *find_block(struct team *team, struct mesh *mesh, int index);
/* Fails unless every block has a shape, and its numbers name the same elements on all ranks. */
void require_elements(struct team *team, const struct mesh *mesh);
/* Fails unless a caller's array holds `count` values. */
void require_array(struct team *team, int64_t count, int type, const void *values,
                   int64_t capacity);

/* homes.c */

/* Every vertex and element has a home: the rank whose range of numbers holds it. So ranks can learn
 * about a row, and write it in the whole mesh's order, without knowing who else has it. */
struct visit {
    /* Leads from a block's rows to their homes. */
    struct route route;
    /* How many rows are at home here, and which of them each visitor is. */
    int64_t home_count;
    int *home_rows;
};

enum visitors { ALL_ROWS, OWN_ROWS };

/* Collective. The homes are the ranks of `team`, which may be in another order than the mesh's. */
struct visit visit_homes(struct team *team, const struct mesh *mesh, const struct block *block,
                         enum visitors visitors);
void free_visit(struct visit *visit);
/* Collective. Brings a row of `size` bytes from each visitor. Returns the rows at home. */
void *bring_home(struct team *team, const struct visit *visit, const void *rows, size_t size);
/* Collective. The way back, for a visit of all rows. */
void *fetch_from_home(struct team *team, const struct visit *visit, const void *at_home,
                      size_t size);
/* Collective. Replaces each visitor's values by the sum of all for its row. */
void sum_at_homes(struct team *team, const struct visit *visit, double *values, int width);
/* Collective. For each vertex that is marked, the ranks that have it, this one included. */
struct lists find_holders(struct mesh *mesh, const char *is_marked);

/* vertices.c */

/* Collective. Lists the vertices whose numbers the elements have, gives the elements their rows,
 * and finds their owners. Returns their visit. */
struct visit settle_vertices(struct mesh *mesh);
/* Collective. That, and their coordinates and references. */
void connect_vertices(struct mesh *mesh);
/* Gives the elements their vertices' numbers, and frees the vertices. */
void disconnect_vertices(struct mesh *mesh);

/* links.c */

#define OTHER_ROWS                                                                                 \
    "the ranks do not all give the same block, type and number of values for each row"

/* Collective. Links every ghost to its owner, and lists the neighbours, unless that is done. */
void link_ghosts(struct mesh *mesh);
/* Collective. Copies the owners' rows of `size` bytes to their ghosts, if the digests agree. */
void refresh_ghosts(struct mesh *mesh, const struct block *block, void *values, size_t size,
                    uint64_t digest);
/* Collective. Replaces each row by its sum over the ranks that have it. */
void sum_over_ghosts(struct mesh *mesh, const struct block *block, double *values, int width);

/* contacts.c */

/* A cell, in any block. */
struct cell {
    const struct block *block;
    int64_t row;
};

/* Elements that other ranks have sent here, since a cell here may be in contact with them. */
struct offers {
    struct route route;
    /* For each, these columns and then its vertices' numbers. */
    int64_t *rows;
    int width;
};

enum { OFFER_NUMBER, OFFER_REFERENCE, OFFER_NODES };

/* The cells of all blocks count from 0, ghosts included. */
struct cell cell_at(const struct mesh *mesh, int place);
/* For each vertex that is marked, or for all without marks, the places of its cells. */
struct lists find_cells_at(struct mesh *mesh, const char *is_marked);
/* Which of some vertices are corners of a cell. */
unsigned corners_in(struct cell cell, const int *vertices, int count);
/* Marks the corners of a block's own rows. */
void mark_corners(const struct block *block, char *is_marked);

enum takers { ALL_HOLDERS, OTHER_HOLDERS };

/* Collective. Offers a block's own rows to the ranks that hold enough of their corners. */
struct offers make_offers(struct mesh *mesh, const struct block *block, enum contact contact,
                          const struct lists *holders, enum takers takers);
void free_offers(struct offers *offers);
/* For each offer, the place of the cell with the least number that it is in contact with here, or
 * NO_PLACE. */
int *match_offers(struct mesh *mesh, const struct block *block, enum contact contact,
                  const struct offers *offers);

/* halo.c */

/* Collective. Adds as ghosts the cells that are in contact with those here. Returns how many that
 * makes on all ranks. */
int64_t add_layer(struct mesh *mesh, enum contact contact);

/* migration.c */

/* Forgets the ghost elements. Their vertices stay until the next migration. */
void drop_ghosts(struct mesh *mesh);

enum cargo { WITHOUT_WEIGHTS, WITH_WEIGHTS };

/* Collective. Moves each cell to its rank in `ranks`, with its faces and its edges. */
void migrate(struct mesh *mesh, enum cargo cargo);

/* bisection.c and graph.c */

/* Collective. Each fills `ranks` for the cells, whose weights are whole numbers by then. */
void rank_by_bisection(struct mesh *mesh);
void rank_by_graph(struct mesh *mesh);
/* Fails unless the layer was built with PT-Scotch. */
void require_graphs(struct team *team);

/* directions.c */

enum { SPACE = 3 };

/* One of the cells by which a cut is chosen. */
struct sample {
    double corners[MOST_CORNERS][SPACE];
    double weight;
    int corner_count;
};

/* A plane's normal, and about how far along that it lies. */
struct cut {
    double direction[SPACE];
    double position;
};

/* The cut through the fewest cells, among those that leave `share` of the weight before them. */
struct cut choose_cut(struct team *team, const struct sample *samples, int64_t count, double share);

#endif
