/* Reading a slice of a file, or a partition of an MSH file, on each rank. */

#include <limits.h>
#include <meshport_msh.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "layer.h"

/* A file that every rank has opened, or else only rank 0. */
struct input {
    struct team *team;
    int64_t file;
    int is_everywhere;
};

static struct mesh *open_mesh(MPI_Comm communicator, const char *path, int count,
                              const int *kinds) {
    struct mesh *mesh = team_open(communicator, MESH, sizeof *mesh);
    if (!mesh) return NULL;
    int most = count;
    MPI_Allreduce(MPI_IN_PLACE, &most, 1, MPI_INT, MPI_MAX, mesh->team.communicator);
    if (!path || !kinds || count < 1 || count != most)
        team_fail(&mesh->team, MeshportErrorUsage,
                  "each rank must give the file's name and the same kinds of element");
    mesh->blocks = team_allocate(&mesh->team, count, sizeof *mesh->blocks);
    if (!team_agree(&mesh->team)) return free_mesh(mesh), NULL;
    mesh->block_count = count;
    return mesh;
}

static int64_t handle_of(struct mesh *mesh) {
    return team_agree(&mesh->team) ? mesh->team.handle : (free_mesh(mesh), 0);
}

/* Opening a text file takes a pass over it, so only rank 0 does that, and serves the others. */
static struct input open_input(struct team *team, const char *path) {
    struct input input = {team, 0, 0};
    if (team->rank == 0 && team_require(team, input.file = GmfOpenMesh(path, GmfRead, NULL, NULL)))
        input.is_everywhere = MeshportOpensQuickly(input.file);
    MPI_Bcast(&input.is_everywhere, 1, MPI_INT, 0, team->communicator);
    if (team->rank > 0 && input.is_everywhere)
        team_require(team, input.file = GmfOpenMesh(path, GmfRead, NULL, NULL));
    return input;
}

/* Returns a keyword's count, and gives its width. */
static int64_t measure(struct input *input, int keyword, int *width) {
    int64_t sizes[2] = {0, 0};
    if (input->team->rank == 0 &&
        (sizes[0] = GmfStatKwd(input->file, keyword, NULL, NULL, NULL, NULL, NULL)))
        sizes[1] = MeshportGetLineWidth(input->file, keyword);
    MPI_Bcast(sizes, 2, MPI_INT64_T, 0, input->team->communicator);
    *width = (int)sizes[1];
    return sizes[0];
}

/* Fills the values, the references and the count with this rank's share of a keyword. */
static int read_share(struct input *input, int keyword, int type, int64_t total,
                      struct block *block) {
    struct team *team = input->team;
    const MPI_Datatype value = type == MeshportDouble ? MPI_DOUBLE : MPI_INT64_T;
    block->count = share(total, team->rank + 1, team->size) - share(total, team->rank, team->size);
    if (!input->is_everywhere && block->count * block->width > INT_MAX)
        team_fail(team, MeshportErrorLimit,
                  "a rank's share has over 2^31 values; use a binary file");
    block->values = team_allocate(team, block->count * block->width, 8);
    block->references = team_allocate(team, block->count, sizeof *block->references);
    if (!team_agree(team)) return 0;
    /* No share is larger than rank 0's, so its arrays serve for all, and for its own last. */
    for (int rank = input->is_everywhere || team->rank > 0 ? team->rank : team->size - 1;
         rank >= team->rank; rank--) {
        const int64_t first = share(total, rank, team->size),
                      count = share(total, rank + 1, team->size) - first;
        if (!input->file) {
            MPI_Recv(block->values, (int)count * block->width, value, 0, 0, team->communicator,
                     MPI_STATUS_IGNORE);
            MPI_Recv(block->references, (int)count, MPI_INT64_T, 0, 0, team->communicator,
                     MPI_STATUS_IGNORE);
        } else if (count && !team->failure) {
            team_require(team,
                         MeshportGetLines(input->file, keyword, first + 1, count, type,
                                          block->values, count * block->width, block->references));
        }
        if (rank == team->rank) break;
        MPI_Send(block->values, (int)count * block->width, value, rank, 0, team->communicator);
        MPI_Send(block->references, (int)count, MPI_INT64_T, rank, 0, team->communicator);
    }
    return team_agree(team);
}

static int read_elements(struct input *input, const char *path, int keyword, int64_t vertices,
                         struct block *block) {
    struct team *team = input->team;
    const int64_t total = measure(input, keyword, &block->width),
                  first = share(total, team->rank, team->size);
    if (!read_share(input, keyword, MeshportInt64, total, block)) return 0;
    block->numbers = team_allocate(team, block->count, sizeof *block->numbers);
    block->owners = team_allocate(team, block->count, sizeof *block->owners);
    const int64_t *nodes = block->values;
    for (int64_t at = 0; at < block->count * block->width; at++)
        if (nodes[at] < 1 || nodes[at] > vertices)
            team_fail(team, MeshportErrorDamaged,
                      "%s: keyword %d row %lld: index %lld is not among the %lld Vertices", path,
                      keyword, (long long)(first + at / block->width + 1), (long long)nodes[at],
                      (long long)vertices);
    for (int64_t row = 0; row < block->count && !team->failure; row++)
        block->numbers[row] = first + row + 1, block->owners[row] = team->rank;
    return team_agree(team);
}

