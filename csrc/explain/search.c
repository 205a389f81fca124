#include "explain/search.h"

#include <math.h>

#include "table/bins.h"
#include "util/parallel.h"

/* The beam goes no deeper once the gain for each condition is below this share of its best. */
#define DEEPENING_SHARE 0.8
/* Rounding a cut may cost a nat, and this share of the gain, which is less than any part must
 * bring; but never more than a tenth of it. */
#define ROUNDING_SHARE 0.002

static gfp_selection select_rows(gfp_task *task, const gfp_search *search,
                                 const gfp_antecedent *rule, uint32_t skipped) {
    return gfp_select(task, search->training->n_rows, search->residuals,
                      gfp_rows_of(task, search, rule, skipped));
}

/* The best selector beside those of the rule but `skipped`. A rule has one on a feature, except for
 * the members of lists. It has one that tells the date, since a window of time says plainly what a
 * month and a day say in a riddle. In a change it has one set, since two would name every pair of
 * their values as a cause. */
static gfp_choice best_beside(const gfp_search *search, const gfp_antecedent *rule,
                              uint32_t skipped, uint32_t feature, gfp_sums *histogram,
                              bool must_be_actionable) {
    const gfp_feature *all = search->features->list.at;
    uint32_t max_set = GFP_MAX_SET;
    for (uint32_t k = 0; k < rule->length; k++) {
        const gfp_selector *other = rule->selectors + k;
        if (k == skipped) continue;
        if (all[feature].tells & all[other->feature].tells ||
            (other->feature == feature && all[feature].bins))
            return (gfp_choice){0};
        if (other->feature == feature) histogram[other->bins[0]] = (gfp_sums){0};
        if (other->n_bins > 1 && search->training->family == GFP_CHANGE) max_set = 1;
    }
    return gfp_best_selector(search, feature, histogram, must_be_actionable, max_set);
}

/* ---- The beam ------------------------------------------------------------------------------- */

typedef struct {
    gfp_antecedent rule;
    gfp_sums sums;
    double gain, net_gain;
} candidate;

typedef struct {
    uint32_t size;
    candidate at[GFP_BEAM_WIDTH + 1]; /* best first */
} beam;

/* Rules with the same sums are taken to be the same rule. */
static void offer(beam *best, const candidate *next) {
    uint32_t at = 0;
    while (at < best->size && memcmp(&best->at[at].sums, &next->sums, sizeof next->sums)) at++;
    if (at < best->size && best->at[at].net_gain >= next->net_gain) return;
    best->size += at == best->size && at < GFP_BEAM_WIDTH;
    for (; at > 0 && best->at[at - 1].net_gain < next->net_gain; at--)
        best->at[at] = best->at[at - 1];
    best->at[at] = *next;
}

typedef struct {
    const gfp_search *search;
    const gfp_antecedent *parent;
    gfp_selection rows;
    gfp_choice (*choices)[2]; /* per feature: the best, and the best to act on */
} extension;

static void choose_selectors(gfp_task *task, size_t job, void *shared) {
    const extension *in = shared;
    const gfp_search *search = in->search;
    uint32_t first = (uint32_t)job * GFP_FEATURES_AT_ONCE;
    gfp_mark mark = gfp_arena_mark(task);
    gfp_sums *histograms[GFP_FEATURES_AT_ONCE];
    gfp_histograms(task, search->features, first, GFP_FEATURES_AT_ONCE, in->rows, histograms);
    for (uint32_t k = 0; k < GFP_FEATURES_AT_ONCE && first + k < search->features->list.size; k++) {
        gfp_choice *own = in->choices[first + k];
        own[0] = own[1] =
            best_beside(search, in->parent, GFP_NONE, first + k, histograms[k], false);
        if (own[0].gain > 0 && !gfp_seems_actionable(search, own[0].sums))
            own[1] = best_beside(search, in->parent, GFP_NONE, first + k, histograms[k], true);
    }
    gfp_arena_rewind(task, mark);
}

