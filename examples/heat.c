/* A parallel heat solver: linear tetrahedra, explicit steps, and a wall that is kept hot.
 *
 *     mpirun -n 4 heat wing.msh 500 first.solb first.pvtu
 *     mpirun -n 7 heat wing.msh 500 second.solb second.pvtu first.solb
 *
 * The second run goes on from the first one's checkpoint, on another number of ranks.
 *
 * Each rank has one layer of ghost cells, and so every cell round the vertices that it owns. It
 * computes those vertices, and an exchange brings it the others. A collective call that fails does
 * so on all ranks, so they all take the same way through this program. */

#include <libmeshb8.h>
#include <math.h>
#include <meshport_mpi.h>
#include <stdio.h>
#include <stdlib.h>

enum { DIMENSION = 3, CELL_SIZE = 4, FACE_SIZE = 3 };

/* The mesh has a block for each keyword that is read. */
enum { CELLS, FACES, BLOCK_COUNT };
static const int keywords[BLOCK_COUNT] = {GmfTetrahedra, GmfTriangles};

/* The faces with this reference have the temperature 1. No heat passes the others. */
enum { HOT_WALL = 1 };

/* This rank's part of the problem. Indices of vertices count from 1. */
struct part {
    int64_t mesh;
    int rank;

    int64_t vertex_count;
    int32_t *owners;
    char *is_hot;
    double *masses;
    double *temperatures;
    double *flows;

    int64_t cell_count;
    int32_t (*cells)[CELL_SIZE];
    /* How much heat flows to each corner of a cell from each, for a unit of temperature. */
    double (*conductances)[CELL_SIZE][CELL_SIZE];
};

/* Ends the job after a failure that the other ranks do not know of. */
static void require(int is_well, const char *what) {
    if (is_well) return;

    fprintf(stderr, "heat: cannot %s\n", what);
    MPI_Abort(MPI_COMM_WORLD, 1);
}

/* Zeroed memory. One more is asked for, since a rank may have no rows at all. */
static void *allocate(int64_t count, size_t size) {
    void *memory = calloc(count + 1, size);
    require(memory != NULL, "allocate memory");
    return memory;
}

/* A copy of one of a block's arrays, which has `count` values. */
static void *copy_array(int64_t mesh, int block, int array, int type, int64_t count) {
    void *values = allocate(count, type == MeshportDouble ? sizeof(double) : sizeof(int32_t));
    require(MeshportMpiGet(mesh, block, array, type, values, count), "copy the mesh");
    return values;
}

static void cross(const double *left, const double *right, double *product) {
    product[0] = left[1] * right[2] - left[2] * right[1];
    product[1] = left[2] * right[0] - left[0] * right[2];
    product[2] = left[0] * right[1] - left[1] * right[0];
}

static double dot(const double *left, const double *right) {
    return left[0] * right[0] + left[1] * right[1] + left[2] * right[2];
}

/* Gives a cell its conductances, and each of its corners a quarter of its volume. */
static void assemble_cell(struct part *part, double (*points)[DIMENSION], int64_t cell) {
    const int32_t *corners = part->cells[cell];

    double edges[DIMENSION][DIMENSION];
    for (int edge = 0; edge < DIMENSION; edge++) {
        for (int axis = 0; axis < DIMENSION; axis++) {
            edges[edge][axis] = points[corners[edge + 1] - 1][axis] - points[corners[0] - 1][axis];
        }
    }

    /* Each is six times the volume times the gradient of a corner's weight. */
    double normals[CELL_SIZE][DIMENSION];
    cross(edges[1], edges[2], normals[1]);
    cross(edges[2], edges[0], normals[2]);
    cross(edges[0], edges[1], normals[3]);
    for (int axis = 0; axis < DIMENSION; axis++) {
        normals[0][axis] = -normals[1][axis] - normals[2][axis] - normals[3][axis];
    }

    const double volume = fabs(dot(edges[0], normals[1])) / 6;
    for (int to = 0; to < CELL_SIZE; to++) {
        part->masses[corners[to] - 1] += volume / CELL_SIZE;

        for (int from = 0; from < CELL_SIZE; from++) {
            part->conductances[cell][to][from] = -dot(normals[to], normals[from]) / (36 * volume);
        }
    }
}

