#include "explain/selection.h"

#include <math.h>
#include <stdlib.h>

#include "count/set_rows.h"
#include "rules/fisher.h"
#include "util/parallel.h"

/* Two rules that share more of their rows than this, by Jaccard's index, read as one. */
#define MAX_OVERLAP 0.75
/* Gains that differ by less than this share are equal, but for rounding. */
#define TIE 1e-6
#define MAX_CANDIDATES (2 * GFP_MAX_CONDITIONS + 2)

typedef struct {
    const gfp_features *features;
    const gfp_training *training;
    const gfp_explain_options *options;
    gfp_shortlist *list;
    gfp_model *uncovered;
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
 * covering). A segment that `own` is a small part of does not take its rows away. In the arena. */
static gfp_model *without_covered(gfp_task *task, const selection *in, const uint64_t *own) {
    gfp_training *rest = memcpy(GFP_PUSH(task, gfp_training, 1), in->training, sizeof *rest);
    gfp_row_span rows = {0, gfp_words(rest->n_rows), NULL};
    uint64_t *active =
        memcpy(GFP_PUSH(task, uint64_t, rows.n_words), rest->active, rows.n_words * sizeof *active);
    double size = own ? count_shared(rest, own, own) : 0;
    for (const gfp_chosen *other = in->list->at; other < in->list->at + in->list->size; other++) {
        if (own && count_shared(rest, own, other->rows) == size &&
            2 * size <= count_shared(rest, other->rows, other->rows))
            continue;
        for (size_t word = 0; word < rows.n_words; word++) active[word] &= ~other->rows[word];
    }
    rows.bits = rest->active = active;
    rest->total = (gfp_amounts){0};
    GFP_EACH_ROW(row, rows)
    gfp_add_amounts(&rest->total, rest->amounts + row, gfp_weight_of(rest, row));
    return gfp_model_new(task, rest);
}

/* Half of alpha is spread over all the features, and half over those that other rules have shown to
 * matter. So a feature that only chance speaks for has the hardest test. In the arena. */
static gfp_search search_for(gfp_task *task, selection *in, const gfp_chosen *former) {
    size_t n = in->features->list.size;
    double *choices = GFP_ZEROS(task, double, n), n_used = 0;
    for (const gfp_chosen *other = in->list->at; other < in->list->at + in->list->size; other++)
        for (uint32_t k = 0; k < other->rule.antecedent.length; k++) {
            double *is_used = choices + other->rule.antecedent.selectors[k].feature;
            n_used += !*is_used;
            *is_used = 1;
        }
    for (size_t k = 0; k < n; k++)
        choices[k] = n_used ? 2 / (1 / (double)n + choices[k] / n_used) : (double)n;
    gfp_free(in->uncovered);
    in->uncovered = in->training->family == GFP_CHANGE
                        ? without_covered(task, in, former ? former->rows : NULL)
                        : NULL;
    gfp_search search = {
        gfp_objective_of(task, in->uncovered ? in->uncovered : in->list->model, in->options),
        in->features, choices};
    search.objective.explained = gfp_model_gain(task, in->list->model);
    return search;
}

/* Fisher's exact test, in the rule's direction. */
static double log_p_value(const gfp_training *training, const gfp_candidate *rule) {
    const double *own = rule->effect.total.mass, *all = training->total.mass;
    return gfp_log_p_value((gfp_counts){(int64_t)own[rule->sign > 0], (int64_t)(own[0] + own[1]),
                                        (int64_t)all[rule->sign > 0], training->n_observations});
}

/* Weighted Bonferroni: the rules of P parts share alpha / 2^P, and each can be written in as many
 * orders as it has conditions. Neither the bins nor the shares depend on the labels. */
static double significance_of(const selection *in, const gfp_candidate *rule) {
    double level =
        log(in->options->alpha) - rule->charge.n_parts * log(2) - rule->charge.log_choices;
    for (uint32_t k = 2; k <= rule->antecedent.length; k++) level += log(k);
    if (in->options->direction == GFP_BOTH) level -= log(2);
    return level - log_p_value(in->training, rule);
}

static double share_of(const gfp_training *training, gfp_amounts own) {
    const gfp_amounts *all = &training->total;
    return training->family == GFP_LEVEL
               ? own.size[1] / all->size[1]
               : (own.mass[0] + own.mass[1]) / (all->mass[0] + all->mass[1]);
}

static gfp_amounts rest_of(const gfp_training *training, gfp_amounts own) {
    gfp_amounts rest = training->total;
    gfp_add_amounts(&rest, &own, -1);
    return rest;
}

/* Whether `own` moved less than `other`. A total may also differ by the length of its period, so
 * there it must have moved less than a third as far. */
static bool is_still_beside(const gfp_training *training, gfp_amounts own, gfp_amounts other) {
    double moved = log(own.mass[1] * own.size[0] / (own.mass[0] * own.size[1])),
           far = log(other.mass[1] * other.size[0] / (other.mass[0] * other.size[1]));
    return fabs(moved - training->origin) * (training->is_total ? 3 : 1) <
           fabs(far - training->origin);
}

