/* Writing one binary GMF file from all ranks. This file owns `struct file`.
 *
 * It follows libMeshb's parallel protocol, under a name that only this job has. For each keyword,
 * rank 0 joins the unfinished file and adds the header. Then every rank joins it and writes its own
 * range of lines. At the close, rank 0 gives the file its name, or abandons it if any rank has
 * failed.
 *
 * Where the folder allows no second file, that would cost the previous one. Rank 0 then writes
 * alone, as a serial program does, and the others relay their lines to it. */

#include <meshport_job.h>

#include "files.h"

/* In place of a count of fields: the keyword is no solution. */
#define NO_FIELDS (-1)

/* Opens the unfinished file on this rank; 0, with a failure, if it cannot. */
static int64_t join(struct file *file, int mode) {
    if (!file->is_shared) return file->lone_handle;

    const int64_t handle = MeshportJobJoin(file->job, mode, file->version, file->dimension);
    team_require(&file->team, handle);
    return handle;
}

static void leave(struct file *file, int64_t handle) {
    if (file->is_shared) team_require(&file->team, GmfCloseUnfinishedMesh(handle));
}

/* For rank 0. */
static void abandon(struct file *file) {
    const int64_t handle = join(file, GmfStopParallelWrite);
    if (handle) MeshportAbandon(handle);
}

static void free_file(struct file *file) {
    if (file->job) MeshportJobClose(file->job);
    team_close(&file->team);
}

/* For rank 0. Returns whether there is a file. */
static int start(struct file *file) {
    const int64_t handle =
        MeshportJobCreate(file->job, file->version, file->dimension, &file->is_shared);
    team_require(&file->team, handle);
    if (!handle) return 0;

    if (!file->is_shared) file->lone_handle = handle;
    leave(file, handle);
    return 1;
}

int64_t MeshportMpiCreate(MPI_Comm communicator, const char *path, int version, int dimension) {
    struct file *file = team_open(communicator, OUTPUT, sizeof *file);
    if (!file) return 0;
    struct team *team = &file->team;

    file->version = version;
    file->dimension = dimension;

    /* Only in a binary file is each line's place known before the lines above it are written. */
    if (!path || !(ends_in(path, ".meshb") || ends_in(path, ".solb"))) {
        team_fail(team, MeshportErrorUsage, "%s: parallel writing needs a .meshb or .solb file",
                  path ? path : "NULL");
    }
    file->job = open_job(team, path);

    const uint64_t digest = mixed(mixed(WRITING, version), dimension);
    const int is_alike =
        team_compare(team, digest, "the ranks do not all give the same version and dimension");
    const int is_started = is_alike && team->rank == 0 && start(file);
    team_check(team, MPI_Bcast(&file->is_shared, 1, MPI_INT, 0, team->communicator));

    if (team_agree(team)) return team->handle;

    if (is_started) abandon(file);
    free_file(file);
    return 0;
}

int64_t MeshportMpiCreateFortran(int communicator, const char *path, int version, int dimension) {
    return MeshportMpiCreate(from_fortran(communicator), path, version, dimension);
}

int readable_fields(const struct header *header) {
    if (!header->fields) return 0;
    return header->field_count < GmfMaxTyp ? header->field_count : GmfMaxTyp;
}

int compare_headers(struct team *team, const struct header *header, uint64_t digest) {
    digest = mixed(mixed(digest, header->keyword), header->field_count);
    digest = mixed(mixed(digest, header->degree), header->node_count);
    for (int field = 0; field < readable_fields(header); field++) {
        digest = mixed(digest, header->fields[field]);
    }

    return team_compare(team, digest,
                        "a rank names another keyword, other fields or another mesh than rank 0");
}

static void write_header(struct file *file, const struct header *header, int64_t total) {
    const int64_t handle = join(file, GmfStopParallelWrite);
    if (!handle) return;

    team_require(&file->team, GmfSetKwd(handle, header->keyword, total, header->field_count,
                                        header->fields, header->degree, header->node_count));
    leave(file, handle);
}

static void write_lines(struct file *file, int keyword, int64_t first_line,
                        const struct lines *lines) {
    const int64_t handle = lines->count > 0 ? join(file, GmfStartParallelWrite) : 0;
    if (!handle) return;

    team_require(&file->team,
                 MeshportSetLines(handle, keyword, first_line, lines->count, lines->type,
                                  lines->values, lines->capacity, lines->references));
    leave(file, handle);
}

int write_keyword(struct file *file, const struct header *header, const struct lines *lines) {
    struct team *team = &file->team;

    if (lines->count < 0) {
        team_fail(team, MeshportErrorUsage, "%s: rank %d gives a negative count", team->path,
                  team->rank);
    }
    if (!compare_headers(team, header, WRITING)) return 0;

    const int64_t first_line = 1 + team_sum_before(team, lines->count);
    const int64_t total = team_reduce(team, lines->count, MPI_SUM);
    if (team->rank == 0 && !team->failure) write_header(file, header, total);

    /* An agreement is also a barrier: the header is in the file before any rank looks for it. */
    if (!team_agree(team)) return 0;

    if (file->is_shared) {
        write_lines(file, header->keyword, first_line, lines);
    } else if (total > 0) {
        relay_lines(file, header->keyword, lines);
    }
    return team_agree(team) && !team->failure;
}

int MeshportMpiWrite(int64_t handle, int keyword, int64_t count, int type, const void *values,
                     int64_t capacity, const int64_t *references) {
    struct file *file = team_enter(handle, OUTPUT);
    if (!file) return 0;

    const struct header header = {.keyword = keyword, .field_count = NO_FIELDS};
    const struct lines lines = {count, type, values, capacity, references};
    return write_keyword(file, &header, &lines);
}

int MeshportMpiWriteSolution(int64_t handle, int keyword, int field_count, const int *fields,
                             int degree, int node_count, int64_t count, int type,
                             const void *values, int64_t capacity) {
    struct file *file = team_enter(handle, OUTPUT);
    if (!file) return 0;

    const struct header header = {keyword, field_count, fields, degree, node_count};
    const struct lines lines = {count, type, values, capacity, NULL};
    return write_keyword(file, &header, &lines);
}

/* Collective. */
static int complete(struct file *file) {
    struct team *team = &file->team;
    const int was_well = team_agree(team) && !team->failure;

    if (team->rank == 0 && was_well) {
        const int64_t handle = join(file, GmfStopParallelWrite);
        if (handle) team_require(team, GmfCloseMesh(handle));
    } else if (team->rank == 0) {
        abandon(file);
    }
    return team_agree(team) && !team->failure;
}

int close_file(struct file *file) {
    int is_well = 0;

    if (is_mpi_running()) {
        is_well = complete(file);
    } else {
        if (file->team.rank == 0) abandon(file);
        fail_late_close(&file->team);
    }

    free_file(file);
    return is_well;
}
