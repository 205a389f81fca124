#include "explain/pruning.h"

#include <float.h>
#include <math.h>

#include "util/bits.h"

/* A set or an exclusion that keeps more than this of a changed segment's volume only lists its
 * crumbs, however precisely those stood still. */
#define MAX_KEPT_BY_TRIM 0.9

/* The same conditions in another order are the same rule. */
static double net_gain_of(const gfp_search *search, const gfp_candidate *rule, double dispersion) {
    gfp_charge charge = rule->charge;
    for (uint32_t k = 2; k <= rule->antecedent.length; k++) charge.log_tests -= log(k);
    /* Only a class has an exact test of its first rule. A metric's first is held to the same shares
     * of alpha here. One condition of a change is the opposite of another, so it has one direction.
     */
    const gfp_objective *objective = &search->objective;
    gfp_family family = objective->model->training->family;
    bool has_two_sides = objective->options->direction == GFP_BOTH &&
                         (family == GFP_LEVEL || rule->antecedent.length > 1);
    if (family != GFP_CLASS && !objective->explained)
        charge.log_tests +=
            charge.log_choices - rule->charge.log_tests + (charge.n_parts + has_two_sides) * log(2);
    return gfp_net_gain(&search->objective, rule->effect.gain, rule->effect.gain, charge,
                        dispersion);
}

static gfp_candidate on_rows(gfp_task *task, const gfp_search *search, const gfp_antecedent *rule,
                             const uint64_t *rows) {
    const gfp_objective *objective = &search->objective;
    gfp_candidate own = {*rule, objective->sign, gfp_model_try(task, objective->model, NULL, rows),
                         .charge = gfp_charge_of(search, rule)};
    if (own.sign * own.effect.weight <= 0) own.effect.gain = 0;
    own.net_gain = net_gain_of(search, &own, objective->dispersion);
    return own;
}

gfp_candidate gfp_assess(gfp_task *task, const gfp_search *search, const gfp_antecedent *rule) {
    gfp_mark mark = gfp_arena_mark(task);
    gfp_candidate own = on_rows(task, search, rule, gfp_rows_of(task, search, rule, GFP_NONE));
    gfp_arena_rewind(task, mark);
    return own;
}

/* Writes the rules that lack one part of selector k, and returns their number. */
static uint32_t simplify(const gfp_search *search, const gfp_antecedent *rule, uint32_t k,
                         gfp_antecedent *simpler) {
    const gfp_selector *selector = rule->selectors + k;
    const gfp_feature *feature = search->features->list.at + selector->feature;
    uint32_t n = 0;
    if (rule->length > 1) simpler[n++] = gfp_without_selector(*rule, k);
    for (uint32_t at = 0; selector->n_bins > 1 && at < selector->n_bins; at++) {
        simpler[n] = *rule;
        gfp_selector *set = simpler[n++].selectors + k;
        memmove(set->bins + at, set->bins + at + 1, (--set->n_bins - at) * sizeof *set->bins);
    }
    if (selector->kind != GFP_RANGE) return n;
    uint32_t n_places = feature->first_place[feature->n_ordered];
    if (selector->low == 0 || selector->high == n_places) return n;
    simpler[n] = simpler[n + 1] = *rule;
    simpler[n].selectors[k].low = 0;
    simpler[n + 1].selectors[k].high = n_places;
    return n + 2;
}

static double dispersion_in(gfp_task *task, const gfp_search *search, const uint64_t *within,
                            const uint64_t *inside) {
    const gfp_model *model = search->objective.model;
    return model->training->dispersion ? model->training->dispersion(task, model, within, inside)
                                       : 1;
}

/* By how much the rule beats a simpler one, less what the difference is charged. `parent` has the
 * rows that meet the selectors in which they do not differ. */
static double margin_over(gfp_task *task, const gfp_search *search, const gfp_candidate *rule,
                          const uint64_t *rows, const uint64_t *parent, uint32_t k,
                          gfp_candidate *simpler) {
    const gfp_objective *objective = &search->objective;
    const gfp_training *training = objective->model->training;
    size_t words = gfp_words(training->n_rows);
    uint64_t *own = memcpy(GFP_PUSH(task, uint64_t, words), parent, words * sizeof *own);
    bool keeps_selector = simpler->antecedent.length == rule->antecedent.length,
         is_narrower = keeps_selector && rule->antecedent.selectors[k].kind == GFP_ONE_OF;
    if (keeps_selector)
        gfp_narrow_rows(task, search->features, simpler->antecedent.selectors + k, own);
    *simpler = on_rows(task, search, &simpler->antecedent, own);
    double gain = rule->effect.gain - simpler->effect.gain;
    /* If the user's lift rules out the wider rule, it is enough that this one stands out in it. */
    if (objective->options->min_lift && !is_narrower &&
        !gfp_is_actionable(training, objective->options, rule->sign, &simpler->effect, INFINITY))
        gain = gfp_model_try(task, objective->model, own, rows).gain;
    gfp_charge part = {0, rule->charge.log_tests - simpler->charge.log_tests,
                       rule->charge.n_parts - simpler->charge.n_parts,
                       rule->charge.n_exclusions - simpler->charge.n_exclusions};
    double total = rule->effect.gain;
    if (gain <= 0) return gfp_net_gain(objective, gain, total, part, objective->dispersion);
    const gfp_selector *selector = rule->antecedent.selectors + k;
    bool is_trim = training->family == GFP_CHANGE && !keeps_selector &&
                   (selector->n_bins > 1 || selector->kind == GFP_NONE_OF);
    const double *kept = rule->effect.total.size, *all = simpler->effect.total.size;
    if (is_trim && kept[0] + kept[1] > MAX_KEPT_BY_TRIM * (all[0] + all[1])) return -DBL_MIN;
    if (!is_narrower)
        return gfp_net_gain(objective, gain, total, part, dispersion_in(task, search, own, rows));
    /* A value of a set is told from the values outside the set. */
    uint64_t *value = GFP_PUSH(task, uint64_t, words);
    for (size_t word = 0; word < words; word++) {
        value[word] = rows[word] & ~own[word];
        own[word] = parent[word] & ~own[word];
    }
    return gfp_net_gain(objective, gain, total, part, dispersion_in(task, search, own, value));
}

gfp_candidate gfp_prune(gfp_task *task, const gfp_search *search, gfp_candidate rule) {
    gfp_mark mark = gfp_arena_mark(task);
    const uint64_t *rows = gfp_rows_of(task, search, &rule.antecedent, GFP_NONE);
    gfp_candidate weakest = rule;
    double least = 0;
    for (uint32_t k = 0; k < rule.antecedent.length; k++) {
        gfp_antecedent simpler[GFP_MAX_SET + 1];
        uint32_t n = simplify(search, &rule.antecedent, k, simpler);
        const uint64_t *parent = n ? gfp_rows_of(task, search, &rule.antecedent, k) : NULL;
        while (n--) {
            gfp_candidate other = {.antecedent = simpler[n]};
            double margin = margin_over(task, search, &rule, rows, parent, k, &other);
            if (!(margin < least)) continue;
            least = margin;
            weakest = other;
        }
    }
    const uint64_t *all = search->objective.model->training->active;
    if (least == 0) {
        rule.dispersion = dispersion_in(task, search, all, rows);
        rule.net_gain = net_gain_of(search, &rule, rule.dispersion);
    }
    gfp_arena_rewind(task, mark);
    return least == 0 ? rule : gfp_prune(task, search, weakest);
}
