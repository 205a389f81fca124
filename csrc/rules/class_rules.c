#include "rules/class_rules.h"

#include <math.h>

#include "count/blocks.h"
#include "itemsets/order.h"
#include "itemsets/threshold.h"
#include "rules/fisher.h"
#include "rules/minority.h"
#include "rules/permutation.h"
#include "rules/significance.h"
#include "util/text.h"

typedef struct {
    const gfp_rule_options *options;
    int64_t min_count;
} request;

static bool is_rule(const gfp_antecedents *found, uint32_t node) {
    return !found->tree->target || found->tree->target[node];
}

/* The log of the rule's p-value, or of something between `bound` and that. */
static double log_p_value(gfp_task *task, const gfp_contrast *contrast,
                          const gfp_antecedents *found, uint32_t node, double bound) {
    gfp_counts counts = {found->tree->count[node], found->matched[node], contrast->class_total,
                         contrast->labels->total};
    gfp_poll(task, 200);
    double at_least = gfp_log_probability(counts);
    return at_least > bound ? at_least : gfp_log_p_value(counts);
}

static const double *significance_bounds(gfp_task *task, const gfp_contrast *contrast,
                                         const request *ask, uint32_t longest) {
    const gfp_rule_options *options = ask->options;
    const gfp_items *items = contrast->items;
    if (options->correction == GFP_BONFERRONI) {
        if (items->lacks_choices)
            gfp_fail(task, GFP_BAD_ARGUMENT,
                     "{alpha} is not offered for partitioned data with so many different lists in "
                     "a column: leave it out, or load the data whole.");
        size_t n_choices = items->choices.at
                               ? items->choices.size
                               : items->matrix->n_items - (contrast->labels->item != GFP_NONE);
        return gfp_bonferroni_bounds(task, options->alpha, items->choices.at, (double)n_choices,
                                     longest, options->max_len);
    }
    double *bounds = GFP_PUSH(task, double, (size_t)longest + 1);
    bounds[0] = gfp_permutation_bound(task, contrast, ask->min_count, options);
    for (uint32_t length = 1; length <= longest; length++) bounds[length] = bounds[0];
    return bounds;
}

static request request_for(gfp_task *task, const gfp_contrast *contrast,
                           const gfp_rule_options *options, gfp_span name) {
    int64_t total = contrast->labels->total, size = contrast->class_total;
    request ask = {options, gfp_least_count(task, &options->threshold, total, size)};
    if (ask.min_count > size)
        gfp_note(task,
                 "No rule can reach the threshold: it needs %s rows, and the class '%.*s' has %s "
                 "of %s. Use {min_class_support} for a share of the class.",
                 gfp_format_count(ask.min_count).text, GFP_QUOTE(name), gfp_format_count(size).text,
                 gfp_format_count(total).text);
    return ask;
}

/* Gives `rules` those of one class, in order. */
static void find_rules(gfp_task *task, const gfp_contrast *contrast, const request *ask,
                       uint32_t consequent, gfp_result *rules) {
    gfp_mark mark = gfp_arena_mark(task);
    gfp_antecedents found = gfp_strong_rules(task, contrast, ask->min_count, ask->options);
    gfp_tree *tree = found.tree;
    uint32_t *lengths = gfp_tree_lengths(task, tree), *nodes = GFP_PUSH(task, uint32_t, tree->size);
    const double *bounds = ask->options->alpha != 0 && tree->size > 1
                               ? significance_bounds(task, contrast, ask, tree->height)
                               : NULL;
    gfp_phase(task, "ordering", 0);
    size_t n = 0;
    for (uint32_t node = 1; node < tree->size; node++) {
        if (!is_rule(&found, node)) continue;
        if (!bounds || log_p_value(task, contrast, &found, node, bounds[lengths[node]]) <=
                           bounds[lengths[node]])
            nodes[n++] = node;
    }
    gfp_check_limit(task, n);
    gfp_order_positions(task, nodes, n, tree->count, found.matched, lengths);
    rules->sets = gfp_tree_sets(task, rules, tree, lengths, nodes, n, found.ranking.item);
    rules->count = gfp_gather_counts(task, rules, tree->count, nodes, n);
    rules->antecedent_count = gfp_gather_counts(task, rules, found.matched, nodes, n);
    uint32_t *consequents = GFP_RAW(task, rules, uint32_t, n);
    for (size_t k = 0; k < n; k++) consequents[k] = consequent;
    rules->consequent = consequents;
    gfp_free(tree);
    gfp_arena_rewind(task, mark);
}

void gfp_check_rule_options(gfp_task *task, const gfp_rule_options *options) {
    gfp_least_count(task, &options->threshold, 1, 1);
    if (!(options->min_confidence >= 0 && options->min_confidence <= 1))
        gfp_fail(task, GFP_BAD_ARGUMENT,
                 "{min_confidence} is a share from 0 to 1, such as 0.8, not %s.",
                 gfp_format_number(options->min_confidence).text);
    if (options->alpha != 0) gfp_check_alpha(task, options->alpha);
}

gfp_result *gfp_class_rules(gfp_task *task, const gfp_data *data, const gfp_labels *labels,
                            const gfp_rule_options *options, gfp_contrast how) {
    how.items = gfp_items_of(task, data, labels->column, true);
    how.labels = labels;
    gfp_result *result = gfp_result_for(task, how.items, labels->total);
    gfp_set_consequents(task, result, data, labels);
    result->unmatched_rate = NAN;
    gfp_rule_list *merged = labels->classes.size > 1 ? gfp_rule_list_new(task) : NULL;
    for (uint32_t k = 0; k < labels->classes.size; k++) {
        how.members = labels->members[k];
        how.class_total = labels->weights[k];
        request ask = request_for(task, &how, options, gfp_text_at(&labels->classes, k));
        gfp_result *rules = merged ? GFP_NEW(task, task, gfp_result, 1) : result;
        find_rules(task, &how, &ask, k, rules);
        if (!merged) return result;
        for (size_t rule = 0; rule < rules->sets.size; rule++) {
            GFP_EXTEND(task, merged->sets, merged->sets->items, gfp_list_at(&rules->sets, rule),
                       gfp_list_length(&rules->sets, rule));
            gfp_rule_list_end(task, merged, k, rules->count[rule], rules->antecedent_count[rule]);
        }
        gfp_free(rules);
    }
    gfp_rule_list_order(task, merged, result);
    return result;
}

static void count_other_rows(gfp_task *task, const gfp_contrast *contrast,
                             const gfp_ranking *ranking, const gfp_tree *tree, int64_t *counts) {
    gfp_mark mark = gfp_arena_mark(task);
    gfp_count_tree(
        task,
        (gfp_rows){contrast->items->matrix, gfp_other_rows(task, contrast->items->matrix,
                                                           contrast->labels, contrast->members)},
        ranking, tree, 0, counts);
    gfp_arena_rewind(task, mark);
}

gfp_result *gfp_class_rules_in(gfp_task *task, const gfp_data *data, const gfp_target *target,
                               const gfp_rule_options *options) {
    gfp_check_rule_options(task, options);
    return gfp_class_rules(task, data, gfp_labels_of(task, data, target, false), options,
                           (gfp_contrast){.count_others = count_other_rows});
}
