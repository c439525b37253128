/* Reading one of the partitions that Gmsh made on each rank. Rank r has partition r + 1.
 *
 * Each rank reads its elements, ghosts included, and then the coordinates of their nodes. Split
 * files may be left from different runs of Gmsh, so the ranks check that theirs fit together. */

#include <meshport_mesh.h>
#include <meshport_msh.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "files.h"

/* The columns of a row of MshGetPartition. */
enum { TAG, REFERENCE, PARTITION, FIRST_NODE };

/* From this version on, each split file counts all partitions, and has the whole mesh's tags. */
enum { FIRST_COUNTING_VERSION = 40 };

/* This rank's file. */
struct source {
    struct team *team;
    /* The name of the whole mesh, and that of the file that was opened last. */
    const char *path;
    char *name;
    /* 0 on a rank without a partition. */
    int64_t file;
    int is_split;
};

/* What rank 0 finds out from its file. */
struct layout {
    int64_t is_split;
    int64_t version;
    int64_t partition_count;
};

enum { WHOLE = 0 };

/* Opens `mesh.msh` or, as Gmsh names the files of a split mesh, `mesh_N.msh`. */
static int64_t open_file(struct source *source, int partition) {
    const char *path = source->path;
    const size_t length = strlen(path);

    size_t stem = ends_in(path, ".gz") ? length - strlen(".gz") : length;
    for (size_t at = stem; at > 0 && path[at - 1] != '/'; at--) {
        if (path[at - 1] != '.') continue;
        stem = at - 1;
        break;
    }

    if (partition == WHOLE) {
        strcpy(source->name, path);
    } else {
        sprintf(source->name, "%.*s_%d%s", (int)stem, path, partition, path + stem);
    }
    return MshOpen(source->name);
}

static int is_missing(int64_t file) {
    return !file && MeshportLastErrorKind() == MeshportErrorNotFound;
}

static struct layout open_first(struct source *source) {
    struct layout layout = {0};

    source->file = open_file(source, WHOLE);
    layout.is_split = is_missing(source->file);
    if (layout.is_split) source->file = open_file(source, 1);

    if (is_missing(source->file)) {
        team_fail(source->team, MeshportErrorNotFound, "%s: there is no such file, nor %s",
                  source->path, source->name);
    }
    if (!team_require(source->team, source->file)) return layout;

    int version = 0;
    team_require(source->team, MshGetFormat(source->file, &version, NULL));
    layout.version = version;
    layout.partition_count = MshCount(source->file, MshPartitions);
    return layout;
}

/* For a rank other than 0, where each file counts all partitions. */
static void open_counted(struct source *source, struct layout layout) {
    struct team *team = source->team;
    if (team->rank >= layout.partition_count) return;

    source->file = open_file(source, layout.is_split ? team->rank + 1 : WHOLE);
    if (is_missing(source->file)) {
        team_fail(team, MeshportErrorNotFound, "%s: there is no such file", source->name);
    }
    if (!team_require(team, source->file)) return;

    const int64_t count = MshCount(source->file, MshPartitions);
    if (count != layout.partition_count) {
        team_fail(team, MeshportErrorDamaged,
                  "%s: it is one of %lld partitions, but the first file is one of %lld",
                  source->name, (long long)count, (long long)layout.partition_count);
    }
}

/* Collective. A split file of MSH 2 knows only of its neighbours, so the files are counted too. */
static int64_t open_uncounted(struct source *source) {
    struct team *team = source->team;

    int64_t count = 0;
    if (team->rank == team->size - 1) {
        const int64_t beyond = open_file(source, team->size + 1);
        if (!is_missing(beyond)) count = team->size + 1;
        if (beyond) MshClose(beyond);
    }

    if (source->file) MshClose(source->file);
    source->file = open_file(source, team->rank + 1);
    if (!is_missing(source->file)) team_require(team, source->file);

    const int64_t known = source->file ? MshCount(source->file, MshPartitions) : 0;
    count = team_reduce(team, known > count ? known : count, MPI_MAX);
    if (team->rank < count && !source->file) {
        team_fail(team, MeshportErrorNotFound, "%s: there is no such file", source->name);
    }
    return count;
}

