#include "passes/streamed_mining.h"

#include "itemsets/index.h"
#include "itemsets/order.h"
#include "itemsets/threshold.h"
#include "passes/candidates.h"
#include "passes/counting.h"
#include "rows/rows.h"
#include "rows/tree_building.h"
#include "rules/association.h"
#include "rules/rule_options.h"
#include "rules/top_itemsets.h"
#include "rules/top_list.h"
#include "table/coding.h"
#include "table/hints.h"
#include "table/scope.h"
#include "util/text.h"

/* About what a candidate takes in all its forms, until it has been counted. */
#define BYTES_PER_CANDIDATE 256

typedef struct {
    gfp_reread rows;
    gfp_dictionary *required;
    gfp_candidate_pass *pass;
} mining;

static mining begin(gfp_task *task, const gfp_partitions *partitions) {
    return (mining){{*partitions, NULL, -1}, gfp_dictionary_new(task, task), NULL};
}

/* Adds the items of the query's one set to the required ones, and returns how many there are. */
static uint32_t require(gfp_task *task, gfp_dictionary *required, const gfp_query *query) {
    if (query && query->sets.size) {
        if (!query->names.offsets)
            gfp_fail(task, GFP_BAD_ARGUMENT, "The items of partitioned data are given by name.");
        gfp_lists_check(task, &query->sets, query->names.size);
        for (uint32_t k = 0; k < gfp_list_length(&query->sets, 0); k++)
            gfp_intern(task, required, gfp_text_at(&query->names, gfp_list_at(&query->sets, 0)[k]));
    }
    return (uint32_t)gfp_dictionary_texts(required).size;
}

/* Makes the first two passes, and returns whether the second has kept all the rows. */
static bool gather(gfp_task *task, mining *job, const gfp_threshold *threshold,
                   gfp_candidate_options options) {
    gfp_data *digest = gfp_digest_of(task, &job->rows, &(gfp_target){0});
    gfp_schema coding = {0};
    if (!digest->matrix) {
        gfp_hint_at_layout(task, digest);
        coding = gfp_fit_coding(task, task, digest, GFP_NONE, GFP_FIT_ALOUD);
    }
    options.total = digest->total;
    gfp_free(digest);
    if (gfp_has_threshold(threshold))
        options.min_count = gfp_least_count(task, threshold, options.total, -1);
    options.memory = job->rows.partitions.memory;
    options.max_candidates = (int64_t)GFP_MIN((uint64_t)gfp_search_limit(task),
                                              gfp_available_memory() / BYTES_PER_CANDIDATE);
    job->pass = gfp_candidate_pass_new(task, options, coding, gfp_dictionary_texts(job->required));
    gfp_make_pass(task, &job->rows, &job->pass->pass);
    return job->pass->mined_weight == 0;
}

/* The items of the sets and the first `n_more` of the pass, in the order of a run in memory. That
 * decides ties. Sets recode[k] to the place of the pass's item k. */
static gfp_texts items_in_order(gfp_task *task, const gfp_candidate_pass *pass,
                                const gfp_lists *sets, uint32_t n_more, uint32_t **recode) {
    gfp_texts all = gfp_dictionary_texts(pass->items);
    bool *is_used = GFP_ZEROS(task, bool, all.size + 1);
    memset(is_used, true, n_more);
    for (uint64_t at = 0; at < sets->offsets[sets->size]; at++) is_used[sets->items[at]] = true;
    gfp_text_builder *used = gfp_text_builder_new(task, task);
    for (size_t item = 0; item < all.size; item++)
        if (is_used[item]) gfp_text_add(task, used, gfp_text_at(&all, item));
    gfp_texts names = gfp_texts_of(used);
    uint32_t *order = gfp_sort_texts(task, &names);
    if (pass->coding.layout && names.size) gfp_item_order(task, &names, &pass->coding, order);
    gfp_text_builder *ordered = gfp_text_builder_new(task, task);
    *recode = GFP_ZEROS(task, uint32_t, all.size + 1);
    for (uint32_t place = 0; place < names.size; place++) {
        gfp_span name = gfp_text_at(&names, order[place]);
        gfp_text_add(task, ordered, name);
        (*recode)[gfp_lookup(pass->items, name)] = place;
    }
    gfp_free(used);
    return gfp_texts_of(ordered);
}

