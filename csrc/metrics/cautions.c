#include "metrics/cautions.h"

#include <math.h>

#include "metrics/noise.h"
#include "util/sort.h"
#include "util/text.h"

/* A column is a copy if its bins account for this share of the variance of the amounts' logarithms.
 * An exact copy in 16 bins reaches 0.97. */
#define COPY_FIT 0.95
/* With fewer, the bins alone would account for much of it. */
#define MIN_ROWS_PER_BIN 8

void gfp_tell_of_cells(gfp_task *task, const gfp_sampling *sample, const char *where) {
    const gfp_metric *metric = &sample->metric;
    uint32_t columns[2];
    gfp_columns_of_metric(task, metric, sample->rows, columns);
    for (int k = 0; k < 2 && metric->columns[k] && columns[k] != GFP_NONE; k++) {
        const gfp_column *column = sample->rows->columns + columns[k];
        int64_t n_missing = sample->rows->total;
        for (size_t value = 0; value < column->values.size; value++)
            n_missing -= column->counts[value];
        if (n_missing && metric->kind != GFP_MEAN)
            gfp_note(
                task,
                "In %s, '%.80s' is missing in %.2g%% of the rows, which add nothing to its sum.",
                where, column->name, 100 * (double)n_missing / (double)sample->rows->total);
        if (column->values.size && gfp_scale_of(column->kinds[0]) == GFP_TYPE_DURATION &&
            metric->period != GFP_FIRST_PERIOD)
            gfp_note(task, "The durations in '%.80s' are taken in seconds.", column->name);
    }
}

void gfp_tell_of_copies(gfp_task *task, const gfp_study *study, const gfp_fraction *fractions) {
    if (!study->after->metric.columns[0]) return;
    gfp_mark mark = gfp_arena_mark(task);
    size_t n = study->rows->n_rows;
    gfp_sums *logs = GFP_ZEROS(task, gfp_sums, n), all = {0};
    for (size_t row = 0; row < n; row++) {
        if (!fractions[row].amount || !fractions[row].size) continue;
        double weight = (double)gfp_row_weight(study->rows, row),
               own = log(fabs(fractions[row].amount / fractions[row].size));
        all = gfp_plus(all, logs[row] = (gfp_sums){weight * own, weight, weight * own * own, 0});
    }
    gfp_selection rows = {n, gfp_identity(task, n), logs};
    gfp_listing copies = {0};
    double of_mean = all.excess * all.excess / all.variance;
    for (uint32_t k = 0; k < study->features->list.size; k++) {
        const gfp_feature *feature = study->features->list.at + k;
        if (!feature->n_ordered || feature->has_sets || feature->typed.plan.type == GFP_TYPE_TIME ||
            all.variance < MIN_ROWS_PER_BIN * feature->n_named)
            continue;
        gfp_sums *bins;
        gfp_histograms(task, study->features, k, 1, rows, &bins);
        double of_bins = 0;
        for (uint32_t bin = 0; bin <= gfp_missing_bin(feature); bin++)
            if (bins[bin].variance)
                of_bins += bins[bin].excess * bins[bin].excess / bins[bin].variance;
        if (all.first - of_mean > 1e-9 * all.first &&
            of_bins - of_mean > COPY_FIT * (all.first - of_mean))
            gfp_listing_add(&copies, gfp_span_of(feature->typed.plan.name));
    }
    if (copies.n_shown)
        gfp_note(task,
                 "Possible leak in %s: one column alone gives '%.80s' away. If it follows from "
                 "that, leave it out with {ignore}.",
                 gfp_listing_end(&copies), study->after->metric.columns[0]);
    gfp_arena_rewind(task, mark);
}

double gfp_share_cut_off(gfp_task *task, const gfp_data *rows, const gfp_fraction *fractions) {
    gfp_mark mark = gfp_arena_mark(task);
    double *sizes = GFP_PUSH(task, double, rows->n_rows), all = 0, cut_off = 0;
    for (size_t row = 0; row < rows->n_rows; row++) sizes[row] = fabs(fractions[row].amount);
    double cap = gfp_cap_for(task, sizes, rows->weights, rows->n_rows);
    for (size_t row = 0; row < rows->n_rows; row++) {
        all += (double)gfp_row_weight(rows, row) * sizes[row];
        cut_off += (double)gfp_row_weight(rows, row) * fmax(sizes[row] - cap, 0);
    }
    gfp_arena_rewind(task, mark);
    return all ? cut_off / all : 0;
}

void gfp_tell_of_huge_values(gfp_task *task, const gfp_metric *metric, const char *of_what) {
    gfp_note(
        task,
        "A few huge values of '%.80s' make up most of %s. They are in every figure, but make no "
        "segment on their own: look at the largest rows.",
        metric->columns[0], of_what);
}
