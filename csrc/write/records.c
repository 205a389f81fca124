#include "write/records.h"

#include <math.h>

#include "count/query.h"
#include "rules/measures.h"
#include "rules/scores.h"
#include "write/phrases.h"

static const struct {
    const char *name;
    gfp_measure measure;
} measures[] = {{"support", GFP_SUPPORT},
                {"confidence", GFP_CONFIDENCE},
                {"lift", GFP_LIFT},
                {"recall", GFP_RECALL},
                {"p_value", GFP_P_VALUE}};

typedef struct {
    gfp_output *out;
    gfp_format format;
    bool is_header, is_first;
} record;

/* Returns whether the value is wanted, which it is not in the header. */
static bool begin_field(record *line, const char *name) {
    bool as_json = line->format == GFP_FORMAT_JSONL;
    gfp_put_string(line->out, as_json          ? (line->is_first ? "{\"" : ", \"")
                              : line->is_first ? ""
                                               : ",");
    if (as_json || line->is_header) gfp_put_string(line->out, name);
    if (as_json) gfp_put_string(line->out, "\": ");
    line->is_first = false;
    return !line->is_header;
}

static void put_number(record *line, double value) {
    if (isfinite(value) || line->format == GFP_FORMAT_JSONL) gfp_put_json_number(line->out, value);
}

static void put_figure(record *line, const char *name, const gfp_result *result, gfp_figure which,
                       size_t row) {
    if (begin_field(line, name)) put_number(line, gfp_figure_value(result, which, row));
}

static void put_rows(record *line, const char *name, const gfp_period *period, size_t k) {
    if (begin_field(line, name)) gfp_put_integer(line->out, period->rows[k]);
}

static void put_text(record *line, const char *name, gfp_span text) {
    if (!begin_field(line, name)) return;
    if (line->format == GFP_FORMAT_JSONL) return gfp_put_json_string(line->out, text);
    size_t start = line->out->bytes.size;
    gfp_put_visible(line->out, text);
    gfp_quote_cell(line->out, start);
}

static void put_level(record *line, const gfp_result *result, size_t k) {
    put_rows(line, "rows", &result->segments->after, k);
    put_figure(line, "value", result, GFP_SHOW_VALUE, k);
    put_figure(line, "value_low", result, GFP_SHOW_LOW, k);
    put_figure(line, "value_high", result, GFP_SHOW_HIGH, k);
    if (begin_field(line, "weight")) put_number(line, result->weight ? result->weight[k] : NAN);
    put_figure(line, "overall", result, GFP_SHOW_VALUE, gfp_row_of_all(result));
    if (!result->holdout) return;
    put_rows(line, "holdout_rows", &result->holdout->segments->after, k);
    put_figure(line, "holdout_value", result->holdout, GFP_SHOW_VALUE, k);
}

static void put_change(record *line, const gfp_result *result, size_t k) {
    put_rows(line, "rows_before", &result->segments->before, k);
    put_rows(line, "rows_after", &result->segments->after, k);
    put_figure(line, "before", result, GFP_SHOW_BEFORE, k);
    put_figure(line, "after", result, GFP_SHOW_VALUE, k);
    put_figure(line, "contribution", result, GFP_SHOW_CONTRIBUTION, k);
    put_figure(line, "mix", result, GFP_SHOW_MIX, k);
    put_figure(line, "overall_before", result, GFP_SHOW_BEFORE, gfp_row_of_all(result));
    put_figure(line, "overall_after", result, GFP_SHOW_VALUE, gfp_row_of_all(result));
    put_figure(line, "remainder", result, GFP_SHOW_CONTRIBUTION, gfp_row_of_rest(result));
    if (!result->holdout) return;
    put_figure(line, "holdout_before", result->holdout, GFP_SHOW_BEFORE, k);
    put_figure(line, "holdout_after", result->holdout, GFP_SHOW_VALUE, k);
    put_figure(line, "holdout_contribution", result->holdout, GFP_SHOW_CONTRIBUTION, k);
}

static void put_rule(record *line, const gfp_result *rules, size_t k) {
    const gfp_result *held = rules->holdout;
    put_text(line, "consequent", line->is_header ? gfp_span_of("") : gfp_consequent_of(rules, k));
    if (begin_field(line, "count")) gfp_put_integer(line->out, rules->count[k]);
    if (begin_field(line, "antecedent_count"))
        gfp_put_integer(line->out, rules->antecedent_count[k]);
    for (size_t m = 0; m < GFP_COUNT_OF(measures); m++)
        if (begin_field(line, measures[m].name))
            put_number(line, gfp_measure_of(gfp_counts_for(rules, k, measures[m].measure),
                                            measures[m].measure));
    if (rules->covered) put_figure(line, "covered", rules, GFP_SHOW_COVERED, k);
    if (!held) return;
    if (begin_field(line, "holdout_count")) gfp_put_integer(line->out, held->count[k]);
    if (begin_field(line, "holdout_antecedent_count"))
        gfp_put_integer(line->out, held->antecedent_count[k]);
    put_figure(line, "holdout_confidence", held, GFP_SHOW_VALUE, k);
}

