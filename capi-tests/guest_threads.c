/* Writes and reads a large mesh. Prints how many threads a call may use and how many were started.
 * Usage: guest_threads PATH [pinned]
 * With -DWORK_MIB=16 the program has that much thread-local storage. */

#define _GNU_SOURCE
#include <sched.h>

#include "guest.h"
#include "started.h"

#ifdef WORK_MIB
/* Not static, so that it stays. */
__thread char work[WORK_MIB << 20];
#endif

static void pin_to_one_cpu(void) {
    cpu_set_t mask;
    CPU_ZERO(&mask);
    CPU_SET(sched_getcpu(), &mask);
    CHECK(sched_setaffinity(0, sizeof mask, &mask) == 0);
}

static void check_signals_of_helpers(void) {
    const int from_outside[] = {SIGINT, SIGTERM, SIGUSR1, SIGALRM, SIGCHLD, SIGXCPU, SIGRTMIN};
    sigset_t own;
    CHECK(pthread_sigmask(SIG_BLOCK, NULL, &own) == 0);

    for (int at = 0; at < COUNT(from_outside); at++) {
        CHECK(sigismember(&started_with, from_outside[at]));
        CHECK(!sigismember(&own, from_outside[at]));
    }
    CHECK(!sigismember(&started_with, SIGSEGV) && !sigismember(&started_with, SIGXFSZ));
}

int main(int count, char **arguments) {
    sigset_t none;
    sigemptyset(&none);
    CHECK(count >= 2 && pthread_sigmask(SIG_SETMASK, &none, NULL) == 0);

    if (count > 2) {
        /* The count from before must not be kept. */
        CHECK(MeshportGetThreads() >= 1);
        pin_to_one_cpu();
    }

    write_many(arguments[1]);
    check_many(arguments[1]);

    if (started) check_signals_of_helpers();
    printf("%d %d\n", MeshportGetThreads(), started);
    return 0;
}
