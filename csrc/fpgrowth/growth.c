#include "fpgrowth/growth.h"

#include "fpgrowth/closure_costs.h"
#include "fpgrowth/closure_tree.h"
#include "fpgrowth/fptree.h"
#include "rows/forms.h"
#include "util/parallel.h"

#define MAX_JOBS 1024
#define MIN_SAMPLED_ROWS 16384
/* With wider rows, a closure tree that no estimate has chosen may fill the memory. */
#define MAX_FORCED_WIDTH 4

/* Frequent items, ascending, with their counts. */
typedef struct {
    uint32_t size, *item;
    int64_t *count;
} extensions;

typedef struct {
    const gfp_search *search;
    const gfp_reporter *reporter;
    gfp_engine engine;
    gfp_kernels kernels;
    extensions first;
    const gfp_fptree *fptree; /* the whole database, in one of its forms, unless max_len is 1 */
    const gfp_columns *columns;
    gfp_whole_rows whole_rows;            /* for closed sets, as is the next */
    const gfp_closure_tree *closure_tree; /* if set, it serves the ranks below 64 */
    size_t n_jobs;
} growth;

typedef struct {
    growth of;
    gfp_task *task;
    gfp_reporter reporter;
    void *state;
    int64_t min_count;
    uint32_t *slot; /* per rank, all 0 between uses, as is the next */
    uint64_t *item_counts;
    gfp_closure *closure; /* NULL unless only closed sets are wanted */
} miner;

/* An itemset's extensions as they are sorted into perfect and other ones. */
typedef struct {
    int64_t count;
    extensions tail;
    uint32_t *perfect, n_perfect;
} sorting;

static inline sorting begin_sorting(gfp_task *task, int64_t count, size_t most) {
    int64_t *room = GFP_PUSH(task, int64_t, 2 * (most + 1));
    uint32_t *items = (uint32_t *)(room + most + 1);
    return (sorting){count, {0, items, room}, items + most + 1, 0};
}

static inline void sort_in(sorting *found, uint32_t item, int64_t count, int64_t min_count) {
    found->perfect[found->n_perfect] = found->tail.item[found->tail.size] = item;
    found->tail.count[found->tail.size] = count;
    found->n_perfect += count == found->count;
    found->tail.size += (count >= min_count) & (count != found->count);
}

/* A bit for each of the first 64 counts that is enough. In a long tail, mostly few are. */
static inline uint64_t frequent_among(const int64_t *counts, uint32_t n, int64_t min_count) {
    uint64_t bits = 0;
    int64_t any = 0;
    n = GFP_MIN(n, 64);
    for (uint32_t k = 0; k < n; k++) any |= min_count - 1 - counts[k];
    for (uint32_t k = n; any < 0 && k-- > 0;) bits = 2 * bits + (counts[k] >= min_count);
    return bits;
}

static inline bool skips(miner *mine, uint32_t item, int64_t count) {
    return mine->reporter.skip && mine->reporter.skip(mine->task, mine->state, item, count);
}

static inline void report_leaf(miner *mine, uint32_t item, int64_t count) {
    if (skips(mine, item, count)) return;
    mine->reporter.enter(mine->task, mine->state, &(gfp_find){.item = item, .count = count});
    mine->reporter.leave(mine->task, mine->state);
}

/* Returns whether the tail needs a conditional database. `room` more items may follow `item`. */
static bool enter(miner *mine, uint32_t item, const sorting *found, uint32_t room) {
    const extensions *tail = &found->tail;
    gfp_find find = {item, found->count, found->perfect, found->n_perfect, tail->item, tail->size};
    if (mine->closure) gfp_closure_toggle(mine->closure, item, found->perfect, found->n_perfect);
    if (!mine->reporter.enter(mine->task, mine->state, &find)) return false;
    if (mine->closure) return tail->size > 0;
    if (room > 1 && tail->size > 1) return true;
    for (uint32_t k = tail->size; k-- > 0;) report_leaf(mine, tail->item[k], tail->count[k]);
    return false;
}

