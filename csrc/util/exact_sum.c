#include "util/exact_sum.h"

#include <math.h>
#include <string.h>

#define MANTISSA_BITS 52
/* A double is its mantissa times 2 to the power of its exponent field less this. */
#define EXPONENT_BIAS 1075
#define DIGIT_MASK (((int64_t)1 << GFP_DIGIT_BITS) - 1)

static void raise_top(gfp_exact_sum *sum, int64_t top) {
    int64_t steps = top - sum->top;
    if (steps <= 0) return;
    for (int64_t k = GFP_KEPT_DIGITS; k-- > 0;)
        sum->digits[k] = k >= steps ? sum->digits[k - steps] : 0;
    sum->top = top;
}

void gfp_sum_add(gfp_exact_sum *sum, double number) {
    if (number == 0) return;
    int64_t bits;
    memcpy(&bits, &number, sizeof bits);
    int64_t exponent = bits >> MANTISSA_BITS & 0x7FF, lead = (int64_t)1 << MANTISSA_BITS,
            mantissa = (bits & (lead - 1)) | (exponent ? lead : 0), sign = bits < 0 ? -1 : 1;
    exponent += !exponent;
    int64_t place = exponent / GFP_DIGIT_BITS, unused = GFP_DIGIT_BITS - exponent % GFP_DIGIT_BITS;
    int64_t digits[] = {mantissa >> (unused + GFP_DIGIT_BITS), mantissa >> unused & DIGIT_MASK,
                        (mantissa & DIGIT_MASK) << (GFP_DIGIT_BITS - unused) & DIGIT_MASK};
    raise_top(sum, place + 2);
    for (int64_t k = 0, at = sum->top - place - 2; k < 3 && at + k < GFP_KEPT_DIGITS; k++)
        sum->digits[at + k] += sign * digits[k];
}

void gfp_sum_merge(gfp_exact_sum *sum, gfp_exact_sum other) {
    raise_top(sum, other.top);
    raise_top(&other, sum->top);
    for (int k = 0; k < GFP_KEPT_DIGITS; k++) sum->digits[k] += other.digits[k];
}

double gfp_sum_value(const gfp_exact_sum *sum) {
    gfp_exact_sum carried = *sum;
    double value = 0;
    /* With the carries made, equal sums have equal digits, and none cancels much of another. */
    for (int k = GFP_KEPT_DIGITS; k-- > 0;) {
        int64_t carry = k ? (carried.digits[k] + DIGIT_MASK / 2) >> GFP_DIGIT_BITS : 0;
        if (k) carried.digits[k - 1] += carry;
        value += ldexp((double)(carried.digits[k] - carry * (DIGIT_MASK + 1)),
                       (int)(sum->top - k) * GFP_DIGIT_BITS - EXPONENT_BIAS);
    }
    return value;
}