static void put_record(record line, const gfp_result *result, size_t k) {
    gfp_output *out = line.out;
    bool as_json = line.format == GFP_FORMAT_JSONL;
    void (*put)(gfp_output *, gfp_span) = as_json ? gfp_put_json_string : gfp_put_visible;
    if (begin_field(&line, result->consequent || result->segments ? "antecedent" : "itemset")) {
        size_t start = out->bytes.size;
        gfp_put_string(out, as_json ? "[" : "");
        gfp_put_items(out, result, k, as_json ? ", " : " & ", put);
        if (as_json)
            gfp_put_string(out, "]");
        else
            gfp_quote_cell(out, start);
    }
    if (result->segments) {
        put_text(&line, "metric", gfp_span_of(result->segments->metric));
        (gfp_is_change(result) ? put_change : put_level)(&line, result, k);
    } else if (result->consequent) {
        put_rule(&line, result, k);
    } else if (result->count) {
        if (begin_field(&line, "count")) gfp_put_integer(out, result->count[k]);
        put_figure(&line, "support", result, GFP_SHOW_VALUE, k);
    }
    if (result->holdout && begin_field(&line, "held_up"))
        gfp_put_string(out, gfp_held_up(result, k) ? "true" : "false");
    if (as_json) gfp_put_string(out, "}");
    gfp_end_line(out);
}

void gfp_put_records(gfp_output *out, const gfp_result *result, gfp_format format) {
    if (format == GFP_FORMAT_CSV) put_record((record){out, format, true, true}, result, 0);
    for (size_t k = 0; k < result->sets.size; k++, gfp_advance(out->task, 1))
        put_record((record){out, format, false, true}, result, k);
}

/* ---- Scores --------------------------------------------------------------------------------- */

/* For each 64 rows, a word per rule. */
typedef struct {
    uint64_t *words;
    size_t n_rules;
} match_bits;

static void keep_rows(void *user, size_t rule, gfp_row_span rows) {
    const match_bits *into = user;
    for (size_t word = 0; word < rows.n_words; word++)
        into->words[(rows.first_word + word) * into->n_rules + rule] = rows.bits[word];
}

static void put_score(record line, double score, const match_bits *matches, size_t row) {
    bool as_json = line.format == GFP_FORMAT_JSONL;
    if (begin_field(&line, "score")) put_number(&line, score);
    if (begin_field(&line, "rules")) {
        const char *before = "";
        gfp_put_string(line.out, as_json ? "[" : "");
        for (size_t rule = 0; rule < matches->n_rules; rule++) {
            if (!(matches->words[row / 64 * matches->n_rules + rule] >> row % 64 & 1)) continue;
            gfp_put_string(line.out, before), gfp_put_integer(line.out, (int64_t)rule + 1);
            before = as_json ? ", " : " ";
        }
        gfp_put_string(line.out, as_json ? "]}" : "");
    }
    gfp_end_line(line.out);
}

void gfp_put_scores(gfp_output *out, const gfp_data *data, const gfp_query *query,
                    const gfp_result *rules, gfp_format format, bool has_header) {
    gfp_task *task = out->task;
    if (format > GFP_FORMAT_JSONL)
        gfp_fail(task, GFP_BAD_ARGUMENT, "Scores are written with the {format} csv or jsonl.");
    double *scores = GFP_RAW(task, task, double, data->n_rows);
    gfp_score_rows(task, data, query, rules, scores);
    match_bits matches = {
        gfp_alloc(task, task, query->sets.size, gfp_words(data->n_rows) * sizeof(uint64_t), true),
        query->sets.size};
    gfp_query everywhere = *query;
    everywhere.target = NULL, everywhere.is_exclusive = false;
    gfp_query_visit(task, data, &everywhere, keep_rows, &matches);
    if (has_header && format != GFP_FORMAT_JSONL)
        put_score((record){out, format, true, true}, 0, &matches, 0);
    for (size_t row = 0; row < data->n_rows; row++, gfp_poll(task, 50 + matches.n_rules))
        put_score((record){out, format, false, true}, scores[row], &matches, row);
}