/* Collective. */
static void open_source(struct mesh *mesh, struct source *source) {
    enum { SUFFIX_BYTES = 16 };
    struct team *team = &mesh->team;
    source->name = team_allocate(team, (int64_t)strlen(source->path) + SUFFIX_BYTES, 1);

    struct layout layout = {0};
    if (team->rank == 0 && !team->failure) layout = open_first(source);
    team_check(team, MPI_Bcast(&layout, sizeof layout, MPI_BYTE, 0, team->communicator));
    if (!team_agree(team)) return;

    source->is_split = (int)layout.is_split;
    mesh->has_local_tags = layout.is_split && layout.version < FIRST_COUNTING_VERSION;
    if (mesh->has_local_tags) {
        layout.partition_count = open_uncounted(source);
    } else if (team->rank > 0 && layout.partition_count <= team->size) {
        open_counted(source, layout);
    }

    if (team->rank == 0 && (layout.partition_count < 1 || layout.partition_count > team->size)) {
        team_fail(team, MeshportErrorUsage, "%s: it has %lld partitions, for %d ranks",
                  source->path, (long long)layout.partition_count, team->size);
    }
}

/* Spreads the rows of MshGetPartition in `values` over the block's arrays. The nodes stay there. */
static void spread_columns(struct block *block, int rank) {
    int64_t *values = block->values;

    for (int64_t element = 0; element < block->count; element++) {
        const int64_t *row = values + element * (FIRST_NODE + block->width);
        block->numbers[element] = row[TAG];
        block->references[element] = row[REFERENCE];
        block->owners[element] = (int)row[PARTITION] - 1;

        /* The ghosts come last, so all rows from the first of them are ghosts. */
        if (block->ghost_count > 0 || block->owners[element] != rank) block->ghost_count++;

        memmove(values + element * block->width, row + FIRST_NODE,
                (size_t)block->width * sizeof *row);
    }
}

static void read_elements(const struct source *source, int type, struct block *block) {
    struct team *team = source->team;
    const int partition = team->rank + 1;
    if (!team_require(team, MshStatElementType(type, NULL, NULL, &block->width))) return;

    block->form.kind = MeshportKindOfMshType(type);
    take_shape(block);

    int64_t count = 0;
    if (source->file) {
        team_require(
            team, MshGetPartition(source->file, type, partition, &count, MeshportInt64, NULL, 0));
    }

    const int64_t capacity = count * (FIRST_NODE + block->width);
    block->values = team_allocate(team, capacity, sizeof(int64_t));
    block->numbers = team_allocate(team, count, sizeof *block->numbers);
    block->references = team_allocate(team, count, sizeof *block->references);
    block->owners = team_allocate(team, count, sizeof *block->owners);
    if (count == 0 || team->failure) return;

    const int is_read = MshGetPartition(source->file, type, partition, NULL, MeshportInt64,
                                        block->values, capacity);
    if (!team_require(team, is_read)) return;

    block->count = count;
    spread_columns(block, team->rank);
}

