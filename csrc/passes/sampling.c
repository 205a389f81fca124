#include "passes/sampling.h"

#include <math.h>

#include "passes/collecting.h"
#include "passes/row_keys.h"
#include "table/guesses.h"
#include "table/stack.h"
#include "table/subset.h"
#include "util/sort.h"

/* With these, a rule on a thousandth of the class still has 100 of its rows, and one that keeps a
 * ten-thousandth of the others has 20. The search takes under a second on so many. */
#define CLASS_ROWS 100000
#define OTHER_ROWS 200000
#define ALL_ROWS (CLASS_ROWS + OTHER_ROWS)
/* A heavier row is held out in proportion, and not one draw at a time. */
#define MAX_DRAWN_WEIGHT 1000

/* ---- The target ----------------------------------------------------------------------------- */

static void take_mean(gfp_task *task, gfp_sampling *sample, const gfp_column *column, size_t n) {
    gfp_metric *metric = &sample->metric;
    *metric = (gfp_metric){
        GFP_MEAN,
        {.labels = metric->target.labels, .may_be_column = metric->target.may_be_column},
        .columns = {gfp_string_copy(task, sample, gfp_span_of(column->name))}};
    if (n <= GFP_MAX_UNBINNED)
        gfp_note(task,
                 "The target has %zu different numbers, and their mean is explained. To explain "
                 "one of them, choose it with {positive}.",
                 n);
}

/* Settles the class from the target's values, and sets the weight outside it and in it. `name` is
 * the target in terms of their column. */
static void settle_class(gfp_task *task, gfp_sampling *sample, const gfp_data *values,
                         const char *name, bool may_be_empty, double sizes[2]) {
    gfp_target *target = &sample->metric.target;
    gfp_labels *labels = gfp_labels_of(
        task, values, &(gfp_target){.name = name, .positive = target->positive}, may_be_empty);
    sizes[1] = (double)labels->weights[0];
    sizes[0] = (double)labels->total - sizes[1];
    sample->is_class_empty = !labels->weights[0];
    target->positive = gfp_texts_copy(task, sample, &labels->classes);
    if (labels->condition)
        target->name = gfp_string_copy(task, sample, gfp_span_of(labels->condition));
    gfp_free(labels);
}

static void settle_target(gfp_task *task, gfp_sampling *sample, const gfp_survey *survey,
                          bool is_period, gfp_collection *collection, double sizes[2]) {
    gfp_metric *metric = &sample->metric;
    sizes[0] = (double)survey->pass.total;
    sizes[1] = 0;
    if (metric->kind == GFP_A_CLASS && !survey->has_seen_name)
        *metric = gfp_parse_metric(task, sample, &metric->target, NULL);
    if (!gfp_has_class(metric)) return;
    const gfp_data *values = gfp_give(gfp_values_table(task, survey->values), sample);
    const gfp_column *column = values->columns;
    bool has_cut = survey->percent >= 0, is_rounded = gfp_is_rounded(column),
         is_chosen = metric->target.positive.size;
    size_t n_numbers =
        has_cut || is_chosen || metric->kind == GFP_RATE ? 0 : gfp_count_numbers(task, column);
    if (n_numbers > 2) return take_mean(task, sample, column, n_numbers);
    if (has_cut && is_rounded) {
        collection->percentile = metric->target;
        collection->bracket = gfp_bracket_percentile(task, values, survey->percent);
    }
    bool may_be_empty = (is_period && (column->values.size < 2 || is_chosen)) ||
                        (is_rounded && (has_cut || is_chosen));
    bool has_true = column->values.size > 1 || (column->values.size && *column->numbers);
    if (survey->is_condition && !has_true && !may_be_empty && !is_chosen)
        gfp_fail(task, GFP_BAD_INPUT, "The class has no rows: none meets '%.200s'. Check {target}.",
                 column->name);
    settle_class(task, sample, values, has_cut ? metric->target.name : column->name, may_be_empty,
                 sizes);
    if (is_period) metric->kind = GFP_RATE;
}

/* ---- Rows ----------------------------------------------------------------------------------- */

static const gfp_data *reweighted(gfp_task *task, gfp_sampling *sample, const gfp_data *rows,
                                  const int64_t *weights) {
    return gfp_give(gfp_data_rederive(task, rows, weights, NULL), sample);
}

