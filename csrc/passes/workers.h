/* A pass in other processes. Each function returns a block owned by the task. */
#ifndef GFP_WORKERS_H
#define GFP_WORKERS_H

#include "passes/pass.h"

/* What the pass asks, or what it has gathered. */
gfp_span *gfp_pack_pass(gfp_task *task, gfp_pass *pass, bool is_answer);
/* A pass that asks the same, and has gathered nothing. */
gfp_pass *gfp_open_request(gfp_task *task, gfp_span request);
void gfp_merge_answer(gfp_task *task, gfp_pass *pass, gfp_span answer);

#endif
