#include "explain/boosting.h"

#include <math.h>

#include "count/set_rows.h"
#include "rules/fisher.h"
#include "util/parallel.h"

/* Gains and costs are in nats of likelihood. A rule's cost is the log of the number of rules like
 * it, which is about what the best of them gains on noise. The shares of it that are charged were
 * chosen on the panel of bench/quality.py and on planted causes. */
#define RANKING_CHARGE 0.25
#define STRICT_CHARGE 0.7
#define STRICT_MARGIN 3.0
#define LENIENT_CHARGE 0.3
/* Rules that share more of their rows than this, by Jaccard's index, are near-copies. */
#define MAX_OVERLAP 0.75
/* A rule must add this share of what the rules before it gained. */
#define MIN_SHARE 0.005
/* In standard deviations. Noise after one planted cause passes this in about one run in fifty. */
#define DIFFUSE_SIGNAL 3.5
#define SIGNAL_PER_SHARE 12
#define LARGE_BEAM 3
/* Up to this many cells, the beam is wide and each rule is searched for a second time. */
#define SMALL_CELLS 2e6

typedef struct {
    const gfp_features *features;
    const gfp_training *training;
    const gfp_explain_options *options;
    gfp_model *model;
    gfp_shortlist *list; /* in the order of the model's slots */
    double likelihood_of_nothing;
    bool is_small, is_lenient;
} booster;

static double cost_of(const gfp_draft *rule) {
    double cost = 0;
    for (uint32_t k = 0; k < rule->length; k++) cost += rule->clauses[k].cost - log(k + 1);
    return cost;
}

static double log_p_value(const gfp_training *training, const int64_t counts[2]) {
    return gfp_log_p_value(
        (gfp_counts){counts[1], counts[0] + counts[1], training->class_total, training->total});
}

/* Weighted Bonferroni: rules of length L share alpha / 2^L, by the costs of their clauses. Neither
 * the bins nor the costs depend on the labels. Above 0 for a significant rule. */
static double significance_of(const booster *in, const gfp_chosen *rule) {
    return log(in->options->alpha) - rule->draft.length * log(2) - cost_of(&rule->draft) -
           log_p_value(in->training, rule->counts);
}

static bool is_near_copy(const booster *in, const gfp_chosen *rule) {
    for (const gfp_chosen *other = in->list->at; other < in->list->at + in->list->size; other++) {
        double shared = 0;
        for (size_t word = 0; 64 * word < in->training->n_rows; word++) {
            uint64_t both = rule->rows[word] & other->rows[word];
            if (!in->training->weights)
                shared += gfp_popcount(both);
            else
                GFP_EACH_ROW(row, ((gfp_row_span){word, 1, &both}))
            shared += (double)in->training->weights[row];
        }
        double sizes = (double)(rule->counts[0] + rule->counts[1]) +
                       (double)(other->counts[0] + other->counts[1]);
        if (shared > MAX_OVERLAP * (sizes - shared)) return true;
    }
    return false;
}

typedef struct {
    gfp_chosen rule;
    double gain, worth; /* of a true refit; the second less the rule's charge */
} trial;

/* `rows` has room for a mask. */
static trial try_rule(gfp_task *task, const booster *in, const gfp_hunt *hunt, gfp_draft draft,
                      uint64_t *rows) {
    gfp_mark mark = gfp_arena_mark(task);
    trial tried = {{draft,
                    memcpy(rows, gfp_rows_of_draft(task, hunt, &draft, GFP_NONE),
                           gfp_words(in->training->n_rows) * sizeof *rows),
                    {0, 0}},
                   0,
                   -INFINITY};
    gfp_arena_rewind(task, mark);
    gfp_fit fit = gfp_model_try(task, in->model, rows, tried.rule.counts);
    tried.gain = fit.likelihood - in->model->fit.likelihood;
    if (fit.weight[in->model->n_rules + 1] > 0 &&
        log_p_value(in->training, tried.rule.counts) <= log(in->options->alpha) &&
        !is_near_copy(in, &tried.rule))
        tried.worth = tried.gain * pow(0.98, draft.length) - RANKING_CHARGE * cost_of(&draft);
    return tried;
}

typedef struct {
    const booster *in;
    const gfp_hunt *hunt;
    trial *trials;
} trying;

static void try_retuned(gfp_task *task, size_t k, void *shared) {
    const trying *all = shared;
    gfp_draft draft = all->trials[k].rule.draft;
    gfp_retune(task, all->hunt, &draft);
    all->trials[k] = try_rule(task, all->in, all->hunt, draft, all->trials[k].rule.rows);
}

/* The best rule to add, with its rows in `rows`. `former` is tried too, if there is one. The first
 * rule of all has to show that some rule is significant. */
