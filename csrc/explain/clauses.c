#include "explain/clauses.h"

#include <math.h>

#include "util/bits.h"

/* Newton's gain overrates a few rows with a large excess, as the curvature grows with the step.
 * These two damp it. */
#define EXCESS_DAMPING 0.15
#define VARIANCE_FLOOR 0.3
/* The part of a clause's cost, in nats, that it must earn while a rule grows. */
#define CLAUSE_CHARGE 0.2

double gfp_gain_of(const gfp_merit *merit, gfp_sums sums) {
    if (sums[0] <= 0) return 0;
    /* The intercept moves too, which leaves only the variance within the rows. */
    double excess = (double)sums[0] / merit->scale, variance = (double)sums[1] / merit->scale;
    return excess * excess /
           (2 * (variance * (1 - variance / merit->variance) + EXCESS_DAMPING * excess +
                 VARIANCE_FLOOR));
}

double gfp_charge_for(const gfp_clause *clause) {
    return CLAUSE_CHARGE * clause->cost;
}

/* How a feature's budget is divided among the kinds of clause that it has. */
enum { CUTS, INTERVALS, EQUALITIES, INEQUALITIES, SETS, ABSENCE, N_SHARES };

typedef struct {
    const gfp_merit *merit;
    const gfp_feature *feature;
    const gfp_sums *histogram;
    uint32_t first_named, n_nameable;
    gfp_sums present;
    double costs[N_SHARES];
    gfp_choice best;
} chooser;

static void consider(chooser *in, gfp_clause clause, gfp_sums sums, int share,
                     double log_of_options) {
    clause.feature = in->best.clause.feature, clause.cost = in->costs[share] + log_of_options;
    double worth = gfp_gain_of(in->merit, sums) - gfp_charge_for(&clause);
    if (sums[0] > 0 && worth > in->best.worth) in->best = (gfp_choice){clause, sums, worth};
}

typedef struct {
    uint32_t low, high; /* bins */
    gfp_sums sums;
    double gain;
} run;

static void keep_better(const chooser *in, run *best, uint32_t low, uint32_t high, gfp_sums sums) {
    double gain = gfp_gain_of(in->merit, sums);
    if (gain > best->gain) *best = (run){low, high, sums, gain};
}

/* A bin is worth adding to a run if its excess per variance is above half the run's. So Kadane's
 * scan for the largest sum, repeated with that ratio, soon settles. */
static run improve(const chooser *in, run best) {
    for (double before = 0; best.gain > before;) {
        before = best.gain;
        double ratio = (double)best.sums[0] / (2 * ((double)best.sums[1] + in->merit->scale));
        gfp_sums sums = {0, 0};
        for (uint32_t low = 1, bin = 1; bin + 1 < in->feature->n_ordered; bin++) {
            sums += in->histogram[bin];
            if ((double)sums[0] <= ratio * (double)sums[1])
                low = bin + 1, sums = (gfp_sums){0, 0};
            else
                keep_better(in, &best, low, bin + 1, sums);
        }
    }
    return best;
}

static void consider_run(chooser *in, gfp_clause_kind kind, run found, int share,
                         double n_options) {
    const uint32_t *first = in->feature->first_place;
    if (found.gain > 0)
        consider(in,
                 (gfp_clause){.kind = kind,
                              .low = first[found.low],
                              .high = first[found.high],
                              .low_cut = NAN,
                              .high_cut = NAN},
                 found.sums, share, log(n_options));
}

static void consider_ranges(chooser *in) {
    uint32_t n = in->feature->n_ordered;
    gfp_sums all = {0, 0}, below = {0, 0};
    for (uint32_t bin = 0; bin < n; bin++) all += in->histogram[bin];
    run cut = {0}, inner = {0}, outer = {0};
    for (uint32_t bin = 1; bin < n; bin++) {
        below += in->histogram[bin - 1];
        keep_better(in, &cut, 0, bin, below), keep_better(in, &cut, bin, n, all - below);
        if (bin + 1 < n) keep_better(in, &inner, bin, bin + 1, in->histogram[bin]);
        gfp_sums skipped = {0, 0};
        for (uint32_t end = bin + 1; in->feature->part == GFP_HOUR && end < n; end++)
            keep_better(in, &outer, bin, end, all - (skipped += in->histogram[end - 1]));
    }
    consider_run(in, GFP_RANGE, cut, CUTS, 2 * (n - 1));
    double n_intervals = n * n / (in->feature->part == GFP_HOUR ? 1. : 2.);
    consider_run(in, GFP_RANGE, improve(in, inner), INTERVALS, n_intervals);
    consider_run(in, GFP_ROUND_THE_CLOCK, outer, INTERVALS, n_intervals);
}

/* Tries the values with most excess, or with `sign` -1 all but those with least, a few at a time.
 */