static inline void leave(miner *mine, uint32_t item, const sorting *found) {
    if (mine->closure) gfp_closure_toggle(mine->closure, item, found->perfect, found->n_perfect);
    mine->reporter.leave(mine->task, mine->state);
}

/* ---- Closure trees -------------------------------------------------------------------------- */

/* How many of the extensions, from the first, are best searched in a closure tree of the rows. */
static uint32_t n_for_closure_tree(gfp_task *task, const growth *of, const extensions *tail,
                                   const gfp_row_source *rows) {
    uint32_t n = 0;
    if (!of->whole_rows.words || of->engine == GFP_BITMAP) return 0;
    while (n < tail->size && tail->item[n] < 64) n++;
    if (of->engine == GFP_FPTREE) return of->whole_rows.width <= MAX_FORCED_WIDTH ? n : 0;
    bool pays = gfp_closure_tree_pays(task, &of->whole_rows, rows, tail->item, tail->count, n,
                                      of->kernels.count_per_word);
    return pays ? n : 0;
}

static void grow_closure_tree(miner *mine, const uint32_t *items, uint32_t n,
                              const gfp_row_source *rows) {
    if (n == 0) return;
    const gfp_closure_tree *tree =
        gfp_closure_tree_build(mine->task, mine->closure, rows, items, n);
    for (uint32_t k = n; k-- > 0;)
        gfp_closure_tree_grow(mine->task, tree, k, &mine->reporter, mine->state);
}

/* ---- Bit columns ---------------------------------------------------------------------------- */

static void grow_columns(miner *mine, const extensions *siblings, const gfp_columns *columns,
                         uint32_t k, uint32_t room);

/* Searches the tail of an itemset that `columns.all` holds. */
static inline void project_columns(miner *mine, const sorting *found, gfp_columns columns,
                                   uint32_t room) {
    const extensions *tail = &found->tail;
    const gfp_columns whole = columns;
    const gfp_row_source rows = {found->count, .columns = &whole};
    uint32_t n_in_tree = n_for_closure_tree(mine->task, &mine->of, tail, &rows);
    double n = tail->size, n_counts = n * n / 2 * (room > 1 ? 1 + n / 16 : 1);
    /* An origin takes about as long to move as a word of a column, and as long again to look up. */
    size_t n_moved = tail->size + (mine->closure ? 2 * (size_t)found->count / whole.words : 0);
    if (n_in_tree < tail->size && !whole.scale && whole.words >= 8 &&
        gfp_compaction_pays(&mine->of.kernels, n_moved, whole.words, (size_t)found->count,
                            n_counts)) {
        columns = gfp_columns_compact(mine->task, &mine->of.kernels, whole.at, tail->size,
                                      whole.all, whole.words, (size_t)found->count);
        if (mine->closure) {
            columns.origins = gfp_source_rows(mine->task, &rows).origins;
            gfp_closure_reserve(mine->task, mine->closure, &columns);
        }
    }
    for (uint32_t k = tail->size; k-- > n_in_tree;) grow_columns(mine, tail, &columns, k, room);
    grow_closure_tree(mine, tail->item, n_in_tree, &rows);
}

/* A sibling that comes only with the k-th is in no closed set once the search has passed that one.
 * It gets the count 0, and so stays out of the later tails. */
static inline void drop_covered(const extensions *siblings, int64_t *counts, uint32_t k) {
    for (uint32_t other = 0; other < k; other++) {
        int64_t alone = siblings->count[other];
        siblings->count[other] = counts[other] == alone ? 0 : alone;
        counts[other] = alone ? counts[other] : 0;
    }
}

