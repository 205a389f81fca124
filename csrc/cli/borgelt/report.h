/* Takes what a search finds: filters it, counts it and writes it. */
#ifndef CLI_REPORT_H
#define CLI_REPORT_H

#include "cli/borgelt/information.h"
#include "cli/borgelt/spectrum.h"
#include "cli/borgelt/transactions.h"
#include "cli/output_file.h"

typedef struct {
    const borgelt_options *options;
    int64_t total, max_count;
    int64_t *border; /* the counts of -F */
    gfp_texts names;
    output_file output; /* its stream is NULL without an OUTFILE */
    char *line;
    spectrum counts;
    long long n_results;
} report;

report report_open(const borgelt_options *options, const transactions *rows);
/* Whether a result passes -m, -n, -S and -F. */
bool report_wants(const report *out, uint32_t size, int64_t count);
/* `head` is a position in `items`, or `size` for an itemset. */
void report_add(report *out, const uint32_t *items, uint32_t size, uint32_t head, figures of);
/* Whether an itemset's size and count are all that decide its fate and the end of its line. */
bool report_is_plain(const report *out);
/* Mines and writes at once, on all threads. The report must be plain. */
void report_plain_itemsets(report *out, const gfp_data *data, const gfp_itemset_options *search);
/* Completes the OUTFILE, and writes what -P and -Z ask for. */
void report_close(report *out);

#endif
