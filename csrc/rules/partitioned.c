#include "rules/partitioned.h"

#include "count/query.h"
#include "rules/class_rules.h"
#include "rules/overlaps.h"
#include "rules/rule_options.h"
#include "table/coding.h"
#include "table/digest.h"
#include "table/scope.h"
#include "util/sort.h"
#include "util/text.h"

void gfp_fail_changed(gfp_task *task) {
    gfp_fail(
        task, GFP_BAD_INPUT,
        "The data changed between two passes: use a source that gives the same rows each time.");
}

gfp_data *gfp_summarise(gfp_task *task, gfp_reread *from, const gfp_target *target) {
    const gfp_partitions *partitions = &from->partitions;
    gfp_free(from->spill);
    from->spill = partitions->spools ? gfp_spill_new(task) : NULL;
    gfp_digest *digest = gfp_digest_new(task, target, partitions->memory, from->spill);
    if (!partitions->summarise(partitions->user, target, digest)) gfp_fail_callback(task);
    gfp_data *data = gfp_digest_data(task, digest, true);
    gfp_free(digest);
    from->total = data->total;
    return data;
}

size_t gfp_counts_size(const gfp_query *query) {
    return query->counts_overlaps ? 3 * GFP_OVERLAP_SLOTS : query->sets.size;
}

void gfp_count_block(gfp_task *task, const gfp_data *data, const gfp_query *query,
                     int64_t *counts) {
    for (; query; query = query->next) {
        (query->counts_overlaps ? gfp_count_overlaps : gfp_query_count)(task, data, query, counts);
        counts += gfp_counts_size(query);
    }
}

static size_t n_counts(const gfp_query *query) {
    return query ? gfp_counts_size(query) + n_counts(query->next) : 0;
}

int64_t *gfp_count_pass(gfp_task *task, const gfp_reread *from, const gfp_query *query) {
    int64_t *sums = GFP_NEW(task, task, int64_t, n_counts(query)), done = 0;
    if (from->partitions.whole) {
        gfp_count_block(task, from->partitions.whole, query, sums);
        return sums;
    }
    if (!from->spill || !gfp_spill_rewind(from->spill)) {
        if (!from->partitions.count(from->partitions.user, query, sums)) gfp_fail_callback(task);
        return sums;
    }
    for (gfp_data *block; (block = gfp_spill_next(task, from->spill)); gfp_free(block)) {
        gfp_hold_phase(task, "counting", done, from->total);
        gfp_count_block(task, block, query, sums);
        done += block->total;
    }
    gfp_hold_phase(task, NULL, 0, 0);
    return sums;
}

/* What a query's conditions leave to the type or the reading of their columns. */
typedef struct {
    bool needs_types;
    gfp_text_builder *tests; /* for ambiguous cells, one per column that is compared */
} doubts;

static doubts doubts_about(gfp_task *task, const gfp_query *query) {
    doubts found = {false, gfp_text_builder_new(task, task)};
    gfp_dictionary *compared = gfp_dictionary_new(task, task);
    bool is_coded = query->schema && query->schema->layout;
    gfp_scope scope = gfp_scope_of_coding(task, is_coded ? query->schema : &(gfp_schema){0});
    for (size_t k = 0; k < query->names.size; k++) {
        gfp_mark mark = gfp_arena_mark(task);
        gfp_span text = gfp_text_at(&query->names, k);
        gfp_condition test;
        uint32_t column = is_coded ? gfp_resolve(task, &scope, text, &test) : GFP_NONE;
        if (is_coded && column != GFP_NONE) {
            const gfp_column_plan *plan = query->schema->columns + column;
            if (!plan->reading && (plan->type == GFP_TYPE_NUMBER || plan->type == GFP_TYPE_TIME))
                gfp_intern(task, compared, gfp_span_of(plan->name));
        } else if (!query->schema && gfp_parse_condition(task, text, &test)) {
            bool is_equality =
                !test.part && (test.op <= GFP_NOT_IN || test.op == GFP_HAS || test.n_operands == 3);
            for (size_t at = 0; is_equality && at < test.n_operands; at++)
                found.needs_types |=
                    test.op == GFP_HAS || gfp_scale_of(test.operands[at].kind) != GFP_TYPE_CATEGORY;
            if (test.n_operands && !is_equality) gfp_intern(task, compared, test.column);
        }
        gfp_arena_rewind(task, mark);
    }
    gfp_texts columns = gfp_dictionary_texts(compared);
    for (size_t k = 0; k < columns.size; k++)
        gfp_print_condition(task, found.tests,
                            (gfp_condition){gfp_text_at(&columns, k), .op = GFP_AMBIGUOUS},
                            GFP_QUOTE_ALL);
    return found;
}

