/* GFP-growth: the guided walk over the target tree.
 *
 * walk_fptree is the paper's listing. The numbers in comments are the optimisations of its section
 * 3.1. walk_columns is the same walk over a conditional database held as bit columns. */
#include "count/walk.h"

/* Subtrees this small gain little from compaction. */
#define MAX_FLAT_NODES 255
/* A count this quick costs less than the mispredicted branches that would spare it. */
#define FLAT_NANOSECONDS 20
/* Every conditional tree is a copy, so very long targets are finished on bit columns. */
#define MAX_TREE_DEPTH 32

typedef struct gfp_walker {
    gfp_guide guide;
    const gfp_block *block;
    gfp_tree tree;
    gfp_task *task;
    int64_t *counts;
    /* A walk counts the nodes from `first` up to `last`, and passes through the ancestors of
     * `first`. */
    uint32_t first, last, *ancestors;
    /* Per rank. The first two are all 0 between uses. */
    uint32_t *slot;
    uint64_t *tally;
    const uint64_t **column;
    uint64_t *levels; /* the rows at each depth of a flat walk */
} walker;

typedef struct {
    uint32_t *at, size;
} item_set;

static inline bool uses(const walker *walk, int optimisation) {
    return !(walk->guide.ablated >> optimisation & 1);
}

static inline uint32_t first_child(const walker *walk, uint32_t node, uint32_t depth) {
    return node < walk->first ? walk->ancestors[depth + 1] : node + 1;
}

static inline uint32_t end_of(const walker *walk, uint32_t node) {
    return GFP_MIN(walk->tree.end[node], walk->last);
}

static inline uint32_t n_below(const walker *walk, uint32_t node) {
    return end_of(walk, node) - GFP_MAX(node + 1, walk->first);
}

static inline bool needs_count(const walker *walk, uint32_t node) {
    return !walk->tree.target || walk->tree.target[node] || walk->guide.min_count > 1 ||
           !uses(walk, GFP_COUNT_TARGETS_ONLY);
}

/* (5) Counts are stored per node. Returns false if the subtree is pruned (section 3.2). */
static inline bool record(walker *walk, uint32_t node, int64_t count) {
    if (node >= walk->first) walk->counts[node] += count;
    return count >= walk->guide.min_count;
}

static inline void meet(walker *walk, item_set *items, uint32_t node) {
    uint32_t item = walk->tree.item[node];
    items->at[items->size] = item;
    items->size += !walk->slot[item];
    walk->slot[item] = 1;
}

/* (4) The items of the targets below the node. Leaves their slots set to 1. */
static item_set items_below(walker *walk, uint32_t node, uint32_t depth) {
    uint32_t bound = walk->tree.item[node], end = end_of(walk, node);
    item_set items = {
        GFP_PUSH(walk->task, uint32_t, (size_t)GFP_MIN(bound, walk->tree.end[node] - node) + 1), 0};
    while (node < walk->first && (node = walk->ancestors[++depth]) < walk->first)
        meet(walk, &items, node);
    if (node == walk->first && walk->tree.item[node] < bound) meet(walk, &items, node);
    for (node++; node < end && items.size < bound; node++) meet(walk, &items, node);
    return items;
}

/* ---- Bit columns ---------------------------------------------------------------------------- */

static void walk_columns(walker *walk, uint32_t node, uint32_t depth, const gfp_columns *columns,
                         const uint64_t *rows);

/* Walks the subtree on columns cut down to `rows`, if that pays. */
static bool walk_compacted(walker *walk, uint32_t node, uint32_t depth, size_t words,
                           const uint64_t *rows, size_t n_rows) {
    gfp_task *task = walk->task;
    gfp_mark mark = gfp_arena_mark(task);
    item_set items = items_below(walk, node, depth);
    gfp_slots_clear(walk->slot, items.at, items.size);
    bool pays =
        gfp_compaction_pays(&walk->guide.kernels, items.size, words, n_rows, n_below(walk, node));
    if (pays) {
        const uint64_t **wide = GFP_PUSH(task, const uint64_t *, items.size);
        for (uint32_t k = 0; k < items.size; k++) wide[k] = walk->column[items.at[k]];
        gfp_columns narrow =
            gfp_columns_compact(task, &walk->guide.kernels, wide, items.size, rows, words, n_rows);
        for (uint32_t k = 0; k < items.size; k++) walk->column[items.at[k]] = narrow.at[k];
        walk_columns(walk, node, depth, &narrow, narrow.all);
        for (uint32_t k = 0; k < items.size; k++) walk->column[items.at[k]] = wide[k];
    }
    gfp_arena_rewind(task, mark);
    return pays;
}

static bool are_short(const gfp_kernels *kernels, const gfp_columns *columns) {
    double per_word = columns->scale ? 1 : kernels->count_per_word;
    return columns->words <= GFP_SHORT_WORDS &&
           (double)columns->words * per_word <= FLAT_NANOSECONDS;
}

