#include "cli/console.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define FIRST_REPORT 1.0
#define LOG_INTERVAL 5.0
#define MAX_TOLD 64
#define NOTE_START 256

console_state console;
static double started, next_report = FIRST_REPORT;
static bool has_progress_line;

double console_seconds(void) {
    return gfp_seconds() - started;
}

static void show(const char *text) {
    gfp_stream_write(stderr, text, strlen(text));
    gfp_stream_flush(stderr, false);
}

void console_clear(void) {
    if (has_progress_line) show("\r\033[K");
    has_progress_line = false;
}

void blank_controls(char *text) {
    for (unsigned char *at = (unsigned char *)text; *at; at++) {
        bool is_wide = at[0] == 0xC2 && (at[1] & 0xE0) == 0x80;
        if (is_wide) *at++ = '?';
        if (is_wide || *at < ' ' || *at == 0x7F) *at = '?';
    }
}

static void print_line(const char *format, va_list values) {
    char text[2048], line[sizeof text + 8];
    vsnprintf(text, sizeof text, format, values);
    blank_controls(text);
    console_clear();
    snprintf(line, sizeof line, "gfp: %s\n", text);
    show(line);
}

/* Worker threads may still be running. Exiting also ends a read that is waiting on a pipe. */
_Noreturn static void stop(int status) {
    const char *temporary = console.temporary;
    if (temporary) gfp_path_remove(temporary);
    gfp_program_exit(status);
}

void say(const char *format, ...) {
    va_list values;
    va_start(values, format);
    if (!console.quiet) print_line(format, values);
    va_end(values);
}

void die(int status, const char *format, ...) {
    va_list values;
    va_start(values, format);
    print_line(format, values);
    va_end(values);
    stop(status);
}

void check(gfp_status status) {
    if (status != GFP_OK)
        die(status == GFP_BAD_ARGUMENT ? EXIT_USAGE : EXIT_DATA, "%s", console.call.message);
}

void *allocate(size_t count, size_t size) {
    void *memory = calloc(count + 1, size);
    if (!memory) die(EXIT_DATA, "Out of memory.");
    return memory;
}

/* Blocks of rows and passes over them say the same again, each with its own example. */
static void show_note(gfp_call *call, const char *text) {
    static char told[MAX_TOLD][NOTE_START];
    static size_t n_told;
    (void)call;
    const char *example = strstr(text, "such as");
    char start[NOTE_START];
    snprintf(start, sizeof start, "%.*s", (int)(example ? (size_t)(example - text) : strlen(text)),
             text);
    for (size_t k = 0; k < n_told; k++)
        if (strcmp(told[k], start) == 0) return;
    if (n_told < MAX_TOLD) strcpy(told[n_told++], start);
    say("%s", text);
}

/* A terminal gets one line that is redrawn; a log gets a new one now and then. */
static void show_progress(gfp_call *call, const char *phase, double share) {
    (void)call;
    double now = console_seconds();
    if (console.quiet || now < next_report) return;
    char pass[32], percent[16] = "", line[256];
    snprintf(pass, sizeof pass, "pass %d", console.pass);
    if (console.pass_share > 0) phase = pass, share = console.pass_share;
    if (share >= 0) snprintf(percent, sizeof percent, " %d%%", (int)(100 * share));
    has_progress_line = gfp_terminal_width(stderr) > 0;
    snprintf(line, sizeof line,
             has_progress_line ? "\r\033[Kgfp: %s%s, %.0f s" : "gfp: %s%s, %.0f s\n", phase,
             percent, now);
    show(line);
    next_report = now + (has_progress_line ? 0.1 : LOG_INTERVAL);
}

void console_start(void) {
    started = console_seconds();
    console.call = (gfp_call){.command_line = true, .progress = show_progress, .note = show_note};
    gfp_program_start(stop);
}