static trial best_rule(gfp_task *task, booster *in, const gfp_draft *former, uint64_t *rows) {
    gfp_mark mark = gfp_arena_mark(task);
    gfp_hunt hunt = gfp_hunt_for(task, in->features, in->model, in->options->max_len,
                                 in->is_small ? GFP_MAX_BEAM : LARGE_BEAM);
    gfp_draft drafts[GFP_MAX_CONDITIONS + 1];
    uint32_t n = former && !in->is_small ? 0 : gfp_search_rules(task, &hunt, drafts);
    if (former) drafts[n++] = *former;
    trial *trials = GFP_PUSH(task, trial, n), best = {.worth = -INFINITY};
    for (uint32_t k = 0; k < n; k++)
        trials[k].rule = (gfp_chosen){
            drafts[k], GFP_PUSH(task, uint64_t, gfp_words(in->training->n_rows)), {0, 0}};
    gfp_parallel(
        task, (gfp_loop){.n_jobs = n, .run = try_retuned, .shared = &(trying){in, &hunt, trials}});
    gfp_chosen *closest = &in->list->closest;
    for (uint32_t k = 0; k < n; k++) {
        if (trials[k].worth > best.worth) best = trials[k];
        bool is_first = !former && !in->list->size;
        if (is_first &&
            (k == 0 || significance_of(in, &trials[k].rule) > significance_of(in, closest)))
            *closest = trials[k].rule;
    }
    if (best.worth > -INFINITY) {
        gfp_make_readable(task, &hunt, &best.rule.draft);
        best = try_rule(task, in, &hunt, best.rule.draft, rows);
    }
    gfp_arena_rewind(task, mark);
    return best;
}

static void add_rule(gfp_task *task, booster *in, gfp_chosen rule) {
    in->list->at[in->list->size++] = rule;
    gfp_model_add(task, in->model, rule.rows);
}

static gfp_chosen remove_rule(gfp_task *task, booster *in, uint32_t slot) {
    gfp_chosen *rules = in->list->at, removed = rules[slot];
    memmove(rules + slot, rules + slot + 1, (--in->list->size - slot) * sizeof *rules);
    gfp_model_remove(task, in->model, slot);
    return removed;
}

/* The rule must pay for its search, and add more than next to nothing. */
static bool earns_its_place(const booster *in, const trial *tried) {
    if (in->list->size == 0 || tried->worth == -INFINITY) return tried->worth > -INFINITY;
    double share = tried->gain / (in->model->fit.likelihood - in->likelihood_of_nothing),
           cost = cost_of(&tried->rule.draft);
    return share >= MIN_SHARE &&
           tried->gain >=
               (in->is_lenient ? LENIENT_CHARGE * cost : STRICT_MARGIN + STRICT_CHARGE * cost);
}

/* After a few sharp causes only noise is left, and a further rule would mislead. Where many weak
 * causes remain, rules that could not stand alone still improve the score. The signs of that are
 * residuals that still depend on the columns, or a next rule that is large beside those so far. */
static bool has_diffuse_signal(gfp_task *task, const booster *in, const trial *next) {
    gfp_mark mark = gfp_arena_mark(task);
    gfp_hunt hunt = gfp_hunt_for(task, in->features, in->model, 0, 0);
    double signal = gfp_signal_left(task, &hunt),
           share = next->gain / (in->model->fit.likelihood - in->likelihood_of_nothing);
    gfp_arena_rewind(task, mark);
    return signal + SIGNAL_PER_SHARE * share > DIFFUSE_SIGNAL;
}

static uint64_t *new_mask(gfp_task *task, const booster *in) {
    return GFP_RAW(task, in->list, uint64_t, gfp_words(in->training->n_rows));
}

static void fill(gfp_task *task, booster *in) {
    while (in->list->size < in->options->max_rules) {
        trial best = best_rule(task, in, NULL, new_mask(task, in));
        gfp_advance(task, 1);
        if (!in->list->size &&
            (!in->list->closest.draft.length || significance_of(in, &in->list->closest) < 0))
            return;
        if (!earns_its_place(in, &best) && !in->is_lenient && in->list->size)
            in->is_lenient = has_diffuse_signal(task, in, &best);
        if (!earns_its_place(in, &best)) return;
        add_rule(task, in, best.rule);
    }
}

/* An early rule was fitted to what later ones explain better, so each is chosen again given the
 * rest. Returns whether any was dropped. */
static bool revise(gfp_task *task, booster *in) {
    uint32_t n = in->list->size;
    for (uint32_t k = 0; k < n && in->list->size > 1; k++) {
        gfp_chosen former = remove_rule(task, in, 0);
        gfp_hunt rows_only = {.features = in->features, .model = in->model};
        trial kept = try_rule(task, in, &rows_only, former.draft, former.rows),
              best = best_rule(task, in, &former.draft, new_mask(task, in));
        if (kept.worth >= best.worth) best = kept;
        if (earns_its_place(in, &best)) add_rule(task, in, best.rule);
        gfp_advance(task, 1);
    }
    return in->list->size < n;
}

gfp_shortlist *gfp_choose_rules(gfp_task *task, const gfp_features *features,
                                const gfp_training *training, const gfp_explain_options *options) {
    booster in = {features,
                  training,
                  options,
                  gfp_model_new(task, training),
                  GFP_NEW(task, task, gfp_shortlist, 1),
                  0,
                  (double)training->total * (double)features->list.size <= SMALL_CELLS &&
                      features->list.size && features->list.at[0].bins,
                  false};
    in.likelihood_of_nothing = in.model->fit.likelihood;
    gfp_phase(task, "searching", 2 * (int64_t)options->max_rules);
    if (features->list.size && training->class_total && training->class_total < training->total)
        fill(task, &in);

    if (revise(task, &in)) fill(task, &in);
    for (uint32_t slot = in.list->size; slot-- > 0;)
        if (in.model->fit.weight[slot + 1] <= 0 && in.list->size > 1)
            remove_rule(task, &in, slot), slot = in.list->size;
    gfp_free(in.model);
    return in.list;
}
