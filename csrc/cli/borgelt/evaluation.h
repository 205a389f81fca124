/* The measures of -e, and the limit that -d sets on them. */
#ifndef CLI_BORGELT_EVALUATION_H
#define CLI_BORGELT_EVALUATION_H

#include "cli/borgelt/contingency.h"

#define MEASURE_LETTERS "xbocdlaqverkjznpytigfhms"

typedef struct {
    char letter; /* x for none; b measures an itemset, and the others a rule */
    double limit;
    bool needs_lift; /* -i */
} evaluation;

double evaluate_rule(const evaluation *measure, contingency rule);
/* The value that shows no dependence: 1 for a p-value, and otherwise 0. */
double neutral_value(const evaluation *measure);
bool meets_limit(const evaluation *measure, double value);

#endif
