#include "explain/model.h"

#include <math.h>

#include "count/set_rows.h"
#include "util/dictionary.h"
#include "util/sort.h"

/* The prior on a class rule's weight, which keeps that of a pure rule finite. Near 0 it is normal
 * with a variance of 1 / RIDGE: a standard deviation of 2.5, which is the scale that Gelman and
 * others (2008) give for logistic regression. Beyond BEND it falls
 * in a line (pseudo-Huber), or two nested rules would gain by sharing one weight. */
#define RIDGE 0.16
#define BEND 2.0
/* A metric's gains are not in nats, so its penalty only keeps the equations solvable. */
#define TINY_RIDGE 1e-9
/* Newton's method overshoots where the logistic curve is flat, which is 2 from its middle. */
#define MAX_STEP 2.0
#define MAX_STEPS 60
#define TOLERANCE 1e-7

typedef struct {
    gfp_family family;
    gfp_group *groups;
    size_t n_groups;
    uint32_t n_rules; /* later rules only split the groups */
} regression;

/* The positions in gfp_fit.weight of what a group has, and the sum of those weights. */
typedef struct {
    uint32_t size, at[GFP_MAX_RULES + 3];
    double predictor;
} terms;

static void find_terms(const gfp_group *group, const gfp_fit *fit, uint32_t n_rules, terms *found) {
    found->size = 1;
    found->at[0] = 0;
    found->predictor = fit->weight[0];
    GFP_EACH_ROW(rule, ((gfp_row_span){0, 2, group->rules}))
    if (rule < n_rules)
        found->predictor += fit->weight[found->at[found->size++] = (uint32_t)rule + 1];
}

/* Solves by Cholesky's method, given the lower triangle. The solution replaces `right`. */
static void solve(double *matrix, double *right, uint32_t n) {
    for (uint32_t i = 0; i < n; i++) {
        double *row = matrix + i * n;
        for (uint32_t j = 0; j <= i; j++) {
            for (uint32_t k = 0; k < j; k++) row[j] -= row[k] * matrix[j * n + k];
            row[j] = i == j ? sqrt(fmax(row[j], TINY_RIDGE)) : row[j] / matrix[j * n + j];
        }
        for (uint32_t k = 0; k < i; k++) right[i] -= row[k] * right[k];
        right[i] /= row[i];
    }
    for (uint32_t i = n; i-- > 0;) {
        for (uint32_t k = i + 1; k < n; k++) right[i] -= matrix[k * n + i] * right[k];
        right[i] /= matrix[i * n + i];
    }
}

typedef struct {
    double value, slope, curvature;
} parabola;

static parabola likelihood_of(gfp_family family, const gfp_amounts *of, double at) {
    if (family == GFP_LEVEL)
        return (parabola){at * (of->mass[1] - at * of->size[1] / 2), of->mass[1] - at * of->size[1],
                          of->size[1]};
    if (family == GFP_CHANGE && !(of->size[0] > 0 && of->size[1] > 0)) return (parabola){0, 0, 0};
    double odds = family == GFP_CHANGE ? at + log(of->size[1] / of->size[0]) : at,
           small = exp(-fabs(odds)), all = of->mass[0] + of->mass[1];
    return (parabola){-of->mass[odds < 0] * fabs(odds) - all * log1p(small),
                      of->mass[1] - all * (odds > 0 ? 1 : small) / (1 + small),
                      all * small / ((1 + small) * (1 + small))};
}

