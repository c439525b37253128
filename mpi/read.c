/* Reading an equal slice of a file's elements on each rank.
 *
 * Each rank reads its slice of every keyword, and homes.c finds the vertices that those use. Each
 * rank then reads the vertices that are at home there and hands them to the ranks that ask, so the
 * file is read once however it is numbered. */

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "layer.h"

/* A file that every rank has opened, or else only rank 0. */
struct input {
    struct team *team;
    const char *path;
    /* 0 on a rank that has not opened it. */
    int64_t file;
    int is_everywhere;
};

/* A keyword of the file, and the type in which its values are wanted. */
struct table {
    int keyword;
    int type;
    int64_t count;
    /* The values of a line, without its reference. */
    int width;
};

static int open_here(struct input *input) {
    input->file = GmfOpenMesh(input->path, GmfRead, NULL, NULL);
    return team_require(input->team, input->file);
}

/* Collective. Opening a text file takes a pass over it, so only rank 0 does that, and serves the
 * others. */
static struct input open_input(struct team *team, const char *path) {
    struct input input = {.team = team, .path = path};

    if (team->rank == 0 && open_here(&input)) {
        input.is_everywhere = MeshportOpensQuickly(input.file);
    }
    MPI_Bcast(&input.is_everywhere, 1, MPI_INT, 0, team->communicator);

    if (team->rank > 0 && input.is_everywhere) open_here(&input);
    return input;
}

/* Collective. */
static struct table find_table(const struct input *input, int keyword, int type) {
    enum { COUNT, WIDTH, SIZES };
    int64_t sizes[SIZES] = {0, 0};

    if (input->team->rank == 0) {
        sizes[COUNT] = GmfStatKwd(input->file, keyword, NULL, NULL, NULL, NULL, NULL);
        if (sizes[COUNT]) sizes[WIDTH] = MeshportGetLineWidth(input->file, keyword);
    }
    MPI_Bcast(sizes, SIZES, MPI_INT64_T, 0, input->team->communicator);

    return (struct table){
        .keyword = keyword, .type = type, .count = sizes[COUNT], .width = (int)sizes[WIDTH]};
}

/* Reads the share of any rank into the block's arrays. */
static void read_lines(const struct input *input, const struct table *table, int rank,
                       struct block *block) {
    struct team *team = input->team;
    const int64_t first_line = 1 + share_start(team, table->count, rank);
    const int64_t count = share_size(team, table->count, rank);
    if (count == 0 || team->failure) return;

    const int is_read =
        MeshportGetLines(input->file, table->keyword, first_line, count, table->type, block->values,
                         count * table->width, block->references);
    team_require(team, is_read);
}

static MPI_Datatype value_type(const struct table *table) {
    return table->type == MeshportDouble ? MPI_DOUBLE : MPI_INT64_T;
}

/* Rank 0 reads every share. None is larger than its own, so its arrays serve for all, and for its
 * own last. It sends even after a failure, since the others are waiting. */
static void serve_shares(const struct input *input, const struct table *table,
                         struct block *block) {
    const struct team *team = input->team;

    for (int rank = team->size - 1; rank > 0; rank--) {
        const int count = (int)share_size(team, table->count, rank);

        read_lines(input, table, rank, block);
        MPI_Send(block->values, count * table->width, value_type(table), rank, 0,
                 team->communicator);
        MPI_Send(block->references, count, MPI_INT64_T, rank, 0, team->communicator);
    }
    read_lines(input, table, 0, block);
}

static void receive_share(const struct team *team, const struct table *table, struct block *block) {
    const int count = (int)block->count;

    MPI_Recv(block->values, count * table->width, value_type(table), 0, 0, team->communicator,
             MPI_STATUS_IGNORE);
    MPI_Recv(block->references, count, MPI_INT64_T, 0, 0, team->communicator, MPI_STATUS_IGNORE);
}

