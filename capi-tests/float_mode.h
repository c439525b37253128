/* Sets a floating-point mode by name, as a solver might. It needs _GNU_SOURCE. */

#ifndef FLOAT_MODE_H
#define FLOAT_MODE_H

#include <fenv.h>

#include "check.h"

#ifdef __SSE2__
#include <xmmintrin.h>

/* Without the flags of the exceptions that have occurred. */
static inline unsigned long current_mode(void) {
    return _mm_getcsr() & ~0x3fu;
}

static inline void flush_denormals(void) {
    _mm_setcsr(_mm_getcsr() | 0x8040);
}

/* gfortran can trap on a denormal operand, for which C has no name. */
static inline void trap_denormals(void) {
    _mm_setcsr(_mm_getcsr() & ~0x100u);
}
#else
static inline unsigned long current_mode(void) {
    unsigned long mode;
    __asm__ volatile("mrs %0, fpcr" : "=r"(mode));
    return mode;
}

static inline void flush_denormals(void) {
    __asm__ volatile("msr fpcr, %0" : : "r"(current_mode() | 1 << 24));
}

static inline void trap_denormals(void) {
}
#endif

void set_mode(const char *name) {
    if (!strcmp(name, "upward")) {
        fesetround(FE_UPWARD);
    } else if (!strcmp(name, "downward")) {
        fesetround(FE_DOWNWARD);
    } else if (!strcmp(name, "flushing")) {
        flush_denormals();
    } else if (!strcmp(name, "trapping")) {
        feclearexcept(FE_ALL_EXCEPT);
        feenableexcept(FE_ALL_EXCEPT);
        trap_denormals();
    } else if (!strcmp(name, "trapping-errors")) {
        feclearexcept(FE_ALL_EXCEPT);
        feenableexcept(FE_ALL_EXCEPT & ~FE_INEXACT);
        trap_denormals();
    } else {
        CHECK(!strcmp(name, "standard"));
    }
}

#endif
