#include "cli/files.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "cli/console.h"

/* Real data that shrinks this much is rare, and a file made to exhaust memory shrinks more. */
#define BOMB_RATIO 1000
#define BOMB_BYTES (256 << 20)

#ifdef __APPLE__
#define st_mtim st_mtimespec
#endif

static size_t read_fresh(input_file *input, char *buffer, size_t capacity) {
    if (input->is_folder && !input->converter[0])
        die(EXIT_DATA, "%s is a folder: name a file in it.", input->source.name);
    if (input->converter[0] && !input->child.id) return 0;
    ssize_t size;
    do size = read(input->child.id ? input->child.output : input->descriptor, buffer, capacity);
    while (size < 0 && errno == EINTR);
    if (size < 0) die(EXIT_DATA, "Cannot read %s: %s.", input->source.name, strerror(errno));
    if (size == 0 && !child_end(&input->child, false))
        die(EXIT_DATA, "%s could not read %s, which may be damaged or cut short.",
            input->converter[0], input->source.name);
    return (size_t)size;
}

static int64_t read_some(void *user, char *buffer, size_t capacity) {
    input_file *input = user;
    size_t size = input->n_head - input->n_head_read < capacity ? input->n_head - input->n_head_read
                                                                : capacity;
    memcpy(buffer, input->head + input->n_head_read, size);
    input->n_head_read += size;
    if (size == 0) size = read_fresh(input, buffer, capacity);
    input->n_read += (int64_t)size;
    if (input->child.id && strcmp(input->converter[1], "-d") == 0 && input->n_read > BOMB_BYTES &&
        input->n_read / BOMB_RATIO > input->status.st_size)
        die(EXIT_DATA,
            "%s unpacks to over 1,000 times its size, as a file made to exhaust memory does: if "
            "you trust it, unpack it first.",
            input->source.name);
    if (console.pass && input->source.size)
        console.pass_share = (double)input->n_read / (double)(input->source.size + 1);
    return (int64_t)size;
}

const char *input_peek(input_file *input) {
    for (size_t size = 1; size && input->n_head < sizeof input->head - 1; input->n_head += size)
        size =
            read_fresh(input, input->head + input->n_head, sizeof input->head - 1 - input->n_head);
    input->head[input->n_head] = '\0';
    return input->head;
}

static void attach(input_file *input, int descriptor) {
    input->descriptor = descriptor;
    if (descriptor < 0 || fstat(descriptor, &input->status) != 0)
        die(EXIT_DATA, "Cannot open %s: %s.", input->source.name, strerror(errno));
    input->is_folder = S_ISDIR(input->status.st_mode);
    if (!S_ISREG(input->status.st_mode)) return;
    input->start = lseek(descriptor, 0, SEEK_CUR);
    input->source.size = input->status.st_size - input->start;
}

void input_open(input_file *input, const char *path) {
    bool is_standard = strcmp(path, "-") == 0;
    *input = (input_file){.source = {is_standard ? "standard input" : path, read_some, input, 0},
                          .path = is_standard ? "/dev/stdin" : path};
    attach(input, is_standard ? STDIN_FILENO : open(path, O_RDONLY));
}

static char *joined(const char *first, const char *second) {
    size_t size = strlen(first) + strlen(second) + 1;
    char *text = allocate(size, 1);
    snprintf(text, size, "%s%s", first, second);
    return text;
}

void input_spool(input_file *input) {
    if (S_ISREG(input->status.st_mode) || input->is_folder) return;
    const char *folder = getenv("TMPDIR") && *getenv("TMPDIR") ? getenv("TMPDIR") : "/tmp";
    char *path = joined(folder, "/gfp-XXXXXX"), buffer[65536];
    int copy = mkstemp(path);
    FILE *stream = copy >= 0 && unlink(path) == 0 ? fdopen(dup(copy), "wb") : NULL;
    bool written = stream != NULL;
    for (size_t size; written && (size = (size_t)read_some(input, buffer, sizeof buffer)) > 0;)
        written = fwrite(buffer, 1, size, stream) == size;
    if (!written || fclose(stream) != 0 || lseek(copy, 0, SEEK_SET) != 0)
        die(EXIT_DATA,
            "Cannot copy %s into %s to read it twice: %s. Set TMPDIR to a folder with room.",
            input->source.name, folder, strerror(errno));
    attach(input, copy);
    input->path = "/dev/stdin", input->n_head = input->n_head_read = 0;
    free(path);
}

