#include "write/terminal.h"

#include <math.h>
#include <stdio.h>

#include "util/text.h"
#include "write/headline.h"
#include "write/phrases.h"

/* A result is long beyond the first size, and then shows the second. */
#define MAX_WHOLE 100
#define HEAD 25
#define BAR_WIDTH 10
#define MIN_TEXT_WIDTH 12
#define WANTED_TEXT_WIDTH 28
#define GAP 2
#define MAX_FIELDS 10
#define HEADINGS SIZE_MAX

/* A column of the table. Where there is too little room, those of the lowest `spared` go first. */
typedef struct {
    enum { END, NUMBER, TEXT, FIGURE, BAR, HELD_OUT } kind;
    const char *heading;
    gfp_figure figure;
    int spared; /* 0 for never */
} field;

static const field for_itemsets[MAX_FIELDS] = {{TEXT, "Itemset", 0, 0},
                                               {FIGURE, "Count", GFP_SHOW_COUNT, 0},
                                               {FIGURE, "Support", GFP_SHOW_VALUE, 0},
                                               {BAR, "", GFP_SHOW_VALUE, 2}};
static const field for_rules[MAX_FIELDS] = {{NUMBER, "#", 0, 0},
                                            {TEXT, "Rule", 0, 0},
                                            {FIGURE, "Rows", GFP_SHOW_ROWS, 5},
                                            {FIGURE, "Cases", GFP_SHOW_COUNT, 1},
                                            {FIGURE, "Rate", GFP_SHOW_VALUE, 0},
                                            {BAR, "", GFP_SHOW_VALUE, 2},
                                            {FIGURE, "Lift", GFP_SHOW_LIFT, 4},
                                            {FIGURE, "Covered", GFP_SHOW_COVERED, 3},
                                            {HELD_OUT, "Held out", 0, 0}};
static const field for_comparison[MAX_FIELDS] = {{NUMBER, "#", 0, 0},
                                                 {TEXT, "Rule", 0, 0},
                                                 {FIGURE, "Baseline", GFP_SHOW_BEFORE, 0},
                                                 {FIGURE, "Compared", GFP_SHOW_RECALL, 0},
                                                 {BAR, "", GFP_SHOW_RECALL, 2},
                                                 {FIGURE, "Rows", GFP_SHOW_COUNT, 1},
                                                 {FIGURE, "Ratio", GFP_SHOW_LIFT, 3},
                                                 {HELD_OUT, "Held out", 0, 0}};
static const field for_level[MAX_FIELDS] = {{NUMBER, "#", 0, 0},
                                            {TEXT, "Segment", 0, 0},
                                            {FIGURE, "Rows", GFP_SHOW_ROWS, 4},
                                            {FIGURE, "Value", GFP_SHOW_VALUE, 0},
                                            {BAR, "", GFP_SHOW_VALUE, 2},
                                            {FIGURE, "95% from", GFP_SHOW_LOW, 3},
                                            {FIGURE, "to", GFP_SHOW_HIGH, 3},
                                            {HELD_OUT, "Held out", 0, 0}};
static const field for_change[MAX_FIELDS] = {{NUMBER, "#", 0, 0},
                                             {TEXT, "Segment", 0, 0},
                                             {FIGURE, "Rows before", GFP_SHOW_ROWS_BEFORE, 1},
                                             {FIGURE, "after", GFP_SHOW_ROWS, 1},
                                             {FIGURE, "Before", GFP_SHOW_BEFORE, 4},
                                             {FIGURE, "After", GFP_SHOW_VALUE, 4},
                                             {FIGURE, "Contribution", GFP_SHOW_CONTRIBUTION, 0},
                                             {BAR, "", GFP_SHOW_CONTRIBUTION, 2},
                                             {FIGURE, "Mix", GFP_SHOW_MIX, 3},
                                             {HELD_OUT, "Held out", 0, 0}};