/* Per row: 0 outside the class, 1 in it, and 2 if it is left out. In the arena. */
static uint8_t *strata_of(gfp_task *task, const gfp_metric *metric, const gfp_data *rows) {
    uint8_t *strata = GFP_PUSH(task, uint8_t, rows->n_rows);
    gfp_fraction *fractions = gfp_fractions_of(task, metric, rows);
    for (size_t row = 0; row < rows->n_rows; row++)
        strata[row] =
            isnan(fractions[row].amount) ? 2 : gfp_has_class(metric) && fractions[row].amount;
    gfp_free(fractions);
    return strata;
}

/* Knuth's selection sampling, in the class and outside it, gives both their exact share. It takes
 * the rows in the order of their keys. */
static int64_t *held_copies(gfp_task *task, const gfp_sampling *sample, const int64_t *copies,
                            const uint64_t *keys, const uint8_t *strata, size_t n) {
    int64_t *held = GFP_ZEROS(task, int64_t, n);
    if (!sample->holdout) return held;
    uint32_t *order = gfp_identity(task, n);
    gfp_sort_keys(task, memcpy(GFP_PUSH(task, uint64_t, n), keys, n * sizeof *keys), order, n);
    double left[3] = {0}, wanted[3];
    for (size_t row = 0; row < n; row++) left[strata[row]] += (double)copies[row];
    for (int k = 0; k < 3; k++) wanted[k] = round(sample->holdout * left[k]);
    uint64_t draw = 0;
    for (const uint32_t *row = order; row < order + n; row++, gfp_poll(task, 20)) {
        int64_t weight = copies[*row], *own = held + *row;
        double *more = wanted + strata[*row], *rest = left + strata[*row];
        if (weight > MAX_DRAWN_WEIGHT)
            *own =
                (int64_t)fmin(floor(fmax(*more, 0) / fmax(*rest, (double)weight) * (double)weight),
                              (double)(weight - 1));
        for (int64_t k = 0; weight <= MAX_DRAWN_WEIGHT && k < weight; k++)
            *own +=
                gfp_draw_for(draw++, sample->seed) * (*rest - (double)k) <= *more - (double)*own;
        *more -= (double)*own;
        *rest -= (double)weight;
    }
    return held;
}

static void set_rates(const double sizes[2], double rates[2]) {
    rates[0] = fmin((sizes[1] ? OTHER_ROWS : ALL_ROWS) / sizes[0], 1);
    rates[1] = fmin(CLASS_ROWS / sizes[1], 1);
}

/* Keeps about `rates` of the copies. A row that was collected by chance makes up for those that
 * were not, so several of its copies may come together. The rate is lowered until they seldom do.
 */
static void thin(gfp_task *task, gfp_sampling *sample, const double *chances, const uint64_t *keys,
                 const uint8_t *strata, double rates[2]) {
    const gfp_data *known = sample->known[0];
    double kept[2] = {0}, together[2] = {0};
    for (size_t row = 0; row < known->n_rows; row++) {
        if (strata[row] == 2 || chances[row] == 1) continue;
        double expected = rates[strata[row]] * (double)known->weights[row] / chances[row];
        kept[strata[row]] += ceil(expected);
        together[strata[row]] += ceil(expected) * ceil(expected);
    }
    for (int k = 0; k < 2; k++) {
        if (kept[k]) rates[k] /= round(together[k] / kept[k]);
        sample->stands_for[k] = 1 / rates[k];
    }
    uint32_t *rows = GFP_PUSH(task, uint32_t, known->n_rows + 1);
    int64_t *weights = GFP_PUSH(task, int64_t, known->n_rows + 1);
    size_t n = 0;
    for (uint32_t row = 0; row < known->n_rows; row++) {
        double copies = (double)known->weights[row],
               rate = strata[row] == 2 ? 0 : rates[strata[row]],
               draw = gfp_draw_for(keys[row], GFP_COLLECTING_DRAW);
        rows[n] = row;
        weights[n] = rate == 1 && chances[row] == 1
                         ? known->weights[row]
                         : (int64_t)fmin(floor((rate * copies - draw) / chances[row] + 1), copies);
        n += weights[n] > 0;
    }
    bool is_all = n == known->n_rows && sample->is_complete;
    const gfp_data *subset =
        is_all ? known : gfp_give(gfp_subset(task, known, rows, n, NULL), sample);
    sample->rows = reweighted(task, sample, subset, weights);
    if (sample->known_labels)
        sample->labels = gfp_give(gfp_subset(task, sample->known_labels, rows, n, NULL), sample);
}

