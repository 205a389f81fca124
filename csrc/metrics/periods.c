#include "metrics/periods.h"

#include <math.h>

#include "count/set_rows.h"
#include "metrics/level.h"
#include "metrics/noise.h"
#include "util/text.h"

/* ---- Pairs ---------------------------------------------------------------------------------- */

static bool is_measure(const gfp_feature *feature) {
    return feature->n_ordered && !feature->part && feature->typed.plan.type != GFP_TYPE_TIME;
}

/* 0 takes every feature, 1 leaves out numbers with many values, and 2 all numbers. */
static bool is_key(const gfp_feature *feature, int strictness) {
    return !is_measure(feature) || strictness < 1 + feature->has_sets;
}

static uint32_t *first_with_same_key(gfp_task *task, const gfp_study *study, int strictness) {
    size_t n = study->rows->n_rows;
    uint64_t *keys = GFP_ZEROS(task, uint64_t, n);
    for (size_t k = 0; k < study->features->list.size; k++) {
        const gfp_feature *feature = study->features->list.at + k;
        for (size_t row = 0; is_key(feature, strictness) && row < n; row++) {
            uint32_t value = feature->typed.column->codes[row];
            keys[row] =
                gfp_mix(keys[row] +
                        (feature->bins && value != GFP_NONE ? feature->place_of[value] : value));
        }
        gfp_poll(task, 3 * n);
    }
    gfp_dictionary *cells = gfp_dictionary_new(task, task);
    uint32_t *first = GFP_PUSH(task, uint32_t, n),
             *first_of_cell = GFP_RAW(task, cells, uint32_t, n), n_cells = 0;
    for (uint32_t row = 0; row < n; row++, gfp_poll(task, 30)) {
        uint32_t cell = gfp_intern(task, cells, (gfp_span){(char *)(keys + row), sizeof *keys});
        if (cell == n_cells) first_of_cell[n_cells++] = row;
        first[row] = first_of_cell[cell];
    }
    gfp_free(cells);
    return first;
}

/* Whether most rows are in cells with one same number of rows before and one same number after.
 * Events fall at random, which puts at most 14% of them in cells of one and one. */
static bool are_regular(gfp_task *task, const gfp_periods *in, const uint32_t *first) {
    const gfp_data *rows = in->study->rows;
    int64_t (*sizes)[2] = gfp_push_zeros(task, rows->n_rows, sizeof *sizes), leader[2] = {0},
            votes = 0, n_regular = 0, n_cells = 0;
    for (size_t row = 0; row < rows->n_rows; row++)
        sizes[first[row]][row >= in->n_before] += gfp_row_weight(rows, row);
    /* Boyer and Moore's vote finds the majority, if there is one. */
    for (size_t row = 0; row < rows->n_rows; row++) {
        int64_t own = sizes[row][0] + sizes[row][1];
        votes += memcmp(leader, sizes[row], sizeof leader) ? -own : own;
        if (votes >= 0) continue;
        votes = -votes;
        memcpy(leader, sizes[row], sizeof leader);
    }
    for (size_t row = 0; row < rows->n_rows; row++)
        if (memcmp(leader, sizes[row], sizeof leader) == 0)
            n_regular += leader[0] + leader[1], n_cells++;
    /* A few cells of many rows each are events that were merely dealt out evenly. */
    return leader[0] && leader[1] && 2 * n_regular > rows->total && n_cells > 1 &&
           (n_cells * n_cells >= GFP_MIN(leader[0], leader[1]));
}

static void keep_keys(gfp_task *task, gfp_study *study, int strictness, bool is_guess) {
    gfp_listing keys = {0}, others = {0};
    size_t n = 0;
    for (size_t k = 0; k < study->features->list.size; k++) {
        gfp_feature feature = study->features->list.at[k];
        gfp_listing_add(is_key(&feature, strictness) ? &keys : &others,
                        gfp_span_of(feature.typed.plan.name));
        if (is_key(&feature, strictness)) study->features->list.at[n++] = feature;
    }
    study->features->list.size = n;
    if (is_guess)
        gfp_note(task,
                 "The rows are taken as totals, and the periods are paired by %s. If each row is "
                 "one event, set {rows=events}.",
                 gfp_listing_end(&keys));
    if (others.n_shown)
        gfp_note(
            task,
            "Left out as further totals: %s. To pair by one, give it the type category in {types}.",
            gfp_listing_end(&others));
}