static gfp_data *kept_rows(gfp_task *task, gfp_candidate_pass *pass) {
    gfp_lists rows = gfp_sets_in_bag(task, pass->rows, pass->rows, pass->rows->weights.size);
    uint32_t *recode;
    gfp_texts names = items_in_order(task, pass, &rows, 0, &recode);
    gfp_data_options options = {.weights = pass->rows->weights.at, .names = &names};
    gfp_data *data = gfp_baskets_from_lists(task, &rows, recode, (uint32_t)names.size, &options);
    gfp_free(pass->rows);
    return data;
}

static gfp_result *with_coding(gfp_task *task, const mining *job, gfp_result *result) {
    result->schema = gfp_schema_copy(task, result, &job->pass->coding);
    return result;
}

/* ---- Counting the candidates ---------------------------------------------------------------- */

/* The frequent sets in the order of a target tree, each standing for itself and the required items.
 * The first is empty. There are none if the required items are not frequent. */
typedef struct {
    gfp_result *result; /* with only its names and total */
    gfp_lists sets;
    const gfp_index *index;
    gfp_required required;
    const int64_t *item_counts; /* among all the rows */
    const int64_t **counts;     /* per set: its count, and then those without a required item */
} frequent_sets;

static void push_required(gfp_task *task, gfp_list_builder *sets, gfp_required required,
                          uint32_t skip) {
    for (uint32_t k = 0; k < required.size; k++)
        if (k != skip) gfp_list_push(task, sets, required.at[k]);
}

/* Each item, and then each candidate in `n_forms` forms. Form k above 0 lacks
 * the k-th required item from the end. */
static const int64_t *count_candidates(gfp_task *task, mining *job, const frequent_sets *into,
                                       const gfp_lists *candidates, uint32_t n_forms) {
    gfp_list_builder *sets = gfp_list_builder_new(task, task);
    for (uint32_t item = 0; item < into->result->names.size; item++)
        gfp_list_add(task, sets, &item, 1);
    for (size_t set = 0; set < candidates->size; set++)
        for (uint32_t form = 0; form < n_forms; form++) {
            push_required(task, sets, into->required, into->required.size - form);
            gfp_list_add(task, sets, gfp_list_at(candidates, set),
                         gfp_list_length(candidates, set));
            gfp_poll(task, 30);
        }
    gfp_query query = {gfp_lists_of(sets), into->result->names, .schema = &job->pass->coding,
                       .is_part = true};
    const int64_t *counts = gfp_count_pass(task, &job->rows, &query);
    gfp_free(sets);
    return counts;
}

/* For rules, items are ranked by their counts in all the rows. For itemsets, only the rows with the
 * required items count. */
static frequent_sets find_frequent(gfp_task *task, mining *job, uint32_t n_forms, bool for_rules) {
    gfp_candidate_pass *pass = job->pass;
    gfp_finish_candidates(task, pass);
    gfp_lists candidates =
        gfp_sets_in_bag(task, pass->candidates, pass->candidates, pass->candidates->weights.size);
    uint32_t *recode, n_required = (uint32_t)pass->required.size;
    gfp_texts names = items_in_order(task, pass, &candidates, n_required, &recode);
    for (uint64_t at = 0; at < candidates.offsets[candidates.size]; at++)
        ((uint32_t *)candidates.items)[at] = recode[candidates.items[at]];
    frequent_sets found = {
        gfp_result_for(task, &(gfp_items){.names = names, .schema = pass->coding}, job->rows.total),
        .required = {recode, n_required, false}};
    if (!candidates.size) {
        found.item_counts = GFP_NEW(task, task, int64_t, names.size);
        return found;
    }
    found.item_counts = count_candidates(task, job, &found, &candidates, n_forms);

    gfp_list_builder *frequent = gfp_list_builder_new(task, pass->candidates);
    const int64_t **counts = GFP_RAW(task, frequent, const int64_t *, candidates.size);
    int64_t *weights = GFP_ZEROS(task, int64_t, names.size + 1);
    for (size_t set = 0, n = 0; set < candidates.size; set++) {
        const int64_t *own = found.item_counts + names.size + set * n_forms;
        const uint32_t *items = gfp_list_at(&candidates, set);
        uint32_t length = gfp_list_length(&candidates, set);
        if (*own < pass->options.min_count) continue;
        if (length == 1) weights[*items] = for_rules ? found.item_counts[*items] : *own;
        gfp_list_add(task, frequent, items, length);
        counts[n++] = own;
    }
    gfp_lists sets = gfp_lists_of(frequent);
    if (!sets.size) return found;
    gfp_ranking ranking = gfp_rank_items(task, weights, (uint32_t)names.size, 1);
    uint32_t *nodes = GFP_RAW(task, frequent, uint32_t, sets.size);
    gfp_tree *tree = gfp_tree_from_sets(task, &sets, ranking.rank, ranking.size, nodes);
    /* Every subset of a frequent set is one too, unless the passes saw different rows. */
    if (tree->size != sets.size) gfp_fail_changed(task);
    found.counts = GFP_RAW(task, task, const int64_t *, sets.size);
    for (size_t set = 0; set < sets.size; set++) {
        if (nodes[set] == GFP_NONE) gfp_fail_changed(task);
        found.counts[nodes[set]] = counts[set];
    }
    gfp_free(pass->candidates);
    found.sets = gfp_tree_sets(task, task, tree, gfp_tree_lengths(task, tree),
                               gfp_identity(task, tree->size), tree->size, ranking.item);
    found.index = gfp_index_sets(task, &found.sets);
    gfp_free(tree);
    return found;
}

