#include "rows/vertical.h"

#include "rows/forms.h"

/* Rough nanoseconds to fetch a row from a list and look at its items. */
#define PER_LISTED_ROW 30

/* Columns over all the paths, made when they are first wanted. */
typedef struct gfp_kept_columns {
    size_t words, n_more; /* the second: how many more there is room for */
    const uint64_t **at;  /* per rank, or NULL */
} gfp_kept_columns;

/* A list takes 64 bits for each item of each row, and columns one bit for each cell. */
static bool prefers_columns(gfp_task *task, gfp_rows rows, const gfp_vertical *of) {
    const gfp_matrix *matrix = rows.matrix;
    gfp_engine engine = task->run->call->engine;
    if (engine == GFP_FPTREE) return false;
    if (matrix->bits && !matrix->weights) return true;
    double cells = (double)of->n_ranks * (double)matrix->n_rows, items_per_row = 0;
    for (uint32_t rank = 0; rank < of->n_ranks; rank++)
        items_per_row += (double)of->count[rank] / (double)GFP_MAX(of->total, 1);
    return cells <= 64 * items_per_row * (double)gfp_rows_size(rows) ||
           (engine == GFP_BITMAP && cells / 8 <= GFP_MAX_COLUMN_BYTES);
}

static void make_tid_lists(gfp_task *task, gfp_vertical *of) {
    const gfp_paths *paths = &of->paths;
    uint32_t *next = GFP_ZEROS(task, uint32_t, (size_t)of->n_ranks + 2),
             *path = GFP_PUSH(task, uint32_t, paths->volume);
    for (const gfp_path *each = paths->at; each < paths->at + paths->size; each++)
        for (uint32_t k = 0; k < each->length; k++) next[paths->items[each->start + k] + 2]++;
    for (uint32_t rank = 0; rank < of->n_ranks; rank++) next[rank + 2] += next[rank + 1];
    for (uint32_t row = 0; row < paths->size; row++) {
        gfp_path each = paths->at[row];
        for (uint32_t k = 0; k < each.length; k++)
            path[next[paths->items[each.start + k] + 1]++] = row;
        gfp_poll(task, 4 * (size_t)each.length);
    }
    of->first = next, of->path = path;
}

const gfp_vertical *gfp_vertical_for_worker(gfp_task *task, void *owner,
                                            const gfp_vertical *shared) {
    if (shared->columns.at) return shared;
    gfp_vertical *of = gfp_copy(task, owner, shared, 1, sizeof *of);
    of->slot = GFP_NEW(task, of, uint32_t, of->n_ranks);
    of->item_counts = GFP_NEW(task, of, uint64_t, of->n_ranks);
    if (of->paths.weighted) return of;
    of->kept = GFP_NEW(task, of, gfp_kept_columns, 1);
    of->kept->words = gfp_words(of->paths.size);
    of->kept->n_more = (size_t)GFP_MAX_COLUMN_BYTES / 8 / (of->kept->words + 1);
    of->kept->at = GFP_NEW(task, of->kept, const uint64_t *, of->n_ranks);
    return of;
}

const gfp_vertical *gfp_vertical_of(gfp_task *task, gfp_rows rows, const gfp_ranking *ranking,
                                    int64_t *budget) {
    int64_t *per_item = GFP_ZEROS(task, int64_t, rows.matrix->n_items),
            *count = GFP_PUSH(task, int64_t, ranking->size);
    gfp_rows_count_items(task, rows, per_item);
    for (uint32_t rank = 0; rank < ranking->size; rank++)
        count[rank] = per_item[ranking->item[rank]];
    gfp_vertical *of = GFP_PUSH(task, gfp_vertical, 1);
    *of = (gfp_vertical){gfp_kernels_choose(task), ranking->size, gfp_rows_weight(rows),
                         .count = count, .budget = budget};
    if (prefers_columns(task, rows, of)) {
        of->columns = gfp_rows_columns(task, rows, 0, rows.matrix->n_rows, ranking);
    } else {
        of->paths = gfp_rows_paths(task, rows, 0, rows.matrix->n_rows, ranking);
        make_tid_lists(task, of);
    }
    return of;
}

/* A path ascends, and is not empty. */
static bool holds(const uint32_t *path, uint32_t length, uint32_t rank) {
    for (; length > 1; length -= length / 2) path += path[length / 2] <= rank ? length / 2 : 0;
    return *path == rank;
}

static uint32_t tid_list_size(const gfp_vertical *of, uint32_t rank) {
    return of->first[rank + 1] - of->first[rank];
}

static uint32_t rarest_of(const gfp_vertical *of, gfp_ranks set) {
    uint32_t rarest = set.at[0];
    for (uint32_t k = 1; k < set.size; k++)
        if (tid_list_size(of, set.at[k]) < tid_list_size(of, rarest)) rarest = set.at[k];
    return rarest;
}

static gfp_paths paths_holding(gfp_task *task, const gfp_vertical *of, gfp_ranks set) {
    if (set.size == 0) return of->paths;
    uint32_t rarest = rarest_of(of, set);
    gfp_path *kept = GFP_PUSH(task, gfp_path, tid_list_size(of, rarest));
    gfp_paths paths = {of->paths.items, kept, .weighted = of->paths.weighted};
    for (uint32_t at = of->first[rarest]; at < of->first[rarest + 1]; at++) {
        gfp_path each = of->paths.at[of->path[at]];
        uint32_t k = 0;
        while (k < set.size &&
               (set.at[k] == rarest || holds(paths.items + each.start, each.length, set.at[k])))
            k++;
        if (k == set.size) kept[paths.size++] = each, paths.volume += each.length;
        gfp_spend(task, of->budget, PER_LISTED_ROW);
    }
    return paths;
}

