/* Values as literals of standard SQL. */
#ifndef GFP_SQL_LITERALS_H
#define GFP_SQL_LITERALS_H

#include "write/output.h"

/* A literal that any database reads as that number. */
void gfp_put_sql_number(gfp_output *out, double number, bool is_floating);
void gfp_put_sql_literal(gfp_output *out, gfp_cell cell);

/* A rule takes a 32-bit float for its shortest decimal, 0.3. A database takes it for its exact
 * value, 0.300000011..., or else rounds the literal to 32 bits. */

/* Whether all of these agree on the number. */
bool gfp_is_plain_float32(double number);
/* A bound that the floats whose decimals are at least `number`, or above it, reach in each of these
 * views, and that no other float reaches. */
double gfp_float32_bound(double number, bool is_above);

#endif
