/* Writing one binary GMF file from all ranks, through libMeshb's parallel protocol. */

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "layer.h"

struct file {
    struct team team;
    char *path;
    int version, dimension;
};

/* What GmfSetKwd takes after the count. */
struct header {
    int keyword, field_count, degree, node_count;
    const int *fields;
};

static int ends_in(const char *path, const char *ending) {
    const size_t length = strlen(path), wanted = strlen(ending);
    for (size_t at = 0; at < wanted; at++)
        if (length < wanted || tolower((unsigned char)path[length - wanted + at]) != ending[at])
            return 0;
    return 1;
}

static int64_t join(struct file *file, int mode) {
    const int64_t handle = GmfOpenMesh(file->path, mode, file->version, file->dimension);
    team_require(&file->team, handle);
    return handle;
}

static void leave(struct file *file, int64_t handle) {
    if (handle) team_require(&file->team, GmfCloseUnfinishedMesh(handle));
}

int64_t MeshportMpiCreate(MPI_Comm communicator, const char *path, int version, int dimension) {
    struct file *file = team_open(communicator, OUTPUT, sizeof *file);
    if (!file) return 0;
    struct team *team = &file->team;
    file->version = version, file->dimension = dimension;
    if (!path || !(ends_in(path, ".meshb") || ends_in(path, ".solb")))
        team_fail(team, MeshportErrorUsage, "%s: parallel writing needs a .meshb or .solb file",
                  path ? path : "NULL");
    else if ((file->path = team_allocate(team, (int64_t)strlen(path) + 1, 1)))
        strcpy(file->path, path);
    if (team_agree(team) && team->rank == 0) leave(file, join(file, GmfWrite));
    if (team_agree(team)) return team->handle;
    free(file->path);
    team_close(team);
    return 0;
}

/* Fails unless every rank describes the keyword as rank 0 does. */
static void compare(struct team *team, const struct header *header) {
    int own[4 + GmfMaxTyp] = {header->keyword, header->field_count, header->degree,
                              header->node_count};
    int first[4 + GmfMaxTyp];
    for (int field = 0; header->fields && field < header->field_count && field < GmfMaxTyp; field++)
        own[4 + field] = header->fields[field];
    memcpy(first, own, sizeof own);
    MPI_Bcast(first, 4 + GmfMaxTyp, MPI_INT, 0, team->communicator);
    if (memcmp(first, own, sizeof own))
        team_fail(team, MeshportErrorUsage,
                  "rank %d names another keyword or other fields than rank 0", team->rank);
}

static int write_rows(struct file *file, struct header header, int64_t count, int type,
                      const void *values, int64_t capacity, const int64_t *references) {
    if (!file) return 0;
    struct team *team = &file->team;
    int64_t end, total;
    compare(team, &header);
    if (count < 0)
        team_fail(team, MeshportErrorUsage, "%s: rank %d gives a negative count", file->path,
                  team->rank);
    MPI_Scan(&count, &end, 1, MPI_INT64_T, MPI_SUM, team->communicator);
    MPI_Allreduce(&count, &total, 1, MPI_INT64_T, MPI_SUM, team->communicator);
    if (team_agree(team) && team->rank == 0) {
        const int64_t handle = join(file, GmfStopParallelWrite);
        if (handle)
            team_require(team, GmfSetKwd(handle, header.keyword, total, header.field_count,
                                         header.fields, header.degree, header.node_count));
        leave(file, handle);
    }
    if (team_agree(team) && count) {
        const int64_t handle = join(file, GmfStartParallelWrite);
        if (handle)
            team_require(team, MeshportSetLines(handle, header.keyword, end - count + 1, count,
                                                type, values, capacity, references));
        leave(file, handle);
    }
    return team_agree(team);
}

int MeshportMpiWrite(int64_t file, int keyword, int64_t count, int type, const void *values,
                     int64_t capacity, const int64_t *references) {
    const struct header header = {keyword, -1, 0, 0, NULL};
    return write_rows(team_find(file, OUTPUT), header, count, type, values, capacity, references);
}

int MeshportMpiWriteSolution(int64_t file, int keyword, int field_count, const int *fields,
                             int degree, int node_count, int64_t count, int type,
                             const void *values, int64_t capacity) {
    const struct header header = {keyword, field_count, degree, node_count, fields};
    return write_rows(team_find(file, OUTPUT), header, count, type, values, capacity, NULL);
}

int MeshportMpiWriteAtVertices(int64_t file_handle, int64_t mesh_handle, int field_count,
                               const int *fields, const double *values, int64_t capacity) {
    struct file *file = team_find(file_handle, OUTPUT);
    if (!file) return 0;
    struct team *team = &file->team;
    struct mesh *mesh = team_find(mesh_handle, MESH);
    const struct header header = {GmfSolAtVertices, field_count, 0, 0, fields};
    const int side = file->dimension, widths[] = {1, side, side * (side + 1) / 2, side * side};
    int64_t width = 0;
    for (int field = 0; fields && field < field_count && field < GmfMaxTyp; field++)
        width += fields[field] >= GmfSca && fields[field] <= GmfMat ? widths[fields[field] - 1] : 1;
    compare(team, &header);
    if (team_require(team, mesh != NULL) &&
        (!width || mesh->vertices.count * width > (values ? capacity : 0)))
        team_fail(team, MeshportErrorUsage, "%s: rank %d does not give the fields at each vertex",
                  file->path, team->rank);
    if (!team_agree(team)) return 0;
    const size_t size = (size_t)width * sizeof *values;
    double *offers = team_allocate(team, mesh->question_count, size),
           *rows = team_allocate(team, mesh->home_count, size);
    int64_t *owners = team_allocate(team, mesh->question_count, sizeof *owners);
    if (team_agree(team)) {
        exchange(mesh, 1, values, offers, size);
        exchange(mesh, 1, mesh->vertices.owners, owners, sizeof *owners);
        for (int rank = 0; rank < mesh->team.size; rank++)
            for (int64_t at = mesh->received_at[rank], end = at + mesh->received[rank]; at < end;
                 at++)
                if (owners[at] == rank)
                    memcpy(rows + mesh->rows[at] * width, offers + at * width, size);
        write_rows(file, header, mesh->home_count, MeshportDouble, rows, mesh->home_count * width,
                   NULL);
    }
    free(offers), free(rows), free(owners);
    return !team->failure;
}

void MeshportMpiFail(int64_t handle, const char *message) {
    struct file *file = team_find(handle, OUTPUT);
    if (file)
        team_fail(&file->team, MeshportErrorUsage, "%s: rank %d failed: %s", file->path,
                  file->team.rank, message ? message : "");
}

int close_file(struct team *team) {
    struct file *file = (struct file *)team;
    const int was_well = team_agree(team);
    const int64_t handle = team->rank == 0 ? join(file, GmfStopParallelWrite) : 0;
    if (handle) team_require(team, was_well ? GmfCloseMesh(handle) : MeshportAbandon(handle));
    const int is_well = team_agree(team);
    free(file->path);
    team_close(team);
    return is_well;
}