/* Fits on all the rows what the query's own coding, if it has one, leaves open. */
static void fit_on_all(gfp_task *task, gfp_reread *from, gfp_query *query) {
    const gfp_data *data = gfp_summarise(task, from, &(gfp_target){0});
    if (data->matrix) return;
    gfp_schema *coding = GFP_NEW(task, task, gfp_schema, 1);
    if (query->schema) {
        *coding = gfp_schema_copy(task, coding, query->schema);
        for (gfp_column_plan *plan = (gfp_column_plan *)coding->columns;
             plan < coding->columns + coding->n_columns; plan++) {
            uint32_t column = plan->reading
                                  ? GFP_NONE
                                  : gfp_match_name(&data->column_names, gfp_span_of(plan->name));
            if (column != GFP_NONE) plan->reading = gfp_fit_reading(data, column, plan->type);
        }
    } else {
        gfp_column_plan *plans = gfp_plans_asked(task, coding, data);
        *coding = (gfp_schema){GFP_COLUMNS, 0, 0, plans};
        for (uint32_t k = 0; k < data->column_names.size; k++) {
            if (plans[k].role == GFP_IGNORED) continue;
            plans[coding->n_columns] = gfp_fit_type(task, data, k, plans[k], false);
            plans[coding->n_columns++].role = GFP_TEXT;
        }
        query->is_part = true;
    }
    query->schema = coding;
    for (gfp_query *each = query; each->next;) {
        gfp_query *copy = gfp_copy(task, coding, each->next, 1, sizeof *copy);
        copy->schema = coding;
        copy->is_part = query->is_part;
        each->next = copy;
        each = copy;
    }
}

/* Counts the sets, unless a partition had to guess how to read a cell such as 1,234. */
static const int64_t *count_if_plain(gfp_task *task, gfp_reread *from, const gfp_query *query,
                                     gfp_texts tests) {
    if (!tests.size) return gfp_count_pass(task, from, query);
    gfp_list_builder *singles = gfp_list_builder_new(task, task);
    for (uint32_t test = 0; test < tests.size; test++) gfp_list_add(task, singles, &test, 1);
    gfp_query first = {gfp_lists_of(singles), tests, .schema = query->schema,
                       .is_part = query->is_part, .next = query};
    const int64_t *sums = gfp_count_pass(task, from, &first);
    for (size_t test = 0; test < tests.size; test++)
        if (sums[test]) return NULL;
    return sums + tests.size;
}

/* No partition may decide for itself what a column is, so that may take a pass of its own. The
 * queries that follow the first have its items. */
void gfp_count_over(gfp_task *task, const gfp_partitions *partitions, const gfp_query *query,
                    int64_t *counts) {
    if (partitions->whole) return gfp_count_block(task, partitions->whole, query, counts);
    if (query->min_count < 0) gfp_fail(task, GFP_BAD_ARGUMENT, "{min_count} must not be negative.");
    gfp_reread *from = &(gfp_reread){*partitions, NULL, -1};
    gfp_query each = *query;
    each.min_count = 0;
    doubts open = doubts_about(task, query);
    const int64_t *sums =
        open.needs_types ? NULL : count_if_plain(task, from, &each, gfp_texts_of(open.tests));
    if (!sums) {
        fit_on_all(task, from, &each);
        sums = gfp_count_pass(task, from, &each);
    }
    for (size_t k = 0, size = n_counts(query); k < size; k++)
        if (k >= query->sets.size || !query->min_count || sums[k] >= query->min_count)
            counts[k] += sums[k];
}

typedef struct {
    const gfp_reread *rows;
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
                       .target = contrast->labels->column == GFP_NONE ? NULL : labelled->target};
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
            kept += gfp_bit(labels->members[k], row) * (digest->weights ? digest->weights[row] : 1);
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
    if (!target->name || target->labels)
        gfp_fail(task, GFP_BAD_ARGUMENT,
                 "One label per row is not offered for partitioned data: give a column or an item "
                 "as the {target}.");
    if (options->alpha != 0 && options->correction == GFP_PERMUTATION)
        gfp_fail(task, GFP_BAD_ARGUMENT,
                 "{correction=permutation} is not offered for partitioned data: use "
                 "{correction=bonferroni}, or load the data whole.");
    gfp_data *digest = gfp_summarise(task, from, target);
    const gfp_labels *labels = gfp_labels_of(task, digest, target, false);
    gfp_target settled = {.name = target->name, .positive = labels->classes};
    if (!has_whole_classes(task, digest, labels)) {
        /* The first rows suggested the wrong class. */
        gfp_free(digest);
        digest = gfp_summarise(task, from, &settled);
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