/* Extends the current itemset, which `columns->all` holds, by its k-th extension. */
static void grow_columns(miner *mine, const extensions *siblings, const gfp_columns *columns,
                         uint32_t k, uint32_t room) {
    gfp_task *task = mine->task;
    const gfp_kernels *kernels = &mine->of.kernels;
    if (k == 0 && !mine->closure) {
        report_leaf(mine, siblings->item[0], siblings->count[0]);
        return;
    }
    if (siblings->count[k] == 0 || skips(mine, siblings->item[k], siblings->count[k])) return;
    gfp_mark mark = gfp_arena_mark(task);
    uint64_t *rows = GFP_PUSH(task, uint64_t, columns->words);
    kernels->intersect(rows, columns->all, columns->at[k], columns->words);
    gfp_columns next = {
        columns->words,   columns->scale,   rows, GFP_PUSH(task, const uint64_t *, k),
        columns->origins, columns->of_ranks};
    if (mine->closure && gfp_closure_passes_over(task, mine->closure, siblings->item[k],
                                                 &(gfp_row_source){.columns = &next})) {
        gfp_arena_rewind(task, mark);
        return;
    }
    sorting found = begin_sorting(task, siblings->count[k], k);

    int64_t *counts = GFP_PUSH(task, int64_t, k);
    if (!columns->scale) kernels->count_each(rows, columns->at, k, columns->words, counts);
    for (uint32_t other = 0; columns->scale && other < k; other++)
        counts[other] = gfp_columns_count(kernels, columns, rows, columns->at[other]);
    /* The workers share the counts of the first items. */
    if (mine->closure && siblings->item != mine->of.first.item) drop_covered(siblings, counts, k);
    int64_t least = mine->min_count;
    for (uint32_t first = 0; first < k; first += 64) {
        uint64_t rest = k <= 8 ? (1u << k) - 1 : frequent_among(counts + first, k - first, least);
        for (; rest; rest &= rest - 1) {
            uint32_t other = first + gfp_lowest_bit(rest);
            next.at[found.tail.size] = columns->at[other];
            sort_in(&found, siblings->item[other], counts[other], least);
        }
    }
    gfp_poll(task, k * (4 + columns->words / 4));
    if (enter(mine, siblings->item[k], &found, room)) project_columns(mine, &found, next, room - 1);
    leave(mine, siblings->item[k], &found);
    gfp_arena_rewind(task, mark);
}

/* ---- FP-trees ------------------------------------------------------------------------------- */

/* Compares the cost of counting all pairs in each form. Deeper levels only favour columns more. The
 * constants are nanoseconds, estimated from the steps taken: a pair of columns costs 4 for the call
 * and one count; a tree costs 12 per item to build, 2 per item of each prefix that is tallied, and
 * 150 to set up each item's base. The `engines` benchmark checks that these choose well. */
static bool prefers_columns(const growth *of, double n_rows, double volume, double words,
                            double n_items, bool weighted) {
    if (of->engine == GFP_FPTREE || words * n_items * 8 > GFP_MAX_COLUMN_BYTES) return false;
    double per_word = weighted ? 1 : words < 8 ? 0.7 : of->kernels.count_per_word;
    double on_columns = n_items * n_items / 2 * (4 + words * per_word);
    double on_tree = volume * (12 + 2 * volume / (n_rows + 1)) + 150 * n_items;
    return on_columns < on_tree * (of->engine == GFP_BITMAP ? 4 : 1);
}

static sorting count_base(miner *mine, uint32_t bound, int64_t count, const gfp_paths *base) {
    gfp_task *task = mine->task;
    uint64_t *item_counts = mine->item_counts;
    sorting found = begin_sorting(task, count, GFP_MIN(bound, base->volume));
    if (bound <= 2 * base->volume) {
        gfp_paths_count_items(base, item_counts);
        const int64_t *counts = (const int64_t *)item_counts;
        for (uint32_t first = 0; first < bound; first += 64)
            for (uint64_t rest = frequent_among(counts + first, bound - first, mine->min_count);
                 rest; rest &= rest - 1) {
                uint32_t item = first + gfp_lowest_bit(rest);
                sort_in(&found, item, counts[item], mine->min_count);
            }
        memset(item_counts, 0, bound * sizeof *item_counts);
    } else {
        uint32_t *met = GFP_PUSH(task, uint32_t, base->volume + 1), n_frequent = 0;
        for (uint32_t k = 0, n_met = gfp_paths_count_sparse(base, item_counts, met); k < n_met;
             k++) {
            uint32_t item = met[k];
            bool frequent = (int64_t)item_counts[item] >= mine->min_count;
            met[n_frequent] = item;
            n_frequent += frequent;
            item_counts[item] &= -(uint64_t)frequent;
        }
        gfp_sort_items(task, met, n_frequent);
        for (uint32_t k = 0; k < n_frequent; k++) {
            sort_in(&found, met[k], (int64_t)item_counts[met[k]], mine->min_count);
            item_counts[met[k]] = 0;
        }
    }
    gfp_poll(task, 40 + 2 * base->volume);
    return found;
}

