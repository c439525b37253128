/* Reading a file's lines on all ranks. This file owns `struct input`.
 *
 * Opening a text file takes a pass over it, so only rank 0 does that, and serves the others. It
 * does so too if a name leads to different files, as when one is replaced while the ranks open it.
 */

#include <limits.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "files.h"

/* Tells apart the files that a name may have had. */
static uint64_t stamp_of(const char *path) {
    struct stat status;
    if (stat(path, &status) != 0) return 0;

    return mixed(mixed(mixed(0, (int64_t)status.st_ino), status.st_size), status.st_mtime);
}

/* Returns the file's stamp, or 0 if it changed meanwhile. */
static int64_t open_here(struct input *input) {
    const uint64_t before = stamp_of(input->path);

    input->file = GmfOpenMesh(input->path, GmfRead, NULL, NULL);
    team_require(input->team, input->file);
    return stamp_of(input->path) == before ? (int64_t)(before >> 1) : 0;
}

int open_input(struct input *input) {
    struct team *team = input->team;

    /* It stays 0 unless the others are to open the file too. */
    int64_t first_stamp = 0;
    if (team->rank == 0 && !team->failure) {
        const int64_t stamp = open_here(input);
        if (input->file && MeshportOpensQuickly(input->file)) first_stamp = stamp;
    }
    team_check(team, MPI_Bcast(&first_stamp, 1, MPI_INT64_T, 0, team->communicator));

    int is_same = first_stamp != 0;
    if (team->rank > 0 && is_same && !team->failure) is_same = open_here(input) == first_stamp;

    input->is_everywhere = (int)team_reduce(team, is_same, MPI_MIN);
    return team_agree(team);
}

void close_input(struct input *input) {
    if (input->file) GmfCloseMesh(input->file);
}

struct table find_table(const struct input *input, int keyword, int type) {
    enum { COUNT, WIDTH, SIZES };
    struct team *team = input->team;

    int64_t sizes[SIZES] = {0, 0};
    if (team->rank == 0) {
        sizes[COUNT] = GmfStatKwd(input->file, keyword, NULL, NULL, NULL, NULL, NULL);
        if (sizes[COUNT]) sizes[WIDTH] = MeshportGetLineWidth(input->file, keyword);
    }
    team_check(team, MPI_Bcast(sizes, SIZES, MPI_INT64_T, 0, team->communicator));

    return (struct table){
        .keyword = keyword, .type = type, .count = sizes[COUNT], .width = (int)sizes[WIDTH]};
}

/* Some lines, from 0. */
struct range {
    int64_t first;
    int64_t count;
};

static void read_range(const struct input *input, const struct table *table, struct range range,
                       struct block *block) {
    if (range.count == 0 || input->team->failure) return;

    const int is_read =
        MeshportGetLines(input->file, table->keyword, range.first + 1, range.count, table->type,
                         block->values, range.count * table->width, block->references);
    team_require(input->team, is_read);
}

/* Rank 0 reads every range into its own arrays, and its own last. It sends even after a failure,
 * since the others are waiting. */
static void serve_ranges(const struct input *input, const struct table *table,
                         const struct range *ranges, MPI_Datatype line, struct block *block) {
    struct team *team = input->team;

    for (int rank = 1; rank < team->size; rank++) {
        const int count = (int)ranges[rank].count;

        read_range(input, table, ranges[rank], block);
        team_check(team, MPI_Send(block->values, count, line, rank, 0, team->communicator));
        team_check(team,
                   MPI_Send(block->references, count, MPI_INT64_T, rank, 0, team->communicator));
    }
    read_range(input, table, ranges[0], block);
}

static void receive_range(struct team *team, MPI_Datatype line, struct block *block) {
    const int count = (int)block->count;

    team_check(team,
               MPI_Recv(block->values, count, line, 0, 0, team->communicator, MPI_STATUS_IGNORE));
    team_check(team, MPI_Recv(block->references, count, MPI_INT64_T, 0, 0, team->communicator,
                              MPI_STATUS_IGNORE));
}

/* Collective. */
static void read_through_rank_0(const struct input *input, const struct table *table,
                                struct range range, struct block *block) {
    struct team *team = input->team;

    struct range *ranges = team_allocate(team, team->rank == 0 ? team->size : 0, sizeof *ranges);
    const MPI_Datatype line = make_row_type(team, table->width * size_of_type(table->type));
    if (team_agree(team)) {
        team_check(team, MPI_Gather(&range, 2, MPI_INT64_T, ranges, 2, MPI_INT64_T, 0,
                                    team->communicator));
    }

    const int is_well = team_agree(team);
    if (is_well && team->rank == 0) serve_ranges(input, table, ranges, line, block);
    if (is_well && team->rank > 0) receive_range(team, line, block);

    free_row_type(team, line);
    release(ranges);
}

void read_lines(const struct input *input, const struct table *table, int64_t count,
                struct block *block) {
    struct team *team = input->team;
    if (count > INT_MAX) team_fail(team, MeshportErrorLimit, "a rank's share has over 2^31 rows");

    const struct range range = {team_sum_before(team, count), count};
    const int64_t longest = team_reduce(team, count, MPI_MAX);
    const int64_t room = team->rank == 0 && !input->is_everywhere ? longest : count;

    block->count = count;
    block->width = table->width;
    block->values = team_allocate(team, room * table->width, size_of_type(table->type));
    block->references = team_allocate(team, room, sizeof *block->references);

    if (input->is_everywhere) {
        read_range(input, table, range, block);
    } else {
        read_through_rank_0(input, table, range, block);
    }
}
