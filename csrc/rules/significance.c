#include "rules/significance.h"

#include <math.h>

#include "util/number.h"

void gfp_check_alpha(gfp_task *task, double alpha) {
    if (!(alpha > 0 && alpha < 1))
        gfp_fail(task, GFP_BAD_ARGUMENT,
                 "{alpha} must be above 0 and below 1, such as 0.05, not %s.",
                 gfp_format_number(alpha).text);
}

static double log_sum(double a, double b) {
    return isinf(a) || isinf(b) ? fmax(a, b) : fmax(a, b) + log1p(exp(-fabs(a - b)));
}

double *gfp_bonferroni_bounds(gfp_task *task, double alpha, const double *choices, double n_choices,
                              uint32_t longest, uint32_t max_len) {
    double *space = GFP_ZEROS(task, double, (size_t)longest + 1);
    for (uint32_t length = 1; length <= longest; length++)
        space[length] = choices || length > n_choices
                            ? -INFINITY
                            : space[length - 1] + log((n_choices - length + 1) / length);
    for (size_t column = 0; choices && column < (size_t)n_choices; column++)
        for (uint32_t length = longest; length > 0; length--)
            space[length] = log_sum(space[length], space[length - 1] + log(choices[column]));
    for (uint32_t length = 1; length <= longest; length++)
        space[length] = log(alpha / (max_len ? max_len : length * (length + 1.0))) - space[length];
    return space;
}
