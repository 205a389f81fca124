/* A sum of doubles that is the same in any order, and however it is split into partial sums. After
 * Demmel and Nguyen: each number is cut into digits at fixed powers of two, and each power is
 * summed as an integer. Only the highest are kept, which is over 100 bits below the largest number.
 */
#ifndef GFP_EXACT_SUM_H
#define GFP_EXACT_SUM_H

#include <stdint.h>

/* A digit leaves room in 64 bits for 2^37 additions. */
#define GFP_DIGIT_BITS 26
#define GFP_KEPT_DIGITS 5

typedef struct {
    int64_t top;                     /* the place of the first digit */
    int64_t digits[GFP_KEPT_DIGITS]; /* highest first */
} gfp_exact_sum;

/* The number must be finite. */
void gfp_sum_add(gfp_exact_sum *sum, double number);
void gfp_sum_merge(gfp_exact_sum *sum, gfp_exact_sum other);
double gfp_sum_value(const gfp_exact_sum *sum);

#endif
