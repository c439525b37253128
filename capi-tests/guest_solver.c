/* A solver that writes its last keyword from a destructor, or leaves its file open. Its mesh is
 * named by MESH. With -DPROGRAM this is the program that calls it, and returns its own argument;
 * with -DLOADER, one that loads and unloads it. */

#define _GNU_SOURCE
#include <dlfcn.h>

#include "guest.h"

void solve(void);

#ifdef SOLVER
static int64_t file;

/* This opens the process's first file, before the program has started. */
__attribute__((constructor)) static void set_up(void) {
    end_mesh(begin_mesh("early.mesh"));
}

void solve(void) {
    file = begin_mesh(getenv("MESH"));
}

/* 101 is the last to run among the priorities that a program may use. */
__attribute__((destructor(101))) static void tear_down(void) {
    if (!getenv("LEAVE_OPEN")) end_mesh(file);
}
#endif

#ifdef PROGRAM
int main(int count, char **arguments) {
    CHECK(count == 2);
    solve();
    return atoi(arguments[1]);
}
#endif

#ifdef LOADER
int main(int count, char **arguments) {
    void (*solve)(void);
    void *solver = dlopen("./libsolver.so", RTLD_NOW);
    CHECK(count == 2 && solver);

    *(void **)&solve = dlsym(solver, "solve");
    solve();

    CHECK(dlclose(solver) == 0 && !dlopen("./libsolver.so", RTLD_NOW | RTLD_NOLOAD));
    return atoi(arguments[1]);
}
#endif
