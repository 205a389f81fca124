/* The -v format: the figures printed after an itemset or a rule. */
#ifndef CLI_BORGELT_INFORMATION_H
#define CLI_BORGELT_INFORMATION_H

#include "gfp.h"

typedef struct {
    int64_t whole, body, head, total, size;
    double evaluation; /* by the measure of -e */
} figures;

/* The first directive that is not offered, or NULL. */
const char *check_information(const char *format, bool for_rules);
/* The most bytes that put_information writes. */
size_t information_size(const char *format);
/* The format must have passed the check. Returns the end of the text. */
char *put_information(char *out, const char *format, const figures *of);

#endif
