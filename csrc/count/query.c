#include "count/query.h"

#include "count/sets.h"
#include "table/labels.h"
#include "table/matching.h"

typedef struct {
    const gfp_matrix *matrix;
    uint32_t *id; /* per item of the query; GFP_NONE for one in no row */
    size_t size;
    bool *used; /* per item of the query: whether some set has it */
} lookup;

static size_t n_query_items(const gfp_query *query) {
    return query->names.offsets ? query->names.size : query->n_ids;
}

uint32_t *gfp_query_ids(gfp_task *task, const gfp_query *query, const gfp_texts *names,
                        uint32_t n_items) {
    size_t size = n_query_items(query);
    gfp_lists_check(task, &query->sets, size);
    uint32_t *ids = GFP_PUSH(task, uint32_t, size);
    if (!query->names.offsets) {
        for (size_t k = 0; k < size; k++)
            ids[k] = query->ids[k] < n_items ? query->ids[k] : GFP_NONE;
        return ids;
    }
    gfp_dictionary *known = gfp_dictionary_new(task, task);
    uint32_t *item_of = GFP_RAW(task, known, uint32_t, names->size);
    for (uint32_t item = (uint32_t)names->size; item-- > 0;)
        item_of[gfp_intern(task, known, gfp_text_at(names, item))] = item;
    for (size_t k = 0; k < size; k++) {
        uint32_t code = gfp_lookup(known, gfp_text_at(&query->names, k));
        ids[k] = code == GFP_NONE ? GFP_NONE : item_of[code];
    }
    gfp_free(known);
    return ids;
}

static bool *used_items(gfp_task *task, const gfp_lists *sets, size_t size) {
    bool *used = GFP_ZEROS(task, bool, size);
    if (sets->size == 0) return used;
    /* A long list over few items soon has them all. */
    for (uint64_t at = sets->offsets[0], end = sets->offsets[sets->size];
         at < end && memchr(used, false, size);)
        for (uint64_t stop = GFP_MIN(at + 4096 + size, end); at < stop; at++)
            used[sets->items[at]] = true;
    return used;
}

static lookup look_up(gfp_task *task, const gfp_data *data, const gfp_query *query) {
    lookup items = {data->matrix, NULL, n_query_items(query), NULL};
    if (data->matrix)
        items.id = gfp_query_ids(task, query, &data->names, data->matrix->n_items);
    else
        gfp_lists_check(task, &query->sets, items.size);
    items.used = query->seen ? memset(GFP_PUSH(task, bool, items.size + 1), true, items.size)
                             : used_items(task, &query->sets, items.size);
    if (!data->matrix) {
        if (query->n_ids && !query->names.offsets)
            gfp_fail(task, GFP_BAD_ARGUMENT, "The items of a table are given by name.");
        items.matrix = gfp_matrix_from_conditions(task, data, query, items.used,
                                                  items.id = GFP_PUSH(task, uint32_t, items.size));
    }
    for (size_t k = 0; k < items.size; k++)
        if (items.id[k] != GFP_NONE && query->seen && items.matrix->support[items.id[k]])
            query->seen[k] = true;
    return items;
}

/* The first pass: only items that some set has, and that are frequent enough, get a rank. */
static gfp_ranking rank_used_items(gfp_task *task, const lookup *items, const gfp_query *query) {
    int64_t *support = GFP_ZEROS(task, int64_t, items->matrix->n_items);
    for (size_t k = 0; k < items->size; k++)
        if (items->used[k] && items->id[k] != GFP_NONE)
            support[items->id[k]] = items->matrix->support[items->id[k]];
    return gfp_rank_items(task, support, items->matrix->n_items, GFP_MAX(query->min_count, 1));
}

static gfp_rows rows_of(const lookup *items, const gfp_query *query, const gfp_labels *labels) {
    return (gfp_rows){items->matrix, !labels                ? NULL
                                     : query->positive_only ? labels->members[0]
                                                            : labels->labelled};
}

void gfp_query_visit(gfp_task *task, const gfp_data *data, const gfp_query *query,
                     gfp_row_visitor visit, void *user) {
    gfp_mark mark = gfp_arena_mark(task);
    lookup items = look_up(task, data, query);
    gfp_labels *labels = query->target ? gfp_labels_of(task, data, query->target, true) : NULL;
    for (size_t k = 0; k < items.size; k++)
        if (!items.used[k]) items.id[k] = GFP_NONE;
    gfp_visit_rows(task, rows_of(&items, query, labels), &query->sets, items.id, items.size,
                   query->is_exclusive, visit, user);
    gfp_free(labels);
    if (!data->matrix) gfp_free((void *)items.matrix);
    gfp_arena_rewind(task, mark);
}

typedef struct {
    int64_t *counts;
    const int64_t *weights;
} weighing;

static void add_weights(void *user, size_t set, gfp_row_span rows) {
    const weighing *sums = user;
    GFP_EACH_ROW(row, rows) sums->counts[set] += sums->weights ? sums->weights[row] : 1;
}

void gfp_query_count(gfp_task *task, const gfp_data *data, const gfp_query *query,
                     int64_t *counts) {
    if (query->min_count < 0) gfp_fail(task, GFP_BAD_ARGUMENT, "{min_count} must not be negative.");
    if (query->is_exclusive && query->min_count)
        gfp_fail(task, GFP_BAD_ARGUMENT, "An exclusive count takes no {min_count}.");
    if (query->is_exclusive)
        return gfp_query_visit(task, data, query, add_weights, &(weighing){counts, data->weights});
    gfp_mark mark = gfp_arena_mark(task);
    lookup items = look_up(task, data, query);
    gfp_ranking ranking = rank_used_items(task, &items, query);
    for (size_t k = 0; k < items.size; k++)
        if (items.id[k] != GFP_NONE) items.id[k] = ranking.rank[items.id[k]];
    gfp_labels *labels = query->target ? gfp_labels_of(task, data, query->target, true) : NULL;
    gfp_count_sets(task, rows_of(&items, query, labels), &ranking, &query->sets, items.id,
                   query->min_count, counts);
    gfp_free(labels);
    if (!data->matrix) gfp_free((void *)items.matrix);
    gfp_arena_rewind(task, mark);
}

typedef struct {
    bool *matches;
    size_t n_rows;
} match_table;

static void mark_matches(void *user, size_t set, gfp_row_span rows) {
    const match_table *table = user;
    GFP_EACH_ROW(row, rows) table->matches[set * table->n_rows + row] = true;
}

void gfp_query_match(gfp_task *task, const gfp_data *data, const gfp_query *query, bool *matches) {
    if (query->sets.size && data->n_rows) memset(matches, 0, query->sets.size * data->n_rows);
    gfp_query everywhere = *query;
    everywhere.target = NULL;
    gfp_query_visit(task, data, &everywhere, mark_matches, &(match_table){matches, data->n_rows});
}