static const uint32_t *pair_rows(gfp_task *task, gfp_study *study, const gfp_periods *in) {
    bool is_asked = study->options.rows == GFP_PAIRED_ROWS,
         can = !study->rows->matrix && study->before->is_complete && study->after->is_complete &&
               study->after->metric.columns[0] && !study->options.holdout;
    if (is_asked && !can)
        gfp_fail(
            task, GFP_BAD_ARGUMENT,
            "{rows=totals} needs a metric of a table's columns, no share as {holdout}, and at most "
            "300,000 different rows in each period: leave it out.");
    if (!can || study->options.rows == GFP_EVENT_ROWS) return NULL;
    size_t n_keys = SIZE_MAX;
    for (int strictness = 0; strictness < 3; strictness++) {
        size_t n = 0;
        for (size_t k = 0; k < study->features->list.size; k++)
            n += is_key(study->features->list.at + k, strictness);
        bool is_last = is_asked && strictness == 2;
        if ((n == n_keys || !n) && !is_last) continue;
        n_keys = n;
        const uint32_t *first = first_with_same_key(task, study, strictness);
        if (!is_last && !are_regular(task, in, first)) continue;
        keep_keys(task, study, strictness, !is_asked);
        return first;
    }
    return NULL;
}

gfp_periods gfp_periods_of(gfp_task *task, gfp_study *study, double overall[2]) {
    gfp_periods in = {study, study->before->rows->n_rows,
                      .fractions = GFP_PUSH(task, gfp_fraction, study->rows->n_rows)};
    memcpy(in.fractions, gfp_fractions_in(task, study->before, "the baseline", overall),
           in.n_before * sizeof *in.fractions);
    memcpy(in.fractions + in.n_before,
           gfp_fractions_in(task, study->after, "the other data", overall + 1),
           study->after->rows->n_rows * sizeof *in.fractions);
    in.first_of_pair = pair_rows(task, study, &in);
    return in;
}

/* ---- Amounts -------------------------------------------------------------------------------- */

/* Sets each row's amounts, or the first row's of each pair. */
static gfp_training gathered(gfp_task *task, const gfp_periods *in, bool of_sizes, bool has_pairs) {
    const gfp_data *rows = in->study->rows;
    gfp_amounts *amounts = GFP_ZEROS(task, gfp_amounts, rows->n_rows);
    bool are_whole = has_pairs;
    for (size_t row = 0; row < rows->n_rows; row++) {
        gfp_fraction own = in->fractions[row];
        gfp_amounts *into = amounts + (has_pairs ? in->first_of_pair[row] : row);
        double times = has_pairs ? (double)gfp_row_weight(rows, row) : 1,
               amount = of_sizes ? own.size : own.amount;
        into->mass[row >= in->n_before] += times * amount;
        into->size[row >= in->n_before] += times * own.size;
        are_whole &= amount == floor(amount);
    }
    return (gfp_training){GFP_CHANGE,
                          rows->n_rows,
                          .weights = has_pairs ? NULL : rows->weights,
                          .amounts = amounts,
                          .dispersion = gfp_dispersion_of,
                          .is_grouped = has_pairs,
                          .count_unit = are_whole};
}

/* The geometric mean of each period's amounts, which no tail disturbs. */
static void find_units(const gfp_training *training, double units[2]) {
    for (int t = 0; t < 2; t++) {
        double sum = 0, n = 0;
        for (size_t row = 0; row < training->n_rows; row++) {
            double own = fabs(training->amounts[row].mass[t]);
            if (own)
                sum += gfp_weight_of(training, row) * log(own), n += gfp_weight_of(training, row);
        }
        units[t] = n ? exp(sum / n) : 1;
    }
}

/* Both periods have one cap, in their own units, so that a common factor changes nothing. */
static void cap_events(gfp_task *task, gfp_training *training, const double units[2],
                       bool shrinks_sizes) {
    gfp_amounts *amounts = (gfp_amounts *)training->amounts;
    double *sizes = GFP_PUSH(task, double, training->n_rows);
    for (size_t row = 0; row < training->n_rows; row++)
        sizes[row] = fabs(amounts[row].mass[0]) / units[0] + fabs(amounts[row].mass[1]) / units[1];
    double cap = gfp_cap_for(task, sizes, training->weights, training->n_rows);
    for (size_t row = 0; row < training->n_rows; row++)
        for (int t = 0; sizes[row] > cap && t < 2; t++) {
            amounts[row].mass[t] *= cap / sizes[row];
            if (shrinks_sizes) amounts[row].size[t] *= cap / sizes[row];
        }
}

/* A loss in one period weighs like a gain in the other. No exposure is left, and the mean mass
 * is 1.
 */
