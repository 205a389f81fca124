#include "itemsets/generators.h"

#include "count/sets.h"
#include "itemsets/index.h"
#include "itemsets/levels.h"
#include "rows/tree_building.h"

/* Workers add their finds to the shared total in steps of this many, to keep off its cache line. */
#define FINDS_PER_REPORT 4096

/* ---- Depth first ---------------------------------------------------------------------------- */

/* FP-growth never extends an itemset by an item that is in all of its rows, which cuts off most of
 * what is not a generator. The other subsets are found later, so they are checked afterwards. */

typedef struct {
    uint32_t item, depth;
    int64_t count;
} candidate;

typedef struct {
    struct harvest *all;
    GFP_VECTOR(candidate) found;
    uint32_t depth;
    size_t branch_start;
} worker;

typedef struct {
    const worker *found_by;
    size_t start, end;
} branch;

typedef struct harvest {
    int64_t total;
    atomic_llong n_reported;
    branch *branches; /* per rank */
} harvest;

static void *new_worker(gfp_task *task, void *shared) {
    worker *own = GFP_NEW(task, task, worker, 1);
    own->all = shared;
    return own;
}

static bool is_in_every_row(gfp_task *task, void *state, uint32_t item, int64_t count) {
    (void)task, (void)item;
    return count == ((const worker *)state)->all->total;
}

static bool enter(gfp_task *task, void *state, const gfp_find *find) {
    worker *own = state;
    GFP_APPEND(task, own, own->found, (candidate){find->item, ++own->depth, find->count});
    if (own->found.size % FINDS_PER_REPORT == 0 &&
        atomic_fetch_add(&own->all->n_reported, FINDS_PER_REPORT) >= gfp_search_limit(task))
        gfp_fail_limit(task, gfp_search_limit(task));
    return true;
}

static void leave(gfp_task *task, void *state) {
    worker *own = state;
    (void)task;
    if (--own->depth > 0) return;
    own->all->branches[own->found.at[own->branch_start].item] =
        (branch){own, own->branch_start, own->found.size};
    own->branch_start = own->found.size;
}

/* `path` holds the last node at each depth. */
static void add_branch(gfp_tree *tree, branch from, uint32_t *path, uint32_t first_node) {
    uint32_t node = first_node;
    for (size_t k = from.start; k < from.end; k++, node++) {
        candidate each = from.found_by->found.at[k];
        path[each.depth] = node;
        tree->item[node] = each.item, tree->count[node] = each.count;
        tree->parent[node] = path[each.depth - 1], tree->end[node] = node + 1;
        tree->height = GFP_MAX(tree->height, each.depth);
    }
    while (node-- > first_node)
        tree->end[tree->parent[node]] = GFP_MAX(tree->end[tree->parent[node]], tree->end[node]);
}

static gfp_tree *mine_candidates(gfp_task *task, const gfp_search *search) {
    harvest *all = GFP_NEW(task, task, harvest, 1);
    all->total = gfp_rows_weight(search->rows);
    all->branches = GFP_NEW(task, all, branch, search->ranking.size);
    gfp_grow_itemsets(
        task, search,
        &(gfp_reporter){is_in_every_row, enter, leave, .fork = new_worker, .shared = all});
    size_t size = 1;
    for (uint32_t rank = 0; rank < search->ranking.size; rank++)
        size += all->branches[rank].end - all->branches[rank].start;
    gfp_tree *tree = gfp_tree_new(task, size);
    uint32_t *path = GFP_NEW(task, all, uint32_t, (size_t)search->max_len + 1);
    for (uint32_t rank = search->ranking.size, node = 1; rank-- > 0;) {
        branch from = all->branches[rank];
        add_branch(tree, from, path, node);
        node += (uint32_t)(from.end - from.start);
        gfp_poll(task, 10 * (from.end - from.start));
    }
    tree->count[0] = all->total;
    gfp_free(all);
    return tree;
}

/* One list of ranks per node. */
static gfp_lists sets_of(gfp_task *task, void *owner, const gfp_tree *tree, uint32_t n_ranks) {
    gfp_mark mark = gfp_arena_mark(task);
    gfp_lists sets =
        gfp_tree_sets(task, owner, tree, gfp_tree_lengths(task, tree),
                      gfp_identity(task, tree->size), tree->size, gfp_identity(task, n_ranks));
    gfp_arena_rewind(task, mark);
    return sets;
}

/* Every generator is a candidate, so a subset that is missing is not a generator. The subset
 * without the last item is the parent, which the search has compared. */
static bool is_rarer_than_subsets(const gfp_tree *tree, const gfp_lists *sets,
                                  const gfp_index *index, uint32_t node) {
    const uint32_t *items = gfp_list_at(sets, node), length = gfp_list_length(sets, node);
    for (uint32_t skip = 0; skip < length; skip++) {
        if (items[skip] == tree->item[node]) continue;
        int64_t subset = gfp_index_find(index, items, length, skip);
        if (subset < 0 || tree->count[subset] == tree->count[node]) return false;
    }
    return true;
}

static gfp_tree *mine_depth_first(gfp_task *task, const gfp_search *search) {
    gfp_tree *tree = mine_candidates(task, search);
    void *scratch = gfp_alloc(task, task, 0, 0, false);
    gfp_lists sets = sets_of(task, scratch, tree, search->ranking.size);
    const gfp_index *index = gfp_give(gfp_index_sets(task, &sets), scratch);
    tree->target = GFP_RAW(task, tree, bool, tree->size);
    tree->target[0] = true;
    for (uint32_t node = 1; node < tree->size; node++) {
        tree->target[node] =
            tree->target[tree->parent[node]] && is_rarer_than_subsets(tree, &sets, index, node);
        gfp_poll(task, 80 * (size_t)gfp_list_length(&sets, node));
    }
    gfp_free(scratch);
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
    gfp_lists sets = sets_of(task, counts, tree, search->ranking.size);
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
