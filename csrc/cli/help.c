#include <stdio.h>

#include "cli/commands.h"

static const char overview[] =
    "gfp finds the conditions that go with an outcome, says why a number changed, and\n"
    "counts itemsets, exactly.\n"
    "\n"
    "  gfp explain  FILE... --target NAME       a few rules for an outcome or a metric\n"
    "  gfp explain  FILE... --against BASELINE  what sets the rows apart, or changed\n"
    "  gfp evaluate SAVED FILE...               saved rules, counted on other rows\n"
    "  gfp score    SAVED FILE...               a score for each row\n"
    "  gfp rules    FILE... THRESHOLD           every rule, for a --target or any item\n"
    "  gfp itemsets FILE... THRESHOLD           the frequent itemsets\n"
    "  gfp count    FILE... --itemsets LIST     the count of each listed itemset\n"
    "  gfp fpgrowth [OPTIONS] INFILE [OUTFILE]  as Borgelt's 6.18; '-!' lists options\n"
    "  gfp COMMAND --help                       that command's options and examples\n"
    "  gfp --version\n"
    "\n"
    "A rule is antecedent -> consequent: some conditions, and what they predict. Its\n"
    "confidence is how often that is right, and its lift how many times the usual rate.\n"
    "The class is the rows with the outcome. SAVED is a file that -o NAME.gfp wrote.\n"
    "\n"
    "Examples\n"
    "  gfp explain machines.csv --target failure\n"
    "  gfp itemsets baskets.txt --min-count 20 --kind closed -o closed.csv\n"
    "\n"
    "The help of each command explains its own options\n"
    "  --against --alpha --antecedent --bins --by --consequent --containing --correction\n"
    "  --direction --format --holdout --ignore --kind --max-len --max-rules --memory\n"
    "  --method --min-class-support --min-confidence --min-count --min-len --min-lift\n"
    "  --min-support --optimal --output --positive --rows --seed --top --weights --where\n"
    "\n"
    "Input. FILE may be a folder, a pattern or -. What is not given is guessed.\n"
    "  --layout NAME          baskets, table, onehot or long\n"
    "  --sep C, --decimal C   the separator (or tab, space) and the decimal mark\n"
    "  --encoding NAME        utf-8, utf-16, utf-16be or windows-1252\n"
    "  --sheet NAME           a workbook's sheet (default: the first)\n"
    "  --skip N               lines above the header\n"
    "  --header, --no-header  without one, the columns are c1, c2, ...\n"
    "  --missing A,B          the cells that give no item\n"
    "  --type COLUMN=TYPE     category, number, time, duration, flag, list,\n"
    "                         day-first, month-first or year-first\n"
    "  --transaction A,B      long layout: the key columns, with --item A\n"
    "\n"
    "Running\n"
    "  -q, --quiet            only errors on standard error\n"
    "  --engine NAME          auto, fptree or bitmap\n"
    "  --threads N            default: the CPUs this process may use\n"
    "  --max-results N        fail beyond this many (default 20000000)\n"
    "\n"
    "Exit status: 0; 1 for bad data, a limit or I/O; 2 for usage; 130 after Ctrl-C.\n";

static const struct {
    command command;
    const char *opening, *examples;
} commands[] = {
    {EXPLAIN,
     "Usage: gfp explain FILE... --target NAME [--against BASELINE] [OPTION]...\n"
     "A few short rules for an outcome, or the segments where a metric is high or changed.\n",
     "  gfp explain machines.csv --target failure --holdout 30% -o report.html\n"
     "  gfp explain may.csv --against april.csv --target 'sum(orders)/sum(visits)'\n"},
    {RULES,
     "Usage: gfp rules FILE... [--target NAME] THRESHOLD [OPTION]...\n"
     "Every rule for the class, or with no target for any one item.\n"
     "THRESHOLD is --min-support, --min-class-support, --min-count or --top.\n",
     "  gfp rules machines.csv --target failure --min-class-support 10% --optimal\n"
     "  gfp rules baskets.txt --min-count 2 --top 20 --by lift\n"},
    {ITEMSETS,
     "Usage: gfp itemsets FILE... THRESHOLD [OPTION]...\n"
     "The frequent itemsets. THRESHOLD is --min-support, --min-count or --top.\n",
     "  gfp itemsets baskets.txt --min-count 20 --kind closed -o closed.csv\n"
     "  gfp itemsets 'days/*.txt.gz' --min-support 0.5% --memory 512M\n"},
    {COUNT,
     "Usage: gfp count FILE... --itemsets LIST [OPTION]...\n"
     "The number of rows that hold each itemset, in the order given.\n",
     "  gfp count baskets.txt --itemsets wanted.txt --format jsonl\n"
     "  echo 'line=C,torque>62' | gfp count machines.csv --itemsets -\n"},
    {EVALUATE,
     "Usage: gfp evaluate SAVED FILE... [OPTION]...\n"
     "The rules or segments that -o NAME.gfp saved, counted on other rows.\n",
     "  gfp evaluate rules.gfp today.csv\n"
     "  gfp evaluate rules.gfp days --where region=eu -o report.html\n"},
    {SCORE,
     "Usage: gfp score SAVED FILE... [OPTION]...\n"
     "A score for each row, and the numbers of the saved rules that it matches.\n",
     "  gfp score rules.gfp today.csv -o scores.csv\n"
     "  gunzip -c today.csv.gz | gfp score rules.gfp - --format jsonl\n"},
};

