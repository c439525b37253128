/* Handles, error reports, and replacing files, as a process sees them. */

#define _XOPEN_SOURCE 700
#include <meshport.h>
#include <pthread.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "meshes.h"

static void in_child(void (*run)(void)) {
    int status;
    if (fork() == 0) run(), exit(0);
    CHECK(wait(&status) > 0 && WIFEXITED(status) && WEXITSTATUS(status) == 0);
}

static void lowest_handle_is_reused(void) {
    write_edges("a.mesh", 1);
    CHECK(reopen("a.mesh") == 1 && reopen("a.mesh") == 2 && GmfCloseMesh(1) &&
          reopen("a.mesh") == 1);
    CHECK(GmfCloseMesh(2) && GmfCloseMesh(1));
    FAILS(GmfCloseMesh(2), Usage, "handle 2 is not open");
}

static void count_report(int kind, const char *message, void *user) {
    CHECK(kind == MeshportLastErrorKind() && !strcmp(message, MeshportLastError()));
    ++*(int *)user;
}

static void handler_hears_once_per_handle(void) {
    int reports = 0, value, version, dimension;
    CHECK(MeshportLastErrorKind() == MeshportErrorNone && !*MeshportLastError());
    MeshportSetErrorHandler(count_report, &reports);
    FAILS(GmfOpenMesh("missing.mesh", GmfRead, &version, &dimension), NotFound, "missing.mesh");
    write_text("bad.mesh", "MeshVersionFormatted 2 Dimension 3 Corners 1 0.5");
    for (int round = 0; round < 2; round++) {
        int64_t file = reopen("bad.mesh");
        CHECK(!GmfGotoKwd(file, GmfEdges) && reports == round && GmfGotoKwd(file, GmfCorners));
        CHECK(!GmfGetLin(file, GmfCorners, &value) && !GmfGetLin(file, GmfCorners, &value));
        CHECK(reports == round + 1 && GmfCloseMesh(file));
    }
    MeshportSetErrorHandler(NULL, NULL);
    FAILS(GmfOpenMesh("a.mesh", GmfWrite, 7, 3), Usage, "version");
    CHECK(reports == 2);
}

static void links_permissions_and_chdir(void) {
    struct stat status;
    CHECK(mkdir("folder.meshb", 0755) == 0 && symlink("folder.meshb/real.mesh", "link.mesh") == 0);
    write_edges("link.mesh", 1);
    CHECK(chmod("folder.meshb/real.mesh", 0640) == 0);
    int64_t file = create("link.mesh", 2);
    CHECK(chdir("folder.meshb") == 0 && GmfSetKwd(file, GmfEdges, 2));
    CHECK(GmfSetLin(file, GmfEdges, 10, 11, 1) && GmfSetLin(file, GmfEdges, 20, 21, 2));
    check_edges("real.mesh", 1);
    CHECK(GmfCloseMesh(file) && chdir("..") == 0);
    check_edges("folder.meshb/real.mesh", 2);
    CHECK(!strncmp(content("link.mesh"), "MeshVersion", 11));
    CHECK(stat("link.mesh", &status) == 0 && (status.st_mode & 0777) == 0640);
    CHECK(lstat("link.mesh", &status) == 0 && S_ISLNK(status.st_mode));
}

static void write_in_locked_folder(void) {
    /* No folder is read-only to root. */
    CHECK(geteuid() != 0 || setuid(65534) == 0);
    write_edges("a.meshb", 3);
}

static void read_only_folders_and_pipes_are_written_in_place(void) {
    write_edges("a.meshb", 1);
    CHECK(chmod("a.meshb", 0666) == 0 && chmod(".", 0555) == 0);
    in_child(write_in_locked_folder);
    CHECK(chmod(".", 0755) == 0);
    check_edges("a.meshb", 3);
    CHECK(mkfifo("pipe.meshb", 0600) == 0);
    if (fork() == 0) write_edges("pipe.meshb", 30000), exit(0);
    check_edges("pipe.meshb", 30000);
    CHECK(wait(NULL) > 0);
}

static int64_t left_open;
static void do_nothing(void) {
}
static void write_last_line(void) {
    CHECK(GmfSetLin(left_open, GmfEdges, 10, 11, 1));
}

static void exit_without_closing(void) {
    atexit(write_last_line);
    CHECK(GmfSetKwd(left_open = create("open.meshb", 2), GmfEdges, 1));
}

static void exit_closes_only_its_own_handles(void) {
    int64_t file = create("parent.mesh", 2);
    in_child(do_nothing);
    CHECK(!content("parent.mesh"));
    in_child(exit_without_closing);
    check_edges("open.meshb", 1);
    CHECK(MeshportAbandon(file) && !content("parent.mesh"));
}

static void *write_and_read(void *name) {
    for (int round = 0; round < 3; round++) write_edges(name, 20000), check_edges(name, 20000);
    CHECK(!GmfCloseMesh(-1) && strstr(MeshportLastError(), "handle -1"));
    return NULL;
}

static void threads_with_a_handle_each(void) {
    pthread_t threads[12];
    char names[12][16];
    for (int at = 0; at < COUNT(threads); at++) {
        sprintf(names[at], at % 2 ? "%d.mesh" : "%d.meshb", at);
        CHECK(pthread_create(&threads[at], NULL, write_and_read, names[at]) == 0);
    }
    for (int at = 0; at < COUNT(threads); at++) CHECK(pthread_join(threads[at], NULL) == 0);
    CHECK(MeshportLastErrorKind() == MeshportErrorNone);
}

static void *read_for_ever(void *handle) {
    for (int from, to, reference;; GmfGotoKwd(*(int64_t *)handle, GmfEdges))
        for (int row = 0; row < 100000; row++)
            CHECK(GmfGetLin(*(int64_t *)handle, GmfEdges, &from, &to, &reference));
    return NULL;
}

static void exit_beside_a_reader(void) {
    static int64_t file;
    pthread_t thread;
    CHECK(GmfGotoKwd(file = reopen("busy.meshb"), GmfEdges));
    CHECK(pthread_create(&thread, NULL, read_for_ever, &file) == 0);
    nanosleep(&(struct timespec){0, 3000000}, NULL);
}

static void exit_leaves_other_threads_their_readers(void) {
    write_edges("busy.meshb", 100000);
    for (int round = 0; round < 10; round++) in_child(exit_beside_a_reader);
}

static void read_large_file(void) {
    check_edges("large.mesh", 600000);
}

static void fork_after_a_threaded_read(void) {
    MeshportSetThreads(4);
    CHECK(MeshportGetThreads() == 4 && MeshportVersion()[0] >= '0');
    write_edges("large.mesh", 600000);
    read_large_file();
    in_child(read_large_file);
}

CASES(CASE(lowest_handle_is_reused), CASE(handler_hears_once_per_handle),
      CASE(links_permissions_and_chdir), CASE(read_only_folders_and_pipes_are_written_in_place),
      CASE(exit_closes_only_its_own_handles), CASE(threads_with_a_handle_each),
      CASE(exit_leaves_other_threads_their_readers), CASE(fork_after_a_threaded_read))
