#include "cli/borgelt/set_search.h"

#include <math.h>

#include "cli/borgelt/set_rating.h"
#include "cli/console.h"

typedef struct {
    report *out;
    const transactions *rows;
} visit;

static gfp_kind kind_of(char target) {
    return target == 'c'   ? GFP_CLOSED
           : target == 'm' ? GFP_MAXIMAL
           : target == 'g' ? GFP_GENERATORS
                           : GFP_ALL;
}

/* The library never gives the empty set. It is closed or maximal unless an item hides it. */
static void report_empty_set(report *out, const transactions *rows, gfp_kind kind,
                             int64_t min_count) {
    if (rows->total < min_count) return;
    for (size_t item = 0; item < rows->n_items; item++)
        if ((kind == GFP_CLOSED && rows->counts[item] == rows->total) ||
            (kind == GFP_MAXIMAL && rows->counts[item] >= min_count))
            return;
    report_add(
        out, NULL, 0, 0,
        (figures){.whole = rows->total, .evaluation = neutral_value(&out->options->measure)});
}

/* -eb. A sum of logarithms, since the product of many shares would underflow. */
static double log_support_ratio(const transactions *rows, const uint32_t *items, uint32_t size,
                                int64_t count) {
    double total = (double)rows->total, sum = log2((double)count / total);
    for (uint32_t k = 0; k < size; k++) sum -= log2((double)rows->counts[items[k]] / total);
    /* Independent items give exactly 0, but for rounding. */
    return fabs(sum) < 1e-14 ? 0 : sum;
}

static bool report_visited(void *user, const uint32_t *items, uint32_t size, int64_t count) {
    const visit *job = user;
    figures of = {.whole = count};
    if (job->out->options->measure.letter == 'b')
        of.evaluation = log_support_ratio(job->rows, items, size, count);
    report_add(job->out, items, size, size, of);
    return true;
}

static void report_by_rules(report *out, const transactions *rows,
                            const gfp_itemset_options *search) {
    gfp_result *sets;
    check(gfp_frequent_itemsets(&console.call, rows->data, search, &sets));
    report_rated_sets(out, rows, sets);
    gfp_free(sets);
}

void report_itemsets(report *out, const transactions *rows) {
    const borgelt_options *options = out->options;
    gfp_itemset_options search = {
        .threshold = {GFP_MIN_COUNT, 0, least_count(rows, options->support)},
        .max_len = options->max_size,
        .kind = kind_of(options->target)};
    report_empty_set(out, rows, search.kind, search.threshold.count);
    if (options->max_size == 0) return;
    if (report_is_plain(out))
        report_plain_itemsets(out, rows->data, &search);
    else if (options->measure.letter == 'x' || options->measure.letter == 'b')
        check(gfp_visit_itemsets(&console.call, rows->data, &search, report_visited,
                                 &(visit){out, rows}));
    else
        report_by_rules(out, rows, &search);
}
