/* The one test of what gets in: every part of a rule must gain more than it is charged, given the
 * rest of the rule and the other rules. */
#include "explain/search.h"

#include <float.h>
#include <math.h>

#include "util/bits.h"

/* A set or an exclusion that keeps more than this of a changed segment's volume only lists its
 * crumbs, however precisely those stood still. */
#define MAX_KEPT_BY_TRIM 0.9

/* A metric has no exact test, so its first rule is held to that test's share of alpha here. */
static double net_gain_of(const gfp_search *search, const gfp_candidate *rule) {
    gfp_charge charge = rule->charge;
    if (search->training->family != GFP_CLASS && search->is_first)
        charge.log_tests = gfp_log_family_size(search, charge, rule->antecedent.length);
    return gfp_net_gain(search, rule->effect.gain, rule->effect.gain, charge, rule->dispersion);
}

static gfp_candidate on_rows(gfp_task *task, const gfp_search *search, const gfp_antecedent *rule,
                             const uint64_t *rows) {
    gfp_candidate own = {*rule, search->sign, gfp_model_try(task, search->model, NULL, rows),
                         gfp_charge_of(search, rule), .dispersion = search->dispersion};
    if (own.sign * own.effect.weight <= 0) own.effect.gain = 0;
    own.net_gain = net_gain_of(search, &own);
    return own;
}

gfp_candidate gfp_assess(gfp_task *task, const gfp_search *search, const gfp_antecedent *rule) {
    return on_rows(task, search, rule, gfp_rows_of(task, search, rule, GFP_NONE));
}

/* Writes the rules that lack one part of selector k, and returns their number. */
static uint32_t simplify(const gfp_search *search, const gfp_antecedent *rule, uint32_t k,
                         gfp_antecedent *simpler) {
    const gfp_selector *own = rule->selectors + k;
    const gfp_feature *feature = search->features->list.at + own->feature;
    uint32_t n = 0;
    for (uint32_t at = 0; at <= GFP_MAX_SET; at++) simpler[at] = *rule;
    if (rule->length > 1) {
        simpler[n].length--;
        memcpy(simpler[n++].selectors + k, own + 1, (rule->length - k - 1) * sizeof *own);
    }
    for (uint32_t at = 0; own->n_bins > 1 && at < own->n_bins; at++) {
        gfp_selector *set = simpler[n++].selectors + k;
        memmove(set->bins + at, set->bins + at + 1, (--set->n_bins - at) * sizeof *set->bins);
    }
    if (own->kind == GFP_RANGE && own->low > 0 && own->high < gfp_n_places(feature)) {
        simpler[n++].selectors[k].low = 0;
        simpler[n++].selectors[k].high = gfp_n_places(feature);
    }
    return n;
}

/* By how much the rule beats one with less of selector k, less what the difference is charged.
 * `parent` has the rows that meet the other selectors. */
static double margin_over(gfp_task *task, const gfp_search *search, const gfp_candidate *rule,
                          const uint64_t *rows, const uint64_t *parent, uint32_t k,
                          const gfp_antecedent *other) {
    const gfp_selector *selector = rule->antecedent.selectors + k;
    size_t words = gfp_words(search->training->n_rows);
    uint64_t *own = memcpy(GFP_PUSH(task, uint64_t, words), parent, words * sizeof *own);
    bool keeps_selector = other->length == rule->antecedent.length,
         is_narrower = keeps_selector && selector->kind == GFP_ONE_OF;
    if (keeps_selector) gfp_narrow_rows(task, search->features, other->selectors + k, own);
    gfp_candidate simpler = on_rows(task, search, other, own);
    double gain = rule->effect.gain - simpler.effect.gain, dispersion = search->dispersion;
    /* If the user's lift rules out the wider rule, it is enough that this one stands out in it. */
    if (search->options->min_lift && !is_narrower &&
        !gfp_is_actionable(search, &simpler.effect, INFINITY))
        gain = gfp_model_try(task, search->model, own, rows).gain;
    bool is_trim = search->training->family == GFP_CHANGE && !keeps_selector &&
                   (selector->n_bins > 1 || selector->kind == GFP_NONE_OF);
    const double *kept = rule->effect.total.size, *all = simpler.effect.total.size;
    if (gain > 0 && is_trim && kept[0] + kept[1] > MAX_KEPT_BY_TRIM * (all[0] + all[1]))
        return -DBL_MIN;
    /* A value of a set is told from the values outside the set. */
    for (size_t word = 0; is_narrower && word < words; word++)
        own[word] = parent[word] & ~own[word];
    if (gain > 0) dispersion = gfp_dispersion_in(task, search->model, own, rows);
    gfp_charge more = rule->charge, less = simpler.charge,
               part = {0, more.log_tests - less.log_tests, more.n_parts - less.n_parts,
                       more.n_values - less.n_values, more.n_exclusions - less.n_exclusions};
    return gfp_net_gain(search, gain, rule->effect.gain, part, dispersion);
}

gfp_candidate gfp_prune(gfp_task *task, const gfp_search *search, const gfp_antecedent *start) {
    gfp_mark mark = gfp_arena_mark(task);
    const gfp_model *model = search->model;
    const uint64_t *rows = gfp_rows_of(task, search, start, GFP_NONE);
    gfp_candidate rule = on_rows(task, search, start, rows);
    gfp_antecedent without_weakest, simpler[GFP_MAX_SET + 1];
    double least = 0;
    for (uint32_t k = 0; k < start->length; k++) {
        uint32_t n = simplify(search, start, k, simpler);
        const uint64_t *parent = n ? gfp_rows_of(task, search, start, k) : NULL;
        while (n--) {
            double margin = margin_over(task, search, &rule, rows, parent, k, simpler + n);
            if (!(margin < least)) continue;
            least = margin;
            without_weakest = simpler[n];
        }
    }
    if (least == 0) rule.dispersion = gfp_dispersion_in(task, model, model->training->active, rows);
    rule.net_gain = net_gain_of(search, &rule);
    gfp_arena_rewind(task, mark);
    return least == 0 ? rule : gfp_prune(task, search, &without_weakest);
}
