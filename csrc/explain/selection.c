#include "explain/selection.h"

#include <math.h>

#include "count/set_rows.h"
#include "rules/fisher.h"

/* Two rules that share more of their rows than this, by Jaccard's index, read as one. */
#define MAX_OVERLAP 0.75
/* Gains that differ by less than this share are equal, but for rounding. */
#define TIE 1e-6
/* In a list that has room for short rules, a place costs as much as so many values. The first is
 * dear, so that a lone cause is found whole. Later ones get dearer as they run out. */
#define FIRST_PLACE_COST 4.0
#define LAST_PLACE_COST 2.0

typedef struct {
    const gfp_features *features;
    const gfp_training *training;
    const gfp_explain_options *options;
    gfp_shortlist *list;
    gfp_model *uncovered;
    bool is_final;
    bool is_significant; /* some rule has passed the exact test */
} selection;

static double count_shared(const gfp_training *training, const uint64_t *a, const uint64_t *b) {
    double shared = 0;
    for (size_t word = 0; word < gfp_words(training->n_rows); word++) {
        uint64_t both = a[word] & b[word];
        if (!training->weights) shared += gfp_popcount(both);
        for (; training->weights && both; both &= both - 1)
            shared += gfp_weight_of(training, 64 * word + gfp_lowest_bit(both));
    }
    return shared;
}

/* A row's change counts for one segment, so the next is sought among the rows of none (sequential
 * covering). A segment that `own` is a small part of does not take its rows away. */
static gfp_model *without_covered(gfp_task *task, const selection *in, const uint64_t *own) {
    gfp_training *rest = memcpy(GFP_PUSH(task, gfp_training, 1), in->training, sizeof *rest);
    gfp_row_span rows = {0, gfp_words(rest->n_rows), NULL};
    uint64_t *active =
        memcpy(GFP_PUSH(task, uint64_t, rows.n_words), rest->active, rows.n_words * sizeof *active);
    double size = own ? count_shared(rest, own, own) : 0;
    for (uint32_t k = 0; k < in->list->size; k++) {
        const uint64_t *other = in->list->rows[k];
        if (own && count_shared(rest, own, other) == size &&
            2 * size <= count_shared(rest, other, other))
            continue;
        for (size_t word = 0; word < rows.n_words; word++) active[word] &= ~other[word];
    }
    rows.bits = rest->active = active;
    rest->total = (gfp_amounts){0};
    GFP_EACH_ROW(row, rows)
    gfp_add_amounts(&rest->total, rest->amounts + row, gfp_weight_of(rest, row));
    return gfp_model_new(task, rest);
}

/* Half of alpha is spread over all the features, and half over those that other rules have shown to
 * matter. So a feature that only chance speaks for has the hardest test. In the arena. */
static gfp_search search_for(gfp_task *task, selection *in, const uint64_t *former_rows) {
    const gfp_shortlist *list = in->list;
    size_t n = in->features->list.size;
    double *choices = GFP_ZEROS(task, double, n), n_used = 0;
    for (const gfp_candidate *other = list->at; other < list->at + list->size; other++)
        for (uint32_t k = 0; k < other->antecedent.length; k++)
            choices[other->antecedent.selectors[k].feature] = 1;
    for (size_t k = 0; k < n; k++) n_used += choices[k];
    for (size_t k = 0; k < n; k++)
        choices[k] = n_used ? 2 / (1 / (double)n + choices[k] / n_used) : (double)n;
    const gfp_model *model = list->model;
    if (in->training->family == GFP_CHANGE) {
        gfp_free(in->uncovered);
        model = in->uncovered = without_covered(task, in, former_rows);
    }
    gfp_search search = {model,        model->training, in->options,
                         in->features, choices,         .is_first = !list->size};
    search.dispersion = gfp_dispersion_in(task, model, model->training->active, NULL);
    uint32_t n_places = in->options->max_rules;
    if (!former_rows && in->training->family == GFP_CLASS && n_places > in->options->max_len)
        search.place_cost =
            list->size ? LAST_PLACE_COST / (n_places - list->size) : FIRST_PLACE_COST;
    search.is_lone = in->is_final && list->size < 2;
    return search;
}

/* Fisher's exact test, in the rule's direction. */
static double log_p_value(const gfp_training *training, const gfp_candidate *rule) {
    const double *own = rule->effect.total.mass, *all = training->total.mass;
    return gfp_log_p_value((gfp_counts){(int64_t)own[rule->sign > 0], (int64_t)(own[0] + own[1]),
                                        (int64_t)all[rule->sign > 0], training->n_observations});
}

