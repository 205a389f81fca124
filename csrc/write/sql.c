#include "write/sql.h"

#include "rules/measures.h"
#include "rules/scores.h"
#include "util/sort.h"
#include "write/phrases.h"
#include "write/sql_conditions.h"
#include "write/sql_literals.h"

static void put_rule(gfp_output *out, const gfp_result *rules, const gfp_texts *conditions,
                     size_t rule) {
    if (!gfp_list_length(&rules->sets, rule)) gfp_put_string(out, "TRUE");
    gfp_put_items(out, &(gfp_result){.sets = rules->sets, .names = *conditions}, rule, " AND ",
                  gfp_put);
    gfp_poll(out->task, 200);
}

/* The sum is a segment's score as it is, and a rule's log-odds. */
static void put_weights(gfp_output *out, const gfp_result *rules, const gfp_texts *conditions) {
    if (!rules->segments) gfp_put_string(out, "1E0 / (1E0 + EXP(-(");
    gfp_put_sql_number(out, rules->intercept, true);
    for (size_t rule = 0; rule < rules->sets.size; rule++) {
        gfp_put_string(out, "\n    + CASE WHEN "), put_rule(out, rules, conditions, rule);
        gfp_put_string(out, " THEN "), gfp_put_sql_number(out, rules->weight[rule], true);
        gfp_put_string(out, " ELSE 0 END");
    }
    if (!rules->segments) gfp_put_string(out, ")))");
}

/* The first rule that holds is the one with the best confidence. */
static void put_best_confidence(gfp_output *out, const gfp_result *rules,
                                const gfp_texts *conditions) {
    uint32_t *order = GFP_PUSH(out->task, uint32_t, rules->sets.size), n = 0;
    uint64_t *keys = GFP_PUSH(out->task, uint64_t, rules->sets.size);
    for (uint32_t rule = 0; rule < rules->sets.size; rule++)
        if (rules->antecedent_count[rule])
            keys[n] = ~gfp_number_key(gfp_measure_of(gfp_counts_of(rules, rule), GFP_CONFIDENCE)),
            order[n++] = rule;
    gfp_sort_keys(out->task, keys, order, n);
    gfp_put_string(out, n ? "CASE" : "");
    for (uint32_t k = 0; k < n; k++) {
        gfp_put_string(out, "\n    WHEN "), put_rule(out, rules, conditions, order[k]);
        gfp_put_string(out, " THEN "), gfp_put_sql_number(out, gfp_key_number(~keys[k]), true);
    }
    gfp_put_string(out, n ? "\n    ELSE " : ""),
        gfp_put_sql_number(out, rules->unmatched_rate, true);
    gfp_put_string(out, n ? " END" : "");
}

void gfp_put_score_sql(gfp_output *out, const gfp_result *rules, const gfp_texts *conditions) {
    gfp_put_string(out, "CAST(");
    (rules->weight ? put_weights : put_best_confidence)(out, rules, conditions);
    gfp_put_string(out, " AS DOUBLE PRECISION)");
}

void gfp_put_query(gfp_output *out, const gfp_result *rules) {
    gfp_texts conditions = gfp_sql_conditions(out->task, rules, NULL);
    gfp_put_string(out, "SELECT\n  data.*");
    for (size_t rule = 0; rule < rules->sets.size; rule++, gfp_advance(out->task, 1)) {
        gfp_put_string(out, ","), gfp_end_line(out);
        gfp_put_string(out, "  CASE WHEN "), put_rule(out, rules, &conditions, rule);
        gfp_put_string(out, " THEN 1 ELSE 0 END AS rule_"), gfp_put_integer(out, (int64_t)rule + 1);
    }
    if (gfp_has_score(rules)) {
        gfp_put_string(out, ",\n  "), gfp_put_score_sql(out, rules, &conditions);
        gfp_put_string(out, " AS score");
    }
    gfp_put_string(out, "\nFROM data;\n");
}

gfp_texts *gfp_sql_expressions(gfp_task *task, const gfp_result *rules, bool is_score) {
    if (is_score) gfp_require_score(task, rules);
    gfp_texts conditions = gfp_sql_conditions(task, rules, NULL),
              *all = GFP_NEW(task, task, gfp_texts, 1);
    gfp_text_builder *texts = gfp_text_builder_new(task, all);
    gfp_output out = gfp_output_to(task, NULL);
    for (size_t rule = 0; rule < (is_score ? 1 : rules->sets.size); rule++, out.bytes.size = 0) {
        if (is_score)
            gfp_put_score_sql(&out, rules, &conditions);
        else
            put_rule(&out, rules, &conditions, rule);
        gfp_text_add(task, texts, (gfp_span){out.bytes.at, out.bytes.size});
    }
    *all = gfp_texts_of(texts);
    return all;
}
