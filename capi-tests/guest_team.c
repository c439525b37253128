/* Each thread of an OpenMP team writes and reads a large mesh, and none may start a thread.
 * With -DPLUGIN this is a library. With -DLOADER it is a program without OpenMP, which has meshport
 * first and loads that library later. */

#define _GNU_SOURCE
#include "guest.h"

void work_in_a_team(int *started);

#ifndef LOADER
void work_in_a_team(int *started) {
    int members = 0;

#pragma omp parallel num_threads(2)
    {
        char path[32];
        sprintf(path, "%d.mesh", __atomic_add_fetch(&members, 1, __ATOMIC_RELAXED));

#pragma omp barrier
#pragma omp single
        *started = 0;

        CHECK(MeshportGetThreads() == 1);
        write_many(path);
        check_many(path);
    }
    CHECK(members == 2 && *started == 0);

    /* A region with one thread is no active team. */
#pragma omp parallel num_threads(1)
    check_many("1.mesh");
    CHECK(*started > 0);
}
#endif

#ifndef PLUGIN
#include "started.h"

int main(void) {
    CHECK(MeshportGetThreads() == 4);

#ifdef LOADER
    void (*work_in_a_team)(int *);
    void *plugin = dlopen("./plugin.so", RTLD_NOW | RTLD_LOCAL);
    CHECK(plugin);
    *(void **)&work_in_a_team = dlsym(plugin, "work_in_a_team");
#endif

    work_in_a_team(&started);
    return 0;
}
#endif
