/* The value that -e, -a and -q give an itemset, from the rules that can be made of it. */
#ifndef CLI_BORGELT_SET_RATING_H
#define CLI_BORGELT_SET_RATING_H

#include "cli/borgelt/report.h"

/* Reports each of the sets with its value. */
void report_rated_sets(report *out, const transactions *rows, const gfp_result *sets);

#endif
