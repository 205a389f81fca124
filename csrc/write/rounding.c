#include "write/rounding.h"

#include <math.h>
#include <stdio.h>

/* A double has 15 digits that are always right. */
#define MAX_SCALED 1e15
#define MAX_DECIMALS 9
#define LONGEST_UNIT 8

static gfp_digits scientific(double value, int decimals, const char *unit) {
    int power = (int)floor(log10(fabs(value)));
    /* In two steps, as the smallest powers of ten are no doubles. */
    double mantissa = value / pow(10, power / 2) / pow(10, power - power / 2);
    int shown = (int)fmin(fmax(decimals + power, 2), 6);
    if (fabs(mantissa) >= 10 - 0.5 * pow(10, -shown)) {
        mantissa /= 10;
        power++;
    }
    while (shown > 2 && llround(mantissa * pow(10, shown)) % 10 == 0) shown--;
    gfp_digits out;
    snprintf(out.text, sizeof out.text, "%.12se%d%.8s", gfp_fixed_point(mantissa, shown, "").text,
             power, unit);
    return out;
}

gfp_digits gfp_fixed_point(double value, int decimals, const char *unit) {
    gfp_digits out = {"-"};
    if (!isfinite(value)) return out;
    if (fabs(value) >= MAX_SCALED || (value != 0 && decimals > MAX_DECIMALS && fabs(value) < 1e-4))
        return scientific(value, decimals, unit);
    decimals = value == 0 && decimals > MAX_DECIMALS ? 0 : GFP_MIN(decimals, MAX_DECIMALS);
    while (fabs(value) * pow(10, decimals) >= MAX_SCALED) decimals--;
    int64_t scale = llround(pow(10, decimals)), scaled = llround(fabs(value) * (double)scale);
    char *at = out.text + (value < 0 && scaled);
    at += strlen(strcpy(at, gfp_format_count(scaled / scale).text));
    if (decimals) {
        /* The leading 1 keeps the zeros after the point, which then takes its place. */
        char *point = at;
        at = gfp_put_digits(point, (uint64_t)(scale + scaled % scale));
        *point = '.';
    }
    size_t unit_size = GFP_MIN(strlen(unit), LONGEST_UNIT);
    ((char *)memcpy(at, unit, unit_size))[unit_size] = '\0';
    return out;
}

int gfp_decimals_for(double value, int n_digits) {
    if (value == 0 || !(fabs(value) < MAX_SCALED)) return 0;
    /* The margin keeps 0.99999 from getting the decimals of 0.9. */
    double rounded = fabs(value) * (1 + 0.5 * pow(10, -n_digits));
    return GFP_MAX(0, n_digits - 1 - (int)floor(log10(rounded)));
}

gfp_digits gfp_fine_percent(double share, int decimals) {
    double percent = 100 * share;
    decimals = GFP_MAX(decimals, gfp_decimals_for(percent, 2));
    while (percent < 100 && 100 - percent <= 0.5 * pow(10, -decimals) && decimals < MAX_DECIMALS)
        decimals++;
    return gfp_fixed_point(percent, decimals, "%");
}

gfp_digits gfp_percent(double share) {
    return gfp_fine_percent(share, 1);
}