/* Counts `top` and all below it in one loop, which treats every node alike. */
static void walk_flat(walker *walk, uint32_t top, const gfp_columns *columns,
                      const uint64_t *rows) {
    const gfp_tree tree = walk->tree;
    const gfp_kernels *kernels = &walk->guide.kernels;
    const int64_t least = GFP_MAX(walk->guide.min_count, 1), *scale = columns->scale;
    const size_t words = columns->words;
    const uint32_t end = end_of(walk, top);
    uint64_t *rows_of[MAX_FLAT_NODES];
    for (uint32_t node = top; node < end; node++) {
        uint64_t *fewer = walk->levels;
        if (node != top) {
            rows = rows_of[tree.parent[node] - top];
            fewer = rows_of[tree.parent[node] - top] + words;
        }
        int64_t count = kernels->intersect_count(fewer, rows, walk->column[tree.item[node]], words);
        if (scale) count = kernels->count_scaled(fewer, fewer, scale, words);
        walk->counts[node] += count;
        rows_of[node - top] = fewer;
        if (__builtin_expect(count < least, 0)) node = tree.end[node] - 1;
    }
    gfp_poll(walk->task, (end - top) * (8 + words / 4));
}

static void walk_columns(walker *walk, uint32_t node, uint32_t depth, const gfp_columns *columns,
                         const uint64_t *rows) {
    const gfp_kernels *kernels = &walk->guide.kernels;
    size_t words = columns->words;
    gfp_mark mark = gfp_arena_mark(walk->task);
    uint64_t *fewer = GFP_PUSH(walk->task, uint64_t, words);
    bool is_short = are_short(kernels, columns);
    for (uint32_t child = first_child(walk, node, depth), end = end_of(walk, node); child < end;
         child = walk->tree.end[child]) {
        if (is_short && child >= walk->first && n_below(walk, child) < MAX_FLAT_NODES) {
            walk_flat(walk, child, columns, rows);
            continue;
        }
        const uint64_t *column = walk->column[walk->tree.item[child]];
        gfp_poll(walk->task, 8 + words / 4);
        if (end_of(walk, child) == child + 1) {
            record(walk, child, gfp_columns_count(kernels, columns, rows, column));
            continue;
        }
        if (!kernels->intersect(fewer, rows, column, words)) continue;
        bool may_compact = !columns->scale && words >= 16 && n_below(walk, child) >= 24;
        if (may_compact || needs_count(walk, child)) {
            int64_t count = gfp_columns_count(kernels, columns, fewer, fewer);
            if (!record(walk, child, count)) continue;
            if (may_compact && (size_t)count <= 32 * words &&
                walk_compacted(walk, child, depth + 1, words, fewer, (size_t)count))
                continue;
        }
        walk_columns(walk, child, depth + 1, columns, fewer);
    }
    gfp_arena_rewind(walk->task, mark);
}

/* ---- FP-trees ------------------------------------------------------------------------------- */

static void project(walker *walk, uint32_t node, uint32_t depth, const gfp_paths *base);

/* entry[k] is the header entry of the k-th child's item. At the root, NULL, an item is its entry.
 */
static void walk_fptree(walker *walk, uint32_t node, uint32_t depth, const gfp_fptree *fptree,
                        const uint32_t *entry) {
    /* (1) Only the items of the target tree are visited. */
    for (uint32_t child = first_child(walk, node, depth), end = end_of(walk, node); child < end;
         child = walk->tree.end[child]) {
        gfp_paths base = gfp_fptree_base(fptree, entry ? *entry++ : walk->tree.item[child]);
        gfp_poll(walk->task, 10 + base.size);
        /* (2) The header table says whether the item is in the tree. */
        if (base.size == 0 && uses(walk, GFP_HEADER_CHECK)) continue;
        /* (6) A node that is only a prefix of targets is not counted. */
        if (needs_count(walk, child) && !record(walk, child, gfp_paths_weight(&base))) continue;
        /* (3) A leaf needs no conditional tree. */
        if (end_of(walk, child) > child + 1 || !uses(walk, GFP_NO_TREE_FOR_LEAVES))
            project(walk, child, depth + 1, &base);
    }
}

static gfp_paths narrow_to_leaves(walker *walk, uint32_t node, const gfp_paths *base) {
    const uint32_t *leaves = walk->tree.item + node + 1, n_leaves = n_below(walk, node);
    gfp_slots_set(walk->slot, leaves, n_leaves);
    gfp_paths narrow = gfp_paths_narrow(base, walk->slot);
    gfp_slots_clear(walk->slot, leaves, n_leaves);
    return narrow;
}

/* The header table of a conditional tree is all that leaves need of it. */
static void count_leaves(walker *walk, uint32_t node, const gfp_paths *base) {
    gfp_paths narrow = base->masks ? narrow_to_leaves(walk, node, base) : *base;
    base = &narrow;
    uint32_t bound = walk->tree.item[node], n_met = 0;
    uint32_t *met =
        bound <= 4 * base->volume ? NULL : GFP_PUSH(walk->task, uint32_t, base->volume + 1);
    if (met)
        n_met = gfp_paths_tally_sparse(base, walk->tally, met);
    else
        gfp_paths_tally(base, walk->tally);
    for (uint32_t child = node + 1; child < end_of(walk, node); child++)
        record(walk, child, (int64_t)walk->tally[walk->tree.item[child]]);
    for (uint32_t k = 0; k < n_met; k++) walk->tally[met[k]] = 0;
    if (!met) memset(walk->tally, 0, bound * sizeof *walk->tally);
    gfp_poll(walk->task, base->volume);
}

