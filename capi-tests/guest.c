/* Failed closes, signal handlers and cancelled threads. */

#define _GNU_SOURCE
#define TRANSMESH
#include <meshport_msh.h>
#include <pthread.h>
#include <signal.h>
#include <sys/mman.h>
#include <unistd.h>

#include "guest.h"

static int reports;
static char last_report[4096];

static void note_report(int kind, const char *message, void *unused) {
    (void)kind;
    (void)unused;
    reports++;
    snprintf(last_report, sizeof last_report, "%s", message);
}

static void failed_close_tells_its_cause(void) {
    MeshportSetErrorHandler(note_report, NULL);
    const int64_t file = begin_mesh("a.meshb");
    CHECK(!GmfSetKwd(file, 9999, 1) && reports == 1);

    CHECK(GmfSetKwd(file, GmfTriangles, 2) && GmfSetLin(file, GmfTriangles, 1, 2, 3, 0));
    FAILS(GmfCloseMesh(file), Usage, "Triangles row 2 of 2");
    CHECK(reports == 2 && !strcmp(last_report, MeshportLastError()));

    FAILS(GmfCloseMesh(file), Usage, "is not open");
    CHECK(reports == 3);
}

static void failed_close_repeats_no_message(void) {
    const double point[3] = {0};
    MeshportSetErrorHandler(note_report, NULL);

    int64_t file = MshCreate("a.msh", 41, 0);
    CHECK(!MshAddNodes(file, 3, 2, MeshportDouble, point, 3));
    FAILS(MshClose(file), Usage, "6 are needed");
    CHECK(reports == 1);

    /* A harmless slip comes first, so only the close can tell of the cause. */
    file = MshCreate("a.msh", 41, 0);
    CHECK(!GmfGotoKwd(file, GmfVertices) && reports == 2);
    CHECK(!MshAddNodes(file, 3, 2, MeshportDouble, point, 3) && reports == 2);
    CHECK(!MshClose(file) && reports == 3 && strstr(last_report, "6 are needed"));
}

static void close_on_a_warning(int kind, const char *message, void *file) {
    (void)message;
    if (kind == MeshportErrorLoss) CHECK(MeshportAbandon(*(int64_t *)file));
}

/* Line calls warn that they pass only the first integer of a row of extra vertices. */
static void handler_closes_during_a_line_call(void) {
    int64_t file;
    MeshportSetErrorHandler(close_on_a_warning, &file);

    file = begin_mesh("a.meshb");
    CHECK(GmfSetKwd(file, GmfExtraVerticesAtEdges, 1));
    FAILS(GmfSetLin(file, GmfExtraVerticesAtEdges, 7), Usage, "closed during a line call");

    int element = -1;
    write_text("a.mesh", "MeshVersionFormatted 2 Dimension 3 ExtraVerticesAtEdges 1 7 1 9 End");
    file = reopen("a.mesh");
    CHECK(GmfGotoKwd(file, GmfExtraVerticesAtEdges));
    FAILS(GmfGetLin(file, GmfExtraVerticesAtEdges, &element), Usage, "closed during a line call");
    CHECK(element == -1);
}

static void handler_closes_the_input_of_a_copied_line(void) {
    write_text("a.mesh", "MeshVersionFormatted 2 Dimension 3 ExtraVerticesAtEdges 1 7 End");
    int64_t input = reopen("a.mesh");
    const int64_t output = create("b.mesh", 2);
    MeshportSetErrorHandler(close_on_a_warning, &input);

    CHECK(GmfGotoKwd(input, GmfExtraVerticesAtEdges));
    CHECK(GmfSetKwd(output, GmfExtraVerticesAtEdges, 1));
    CHECK(GmfCpyLin(input, output, GmfExtraVerticesAtEdges));

    FAILS(GmfCloseMesh(input), Usage, "is not open");
    CHECK(GmfCloseMesh(output) && strstr(content("b.mesh"), "ExtraVerticesAtEdges\n1\n7 \n"));
}

static int64_t interrupted;
static int (*close_interrupted)(int64_t);
static int64_t finished;
static void *locked_page;

/* The signal comes when the call reads the caller's array, and so surely in its middle. */
static void close_both(int signal) {
    (void)signal;
    FAILS(close_interrupted(interrupted), Usage, "interrupted");
    FAILS(GmfStatKwd(interrupted, GmfVertices), Usage, "interrupted");
    CHECK(GmfCloseMesh(finished));
    CHECK(mprotect(locked_page, 4096, PROT_READ) == 0);
}

