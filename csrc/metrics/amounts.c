#include "metrics/amounts.h"

#include <math.h>

#include "metrics/noise.h"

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
            if (!own) continue;
            sum += gfp_weight_of(training, row) * log(own);
            n += gfp_weight_of(training, row);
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

/* A loss in one period weighs like a gain in the other. The mean mass is 1, and both sizes are the
 * volume. */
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

gfp_training gfp_total_training(gfp_task *task, const gfp_periods *in, bool of_sizes) {
    bool has_pairs = in->first_of_pair && (!of_sizes || in->study->after->metric.kind == GFP_RATIO);
    gfp_training training = gathered(task, in, of_sizes, has_pairs);
    double units[2];
    find_units(&training, units);
    if (!has_pairs) cap_events(task, &training, units, false);
    balance_totals(&training);
    if (has_pairs) gfp_weigh_pairs(task, in, &training, of_sizes);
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
        gfp_weigh_pairs(task, in, &training, false);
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
