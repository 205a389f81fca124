#include "explain/language.h"

#include <math.h>

#include "table/coding.h"
#include "table/condition.h"
#include "table/items.h"

#define CLASS_QUANTILES 32
#define QUANTILES 12
#define MAX_EQUALITIES 2048
#define MIN_CLASS_COUNT 2

/* Bucket k of a numeric column holds the values above cut k - 1, up to cut k. */
typedef struct {
    uint32_t column, first_bucket, n_cuts;
} cut_column;

typedef struct {
    const gfp_data *data;
    const uint64_t *members;
    gfp_text_builder *names;
    GFP_VECTOR(gfp_layer) layers;
    GFP_VECTOR(cut_column) numeric;
    GFP_VECTOR(uint32_t) column_of; /* per item of the layers; GFP_NONE for a bucket */
    double n_possible;
} inventory;

/* Marks the values after which a further share of the weight has passed. */
static void mark_quantiles(const int64_t *weights, size_t n, size_t parts, bool *cut_after) {
    double total = 0, passed = 0;
    for (size_t k = 0; k < n; k++) total += (double)weights[k];
    for (size_t k = 0; k < n; k++) {
        double before = passed;
        passed += (double)weights[k];
        if (weights[k] == 0) continue;
        bool crosses =
            floor(passed / total * (double)parts) > floor(before / total * (double)parts);
        cut_after[k] |= crosses;
        /* A heavy value, or the first one, may just as well belong above the cut. */
        if (k && (before == 0 || (double)weights[k] * (double)parts >= total))
            cut_after[k - 1] = true;
    }
}

/* Cuts go where the class is, so those in a tail are found however thin it is. */
static bool *choose_cuts(gfp_task *task, const inventory *seen, const gfp_column *column,
                         const gfp_numbers *numbers) {
    int64_t *in_class = GFP_ZEROS(task, int64_t, numbers->size);
    for (size_t row = 0; row < seen->data->n_rows; row++) {
        uint32_t value = column->codes[row];
        if (!gfp_bit(seen->members, row) || value == GFP_NONE ||
            numbers->position[value] == GFP_NONE)
            continue;
        in_class[numbers->position[value]] += seen->data->weights ? seen->data->weights[row] : 1;
    }
    bool *cut_after = GFP_ZEROS(task, bool, numbers->size);
    if (numbers->size <= CLASS_QUANTILES) return memset(cut_after, true, numbers->size);
    mark_quantiles(in_class, numbers->size, CLASS_QUANTILES, cut_after);
    mark_quantiles(numbers->count, numbers->size, QUANTILES, cut_after);
    gfp_poll(task, seen->data->n_rows);
    return cut_after;
}

static void name_cut(gfp_task *task, inventory *seen, const gfp_column *column, gfp_operator op,
                     gfp_cell cut) {
    gfp_print_condition(task, seen->names,
                        (gfp_condition){gfp_span_of(column->name), GFP_WHOLE, op, 1, &cut},
                        GFP_QUOTE_IF_NEEDED);
}

/* Bucket k takes the name of the test "up to cut k", and the names of the tests "above" follow. */
static void add_cuts(gfp_task *task, inventory *seen, uint32_t index, const gfp_numbers *numbers) {
    const gfp_column *column = seen->data->columns + index;
    const bool *cut_after = choose_cuts(task, seen, column, numbers);
    uint32_t *bucket_of = GFP_PUSH(task, uint32_t, numbers->size),
             *item_of = GFP_PUSH(task, uint32_t, column->values.size), n_cuts = 0;
    double *cuts = GFP_PUSH(task, double, numbers->size);
    uint32_t first = (uint32_t)seen->column_of.size;
    for (size_t k = 0; k < numbers->size; k++) {
        bucket_of[k] = first + n_cuts;
        if (cut_after[k] && k + 1 < numbers->size)
            cuts[n_cuts++] = 0.0 - gfp_round_between(-numbers->at[k + 1], -numbers->at[k]);
    }
    for (size_t value = 0; value < column->values.size; value++)
        item_of[value] =
            numbers->position[value] == GFP_NONE ? GFP_NONE : bucket_of[numbers->position[value]];
    for (uint32_t k = 0; k < 2 * n_cuts; k++) {
        name_cut(task, seen, column, k < n_cuts ? GFP_AT_MOST : GFP_ABOVE,
                 gfp_number_cell(numbers->type, cuts[k % n_cuts]));
        GFP_APPEND(task, seen, seen->column_of, GFP_NONE);
    }
    if (n_cuts == 0) return;
    GFP_APPEND(task, seen, seen->layers, (gfp_layer){column->codes, .item_of = item_of});
    GFP_APPEND(task, seen, seen->numeric, (cut_column){index, first, n_cuts});
    seen->n_possible += 2 * ((double)numbers->size - 1);
}

