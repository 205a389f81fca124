#include "rules/scores.h"

#include <math.h>

#include "count/query.h"
#include "rules/measures.h"

typedef struct {
    const gfp_result *rules;
    double *scores;
} scoring;

static void add_weight(void *user, size_t rule, gfp_row_span rows) {
    const scoring *into = user;
    GFP_EACH_ROW(row, rows) into->scores[row] += into->rules->weight[rule];
}

static double confidence_of(const gfp_result *rules, size_t rule) {
    return gfp_measure_of(gfp_counts_of(rules, rule), GFP_CONFIDENCE);
}

/* A rule that matched no row when it was counted has no confidence. */
static void keep_best(void *user, size_t rule, gfp_row_span rows) {
    const scoring *into = user;
    if (!into->rules->antecedent_count[rule]) return;
    double confidence = confidence_of(into->rules, rule);
    GFP_EACH_ROW(row, rows) into->scores[row] = GFP_MAX(into->scores[row], confidence);
}

/* Then a row's first rule is its best, and the others need not see it. */
static bool descend(const gfp_result *rules) {
    for (size_t k = 0; k < rules->sets.size; k++)
        if (!rules->antecedent_count[k] ||
            (k && confidence_of(rules, k) > confidence_of(rules, k - 1)))
            return false;
    return true;
}

bool gfp_has_score(const gfp_result *rules) {
    if (rules->segments) return !rules->segments->is_change;
    return rules->classes.size == 1 && (rules->weight || !isnan(rules->unmatched_rate));
}

void gfp_require_score(gfp_task *task, const gfp_result *rules) {
    if (rules->segments && rules->segments->is_change)
        gfp_fail(
            task, GFP_BAD_ARGUMENT,
            "The segments of a change give no score: explain the metric in one period for that.");
    if (rules->classes.size != 1 && !rules->segments)
        gfp_fail(task, GFP_BAD_ARGUMENT,
                 "A score needs rules for one class: use explain, or mine with a {target} and one "
                 "{positive} value.");
    if (!gfp_has_score(rules))
        gfp_fail(task, GFP_BAD_INPUT,
                 "These rules lack the rate among the rows that match none of them, as a saved "
                 "selection may: evaluate them on labelled rows, and score with that result.");
}

void gfp_score_rows(gfp_task *task, const gfp_data *data, const gfp_query *query,
                    const gfp_result *rules, double *scores) {
    gfp_require_score(task, rules);
    if (query->sets.size != rules->sets.size)
        gfp_fail(task, GFP_BAD_ARGUMENT, "A score needs a query with the sets of the rules.");
    gfp_query asked = *query;
    asked.target = NULL, asked.is_exclusive = !rules->weight && descend(rules);
    for (size_t row = 0; row < data->n_rows; row++)
        scores[row] = rules->weight ? rules->intercept : -1;
    gfp_query_visit(task, data, &asked, rules->weight ? add_weight : keep_best,
                    &(scoring){rules, scores});
    for (size_t row = 0; !rules->segments && row < data->n_rows; row++)
        scores[row] = rules->weight     ? 1 / (1 + exp(-scores[row]))
                      : scores[row] < 0 ? rules->unmatched_rate
                                        : scores[row];
}
