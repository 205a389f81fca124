#include "write/terminal.h"

#include <math.h>

#include "rules/measures.h"
#include "util/text.h"
#include "write/phrases.h"

/* A result is long beyond the first size, and then shows the second. */
#define MAX_WHOLE 100
#define HEAD 25
#define BAR_WIDTH 10
#define MIN_TEXT_WIDTH 12
#define WANTED_TEXT_WIDTH 28
#define GAP 2

typedef enum { NUMBER, TEXT, ROWS, COUNT, RATE, BAR, LIFT, COVERED, HELD_OUT, N_FIELDS } field;

typedef struct {
    gfp_output *out;
    const gfp_result *result;
    size_t n_shown, width[N_FIELDS]; /* 0 for a field that is left out */
    double full_bar;
    bool has_colour;
} table;

/* ---- Text on a screen ----------------------------------------------------------------------- */

/* Takes a character, and returns its columns: none for a combining mark, two in East Asian scripts
 * and for emoji. */
static size_t take_character(gfp_span *text) {
    static const uint32_t wide[][2] = {{0x1100, 0x115F},   {0x2E80, 0xA4CF},  {0xAC00, 0xD7A3},
                                       {0xF900, 0xFAFF},   {0xFE30, 0xFE6F},  {0xFF00, 0xFF60},
                                       {0x1F300, 0x1FAFF}, {0x20000, 0x3FFFD}};
    size_t size = 1;
    while (size < GFP_MIN(text->size, 4) && (text->bytes[size] & 0xC0) == 0x80) size++;
    uint32_t code = (unsigned char)text->bytes[0] & (size == 1 ? 0xFFu : 0x7Fu >> size);
    for (size_t at = 1; at < size; at++) code = code << 6 | (text->bytes[at] & 0x3Fu);
    *text = gfp_span_from(*text, size);
    for (size_t k = 0; k < GFP_COUNT_OF(wide); k++)
        if (code >= wide[k][0] && code <= wide[k][1]) return 2;
    return code < 0x300 || code > 0x36F;
}

static size_t columns_of(gfp_span text) {
    size_t columns = 0;
    while (text.size) columns += take_character(&text);
    return columns;
}

/* Takes what fits: up to a condition's end if it can, or else a word's. */
static gfp_span take_line(gfp_span *text, size_t width) {
    size_t end = 0, word_end = 0, condition_end = 0;
    gfp_span rest = *text, line;
    for (size_t columns = 0; rest.size && (columns += take_character(&rest)) <= width;) {
        end = text->size - rest.size;
        if (rest.size && strchr(" <>=!", *rest.bytes) && !strchr("<>=!", rest.bytes[-1]))
            word_end = end;
        if (gfp_starts_with(rest, " & ") || gfp_starts_with(rest, " -> ")) condition_end = end;
    }
    if (end < text->size) end = condition_end ? condition_end : word_end > end / 3 ? word_end : end;
    line = gfp_span_to(*text, end), *text = gfp_span_from(*text, end);
    gfp_take(text, " ");
    return line;
}

static void put_spaces(gfp_output *out, size_t count) {
    gfp_put_aligned(out, "", count);
}

static void put_style(const table *in, const char *code) {
    if (in->has_colour) GFP_PUT_ALL(in->out, "\033[", code, "m");
}

static void end_line(const table *in) {
    while (in->out->bytes.size && in->out->bytes.at[in->out->bytes.size - 1] == ' ')
        in->out->bytes.size--;
    gfp_end_line(in->out);
}

static void put_paragraph(const table *in, gfp_span text, size_t width, const char *style) {
    while (text.size)
        put_style(in, style), gfp_put(in->out, take_line(&text, width)), put_style(in, "0"),
            end_line(in);
}

/* ---- Cells ---------------------------------------------------------------------------------- */