/* Sets the likelihood, and Newton's next step. */
static void assess(gfp_task *task, const regression *in, gfp_fit *fit, double *step) {
    gfp_mark mark = gfp_arena_mark(task);
    uint32_t n = in->n_rules + 1;
    double *curvature = GFP_ZEROS(task, double, n *n),
           ridge = in->family == GFP_CLASS ? RIDGE : TINY_RIDGE,
           bend = in->family == GFP_CLASS ? BEND : 1;
    fit->likelihood = step[0] = 0;
    for (uint32_t k = 1; k < n; k++) {
        double root = sqrt(1 + fit->weight[k] * fit->weight[k] / (bend * bend));
        step[k] = -ridge * fit->weight[k] / root;
        curvature[k * n + k] = ridge / (root * root * root);
        fit->likelihood -= ridge * bend * bend * (root - 1);
    }
    for (const gfp_group *group = in->groups; group < in->groups + in->n_groups; group++) {
        terms has;
        find_terms(group, fit, in->n_rules, &has);
        parabola own = likelihood_of(in->family, &group->total, has.predictor);
        fit->likelihood += own.value;
        for (uint32_t i = 0; i < has.size; i++) {
            step[has.at[i]] += own.slope;
            for (uint32_t j = 0; j <= i; j++) curvature[has.at[i] * n + has.at[j]] += own.curvature;
        }
    }
    solve(curvature, step, n);
    gfp_poll(task, 60 * in->n_groups);
    gfp_arena_rewind(task, mark);
}

static gfp_fit refit(gfp_task *task, regression in, gfp_fit fit) {
    double step[GFP_MAX_RULES + 3], next_step[GFP_MAX_RULES + 3],
        reach = in.family == GFP_LEVEL ? INFINITY : MAX_STEP;
    assess(task, &in, &fit, step);
    for (int round = 0; round < MAX_STEPS; round++) {
        double longest = 0;
        for (uint32_t k = 0; k <= in.n_rules; k++) longest = fmax(longest, fabs(step[k]));
        if (fmin(longest, reach) < TOLERANCE) break;
        gfp_fit next = fit;
        for (uint32_t k = 0; k <= in.n_rules; k++)
            next.weight[k] += step[k] * fmin(1, reach / longest);
        assess(task, &in, &next, next_step);
        if (next.likelihood > fit.likelihood) {
            fit = next;
            memcpy(step, next_step, (in.n_rules + 1) * sizeof *step);
        } else {
            reach = fmin(longest, reach) / 4;
        }
    }
    return fit;
}

gfp_fit gfp_fit_groups(gfp_task *task, gfp_family family, gfp_group *groups, size_t n_groups,
                       uint32_t n_rules) {
    gfp_amounts all = {0};
    for (size_t k = 0; k < n_groups; k++) gfp_add_amounts(&all, &groups[k].total, 1);
    gfp_fit fit = {0};
    /* Half a row keeps the odds finite if one side is empty. */
    if (family == GFP_CLASS) fit.weight[0] = log(fmax(all.mass[1], 0.5) / fmax(all.mass[0], 0.5));
    if (family != GFP_LEVEL && !(all.mass[0] > 0 && all.mass[1] > 0)) return fit;
    return refit(task, (regression){family, groups, n_groups, n_rules}, fit);
}

gfp_model *gfp_model_new(gfp_task *task, const gfp_training *training) {
    gfp_model *model = GFP_NEW(task, task, gfp_model, 1);
    model->training = training;
    model->group_of = GFP_NEW(task, model, uint32_t, training->n_rows);
    GFP_APPEND(task, model, model->groups, (gfp_group){.total = training->total});
    model->fit = gfp_fit_groups(task, training->family, model->groups.at, 1, 0);
    model->null_likelihood = model->fit.likelihood;
    return model;
}

static bool is_empty(const gfp_amounts *total) {
    return !total->mass[0] && !total->mass[1] && !total->size[0] && !total->size[1];
}

/* The model's own, in the arena, with room for two more rules to split each group. */
static regression copy_of(gfp_task *task, const gfp_model *model) {
    size_t n = model->groups.size;
    gfp_group *groups = GFP_PUSH(task, gfp_group, 3 * n);
    memcpy(groups, model->groups.at, n * sizeof *groups);
    return (regression){model->training->family, groups, n, model->n_rules};
}

/* Adds a rule, and moves its rows to groups that have it. Those of the model's group k are in group
 * place[k], before and after. Returns their total. */
