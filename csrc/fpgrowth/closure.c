#include "fpgrowth/closure.h"

#include "util/parallel.h"

#define STRIPE_ROWS 8192
/* This many rows leave few items that are not in nearly all of them. */
#ifdef GFP_CHECKED
#define FIRST_ROWS 2
#else
#define FIRST_ROWS 12
#endif

/* Reads the origins of paths or columns in turn. */
typedef struct {
    const gfp_row_source *source;
    size_t next;   /* path or word */
    uint64_t rest; /* of the word before it */
} cursor;

/* Returns how many it put in `rows`: FIRST_ROWS, unless they are the last. */
static inline size_t next_rows(cursor *at, uint32_t *rows) {
    const gfp_paths *paths = at->source->paths;
    const gfp_columns *columns = at->source->columns;
    size_t n = 0;
    while (paths && n < FIRST_ROWS && at->next < paths->size)
        rows[n++] = gfp_path_origin(paths, at->next++);
    for (; columns && n < FIRST_ROWS; at->rest &= at->rest - 1) {
        while (!at->rest && at->next < columns->words) at->rest = columns->all[at->next++];
        if (!at->rest) break;
        rows[n++] = columns->origins[64 * (at->next - 1) + gfp_lowest_bit(at->rest)];
    }
    return n;
}

/* ---- Sparse rows ---------------------------------------------------------------------------- */

static inline uint32_t hash_of(uint32_t item) {
    return item * 0x9E3779B1u;
}

static inline gfp_mask signature_of(uint32_t item) {
    uint32_t hash = hash_of(item);
    return (gfp_mask){(uint64_t)1 << (hash >> 26), (uint64_t)1 << (hash >> 20 & 63)};
}

typedef struct {
    const gfp_lists *lists;
    gfp_mask *signatures;
} signing;

static void sign_stripe(gfp_task *task, size_t stripe, void *shared) {
    const signing work = *(signing *)shared;
    size_t end = GFP_MIN((stripe + 1) * STRIPE_ROWS, work.lists->size);
    for (size_t row = stripe * STRIPE_ROWS; row < end; row++) {
        const uint32_t *items = gfp_list_at(work.lists, row),
                       length = gfp_list_length(work.lists, row);
        gfp_mask signature = {0, 0};
        for (uint32_t k = 0; k < length; k++)
            signature = gfp_mask_or(signature, signature_of(items[k]));
        work.signatures[row] = signature;
        gfp_poll(task, 5 + (size_t)length);
    }
}

static inline gfp_mask sign_together(const gfp_whole_rows *all, const uint32_t *rows,
                                     size_t n_rows) {
    gfp_mask shared = {UINT64_MAX, UINT64_MAX};
    for (size_t k = 0; k < n_rows; k++) shared = gfp_mask_and(shared, all->signatures[rows[k]]);
    return shared;
}

/* Each of these keeps some of the items as candidates, and returns how many. */

static inline size_t keep_signed(uint32_t *candidates, const uint32_t *items, size_t n,
                                 gfp_mask shared) {
    size_t n_kept = 0;
    for (size_t first = 0; first < n; first += 64) {
        uint64_t kept = 0;
        for (size_t k = GFP_MIN(first + 64, n); k-- > first;) {
            uint32_t hash = hash_of(items[k]);
            kept = 2 * kept + (shared.low >> (hash >> 26) & shared.high >> (hash >> 20 & 63) & 1);
        }
        for (; kept; kept &= kept - 1) candidates[n_kept++] = items[first + gfp_lowest_bit(kept)];
    }
    return n_kept;
}

static inline size_t keep_passed_over(gfp_closure *closure, size_t n, uint32_t item) {
    const gfp_ranking *ranking = &closure->rows.search->ranking;
    uint32_t *candidates = closure->candidates;
    size_t n_kept = 0;
    for (size_t k = 0; k < n; k++) {
        uint32_t rank = ranking->rank[candidates[k]];
        if (rank == GFP_NONE) continue;
        candidates[n_kept] = candidates[k];
        n_kept += (rank > item) & !(closure->itemset[rank / 64] & gfp_rank_bit(rank));
    }
    return n_kept;
}

static inline size_t keep_held(gfp_closure *closure, size_t n, const gfp_lists *lists,
                               uint32_t row) {
    const uint32_t *items = gfp_list_at(lists, row), length = gfp_list_length(lists, row);
    uint32_t *candidates = closure->candidates, *last_row = closure->last_row;
    for (uint32_t k = 0; k < length; k++) last_row[items[k]] = row + 1;
    size_t n_kept = 0;
    for (size_t k = 0; k < n; k++) {
        candidates[n_kept] = candidates[k];
        n_kept += last_row[candidates[k]] == row + 1;
    }
    return n_kept;
}

/* The signatures rule out nearly all the items of the first row. The rows' lists settle the rest.
 */
static bool sparse_rows_share(gfp_task *task, gfp_closure *closure, uint32_t item, cursor start) {
    const gfp_lists *lists = &closure->rows.search->rows.matrix->lists;
    uint32_t rows[FIRST_ROWS] = {0}, *candidates = closure->candidates;
    cursor at = start;
    size_t n_rows = next_rows(&at, rows), length = gfp_list_length(lists, rows[0]);
    __builtin_prefetch(gfp_list_at(lists, rows[0]));
    size_t n = keep_signed(candidates, gfp_list_at(lists, rows[0]), length,
                           sign_together(&closure->rows, rows, n_rows));
    n = keep_passed_over(closure, n, item);
    gfp_poll(task, 50 + length);
    while (n && (n_rows = next_rows(&at, rows)) > 0) {
        n = keep_signed(candidates, candidates, n, sign_together(&closure->rows, rows, n_rows));
        gfp_poll(task, 50 + n);
    }
    for (at = start; n && (n_rows = next_rows(&at, rows)) > 0;) {
        for (size_t k = 0; k < n_rows; k++) __builtin_prefetch(gfp_list_at(lists, rows[k]));
        for (size_t k = 0; k < n_rows && n; k++) {
            n = keep_held(closure, n, lists, rows[k]);
            gfp_poll(task, 20 + (size_t)gfp_list_length(lists, rows[k]));
        }
    }
    return n > 0;
}

