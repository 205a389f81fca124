#include "fpgrowth/packed_tree.h"

#define BATCH 255 /* what a byte can count */

/* A pattern base is in order, and stays so unless items were dropped from it. */
static bool is_in_order(const gfp_paths *paths) {
    for (size_t k = 1; k < paths->size; k++)
        if (gfp_mask_less(paths->masks[k], paths->masks[k - 1])) return false;
    return true;
}

static void sort_by_masks(gfp_task *task, const gfp_paths *paths, uint32_t *order) {
    uint64_t *keys = GFP_PUSH(task, uint64_t, paths->size);
    for (size_t k = 0; k < paths->size; k++) keys[k] = paths->masks[k].high;
    gfp_sort_keys(task, keys, order, paths->size);
    for (size_t first = 0, end; paths->within.low && first < paths->size; first = end) {
        for (end = first + 1; end < paths->size && keys[end] == keys[first];) end++;
        if (end - first == 1) continue;
        for (size_t k = first; k < end; k++) keys[k] = paths->masks[order[k]].low;
        gfp_sort_keys(task, keys + first, order + first, end - first);
    }
}

static void put_in_order(gfp_task *task, gfp_paths *paths) {
    gfp_mask *masks = GFP_PUSH(task, gfp_mask, paths->size);
    gfp_path *at = GFP_PUSH(task, gfp_path, paths->size);
    gfp_mark mark = gfp_arena_mark(task);
    uint32_t *order = gfp_identity(task, paths->size);
    sort_by_masks(task, paths, order);
    for (size_t k = 0; k < paths->size; k++) {
        masks[k] = paths->masks[order[k]];
        at[k] = paths->at[order[k]];
    }
    paths->masks = masks, paths->at = at;
    gfp_arena_rewind(task, mark);
}

static inline gfp_mask new_nodes_of(const gfp_mask *masks, size_t k) {
    return k ? gfp_mask_unshared(masks[k], masks[k - 1]) : masks[0];
}

/* Per bit, and set only for those in use. */
typedef struct {
    gfp_header_entry *entry[GFP_MASK_BITS];
    int64_t joining[GFP_MASK_BITS]; /* the weight of the later paths that branch off here */
} layout;

/* Counts all bit positions at once, in a byte each. */
static void count_nodes(const gfp_paths *paths, const layout *plan) {
    typedef uint64_t lanes __attribute__((vector_size(16)));
    for (size_t first = 0; first < paths->size; first += BATCH) {
        lanes bytes[8] = {{0}};
        for (size_t k = first; k < GFP_MIN(first + BATCH, paths->size); k++) {
            gfp_mask added = new_nodes_of(paths->masks, k);
            for (unsigned shift = 0; shift < 8; shift++)
                bytes[shift] += (lanes){added.low, added.high} >> shift & 0x0101010101010101u;
        }
        for (gfp_mask rest = paths->within; gfp_mask_any(rest);) {
            unsigned bit = gfp_mask_pop(&rest);
            plan->entry[bit]->first_node += bytes[bit % 8][bit / 64] >> (bit & 56) & 255;
        }
    }
}

/* Goes backwards, so a node's count is complete when its first path is reached. */
static void add_nodes(gfp_task *task, const gfp_paths *paths, layout *plan, gfp_path *nodes) {
    for (size_t k = paths->size; k-- > 0;) {
        gfp_mask added = new_nodes_of(paths->masks, k),
                 shared = gfp_mask_xor(paths->masks[k], added);
        gfp_path node = {(uint32_t)k, paths->at[k].length, paths->at[k].weight};
        while (gfp_mask_any(added)) {
            unsigned bit = gfp_mask_pop(&added);
            gfp_header_entry *entry = plan->entry[bit];
            node.weight += plan->joining[bit];
            plan->joining[bit] = 0;
            entry->volume += --node.length;
            gfp_path *place = nodes + --entry->first_node;
            __builtin_prefetch((void *)((uintptr_t)place - 64), 1);
            *place = node;
        }
        if (node.length) plan->joining[gfp_mask_pop(&shared)] += node.weight;
        gfp_poll(task, 30);
    }
}

gfp_fptree gfp_packed_tree(gfp_task *task, gfp_paths paths, uint32_t n_items, const uint32_t *slot,
                           bool merge) {
    if (merge && !is_in_order(&paths)) put_in_order(task, &paths);
    gfp_header_entry *header = GFP_ZEROS(task, gfp_header_entry, (size_t)n_items + 1);
    layout *plan = GFP_PUSH(task, layout, 1);
    for (gfp_mask rest = paths.within; gfp_mask_any(rest);) {
        unsigned bit = gfp_mask_pop(&rest);
        plan->entry[bit] = header + slot[paths.items[bit]] - 1;
        plan->entry[bit]->bit = bit;
        plan->joining[bit] = 0;
    }
    count_nodes(&paths, plan);
    for (uint32_t item = 1; item <= n_items; item++)
        header[item].first_node += header[item - 1].first_node;
    gfp_path *nodes = GFP_PUSH(task, gfp_path, header[n_items].first_node);
    add_nodes(task, &paths, plan, nodes);
    paths.at = nodes, paths.weighted = true;
    return (gfp_fptree){header, paths};
}
