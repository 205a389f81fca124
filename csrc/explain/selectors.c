#include "explain/selectors.h"

#include <math.h>

#include "util/bits.h"

static uint32_t n_cuts_of(const gfp_feature *feature) {
    return feature->n_ordered > 1u + feature->has_sets ? feature->n_ordered - 1 : 0;
}

static bool has_negations(const gfp_feature *feature) {
    return feature->bins && feature->n_named > 2 && feature->first_named == 0;
}

static void add_part(gfp_charge *charge, double n_choices, double n_tests) {
    charge->log_choices += log(n_choices);
    charge->log_tests += log(n_tests);
    charge->n_parts++;
}

static void add_selector(const gfp_search *search, gfp_charge *charge, const gfp_selector *own) {
    const gfp_feature *feature = search->features->list.at + own->feature;
    /* A negation is harder to read, so it has half the share of an equality. */
    double n_named = feature->n_named - feature->first_named,
           n_others = n_named * (has_negations(feature) ? 1.5 : 1) + 2 * feature->has_missing,
           times = search->column_choices[own->feature] * (1 + (own->kind == GFP_NONE_OF));
    /* Neighbouring cuts are nearly the same test. Their scores are a random walk, so its best of n
     * steps is about as high as that of 2 sqrt(n) independent draws. */
    double n_cuts = n_cuts_of(feature), n_cut_tests = fmin(n_cuts, 2 * sqrt(n_cuts));
    add_part(charge, times * (2 * n_cuts + n_others), times * (2 * n_cut_tests + n_others));
    if (own->kind <= GFP_ROUND_THE_CLOCK && own->low > 0 && own->high < gfp_n_places(feature))
        add_part(charge, n_cuts, n_cut_tests);
    for (uint32_t k = 1; k < own->n_bins; k++) add_part(charge, n_named - k, n_named - k);
    uint32_t n_hours = own->kind == GFP_ROUND_THE_CLOCK ? own->high - own->low : 0;
    charge->n_values += GFP_MAX(own->n_bins + GFP_MIN(n_hours, GFP_HOURS - n_hours), 1);
    if (own->kind == GFP_NONE_OF) charge->n_exclusions += own->n_bins;
}

gfp_charge gfp_charge_of(const gfp_search *search, const gfp_antecedent *rule) {
    gfp_charge charge = {0};
    for (uint32_t k = 0; k < rule->length; k++) add_selector(search, &charge, rule->selectors + k);
    return charge;
}

typedef struct {
    const gfp_search *search;
    const gfp_feature *feature;
    const gfp_sums *histogram;
    bool must_be_actionable;
    gfp_choice best;
} chooser;

/* Some neighbouring bins. */
typedef struct {
    uint32_t low, high;
    gfp_sums sums;
    double gain;
} run;

static void keep_better(const chooser *in, run *best, uint32_t low, uint32_t high, gfp_sums sums) {
    const gfp_search *search = in->search;
    double gain = gfp_gain(search, sums, best->gain);
    if (gain > best->gain && (!in->must_be_actionable || gfp_seems_actionable(search, sums)))
        *best = (run){low, high, sums, gain};
}

static void consider(chooser *in, gfp_selector selector, gfp_sums sums) {
    const gfp_search *search = in->search;
    run own = {0};
    keep_better(in, &own, 0, 0, sums);
    if (!(own.gain > fmax(in->best.net_gain, 0))) return;
    selector.feature = in->best.selector.feature;
    gfp_charge charge = {0};
    add_selector(in->search, &charge, &selector);
    double net_gain = gfp_net_gain(search, own.gain, own.gain, charge, search->dispersion);
    if (net_gain > in->best.net_gain) in->best = (gfp_choice){selector, sums, own.gain, net_gain};
}

/* A bin is worth adding to a run if its excess per variance is above half the run's. So Kadane's
 * scan for the largest sum, repeated with that ratio, soon settles. */