/* The exact test comes before the cuts move off their bins, which do not depend on the labels. */
static void test_exactly(selection *in, const gfp_search *search, const gfp_candidate *candidates,
                         uint32_t n) {
    bool is_class = in->training->family == GFP_CLASS;
    double best = -INFINITY;
    for (const gfp_candidate *rule = candidates; rule < candidates + n; rule++) {
        double own = is_class
                         ? log(in->options->alpha) - log_p_value(in->training, rule) -
                               gfp_log_family_size(search, rule->charge, rule->antecedent.length)
                         : rule->net_gain;
        if (own <= best) continue;
        best = own;
        in->list->nearest = rule->antecedent;
    }
    in->is_significant = best >= 0 || !is_class;
}

static double share_of(const gfp_training *training, gfp_amounts own) {
    const gfp_amounts *all = &training->total;
    return training->family == GFP_LEVEL
               ? own.size[1] / all->size[1]
               : (own.mass[0] + own.mass[1]) / (all->mass[0] + all->mass[1]);
}

/* The log of the factor by which some rows changed. */
static double move_of(const gfp_training *training, gfp_amounts own) {
    return log(own.mass[1] * own.size[0] / (own.mass[0] * own.size[1])) - training->origin;
}

/* Of a change: 1 if the rule's rows are the ones that moved, -1 if the others are, or else 0. A
 * total may also differ by the length of its period, so there a side must move three times as far.
 * Or one value must carry the whole change, while the others went against it. */
static int side_that_moved(const gfp_training *training, const gfp_candidate *rule) {
    gfp_amounts rest = training->total;
    gfp_add_amounts(&rest, &rule->effect.total, -1);
    double own = move_of(training, rule->effect.total), other = move_of(training, rest),
           times = training->is_total ? 3 : 1;
    if (fabs(own) * times < fabs(other)) return -1;
    return fabs(other) * times < fabs(own) ||
           (training->is_total && rule->antecedent.length == 1 &&
            rule->antecedent.selectors->kind == GFP_ONE_OF && share_of(training, rest) < 0.5 &&
            other * move_of(training, training->total) < 0);
}

/* A rule is read alone, so it must also be true and new when taken alone. */
static bool stands_alone(const selection *in, const gfp_search *search, const gfp_candidate *rule,
                         const uint64_t *rows) {
    const gfp_training *training = search->training;
    double size = count_shared(training, rows, rows);
    if (!gfp_is_actionable(search, &rule->effect, size)) return false;
    if (training->family == GFP_CLASS && log_p_value(training, rule) > log(in->options->alpha))
        return false;
    /* Most of the rows are what a change is measured against, unless it is they that moved. */
    if (training->family == GFP_CHANGE && share_of(training, rule->effect.total) > 0.5 &&
        side_that_moved(training, rule) <= 0)
        return false;
    for (uint32_t k = 0; k < in->list->size; k++) {
        const uint64_t *other = in->list->rows[k];
        double shared = count_shared(training, rows, other);
        if (shared > MAX_OVERLAP * (size + count_shared(training, other, other) - shared))
            return false;
    }
    return true;
}

/* Pruned, and with a net gain of 0 unless it may be listed. */
static gfp_candidate checked(gfp_task *task, const selection *in, const gfp_search *search,
                             const gfp_antecedent *antecedent) {
    gfp_candidate rule = gfp_prune(task, search, antecedent);
    const uint64_t *rows = gfp_rows_of(task, search, &rule.antecedent, GFP_NONE);
    if (!(rule.net_gain > 0) || !stands_alone(in, search, &rule, rows)) rule.net_gain = 0;
    return rule;
}

/* In both directions, a rule and its opposite fit alike. This breaks the tie, in parts of a nat:
 * for the smaller, and for a class the higher unless that is twice the size. A change is not that
 * of a side which stayed as it was, unless the other side is nearly everything. */
static double awkwardness_of(const gfp_training *training, const gfp_candidate *rule) {
    double share = share_of(training, rule->effect.total);
    if (training->family == GFP_CLASS && rule->sign > 0) share /= 2;
    bool is_still = training->family == GFP_CHANGE && side_that_moved(training, rule) < 0;
    return (share + (is_still && share > 0.1)) / 4;
}

/* Whether a, with that net gain, is better than b. A class's new rule is judged by its gain for
 * each value, as in the greedy filling of a knapsack: the reader's attention is what is scarce. */
static bool is_better(const gfp_search *search, const gfp_candidate *a, double gain,
                      const gfp_candidate *b) {
    if (!(gain > 0 && b->net_gain > 0)) return gain > b->net_gain;
    double place = search->place_cost;
    if (place) gain *= (b->charge.n_values + place) / (a->charge.n_values + place);
    if (a->sign == b->sign) return gain > b->net_gain;
    double nats = awkwardness_of(search->training, a) - awkwardness_of(search->training, b);
    return gain - b->net_gain >
           nats * fmax(fmin(a->dispersion, b->dispersion), TIE * a->effect.gain);
}

