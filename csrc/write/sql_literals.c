#include "write/sql_literals.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "table/cell.h"
#include "util/calendar.h"

/* Some databases read a longer decimal exactly, and then round it twice. */
#define MAX_DECIMAL_SIZE 15
#define MAX_FLOAT32_DIGITS 9

void gfp_put_sql_number(gfp_output *out, double number, bool is_floating) {
    if (isinf(number))
        return GFP_PUT_ALL(out, "CAST('", number < 0 ? "-" : "", "Infinity' AS DOUBLE PRECISION)");
    gfp_digits digits = gfp_format_number(number);
    is_floating |= strlen(digits.text) > MAX_DECIMAL_SIZE && strchr(digits.text, '.');
    GFP_PUT_ALL(out, digits.text, is_floating && !strchr(digits.text, 'e') ? "E0" : "");
}

/* With no exponent, which an interval cannot have. */
static void put_seconds(gfp_output *out, double microseconds) {
    double size = round(fabs(microseconds));
    double fraction = fmod(size, GFP_SECOND);
    gfp_put_string(out, microseconds < 0 ? "-" : "");
    gfp_put_string(out, gfp_format_number(round((size - fraction) / GFP_SECOND)).text);
    if (!(fraction > 0)) return;
    char digits[16];
    snprintf(digits, sizeof digits, ".%06d", (int)fraction);
    gfp_put_string(out, digits);
}

void gfp_put_sql_literal(gfp_output *out, gfp_cell cell) {
    gfp_digits room;
    switch (gfp_kind_of(cell)) {
    case GFP_KIND_FLAG:
        return gfp_put_string(out, cell.number ? "TRUE" : "FALSE");
    case GFP_KIND_NUMBER:
        return gfp_put_sql_number(out, cell.number, false);
    case GFP_KIND_DURATION:
        gfp_put_string(out, "INTERVAL '");
        put_seconds(out, cell.number);
        return gfp_put_string(out, "' SECOND");
    case GFP_KIND_TIME:
        room = gfp_format_time(cell.number, NAN);
        return GFP_PUT_ALL(out, "CAST('", room.text, strchr(room.text, ' ') ? "" : " 00:00:00",
                           "' AS TIMESTAMP)");
    case GFP_KIND_ZONED:
        return GFP_PUT_ALL(out, "CAST('", gfp_cell_text(cell, &room).bytes,
                           "' AS TIMESTAMP WITH TIME ZONE)");
    default:
        return gfp_put_quoted(out, cell.text, '\'');
    }
}

/* ---- 32-bit floats -------------------------------------------------------------------------- */

/* Both calls use the locale's decimal mark, so it does not matter which that is. */
static double rounded_to_digits(double number, int n_digits) {
    char text[48];
    snprintf(text, sizeof text, "%.*e", n_digits - 1, number);
    return strtod(text, NULL);
}

static double shortest_decimal(float value) {
    /* What rounds to a power of two lies mostly on one side of it. */
    double middle =
        (2.0 * value + nextafterf(value, -FLT_MAX) + (double)nextafterf(value, FLT_MAX)) / 4;
    for (int n_digits = 1; n_digits < MAX_FLOAT32_DIGITS; n_digits++) {
        double decimal = rounded_to_digits(value, n_digits);
        if ((float)decimal == value) return decimal;
        decimal = rounded_to_digits(middle, n_digits);
        if ((float)decimal == value) return decimal;
    }
    return rounded_to_digits(value, MAX_FLOAT32_DIGITS);
}

bool gfp_is_plain_float32(double number) {
    return isinf(number) || ((float)number == number && shortest_decimal((float)number) == number);
}

double gfp_float32_bound(double number, bool is_above) {
    float first = (float)fmax(fmin(number, FLT_MAX), -FLT_MAX);
    double decimal = shortest_decimal(first);
    if (is_above ? decimal <= number : decimal < number) {
        /* Only infinity is left, and this number rounds to it. */
        if (first == FLT_MAX) return 1e39;
        first = nextafterf(first, INFINITY);
        decimal = shortest_decimal(first);
    }
    if (decimal <= first) return decimal;
    /* Some digits of the exact value, cut off so that they still round to it. */
    double gap = first == -FLT_MAX ? 0 : (double)first - nextafterf(first, -INFINITY);
    return gap ? gfp_round_between(first - gap / 4, first) : first;
}
