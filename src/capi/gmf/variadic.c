/* Unpacks the arguments of the variadic calls. Everything else happens in variadic.rs and
 * older.rs, whose exports jump to the meshport_shim_ functions. */

#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

/* These three mirror window.rs. */
enum direction { READ = 1, WRITE = 2 };

struct shape {
    uint32_t size, leading, reals, trailing;
    uint8_t integer_size, real_size;
    bool is_array, is_short, has_reference;
    uint8_t outline;
};

struct line {
    unsigned char *bytes;
    const struct shape *shape;
};

#pragma GCC visibility push(hidden)

int64_t meshport_open(const char *path, int mode, va_list *list);
int64_t meshport_describe(int64_t handle, int keyword, va_list *list);
int meshport_begin(int64_t handle, int keyword, int64_t rows, va_list *list);
struct line meshport_line_to_read(int64_t handle, int keyword);
struct line meshport_line_to_write(int64_t handle, int keyword);
int meshport_other_line(int64_t handle, enum direction direction, int keyword, va_list *list,
                        struct line *line);
int meshport_null_in_line(int64_t handle, int keyword);
int meshport_block(int64_t handle, enum direction direction, int keyword, int64_t first,
                   int64_t last, int map_type, void *map, void *callback, va_list *list);
int meshport_older_open(int generation, const char *path, int mode, va_list *list);
int64_t meshport_older_describe(int generation, int handle, int keyword, va_list *list);
int64_t meshport_older_begin(int generation, int64_t handle, int keyword, va_list *list);
int meshport_older_block(int generation, int64_t handle, enum direction direction, int keyword,
                         void *callback, va_list *list);

int meshport_next_int(va_list *list) { return va_arg(*list, int); }
long meshport_next_long(va_list *list) { return va_arg(*list, long); }
int64_t meshport_next_int64(va_list *list) { return va_arg(*list, int64_t); }
void *meshport_next_pointer(va_list *list) { return va_arg(*list, void *); }

/* Copies `count` values of `size` bytes from `row` to where the next arguments point. */
#define SCATTER(count, size)                                                                       \
    for (uint32_t left = (count); left > 0; left--, row += (size)) {                               \
        void *place = va_arg(list, void *);                                                        \
        if (!place) return meshport_null_in_line(handle, keyword);                                 \
        memcpy(place, row, (size));                                                                \
    }

/* Copies the next `count` arguments into `row`. */
#define GATHER(count, type)                                                                        \
    for (uint32_t left = (count); left > 0; left--, row += sizeof(type)) {                         \
        type value = va_arg(list, type);                                                           \
        memcpy(row, &value, sizeof(type));                                                         \
    }

static inline __attribute__((always_inline)) int
scatter(int64_t handle, int keyword, struct shape shape, const unsigned char *row, va_list list) {
    if (shape.is_array) {
        SCATTER(1, shape.size)
        return 1;
    }
    if (shape.integer_size == 4) SCATTER(shape.leading, 4) else SCATTER(shape.leading, 8)
    if (shape.reals == 0) return 1;
    if (shape.real_size == 8) SCATTER(shape.reals, 8) else SCATTER(shape.reals, 4)
    if (shape.integer_size == 4) SCATTER(shape.trailing, 4) else SCATTER(shape.trailing, 8)
    return 1;
}

static inline __attribute__((always_inline)) int
gather(int64_t handle, int keyword, struct shape shape, unsigned char *row, va_list list) {
    if (shape.is_array) {
        const void *values = va_arg(list, const void *);
        if (!values) return meshport_null_in_line(handle, keyword);
        memcpy(row, values, shape.size);
        return 1;
    }
    if (shape.integer_size == 4) GATHER(shape.leading, int) else GATHER(shape.leading, int64_t)
    if (shape.reals == 0) return 1;
    GATHER(shape.reals, double)
    if (shape.integer_size == 4) GATHER(shape.trailing, int) else GATHER(shape.trailing, int64_t)
    return 1;
}

/* Unpacks a row of `int`s and `double`s whose counts the compiler knows, without a loop. */
#define FIXED(unpack, first, second, third)                                                        \
    unpack(handle, keyword,                                                                        \
           (struct shape){.leading = first, .reals = second, .trailing = third, .integer_size = 4, \
                          .real_size = 8},                                                         \
           line.bytes, list)

