#include "fpgrowth/paths.h"

#include "fpgrowth/packed.h"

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

void gfp_paths_tally(const gfp_paths *paths, uint64_t *tally) {
    if (paths->masks) {
        gfp_packed_tally(paths, tally, NULL);
        return;
    }
    for (size_t k = 0; k < paths->size; k++) {
        gfp_path path = paths->at[k];
        const uint32_t *items = path_items(paths, k);
        for (uint32_t at = 0; at < path.length; at++) tally[items[at]] += (uint64_t)path.weight;
    }
}

uint32_t gfp_paths_tally_sparse(const gfp_paths *paths, uint64_t *tally, uint32_t *met) {
    if (paths->masks) return gfp_packed_tally(paths, tally, met);
    uint32_t n_met = 0;
    for (size_t k = 0; k < paths->size; k++) {
        gfp_path path = paths->at[k];
        const uint32_t *items = path_items(paths, k);
        for (uint32_t at = 0; at < path.length; at++) {
            uint32_t item = items[at];
            met[n_met] = item;
            n_met += tally[item] == 0;
            tally[item] += (uint64_t)path.weight;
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
    if (paths->masks) return gfp_packed_filter(task, paths, slot);
    uint32_t *kept = GFP_PUSH(task, uint32_t, paths->volume + 1), volume = 0;
    gfp_path *out = GFP_PUSH(task, gfp_path, paths->size);
    size_t size = 0;
    int64_t weight_bits = 1;
    for (size_t k = 0; k < paths->size; k++) {
        gfp_path path = paths->at[k];
        const uint32_t *items = path_items(paths, k);
        uint32_t start = volume;
        for (uint32_t at = 0; at < path.length; at++) {
            uint32_t item = items[at];
            kept[volume] = item;
            volume += slot[item] != 0;
        }
        out[size] = (gfp_path){start, volume - start, path.weight};
        size += volume > start;
        weight_bits |= path.weight;
    }
    gfp_poll(task, 2 * paths->volume);
    return (gfp_paths){kept, out, size, volume, .weighted = weight_bits != 1};
}