static void sample_collection(gfp_task *task, gfp_sampling *sample, gfp_collection *collection,
                              const double sizes[2]) {
    size_t n_parts = collection->parts.size;
    const gfp_data *all = collection->parts.at[0];
    gfp_free(collection->seen);
    if (n_parts > 1) all = gfp_stack(task, collection->parts.at, n_parts);
    for (size_t k = 0; n_parts > 1 && k < n_parts; k++) gfp_free((void *)collection->parts.at[k]);
    gfp_give((void *)all, sample);
    if (collection->labels) sample->known_labels = gfp_give((void *)collection->labels, sample);
    gfp_metric first = collection->pass.metric,
               metric = gfp_metric_on(sample, sample->known_labels);
    first.target.labels = sample->known_labels;
    const uint64_t *keys = gfp_give(gfp_row_keys(task, all, &metric, false), collection);
    const uint8_t *strata = strata_of(task, &metric, all);
    int64_t *copies = collection->copies.at,
            *held = held_copies(task, sample, copies, keys, strata, all->n_rows);
    sample->has_held_rows =
        sample->holdout && sample->is_complete && metric.period && metric.columns[0];
    if (sample->has_held_rows) sample->rows = reweighted(task, sample, all, copies);
    for (size_t row = 0; row < all->n_rows; row++) copies[row] -= held[row];
    sample->known[0] = reweighted(task, sample, all, copies);
    if (sample->holdout) sample->known[1] = reweighted(task, sample, all, held);
    if (sample->has_held_rows) return;
    double rates[2] = {1, 1};
    if (!sample->is_complete) set_rates(sizes, rates);
    thin(task, sample, gfp_give(gfp_chances_of(task, collection, &first, all, keys), collection),
         keys, strata, rates);
    if (sample->is_complete || sample->holdout) return;
    /* The last pass counts all the rows anew. */
    gfp_free((void *)sample->known[0]);
    gfp_free((void *)all);
    sample->known[0] = NULL;
}

/* A mask is for rows in memory. The others are then the source. */
static void hold_out_mask(gfp_task *task, gfp_sampling *sample, const bool *mask) {
    const gfp_data *whole = sample->source.partitions.whole;
    if (!whole)
        gfp_fail(
            task, GFP_BAD_ARGUMENT,
            "A mask is not offered for data that is read in parts: give {holdout} as a share.");
    int64_t *weights = GFP_PUSH(task, int64_t, whole->n_rows);
    for (int is_held = 0; is_held < 2; is_held++) {
        for (size_t row = 0; row < whole->n_rows; row++)
            weights[row] = mask[row] == is_held ? gfp_row_weight(whole, row) : 0;
        *(is_held ? &sample->masked : &sample->source.partitions.whole) =
            reweighted(task, sample, whole, weights);
    }
}

gfp_sampling *gfp_draw_sample(gfp_task *task, const gfp_partitions *partitions, gfp_metric asked,
                              const gfp_explain_options *options) {
    gfp_mark mark = gfp_arena_mark(task);
    gfp_sampling *sample = GFP_NEW(task, task, gfp_sampling, 1);
    *sample = (gfp_sampling){.source = {*partitions, NULL, -1},
                             .metric = asked,
                             .stands_for = {1, 1},
                             .holdout = options->holdout,
                             .seed = options->seed + 1};
    if (options->held_out) hold_out_mask(task, sample, options->held_out);
    const gfp_data *whole = sample->source.partitions.whole;
    gfp_survey *survey = gfp_survey_new(task, &asked);
    survey->counts_repeats = !whole || whole->n_rows > ALL_ROWS;
    gfp_make_pass(task, &sample->source, &survey->pass);
    if (!survey->pass.total) return sample;
    gfp_collection *collection = gfp_pass_new(task, &gfp_collecting, &asked);
    collection->values = gfp_values_new(task, collection);
    double sizes[2];
    settle_target(task, sample, survey, asked.period, collection, sizes);
    sample->metric.period = asked.period;
    collection->pass.metric = sample->metric;
    sample->is_complete =
        !survey->counts_repeats || gfp_estimate_repeats(task, survey, collection) <= ALL_ROWS;
    if (survey->pass.keys) collection->pass.keys = gfp_give(survey->pass.keys, collection);
    gfp_free(survey);
    set_rates(sample->is_complete ? (double[]){1, 1} : sizes, collection->rates);
    gfp_make_pass(task, &sample->source, &collection->pass);
    if (collection->percentile.name)
        settle_class(task, sample, gfp_give(gfp_values_table(task, collection->values), collection),
                     collection->percentile.name, false, sizes);
    sample_collection(task, sample, collection, sizes);
    gfp_free(collection);
    gfp_arena_rewind(task, mark);
    return sample;
}