static void list_column(gfp_task *task, inventory *seen, uint32_t index, const gfp_schema *coding,
                        gfp_role asked) {
    const gfp_column_plan *plan = coding->columns + index;
    const gfp_column *column = seen->data->columns + index;
    bool is_free = (plan->role == GFP_BINNED || plan->role == GFP_NUMBER) && asked == GFP_GUESSED &&
                   plan->type != GFP_TYPE_TIME;
    gfp_typed typed = gfp_typed_as_fitted(column, plan);
    gfp_numbers numbers = is_free ? gfp_typed_numbers(task, &typed) : (gfp_numbers){0};
    if (plan->role != GFP_BINNED || !is_free) {
        GFP_APPEND(task, seen, seen->layers,
                   gfp_column_items(task, &typed, coding->layout, seen->names));
        for (; seen->column_of.size < gfp_texts_of(seen->names).size; seen->n_possible++)
            GFP_APPEND(task, seen, seen->column_of, index);
    }
    if (numbers.size > 2) add_cuts(task, seen, index, &numbers);
}

static gfp_matrix *list_table(gfp_task *task, inventory *seen, const gfp_labels *labels,
                              gfp_result *result) {
    const gfp_data *data = seen->data;
    seen->names = gfp_text_builder_new(task, result);
    result->schema = gfp_fit_coding(task, result, data, labels->column, true);
    const gfp_column_plan *asked = gfp_plans_asked(task, seen, data);
    for (uint32_t k = 0; k < result->schema.n_columns; k++)
        if (result->schema.columns[k].role != GFP_IGNORED)
            list_column(task, seen, k, &result->schema, asked[k].role);
    result->names = gfp_texts_of(seen->names);
    return gfp_matrix_from_layers(task, seen->layers.at, seen->layers.size, data->n_rows,
                                  (uint32_t)result->names.size, data->weights);
}

/* The equalities that are commonest in the class, and then the items of all cuts. */
static gfp_ranking choose_items(gfp_task *task, const inventory *seen, gfp_rows members,
                                uint32_t excluded, uint32_t *n_equalities) {
    uint32_t n_items = members.matrix->n_items;
    int64_t *counts = GFP_ZEROS(task, int64_t, n_items);
    gfp_rows_tally(task, members, counts);
    for (uint32_t item = 0; item < n_items; item++)
        if (item == excluded || (seen->names && seen->column_of.at[item] == GFP_NONE))
            counts[item] = 0;
    gfp_ranking common = gfp_rank_items(task, counts, n_items, MIN_CLASS_COUNT);
    *n_equalities = GFP_MIN(common.size, MAX_EQUALITIES);
    for (uint32_t item = 0; item < n_items; item++)
        counts[item] = common.rank[item] < *n_equalities
                           ? 2
                           : seen->names && seen->column_of.at[item] == GFP_NONE;
    return gfp_rank_items(task, counts, n_items, 1);
}

