#include "fpgrowth/closure_tree.h"

#define INLINE __attribute__((always_inline)) static inline
/* Fewer nodes than this do not repay a sort. */
#define MIN_SORTED_NODES 64
#define MAX_SLOT_BITS 16

/* A node is 1 + width words. */
enum { WEIGHT, ITEMS };

/* The itemset with one more item. */
typedef struct {
    const uint64_t *nodes; /* its conditional pattern base; NULL if nothing below it is closed */
    size_t n_nodes;
    int64_t count;
    uint64_t bit;
    uint64_t closure; /* its first word */
    uint64_t tail;    /* the items that may extend it */
} branch;

struct gfp_closure_tree {
    size_t width;
    int64_t min_count;
    uint64_t itemset; /* its first word */
    uint32_t n_branches;
    branch branches[]; /* rarest first */
};

typedef struct {
    gfp_task *task;
    size_t width;
    int64_t min_count;
    const gfp_reporter *reporter;
    void *state;
} miner;

static inline uint32_t rank_of(uint64_t word) {
    return 63 - gfp_lowest_bit(word);
}

/* ---- Building ------------------------------------------------------------------------------- */

/* Nodes merge only with their neighbours, so the order affects nothing but the time. */
static const uint64_t *in_order(gfp_task *task, const uint64_t *nodes, size_t n, size_t width,
                                uint64_t tail) {
    size_t step = 1 + width, n_descents = 0;
    for (size_t k = 1; k < n; k++)
        n_descents += (nodes[k * step + ITEMS] & tail) < (nodes[(k - 1) * step + ITEMS] & tail);
    if (n_descents == 0) return nodes;
    uint64_t *sorted = GFP_PUSH(task, uint64_t, n *step);
    gfp_mark mark = gfp_arena_mark(task);
    uint64_t *keys = GFP_PUSH(task, uint64_t, n);
    uint32_t *order = gfp_identity(task, n);
    for (size_t k = 0; k < n; k++) keys[k] = nodes[k * step + ITEMS] & tail;
    gfp_sort_keys(task, keys, order, n);
    for (size_t k = 0; k < n; k++)
        for (size_t word = 0; word < step; word++)
            sorted[k * step + word] = nodes[order[k] * step + word];
    gfp_arena_rewind(task, mark);
    return sorted;
}

/* Copies the nodes that hold the branch's item to `base`. Then merges the neighbours that agree on
 * the `rest` of the tail into `merged`, which may be `nodes`, and returns how many are left. No
 * step depends on a guess of the processor's. */
INLINE size_t split(const uint64_t *nodes, size_t n, size_t width, uint64_t rest, branch *to,
                    uint64_t *restrict base, uint64_t *merged) {
    const size_t step = 1 + width;
    const uint64_t bit = to->bit;
    uint64_t *base_end = base, *last = merged, weight = 0, items = nodes[ITEMS];
    for (const uint64_t *node = nodes; node < nodes + n * step; node += step) {
        uint64_t own_weight = node[WEIGHT], own_items = node[ITEMS];
        uint64_t is_new = -(uint64_t)(((own_items ^ items) & rest) != 0);
        uint64_t *next = last + (step & is_new);
        for (size_t word = 1; word < width; word++) {
            uint64_t others = base_end[ITEMS + word] = node[ITEMS + word];
            next[ITEMS + word] = node == nodes ? others : (last[ITEMS + word] | is_new) & others;
        }
        base_end[WEIGHT] = own_weight;
        base_end[ITEMS] = own_items;
        base_end += step & -(size_t)((own_items & bit) != 0);
        next[WEIGHT] = weight = (weight & ~is_new) + own_weight;
        next[ITEMS] = items = (items | is_new) & own_items;
        last = next;
    }
    to->n_nodes = (size_t)(base_end - base) / step;
    return (size_t)(last - merged) / step + 1;
}

/* Sets the count and the closure. Returns whether that has an item beyond the first word. */
INLINE bool intersect(branch *of, const uint64_t *base, size_t width) {
    const size_t step = 1 + width;
    uint64_t weight = 0, closure = UINT64_MAX, beyond = 0;
    for (size_t k = 0; k < of->n_nodes; k++) {
        weight += base[k * step + WEIGHT];
        closure &= base[k * step + ITEMS];
    }
    for (size_t word = 1; word < width; word++) {
        uint64_t shared = UINT64_MAX;
        for (size_t k = 0; k < of->n_nodes && shared; k++) shared &= base[k * step + ITEMS + word];
        beyond |= shared;
    }
    of->count = (int64_t)weight;
    of->closure = closure;
    return beyond != 0;
}

/* Makes a branch for each item of the tail, rarest first. An item that always comes with a rarer
 * one is of no use once the search has passed over that one: it then leaves the tails too. */
