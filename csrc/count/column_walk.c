#include "count/column_walk.h"

#include <math.h>

#include "rows/forms.h"

/* A count this quick costs less than the mispredicted branches that would spare it. */
#define FLAT_NANOSECONDS 20

/* Nanoseconds per word of a mask, to list its rows. */
#define PER_LISTED_WORD 6
/* Nanoseconds to transpose a tile of the block, shared among the few branches that use it at least.
 */
#define PER_TILE 10

/* The block's columns of 64 ranks, as a word per row. They are made when they are first wanted. */
static void make_row_words(gfp_walker *walk, size_t part) {
    const gfp_columns *columns = &walk->block->columns;
    if (walk->row_words[part]) return;
    uint64_t *rows = GFP_RAW(walk->task, walk, uint64_t, 64 * columns->words + 1);
    size_t n_ranks = GFP_MIN(walk->guide.n_ranks - 64 * part, 64);
    for (size_t word = 0; word < columns->words; word++) {
        uint64_t *tile = rows + 64 * word;
        for (size_t k = 0; k < 64; k++)
            tile[k] = k < n_ranks ? columns->at[64 * part + k][word] : 0;
        gfp_transpose(tile);
        gfp_poll(walk->task, 150);
    }
    rows[64 * columns->words] = 0;
    walk->row_words[part] = rows;
}

/* Where few rows are wanted of many columns, it is faster to fetch the rows than the columns. */
static gfp_columns gather_by_rows(gfp_walker *walk, item_set items, size_t n_parts,
                                  const uint64_t *rows, size_t n_rows) {
    gfp_task *task = walk->task;
    size_t words = gfp_words(GFP_MAX(n_rows, 512));
    uint64_t *all, *bits = GFP_PUSH(task, uint64_t, 64 * n_parts * words);
    gfp_columns narrow = gfp_columns_blank(task, 0, words, &all);
    for (size_t part = 0; part < n_parts; part++) make_row_words(walk, part);
    walk->guide.kernels.gather_rows(bits, words, walk->row_words, n_parts, rows,
                                    walk->block->columns.words,
                                    GFP_PUSH(task, uint32_t, 64 * words + 12));
    gfp_poll(task, n_parts * n_rows);
    narrow.at = GFP_PUSH(task, const uint64_t *, items.size);
    for (uint32_t k = 0; k < items.size; k++) narrow.at[k] = bits + items.at[k] * words;
    return narrow;
}

/* Walks the subtree on columns cut down to `rows`, if that pays. */
static bool walk_compacted(gfp_walker *walk, uint32_t node, uint32_t depth,
                           const gfp_columns *columns, const uint64_t *rows, size_t n_rows) {
    gfp_task *task = walk->task;
    const gfp_kernels *kernels = &walk->guide.kernels;
    gfp_mark mark = gfp_arena_mark(task);
    item_set items = items_below(walk, node, depth);
    gfp_slots_clear(walk->slot, items.at, items.size);
    size_t words = columns->words, n_parts = (walk->tree.item[node] + 63) / 64;
    double by_columns = gfp_compaction_cost(kernels, items.size, words, n_rows), by_rows = INFINITY;
    if (columns == &walk->block->columns && words >= 64)
        by_rows = (double)(words * (PER_LISTED_WORD + n_parts * PER_TILE)) +
                  kernels->gather_per_row * (double)(n_parts * (n_rows + 512));
    bool pays = GFP_MIN(by_columns, by_rows) <
                gfp_compaction_gain(kernels, words, n_rows, n_below(walk, node));
    if (pays) {
        const uint64_t **wide = GFP_PUSH(task, const uint64_t *, items.size);
        for (uint32_t k = 0; k < items.size; k++) wide[k] = walk->column[items.at[k]];
        gfp_columns narrow =
            by_rows < by_columns
                ? gather_by_rows(walk, items, n_parts, rows, n_rows)
                : gfp_columns_compact(task, kernels, wide, items.size, rows, words, n_rows);
        for (uint32_t k = 0; k < items.size; k++) walk->column[items.at[k]] = narrow.at[k];
        gfp_walk_columns(walk, node, depth, &narrow, narrow.all);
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
static void walk_flat(gfp_walker *walk, uint32_t top, const gfp_columns *columns,
                      const uint64_t *rows) {
    const gfp_tree tree = walk->tree;
    const gfp_kernels *kernels = &walk->guide.kernels;
    const int64_t least = GFP_MAX(walk->guide.min_count, 1), *scale = columns->scale;
    const size_t words = columns->words;
    const uint32_t end = end_of(walk, top);
    uint64_t *rows_of[GFP_MAX_FLAT_NODES];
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

void gfp_walk_columns(gfp_walker *walk, uint32_t node, uint32_t depth, const gfp_columns *columns,
                      const uint64_t *rows) {
    const gfp_kernels *kernels = &walk->guide.kernels;
    size_t words = columns->words;
    gfp_mark mark = gfp_arena_mark(walk->task);
    uint64_t *fewer = GFP_PUSH(walk->task, uint64_t, words);
    bool is_short = are_short(kernels, columns);
    for (uint32_t child = first_child(walk, node, depth), end = end_of(walk, node); child < end;
         child = walk->tree.end[child]) {
        if (is_short && child >= walk->first && n_below(walk, child) < GFP_MAX_FLAT_NODES) {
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
                walk_compacted(walk, child, depth + 1, columns, fewer, (size_t)count))
                continue;
        }
        gfp_walk_columns(walk, child, depth + 1, columns, fewer);
    }
    gfp_arena_rewind(walk->task, mark);
}
