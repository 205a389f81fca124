#include "rows/rows.h"

gfp_ranking gfp_rank_items(gfp_task *task, const int64_t *counts, uint32_t n_items,
                           int64_t min_count) {
    uint32_t *item = GFP_PUSH(task, uint32_t, n_items), *rank = GFP_PUSH(task, uint32_t, n_items),
             size = 0;
    uint64_t *keys = GFP_PUSH(task, uint64_t, n_items);
    for (uint32_t k = 0; k < n_items; k++) {
        rank[k] = GFP_NONE;
        if (counts[k] >= min_count) item[size] = k, keys[size++] = ~(uint64_t)counts[k];
    }
    gfp_sort_keys(task, keys, item, size);
    for (uint32_t k = 0; k < size; k++) rank[item[k]] = k, keys[k] = ~keys[k];
    return (gfp_ranking){size, item, (const int64_t *)keys, rank};
}

uint64_t *gfp_rows_holding(gfp_task *task, gfp_rows rows, const uint32_t *items, size_t n_items) {
    const gfp_matrix *matrix = rows.matrix;
    uint64_t *mask = GFP_ZEROS(task, uint64_t, matrix->words);
    gfp_mark mark = gfp_arena_mark(task);
    if (matrix->bits || n_items == 0) {
        for (size_t k = 0; 64 * k < matrix->n_rows; k++)
            mask[k] = rows.mask ? rows.mask[k]
                                : UINT64_MAX >> (64 - GFP_MIN(matrix->n_rows - 64 * k, 64));
        for (size_t k = 0; k < n_items; k++)
            gfp_kernels_portable.intersect(mask, mask, gfp_matrix_column(matrix, items[k]),
                                           matrix->words);
        return mask;
    }
    bool *wanted = GFP_ZEROS(task, bool, matrix->n_items);
    size_t n_wanted = 0;
    for (size_t k = 0; k < n_items; k++) n_wanted += !wanted[items[k]], wanted[items[k]] = true;
    for (size_t row = 0; row < matrix->n_rows; row++) {
        const uint32_t *held = gfp_list_at(&matrix->lists, row),
                       length = gfp_list_length(&matrix->lists, row);
        size_t found = 0;
        for (uint32_t k = 0; k < length; k++) found += wanted[held[k]];
        if (found == n_wanted && gfp_rows_have(rows, row)) gfp_set_bit(mask, row);
        gfp_poll(task, length);
    }
    gfp_arena_rewind(task, mark);
    return mask;
}

gfp_rows gfp_rows_of_length(gfp_task *task, gfp_rows rows, uint32_t length) {
    const gfp_matrix *matrix = rows.matrix;
    if (length <= 1 || matrix->bits) return rows;
    uint64_t *mask = GFP_ZEROS(task, uint64_t, matrix->words);
    for (size_t row = 0; row < matrix->n_rows; row++) {
        if (gfp_rows_have(rows, row) && gfp_list_length(&matrix->lists, row) >= length)
            gfp_set_bit(mask, row);
        gfp_poll(task, 2);
    }
    return (gfp_rows){matrix, mask};
}

static void list_word(gfp_task *task, gfp_rows rows, size_t word, gfp_list_builder *lists) {
    const gfp_matrix *matrix = rows.matrix;
    uint64_t selected = rows.mask ? rows.mask[word] : UINT64_MAX, next[65] = {0};
    for (uint32_t item = 0; selected && item < matrix->n_items; item++)
        for (uint64_t rest = gfp_matrix_column(matrix, item)[word] & selected; rest;
             rest &= rest - 1)
            next[gfp_lowest_bit(rest) + 1]++;
    next[0] = lists->items.size;
    for (size_t bit = 0; bit < 64; bit++) {
        next[bit + 1] += next[bit];
        if (selected >> bit & 1 && 64 * word + bit < matrix->n_rows)
            GFP_APPEND(task, lists, lists->offsets, next[bit + 1]);
    }
    GFP_RESERVE(task, lists, lists->items, next[64] - next[0]);
    lists->items.size = next[64];
    for (uint32_t item = 0; selected && item < matrix->n_items; item++)
        for (uint64_t rest = gfp_matrix_column(matrix, item)[word] & selected; rest;
             rest &= rest - 1)
            lists->items.at[next[gfp_lowest_bit(rest)]++] = item;
    gfp_poll(task, 50 * (size_t)matrix->n_items);
}

gfp_lists gfp_rows_lists(gfp_task *task, void *owner, gfp_rows rows) {
    const gfp_matrix *matrix = rows.matrix;
    gfp_list_builder *lists = gfp_list_builder_new(task, owner);
    for (size_t word = 0; matrix->bits && 64 * word < matrix->n_rows; word++)
        list_word(task, rows, word, lists);
    for (size_t row = 0; !matrix->bits && row < matrix->n_rows; row++) {
        if (gfp_rows_have(rows, row))
            gfp_list_add(task, lists, gfp_list_at(&matrix->lists, row),
                         gfp_list_length(&matrix->lists, row));
        gfp_poll(task, 20);
    }
    return gfp_lists_of(lists);
}
