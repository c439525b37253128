/* Bringing all ranks' lines to rank 0, for a file that only it can write.
 *
 * They come rank after rank and a batch at a time, so rank 0 needs no more memory than the others.
 */

#include <stdlib.h>

#include "files.h"

enum { BATCH_VALUES = 1 << 16, TAG = 2 };

/* What rank 0 must know of a rank's lines. */
struct notice {
    int64_t count;
    int64_t type;
    int64_t has_references;
};

struct relay {
    struct file *file;
    int keyword;
    int width;
    int64_t batch_lines;

    /* On rank 0: each rank's notice, the room for a batch, and where that goes. */
    struct notice *notices;
    void *values;
    int64_t *references;
    int64_t next_line;
};

static int batch_size(const struct relay *relay, int64_t remaining) {
    return (int)(remaining < relay->batch_lines ? remaining : relay->batch_lines);
}

static void send_lines(const struct relay *relay, const struct lines *lines) {
    struct team *team = &relay->file->team;
    const int line_size = relay->width * (int)size_of_type(lines->type);

    for (int64_t first = 0; first < lines->count; first += relay->batch_lines) {
        const int count = batch_size(relay, lines->count - first);
        const char *values = (const char *)lines->values + first * line_size;

        /* A send that waits for its receive keeps the batches from piling up at rank 0. */
        team_check(team,
                   MPI_Ssend(values, count * line_size, MPI_BYTE, 0, TAG, team->communicator));
        if (!lines->references) continue;

        team_check(team, MPI_Ssend(lines->references + first, count, MPI_INT64_T, 0, TAG,
                                   team->communicator));
    }
}

static void write_next(struct relay *relay, const struct lines *lines) {
    struct team *team = &relay->file->team;

    if (lines->count > 0 && !team->failure) {
        team_require(team, MeshportSetLines(relay->file->lone_handle, relay->keyword,
                                            relay->next_line, lines->count, lines->type,
                                            lines->values, lines->capacity, lines->references));
    }
    relay->next_line += lines->count;
}

/* It receives even after a failure, since the other rank is waiting. */
static void receive_lines(struct relay *relay, int rank) {
    struct team *team = &relay->file->team;
    const struct notice notice = relay->notices[rank];
    const int line_size = relay->width * (int)size_of_type((int)notice.type);

    for (int64_t first = 0; first < notice.count; first += relay->batch_lines) {
        const int count = batch_size(relay, notice.count - first);
        struct lines batch = {count, (int)notice.type, relay->values, count * relay->width, NULL};

        team_check(team, MPI_Recv(relay->values, count * line_size, MPI_BYTE, rank, TAG,
                                  team->communicator, MPI_STATUS_IGNORE));
        if (notice.has_references) {
            batch.references = relay->references;
            team_check(team, MPI_Recv(relay->references, count, MPI_INT64_T, rank, TAG,
                                      team->communicator, MPI_STATUS_IGNORE));
        }
        write_next(relay, &batch);
    }
}

void relay_lines(struct file *file, int keyword, const struct lines *lines) {
    struct team *team = &file->team;
    struct relay relay = {.file = file, .keyword = keyword, .next_line = 1};

    if (team->rank == 0) relay.width = MeshportGetLineWidth(file->lone_handle, keyword);
    team_check(team, MPI_Bcast(&relay.width, 1, MPI_INT, 0, team->communicator));
    relay.batch_lines = 1 + BATCH_VALUES / (relay.width + 1);

    if (lines->count > 0) {
        require_array(team, lines->count * relay.width, lines->type, lines->values,
                      lines->capacity);
    }
    if (team->rank == 0) {
        relay.notices = team_allocate(team, team->size, sizeof *relay.notices);
        relay.values = team_allocate(team, relay.batch_lines * relay.width, sizeof(int64_t));
        relay.references = team_allocate(team, relay.batch_lines, sizeof *relay.references);
    }

    const struct notice notice = {lines->count, lines->type, lines->references != NULL};
    if (team_agree(team)) {
        team_check(team, MPI_Gather(&notice, sizeof notice, MPI_BYTE, relay.notices, sizeof notice,
                                    MPI_BYTE, 0, team->communicator));
    }

    const int is_well = team_agree(team);
    if (is_well && team->rank > 0) send_lines(&relay, lines);
    if (is_well && team->rank == 0) {
        write_next(&relay, lines);
        for (int rank = 1; rank < team->size; rank++) {
            receive_lines(&relay, rank);
        }
    }

    release(relay.notices);
    release(relay.values);
    release(relay.references);
}