static run widen(const chooser *in, run best) {
    const gfp_search *search = in->search;
    for (double before = 0; best.gain > before;) {
        before = best.gain;
        double ratio = gfp_lead(search, best.sums) / (2 * best.sums.variance), most = 0;
        gfp_sums sums = {0};
        run found = best;
        for (uint32_t low = 1, bin = 1; bin + 1 < in->feature->n_ordered; bin++) {
            sums = gfp_plus(sums, in->histogram[bin]);
            double surplus = gfp_lead(search, sums) - ratio * sums.variance;
            if (surplus > most) {
                most = surplus;
                found = (run){low, bin + 1, sums, 0};
            } else if (surplus <= 0) {
                low = bin + 1;
                sums = (gfp_sums){0};
            }
        }
        keep_better(in, &best, found.low, found.high, found.sums);
    }
    return best;
}

static void consider_run(chooser *in, gfp_selector_kind kind, run found) {
    const uint32_t *first = in->feature->first_place;
    if (found.gain > 0)
        consider(in,
                 (gfp_selector){0, kind, first[found.low], first[found.high], NAN, .high_cut = NAN},
                 found.sums);
}

static void consider_ranges(chooser *in) {
    uint32_t n = in->feature->n_ordered;
    gfp_sums all = {0}, below = {0};
    for (uint32_t bin = 0; bin < n; bin++) all = gfp_plus(all, in->histogram[bin]);
    run cut = {0}, inner = {0}, outer = {0};
    for (uint32_t bin = 1; bin < n; bin++) {
        if (!in->histogram[bin - 1].variance && in->feature->part != GFP_HOUR) continue;
        below = gfp_plus(below, in->histogram[bin - 1]);
        keep_better(in, &cut, 0, bin, below);
        keep_better(in, &cut, bin, n, gfp_minus(all, below));
        if (bin > 1) keep_better(in, &inner, bin - 1, bin, in->histogram[bin - 1]);
        gfp_sums around = all;
        for (uint32_t end = bin + 1; in->feature->part == GFP_HOUR && end < n; end++) {
            around = gfp_minus(around, in->histogram[end - 1]);
            keep_better(in, &outer, bin, end, around);
        }
    }
    consider_run(in, GFP_RANGE, cut);
    consider_run(in, GFP_RANGE, widen(in, inner));
    consider_run(in, GFP_ROUND_THE_CLOCK, outer);
}

/* Grows a set one value at a time, for as long as that raises its gain. `start` has the sums for
 * the empty set. */
static void consider_sets(chooser *in, gfp_selector_kind kind, gfp_sums start, uint32_t max_set) {
    gfp_selector set = {.kind = kind};
    for (run best = {.sums = start}; set.n_bins < max_set;) {
        run before = best;
        for (uint32_t bin = in->feature->first_named, listed = 0; bin < in->feature->n_named;
             bin++) {
            gfp_sums own = in->histogram[bin];
            if (listed < set.n_bins && set.bins[listed] == bin)
                listed++;
            else if (own.variance || own.excess)
                keep_better(in, &best, bin, bin,
                            (kind == GFP_ONE_OF ? gfp_plus : gfp_minus)(before.sums, own));
        }
        if (best.gain <= before.gain) return;
        uint32_t at = set.n_bins++;
        for (; at > 0 && set.bins[at - 1] > best.low; at--) set.bins[at] = set.bins[at - 1];
        set.bins[at] = best.low;
        consider(in, set, best.sums);
    }
}

gfp_choice gfp_best_selector(const gfp_search *search, uint32_t index, const gfp_sums *histogram,
                             bool must_be_actionable, uint32_t max_set) {
    const gfp_feature *feature = search->features->list.at + index;
    chooser in = {search, feature, histogram, must_be_actionable,
                  .best = {.selector.feature = index, .net_gain = -INFINITY}};
    gfp_sums present = {0};
    for (uint32_t bin = 0; feature->bins && bin <= feature->n_named; bin++)
        present = gfp_plus(present, histogram[bin]);
    uint32_t half = (feature->n_named - feature->first_named) / 2;
    max_set = feature->bins && half ? GFP_MIN(max_set, half) : 1;
    if (n_cuts_of(feature)) consider_ranges(&in);
    consider_sets(&in, GFP_ONE_OF, (gfp_sums){0}, max_set);
    if (has_negations(feature)) consider_sets(&in, GFP_NONE_OF, present, max_set);
    if (feature->has_missing) {
        consider(&in, (gfp_selector){.kind = GFP_IS_ABSENT}, histogram[gfp_missing_bin(feature)]);
        consider(&in, (gfp_selector){.kind = GFP_IS_PRESENT}, present);
    }
    return in.best;
}

