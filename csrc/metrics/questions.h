/* Where explain and compare begin: the target, once it is settled, chooses the question. */
#ifndef GFP_QUESTIONS_H
#define GFP_QUESTIONS_H

#include "util/task.h"

/* `baseline` or `target` may be NULL. A block owned by the task. */
gfp_result *gfp_explain_target(gfp_task *task, const gfp_partitions *baseline,
                               const gfp_partitions *partitions, const gfp_target *target,
                               const gfp_explain_options *options);

#endif