/* The set is not empty. */
static const uint64_t *mask_holding(gfp_task *task, const gfp_vertical *of,
                                    const gfp_columns *columns, gfp_ranks set) {
    uint64_t *mask = GFP_PUSH(task, uint64_t, columns->words);
    const uint64_t *before = columns->all ? columns->all : columns->at[set.at[0]];
    for (uint32_t k = 0; k < set.size; k++, before = mask)
        of->kernels.intersect(mask, before, columns->at[set.at[k]], columns->words);
    gfp_spend(task, of->budget, set.size * (4 + columns->words / 4));
    return mask;
}

static bool keep_columns(gfp_task *task, const gfp_vertical *of, gfp_ranks ranks) {
    gfp_kept_columns *kept = of->kept;
    for (const uint32_t *rank = ranks.at; rank < ranks.at + ranks.size; rank++) {
        if (kept->at[*rank]) continue;
        if (kept->n_more == 0) return false;
        uint64_t *column = gfp_alloc_aligned(task, kept, kept->words, sizeof *column);
        for (uint32_t at = of->first[*rank]; at < of->first[*rank + 1]; at++)
            gfp_set_bit(column, of->path[at]);
        kept->at[*rank] = column, kept->n_more--;
        gfp_spend(task, of->budget, kept->words + 2 * (size_t)tid_list_size(of, *rank));
    }
    return true;
}

/* Even sparse rows have a few common items, which are asked for again and again. Their lists take
 * longer to read than whole columns. `at` is NULL if the lists are better. */
static gfp_columns columns_for(gfp_task *task, const gfp_vertical *of, gfp_ranks set,
                               gfp_ranks wanted) {
    if (of->kept &&
        ((size_t)set.size + wanted.size) * of->kept->words <
            PER_LISTED_ROW * (size_t)tid_list_size(of, rarest_of(of, set)) &&
        keep_columns(task, of, set) && keep_columns(task, of, wanted))
        return (gfp_columns){of->kept->words, .at = of->kept->at};
    return of->columns;
}

int64_t gfp_vertical_count(gfp_task *task, const gfp_vertical *of, gfp_ranks set) {
    if (set.size < 2) return set.size ? of->count[set.at[0]] : of->total;
    gfp_mark mark = gfp_arena_mark(task);
    gfp_columns columns = columns_for(task, of, set, (gfp_ranks){0});
    int64_t count;
    if (columns.at) {
        const uint64_t *mask = mask_holding(task, of, &columns, set);
        count = gfp_columns_count(&of->kernels, &columns, mask, mask);
    } else {
        gfp_paths paths = paths_holding(task, of, set);
        count = gfp_paths_weight(&paths);
    }
    gfp_arena_rewind(task, mark);
    return count;
}

gfp_rank_counts gfp_vertical_item_counts(gfp_task *task, const gfp_vertical *of, gfp_ranks set,
                                         int64_t least) {
    const gfp_columns *columns = &of->columns;
    gfp_rank_counts found = {0, GFP_PUSH(task, uint32_t, (size_t)of->n_ranks + 1),
                             GFP_PUSH(task, int64_t, of->n_ranks), columns->all};
    if (columns->at || set.size == 0) {
        if (set.size) found.mask = mask_holding(task, of, columns, set);
        for (uint32_t rank = 0; rank < of->n_ranks; rank++) {
            int64_t count = of->count[rank];
            if (count >= least && set.size) {
                count = gfp_columns_count(&of->kernels, columns, found.mask, columns->at[rank]);
                gfp_spend(task, of->budget, 4 + columns->words / 4);
            }
            if (count >= least) found.rank[found.size] = rank, found.count[found.size++] = count;
        }
        return found;
    }
    gfp_paths paths = paths_holding(task, of, set);
    for (uint32_t k = 0, n = gfp_paths_count_sparse(&paths, of->item_counts, found.rank); k < n;
         k++) {
        uint32_t rank = found.rank[k];
        int64_t count = (int64_t)of->item_counts[rank];
        of->item_counts[rank] = 0;
        if (count >= least) found.rank[found.size] = rank, found.count[found.size++] = count;
    }
    gfp_spend(task, of->budget, paths.volume);
    return found;
}

gfp_columns gfp_vertical_columns(gfp_task *task, const gfp_vertical *of, gfp_ranks set,
                                 gfp_ranks wanted) {
    gfp_columns whole = columns_for(task, of, set, wanted);
    if (whole.at) {
        gfp_columns columns = {whole.words, NULL, mask_holding(task, of, &whole, set),
                               .at = GFP_PUSH(task, const uint64_t *, wanted.size)};
        for (uint32_t k = 0; k < wanted.size; k++) columns.at[k] = whole.at[wanted.at[k]];
        return columns;
    }
    gfp_paths paths = paths_holding(task, of, set);
    gfp_spend(task, of->budget, paths.volume + wanted.size);
    gfp_slots_set(of->slot, wanted.at, wanted.size);
    paths = gfp_paths_filter(task, &paths, of->slot);
    gfp_columns columns = gfp_columns_from_paths(task, &paths, of->slot, wanted.size);
    gfp_slots_clear(of->slot, wanted.at, wanted.size);
    return columns;
}
