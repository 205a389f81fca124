#include "util/number.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "util/text.h"

#define MAX_DIGITS 60
#define EXACT_INTEGERS ((uint64_t)1 << 53)

static const double powers[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

/* strtod reads digits and an exponent alike in every locale, as there is no decimal mark. */
static double scale(const char *digits, size_t n_digits, long exponent) {
    if (n_digits <= 15 && labs(exponent) <= 22) {
        double whole = 0;
        for (size_t k = 0; k < n_digits; k++) whole = whole * 10 + (digits[k] - '0');
        return exponent < 0 ? whole / powers[-exponent] : whole * powers[exponent];
    }
    char text[MAX_DIGITS + 32];
    char *at = (char *)memcpy(text, digits, n_digits) + n_digits;
    *at++ = 'e';
    *at++ = exponent < 0 ? '-' : '+';
    *gfp_put_digits(at, (uint64_t)labs(exponent)) = '\0';
    return strtod(text, NULL);
}

typedef struct {
    const char *at, *end;
    char digits[MAX_DIGITS + 1];
    size_t n_digits;
} cursor;

static size_t take_digits(cursor *text) {
    size_t before = text->n_digits;
    while (text->at < text->end && gfp_is_digit(*text->at) && text->n_digits < MAX_DIGITS)
        text->digits[text->n_digits++] = *text->at++;
    return text->n_digits - before;
}

static bool take(cursor *text, char c) {
    return text->at < text->end && *text->at == c && text->at++;
}

static bool take_minus(cursor *text) {
    return !take(text, '+') && take(text, '-');
}

/* Up to 15 digits with at most a decimal mark among them, as nearly all numbers are. Else NaN. */
static double parse_short(gfp_span text, char decimal) {
    if (text.size == 0 || text.size > 15 || !gfp_is_digit(text.bytes[0])) return NAN;
    if (text.bytes[0] == '0' && text.size > 1 && text.bytes[1] != decimal) return NAN;
    int64_t whole = 0;
    size_t mark = 0;
    for (size_t at = 0; at < text.size; at++) {
        if (gfp_is_digit(text.bytes[at]))
            whole = 10 * whole + (text.bytes[at] - '0');
        else if (text.bytes[at] == decimal && !mark)
            mark = at;
        else
            return NAN;
    }
    return mark ? (double)whole / powers[text.size - 1 - mark] : (double)whole;
}

double gfp_parse_number(gfp_span span, char decimal) {
    double plain = parse_short(span, decimal);
    if (!isnan(plain)) return plain;
    cursor text = {span.bytes, span.bytes + span.size, {0}, 0};
    double sign = take_minus(&text) ? -1 : 1;
    size_t n_whole = take_digits(&text);
    if (n_whole == 0 && text.at < text.end && (*text.at | 32) == 'i')
        return gfp_is_one_of((gfp_span){text.at, (size_t)(text.end - text.at)}, "inf|infinity")
                   ? sign * INFINITY
                   : NAN;
    if (n_whole > 1 && text.digits[0] == '0') return NAN;
    /* In India, all the groups but the last have two digits. */
    size_t group = 3;
    while (n_whole >= 1 && n_whole <= 3 && text.digits[0] != '0' &&
           take(&text, decimal == '.' ? ',' : '.')) {
        bool follows_three = group == 3 && text.n_digits > n_whole;
        group = take_digits(&text);
        if (group != 3 && (group != 2 || decimal != '.' || n_whole == 3 || follows_three))
            return NAN;
    }
    if (group != 3) return NAN;
    bool is_integer = text.at == text.end;
    long exponent = take(&text, decimal) ? -(long)take_digits(&text) : 0;
    if (text.n_digits == 0) return NAN;
    if (take(&text, 'e') || take(&text, 'E')) {
        long direction = take_minus(&text) ? -1 : 1, power = 0;
        const char *first = text.at;
        while (text.at < text.end && gfp_is_digit(*text.at) && text.at - first < 3)
            power = 10 * power + (*text.at++ - '0');
        if (text.at == first) return NAN;
        exponent += direction * power;
    }
    if (text.at != text.end) return NAN;
    if (is_integer && text.n_digits > 15 && strtoull(text.digits, NULL, 10) > EXACT_INTEGERS)
        return NAN;
    double size = scale(text.digits, text.n_digits, exponent);
    return isinf(size) ? NAN : sign * size + 0.0;
}

/* The size of the number to `n` significant digits: digits[0].digits[1]... times ten to the result.
 */
static int significant_digits(double number, int n, char *digits) {
    char text[48];
    snprintf(text, sizeof text, "%.*e", n - 1, fabs(number));
    const char *at = text;
    for (; *at != 'e'; at++)
        if (gfp_is_digit(*at)) *digits++ = *at;
    return atoi(at + 1);
}

char *gfp_put_digits(char *out, uint64_t number) {
    char *end = out + 1;
    for (uint64_t rest = number; rest >= 10; rest /= 10) end++;
    for (char *at = end; at > out; number /= 10) *--at = (char)('0' + number % 10);
    return end;
}

gfp_digits gfp_format_number(double number) {
    gfp_digits out = {{0}};
    if (!isfinite(number))
        return isnan(number) ? (gfp_digits){"nan"}
               : number > 0  ? (gfp_digits){"inf"}
                             : (gfp_digits){"-inf"};
    if (fabs(number) <= (double)EXACT_INTEGERS && number == floor(number)) {
        out.text[0] = '-';
        gfp_put_digits(out.text + (number < 0), (uint64_t)fabs(number));
        return out;
    }
    char digits[20], *at = out.text;
    int n = 15, power = significant_digits(number, n, digits);
    while (n < 17 && scale(digits, (size_t)n, power - n + 1) != fabs(number))
        power = significant_digits(number, ++n, digits);
    while (n > 1 && digits[n - 1] == '0') n--;
    if (number < 0) *at++ = '-';
    bool plain = power >= -5 && power < 16 && power < n - 1;
    if (plain && power < 0) {
        *at++ = '0', *at++ = '.';
        for (int k = -1; k > power; k--) *at++ = '0';
    }
    for (int k = 0; k < n; k++) {
        *at++ = digits[k];
        if (k + 1 < n && k == (plain ? power : 0)) *at++ = '.';
    }
    if (!plain) snprintf(at, 8, "e%+03d", power % 1000);
    return out;
}

double gfp_round_between(double low, double high) {
    if (low < 0 && high >= 0) return 0;
    for (int n = 1; n <= 15 && isfinite(high); n++) {
        char digits[24];
        long exponent = significant_digits(high, n, digits) - n + 1;
        digits[n] = '\0';
        long long whole = atoll(digits);
        double rounded = copysign(scale(digits, (size_t)n, exponent), high);
        if (rounded > high)
            rounded = copysign(
                scale(digits,
                      (size_t)snprintf(digits, sizeof digits, "%lld", whole + (high < 0 ? 1 : -1)),
                      exponent),
                high);
        if (rounded > low && rounded <= high) return rounded;
    }
    return high;
}

gfp_digits gfp_format_count(int64_t count) {
    gfp_digits out = {{0}};
    char plain[24], *at = out.text;
    if (count < 0) *at++ = '-';
    size_t n =
        (size_t)(gfp_put_digits(plain, count < 0 ? -(uint64_t)count : (uint64_t)count) - plain);
    for (size_t k = 0; k < n; k++) {
        if (k && (n - k) % 3 == 0) *at++ = ',';
        *at++ = plain[k];
    }
    return out;
}