static void grow_fptree(miner *mine, const extensions *siblings, const gfp_fptree *fptree,
                        uint32_t k, uint32_t room);

/* Searches the tail, but for its first `n_left_out` items. A merged path would have no origin. */
static void project(miner *mine, const extensions *tail, uint32_t n_left_out, const gfp_paths *base,
                    uint32_t room) {
    gfp_slots_set(mine->slot, tail->item, tail->size);
    gfp_paths paths = gfp_paths_filter(mine->task, base, mine->slot);
    bool merge = !paths.has_origins &&
                 (mine->of.engine == GFP_FPTREE ||
                  (paths.weighted && paths.size > 128 && gfp_merging_pays(&paths, tail->size)));
    if (!merge && prefers_columns(&mine->of, (double)paths.size, (double)paths.volume,
                                  (double)gfp_columns_words(&paths), tail->size, paths.weighted)) {
        gfp_columns columns = gfp_columns_from_paths(mine->task, &paths, mine->slot, tail->size);
        gfp_slots_clear(mine->slot, tail->item, tail->size);
        if (mine->closure) gfp_closure_reserve(mine->task, mine->closure, &columns);
        for (uint32_t k = tail->size; k-- > n_left_out;)
            grow_columns(mine, tail, &columns, k, room);
    } else {
        gfp_fptree conditional =
            gfp_fptree_build(mine->task, &paths, tail->size, mine->slot, merge);
        gfp_slots_clear(mine->slot, tail->item, tail->size);
        for (uint32_t k = tail->size; k-- > n_left_out;)
            grow_fptree(mine, tail, &conditional, k, room);
    }
}

static void grow_fptree(miner *mine, const extensions *siblings, const gfp_fptree *fptree,
                        uint32_t k, uint32_t room) {
    uint32_t item = siblings->item[k];
    if (skips(mine, item, siblings->count[k])) return;
    gfp_paths base = gfp_fptree_base(fptree, k);
    const gfp_row_source rows = {siblings->count[k], .paths = &base};
    if (mine->closure && gfp_closure_passes_over(mine->task, mine->closure, item, &rows)) return;
    gfp_mark mark = gfp_arena_mark(mine->task);
    sorting found = count_base(mine, k ? siblings->item[k - 1] + 1 : 0, siblings->count[k], &base);
    if (enter(mine, item, &found, room)) {
        uint32_t n_in_tree = n_for_closure_tree(mine->task, &mine->of, &found.tail, &rows);
        if (n_in_tree < found.tail.size) project(mine, &found.tail, n_in_tree, &base, room - 1);
        grow_closure_tree(mine, found.tail.item, n_in_tree, &rows);
    }
    leave(mine, item, &found);
    gfp_arena_rewind(mine->task, mark);
}

/* ---- The first level ------------------------------------------------------------------------ */

