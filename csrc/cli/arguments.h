/* The arguments of every command but fpgrowth. */
#ifndef CLI_ARGUMENTS_H
#define CLI_ARGUMENTS_H

#include "gfp.h"

typedef enum { EXPLAIN = 1, RULES = 2, COUNT = 4, ITEMSETS = 8, EVALUATE = 16, SCORE = 32 } command;

#define ANY (EXPLAIN | RULES | COUNT | ITEMSETS | EVALUATE | SCORE)
/* The other commands take their coding from the saved rules. */
#define FITTING (EXPLAIN | RULES | COUNT | ITEMSETS)

typedef struct {
    command command;
    const char **paths; /* each a file, a folder or a pattern */
    size_t n_paths;
    const char *second_path; /* the itemsets to count, or the saved rules */
    const char *baseline_path, *output_path, *sheet, *weights;
    gfp_format format;
    bool saves;    /* instead of writing in that format */
    size_t memory; /* 0 if it is not given */
    gfp_read_options read;
    gfp_target target;
    gfp_rule_options rules;      /* its threshold, max_len and alpha serve every command */
    gfp_explain_options explain; /* what `rules` does not have */
    gfp_kind kind;
    bool levelwise;
    gfp_texts containing, antecedent, consequent, missing, where;
} arguments;

/* 0 if there is no command of that name. */
command find_command(const char *name);
/* Exits unless there is a command of that name. */
command command_named(const char *name);
/* argv[0] is the command's name. Exits on a mistake. What it fills in lasts as long as the process.
 */
void parse_arguments(arguments *args, command command, int argc, char **argv);
/* `text` as a share, where `percent` scales it exactly as writing it smaller would. NaN if it is no
 * number. */
double parse_share(const char *text, size_t size, bool percent);

#endif
