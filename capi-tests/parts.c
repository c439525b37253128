/* Takes a mesh through the steps that its arguments name. It exits with 1 if one of them fails.
 *
 *     read PATH KEYWORD,...     partitions PATH TYPE,...     halo face|vertex LAYERS
 *     weigh     bisect     graph     deal     dump NAME     save PATH     load PATH     draw PATH
 *
 * Weights, dealt ranks and the values in files follow from the rows' numbers. */

#include <libmeshb8.h>
#include <meshport_mpi.h>

#include "check.h"

enum { MOST_BLOCKS = 8, WIDTH = 4 };

static int rank;
static int size;
static int64_t mesh;
static int block_count;

static int64_t count_of(int block) {
    int64_t count;
    CHECK(MeshportMpiStat(mesh, block, &count, NULL, NULL));
    return count;
}

static int64_t *array_of(int block, int array) {
    int64_t *values = calloc(count_of(block) + 1, sizeof *values);
    CHECK(MeshportMpiGet(mesh, block, array, MeshportInt64, values, count_of(block)));
    return values;
}

static int open_mesh(const char *way, const char *path, char *list) {
    int kinds[MOST_BLOCKS];
    block_count = 0;
    for (char *word = strtok(list, ","); word; word = strtok(NULL, ",")) {
        kinds[block_count++] = atoi(word);
    }

    if (mesh) CHECK(MeshportMpiClose(mesh));
    mesh = strcmp(way, "read") == 0
               ? MeshportMpiRead(MPI_COMM_WORLD, path, block_count, kinds)
               : MeshportMpiReadPartitions(MPI_COMM_WORLD, path, block_count, kinds);
    return mesh != 0;
}

/* The first 500 cells of block 0 weigh ten times as much as the others. */
static int weigh(void) {
    int64_t *weights = array_of(0, MeshportMpiNumbers);
    for (int64_t row = 0; row < count_of(0); row++) weights[row] = weights[row] <= 500 ? 10 : 1;

    const int is_set = MeshportMpiSetWeights(mesh, 0, MeshportInt64, weights, count_of(0));
    free(weights);
    return is_set;
}

/* Deals the cells of block 0 in runs of 50 to all ranks but the first. */
static int deal(void) {
    int64_t *ranks = array_of(0, MeshportMpiNumbers);
    for (int64_t row = 0; row < count_of(0); row++) ranks[row] = 1 + ranks[row] / 50 % (size - 1);

    const int is_set = MeshportMpiSetRanks(mesh, 0, MeshportInt64, ranks, count_of(0));
    free(ranks);
    return is_set && MeshportMpiPartition(mesh, MeshportMpiByGivenRanks);
}

static double value_for(int64_t number, int column) {
    return number / 3.0 + column;
}

/* A scalar and a vector for each row. The ghosts get theirs only if `has_ghosts`. */
static double *values_for(int block, int has_ghosts) {
    int64_t *numbers = array_of(block, MeshportMpiNumbers);
    int64_t *owners = array_of(block, MeshportMpiOwners);
    double *values = calloc(count_of(block) + 1, WIDTH * sizeof *values);

    for (int64_t at = 0; at < WIDTH * count_of(block); at++) {
        const int is_known = has_ghosts || owners[at / WIDTH] == rank;
        values[at] = is_known ? value_for(numbers[at / WIDTH], at % WIDTH) : -1;
    }
    free(numbers);
    free(owners);
    return values;
}

static void check_values(int block, double *values) {
    double *right = values_for(block, 1);
    CHECK(memcmp(values, right, WIDTH * count_of(block) * sizeof *right) == 0);
    free(right);
    free(values);
}

static void print_integers(FILE *file, const char *name, int64_t *values, int64_t count) {
    fprintf(file, "\"%s\": [", name);
    for (int64_t at = 0; at < count; at++) {
        fprintf(file, "%s%lld", at ? "," : "", (long long)values[at]);
    }
    fputs("], ", file);
    free(values);
}

static void print_values(FILE *file, int block, int width) {
    const int64_t count = count_of(block) * width;
    void *values = calloc(count + 1, sizeof(double));

    if (block != MeshportMpiVertices) {
        CHECK(MeshportMpiGet(mesh, block, MeshportMpiValues, MeshportInt64, values, count));
        print_integers(file, "values", values, count);
        return;
    }

    CHECK(MeshportMpiGet(mesh, block, MeshportMpiValues, MeshportDouble, values, count));
    fputs("\"values\": [", file);
    for (int64_t at = 0; at < count; at++) {
        fprintf(file, "%s%.17e", at ? "," : "", ((double *)values)[at]);
    }
    fputs("], ", file);
    free(values);
}

static void print_list(FILE *file, const char *name, int block, int list, int neighbour) {
    int64_t count;
    CHECK(MeshportMpiGetList(mesh, block, list, neighbour, &count, 0, NULL, 0));

    int64_t *rows = calloc(count + 1, sizeof *rows);
    CHECK(MeshportMpiGetList(mesh, block, list, neighbour, NULL, MeshportInt64, rows, count));
    print_integers(file, name, rows, count);
}

static void print_block(FILE *file, int block) {
    int64_t count;
    int64_t ghost_count;
    int width;
    CHECK(MeshportMpiStat(mesh, block, &count, &ghost_count, &width));

    fprintf(file, "{\"width\": %d, \"ghost_count\": %lld, ", width, (long long)ghost_count);
    print_integers(file, "numbers", array_of(block, MeshportMpiNumbers), count);
    print_integers(file, "references", array_of(block, MeshportMpiReferences), count);
    print_integers(file, "owners", array_of(block, MeshportMpiOwners), count);
    print_values(file, block, width);

    fputs("\"lists\": [", file);
    for (int other = 0; other < size; other++) {
        fputs(other ? ", {" : "{", file);
        print_list(file, "sent", block, MeshportMpiSent, other);
        print_list(file, "received", block, MeshportMpiReceived, other);
        fprintf(file, "\"rank\": %d}", other);
    }
    fputs("]}", file);
}

