/* GFP-growth: the guided walk over the target tree, which the paper calls the TIS-tree. */
#include "count/column_walk.h"
#include "count/conditional.h"
#include "count/walk.h"

/* GFP-growth(TIS-tree, FP-tree), as the paper lists it. `node` is the root of this TIS-tree, and
 * entry[k] is the header entry of its k-th item; with no `entry`, an item is its own. The numbers
 * are the optimisations of the paper's section 3.1. */
static void gfp_growth(gfp_walker *walk, uint32_t node, uint32_t depth, const gfp_fptree *fp_tree,
                       const uint32_t *entry) {
    /* for each item a_i in TIS-tree (1) */
    for (uint32_t a_i = first_child(walk, node, depth), end = end_of(walk, node); a_i < end;
         a_i = walk->tree.end[a_i]) {
        gfp_paths base = gfp_fptree_base(fp_tree, entry ? *entry++ : walk->tree.item[a_i]);
        gfp_poll(walk->task, 10 + base.size);

        /* if a_i in FP-tree (2) */
        if (base.size == 0 && uses(walk, GFP_HEADER_CHECK)) continue;

        /* if TIS-tree(a_i).target (6), then TIS-tree(a_i).g-count = a_i.count in FP-tree (5) */
        if (needs_count(walk, a_i) && !record(walk, a_i, gfp_paths_weight(&base))) continue;

        /* if TIS-tree(a_i) has children (3) */
        if (end_of(walk, a_i) == a_i + 1 && uses(walk, GFP_NO_TREE_FOR_LEAVES)) continue;

        /* construct a_i's conditional FP-tree c-Tree (4) */
        gfp_mark mark = gfp_arena_mark(walk->task);
        gfp_conditional c_tree = gfp_conditional_tree(walk, a_i, depth + 1, &base);

        /* if c-Tree is not empty, then call GFP-growth(TIS-tree(a_i), c-Tree) */
        if (c_tree.entry) gfp_growth(walk, a_i, depth + 1, &c_tree.fptree, c_tree.entry);
        gfp_arena_rewind(walk->task, mark);
    }
}

gfp_walker *gfp_walker_of(gfp_task *task, const gfp_guide *guide, const gfp_block *block) {
    if (task->local) return task->local;
    gfp_walker *walk = task->local = GFP_NEW(task, task, gfp_walker, 1);
    *walk = (gfp_walker){.guide = *guide, .block = block, .task = task};
    walk->slot = GFP_NEW(task, walk, uint32_t, guide->n_ranks);
    walk->item_counts = GFP_NEW(task, walk, uint64_t, guide->n_ranks);
    walk->column = GFP_NEW(task, walk, const uint64_t *, guide->n_ranks);
    walk->row_words = GFP_NEW(task, walk, const uint64_t *, guide->n_ranks / 64 + 1);
    if (block->columns.at)
        memcpy(walk->column, block->columns.at, guide->n_ranks * sizeof *walk->column);
    return walk;
}

void gfp_walk(gfp_walker *walk, const gfp_tree *tree, uint32_t first, uint32_t last,
              int64_t *counts) {
    gfp_mark mark = gfp_arena_mark(walk->task);
    walk->tree = *tree, walk->first = first, walk->last = last, walk->counts = counts;
    walk->ancestors = GFP_PUSH(walk->task, uint32_t, (size_t)tree->height + 2);
    walk->levels = GFP_PUSH(walk->task, uint64_t,
                            (GFP_MIN(tree->height, GFP_MAX_FLAT_NODES) + 1) * GFP_SHORT_WORDS);
    uint32_t depth = 0;
    for (uint32_t node = first; node; node = tree->parent[node]) depth++;
    for (uint32_t node = first; node; node = tree->parent[node]) walk->ancestors[depth--] = node;
    if (walk->block->columns.at)
        gfp_walk_columns(walk, 0, 0, &walk->block->columns, walk->block->columns.all);
    else
        gfp_growth(walk, 0, 0, &walk->block->fptree, NULL);
    gfp_arena_rewind(walk->task, mark);
}