/* The halo has brought the faces of the ghost cells too. */
static void heat_wall(struct part *part) {
    int64_t count;
    MeshportMpiStat(part->mesh, FACES, &count, NULL, NULL);

    int32_t *nodes =
        copy_array(part->mesh, FACES, MeshportMpiValues, MeshportInt32, FACE_SIZE * count);
    int32_t *references =
        copy_array(part->mesh, FACES, MeshportMpiReferences, MeshportInt32, count);

    for (int64_t node = 0; node < FACE_SIZE * count; node++) {
        if (references[node / FACE_SIZE] != HOT_WALL) continue;

        part->is_hot[nodes[node] - 1] = 1;
        part->temperatures[nodes[node] - 1] = 1;
    }
    free(nodes);
    free(references);
}

static struct part set_up(int64_t mesh, int rank) {
    struct part part = {.mesh = mesh, .rank = rank};
    MeshportMpiStat(mesh, MeshportMpiVertices, &part.vertex_count, NULL, NULL);
    MeshportMpiStat(mesh, CELLS, &part.cell_count, NULL, NULL);

    const int64_t count = part.vertex_count;
    part.owners = copy_array(mesh, MeshportMpiVertices, MeshportMpiOwners, MeshportInt32, count);
    part.is_hot = allocate(count, sizeof *part.is_hot);
    part.masses = allocate(count, sizeof *part.masses);
    part.temperatures = allocate(count, sizeof *part.temperatures);
    part.flows = allocate(count, sizeof *part.flows);

    part.cells =
        copy_array(mesh, CELLS, MeshportMpiValues, MeshportInt32, CELL_SIZE * part.cell_count);
    part.conductances = allocate(part.cell_count, sizeof *part.conductances);

    void *points =
        copy_array(mesh, MeshportMpiVertices, MeshportMpiValues, MeshportDouble, DIMENSION * count);
    for (int64_t cell = 0; cell < part.cell_count; cell++) {
        assemble_cell(&part, points, cell);
    }
    free(points);

    heat_wall(&part);
    return part;
}

static void free_part(struct part *part) {
    free(part->owners);
    free(part->is_hot);
    free(part->masses);
    free(part->temperatures);
    free(part->flows);
    free(part->cells);
    free(part->conductances);
}

/* A step that is stable at every vertex of every rank. */
static double stable_step(const struct part *part) {
    double *losses = allocate(part->vertex_count, sizeof *losses);
    for (int64_t cell = 0; cell < part->cell_count; cell++) {
        for (int corner = 0; corner < CELL_SIZE; corner++) {
            losses[part->cells[cell][corner] - 1] -= part->conductances[cell][corner][corner];
        }
    }

    double step = HUGE_VAL;
    for (int64_t vertex = 0; vertex < part->vertex_count; vertex++) {
        if (part->owners[vertex] != part->rank) continue;
        step = fmin(step, 2 * part->masses[vertex] / losses[vertex] / CELL_SIZE);
    }
    free(losses);

    MPI_Allreduce(MPI_IN_PLACE, &step, 1, MPI_DOUBLE, MPI_MIN, MPI_COMM_WORLD);
    return step;
}

static int advance(struct part *part, double step) {
    for (int64_t cell = 0; cell < part->cell_count; cell++) {
        const int32_t *corners = part->cells[cell];

        for (int to = 0; to < CELL_SIZE; to++) {
            for (int from = 0; from < CELL_SIZE; from++) {
                const double temperature = part->temperatures[corners[from] - 1];
                part->flows[corners[to] - 1] += part->conductances[cell][to][from] * temperature;
            }
        }
    }

    for (int64_t vertex = 0; vertex < part->vertex_count; vertex++) {
        if (part->owners[vertex] == part->rank && !part->is_hot[vertex]) {
            part->temperatures[vertex] += step * part->flows[vertex] / part->masses[vertex];
        }
        part->flows[vertex] = 0;
    }

    /* The block and the values in a row, then our array's type, address and capacity. */
    return MeshportMpiExchange(part->mesh, MeshportMpiVertices, 1, MeshportDouble,
                               part->temperatures, part->vertex_count);
}