static miner *new_miner(gfp_task *task, const growth *of) {
    const gfp_reporter *reporter = of->reporter;
    miner *mine = GFP_NEW(task, task, miner, 1);
    *mine = (miner){*of,
                    task,
                    *reporter,
                    reporter->fork ? reporter->fork(task, reporter->shared) : reporter->shared,
                    of->search->min_count,
                    GFP_NEW(task, mine, uint32_t, of->first.size),
                    GFP_NEW(task, mine, uint64_t, of->first.size),
                    of->whole_rows.search ? gfp_closure_new(task, mine, of->whole_rows) : NULL};
    if (mine->closure && of->columns) {
        gfp_columns *own = gfp_copy(task, mine, of->columns, 1, sizeof *own);
        gfp_closure_reserve(task, mine->closure, own);
        mine->of.columns = own;
    }
    return mine;
}

static void run_job(gfp_task *task, size_t job, void *shared) {
    const growth *of = shared;
    miner *mine = task->local ? task->local : (task->local = new_miner(task, of));
    void (*mark_job)(gfp_task *, void *, size_t, gfp_job_event) = of->reporter->mark_job;
    if (mark_job)
        mark_job(task, mine->state, job, job < of->n_jobs ? GFP_JOB_STARTS : GFP_NO_JOBS_LEFT);
    if (job == of->n_jobs) return;
    uint32_t first = gfp_first_rank(of->n_jobs - job - 1, of->n_jobs, of->first.size);
    uint32_t room = of->search->max_len - 1;
    for (uint32_t k = gfp_first_rank(of->n_jobs - job, of->n_jobs, of->first.size); k-- > first;) {
        if (of->closure_tree && k < 64)
            gfp_closure_tree_grow(task, of->closure_tree, k, of->reporter, mine->state);
        else if (of->columns)
            grow_columns(mine, &of->first, mine->of.columns, k, room);
        else if (of->fptree)
            grow_fptree(mine, &of->first, of->fptree, k, room);
        else
            report_leaf(mine, k, of->first.count[k]);
        gfp_advance(task, 1);
    }
    if (mark_job) mark_job(task, mine->state, job, GFP_JOB_ENDS);
}

size_t gfp_search_jobs(const gfp_search *search) {
    return GFP_MIN(search->ranking.size, MAX_JOBS);
}

static void prepare_closures(gfp_task *task, growth *of, double volume) {
    const gfp_search *search = of->search;
    of->whole_rows = gfp_whole_rows_of(task, search, volume);
    gfp_row_source rows = {gfp_rows_weight(search->rows), .selection = &search->rows};
    uint32_t n = n_for_closure_tree(task, of, &of->first, &rows);
    if (n == 0) return;
    gfp_closure *empty_set = gfp_closure_new(task, task, of->whole_rows);
    of->closure_tree = gfp_closure_tree_build(task, empty_set, &rows, of->first.item, n);
    gfp_free(empty_set);
}

static void build_database(gfp_task *task, growth *of) {
    const gfp_search *search = of->search;
    const gfp_matrix *matrix = search->rows.matrix;
    uint32_t n_items = search->ranking.size;
    size_t n_rows = gfp_rows_size(search->rows);
    double volume = 0, rows_per_count = (double)n_rows / (double)gfp_rows_weight(search->rows);
    for (uint32_t rank = 0; rank < n_items; rank++)
        volume += (double)search->ranking.count[rank] * rows_per_count;
    bool needs_origins = of->reporter->only_closed;
    if (needs_origins) prepare_closures(task, of, volume);
    if (of->closure_tree && n_items <= 64) return;
    bool merge = of->engine == GFP_FPTREE && !needs_origins;
    if (of->engine == GFP_AUTO && !needs_origins && n_rows >= MIN_SAMPLED_ROWS &&
        search->max_len > 3 && 3 * volume > (double)n_rows * n_items)
        merge = gfp_rows_distinct(task, search->rows, &search->ranking) < 0.25 * (double)n_rows;
    bool as_columns =
        !merge && prefers_columns(of, (double)n_rows, volume, (double)gfp_words(n_rows), n_items,
                                  matrix->weights);
    gfp_columns *columns = GFP_PUSH(task, gfp_columns, 1);
    if (as_columns) of->columns = columns;
    if (as_columns && !matrix->weights && (matrix->bits || !search->rows.mask)) {
        *columns = gfp_rows_columns(task, search->rows, 0, matrix->n_rows, &search->ranking);
        if (search->rows.mask)
            *columns = gfp_columns_compact(task, &of->kernels, columns->at, n_items, columns->all,
                                           columns->words, n_rows);
        if (needs_origins)
            columns->origins =
                gfp_source_rows(task, &(gfp_row_source){.selection = &search->rows}).origins;
        return;
    }
    gfp_paths paths = needs_origins
                          ? gfp_rows_paths_with_origins(task, search->rows, &search->ranking)
                          : gfp_rows_paths(task, search->rows, 0, matrix->n_rows, &search->ranking);
    const uint32_t *slot = gfp_slots_in_order(task, n_items);
    if (as_columns) {
        *columns = gfp_columns_from_paths(task, &paths, slot, n_items);
    } else {
        gfp_fptree *fptree = GFP_PUSH(task, gfp_fptree, 1);
        *fptree = gfp_fptree_build(task, &paths, n_items, slot, merge);
        of->fptree = fptree;
    }
}