static void balance_totals(gfp_training *training) {
    gfp_amounts *amounts = (gfp_amounts *)training->amounts;
    double totals[2] = {0}, n = 0;
    for (size_t row = 0; row < training->n_rows; row++) {
        for (int t = 0; t < 2; t++)
            totals[t] += gfp_weight_of(training, row) * fabs(amounts[row].mass[t]);
        n += amounts[row].mass[0] || amounts[row].mass[1] ? gfp_weight_of(training, row) : 0;
    }
    double factor = totals[0] && totals[1] ? totals[1] / totals[0] : 1,
           scale = n ? n / (totals[0] + totals[1]) : 0;
    for (gfp_amounts *own = amounts; own < amounts + training->n_rows; own++) {
        double before = scale * own->mass[0], after = scale * own->mass[1],
               size = fabs(before) + fabs(after);
        *own = (gfp_amounts){{fmax(before, 0) + fmax(-after, 0) / factor,
                              fmax(after, 0) + fmax(-before, 0) * factor},
                             {size, size}};
    }
    training->count_unit *= scale;
}

/* ---- The precision of pairs ----------------------------------------------------------------- */

/* Relative errors, each with the mass of its pair. */
typedef struct {
    size_t size;
    double *masses, *errors;
} scatter;

static void add_error(scatter *to, const gfp_amounts *pair, double error) {
    to->masses[to->size] = pair->mass[0] + pair->mass[1];
    to->errors[to->size] = fabs(error);
    to->size += isfinite(error) && to->masses[to->size] > 0;
}

/* Where a period has several rows for a pair, such as days, they show the noise apart from any
 * change. Otherwise it is that of the pairs around the common factor. */
static scatter scatter_of(gfp_task *task, const gfp_periods *in, const gfp_training *pairs,
                          bool of_sizes) {
    size_t n = pairs->n_rows, n_pairs = 0;
    scatter found = {0, GFP_PUSH(task, double, n + 1), GFP_PUSH(task, double, n + 1)};
    gfp_amounts *sums = GFP_ZEROS(task, gfp_amounts, n), all = {0};
    for (int pass = 0; pass < 2; pass++)
        for (size_t row = 0; row < n; row++) {
            gfp_amounts *sum = sums + in->first_of_pair[row];
            double amount = of_sizes ? in->fractions[row].size : in->fractions[row].amount,
                   size = of_sizes ? 1 : in->fractions[row].size;
            int64_t weight = gfp_row_weight(in->study->rows, row);
            bool t = row >= in->n_before;
            if (pass == 0) {
                sum->mass[t] += (double)weight * amount;
                sum->size[t] += (double)weight * size;
            } else if (weight == 1 && size < sum->size[t]) {
                add_error(&found, pairs->amounts + in->first_of_pair[row],
                          (amount / size * sum->size[t] / sum->mass[t] - 1) /
                              sqrt(sum->size[t] / size - 1));
            }
        }
    for (size_t row = 0; row < n; row++) {
        gfp_add_amounts(&all, pairs->amounts + row, 1);
        n_pairs += pairs->amounts[row].size[0] > 0;
    }
    if (found.size >= n_pairs) return found;
    found.size = 0;
    for (const gfp_amounts *own = pairs->amounts; own < pairs->amounts + n; own++)
        add_error(&found, own,
                  own->mass[1] / (own->mass[0] + own->mass[1]) -
                      all.mass[1] / (all.mass[0] + all.mass[1]));
    return found;
}

/* Small totals vary like counts, and large ones by a percentage, so the relative variance goes with
 * 1 / mass + 1 / knee. The knee is a power of 4: the lowest that is within a nat of the likeliest,
 * under Laplace's law so that a few outliers do not decide. */
static double knee_of(gfp_task *task, scatter seen) {
    double least = INFINITY, knee = INFINITY;
    for (double own = 0x1p10; own >= 0x1p-10; own /= 4, gfp_poll(task, 10 * seen.size)) {
        double sum = 0, cost = 0;
        for (size_t k = 0; k < seen.size; k++) {
            double spread = sqrt(1 / seen.masses[k] + 1 / own);
            sum += seen.errors[k] / spread;
            cost += log(spread);
        }
        cost += (double)seen.size * log(sum);
        if (cost <= least + 1) knee = own;
        least = fmin(least, cost);
    }
    return knee;
}

