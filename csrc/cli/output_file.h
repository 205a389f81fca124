/* The file that the command writes. Each function exits on failure. */
#ifndef CLI_OUTPUT_FILE_H
#define CLI_OUTPUT_FILE_H

#include "cli/input_file.h"

typedef struct {
    FILE *stream;
    const char *name;
    char *final_path, *temporary_path;
    size_t terminal_width; /* 0 unless it is a terminal, where COLUMNS overrides it */
    uint64_t n_written, n_reserved;
} output_file;

/* Refuses, before any work is done, a path that cannot be written or that is the input. */
void output_check(const char *path, const input_file *input);
/* NULL or `-` is standard output. A regular file is replaced only by output_commit. */
output_file output_open(const char *path);
/* Fits gfp_sink. A reader that has gone away ends the process quietly. */
bool output_write(void *output, const char *bytes, size_t size);
/* `waits_for_disk` also guards against a loss of power. */
void output_commit(output_file *output, bool waits_for_disk);

#endif
