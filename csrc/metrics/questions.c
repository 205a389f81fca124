#include "metrics/questions.h"

#include "metrics/change.h"
#include "metrics/level.h"
#include "study/classes.h"

gfp_result *gfp_explain_target(gfp_task *task, const gfp_partitions *baseline,
                               const gfp_partitions *partitions, const gfp_target *target,
                               const gfp_explain_options *options) {
    gfp_study study = gfp_begin_study(task, baseline, partitions, target, *options);
    if (study.after->metric.kind <= GFP_A_CLASS) return gfp_explain_class(task, &study);
    return baseline ? gfp_explain_change(task, &study) : gfp_explain_level(task, &study);
}