/* The body of a line call. Only the slow path's list has its address taken, so that the
 * compiler can keep the fast path's in registers. */
#define LINE_CALL(direction, staged_line, unpack)                                                  \
    struct line line = staged_line(handle, keyword);                                               \
    int status = 0;                                                                                \
    if (!line.bytes) {                                                                             \
        struct line staged = {0, 0};                                                               \
        va_list other;                                                                             \
        va_start(other, keyword);                                                                  \
        status = meshport_other_line(handle, direction, keyword, &other, &staged);                 \
        va_end(other);                                                                             \
        line = staged;                                                                             \
    }                                                                                              \
    if (line.bytes) {                                                                              \
        va_list list;                                                                              \
        va_start(list, keyword);                                                                   \
        uint8_t outline = line.shape->outline;                                                     \
        status = outline == 0x05   ? FIXED(unpack, 5, 0, 0)                                        \
                 : outline == 0x31 ? FIXED(unpack, 0, 3, 1)                                        \
                 : outline == 0x04 ? FIXED(unpack, 4, 0, 0)                                        \
                 : outline == 0x21 ? FIXED(unpack, 0, 2, 1)                                        \
                 : outline == 0x09 ? FIXED(unpack, 9, 0, 0)                                        \
                                   : unpack(handle, keyword, *line.shape, line.bytes, list);       \
        va_end(list);                                                                              \
    }                                                                                              \
    return status

/* The body of any other call: hands the arguments after `last` on as `list`. */
#define FORWARD(type, last, call)                                                                  \
    va_list list;                                                                                  \
    va_start(list, last);                                                                          \
    type result = (type)call;                                                                      \
    va_end(list);                                                                                  \
    return result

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
    LINE_CALL(READ, meshport_line_to_read, scatter);
}

int meshport_shim_set_line(int64_t handle, int keyword, ...) {
    LINE_CALL(WRITE, meshport_line_to_write, gather);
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

int meshport_shim_2016_begin(long long handle, int keyword, ...) {
    FORWARD(int, keyword, meshport_older_begin(2016, handle, keyword, &list));
}

int meshport_shim_2016_get_block(long long handle, int keyword, void *callback, ...) {
    FORWARD(int, callback, meshport_older_block(2016, handle, READ, keyword, callback, &list));
}

int meshport_shim_2016_set_block(long long handle, int keyword, void *callback, ...) {
    FORWARD(int, callback, meshport_older_block(2016, handle, WRITE, keyword, callback, &list));
}

/* libmesh6. */

int meshport_shim_6_open(const char *path, int mode, ...) {
    FORWARD(int, mode, meshport_older_open(6, path, mode, &list));
}

long meshport_shim_6_describe(int handle, int keyword, ...) {
    FORWARD(long, keyword, meshport_older_describe(6, handle, keyword, &list));
}

long meshport_shim_6_begin(int handle, int keyword, ...) {
    FORWARD(long, keyword, meshport_older_begin(6, handle, keyword, &list));
}

int meshport_shim_6_get_line(int handle, int keyword, ...) {
    LINE_CALL(READ, meshport_line_to_read, scatter);
}

int meshport_shim_6_set_line(int handle, int keyword, ...) {
    LINE_CALL(WRITE, meshport_line_to_write, gather);
}

int meshport_shim_6_get_block(int handle, int keyword, ...) {
    FORWARD(int, keyword, meshport_older_block(6, handle, READ, keyword, 0, &list));
}

int meshport_shim_6_set_block(int handle, int keyword, ...) {
    FORWARD(int, keyword, meshport_older_block(6, handle, WRITE, keyword, 0, &list));
}

/* libmesh5, which shares libmesh6's line calls. */

int meshport_shim_5_open(const char *path, int mode, ...) {
    FORWARD(int, mode, meshport_older_open(5, path, mode, &list));
}

int meshport_shim_5_describe(int handle, int keyword, ...) {
    FORWARD(int, keyword, meshport_older_describe(5, handle, keyword, &list));
}

int meshport_shim_5_begin(int handle, int keyword, ...) {
    FORWARD(int, keyword, meshport_older_begin(5, handle, keyword, &list));
}

#pragma GCC visibility pop