/* A rule is read alone, so it must also be true and new when taken alone. */
static bool stands_alone(const selection *in, const gfp_candidate *rule, const uint64_t *rows) {
    const gfp_training *training = in->uncovered ? in->uncovered->training : in->training;
    double size = count_shared(training, rows, rows);
    if (!gfp_is_actionable(training, in->options, rule->sign, &rule->effect, size)) return false;
    if (training->family == GFP_CLASS && log_p_value(training, rule) > log(in->options->alpha))
        return false;
    /* Most of the rows are what a change is measured against, unless they are the ones that moved.
     */
    gfp_amounts own = rule->effect.total;
    if (training->family == GFP_CHANGE && share_of(training, own) > 0.5 &&
        !is_still_beside(training, rest_of(training, own), own))
        return false;
    for (const gfp_chosen *other = in->list->at; other < in->list->at + in->list->size; other++) {
        double shared = count_shared(training, rows, other->rows);
        if (shared >
            MAX_OVERLAP * (size + count_shared(training, other->rows, other->rows) - shared))
            return false;
    }
    return true;
}

typedef struct {
    const gfp_search *search;
    gfp_candidate *candidates;
} tuning;

static gfp_search in_direction(const gfp_search *search, int sign) {
    gfp_search own = *search;
    own.objective.sign = sign;
    return own;
}

static void tune_candidate(gfp_task *task, size_t k, void *shared) {
    const tuning *all = shared;
    gfp_candidate *rule = all->candidates + k;
    gfp_search search = in_direction(all->search, rule->sign);
    gfp_retune(task, &search, &rule->antecedent);
    *rule = gfp_assess(task, &search, &rule->antecedent);
}

/* The exact test comes before the cuts move off their bins. */
static void test_exactly(selection *in, const gfp_candidate *candidates, uint32_t n) {
    double best = -INFINITY;
    for (const gfp_candidate *rule = candidates; rule < candidates + n; rule++) {
        double own = in->training->family == GFP_CLASS ? significance_of(in, rule) : rule->net_gain;
        if (own <= best) continue;
        best = own;
        in->list->nearest = rule->antecedent;
    }
    in->is_significant = best >= 0 || in->training->family != GFP_CLASS;
}

/* Pruned, and with a net gain of 0 unless it may be listed. */
static gfp_candidate checked(gfp_task *task, const selection *in, const gfp_search *search,
                             const gfp_antecedent *antecedent) {
    gfp_candidate rule = gfp_prune(task, search, gfp_assess(task, search, antecedent));
    if (!(rule.net_gain > 0) ||
        !stands_alone(in, &rule, gfp_rows_of(task, search, &rule.antecedent, GFP_NONE)))
        rule.net_gain = 0;
    return rule;
}

/* In both directions, a rule and its opposite fit alike. This breaks the tie, in parts of a nat:
 * for the smaller, and for a class the higher unless that is twice the size. A change is not that
 * of a side which stayed as it was, unless the other side is nearly everything. */
static double awkwardness_of(const gfp_training *training, const gfp_candidate *rule) {
    gfp_amounts own = rule->effect.total;
    double share = share_of(training, own);
    if (training->family == GFP_CLASS && rule->sign > 0) share /= 2;
    bool is_still =
        training->family == GFP_CHANGE && is_still_beside(training, own, rest_of(training, own));
    return (share + (is_still && share > 0.1)) / 4;
}

static bool is_better(const gfp_search *search, const gfp_candidate *a, const gfp_candidate *b) {
    const gfp_training *training = search->objective.model->training;
    if (a->sign == b->sign || !(a->net_gain > 0 && b->net_gain > 0))
        return a->net_gain > b->net_gain;
    return a->net_gain - b->net_gain >
           fmax(fmin(a->dispersion, b->dispersion), TIE * a->effect.gain) *
               (awkwardness_of(training, a) - awkwardness_of(training, b));
}

static int by_net_gain(const void *first, const void *second) {
    const gfp_candidate *a = first, *b = second;
    if (a->net_gain != b->net_gain) return a->net_gain > b->net_gain ? -1 : 1;
    return a->sign != b->sign ? b->sign - a->sign
                              : (int)a->antecedent.length - (int)b->antecedent.length;
}

