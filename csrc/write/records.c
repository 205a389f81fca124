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

static void put_holdout(record *line, const gfp_result *result, size_t k) {
    const gfp_result *held = result->holdout;
    if (begin_field(line, "holdout_count")) gfp_put_integer(line->out, held->count[k]);
    if (begin_field(line, "holdout_antecedent_count"))
        gfp_put_integer(line->out, held->antecedent_count[k]);
    if (begin_field(line, "holdout_confidence"))
        put_number(line, gfp_measure_of(gfp_counts_of(held, k), GFP_CONFIDENCE));
    if (begin_field(line, "held_up"))
        gfp_put_string(line->out, gfp_held_up(result, k) ? "true" : "false");
}

static void put_record(record line, const gfp_result *result, size_t k) {
    gfp_output *out = line.out;
    bool as_json = line.format == GFP_FORMAT_JSONL;
    void (*put)(gfp_output *, gfp_span) = as_json ? gfp_put_json_string : gfp_put_visible;
    if (begin_field(&line, result->consequent ? "antecedent" : "itemset")) {
        size_t start = out->bytes.size;
        gfp_put_string(out, as_json ? "[" : "");
        gfp_put_items(out, result, k, as_json ? ", " : " & ", put);
        if (as_json)
            gfp_put_string(out, "]");
        else
            gfp_quote_cell(out, start);
    }
    if (result->consequent && begin_field(&line, "consequent")) {
        size_t start = out->bytes.size;
        put(out, gfp_consequent_of(result, k));
        if (!as_json) gfp_quote_cell(out, start);
    }
    if (result->count && begin_field(&line, "count")) gfp_put_integer(out, result->count[k]);
    if (result->consequent && begin_field(&line, "antecedent_count"))
        gfp_put_integer(out, result->antecedent_count[k]);
    for (size_t m = 0; result->consequent && m < GFP_COUNT_OF(measures); m++)
        if (begin_field(&line, measures[m].name))
            put_number(&line, gfp_measure_of(gfp_counts_of(result, k), measures[m].measure));
    if (!result->consequent && result->count && begin_field(&line, "support"))
        put_number(&line, (double)result->count[k] / (double)result->total);
    if (result->covered && begin_field(&line, "covered"))
        put_number(&line, (double)result->covered[k] / (double)result->consequent_count[0]);
    if (result->holdout) put_holdout(&line, result, k);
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
