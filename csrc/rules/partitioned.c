#include "rules/partitioned.h"

#include "rules/minority.h"
#include "table/coding.h"
#include "table/digest.h"
#include "table/matching.h"

static gfp_data *survey(gfp_task *task, const gfp_partitions *partitions,
                        const gfp_target *target) {
    gfp_digest *digest = gfp_digest_new(task, target, partitions->memory);
    if (!partitions->survey(partitions->user, target, digest)) gfp_fail_callback(task);
    gfp_data *data = gfp_digest_data(task, digest);
    gfp_free(digest);
    return data;
}

/* Whether a column is text or numbers must not be decided by each partition for itself. */
static const gfp_schema *global_schema(gfp_task *task, const gfp_partitions *partitions,
                                       const gfp_query *query) {
    bool needed = false;
    for (size_t k = 0; !query->schema && k < query->names.size; k++)
        needed |= gfp_condition_needs_role(gfp_text_at(&query->names, k));
    if (!needed) return query->schema;
    const gfp_data *data = survey(task, partitions, &(gfp_target){0});
    if (data->matrix) return NULL;
    gfp_schema *schema = GFP_NEW(task, task, gfp_schema, 1);
    *schema = gfp_plan_roles(task, schema, data);
    return schema;
}

void gfp_count_over(gfp_task *task, const gfp_partitions *partitions, const gfp_query *query,
                    int64_t *counts) {
    if (query->min_count < 0) gfp_fail(task, GFP_BAD_ARGUMENT, "{min_count} must not be negative.");
    gfp_query each = *query;
    each.schema = global_schema(task, partitions, query);
    each.min_count = 0;
    int64_t *sums = GFP_NEW(task, task, int64_t, query->sets.size);
    if (!partitions->count(partitions->user, &each, sums)) gfp_fail_callback(task);
    for (size_t set = 0; set < query->sets.size; set++)
        counts[set] += sums[set] >= query->min_count ? sums[set] : 0;
}

typedef struct {
    const gfp_partitions *partitions;
    const gfp_target *target;
} remote;

/* The empty set goes along: its count shows whether the rows are still the same. */
static void count_others(gfp_task *task, const gfp_contrast *contrast, const gfp_ranking *ranking,
                         const gfp_tree *tree, int64_t *counts) {
    const remote *rows = contrast->user;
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
                       .target = contrast->labels->column == GFP_NONE ? NULL : rows->target};
    int64_t *matched = GFP_NEW(task, names, int64_t, n);
    if (!rows->partitions->count(rows->partitions->user, &query, matched)) gfp_fail_callback(task);
    bool same = matched[0] == contrast->labels->total;
    for (uint32_t k = 1; k < n; k++) {
        same &= matched[k] >= tree->count[nodes[k]];
        counts[nodes[k]] += matched[k] - tree->count[nodes[k]];
    }
    if (!same)
        gfp_fail(task, GFP_BAD_INPUT,
                 "The data changed between two passes: mine a source that gives the same rows each "
                 "time.");
    gfp_free(names);
    gfp_arena_rewind(task, mark);
}

static bool has_whole_classes(gfp_task *task, const gfp_data *digest, const gfp_labels *labels) {
    for (size_t k = 0; k < labels->classes.size; k++) {
        int64_t kept = 0;
        for (size_t row = 0; row < digest->n_rows; row++)
            kept += gfp_bit(labels->members[k], row) * (digest->weights ? digest->weights[row] : 1);
        gfp_poll(task, digest->n_rows);
        if (kept != labels->weights[k]) return false;
    }
    return true;
}

gfp_result *gfp_class_rules_over(gfp_task *task, const gfp_partitions *partitions,
                                 const gfp_target *target, const gfp_rule_options *options) {
    gfp_check_rule_options(task, options);
    if (!target->name || target->labels)
        gfp_fail(task, GFP_BAD_ARGUMENT,
                 "One label per row is not offered for partitioned data: give a column or an item "
                 "as the {target}.");
    if (options->alpha != 0 && options->correction == GFP_PERMUTATION)
        gfp_fail(task, GFP_BAD_ARGUMENT,
                 "{correction=permutation} is not offered for partitioned data: use "
                 "{correction=bonferroni}, or load the data whole.");
    gfp_data *digest = survey(task, partitions, target);
    const gfp_labels *labels = gfp_labels_of(task, digest, target, false);
    gfp_target settled = {.name = target->name, .positive = labels->classes};
    if (!has_whole_classes(task, digest, labels)) {
        /* The first rows suggested the wrong class. */
        gfp_free(digest);
        digest = survey(task, partitions, &settled);
        labels = gfp_labels_of(task, digest, &settled, true);
        if (!has_whole_classes(task, digest, labels))
            gfp_fail(task, GFP_BAD_ARGUMENT,
                     "The rows that lack an item are not offered as the class of partitioned data: "
                     "leave out {positive}.");
    }
    return gfp_class_rules(
        task, digest, labels, options,
        (gfp_contrast){.count_others = count_others, .user = &(remote){partitions, &settled}});
}
