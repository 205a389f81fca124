#include "table/cell.h"

#include <math.h>

#include "util/calendar.h"
#include "util/text.h"

#define LONGEST_QUANTITY 72

gfp_cell gfp_text_cell(gfp_span text) {
    return (gfp_cell){GFP_KIND_TEXT, NAN, NAN, text};
}

gfp_cell gfp_number_cell(gfp_type type, double number) {
    uint8_t kind = type == GFP_TYPE_TIME       ? GFP_KIND_TIME
                   : type == GFP_TYPE_DURATION ? GFP_KIND_DURATION
                   : type == GFP_TYPE_FLAG     ? GFP_KIND_FLAG
                                               : GFP_KIND_NUMBER;
    return (gfp_cell){kind, number, number, {"", 0}};
}

/* ---- Numbers as spreadsheets show them ------------------------------------------------------ */

static gfp_span trimmed(gfp_span text) {
    while (gfp_take(&text, "\u202F") || gfp_take_end(&text, "\u202F")) continue;
    return gfp_trim(text);
}

/* Takes a unit from either end. Letters must stand apart, as USD100 may be a product. */
static gfp_span take_unit(gfp_span *text) {
    static const char *const signs[] = {"%", "US$", "R$", "A$", "C$", "HK$", "NZ$", "$",
                                        "€", "£",   "¥",  "￥", "₹",  "₩",   "₽",   "₺",
                                        "₪", "₫",   "₱",  "₦",  "฿",  "zł",  "Kč",  "円"};
    for (size_t k = 0; k < GFP_COUNT_OF(signs); k++)
        if (gfp_take(text, signs[k]) || gfp_take_end(text, signs[k])) return gfp_span_of(signs[k]);
    const char *codes = "USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|HUF|BRL|MXN|"
                        "ZAR|kr|kr.|Fr.|Rs|Rs.|Ft";
    for (size_t size = 3; size >= 2 && text->size > size + 1; size--) {
        gfp_span head = gfp_span_to(*text, size), tail = gfp_span_from(*text, text->size - size);
        gfp_span after = gfp_span_from(*text, size), before = gfp_span_to(*text, text->size - size);
        if (trimmed(after).size < after.size && gfp_is_one_of(head, codes))
            return *text = after, head;
        if (trimmed(before).size < before.size && gfp_is_one_of(tail, codes))
            return *text = before, tail;
    }
    return gfp_span_of("");
}

typedef struct {
    gfp_span digits, unit;
    int n_minuses;
    bool may_be_label; /* (1) or 1- */
} decorated;

/* The sign may stand on either side of the unit. */
static decorated undecorated(gfp_span text) {
    decorated found = {.unit = gfp_span_of("")};
    for (int round = 0; round < 2; round++) {
        if (text.size > 2 && text.bytes[0] == '(' && gfp_take_end(&text, ")"))
            text = gfp_span_from(text, 1), found.may_be_label = true, found.n_minuses++;
        else if (text.size > 1 && gfp_take_end(&text, "-"))
            found.may_be_label = true, found.n_minuses++;
        else if (gfp_take(&text, "-") || gfp_take(&text, "\u2212") || gfp_take(&text, "\u2013"))
            found.n_minuses++;
        else
            gfp_take(&text, "+");
        text = trimmed(text);
        if (round == 0) found.unit = take_unit(&text), text = trimmed(text);
    }
    found.digits = text;
    return found;
}

gfp_span gfp_unit_of(gfp_span text) {
    return undecorated(text).unit;
}

/* Writes spaces and apostrophes between digits as the mark that `decimal` leaves for thousands. */
static double parse_grouped(gfp_span text, char decimal) {
    char plain[LONGEST_QUANTITY];
    size_t size = 0;
    while (text.size) {
        bool is_mark = gfp_take(&text, " ") || gfp_take(&text, "'") || gfp_take(&text, "\u00A0") ||
                       gfp_take(&text, "\u202F") || gfp_take(&text, "\u2009") ||
                       gfp_take(&text, "\u2019");
        if (is_mark && (text.size < 3 || !gfp_is_digit(text.bytes[2]))) return NAN;
        plain[size++] = !is_mark ? text.bytes[0] : decimal == '.' ? ',' : '.';
        text = gfp_span_from(text, !is_mark);
    }
    return gfp_parse_number((gfp_span){plain, size}, decimal);
}

