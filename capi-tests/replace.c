/* Replacing a file does no worse than writing it in place, and finished data is never deleted.
 *
 * Each situation is met by every writer, in a process and a folder of its own. That folder holds
 * "run", which is the working folder, and "tmp", which is TMPDIR. Nothing may be left in either. */

#define _GNU_SOURCE
#include <signal.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/vfs.h>
#include <sys/xattr.h>

#include "every_writer.h"
#include "staging.h"

static const struct writer *writer;
static const char *name;

/* The checksums of the previous file and the new one, and the new one's size. */
static uint64_t previous, next;
static off_t size;

static void write_previous(const char *path) {
    CHECK(writer->write(path, FEW));
    give_to_user(path);
}

/* For a situation without a previous file, which leaves nothing to append to. */
static void skip_appending(void) {
    if (writer->write == msh_step) exit(0);
}

static void replace(const char *path) {
    CHECK(writer->write(path, ROWS));
    CHECK(digest(path) == next);
}

static void replace_and_leave_nothing(void) {
    const int files = count_files(".");
    replace(name);
    CHECK(count_files(".") == files);
}

static void prepare(int number) {
    char folder[16];
    sprintf(folder, "%d", number);
    CHECK(mkdir(folder, 0755) == 0 && chdir(folder) == 0);
    CHECK(mkdir("run", 0755) == 0 && mkdir("tmp", 0755) == 0);
    give_to_user(".");
    give_to_user("run");
    give_to_user("tmp");
    CHECK(setenv("TMPDIR", realpath("tmp", NULL), 1) == 0 && chdir("run") == 0);

    writer = &WRITERS[number];
    name = writer->name;
    CHECK(writer->write(name, FEW));
    previous = digest(name);
    CHECK(writer->write(name, ROWS));
    next = digest(name);
    size = status_of(name).st_size;
    CHECK(unlink(name) == 0);
}

static void with_every_writer(void (*situation)(void)) {
    fill_points();

    for (int number = 0; number < COUNT(WRITERS); number++) {
        if (fork() == 0) {
            prepare(number);
            situation();
            exit(0);
        }

        const int outcome = outcome_of_child();
        if (outcome != 0) fprintf(stderr, "writer %d, of %s\n", number, WRITERS[number].name);
        CHECK(outcome == 0);

        char temporary[16];
        sprintf(temporary, "%d/tmp", number);
        CHECK(count_files(temporary) == 0);
    }
}

