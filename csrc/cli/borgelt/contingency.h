/* Statistics of the two-by-two table of a rule's body and head. */
#ifndef CLI_BORGELT_CONTINGENCY_H
#define CLI_BORGELT_CONTINGENCY_H

#include <stdbool.h>

/* The rows that hold both, the body, and the head, and all rows. */
typedef struct {
    double whole, body, head, total;
} contingency;

/* Chi-squared divided by the number of rows, from 0 to 1. */
double chi_squared_share(contingency of, bool has_yates_correction);
/* In bits. */
double mutual_information(contingency of);
/* The p-value of a chi-squared statistic with one degree of freedom. */
double chi_squared_tail(double statistic);

typedef enum { BY_PROBABILITY, BY_CHI_SQUARED, BY_INFORMATION, BY_COUNT } table_order;

/* Fisher's test: the chance of a table with these margins that is at least as extreme. */
double exact_test(contingency of, table_order order);

#endif