void gfp_grow_itemsets(gfp_task *task, const gfp_search *search, const gfp_reporter *reporter) {
    uint32_t n_items = search->ranking.size;
    gfp_mark mark = gfp_arena_mark(task);
    growth of = {.search = search,
                 .reporter = reporter,
                 .engine = task->run->call->engine,
                 .kernels = gfp_kernels_choose(task),
                 .first = {n_items, gfp_identity(task, n_items), (int64_t *)search->ranking.count},
                 .n_jobs = gfp_search_jobs(search)};
    gfp_phase(task, "mining", n_items);
    if (n_items && search->max_len > 1) build_database(task, &of);
    gfp_parallel(task,
                 (gfp_loop){.n_jobs = of.n_jobs + (reporter->mark_job != NULL),
                            .run = run_job,
                            .shared = &of,
                            .in_order = !reporter->fork || reporter->has_one_worker,
                            .depth = reporter->max_depth ? reporter->max_depth : search->max_len,
                            .heir = reporter->fork ? reporter->shared : NULL});
    gfp_arena_rewind(task, mark);
}

gfp_search gfp_search_of(gfp_task *task, gfp_rows rows, int64_t min_count, uint32_t max_len,
                         const uint32_t *excluded, size_t n_excluded) {
    int64_t *counts = GFP_ZEROS(task, int64_t, rows.matrix->n_items);
    gfp_rows_count_items(task, rows, counts);
    for (size_t k = 0; k < n_excluded; k++) counts[excluded[k]] = 0;
    gfp_search search = {rows, gfp_rank_items(task, counts, rows.matrix->n_items, min_count),
                         min_count, 0};
    uint32_t longest = GFP_MAX(GFP_MIN(search.ranking.size, rows.matrix->longest), 1);
    search.max_len = max_len ? GFP_MIN(max_len, longest) : longest;
    return search;
}

gfp_search gfp_search_within(gfp_task *task, const gfp_search *search, gfp_rows rows,
                             uint32_t excluded) {
    uint32_t n_items = rows.matrix->n_items, size = 0,
             *item = GFP_PUSH(task, uint32_t, search->ranking.size),
             *rank = memset(GFP_PUSH(task, uint32_t, n_items), 0xFF, n_items * sizeof *rank);
    int64_t *per_item = GFP_ZEROS(task, int64_t, n_items),
            *count = GFP_PUSH(task, int64_t, search->ranking.size);
    gfp_rows_count_items(task, rows, per_item);
    for (uint32_t k = 0; k < search->ranking.size; k++) {
        uint32_t each = search->ranking.item[k];
        if (each == excluded || per_item[each] < search->min_count) continue;
        item[size] = each, count[size] = per_item[each], rank[each] = size++;
    }
    return (gfp_search){rows,
                        {size, item, count, rank},
                        search->min_count,
                        GFP_MIN(search->max_len, GFP_MAX(size, 1))};
}
