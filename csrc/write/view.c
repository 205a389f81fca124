#include "write/view.h"

#include "write/headline.h"
#include "write/sentences.h"
#include "write/shown.h"

static const char *kind_of(const gfp_result *result) {
    if (result->segments) return gfp_is_change(result) ? "change" : "level";
    if (!result->consequent) return "itemsets";
    if (gfp_is_comparison(result)) return "comparison";
    return result->covered || result->weight ? "explanation" : "mined";
}

static void put_words(gfp_output *out, const char *key, const gfp_result *result,
                      void (*put)(gfp_output *, const gfp_result *)) {
    gfp_output words = gfp_output_to(out->task, NULL);
    if (result->consequent || result->segments) put(&words, result);
    GFP_PUT_ALL(out, ",\"", key, "\":");
    gfp_put_json_string(out, (gfp_span){words.bytes.at, words.bytes.size});
}

static void put_figures(gfp_output *out, const gfp_result *result, bool as_text) {
    size_t n_rows = result->sets.size + (result->segments || result->classes.size == 1 ? 2 : 0);
    const char *before = "";
    gfp_put_string(out, as_text ? "\"texts\":{" : ",\"numbers\":{");
    for (gfp_figure which = 0; which < GFP_N_FIGURES; which++) {
        if (!gfp_has_figure(result, which)) continue;
        GFP_PUT_ALL(out, before, "\"", gfp_figure_name(which), "\":[");
        for (size_t row = 0; row < n_rows; row++, gfp_poll(out->task, 200)) {
            if (row) gfp_put_string(out, ",");
            if (as_text)
                GFP_PUT_ALL(out, "\"", gfp_figure_text(result, which, row).text, "\"");
            else
                gfp_put_json_number(out, gfp_figure_value(result, which, row));
        }
        gfp_put_string(out, "]");
        before = ",";
    }
    gfp_put_string(out, "}");
}

static void put_flags(gfp_output *out, const char *key, const gfp_result *result,
                      bool (*flag)(const gfp_result *, size_t)) {
    GFP_PUT_ALL(out, ",\"", key, "\":[");
    for (size_t k = 0; k < result->sets.size; k++)
        GFP_PUT_ALL(out, k ? "," : "", flag(result, k) ? "true" : "false");
    gfp_put_string(out, "]");
}

void gfp_begin_view(gfp_output *out, const gfp_result *result) {
    gfp_put_string(out, "{");
    put_figures(out, result, true);
    /* A mined list may be long, and its numbers follow from its counts. */
    if (result->segments || result->covered || result->weight) put_figures(out, result, false);
    GFP_PUT_ALL(out, ",\"kind\":\"", kind_of(result), "\"");
    put_words(out, "headline", result, gfp_put_headline);
    put_words(out, "summary", result, gfp_put_summary);
    put_words(out, "verdict", result, gfp_put_verdict);
    gfp_put_string(out, ",\"sentences\":");
    gfp_put_json_texts(out, gfp_sentences_of(out->task, result));
    if (result->weight) put_flags(out, "is_lower", result, gfp_is_lower);
    if (!result->holdout) return;
    GFP_PUT_ALL(out, ",\"checked\":\"", gfp_figure_name(gfp_main_figure(result)), "\"");
    put_flags(out, "held_up", result, gfp_held_up);
    gfp_put_string(out, ",\"holdout\":{");
    put_figures(out, result->holdout, true);
    put_figures(out, result->holdout, false);
    gfp_put_string(out, "}");
}
