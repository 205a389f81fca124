#include "count/column_walk.h"

/* A count this quick costs less than the mispredicted branches that would spare it. */
#define FLAT_NANOSECONDS 20

/* Walks the subtree on columns cut down to `rows`, if that pays. */
static bool walk_compacted(gfp_walker *walk, uint32_t node, uint32_t depth, size_t words,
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
                walk_compacted(walk, child, depth + 1, words, fewer, (size_t)count))
                continue;
        }
        gfp_walk_columns(walk, child, depth + 1, columns, fewer);
    }
    gfp_arena_rewind(walk->task, mark);
}