/* Scales each pair down to the mass of a count that is as precise. */
static void weigh_pairs(gfp_task *task, const gfp_periods *in, gfp_training *pairs, bool of_sizes) {
    gfp_mark mark = gfp_arena_mark(task);
    scatter seen = scatter_of(task, in, pairs, of_sizes);
    double knee = seen.size > 3 ? knee_of(task, seen) : INFINITY;
    gfp_arena_rewind(task, mark);
    for (gfp_amounts *own = (gfp_amounts *)pairs->amounts; own < pairs->amounts + pairs->n_rows;
         own++) {
        double factor = (1 + 1 / knee) / (1 + (own->mass[0] + own->mass[1]) / knee);
        for (int t = 0; t < 2; t++) own->mass[t] *= factor;
    }
}

/* ---- What is searched ----------------------------------------------------------------------- */

gfp_training gfp_total_training(gfp_task *task, const gfp_periods *in, bool of_sizes) {
    bool has_pairs = in->first_of_pair && (!of_sizes || in->study->after->metric.kind == GFP_RATIO);
    gfp_training training = gathered(task, in, of_sizes, has_pairs);
    double units[2];
    find_units(&training, units);
    if (!has_pairs) cap_events(task, &training, units, false);
    balance_totals(&training);
    if (has_pairs) weigh_pairs(task, in, &training, of_sizes);
    training.is_total = true;
    training.origin = log(in->study->before->stands_for[0] / in->study->after->stands_for[0]);
    gfp_finish_training(task, &training);
    return training;
}

/* Values below 0 are all raised by as much, in each period's units. */
static void raise_values(gfp_training *training, const double units[2]) {
    gfp_amounts *amounts = (gfp_amounts *)training->amounts, *end = amounts + training->n_rows;
    double lowest = 0;
    for (const gfp_amounts *own = amounts; own < end; own++)
        for (int t = 0; t < 2; t++)
            if (own->size[t]) lowest = fmin(lowest, own->mass[t] / own->size[t] / units[t]);
    for (gfp_amounts *own = amounts; own < end; own++)
        for (int t = 0; t < 2; t++)
            own->mass[t] = fmax(own->mass[t] - lowest * units[t] * own->size[t], 0);
}

static void balance_events(gfp_task *task, gfp_training *training, const gfp_model *sizes) {
    gfp_amounts *amounts = (gfp_amounts *)training->amounts, all = {0};
    const double *shares = gfp_model_predictions(task, sizes);
    double n = 0;
    for (size_t row = 0; row < training->n_rows; row++) {
        gfp_amounts *own = amounts + row;
        double share = shares[sizes->group_of[row]], weight = gfp_weight_of(training, row);
        for (int t = 0; sizes->n_rules && t < 2; t++) {
            own->mass[t] *= t ? 1 - share : share;
            own->size[t] *= t ? 1 - share : share;
        }
        gfp_add_amounts(&all, own, weight);
        n += own->size[0] || own->size[1] ? weight : 0;
    }
    double mass = all.mass[0] + all.mass[1];
    for (gfp_amounts *own = amounts; own < amounts + training->n_rows; own++)
        for (int t = 0; t < 2; t++) {
            own->mass[t] *= mass ? n / mass : 0;
            own->size[t] *= n / 2 / all.size[t];
        }
    training->origin = log(all.size[1] / all.size[0]);
    training->has_exposure = true;
}

gfp_training gfp_value_training(gfp_task *task, const gfp_periods *in, const gfp_model *sizes) {
    gfp_training training = gathered(task, in, false, in->first_of_pair);
    gfp_amounts *amounts = (gfp_amounts *)training.amounts;
    if (in->first_of_pair) {
        /* Mantel and Haenszel's weights give every pair the proportions of the whole periods. */
        gfp_amounts all = {0}, *end = amounts + training.n_rows;
        for (const gfp_amounts *own = amounts; own < end; own++) gfp_add_amounts(&all, own, 1);
        for (gfp_amounts *own = amounts; own < end; own++) {
            double shares[] = {own->size[0] / all.size[0], own->size[1] / all.size[1]};
            for (int t = 0; t < 2; t++)
                own->mass[t] *=
                    shares[0] && shares[1] ? 2 * shares[!t] / (shares[0] + shares[1]) : 0;
        }
        training.origin = log(all.size[1] / all.size[0]);
        balance_totals(&training);
        weigh_pairs(task, in, &training, false);
    } else {
        double units[2];
        find_units(&training, units);
        cap_events(task, &training, units, in->study->after->metric.kind == GFP_RATIO);
        raise_values(&training, units);
        balance_events(task, &training, sizes);
    }
    gfp_finish_training(task, &training);
    return training;
}
