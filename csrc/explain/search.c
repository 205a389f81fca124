#include "explain/search.h"

#include <math.h>

#include "table/bins.h"
#include "util/bits.h"
#include "util/parallel.h"

/* The time grows with the width, so beyond this many cells the beam is narrow. On the tuning tables
 * of bench/panel.py, a width of 2 loses precision, and one above 8 gains next to none. */
#define SMALL_CELLS 5e5
#define NARROW_BEAM 3
#define WIDE_BEAM 8
/* Rounding a cut may cost a nat, or this share of the gain, which is less than any part must bring;
 * but never more than a tenth of it. */
#define ROUNDING_SHARE 0.002

gfp_antecedent gfp_without_selector(gfp_antecedent rule, uint32_t k) {
    memmove(rule.selectors + k, rule.selectors + k + 1,
            (--rule.length - k) * sizeof *rule.selectors);
    return rule;
}

gfp_charge gfp_charge_of(const gfp_search *search, const gfp_antecedent *rule) {
    gfp_charge charge = {0};
    for (uint32_t k = 0; k < rule->length; k++)
        charge = gfp_charge_for(search, charge, rule->selectors + k);
    return charge;
}

uint64_t *gfp_rows_of(gfp_task *task, const gfp_search *search, const gfp_antecedent *rule,
                      uint32_t skipped) {
    const gfp_training *training = search->objective.model->training;
    size_t words = gfp_words(training->n_rows);
    uint64_t *rows =
        memcpy(GFP_PUSH(task, uint64_t, words), training->active, words * sizeof *rows);
    for (uint32_t k = 0; k < rule->length; k++)
        if (k != skipped) gfp_narrow_rows(task, search->features, rule->selectors + k, rows);
    return rows;
}

static gfp_selection select_rows(gfp_task *task, const gfp_search *search,
                                 const gfp_antecedent *rule, uint32_t skipped) {
    return gfp_select(task, search->objective.model->training->n_rows, search->objective.residuals,
                      gfp_rows_of(task, search, rule, skipped));
}

/* A rule has one selector on a feature, except for the members of lists. It also has only one that
 * tells the date, since a window of time says plainly what a month and a day say in a riddle. */
static bool is_open_to(const gfp_search *search, const gfp_antecedent *rule, uint32_t skipped,
                       uint32_t feature, gfp_sums *histogram) {
    const gfp_feature *all = search->features->list.at;
    for (uint32_t k = 0; k < rule->length; k++) {
        uint32_t other = rule->selectors[k].feature;
        if (k != skipped && all[feature].tells & all[other].tells) return false;
        if (k == skipped || other != feature) continue;
        if (all[feature].bins) return false;
        histogram[rule->selectors[k].bins[0]] = (gfp_sums){0};
    }
    return true;
}

/* In a change, two sets in one segment would name every pair of their values as a cause. */
static uint32_t room_for_set(const gfp_antecedent *rule, uint32_t skipped,
                             const gfp_search *search) {
    for (uint32_t k = 0;
         search->objective.model->training->family == GFP_CHANGE && k < rule->length; k++)
        if (k != skipped && rule->selectors[k].n_bins > 1) return 1;
    return GFP_MAX_SET;
}

/* ---- The beam ------------------------------------------------------------------------------- */

typedef struct {
    gfp_antecedent rule;
    gfp_sums sums;
    double gain, net_gain;
} candidate;

typedef struct {
    uint32_t size;
    candidate at[WIDE_BEAM + 1]; /* best first */
} beam;

/* Rules with the same sums are taken to be the same rule. */
static void offer(beam *best, uint32_t width, const candidate *next) {
    uint32_t at = 0;
    while (at < best->size && memcmp(&best->at[at].sums, &next->sums, sizeof next->sums)) at++;
    if (at < best->size && best->at[at].net_gain >= next->net_gain) return;
    best->size += at == best->size && at < width;
    for (; at > 0 && best->at[at - 1].net_gain < next->net_gain; at--)
        best->at[at] = best->at[at - 1];
    best->at[at] = *next;
}