/* Offers the parent's children to the next beam, and those that one could act on to another. */
static void extend(gfp_task *task, const gfp_search *search, const candidate *parent,
                   beam next[2]) {
    gfp_mark mark = gfp_arena_mark(task);
    size_t n = search->features->list.size;
    extension work = {search, &parent->rule, select_rows(task, search, &parent->rule, GFP_NONE),
                      gfp_push_zeros(task, n, sizeof *work.choices)};
    gfp_parallel(task, (gfp_loop){.n_jobs = gfp_jobs_for(n, GFP_FEATURES_AT_ONCE),
                                  .run = choose_selectors,
                                  .shared = &work});
    bool lacks_lift = search->options->min_lift && !gfp_seems_actionable(search, parent->sums);
    for (size_t k = 0; k < 2 * n; k++) {
        const gfp_choice *choice = &work.choices[k / 2][k % 2];
        if (!(choice->gain > (lacks_lift ? 0 : parent->gain))) continue;
        candidate child = {parent->rule, choice->sums, choice->gain,
                           choice->net_gain - parent->gain + parent->net_gain};
        child.rule.selectors[child.rule.length++] = choice->selector;
        offer(next + k % 2, &child);
    }
    gfp_arena_rewind(task, mark);
}

uint32_t gfp_search_rules(gfp_task *task, const gfp_search *search, const gfp_antecedent *start,
                          uint32_t max_len, gfp_antecedent *found) {
    beam parents = {1, {{.rule = *start}}};
    uint32_t n = 0;
    double most = 0;
    for (uint32_t length = start->length; length < max_len && parents.size; length++) {
        beam next[2] = {{0}};
        for (uint32_t k = 0; k < parents.size; k++) extend(task, search, parents.at + k, next);
        /* Among totals each rule that is found must be refined, which is slow. */
        if (search->training->is_grouped) next[1].size = GFP_MIN(next[1].size, 1);
        for (uint32_t k = 0; k < next[1].size; k++) found[n++] = next[1].at[k].rule;
        parents = next[0];
        double each = next[1].at[0].net_gain / (length + 1 + search->place_cost);
        if (search->place_cost && most > 0 && each < DEEPENING_SHARE * most) break;
        /* A first rule may need all its conditions to pass the exact test. */
        if (!search->is_first) most = fmax(most, each);
    }
    return n;
}

/* ---- One rule ------------------------------------------------------------------------------- */

typedef struct {
    const gfp_search *search;
    const gfp_sums *below;
    uint32_t other_end;
} cutting;

static double gain_at(cutting in, uint32_t place) {
    gfp_sums sums =
        gfp_minus(in.below[GFP_MAX(place, in.other_end)], in.below[GFP_MIN(place, in.other_end)]);
    return gfp_seems_actionable(in.search, sums) ? gfp_gain(in.search, sums, 0) : 0;
}

/* Moves one end of a range within the places from `first` and below `end`, and returns its value.
 * A cut within one nat of the best is inside the best one's 84% interval. */
static double move_cut(cutting in, const gfp_feature *feature, uint32_t *cut, uint32_t first,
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
    double enough = fmax(best - in.search->dispersion - ROUNDING_SHARE * best, 0.9 * best);
    uint32_t lowest = *cut, highest = *cut;
    while (lowest > first && gain_at(in, lowest - 1) >= enough) lowest--;
    while (highest + 1 < end && gain_at(in, highest + 1) >= enough) highest++;
    double value =
        gfp_roundest_from(feature->typed.plan.type, feature->at[lowest - 1], feature->at[highest]);
    for (*cut = lowest; feature->at[*cut] <= value && *cut < highest;) ++*cut;
    return value;
}

void gfp_retune(gfp_task *task, const gfp_search *search, gfp_antecedent *rule) {
    for (uint32_t k = 0; k < rule->length; k++) {
        gfp_mark mark = gfp_arena_mark(task);
        gfp_selector *own = rule->selectors + k;
        const gfp_feature *feature = search->features->list.at + own->feature;
        gfp_selection rows = select_rows(task, search, rule, k);
        gfp_sums *histogram;
        gfp_histograms(task, search->features, own->feature, 1, rows, &histogram);
        gfp_choice choice = best_beside(search, rule, k, own->feature, histogram, true);
        if (choice.gain > 0) *own = choice.selector;
        if (own->kind == GFP_RANGE && !feature->has_edges && !feature->part) {
            cutting in = {search, gfp_sums_below(task, feature, rows), own->high};
            uint32_t end = gfp_n_places(feature);
            if (own->low > 0) own->low_cut = move_cut(in, feature, &own->low, 1, own->high);
            in.other_end = own->low;
            if (own->high < end)
                own->high_cut = move_cut(in, feature, &own->high, own->low + 1, end);
        }
        gfp_arena_rewind(task, mark);
    }
}