INLINE uint32_t branch_out(const miner *mine, const uint64_t *nodes, size_t n, size_t width,
                           uint64_t itemset, uint64_t tail, branch *branches) {
    gfp_task *task = mine->task;
    if (n >= MIN_SORTED_NODES) nodes = in_order(task, nodes, n, width, tail);
    uint64_t *merged = GFP_PUSH(task, uint64_t, n * (1 + width));
    uint64_t useful = 0, *leaving_after = GFP_PUSH(task, uint64_t, 64);
    uint32_t n_branches = 0;
    for (uint64_t rest = tail; rest; nodes = merged) {
        branch *next = branches + n_branches++;
        next->bit = rest & -rest;
        rest ^= next->bit;
        leaving_after[gfp_lowest_bit(next->bit)] = 0;
        gfp_poll(task, 20 + 2 * n * width);
        gfp_mark mark = gfp_arena_mark(task);
        uint64_t *base = GFP_PUSH(task, uint64_t, n * (1 + width));
        n = split(nodes, n, width, rest, next, base, merged);
        bool has_rarer_item = intersect(next, base, width);
        uint64_t rarer = next->closure & ~itemset & (next->bit - 1), rarest = rarer & -rarer;
        if (next->count >= mine->min_count && !has_rarer_item && (rarest & ~useful) == 0) {
            useful |= next->bit;
            if (rarest) leaving_after[gfp_lowest_bit(rarest)] |= next->bit;
            next->nodes = rarest ? NULL : base;
        } else {
            next->nodes = NULL;
        }
        if (!next->nodes) gfp_arena_rewind(task, mark);
    }
    for (branch *each = branches; each < branches + n_branches; each++) {
        useful &= ~each->bit;
        each->tail = useful & ~each->closure;
        useful &= ~leaving_after[gfp_lowest_bit(each->bit)];
    }
    return n_branches;
}

/* One node per row, but for most of the rows that repeat an earlier one within the tail. */
static size_t nodes_of_rows(gfp_task *task, const gfp_closure *closure, gfp_row_list rows,
                            uint64_t tail, uint64_t *nodes) {
    const size_t width = closure->rows.width, step = 1 + width;
    unsigned slot_bits = GFP_MIN(gfp_bit_width(rows.size), MAX_SLOT_BITS);
    uint32_t *slots = GFP_ZEROS(task, uint32_t, (size_t)1 << slot_bits), n = 0;
    for (size_t k = 0; k < rows.size; k++) {
        const uint64_t *row = closure->rows.words + rows.origins[k] * width;
        uint64_t weight = rows.weights ? (uint64_t)rows.weights[k] : 1;
        if (weight == 0) continue;
        uint64_t key = row[0] & tail;
        uint32_t *slot = slots + ((key ^ key >> 32) * 0x9E3779B97F4A7C15u >> (64 - slot_bits));
        uint64_t *node = nodes + *slot * step;
        if (n == 0 || (node[ITEMS] & tail) != key) {
            *slot = n++;
            node = nodes + *slot * step;
            node[WEIGHT] = 0;
            node[ITEMS] = UINT64_MAX;
            for (size_t word = 1; word < width; word++)
                node[ITEMS + word] = ~closure->itemset[word];
        }
        node[WEIGHT] += weight;
        for (size_t word = 0; word < width; word++) node[ITEMS + word] &= row[word];
        gfp_poll(task, 5 * width);
    }
    return n;
}

const gfp_closure_tree *gfp_closure_tree_build(gfp_task *task, const gfp_closure *closure,
                                               const gfp_row_source *source, const uint32_t *items,
                                               uint32_t n_items) {
    uint64_t tail = 0;
    for (uint32_t k = 0; k < n_items; k++) tail |= gfp_rank_bit(items[k]);
    miner mine = {
        .task = task, .width = closure->rows.width, .min_count = closure->rows.search->min_count};
    gfp_row_list rows = gfp_source_rows(task, source);
    uint64_t *nodes = GFP_PUSH(task, uint64_t, rows.size * (1 + mine.width));
    size_t n = nodes_of_rows(task, closure, rows, tail, nodes);
    gfp_closure_tree *tree = gfp_push(task, 1, sizeof *tree + n_items * sizeof(branch));
    tree->width = mine.width;
    tree->min_count = mine.min_count;
    tree->itemset = closure->itemset[0];
    tree->n_branches = branch_out(&mine, in_order(task, nodes, n, mine.width, tail), n, mine.width,
                                  tree->itemset, tail, tree->branches);
    return tree;
}

/* ---- Searching ------------------------------------------------------------------------------ */

static void grow(const miner *mine, const branch *from, uint64_t itemset);

INLINE void grow_tail(const miner *mine, const branch *from, size_t width) {
    gfp_mark mark = gfp_arena_mark(mine->task);
    branch *branches = GFP_PUSH(mine->task, branch, gfp_popcount(from->tail));
    uint32_t n =
        branch_out(mine, from->nodes, from->n_nodes, width, from->closure, from->tail, branches);
    for (uint32_t k = 0; k < n; k++)
        if (branches[k].nodes) grow(mine, branches + k, from->closure);
    gfp_arena_rewind(mine->task, mark);
}

static void grow(const miner *mine, const branch *from, uint64_t itemset) {
    uint32_t perfect[64], first = 64;
    for (uint64_t rest = from->closure & ~itemset & ~from->bit; rest; rest &= rest - 1)
        perfect[--first] = rank_of(rest);
    gfp_find find = {rank_of(from->bit), from->count, perfect + first, 64 - first, NULL, 0};
    if (mine->reporter->enter(mine->task, mine->state, &find) && from->tail) {
        if (mine->width == 1)
            grow_tail(mine, from, 1);
        else if (mine->width == 2)
            grow_tail(mine, from, 2);
        else
            grow_tail(mine, from, mine->width);
    }
    mine->reporter->leave(mine->task, mine->state);
}

void gfp_closure_tree_grow(gfp_task *task, const gfp_closure_tree *tree, uint32_t k,
                           const gfp_reporter *reporter, void *state) {
    const branch *from = tree->branches + (tree->n_branches - 1 - k);
    if (from->nodes)
        grow(&(miner){task, tree->width, tree->min_count, reporter, state}, from, tree->itemset);
}