static void consider_sets(chooser *in, int sign) {
    struct {
        uint32_t bin;
        double rate;
    } top[GFP_MAX_SET + 1];
    uint32_t n_top = 0, most = in->feature->bins ? GFP_MIN(GFP_MAX_SET, in->n_nameable / 2) : 0;
    run single = {0};
    gfp_sums base = sign > 0 ? (gfp_sums){0, 0} : in->present;
    double level = GFP_MIN((double)in->present[0] / ((double)in->present[1] + 1), 0);
    for (uint32_t bin = in->first_named; bin < in->feature->n_named; bin++) {
        gfp_sums own = in->histogram[bin];
        if (!own[0] && !own[1]) continue;
        keep_better(in, &single, bin, bin, base + sign * own);
        double rate =
            sign * ((double)own[0] - level * (double)own[1]) / ((double)own[1] + in->merit->scale);
        uint32_t at = n_top;
        for (; at > 0 && top[at - 1].rate < rate; at--) top[at] = top[at - 1];
        top[at].bin = bin, top[at].rate = rate, n_top += n_top < most;
    }
    gfp_clause clause = {
        .kind = sign > 0 ? GFP_ONE_OF : GFP_NONE_OF, .n_bins = 1, .bins = {single.low}};
    double options = log(in->n_nameable);
    if (single.gain > 0)
        consider(in, clause, single.sums, sign > 0 ? EQUALITIES : INEQUALITIES, options);
    for (uint32_t k = 0; k < n_top; k++) {
        uint32_t at = k;
        for (; at > 0 && clause.bins[at - 1] > top[k].bin; at--)
            clause.bins[at] = clause.bins[at - 1];
        clause.bins[at] = top[k].bin, clause.n_bins = k + 1;
        base += sign * in->histogram[top[k].bin];
        /* Each further value halves the share, which `in` and `not in` then split. */
        if (k)
            consider(in, clause, base, SETS,
                     (options += log(2. * (in->n_nameable - k) / (k + 1))) + log(2));
    }
}

gfp_choice gfp_best_clause(const gfp_merit *merit, const gfp_features *features, uint32_t index,
                           const gfp_sums *histogram) {
    const gfp_feature *feature = features->list.at + index;
    uint32_t n_ordered = feature->n_ordered, first = feature->has_sets ? 0 : n_ordered,
             n = feature->n_named - first;
    chooser in = {merit, feature, histogram,
                  first, n,       .best = {.clause.feature = index, .worth = -INFINITY}};
    bool has_ranges = n_ordered > (feature->has_sets ? 2 : 1),
         has_others = feature->bins && n > 2 && first == 0;
    double shares[N_SHARES] = {4 * has_ranges, has_ranges && n_ordered > 2, 2 * (n > 0),
                               has_others,     has_others && n > 3,         feature->has_missing},
           total = 0;
    for (int k = 0; k < N_SHARES; k++) total += shares[k];
    for (int k = 0; k < N_SHARES; k++)
        in.costs[k] = shares[k] ? merit->cost_of_feature + log(total / shares[k]) : INFINITY;
    for (uint32_t bin = 0; feature->bins && bin <= feature->n_named; bin++)
        in.present += histogram[bin];
    if (n) consider_sets(&in, 1);
    if (has_ranges) consider_ranges(&in);
    if (has_others) consider_sets(&in, -1);
    if (feature->has_missing) {
        consider(&in, (gfp_clause){.kind = GFP_IS_ABSENT}, histogram[gfp_missing_bin(feature)],
                 ABSENCE, log(2));
        consider(&in, (gfp_clause){.kind = GFP_IS_PRESENT}, in.present, ABSENCE, log(2));
    }
    return in.best;
}

/* ---- Rows ----------------------------------------------------------------------------------- */

enum { FAILS, MEETS, DEPENDS };

static int verdict_on(const gfp_feature *feature, const gfp_clause *clause, uint32_t bin) {
    bool is_missing = bin == gfp_missing_bin(feature), is_listed = false;
    if (clause->kind >= GFP_IS_ABSENT) return is_missing == (clause->kind == GFP_IS_ABSENT);
    for (uint32_t k = 0; k < clause->n_bins; k++) is_listed |= clause->bins[k] == bin;
    if (clause->kind >= GFP_ONE_OF) return !is_missing && is_listed == (clause->kind == GFP_ONE_OF);
    if (bin >= feature->n_ordered) return FAILS;
    uint32_t first = feature->first_place[bin], end = feature->first_place[bin + 1];
    if (end <= clause->low || first >= clause->high) return clause->kind == GFP_ROUND_THE_CLOCK;
    return first >= clause->low && end <= clause->high ? clause->kind == GFP_RANGE : DEPENDS;
}

static bool has_member(const gfp_feature *feature, size_t row, uint32_t member) {
    uint32_t list = gfp_list_of_row(feature, row);
    for (uint32_t k = 0; list != GFP_NONE && k < gfp_list_length(&feature->members, list); k++)
        if (gfp_list_at(&feature->members, list)[k] == member) return true;
    return false;
}

void gfp_narrow_rows(gfp_task *task, const gfp_features *features, const gfp_clause *clause,
                     uint64_t *rows) {
    const gfp_feature *feature = features->list.at + clause->feature;
    gfp_mark mark = gfp_arena_mark(task);
    uint32_t n_bins = feature->bins ? feature->n_named + 2 : 0;
    uint8_t *verdicts = GFP_PUSH(task, uint8_t, n_bins);
    for (uint32_t bin = 0; bin < n_bins; bin++)
        verdicts[bin] = (uint8_t)verdict_on(feature, clause, bin);
    for (size_t first = 0; first < features->data->n_rows; first += 64) {
        uint64_t kept = 0;
        for (uint64_t rest = rows[first / 64]; rest; rest &= rest - 1) {
            size_t row = first + gfp_lowest_bit(rest);
            uint64_t verdict =
                n_bins ? verdicts[feature->bins[row]] : has_member(feature, row, clause->bins[0]);
            if (__builtin_expect(verdict == DEPENDS, 0))
                verdict = feature->place_of[feature->typed.column->codes[row]] - clause->low <
                          clause->high - clause->low;
            kept |= rest & -rest & -verdict;
        }
        rows[first / 64] = kept;
        gfp_poll(task, 64);
    }
    gfp_arena_rewind(task, mark);
}