static double total_heat(const struct part *part) {
    double heat = 0;
    for (int64_t vertex = 0; vertex < part->vertex_count; vertex++) {
        if (part->owners[vertex] != part->rank) continue;
        heat += part->masses[vertex] * part->temperatures[vertex];
    }

    MPI_Allreduce(MPI_IN_PLACE, &heat, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    return heat;
}

/* A failed write makes the close fail on every rank, and the previous file stays. */
static int save_checkpoint(const struct part *part, const char *path) {
    enum { VERSION = 3, FIELD_COUNT = 1 };
    const int fields[FIELD_COUNT] = {GmfSca};

    const int64_t file = MeshportMpiCreate(MPI_COMM_WORLD, path, VERSION, DIMENSION);
    if (!file) return 0;

    MeshportMpiWriteAtVertices(file, part->mesh, FIELD_COUNT, fields, part->temperatures,
                               part->vertex_count);
    return MeshportMpiClose(file);
}

static int save_for_paraview(const struct part *part, const char *path) {
    const int64_t file = MeshportMpiCreatePieces(part->mesh, path);
    if (!file) return 0;

    MeshportMpiAddField(file, MeshportMpiVertices, "temperature", GmfSca, MeshportDouble,
                        part->temperatures, part->vertex_count);
    return MeshportMpiClose(file);
}

/* The words of the command line. */
enum { MESH = 1, STEPS, CHECKPOINT, PICTURE, RESTART, WORD_COUNT };

static int solve(struct part *part, char **words) {
    if (words[RESTART] && !MeshportMpiReadAtVertices(part->mesh, words[RESTART], MeshportDouble,
                                                     part->temperatures, part->vertex_count)) {
        return 0;
    }

    const double step = stable_step(part);
    const int step_count = atoi(words[STEPS]);
    for (int done = 0; done < step_count; done++) {
        if (!advance(part, step)) return 0;
    }

    const double heat = total_heat(part);
    if (part->rank == 0) printf("heat %.9g after a time of %.9g\n", heat, step_count * step);

    return save_checkpoint(part, words[CHECKPOINT]) && save_for_paraview(part, words[PICTURE]);
}

static int run(char **words, int rank) {
    enum { GHOST_LAYERS = 1 };

    const int64_t mesh = MeshportMpiRead(MPI_COMM_WORLD, words[MESH], BLOCK_COUNT, keywords);
    if (!mesh) return 0;

    int is_well = MeshportMpiPartition(mesh, MeshportMpiByBisection) &&
                  MeshportMpiAddHalo(mesh, MeshportMpiSharedVertex, GHOST_LAYERS);
    if (is_well) {
        struct part part = set_up(mesh, rank);
        is_well = solve(&part, words);
        free_part(&part);
    }

    MeshportMpiClose(mesh);
    return is_well;
}

int main(int count, char **words) {
    int rank;
    MPI_Init(&count, &words);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);

    const int has_words = count == RESTART || count == WORD_COUNT;
    const int is_well = has_words && run(words, rank);
    if (rank == 0 && !has_words) {
        fputs("usage: heat MESH STEPS CHECKPOINT.solb PICTURE.pvtu [RESTART.solb]\n", stderr);
    }

    /* The library prints each failure but that of a missing file, which some programs expect. */
    if (rank == 0 && !is_well && MeshportLastErrorKind() == MeshportErrorNotFound) {
        fprintf(stderr, "heat: %s\n", MeshportLastError());
    }

    MPI_Finalize();
    return is_well ? 0 : 1;
}
