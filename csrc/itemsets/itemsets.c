#include "itemsets/itemsets.h"

#include "fpgrowth/frequent.h"
#include "itemsets/condensed.h"
#include "itemsets/generators.h"
#include "itemsets/levels.h"
#include "itemsets/order.h"
#include "itemsets/threshold.h"

/* Its targets are the itemsets wanted. `max_len` is negative for no bound, and may be 0. */
static gfp_tree *mine(gfp_task *task, gfp_search search, const gfp_itemset_options *options,
                      int64_t max_len) {
    gfp_kind kind = options->kind;
    bool bounded = max_len >= 0 && max_len < search.max_len;
    bool is_condensed = kind == GFP_CLOSED || kind == GFP_MAXIMAL;
    if (is_condensed && !bounded && !options->levelwise) {
        int64_t limit = options->min_len <= 1 ? task->run->max_results : gfp_search_limit(task);
        gfp_tree *tree = gfp_mine_condensed(task, &search, kind, limit);
        tree->count[0] = gfp_rows_weight(search.rows);
        tree->target[0] = search.ranking.size == 0 ||
                          (kind == GFP_CLOSED && search.ranking.count[0] < tree->count[0]);
        return tree;
    }
    /* An itemset is closed or maximal by what its supersets with one item more are. */
    if (bounded) search.max_len = (uint32_t)max_len + is_condensed;
    if (search.max_len == 0) search.ranking.size = 0, search.max_len = 1;
    if (kind == GFP_GENERATORS) return gfp_mine_generators(task, &search, options->levelwise);
    int64_t limit =
        kind == GFP_ALL && options->min_len <= 1 ? task->run->max_results : gfp_search_limit(task);
    gfp_tree *tree = options->levelwise ? gfp_mine_tree_by_levels(task, &search, limit)
                                        : gfp_mine_tree(task, &search, limit);
    tree->target = NULL;
    if (is_condensed) gfp_condense(task, tree, search.ranking.size, search.max_len - bounded, kind);
    return tree;
}

static gfp_lists with_required(gfp_task *task, void *owner, const gfp_lists *sets,
                               gfp_required base) {
    gfp_list_builder *longer = gfp_list_builder_new(task, owner);
    for (size_t set = 0; set < sets->size; set++) {
        GFP_EXTEND(task, longer, longer->items, base.at, base.size);
        gfp_list_add(task, longer, gfp_list_at(sets, set), gfp_list_length(sets, set));
        gfp_poll(task, 30);
    }
    return gfp_lists_of(longer);
}

gfp_result *gfp_itemsets_among(gfp_task *task, const gfp_items *items, int64_t total,
                               int64_t min_count, const gfp_itemset_options *options) {
    gfp_result *result = gfp_result_for(task, items, total);
    result->count = GFP_NEW(task, result, int64_t, 0);
    gfp_required base = gfp_required_items(task, items, options->containing);
    gfp_rows rows = gfp_rows_with(task, items->matrix, base);
    if (base.is_unknown || gfp_rows_weight(rows) < min_count ||
        (options->max_len && base.size > options->max_len))
        return result;

    gfp_search search = gfp_search_of(task, rows, min_count, 0, base.at, base.size);
    /* The other kinds, and the levels, depend on the counts of shorter itemsets. */
    if (options->min_len > 1 && options->kind == GFP_ALL && !options->levelwise)
        search = gfp_search_within(task, &search, gfp_rows_of_length(task, rows, options->min_len),
                                   GFP_NONE);
    gfp_tree *tree = mine(task, search, options,
                          options->max_len ? (int64_t)(options->max_len - base.size) : -1);
    if (options->kind == GFP_GENERATORS && base.size)
        gfp_keep_generators_with(task, tree, &search, base);
    gfp_phase(task, "ordering", 0);
    uint32_t *lengths = gfp_tree_lengths(task, tree), *nodes = GFP_PUSH(task, uint32_t, tree->size);
    size_t n = 0;
    for (uint32_t node = base.size ? 0 : 1; node < tree->size; node++)
        if ((!tree->target || tree->target[node]) && lengths[node] + base.size >= options->min_len)
            nodes[n++] = node;
    gfp_check_limit(task, n);
    gfp_order_positions(task, nodes, n, tree->count, NULL, lengths);
    if (options->top) n = (size_t)GFP_MIN((int64_t)n, options->top);
    result->count = gfp_gather_counts(task, result, tree->count, nodes, n);
    result->sets = gfp_tree_sets(task, base.size ? (void *)tree : result, tree, lengths, nodes, n,
                                 search.ranking.item);
    if (base.size) result->sets = with_required(task, result, &result->sets, base);
    return result;
}