/* Collective. MSH has three coordinates even for a flat mesh, and no references of nodes. */
static void read_vertices(struct mesh *mesh, const struct source *source) {
    struct team *team = &mesh->team;
    struct block *vertices = &mesh->vertices;
    const size_t size = SPACE * sizeof(double);

    struct visit visit = settle_vertices(mesh);
    vertices->width = SPACE;
    vertices->total = team_reduce(team, visit.home_count, MPI_SUM);
    vertices->values = team_allocate(team, vertices->count, size);
    vertices->references = team_allocate(team, vertices->count, sizeof *vertices->references);
    if (vertices->count > 0 && !team->failure) {
        team_require(team,
                     MshGetListedNodes(source->file, vertices->numbers, vertices->count,
                                       MeshportDouble, vertices->values, SPACE * vertices->count));
    }

    mesh->at_home.values = bring_home(team, &visit, vertices->values, size);
    mesh->at_home.references = team_allocate(team, visit.home_count, sizeof(int64_t));

    char *agreed = fetch_from_home(team, &visit, mesh->at_home.values, size);
    for (int64_t row = 0; row < vertices->count && !team->failure; row++) {
        if (memcmp(agreed + row * size, (const char *)vertices->values + row * size, size) != 0) {
            team_fail(
                team, MeshportErrorDamaged,
                "%s: node %lld is elsewhere in another partition, so they are not of one mesh",
                source->name, (long long)vertices->numbers[row]);
        }
    }

    release(agreed);
    free_visit(&visit);
}

/* Collective. Fails if two files own the same cell. Its nodes tell that, also where tags do not. */
static void refuse_overlap(struct mesh *mesh, const struct source *source,
                           const struct block *block) {
    struct team *team = &mesh->team;
    const int64_t *nodes = block->values;

    struct block keyed = {.count = own_count(block)};
    keyed.numbers = team_allocate(team, keyed.count, sizeof *keyed.numbers);
    int *ranks = team_allocate(team, keyed.count, sizeof *ranks);
    for (int64_t row = 0; row < keyed.count && !team->failure; row++) {
        uint64_t digest = 0;
        for (int node = 0; node < block->width; node++) {
            digest = mixed(digest, mesh->vertices.numbers[nodes[row * block->width + node] - 1]);
        }
        keyed.numbers[row] = (int64_t)(digest >> 1);
        ranks[row] = team->rank;
    }

    struct visit visit = visit_homes(team, mesh, &keyed, ALL_ROWS);
    int *ranks_at_home = bring_home(team, &visit, ranks, sizeof *ranks);
    int *last_ranks = fetch_from_home(team, &visit, ranks_at_home, sizeof *ranks);
    for (int64_t row = 0; row < keyed.count && !team->failure; row++) {
        if (last_ranks[row] == team->rank) continue;

        team_fail(team, MeshportErrorDamaged,
                  "%s: element %lld is in file %d too, which may be left from an earlier partition",
                  source->name, (long long)block->numbers[row], last_ranks[row] + 1);
    }

    release(keyed.numbers);
    release(ranks);
    release(ranks_at_home);
    release(last_ranks);
    free_visit(&visit);
}

/* Collective. */
static void read_mesh(struct mesh *mesh, const struct source *source) {
    count_elements(mesh);
    read_vertices(mesh, source);
    if (!team_agree(&mesh->team)) return;

    for (int index = 0; index < mesh->block_count; index++) {
        const struct block *block = &mesh->blocks[index];
        if (source->is_split && block->holds_cells) refuse_overlap(mesh, source, block);

        const int64_t ghost_count = team_reduce(&mesh->team, block->ghost_count, MPI_MAX);
        if (block->holds_cells && ghost_count > 0) mesh->ghost_layers = 1;
    }
    link_ghosts(mesh);
}

int64_t MeshportMpiReadPartitions(MPI_Comm communicator, const char *path, int type_count,
                                  const int *element_types) {
    struct mesh *mesh = open_mesh(communicator, path, type_count, element_types);
    if (!mesh) return 0;
    mesh->has_tags = 1;

    struct source source = {.team = &mesh->team, .path = path};
    open_source(mesh, &source);
    for (int index = 0; index < type_count; index++) {
        read_elements(&source, element_types[index], &mesh->blocks[index]);
    }
    if (team_agree(&mesh->team)) read_mesh(mesh, &source);

    if (source.file) MshClose(source.file);
    release(source.name);
    return finish_mesh(mesh);
}

int64_t MeshportMpiReadPartitionsFortran(int communicator, const char *path, int type_count,
                                         const int *element_types) {
    return MeshportMpiReadPartitions(from_fortran(communicator), path, type_count, element_types);
}
