/* One rule or segment in words, as the views for people share it. */
#ifndef GFP_PHRASES_H
#define GFP_PHRASES_H

#include "write/output.h"
#include "write/shown.h"

typedef void (*gfp_text_putter)(gfp_output *out, gfp_span text);

void gfp_put_items(gfp_output *out, const gfp_result *result, size_t set, const char *between,
                   gfp_text_putter put);
gfp_span gfp_consequent_of(const gfp_result *result, size_t rule);
/* Writes the pattern with each {name} as that figure of the row. A {name noun} adds the noun, in
 * the plural unless the figure is 1. */
void gfp_put_phrase(gfp_output *out, const gfp_result *result, size_t row, const char *pattern);
/* The figures of a segment or a class rule, and any on held-out rows, on one line. */
void gfp_put_findings(gfp_output *out, const gfp_result *result, size_t row);

#endif