gfp_result *gfp_find_itemsets(gfp_task *task, const gfp_data *data,
                              const gfp_itemset_options *options) {
    int64_t min_count = gfp_least_count(task, &options->threshold, data->total, -1);
    return gfp_itemsets_among(task, gfp_items_of(task, data, GFP_NONE, true), data->total,
                              min_count, options);
}

void gfp_check_streamed(gfp_task *task, const gfp_itemset_options *options) {
    if (options->top || options->min_len > 1)
        gfp_fail(task, GFP_BAD_ARGUMENT,
                 "{top} and {min_len} are not offered for itemsets that are handed over as they "
                 "are found: use gfp_frequent_itemsets.");
}

/* ---- One at a time -------------------------------------------------------------------------- */

typedef struct {
    const gfp_search *search;
    gfp_visitor visit;
    void *user;
    uint32_t *path, depth;
    GFP_VECTOR(uint32_t) perfect;
    uint32_t *n_perfect; /* per depth */
} stream;

/* Visits the path with each choice of the perfect extensions from `next` on. */
static void visit_choices(gfp_task *task, stream *out, uint32_t length, size_t next,
                          int64_t count) {
    if (!out->visit(out->user, out->path, length, count)) gfp_fail_callback(task);
    gfp_poll(task, 50);
    for (; length < out->search->max_len && next < out->perfect.size; next++) {
        out->path[length] = out->perfect.at[next];
        visit_choices(task, out, length + 1, next + 1, count);
    }
}

static bool stream_enter(gfp_task *task, void *state, const gfp_find *find) {
    stream *out = state;
    const uint32_t *item_of = out->search->ranking.item;
    out->n_perfect[out->depth] = (uint32_t)out->perfect.size;
    out->path[out->depth++] = item_of[find->item];
    for (uint32_t k = find->n_perfect; k-- > 0;)
        GFP_APPEND(task, out, out->perfect, item_of[find->perfect[k]]);
    visit_choices(task, out, out->depth, 0, find->count);
    return true;
}

static void stream_leave(gfp_task *task, void *state) {
    stream *out = state;
    (void)task;
    out->perfect.size = out->n_perfect[--out->depth];
}

static void require_baskets(gfp_task *task, const gfp_data *data) {
    if (!data->matrix)
        gfp_fail(task, GFP_BAD_ARGUMENT,
                 "This call takes baskets: make them from a table with gfp_data_rows.");
}

void gfp_stream_itemsets(gfp_task *task, const gfp_data *data, const gfp_itemset_options *options,
                         gfp_visitor visit, void *user) {
    require_baskets(task, data);
    gfp_check_streamed(task, options);
    if (options->kind != GFP_ALL || options->containing || options->levelwise) {
        task->run->max_results = INT32_MAX;
        const gfp_result *result = gfp_find_itemsets(task, data, options);
        for (size_t set = 0; set < result->sets.size; set++) {
            if (!visit(user, gfp_list_at(&result->sets, set), gfp_list_length(&result->sets, set),
                       result->count[set]))
                gfp_fail_callback(task);
            gfp_poll(task, 50);
        }
        return;
    }
    gfp_search search = gfp_search_of(task, (gfp_rows){data->matrix, NULL},
                                      gfp_least_count(task, &options->threshold, data->total, -1),
                                      options->max_len, NULL, 0);
    stream *out = GFP_NEW(task, task, stream, 1);
    *out = (stream){.search = &search,
                    .visit = visit,
                    .user = user,
                    .path = GFP_NEW(task, out, uint32_t, search.max_len),
                    .n_perfect = GFP_NEW(task, out, uint32_t, search.max_len)};
    gfp_grow_itemsets(task, &search,
                      &(gfp_reporter){.enter = stream_enter, .leave = stream_leave, .shared = out});
}

/* ---- A level at a time ---------------------------------------------------------------------- */

typedef struct {
    const uint32_t *item_of;
    gfp_set_filter filter;
    void *user;
} outside_filter;

static void ask_outside(gfp_task *task, void *user, gfp_level *level) {
    const outside_filter *outside = user;
    size_t volume = level->sets.size * level->length;
    uint32_t *items = GFP_RAW(task, task, uint32_t, volume);
    for (size_t k = 0; k < volume; k++) items[k] = outside->item_of[level->sets.items[k]];
    if (!outside->filter(outside->user, &(gfp_lists){level->sets.size, level->sets.offsets, items},
                         level->counts, level->keep))
        gfp_fail_callback(task);
    gfp_free(items);
}

void gfp_filter_levels(gfp_task *task, const gfp_data *data, int64_t min_count, uint32_t max_len,
                       gfp_set_filter filter, void *user) {
    require_baskets(task, data);
    gfp_search search = gfp_search_of(task, (gfp_rows){data->matrix, NULL}, GFP_MAX(min_count, 1),
                                      max_len, NULL, 0);
    gfp_search_by_levels(task, &search, ask_outside,
                         &(outside_filter){search.ranking.item, filter, user});
}