/* The best rule to add: from the beam, or else `former` as it is, retuned or extended. */
static gfp_candidate best_rule(gfp_task *task, selection *in, const gfp_chosen *former) {
    gfp_mark mark = gfp_arena_mark(task);
    gfp_search either = search_for(task, in, former);
    gfp_candidate *candidates = GFP_PUSH(task, gfp_candidate, MAX_CANDIDATES), best = {0};
    uint32_t n = 0;
    for (int sign = 1; sign >= -1; sign -= 2) {
        if (former ? sign != former->rule.sign
                   : in->options->direction == (sign > 0 ? GFP_LOWER : GFP_HIGHER))
            continue;
        gfp_search search = in_direction(&either, sign);
        gfp_antecedent found[GFP_MAX_CONDITIONS + 1], start = {0};
        uint32_t n_found = 0, max_len = in->options->max_len;
        if (former) {
            best = checked(task, in, &search, &former->rule.antecedent);
            found[n_found++] = start = best.antecedent;
            max_len = GFP_MIN(start.length + 1, max_len);
        }
        n_found += gfp_search_rules(task, &search, &start, max_len, found + n_found);
        for (uint32_t k = 0; k < n_found; k++)
            candidates[n++] = (gfp_candidate){found[k], .sign = sign};
    }
    gfp_parallel(
        task,
        (gfp_loop){.n_jobs = n, .run = tune_candidate, .shared = &(tuning){&either, candidates}});
    if (!in->is_significant) test_exactly(in, candidates, n);
    qsort(candidates, n, sizeof *candidates, by_net_gain);
    for (gfp_candidate *next = candidates; in->is_significant && next < candidates + n; next++) {
        /* Pruning seldom raises a net gain by much, unless the noise is fitted anew. */
        double most = in->training->is_grouped ? next->effect.gain
                                               : next->net_gain + either.objective.dispersion;
        if (best.net_gain > 0 && most + TIE * next->effect.gain < best.net_gain) continue;
        gfp_search search = in_direction(&either, next->sign);
        gfp_round_cuts(task, &search, &next->antecedent);
        gfp_candidate rule = checked(task, in, &search, &next->antecedent);
        if (rule.charge.n_parts < next->charge.n_parts) {
            gfp_retune(task, &search, &rule.antecedent);
            gfp_round_cuts(task, &search, &rule.antecedent);
            rule = checked(task, in, &search, &rule.antecedent);
        }
        if (is_better(&either, &rule, &best)) best = rule;
    }
    gfp_arena_rewind(task, mark);
    gfp_advance(task, 1);
    return best;
}

static void add_rule(gfp_task *task, selection *in, gfp_candidate rule) {
    gfp_shortlist *list = in->list;
    uint64_t *rows =
        gfp_copy(task, list, in->training->active, gfp_words(in->training->n_rows), sizeof *rows);
    for (uint32_t k = 0; k < rule.antecedent.length; k++)
        gfp_narrow_rows(task, in->features, rule.antecedent.selectors + k, rows);
    list->at[list->size++] = (gfp_chosen){rule, rows};
    gfp_model_add(task, list->model, rows);
}

static gfp_chosen take_first(gfp_task *task, gfp_shortlist *list) {
    gfp_chosen first = list->at[0];
    memmove(list->at, list->at + 1, --list->size * sizeof first);
    gfp_model_remove(task, list->model, 0);
    return first;
}

static void fill(gfp_task *task, selection *in) {
    while (in->list->size < in->options->max_rules) {
        gfp_candidate best = best_rule(task, in, NULL);
        if (!(best.net_gain > 0)) return;
        add_rule(task, in, best);
    }
}

/* An early rule was fitted to what later ones explain better, so each is chosen again. */
static void revise(gfp_task *task, selection *in) {
    for (uint32_t left = in->list->size; left > 0; left--) {
        gfp_chosen former = take_first(task, in->list);
        gfp_candidate best = best_rule(task, in, &former);
        if (best.net_gain > 0) add_rule(task, in, best);
    }
}

/* Ends when every part of every rule has passed its test, given the list as it is left. */
static void verify(gfp_task *task, selection *in) {
    for (uint32_t n_passed = 0; n_passed < in->list->size;) {
        gfp_mark mark = gfp_arena_mark(task);
        gfp_chosen former = take_first(task, in->list);
        gfp_search search = search_for(task, in, &former);
        search.objective.sign = former.rule.sign;
        gfp_candidate rule = checked(task, in, &search, &former.rule.antecedent);
        gfp_arena_rewind(task, mark);
        if (rule.net_gain > 0) add_rule(task, in, rule);
        n_passed = rule.net_gain > 0 && rule.charge.n_parts == former.rule.charge.n_parts
                       ? n_passed + 1
                       : 0;
    }
}

gfp_shortlist *gfp_choose_rules(gfp_task *task, const gfp_features *features,
                                const gfp_training *training, const gfp_explain_options *options) {
    selection in = {features, training, options, .list = GFP_NEW(task, task, gfp_shortlist, 1)};
    in.list->model = gfp_give(gfp_model_new(task, training), in.list);
    gfp_phase(task, "searching", 2 * (int64_t)options->max_rules);
    bool varies = training->family == GFP_LEVEL
                      ? training->total.size[1] > 0
                      : training->total.mass[0] && training->total.mass[1];
    if (!features->list.size || !varies) return in.list;
    fill(task, &in);
    if (!in.list->size) return in.list;
    revise(task, &in);
    fill(task, &in);
    verify(task, &in);
    return in.list;
}