/* Writes the beam's rules in each direction, or else `former` and its extensions. */
static uint32_t propose(gfp_task *task, gfp_search *search, const gfp_candidate *former,
                        gfp_candidate *candidates) {
    const gfp_explain_options *options = search->options;
    gfp_antecedent start = former ? former->antecedent : (gfp_antecedent){0};
    uint32_t max_len = former ? GFP_MIN(start.length + !former->is_settled, options->max_len)
                              : options->max_len,
             n = 0;
    gfp_find_residuals(task, search);
    if (former) candidates[n++] = *former;
    for (int sign = 1; sign >= -1; sign -= 2) {
        if (former ? sign != former->sign
                   : options->direction == (sign > 0 ? GFP_LOWER : GFP_HIGHER))
            continue;
        search->sign = sign;
        gfp_antecedent found[GFP_MAX_FOUND];
        uint32_t n_found = gfp_search_rules(task, search, &start, max_len, found);
        for (uint32_t k = 0; k < n_found; k++)
            candidates[n++] = gfp_assess(task, search, found + k);
    }
    return n;
}

/* The best rule to add: from the beam, or else `former` pruned, and until it settles retuned or
 * extended. */
static gfp_candidate best_rule(gfp_task *task, selection *in, const gfp_candidate *former,
                               const uint64_t *former_rows) {
    gfp_mark mark = gfp_arena_mark(task);
    gfp_search search = search_for(task, in, former_rows);
    gfp_candidate *candidates = GFP_PUSH(task, gfp_candidate, 2 * GFP_MAX_FOUND), best = {0};
    if (former) {
        search.sign = former->sign;
        best = checked(task, in, &search, &former->antecedent);
        best.is_settled = former->is_settled;
    }
    uint32_t n = in->is_final ? 0 : propose(task, &search, former ? &best : NULL, candidates);
    if (!in->is_significant) test_exactly(in, &search, candidates, n);
    for (gfp_candidate *next = candidates; in->is_significant && next < candidates + n; next++) {
        /* Retuning and pruning seldom raise a net gain by much, unless the noise is fitted anew. */
        double most =
            in->training->is_grouped ? next->effect.gain : next->net_gain + next->dispersion;
        if (!is_better(&search, next, most, &best)) continue;
        search.sign = next->sign;
        gfp_retune(task, &search, &next->antecedent);
        gfp_candidate rule = checked(task, in, &search, &next->antecedent);
        if (is_better(&search, &rule, rule.net_gain, &best)) best = rule;
    }
    gfp_arena_rewind(task, mark);
    return best;
}

/* Returns whether the rule passed, and so was added. */
static bool add_rule(gfp_task *task, selection *in, gfp_candidate rule) {
    if (!(rule.net_gain > 0)) return false;
    gfp_shortlist *list = in->list;
    const gfp_search all = {.training = in->training, .features = in->features};
    uint64_t *rows = gfp_rows_of(task, &all, &rule.antecedent, GFP_NONE);
    list->at[list->size] = rule;
    list->rows[list->size++] = rows;
    gfp_model_add(task, list->model, rows);
    return true;
}

static void fill(gfp_task *task, selection *in) {
    while (in->list->size < in->options->max_rules &&
           add_rule(task, in, best_rule(task, in, NULL, NULL)))
        gfp_advance(task, 1);
}

/* An early rule was fitted to what later ones explain better, so each is chosen again
 * (backfitting). Returns whether any has lost or gained a part. */
static bool revise(gfp_task *task, selection *in) {
    gfp_shortlist *list = in->list;
    bool has_changed = false;
    for (uint32_t left = list->size; left > 0; left--) {
        gfp_candidate former = list->at[0];
        const uint64_t *rows = list->rows[0];
        memmove(list->at, list->at + 1, --list->size * sizeof former);
        memmove(list->rows, list->rows + 1, list->size * sizeof rows);
        gfp_model_remove_first(task, list->model);
        gfp_candidate best = best_rule(task, in, &former, rows);
        best.is_settled = best.charge.n_parts == former.charge.n_parts;
        has_changed |= !add_rule(task, in, best) || !best.is_settled;
    }
    return has_changed;
}

gfp_shortlist *gfp_choose_rules(gfp_task *task, const gfp_features *features,
                                const gfp_training *training, const gfp_explain_options *options) {
    selection in = {features, training, options, .list = GFP_NEW(task, task, gfp_shortlist, 1)};
    in.list->model = gfp_give(gfp_model_new(task, training), in.list);
    gfp_phase(task, "searching", options->max_rules);
    bool varies = training->family == GFP_LEVEL
                      ? training->total.size[1] > 0
                      : training->total.mass[0] && training->total.mass[1];
    if (!features->list.size || !varies) return in.list;
    fill(task, &in);
    /* A class's rules start short, and may gain a condition in each round. */
    uint32_t n_rounds = training->family == GFP_CLASS ? GFP_MAX(options->max_len - 1, 1) : 1;
    while (n_rounds-- && revise(task, &in)) fill(task, &in);
    /* In the end every part of every rule has passed its test, given the list as it is left. */
    in.is_final = true;
    while (revise(task, &in)) continue;
    return in.list;
}
