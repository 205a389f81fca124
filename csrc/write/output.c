#include "write/output.h"

#include <math.h>
#include <stdio.h>

#include "util/number.h"

#define FLUSH_BYTES 65536

gfp_output gfp_output_to(gfp_task *task, const gfp_sink *sink) {
    gfp_output out = {task, sink, {0}};
    GFP_RESERVE(task, task, out.bytes, 1);
    return out;
}

void gfp_put(gfp_output *out, gfp_span text) {
    GFP_EXTEND(out->task, out->task, out->bytes, text.bytes, text.size);
}

void gfp_put_string(gfp_output *out, const char *text) {
    gfp_put(out, gfp_span_of(text));
}

void gfp_put_strings(gfp_output *out, const char *const *texts) {
    while (*texts) gfp_put_string(out, *texts++);
}

void gfp_put_integer(gfp_output *out, int64_t value) {
    char digits[20];
    gfp_put(out, (gfp_span){digits, (size_t)(gfp_put_digits(digits, (uint64_t)value) - digits)});
}

void gfp_put_aligned(gfp_output *out, const char *text, size_t width) {
    for (size_t size = strlen(text); size < width; size++)
        GFP_APPEND(out->task, out->task, out->bytes, ' ');
    gfp_put_string(out, text);
}

/* The length of a character at `at` that a terminal would act on, or 0. Its code goes to *code. */
static size_t control_at(gfp_span text, size_t at, unsigned *code) {
    const unsigned char *bytes = (const unsigned char *)text.bytes + at;
    size_t left = text.size - at;
    if (bytes[0] < 0x20 || bytes[0] == 0x7F) return *code = bytes[0], 1;
    if (bytes[0] == 0xC2 && left > 1 && bytes[1] >= 0x80 && bytes[1] < 0xA0)
        return *code = bytes[1], 2;
    if (bytes[0] != 0xE2 || left < 3) return 0;
    *code = 0x2000 | (bytes[1] & 0x3Fu) << 6 | (bytes[2] & 0x3Fu);
    bool turns_text = (*code >= 0x2028 && *code <= 0x202E) || (*code >= 0x2066 && *code <= 0x2069);
    return turns_text ? 3 : 0;
}

static void put_escaped(gfp_output *out, gfp_span text, bool as_json) {
    size_t plain = 0;
    for (size_t at = 0; at < text.size;) {
        unsigned code = (unsigned char)text.bytes[at];
        bool is_special = as_json && (code == '"' || code == '\\');
        size_t size = is_special ? 1 : control_at(text, at, &code);
        if (size == 0) {
            at++;
            continue;
        }
        char escape[8];
        gfp_put(out, (gfp_span){text.bytes + plain, at - plain});
        snprintf(escape, sizeof escape,
                 is_special               ? "\\%c"
                 : as_json || code > 0xFF ? "\\u%04x"
                                          : "\\x%02x",
                 code);
        gfp_put_string(out, escape);
        plain = at += size;
    }
    gfp_put(out, (gfp_span){text.bytes + plain, text.size - plain});
}

void gfp_put_visible(gfp_output *out, gfp_span text) {
    put_escaped(out, text, false);
}

void gfp_put_json_string(gfp_output *out, gfp_span text) {
    gfp_put_string(out, "\"");
    put_escaped(out, text, true);
    gfp_put_string(out, "\"");
}

void gfp_put_json_texts(gfp_output *out, const gfp_texts *texts) {
    gfp_put_string(out, "[");
    for (size_t k = 0; texts->offsets && k < texts->size; k++)
        gfp_put_string(out, k ? "," : ""), gfp_put_json_string(out, gfp_text_at(texts, k));
    gfp_put_string(out, "]");
}

void gfp_put_json_number(gfp_output *out, double number) {
    gfp_put_string(out, isfinite(number) ? gfp_format_number(number).text : "null");
}

void gfp_put_quoted(gfp_output *out, gfp_span text, char quote) {
    GFP_APPEND(out->task, out->task, out->bytes, quote);
    for (size_t at = 0; at < text.size; at++)
        for (int k = 0; k <= (text.bytes[at] == quote); k++)
            GFP_APPEND(out->task, out->task, out->bytes, text.bytes[at]);
    GFP_APPEND(out->task, out->task, out->bytes, quote);
}

void gfp_quote_cell(gfp_output *out, size_t start) {
    gfp_span cell = {out->bytes.at + start, out->bytes.size - start};
    size_t first = 0;
    while (first < cell.size && cell.bytes[first] == ' ') first++;
    bool is_formula = first < cell.size && strchr("=+-@", cell.bytes[first]) &&
                      isnan(gfp_parse_number(cell, '.'));
    bool needs_quotes = is_formula;
    for (size_t at = 0; at < cell.size; at++)
        needs_quotes |= cell.bytes[at] == ',' || cell.bytes[at] == '"' || cell.bytes[at] == ';';
    if (!needs_quotes) return;
    gfp_mark mark = gfp_arena_mark(out->task);
    char *copy = GFP_PUSH(out->task, char, cell.size + 1);
    copy[0] = '\'', memcpy(copy + 1, cell.bytes, cell.size);
    out->bytes.size = start;
    gfp_put_quoted(out, (gfp_span){copy + !is_formula, cell.size + is_formula}, '"');
    gfp_arena_rewind(out->task, mark);
}

void gfp_flush(gfp_output *out) {
    bool written =
        out->bytes.size == 0 || out->sink->write(out->sink->user, out->bytes.at, out->bytes.size);
    gfp_poll_now(out->task);
    if (!written) gfp_fail(out->task, GFP_IO, "Writing the result failed.");
    out->bytes.size = 0;
}

void gfp_end_line(gfp_output *out) {
    gfp_put_string(out, "\n");
    if (out->sink && out->bytes.size >= FLUSH_BYTES) gfp_flush(out);
}
