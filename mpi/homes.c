/* The traffic between the ranks that use a vertex and its home. This file owns a mesh's routes.
 *
 * connect_vertices plans the routes once, tells each home which vertices it is asked about, and
 * settles their owners. From then on, rows of any size travel the same routes. */

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "layer.h"

static void exchange(struct team *team, const void *from, struct route outgoing, void *to,
                     struct route incoming, size_t size) {
    /* MPI counts in ints. Counting rows, and not bytes, keeps large meshes within them. */
    MPI_Datatype row;
    MPI_Type_contiguous((int)size, MPI_BYTE, &row);
    MPI_Type_commit(&row);

    MPI_Alltoallv(from, outgoing.counts, outgoing.starts, row, to, incoming.counts, incoming.starts,
                  row, team->communicator);
    MPI_Type_free(&row);
}

void send_to_homes(struct mesh *mesh, const void *by_vertex, void *by_question, size_t size) {
    exchange(&mesh->team, by_vertex, mesh->sent, by_question, mesh->received, size);
}

void answer_from_homes(struct mesh *mesh, const void *by_question, void *by_vertex, size_t size) {
    exchange(&mesh->team, by_question, mesh->received, by_vertex, mesh->sent, size);
}

/* Collective. The highest number that a vertex has on any rank. */
static int64_t highest_number(struct mesh *mesh, int64_t total) {
    const struct block *vertices = &mesh->vertices;

    int64_t highest = total;
    if (total == ANY_TAGS && vertices->count > 0) highest = vertices->numbers[vertices->count - 1];

    MPI_Allreduce(MPI_IN_PLACE, &highest, 1, MPI_INT64_T, MPI_MAX, mesh->team.communicator);
    return highest;
}

static void allocate_route(struct team *team, struct route *route) {
    route->counts = team_allocate(team, team->size, sizeof *route->counts);
    route->starts = team_allocate(team, team->size, sizeof *route->starts);
}

/* Collective. Works out who asks whom. The homes share the numbers up to `highest` equally. */
static int plan_routes(struct mesh *mesh, int64_t highest) {
    struct team *team = &mesh->team;
    const struct block *vertices = &mesh->vertices;

    allocate_route(team, &mesh->sent);
    allocate_route(team, &mesh->received);
    if (vertices->count > INT_MAX) {
        team_fail(team, MeshportErrorLimit, "a rank has over 2^31 vertices");
    }
    if (!team_agree(team)) return 0;

    /* The vertices are sorted, so those of one home lie together. */
    int vertex = 0;
    for (int home = 0; home < team->size; home++) {
        const int64_t last_at_home = share_start(team, highest, home + 1);

        mesh->sent.starts[home] = vertex;
        while (vertex < vertices->count && vertices->numbers[vertex] <= last_at_home) {
            vertex++;
        }
        mesh->sent.counts[home] = vertex - mesh->sent.starts[home];
    }

    MPI_Alltoall(mesh->sent.counts, 1, MPI_INT, mesh->received.counts, 1, MPI_INT,
                 team->communicator);
    for (int rank = 0; rank < team->size; rank++) {
        mesh->received.starts[rank] = (int)mesh->question_count;
        mesh->question_count += mesh->received.counts[rank];
    }

    if (mesh->question_count > INT_MAX) {
        team_fail(team, MeshportErrorLimit, "a rank is asked about over 2^31 vertices");
    }
    return team_agree(team);
}

/* Turns the numbers in `home_rows` into rows of this rank's share of all vertices. */
static void find_rows_of_numbers(struct mesh *mesh, int64_t total) {
    const struct team *team = &mesh->team;
    const int64_t first_number = 1 + share_start(team, total, team->rank);

    mesh->home_count = share_size(team, total, team->rank);
    for (int64_t question = 0; question < mesh->question_count; question++) {
        mesh->home_rows[question] -= first_number;
    }
}

/* Turns the tags in `home_rows` into rows. Tags may have gaps, so only those in use get one. */
static void find_rows_of_tags(struct mesh *mesh, int64_t *scratch) {
    memcpy(scratch, mesh->home_rows, (size_t)mesh->question_count * sizeof *scratch);

    mesh->home_count = sort_distinct(scratch, mesh->question_count);
    for (int64_t question = 0; question < mesh->question_count; question++) {
        mesh->home_rows[question] = place_of(mesh->home_rows[question], scratch, mesh->home_count);
    }
}

/* Collective. Gives each vertex to the lowest rank that claims it. `claims` has room for one value
 * for each question. */
static void settle_owners(struct mesh *mesh, int64_t *claims) {
    struct team *team = &mesh->team;
    struct block *vertices = &mesh->vertices;

    int64_t *owners = team_allocate(team, mesh->home_count, sizeof *owners);
    if (!team_agree(team)) {
        free(owners);
        return;
    }
    for (int64_t row = 0; row < mesh->home_count; row++) {
        owners[row] = team->size;
    }

    send_to_homes(mesh, vertices->owners, claims, sizeof *claims);
    for (int64_t question = 0; question < mesh->question_count; question++) {
        int64_t *owner = &owners[mesh->home_rows[question]];
        if (claims[question] < *owner) *owner = claims[question];
    }

    for (int64_t question = 0; question < mesh->question_count; question++) {
        claims[question] = owners[mesh->home_rows[question]];
    }
    answer_from_homes(mesh, claims, vertices->owners, sizeof *claims);
    free(owners);

    for (int64_t vertex = 0; vertex < vertices->count; vertex++) {
        if (vertices->owners[vertex] != team->rank) vertices->ghost_count++;
    }
}

int connect_vertices(struct mesh *mesh, int64_t total) {
    struct team *team = &mesh->team;

    number_locally(mesh);
    if (!plan_routes(mesh, highest_number(mesh, total))) return 0;

    int64_t *scratch = team_allocate(team, mesh->question_count, sizeof *scratch);
    mesh->home_rows = team_allocate(team, mesh->question_count, sizeof *mesh->home_rows);
    if (team_agree(team)) {
        send_to_homes(mesh, mesh->vertices.numbers, mesh->home_rows, sizeof *mesh->home_rows);
        if (total == ANY_TAGS) {
            find_rows_of_tags(mesh, scratch);
        } else {
            find_rows_of_numbers(mesh, total);
        }
        settle_owners(mesh, scratch);
    }

    free(scratch);
    return !team->failure;
}
