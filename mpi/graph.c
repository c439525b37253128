/* Partitioning by PT-Scotch, of the graph whose edges join the cells that share a side.
 *
 * The mesh comes with one layer of ghosts, so each own cell's neighbours are all here. */

#include <stdio.h>
#include <stdlib.h>

#include "mesh.h"

#ifndef MESHPORT_WITH_PTSCOTCH

void require_graphs(struct team *team) {
    team_fail(
        team, MeshportErrorUnsupported,
        "MeshportMpiByGraph needs PT-Scotch: build the MPI layer with MESHPORT_WITH_PTSCOTCH, "
        "or use MeshportMpiByBisection");
}

void rank_by_graph(struct mesh *mesh) {
    require_graphs(&mesh->team);
}

#else

#include <ptscotch.h>

/* By how much a part may be heavier than the mean. */
#define IMBALANCE 0.01

/* This rank's part of the graph, as PT-Scotch takes it. */
struct graph {
    SCOTCH_Num cell_count;
    /* Where each own cell's neighbours start, and where the last one's end. */
    SCOTCH_Num *starts;
    SCOTCH_Num *neighbours;
    SCOTCH_Num *weights;
};

void require_graphs(struct team *team) {
    if (SCOTCH_numSizeof() != sizeof(SCOTCH_Num)) {
        team_fail(team, MeshportErrorUnsupported,
                  "PT-Scotch's library has other integers than its header");
    }
}

static int64_t own_cells(const struct block *block) {
    return block->holds_cells ? own_count(block) : 0;
}

/* Collective. Numbers the cells from 0, rank after rank. Returns those numbers by the cells'
 * places. */
static int64_t *number_cells(struct mesh *mesh, int64_t own_total) {
    struct team *team = &mesh->team;

    int64_t place_count = 0;
    for (int index = 0; index < mesh->block_count; index++) {
        if (mesh->blocks[index].holds_cells) place_count += mesh->blocks[index].count;
    }

    int64_t *numbers = team_allocate(team, place_count, sizeof *numbers);
    int64_t *of_block = numbers;
    int64_t next = team_sum_before(team, own_total);

    for (int index = 0; index < mesh->block_count; index++) {
        const struct block *block = &mesh->blocks[index];
        if (!block->holds_cells) continue;

        for (int64_t row = 0; row < own_count(block) && numbers; row++) {
            of_block[row] = next++;
        }
        refresh_ghosts(mesh, block, of_block, sizeof *of_block, 0);
        if (numbers) of_block += block->count;
    }
    return numbers;
}

static void list_corners(struct cell cell, int *corners) {
    for (int corner = 0; corner < cell.block->shape->corner_count; corner++) {
        corners[corner] = corner_of(cell.block, cell.row, corner);
    }
}

/* Whether each has a whole side of the other. PT-Scotch needs every edge in both directions. */
static int is_mutual(struct cell one, struct cell other) {
    int corners[MOST_CORNERS];
    list_corners(other, corners);

    const struct shape *shape = other.block->shape;
    return is_contact(shape, WHOLE_SIDE, corners_in(one, corners, shape->corner_count));
}

/* Adds a pair of the cell's number among the own ones and the place of each of its neighbours. */
static void find_neighbours(struct mesh *mesh, struct cell cell, int own_number,
                            const struct lists *cells, struct pairs *edges) {
    const struct shape *shape = cell.block->shape;
    int corners[MOST_CORNERS];
    list_corners(cell, corners);

    for (int corner = 0; corner < shape->corner_count; corner++) {
        /* A neighbour counts at the first corner that it has, so it must have a side beyond those.
         */
        const unsigned earlier = (1u << corner) - 1;
        if (!is_contact(shape, WHOLE_SIDE, ~earlier)) break;

        const int64_t start = cells->starts[corners[corner]];
        for (int64_t at = start; at < cells->starts[corners[corner] + 1]; at++) {
            const int place = cells->entries[at];
            const struct cell other = cell_at(mesh, place);

            /* A collapsed cell is listed twice at a vertex. */
            const int is_repeat = at > start && place == cells->entries[at - 1];
            if (is_repeat || (other.block == cell.block && other.row == cell.row)) continue;

            const unsigned shared = corners_in(other, corners, shape->corner_count);
            if (shared & earlier || !is_contact(shape, WHOLE_SIDE, shared)) continue;
            if (is_mutual(cell, other)) add_pair(&mesh->team, edges, own_number, place);
        }
    }
}

static struct lists list_neighbours(struct mesh *mesh, int64_t own_total) {
    struct lists cells = find_cells_at(mesh, NULL);
    struct pairs edges = {0};
    int own_number = 0;

    for (int index = 0; index < mesh->block_count; index++) {
        const struct block *block = &mesh->blocks[index];

        for (int64_t row = 0; row < own_cells(block) && !mesh->team.failure; row++) {
            find_neighbours(mesh, (struct cell){block, row}, own_number++, &cells, &edges);
        }
    }

    free_lists(&cells);
    return group_pairs(&mesh->team, &edges, own_total);
}