/* Saves all that this rank has, as NAME-RANK.json, and tries an exchange on each block. */
static int dump(const char *name) {
    char path[100];
    sprintf(path, "%s-%d.json", name, rank);
    FILE *file = fopen(path, "w");

    for (int block = MeshportMpiVertices; block < block_count; block++) {
        double *values = values_for(block, 0);
        CHECK(MeshportMpiExchange(mesh, block, WIDTH, MeshportDouble, values,
                                  WIDTH * count_of(block)));
        check_values(block, values);
    }

    int64_t count;
    int64_t *neighbours = calloc(size, sizeof *neighbours);
    CHECK(MeshportMpiGetNeighbours(mesh, &count, MeshportInt64, neighbours, size));
    fputs("{", file);
    print_integers(file, "neighbours", neighbours, count);

    for (int block = MeshportMpiVertices; block < block_count; block++) {
        fputs(block == MeshportMpiVertices ? "\"blocks\": [" : ", ", file);
        print_block(file, block);
    }

    fputs("]}", file);
    return fclose(file) == 0;
}

static int save(const char *path) {
    const int fields[] = {GmfSca, GmfVec};
    const int64_t file = MeshportMpiCreate(MPI_COMM_WORLD, path, 3, 3);

    for (int block = MeshportMpiVertices; block < block_count; block++) {
        double *values = values_for(block, 0);
        const int64_t capacity = WIDTH * count_of(block);

        if (block == MeshportMpiVertices) {
            MeshportMpiWriteAtVertices(file, mesh, COUNT(fields), fields, values, capacity);
        } else {
            MeshportMpiWriteAtCells(file, mesh, block, COUNT(fields), fields, values, capacity);
        }
        free(values);
    }
    return MeshportMpiClose(file);
}

static int load(const char *path) {
    for (int block = MeshportMpiVertices; block < block_count; block++) {
        const int64_t capacity = WIDTH * count_of(block);
        double *values = calloc(capacity + 1, sizeof *values);

        const int is_read =
            block == MeshportMpiVertices
                ? MeshportMpiReadAtVertices(mesh, path, MeshportDouble, values, capacity)
                : MeshportMpiReadAtCells(mesh, block, path, MeshportDouble, values, capacity);
        if (!is_read) {
            printf("%s\n", MeshportLastError());
            return 0;
        }
        check_values(block, values);

        int width;
        CHECK(MeshportMpiStatSolution(mesh, block, path, &width) && width == WIDTH);
    }
    return 1;
}

/* Each row's number is a field, and so are the coordinates. Block 0 has a field of its own. */
static int draw(const char *path) {
    const int64_t file = MeshportMpiCreatePieces(mesh, path);
    if (!file) return 0;

    for (int block = MeshportMpiVertices; block < block_count; block++) {
        int64_t *numbers = array_of(block, MeshportMpiNumbers);
        const int64_t count = count_of(block);

        MeshportMpiAddField(file, block, "number", GmfSca, MeshportInt64, numbers, count);
        if (block == 0) {
            MeshportMpiAddField(file, block, "<first>", GmfSca, MeshportInt64, numbers, count);
        }
        free(numbers);
    }

    const int64_t capacity = 3 * count_of(MeshportMpiVertices);
    double *points = calloc(capacity + 1, sizeof *points);
    MeshportMpiGet(mesh, MeshportMpiVertices, MeshportMpiValues, MeshportDouble, points, capacity);
    MeshportMpiAddField(file, MeshportMpiVertices, "place", GmfVec, MeshportDouble, points,
                        capacity);
    free(points);
    return MeshportMpiClose(file);
}

/* Takes the step at `words`. Returns how many words it has, or 0 if it fails. */
static int take_step(char **words) {
    const char *step = words[0];

    if (!strcmp(step, "read") || !strcmp(step, "partitions")) {
        return 3 * open_mesh(step, words[1], words[2]);
    }
    if (!strcmp(step, "halo")) {
        const int is_by_face = !strcmp(words[1], "face");
        const int sharing = is_by_face ? MeshportMpiSharedFace : MeshportMpiSharedVertex;
        return 3 * MeshportMpiAddHalo(mesh, sharing, atoi(words[2]));
    }

    if (!strcmp(step, "weigh")) return weigh();
    if (!strcmp(step, "deal")) return deal();
    if (!strcmp(step, "bisect")) return MeshportMpiPartition(mesh, MeshportMpiByBisection);
    if (!strcmp(step, "graph")) return MeshportMpiPartition(mesh, MeshportMpiByGraph);
    if (!strcmp(step, "dump")) return 2 * dump(words[1]);
    if (!strcmp(step, "save")) return 2 * save(words[1]);
    if (!strcmp(step, "load")) return 2 * load(words[1]);

    CHECK(!strcmp(step, "draw"));
    return 2 * draw(words[1]);
}

int main(int count, char **words) {
    MPI_Init(&count, &words);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);

    int taken = 1;
    for (int at = 1; at < count && taken; at += taken) taken = take_step(words + at);

    if (mesh) CHECK(MeshportMpiClose(mesh));
    fflush(stdout);
    MPI_Finalize();
    return taken == 0;
}
