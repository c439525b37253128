/* Unpacks the arguments of the variadic calls, those of a line to or from its staged row. All else
 * happens in Rust. The exports of variadic.rs jump to the meshport_shim_ functions. */

#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

/* This mirrors generation.rs. */
enum generation { LIBMESH5 = 550, LIBMESH6 = 600, OF_2016 = 700 };

/* These mirror shape.rs and window.rs, which say what the fields mean. */
enum direction { READ = 1, WRITE = 2 };

struct shape {
    uint32_t size;
    uint32_t leading;
    uint32_t reals;
    uint32_t trailing;
    uint8_t integer_size;
    uint8_t real_size;
    bool is_array;
    bool is_short;
    bool has_reference;
};

struct line {
    unsigned char *bytes;
    const struct shape *shape;
};

struct window {
    uint64_t key;
    unsigned char *next;
    unsigned char *end;
    const struct shape *shape;
    uint8_t outline;
    /* Up to 128 bytes. */
    uint8_t padding[95];
};

#pragma GCC visibility push(hidden)

enum { WINDOW_COUNT = 1 << 14 };
extern struct window meshport_windows[WINDOW_COUNT];

/* These are in Rust. */
int64_t meshport_open(const char *path, int mode, va_list *list);
int64_t meshport_describe(int64_t handle, int keyword, va_list *list);
int meshport_begin(int64_t handle, int keyword, int64_t rows, va_list *list);
struct line meshport_staged_line(int64_t handle, enum direction direction, int keyword);
int meshport_other_line(int64_t handle, enum direction direction, int keyword, va_list *list,
                        struct line *line);
int meshport_null_in_line(int64_t handle, enum direction direction, int keyword);
int meshport_block(int64_t handle, enum direction direction, int keyword, int64_t first,
                   int64_t last, int map_type, void *map, void *callback, va_list *list);
int64_t meshport_older_open(enum generation generation, const char *path, int mode, va_list *list);
int meshport_narrow_describe(int handle, int keyword, va_list *list);
int64_t meshport_older_begin(enum generation generation, int64_t handle, int keyword,
                             va_list *list);
int meshport_older_block(enum generation generation, int64_t handle, enum direction direction,
                         int keyword, void *callback, va_list *list);
int meshport_fortran_listed_line(const void *handle, enum direction direction, const int *keyword,
                                 va_list *list);
int meshport_fortran_listed_block(const void *handle, enum direction direction, const int *keyword,
                                  va_list *list);

/* Rust cannot take an argument from a list, so arguments.rs asks these. */

int meshport_next_int(va_list *list) {
    return va_arg(*list, int);
}

long meshport_next_long(va_list *list) {
    return va_arg(*list, long);
}

int64_t meshport_next_int64(va_list *list) {
    return va_arg(*list, int64_t);
}

void *meshport_next_pointer(va_list *list) {
    return va_arg(*list, void *);
}

/* Copies `count` values of `size` bytes from `row` to where the next arguments point. The
 * size is a constant in each use, so that a copy is one move. */
#define SCATTER(count, size)                                                                       \
    for (uint32_t left = (count); left > 0; left--, row += (size)) {                               \
        void *place = va_arg(*list, void *);                                                       \
        if (!place) return meshport_null_in_line(handle, READ, keyword);                           \
        memcpy(place, row, (size));                                                                \
    }

/* Copies the next `count` arguments into `row`. */
#define GATHER(count, type)                                                                        \
    for (uint32_t left = (count); left > 0; left--, row += sizeof(type)) {                         \
        type value = va_arg(*list, type);                                                          \
        memcpy(row, &value, sizeof(type));                                                         \
    }

/* Reads a line of any shape, which is staged first if it has not been. */
static __attribute__((noinline)) int scatter(int64_t handle, int keyword, va_list *list) {
    struct line line = meshport_staged_line(handle, READ, keyword);
    if (!line.bytes) {
        const int status = meshport_other_line(handle, READ, keyword, list, &line);
        if (!line.bytes) return status;
    }

    const struct shape shape = *line.shape;
    const unsigned char *row = line.bytes;
    if (shape.is_array) {
        SCATTER(1, shape.size)
        return 1;
    }

    if (shape.integer_size == 4) {
        SCATTER(shape.leading, 4)
    } else {
        SCATTER(shape.leading, 8)
    }

    if (shape.real_size == 8) {
        SCATTER(shape.reals, 8)
    } else {
        SCATTER(shape.reals, 4)
    }

    if (shape.integer_size == 4) {
        SCATTER(shape.trailing, 4)
    } else {
        SCATTER(shape.trailing, 8)
    }
    return 1;
}

