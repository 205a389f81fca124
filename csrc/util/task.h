/* The state of one thread within one call.
 *
 * Failure is not returned up the stack: gfp_fail jumps back to the public entry point, which frees
 * all that the task owns and returns the status. So no allocation needs a check and none can leak.
 */
#ifndef GFP_TASK_H
#define GFP_TASK_H

#include <stdatomic.h>

#include "gfp_private.h"
#include "util/system.h"

#define GFP_DEFAULT_MAX_RESULTS 20000000
#define GFP_REPORT_SECONDS 0.05
#define GFP_NONE UINT32_MAX
#define GFP_MIN(a, b) ((a) < (b) ? (a) : (b))
#define GFP_MAX(a, b) ((a) > (b) ? (a) : (b))
#define GFP_COUNT_OF(array) (sizeof(array) / sizeof *(array))

/* What the threads of a call share. */
typedef struct {
    gfp_call *call;
    int threads, quota;    /* the second is 0 until threads first start */
    struct gfp_pool *pool; /* made when they first start */
    void *owner;           /* of what must last as long as the call */
    int64_t max_results;
    atomic_int status;
    _Atomic(const char *) phase;
    atomic_llong done, goal;
    bool phase_is_held;
    double next_report; /* the calling thread's alone, as is the next */
    char notes[4096];   /* as many as fit, each with its NUL */
    size_t notes_size;
} gfp_run;

typedef struct gfp_task {
    gfp_run *run;
    jmp_buf unwind;
    struct gfp_chunk *first_chunk, *chunk; /* the arena */
    char *top, *limit;
    int64_t work;
    bool on_calling_thread;
    struct gfp_team *team; /* set in a parallel loop, as are the rest */
    void (*on_poll)(struct gfp_task *task);
    int worker;
    void *local;
} gfp_task;

/* In formats, {min_count} is written as the caller's front end writes that option. */
GFP_PRINTF(3) _Noreturn void gfp_fail(gfp_task *task, gfp_status status, const char *format, ...);
GFP_PRINTF(2) void gfp_note(gfp_task *task, const char *format, ...);
/* After a callback of the caller's has failed, and knows why. */
_Noreturn void gfp_fail_callback(gfp_task *task);
_Noreturn void gfp_fail_limit(gfp_task *task, int64_t limit);
void gfp_check_limit(gfp_task *task, size_t n_results);
/* How many itemsets may be held on the way to a result. A low max_results does not lower it. */
int64_t gfp_search_limit(const gfp_task *task);

/* Starts a phase of `goal` steps, 0 if their number is not known. */
void gfp_phase(gfp_task *task, const char *name, int64_t goal);
void gfp_advance(gfp_task *task, int64_t steps);
/* Shows this phase instead of the short ones inside it, until it is called with NULL. */
void gfp_hold_phase(gfp_task *task, const char *name, int64_t done, int64_t goal);

void gfp_poll_now(gfp_task *task);
/* Records about `work` nanoseconds of work, and now and then looks at the cancel flag. */
static inline void gfp_poll(gfp_task *task, size_t work) {
    task->work += (int64_t)work;
    if (task->work > 50000) gfp_poll_now(task);
}

#endif
