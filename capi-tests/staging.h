/* Conditions that an ordinary user cannot set up: another user's file, a mount, a small disk, and
 * failing system calls. Where root runs the tests they are real, unless STAGED is set. Otherwise
 * the functions here stage them, by taking the place of the C library's. */

#ifndef STAGING_H
#define STAGING_H

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <grp.h>
#include <limits.h>
#include <sched.h>
#include <stdarg.h>
#include <sys/mount.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "check.h"

/* The user who writes, and one who shares that user's group. */
enum { USER = 65534, COLLEAGUE = 65533 };

static struct {
    /* The file that seems to be another user's. */
    ino_t foreign_file;
    /* A rename to this name fails, so many times or for ever if that is negative. */
    const char *rename_target;
    int rename_error, rename_failures;
    int folder_sync_error, syncs;
    /* Reads from this offset on fail. */
    off_t bad_offset;
    /* A folder whose files may have only so many bytes, or to which none may be added. */
    char small_folder[PATH_MAX];
    off_t most_bytes;
    int allows_no_file;
} staged;

static inline int is_real(void) {
    return geteuid() == 0 && !getenv("STAGED");
}

/* Gives this process mounts of its own. Root in a container may not. */
static inline int can_mount(void) {
    return is_real() && unshare(CLONE_NEWNS) == 0 &&
           mount("none", "/", "none", MS_REC | MS_PRIVATE, NULL) == 0;
}

static inline void give_to_user(const char *path) {
    CHECK(geteuid() != 0 || chown(path, USER, USER) == 0);
}

static inline void become_user(void) {
    if (geteuid() != 0) return;
    CHECK(setgroups(0, NULL) == 0 && setgid(USER) == 0 && setuid(USER) == 0);
}

static inline struct stat status_of(const char *path) {
    struct stat status;
    CHECK(stat(path, &status) == 0);
    return status;
}

static inline void give_to_colleague(const char *path) {
    CHECK(chmod(path, 0664) == 0);
    if (is_real()) {
        CHECK(chown(path, COLLEAGUE, USER) == 0);
    } else {
        give_to_user(path);
        staged.foreign_file = status_of(path).st_ino;
    }
}

static inline void refuse_renames(const char *target, int error, int failures) {
    staged.rename_target = target;
    staged.rename_error = error;
    staged.rename_failures = failures;
}

/* Makes the empty `folder` hold no more than `bytes`. Returns whether it is a real disk. */
static inline int limit_folder(const char *folder, off_t bytes, int files) {
    char options[80];
    sprintf(options, "size=%ld,nr_inodes=%d,mode=0777", (long)bytes, files + 1);
    if (can_mount() && mount("none", folder, "tmpfs", 0, options) == 0) return 1;

    CHECK(realpath(folder, staged.small_folder));
    staged.most_bytes = bytes;
    return 0;
}

static inline int is_in_small_folder(const char *path) {
    const size_t length = strlen(staged.small_folder);
    return length > 0 && !strncmp(path, staged.small_folder, length) &&
           (path[length] == '/' || path[length] == 0);
}

static inline int passes_the_quota(int file, off_t end) {
    char link[32];
    char path[PATH_MAX] = "";
    struct stat status;

    if (!staged.most_bytes) return 0;
    sprintf(link, "/proc/self/fd/%d", file);
    CHECK(readlink(link, path, sizeof path - 1) > 0 && fstat(file, &status) == 0);
    if (!is_in_small_folder(path) || end <= status.st_size) return 0;

    off_t used = status.st_nlink ? end - status.st_size : end;
    DIR *listing = opendir(staged.small_folder);
    for (struct dirent *entry; (entry = readdir(listing));) {
        CHECK(fstatat(dirfd(listing), entry->d_name, &status, 0) == 0);
        if (S_ISREG(status.st_mode)) used += status.st_size;
    }
    closedir(listing);
    return used > staged.most_bytes;
}

static inline int fail_with(int error) {
    errno = error;
    return -1;
}

ssize_t pwrite64(int file, const void *bytes, size_t size, off64_t offset) {
    if (passes_the_quota(file, offset + size)) return fail_with(EDQUOT);
    return syscall(SYS_pwrite64, file, bytes, size, offset);
}

ssize_t pread64(int file, void *bytes, size_t size, off64_t offset) {
    if (staged.bad_offset && offset >= staged.bad_offset) return fail_with(EIO);
    return syscall(SYS_pread64, file, bytes, size, offset);
}

int open64(const char *path, int flags, ...) {
    const int creates = (flags & O_CREAT) || (flags & O_TMPFILE) == O_TMPFILE;
    if (creates && staged.allows_no_file && is_in_small_folder(path)) return fail_with(EDQUOT);

    va_list arguments;
    va_start(arguments, flags);
    const int mode = creates ? va_arg(arguments, int) : 0;
    va_end(arguments);
    return syscall(SYS_openat, AT_FDCWD, path, flags, mode);
}

int statx(int folder, const char *path, int flags, unsigned mask, struct statx *status) {
    const int result = syscall(SYS_statx, folder, path, flags, mask, status);
    if (result == 0 && status->stx_ino == staged.foreign_file) status->stx_uid = COLLEAGUE;
    return result;
}

int rename(const char *from, const char *to) {
    if (staged.rename_failures && !strcmp(basename(to), staged.rename_target)) {
        staged.rename_failures--;
        return fail_with(staged.rename_error);
    }
    return renameat(AT_FDCWD, from, AT_FDCWD, to);
}

int fsync(int file) {
    struct stat status;
    CHECK(fstat(file, &status) == 0);

    if (S_ISDIR(status.st_mode) && staged.folder_sync_error)
        return fail_with(staged.folder_sync_error);
    staged.syncs++;
    return 0;
}

#endif