static bool read_decorated(gfp_cell *cell) {
    decorated parts = undecorated(cell->text);
    if (parts.n_minuses > 1 || !parts.digits.size ||
        !(gfp_is_digit(parts.digits.bytes[0]) || parts.digits.bytes[0] == '.'))
        return false;
    double sign = parts.n_minuses ? -1 : 1;
    cell->number = sign * parse_grouped(parts.digits, '.') + 0.0;
    cell->other = sign * parse_grouped(parts.digits, ',') + 0.0;
    /* In 1 234,567 the comma is a decimal mark, since spaces mark the thousands. */
    size_t mark = gfp_place_of_any(parts.digits, ".,");
    if (mark > 4 && mark < parts.digits.size)
        *(parts.digits.bytes[mark] == ',' ? &cell->number : &cell->other) = NAN;
    if (isnan(cell->number) && isnan(cell->other)) return false;
    bool may_be_label = parts.may_be_label && !parts.unit.size && mark == parts.digits.size;
    cell->kind = GFP_KIND_NUMBER | GFP_DECORATED | (may_be_label ? GFP_VERY_DOUBTFUL : 0);
    return true;
}

gfp_span gfp_footnote_of(gfp_span text) {
    size_t start = text.size;
    while (start && !gfp_is_digit(text.bytes[start - 1])) start--;
    gfp_span mark = gfp_trim(gfp_span_from(text, start)), rest = mark;
    while (gfp_take(&rest, "*") || gfp_take(&rest, "†") || gfp_take(&rest, "‡")) continue;
    bool is_bracketed = (gfp_take(&rest, "(") && gfp_take_end(&rest, ")")) ||
                        (gfp_take(&rest, "[") && gfp_take_end(&rest, "]"));
    bool is_apart = is_bracketed ? rest.size + 2 == mark.size
                                 : rest.size == mark.size && mark.bytes > text.bytes + start;
    /* Eurostat's flags, which other offices share. They include no k or m, which would scale. */
    bool are_flags = is_apart && rest.size <= 3;
    for (size_t at = 0; are_flags && at < rest.size; at++)
        are_flags = gfp_place_of_any(gfp_span_from(rest, at), "bcdefnprsuz") == 0 ||
                    (is_bracketed && gfp_place_of_any(gfp_span_from(rest, at), "BEPRU") == 0);
    return start && (!rest.size || are_flags) && (rest.size || !is_bracketed) ? mark
                                                                              : gfp_span_of("");
}

/* Only a column with plain numbers too takes these as numbers. */
static void read_footnoted(gfp_cell *cell) {
    gfp_span mark = gfp_footnote_of(cell->text);
    if (!mark.size) return;
    gfp_span digits = gfp_trim(gfp_span_to(cell->text, (size_t)(mark.bytes - cell->text.bytes)));
    cell->number = gfp_parse_number(digits, '.');
    cell->other = gfp_parse_number(digits, ',');
    if (!isnan(cell->number) || !isnan(cell->other))
        cell->kind = GFP_KIND_NUMBER | GFP_DECORATED | GFP_VERY_DOUBTFUL;
}

/* A currency sign and a dash. */
static bool is_accounting_zero(gfp_span text) {
    if (text.size > 8 || gfp_place_of(text, "-") == text.size) return false;
    decorated parts = undecorated(text);
    return parts.n_minuses == 1 && !parts.digits.size && parts.unit.size &&
           parts.unit.bytes[0] != '%';
}

/* ---- Any cell ------------------------------------------------------------------------------- */

static inline bool set_time(gfp_cell *cell, const gfp_time *time) {
    cell->kind = isnan(time->zone) ? GFP_KIND_TIME : GFP_KIND_ZONED;
    cell->number = time->month_first - (isnan(time->zone) ? 0 : time->zone);
    cell->other = time->day_first;
    return true;
}

static bool read_time(gfp_cell *cell) {
    gfp_time time;
    return cell->text.size >= 6 && gfp_parse_time(cell->text, &time) && set_time(cell, &time);
}

bool gfp_read_timestamp(gfp_span text, gfp_cell *cell) {
    gfp_time time;
    return text.size <= LONGEST_QUANTITY && gfp_parse_timestamp(text, &time) &&
           set_time(cell, &time);
}

static bool read_duration(gfp_cell *cell) {
    gfp_span text = cell->text;
    if (isnan(cell->number = cell->other = gfp_parse_duration(text))) return false;
    bool is_sure =
        gfp_place_of(text, " day") < gfp_place_of(text, ":") && gfp_place_of(text, ":") < text.size;
    bool may_be_metres = gfp_place_of_any(text, "dhmw") == text.size - 1 &&
                         gfp_ends_with(text, "m") && gfp_place_of(text, ":") == text.size;
    cell->kind = GFP_KIND_DURATION | (is_sure || gfp_starts_with(text, "PT") ? 0 : GFP_DOUBTFUL) |
                 (may_be_metres ? GFP_VERY_DOUBTFUL : 0);
    return true;
}

