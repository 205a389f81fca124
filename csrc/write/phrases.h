/* Figures and rules in words, as the views for people share them. */
#ifndef GFP_PHRASES_H
#define GFP_PHRASES_H

#include "util/number.h"
#include "write/output.h"

typedef void (*gfp_text_putter)(gfp_output *out, gfp_span text);

void gfp_put_items(gfp_output *out, const gfp_result *result, size_t set, const char *between,
                   gfp_text_putter put);
gfp_span gfp_consequent_of(const gfp_result *result, size_t rule);
/* A dash for what is no number. There must be a decimal. */
gfp_digits gfp_fixed_point(double value, int decimals, const char *unit);
gfp_digits gfp_percent(double share, int decimals);
/* Such as: 3 rules cover 90% of "failure=yes" cases in 4% of rows */
void gfp_put_headline(gfp_output *out, const gfp_result *rules, gfp_text_putter put);

#endif
