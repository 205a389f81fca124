#include "passes/streamed_class_rules.h"

#include "passes/counting.h"
#include "passes/survey.h"
#include "rules/class_rules.h"
#include "rules/overlaps.h"
#include "rules/rule_options.h"
#include "util/sort.h"
#include "util/text.h"

typedef struct {
    gfp_reread *rows;
    const gfp_target *target;
} labelled_rows;

/* The empty set goes along: its count shows whether the rows are still the same. */
static void count_others(gfp_task *task, const gfp_contrast *contrast, const gfp_ranking *ranking,
                         const gfp_tree *tree, int64_t *counts) {
    const labelled_rows *labelled = contrast->user;
    if (tree->size == 1) return;
    gfp_mark mark = gfp_arena_mark(task);
    gfp_text_builder *names = gfp_text_builder_new(task, task);
    for (uint32_t rank = 0; rank < ranking->size; rank++)
        gfp_text_add(task, names, gfp_text_at(&contrast->items->names, ranking->item[rank]));
    uint32_t *nodes = GFP_PUSH(task, uint32_t, tree->size), n = 0;
    for (uint32_t node = 0; node < tree->size; node++)
        if (node == 0 || !tree->target || tree->target[node]) nodes[n++] = node;
    gfp_query query = {.sets = gfp_tree_sets(task, names, tree, gfp_tree_lengths(task, tree), nodes,
                                             n, gfp_identity(task, ranking->size)),
                       .names = gfp_texts_of(names),
                       .schema = &contrast->items->schema,
                       .is_part = true,
                       .target = contrast->labels->item == GFP_NONE ? labelled->target : NULL};
    const int64_t *matched = gfp_give(gfp_count_pass(task, labelled->rows, &query), names);
    bool same = matched[0] == contrast->labels->total;
    for (uint32_t k = 1; k < n; k++) {
        same &= matched[k] >= tree->count[nodes[k]];
        counts[nodes[k]] += matched[k] - tree->count[nodes[k]];
    }
    if (!same) gfp_fail_changed(task);
    gfp_free(names);
    gfp_arena_rewind(task, mark);
}

static bool has_whole_classes(gfp_task *task, const gfp_data *digest, const gfp_labels *labels) {
    for (size_t k = 0; k < labels->classes.size; k++) {
        int64_t kept = 0;
        for (size_t row = 0; row < digest->n_rows; row++)
            kept += gfp_bit(labels->members[k], row) * gfp_row_weight(digest, row);
        gfp_poll(task, digest->n_rows);
        if (kept != labels->weights[k]) return false;
    }
    return true;
}

gfp_result *gfp_class_rules_over(gfp_task *task, const gfp_partitions *partitions,
                                 const gfp_target *target, const gfp_rule_options *options) {
    if (partitions->whole) return gfp_class_rules_in(task, partitions->whole, target, options);
    gfp_reread *from = &(gfp_reread){*partitions, NULL, -1};
    gfp_check_rule_options(task, options);
    if (!target->name && !target->labels)
        gfp_fail(task, GFP_BAD_ARGUMENT, "The {target} of partitioned data is given by name.");
    if (options->alpha != 0 && options->correction == GFP_PERMUTATION)
        gfp_fail(task, GFP_BAD_ARGUMENT,
                 "{correction=permutation} is not offered for partitioned data: use "
                 "{correction=bonferroni}, or load the data whole.");
    gfp_target settled = *target;
    settled.name = gfp_settle_percentile(task, from, target);
    gfp_data *digest = gfp_digest_of(task, from, &settled);
    const gfp_labels *labels = gfp_labels_of(task, digest, &settled, false);
    settled.positive = labels->classes;
    if (!has_whole_classes(task, digest, labels)) {
        /* The first rows suggested the wrong class. */
        gfp_free(digest);
        digest = gfp_digest_of(task, from, &settled);
        labels = gfp_labels_of(task, digest, &settled, true);
        if (!has_whole_classes(task, digest, labels))
            gfp_fail(task, GFP_BAD_ARGUMENT,
                     "The rows that lack an item are not offered as the class of partitioned data: "
                     "leave out {positive}.");
    }
    labelled_rows rows = {from, &settled};
    gfp_result *rules = gfp_class_rules(
        task, digest, labels, options,
        (gfp_contrast){.count_others = count_others, .user = &rows, .is_partitioned = true});
    if (options->counts_unmatched && rules->classes.size == 1) {
        gfp_query query = {rules->sets,        rules->names,    .schema = &rules->schema,
                           .target = &settled, .is_part = true, .counts_overlaps = true};
        gfp_take_overlaps(task, rules, gfp_count_pass(task, from, &query));
    }
    return rules;
}
