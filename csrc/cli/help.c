#include <stdio.h>

#include "cli/commands.h"

static const char usage[] =
    "gfp finds the conditions that go with a rare outcome, and counts itemsets, exactly.\n"
    "\n"
    "Usage\n"
    "  gfp explain  FILE --target NAME [--positive VALUE] [--max-rules N]\n"
    "  gfp rules    FILE --target NAME [--positive VALUE]... THRESHOLD\n"
    "  gfp count    FILE --itemsets FILE\n"
    "  gfp itemsets FILE THRESHOLD [--kind all|closed|maximal]\n"
    "  gfp fpgrowth [Borgelt's options] INFILE [OUTFILE]\n"
    "  gfp --help | --version\n"
    "\n"
    "Examples\n"
    "  gfp explain machines.csv --target failure\n"
    "  gfp rules machines.csv --target failure --min-class-support 10% --optimal\n"
    "  gfp itemsets baskets.txt --min-count 20 --kind closed -o closed.csv\n"
    "  gfp count baskets.txt --itemsets wanted.txt --format jsonl\n"
    "  gfp fpgrowth -tr -s5 -c50 baskets.txt rules.txt\n"
    "\n";

static const char options[] =
    "THRESHOLD is one of these. F is a share, written 0.01 or 1%.\n"
    "  --min-support F        of all rows\n"
    "  --min-class-support F  of the rows of the class\n"
    "  --min-count N          a number of rows\n"
    "\n"
    "Mining\n"
    "  --positive VALUE       the class (default: true or 1, or the rarer of two)\n"
    "  --max-len N            the most items in an antecedent or itemset\n"
    "  --min-confidence F     rules: the least share of matching rows in the class\n"
    "  --optimal              rules: only those that beat all their shorter parts\n"
    "  --alpha F              only significant rules (explain: 0.05)\n"
    "  --correction NAME      rules: bonferroni, or permutation with --seed N\n"
    "  --containing A,B       itemsets: only those with these items\n"
    "  --method NAME          itemsets: growth or levelwise\n"
    "\n"
    "Input. FILE may be -. All of this is guessed unless it is given.\n"
    "  --layout NAME          baskets, table, onehot or long\n"
    "  --sep C, --decimal C   the separator (or tab, space) and the decimal mark\n"
    "  --encoding NAME        utf-8, utf-16, utf-16be or windows-1252\n"
    "  --sheet NAME           a workbook's sheet (default: the first)\n"
    "  --header, --no-header  without one, the columns are c1, c2, ...\n"
    "  --missing A,B          the cells that give no item\n"
    "  --type COLUMN=TYPE     category, number, time, flag, list, day-first or month-first\n"
    "  --bins SPEC            N, COLUMN=N or COLUMN=EDGE,EDGE; 0 for no bins\n"
    "  --ignore A,B           columns or items to leave out\n"
    "  --transaction A,B      long layout: the key columns, with --item A\n"
    "  --memory SIZE          rules, count: stream the file within SIZE, such as 256M\n"
    "\n"
    "Output and running\n"
    "  --format NAME          text, csv or jsonl\n"
    "  -o, --output FILE      replaced only once the result is complete\n"
    "  -q, --quiet            only errors on standard error\n"
    "  --engine NAME          auto, fptree or bitmap\n"
    "  --threads N            default: the CPUs this process may use\n"
    "  --max-results N        fail beyond this many (default 20000000)\n"
    "\n"
    "fpgrowth takes the options of Borgelt's 6.18: gfp fpgrowth '-!' lists them.\n"
    "Exit status: 0; 1 for bad data, a limit or I/O; 2 for usage; 130 after Ctrl-C.\n";

void print_help(void) {
    fputs(usage, stdout);
    fputs(options, stdout);
}
