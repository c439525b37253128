/* Writing one binary GMF file from all ranks. This file owns `struct file`.
 *
 * It follows libMeshb's parallel protocol. For each keyword, rank 0 joins the unfinished file and
 * adds the header. Then every rank joins it and writes its own range of lines. At the close, rank 0
 * gives the file its name, or abandons it if any rank has failed. */

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "layer.h"

struct file {
    struct team team;
    char *path;
    int version;
    int dimension;
};

/* In place of a count of fields: the keyword is no solution. */
#define NO_FIELDS (-1)

/* What GmfSetKwd takes besides the count. */
struct header {
    int keyword;
    int field_count;
    const int *fields;
    int degree;
    int node_count;
};

/* One rank's lines of a keyword, as MeshportSetLines takes them. */
struct lines {
    int64_t count;
    int type;
    const void *values;
    int64_t capacity;
    const int64_t *references;
};

/* Whether the path has a lower-case ending, in either case. */
static int ends_in(const char *path, const char *ending) {
    const size_t path_length = strlen(path);
    const size_t ending_length = strlen(ending);
    if (path_length < ending_length) return 0;

    const char *tail = path + path_length - ending_length;
    for (size_t at = 0; at < ending_length; at++) {
        if (tolower((unsigned char)tail[at]) != ending[at]) return 0;
    }
    return 1;
}

/* Opens the unfinished file on this rank; 0, with a failure, if it cannot. */
static int64_t join(struct file *file, int mode) {
    const int64_t handle = GmfOpenMesh(file->path, mode, file->version, file->dimension);
    team_require(&file->team, handle);
    return handle;
}

static void leave(struct file *file, int64_t handle) {
    team_require(&file->team, GmfCloseUnfinishedMesh(handle));
}

static void free_file(struct file *file) {
    free(file->path);
    team_close(&file->team);
}

static void keep_path(struct file *file, const char *path) {
    /* Only in a binary file is each line's place known before the lines above it are written. */
    if (!path || !(ends_in(path, ".meshb") || ends_in(path, ".solb"))) {
        team_fail(&file->team, MeshportErrorUsage,
                  "%s: parallel writing needs a .meshb or .solb file", path ? path : "NULL");
        return;
    }

    file->path = team_allocate(&file->team, (int64_t)strlen(path) + 1, 1);
    if (file->path) strcpy(file->path, path);
}

int64_t MeshportMpiCreate(MPI_Comm communicator, const char *path, int version, int dimension) {
    struct file *file = team_open(communicator, OUTPUT, sizeof *file);
    if (!file) return 0;
    struct team *team = &file->team;

    file->version = version;
    file->dimension = dimension;
    keep_path(file, path);

    if (team_agree(team) && team->rank == 0) {
        const int64_t handle = join(file, GmfWrite);
        if (handle) leave(file, handle);
    }

    if (!team_agree(team)) {
        free_file(file);
        return 0;
    }
    return team->handle;
}

int64_t MeshportMpiCreateFortran(int communicator, const char *path, int version, int dimension) {
    return MeshportMpiCreate(MPI_Comm_f2c(communicator), path, version, dimension);
}

/* How many of the header's fields may be looked at. GmfSetKwd refuses a wrong count later. */
static int readable_fields(const struct header *header) {
    if (!header->fields) return 0;
    return header->field_count < GmfMaxTyp ? header->field_count : GmfMaxTyp;
}

/* Collective. Fails unless every rank describes the keyword as rank 0 does. */
static void compare_headers(struct team *team, const struct header *header) {
    enum { FIRST_FIELD = 4, LENGTH = FIRST_FIELD + GmfMaxTyp };

    int own[LENGTH] = {header->keyword, header->field_count, header->degree, header->node_count};
    for (int field = 0; field < readable_fields(header); field++) {
        own[FIRST_FIELD + field] = header->fields[field];
    }

    int of_rank_0[LENGTH];
    memcpy(of_rank_0, own, sizeof own);
    MPI_Bcast(of_rank_0, LENGTH, MPI_INT, 0, team->communicator);

    if (memcmp(of_rank_0, own, sizeof own) != 0) {
        team_fail(team, MeshportErrorUsage,
                  "rank %d names another keyword or other fields than rank 0", team->rank);
    }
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
    const int64_t handle = join(file, GmfStartParallelWrite);
    if (!handle) return;

    team_require(&file->team,
                 MeshportSetLines(handle, keyword, first_line, lines->count, lines->type,
                                  lines->values, lines->capacity, lines->references));
    leave(file, handle);
}

/* Collective. */
static int write_keyword(struct file *file, const struct header *header,
                         const struct lines *lines) {
    struct team *team = &file->team;

    compare_headers(team, header);
    if (lines->count < 0) {
        team_fail(team, MeshportErrorUsage, "%s: rank %d gives a negative count", file->path,
                  team->rank);
    }

    int64_t last_line;
    int64_t total;
    MPI_Scan(&lines->count, &last_line, 1, MPI_INT64_T, MPI_SUM, team->communicator);
    MPI_Allreduce(&lines->count, &total, 1, MPI_INT64_T, MPI_SUM, team->communicator);

    /* Each agreement is also a barrier: the header is in the file before any rank looks for it. */
    if (team_agree(team) && team->rank == 0) write_header(file, header, total);
    if (team_agree(team) && lines->count > 0) {
        write_lines(file, header->keyword, last_line - lines->count + 1, lines);
    }
    return team_agree(team);
}

