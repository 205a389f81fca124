/* Applying finished rules to rows: evaluate and score. */
#ifndef CLI_APPLYING_H
#define CLI_APPLYING_H

#include "cli/input_rows.h"
#include "cli/output_file.h"

/* Opens the saved rules, and sets the options to read new rows as theirs were read. */
gfp_result *load_rules(arguments *args, input_file *saved);
/* The result borrows from `rules`. `before` is NULL unless there is a baseline. */
gfp_result *evaluate_rules(const arguments *args, gfp_result *rules, rows *all, rows *before);
/* Returns the number of rows. */
size_t write_scores(const arguments *args, const gfp_result *rules, rows *all, output_file *output);

#endif
