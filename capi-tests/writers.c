/* Each writer meets a full disk, a kill and a size limit at every point. The previous file must
 * stay whole. The first two come from this program's own pwrite, ftruncate, write and rename,
 * which take the place of the C library's. */

#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>

#include "every_writer.h"

enum fault { FULL_DISK, KILL, SIZE_LIMIT };
enum ending { WRITTEN = 10, REFUSED, KEPT };

static enum fault fault;
static int calls_left = -1;

static const struct writer *writer;
static uint64_t previous, next;

/* A disk that is full stays so. */
static int strikes(void) {
    if (calls_left > 0) calls_left--;
    else if (calls_left == 0) {
        if (fault == KILL) raise(SIGKILL);
        errno = ENOSPC;
        return 1;
    }
    return 0;
}

ssize_t pwrite64(int file, const void *bytes, size_t size, off64_t offset) {
    return strikes() ? -1 : syscall(SYS_pwrite64, file, bytes, size, offset);
}

ssize_t write(int file, const void *bytes, size_t size) {
    return file > 2 && strikes() ? -1 : syscall(SYS_write, file, bytes, size);
}

int ftruncate64(int file, off64_t length) {
    return strikes() ? -1 : (int)syscall(SYS_ftruncate, file, length);
}

int rename(const char *from, const char *to) {
    return strikes() ? -1 : renameat(AT_FDCWD, from, AT_FDCWD, to);
}

struct leftovers {
    int count;
    int have_the_new_file;
};

static struct leftovers remove_leftovers(void) {
    struct leftovers leftovers = {0, 0};
    char pattern[64];
    glob_t found;

    sprintf(pattern, "%s?*", writer->name);
    if (glob(pattern, 0, NULL, &found)) return leftovers;

    for (size_t at = 0; at < found.gl_pathc; at++) {
        leftovers.count++;
        leftovers.have_the_new_file |= digest(found.gl_pathv[at]) == next;
        CHECK(unlink(found.gl_pathv[at]) == 0);
    }
    globfree(&found);
    return leftovers;
}

/* Writes in a child that meets the fault at this point, and returns how the child ended. */
static int attempt(int point) {
    if (fork() != 0) return outcome_of_child();

    MeshportSetErrorHandler(NULL, NULL);
    if (fault == SIZE_LIMIT) {
        const struct rlimit limit = {point * 150001, point * 150001};
        CHECK(signal(SIGXFSZ, SIG_IGN) != SIG_ERR && setrlimit(RLIMIT_FSIZE, &limit) == 0);
    } else {
        calls_left = point;
    }

    if (writer->write(writer->name, ROWS)) exit(WRITTEN);
    exit(kept_file() && digest(kept_file()) == next ? KEPT : REFUSED);
}

static void start(int number) {
    writer = &WRITERS[number];
    fill_points();

    /* What goes to the temporary folder counts as a leftover too. */
    CHECK(setenv("TMPDIR", ".", 1) == 0);

    CHECK(writer->write(writer->name, FEW));
    previous = digest(writer->name);
    CHECK(writer->write(writer->name, ROWS));
    next = digest(writer->name);
}

static void try_every_point(void) {
    CHECK(writer->write(writer->name, FEW));

    int point = 0;
    int last_ending = 0;
    for (int ending; (ending = attempt(point)) != WRITTEN; point++) {
        CHECK(digest(writer->name) == previous);

        const int count = remove_leftovers().count;
        if (fault == KILL) CHECK(ending == -SIGKILL);
        else if (writer->write == gmf_in_parallel) CHECK(ending == REFUSED || ending == KEPT);
        else CHECK((ending == REFUSED && count == 0) || (ending == KEPT && count == 1));
        last_ending = ending;
    }

    /* The last point is the rename, by when the data is whole. */
    CHECK(fault != FULL_DISK || last_ending == KEPT);
    CHECK(point >= 3 && digest(writer->name) == next && remove_leftovers().count == 0);
}

/* A file with a second name is copied into. A kill during that copy leaves a file that does not
 * open, with the whole new one beside it. */
static void kill_a_copy_at_every_point(void) {
    int version, dimension;
    int broken = 0;

    fault = KILL;
    CHECK(link(writer->name, "second") == 0);
    MeshportSetErrorHandler(NULL, NULL);

    for (int point = 0;; point++) {
        CHECK(writer->write(writer->name, FEW));
        if (attempt(point) == WRITTEN) break;

        const int is_spared = remove_leftovers().have_the_new_file;
        if (digest(writer->name) == previous) continue;
        CHECK(is_spared);

        /* Until the old start is blanked, the previous file has only grown. */
        const int is_blanked = !*content(writer->name);
        CHECK(is_blanked || !broken);
        CHECK(!is_blanked || !GmfOpenMesh(writer->name, GmfRead, &version, &dimension));
        broken += is_blanked;
    }
    CHECK(broken > 0 && digest("second") == next);
}

static void try_every_fault(int number) {
    start(number);
    for (fault = FULL_DISK; fault <= SIZE_LIMIT; fault++) try_every_point();
    kill_a_copy_at_every_point();
}

int main(int count, char **arguments) {
    for (int number = 0; number < COUNT(WRITERS); number++) {
        if (count < 2) printf("%d-%s\n", number, WRITERS[number].name);
        else if (atoi(arguments[1]) == number) try_every_fault(number);
    }
    return 0;
}
