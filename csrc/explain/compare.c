#include "explain/compare.h"

#include "explain/explain.h"
#include "table/stack.h"

gfp_result *gfp_explain_difference(gfp_task *task, const gfp_data *baseline, const gfp_data *other,
                                   gfp_explain_options options) {
    if (!baseline->total || !other->total)
        gfp_fail(task, GFP_BAD_INPUT, "The %s has no rows, so there is nothing to compare.",
                 baseline->total ? "other data" : "baseline");
    const gfp_data *both = gfp_stack(task, baseline, other);
    uint32_t *is_other = GFP_RAW(task, task, uint32_t, both->n_rows);
    for (size_t row = 0; row < both->n_rows; row++) is_other[row] = row >= baseline->n_rows;
    gfp_texts name = {1, (const uint64_t[]){0, sizeof "other"}, "other"};
    gfp_data *labels = gfp_table_begin(task, &name, both->n_rows, NULL);
    labels->columns[0] = gfp_column_of_flags(task, labels, is_other, both->n_rows, NULL);
    gfp_result *result =
        gfp_explain_class(task, both, &(gfp_target){.labels = labels}, options, true);
    result->consequent_names = gfp_texts_copy(task, result, &name);
    if (result->holdout)
        ((gfp_result *)result->holdout)->consequent_names = result->consequent_names;
    return result;
}