/* ---- Rows ----------------------------------------------------------------------------------- */

enum { FAILS, MEETS, DEPENDS };

static int verdict_on(const gfp_feature *feature, const gfp_selector *selector, uint32_t bin) {
    bool is_missing = bin == gfp_missing_bin(feature), is_listed = false;
    if (selector->kind >= GFP_IS_ABSENT) return is_missing == (selector->kind == GFP_IS_ABSENT);
    for (uint32_t k = 0; k < selector->n_bins; k++) is_listed |= selector->bins[k] == bin;
    if (selector->kind >= GFP_ONE_OF)
        return !is_missing && is_listed == (selector->kind == GFP_ONE_OF);
    if (bin >= feature->n_ordered) return FAILS;
    uint32_t first = feature->first_place[bin], end = feature->first_place[bin + 1];
    if (end <= selector->low || first >= selector->high)
        return selector->kind == GFP_ROUND_THE_CLOCK;
    return first >= selector->low && end <= selector->high ? selector->kind == GFP_RANGE : DEPENDS;
}

/* For a row whose bin does not settle it. */
static bool meets(const gfp_feature *feature, const gfp_selector *selector, size_t row) {
    if (feature->bins)
        return gfp_place_of_row(feature, row) - selector->low < selector->high - selector->low;
    const uint32_t *members, n = gfp_members_of(feature, row, &members);
    for (uint32_t k = 0; k < n; k++)
        if (members[k] == selector->bins[0]) return true;
    return false;
}

typedef struct {
    uint16_t first, size;
    int verdict;
} bin_run;

/* The rows among 64 whose bins are in a run. Compilers vectorise the comparisons, and a product
 * packs eight of them. */
static uint64_t rows_in_run(const uint16_t *bins, uint16_t first, uint16_t size) {
    uint8_t is_in[64];
    uint64_t rows = 0;
    for (size_t k = 0; k < 64; k++) is_in[k] = (uint16_t)(bins[k] - first) < size;
    for (size_t k = 0; k < 64; k += 8)
        rows |= (gfp_load_bytes((char *)is_in + k, 8) * 0x0102040810204080u >> 56) << k;
    return rows;
}

void gfp_narrow_rows(gfp_task *task, const gfp_features *features, const gfp_selector *selector,
                     uint64_t *rows) {
    const gfp_feature *feature = features->list.at + selector->feature;
    bin_run runs[GFP_MAX_SET + 2];
    uint32_t n_runs = 0;
    for (uint32_t bin = 0, before = FAILS; feature->bins && bin <= gfp_missing_bin(feature);
         bin++) {
        uint32_t verdict = (uint32_t)verdict_on(feature, selector, bin);
        if (verdict && verdict != before)
            runs[n_runs++] = (bin_run){(uint16_t)bin, 0, (int)verdict};
        if ((before = verdict)) runs[n_runs - 1].size++;
    }
    for (size_t first = 0; first < features->data->n_rows; first += 64, gfp_poll(task, 16)) {
        uint64_t *word = rows + first / 64,
                 found[] = {[MEETS] = 0, [DEPENDS] = feature->bins ? 0 : *word};
        for (uint32_t k = 0; *word && k < n_runs; k++)
            found[runs[k].verdict] |=
                *word & rows_in_run(feature->bins + first, runs[k].first, runs[k].size);
        for (uint64_t rest = found[DEPENDS]; rest; rest &= rest - 1)
            if (meets(feature, selector, first + gfp_lowest_bit(rest)))
                found[MEETS] |= rest & -rest;
        *word = found[MEETS];
    }
}

uint64_t *gfp_rows_of(gfp_task *task, const gfp_search *search, const gfp_antecedent *rule,
                      uint32_t skipped) {
    const gfp_training *training = search->training;
    size_t words = gfp_words(training->n_rows);
    uint64_t *rows =
        memcpy(GFP_PUSH(task, uint64_t, words), training->active, words * sizeof *rows);
    for (uint32_t k = 0; k < rule->length; k++)
        if (k != skipped) gfp_narrow_rows(task, search->features, rule->selectors + k, rows);
    return rows;
}
