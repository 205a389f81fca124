#include "passes/recount.h"

#include <math.h>

#include "passes/counting.h"
#include "rules/overlaps.h"
#include "util/text.h"

static const char recounted[] = "The figures come from counting the rules again on other rows.";

/* The queries of one pass. It owns their sets and targets. */
typedef struct {
    gfp_task *task;
    const gfp_result *rules;
    const gfp_partitions *rows;
    gfp_query common, *first, *last;
    size_t n_counts;
} plan;

static void push_antecedent(const plan *of, gfp_list_builder *sets, size_t rule) {
    GFP_EXTEND(of->task, sets, sets->items, gfp_list_at(&of->rules->sets, rule),
               gfp_list_length(&of->rules->sets, rule));
    gfp_poll(of->task, 20);
}

/* The antecedents of one consequent, or all of them for GFP_NONE. Then comes the empty set. */
static gfp_list_builder *antecedents(plan *of, uint32_t consequent) {
    gfp_list_builder *sets = gfp_list_builder_new(of->task, of);
    for (size_t rule = 0; rule < of->rules->sets.size; rule++) {
        if (consequent != GFP_NONE && of->rules->consequent[rule] != consequent) continue;
        push_antecedent(of, sets, rule);
        gfp_list_end(of->task, sets);
    }
    gfp_list_end(of->task, sets);
    return sets;
}

/* Returns where the query's counts will start. */
static size_t add_query(plan *to, gfp_query query) {
    gfp_query *added = gfp_copy(to->task, to, &query, 1, sizeof query);
    if (to->last) to->last->next = added;
    if (!to->first) to->first = added;
    to->last = added;
    to->n_counts += gfp_counts_size(added);
    return to->n_counts - gfp_counts_size(added);
}

/* Among the rows of one class, or among all the labelled ones for GFP_NONE. */
static size_t add_sets(plan *to, const gfp_list_builder *sets, uint32_t only, bool is_exclusive) {
    gfp_query query = to->common;
    query.sets = gfp_lists_of(sets);
    query.is_exclusive = is_exclusive;
    query.positive_only = only != GFP_NONE;
    if (query.positive_only) {
        gfp_target *target = GFP_NEW(to->task, to, gfp_target, 1);
        gfp_text_builder *name = gfp_text_builder_new(to->task, to);
        gfp_text_add(to->task, name, gfp_text_at(&to->rules->classes, only));
        if (query.target) *target = *query.target;
        target->positive = gfp_texts_of(name);
        query.target = target;
    }
    return add_query(to, query);
}

static int64_t *run_pass(plan *asked, void *owner) {
    int64_t *counts = GFP_NEW(asked->task, owner, int64_t, asked->n_counts);
    gfp_count_over(asked->task, asked->rows, asked->first, counts);
    return counts;
}

static void recount_associations(plan *asked, gfp_result *rules) {
    size_t n = rules->sets.size, n_items = rules->consequent_names.size, at = 2 * n + 1;
    gfp_list_builder *sets = antecedents(asked, GFP_NONE);
    int64_t *sizes = GFP_NEW(asked->task, rules, int64_t, n_items);
    for (size_t rule = 0; rule < n; rule++) {
        push_antecedent(asked, sets, rule);
        gfp_list_add(asked->task, sets, rules->consequent + rule, 1);
        sizes[rules->consequent[rule]] = 1;
    }
    for (uint32_t item = 0; item < n_items; item++)
        if (sizes[item]) gfp_list_add(asked->task, sets, &item, 1);
    add_sets(asked, sets, GFP_NONE, false);
    const int64_t *counts = run_pass(asked, rules);
    for (uint32_t item = 0; item < n_items; item++)
        if (sizes[item]) sizes[item] = counts[at++];
    rules->antecedent_count = counts;
    rules->total = counts[n];
    rules->count = counts + n + 1;
    rules->consequent_count = sizes;
}

/* `next` has, for each class, the counts of its rules and then its size. */
static void take_class_counts(gfp_task *task, gfp_result *rules, const int64_t *next) {
    int64_t *count = GFP_NEW(task, rules, int64_t, rules->sets.size);
    int64_t *sizes = GFP_NEW(task, rules, int64_t, rules->classes.size);
    for (uint32_t k = 0; k < rules->classes.size; k++) {
        for (size_t rule = 0; rule < rules->sets.size; rule++)
            if (rules->consequent[rule] == k) count[rule] = *next++;
        if (!(sizes[k] = *next++))
            gfp_note(task,
                     "No row of this data has the class '%.*s'. If it is written in another way "
                     "here, pass {positive}.",
                     GFP_QUOTE(gfp_text_at(&rules->classes, k)));
    }
    rules->count = count;
    rules->consequent_count = sizes;
}

static const int64_t *running_sums(int64_t *counts, size_t size) {
    for (size_t k = 1; k < size; k++) counts[k] += counts[k - 1];
    return counts;
}

