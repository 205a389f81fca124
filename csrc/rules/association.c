#include "rules/association.h"

#include "count/blocks.h"
#include "fpgrowth/frequent.h"
#include "itemsets/index.h"
#include "itemsets/order.h"
#include "itemsets/threshold.h"
#include "rules/proposals.h"
#include "rules/rule_options.h"
#include "table/hints.h"

typedef struct {
    const gfp_items *items;
    gfp_rule_options options;
    gfp_required antecedent, consequent;
    int64_t min_count, total;
} request;

/* The rows that hold the required antecedent. Items are ranked as they are without that filter, so
 * that it changes no order. */
static gfp_search search_for(gfp_task *task, const request *ask, int64_t min_count) {
    const gfp_matrix *matrix = ask->items->matrix;
    gfp_search search = gfp_search_of(task, (gfp_rows){matrix, NULL}, min_count, 0,
                                      ask->antecedent.at, ask->antecedent.size);
    search.rows = gfp_rows_with(task, matrix, ask->antecedent);
    return search;
}

/* Whether any rule can have the required sides, with that count. */
static bool is_possible(const request *ask, int64_t min_count) {
    if (ask->antecedent.is_unknown || ask->consequent.is_unknown ||
        (ask->options.max_len && ask->antecedent.size > ask->options.max_len))
        return false;
    for (uint32_t k = 0; ask->consequent.size && k < ask->antecedent.size; k++)
        if (ask->antecedent.at[k] == ask->consequent.at[0]) return false;
    return !ask->consequent.size || ask->items->matrix->support[ask->consequent.at[0]] >= min_count;
}

/* ---- All the rules -------------------------------------------------------------------------- */

/* The frequent itemsets that can be added to the required items and `n_heads` more. */
static gfp_tree *mine_additions(gfp_task *task, const request *ask, gfp_search *search,
                                uint32_t n_heads) {
    uint32_t room = ask->options.max_len - ask->antecedent.size + n_heads;
    if (ask->options.max_len) search->max_len = GFP_MIN(search->max_len, room);
    if (search->max_len == 0) search->ranking.size = 0, search->max_len = 1;
    return gfp_mine_tree(task, search, gfp_search_limit(task));
}

static gfp_lists sets_of(gfp_task *task, gfp_tree *tree, const gfp_ranking *ranking) {
    return gfp_tree_sets(task, tree, tree, gfp_tree_lengths(task, tree),
                         gfp_identity(task, tree->size), tree->size, ranking->item);
}

static bool is_long_enough(const request *ask, uint32_t n_added) {
    return ask->antecedent.size + n_added >= GFP_MAX(ask->options.min_len, 1);
}

/* Each item of each itemset is a head, and the rest of the itemset is in the same tree. */
static void add_all_heads(gfp_task *task, const request *ask, gfp_search search,
                          gfp_rule_list *rules) {
    gfp_rows rows = gfp_rows_of_length(task, search.rows, ask->options.min_len);
    if (rows.mask) search = gfp_search_within(task, &search, rows, GFP_NONE);
    gfp_tree *tree = mine_additions(task, ask, &search, 1);
    gfp_lists sets = sets_of(task, tree, &search.ranking);
    const gfp_index *index = gfp_give(gfp_index_sets(task, &sets), tree);
    gfp_phase(task, "forming rules", tree->size);
    for (uint32_t node = 1; node < tree->size; node++) {
        const uint32_t *set = gfp_list_at(&sets, node), length = gfp_list_length(&sets, node),
                       n_heads = is_long_enough(ask, length - 1) ? length : 0;
        for (uint32_t head = 0; head < n_heads; head++) {
            gfp_counts counts = {tree->count[node], tree->count[node],
                                 ask->items->matrix->support[set[head]], ask->total};
            /* A head that is too common for min_lift needs no look-up. */
            if (ask->options.min_lift != 0 && !gfp_is_strong(counts, &ask->options)) continue;
            counts.matched = tree->count[gfp_index_find(index, set, length, head)];
            if (!gfp_is_strong(counts, &ask->options)) continue;
            for (uint32_t k = 0; k < ask->antecedent.size; k++)
                gfp_list_push(task, rules->sets, ask->antecedent.at[k]);
            for (uint32_t k = 0; k < length; k++)
                if (k != head) gfp_list_push(task, rules->sets, set[k]);
            gfp_rule_list_end(task, rules, set[head], counts.both, counts.matched);
        }
        gfp_advance(task, 1);
        gfp_poll(task, 80 * (size_t)length);
    }
    gfp_free(tree);
}

/* As in Minority-Report, only the rows with the head are mined, and a guided walk counts the
 * antecedents in all. */
