#include "cli/output_file.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/console.h"

#define MAX_COLUMNS 10000
/* A file that grows beyond this has room reserved for it, in steps of this size. */
#define RESERVED_BYTES (4 << 20)

static char *joined(const char *first, const char *second) {
    size_t size = strlen(first) + strlen(second) + 1;
    char *text = allocate(size, 1);
    snprintf(text, size, "%s%s", first, second);
    return text;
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
    uint64_t offset = output->n_written;
    output->n_written += size;
    if (output->final_path && output->n_written > RESERVED_BYTES &&
        output->n_written > output->n_reserved) {
        gfp_stream_reserve(output->stream, offset, size + RESERVED_BYTES);
        output->n_reserved = output->n_written + RESERVED_BYTES;
    }
    if (!gfp_stream_write(output->stream, bytes, size)) fail_to_write(output->name);
    return true;
}

void output_commit(output_file *output, bool waits_for_disk) {
    if (!gfp_stream_flush(output->stream, waits_for_disk && output->final_path))
        fail_to_write(output->name);
    if (output->n_reserved) gfp_stream_trim(output->stream, output->n_written);
    if (output->stream != stdout && fclose(output->stream) != 0) fail_to_write(output->name);
    if (output->final_path && !gfp_path_replace(output->temporary_path, output->final_path))
        fail_to_write(output->name);
    console.temporary = NULL;
    free(output->final_path);
    free(output->temporary_path);
}
