/* The start and the end of a call. */
#ifndef GFP_CALL_H
#define GFP_CALL_H

#include "util/task.h"

/* NULL if memory is short. gfp_task_end frees all that the task still owns. */
gfp_task *gfp_task_begin(gfp_call *call);
gfp_status gfp_task_end(gfp_task *task);

#endif
