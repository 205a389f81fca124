#include "write/plain.h"

#include "rules/measures.h"
#include "write/phrases.h"

static void put_explanation(gfp_output *out, const gfp_result *result, size_t rule) {
    gfp_counts counts = gfp_counts_of(result, rule);
    gfp_digits number = gfp_format_count((int64_t)rule + 1),
               matched = gfp_format_count(counts.matched), both = gfp_format_count(counts.both);
    gfp_digits rate = gfp_percent(gfp_measure_of(counts, GFP_CONFIDENCE), 1),
               lift = gfp_fixed_point(gfp_measure_of(counts, GFP_LIFT), 1, "");
    gfp_digits base = gfp_percent((double)counts.positive / (double)counts.total, 1),
               covered = gfp_percent((double)result->covered[rule] / (double)counts.positive, 1);
    gfp_put_aligned(out, number.text, 2);
    gfp_put_string(out, ". ");
    gfp_put_items(out, result, rule, " & ", gfp_put_visible);
    GFP_PUT_ALL(out, ": ", matched.text, " rows, ", both.text, " positive (", rate.text, ", ",
                lift.text, " times the base rate of ", base.text, "); ", covered.text,
                " covered so far");
}

static void put_held_out(gfp_output *out, const gfp_result *result, size_t rule) {
    gfp_counts counts = gfp_counts_of(result->holdout, rule);
    gfp_digits matched = gfp_format_count(counts.matched), both = gfp_format_count(counts.both),
               rate = gfp_percent(gfp_measure_of(counts, GFP_CONFIDENCE), 1);
    GFP_PUT_ALL(out, "; held out: ", matched.text, " rows, ", both.text, " positive (", rate.text,
                gfp_held_up(result, rule) ? ")" : "), did not hold up");
}

static void put_column(gfp_output *out, const char *text, size_t width) {
    gfp_put_aligned(out, text, width);
    gfp_put_string(out, "  ");
}

static void put_text_header(gfp_output *out, const gfp_result *result, size_t width) {
    if (!result->count || result->covered) return;
    if (result->consequent) put_column(out, "confidence", 0), put_column(out, "lift", 8);
    put_column(out, "count", width);
    put_column(out, result->consequent ? "matched" : "support", result->consequent ? width : 8);
    gfp_put_string(out, result->consequent ? "rule" : "itemset");
    gfp_end_line(out);
}

static void put_text_line(gfp_output *out, const gfp_result *result, size_t k, size_t width) {
    if (result->consequent) {
        put_column(
            out, gfp_percent(gfp_measure_of(gfp_counts_of(result, k), GFP_CONFIDENCE), 1).text, 10);
        put_column(out,
                   gfp_fixed_point(gfp_measure_of(gfp_counts_of(result, k), GFP_LIFT), 2, "").text,
                   8);
    }
    if (result->count) put_column(out, gfp_format_number((double)result->count[k]).text, width);
    if (result->consequent)
        put_column(out, gfp_format_number((double)result->antecedent_count[k]).text, width);
    else if (result->count)
        put_column(out, gfp_percent((double)result->count[k] / (double)result->total, 3).text, 8);
    gfp_put_items(out, result, k, " & ", gfp_put_visible);
    if (result->consequent)
        gfp_put_string(out, " -> "), gfp_put_visible(out, gfp_consequent_of(result, k));
}

void gfp_put_plain(gfp_output *out, const gfp_result *result) {
    size_t width = GFP_MAX(strlen(gfp_format_number((double)result->total).text), 7);
    if (result->sets.size) put_text_header(out, result, width);
    for (size_t k = 0; k < result->sets.size; k++, gfp_advance(out->task, 1)) {
        if (result->covered)
            put_explanation(out, result, k);
        else
            put_text_line(out, result, k, width);
        if (result->holdout) put_held_out(out, result, k);
        gfp_end_line(out);
    }
}