/* The common ones come first. */
static const struct {
    int commands;
    const char *name, *meaning;
} options[] = {
    {EXPLAIN, "--target NAME", "a column, an item, a condition such as 'latency>p99',"},
    {EXPLAIN, "", "or a metric such as 'mean(latency)' or 'rate(status=500)'"},
    {RULES, "--target NAME", "a column, an item, or a condition such as 'latency>500'"},
    {EVALUATE, "--target NAME", "the outcome (default: that of the saved rules)"},
    {EXPLAIN, "--against BASELINE", "how the target changed; with none, what marks the rows"},
    {EVALUATE, "--against BASELINE", "the earlier rows, for the segments of a change"},
    {COUNT, "--itemsets LIST", "a file with one itemset on each line, or -"},
    {RULES | ITEMSETS, "--min-support F", "a share of all rows, written 0.01 or 1%"},
    {RULES, "--min-class-support F", "a share of the rows of the class"},
    {RULES | ITEMSETS, "--min-count N", "a number of rows"},
    {RULES | ITEMSETS, "--top N", "the best N, with or without another threshold"},
    {RULES, "--by NAME", "the measure for --top (p_value; with no target, lift)"},
    {ITEMSETS, "--kind NAME", "all, closed, maximal or generators"},
    {EXPLAIN | RULES | EVALUATE, "--positive VALUE",
     "the class (default: true or 1, or the rarer of two)"},
    {FITTING, "--ignore A,B", "columns or items to leave out, or patterns: 'error.*'"},
    {ANY, "--where CONDITION", "only the rows that meet it; may be given several times"},
    {EXPLAIN, "--holdout F", "the share of rows to keep for a check, such as 30%"},
    {ANY, "-o, --output FILE", "its ending chooses the format"},
    {EXPLAIN | RULES | EVALUATE, "--format NAME", "text, csv, jsonl, sql, html or gfp (saved)"},
    {ITEMSETS | COUNT, "--format NAME", "text, csv, jsonl or gfp (saved)"},
    {SCORE, "--format NAME", "text, csv or jsonl"},
    {EXPLAIN, "--direction NAME", "higher, lower or both (higher; for a change, both)"},
    {EXPLAIN, "--max-rules N", "the most rules (default 10)"},
    {EXPLAIN, "--max-len N", "the most conditions in a rule (default 4)"},
    {RULES, "--max-len N, --min-len N", "the most and the fewest items in an antecedent"},
    {ITEMSETS, "--max-len N, --min-len N", "the most and the fewest items in an itemset"},
    {EXPLAIN, "--min-count N", "the fewest rows that bear a rule out"},
    {RULES, "--min-confidence F", "the least confidence (0; with no target, 80%)"},
    {EXPLAIN | RULES, "--min-lift X", "the least lift"},
    {RULES, "--antecedent A,B", "with no target: items that the left side holds"},
    {RULES, "--consequent A", "with no target: the right side"},
    {ITEMSETS, "--containing A,B", "only those with these items"},
    {RULES, "--optimal", "only rules that beat all their shorter parts"},
    {EXPLAIN, "--alpha F", "the chance of any rule in pure noise (default 0.05)"},
    {RULES, "--alpha F", "only rules that are significant at this level"},
    {RULES, "--correction NAME", "bonferroni, or permutation with --seed N"},
    {EXPLAIN, "--seed N", "chooses the rows that are held out"},
    {EXPLAIN, "--rows NAME", "for a change: events, or totals that pair up (guessed)"},
    {ITEMSETS, "--method NAME", "growth or levelwise; the result is the same"},
    {FITTING | EVALUATE, "--weights COLUMN", "how many rows each row stands for"},
    {FITTING, "--bins SPEC", "N, COLUMN=N or COLUMN=EDGE,EDGE; 0 for no bins"},
    {ANY, "--memory SIZE", "stream the rows within SIZE, such as 256M"},
};

void print_help(command wanted) {
    for (size_t k = 0; k < sizeof commands / sizeof *commands; k++) {
        if (commands[k].command != wanted) continue;
        printf("%s\n", commands[k].opening);
        for (size_t at = 0; at < sizeof options / sizeof *options; at++)
            if (options[at].commands & wanted)
                printf("  %-24s %s\n", options[at].name, options[at].meaning);
        printf("\nExamples\n%s\nFor the options of reading and running, see gfp --help.\n",
               commands[k].examples);
        return;
    }
    fputs(overview, stdout);
}
