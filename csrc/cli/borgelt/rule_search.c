#include "cli/borgelt/rule_search.h"

#include <math.h>

#include "cli/borgelt/appearances.h"
#include "cli/console.h"

typedef struct {
    report *out;
    const transactions *rows;
    int64_t min_count;
    gfp_result *sets;
    gfp_index *index;
} rule_search;

static void report_rule(const rule_search *job, const uint32_t *items, uint32_t size, uint32_t head,
                        int64_t count) {
    const borgelt_options *options = job->out->options;
    int64_t total = job->rows->total;
    figures of = {.whole = count,
                  .body = size > 1 ? job->sets->count[gfp_index_find(job->index, items, size, head)]
                                   : total,
                  .head = job->rows->counts[items[head]]};
    contingency rule = {(double)of.whole, (double)of.body, (double)of.head, (double)total};
    if (of.body < job->min_count || rule.whole / rule.body < options->confidence) return;
    of.evaluation = evaluate_rule(&options->measure, rule);
    report_add(job->out, items, size, head, of);
}

static void report_rules_of(const rule_search *job, size_t set) {
    const gfp_lists *sets = &job->sets->sets;
    const unsigned char *places = job->rows->places;
    const uint32_t *items = sets->items + sets->offsets[set];
    uint32_t size = (uint32_t)(sets->offsets[set + 1] - sets->offsets[set]), n_head_only = 0;
    if (!report_wants(job->out, size, job->sets->count[set])) return;
    for (uint32_t k = 0; k < size; k++) n_head_only += !(places[items[k]] & IN_BODY);
    for (uint32_t head = 0; head < size; head++) {
        unsigned own = places[items[head]];
        if (own & IN_HEAD && n_head_only == !(own & IN_BODY))
            report_rule(job, items, size, head, job->sets->count[set]);
    }
}

/* Without -o only the body must be frequent, so the whole may be rarer by the confidence. */
static int64_t least_whole_count(const borgelt_options *options, int64_t min_count) {
    if (options->whole_support) return min_count;
    return (int64_t)fmax(ceil((double)min_count * options->confidence * (1 - 1e-12)), 1);
}

void report_rules(report *out, const transactions *rows) {
    const borgelt_options *options = out->options;
    if (options->max_size == 0) return;
    rule_search job = {.out = out, .rows = rows, .min_count = least_count(rows, options->support)};
    gfp_itemset_options search = {
        .threshold = {GFP_MIN_COUNT, 0, least_whole_count(options, job.min_count)},
        .max_len = options->max_size};
    check(gfp_frequent_itemsets(&console.call, rows->data, &search, &job.sets));
    check(gfp_index_create(&console.call, &job.sets->sets, &job.index));
    for (size_t set = 0; set < job.sets->sets.size; set++) report_rules_of(&job, set);
    gfp_free(job.index);
    gfp_free(job.sets);
}