static void add_one_head(gfp_task *task, const request *ask, gfp_search all, uint32_t head,
                         gfp_rule_list *rules) {
    gfp_rows rows = {all.rows.matrix, gfp_rows_holding(task, all.rows, &head, 1)};
    if (gfp_rows_weight(rows) < all.min_count) return;
    gfp_search search =
        gfp_search_within(task, &all, gfp_rows_of_length(task, rows, ask->options.min_len), head);
    gfp_tree *tree = mine_additions(task, ask, &search, 0);
    int64_t *matched = GFP_NEW(task, tree, int64_t, tree->size);
    gfp_count_tree(task, all.rows, &search.ranking, tree, 0, matched);
    matched[0] = gfp_rows_weight(all.rows);
    gfp_lists sets = sets_of(task, tree, &search.ranking);
    for (uint32_t node = 0; node < tree->size; node++) {
        gfp_counts counts = {tree->count[node], matched[node], rows.matrix->support[head],
                             ask->total};
        uint32_t length = gfp_list_length(&sets, node);
        gfp_poll(task, 10);
        if (!is_long_enough(ask, length) || !gfp_is_strong(counts, &ask->options)) continue;
        GFP_EXTEND(task, rules->sets, rules->sets->items, ask->antecedent.at, ask->antecedent.size);
        GFP_EXTEND(task, rules->sets, rules->sets->items, gfp_list_at(&sets, node), length);
        gfp_rule_list_end(task, rules, head, counts.both, counts.matched);
    }
    gfp_free(tree);
}

static void find_all(gfp_task *task, const request *ask, gfp_result *result) {
    gfp_search search = search_for(task, ask, ask->min_count);
    gfp_rule_list *rules = gfp_rule_list_new(task);
    if (is_possible(ask, ask->min_count)) {
        if (ask->consequent.size)
            add_one_head(task, ask, search, ask->consequent.at[0], rules);
        else
            add_all_heads(task, ask, search, rules);
    }
    gfp_rule_list_order(task, rules, result);
}

/* ---- The best rules ------------------------------------------------------------------------- */

static gfp_top_goal goal_for(gfp_task *task, const void *user, uint32_t number, int64_t min_count) {
    (void)number;
    const request *ask = user;
    gfp_search search = search_for(task, ask, min_count);
    uint32_t head = ask->consequent.size ? search.ranking.rank[ask->consequent.at[0]] : GFP_NONE;
    return (gfp_top_goal){.form = GFP_TOP_ORDINARY_RULES,
                          .search = search,
                          .required = ask->antecedent,
                          .options = ask->options,
                          .total = ask->total,
                          .consequent = head};
}

static gfp_result *mine(gfp_task *task, const void *user) {
    const request *ask = user;
    const gfp_matrix *matrix = ask->items->matrix;
    int64_t top = ask->options.top;
    gfp_result *result = gfp_result_for(task, ask->items, ask->total);
    result->consequent_names = result->names;
    result->consequent_names.size = matrix->n_items;
    result->consequent_count =
        gfp_copy(task, result, matrix->support, matrix->n_items, sizeof(int64_t));
    if (top && top <= task->run->max_results) {
        gfp_top_list *list = gfp_top_list_new(task, top, ask->options.by);
        gfp_top_goal goal = goal_for(task, ask, 0, ask->min_count);
        if (is_possible(ask, ask->min_count)) gfp_search_top(task, &goal, list);
        gfp_top_finish(task, list, ask->antecedent, true, result);
    } else {
        find_all(task, ask, result);
        if (top) gfp_keep_best(task, result, top, ask->options.by);
    }
    return result;
}

gfp_result *gfp_find_associations(gfp_task *task, const gfp_data *data,
                                  const gfp_rule_options *options) {
    gfp_check_rule_options(task, options);
    int64_t min_count = gfp_least_count_or_one(task, &options->threshold, data->total, -1);
    gfp_hint_at_layout(task, data);
    const gfp_items *items = gfp_items_of(task, data, GFP_NONE, true);
    request ask = {items,
                   *options,
                   gfp_required_items(task, items, options->antecedent),
                   gfp_required_items(task, items, options->consequent),
                   min_count,
                   data->total};
    ask.options.optimal = false;
    gfp_check_consequent(task, ask.consequent.size);
    return gfp_answer(task, &(gfp_question){.form = GFP_TOP_ORDINARY_RULES,
                                            .mine = mine,
                                            .goal = goal_for,
                                            .n_goals = is_possible(&ask, 1),
                                            .user = &ask,
                                            .items = items,
                                            .min_count = min_count,
                                            .top = options->top,
                                            .lacks_threshold = gfp_lacks_threshold(options),
                                            .unknown = ask.antecedent.is_unknown   ? "antecedent"
                                                       : ask.consequent.is_unknown ? "consequent"
                                                                                   : NULL});
}
