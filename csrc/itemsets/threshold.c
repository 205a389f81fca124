#include "itemsets/threshold.h"

#include "util/number.h"

static void check_share(gfp_task *task, double share, bool of_class) {
    if (share > 0 && share <= 1) return;
    gfp_digits given = gfp_format_number(share);
    if (of_class)
        gfp_fail(task, GFP_BAD_ARGUMENT,
                 "{min_class_support} is a share above 0 and up to 1, not %s; for a number of "
                 "rows, use {min_count}.",
                 given.text);
    gfp_fail(task, GFP_BAD_ARGUMENT,
             "{min_support} is a share above 0 and up to 1, not %s; for a number of rows, use "
             "{min_count}.",
             given.text);
}

int64_t gfp_least_count(gfp_task *task, const gfp_threshold *threshold, int64_t total,
                        int64_t class_total) {
    if (threshold->kind == GFP_MIN_COUNT) {
        if (threshold->count < 1)
            gfp_fail(task, GFP_BAD_ARGUMENT, "{min_count} must be 1 or more, not %lld.",
                     (long long)threshold->count);
        return threshold->count;
    }
    bool of_class = threshold->kind == GFP_MIN_CLASS_SUPPORT;
    if (of_class && class_total < 0)
        gfp_fail(task, GFP_BAD_ARGUMENT,
                 "{min_class_support} needs a target: use {min_support} or {min_count}.");
    check_share(task, threshold->share, of_class);
    /* Searching with the user's own comparison is what makes 7 of 25 meet 0.28. */
    int64_t whole = of_class ? class_total : total, low = 1;
    for (int64_t high = whole; low < high;) {
        int64_t middle = low + (high - low) / 2;
        if ((double)middle / (double)whole >= threshold->share)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

bool gfp_has_threshold(const gfp_threshold *threshold) {
    return threshold->kind != GFP_MIN_SUPPORT || threshold->share != 0 || threshold->count != 0;
}

int64_t gfp_least_count_or_one(gfp_task *task, const gfp_threshold *threshold, int64_t total,
                               int64_t class_total) {
    return gfp_has_threshold(threshold) ? gfp_least_count(task, threshold, total, class_total) : 1;
}

void gfp_check_sizes(gfp_task *task, int64_t top, uint32_t min_len, uint32_t max_len) {
    if (top < 0)
        gfp_fail(task, GFP_BAD_ARGUMENT, "{top} must be 1 or more, not %lld.", (long long)top);
    if (max_len && min_len > max_len)
        gfp_fail(task, GFP_BAD_ARGUMENT,
                 "{min_len} is %u and {max_len} is %u: lower the first, or raise the second.",
                 min_len, max_len);
}
