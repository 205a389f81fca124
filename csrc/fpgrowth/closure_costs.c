/* A column handles 64 rows in a step, and a tree one node. So a tree wins only where rows merge by
 * the hundred: in a deep search, most of whose finds have a short tail of common items. The
 * constants are nanoseconds. */
#include "fpgrowth/closure_costs.h"

#include <math.h>

#define SHARES 64
#define SAMPLE_ROWS 256
#define PER_FIND_IN_COLUMNS 100
#define PER_PAIR_OF_COLUMNS 4
#define PER_BRANCH 15
#define PER_WORD_OF_NODE 1.0
#define PER_ROW_MERGED 8
#define PER_NODE_SORTED 20
#define FOR_SAMPLE 10000

/* finds[k] is the number of frequent sets of the items whose most common one is the k-th, if the
 * items are independent. Each uses up a share of the way from `count` down to `min_count`. */
static void expect_finds(const int64_t *counts, uint32_t n_items, double count, double min_count,
                         double *finds) {
    double ways[SHARES + 1] = {1}, way_down = log(count / (min_count - 0.5));
    for (uint32_t k = n_items; k-- > 0;) {
        double used = way_down > 0 ? SHARES * log(count / (double)counts[k]) / way_down : SHARES;
        int shares = (int)GFP_MIN(used + 0.5, SHARES);
        finds[k] = 0;
        for (int before = SHARES - shares; before >= 0; before--) {
            finds[k] += ways[before];
            ways[before + shares] += ways[before];
        }
    }
}

/* Of the sampled rows, cut down to their first k items: how many differ, and how many are alone. */
typedef struct {
    double n_rows, n_distinct[65], n_single[65];
} prefixes;

static void sample_prefixes(gfp_task *task, const gfp_whole_rows *rows,
                            const gfp_row_source *source, const uint32_t *items, uint32_t n_items,
                            prefixes *seen) {
    gfp_mark mark = gfp_arena_mark(task);
    gfp_row_list list = gfp_source_rows(task, source);
    size_t n = GFP_MIN(list.size, SAMPLE_ROWS);
    uint64_t *keys = GFP_PUSH(task, uint64_t, n), tail = 0;
    for (uint32_t k = 0; k < n_items; k++) tail |= gfp_rank_bit(items[k]);
    for (size_t k = 0; k < n; k++)
        keys[k] = rows->words[list.origins[(uint64_t)k * list.size / n] * rows->width] & tail;
    gfp_sort_keys(task, keys, gfp_identity(task, n), n);
    *seen = (prefixes){.n_rows = (double)n};
    /* The length from which a row differs from the one before it, and from the one after it. */
    for (size_t k = 0, from_last = 0, from_next; k < n; k++, from_last = from_next) {
        unsigned width = k + 1 < n ? gfp_bit_width(keys[k] ^ keys[k + 1]) : 0;
        from_next = k + 1 == n ? 0 : width ? gfp_popcount(tail >> (width - 1)) : n_items + 1;
        if (from_last > n_items) continue;
        seen->n_distinct[from_last]++;
        if (from_next <= n_items) seen->n_single[GFP_MAX(from_last, from_next)]++;
    }
    for (uint32_t k = 1; k <= n_items; k++) {
        seen->n_distinct[k] += seen->n_distinct[k - 1];
        seen->n_single[k] += seen->n_single[k - 1];
    }
    gfp_arena_rewind(task, mark);
}

/* The number of distinct prefixes in `n_rows` rows. By Good and Turing, it grows at the rate of the
 * single ones, which makes their share of the distinct ones its exponent. */
static double n_nodes(const prefixes *seen, uint32_t length, double n_rows) {
    double n_distinct = seen->n_distinct[length];
    return n_distinct * pow(n_rows / seen->n_rows, seen->n_single[length] / n_distinct);
}

bool gfp_closure_tree_pays(gfp_task *task, const gfp_whole_rows *rows, const gfp_row_source *source,
                           const uint32_t *items, const int64_t *counts, uint32_t n_items,
                           double count_per_word) {
    if (n_items < 4 || source->count < 64) return false;
    double count = (double)source->count, min_count = (double)rows->search->min_count;
    double n_rows = (double)gfp_source_size(source), finds[64];
    /* Most finds are near the threshold, and columns are seldom cut down that far. */
    double rows_per_find = n_rows * GFP_MIN(1.25 * min_count / count, 1);
    double per_pair =
        PER_PAIR_OF_COLUMNS + GFP_MIN(3 * rows_per_find, n_rows) / 64 * count_per_word;
    double on_columns = 0, on_tree = PER_ROW_MERGED * n_rows;
    expect_finds(counts, n_items, count, min_count, finds);
    for (uint32_t k = 0; k < n_items; k++)
        on_columns += finds[k] * (PER_FIND_IN_COLUMNS + (k + 1) * per_pair);
    if (on_columns < 2 * (on_tree + FOR_SAMPLE)) return false;

    prefixes seen;
    sample_prefixes(task, rows, source, items, n_items, &seen);
    double per_node = PER_WORD_OF_NODE * (1 + (double)rows->width), per_find = 0;
    on_tree += PER_NODE_SORTED * n_nodes(&seen, n_items, n_rows);
    for (uint32_t k = 0; k < n_items; k++) {
        on_tree += finds[k] * per_find + per_node * n_nodes(&seen, k + 1, n_rows);
        per_find += PER_BRANCH + per_node * n_nodes(&seen, k + 1, rows_per_find);
    }
    return on_tree < on_columns;
}