int MeshportMpiWrite(int64_t handle, int keyword, int64_t count, int type, const void *values,
                     int64_t capacity, const int64_t *references) {
    struct file *file = team_find(handle, OUTPUT);
    if (!file) return 0;

    const struct header header = {.keyword = keyword, .field_count = NO_FIELDS};
    const struct lines lines = {count, type, values, capacity, references};
    return write_keyword(file, &header, &lines);
}

int MeshportMpiWriteSolution(int64_t handle, int keyword, int field_count, const int *fields,
                             int degree, int node_count, int64_t count, int type,
                             const void *values, int64_t capacity) {
    struct file *file = team_find(handle, OUTPUT);
    if (!file) return 0;

    const struct header header = {keyword, field_count, fields, degree, node_count};
    const struct lines lines = {count, type, values, capacity, NULL};
    return write_keyword(file, &header, &lines);
}

/* An unknown kind of field counts as a scalar here, and GmfSetKwd refuses it. */
static int field_width(int field, int dimension) {
    switch (field) {
    case GmfVec:
        return dimension;
    case GmfSymMat:
        return dimension * (dimension + 1) / 2;
    case GmfMat:
        return dimension * dimension;
    default:
        return 1;
    }
}

/* Of the rows that the ranks offer for a vertex at home here, keeps that of its owner. */
static void keep_owners_rows(const struct mesh *mesh, const int64_t *owners, const double *offers,
                             int64_t width, double *rows) {
    for (int rank = 0; rank < mesh->team.size; rank++) {
        const int64_t start = mesh->received.starts[rank];
        const int64_t end = start + mesh->received.counts[rank];

        for (int64_t question = start; question < end; question++) {
            if (owners[question] != rank) continue;
            memcpy(rows + mesh->home_rows[question] * width, offers + question * width,
                   (size_t)width * sizeof *rows);
        }
    }
}

/* Collective. The homes hold the vertices in the whole mesh's order, so they write the lines. */
static int write_through_homes(struct file *file, struct mesh *mesh, const struct header *header,
                               const double *values, int64_t width) {
    struct team *team = &file->team;
    const size_t row_size = (size_t)width * sizeof *values;

    double *offers = team_allocate(team, mesh->question_count, row_size);
    double *rows = team_allocate(team, mesh->home_count, row_size);
    int64_t *owners = team_allocate(team, mesh->question_count, sizeof *owners);

    if (team_agree(team)) {
        send_to_homes(mesh, values, offers, row_size);
        send_to_homes(mesh, mesh->vertices.owners, owners, sizeof *owners);
        keep_owners_rows(mesh, owners, offers, width, rows);

        const int64_t count = mesh->home_count;
        const struct lines lines = {count, MeshportDouble, rows, count * width, NULL};
        write_keyword(file, header, &lines);
    }

    free(offers);
    free(rows);
    free(owners);
    return !team->failure;
}

int MeshportMpiWriteAtVertices(int64_t file_handle, int64_t mesh_handle, int field_count,
                               const int *fields, const double *values, int64_t capacity) {
    struct file *file = team_find(file_handle, OUTPUT);
    if (!file) return 0;
    struct team *team = &file->team;
    struct mesh *mesh = team_find(mesh_handle, MESH);

    const struct header header = {
        .keyword = GmfSolAtVertices, .field_count = field_count, .fields = fields};
    compare_headers(team, &header);

    int64_t width = 0;
    for (int field = 0; field < readable_fields(&header); field++) {
        width += field_width(fields[field], file->dimension);
    }

    if (!mesh) {
        team_require(team, 0);
    } else if (width == 0 || mesh->vertices.count * width > (values ? capacity : 0)) {
        team_fail(team, MeshportErrorUsage, "%s: rank %d does not give the fields at each vertex",
                  file->path, team->rank);
    }
    if (!team_agree(team)) return 0;

    return write_through_homes(file, mesh, &header, values, width);
}

void MeshportMpiFail(int64_t handle, const char *message) {
    struct file *file = team_find(handle, OUTPUT);
    if (!file) return;

    team_fail(&file->team, MeshportErrorUsage, "%s: rank %d failed: %s", file->path,
              file->team.rank, message ? message : "");
}

int close_file(struct team *team) {
    struct file *file = (struct file *)team;
    const int was_well = team_agree(team);

    if (team->rank == 0) {
        const int64_t handle = join(file, GmfStopParallelWrite);
        if (handle) team_require(team, was_well ? GmfCloseMesh(handle) : MeshportAbandon(handle));
    }

    const int is_well = team_agree(team);
    free_file(file);
    return is_well;
}