typedef struct {
    const gfp_search *search;
    const beam *parents;
    gfp_selection *rows;      /* per parent */
    gfp_choice (*choices)[2]; /* per parent and feature: the best, and the best to act on */
    size_t n_jobs;            /* per parent */
} level;

static void choose_selectors(gfp_task *task, size_t job, void *shared) {
    const level *step = shared;
    const gfp_search *search = step->search;
    size_t parent = job / step->n_jobs, n_features = search->features->list.size;
    uint32_t first = (uint32_t)(job % step->n_jobs) * GFP_FEATURES_AT_ONCE,
             n = GFP_MIN(GFP_FEATURES_AT_ONCE, (uint32_t)n_features - first);
    gfp_mark mark = gfp_arena_mark(task);
    gfp_sums *histograms[GFP_FEATURES_AT_ONCE];
    gfp_histograms(task, search->features, first, n, step->rows[parent], histograms);
    for (uint32_t k = 0; k < n; k++) {
        if (!is_open_to(search, &step->parents->at[parent].rule, GFP_NONE, first + k,
                        histograms[k]))
            continue;
        gfp_choice *own = step->choices[parent * n_features + first + k];
        own[0] = own[1] =
            gfp_best_selector(search, first + k, histograms[k], false,
                              room_for_set(&step->parents->at[parent].rule, GFP_NONE, search));
        if (own[0].gain > 0 && !gfp_seems_actionable(&search->objective, own[0].sums))
            own[1] =
                gfp_best_selector(search, first + k, histograms[k], true,
                                  room_for_set(&step->parents->at[parent].rule, GFP_NONE, search));
    }
    gfp_arena_rewind(task, mark);
}

/* Fills the next beam, and another with the one rule that is best to act on. */
static void extend(gfp_task *task, const gfp_search *search, const beam *parents, beam next[2]) {
    gfp_mark mark = gfp_arena_mark(task);
    size_t n_features = search->features->list.size;
    const gfp_training *training = search->objective.model->training;
    bool is_small = (double)training->n_observations * (double)n_features <= SMALL_CELLS &&
                    training->family != GFP_CHANGE;
    uint32_t width = is_small ? WIDE_BEAM : NARROW_BEAM;
    level step = {search, parents, GFP_PUSH(task, gfp_selection, parents->size),
                  gfp_push_zeros(task, parents->size * n_features, sizeof *step.choices),
                  gfp_jobs_for(n_features, GFP_FEATURES_AT_ONCE)};
    for (uint32_t k = 0; k < parents->size; k++)
        step.rows[k] = select_rows(task, search, &parents->at[k].rule, GFP_NONE);
    gfp_parallel(task, (gfp_loop){.n_jobs = parents->size * step.n_jobs,
                                  .run = choose_selectors,
                                  .shared = &step});
    for (size_t k = 0; k < parents->size * n_features; k++)
        for (int is_final = 0; is_final < 2; is_final++) {
            const gfp_choice *choice = step.choices[k] + is_final;
            const candidate *parent = parents->at + k / n_features;
            bool is_needed = search->objective.options->min_lift &&
                             !gfp_seems_actionable(&search->objective, parent->sums);
            if (!(choice->gain > (is_needed ? 0 : parent->gain))) continue;
            candidate child = {parent->rule, choice->sums, choice->gain,
                               choice->net_gain - parent->gain + parent->net_gain};
            child.rule.selectors[child.rule.length++] = choice->selector;
            offer(next + is_final, is_final ? 1 : width, &child);
        }
    gfp_arena_rewind(task, mark);
}

uint32_t gfp_search_rules(gfp_task *task, const gfp_search *search, const gfp_antecedent *start,
                          uint32_t max_len, gfp_antecedent *found) {
    beam parents = {1, {{.rule = *start}}};
    uint32_t n = 0;
    for (uint32_t length = start->length; length < max_len && parents.size; length++) {
        beam next[2] = {{0}};
        extend(task, search, &parents, next);
        if (next[1].size) found[n++] = next[1].at[0].rule;
        parents = next[0];
    }
    return n;
}

