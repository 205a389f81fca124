#include "rows/bit_columns.h"

#include "util/bits.h"

/* At once: few enough for a cache line of each to stay in the first cache. */
#define GATHERED_COLUMNS 64

static const uint64_t *all_rows(gfp_task *task, size_t words) {
    return memset(GFP_PUSH(task, uint64_t, words), 0xFF, words * sizeof(uint64_t));
}

gfp_columns gfp_columns_blank(gfp_task *task, size_t n_columns, size_t words, uint64_t **storage) {
    gfp_columns columns = {words, NULL, all_rows(task, words),
                           .at = GFP_PUSH(task, const uint64_t *, n_columns)};
    *storage = GFP_ZEROS(task, uint64_t, n_columns *words);
    for (size_t k = 0; k < n_columns; k++) columns.at[k] = *storage + k * words;
    return columns;
}

/* A path of weight 5 gets one bit among the words worth 1 and one among those worth 4. Returns
 * the number of words, and the first bit of each power of two and of the end. */
static size_t lay_out_weights(const gfp_paths *paths, size_t first_bit[65]) {
    size_t n_paths[64] = {0}, words = 0;
    for (size_t k = 0; k < paths->size; k++)
        for (uint64_t rest = (uint64_t)paths->at[k].weight; rest; rest &= rest - 1)
            n_paths[gfp_lowest_bit(rest)]++;
    for (int power = 0; power < 64; power++) {
        first_bit[power] = 64 * words;
        words += (n_paths[power] + 63) / 64;
    }
    first_bit[64] = 64 * words;
    return gfp_padded(words);
}

size_t gfp_columns_words(const gfp_paths *paths) {
    size_t first_bit[65];
    return paths->weighted ? lay_out_weights(paths, first_bit) : gfp_words(paths->size);
}

static inline void set_row(uint64_t *storage, size_t words, size_t row, const gfp_paths *paths,
                           gfp_path path, const uint32_t *slot) {
    uint64_t bit = (uint64_t)1 << row % 64, *first = storage + row / 64;
    const uint32_t *items = paths->items;
    if (paths->masks)
        for (gfp_mask rest = gfp_path_mask(paths, path); gfp_mask_any(rest);)
            first[(slot[items[gfp_mask_pop(&rest)]] - 1) * words] |= bit;
    else
        for (uint32_t k = 0; k < path.length; k++)
            first[(slot[items[path.start + k]] - 1) * words] |= bit;
}

static gfp_columns from_weighted_paths(gfp_task *task, const gfp_paths *paths, const uint32_t *slot,
                                       uint32_t n_slots) {
    size_t next_bit[65], words = lay_out_weights(paths, next_bit);
    uint64_t *storage;
    gfp_columns columns = gfp_columns_blank(task, n_slots, words, &storage);
    int64_t *scale = GFP_ZEROS(task, int64_t, words);
    for (int power = 0; power < 63; power++)
        for (size_t word = next_bit[power] / 64; word < next_bit[power + 1] / 64; word++)
            scale[word] = (int64_t)1 << power;
    uint32_t *origins = paths->has_origins ? GFP_ZEROS(task, uint32_t, 64 * words) : NULL;
    for (size_t k = 0; k < paths->size; k++) {
        gfp_path path = paths->at[k];
        for (uint64_t rest = (uint64_t)path.weight; rest; rest &= rest - 1) {
            size_t bit = next_bit[gfp_lowest_bit(rest)]++;
            set_row(storage, words, bit, paths, path, slot);
            if (origins) origins[bit] = gfp_path_origin(paths, k);
        }
        gfp_poll(task, 4 * (size_t)path.length);
    }
    columns.scale = scale;
    columns.origins = origins;
    return columns;
}

gfp_columns gfp_columns_from_paths(gfp_task *task, const gfp_paths *paths, const uint32_t *slot,
                                   uint32_t n_slots) {
    if (paths->weighted) return from_weighted_paths(task, paths, slot, n_slots);
    uint64_t *storage;
    gfp_columns columns = gfp_columns_blank(task, n_slots, gfp_words(paths->size), &storage);
    for (size_t k = 0; k < paths->size; k++)
        set_row(storage, columns.words, k, paths, paths->at[k], slot);
    gfp_poll(task, 2 * paths->volume);
    if (paths->has_origins) {
        uint32_t *origins = GFP_ZEROS(task, uint32_t, 64 * columns.words);
        for (size_t k = 0; k < paths->size; k++) origins[k] = gfp_path_origin(paths, k);
        columns.origins = origins;
    }
    return columns;
}

gfp_columns gfp_columns_compact(gfp_task *task, const gfp_kernels *kernels,
                                const uint64_t *const *columns, size_t n_columns,
                                const uint64_t *mask, size_t words, size_t n_rows) {
    size_t fewer = gfp_words(n_rows);
    gfp_columns compact = {fewer, NULL, all_rows(task, fewer),
                           .at = GFP_PUSH(task, const uint64_t *, n_columns)};
    uint64_t *out = GFP_PUSH(task, uint64_t, n_columns *fewer);
    for (size_t first = 0; first < n_columns; first += GATHERED_COLUMNS) {
        size_t n = GFP_MIN(n_columns - first, GATHERED_COLUMNS);
        size_t n_filled = kernels->gather(out, fewer, columns + first, n, mask, words);
        for (size_t k = 0; k < n; k++, out += fewer) {
            for (size_t at = n_filled; at < fewer; at++) out[at] = 0;
            compact.at[first + k] = out;
        }
        gfp_poll(task, n * words);
    }
    return compact;
}

/* The rates are the kernel's own, and a column costs 20 nanoseconds more for the call and its
 * padding. */
double gfp_compaction_cost(const gfp_kernels *kernels, size_t n_columns, size_t words,
                           size_t n_rows) {
    double per_column =
        kernels->gather_per_word * (double)words + kernels->gather_per_bit * (double)n_rows + 20;
    return (double)n_columns * per_column;
}

double gfp_compaction_gain(const gfp_kernels *kernels, size_t words, size_t n_rows,
                           double n_counts) {
    return n_counts * ((double)words - (double)gfp_words(n_rows)) * kernels->count_per_word;
}
