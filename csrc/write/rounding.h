/* Numbers as a person reads them. Each is a dash if it is not finite. */
#ifndef GFP_ROUNDING_H
#define GFP_ROUNDING_H

#include "util/number.h"

/* With commas between thousands; or as 1.23e-9 where that would take too many digits. */
gfp_digits gfp_fixed_point(double value, int decimals, const char *unit);
/* The decimals that show this many significant digits. */
int gfp_decimals_for(double value, int n_digits);
/* The one rounding of a percentage, for every view. It has one decimal, and more where two
 * significant digits need them or where it would read as 100. So only none is 0.0%, and only all is
 * 100.0%. */
gfp_digits gfp_percent(double share);
/* The same with at least these decimals, to tell close shares apart. */
gfp_digits gfp_fine_percent(double share, int decimals);

#endif
