/* The INFILE, as the -R file restricts it. */
#ifndef CLI_BORGELT_TRANSACTIONS_H
#define CLI_BORGELT_TRANSACTIONS_H

#include "cli/borgelt/options.h"

typedef struct {
    gfp_result *records;
    gfp_data *data; /* without the items that have no place */
    int64_t total;
    size_t n_items; /* the size of the next three */
    int64_t *counts;
    unsigned char *places;
    uint32_t *positions; /* the order in which the items were first read */
} transactions;

/* Exits on failure. */
transactions transactions_read(const borgelt_options *options);
void transactions_free(transactions *rows);
/* The least count that reaches a support, and at least 1. */
int64_t least_count(const transactions *rows, amount support);
/* Per item, a key that is greatest for the item that -q makes a head. The caller frees it. */
double *item_order_keys(const transactions *rows, long item_order);

#endif