/* Collective. The weights are divided so that their sum fits PT-Scotch's integers. */
static void copy_weights(struct mesh *mesh, struct graph *graph) {
    struct team *team = &mesh->team;

    int64_t sum = 0;
    for (int index = 0; index < mesh->block_count && !team->failure; index++) {
        for (int64_t row = 0; row < own_cells(&mesh->blocks[index]); row++) {
            sum += (int64_t)mesh->blocks[index].weights[row];
        }
    }
    const int64_t divisor = 1 + team_reduce(team, sum, MPI_SUM) / (SCOTCH_NUMMAX / 16);

    graph->weights = team_allocate(team, graph->cell_count, sizeof *graph->weights);
    SCOTCH_Num *next = graph->weights;
    for (int index = 0; index < mesh->block_count && next; index++) {
        for (int64_t row = 0; row < own_cells(&mesh->blocks[index]); row++) {
            *next++ = (SCOTCH_Num)(1 + (int64_t)mesh->blocks[index].weights[row] / divisor);
        }
    }
}

/* Collective. */
static struct graph build_graph(struct mesh *mesh) {
    struct team *team = &mesh->team;

    int64_t own_total = 0;
    for (int index = 0; index < mesh->block_count; index++) {
        own_total += own_cells(&mesh->blocks[index]);
    }

    int64_t *numbers = number_cells(mesh, own_total);
    struct lists neighbours = list_neighbours(mesh, own_total);
    const int64_t edge_count = team->failure ? 0 : neighbours.starts[own_total];

    if (team_reduce(team, own_total + edge_count, MPI_SUM) > SCOTCH_NUMMAX / 2) {
        team_fail(team, MeshportErrorLimit, "the mesh needs a PT-Scotch with 64-bit integers");
    }

    struct graph graph = {.cell_count = (SCOTCH_Num)own_total};
    graph.starts = team_allocate(team, own_total + 1, sizeof *graph.starts);
    graph.neighbours = team_allocate(team, edge_count, sizeof *graph.neighbours);
    for (int64_t cell = 0; cell <= own_total && !team->failure; cell++) {
        graph.starts[cell] = (SCOTCH_Num)neighbours.starts[cell];
    }
    for (int64_t edge = 0; edge < edge_count && !team->failure; edge++) {
        graph.neighbours[edge] = (SCOTCH_Num)numbers[neighbours.entries[edge]];
    }

    release(numbers);
    free_lists(&neighbours);
    copy_weights(mesh, &graph);
    return graph;
}

/* PT-Scotch has printed its own message. */
static int check_scotch(struct team *team, int status) {
    if (status != 0) team_fail(team, MeshportErrorLimit, "PT-Scotch failed on rank %d", team->rank);
    return status == 0;
}

/* Collective. */
static void map_graph(struct team *team, SCOTCH_Dgraph *graph, SCOTCH_Num *parts) {
    SCOTCH_Strat strategy;
    SCOTCH_stratInit(&strategy);
    check_scotch(team, SCOTCH_stratDgraphMapBuild(&strategy, SCOTCH_STRATDEFAULT, team->size,
                                                  team->size, IMBALANCE));

#if SCOTCH_VERSION >= 7
    /* Its threads would call MPI, which the program need not have prepared for. */
    SCOTCH_Context context;
    SCOTCH_Dgraph bound;
    SCOTCH_contextInit(&context);
    SCOTCH_dgraphInit(&bound, team->communicator);

    check_scotch(team, SCOTCH_contextThreadSpawn(&context, 1, NULL));
    check_scotch(team, SCOTCH_contextBindDgraph(&context, graph, &bound));
    graph = &bound;
#endif

    if (team_agree(team))
        check_scotch(team, SCOTCH_dgraphPart(graph, team->size, &strategy, parts));

#if SCOTCH_VERSION >= 7
    SCOTCH_dgraphExit(&bound);
    SCOTCH_contextExit(&context);
#endif
    SCOTCH_stratExit(&strategy);
}

/* Collective. */
static void cut_graph(struct team *team, const struct graph *graph, SCOTCH_Num *parts) {
    const SCOTCH_Num count = graph->cell_count;
    const SCOTCH_Num edge_count = graph->starts[count];

    SCOTCH_Dgraph theirs;
    const int is_started = check_scotch(team, SCOTCH_dgraphInit(&theirs, team->communicator));
    if (team_agree(team)) {
        check_scotch(team, SCOTCH_dgraphBuild(&theirs, 0, count, count, graph->starts, NULL,
                                              graph->weights, NULL, edge_count, edge_count,
                                              graph->neighbours, NULL, NULL));
    }

    if (team_agree(team)) map_graph(team, &theirs, parts);
    if (is_started) SCOTCH_dgraphExit(&theirs);
}

void rank_by_graph(struct mesh *mesh) {
    struct team *team = &mesh->team;

    struct graph graph = build_graph(mesh);
    SCOTCH_Num *parts = team_allocate(team, graph.cell_count, sizeof *parts);
    if (team_agree(team)) cut_graph(team, &graph, parts);

    const SCOTCH_Num *next = parts;
    for (int index = 0; index < mesh->block_count; index++) {
        struct block *block = &mesh->blocks[index];

        block->ranks = team_allocate(team, own_cells(block), sizeof *block->ranks);
        for (int64_t row = 0; row < own_cells(block) && block->ranks; row++) {
            block->ranks[row] = (int)*next++;
        }
    }

    release(parts);
    release(graph.starts);
    release(graph.neighbours);
    release(graph.weights);
}

#endif
