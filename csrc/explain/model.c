#include "explain/model.h"

#include <math.h>

#include "count/set_rows.h"

/* A penalty on each weight keeps that of a pure rule finite. It is a square for small weights, and
 * grows in a line beyond the bend (pseudo-Huber), or two nested rules would gain by sharing one. */
#define RIDGE 0.5
#define BEND 2.0
#define MAX_STEPS 60
#define MAX_STEP 2.0

/* The positions in gfp_fit.weight of what a group has, after the intercept. Returns their number.
 */
static uint32_t terms_of(const gfp_group *group, uint32_t *terms) {
    uint32_t n = 1;
    terms[0] = 0;
    for (uint32_t word = 0; word < 2; word++)
        for (uint64_t rest = group->rules[word]; rest; rest &= rest - 1)
            terms[n++] = 1 + 64 * word + gfp_lowest_bit(rest);
    return n;
}

static double log_odds(const gfp_fit *fit, const uint32_t *terms, uint32_t n) {
    double sum = 0;
    for (uint32_t k = 0; k < n; k++) sum += fit->weight[terms[k]];
    return sum;
}

/* Solves by Cholesky's method, given the lower triangle. The solution replaces `right`. */
static void solve(double *matrix, double *right, uint32_t n) {
    for (uint32_t i = 0; i < n; i++) {
        double *row = matrix + i * n;
        for (uint32_t j = 0; j <= i; j++) {
            for (uint32_t k = 0; k < j; k++) row[j] -= row[k] * matrix[j * n + k];
            row[j] = i == j ? sqrt(fmax(row[j], 1e-9)) : row[j] / matrix[j * n + j];
        }
        for (uint32_t k = 0; k < i; k++) right[i] -= row[k] * right[k];
        right[i] /= row[i];
    }
    for (uint32_t i = n; i-- > 0;) {
        for (uint32_t k = i + 1; k < n; k++) right[i] -= matrix[k * n + i] * right[k];
        right[i] /= matrix[i * n + i];
    }
}

/* Sets the likelihood, and Newton's next step. */
static void assess(gfp_task *task, const gfp_group *groups, size_t n_groups, uint32_t n,
                   gfp_fit *fit, double *step) {
    gfp_mark mark = gfp_arena_mark(task);
    double *curvature = GFP_ZEROS(task, double, n *n);
    fit->likelihood = step[0] = 0;
    for (uint32_t k = 1; k < n; k++) {
        double root = sqrt(1 + fit->weight[k] * fit->weight[k] / (BEND * BEND));
        step[k] = -RIDGE * fit->weight[k] / root,
        curvature[k * n + k] = RIDGE / (root * root * root);
        fit->likelihood -= RIDGE * BEND * BEND * (root - 1);
    }
    for (const gfp_group *group = groups; group < groups + n_groups; group++) {
        uint32_t terms[GFP_MAX_RULES + 2], size = terms_of(group, terms);
        double odds = log_odds(fit, terms, size), small = exp(-fabs(odds)),
               p = (odds > 0 ? 1 : small) / (1 + small);
        double in = (double)group->rows[1], all = in + (double)group->rows[0],
               variance = all * small / ((1 + small) * (1 + small));
        fit->likelihood += in * odds - all * (fmax(odds, 0) + log1p(small));
        for (uint32_t i = 0; i < size; i++) {
            step[terms[i]] += in - all * p;
            for (uint32_t j = 0; j <= i; j++) curvature[terms[i] * n + terms[j]] += variance;
        }
    }
    solve(curvature, step, n);
    gfp_poll(task, 60 * n_groups);
    gfp_arena_rewind(task, mark);
}

static gfp_fit refit(gfp_task *task, const gfp_group *groups, size_t n_groups, uint32_t n_rules,
                     gfp_fit fit) {
    double step[GFP_MAX_RULES + 2], next_step[GFP_MAX_RULES + 2], reach = MAX_STEP;
    assess(task, groups, n_groups, n_rules + 1, &fit, step);
    for (int round = 0; round < MAX_STEPS; round++) {
        double longest = 0;
        for (uint32_t k = 0; k <= n_rules; k++) longest = fmax(longest, fabs(step[k]));
        if (fmin(longest, reach) < 1e-6) break;
        gfp_fit next = fit;
        for (uint32_t k = 0; k <= n_rules; k++)
            next.weight[k] += step[k] * fmin(1, reach / longest);
        assess(task, groups, n_groups, n_rules + 1, &next, next_step);
        if (next.likelihood >= fit.likelihood)
            fit = next, memcpy(step, next_step, (n_rules + 1) * sizeof *step);
        else
            reach = fmin(longest, reach) / 4;
    }
    return fit;
}

gfp_model *gfp_model_new(gfp_task *task, const gfp_training *training) {
    gfp_model *model = GFP_NEW(task, task, gfp_model, 1);
    *model = (gfp_model){.training = training,
                         .cell_of = GFP_RAW(task, model, uint32_t, training->n_rows)};
    for (size_t row = 0; row < training->n_rows; row++)
        model->cell_of[row] = gfp_bit(training->members, row);
    gfp_group all = {.rows = {training->total - training->class_total, training->class_total}};
    GFP_APPEND(task, model, model->groups, all);
    model->fit.weight[0] = log(fmax((double)all.rows[1], 0.5) / fmax((double)all.rows[0], 0.5));
    if (all.rows[0] && all.rows[1]) model->fit = refit(task, &all, 1, 0, model->fit);
    return model;
}

