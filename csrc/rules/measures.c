#include "rules/measures.h"

#include <math.h>

#include "util/parallel.h"

#define RULES_PER_JOB 4096
#define Z_95 1.959963984540054

gfp_counts gfp_counts_of(const gfp_result *rules, size_t rule) {
    return (gfp_counts){rules->count[rule], rules->antecedent_count[rule],
                        rules->consequent_count[rules->consequent[rule]], rules->total};
}

gfp_counts gfp_counts_for(const gfp_result *rules, size_t rule, gfp_measure measure) {
    gfp_counts own = gfp_counts_of(rules, rule);
    if (measure < GFP_P_VALUE || !rules->weight || rules->weight[rule] >= 0) return own;
    return (gfp_counts){own.matched - own.both, own.matched, own.total - own.positive, own.total};
}

/* An end of Wilson's 95% interval. */
static double wilson(double hits, double n, double side) {
    if (n > 0 && hits == (side < 0 ? 0 : n)) return hits / n;
    return (hits + Z_95 * Z_95 / 2 + side * Z_95 * sqrt(hits * (n - hits) / n + Z_95 * Z_95 / 4)) /
           (n + Z_95 * Z_95);
}

double gfp_measure_of(gfp_counts counts, gfp_measure measure) {
    double both = (double)counts.both, matched = (double)counts.matched,
           positive = (double)counts.positive, total = (double)counts.total;
    double only_matched = (double)(counts.matched - counts.both),
           only_positive = (double)(counts.positive - counts.both);
    switch (measure) {
    case GFP_SUPPORT:
        return both / total;
    case GFP_CONFIDENCE:
        return both / matched;
    case GFP_LIFT:
        return both / matched / (positive / total);
    case GFP_RECALL:
        return both / positive;
    case GFP_LEVERAGE:
        return both / total - matched / total * (positive / total);
    case GFP_CONVICTION:
        return matched > 0 && only_matched == 0
                   ? INFINITY
                   : (total - positive) / total / (only_matched / matched);
    case GFP_ODDS_RATIO:
        return both * (total - matched - only_positive) / (only_matched * only_positive);
    case GFP_CONFIDENCE_LOW:
        return wilson(both, matched, -1);
    case GFP_CONFIDENCE_HIGH:
        return wilson(both, matched, 1);
    case GFP_P_VALUE:
        return exp(gfp_log_p_value(counts));
    case GFP_LOG_P_VALUE:
        return gfp_log_p_value(counts);
    }
    return NAN;
}

typedef struct {
    const gfp_result *rules;
    gfp_measure measure;
    double *values;
} measuring;

/* Rules are in order of their counts, so neighbours often have the same. */
static void measure_some(gfp_task *task, size_t job, void *shared) {
    const measuring work = *(measuring *)shared;
    const gfp_result rules = *work.rules;
    size_t first = job * RULES_PER_JOB, end = GFP_MIN(first + RULES_PER_JOB, rules.sets.size);
    double value = 0;
    for (size_t rule = first; rule < end; rule++) {
        if (rule == first || rules.weight ||
            ((rules.count[rule] ^ rules.count[rule - 1]) |
             (rules.antecedent_count[rule] ^ rules.antecedent_count[rule - 1]) |
             (rules.consequent[rule] ^ rules.consequent[rule - 1]))) {
            value = gfp_measure_of(gfp_counts_for(work.rules, rule, work.measure), work.measure);
            gfp_poll(task, work.measure >= GFP_P_VALUE ? 500 : 10);
        }
        work.values[rule] = value;
    }
    gfp_poll(task, 2 * RULES_PER_JOB);
}

void gfp_measure_all(gfp_task *task, const gfp_result *rules, gfp_measure measure, double *values) {
    gfp_parallel(task, (gfp_loop){.n_jobs = gfp_jobs_for(rules->sets.size, RULES_PER_JOB),
                                  .run = measure_some,
                                  .shared = &(measuring){rules, measure, values}});
}

/* How far a rule or a segment is from all the rows. For a total, that is how its share moved. */
static double lead_of(const gfp_result *rules, size_t rule) {
    const gfp_segments *segments = rules->segments;
    if (!segments) {
        gfp_counts counts = gfp_counts_of(rules, rule);
        return gfp_measure_of(counts, GFP_CONFIDENCE) -
               (double)counts.positive / (double)counts.total;
    }
    const gfp_period *before = &segments->before, *after = &segments->after;
    if (!segments->is_change) return after->value[rule] - after->overall;
    if (segments->kind != GFP_TOTAL_VALUE) return segments->contribution[rule];
    return after->value[rule] / after->overall - before->value[rule] / before->overall;
}

bool gfp_held_up(const gfp_result *rules, size_t rule) {
    if (!rules->holdout) return false;
    double lead = lead_of(rules, rule), held = lead_of(rules->holdout, rule);
    return lead < 0 ? held <= lead / 2 : held >= lead / 2;
}