/* Writes a line of any shape, for which room is staged first if there is none. */
static __attribute__((noinline)) int gather(int64_t handle, int keyword, va_list *list) {
    struct line line = meshport_staged_line(handle, WRITE, keyword);
    if (!line.bytes) {
        const int status = meshport_other_line(handle, WRITE, keyword, list, &line);
        if (!line.bytes) return status;
    }

    const struct shape shape = *line.shape;
    unsigned char *row = line.bytes;
    if (shape.is_array) {
        const void *values = va_arg(*list, const void *);
        if (!values) return meshport_null_in_line(handle, WRITE, keyword);

        memcpy(row, values, shape.size);
        return 1;
    }

    if (shape.integer_size == 4) {
        GATHER(shape.leading, int)
    } else {
        GATHER(shape.leading, int64_t)
    }

    /* C passes a float among variadic arguments as a double. */
    GATHER(shape.reals, double)

    if (shape.integer_size == 4) {
        GATHER(shape.trailing, int)
    } else {
        GATHER(shape.trailing, int64_t)
    }
    return 1;
}

/* The most arguments of a line that has unrolled code: those of a hexahedron. */
enum { MOST_UNROLLED = 9 };

/* These two unpack a row of `double`s and then `int`s, whose counts the compiler knows. They take
 * all arguments before they store any, since a store could change the list for all that the
 * compiler can tell. It then finds each argument at a fixed place. */
#define UNROLLED(count) _Pragma("GCC unroll 9") for (int at = 0; at < (count); at++)

#define SCATTER_FIXED(reals, integers, list)                                                       \
    void *places[MOST_UNROLLED];                                                                   \
    UNROLLED(reals + integers) places[at] = va_arg(list, void *);                                  \
    va_end(list);                                                                                  \
    UNROLLED(reals + integers) {                                                                   \
        if (!places[at]) return meshport_null_in_line(handle, READ, keyword);                      \
    }                                                                                              \
    UNROLLED(reals) memcpy(places[at], row + 8 * at, 8);                                           \
    UNROLLED(integers) memcpy(places[reals + at], row + 8 * reals + 4 * at, 4)

#define GATHER_FIXED(reals, integers, list)                                                        \
    double coordinates[3];                                                                         \
    int indices[MOST_UNROLLED];                                                                    \
    UNROLLED(reals) coordinates[at] = va_arg(list, double);                                        \
    UNROLLED(integers) indices[at] = va_arg(list, int);                                            \
    va_end(list);                                                                                  \
    UNROLLED(reals) memcpy(row + 8 * at, &coordinates[at], 8);                                     \
    UNROLLED(integers) memcpy(row + 8 * reals + 4 * at, &indices[at], 4)

/* `start_list` sets `own` to the arguments. Each outline has a list of its own, which the compiler
 * can keep in registers. */
#define IF_OUTLINE(reals, integers, unpack, start_list)                                            \
    if (window->outline == 16 * reals + integers) {                                                \
        va_list own;                                                                               \
        start_list;                                                                                \
        window->next = row + 8 * reals + 4 * integers;                                             \
        unpack(reals, integers, own);                                                              \
        return 1;                                                                                  \
    }

/* Vertices and the commonest elements are taken from the window here, since one more call would
 * cost as much as all the rest. In order: tetrahedra and quadrilaterals, vertices in space,
 * triangles, vertices in a plane, and hexahedra. */
#define IF_COMMON_LINE(direction, unpack, start_list)                                              \
    if ((uint64_t)handle - 1 < WINDOW_COUNT) {                                                     \
        struct window *window = &meshport_windows[handle - 1];                                     \
        unsigned char *row = window->next;                                                         \
        if (window->key == ((uint64_t)direction << 32 | (uint32_t)keyword) &&                      \
            row != window->end) {                                                                  \
            IF_OUTLINE(0, 5, unpack, start_list)                                                   \
            IF_OUTLINE(3, 1, unpack, start_list)                                                   \
            IF_OUTLINE(0, 4, unpack, start_list)                                                   \
            IF_OUTLINE(2, 1, unpack, start_list)                                                   \
            IF_OUTLINE(0, 9, unpack, start_list)                                                   \
        }                                                                                          \
    }

/* The body of a line call. */
#define LINE_CALL(direction, unpack_fixed, unpack)                                                 \
    IF_COMMON_LINE(direction, unpack_fixed, va_start(own, keyword))                                \
    FORWARD(int, keyword, unpack(handle, keyword, &list))

/* The body of any other call: hands the arguments after `last` on as `list`. */
#define FORWARD(type, last, call)                                                                  \
    va_list list;                                                                                  \
    va_start(list, last);                                                                          \
    type result = (type)call;                                                                      \
    va_end(list);                                                                                  \
    return result

/* Today's interface. */

int64_t meshport_shim_open(const char *path, int mode, ...) {
    FORWARD(int64_t, mode, meshport_open(path, mode, &list));
}

int64_t meshport_shim_describe(int64_t handle, int keyword, ...) {
    FORWARD(int64_t, keyword, meshport_describe(handle, keyword, &list));
}

