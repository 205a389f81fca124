#include "cli/borgelt/usage.h"

#include <stdio.h>

static const char usage[] =
    "gfp fpgrowth [OPTION]... INFILE [OUTFILE]\n"
    "\n"
    "Numbers and letters are attached, as in -s5. A support is a percentage, or if\n"
    "negative a count.\n"
    "\n"
    "  -t      s or f frequent, c closed, m maximal, g generators, r rules (s)\n"
    "  -s -S   the least support (10), and the greatest\n"
    "  -F      a least support per size from -m on, as in -F20:10:5\n"
    "  -m -n   the least number of items (1), and the greatest\n"
    "  -c      the least confidence (80)\n"
    "  -o      -s bounds a rule's body and head together\n"
    "  -R      a file of the items to mine; for rules, of where they may stand\n"
    "  -e -d   a measure, and its limit as a percentage (10)\n"
    "  -i      only a rule with a lift above 1 gets a value from -e\n"
    "  -a      an itemset's value from its rules: m least, n greatest, a mean,\n"
    "          x that of the rule whose head -q chooses (x)\n"
    "  -w      the last field of a record is its weight\n"
    "  -r -f   the characters that end a record, and a field\n"
    "  -b -C   the characters that are blank, and that start a comment\n"
    "  -h -k   the text before each line, and between items\n"
    "  -I -v   the text after a rule's head, and at the end of each line\n"
    "  -g      quote names that are neither words nor numbers\n"
    "  -Z -P   count the results by size; write them by size and support to a file\n"
    "  -A -x -l -j -u -N   accepted; they change no result\n"
    "\n"
    "Measures that must reach -d:\n"
    "  o count of the rule     c confidence             d |confidence - prior|\n"
    "  l lift                  a |lift - 1|             q 1 - min(lift, 1/lift)\n"
    "  v conviction            e |conviction - 1|       r as q, of conviction\n"
    "  k risk ratio            j log2 of k              z certainty factor\n"
    "  n chi-squared per row   y the same, after Yates  i mutual information\n"
    "  b log2 of an itemset's support over that of independent items\n"
    "P-values, which must not exceed -d:\n"
    "  p chi-squared           t the same, after Yates  g the G-test\n"
    "  f h m s Fisher's test, by probability, chi-squared, information or count\n"
    "\n"
    "Fields of -v, as a count, a share and a percentage:\n"
    "  %a %s %S the whole set  %b %x %X the body        %h %y %Y the head\n"
    "     %c %C confidence        %l %L lift               %e %E the measure\n"
    "  %i the number of items  %Q all rows              %% a percent sign\n";

void print_borgelt_usage(void) {
    fputs(usage, stdout);
}
