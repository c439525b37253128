/* Replays a script of libMeshb calls from standard input, and prints what each gave. It is built
 * against either library; tests/sequences writes the scripts and judges the results.
 *
 *   memory 256               The next call's memory: that many bytes, all 0xA5.
 *   put 64 f64 1.5 -2        Stores f32, f64, i32, i64, u8 or address values from an offset on.
 *   GmfSetLin Edges 1 2 0    A call, without its handle.
 *
 * An argument is an integer, a keyword's name (negated by "-"), a type's name, "r:1.5" for a
 * double, "@64" for an address in the memory, or "callback". A path is the rest of its line.
 * Each call prints "= result memory bytes", the last two in hexadecimal. The script ends early if
 * its file does not open.
 */
#define _POSIX_C_SOURCE 200809L
#define TRANSMESH

#include <inttypes.h>
#include <libmeshb8.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

enum { MOST_WORDS = 512, MOST_REALS = 24, REAL_REGISTERS = 8 };
enum { MOST_MEMORY = 16 << 20, FILLER = 0xA5, MOST_CALLBACKS = 16, MOST_SECONDS = 60 };

/* C cannot build an argument list at run time. On the 64-bit Linux ABIs an integer or a pointer
 * takes one word, the first eight doubles travel apart from the words, and a callee ignores
 * surplus arguments. So each call passes every word that a script could have given. */
#define EIGHT(a, i) a[i], a[i + 1], a[i + 2], a[i + 3], a[i + 4], a[i + 5], a[i + 6], a[i + 7]
#define THIRTY_TWO(a, i) EIGHT(a, i), EIGHT(a, i + 8), EIGHT(a, i + 16), EIGHT(a, i + 24)
#define WORDS_128(a, i) \
    THIRTY_TWO(a, i), THIRTY_TWO(a, i + 32), THIRTY_TWO(a, i + 64), THIRTY_TWO(a, i + 96)
#define WORDS_FROM(a, i) \
    WORDS_128(a, i), WORDS_128(a, i + 128), WORDS_128(a, i + 256), WORDS_128(a, i + 384)

typedef struct {
    int64_t words[MOST_WORDS + 8];
    double reals[MOST_REALS];
    int word_count;
    int real_count;
} Arguments;

static const struct {
    const char *name;
    int value;
} CONSTANTS[] = {
    {"GmfRead", GmfRead},         {"GmfWrite", GmfWrite},         {"GmfArgTab", GmfArgTab},
    {"GmfSca", GmfSca},           {"GmfVec", GmfVec},             {"GmfSymMat", GmfSymMat},
    {"GmfMat", GmfMat},           {"GmfFloat", GmfFloat},         {"GmfDouble", GmfDouble},
    {"GmfInt", GmfInt},           {"GmfLong", GmfLong},           {"GmfFloatVec", GmfFloatVec},
    {"GmfIntVec", GmfIntVec},     {"GmfDoubleVec", GmfDoubleVec}, {"GmfLongVec", GmfLongVec},
};

static unsigned char *memory;
static size_t memory_size;
static int callback_count;
static uint32_t first_checksum;
static int64_t handle;
static char *flow;
static int flow_size;

static void give_up(const char *problem, const char *word) {
    fprintf(stderr, "replay: %s: %s\n", problem, word);
    exit(2);
}

static char *next_word(void) {
    return strtok(NULL, " \n");
}

static uint32_t checksum(void) {
    uint32_t sum = 0;
    for (size_t at = 0; at < memory_size; at++) {
        sum = 31 * sum + memory[at];
    }
    return sum;
}

/* The change in the checksum shows whether the arrays were filled before the callback ran. Unlike
 * the checksum itself, it does not depend on the addresses that the memory holds. */
static void callback(int64_t from, int64_t to, void *user) {
    if (++callback_count > MOST_CALLBACKS) return;

    printf("callback %" PRId64 " %" PRId64 " %" PRIdPTR " %" PRIu32 "\n", from, to, (intptr_t)user,
           checksum() - first_checksum);
}

static int64_t parse_word(const char *word) {
    if (word[0] == '@') return (intptr_t)(memory + atol(word + 1));
    if (!strcmp(word, "callback")) return (intptr_t)callback;

    char *end;
    int64_t number = strtoll(word, &end, 10);
    if (!*end) return number;
    if (word[0] == '-') return -parse_word(word + 1);

    for (size_t at = 0; at < sizeof CONSTANTS / sizeof *CONSTANTS; at++) {
        if (!strcmp(word, CONSTANTS[at].name)) return CONSTANTS[at].value;
    }
    for (int code = 1; code <= GmfMaxKwd; code++) {
        if (!strcmp(word, GmfKwdFmt[code][0])) return code;
    }
    give_up("unknown word", word);
    return 0;
}

static void parse_arguments(Arguments *arguments) {
    for (char *word = next_word(); word; word = next_word()) {
        if (arguments->word_count == MOST_WORDS) {
            give_up("too many arguments", word);
        }
        if (strncmp(word, "r:", 2)) {
            arguments->words[arguments->word_count++] = parse_word(word);
        } else if (arguments->real_count < MOST_REALS) {
            arguments->reals[arguments->real_count++] = strtod(word + 2, NULL);
        } else {
            give_up("too many reals", word);
        }
    }
}

static size_t store(size_t offset, const void *value, size_t size) {
    if (offset + size > memory_size) give_up("outside the memory", "put");

    memcpy(memory + offset, value, size);
    return offset + size;
}

