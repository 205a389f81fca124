#include "rows/holders.h"

#include "rows/forms.h"

/* A list takes 64 bits for each item of each row, and columns one bit for each cell. */
static bool prefers_columns(gfp_task *task, gfp_rows rows, const gfp_holders *of) {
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

static void list_holders(gfp_task *task, gfp_holders *of) {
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
    of->slot = GFP_ZEROS(task, uint32_t, of->n_ranks);
    of->tally = GFP_ZEROS(task, uint64_t, of->n_ranks);
}

const gfp_holders *gfp_holders_of(gfp_task *task, gfp_rows rows, const gfp_ranking *ranking) {
    int64_t *per_item = GFP_ZEROS(task, int64_t, rows.matrix->n_items),
            *count = GFP_PUSH(task, int64_t, ranking->size);
    gfp_rows_tally(task, rows, per_item);
    for (uint32_t rank = 0; rank < ranking->size; rank++)
        count[rank] = per_item[ranking->item[rank]];
    gfp_holders *of = GFP_PUSH(task, gfp_holders, 1);
    *of = (gfp_holders){gfp_kernels_choose(task), ranking->size, gfp_rows_weight(rows),
                        .count = count};
    if (prefers_columns(task, rows, of)) {
        of->columns = gfp_rows_columns(task, rows, 0, rows.matrix->n_rows, ranking);
    } else {
        of->paths = gfp_rows_paths(task, rows, 0, rows.matrix->n_rows, ranking);
        list_holders(task, of);
    }
    return of;
}

/* A path ascends, and is not empty. */
static bool holds(const uint32_t *path, uint32_t length, uint32_t rank) {
    for (; length > 1; length -= length / 2) path += path[length / 2] <= rank ? length / 2 : 0;
    return *path == rank;
}

static uint32_t n_holders(const gfp_holders *of, uint32_t rank) {
    return of->first[rank + 1] - of->first[rank];
}

static gfp_paths select_paths(gfp_task *task, const gfp_holders *of, const uint32_t *ranks,
                              uint32_t n) {
    uint32_t rarest = ranks[0];
    for (uint32_t k = 1; k < n; k++)
        if (n_holders(of, ranks[k]) < n_holders(of, rarest)) rarest = ranks[k];
    gfp_path *kept = GFP_PUSH(task, gfp_path, n_holders(of, rarest));
    gfp_paths paths = {of->paths.items, kept, .weighted = of->paths.weighted};
    for (uint32_t at = of->first[rarest]; at < of->first[rarest + 1]; at++) {
        gfp_path each = of->paths.at[of->path[at]];
        uint32_t k = 0;
        while (k < n &&
               (ranks[k] == rarest || holds(paths.items + each.start, each.length, ranks[k])))
            k++;
        if (k == n) kept[paths.size++] = each, paths.volume += each.length;
        gfp_poll(task, 10);
    }
    return paths;
}

gfp_selection gfp_holders_select(gfp_task *task, const gfp_holders *of, const uint32_t *ranks,
                                 uint32_t n) {
    gfp_selection rows = {of, of->columns.all, of->paths};
    if (n == 0) return rows;
    if (!of->columns.at) {
        rows.paths = select_paths(task, of, ranks, n);
        return rows;
    }
    uint64_t *mask = GFP_PUSH(task, uint64_t, of->columns.words);
    for (uint32_t k = 0; k < n; k++, rows.mask = mask)
        of->kernels.intersect(mask, rows.mask, of->columns.at[ranks[k]], of->columns.words);
    gfp_poll(task, n * (4 + of->columns.words / 4));
    return rows;
}

int64_t gfp_holders_count(gfp_task *task, const gfp_holders *of, const uint32_t *ranks,
                          uint32_t n) {
    if (n < 2) return n ? of->count[ranks[0]] : of->total;
    gfp_mark mark = gfp_arena_mark(task);
    gfp_selection rows = gfp_holders_select(task, of, ranks, n);
    int64_t count = of->columns.at
                        ? gfp_columns_count(&of->kernels, &of->columns, rows.mask, rows.mask)
                        : gfp_paths_weight(&rows.paths);
    gfp_arena_rewind(task, mark);
    return count;
}

gfp_rank_counts gfp_selection_tally(gfp_task *task, const gfp_selection *rows, int64_t least) {
    const gfp_holders *of = rows->of;
    gfp_rank_counts found = {0, GFP_PUSH(task, uint32_t, (size_t)of->n_ranks + 1),
                             GFP_PUSH(task, int64_t, of->n_ranks)};
    uint32_t n_met =
        of->columns.at ? of->n_ranks : gfp_paths_tally_sparse(&rows->paths, of->tally, found.rank);
    gfp_poll(task, 2 * rows->paths.volume);
    for (uint32_t k = 0; k < n_met; k++) {
        uint32_t rank = of->columns.at ? k : found.rank[k];
        int64_t count = 0;
        if (!of->columns.at) {
            count = (int64_t)of->tally[rank], of->tally[rank] = 0;
        } else if (of->count[rank] >= least) {
            count = gfp_columns_count(&of->kernels, &of->columns, rows->mask, of->columns.at[rank]);
            gfp_poll(task, 4 + of->columns.words / 4);
        }
        if (count >= least) found.rank[found.size] = rank, found.count[found.size++] = count;
    }
    return found;
}

gfp_columns gfp_selection_columns(gfp_task *task, const gfp_selection *rows, const uint32_t *ranks,
                                  uint32_t n) {
    const gfp_holders *of = rows->of;
    if (of->columns.at) {
        gfp_columns columns = {of->columns.words, of->columns.scale, rows->mask,
                               GFP_PUSH(task, const uint64_t *, n)};
        for (uint32_t k = 0; k < n; k++) columns.at[k] = of->columns.at[ranks[k]];
        return columns;
    }
    gfp_slots_set(of->slot, ranks, n);
    gfp_paths paths = gfp_paths_filter(task, &rows->paths, of->slot);
    gfp_columns columns = gfp_columns_from_paths(task, &paths, of->slot, n);
    gfp_slots_clear(of->slot, ranks, n);
    return columns;
}
