#include "write/plain.h"

#include "write/headline.h"
#include "write/phrases.h"

static void put_line(gfp_output *out, const gfp_result *result,
                     void (*put)(gfp_output *, const gfp_result *)) {
    size_t start = out->bytes.size;
    put(out, result);
    if (out->bytes.size > start) gfp_end_line(out);
}

static void put_explanation(gfp_output *out, const gfp_result *result) {
    if (result->segments) put_line(out, result, gfp_put_headline);
    for (size_t k = 0; k < result->sets.size; k++, gfp_advance(out->task, 1)) {
        gfp_put_aligned(out, gfp_format_count((int64_t)k + 1).text, 2);
        gfp_put_string(out, ". ");
        gfp_put_items(out, result, k, " & ", gfp_put_visible);
        gfp_put_string(out, ": ");
        gfp_put_findings(out, result, k);
        /* Rules keep to one line each, for those who count or filter the lines. */
        if (k + 1 == result->sets.size && gfp_are_weak(result))
            gfp_put_string(out, k ? "; together, these rules are weak" : "; this rule is weak");
        gfp_end_line(out);
    }
    if (result->segments) put_line(out, result, gfp_put_summary);
}

static void put_column(gfp_output *out, const char *text, size_t width) {
    gfp_put_aligned(out, text, width);
    gfp_put_string(out, "  ");
}

static void put_text_header(gfp_output *out, const gfp_result *result, size_t width) {
    if (!result->count) return;
    if (result->consequent) put_column(out, "confidence", 0), put_column(out, "lift", 8);
    put_column(out, "count", width);
    put_column(out, result->consequent ? "matched" : "support", result->consequent ? width : 8);
    gfp_put_string(out, result->consequent ? "rule" : "itemset");
    gfp_end_line(out);
}

static void put_text_line(gfp_output *out, const gfp_result *result, size_t k, size_t width) {
    if (result->consequent) {
        put_column(out, gfp_figure_text(result, GFP_SHOW_VALUE, k).text, 10);
        put_column(out, gfp_fixed_point(gfp_figure_value(result, GFP_SHOW_LIFT, k), 2, "").text, 8);
    }
    if (result->count) put_column(out, gfp_format_number((double)result->count[k]).text, width);
    if (result->consequent)
        put_column(out, gfp_format_number((double)result->antecedent_count[k]).text, width);
    else if (result->count)
        put_column(out, gfp_fine_percent(gfp_figure_value(result, GFP_SHOW_VALUE, k), 3).text, 8);
    gfp_put_items(out, result, k, " & ", gfp_put_visible);
    if (result->consequent)
        gfp_put_string(out, " -> "), gfp_put_visible(out, gfp_consequent_of(result, k));
}

void gfp_put_plain(gfp_output *out, const gfp_result *result) {
    if (result->segments || result->covered || result->weight) return put_explanation(out, result);
    size_t width = GFP_MAX(strlen(gfp_format_number((double)result->total).text), 7);
    if (result->sets.size) put_text_header(out, result, width);
    for (size_t k = 0; k < result->sets.size; k++, gfp_advance(out->task, 1)) {
        put_text_line(out, result, k, width);
        gfp_end_line(out);
    }
}
