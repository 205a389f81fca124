#include "itemsets/generators.h"

#include "count/sets.h"
#include "itemsets/index.h"
#include "itemsets/levels.h"
#include "itemsets/listing.h"
#include "rows/tree_building.h"

/* ---- Depth first ---------------------------------------------------------------------------- */

/* FP-growth never extends an itemset by an item that is in all of its rows, which cuts off most of
 * what is not a generator. The other subsets are found later, so they are checked afterwards. */

/* The sets are in the order of the search, so set k is node k + 1. */
static gfp_tree *tree_of(gfp_task *task, const gfp_result *found, uint32_t max_len) {
    gfp_tree *tree = gfp_tree_new(task, found->sets.size + 1);
    uint32_t *last_at_depth = GFP_ZEROS(task, uint32_t, (size_t)max_len + 1);
    for (uint32_t node = 1; node < tree->size; node++) {
        uint32_t depth = gfp_list_length(&found->sets, node - 1);
        last_at_depth[depth] = node;
        tree->item[node] = gfp_list_at(&found->sets, node - 1)[depth - 1];
        tree->count[node] = found->count[node - 1];
        tree->parent[node] = last_at_depth[depth - 1];
        tree->end[node] = node + 1;
        tree->height = GFP_MAX(tree->height, depth);
        gfp_poll(task, 10);
    }
    for (uint32_t node = tree->size - 1; node > 0; node--)
        tree->end[tree->parent[node]] = GFP_MAX(tree->end[tree->parent[node]], tree->end[node]);
    return tree;
}

/* Every generator is a candidate, so a subset that is missing is not a generator. The subset
 * without the last item is the parent, which the search has compared. */
static bool is_rarer_than_subsets(const gfp_result *found, const gfp_index *index, size_t set) {
    const uint32_t *items = gfp_list_at(&found->sets, set);
    uint32_t length = gfp_list_length(&found->sets, set);
    for (uint32_t skip = 0; skip + 1 < length; skip++) {
        int64_t subset = gfp_index_find(index, items, length, skip);
        if (subset < 0 || found->count[subset] == found->count[set]) return false;
    }
    return true;
}

static gfp_tree *mine_depth_first(gfp_task *task, const gfp_search *search) {
    gfp_result *found = gfp_list_finds(task, search, GFP_GENERATORS, gfp_search_limit(task));
    const gfp_index *index = gfp_give(gfp_index_sets(task, &found->sets), found);
    gfp_tree *tree = tree_of(task, found, search->max_len);
    tree->count[0] = gfp_rows_weight(search->rows);
    tree->target = GFP_RAW(task, tree, bool, tree->size);
    tree->target[0] = true;
    for (uint32_t node = 1; node < tree->size; node++) {
        tree->target[node] =
            tree->target[tree->parent[node]] && is_rarer_than_subsets(found, index, node - 1);
        gfp_poll(task, 80 * (size_t)gfp_list_length(&found->sets, node - 1));
    }
    gfp_free(found);
    return tree;
}

/* ---- A level at a time ---------------------------------------------------------------------- */

typedef struct {
    gfp_list_builder *sets;
    GFP_VECTOR(int64_t) counts, level_below;
} kept_levels;

static void keep_generators(gfp_task *task, void *user, gfp_level *level) {
    kept_levels *kept = user;
    for (size_t set = 0; set < level->sets.size; set++) {
        const uint32_t *subsets = level->subsets + set * level->length;
        for (uint32_t k = 0; k < level->length; k++)
            if (kept->level_below.at[subsets[k]] == level->counts[set]) level->keep[set] = false;
        gfp_poll(task, 10 * (size_t)level->length);
        if (!level->keep[set]) continue;
        gfp_list_add(task, kept->sets, gfp_list_at(&level->sets, set), level->length);
        GFP_APPEND(task, kept, kept->counts, level->counts[set]);
    }
    if (kept->counts.size > (size_t)gfp_search_limit(task))
        gfp_fail_limit(task, gfp_search_limit(task));
    kept->level_below.size = 0;
    GFP_EXTEND(task, kept, kept->level_below, level->counts, level->sets.size);
}

static gfp_tree *mine_by_levels(gfp_task *task, const gfp_search *search) {
    int64_t total = gfp_rows_weight(search->rows);
    kept_levels *kept = GFP_NEW(task, task, kept_levels, 1);
    kept->sets = gfp_list_builder_new(task, kept);
    GFP_APPEND(task, kept, kept->level_below, total);
    gfp_search_by_levels(task, search, keep_generators, kept);
    gfp_lists sets = gfp_lists_of(kept->sets);
    uint32_t *nodes = GFP_RAW(task, kept, uint32_t, sets.size);
    gfp_tree *tree = gfp_tree_from_sets(task, &sets, NULL, search->ranking.size, nodes);
    for (size_t set = 0; set < sets.size; set++) tree->count[nodes[set]] = kept->counts.at[set];
    tree->count[0] = total;
    tree->target = memset(GFP_RAW(task, tree, bool, tree->size), true, tree->size);
    gfp_free(kept);
    return tree;
}

gfp_tree *gfp_mine_generators(gfp_task *task, const gfp_search *search, bool levelwise) {
    return levelwise ? mine_by_levels(task, search) : mine_depth_first(task, search);
}

/* ---- With required items -------------------------------------------------------------------- */

/* Counts sets of the search's ranks in other rows, which rank the items differently. */
static void count_in(gfp_task *task, gfp_rows rows, const gfp_search *search, const gfp_lists *sets,
                     int64_t *counts) {
    gfp_ranking ranking = gfp_search_of(task, rows, search->min_count, 0, NULL, 0).ranking;
    uint32_t *rank_of = GFP_PUSH(task, uint32_t, search->ranking.size);
    for (uint32_t rank = 0; rank < search->ranking.size; rank++)
        rank_of[rank] = ranking.rank[search->ranking.item[rank]];
    memset(counts, 0, sets->size * sizeof *counts);
    gfp_count_sets(task, rows, &ranking, sets, rank_of, 0, counts);
}

void gfp_keep_generators_with(gfp_task *task, gfp_tree *tree, const gfp_search *search,
                              gfp_required base) {
    int64_t *counts = GFP_RAW(task, task, int64_t, tree->size);
    gfp_lists sets = gfp_tree_sets(task, counts, tree, gfp_tree_lengths(task, tree),
                                   gfp_identity(task, tree->size), tree->size,
                                   gfp_identity(task, search->ranking.size));
    for (uint32_t skip = 0; skip < base.size; skip++) {
        gfp_mark mark = gfp_arena_mark(task);
        count_in(task, gfp_rows_without(task, search->rows.matrix, base, skip), search, &sets,
                 counts);
        for (uint32_t node = 0; node < tree->size; node++)
            if (counts[node] == tree->count[node]) tree->target[node] = false;
        gfp_arena_rewind(task, mark);
    }
    gfp_free(counts);
}