static bool has_only_leaves(const walker *walk, uint32_t node) {
    if (node < walk->first || !uses(walk, GFP_NO_TREE_FOR_LEAVES) ||
        !uses(walk, GFP_PROJECT_TARGET_ITEMS))
        return false;
    for (uint32_t child = node + 1; child < end_of(walk, node); child++)
        if (walk->tree.parent[child] != node) return false;
    return true;
}

/* What a conditional tree holds without (4): every item of its base. */
static item_set with_items_of(walker *walk, item_set wanted, const gfp_paths *base) {
    item_set items = {GFP_PUSH(walk->task, uint32_t, wanted.size + base->volume + 1), wanted.size};
    memcpy(items.at, wanted.at, wanted.size * sizeof *items.at);
    uint32_t *met = items.at + wanted.size, n_met = gfp_paths_tally_sparse(base, walk->tally, met);
    for (uint32_t k = 0; k < n_met; k++) {
        walk->tally[met[k]] = 0;
        if (!walk->slot[met[k]]) items.at[items.size++] = met[k];
    }
    return items;
}

static bool prefers_columns(const walker *walk, const gfp_paths *paths, uint32_t n_items,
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

/* Builds the conditional database of the node from its pattern base, and walks it. */
static void build_and_walk(walker *walk, uint32_t node, uint32_t depth, const gfp_paths *base) {
    gfp_task *task = walk->task;
    item_set items = items_below(walk, node, depth);
    if (!uses(walk, GFP_PROJECT_TARGET_ITEMS)) items = with_items_of(walk, items, base);
    gfp_slots_set(walk->slot, items.at, items.size);
    gfp_paths paths = gfp_paths_filter(task, base, walk->slot);
    if (paths.size == 0 && uses(walk, GFP_HEADER_CHECK)) {
        gfp_slots_clear(walk->slot, items.at, items.size);
    } else if (prefers_columns(walk, &paths, items.size, n_below(walk, node), depth)) {
        gfp_columns columns = gfp_columns_from_paths(task, &paths, walk->slot, items.size);
        gfp_slots_clear(walk->slot, items.at, items.size);
        for (uint32_t k = 0; k < items.size; k++) walk->column[items.at[k]] = columns.at[k];
        walk_columns(walk, node, depth, &columns, columns.all);
    } else {
        gfp_sort_items(task, items.at, items.size);
        gfp_slots_set(walk->slot, items.at, items.size);
        bool merge = walk->guide.engine == GFP_FPTREE || gfp_merging_pays(&paths, items.size);
        gfp_fptree conditional = gfp_fptree_build(task, &paths, items.size, walk->slot, merge);
        uint32_t *entry = GFP_PUSH(task, uint32_t, items.size), n_children = 0;
        for (uint32_t child = first_child(walk, node, depth); child < end_of(walk, node);
             child = walk->tree.end[child])
            entry[n_children++] = walk->slot[walk->tree.item[child]] - 1;
        gfp_slots_clear(walk->slot, items.at, items.size);
        walk_fptree(walk, node, depth, &conditional, entry);
    }
}

static void project(walker *walk, uint32_t node, uint32_t depth, const gfp_paths *base) {
    gfp_mark mark = gfp_arena_mark(walk->task);
    if (has_only_leaves(walk, node))
        count_leaves(walk, node, base);
    else
        build_and_walk(walk, node, depth, base);
    gfp_arena_rewind(walk->task, mark);
}

/* ---- Walks ---------------------------------------------------------------------------------- */

gfp_walker *gfp_walker_of(gfp_task *task, const gfp_guide *guide, const gfp_block *block) {
    if (task->local) return task->local;
    walker *walk = task->local = GFP_NEW(task, task, walker, 1);
    *walk = (walker){.guide = *guide, .block = block, .task = task};
    walk->slot = GFP_NEW(task, walk, uint32_t, guide->n_ranks);
    walk->tally = GFP_NEW(task, walk, uint64_t, guide->n_ranks);
    walk->column = GFP_NEW(task, walk, const uint64_t *, guide->n_ranks);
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
                            (GFP_MIN(tree->height, MAX_FLAT_NODES) + 1) * GFP_SHORT_WORDS);
    uint32_t depth = 0;
    for (uint32_t node = first; node; node = tree->parent[node]) depth++;
    for (uint32_t node = first; node; node = tree->parent[node]) walk->ancestors[depth--] = node;
    if (walk->block->columns.at)
        walk_columns(walk, 0, 0, &walk->block->columns, walk->block->columns.all);
    else
        walk_fptree(walk, 0, 0, &walk->block->fptree, NULL);
    gfp_arena_rewind(walk->task, mark);
}
