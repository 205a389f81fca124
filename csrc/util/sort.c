#include "util/sort.h"

#include "util/bits.h"

#define INSERTION_LIMIT 24
#define COUNTING_LIMIT 48

uint32_t *gfp_identity(gfp_task *task, size_t n) {
    uint32_t *order = GFP_PUSH(task, uint32_t, n);
    for (size_t k = 0; k < n; k++) order[k] = (uint32_t)k;
    return order;
}

static void insertion_sort(uint64_t *keys, uint32_t *values, size_t n) {
    for (size_t k = 1; k < n; k++) {
        uint64_t key = keys[k];
        uint32_t value = values[k];
        size_t at = k;
        for (; at > 0 && keys[at - 1] > key; at--)
            keys[at] = keys[at - 1], values[at] = values[at - 1];
        keys[at] = key;
        values[at] = value;
    }
}

/* Radix sort from the top, on the highest bits in which these keys differ. */
static void radix_sort(gfp_task *task, uint64_t *keys, uint32_t *values, size_t n,
                       uint64_t *spare_keys, uint32_t *spare_values) {
    uint64_t low = keys[0], high = keys[0];
    for (size_t k = 1; k < n; k++) low = GFP_MIN(low, keys[k]), high = GFP_MAX(high, keys[k]);
    if (low == high) return;
    unsigned range = gfp_bit_width(high - low), width = GFP_MIN(gfp_bit_width(n), 11u);
    unsigned shift = range > width ? range - width : 0;
    size_t n_buckets = (size_t)((high - low) >> shift) + 1;

    gfp_mark mark = gfp_arena_mark(task);
    uint32_t *next = GFP_ZEROS(task, uint32_t, n_buckets + 1);
    for (size_t k = 0; k < n; k++) next[((keys[k] - low) >> shift) + 1]++;
    for (size_t b = 1; b < n_buckets; b++) next[b] += next[b - 1];
    for (size_t k = 0; k < n; k++) {
        uint32_t at = next[(keys[k] - low) >> shift]++;
        spare_keys[at] = keys[k];
        spare_values[at] = values[k];
    }
    gfp_poll(task, 6 * n);
    memcpy(keys, spare_keys, n * sizeof *keys);
    memcpy(values, spare_values, n * sizeof *values);
    for (size_t b = 0, start = 0; shift && b < n_buckets; start = next[b++]) {
        size_t size = next[b] - start;
        if (size > INSERTION_LIMIT)
            radix_sort(task, keys + start, values + start, size, spare_keys, spare_values);
        else if (size > 1)
            insertion_sort(keys + start, values + start, size);
    }
    gfp_arena_rewind(task, mark);
}

void gfp_sort_keys(gfp_task *task, uint64_t *keys, uint32_t *values, size_t n) {
    if (n <= INSERTION_LIMIT) {
        insertion_sort(keys, values, n);
        return;
    }
    /* The times of a log are in order already. */
    size_t n_in_order = 1;
    while (n_in_order < n && keys[n_in_order - 1] <= keys[n_in_order]) n_in_order++;
    if (n_in_order == n) return;
    gfp_mark mark = gfp_arena_mark(task);
    uint64_t *spare_keys = GFP_PUSH(task, uint64_t, n);
    radix_sort(task, keys, values, n, spare_keys, GFP_PUSH(task, uint32_t, n));
    gfp_arena_rewind(task, mark);
}

/* Each item goes to the number of items below it: quadratic, but with no branch to mispredict. */
static void counting_sort(uint32_t *items, size_t n) {
    typedef int32_t lanes __attribute__((vector_size(16)));
    union {
        lanes groups[COUNTING_LIMIT / 4];
        int32_t flat[COUNTING_LIMIT];
    } copy;
    size_t n_groups = (n + 3) / 4;
    copy.groups[n_groups - 1] = (lanes){0};
    for (size_t k = 0; k < n; k++) copy.flat[k] = (int32_t)items[k];
    for (size_t group = 0; group < n_groups; group++) {
        lanes below = {0};
        for (size_t k = 0; k < n; k++) below -= copy.groups[group] > copy.flat[k];
        for (size_t k = 4 * group; k < GFP_MIN(n, 4 * group + 4); k++)
            items[below[k % 4]] = (uint32_t)copy.flat[k];
    }
}

