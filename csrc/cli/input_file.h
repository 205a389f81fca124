/* A file that the command reads. Each function exits on failure. */
#ifndef CLI_INPUT_FILE_H
#define CLI_INPUT_FILE_H

#include "gfp.h"
#include "util/program.h"

typedef struct {
    gfp_source source;
    int descriptor;
    gfp_file_status status;
    int64_t start, n_read;
    const char *path; /* for gfp-convert, which takes /dev/stdin on every system */
    bool is_folder;
    const char *converter[8]; /* its command, if the text comes from one */
    child_process child;
    char head[4096]; /* what has been looked at, but not yet read */
    size_t n_head, n_head_read;
    int64_t size_before, size_of_all; /* for progress, if it is one of several */
    /* Reading fails, and sets the next, once less memory than this is left. */
    uint64_t least_room;
    bool is_stopped;
} input_file;

/* `-` is standard input. The struct must stay where it is. */
void input_open(input_file *input, const char *path);
/* Copies a pipe to a temporary file, so that it can be read more than once. */
void input_copy_to_file(input_file *input);
/* The first bytes, and a NUL. Reading still starts with them. */
const char *input_peek(input_file *input);
/* Makes the output of a command the input's text. False if there is no such program. */
bool input_run(input_file *input, const char *const *words);
void input_close(input_file *input);
void input_rewind(input_file *input);
void input_check_unchanged(const input_file *input);

#endif
