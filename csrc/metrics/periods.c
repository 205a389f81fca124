#include "metrics/periods.h"

#include <math.h>

#include "metrics/level.h"
#include "passes/row_keys.h"
#include "util/text.h"

/* ---- Pairs ---------------------------------------------------------------------------------- */

static bool is_measure(const gfp_feature *feature) {
    return feature->n_ordered && !feature->part && feature->typed.plan.type != GFP_TYPE_TIME;
}

/* 0 takes every feature, 1 leaves out numbers with many values, and 2 all numbers. */
static bool is_key(const gfp_feature *feature, int strictness) {
    return !is_measure(feature) || strictness < 1 + feature->has_sets;
}

static uint64_t *keys_of(gfp_task *task, const gfp_study *study, int strictness) {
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
    return keys;
}

static uint32_t *first_with_same_key(gfp_task *task, const uint64_t *keys, size_t n) {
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
            votes = 0, n_cells = 0;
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
        n_cells += memcmp(leader, sizes[row], sizeof leader) == 0;
    /* A few cells of many rows each are events that were merely dealt out evenly. */
    return leader[0] && leader[1] && 2 * n_cells * (leader[0] + leader[1]) > rows->total &&
           n_cells > 1 && (n_cells * n_cells >= GFP_MIN(leader[0], leader[1]));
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

/* Returns the key of each row's pair, or NULL. */
static const uint64_t *pair_rows(gfp_task *task, gfp_study *study, gfp_periods *in) {
    bool is_asked = study->options.rows == GFP_PAIRED_ROWS,
         has_columns = !study->rows->matrix && study->after->metric.columns[0],
         can = has_columns && study->before->is_complete && study->after->is_complete;
    if (is_asked && !can)
        gfp_fail(task, GFP_BAD_ARGUMENT,
                 has_columns
                     ? "{rows=totals} takes up to 300,000 different rows in each period: add them "
                       "up by fewer columns."
                     : "{rows=totals} needs a sum, a mean or a ratio of a table's columns.");
    if (!can || study->options.rows == GFP_EVENT_ROWS) return NULL;
    size_t n_keys = SIZE_MAX;
    for (int strictness = 0; strictness < 3; strictness++) {
        size_t n = 0;
        for (size_t k = 0; k < study->features->list.size; k++)
            n += is_key(study->features->list.at + k, strictness);
        bool is_last = is_asked && strictness == 2;
        if ((n == n_keys || !n) && !is_last) continue;
        n_keys = n;
        const uint64_t *keys = keys_of(task, study, strictness);
        const uint32_t *first = first_with_same_key(task, keys, study->rows->n_rows);
        if (!is_last && !are_regular(task, in, first)) continue;
        keep_keys(task, study, strictness, !is_asked);
        in->first_of_pair = first;
        return keys;
    }
    return NULL;
}

/* Takes the held-out rows out of the search. Pairs are held out whole, by their keys. */
static void hold_out(gfp_task *task, gfp_study *study, gfp_periods *in, const uint64_t *keys) {
    int64_t *weights = GFP_PUSH(task, int64_t, study->rows->n_rows);
    for (int t = 0; t < 2; t++) {
        gfp_sampling *sample = t ? study->after : study->before;
        size_t first = t ? in->n_before : 0, n = sample->rows->n_rows;
        int64_t *own = weights + first, *held = GFP_PUSH(task, int64_t, n);
        for (size_t row = 0; row < n; row++) {
            int64_t all = gfp_row_weight(sample->rows, row);
            held[row] =
                !sample->has_held_rows ? 0
                : keys ? all * (gfp_draw_for(keys[first + row], sample->seed) <= sample->holdout)
                       : sample->known[1]->weights[row];
            if (!(own[row] = all - held[row])) in->fractions[first + row] = (gfp_fraction){0};
        }
        for (int k = 0; keys && k < 2; k++)
            sample->known[k] = gfp_data_rederive(task, sample->rows, k ? held : own, NULL);
    }
    study->rows = gfp_data_rederive(task, study->rows, weights, NULL);
}

gfp_periods gfp_periods_of(gfp_task *task, gfp_study *study, double overall[2]) {
    gfp_periods in = {study, study->before->rows->n_rows,
                      .fractions = GFP_PUSH(task, gfp_fraction, study->rows->n_rows)};
    memcpy(in.fractions, gfp_fractions_in(task, study->before, "the baseline", overall),
           in.n_before * sizeof *in.fractions);
    memcpy(in.fractions + in.n_before,
           gfp_fractions_in(task, study->after, "the other data", overall + 1),
           study->after->rows->n_rows * sizeof *in.fractions);
    const uint64_t *keys = pair_rows(task, study, &in);
    if (study->before->has_held_rows || study->after->has_held_rows)
        hold_out(task, study, &in, keys);
    return in;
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

void gfp_weigh_pairs(gfp_task *task, const gfp_periods *in, gfp_training *pairs, bool of_sizes) {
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
