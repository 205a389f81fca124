/* The targets -ts, -tc, -tm and -tg. */
#ifndef CLI_BORGELT_SET_SEARCH_H
#define CLI_BORGELT_SET_SEARCH_H

#include "cli/borgelt/report.h"

void report_itemsets(report *out, const transactions *rows);

#endif
