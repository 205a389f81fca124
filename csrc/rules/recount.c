#include "rules/recount.h"

#include <math.h>

#include "util/lists.h"
#include "util/sort.h"
#include "util/text.h"

static const char recounted[] = "The figures come from counting the rules again on other rows.";

static void push_antecedent(gfp_task *task, gfp_list_builder *sets, const gfp_result *rules,
                            size_t rule) {
    GFP_EXTEND(task, sets, sets->items, gfp_list_at(&rules->sets, rule),
               gfp_list_length(&rules->sets, rule));
    gfp_poll(task, 20);
}

/* The antecedents of one consequent, or all of them for GFP_NONE. */
static gfp_list_builder *antecedents(gfp_task *task, const gfp_result *rules, uint32_t consequent) {
    gfp_list_builder *sets = gfp_list_builder_new(task, task);
    for (size_t rule = 0; rule < rules->sets.size; rule++)
        if (consequent == GFP_NONE || rules->consequent[rule] == consequent)
            push_antecedent(task, sets, rules, rule), gfp_list_end(task, sets);
    return sets;
}

/* Frees the sets. One more count follows theirs, which is that of the empty set. */
static int64_t *counts_of(gfp_task *task, void *owner, const gfp_tally *tally,
                          gfp_list_builder *sets, const char *only, bool is_exclusive) {
    gfp_list_end(task, sets);
    gfp_lists lists = gfp_lists_of(sets);
    int64_t *counts = GFP_NEW(task, owner, int64_t, lists.size);
    if (!tally->count(tally->user, &lists, only, is_exclusive, counts)) gfp_fail_callback(task);
    gfp_free(sets);
    return counts;
}

static void recount_associations(gfp_task *task, gfp_result *rules, const gfp_tally *tally) {
    size_t n = rules->sets.size, n_items = rules->consequent_names.size, at = 2 * n;
    gfp_list_builder *sets = antecedents(task, rules, GFP_NONE);
    int64_t *sizes = GFP_NEW(task, rules, int64_t, n_items);
    for (size_t rule = 0; rule < n; rule++) {
        push_antecedent(task, sets, rules, rule);
        gfp_list_add(task, sets, rules->consequent + rule, 1);
        sizes[rules->consequent[rule]] = 1;
    }
    for (uint32_t item = 0; item < n_items; item++)
        if (sizes[item]) gfp_list_add(task, sets, &item, 1);
    const int64_t *counts = counts_of(task, rules, tally, sets, NULL, false);
    for (uint32_t item = 0; item < n_items; item++)
        if (sizes[item]) sizes[item] = counts[at++];
    rules->antecedent_count = counts, rules->count = counts + n;
    rules->consequent_count = sizes, rules->total = counts[at];
}

static void recount_classes(gfp_task *task, gfp_result *rules, const gfp_tally *tally) {
    size_t n = rules->sets.size;
    rules->antecedent_count =
        counts_of(task, rules, tally, antecedents(task, rules, GFP_NONE), NULL, false);
    rules->total = rules->antecedent_count[n];
    int64_t *count = GFP_NEW(task, rules, int64_t, n),
            *sizes = GFP_NEW(task, rules, int64_t, rules->classes.size);
    for (uint32_t k = 0; k < rules->classes.size; k++) {
        gfp_span name = gfp_text_at(&rules->classes, k);
        const int64_t *next =
            counts_of(task, task, tally, antecedents(task, rules, k), name.bytes, false);
        for (size_t rule = 0; rule < n; rule++)
            if (rules->consequent[rule] == k) count[rule] = *next++;
        if (!(sizes[k] = *next))
            gfp_note(task,
                     "No row of this data has the class '%.*s'. If it is written in another way "
                     "here, pass {positive}.",
                     GFP_QUOTE(name));
    }
    rules->count = count, rules->consequent_count = sizes;
}

static const int64_t *running_counts(gfp_task *task, gfp_result *rules, const gfp_tally *tally,
                                     const char *only) {
    int64_t *counts = counts_of(task, rules, tally, antecedents(task, rules, GFP_NONE), only, true);
    for (size_t rule = 1; rule < rules->sets.size; rule++) counts[rule] += counts[rule - 1];
    return counts;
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

gfp_result *gfp_recount_rules(gfp_task *task, const gfp_result *given, const gfp_tally *tally) {
    if (!given->consequent)
        gfp_fail(task, GFP_BAD_ARGUMENT, "These are itemsets, not rules: count them instead.");
    gfp_result *rules = gfp_copy(task, task, given, 1, sizeof *rules);
    rules->holdout = NULL, rules->unmatched_rate = NAN, rules->notes = notes_after(task, rules);
    (rules->classes.size ? recount_classes : recount_associations)(task, rules, tally);
    if (rules->classes.size == 1 && (rules->covered || rules->weight)) {
        rules->covered = running_counts(task, rules, tally, rules->classes.bytes);
        rules->reached = running_counts(task, rules, tally, NULL);
    }
    bool matches = !rules->sets.size;
    for (size_t rule = 0; !matches && rule < rules->sets.size; rule++)
        matches = rules->antecedent_count[rule];
    if (!matches)
        gfp_note(task, "No rule matches any row of this data. Check that it has the same layout "
                       "and item types.");
    return rules;
}

double gfp_rate_of_unmatched(gfp_task *task, const gfp_result *rules, const gfp_tally *tally) {
    if (rules->classes.size != 1) return NAN;
    /* The broadest rules go first, as the count ends once no row is left. */
    size_t n = rules->sets.size;
    uint32_t *order = gfp_identity(task, n);
    uint64_t *keys = GFP_PUSH(task, uint64_t, n);
    for (size_t rule = 0; rule < n; rule++)
        keys[rule] = (uint64_t)(rules->total - rules->antecedent_count[rule]);
    gfp_sort_keys(task, keys, order, n);
    int64_t left[2];
    for (int in_class = 0; in_class < 2; in_class++) {
        gfp_list_builder *sets = gfp_list_builder_new(task, task);
        for (size_t k = 0; k < n; k++)
            push_antecedent(task, sets, rules, order[k]), gfp_list_end(task, sets);
        const int64_t *counts =
            counts_of(task, task, tally, sets, in_class ? rules->classes.bytes : NULL, true);
        int64_t total = left[in_class] = counts[n];
        for (size_t k = 0; k < n; k++) total += counts[k];
        if (total != (in_class ? rules->consequent_count[0] : rules->total))
            gfp_fail(task, GFP_BAD_INPUT,
                     "The data has changed since these rules were counted, so they have no score: "
                     "evaluate them on labelled rows, and score with that result.");
    }
    return left[0] ? (double)left[1] / (double)left[0]
                   : (double)rules->consequent_count[0] / (double)GFP_MAX(rules->total, 1);
}
