#include "cli/files.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/console.h"

/* Real data that shrinks this much is rare, and a file made to exhaust memory shrinks more. */
#define BOMB_RATIO 1000
#define BOMB_BYTES (256 << 20)
#define MAX_COLUMNS 10000

static size_t read_fresh(input_file *input, char *buffer, size_t capacity) {
    if (input->is_folder && !input->converter[0])
        die(EXIT_DATA, "%s is a folder: name a file in it.", input->source.name);
    if (input->converter[0] && !input->child.id) return 0;
    int64_t size =
        gfp_file_read(input->child.id ? input->child.output : input->descriptor, buffer, capacity);
    if (size < 0) die(EXIT_DATA, "Cannot read %s: %s.", input->source.name, gfp_last_error());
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
        input->n_read / BOMB_RATIO > input->status.size)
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
    if (descriptor < 0 || !gfp_file_describe(descriptor, &input->status))
        die(EXIT_DATA, "Cannot open %s: %s.", input->source.name, gfp_last_error());
    input->is_folder = input->status.is_folder;
    if (!input->status.is_regular) return;
    input->start = gfp_file_seek(descriptor, 0, SEEK_CUR);
    input->source.size = input->status.size - input->start;
}

void input_open(input_file *input, const char *path) {
    bool is_standard = strcmp(path, "-") == 0;
    *input = (input_file){.source = {is_standard ? "standard input" : path, read_some, input, 0},
                          .path = is_standard ? "/dev/stdin" : path};
    attach(input, is_standard ? GFP_STANDARD_INPUT : gfp_file_open(path));
}

static char *joined(const char *first, const char *second) {
    size_t size = strlen(first) + strlen(second) + 1;
    char *text = allocate(size, 1);
    snprintf(text, size, "%s%s", first, second);
    return text;
}

void input_spool(input_file *input) {
    if (input->status.is_regular || input->is_folder) return;
    char folder[GFP_PATH_BYTES], buffer[65536];
    gfp_temporary_folder(folder, false);
    FILE *stream = gfp_nameless_file(folder);
    bool written = stream != NULL;
    for (size_t size; written && (size = (size_t)read_some(input, buffer, sizeof buffer)) > 0;)
        written = fwrite(buffer, 1, size, stream) == size;
    if (!written || fflush(stream) != 0 || gfp_file_seek(gfp_file_of(stream), 0, SEEK_SET) != 0)
        die(EXIT_DATA,
            "Cannot copy %s into %s to read it twice: %s. Set TMPDIR to a folder with room.",
            input->source.name, folder, gfp_last_error());
    attach(input, gfp_file_of(stream));
    input->path = "/dev/stdin", input->n_head = input->n_head_read = 0;
}

static bool start_again(input_file *input) {
    child_end(&input->child, true);
    input->n_read = 0, input->n_head = input->n_head_read = 0;
    if (!input->is_folder && gfp_file_seek(input->descriptor, input->start, SEEK_SET) < 0)
        die(EXIT_DATA, "Cannot read %s again: %s.", input->source.name, gfp_last_error());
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
    gfp_file_status now;
    if (!gfp_file_describe(input->descriptor, &now) || now.size != input->status.size ||
        now.changed != input->status.changed)
        die(EXIT_DATA,
            "%s changed while it was being read: run again on a copy that stays the same.",
            input->source.name);
}

static bool is_standard_output(const char *path) {
    return !path || strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0;
}

_Noreturn static void fail_to_write(const char *name) {
    if (errno == EPIPE) gfp_program_exit(0);
    die(EXIT_DATA, "Cannot write %s: %s.", name, gfp_last_error());
}

void output_check(const char *path, const input_file *input) {
    if (is_standard_output(path)) return;
    gfp_file_status status;
    bool exists = gfp_path_describe(path, &status);
    /* Some network drives number no files. */
    if (exists && status.is_regular && status.number && status.device == input->status.device &&
        status.number == input->status.number)
        die(EXIT_USAGE, "The output would replace the input, %s: choose another name.", path);
    if (exists && status.is_folder) errno = EISDIR, fail_to_write(path);
    if (!gfp_path_is_writable(path)) fail_to_write(path);
}

static size_t terminal_width(void) {
    char text[16], *end;
    size_t width = gfp_terminal_width(stdout);
    if (!width || !gfp_environment("COLUMNS", text, sizeof text)) return width;
    long long columns = strtoll(text, &end, 10);
    return !*end && columns > 0 && columns <= MAX_COLUMNS ? (size_t)columns : width;
}

output_file output_open(const char *path) {
    console_clear();
    if (is_standard_output(path)) {
        size_t width = terminal_width();
        if (width) console.call.progress = NULL;
        return (output_file){.stream = stdout, .name = "standard output", .terminal_width = width};
    }
    output_file output = {.name = path};
    gfp_file_status status;
    bool exists = gfp_path_describe(path, &status);
    if (exists && !status.is_regular) {
        output.stream = gfp_path_open_device(path);
    } else {
        if (!(output.final_path = exists ? gfp_path_resolve(path) : joined(path, "")))
            fail_to_write(path);
        output.temporary_path = joined(output.final_path, ".XXXXXX");
        output.stream = gfp_path_create(output.temporary_path, output.final_path);
    }
    if (!output.stream) fail_to_write(path);
    console.temporary = output.temporary_path;
    return output;
}

bool output_write(void *user, const char *bytes, size_t size) {
    output_file *output = user;
    if (!gfp_stream_write(output->stream, bytes, size)) fail_to_write(output->name);
    return true;
}

void output_commit(output_file *output, bool waits_for_disk) {
    if (!gfp_stream_flush(output->stream, waits_for_disk && output->final_path))
        fail_to_write(output->name);
    if (output->stream != stdout && fclose(output->stream) != 0) fail_to_write(output->name);
    if (output->final_path && !gfp_path_replace(output->temporary_path, output->final_path))
        fail_to_write(output->name);
    console.temporary = NULL;
    free(output->final_path);
    free(output->temporary_path);
}
