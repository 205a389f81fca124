#include "count/conditional.h"

#include "count/column_walk.h"

/* Every conditional tree is a copy, so very long targets are finished on bit columns. */
#define MAX_TREE_DEPTH 32

static gfp_paths narrow_to_leaves(gfp_walker *walk, uint32_t node, const gfp_paths *base) {
    const uint32_t *leaves = walk->tree.item + node + 1, n_leaves = n_below(walk, node);
    gfp_slots_set(walk->slot, leaves, n_leaves);
    gfp_paths narrow = gfp_paths_narrow(base, walk->slot);
    gfp_slots_clear(walk->slot, leaves, n_leaves);
    return narrow;
}

/* The header table of a conditional tree is all that leaves need of it. */
static void count_leaves(gfp_walker *walk, uint32_t node, const gfp_paths *base) {
    gfp_paths narrow = base->masks ? narrow_to_leaves(walk, node, base) : *base;
    base = &narrow;
    uint32_t bound = walk->tree.item[node], n_met = 0;
    uint32_t *met =
        bound <= 4 * base->volume ? NULL : GFP_PUSH(walk->task, uint32_t, base->volume + 1);
    if (met)
        n_met = gfp_paths_count_sparse(base, walk->item_counts, met);
    else
        gfp_paths_count_items(base, walk->item_counts);
    for (uint32_t child = node + 1; child < end_of(walk, node); child++)
        record(walk, child, (int64_t)walk->item_counts[walk->tree.item[child]]);
    for (uint32_t k = 0; k < n_met; k++) walk->item_counts[met[k]] = 0;
    if (!met) memset(walk->item_counts, 0, bound * sizeof *walk->item_counts);
    gfp_poll(walk->task, base->volume);
}

static bool has_only_leaves(const gfp_walker *walk, uint32_t node) {
    if (node < walk->first || !uses(walk, GFP_NO_TREE_FOR_LEAVES) ||
        !uses(walk, GFP_PROJECT_TARGET_ITEMS))
        return false;
    for (uint32_t child = node + 1; child < end_of(walk, node); child++)
        if (walk->tree.parent[child] != node) return false;
    return true;
}

/* What a conditional tree holds without (4): every item of its base. */
static item_set with_items_of(gfp_walker *walk, item_set wanted, const gfp_paths *base) {
    item_set items = {GFP_PUSH(walk->task, uint32_t, wanted.size + base->volume + 1), wanted.size};
    memcpy(items.at, wanted.at, wanted.size * sizeof *items.at);
    uint32_t *met = items.at + wanted.size,
             n_met = gfp_paths_count_sparse(base, walk->item_counts, met);
    for (uint32_t k = 0; k < n_met; k++) {
        walk->item_counts[met[k]] = 0;
        if (!walk->slot[met[k]]) items.at[items.size++] = met[k];
    }
    return items;
}

/* In nanoseconds, estimated from the steps that each form takes. Columns cost 2 to set a bit, 0.5
 * to clear a word, and per node 6 for the call and one count. A tree costs 8 per item to copy and
 * link, 1 per item of each prefix that is tallied later, 20 per header entry and 40 per node
 * visited. The `engines` benchmark checks that these choose well. */
static bool prefers_columns(const gfp_walker *walk, const gfp_paths *paths, uint32_t n_items,
                            uint32_t n_nodes, uint32_t depth) {
    if (depth >= MAX_TREE_DEPTH) return true;
    if (walk->guide.engine == GFP_FPTREE) return false;
    double words = (double)gfp_columns_words(paths), volume = (double)paths->volume;
    if (words * n_items * 8 > GFP_MAX_COLUMN_BYTES) return false;
    if (walk->guide.engine == GFP_BITMAP) return true;
    double per_word = paths->weighted ? 1 : 1.5 * walk->guide.kernels.count_per_word;
    double on_columns = 2 * volume + 0.5 * words * n_items + n_nodes * (6 + words * per_word);
    double on_tree =
        volume * (8 + volume / (double)(paths->size + 1)) + 20.0 * n_items + 40.0 * n_nodes;
    return on_columns < on_tree;
}

static void count_on_columns(gfp_walker *walk, uint32_t node, uint32_t depth,
                             const gfp_paths *paths, item_set items) {
    gfp_columns columns = gfp_columns_from_paths(walk->task, paths, walk->slot, items.size);
    gfp_slots_clear(walk->slot, items.at, items.size);
    for (uint32_t k = 0; k < items.size; k++) walk->column[items.at[k]] = columns.at[k];
    gfp_walk_columns(walk, node, depth, &columns, columns.all);
}

static gfp_conditional build_tree(gfp_walker *walk, uint32_t node, uint32_t depth,
                                  const gfp_paths *paths, item_set items) {
    gfp_sort_items(walk->task, items.at, items.size);
    gfp_slots_set(walk->slot, items.at, items.size);
    bool merge = walk->guide.engine == GFP_FPTREE || gfp_merging_pays(paths, items.size);
    gfp_fptree fptree = gfp_fptree_build(walk->task, paths, items.size, walk->slot, merge);
    uint32_t *entry = GFP_PUSH(walk->task, uint32_t, items.size + 1), n_children = 0;
    for (uint32_t child = first_child(walk, node, depth); child < end_of(walk, node);
         child = walk->tree.end[child])
        entry[n_children++] = walk->slot[walk->tree.item[child]] - 1;
    gfp_slots_clear(walk->slot, items.at, items.size);
    return (gfp_conditional){fptree, entry};
}

gfp_conditional gfp_conditional_tree(gfp_walker *walk, uint32_t node, uint32_t depth,
                                     const gfp_paths *base) {
    const gfp_conditional empty = {.entry = NULL};
    if (has_only_leaves(walk, node)) return count_leaves(walk, node, base), empty;
    item_set items = items_below(walk, node, depth);
    if (!uses(walk, GFP_PROJECT_TARGET_ITEMS)) items = with_items_of(walk, items, base);
    gfp_slots_set(walk->slot, items.at, items.size);
    gfp_paths paths = gfp_paths_filter(walk->task, base, walk->slot);
    if (paths.size == 0 && uses(walk, GFP_HEADER_CHECK))
        return gfp_slots_clear(walk->slot, items.at, items.size), empty;
    if (prefers_columns(walk, &paths, items.size, n_below(walk, node), depth))
        return count_on_columns(walk, node, depth, &paths, items), empty;
    return build_tree(walk, node, depth, &paths, items);
}
