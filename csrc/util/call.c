#include "util/call.h"

#include <stdio.h>

#include "util/memory.h"

typedef struct {
    gfp_task task;
    gfp_run run;
} first_task;

gfp_task *gfp_task_begin(gfp_call *call) {
    first_task *first = gfp_try_alloc(NULL, sizeof *first);
    snprintf(call->message, sizeof call->message, "%s", first ? "" : "Out of memory.");
    if (!first) return NULL;
    first->task.run = &first->run;
    first->task.on_calling_thread = true;
    first->run.call = call;
    first->run.owner = first;
    first->run.threads = call->threads;
    first->run.max_results =
        call->max_results > 0 ? GFP_MIN(call->max_results, INT32_MAX) : GFP_DEFAULT_MAX_RESULTS;
    first->run.phase = "working";
    first->run.next_report = gfp_seconds() + GFP_REPORT_SECONDS;
    return &first->task;
}

gfp_status gfp_task_end(gfp_task *task) {
    gfp_status status = (gfp_status)task->run->status;
    gfp_free(task);
    return status;
}
