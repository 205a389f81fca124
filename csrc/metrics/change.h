/* Why a metric changed between two periods. */
#ifndef GFP_CHANGE_H
#define GFP_CHANGE_H

#include "study/study.h"

gfp_result *gfp_explain_change(gfp_task *task, gfp_study *study);

#endif
