/* The process: its messages, its progress line, its signals and its exit status. */
#ifndef CLI_CONSOLE_H
#define CLI_CONSOLE_H

#include "gfp.h"
#include "util/program.h"

#define PRINTF_LIKE(at) GFP_PRINTF(at)

enum { EXIT_DATA = 1, EXIT_USAGE = 2 };

typedef struct {
    gfp_call call;
    bool quiet;
    /* While streaming, progress is by pass over the file rather than by phase. */
    int pass;
    double pass_share;
    const char *volatile temporary; /* a file to remove if the process ends early */
} console_state;

extern console_state console;

void console_start(void);
double console_seconds(void);
/* A line on standard error, unless --quiet. Control characters are shown as `?`. */
PRINTF_LIKE(1) void say(const char *format, ...);
PRINTF_LIKE(2) _Noreturn void die(int status, const char *format, ...);
/* Exits with the call's message unless the status is GFP_OK. */
void check(gfp_status status);
/* Zeroed memory, or exits. */
void *allocate(size_t count, size_t size);
/* Ends the progress line, before results go to a terminal. */
void console_clear(void);
void blank_controls(char *text);

#endif