/* Gives each rank the rows of `size` bytes that the homes hold for its vertices. */
static void *fetch(struct mesh *mesh, const void *at_home, size_t size) {
    char *answers = team_allocate(&mesh->team, mesh->question_count, size);
    void *rows = team_allocate(&mesh->team, mesh->vertices.count, size);
    if (team_agree(&mesh->team)) {
        for (int64_t at = 0; at < mesh->question_count; at++)
            memcpy(answers + at * size, (const char *)at_home + mesh->rows[at] * size, size);
        exchange(mesh, 0, answers, rows, size);
    }
    free(answers);
    return rows;
}

/* Each rank reads the vertices that are at home there, so the file is read once however it is
 * numbered. */
int64_t MeshportMpiRead(MPI_Comm communicator, const char *path, int keyword_count,
                        const int *keywords) {
    struct mesh *mesh = open_mesh(communicator, path, keyword_count, keywords);
    if (!mesh) return 0;
    struct input input = open_input(&mesh->team, path);
    struct block home = {0};
    int is_well = team_agree(&mesh->team);
    const int64_t vertices = is_well ? measure(&input, GmfVertices, &home.width) : 0;
    for (int block = 0; block < keyword_count && is_well; block++)
        is_well = read_elements(&input, path, keywords[block], vertices, &mesh->blocks[block]);
    if (is_well && connect_vertices(mesh, vertices) &&
        read_share(&input, GmfVertices, MeshportDouble, vertices, &home)) {
        mesh->vertices.width = home.width;
        mesh->vertices.values = fetch(mesh, home.values, home.width * sizeof(double));
        mesh->vertices.references = fetch(mesh, home.references, sizeof *home.references);
    }
    free(home.values), free(home.references);
    if (input.file) GmfCloseMesh(input.file);
    return handle_of(mesh);
}

/* Opens the file that holds this rank's partition; 0 where it has none. */
static int64_t open_partition(struct team *team, const char *path) {
    const char *dot = strrchr(path, '.');
    char *name = team_allocate(team, (int64_t)strlen(path) + 16, 1);
    const int stem = (int)(dot ? (size_t)(dot - path) : strlen(path));
    int64_t file = MshOpen(path);
    if (name && !file && MeshportLastErrorKind() == MeshportErrorNotFound) {
        sprintf(name, "%.*s_%d%s", stem, path, team->rank + 1, path + stem);
        file = MshOpen(name);
    }
    free(name);
    int64_t partitions = file ? MshCount(file, MshPartitions) : 0;
    MPI_Allreduce(MPI_IN_PLACE, &partitions, 1, MPI_INT64_T, MPI_MAX, team->communicator);
    if (team->rank < partitions || team->rank == 0) team_require(team, file);
    if (team->rank == 0 && (partitions < 1 || partitions > team->size))
        team_fail(team, MeshportErrorUsage, "%s: it has %lld partitions, for %d ranks", path,
                  (long long)partitions, team->size);
    return file;
}

static void read_partition(struct team *team, int64_t file, int type, struct block *block) {
    int64_t count = 0;
    if (!team_require(team, MshStatElementType(type, NULL, NULL, &block->width))) return;
    if (file)
        team_require(team,
                     MshGetPartition(file, type, team->rank + 1, &count, MeshportInt64, NULL, 0));
    const int64_t width = 3 + block->width;
    int64_t *rows = block->values = team_allocate(team, count * width, sizeof *rows);
    block->numbers = team_allocate(team, count, sizeof *rows);
    block->references = team_allocate(team, count, sizeof *rows);
    block->owners = team_allocate(team, count, sizeof *rows);
    if (!count || team->failure ||
        !team_require(team, MshGetPartition(file, type, team->rank + 1, NULL, MeshportInt64, rows,
                                            count * width)))
        return;
    for (int64_t row = 0; row < count; row++) {
        const int64_t *values = rows + row * width;
        block->numbers[row] = values[0], block->references[row] = values[1],
        block->owners[row] = values[2] - 1;
        block->ghost_count += block->ghost_count || block->owners[row] != team->rank;
        memmove(rows + row * block->width, values + 3, (size_t)block->width * sizeof *rows);
    }
    block->count = count;
}

int64_t MeshportMpiReadPartitions(MPI_Comm communicator, const char *path, int type_count,
                                  const int *element_types) {
    struct mesh *mesh = open_mesh(communicator, path, type_count, element_types);
    if (!mesh) return 0;
    struct team *team = &mesh->team;
    struct block *vertices = &mesh->vertices;
    const int64_t file = open_partition(team, path);
    for (int block = 0; block < type_count; block++)
        read_partition(team, file, element_types[block], &mesh->blocks[block]);
    if (team_agree(team) && connect_vertices(mesh, 0)) {
        vertices->width = 3;
        vertices->values = team_allocate(team, 3 * vertices->count, sizeof(double));
        vertices->references = team_allocate(team, vertices->count, sizeof *vertices->references);
        if (vertices->count && !team->failure)
            team_require(team,
                         MshGetListedNodes(file, vertices->numbers, vertices->count, MeshportDouble,
                                           vertices->values, 3 * vertices->count));
    }
    if (file) MshClose(file);
    return handle_of(mesh);
}
