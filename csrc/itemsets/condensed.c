#include "itemsets/condensed.h"

#include "itemsets/index.h"
#include "itemsets/listing.h"
#include "itemsets/maximal.h"
#include "rows/tree_building.h"

gfp_tree *gfp_mine_condensed(gfp_task *task, const gfp_search *search, gfp_kind kind,
                             int64_t limit) {
    gfp_result *found = kind == GFP_CLOSED ? gfp_list_finds(task, search, kind, limit)
                                           : gfp_list_maximal(task, search);
    uint32_t *nodes = GFP_RAW(task, found, uint32_t, found->sets.size);
    gfp_tree *tree = gfp_tree_from_sets(task, &found->sets, NULL, search->ranking.size, nodes);
    for (size_t set = 0; set < found->sets.size; set++) tree->count[nodes[set]] = found->count[set];
    gfp_free(found);
    return tree;
}

void gfp_condense(gfp_task *task, gfp_tree *tree, uint32_t n_ranks, uint32_t max_len,
                  gfp_kind kind) {
    gfp_mark mark = gfp_arena_mark(task);
    void *scratch = gfp_alloc(task, task, 0, 0, false);
    const uint32_t *lengths = gfp_tree_lengths(task, tree);
    gfp_lists sets = gfp_tree_sets(task, scratch, tree, lengths, gfp_identity(task, tree->size),
                                   tree->size, gfp_identity(task, n_ranks));
    const gfp_index *index = gfp_give(gfp_index_sets(task, &sets), scratch);
    tree->target = GFP_RAW(task, tree, bool, tree->size);
    for (uint32_t node = 0; node < tree->size; node++)
        tree->target[node] = lengths[node] <= max_len;
    for (uint32_t node = 1; node < tree->size; node++) {
        for (uint32_t skipped = 0; skipped < lengths[node]; skipped++) {
            int64_t subset =
                gfp_index_find(index, gfp_list_at(&sets, node), lengths[node], skipped);
            if (kind == GFP_MAXIMAL || tree->count[subset] == tree->count[node])
                tree->target[subset] = false;
        }
        gfp_poll(task, 80 * (size_t)lengths[node]);
    }
    gfp_free(scratch);
    gfp_arena_rewind(task, mark);
}
