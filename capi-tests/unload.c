/* Loads the library, uses its threads, unloads it with a file open, and goes on.
 * Usage: unload LIBRARY */

#define _XOPEN_SOURCE 700
#include <dlfcn.h>
#include <pthread.h>
#include <sys/wait.h>
#include <unistd.h>

#include "check.h"

enum { ROWS = 400000, WRITE = 2, CORNERS = 13 };

static void *library;
static pthread_barrier_t barrier;

#define LOAD(name) CHECK((*(void **)&name = dlsym(library, #name)))

/* Leaves an error behind, and ends only once the library has gone. */
static void *fail_and_wait(void *unused) {
    int (*GmfCloseMesh)(int64_t);
    LOAD(GmfCloseMesh);
    CHECK(!GmfCloseMesh(-1));
    pthread_barrier_wait(&barrier), pthread_barrier_wait(&barrier);
    return unused;
}

int main(int count, char **arguments) {
    int64_t (*GmfOpenMesh)(const char *, int, ...);
    int (*GmfSetKwd)(int64_t, int, int64_t, ...), (*GmfSetLin)(int64_t, int, ...), status;
    CHECK(count == 2 && pthread_barrier_init(&barrier, NULL, 2) == 0);
    for (int round = 0; round < 2; round++) {
        pthread_t thread;
        CHECK((library = dlopen(arguments[1], RTLD_NOW)));
        LOAD(GmfOpenMesh), LOAD(GmfSetKwd), LOAD(GmfSetLin);
        const char *path = round ? "second.mesh" : "first.mesh";
        const int64_t file = GmfOpenMesh(path, WRITE, 2, 3);
        CHECK(GmfSetKwd(file, CORNERS, ROWS));
        for (int row = 0; row < ROWS; row++) CHECK(GmfSetLin(file, CORNERS, row));
        CHECK(pthread_create(&thread, NULL, fail_and_wait, NULL) == 0);
        pthread_barrier_wait(&barrier);
        CHECK(!content(path) && dlclose(library) == 0 && content(path));
        pthread_barrier_wait(&barrier);
        CHECK(pthread_join(thread, NULL) == 0);
        if (fork() == 0) exit(0);
        CHECK(wait(&status) > 0 && status == 0);
    }
    return 0;
}