static gfp_row_span span_of(const gfp_model *model, const uint64_t *rows) {
    return (gfp_row_span){0, (model->training->n_rows + 63) / 64, rows};
}

/* The groups with the new rule, in the arena. `moved_to` gets the group of each one's rows that
 * match. */
static gfp_group *split(gfp_task *task, const gfp_model *model, const uint64_t *rows,
                        size_t *n_groups, uint32_t *moved_to, int64_t counts[2]) {
    size_t n = *n_groups = model->groups.size;
    const int64_t *weights = model->training->weights;
    int64_t *matched = GFP_ZEROS(task, int64_t, 2 * n);
    GFP_EACH_ROW(row, span_of(model, rows))
    matched[model->cell_of[row]] += weights ? weights[row] : 1;
    gfp_poll(task, model->training->n_rows / 4);
    gfp_group *groups =
        memcpy(GFP_PUSH(task, gfp_group, 2 * n), model->groups.at, n * sizeof *groups);
    counts[0] = counts[1] = 0;
    for (uint32_t k = 0; k < n; k++, matched += 2) {
        if (!matched[0] && !matched[1]) continue;
        gfp_group part = {{groups[k].rules[0], groups[k].rules[1]}, {matched[0], matched[1]}};
        part.rules[model->n_rules / 64] |= (uint64_t)1 << model->n_rules % 64;
        for (int label = 0; label < 2; label++)
            groups[k].rows[label] -= matched[label], counts[label] += matched[label];
        moved_to[k] = groups[k].rows[0] || groups[k].rows[1] ? (uint32_t)(*n_groups)++ : k;
        groups[moved_to[k]] = part;
    }
    return groups;
}

gfp_fit gfp_model_try(gfp_task *task, const gfp_model *model, const uint64_t *rows,
                      int64_t counts[2]) {
    gfp_mark mark = gfp_arena_mark(task);
    size_t n;
    const gfp_group *groups =
        split(task, model, rows, &n, GFP_PUSH(task, uint32_t, model->groups.size), counts);
    gfp_fit fit = refit(task, groups, n, model->n_rules + 1, model->fit);
    gfp_arena_rewind(task, mark);
    return fit;
}

void gfp_model_add(gfp_task *task, gfp_model *model, const uint64_t *rows) {
    gfp_mark mark = gfp_arena_mark(task);
    size_t n;
    uint32_t *moved_to = GFP_PUSH(task, uint32_t, model->groups.size);
    const gfp_group *groups = split(task, model, rows, &n, moved_to, (int64_t[2]){0});
    GFP_EACH_ROW(row, span_of(model, rows))
    model->cell_of[row] = 2 * moved_to[model->cell_of[row] / 2] + model->cell_of[row] % 2;
    model->groups.size = 0;
    GFP_EXTEND(task, model, model->groups, groups, n);
    model->fit = refit(task, groups, n, ++model->n_rules, model->fit);
    gfp_arena_rewind(task, mark);
}

void gfp_model_remove(gfp_task *task, gfp_model *model, uint32_t slot) {
    uint64_t below[2] = {slot < 64 ? ((uint64_t)1 << slot) - 1 : UINT64_MAX,
                         slot < 64 ? 0 : ((uint64_t)1 << (slot - 64)) - 1};
    for (gfp_group *group = model->groups.at; group < model->groups.at + model->groups.size;
         group++) {
        uint64_t shifted[2] = {group->rules[0] >> 1 | group->rules[1] << 63, group->rules[1] >> 1};
        for (int word = 0; word < 2; word++)
            group->rules[word] =
                (group->rules[word] & below[word]) | (shifted[word] & ~below[word]);
    }
    double *weights = model->fit.weight + 1;
    memmove(weights + slot, weights + slot + 1, (model->n_rules-- - slot) * sizeof *weights);
    model->fit = refit(task, model->groups.at, model->groups.size, model->n_rules, model->fit);
}

gfp_sums *gfp_model_residuals(gfp_task *task, const gfp_model *model, gfp_merit *merit) {
    gfp_sums *residuals = GFP_PUSH(task, gfp_sums, 2 * model->groups.size);
    merit->scale = fmin(0x1p40, 0x1p61 / (double)model->training->total), merit->variance = 1e-9;
    for (size_t k = 0; k < model->groups.size; k++) {
        const gfp_group *group = model->groups.at + k;
        uint32_t terms[GFP_MAX_RULES + 2];
        double p = 1 / (1 + exp(-log_odds(&model->fit, terms, terms_of(group, terms))));
        int64_t variance = llround(p * (1 - p) * merit->scale);
        for (int label = 0; label < 2; label++)
            residuals[2 * k + (size_t)label] =
                (gfp_sums){llround((label - p) * merit->scale), variance};
        merit->variance +=
            (double)variance / merit->scale * (double)(group->rows[0] + group->rows[1]);
    }
    return residuals;
}
