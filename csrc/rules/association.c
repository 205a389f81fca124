#include "rules/association.h"

#include "fpgrowth/frequent.h"
#include "itemsets/index.h"
#include "itemsets/order.h"
#include "itemsets/threshold.h"
#include "rules/class_rules.h"
#include "table/hints.h"

gfp_result *gfp_find_associations(gfp_task *task, const gfp_data *data,
                                  const gfp_rule_options *options) {
    gfp_check_rule_options(task, options);
    int64_t min_count = gfp_least_count(task, &options->threshold, data->total, -1);
    gfp_hint_at_layout(task, data);
    const gfp_items *items = gfp_items_of(task, data, GFP_NONE, true);
    gfp_search search = gfp_search_of(task, (gfp_rows){items->matrix, NULL}, min_count,
                                      options->max_len ? options->max_len + 1 : 0, NULL, 0);
    gfp_tree *tree = gfp_mine_tree(task, &search, gfp_search_limit(task));
    gfp_lists sets = gfp_tree_sets(task, tree, tree, gfp_tree_lengths(task, tree),
                                   gfp_identity(task, tree->size), tree->size, search.ranking.item);
    const gfp_index *index = gfp_give(gfp_index_sets(task, &sets), tree);

    gfp_rule_list *rules = gfp_rule_list_new(task);
    gfp_phase(task, "forming rules", tree->size);
    for (uint32_t node = 1; node < tree->size; node++) {
        const uint32_t *set = gfp_list_at(&sets, node), length = gfp_list_length(&sets, node);
        for (uint32_t head = 0; length > 1 && head < length; head++) {
            int64_t matched = tree->count[gfp_index_find(index, set, length, head)];
            if ((double)tree->count[node] / (double)matched < options->min_confidence) continue;
            for (uint32_t k = 0; k < length; k++)
                if (k != head) gfp_list_push(task, rules->sets, set[k]);
            gfp_rule_list_end(task, rules, set[head], tree->count[node], matched);
        }
        gfp_advance(task, 1);
        gfp_poll(task, 80 * (size_t)length);
    }
    gfp_free(tree);

    gfp_result *result = gfp_result_for(task, items, data->total);
    result->consequent_names = result->names;
    result->consequent_names.size = items->matrix->n_items;
    result->consequent_count =
        gfp_copy(task, result, items->matrix->support, items->matrix->n_items, sizeof(int64_t));
    gfp_rule_list_order(task, rules, result);
    return result;
}
