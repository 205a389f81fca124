#include "util/task.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void gfp_cancel(gfp_call *call) {
    __atomic_store_n(&call->cancel, 1, __ATOMIC_RELAXED);
}

static void name_options(const char *format, bool as_flags, char *out, size_t capacity) {
    bool inside = false;
    size_t n = 0;
    for (; *format && n + 3 < capacity; format++) {
        if (*format == '{' || *format == '}') {
            inside = *format == '{';
            if (inside && as_flags) out[n++] = '-', out[n++] = '-';
            if (as_flags && strncmp(format, "{types}", 7) == 0 && n + 7 < capacity)
                memcpy(out + n, "type", 4), n += 4, format += 5;
        } else if (inside && as_flags) {
            out[n++] = *format == '_' ? '-' : *format == '=' ? ' ' : *format;
        } else {
            out[n++] = *format;
        }
    }
    out[n] = '\0';
}

/* Messages quote the user's text, which must not reach a terminal as control codes. */
static void blank_controls(char *text) {
    for (unsigned char *at = (unsigned char *)text; *at; at++) {
        if (at[0] == 0xC2 && at[1] >= 0x80 && at[1] < 0xA0) at[0] = at[1] = '?';
        if (*at < 0x20 || *at == 0x7F) *at = '?';
    }
}

static void format_message(const gfp_call *call, char *out, const char *format, va_list values) {
    char named[sizeof call->message];
    name_options(format, call->command_line, named, sizeof named);
    vsnprintf(out, sizeof call->message, named, values);
    blank_controls(out);
}

void gfp_fail(gfp_task *task, gfp_status status, const char *format, ...) {
    int none = GFP_OK;
    if (atomic_compare_exchange_strong(&task->run->status, &none, (int)status)) {
        va_list values;
        va_start(values, format);
        format_message(task->run->call, task->run->call->message, format, values);
        va_end(values);
    }
    longjmp(task->unwind, 1);
}

void gfp_fail_callback(gfp_task *task) {
    gfp_fail(task, GFP_CANCELLED, "Stopped by a callback.");
}

void gfp_note(gfp_task *task, const char *format, ...) {
    gfp_call *call = task->run->call;
    char text[sizeof call->message];
    va_list values;
    va_start(values, format);
    format_message(call, text, format, values);
    va_end(values);
    gfp_run *run = task->run;
    if (task->on_calling_thread && run->notes_size + strlen(text) + 2 <= sizeof run->notes)
        run->notes_size += strlen(strcpy(run->notes + run->notes_size, text)) + 1;
    if (call->note) call->note(call, text);
}

void gfp_fail_limit(gfp_task *task, int64_t limit) {
    gfp_fail(task, GFP_LIMIT,
             "The search finds more than %lld itemsets or rules: set {max_len}, use a higher "
             "threshold, or raise {max_results}.",
             (long long)limit);
}

void gfp_check_limit(gfp_task *task, size_t n_results) {
    if (n_results > (size_t)task->run->max_results) gfp_fail_limit(task, task->run->max_results);
}

int64_t gfp_search_limit(const gfp_task *task) {
    return GFP_MAX(task->run->max_results, GFP_DEFAULT_MAX_RESULTS);
}

void gfp_phase(gfp_task *task, const char *name, int64_t goal) {
    if (task->run->phase_is_held) return;
    task->run->phase = name;
    task->run->goal = goal;
    task->run->done = 0;
}

void gfp_advance(gfp_task *task, int64_t steps) {
    if (!task->run->phase_is_held)
        atomic_fetch_add_explicit(&task->run->done, steps, memory_order_relaxed);
}

void gfp_hold_phase(gfp_task *task, const char *name, int64_t done, int64_t goal) {
    task->run->phase_is_held = false;
    gfp_phase(task, name ? name : "working", goal);
    gfp_advance(task, done);
    task->run->phase_is_held = name != NULL;
}

static void report_progress(gfp_run *run) {
    double now = gfp_seconds(), goal = (double)run->goal;
    if (now < run->next_report) return;
    run->next_report = now + GFP_REPORT_SECONDS;
    double share = goal > 0 ? (double)run->done / goal : -1;
    run->call->progress(run->call, run->phase, GFP_MIN(share, 1));
}

void gfp_poll_now(gfp_task *task) {
    gfp_run *run = task->run;
    task->work = 0;
    if (task->on_calling_thread && run->call->progress) report_progress(run);
    if (run->status != GFP_OK || __atomic_load_n(&run->call->cancel, __ATOMIC_RELAXED))
        gfp_fail(task, GFP_CANCELLED, "Interrupted.");
    if (task->on_poll) task->on_poll(task);
}