void gfp_sort_items(gfp_task *task, uint32_t *items, size_t n) {
    if (n < 2) return;
    if (n <= COUNTING_LIMIT) {
        counting_sort(items, n);
        return;
    }
    gfp_mark mark = gfp_arena_mark(task);
    uint64_t *keys = GFP_PUSH(task, uint64_t, n);
    for (size_t k = 0; k < n; k++) keys[k] = items[k];
    gfp_sort_keys(task, keys, items, n);
    gfp_arena_rewind(task, mark);
}

static uint64_t key_of_set(const uint32_t *items, uint32_t length, const uint32_t *slot) {
    uint64_t key = UINT64_MAX;
    for (uint32_t k = 0; k < length; k++) key ^= (uint64_t)1 << (64 - slot[items[k]]);
    return key;
}

static uint64_t key_of_run(const uint32_t *items, uint32_t length, const uint32_t *slot,
                           unsigned width) {
    uint64_t key = 0;
    for (uint32_t k = 0; k < length; k++) key |= (uint64_t)slot[items[k]] << (64 - width * (k + 1));
    return key;
}

typedef struct {
    uint32_t first, size, depth;
} tie;

/* Sorts by as many items as fit in a key, then the ties by their next items, and so on. */
static void sort_by_runs(gfp_task *task, const uint32_t *items, const gfp_path *paths, size_t n,
                         const uint32_t *slot, unsigned width, uint32_t *order) {
    uint32_t per_key = 64 / width;
    uint64_t *keys = GFP_PUSH(task, uint64_t, n);
    tie *ties = GFP_PUSH(task, tie, n / 2 + 1);
    ties[0] = (tie){0, (uint32_t)n, 0};
    for (size_t n_ties = 1; n_ties > 0;) {
        tie run = ties[--n_ties];
        uint32_t *members = order + run.first, next_depth = run.depth + per_key;
        for (uint32_t k = 0; k < run.size; k++) {
            gfp_path path = paths[members[k]];
            keys[k] = key_of_run(items + path.start + run.depth,
                                 GFP_MIN(path.length - run.depth, per_key), slot, width);
        }
        gfp_sort_keys(task, keys, members, run.size);
        for (uint32_t start = 0, end; start < run.size; start = end) {
            for (end = start + 1; end < run.size && keys[end] == keys[start];) end++;
            if (end - start > 1 && paths[members[start]].length >= next_depth)
                ties[n_ties++] = (tie){run.first + start, end - start, next_depth};
        }
        gfp_poll(task, 20 * (size_t)run.size);
    }
}

uint32_t *gfp_sort_paths(gfp_task *task, const uint32_t *items, const gfp_path *paths, size_t n,
                         const uint32_t *slot, uint32_t n_slots) {
    uint32_t *order = gfp_identity(task, n);
    if (n < 2) return order;
    gfp_mark mark = gfp_arena_mark(task);
    if (n_slots <= 64) {
        uint64_t *keys = GFP_PUSH(task, uint64_t, n);
        for (size_t k = 0; k < n; k++)
            keys[k] = key_of_set(items + paths[k].start, paths[k].length, slot);
        gfp_sort_keys(task, keys, order, n);
    } else {
        sort_by_runs(task, items, paths, n, slot, gfp_bit_width(n_slots), order);
    }
    gfp_arena_rewind(task, mark);
    return order;
}

const uint32_t *gfp_shared_prefixes(gfp_task *task, const uint32_t *items, const gfp_path *paths,
                                    const uint32_t *order, size_t n) {
    uint32_t *shared = GFP_PUSH(task, uint32_t, n);
    gfp_path previous = {0};
    for (size_t k = 0; k < n; k++) {
        if (k + 8 < n) __builtin_prefetch(items + paths[order[k + 8]].start);
        gfp_path path = paths[order[k]];
        uint32_t depth = 0, most = GFP_MIN(previous.length, path.length);
        while (depth < most && items[previous.start + depth] == items[path.start + depth]) depth++;
        shared[k] = depth;
        previous = path;
        gfp_poll(task, 20);
    }
    return shared;
}
