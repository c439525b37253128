/* Makes N calls of one kind on a file that grows with N, and prints their median seconds. At ten
 * times the size they should take about ten times as long. Usage: scaling JOB N PATH
 *
 * Without arguments it lists the jobs. Writing and opening the file are not timed. */

#include <meshport_hybmesh.h>
#include <meshport_iga.h>
#include <meshport_msh.h>

#include "measure.h"

enum { ROUNDS = 5, GROUP_SIZE = 20 };

static const char *path;
static int size;

/* The name lasts until the next call. */
static const char *name_of(int number) {
    static char name[32];
    sprintf(name, "part %d", number);
    return name;
}

/* The points of a strip: the even ones lie along its bottom, and the odd ones along its top. */
static double *strip(int count) {
    double *points = touched(2 * count * sizeof *points);
    for (int point = 0; point < count; point++) {
        points[2 * point] = point / 2;
        points[2 * point + 1] = point % 2;
    }
    return points;
}

/* Its triangles, each of three points in a row. */
static int32_t *strip_triangles(int count) {
    int32_t *corners = touched(3 * count * sizeof *corners);
    for (int corner = 0; corner < 3 * count; corner++) {
        corners[corner] = corner / 3 + corner % 3;
    }
    return corners;
}

static void add_grid(int64_t file, const char *name, int cells) {
    const int vertices = cells + 2;
    double *points = strip(vertices);
    int32_t *corners = strip_triangles(cells);

    HybAddObject(file, HybGrid2D, name);
    HybSetArray(file, HybCoordinates, vertices, 2, NULL, MeshportDouble, points, 2 * vertices);
    REQUIRE(HybSetArray(file, HybCellVertices, cells, 3, NULL, MeshportInt32, corners, 3 * cells));
    free(points);
    free(corners);
}

static double set_boundaries(void) {
    const int64_t file = HybCreate(path, 1);
    add_grid(file, "strip", size);

    const double start = now();
    for (int cell = 0; cell < size; cell++) {
        const int32_t edge[2] = {cell, cell + 2};
        REQUIRE(HybSetBoundary(file, 1 + cell, 1, 2, NULL, MeshportInt32, edge, 2));
    }
    const double time = now() - start;

    REQUIRE(HybClose(file));
    return time;
}

/* Each object is in a flow of its own. */
static double find_objects(void) {
    int64_t file = HybCreate(path, 1);
    for (int object = 0; object < size; object++) {
        HybAddFlow(file, "");
        HybAddObject(file, HybContour2D, name_of(object));
    }
    REQUIRE(HybClose(file));
    file = HybOpen(path);

    const double start = now();
    for (int object = 0; object < size; object++) {
        int found, flow;
        REQUIRE(HybFindObject(file, name_of(object), HybContour2D, &found) && found == object);
        REQUIRE(HybStatObject(file, found, NULL, &flow, NULL) && flow == object);
    }
    const double time = now() - start;

    REQUIRE(HybClose(file));
    return time;
}

static double set_fields(void) {
    const int64_t file = HybCreate(path, 1);
    add_grid(file, "triangle", 1);

    const double start = now();
    for (int32_t field = 0; field < size; field++) {
        REQUIRE(HybSetField(file, HybCells, name_of(field), HybInt, 1, 1, NULL, MeshportInt32,
                            &field, 1));
    }
    const double time = now() - start;

    REQUIRE(HybClose(file));
    return time;
}

static double find_fields(void) {
    set_fields();
    const int64_t file = HybOpen(path);

    const double start = now();
    for (int field = 0; field < size; field++) {
        const int array = HybFindField(file, 0, HybCells, name_of(field));
        int32_t value;
        REQUIRE(HybGetArray(file, 0, array, 0, 1, MeshportInt32, &value, 1) && value == field);
    }
    const double time = now() - start;

    REQUIRE(HybClose(file));
    return time;
}