/* For an itemset, the rate is its support. The row after the last has the base rate. */
static gfp_counts counts_at(const table *in, size_t row) {
    const gfp_result *result = in->result;
    if (!result->consequent)
        return (gfp_counts){result->count[row], result->total, 0, result->total};
    if (row < in->n_shown) return gfp_counts_of(result, row);
    return (gfp_counts){result->consequent_count[0], result->total, result->consequent_count[0],
                        result->total};
}

static double rate_at(const table *in, size_t row) {
    return gfp_measure_of(counts_at(in, row), GFP_CONFIDENCE);
}

static gfp_digits figure(const table *in, field which, size_t row) {
    const gfp_result *result = in->result;
    gfp_counts counts = counts_at(in, row);
    if (row == in->n_shown && (which == NUMBER || which >= LIFT)) return (gfp_digits){""};
    switch (which) {
    case NUMBER:
        return gfp_format_count((int64_t)row + 1);
    case ROWS:
        return gfp_format_count(counts.matched);
    case COUNT:
        return gfp_format_count(counts.both);
    case RATE:
        return gfp_percent(rate_at(in, row), result->consequent ? 1 : 2);
    case LIFT:
        return gfp_fixed_point(gfp_measure_of(counts, GFP_LIFT), 1, "x");
    case COVERED:
        return gfp_percent((double)result->covered[row] / (double)counts.positive, 1);
    default:
        return gfp_fixed_point(
            100 * gfp_measure_of(gfp_counts_of(result->holdout, row), GFP_CONFIDENCE), 1,
            gfp_held_up(result, row) ? "%  " : "% !");
    }
}

static const char *heading(const table *in, field which) {
    static const char *const for_rules[] = {"#", "Rule", "Rows",    "Cases",   "Rate",
                                            "",  "Lift", "Covered", "Held out"},
                             *const for_itemsets[] = {"#", "Itemset", "", "Count", "Support", ""};
    if (which == COUNT && in->result->consequent && !in->result->classes.size) return "Both";
    return in->result->consequent ? for_rules[which] : for_itemsets[which];
}

static gfp_span text_at(const table *in, size_t row) {
    if (row == in->n_shown) return gfp_span_of("All rows");
    gfp_output text = gfp_output_to(in->out->task, NULL);
    gfp_put_items(&text, in->result, row, " & ", gfp_put_visible);
    if (in->result->consequent && in->result->classes.size != 1)
        gfp_put_string(&text, " -> "), gfp_put_visible(&text, gfp_consequent_of(in->result, row));
    return (gfp_span){text.bytes.at, text.bytes.size};
}

/* In halves of a cell, which every console's font has. */
static void put_bar(const table *in, double rate) {
    size_t halves = rate > 0 ? (size_t)fmax(1, round(rate / in->full_bar * 2 * BAR_WIDTH)) : 0;
    put_style(in, "36");
    for (size_t cell = 0; cell < (halves + 1) / 2; cell++)
        gfp_put_string(in->out, 2 * cell + 1 < halves ? "\u2588" : "\u258C");
    put_style(in, "39"), put_spaces(in->out, BAR_WIDTH - (halves + 1) / 2);
}

/* ---- The table ------------------------------------------------------------------------------ */

static size_t width_of_figures(const table *in) {
    size_t total = 0;
    for (field which = 0; which < N_FIELDS; which++)
        total += which != TEXT && in->width[which] ? in->width[which] + GAP : 0;
    return total;
}