/* The position of a set without one of its items. */
static size_t subset_of(gfp_task *task, const frequent_sets *found, size_t set, uint32_t skip) {
    int64_t position = gfp_index_find(found->index, gfp_list_at(&found->sets, set),
                                      gfp_list_length(&found->sets, set), skip);
    if (position < 0) gfp_fail_changed(task);
    gfp_poll(task, 80);
    return (size_t)position;
}

/* ---- Itemsets ------------------------------------------------------------------------------- */

/* Marks the sets that a neighbour, with one item more or less, shows not to be of the kind. */
static const bool *ruled_out(gfp_task *task, const frequent_sets *found, gfp_kind kind) {
    bool *is_out = GFP_ZEROS(task, bool, found->sets.size + 1);
    for (size_t set = 0; kind != GFP_ALL && set < found->sets.size; set++) {
        const int64_t *counts = found->counts[set];
        for (uint32_t k = 0; k < gfp_list_length(&found->sets, set); k++) {
            size_t subset = subset_of(task, found, set, k);
            if (kind == GFP_MAXIMAL || *found->counts[subset] == *counts)
                is_out[kind == GFP_GENERATORS ? set : subset] = true;
        }
        for (uint32_t form = 1; kind == GFP_GENERATORS && form <= found->required.size; form++)
            is_out[set] |= counts[form] == *counts;
    }
    return is_out;
}

static gfp_result *itemsets_from(gfp_task *task, const frequent_sets *found,
                                 const gfp_itemset_options *options) {
    const bool *is_out = ruled_out(task, found, options->kind);
    size_t size = found->sets.size, n = 0;
    uint32_t *chosen = GFP_PUSH(task, uint32_t, size + 1),
             *lengths = GFP_PUSH(task, uint32_t, size + 1);
    int64_t *counts = GFP_PUSH(task, int64_t, size + 1);
    for (uint32_t set = 0; set < size; set++) {
        uint32_t length = lengths[set] = found->required.size + gfp_list_length(&found->sets, set);
        counts[set] = *found->counts[set];
        if (!is_out[set] && length >= GFP_MAX(options->min_len, 1) &&
            (!options->max_len || length <= options->max_len))
            chosen[n++] = set;
    }
    gfp_order_positions(task, chosen, n, counts, NULL, lengths);
    if (options->top) n = (size_t)GFP_MIN((int64_t)n, options->top);
    gfp_check_limit(task, n);
    gfp_result *result = found->result;
    gfp_list_builder *sets = gfp_list_builder_new(task, result);
    for (size_t k = 0; k < n; k++) {
        push_required(task, sets, found->required, GFP_NONE);
        gfp_list_add(task, sets, gfp_list_at(&found->sets, chosen[k]),
                     gfp_list_length(&found->sets, chosen[k]));
        gfp_poll(task, 50);
    }
    result->sets = gfp_lists_of(sets);
    result->count = gfp_gather_counts(task, result, counts, chosen, n);
    if (!n)
        gfp_note(task, "No itemset meets the options: lower the threshold, or loosen {containing}, "
                       "{min_len}, {max_len} or {kind}.");
    return result;
}

/* How many items a candidate may have, where `max_len` bounds `n_fixed` others too. */
static int64_t room_for(uint32_t max_len, uint32_t n_fixed, bool has_one_more) {
    return max_len ? GFP_MAX((int64_t)max_len - n_fixed, 0) + has_one_more : -1;
}