/* Collective. Fills the block's sizes, values and references with this rank's share of a table. */
static int read_share(const struct input *input, const struct table *table, struct block *block) {
    enum { VALUE_BYTES = 8 };
    struct team *team = input->team;

    block->count = share_size(team, table->count, team->rank);
    block->width = table->width;
    if (!input->is_everywhere && block->count * block->width > INT_MAX) {
        team_fail(team, MeshportErrorLimit,
                  "a rank's share has over 2^31 values; use a binary file");
    }

    block->values = team_allocate(team, block->count * block->width, VALUE_BYTES);
    block->references = team_allocate(team, block->count, sizeof *block->references);
    if (!team_agree(team)) return 0;

    if (input->is_everywhere) {
        read_lines(input, table, team->rank, block);
    } else if (team->rank == 0) {
        serve_shares(input, table, block);
    } else {
        receive_share(team, table, block);
    }
    return team_agree(team);
}

/* Collective. */
static int read_elements(const struct input *input, int keyword, int64_t vertex_count,
                         struct block *block) {
    struct team *team = input->team;

    const struct table table = find_table(input, keyword, MeshportInt64);
    if (!read_share(input, &table, block)) return 0;
    block->numbers = team_allocate(team, block->count, sizeof *block->numbers);
    block->owners = team_allocate(team, block->count, sizeof *block->owners);

    /* A node outside the vertices would have no home. */
    const int64_t first_line = 1 + share_start(team, table.count, team->rank);
    const int64_t *nodes = block->values;
    for (int64_t at = 0; at < block->count * block->width; at++) {
        if (nodes[at] < 1 || nodes[at] > vertex_count) {
            team_fail(team, MeshportErrorDamaged,
                      "%s: keyword %d row %lld: index %lld is not among the %lld Vertices",
                      input->path, keyword, (long long)(first_line + at / block->width),
                      (long long)nodes[at], (long long)vertex_count);
        }
    }

    for (int64_t row = 0; row < block->count && !team->failure; row++) {
        block->numbers[row] = first_line + row;
        block->owners[row] = team->rank;
    }
    return team_agree(team);
}

/* Collective. Gives each rank the rows of `size` bytes that the homes hold for its vertices. */
static void *fetch_from_homes(struct mesh *mesh, const void *at_home, size_t size) {
    char *answers = team_allocate(&mesh->team, mesh->question_count, size);
    void *rows = team_allocate(&mesh->team, mesh->vertices.count, size);

    if (team_agree(&mesh->team)) {
        for (int64_t question = 0; question < mesh->question_count; question++) {
            const char *answer = (const char *)at_home + mesh->home_rows[question] * size;
            memcpy(answers + question * size, answer, size);
        }
        answer_from_homes(mesh, answers, rows, size);
    }

    free(answers);
    return rows;
}

/* Collective. A failure is left in the team. */
static void read_mesh(struct mesh *mesh, const struct input *input, const int *keywords) {
    const struct table table = find_table(input, GmfVertices, MeshportDouble);
    for (int index = 0; index < mesh->block_count; index++) {
        if (!read_elements(input, keywords[index], table.count, &mesh->blocks[index])) return;
    }
    if (!connect_vertices(mesh, table.count)) return;

    struct block home = {0};
    if (read_share(input, &table, &home)) {
        struct block *vertices = &mesh->vertices;
        vertices->width = home.width;
        vertices->values = fetch_from_homes(mesh, home.values, home.width * sizeof(double));
        vertices->references = fetch_from_homes(mesh, home.references, sizeof *home.references);
    }
    free(home.values);
    free(home.references);
}

int64_t MeshportMpiRead(MPI_Comm communicator, const char *path, int keyword_count,
                        const int *keywords) {
    struct mesh *mesh = open_mesh(communicator, path, keyword_count, keywords);
    if (!mesh) return 0;

    const struct input input = open_input(&mesh->team, path);
    if (team_agree(&mesh->team)) read_mesh(mesh, &input, keywords);
    if (input.file) GmfCloseMesh(input.file);

    return finish_mesh(mesh);
}

int64_t MeshportMpiReadFortran(int communicator, const char *path, int keyword_count,
                               const int *keywords) {
    return MeshportMpiRead(MPI_Comm_f2c(communicator), path, keyword_count, keywords);
}
