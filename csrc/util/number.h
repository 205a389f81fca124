/* Numbers as text, whatever the locale of the host process. */
#ifndef GFP_NUMBER_H
#define GFP_NUMBER_H

#include "util/lists.h"

typedef struct {
    char text[48];
} gfp_digits;

/* NaN unless the text is a number with `decimal` as its mark, and the other of point and comma
 * between groups of three digits. Codes such as 007, and integers too long for a double, are not.
 */
double gfp_parse_number(gfp_span text, char decimal);
/* The shortest text that reads back as the number. */
gfp_digits gfp_format_number(double number);
/* The number with the fewest digits above `low` and not above `high`. */
double gfp_round_between(double low, double high);
/* 1,234,567 */
gfp_digits gfp_format_count(int64_t count);
/* Writes the digits with no NUL, and returns their end. */
char *gfp_put_digits(char *out, uint64_t number);

#endif
