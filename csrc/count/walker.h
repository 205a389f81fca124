/* The state of one guided walk, and the steps that its two forms share. The numbers in comments are
 * the optimisations of the paper's section 3.1. */
#ifndef GFP_WALKER_H
#define GFP_WALKER_H

#include "fpgrowth/fptree.h"
#include "rows/bit_columns.h"
#include "rows/tree.h"

/* Optimisations of the paper's section 3.1 that a build with GFP_ABLATION can switch off. */
enum {
    GFP_HEADER_CHECK = 2,
    GFP_NO_TREE_FOR_LEAVES = 3,
    GFP_PROJECT_TARGET_ITEMS = 4,
    GFP_COUNT_TARGETS_ONLY = 6
};

typedef struct {
    uint32_t n_ranks;
    gfp_engine engine;
    gfp_kernels kernels;
    int64_t min_count;
#ifdef GFP_ABLATION
    unsigned ablated; /* a bit per optimisation */
#endif
} gfp_guide;

/* A block of rows, with an entry or a column for every rank. */
typedef struct {
    gfp_columns columns; /* its form, unless `at` is NULL */
    gfp_fptree fptree;
} gfp_block;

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
    uint64_t *item_counts;
    const uint64_t **column;
    uint64_t *levels;           /* the rows at each depth of a flat walk */
    const uint64_t **row_words; /* per 64 ranks: the block's columns as a word per row, or NULL */
} gfp_walker;

typedef struct {
    uint32_t *at, size;
} item_set;

static inline bool uses(const gfp_walker *walk, int optimisation) {
#ifdef GFP_ABLATION
    return !(walk->guide.ablated >> optimisation & 1);
#else
    return (void)walk, (void)optimisation, true;
#endif
}

static inline uint32_t first_child(const gfp_walker *walk, uint32_t node, uint32_t depth) {
    return node < walk->first ? walk->ancestors[depth + 1] : node + 1;
}

static inline uint32_t end_of(const gfp_walker *walk, uint32_t node) {
    return GFP_MIN(walk->tree.end[node], walk->last);
}

static inline uint32_t n_below(const gfp_walker *walk, uint32_t node) {
    return end_of(walk, node) - GFP_MAX(node + 1, walk->first);
}

static inline bool needs_count(const gfp_walker *walk, uint32_t node) {
    return !walk->tree.target || walk->tree.target[node] || walk->guide.min_count > 1 ||
           !uses(walk, GFP_COUNT_TARGETS_ONLY);
}

/* (5) Counts are stored per node. Returns false if the subtree is pruned (section 3.2). */
static inline bool record(gfp_walker *walk, uint32_t node, int64_t count) {
    if (node >= walk->first) walk->counts[node] += count;
    return count >= walk->guide.min_count;
}

static inline void meet(gfp_walker *walk, item_set *items, uint32_t node) {
    uint32_t item = walk->tree.item[node];
    items->at[items->size] = item;
    items->size += !walk->slot[item];
    walk->slot[item] = 1;
}

/* (4) The items of the targets below the node. Leaves their slots set to 1. */
static inline item_set items_below(gfp_walker *walk, uint32_t node, uint32_t depth) {
    uint32_t bound = walk->tree.item[node], end = end_of(walk, node);
    item_set items = {
        GFP_PUSH(walk->task, uint32_t, (size_t)GFP_MIN(bound, walk->tree.end[node] - node) + 1), 0};
    while (node < walk->first && (node = walk->ancestors[++depth]) < walk->first)
        meet(walk, &items, node);
    if (node == walk->first && walk->tree.item[node] < bound) meet(walk, &items, node);
    for (node++; node < end && items.size < bound; node++) meet(walk, &items, node);
    return items;
}

#endif
