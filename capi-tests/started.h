/* Counts the threads that the process starts, by taking the place of the C library's
 * pthread_create. It needs _GNU_SOURCE. */

#ifndef STARTED_H
#define STARTED_H

#include <dlfcn.h>
#include <pthread.h>
#include <signal.h>

static int started;

/* The signals that the last thread was started with blocked. */
static sigset_t started_with;

int pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *),
                   void *argument) {
    int (*real)(pthread_t *, const pthread_attr_t *, void *(*)(void *), void *);
    *(void **)&real = dlsym(RTLD_NEXT, "pthread_create");

    const int status = real(thread, attributes, run, argument);
    if (status == 0) {
        __atomic_add_fetch(&started, 1, __ATOMIC_RELAXED);
        pthread_sigmask(SIG_BLOCK, NULL, &started_with);
    }
    return status;
}

#endif
