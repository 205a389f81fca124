/* The command line of Borgelt's fpgrowth 6.x. */
#ifndef CLI_BORGELT_OPTIONS_H
#define CLI_BORGELT_OPTIONS_H

#include "cli/borgelt/evaluation.h"
#include "gfp.h"

/* A number as it was written, and read as a percentage. As a support, a negative one is a count. */
typedef struct {
    double number, share;
} amount;

typedef struct {
    char target; /* s, c, m, g or r */
    amount support, max_support;
    amount *border; /* -F: a support per size from min_size on; the caller frees it */
    size_t n_border;
    double confidence;
    uint32_t min_size, max_size;
    bool whole_support; /* -o */

    evaluation measure;
    char aggregation; /* -a */
    long item_order;  /* -q */
    bool prunes;      /* -p */

    gfp_syntax syntax;
    bool quotes_names, prints_sizes; /* -g and -Z */
    const char *header, *item_separator, *implication, *information;
    const char *input_path, *output_path, *appearances_path, *spectrum_path;
} borgelt_options;

/* Exits on a mistake. Escapes in `argv` are undone in place. */
borgelt_options parse_borgelt_options(int argc, char **argv);

#endif