/* ---- One rule ------------------------------------------------------------------------------- */

void gfp_retune(gfp_task *task, const gfp_search *search, gfp_antecedent *rule) {
    for (uint32_t k = 0; k < rule->length; k++) {
        gfp_mark mark = gfp_arena_mark(task);
        gfp_selector *selector = rule->selectors + k;
        gfp_sums *histogram;
        gfp_histograms(task, search->features, selector->feature, 1,
                       select_rows(task, search, rule, k), &histogram);
        is_open_to(search, rule, k, selector->feature, histogram);
        gfp_choice choice = gfp_best_selector(search, selector->feature, histogram, true,
                                              room_for_set(rule, k, search));
        if (choice.gain > 0) *selector = choice.selector;
        gfp_arena_rewind(task, mark);
    }
}

typedef struct {
    const gfp_objective *objective;
    const gfp_sums *below; /* per place, the sums of those below it */
    uint32_t other_end;
} cutting;

static double gain_at(const cutting *in, uint32_t place) {
    gfp_sums sums = gfp_minus(in->below[GFP_MAX(place, in->other_end)],
                              in->below[GFP_MIN(place, in->other_end)]);
    return gfp_seems_actionable(in->objective, sums) ? gfp_gain(in->objective, sums, 0) : 0;
}

/* Moves one end of a range within the places from `first` and below `end`, and returns its value.
 * A cut within one nat of the best is inside the best one's 84% interval. */
static double move_cut(const cutting *in, const gfp_feature *feature, uint32_t *cut, uint32_t first,
                       uint32_t end) {
    /* The search has compared the edges of the bins, so the best cut is in a bin beside this. */
    uint32_t bin = 0;
    while (feature->first_place[bin + 1] < *cut) bin++;
    uint32_t stop = GFP_MIN(feature->first_place[GFP_MIN(bin + 3, feature->n_ordered)], end);
    double best = gain_at(in, *cut);
    for (uint32_t place = GFP_MAX(feature->first_place[bin - (bin > 0)], first); place < stop;
         place++) {
        double gain = gain_at(in, place);
        if (gain <= best) continue;
        best = gain;
        *cut = place;
    }
    double enough = fmax(best - in->objective->dispersion - ROUNDING_SHARE * best, 0.9 * best);
    uint32_t lowest = *cut, highest = *cut;
    while (lowest > first && gain_at(in, lowest - 1) >= enough) lowest--;
    while (highest + 1 < end && gain_at(in, highest + 1) >= enough) highest++;
    double value =
        gfp_roundest_from(feature->typed.plan.type, feature->at[lowest - 1], feature->at[highest]);
    for (*cut = lowest; feature->at[*cut] <= value && *cut < highest;) ++*cut;
    return value;
}

void gfp_round_cuts(gfp_task *task, const gfp_search *search, gfp_antecedent *rule) {
    for (uint32_t k = 0; k < rule->length; k++) {
        gfp_selector *range = rule->selectors + k;
        const gfp_feature *feature = search->features->list.at + range->feature;
        if (range->kind != GFP_RANGE || feature->has_edges || feature->part) continue;
        gfp_mark mark = gfp_arena_mark(task);
        uint32_t n_places = feature->first_place[feature->n_ordered];
        gfp_sums *own = gfp_fine_histogram(task, feature, select_rows(task, search, rule, k)),
                 *below = GFP_PUSH(task, gfp_sums, (size_t)n_places + 1);
        below[0] = (gfp_sums){0};
        for (uint32_t place = 0; place < n_places; place++)
            below[place + 1] = gfp_plus(below[place], own[place]);
        if (range->low > 0)
            range->low_cut = move_cut(&(cutting){&search->objective, below, range->high}, feature,
                                      &range->low, 1, range->high);
        if (range->high < n_places)
            range->high_cut = move_cut(&(cutting){&search->objective, below, range->low}, feature,
                                       &range->high, range->low + 1, n_places);
        gfp_arena_rewind(task, mark);
    }
}
