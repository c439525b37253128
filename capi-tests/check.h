/* What the C tests share. A program holds named cases: without an argument it lists them, and
 * with one it runs that case in the working folder. */

#ifndef CHECK_H
#define CHECK_H

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition)                                                                           \
    ((condition)                                                                                   \
         ? (void)0                                                                                 \
         : (fprintf(stderr, "%s:%d: failed: %s\n", __FILE__, __LINE__, #condition), exit(1)))

/* The call must fail, with this kind of error and these words in its message. */
#define FAILS(call, kind, words)                                                                   \
    (CHECK(!(call)),                                                                               \
     MeshportLastErrorKind() == MeshportError##kind && strstr(MeshportLastError(), words)          \
         ? (void)0                                                                                 \
         : (fprintf(stderr, "%s:%d: error %d: %s\n", __FILE__, __LINE__, MeshportLastErrorKind(),  \
                    MeshportLastError()),                                                          \
            exit(1)))

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

struct test_case {
    const char *name;
    void (*run)(void);
};

#define CASE(name) {#name, name}
#define CASES(...)                                                                                 \
    int main(int count, char **arguments) {                                                        \
        static const struct test_case cases[] = {__VA_ARGS__};                                     \
        for (int at = 0; at < COUNT(cases); at++) {                                                \
            if (count < 2) puts(cases[at].name);                                                   \
            else if (!strcmp(arguments[1], cases[at].name)) return cases[at].run(), 0;             \
        }                                                                                          \
        return count >= 2;                                                                         \
    }

static inline void write_text(const char *path, const char *text) {
    FILE *file = fopen(path, "wb");
    CHECK(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

/* The start of a file, valid until the next call; NULL if there is no such file. */
static inline const char *content(const char *path) {
    static char text[4096];
    FILE *file = fopen(path, "rb");
    if (!file) return NULL;
    text[fread(text, 1, sizeof text - 1, file)] = 0;
    fclose(file);
    return text;
}

#endif
