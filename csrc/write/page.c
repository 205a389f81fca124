#include "write/page.h"

#include <math.h>

#include "rules/measures.h"
#include "util/text.h"
#include "write/headline.h"
#include "write/phrases.h"
#include "write/sentences.h"
#include "write/sql.h"
#include "write/sql_conditions.h"
#include "write/view.h"

/* The assembler reads the file, so that building needs no other tool. */
#define EMBED(name, path)                                                                          \
    __asm__(".data\n.globl " #name "\n" #name ":\n.incbin \"" path "\"\n.byte 0\n.text\n");        \
    extern char name[] __asm__(#name)

EMBED(gfp_page_html, "write/page.html");
EMBED(gfp_page_css, "write/page.css");
EMBED(gfp_page_js, "write/page.js");

#define RULES_WITHOUT_SCRIPT 20

/* Rewrites what was put since `start`. The k-th of the characters becomes the k-th replacement. */
static void escape(gfp_output *out, size_t start, const char *characters,
                   const char *const *replacements) {
    size_t size = out->bytes.size - start;
    char *text = gfp_copy(out->task, out->task, out->bytes.at + start, size, 1);
    out->bytes.size = start;
    for (size_t at = 0; at < size; at++) {
        const char *found = text[at] ? strchr(characters, text[at]) : NULL;
        gfp_put(out,
                found ? gfp_span_of(replacements[found - characters]) : (gfp_span){text + at, 1});
    }
    gfp_free(text);
}

static void escape_html(gfp_output *out, size_t start) {
    escape(out, start, "&<>", (const char *const[]){"&amp;", "&lt;", "&gt;"});
}

static void put_html_text(gfp_output *out, gfp_span text) {
    size_t start = out->bytes.size;
    gfp_put_visible(out, text);
    escape_html(out, start);
}

static void put_html_words(gfp_output *out, const gfp_result *result,
                           void (*put)(gfp_output *, const gfp_result *)) {
    size_t start = out->bytes.size;
    put(out, result);
    escape_html(out, start);
}

static void put_counts(gfp_output *out, const char *key, const int64_t *counts, size_t size) {
    if (!counts) return;
    GFP_PUT_ALL(out, ",\"", key, "\":[");
    for (size_t k = 0; k < size; k++)
        gfp_put_string(out, k ? "," : ""), gfp_put_integer(out, counts[k]);
    gfp_put_string(out, "]");
}

static void put_codes(gfp_output *out, const char *key, const uint32_t *codes, size_t size) {
    int64_t *counts = GFP_PUSH(out->task, int64_t, size);
    for (size_t k = 0; k < size; k++) counts[k] = codes[k];
    put_counts(out, key, counts, size);
}

static void put_texts(gfp_output *out, const char *key, const gfp_texts *texts) {
    GFP_PUT_ALL(out, ",\"", key, "\":"), gfp_put_json_texts(out, texts);
}

static void put_measure(gfp_output *out, const char *key, const gfp_result *rules,
                        gfp_measure measure) {
    double *values = GFP_PUSH(out->task, double, rules->sets.size);
    gfp_measure_all(out->task, rules, measure, values);
    GFP_PUT_ALL(out, ",\"", key, "\":[");
    for (size_t k = 0; k < rules->sets.size; k++)
        gfp_put_string(out, k ? "," : ""), gfp_put_json_number(out, round(values[k] * 1e6) / 1e6);
    gfp_put_string(out, "]");
}

/* What the script sorts, filters and draws mined rules by. */
static void put_rule_counts(gfp_output *out, const gfp_result *rules) {
    size_t n = rules->sets.size;
    put_texts(out, "consequents", &rules->consequent_names);
    put_texts(out, "classes", &rules->classes);
    put_codes(out, "consequent", rules->consequent, n);
    put_counts(out, "positives", rules->consequent_count, rules->consequent_names.size);
    put_counts(out, "count", rules->count, n);
    put_counts(out, "matched", rules->antecedent_count, n);
    put_measure(out, "logP", rules, GFP_LOG_P_VALUE);
}

static void put_columns(gfp_output *out, const char *key, const gfp_schema *coding,
                        bool are_ignored) {
    gfp_text_builder *names = gfp_text_builder_new(out->task, out->task);
    for (size_t k = 0; k < coding->n_columns; k++)
        if ((coding->columns[k].role == GFP_IGNORED) == are_ignored)
            gfp_text_add(out->task, names, gfp_span_of(coding->columns[k].name));
    gfp_texts texts = gfp_texts_of(names);
    put_texts(out, key, &texts);
}

static void put_data(gfp_output *out, const gfp_result *rules) {
    size_t n = rules->sets.size, start = out->bytes.size;
    gfp_texts cautions, conditions = gfp_sql_conditions(out->task, rules, &cautions);
    gfp_begin_view(out, rules);
    gfp_put_string(out, ",\"total\":");
    gfp_put_integer(out, rules->total);
    put_texts(out, "names", &rules->names);
    put_texts(out, "sql", &conditions);
    put_texts(out, "notes", &rules->notes);
    put_texts(out, "cautions", &cautions);
    put_columns(out, "used", &rules->schema, false);
    put_columns(out, "ignored", &rules->schema, true);
    put_counts(out, "offsets", (const int64_t *)rules->sets.offsets, n + 1);
    put_codes(out, "items", rules->sets.items, n ? rules->sets.offsets[n] : 0);
    if (rules->segments) {
        gfp_put_string(out, ",\"metric\":");
        gfp_put_json_string(out, gfp_span_of(rules->segments->metric));
    } else {
        put_rule_counts(out, rules);
    }
    if (rules->weight && !gfp_is_change(rules)) {
        gfp_output score = gfp_output_to(out->task, NULL);
        gfp_put_score_sql(&score, rules, &conditions);
        gfp_put_string(out, ",\"scoreSql\":"),
            gfp_put_json_string(out, (gfp_span){score.bytes.at, score.bytes.size});
    }
    gfp_put_string(out, "}");
    /* With no "<" in it, no item can end the element that holds the data. */
    escape(out, start, "<", (const char *const[]){"\\u003c"});
}

/* Mail programs and previews run no script. */
static void put_list(gfp_output *out, const gfp_result *rules) {
    gfp_result worded = {.sets = rules->sets, .names = *gfp_sentences_of(out->task, rules)};
    for (size_t k = 0; k < GFP_MIN(rules->sets.size, RULES_WITHOUT_SCRIPT); k++) {
        gfp_put_string(out, "<li>");
        gfp_put_items(out, &worded, k, " and ", put_html_text);
        gfp_put_string(out, ": ");
        if (rules->segments || rules->classes.size == 1) {
            gfp_put_findings(out, rules, k);
        } else {
            gfp_put_phrase(out, rules, k, "{count} of {rows row} ({value}) have ");
            put_html_text(out, gfp_consequent_of(rules, k));
        }
        gfp_put_string(out, "</li>");
    }
}

void gfp_put_page(gfp_output *out, const gfp_result *rules) {
    for (gfp_span rest = gfp_span_of(gfp_page_html); rest.size;) {
        size_t plain = gfp_place_of(rest, "{{");
        gfp_put(out, gfp_span_to(rest, plain));
        rest = gfp_span_from(rest, plain);
        if (gfp_take(&rest, "{{headline}}"))
            put_html_words(out, rules, gfp_put_headline);
        else if (gfp_take(&rest, "{{summary}}"))
            put_html_words(out, rules, gfp_put_summary);
        else if (gfp_take(&rest, "{{verdict}}"))
            put_html_words(out, rules, gfp_put_verdict);
        else if (gfp_take(&rest, "{{list}}"))
            put_list(out, rules);
        else if (gfp_take(&rest, "{{data}}"))
            put_data(out, rules);
        else if (gfp_take(&rest, "{{style}}"))
            gfp_put_string(out, gfp_page_css);
        else if (gfp_take(&rest, "{{script}}"))
            gfp_put_string(out, gfp_page_js);
        else if (gfp_take(&rest, "{{"))
            gfp_put_string(out, "{{");
    }
}