static gfp_amounts split(gfp_task *task, const gfp_model *model, const uint64_t *rows,
                         regression *in, uint32_t *place) {
    const gfp_training *training = model->training;
    gfp_amounts *matched = GFP_ZEROS(task, gfp_amounts, model->groups.size), total = {0};
    GFP_EACH_ROW(row, ((gfp_row_span){0, gfp_words(training->n_rows), rows}))
    gfp_add_amounts(matched + model->group_of[row], training->amounts + row,
                    gfp_weight_of(training, row));
    gfp_poll(task, training->n_rows / 4);
    for (size_t k = 0; k < model->groups.size; k++) {
        if (is_empty(matched + k)) continue;
        gfp_group *whole = in->groups + place[k],
                  part = {{whole->rules[0], whole->rules[1]}, matched[k]};
        gfp_set_bit(part.rules, in->n_rules);
        gfp_add_amounts(&total, matched + k, 1);
        gfp_add_amounts(&whole->total, matched + k, -1);
        if (!is_empty(&whole->total)) place[k] = (uint32_t)in->n_groups++;
        in->groups[place[k]] = part;
    }
    in->n_rules++;
    return total;
}

gfp_effect gfp_model_try(gfp_task *task, const gfp_model *model, const uint64_t *wider,
                         const uint64_t *rows) {
    gfp_mark mark = gfp_arena_mark(task);
    regression in = copy_of(task, model);
    uint32_t *place = gfp_identity(task, in.n_groups);
    if (wider) split(task, model, wider, &in, place);
    gfp_amounts total = split(task, model, rows, &in, place);
    gfp_fit without = model->fit;
    /* With exposures, finer groups alone change the likelihood. */
    if (wider || model->training->has_exposure)
        without =
            refit(task, (regression){in.family, in.groups, in.n_groups, in.n_rules - 1}, without);
    gfp_fit with = refit(task, in, without);
    gfp_arena_rewind(task, mark);
    return (gfp_effect){with.likelihood - without.likelihood, with.weight[in.n_rules], total};
}

void gfp_model_add(gfp_task *task, gfp_model *model, const uint64_t *rows) {
    gfp_mark mark = gfp_arena_mark(task);
    regression in = copy_of(task, model);
    uint32_t *place = gfp_identity(task, in.n_groups);
    split(task, model, rows, &in, place);
    GFP_EACH_ROW(row, ((gfp_row_span){0, gfp_words(model->training->n_rows), rows}))
    model->group_of[row] = place[model->group_of[row]];
    model->n_rules++;
    model->groups.size = 0;
    GFP_EXTEND(task, model, model->groups, in.groups, in.n_groups);
    model->fit = refit(task, in, model->fit);
    gfp_arena_rewind(task, mark);
}

void gfp_model_remove_first(gfp_task *task, gfp_model *model) {
    gfp_dictionary *patterns = gfp_dictionary_new(task, task);
    uint32_t *place = GFP_RAW(task, patterns, uint32_t, model->groups.size), n = 0;
    for (size_t k = 0; k < model->groups.size; k++) {
        const uint64_t *rules = model->groups.at[k].rules;
        gfp_group group = {{rules[0] >> 1 | rules[1] << 63, rules[1] >> 1},
                           model->groups.at[k].total};
        place[k] = gfp_intern(task, patterns, (gfp_span){(char *)group.rules, sizeof group.rules});
        if (place[k] == n)
            model->groups.at[n++] = group;
        else
            gfp_add_amounts(&model->groups.at[place[k]].total, &group.total, 1);
    }
    model->groups.size = n;
    for (size_t row = 0; row < model->training->n_rows; row++)
        model->group_of[row] = place[model->group_of[row]];
    gfp_free(patterns);
    double *weights = model->fit.weight + 1;
    memmove(weights, weights + 1, model->n_rules-- * sizeof *weights);
    model->fit =
        refit(task, (regression){model->training->family, model->groups.at, n, model->n_rules},
              model->fit);
}

double *gfp_model_predictions(gfp_task *task, const gfp_model *model) {
    double *predictions = GFP_PUSH(task, double, model->groups.size);
    for (size_t k = 0; k < model->groups.size; k++) {
        terms has;
        find_terms(model->groups.at + k, &model->fit, model->n_rules, &has);
        predictions[k] =
            model->training->family == GFP_LEVEL ? has.predictor : 1 / (1 + exp(-has.predictor));
    }
    return predictions;
}
