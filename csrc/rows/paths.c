#include "rows/paths.h"

#define BATCH 255

gfp_paths gfp_pack(gfp_task *task, const gfp_paths *runs, const uint32_t *slot) {
    gfp_paths packed = *runs;
    uint32_t *item_of = GFP_PUSH(task, uint32_t, GFP_MASK_BITS);
    gfp_mask *masks = GFP_PUSH(task, gfp_mask, runs->size);
    gfp_path *at = GFP_PUSH(task, gfp_path, runs->size);
    for (uint32_t k = 0; k < runs->size; k++) {
        gfp_path path = runs->at[k];
        gfp_mask mask = {0, 0};
        for (uint32_t depth = 0; depth < path.length; depth++) {
            uint32_t item = runs->items[path.start + depth], bit = GFP_MASK_BITS - slot[item];
            item_of[bit] = item;
            mask = gfp_mask_or(mask, gfp_mask_of(bit));
        }
        packed.within = gfp_mask_or(packed.within, masks[k] = mask);
        at[k] = (gfp_path){k, path.length, path.weight};
        gfp_poll(task, 2 * (size_t)path.length);
    }
    packed.items = item_of, packed.masks = masks, packed.at = at;
    return packed;
}

/* Paths with no item to count are dropped first, which takes no branch. */
static uint32_t count_packed(const gfp_paths *paths, uint64_t *item_counts, uint32_t *met) {
    const gfp_paths all = *paths;
    const gfp_path *kept[BATCH];
    uint32_t n_met = 0;
    for (size_t first = 0; first < all.size; first += BATCH) {
        size_t size = 0;
        for (size_t k = first, end = GFP_MIN(first + BATCH, all.size); k < end; k++) {
            kept[size] = all.at + k;
            size += gfp_mask_any(gfp_path_mask(&all, all.at[k]));
        }
        for (size_t k = 0; k < size; k++)
            for (gfp_mask rest = gfp_path_mask(&all, *kept[k]); gfp_mask_any(rest);) {
                uint32_t item = all.items[gfp_mask_pop(&rest)];
                if (met) met[n_met] = item, n_met += item_counts[item] == 0;
                item_counts[item] += (uint64_t)kept[k]->weight;
            }
    }
    return n_met;
}

static gfp_paths packed_filter(gfp_task *task, const gfp_paths *paths, const uint32_t *slot) {
    const gfp_paths all = gfp_paths_narrow(paths, slot);
    gfp_mask *masks = GFP_PUSH(task, gfp_mask, all.size), held = {0, 0};
    gfp_path *at = GFP_PUSH(task, gfp_path, all.size);
    size_t size = 0, volume = 0;
    int64_t weight_bits = 1;
    for (size_t k = 0; k < all.size; k++) {
        gfp_path path = all.at[k];
        gfp_mask mask = masks[size] = gfp_path_mask(&all, path);
        uint32_t length = gfp_mask_size(mask);
        at[size] = (gfp_path){(uint32_t)size, length, path.weight};
        size += length > 0;
        volume += length;
        held = gfp_mask_or(held, mask);
        weight_bits |= path.weight;
    }
    gfp_poll(task, 5 * all.size);
    return (gfp_paths){all.items, at, size, volume, weight_bits != 1, masks, held, false};
}

/* The paths of one item are scattered over the tree, so the next few are fetched early. */
static inline const uint32_t *path_items(const gfp_paths *paths, size_t k) {
    if (k + 8 < paths->size) __builtin_prefetch(paths->items + paths->at[k + 8].start);
    return paths->items + paths->at[k].start;
}

int64_t gfp_paths_weight(const gfp_paths *paths) {
    if (!paths->weighted) return (int64_t)paths->size;
    int64_t total = 0;
    for (size_t k = 0; k < paths->size; k++) total += paths->at[k].weight;
    return total;
}

void gfp_paths_count_items(const gfp_paths *paths, uint64_t *item_counts) {
    if (paths->masks) {
        count_packed(paths, item_counts, NULL);
        return;
    }
    for (size_t k = 0; k < paths->size; k++) {
        gfp_path path = paths->at[k];
        const uint32_t *items = path_items(paths, k);
        for (uint32_t at = 0; at < path.length; at++)
            item_counts[items[at]] += (uint64_t)path.weight;
    }
}

uint32_t gfp_paths_count_sparse(const gfp_paths *paths, uint64_t *item_counts, uint32_t *met) {
    if (paths->masks) return count_packed(paths, item_counts, met);
    uint32_t n_met = 0;
    for (size_t k = 0; k < paths->size; k++) {
        gfp_path path = paths->at[k];
        const uint32_t *items = path_items(paths, k);
        for (uint32_t at = 0; at < path.length; at++) {
            uint32_t item = items[at];
            met[n_met] = item;
            n_met += item_counts[item] == 0;
            item_counts[item] += (uint64_t)path.weight;
        }
    }
    return n_met;
}

gfp_paths gfp_paths_narrow(const gfp_paths *paths, const uint32_t *slot) {
    gfp_paths narrow = *paths;
    narrow.within = (gfp_mask){0, 0};
    for (gfp_mask rest = paths->within; gfp_mask_any(rest);) {
        unsigned bit = gfp_mask_pop(&rest);
        uint64_t kept = -(uint64_t)(slot[paths->items[bit]] != 0);
        narrow.within =
            gfp_mask_or(narrow.within, gfp_mask_and(gfp_mask_of(bit), (gfp_mask){kept, kept}));
    }
    return narrow;
}

gfp_paths gfp_paths_filter(gfp_task *task, const gfp_paths *paths, const uint32_t *slot) {
    if (paths->masks) return packed_filter(task, paths, slot);
    const uint32_t lead = paths->has_origins;
    uint32_t *kept = GFP_PUSH(task, uint32_t, paths->volume + lead * paths->size + 1), end = 0;
    gfp_path *out = GFP_PUSH(task, gfp_path, paths->size);
    size_t size = 0;
    int64_t weight_bits = 1;
    for (size_t k = 0; k < paths->size; k++) {
        gfp_path path = paths->at[k];
        const uint32_t *items = path_items(paths, k);
        if (lead) kept[end++] = items[-1];
        uint32_t start = end;
        for (uint32_t at = 0; at < path.length; at++) {
            uint32_t item = items[at];
            kept[end] = item;
            end += slot[item] != 0;
        }
        out[size] = (gfp_path){start, end - start, path.weight};
        size += end > start;
        end -= lead & (end == start);
        weight_bits |= path.weight;
    }
    gfp_poll(task, 2 * paths->volume);
    return (gfp_paths){
        kept, out, size, end - lead * size, .weighted = weight_bits != 1, .has_origins = lead};
}
