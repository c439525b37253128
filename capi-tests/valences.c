/* A solver on the slices as they are read: it takes tetrahedra, sums their volume, and saves how
 * many meet at each vertex. With a third argument, each rank reads a partition that Gmsh made.
 * Usage: mpirun -n 4 valences MESH SOLUTION.solb [partitions] */

#include <libmeshb8.h>
#include <math.h>
#include <meshport_mpi.h>
#include <meshport_msh.h>
#include <stdio.h>
#include <stdlib.h>

enum { DIMENSION = 3, CELL_SIZE = 4 };

/* This rank's part of the mesh. */
struct part {
    int64_t vertex_count;
    double (*points)[DIMENSION];

    /* Ghost cells, which other ranks own, come after this rank's own. */
    int64_t own_cell_count;
    /* Indices into `points`, counted from 1. */
    int32_t (*cells)[CELL_SIZE];
};

/* Ends the job after a failure that the other ranks do not know of. */
static void require(int is_well, const char *what) {
    if (is_well) return;

    fprintf(stderr, "valences: cannot %s\n", what);
    MPI_Abort(MPI_COMM_WORLD, 1);
}

/* Zeroed memory. One more is asked for, since a rank may have no rows at all. */
static void *allocate(int64_t count, size_t size) {
    void *memory = calloc(count + 1, size);
    require(memory != NULL, "allocate memory");
    return memory;
}

/* The mesh gets a block for each kind of element that is listed. */
static int64_t read_mesh(const char *path, int is_partitioned) {
    enum { KIND_COUNT = 1 };

    if (is_partitioned) {
        const int element_types[KIND_COUNT] = {MshTetrahedron};
        return MeshportMpiReadPartitions(MPI_COMM_WORLD, path, KIND_COUNT, element_types);
    }
    const int keywords[KIND_COUNT] = {GmfTetrahedra};
    return MeshportMpiRead(MPI_COMM_WORLD, path, KIND_COUNT, keywords);
}

static struct part copy_part(int64_t mesh) {
    enum { CELL_BLOCK = 0 };
    struct part part;

    int64_t cell_count;
    int64_t ghost_count;
    MeshportMpiStat(mesh, MeshportMpiVertices, &part.vertex_count, NULL, NULL);
    MeshportMpiStat(mesh, CELL_BLOCK, &cell_count, &ghost_count, NULL);
    part.own_cell_count = cell_count - ghost_count;

    part.points = allocate(part.vertex_count, sizeof *part.points);
    part.cells = allocate(cell_count, sizeof *part.cells);

    /* The block and which of its arrays, then our array's type, address and capacity in values. */
    require(MeshportMpiGet(mesh, MeshportMpiVertices, MeshportMpiValues, MeshportDouble,
                           part.points, DIMENSION * part.vertex_count),
            "copy the vertices");
    require(MeshportMpiGet(mesh, CELL_BLOCK, MeshportMpiValues, MeshportInt32, part.cells,
                           CELL_SIZE * cell_count),
            "copy the cells");
    return part;
}

static double cell_volume(const struct part *part, const int32_t cell[CELL_SIZE]) {
    const double *origin = part->points[cell[0] - 1];

    /* The three edges that leave the first corner. */
    double a[DIMENSION];
    double b[DIMENSION];
    double c[DIMENSION];
    for (int axis = 0; axis < DIMENSION; axis++) {
        a[axis] = part->points[cell[1] - 1][axis] - origin[axis];
        b[axis] = part->points[cell[2] - 1][axis] - origin[axis];
        c[axis] = part->points[cell[3] - 1][axis] - origin[axis];
    }

    const double determinant = a[0] * (b[1] * c[2] - b[2] * c[1]) +
                               a[1] * (b[2] * c[0] - b[0] * c[2]) +
                               a[2] * (b[0] * c[1] - b[1] * c[0]);
    return fabs(determinant) / 6;
}

static double total_volume(const struct part *part) {
    double volume = 0;
    for (int64_t cell = 0; cell < part->own_cell_count; cell++) {
        volume += cell_volume(part, part->cells[cell]);
    }

    MPI_Allreduce(MPI_IN_PLACE, &volume, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    return volume;
}

/* Each rank counts its own cells. The sum then completes the vertices that ranks share. */
static int count_valences(int64_t mesh, const struct part *part, double *valences) {
    enum { VALUES_AT_A_VERTEX = 1 };

    for (int64_t cell = 0; cell < part->own_cell_count; cell++) {
        for (int corner = 0; corner < CELL_SIZE; corner++) {
            valences[part->cells[cell][corner] - 1]++;
        }
    }
    return MeshportMpiSum(mesh, VALUES_AT_A_VERTEX, valences, part->vertex_count);
}

static int save(const char *path, int64_t mesh, const double *valences, int64_t vertex_count) {
    enum { VERSION = 3, FIELD_COUNT = 1 };
    const int fields[FIELD_COUNT] = {GmfSca};

    const int64_t file = MeshportMpiCreate(MPI_COMM_WORLD, path, VERSION, DIMENSION);
    if (!file) return 0;
    MeshportMpiWriteAtVertices(file, mesh, FIELD_COUNT, fields, valences, vertex_count);

    /* A failed write makes the close fail on every rank, and the previous file stays. */
    return MeshportMpiClose(file);
}

/* A collective call that fails does so on all ranks, so they all take the same way through this. */
static int step(const char *mesh_path, const char *solution_path, int is_partitioned, int rank) {
    const int64_t mesh = read_mesh(mesh_path, is_partitioned);
    if (!mesh && rank == 0 && MeshportLastErrorKind() == MeshportErrorNotFound) {
        fprintf(stderr, "valences: %s\n", MeshportLastError());
    }
    if (!mesh) return 0;
    struct part part = copy_part(mesh);

    const double volume = total_volume(&part);
    if (rank == 0) printf("volume %.10g\n", volume);

    double *valences = allocate(part.vertex_count, sizeof *valences);
    int is_well = count_valences(mesh, &part, valences);
    if (is_well) is_well = save(solution_path, mesh, valences, part.vertex_count);

    free(valences);
    free(part.points);
    free(part.cells);
    MeshportMpiClose(mesh);
    return is_well;
}

int main(int count, char **arguments) {
    int rank;
    MPI_Init(&count, &arguments);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);

    int is_well = 0;
    if (count >= 3) {
        const int is_partitioned = count > 3;
        is_well = step(arguments[1], arguments[2], is_partitioned, rank);
    } else if (rank == 0) {
        fputs("usage: valences MESH SOLUTION.solb [partitions]\n", stderr);
    }

    MPI_Finalize();
    return is_well ? 0 : 1;
}