gfp_result *gfp_itemsets_over(gfp_task *task, const gfp_partitions *partitions,
                              const gfp_itemset_options *options) {
    if (partitions->whole) return gfp_itemsets_asked(task, partitions->whole, options);
    gfp_least_count_or_one(task, &options->threshold, 1, -1);
    gfp_check_sizes(task, options->top, options->min_len, options->max_len);
    mining job = begin(task, partitions);
    uint32_t n_required = require(task, job.required, options->containing);
    bool needs_supersets = options->kind == GFP_CLOSED || options->kind == GFP_MAXIMAL;
    gfp_candidate_options wanted = {.max_len =
                                        room_for(options->max_len, n_required, needs_supersets),
                                    .levelwise = options->levelwise,
                                    .prefers_rows = options->kind != GFP_ALL || options->top};
    if (gather(task, &job, &options->threshold, wanted))
        return with_coding(task, &job,
                           gfp_itemsets_asked(task, kept_rows(task, job.pass), options));
    frequent_sets found =
        find_frequent(task, &job, options->kind == GFP_GENERATORS ? 1 + n_required : 1, false);
    return itemsets_from(task, &found, options);
}

/* ---- Rules ---------------------------------------------------------------------------------- */

/* The consequent is the set's item at `head`, or for GFP_NONE the last required item. */
static void add_rule(gfp_task *task, const frequent_sets *found, size_t set, uint32_t head,
                     const gfp_rule_options *options, gfp_rule_list *rules) {
    const uint32_t *items = gfp_list_at(&found->sets, set);
    uint32_t n_items = gfp_list_length(&found->sets, set), last = found->required.size - 1,
             length = last + n_items;
    if (length < GFP_MAX(options->min_len, 1) || (options->max_len && length > options->max_len))
        return;
    bool is_fixed = head == GFP_NONE;
    uint32_t consequent = is_fixed ? found->required.at[last] : items[head];
    gfp_counts counts = {*found->counts[set],
                         is_fixed ? found->counts[set][1]
                                  : *found->counts[subset_of(task, found, set, head)],
                         found->item_counts[consequent], found->result->total};
    if (!gfp_is_strong(counts, options)) return;
    push_required(task, rules->sets, found->required, is_fixed ? last : GFP_NONE);
    for (uint32_t k = 0; k < n_items; k++)
        if (k != head) gfp_list_push(task, rules->sets, items[k]);
    gfp_rule_list_end(task, rules, consequent, counts.both, counts.matched);
}

gfp_result *gfp_associations_over(gfp_task *task, const gfp_partitions *partitions,
                                  const gfp_rule_options *options) {
    if (partitions->whole) return gfp_find_associations(task, partitions->whole, options);
    gfp_check_rule_options(task, options);
    gfp_least_count_or_one(task, &options->threshold, 1, -1);
    uint32_t n_heads = require(task, gfp_dictionary_new(task, task), options->consequent);
    gfp_check_consequent(task, n_heads);
    mining job = begin(task, partitions);
    uint32_t n_given = require(task, job.required, options->antecedent);
    bool is_possible = require(task, job.required, options->consequent) == n_given + n_heads;
    gfp_candidate_options wanted = {
        .max_len = is_possible ? room_for(options->max_len, n_given, !n_heads) : 0,
        .prefers_rows = options->top && options->top != INT64_MAX};
    if (gather(task, &job, &options->threshold, wanted))
        return with_coding(task, &job,
                           gfp_find_associations(task, kept_rows(task, job.pass), options));

    frequent_sets found = find_frequent(task, &job, 1 + n_heads, true);
    gfp_result *result = found.result;
    result->consequent_names = result->names;
    result->consequent_count =
        gfp_copy(task, result, found.item_counts, result->names.size, sizeof(int64_t));
    /* With `top`, the limit is for the best rules, and not for those that they are chosen from. */
    int64_t max_results = task->run->max_results;
    if (options->top && options->top <= max_results)
        task->run->max_results = gfp_search_limit(task);
    gfp_rule_list *rules = gfp_rule_list_new(task);
    for (size_t set = 0; is_possible && set < found.sets.size; set++) {
        if (n_heads) add_rule(task, &found, set, GFP_NONE, options, rules);
        for (uint32_t head = 0; !n_heads && head < gfp_list_length(&found.sets, set); head++)
            add_rule(task, &found, set, head, options, rules);
    }
    task->run->max_results = max_results;
    gfp_rule_list_order(task, rules, result);
    if (options->top) gfp_keep_best(task, result, options->top, options->by);
    if (!result->sets.size)
        gfp_note(task, "No rule meets the options: lower the threshold or {min_confidence}, or "
                       "loosen another filter.");
    return result;
}
