#include "cli/borgelt/information.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define DEFAULT_DIGITS 6
#define MAX_DIGITS 32
#define FIGURE_BYTES 48

/* Takes the number of significant digits that may follow the percent sign. */
static int take_digits(const char **at) {
    int digits = 0;
    const char *start = *at;
    for (; **at >= '0' && **at <= '9'; ++*at)
        digits = digits > MAX_DIGITS ? digits : 10 * digits + (**at - '0');
    return *at == start ? DEFAULT_DIGITS : digits < MAX_DIGITS ? digits : MAX_DIGITS;
}

const char *check_information(const char *format, bool for_rules) {
    for (const char *at = format; (at = strchr(at, '%')) != NULL; at++) {
        const char *directive = at++;
        take_digits(&at);
        if (!*at || !strchr(for_rules ? "%asSiQeEbxXhyYcClL" : "%asSiQeE", *at)) return directive;
    }
    return NULL;
}

size_t information_size(const char *format) {
    return (strlen(format) + 1) * FIGURE_BYTES;
}

static double ratio(int64_t part, int64_t whole) {
    return whole ? (double)part / (double)whole : 0;
}

static double share_for(char letter, const figures *of) {
    switch (letter) {
    case 'e':
        return of->evaluation;
    case 's':
        return ratio(of->whole, of->total);
    case 'x':
        return ratio(of->body, of->total);
    case 'y':
        return ratio(of->head, of->total);
    case 'c':
        return ratio(of->whole, of->body);
    default:
        return of->head && of->body
                   ? (double)of->whole * (double)of->total / ((double)of->body * (double)of->head)
                   : 0;
    }
}

/* Drops the zeros that end a fraction, and keeps any exponent. */
static char *trim_zeros(char *number) {
    char *exponent = number + strcspn(number, "e"), *end = exponent;
    if (strchr(number, '.')) {
        while (end[-1] == '0') end--;
        end -= end[-1] == '.';
    }
    size_t size = strlen(exponent);
    return (char *)memmove(end, exponent, size) + size;
}

/* Unlike %g, this has an exponent from below 0.001 on, and chooses its form before rounding. */
static char *put_number(char *out, double value, int digits) {
    if (value == 0 || !isfinite(value))
        return out + snprintf(out, FIGURE_BYTES, "%s",
                              value == 0     ? "0"
                              : isnan(value) ? "nan"
                              : value < 0    ? "-inf"
                                             : "inf");
    int exponent = (int)floor(log10(fabs(value))), decimals = digits - 1 - exponent;
    if (exponent < -3 || (exponent > 0 && decimals < 0))
        snprintf(out, FIGURE_BYTES, "%.*e", digits ? digits - 1 : 0, value);
    else
        snprintf(out, FIGURE_BYTES, "%.*f", decimals > 0 ? decimals : 0, value);
    return trim_zeros(out);
}

/* Several times as fast as snprintf, which would take longer than finding an itemset does. */
static char *put_count(char *out, uint64_t count) {
    char digits[20], *end = digits + sizeof digits, *first = end;
    do *--first = (char)('0' + count % 10);
    while (count /= 10);
    while (first < end) *out++ = *first++;
    return out;
}

char *put_information(char *out, const char *format, const figures *of) {
    static const char count_letters[] = "abhQi";
    const int64_t counts[] = {of->whole, of->body, of->head, of->total, of->size};
    for (const char *at = format; *at; at++) {
        int digits = *at == '%' ? (at++, take_digits(&at)) : -1;
        const char *count = strchr(count_letters, *at);
        if (digits < 0 || *at == '%')
            *out++ = *at;
        else if (count)
            out = put_count(out, (uint64_t)counts[count - count_letters]);
        else
            out = put_number(out, share_for(*at | 32, of) * (*at & 32 ? 1 : 100), digits);
    }
    return out;
}
