/* The forms of libMeshb's calls in each generation. GENERATION is 100 times a release's version. */

#ifndef FORMS_H
#define FORMS_H

#include <stdint.h>

#include HEADER

#if GENERATION <= 605
typedef int handle;
#else
typedef int64_t handle;
#endif

/* The type in which GmfSetKwd takes its count, below file version 4. */
#if GENERATION == 605
typedef long line_count;
#elif GENERATION >= 700 && GENERATION < 724
typedef int64_t line_count;
#else
typedef int line_count;
#endif

#define HAS_BLOCKS (GENERATION >= 605)
#define HAS_CALLBACKS (GENERATION >= 700)
#define HAS_READ_RANGES (GENERATION >= 721)
#define HAS_MAPS (GENERATION >= 727)
#define HAS_ADDRESS_TABLES (GENERATION >= 712 && GENERATION <= 728)
#define HAS_INTEGER_VECTORS (GENERATION >= 730)
#define HAS_REAL_VECTORS (GENERATION >= 750)

/* The arguments of a block call between its keyword and its groups. The last is the callback, with
 * the callback's own argument if there is one. */
#if GENERATION == 605
#define GET_HEAD(first, last, ...)
#elif !HAS_READ_RANGES
#define GET_HEAD(first, last, ...) __VA_ARGS__,
#elif !HAS_MAPS
#define GET_HEAD(first, last, ...) first, last, __VA_ARGS__,
#else
#define GET_HEAD(first, last, ...) first, last, 0, NULL, __VA_ARGS__,
#endif

#if GENERATION == 605
#define SET_HEAD(first, last, ...)
#elif GENERATION < 726
#define SET_HEAD(first, last, ...) __VA_ARGS__,
#else
#define SET_HEAD(first, last, ...) first, last, 0, NULL, __VA_ARGS__,
#endif

/* The row whose address ends a group. */
#define OTHER(first, last) (GENERATION < 721 ? (first) + 1 : (last))

#define READS_A_SOLUTION_AS_ONE (GENERATION == 605 || (GENERATION >= 728 && GENERATION < 750))
#define WRITES_A_SOLUTION_AS_ONE (GENERATION == 605 || (GENERATION >= 729 && GENERATION < 750))

#endif
