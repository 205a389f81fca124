/* What rules or segments come to, in words. The user's text in them is visible, but not escaped. */
#ifndef GFP_HEADLINE_H
#define GFP_HEADLINE_H

#include "write/output.h"

/* Such as: 3 rules cover 90.1% of "failure=yes" cases in 4.4% of rows */
void gfp_put_headline(gfp_output *out, const gfp_result *result);
/* The sentences below it: the rules that matter most, and what is left unexplained. */
void gfp_put_summary(gfp_output *out, const gfp_result *result);
/* Whether the rules of explain do little to tell the class from the other rows. */
bool gfp_are_weak(const gfp_result *rules);
/* Why the rules should not be relied on, or nothing. */
void gfp_put_verdict(gfp_output *out, const gfp_result *result);

#endif
