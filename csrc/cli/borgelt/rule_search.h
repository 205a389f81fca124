/* The target -tr. */
#ifndef CLI_BORGELT_RULE_SEARCH_H
#define CLI_BORGELT_RULE_SEARCH_H

#include "cli/borgelt/report.h"

void report_rules(report *out, const transactions *rows);

#endif
