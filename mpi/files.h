/* The files that the ranks read and write together. */

#ifndef MESHPORT_MPI_FILES_H
#define MESHPORT_MPI_FILES_H

#include "mesh.h"

/* input.c */

/* A file that every rank has opened, or else only rank 0. */
struct input {
    struct team *team;
    const char *path;
    /* 0 on a rank that has not opened it. */
    int64_t file;
    int is_everywhere;
};

/* A keyword of the file, and the type in which its values are wanted. */
struct table {
    int keyword;
    int type;
    int64_t count;
    /* The values of a line, without its reference. */
    int width;
};

/* Collective. Returns whether it is open. It must be closed either way. */
int open_input(struct input *input);
void close_input(struct input *input);
/* Collective. */
struct table find_table(const struct input *input, int keyword, int type);
/* Collective. Gives a block the values and references of `count` lines, which follow those of the
 * rank before. */
void read_lines(const struct input *input, const struct table *table, int64_t count,
                struct block *block);

/* jobs.c */

/* Takes part in writing the file of a team; 0, with a failure, if this rank cannot. */
int64_t open_job(struct team *team, const char *path);
/* Whether a path has a lower-case ending, in either case. */
int ends_in(const char *path, const char *ending);
/* Mixes a text into a digest. */
uint64_t mixed_text(uint64_t digest, const char *text);
/* The ranks can no longer tell each other whether all went well. */
void fail_late_close(struct team *team);

/* write.c */

/* A binary GMF file. */
struct file {
    struct team team;
    int version;
    int dimension;
    int64_t job;
    /* Whether each rank writes its own lines. Otherwise rank 0 writes them all, to `lone_handle`.
     */
    int is_shared;
    int64_t lone_handle;
};

/* What GmfSetKwd takes besides the count. */
struct header {
    int keyword;
    int field_count;
    const int *fields;
    int degree;
    int node_count;
};

/* One rank's lines of a keyword, as MeshportSetLines takes them. */
struct lines {
    int64_t count;
    int type;
    const void *values;
    int64_t capacity;
    const int64_t *references;
};

/* How many of the header's fields may be looked at. GmfSetKwd refuses a wrong count later. */
int readable_fields(const struct header *header);
/* Collective. Returns whether every rank describes the keyword alike, and has the same digest. */
int compare_headers(struct team *team, const struct header *header, uint64_t digest);
/* Collective. Each rank's lines follow those of the rank before. */
int write_keyword(struct file *file, const struct header *header, const struct lines *lines);
/* Collective. Completes or abandons a file, and frees it. */
int close_file(struct file *file);

/* relay.c */

/* Collective. Brings each rank's lines of the keyword that has been begun to rank 0's handle. */
void relay_lines(struct file *file, int keyword, const struct lines *lines);

/* pieces.c */

/* Collective. Completes or abandons the .pvtu file that starts with this team, and frees it. */
int close_pieces(struct team *team);

#endif
