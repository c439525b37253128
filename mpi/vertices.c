/* A rank's vertices, which are those that its elements use.
 *
 * Elements travel with the whole mesh's vertex numbers. Once they have arrived, the numbers in use
 * are sorted, each node is replaced by its row among them, and the homes give the rest. */

#include <stdlib.h>

#include "mesh.h"

/* Sets the vertices' count and numbers, and gives the nodes their rows. */
static void number_locally(struct mesh *mesh) {
    struct team *team = &mesh->team;
    struct index index = {0};

    for (int at = 0; at < mesh->block_count && !team->failure; at++) {
        const struct block *block = &mesh->blocks[at];
        int64_t *nodes = block->values;

        for (int64_t node = 0; node < block->count * block->width; node++) {
            nodes[node] = index_add(team, &index, nodes[node]);
        }
    }

    int *rows = index_sort(team, &index);
    mesh->vertices.numbers = index.numbers;
    mesh->vertices.count = index.count;

    for (int at = 0; at < mesh->block_count && rows; at++) {
        const struct block *block = &mesh->blocks[at];
        int64_t *nodes = block->values;

        for (int64_t node = 0; node < block->count * block->width; node++) {
            nodes[node] = 1 + rows[nodes[node]];
        }
    }
    release(rows);
}

/* For each vertex, this rank if an element of its own uses it, and else the number of ranks. */
static int *claim_vertices(struct mesh *mesh) {
    struct team *team = &mesh->team;

    int *claims = team_allocate(team, mesh->vertices.count, sizeof *claims);
    if (!claims) return NULL;
    for (int64_t vertex = 0; vertex < mesh->vertices.count; vertex++) {
        claims[vertex] = team->size;
    }

    for (int at = 0; at < mesh->block_count; at++) {
        const struct block *block = &mesh->blocks[at];
        const int64_t *nodes = block->values;

        for (int64_t node = 0; node < own_count(block) * block->width; node++) {
            claims[nodes[node] - 1] = team->rank;
        }
    }
    return claims;
}

/* Collective. Gives each vertex to the lowest rank that claims it. */
static void settle_owners(struct mesh *mesh, const struct visit *visit) {
    struct team *team = &mesh->team;
    struct block *vertices = &mesh->vertices;

    int *own_claims = claim_vertices(mesh);
    int *claims = send_along(team, &visit->route, own_claims, sizeof *claims);
    release(own_claims);

    int *owners = team_allocate(team, visit->home_count, sizeof *owners);
    for (int64_t row = 0; row < visit->home_count && owners; row++) {
        owners[row] = team->size;
    }
    for (int64_t visitor = 0; visitor < visit->route.received.total && owners; visitor++) {
        int *owner = &owners[visit->home_rows[visitor]];
        if (claims[visitor] < *owner) *owner = claims[visitor];
    }
    release(claims);

    vertices->owners = fetch_from_home(team, visit, owners, sizeof *owners);
    release(owners);

    for (int64_t vertex = 0; vertex < vertices->count && !team->failure; vertex++) {
        if (vertices->owners[vertex] != team->rank) vertices->ghost_count++;
    }
}

struct visit settle_vertices(struct mesh *mesh) {
    number_locally(mesh);

    const struct visit visit = visit_homes(&mesh->team, mesh, &mesh->vertices, ALL_ROWS);
    settle_owners(mesh, &visit);
    return visit;
}

void connect_vertices(struct mesh *mesh) {
    struct team *team = &mesh->team;
    struct block *vertices = &mesh->vertices;
    const struct block *at_home = &mesh->at_home;

    struct visit visit = settle_vertices(mesh);
    const size_t point_size = (size_t)vertices->width * sizeof(double);
    vertices->values = fetch_from_home(team, &visit, at_home->values, point_size);
    vertices->references = fetch_from_home(team, &visit, at_home->references, sizeof(int64_t));
    free_visit(&visit);
}

void disconnect_vertices(struct mesh *mesh) {
    for (int at = 0; at < mesh->block_count && !mesh->team.failure; at++) {
        const struct block *block = &mesh->blocks[at];
        int64_t *nodes = block->values;

        for (int64_t node = 0; node < block->count * block->width; node++) {
            nodes[node] = mesh->vertices.numbers[nodes[node] - 1];
        }
    }
    empty_block(&mesh->vertices);
    mesh->is_linked = 0;
}