static void fit(table *in, size_t n_rows, size_t width) {
    const gfp_result *result = in->result;
    const bool is_offered[N_FIELDS] = {result->consequent,
                                       true,
                                       result->consequent,
                                       true,
                                       true,
                                       true,
                                       result->consequent,
                                       result->covered,
                                       result->holdout};
    for (field which = 0; which < N_FIELDS; which++)
        for (size_t row = 0; is_offered[which] && row < n_rows; row++) {
            size_t own = which == BAR    ? BAR_WIDTH
                         : which == TEXT ? columns_of(text_at(in, row))
                                         : strlen(figure(in, which, row).text);
            in->width[which] = GFP_MAX(in->width[which], GFP_MAX(own, strlen(heading(in, which))));
            in->full_bar = fmax(in->full_bar, rate_at(in, row));
        }
    static const field spared[] = {COUNT, BAR, COVERED, LIFT, ROWS};
    for (size_t k = !result->consequent; k < GFP_COUNT_OF(spared); k++)
        if (width_of_figures(in) +
                GFP_MIN(in->width[TEXT], (size_t)(k < 2 ? WANTED_TEXT_WIDTH : 2 * MIN_TEXT_WIDTH)) >
            width)
            in->width[spared[k]] = 0;
    size_t left = width - GFP_MIN(width, width_of_figures(in));
    in->width[TEXT] = GFP_MIN(in->width[TEXT], GFP_MAX(left, MIN_TEXT_WIDTH));
}

/* SIZE_MAX is the row of headings. */
static void put_row(const table *in, size_t row) {
    gfp_output *out = in->out;
    bool is_heading = row == SIZE_MAX;
    gfp_span text = is_heading ? gfp_span_of(heading(in, TEXT)) : text_at(in, row);
    if (row >= in->n_shown) put_style(in, "2");
    for (field which = 0; which < N_FIELDS; which++) {
        if (!in->width[which]) continue;
        if (which == TEXT) {
            gfp_span line = take_line(&text, in->width[TEXT]);
            gfp_put(out, line), put_spaces(out, in->width[TEXT] - columns_of(line));
        } else if (which == BAR && !is_heading)
            put_bar(in, rate_at(in, row));
        else
            gfp_put_aligned(out, is_heading ? heading(in, which) : figure(in, which, row).text,
                            in->width[which]);
        put_spaces(out, GAP);
    }
    out->bytes.size -= GAP;
    if (row >= in->n_shown) put_style(in, "0");
    for (end_line(in); text.size; end_line(in))
        put_spaces(out, in->width[NUMBER] ? in->width[NUMBER] + GAP : 0),
            gfp_put(out, take_line(&text, in->width[TEXT]));
}

void gfp_put_table(gfp_output *out, const gfp_result *result, size_t width, bool has_colour) {
    size_t n = result->sets.size;
    if (!result->count)
        gfp_fail(out->task, GFP_BAD_ARGUMENT, "Only a result with counts makes a table.");
    if (!n) return;
    table in = {out, result, n > MAX_WHOLE ? HEAD : n, .has_colour = has_colour};
    size_t n_rows = in.n_shown + (result->classes.size == 1);
    fit(&in, n_rows, width = GFP_MAX(width, MIN_TEXT_WIDTH));
    gfp_output words = gfp_output_to(out->task, NULL);
    if (result->consequent) {
        gfp_put_headline(&words, result, gfp_put_visible);
        put_paragraph(&in, (gfp_span){words.bytes.at, words.bytes.size}, width, "1"),
            gfp_end_line(out);
    }
    put_row(&in, SIZE_MAX);
    for (size_t row = 0; row < n_rows; row++) put_row(&in, row);
    bool has_let_down = false;
    for (size_t row = 0; result->holdout && row < in.n_shown; row++)
        has_let_down |= !gfp_held_up(result, row);
    if (has_let_down)
        put_paragraph(&in, gfp_span_of("! The rule did not hold up in the held-out rows."), width,
                      "33");
    if (in.n_shown == n) return;
    words.bytes.size = 0;
    GFP_PUT_ALL(&words, "These are the first ", gfp_format_count(HEAD).text, " of ",
                gfp_format_count((int64_t)n).text,
                ". For all of them, add -o FILE, or pipe the output to another command.");
    put_paragraph(&in, (gfp_span){words.bytes.at, words.bytes.size}, width, "1");
}