/* A tally takes one query at a time, and cannot count overlaps. */
static bool count_in_tally(void *user, const gfp_query *query, int64_t *counts) {
    const gfp_tally *tally = user;
    for (; query; query = query->next) {
        const char *only = query->positive_only ? query->target->positive.bytes : NULL;
        if (!tally->count(tally->user, &query->sets, only, query->is_exclusive, counts))
            return false;
        counts += query->sets.size;
    }
    return true;
}

static void recount_classes(plan *asked, gfp_result *rules) {
    size_t n = rules->sets.size;
    bool is_ordered = rules->classes.size == 1 && (rules->covered || rules->weight);
    bool has_overlaps =
        rules->classes.size == 1 && !rules->weight && asked->rows->count != count_in_tally;
    const gfp_list_builder *all = antecedents(asked, GFP_NONE);
    add_sets(asked, all, GFP_NONE, false);
    for (uint32_t k = 0; k < rules->classes.size; k++)
        add_sets(asked, antecedents(asked, k), k, false);
    size_t covered = is_ordered ? add_sets(asked, all, 0, true) : 0;
    size_t reached = is_ordered ? add_sets(asked, all, GFP_NONE, true) : 0;
    gfp_query combinations = asked->common;
    combinations.sets = rules->sets;
    combinations.counts_overlaps = true;
    size_t overlaps = has_overlaps ? add_query(asked, combinations) : 0;

    int64_t *counts = run_pass(asked, rules);
    rules->antecedent_count = counts;
    rules->total = counts[n];
    take_class_counts(asked->task, rules, counts + n + 1);
    if (is_ordered) rules->covered = running_sums(counts + covered, n);
    if (is_ordered) rules->reached = running_sums(counts + reached, n);
    if (has_overlaps) gfp_take_overlaps(asked->task, rules, counts + overlaps);
}

static gfp_texts notes_after(gfp_task *task, gfp_result *rules) {
    gfp_text_builder *notes = gfp_text_builder_new(task, rules);
    for (size_t k = 0; k < rules->notes.size; k++)
        if (strcmp(gfp_text_at(&rules->notes, k).bytes, recounted) != 0)
            gfp_text_add(task, notes, gfp_text_at(&rules->notes, k));
    if (!rules->notes.size) gfp_text_end(task, notes);
    gfp_text_add(task, notes, gfp_span_of(recounted));
    return gfp_texts_of(notes);
}

gfp_result *gfp_recount_rules(gfp_task *task, const gfp_result *given, const gfp_query *query,
                              const gfp_partitions *rows) {
    if (!given->consequent)
        gfp_fail(task, GFP_BAD_ARGUMENT, "These are itemsets, not rules: count them instead.");
    gfp_result *rules = gfp_copy(task, task, given, 1, sizeof *rules);
    rules->holdout = NULL;
    rules->unmatched_rate = NAN;
    rules->n_overlaps = 0;
    rules->overlaps = NULL;
    rules->notes = notes_after(task, rules);
    plan *asked =
        gfp_copy(task, task, &(plan){task, rules, rows, .common = *query}, 1, sizeof *asked);
    (rules->classes.size ? recount_classes : recount_associations)(asked, rules);
    gfp_free(asked);
    bool matches = !rules->sets.size;
    for (size_t rule = 0; !matches && rule < rules->sets.size; rule++)
        matches = rules->antecedent_count[rule];
    if (!matches)
        gfp_note(task, "No rule matches any row of this data. Check that it has the same layout "
                       "and item types.");
    return rules;
}

gfp_result *gfp_recount_in_tally(gfp_task *task, const gfp_result *rules, const gfp_tally *tally) {
    gfp_partitions rows = {.count = count_in_tally, .user = (void *)tally};
    return gfp_recount_rules(task, rules, &(gfp_query){0}, &rows);
}

double gfp_rate_of_unmatched(gfp_task *task, const gfp_result *rules, const gfp_tally *tally) {
    if (rules->classes.size != 1) return NAN;
    /* Rules that say what they cover so far are counted for that again. */
    gfp_result ordered = *rules;
    ordered.covered = rules->consequent_count;
    const gfp_result *again = gfp_recount_in_tally(task, &ordered, tally);
    int64_t total = rules->total, size = rules->consequent_count[0];
    if (again->total != total || again->consequent_count[0] != size)
        gfp_fail(task, GFP_BAD_INPUT,
                 "The data has changed since these rules were counted, so they have no score: "
                 "evaluate them on labelled rows, and score with that result.");
    size_t n = rules->sets.size;
    if (n == 0 || again->reached[n - 1] == total) return (double)size / (double)GFP_MAX(total, 1);
    return (double)(size - again->covered[n - 1]) / (double)(total - again->reached[n - 1]);
}