int meshport_shim_begin(int64_t handle, int keyword, int64_t rows, ...) {
    FORWARD(int, rows, meshport_begin(handle, keyword, rows, &list));
}

int meshport_shim_get_line(int64_t handle, int keyword, ...) {
    LINE_CALL(READ, SCATTER_FIXED, scatter);
}

int meshport_shim_set_line(int64_t handle, int keyword, ...) {
    LINE_CALL(WRITE, GATHER_FIXED, gather);
}

int meshport_shim_get_block(int64_t handle, int keyword, int64_t first, int64_t last, int map_type,
                            void *map, void *callback, ...) {
    FORWARD(int, callback,
            meshport_block(handle, READ, keyword, first, last, map_type, map, callback, &list));
}

int meshport_shim_set_block(int64_t handle, int keyword, int64_t first, int64_t last, int map_type,
                            void *map, void *callback, ...) {
    FORWARD(int, callback,
            meshport_block(handle, WRITE, keyword, first, last, map_type, map, callback, &list));
}

/* The interface of 2016. */

long long meshport_shim_2016_open(const char *path, int mode, ...) {
    FORWARD(long long, mode, meshport_older_open(OF_2016, path, mode, &list));
}

int meshport_shim_2016_begin(long long handle, int keyword, ...) {
    FORWARD(int, keyword, meshport_older_begin(OF_2016, handle, keyword, &list));
}

int meshport_shim_2016_get_block(long long handle, int keyword, void *callback, ...) {
    FORWARD(int, callback, meshport_older_block(OF_2016, handle, READ, keyword, callback, &list));
}

int meshport_shim_2016_set_block(long long handle, int keyword, void *callback, ...) {
    FORWARD(int, callback, meshport_older_block(OF_2016, handle, WRITE, keyword, callback, &list));
}

/* libmesh6. */

int meshport_shim_6_open(const char *path, int mode, ...) {
    FORWARD(int, mode, meshport_older_open(LIBMESH6, path, mode, &list));
}

long meshport_shim_6_describe(int handle, int keyword, ...) {
    FORWARD(long, keyword, meshport_describe(handle, keyword, &list));
}

long meshport_shim_6_begin(int handle, int keyword, ...) {
    FORWARD(long, keyword, meshport_older_begin(LIBMESH6, handle, keyword, &list));
}

int meshport_shim_6_get_line(int handle, int keyword, ...) {
    LINE_CALL(READ, SCATTER_FIXED, scatter);
}

int meshport_shim_6_set_line(int handle, int keyword, ...) {
    LINE_CALL(WRITE, GATHER_FIXED, gather);
}

int meshport_shim_6_get_block(int handle, int keyword, ...) {
    FORWARD(int, keyword, meshport_older_block(LIBMESH6, handle, READ, keyword, 0, &list));
}

int meshport_shim_6_set_block(int handle, int keyword, ...) {
    FORWARD(int, keyword, meshport_older_block(LIBMESH6, handle, WRITE, keyword, 0, &list));
}

/* libmesh5, which shares libmesh6's line calls. */

int meshport_shim_5_open(const char *path, int mode, ...) {
    FORWARD(int, mode, meshport_older_open(LIBMESH5, path, mode, &list));
}

int meshport_shim_5_describe(int handle, int keyword, ...) {
    FORWARD(int, keyword, meshport_narrow_describe(handle, keyword, &list));
}

int meshport_shim_5_begin(int handle, int keyword, ...) {
    FORWARD(int, keyword, meshport_older_begin(LIBMESH5, handle, keyword, &list));
}

/* Fortran before libMeshb 7.80. */

int meshport_shim_fortran_get_line(const void *handle, const int *keyword, ...) {
    FORWARD(int, keyword, meshport_fortran_listed_line(handle, READ, keyword, &list));
}

int meshport_shim_fortran_set_line(const void *handle, const int *keyword, ...) {
    FORWARD(int, keyword, meshport_fortran_listed_line(handle, WRITE, keyword, &list));
}

int meshport_shim_fortran_get_block(const void *handle, const int *keyword, ...) {
    FORWARD(int, keyword, meshport_fortran_listed_block(handle, READ, keyword, &list));
}

int meshport_shim_fortran_set_block(const void *handle, const int *keyword, ...) {
    FORWARD(int, keyword, meshport_fortran_listed_block(handle, WRITE, keyword, &list));
}

/* The line calls of a vendored file, which has started the list. */

int meshport_shim_get_listed_line(int64_t handle, int keyword, va_list *list) {
    IF_COMMON_LINE(READ, SCATTER_FIXED, va_copy(own, *list))
    return scatter(handle, keyword, list);
}

int meshport_shim_set_listed_line(int64_t handle, int keyword, va_list *list) {
    IF_COMMON_LINE(WRITE, GATHER_FIXED, va_copy(own, *list))
    return gather(handle, keyword, list);
}

#pragma GCC visibility pop