static gfp_columns columns_over(gfp_task *task, gfp_rows rows, const gfp_ranking *ranking) {
    gfp_paths paths = gfp_rows_paths(task, rows, 0, rows.matrix->n_rows, ranking);
    return gfp_columns_from_paths(task, &paths, gfp_slots_in_order(task, ranking->size),
                                  ranking->size);
}

/* Turns n + 1 buckets into the n columns "up to" and the n columns "above". */
static void accumulate(const gfp_columns *columns, uint32_t first, uint32_t n) {
    uint64_t **at = (uint64_t **)columns->at + first;
    for (size_t word = 0; word < columns->words; word++) {
        for (uint32_t k = 1; k <= n; k++) at[k][word] |= at[k - 1][word];
        for (uint32_t k = n; k-- > 0;) at[n + k][word] = at[n][word] ^ at[k][word];
    }
}

static void add_test(gfp_task *task, gfp_tests *tests, const gfp_ranking *ranking, uint32_t rank,
                     uint32_t column, uint32_t family) {
    GFP_APPEND(
        task, tests, tests->list,
        (gfp_test){ranking->item[rank], column, family, {tests->in.at[rank], tests->out.at[rank]}});
}

gfp_tests *gfp_tests_of(gfp_task *task, const gfp_data *data, const gfp_labels *labels,
                        gfp_result *result) {
    gfp_tests *tests = GFP_NEW(task, task, gfp_tests, 1);
    inventory *seen = GFP_NEW(task, task, inventory, 1);
    *seen = (inventory){.data = data, .members = labels->members[0]};
    const gfp_matrix *matrix =
        data->matrix ? data->matrix : gfp_give(list_table(task, seen, labels, result), seen);
    if (data->matrix)
        result->names = gfp_texts_copy(task, result, &data->names),
        seen->n_possible = matrix->n_items;
    uint32_t n_equalities;
    gfp_rows members = {matrix, seen->members};
    gfp_ranking ranking = choose_items(task, seen, members, labels->item, &n_equalities);
    tests->kernels = gfp_kernels_choose(task);
    tests->in = columns_over(task, members, &ranking);
    tests->out = columns_over(
        task, (gfp_rows){matrix, gfp_other_rows(task, matrix, labels, seen->members)}, &ranking);
    tests->total = (gfp_split){labels->weights[0], labels->total - labels->weights[0]};
    tests->n_possible = seen->n_possible;
    for (uint32_t rank = 0; rank < n_equalities; rank++)
        add_test(task, tests, &ranking, rank,
                 data->matrix ? ranking.item[rank] : seen->column_of.at[ranking.item[rank]], rank);
    for (size_t k = 0; k < seen->numeric.size; k++) {
        cut_column cuts = seen->numeric.at[k];
        uint32_t first = ranking.rank[cuts.first_bucket];
        accumulate(&tests->in, first, cuts.n_cuts);
        accumulate(&tests->out, first, cuts.n_cuts);
        for (uint32_t cut = 0; cut < 2 * cuts.n_cuts; cut++)
            add_test(task, tests, &ranking, first + cut, cuts.column,
                     first + cut / cuts.n_cuts * cuts.n_cuts);
        gfp_poll(task, 2 * cuts.n_cuts * tests->out.words);
    }
    gfp_free(seen);
    return tests;
}

static const uint64_t *narrow(gfp_task *task, const uint64_t *a, const uint64_t *b, size_t words,
                              uint64_t flip) {
    uint64_t *restrict both = GFP_PUSH(task, uint64_t, words);
    for (size_t word = 0; word < words; word++) both[word] = a[word] & (b[word] ^ flip);
    gfp_poll(task, words);
    return both;
}

gfp_cover gfp_cover_narrow(gfp_task *task, const gfp_tests *tests, gfp_cover a, gfp_cover b,
                           bool without) {
    uint64_t flip = without ? UINT64_MAX : 0;
    return (gfp_cover){narrow(task, a.in, b.in, tests->in.words, flip),
                       narrow(task, a.out, b.out, tests->out.words, flip)};
}
