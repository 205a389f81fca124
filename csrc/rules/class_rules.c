#include "rules/class_rules.h"

#include <math.h>

#include "count/blocks.h"
#include "itemsets/order.h"
#include "itemsets/threshold.h"
#include "rules/fisher.h"
#include "rules/minority.h"
#include "rules/overlaps.h"
#include "rules/permutation.h"
#include "rules/proposals.h"
#include "rules/rule_options.h"
#include "rules/significance.h"
#include "util/text.h"

typedef struct {
    const gfp_rule_options *options;
    int64_t min_count;
} request;

/* The classes of one call. */
typedef struct {
    const gfp_data *data;
    const gfp_rule_options *options;
    size_t size;
    gfp_contrast *contrast; /* per class, as is the next */
    request *ask;
} classes;

static bool is_rule(const gfp_antecedents *found, uint32_t node) {
    return !found->tree->target || found->tree->target[node];
}

static gfp_counts counts_at(const gfp_contrast *contrast, const gfp_antecedents *found,
                            uint32_t node) {
    return (gfp_counts){found->tree->count[node], found->matched[node], contrast->class_total,
                        contrast->labels->total};
}

/* The log of the rule's p-value, or of something between `bound` and that. */
static double log_p_value(gfp_task *task, const gfp_contrast *contrast,
                          const gfp_antecedents *found, uint32_t node, double bound) {
    gfp_counts counts = counts_at(contrast, found, node);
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
    request ask = {options, gfp_least_count_or_one(task, &options->threshold, total, size)};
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
        if (!is_rule(&found, node) || lengths[node] < ask->options->min_len) continue;
        if (ask->options->min_lift != 0 &&
            !gfp_is_strong(counts_at(contrast, &found, node), ask->options))
            continue;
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

static gfp_result *empty_result(gfp_task *task, const classes *all) {
    const gfp_labels *labels = all->contrast->labels;
    gfp_result *result = gfp_result_for(task, all->contrast->items, labels->total);
    gfp_set_consequents(task, result, all->data, labels);
    return result;
}

/* The rules of every class that also have a count of `least` or more. */
static gfp_result *find_all(gfp_task *task, const classes *all, int64_t least) {
    gfp_result *result = empty_result(task, all);
    gfp_rule_list *merged = all->size > 1 ? gfp_rule_list_new(task) : NULL;
    for (uint32_t k = 0; k < all->size; k++) {
        request ask = {all->options, GFP_MAX(all->ask[k].min_count, least)};
        gfp_result *rules = merged ? GFP_NEW(task, task, gfp_result, 1) : result;
        find_rules(task, all->contrast + k, &ask, k, rules);
        if (!merged) return result;
        for (size_t rule = 0; rule < rules->sets.size; rule++) {
            GFP_EXTEND(task, merged->sets, merged->sets->items, gfp_list_at(&rules->sets, rule),
                       gfp_list_length(&rules->sets, rule));
            gfp_rule_list_end(task, merged, k, rules->count[rule], rules->antecedent_count[rule]);
        }
        gfp_free(rules);
    }
    gfp_rule_list_order(task, merged, result);
    gfp_free(merged);
    return result;
}

/* ---- The best rules ------------------------------------------------------------------------- */

/* Without the other rows, what can be searched is the itemsets of the class. */
static gfp_top_goal goal_for(gfp_task *task, const classes *all, uint32_t k, int64_t min_count) {
    const gfp_contrast *contrast = all->contrast + k;
    gfp_top_goal goal = {.form = GFP_TOP_CLASS_RULES,
                         .search = gfp_first_pass(task, contrast, min_count, 0),
                         .options = *all->options,
                         .total = contrast->labels->total,
                         .consequent = k,
                         .labelled = {contrast->items->matrix, contrast->labels->labelled}};
    if (!contrast->is_partitioned) return goal;
    goal.form = GFP_TOP_ITEMSETS;
    goal.options =
        (gfp_rule_options){.min_len = goal.options.min_len, .max_len = goal.options.max_len};
    return goal;
}

static void bound_significance(gfp_task *task, const classes *all, gfp_top_goal *goal) {
    uint32_t k = goal->consequent;
    if (goal->options.alpha != 0 && goal->search.ranking.size)
        goal->log_p_bounds =
            significance_bounds(task, all->contrast + k, all->ask + k, goal->search.max_len);
}

static gfp_result *find_top(gfp_task *task, const classes *all) {
    gfp_top_list *list = gfp_top_list_new(task, all->options->top, all->options->by);
    for (uint32_t k = 0; k < all->size; k++) {
        gfp_top_goal goal = goal_for(task, all, k, all->ask[k].min_count);
        bound_significance(task, all, &goal);
        gfp_search_top(task, &goal, list);
    }
    gfp_result *result = empty_result(task, all);
    gfp_top_finish(task, list, (gfp_required){0}, true, result);
    return result;
}

/* The level that shuffles give depends on the threshold, so it is left out. */
static gfp_top_goal goal_to_propose(gfp_task *task, const void *user, uint32_t k,
                                    int64_t min_count) {
    const classes *all = user;
    gfp_top_goal goal = goal_for(task, all, k, min_count);
    if (all->options->correction == GFP_BONFERRONI) bound_significance(task, all, &goal);
    return goal;
}

/* Whether a rule with a count below `least` could be among the best, which `found` has so far. */
static bool may_miss_some(gfp_task *task, const classes *all, const gfp_result *found,
                          int64_t least) {
    gfp_top_list *last = gfp_top_list_new(task, 1, all->options->by);
    if ((int64_t)found->sets.size == all->options->top)
        gfp_top_add(task, last,
                    &(gfp_top_rule){.counts = gfp_counts_of(found, found->sets.size - 1)});
    bool may_miss = false;
    for (uint32_t k = 0; k < all->size; k++) {
        int64_t size = all->contrast[k].class_total, most = GFP_MIN(least - 1, size);
        gfp_counts best = {most, most, size, found->total};
        may_miss |=
            most >= all->ask[k].min_count && gfp_top_prospect(task, last, best, 0) != GFP_WORSE;
    }
    gfp_free(last);
    return may_miss;
}

/* Each count of the other rows is a pass over them, which a depth-first search cannot afford. So
 * the threshold is halved until the same bound shows that nothing below it matters. */
static gfp_result *find_top_in_passes(gfp_task *task, const classes *all) {
    task->run->max_results = gfp_search_limit(task);
    int64_t least = 0;
    for (uint32_t k = 0; k < all->size; k++) least = GFP_MAX(least, all->contrast[k].class_total);
    for (;;) {
        gfp_result *found = find_all(task, all, least /= 2);
        gfp_keep_best(task, found, all->options->top, all->options->by);
        if (!may_miss_some(task, all, found, least)) return found;
        gfp_free(found);
    }
}

/* ---- A call --------------------------------------------------------------------------------- */

static gfp_result *mine(gfp_task *task, const void *user) {
    const classes *all = user;
    int64_t top = all->options->top;
    if (top && top <= task->run->max_results)
        return all->contrast->is_partitioned ? find_top_in_passes(task, all) : find_top(task, all);
    gfp_result *result = find_all(task, all, 1);
    if (top) gfp_keep_best(task, result, top, all->options->by);
    return result;
}

gfp_result *gfp_class_rules(gfp_task *task, const gfp_data *data, const gfp_labels *labels,
                            const gfp_rule_options *options, gfp_contrast how) {
    if (options->antecedent || options->consequent)
        gfp_fail(task, GFP_BAD_ARGUMENT,
                 "{antecedent} and {consequent} are for ordinary rules: leave out them or the "
                 "{target}.");
    how.items = gfp_items_of(task, data, labels->column, true);
    how.labels = labels;
    size_t n = labels->classes.size;
    classes all = {data, options, n, GFP_PUSH(task, gfp_contrast, n), GFP_PUSH(task, request, n)};
    gfp_question question = {.form = GFP_TOP_CLASS_RULES,
                             .mine = mine,
                             .goal = goal_to_propose,
                             .n_goals = (uint32_t)n,
                             .user = &all,
                             .items = how.items,
                             .top = options->top,
                             .lacks_threshold = gfp_lacks_threshold(options),
                             .is_rough =
                                 how.is_partitioned ||
                                 (options->alpha != 0 && options->correction == GFP_PERMUTATION)};
    for (uint32_t k = 0; k < n; k++) {
        how.members = labels->members[k];
        how.class_total = labels->weights[k];
        all.contrast[k] = how;
        all.ask[k] = request_for(task, &how, options, gfp_text_at(&labels->classes, k));
        question.min_count = GFP_MAX(question.min_count, all.ask[k].min_count);
    }
    gfp_result *rules = gfp_answer(task, &question);
    rules->unmatched_rate = NAN;
    if (options->counts_unmatched && n == 1 && !how.is_partitioned)
        gfp_find_overlaps(task, how.items->matrix, labels, rules);
    return rules;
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