typedef struct {
    gfp_output *out;
    const gfp_result *result;
    const field *fields;
    size_t width[MAX_FIELDS];           /* 0 for a field that is left out */
    size_t rows[MAX_WHOLE + 2], n_rows; /* as shown.h numbers them */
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

static void trim_line(gfp_output *out) {
    while (out->bytes.size && out->bytes.at[out->bytes.size - 1] == ' ') out->bytes.size--;
}

static void end_line(const table *in) {
    trim_line(in->out);
    gfp_end_line(in->out);
}

static void put_paragraph(const table *in, gfp_span text, size_t width, const char *style) {
    while (text.size) {
        put_style(in, style);
        gfp_put(in->out, take_line(&text, width));
        put_style(in, "0");
        end_line(in);
    }
}

static void put_words(const table *in, void (*put)(gfp_output *, const gfp_result *), size_t width,
                      const char *style) {
    gfp_output words = gfp_output_to(in->out->task, NULL);
    put(&words, in->result);
    put_paragraph(in, (gfp_span){words.bytes.at, words.bytes.size}, width, style);
}

/* ---- Cells ---------------------------------------------------------------------------------- */

static gfp_digits figure_at(const table *in, field column, size_t row) {
    const gfp_result *result = in->result;
    bool is_own = row < result->sets.size, is_held_out = column.kind == HELD_OUT;
    gfp_figure which = is_held_out ? gfp_main_figure(result) : column.figure;
    gfp_digits cell = {""};
    if (column.kind == NUMBER) return is_own ? gfp_format_count((int64_t)row + 1) : cell;
    if (!is_own &&
        (is_held_out || which == GFP_SHOW_LIFT || isnan(gfp_figure_value(result, which, row))))
        return cell;
    const gfp_result *from = is_held_out ? result->holdout : result;
    bool is_multiple = which == GFP_SHOW_LIFT && isfinite(gfp_figure_value(from, which, row));
    const char *mark = !is_held_out ? "" : gfp_held_up(result, row) ? "  " : " !";
    snprintf(cell.text, sizeof cell.text, "%.40s%s%s", gfp_figure_text(from, which, row).text,
             is_multiple ? "x" : "", mark);
    return cell;
}

static const char *heading(const table *in, field column) {
    bool is_ordinary = in->result->consequent && !in->result->classes.size;
    return is_ordinary && column.figure == GFP_SHOW_COUNT ? "Both" : column.heading;
}

static gfp_span text_at(const table *in, size_t row) {
    if (row == gfp_row_of_all(in->result)) return gfp_span_of("All rows");
    if (row == gfp_row_of_rest(in->result)) return gfp_span_of("The rest");
    gfp_output text = gfp_output_to(in->out->task, NULL);
    gfp_put_items(&text, in->result, row, " & ", gfp_put_visible);
    if (in->result->consequent && in->result->classes.size != 1) {
        gfp_put_string(&text, " -> ");
        gfp_put_visible(&text, gfp_consequent_of(in->result, row));
    }
    return (gfp_span){text.bytes.at, text.bytes.size};
}

/* In halves of a cell, which every console's font has. A negative value has another colour. */
static void put_bar(const table *in, double value) {
    double share = fabs(value) / in->full_bar;
    size_t halves = share > 0 ? (size_t)fmax(1, round(share * 2 * BAR_WIDTH)) : 0;
    put_style(in, value < 0 ? "35" : "36");
    for (size_t cell = 0; cell < (halves + 1) / 2; cell++)
        gfp_put_string(in->out, 2 * cell + 1 < halves ? "\u2588" : "\u258C");
    put_style(in, "39");
    put_spaces(in->out, BAR_WIDTH - (halves + 1) / 2);
}

/* ---- The table ------------------------------------------------------------------------------ */

static const field *fields_for(const gfp_result *result) {
    if (result->segments) return gfp_is_change(result) ? for_change : for_level;
    if (!result->consequent) return for_itemsets;
    return gfp_is_comparison(result) ? for_comparison : for_rules;
}

static bool is_offered(const gfp_result *result, field column) {
    if (column.kind == HELD_OUT) return result->holdout;
    /* What is covered so far says nothing once rules point both ways. */
    for (size_t k = 0; column.figure == GFP_SHOW_COVERED && k < result->sets.size; k++)
        if (gfp_is_lower(result, k)) return false;
    return column.kind == FIGURE ? gfp_has_figure(result, column.figure) : column.kind != END;
}

static size_t width_of_figures(const table *in) {
    size_t total = 0;
    for (size_t k = 0; k < MAX_FIELDS; k++)
        total += in->fields[k].kind != TEXT && in->width[k] ? in->width[k] + GAP : 0;
    return total;
}

static void measure(table *in, size_t k) {
    field column = in->fields[k];
    in->width[k] = strlen(heading(in, column));
    for (const size_t *row = in->rows; row < in->rows + in->n_rows; row++) {
        size_t own = column.kind == BAR    ? BAR_WIDTH
                     : column.kind == TEXT ? columns_of(text_at(in, *row))
                                           : strlen(figure_at(in, column, *row).text);
        in->width[k] = GFP_MAX(in->width[k], own);
        if (column.kind == BAR)
            in->full_bar =
                fmax(in->full_bar, fabs(gfp_figure_value(in->result, column.figure, *row)));
    }
}

static void fit(table *in, size_t width) {
    size_t *text_width = in->width + (in->fields[0].kind == NUMBER);
    for (size_t k = 0; k < MAX_FIELDS; k++)
        if (is_offered(in->result, in->fields[k])) measure(in, k);
    for (int spared = 1; spared < MAX_FIELDS; spared++) {
        size_t wanted = spared <= 2 ? WANTED_TEXT_WIDTH : 2 * MIN_TEXT_WIDTH;
        if (width_of_figures(in) + GFP_MIN(*text_width, wanted) <= width) continue;
        for (size_t k = 0; k < MAX_FIELDS; k++)
            if (in->fields[k].spared == spared) in->width[k] = 0;
    }
    size_t left = width - GFP_MIN(width, width_of_figures(in));
    *text_width = GFP_MIN(*text_width, GFP_MAX(left, MIN_TEXT_WIDTH));
}

static void put_row(const table *in, size_t row) {
    gfp_output *out = in->out;
    size_t text_field = in->fields[0].kind == NUMBER, text_width = in->width[text_field];
    bool is_heading = row == HEADINGS, is_dim = row >= in->result->sets.size;
    gfp_span text = is_heading ? gfp_span_of(in->fields[text_field].heading) : text_at(in, row);
    if (is_dim) put_style(in, "2");
    for (size_t k = 0; k < MAX_FIELDS; k++) {
        field column = in->fields[k];
        if (!in->width[k]) continue;
        if (column.kind == TEXT) {
            gfp_span line = take_line(&text, text_width);
            gfp_put(out, line);
            put_spaces(out, text_width - columns_of(line));
        } else if (is_heading) {
            gfp_put_aligned(out, heading(in, column), in->width[k]);
        } else if (column.kind == BAR) {
            put_bar(in, gfp_figure_value(in->result, column.figure, row));
        } else {
            gfp_put_aligned(out, figure_at(in, column, row).text, in->width[k]);
        }
        put_spaces(out, GAP);
    }
    trim_line(out);
    if (is_dim) put_style(in, "0");
    for (end_line(in); text.size; end_line(in)) {
        put_spaces(out, text_field ? in->width[0] + GAP : 0);
        gfp_put(out, take_line(&text, text_width));
    }
}

static void put_remark_on_head(gfp_output *out, const gfp_result *result) {
    GFP_PUT_ALL(out, "These are the first ", gfp_format_count(HEAD).text, " of ",
                gfp_format_count((int64_t)result->sets.size).text,
                ". For all of them, add -o FILE, or pipe the output to another command.");
}

void gfp_put_table(gfp_output *out, const gfp_result *result, size_t width, bool has_colour) {
    size_t n = result->sets.size, n_shown = n > MAX_WHOLE ? HEAD : n;
    if (!result->count && !result->segments)
        gfp_fail(out->task, GFP_BAD_ARGUMENT, "Only a result with counts makes a table.");
    table in = {out, result, fields_for(result), .has_colour = has_colour};
    width = GFP_MAX(width, MIN_TEXT_WIDTH);
    if (result->segments || (n && result->consequent)) put_words(&in, gfp_put_headline, width, "1");
    if (!n) return;
    bool is_explanation = result->segments || result->reached;
    for (; in.n_rows < n_shown; in.n_rows++) in.rows[in.n_rows] = in.n_rows;
    if (is_explanation) in.rows[in.n_rows++] = gfp_row_of_rest(result);
    if (result->segments || result->classes.size == 1)
        in.rows[in.n_rows++] = gfp_row_of_all(result);
    fit(&in, width);
    if (result->segments || result->consequent) gfp_end_line(out);
    put_row(&in, HEADINGS);
    for (size_t k = 0; k < in.n_rows; k++) put_row(&in, in.rows[k]);
    if (is_explanation) {
        gfp_end_line(out);
        put_words(&in, gfp_put_summary, width, "0");
    }
    if (result->segments || result->consequent) put_words(&in, gfp_put_verdict, width, "33");
    if (n_shown < n) put_words(&in, put_remark_on_head, width, "1");
}
