#include "rules/top_itemsets.h"

#include "itemsets/itemsets.h"
#include "itemsets/threshold.h"
#include "rules/proposals.h"
#include "table/hints.h"

typedef struct {
    const gfp_items *items;
    const gfp_itemset_options *options;
    gfp_required required;
    int64_t min_count, total;
} request;

static gfp_top_goal goal_for(gfp_task *task, const void *user, uint32_t number, int64_t min_count) {
    (void)number;
    const request *ask = user;
    const gfp_itemset_options *options = ask->options;
    gfp_rows rows = gfp_rows_with(task, ask->items->matrix, ask->required);
    return (gfp_top_goal){
        .form = GFP_TOP_ITEMSETS,
        .search = gfp_search_of(task, rows, min_count, 0, ask->required.at, ask->required.size),
        .required = ask->required,
        .options = {.min_len = options->min_len, .max_len = options->max_len},
        .total = ask->total,
        .kind = options->kind == GFP_MAXIMAL ? GFP_CLOSED : options->kind};
}

/* The threshold decides what is maximal, so for those it cannot rise. */
static gfp_result *mine(gfp_task *task, const void *user) {
    const request *ask = user;
    int64_t top = ask->options->top;
    if (!top || top > task->run->max_results || ask->options->kind == GFP_MAXIMAL) {
        if (top && top <= task->run->max_results) task->run->max_results = gfp_search_limit(task);
        return gfp_itemsets_among(task, ask->items, ask->total, ask->min_count, ask->options);
    }
    gfp_top_list *list = gfp_top_list_new(task, top, GFP_SUPPORT);
    gfp_top_goal goal = goal_for(task, ask, 0, ask->min_count);
    if (!ask->required.is_unknown) gfp_search_top(task, &goal, list);
    gfp_result *result = gfp_result_for(task, ask->items, ask->total);
    gfp_top_finish(task, list, ask->required, false, result);
    return result;
}

gfp_result *gfp_itemsets_asked(gfp_task *task, const gfp_data *data,
                               const gfp_itemset_options *options) {
    int64_t min_count = gfp_least_count_or_one(task, &options->threshold, data->total, -1);
    gfp_check_sizes(task, options->top, options->min_len, options->max_len);
    gfp_hint_at_layout(task, data);
    const gfp_items *items = gfp_items_of(task, data, GFP_NONE, true);
    request ask = {items, options, gfp_required_items(task, items, options->containing), min_count,
                   data->total};
    gfp_question question = {.form = GFP_TOP_ITEMSETS,
                             .mine = mine,
                             .goal = goal_for,
                             .n_goals = !ask.required.is_unknown,
                             .user = &ask,
                             .items = items,
                             .min_count = min_count,
                             .top = options->top,
                             .lacks_threshold =
                                 !gfp_has_threshold(&options->threshold) && !options->top,
                             .is_rough = options->kind == GFP_MAXIMAL,
                             .unknown = ask.required.is_unknown ? "containing" : NULL};
    return options->proposes || question.lacks_threshold ? gfp_answer(task, &question)
                                                         : mine(task, &ask);
}