#define SITUATION(situation)                                                                       \
    static void meet_##situation(void);                                                            \
    static void situation(void) {                                                                  \
        with_every_writer(meet_##situation);                                                       \
    }                                                                                              \
    static void meet_##situation(void)

/* Who owns the file, and what else it has. */

SITUATION(sticky_folder) {
    write_previous(name);
    give_to_colleague(name);
    CHECK(chmod(".", 01777) == 0);
    if (is_real()) CHECK(chown(".", 0, 0) == 0);
    else refuse_renames(name, EPERM, -1);

    become_user();
    replace_and_leave_nothing();
}

SITUATION(mounted_file) {
    write_previous(name);
    const int outside = open(name, O_RDONLY);
    if (!can_mount() || mount(name, name, "none", MS_BIND, NULL) != 0)
        refuse_renames(name, EBUSY, -1);

    become_user();
    replace_and_leave_nothing();
    CHECK(digest_of_rest(outside) == next);
}

static const char PROJECT[700] = "wing";
static const char ACCESS_ACL[] = "system.posix_acl_access";

/* As Linux stores an ACL. Its owner, user 4242, its group and the mask may write. */
static const struct {
    uint32_t version;
    struct {
        uint16_t tag, permissions;
        int32_t id;
    } entries[5];
} ACL = {2, {{1, 6, -1}, {2, 6, 4242}, {4, 6, -1}, {16, 6, -1}, {32, 4, -1}}};

/* Sets an attribute, and says whether the file system has such. */
static int set_attribute(const char *path, const char *attribute, const void *value, size_t length) {
    if (setxattr(path, attribute, value, length, 0) == 0) return 1;
    CHECK(errno == ENOTSUP);
    return 0;
}

static void check_attribute(const char *attribute, const void *value, size_t length) {
    char found[1024];
    CHECK(getxattr(name, attribute, found, sizeof found) == (ssize_t)length);
    CHECK(!memcmp(found, value, length));
}

/* Returns whether the new file took the name by a rename. */
static int replace_keeping_identity(void (*become_writer)(void)) {
    const int has_acl = set_attribute(name, ACCESS_ACL, &ACL, sizeof ACL);
    const int has_project = set_attribute(name, "user.project", PROJECT, sizeof PROJECT);
    const struct stat before = status_of(name);

    if (become_writer) become_writer();
    replace_and_leave_nothing();

    const struct stat after = status_of(name);
    CHECK(after.st_uid == before.st_uid && after.st_gid == before.st_gid);
    CHECK(after.st_mode == before.st_mode);
    if (has_acl) check_attribute(ACCESS_ACL, &ACL, sizeof ACL);
    if (has_project) check_attribute("user.project", PROJECT, sizeof PROJECT);
    return after.st_ino != before.st_ino;
}

SITUATION(another_users_file) {
    write_previous(name);
    give_to_colleague(name);
    CHECK(!replace_keeping_identity(become_user));
}

/* A rename, which a kill cannot break, is still used where it loses nothing. */
SITUATION(own_file_with_attributes) {
    write_previous(name);
    CHECK(replace_keeping_identity(NULL));

    become_user();
    write_previous(name);
    CHECK(replace_keeping_identity(NULL));
}

SITUATION(setgid_folder_with_a_default_acl) {
    write_previous(name);
    CHECK(chmod(name, 0640) == 0);
    const gid_t group = status_of(name).st_gid;

    CHECK(geteuid() != 0 || chown(".", USER, COLLEAGUE) == 0);
    CHECK(chmod(".", 02775) == 0);
    const int has_acl = set_attribute(".", "system.posix_acl_default", &ACL, sizeof ACL);

    become_user();
    replace_and_leave_nothing();
    CHECK(status_of(name).st_gid == group && (status_of(name).st_mode & 07777) == 0640);
    CHECK(getxattr(name, ACCESS_ACL, NULL, 0) < 0);

    /* A new file gets what the folder gives. */
    skip_appending();
    CHECK(unlink(name) == 0);
    replace(name);
    CHECK(status_of(name).st_gid == status_of(".").st_gid);
    if (has_acl) check_attribute(ACCESS_ACL, &ACL, sizeof ACL);
}

SITUATION(hard_link) {
    become_user();
    write_previous(name);
    CHECK(link(name, "second") == 0);

    replace_and_leave_nothing();
    CHECK(digest("second") == next);

    write_previous(name);
    CHECK(digest("second") == previous);
}

SITUATION(read_only_file) {
    write_previous(name);
    CHECK(chmod(name, 0444) == 0);

    become_user();
    MeshportSetErrorHandler(NULL, NULL);
    CHECK(!writer->write(name, ROWS));
    CHECK(digest(name) == previous && count_files(".") == 1);
}

SITUATION(empty_file_from_mkstemps) {
    char path[32];
    skip_appending();
    become_user();

    const char *extension = strchr(name, '.');
    sprintf(path, "XXXXXX%s", extension);
    const int file = mkstemps(path, strlen(extension));

    replace(path);
    CHECK(digest_of_rest(file) == next && count_files(".") == 1);
}

/* Folders and names. */

static void enter_another_folder(void) {
    CHECK(chdir("/") == 0);
}

SITUATION(parent_without_search_permission) {
    write_previous(name);
    become_user();
    const int here = open(".", O_RDONLY);
    const int parent = open("..", O_RDONLY);
    CHECK(fchmod(parent, 0) == 0);

    before_close = enter_another_folder;
    const int is_written = writer->write(name, ROWS);

    CHECK(fchmod(parent, 0755) == 0 && fchdir(here) == 0);
    CHECK(is_written && digest(name) == next && count_files(".") == 1);
}

/* As a job does that puts the last run aside. */
static void start_a_new_run(void) {
    CHECK(rename("run", "run.1") == 0 && mkdir("run", 0755) == 0);
}

static void write_while_the_folder_is_renamed(void) {
    char path[32];
    sprintf(path, "run/%s", name);
    CHECK(chdir("..") == 0);

    before_close = start_a_new_run;
    CHECK(writer->write(path, ROWS));

    CHECK(count_files("run") == 0 && chdir("run.1") == 0);
    CHECK(digest(name) == next && count_files(".") == 1);
}

SITUATION(renamed_folder) {
    become_user();
    write_previous(name);
    write_while_the_folder_is_renamed();
}

SITUATION(renamed_folder_of_a_new_file) {
    skip_appending();
    become_user();
    write_while_the_folder_is_renamed();
}

static void take_the_name(void) {
    write_text(name, "first");
    CHECK(link(name, "second") == 0);
}

SITUATION(name_taken_meanwhile) {
    skip_appending();
    become_user();

    before_close = take_the_name;
    replace(name);
    CHECK(digest("second") == next && count_files(".") == 2);
}

SITUATION(renamed_read_only_folder) {
    become_user();
    write_previous(name);
    CHECK(chmod(".", 0555) == 0);
    write_while_the_folder_is_renamed();
}

static void tidy_the_folder(void) {
    CHECK(system("rm *.tmp 2>/dev/null || rm *.unfinished") == 0);
}

SITUATION(temporary_file_deleted) {
    become_user();
    write_previous(name);
    before_close = tidy_the_folder;
    replace_and_leave_nothing();
}

SITUATION(longest_name) {
    static char path[NAME_MAX + 1];
    memset(path, 'a', NAME_MAX);
    strcpy(path + NAME_MAX - strlen(name), name);
    name = path;

    become_user();
    write_previous(name);
    replace_and_leave_nothing();
}

SITUATION(path_too_long_to_be_absolute) {
    char folder[NAME_MAX + 1] = "";
    memset(folder, 'a', NAME_MAX);

    become_user();
    for (int depth = 0; depth < 17; depth++) CHECK(mkdir(folder, 0755) == 0 && chdir(folder) == 0);
    write_previous(name);
    replace_and_leave_nothing();
}

/* No room for a second file. */

static void check_previous(void) {
    CHECK(writer->write == gmf_in_parallel || digest(name) == previous);
}

SITUATION(read_only_folder) {
    write_previous(name);
    CHECK(chmod(".", 0555) == 0);

    become_user();
    before_close = check_previous;
    replace_and_leave_nothing();
}

SITUATION(read_only_folder_and_no_tmpdir) {
    CHECK(setenv("TMPDIR", "missing", 1) == 0);
    meet_read_only_folder();
}

SITUATION(no_second_inode) {
    const int is_disk = limit_folder("../run", 100 << 20, 1);
    CHECK(chdir("../run") == 0);
    write_previous(name);
    staged.allows_no_file = !is_disk;

    become_user();
    before_close = check_previous;
    replace_and_leave_nothing();
}

SITUATION(room_for_one_copy) {
    /* The workers of a parallel write can only share a file in this folder. */
    if (writer->write == gmf_in_parallel) return;

    limit_folder("../run", size + size / 8 + 8192, 10);
    CHECK(chdir("../run") == 0);
    become_user();

    write_previous(name);
    replace_and_leave_nothing();

    skip_appending();
    replace_and_leave_nothing();

    CHECK(unlink(name) == 0);
    replace(name);
}

SITUATION(room_for_no_copy) {
    if (writer->write == gmf_in_parallel) return;

    limit_folder("../run", size - size / 4, 10);
    CHECK(chdir("../run") == 0);
    become_user();
    write_previous(name);

    MeshportSetErrorHandler(NULL, NULL);
    FAILS(writer->write(name, ROWS), Io, "the new data is kept as");
    CHECK(digest(name) == previous && count_files(".") == 1);
    CHECK(digest(kept_file()) == next && unlink(kept_file()) == 0);
}

/* Descriptors. */

/* The limit that leaves `count` descriptors free, whichever the process has inherited. */
static rlim_t limit_leaving(int count) {
    int limit = 0;
    for (int unused = 0; unused < count; limit++) {
        if (fcntl(limit, F_GETFD) < 0) unused++;
    }
    return limit;
}

static void write_with_descriptors(int count) {
    struct rlimit usual;
    CHECK(getrlimit(RLIMIT_NOFILE, &usual) == 0);

    const struct rlimit tight = {limit_leaving(count), usual.rlim_max};
    CHECK(setrlimit(RLIMIT_NOFILE, &tight) == 0);

    CHECK(writer->write(name, ROWS));
    CHECK(setrlimit(RLIMIT_NOFILE, &usual) == 0 && digest(name) == next);
}

SITUATION(last_descriptor) {
    become_user();
    write_previous(name);
    write_with_descriptors(1 + writer->takes_two_descriptors);

    write_previous(name);
    CHECK(link(name, "second") == 0);
    write_with_descriptors(1 + writer->takes_two_descriptors);
    CHECK(digest("second") == next && count_files(".") == 2);
}

static void check_standard_descriptors_are_free(void) {
    for (int number = 0; number <= STDERR_FILENO; number++) CHECK(fcntl(number, F_GETFD) < 0);
}

SITUATION(closed_standard_streams) {
    int version, dimension;
    write_previous(name);
    for (int number = 0; number <= STDERR_FILENO; number++) close(number);

    before_close = check_standard_descriptors_are_free;
    replace_and_leave_nothing();

    if (writer->write == gmf) CHECK(GmfOpenMesh(name, GmfRead, &version, &dimension));
    check_standard_descriptors_are_free();
}

/* Makes the writer's name lead to a descriptor, since GMF's calls go by the name. */
static void lead_to(const char *format, int descriptor) {
    char path[32];
    skip_appending();
    if (writer->write == gmf_in_parallel) exit(0);

    sprintf(path, format, descriptor);
    CHECK(symlink(path, name) == 0);
}

/* Writes the file twice between lines of the program's own, and checks what `log` then holds. */
static void write_between_lines(int descriptor, int log) {
    CHECK(write(descriptor, "<", 1) == 1 && writer->write(name, ROWS));
    CHECK(write(descriptor, "|", 1) == 1 && writer->write(name, ROWS));
    CHECK(write(descriptor, ">", 1) == 1);

    for (const char *mark = "<|>"; *mark; mark++) {
        char found;
        CHECK(read(log, &found, 1) == 1 && found == *mark);
        if (*mark == '>') break;

        const int copy = open("../copy", O_RDWR | O_CREAT | O_TRUNC, 0600);
        CHECK(copy_file_range(log, NULL, copy, NULL, size, 0) == size);
        CHECK(close(copy) == 0 && digest("../copy") == next);
    }
    CHECK(digest_of_rest(log) == 0);
}

SITUATION(standard_output_is_a_file) {
    lead_to("/dev/stdout", STDOUT_FILENO);
    CHECK(dup2(creat("job.log", 0644), STDOUT_FILENO) == STDOUT_FILENO);

    write_between_lines(STDOUT_FILENO, open("job.log", O_RDONLY));
    CHECK(count_files(".") == 2);
}

SITUATION(descriptor_of_a_deleted_file) {
    const int descriptor = creat("job.log", 0644);
    const int log = open("job.log", O_RDONLY);
    lead_to("/proc/self/fd/%d", descriptor);
    CHECK(unlink("job.log") == 0);

    write_between_lines(descriptor, log);
    CHECK(count_files(".") == 1);
}

SITUATION(descriptor_that_appends) {
    write_text("job.log", "earlier");
    const int descriptor = open("job.log", O_RDWR | O_APPEND);
    const int log = open("job.log", O_RDONLY);
    lead_to("/dev/fd/%d", descriptor);

    CHECK(lseek(log, 0, SEEK_END) == 7);
    write_between_lines(descriptor, log);
    CHECK(!strncmp(content("job.log"), "earlier<", 8));
}

SITUATION(descriptor_to_read_back) {
    const int descriptor = fileno(tmpfile());
    lead_to("/dev/fd/%d", descriptor);

    CHECK(writer->write(name, FEW));
    CHECK(digest(name) == previous);
    replace_and_leave_nothing();
    CHECK(digest_of_rest(descriptor) == next);
}

SITUATION(socket_that_does_not_wait) {
    int ends[2];
    CHECK(socketpair(AF_UNIX, SOCK_STREAM, 0, ends) == 0);
    lead_to("/dev/fd/%d", ends[0]);

    if (fork() == 0) {
        close(ends[0]);
        usleep(20000);
        exit(digest_of_rest(ends[1]) != next);
    }

    CHECK(fcntl(ends[0], F_SETFL, O_NONBLOCK) == 0 && writer->write(name, ROWS));
    CHECK(close(ends[0]) == 0 && outcome_of_child() == 0);
}

SITUATION(pipe_without_a_reader) {
    int ends[2];
    CHECK(pipe(ends) == 0 && close(ends[0]) == 0 && signal(SIGPIPE, SIG_IGN) != SIG_ERR);
    lead_to("/dev/fd/%d", ends[1]);

    MeshportSetErrorHandler(NULL, NULL);
    FAILS(writer->write(name, ROWS), Io, "Broken pipe");
    CHECK(kept_file() && digest(kept_file()) == next && unlink(kept_file()) == 0);
}

/* Failing calls. */

SITUATION(folder_that_cannot_be_synced) {
    CHECK(setenv("MESHPORT_SYNC", "1", 1) == 0);
    become_user();
    write_previous(name);

    staged.folder_sync_error = EINVAL;
    staged.syncs = 0;
    replace(name);
    CHECK(staged.syncs >= 2);

    staged.folder_sync_error = 0;
    CHECK(chmod(".", 0333) == 0);
    write_previous(name);
    replace(name);
    CHECK(chmod(".", 0755) == 0 && count_files(".") == 1);
}

SITUATION(interrupted_rename) {
    write_previous(name);
    const ino_t before = status_of(name).st_ino;

    refuse_renames(name, EINTR, 3);
    replace_and_leave_nothing();
    CHECK(staged.rename_failures == 0 && status_of(name).st_ino != before);
}

SITUATION(failed_rename) {
    write_previous(name);
    refuse_renames(name, EIO, 1);
    MeshportSetErrorHandler(NULL, NULL);

    FAILS(writer->write(name, ROWS), Io, "Input/output error");
    CHECK(digest(name) == previous && kept_file() && digest(kept_file()) == next);

    if (writer->write == gmf_in_parallel) {
        CHECK(GmfCloseMesh(GmfOpenMesh(name, GmfStopParallelWrite, 3, 3)));
        CHECK(GmfStatKwd(reopen(name), GmfCorners) == 1 && count_files(".") == 1);
    }
}

/* What concerns GMF only. */

enum { BINARY = 1, PARALLEL = 3 };

/* Closes a file that lacks a row, and checks the one that is kept. */
static void write_incomplete(const char *path) {
    const int64_t file = create(path, 2);
    CHECK(GmfSetKwd(file, GmfCorners, 1) && GmfSetLin(file, GmfCorners, 7));
    CHECK(GmfSetKwd(file, GmfEdges, 2) && GmfSetLin(file, GmfEdges, 1, 2, 3));

    FAILS(GmfCloseMesh(file), Usage, "is kept as");
    CHECK(strstr(content(kept_file()), "Corners\n1\n7") && unlink(kept_file()) == 0);
}

static void incomplete_files_are_kept(void) {
    char longest[NAME_MAX + 1];
    memset(longest, 'a', NAME_MAX);
    strcpy(longest + NAME_MAX - 5, ".mesh");

    prepare(BINARY);
    become_user();
    MeshportSetErrorHandler(NULL, NULL);
    write_incomplete(longest);

    write_text("empty.mesh", "");
    write_incomplete("empty.mesh");
    CHECK(!*content("empty.mesh"));

    write_edges("old.mesh", 3);
    CHECK(chmod(".", 0555) == 0);
    write_incomplete("old.mesh");
    write_incomplete("empty.mesh");

    check_edges("old.mesh", 3);
    CHECK(!*content("empty.mesh") && count_files(".") == 2 && count_files("../tmp") == 0);
}

static void parallel_writers_in_a_read_only_folder(void) {
    enum { WORKERS = 10, SHARE = ROWS / WORKERS };
    static int edges[ROWS][3];
    int version, dimension;

    fill_edges(edges, ROWS);
    prepare(PARALLEL);
    write_previous(name);
    become_user();
    MeshportSetErrorHandler(NULL, NULL);
    CHECK(chmod(".", 0555) == 0);

    for (int absent = 1; absent >= 0; absent--) {
        int64_t file = create(name, 2);
        CHECK(GmfSetKwd(file, GmfEdges, ROWS) && GmfCloseUnfinishedMesh(file));

        for (int first = 1 + absent * SHARE; first < ROWS; first += SHARE) {
            if (fork() != 0) continue;

            const int last = first + SHARE - 1;
            file = GmfOpenMesh(name, GmfStartParallelWrite, 2, 3);
            CHECK(GmfSetBlock(file, GmfEdges, first, last, 0, NULL, NULL, GmfIntVec, 3,
                              edges[first - 1], edges[last - 1]));
            exit(!GmfCloseUnfinishedMesh(file));
        }
        for (int worker = absent; worker < WORKERS; worker++) CHECK(outcome_of_child() == 0);

        file = GmfOpenMesh(name, GmfStopParallelWrite, 2, 3);
        if (absent) FAILS(GmfCloseMesh(file), Usage, "row 1 of 30000: it was never written");
        else CHECK(GmfCloseMesh(file));

        /* The rows that never came must not read as zeros. */
        if (absent) CHECK(!GmfOpenMesh(name, GmfRead, &version, &dimension));
    }

    check_edges(name, ROWS);
    FAILS(GmfOpenMesh(name, GmfStartParallelWrite, 2, 3), Io, ".unfinished");
}

static void as_many_files_as_descriptors(void) {
    enum { FILES = 60 };
    int64_t files[FILES];
    char path[32];

    const struct rlimit limit = {limit_leaving(FILES), limit_leaving(FILES)};
    CHECK(setrlimit(RLIMIT_NOFILE, &limit) == 0);

    for (int at = 0; at < FILES; at++) {
        sprintf(path, "%d.meshb", at);
        write_edges(path, 1);
        files[at] = create(path, 2);
    }
    for (int at = 0; at < FILES; at++) CHECK(GmfCloseMesh(files[at]));
    CHECK(count_files(".") == FILES);
}

/* Other file systems than ext4 may allocate ahead by themselves. */
static void check_space(const char *path, off_t most) {
    enum { EXT4 = 0xEF53, SLACK = 64 << 10 };
    struct statfs system;

    CHECK(statfs(path, &system) == 0);
    if (system.f_type == EXT4) CHECK(status_of(path).st_blocks * 512 <= most + SLACK);
}

/* Writes a large file by blocks or by lines, and checks the space that it holds meanwhile. */
static int write_large(const char *path, int by_lines) {
    enum { ROUNDS = 200, MOST_AHEAD = 8 << 20 };
    static int edges[ROWS][3];
    char link[32];

    fill_edges(edges, ROWS);
    const int next_descriptor = dup(STDERR_FILENO);
    sprintf(link, "/proc/self/fd/%d", next_descriptor);
    close(next_descriptor);

    const int64_t file = GmfOpenMesh(path, GmfWrite, 2, 3);
    GmfSetKwd(file, GmfEdges, ROUNDS * ROWS);

    for (int first = 1; first < ROUNDS * ROWS; first += ROWS) {
        if (by_lines) {
            for (int row = 0; row < ROWS; row++) GmfSetLin(file, GmfEdges, 1, 2, row);
        } else {
            GmfSetBlock(file, GmfEdges, first, first + ROWS - 1, 0, NULL, NULL, GmfIntVec, 3,
                        edges[0], edges[ROWS - 1]);
        }

        /* The descriptor changes if the file has to move. */
        if (access(link, F_OK) != 0) continue;
        check_space(link, ROUNDS * sizeof edges);
        check_space(link, status_of(link).st_size + MOST_AHEAD);
    }
    return GmfCloseMesh(file) && status_of(path).st_size > ROUNDS * (off_t)sizeof edges;
}

static void no_needless_space_is_held(void) {
    CHECK(write_large("blocks.meshb", 0) && unlink("blocks.meshb") == 0);
    CHECK(write_large("lines.meshb", 1) && unlink("lines.meshb") == 0);

    /* Nor is any left for lines that were announced and never came. */
    const int64_t file = create("short.meshb", 2);
    CHECK(GmfSetKwd(file, GmfEdges, 100 * ROWS));
    for (int row = 0; row < 20 * ROWS; row++) CHECK(GmfSetLin(file, GmfEdges, 1, 2, row));

    MeshportSetErrorHandler(NULL, NULL);
    FAILS(GmfCloseMesh(file), Usage, "is kept as");
    check_space(kept_file(), status_of(kept_file()).st_size);
}

/* With no other place for a large file, it is written in place, unless it is being read. */
static void large_file_without_any_room(void) {
    prepare(BINARY);
    become_user();
    write_edges(name, ROWS);
    CHECK(chmod(".", 0555) == 0 && setenv("TMPDIR", "missing", 1) == 0);
    MeshportSetErrorHandler(NULL, NULL);

    const int64_t reader = reopen(name);
    FAILS(write_large(name, 0), Io, "it is open for reading");
    check_edges(name, ROWS);

    CHECK(GmfCloseMesh(reader) && write_large(name, 0));
    CHECK(GmfStatKwd(reopen(name), GmfEdges) > ROWS);
}

/* A rename leaves a reader with the previous rows. A copy cannot, so that reader must fail. */
static void reader_of_a_replaced_file(void) {
    static int edges[ROWS][3];
    MeshportSetErrorHandler(NULL, NULL);

    FOR_EACH_ENCODING(path) {
        write_edges(path, ROWS);
        int64_t reader = reopen(path);
        write_edges(path, 2 * ROWS);
        CHECK(GmfGetBlock(reader, GmfEdges, 1, ROWS, 0, NULL, NULL, GmfIntVec, 3, edges[0],
                          edges[ROWS - 1]));
        CHECK(edges[ROWS - 1][2] == ROWS && GmfCloseMesh(reader));

        CHECK(link(path, "second") == 0);
        reader = reopen(path);
        write_edges(path, 3 * ROWS);
        FAILS(GmfGetBlock(reader, GmfEdges, 1, ROWS, 0, NULL, NULL, GmfIntVec, 3, edges[0],
                          edges[ROWS - 1]),
              Usage, "was rewritten while it was open");

        check_edges(path, 3 * ROWS);
        CHECK(unlink("second") == 0);
    }
}

static void a_failed_read_is_no_damage(void) {
    int version, dimension;
    MeshportSetErrorHandler(NULL, NULL);
    write_edges("case.mesh.gz", 100000);

    FILE *wide = fopen("wide.mesh", "wb");
    for (int at = 0; at < 100000; at++) fwrite(" ", 2, 1, wide);
    CHECK(fclose(wide) == 0);

    staged.bad_offset = 100000;
    FAILS(GmfOpenMesh("case.mesh.gz", GmfRead, &version, &dimension), Io, "Input/output error");
    FAILS(GmfOpenMesh("wide.mesh", GmfRead, &version, &dimension), Io, "Input/output error");
}

CASES(CASE(sticky_folder), CASE(mounted_file), CASE(another_users_file),
      CASE(own_file_with_attributes), CASE(setgid_folder_with_a_default_acl), CASE(hard_link),
      CASE(read_only_file), CASE(empty_file_from_mkstemps), CASE(parent_without_search_permission),
      CASE(renamed_folder_of_a_new_file), CASE(name_taken_meanwhile),
      CASE(renamed_folder), CASE(renamed_read_only_folder), CASE(temporary_file_deleted),
      CASE(longest_name), CASE(path_too_long_to_be_absolute), CASE(read_only_folder),
      CASE(read_only_folder_and_no_tmpdir), CASE(no_second_inode), CASE(room_for_one_copy),
      CASE(room_for_no_copy), CASE(last_descriptor), CASE(closed_standard_streams),
      CASE(standard_output_is_a_file), CASE(descriptor_of_a_deleted_file),
      CASE(descriptor_that_appends), CASE(descriptor_to_read_back), CASE(socket_that_does_not_wait),
      CASE(pipe_without_a_reader), CASE(folder_that_cannot_be_synced), CASE(interrupted_rename),
      CASE(failed_rename), CASE(incomplete_files_are_kept),
      CASE(parallel_writers_in_a_read_only_folder), CASE(as_many_files_as_descriptors),
      CASE(no_needless_space_is_held), CASE(large_file_without_any_room),
      CASE(reader_of_a_replaced_file), CASE(a_failed_read_is_no_damage))
