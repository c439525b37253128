/* Looking at a folder. It needs POSIX. */

#ifndef FILES_H
#define FILES_H

#include <glob.h>
#include <stddef.h>

/* How many names match a pattern. */
static inline int count_files(const char *pattern) {
    glob_t found;
    if (glob(pattern, 0, NULL, &found) != 0) return 0;

    const int count = (int)found.gl_pathc;
    globfree(&found);
    return count;
}

#endif