static double get_boundary_names(void) {
    int64_t file = HybCreate(path, 1);
    HybAddFlow(file, "");
    for (int type = 0; type < size; type++) {
        HybAddBoundaryName(file, type, name_of(type));
    }
    REQUIRE(HybClose(file));
    file = HybOpen(path);

    const double start = now();
    for (int index = 0; index < size; index++) {
        int type;
        REQUIRE(HybGetBoundaryName(file, 0, index, &type) && type == index);
    }
    const double time = now() - start;

    REQUIRE(HybClose(file));
    return time;
}

static double find_blocks(void) {
    int64_t file = IgaCreate(path);
    for (int id = 1; id <= size; id++) {
        IgaAddBlock(file, "NOTE", id, &id, sizeof id);
    }
    REQUIRE(IgaClose(file));
    file = IgaOpen(path);

    const double start = now();
    for (int id = 1; id <= size; id++) {
        int64_t block;
        REQUIRE(IgaFindBlock(file, "NOTE", id, &block) && block == id);
    }
    const double time = now() - start;

    REQUIRE(IgaClose(file));
    return time;
}

/* N groups of triangles, whose field is the number of their group. */
static int64_t open_grains(void) {
    const int cells = GROUP_SIZE * size;
    const int nodes = cells + 2;
    double *points = strip(nodes);
    int32_t *corners = strip_triangles(cells);
    int *groups = touched(cells * sizeof *groups);
    for (int cell = 0; cell < cells; cell++) {
        groups[cell] = 1 + cell / GROUP_SIZE;
    }

    const int64_t file = MshCreate(path, 41, 1);
    MshAddNodes(file, 2, nodes, MeshportDouble, points, 2 * nodes);
    MshAddElements(file, MshTriangle, 0, cells, MeshportInt32, corners, 3 * cells, groups);
    MshAddField(file, "grain", MshElementData, MshTriangle, 0, 0.0, 1, MeshportInt32, groups,
                cells);
    REQUIRE(MshClose(file));

    free(points);
    free(corners);
    free(groups);
    return MshOpen(path);
}

static double get_field_by_group(void) {
    const int64_t file = open_grains();

    const double start = now();
    for (int group = 1; group <= size; group++) {
        double values[GROUP_SIZE];
        REQUIRE(MshGetField(file, "grain", 0, MshTriangle, group, MeshportDouble, values,
                            GROUP_SIZE));
        REQUIRE(values[0] == group && values[GROUP_SIZE - 1] == group);
    }
    const double time = now() - start;

    REQUIRE(MshClose(file));
    return time;
}

/* The one call that gives as much as all of those. */
static double get_whole_field(void) {
    const int64_t file = open_grains();
    const int cells = GROUP_SIZE * size;
    double *values = touched(cells * sizeof *values);

    const double start = now();
    REQUIRE(MshGetField(file, "grain", 0, MshTriangle, MshAllGroups, MeshportDouble, values, cells));
    const double time = now() - start;

    REQUIRE(values[cells - 1] == size && MshClose(file));
    free(values);
    return time;
}

static const struct {
    const char *name;
    double (*run)(void);
} JOBS[] = {
    {"HybSetBoundary", set_boundaries},
    {"HybFindObject", find_objects},
    {"HybSetField", set_fields},
    {"HybFindField", find_fields},
    {"HybGetBoundaryName", get_boundary_names},
    {"IgaFindBlock", find_blocks},
    {"MshGetField", get_field_by_group},
    {"MshAllGroups", get_whole_field},
};
enum { JOB_COUNT = sizeof JOBS / sizeof *JOBS };

int main(int count, char **arguments) {
    if (count == 1) {
        for (int index = 0; index < JOB_COUNT; index++) {
            puts(JOBS[index].name);
        }
        return 0;
    }

    REQUIRE(count == 4);
    size = atoi(arguments[2]);
    path = arguments[3];

    int chosen = 0;
    while (chosen < JOB_COUNT && strcmp(JOBS[chosen].name, arguments[1]) != 0) {
        chosen++;
    }
    REQUIRE(chosen < JOB_COUNT && size > 0);

    double times[ROUNDS];
    for (int round = 0; round < ROUNDS; round++) {
        times[round] = JOBS[chosen].run();
    }
    printf("%.9g\n", median(times, ROUNDS));
    return 0;
}