gfp_cell gfp_read_cell(gfp_span text) {
    gfp_cell cell = gfp_text_cell(text);
    if (text.size > LONGEST_QUANTITY) return cell;
    if (text.size >= 10 && text.bytes[4] == '-' && text.bytes[7] == '-' && read_time(&cell))
        return cell;
    size_t n_digits = 0, n_marks = 0;
    for (size_t at = 0; at < text.size; at++)
        n_digits += gfp_is_digit(text.bytes[at]),
            n_marks += text.bytes[at] == '.' || text.bytes[at] == ',';
    if (n_digits == 0 && gfp_is_one_of(text, "true|false"))
        return (gfp_cell){GFP_KIND_FLAG, text.size == 4, text.size == 4, text};
    if (n_digits == 0 && is_accounting_zero(text))
        return (gfp_cell){GFP_KIND_NUMBER | GFP_DECORATED, 0, 0, text};
    cell.number = gfp_parse_number(text, '.');
    /* With a decimal comma, a point has three digits after it. */
    bool is_plain_fraction = n_marks == 1 && n_digits + 1 == text.size && !isnan(cell.number) &&
                             (text.size < 4 || gfp_is_digit(text.bytes[text.size - 4]));
    cell.other = !n_marks ? cell.number : is_plain_fraction ? NAN : gfp_parse_number(text, ',');
    if (!isnan(cell.number) || !isnan(cell.other))
        cell.kind = GFP_KIND_NUMBER;
    else if (n_digits && n_digits == text.size)
        cell.kind = GFP_KIND_CODE;
    else if (n_digits && !read_time(&cell) && !read_decorated(&cell) && !read_duration(&cell))
        read_footnoted(&cell);
    return cell;
}

/* Writers of 2020-01-02 or 3 days add a time of zero only if another row needs one. */
static gfp_span without_zero_time(gfp_span text) {
    if (text.bytes[text.size - 1] != '0' && text.bytes[text.size - 1] != '.') return text;
    gfp_span whole = text;
    while (text.size && gfp_is_digit(text.bytes[text.size - 1])) text.size--;
    if (text.size > 9 && text.bytes[text.size - 1] == '.' && text.bytes[text.size - 4] == ':' &&
        text.bytes[text.size - 7] == ':') {
        while (whole.bytes[whole.size - 1] == '0') whole.size--;
        whole.size -= whole.size == text.size;
    }
    bool is_date = whole.size == 19 && whole.bytes[4] == '-' && whole.bytes[7] == '-';
    if (gfp_ends_with(whole, " days 00:00:00") ||
        (is_date && (gfp_ends_with(whole, " 00:00:00") || gfp_ends_with(whole, "T00:00:00"))))
        whole.size -= 9;
    return whole;
}

gfp_span gfp_tidy_text(gfp_span text) {
    text = gfp_trim(text);
    if (text.size == 4 && gfp_is_one_of(text, "true")) return gfp_span_of("True");
    if (text.size == 5 && gfp_is_one_of(text, "false")) return gfp_span_of("False");
    return text.size > 14 ? without_zero_time(text) : text;
}

gfp_span gfp_cell_text(gfp_cell cell, gfp_digits *room) {
    int kind = gfp_kind_of(cell);
    if (cell.text.size || kind < GFP_KIND_FLAG) return cell.text;
    if (kind == GFP_KIND_FLAG) return gfp_span_of(cell.number ? "True" : "False");
    *room = kind == GFP_KIND_NUMBER     ? gfp_format_number(cell.number)
            : kind == GFP_KIND_DURATION ? gfp_format_duration(cell.number)
            : kind == GFP_KIND_TIME     ? gfp_format_time(cell.number, NAN)
                                        : gfp_format_time(cell.other, cell.other - cell.number);
    return gfp_span_of(room->text);
}

int gfp_truth_of(gfp_cell cell, bool lenient) {
    double number = gfp_number_of(cell, GFP_ANY_READING);
    if (gfp_scale_of(cell.kind) == GFP_TYPE_NUMBER && !(cell.kind & GFP_DECORATED))
        return number == 0 ? 0 : number == 1 || (lenient && number > 0) ? 1 : -1;
    return !lenient                                ? -1
           : gfp_is_one_of(cell.text, "t|yes|y|x") ? 1
           : gfp_is_one_of(cell.text, "f|no|n")    ? 0
                                                   : -1;
}