static bool start_again(input_file *input) {
    child_end(&input->child, true);
    input->n_read = 0, input->n_head = input->n_head_read = 0;
    if (!input->is_folder && lseek(input->descriptor, input->start, SEEK_SET) < 0)
        die(EXIT_DATA, "Cannot read %s again: %s.", input->source.name, strerror(errno));
    return !input->converter[0] ||
           child_start(&input->child, input->converter, input->is_folder ? -1 : input->descriptor);
}

bool input_run(input_file *input, const char *const *words) {
    for (size_t k = 0; (input->converter[k] = words[k]); k++) continue;
    input->source.size = 0;
    return start_again(input);
}

void input_rewind(input_file *input) {
    if (input->n_read && !start_again(input))
        die(EXIT_DATA, "Cannot start %s again.", input->converter[0]);
}

void input_check_unchanged(const input_file *input) {
    struct stat now;
    const struct stat *then = &input->status;
    if (fstat(input->descriptor, &now) != 0 || now.st_size != then->st_size ||
        now.st_mtim.tv_sec != then->st_mtim.tv_sec || now.st_mtim.tv_nsec != then->st_mtim.tv_nsec)
        die(EXIT_DATA,
            "%s changed while it was being read: run again on a copy that stays the same.",
            input->source.name);
}

static bool is_standard_output(const char *path) {
    return !path || strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0;
}

_Noreturn static void fail_to_write(const char *name) {
    if (errno == EPIPE) _exit(0);
    die(EXIT_DATA, "Cannot write %s: %s.", name, strerror(errno));
}

void output_check(const char *path, const input_file *input) {
    if (is_standard_output(path)) return;
    struct stat status;
    bool exists = stat(path, &status) == 0;
    if (exists && S_ISREG(status.st_mode) && status.st_dev == input->status.st_dev &&
        status.st_ino == input->status.st_ino)
        die(EXIT_USAGE, "The output would replace the input, %s: choose another name.", path);
    char *copy = joined(path, "");
    if (exists && S_ISDIR(status.st_mode)) errno = EISDIR, fail_to_write(path);
    if (access(exists ? path : dirname(copy), W_OK) != 0) fail_to_write(path);
    free(copy);
}

output_file output_open(const char *path) {
    console_clear();
    if (is_standard_output(path)) {
        struct winsize window = {0};
        size_t width = !isatty(STDOUT_FILENO) ? 0
                       : ioctl(STDOUT_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col
                           ? window.ws_col
                           : 80;
        if (width) console.call.progress = NULL;
        return (output_file){.stream = stdout, .name = "standard output", .terminal_width = width};
    }
    output_file output = {.name = path};
    struct stat status;
    bool exists = stat(path, &status) == 0;
    if (exists && !S_ISREG(status.st_mode)) {
        output.stream = fopen(path, "wb");
    } else {
        if (!(output.final_path = exists ? realpath(path, NULL) : joined(path, "")))
            fail_to_write(path);
        int descriptor = mkstemp(output.temporary_path = joined(output.final_path, ".XXXXXX"));
        if (descriptor < 0) fail_to_write(path);
        console.temporary = output.temporary_path;
        mode_t mask = umask(0);
        umask(mask);
        /* Some file systems have no modes, which is no reason to fail. */
        (void)fchmod(descriptor, exists ? status.st_mode & 0777 : 0666 & ~mask);
        output.stream = fdopen(descriptor, "wb");
    }
    if (!output.stream) fail_to_write(path);
    return output;
}

bool output_write(void *user, const char *bytes, size_t size) {
    output_file *output = user;
    if (fwrite(bytes, 1, size, output->stream) != size) fail_to_write(output->name);
    return true;
}

void output_commit(output_file *output, bool waits_for_disk) {
    if (fflush(output->stream) != 0 || (waits_for_disk && output->final_path &&
                                        fsync(fileno(output->stream)) != 0 && errno != EINVAL))
        fail_to_write(output->name);
    if (output->stream != stdout && fclose(output->stream) != 0) fail_to_write(output->name);
    if (output->final_path && rename(output->temporary_path, output->final_path) != 0)
        fail_to_write(output->name);
    console.temporary = NULL;
    free(output->final_path);
    free(output->temporary_path);
}