static void put(void) {
    size_t offset = (size_t)atol(next_word());
    const char *type = next_word();

    for (char *word = next_word(); word; word = next_word()) {
        if (!strcmp(type, "f32")) {
            offset = store(offset, &(float){(float)strtod(word, NULL)}, sizeof(float));
        } else if (!strcmp(type, "f64")) {
            offset = store(offset, &(double){strtod(word, NULL)}, sizeof(double));
        } else if (!strcmp(type, "u8")) {
            offset = store(offset, &(uint8_t){(uint8_t)parse_word(word)}, sizeof(uint8_t));
        } else if (!strcmp(type, "i32")) {
            offset = store(offset, &(int32_t){(int32_t)parse_word(word)}, sizeof(int32_t));
        } else {
            offset = store(offset, &(int64_t){parse_word(word)}, sizeof(int64_t));
        }
    }
}

static void *pointer(int64_t word) {
    return (void *)(intptr_t)word;
}

static int open_mesh(void) {
    int mode = (int)parse_word(next_word());
    int64_t version = parse_word(next_word());
    int64_t dimension = parse_word(next_word());
    const char *path = strtok(NULL, "\n");

    handle = GmfOpenMesh(path, mode, version, dimension);
    return handle != 0;
}

static int set_line(const Arguments *arguments) {
    const int64_t *words = arguments->words;
    const double *reals = arguments->reals;
    int keyword = (int)words[0];

    /* No keyword has both integers and more reals than there are registers. */
    if (arguments->real_count > REAL_REGISTERS) {
        return GmfSetLin(handle, keyword, EIGHT(reals, 0), EIGHT(reals, 8), EIGHT(reals, 16));
    }
    return GmfSetLin(handle, keyword, EIGHT(reals, 0), WORDS_128(words, 1));
}

static int read_byte_flow(int *size) {
    flow = GmfReadByteFlow(handle, size);

    /* libMeshb allocates the words that the keyword counts, whatever size it reports. */
    if (flow && *size > 0 && *size <= 4 * GmfStatKwd(handle, GmfByteFlow)) {
        flow_size = *size;
    }
    return flow != NULL;
}

static int64_t call(const char *name) {
    if (!strcmp(name, "GmfOpenMesh")) return open_mesh();

    Arguments arguments = {{0}, {0}, 0, 0};
    parse_arguments(&arguments);
    const int64_t *words = arguments.words;
    int first = (int)words[0];

    if (!strcmp(name, "GmfCloseMesh")) return GmfCloseMesh(handle);
    if (!strcmp(name, "GmfStatKwd")) return GmfStatKwd(handle, first, EIGHT(words, 1));
    if (!strcmp(name, "GmfSetKwd")) return GmfSetKwd(handle, first, words[1], EIGHT(words, 2));
    if (!strcmp(name, "GmfGotoKwd")) return GmfGotoKwd(handle, first);
    if (!strcmp(name, "GmfGetLin")) return GmfGetLin(handle, first, WORDS_128(words, 1));
    if (!strcmp(name, "GmfSetLin")) return set_line(&arguments);
    if (!strcmp(name, "GmfReadByteFlow")) return read_byte_flow(pointer(words[0]));
    if (!strcmp(name, "GmfGetFloatPrecision")) return GmfGetFloatPrecision(handle);
    if (!strcmp(name, "GmfGetBytesCount")) return GmfGetBytesCount(handle);

    if (!strcmp(name, "GmfGetBlock")) {
        return GmfGetBlock(handle, first, words[1], words[2], (int)words[3], pointer(words[4]),
                           pointer(words[5]), WORDS_FROM(words, 6));
    }
    if (!strcmp(name, "GmfSetBlock")) {
        return GmfSetBlock(handle, first, words[1], words[2], (int)words[3], pointer(words[4]),
                           pointer(words[5]), WORDS_FROM(words, 6));
    }
    if (!strcmp(name, "GmfSetHONodesOrdering")) {
        return GmfSetHONodesOrdering(handle, first, pointer(words[1]), pointer(words[2]));
    }
    if (!strcmp(name, "GmfWriteByteFlow")) {
        return GmfWriteByteFlow(handle, pointer(words[0]), (int)words[1]);
    }
    if (!strcmp(name, "GmfSetFloatPrecision")) {
        GmfSetFloatPrecision(handle, first);
        return 0;
    }
    give_up("unknown call", name);
    return 0;
}

static void print_bytes(const unsigned char *bytes, size_t size) {
    putchar(' ');
    for (size_t at = 0; at < size; at++) {
        putchar("0123456789abcdef"[bytes[at] >> 4]);
        putchar("0123456789abcdef"[bytes[at] & 15]);
    }
}

static void call_and_print(const char *name) {
    first_checksum = checksum();
    int64_t result = call(name);

    printf("= %" PRId64, result);
    print_bytes(memory, memory_size);
    print_bytes((unsigned char *)flow, (size_t)flow_size);
    putchar('\n');
    /* The next call may crash. */
    fflush(stdout);

    free(flow);
    flow = NULL;
    flow_size = 0;
    memory_size = 0;
    callback_count = 0;
}

int main(void) {
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    alarm(MOST_SECONDS);

    memory = malloc(MOST_MEMORY);
    if (!memory) give_up("out of memory", "main");

    char *line = NULL;
    size_t capacity = 0;
    while (getline(&line, &capacity, stdin) > 0) {
        const char *name = strtok(line, " \n");
        if (!name) continue;

        if (!strcmp(name, "memory")) {
            memory_size = (size_t)atol(next_word());
            if (memory_size > MOST_MEMORY) give_up("too large", name);
            memset(memory, FILLER, memory_size);
        } else if (!strcmp(name, "put")) {
            put();
        } else {
            call_and_print(name);
            if (!handle) break;
        }
    }

    free(line);
    free(memory);
    return 0;
}