static void *array_that_raises_a_signal(void) {
    locked_page = mmap(NULL, 4096, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(locked_page != MAP_FAILED && signal(SIGSEGV, close_both) != SIG_ERR);
    finished = begin_mesh("finished.mesh");
    return locked_page;
}

static void signal_handler_closes_during_a_block_call(void) {
    interrupted = begin_mesh("a.mesh");
    close_interrupted = GmfCloseMesh;
    int(*cells)[5] = array_that_raises_a_signal();

    CHECK(GmfSetKwd(interrupted, GmfTetrahedra, 10));
    CHECK(TETRAHEDRA_BLOCK(GmfSetBlock, interrupted, 10, cells));
    CHECK(content("finished.mesh") && !content("a.mesh"));

    /* The handler has returned, and the file has come to no harm. */
    CHECK(GmfCloseMesh(interrupted));
    CHECK(GmfStatKwd(reopen("a.mesh"), GmfTetrahedra) == 10);
}

static void signal_handler_closes_another_format(void) {
    interrupted = MshCreate("a.msh", 41, 0);
    close_interrupted = MshClose;

    CHECK(MshAddNodes(interrupted, 3, 10, MeshportDouble, array_that_raises_a_signal(), 30));
    CHECK(content("finished.mesh") && MshClose(interrupted));
}

static int cleanups;

static void count_cleanup(void *unused) {
    (void)unused;
    cleanups++;
}

struct job {
    void (*run)(const char *path);
    const char *path;
};

/* The request is there from the start, so it meets every system call of the job. */
static void *run_cancelled(void *argument) {
    const struct job *job = argument;
    pthread_cleanup_push(count_cleanup, NULL);
    pthread_cancel(pthread_self());
    job->run(job->path);
    pthread_cleanup_pop(0);
    return NULL;
}

static void check_ends_by_cancellation(void (*run)(const char *), const char *path) {
    struct job job = {run, path};
    pthread_t thread;
    void *result;
    cleanups = 0;

    CHECK(pthread_create(&thread, NULL, run_cancelled, &job) == 0);
    CHECK(pthread_join(thread, &result) == 0);
    CHECK(result == PTHREAD_CANCELED && cleanups == 1);
}

static int64_t cancelled;

static void write_lines(const char *path) {
    (void)path;
    for (int row = 0; row < MANY_ROWS; row++)
        CHECK(GmfSetLin(cancelled, GmfTetrahedra, 1, 2, 3, 4, 0));
    pthread_testcancel();
}

static void cancelled_in_a_loop_of_line_calls(void) {
    const char *paths[] = {"a.meshb", "a.mesh", "a.msh"};
    for (int at = 0; at < COUNT(paths); at++) {
        cancelled = begin_mesh(paths[at]);
        CHECK(GmfSetKwd(cancelled, GmfTetrahedra, MANY_ROWS));
        check_ends_by_cancellation(write_lines, paths[at]);

        /* The handle is not left locked. */
        CHECK(MeshportAbandon(cancelled));
    }
}

static void write_nodes(const char *path) {
    static const double points[MANY_ROWS][3];
    const int64_t file = MshCreate(path, 41, 0);
    CHECK(MshAddNodes(file, 3, MANY_ROWS, MeshportDouble, points, 3 * MANY_ROWS));

    /* Printing a message is a system call too. */
    CHECK(!GmfGotoKwd(file, GmfVertices));
    MshClose(file);
}

static void cancelled_thread_ends_in_its_close(void) {
    MeshportSetThreads(4);
    check_ends_by_cancellation(write_nodes, "a.msh");
    CHECK(GmfStatKwd(reopen("a.msh"), GmfVertices) == MANY_ROWS);
}

static void calls_keep_the_state_of_cancellation(void) {
    int state;
    write_edges("a.mesh", 1);
    CHECK(pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &state) == 0);
    CHECK(state == PTHREAD_CANCEL_ENABLE);

    check_edges("a.mesh", 1);
    CHECK(pthread_setcancelstate(PTHREAD_CANCEL_ENABLE, &state) == 0);
    CHECK(state == PTHREAD_CANCEL_DISABLE);
}

CASES(CASE(failed_close_tells_its_cause), CASE(failed_close_repeats_no_message),
      CASE(handler_closes_during_a_line_call), CASE(handler_closes_the_input_of_a_copied_line),
      CASE(signal_handler_closes_during_a_block_call), CASE(signal_handler_closes_another_format),
      CASE(cancelled_in_a_loop_of_line_calls), CASE(cancelled_thread_ends_in_its_close),
      CASE(calls_keep_the_state_of_cancellation))