/* ---- Dense rows ----------------------------------------------------------------------------- */

/* For one word of ranks, a column per bit. They are made when they are first needed. */
typedef struct gfp_rank_columns {
    bool is_made;
    uint64_t *bits;
} rank_columns;

void gfp_closure_reserve(gfp_task *task, const gfp_closure *closure, gfp_columns *columns) {
    size_t width = closure->rows.width, size = 64 * columns->words;
    if (!closure->rows.words) return;
    columns->of_ranks = GFP_PUSH(task, rank_columns, width);
    uint64_t *bits = GFP_PUSH(task, uint64_t, width *size);
    for (size_t word = 0; word < width; word++)
        columns->of_ranks[word] = (rank_columns){false, bits + word * size};
}

static const uint64_t *columns_of_word(gfp_task *task, const gfp_whole_rows *rows,
                                       const gfp_columns *columns, size_t word) {
    rank_columns *made = columns->of_ranks + word;
    for (size_t k = 0; !made->is_made && k < columns->words; k++) {
        uint64_t tile[64];
        for (size_t bit = 0; bit < 64; bit++)
            tile[bit] = rows->words[columns->origins[64 * k + bit] * rows->width + word];
        gfp_transpose(tile);
        for (size_t bit = 0; bit < 64; bit++) made->bits[bit * columns->words + k] = tile[bit];
        gfp_poll(task, 300);
    }
    made->is_made = true;
    return made->bits;
}

/* Whether one of the shared items is in all the rows from the word `first` on. */
static bool columns_share(gfp_task *task, const gfp_closure *closure, uint32_t item,
                          const gfp_columns *columns, size_t first) {
    for (size_t word = item / 64; word < closure->rows.width; word++)
        for (uint64_t rest = closure->shared[word]; rest; rest &= rest - 1) {
            const uint64_t *column = columns_of_word(task, &closure->rows, columns, word) +
                                     gfp_lowest_bit(rest) * columns->words;
            size_t k = first;
            while (k < columns->words && (columns->all[k] & ~column[k]) == 0) k++;
            if (k == columns->words) return true;
            gfp_poll(task, k - first);
        }
    return false;
}

static bool dense_rows_share(gfp_task *task, gfp_closure *closure, uint32_t item, cursor at) {
    const size_t width = closure->rows.width;
    const gfp_columns *columns = at.source->columns;
    uint64_t *shared = closure->shared;
    for (size_t word = item / 64; word < width; word++) shared[word] = ~closure->itemset[word];
    shared[item / 64] &= gfp_rank_bit(item) - 1;
    uint32_t rows[FIRST_ROWS];
    for (size_t n_rows; (n_rows = next_rows(&at, rows)) > 0;) {
        uint64_t any = 0;
        for (size_t word = item / 64; word < width; word++) {
            uint64_t held = shared[word];
            for (size_t k = 0; k < n_rows; k++) held &= closure->rows.words[rows[k] * width + word];
            any |= shared[word] = held;
        }
        gfp_poll(task, n_rows * width);
        if (!any) return false;
        if (columns && n_rows == FIRST_ROWS)
            return columns_share(task, closure, item, columns, at.next - 1);
    }
    return true;
}

/* ---- Either --------------------------------------------------------------------------------- */

gfp_whole_rows gfp_whole_rows_of(gfp_task *task, const gfp_search *search, double volume) {
    const gfp_matrix *matrix = search->rows.matrix;
    gfp_whole_rows rows = {search, .width = gfp_jobs_for(search->ranking.size, 64)};
    /* A bit for every rank then takes no more room than a list. */
    if (matrix->bits || 32 * volume >= (double)matrix->n_rows * search->ranking.size) {
        rows.words = gfp_rows_words(task, matrix, &search->ranking);
        return rows;
    }
    signing work = {&matrix->lists, GFP_PUSH(task, gfp_mask, matrix->n_rows)};
    gfp_parallel(task, (gfp_loop){.n_jobs = gfp_jobs_for(matrix->n_rows, STRIPE_ROWS),
                                  .run = sign_stripe,
                                  .shared = &work});
    rows.signatures = work.signatures;
    return rows;
}

gfp_closure *gfp_closure_new(gfp_task *task, void *owner, gfp_whole_rows rows) {
    const gfp_matrix *matrix = rows.search->rows.matrix;
    gfp_closure *closure = GFP_NEW(task, owner, gfp_closure, 1);
    closure->rows = rows;
    closure->itemset = gfp_alloc_aligned(task, closure, rows.width, sizeof(uint64_t));
    closure->shared = gfp_alloc_aligned(task, closure, rows.width, sizeof(uint64_t));
    if (rows.words) return closure;
    closure->candidates = GFP_RAW(task, closure, uint32_t, matrix->longest);
    closure->last_row = GFP_NEW(task, closure, uint32_t, matrix->n_items);
    return closure;
}

bool gfp_closure_passes_over(gfp_task *task, gfp_closure *closure, uint32_t item,
                             const gfp_row_source *rows) {
    cursor start = {rows, 0, 0};
    return closure->rows.words ? dense_rows_share(task, closure, item, start)
                               : sparse_rows_share(task, closure, item, start);
}
