#include "cli/borgelt/options.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "cli/arguments.h"
#include "cli/borgelt/evaluation.h"
#include "cli/borgelt/information.h"
#include "cli/borgelt/usage.h"
#include "cli/console.h"

static char *unescaped(char *text) {
    static const char letters[] = "abfnrtv", meanings[] = "\a\b\f\n\r\t\v";
    char *out = text;
    for (const char *at = text; *at; at++) {
        if (*at != '\\' || !at[1]) {
            *out++ = *at;
            continue;
        }
        const char *letter = strchr(letters, *++at);
        bool is_hex = *at == 'x';
        char digits[4] = {0};
        size_t size = strspn(at + is_hex, is_hex ? "0123456789abcdefABCDEF" : "01234567"),
               most = is_hex ? 2 : 3;
        memcpy(digits, at + is_hex, size = size < most ? size : most);
        *out++ = size     ? (char)strtol(digits, NULL, is_hex ? 16 : 8)
                 : letter ? meanings[letter - letters]
                          : *at;
        if (size) at += size - !is_hex;
    }
    *out = '\0';
    return text;
}

static bool starts_number(const char *at) {
    return *at && strchr("+-.0123456789", *at);
}

/* Takes the number at *at, which other options may follow, as in -s2m2. */
static amount take_amount(char **at, char option) {
    char *start = *at;
    amount given = {.number = strtod(start, at)};
    given.share = parse_share(start, (size_t)(*at - start), true);
    if (isnan(given.share) || !isfinite(given.number))
        die(EXIT_USAGE, "-%c needs a number attached to it, as in -%c2.", option, option);
    return given;
}

static amount take_percentage(char **at, char option) {
    amount given = take_amount(at, option);
    if (given.share > 1)
        die(EXIT_USAGE, "-%c is a percentage, so at most 100%s.", option,
            option == 'c' ? "" : "; for a count, make it negative");
    if (option == 'c' && given.number < 0) die(EXIT_USAGE, "-c must not be negative.");
    return given;
}

static uint32_t take_size(char **at, char option) {
    double number = take_amount(at, option).number;
    if (option == 'm' && number < 0) die(EXIT_USAGE, "-m must not be negative.");
    if (number != floor(number))
        die(EXIT_USAGE, "-%c is a number of items, so it must be whole.", option);
    return number < 0 ? INT32_MAX : (uint32_t)fmin(number, INT32_MAX);
}

/* Scripts write -q for -q0. */
static long take_optional_integer(char **at) {
    return starts_number(*at) ? strtol(*at, at, 10) : 0;
}

static char take_letter(char **at, char option, const char *letters) {
    if (!**at || !strchr(letters, **at))
        die(EXIT_USAGE, "-%c%.1s is not offered: attach one of the letters %s to -%c.", option, *at,
            letters, option);
    return *(*at)++;
}

static char take_target(char **at) {
    char letter = **at ? take_letter(at, 't', "sfcmgr") : 's';
    return letter == 'f' ? 's' : letter;
}

static void take_border(borgelt_options *options, char **at) {
    free(options->border);
    options->border = allocate(strlen(*at), sizeof *options->border);
    options->n_border = 0;
    for (bool has_more = starts_number(*at); has_more; *at += has_more = **at == ':')
        options->border[options->n_border++] = take_percentage(at, 'F');
}

/* Returns whether the option is one of those that choose the results. */
static bool take_threshold(borgelt_options *options, char option, char **at) {
    switch (option) {
    case 't':
        return options->target = take_target(at), true;
    case 's':
        return options->support = take_percentage(at, option), true;
    case 'S':
        return options->max_support = take_amount(at, option), true;
    case 'F':
        return take_border(options, at), true;
    case 'c':
        return options->confidence = take_percentage(at, option).share, true;
    case 'm':
        return options->min_size = take_size(at, option), true;
    case 'n':
        return options->max_size = take_size(at, option), true;
    case 'o':
        return options->whole_support = true;
    default:
        return false;
    }
}

static bool take_evaluation(borgelt_options *options, char option, char **at) {
    switch (option) {
    case 'e':
        return options->measure.letter = take_letter(at, option, MEASURE_LETTERS), true;
    case 'd':
        return options->measure.limit = take_amount(at, option).share, true;
    case 'i':
        return options->measure.needs_lift = true;
    case 'a':
        return options->aggregation = take_letter(at, option, "xmna"), true;
    case 'q':
        return options->item_order = take_optional_integer(at), true;
    case 'p':
        return options->prunes = take_optional_integer(at) != 0, true;
    default:
        return false;
    }
}

static bool take_switch(borgelt_options *options, char option) {
    switch (option) {
    case 'w':
        return options->syntax.weighted = true;
    case 'g':
        return options->quotes_names = true;
    case 'Z':
        return options->prints_sizes = true;
    default:
        return false;
    }
}

/* These tune Borgelt's search and change no result. The engine here tunes itself. */
static bool take_tuning(char option, char **at) {
    if (option == 'A') take_letter(at, option, "scdt");
    if (option == 'l') take_optional_integer(at);
    return strchr("AlxjuN", option) != NULL;
}

static const char **text_option(borgelt_options *options, char option) {
    switch (option) {
    case 'R':
        return &options->appearances_path;
    case 'P':
        return &options->spectrum_path;
    case 'h':
        return &options->header;
    case 'r':
        return &options->syntax.records;
    case 'f':
        return &options->syntax.fields;
    case 'b':
        return &options->syntax.blanks;
    case 'C':
        return &options->syntax.comments;
    case 'k':
        return &options->item_separator;
    case 'I':
        return &options->implication;
    case 'v':
        return &options->information;
    default:
        return NULL;
    }
}

/* Takes one word of options, and returns whether it used the next word as a value. */
static bool take_word(borgelt_options *options, char *at, char *next) {
    while (*at) {
        char option = *at++;
        const char **text = text_option(options, option);
        if (text) {
            char *value = *at ? at : next;
            if (!value) die(EXIT_USAGE, "-%c needs a value.", option);
            *text = option == 'R' || option == 'P' ? value : unescaped(value);
            return value == next;
        }
        if (option == '!') print_borgelt_usage(), exit(0);
        if (!take_threshold(options, option, &at) && !take_evaluation(options, option, &at) &&
            !take_switch(options, option) && !take_tuning(option, &at))
            die(EXIT_USAGE,
                "The option -%c%s is not offered: gfp fpgrowth '-!' lists those that are.", option,
                option == '-' ? at : "");
    }
    return false;
}

static void take_path(borgelt_options *options, const char *path) {
    if (options->output_path)
        die(EXIT_USAGE,
            "fpgrowth takes INFILE and OUTFILE, but also has '%s': attach values to their "
            "options, as in -s5.",
            path);
    *(options->input_path ? &options->output_path : &options->input_path) = *path ? path : "-";
}

static void refuse_conflicts(const borgelt_options *options) {
    if (!options->input_path) die(EXIT_USAGE, "fpgrowth needs an INFILE: see gfp --help.");
    if (options->prunes && options->measure.letter != 'x')
        die(EXIT_USAGE, "-p, pruning by the measure of -e, is not offered: leave it out, and each "
                        "result is kept or dropped by its own value.");
    if (options->target == 'r' && options->n_border)
        die(EXIT_USAGE,
            "-F applies to itemsets, not to the rules of -tr: leave it out, or use -s.");
    if (options->target == 'r' && options->measure.letter == 'b')
        die(EXIT_USAGE,
            "-eb measures itemsets, not the rules of -tr: choose another, such as -el.");
    const char *spectrum = options->spectrum_path, *output = options->output_path;
    if (spectrum && output && strcmp(spectrum, "-") != 0 && strcmp(spectrum, output) == 0)
        die(EXIT_USAGE, "-P would replace the OUTFILE, %s: choose another name.", output);
}

static void settle_information(borgelt_options *options) {
    bool counts_rows = options->support.number < 0, for_rules = options->target == 'r';
    if (!options->information)
        options->information = for_rules     ? (counts_rows ? " (%b, %C)" : " (%X, %C)")
                               : counts_rows ? " (%a)"
                                             : " (%S)";
    const char *mistake = check_information(options->information, for_rules);
    if (mistake)
        die(EXIT_USAGE,
            "-v has '%.4s', which is not offered here: use %%a %%s %%S %%i %%Q %%e %%E, and for "
            "rules %%b %%x %%X %%h %%y %%Y %%c %%C %%l %%L.",
            mistake);
}

borgelt_options parse_borgelt_options(int argc, char **argv) {
    borgelt_options options = {
        .target = 's',
        .support = {10, 0.1},
        .max_support = {100, 1},
        .confidence = 0.8,
        .min_size = 1,
        .max_size = INT32_MAX,
        .measure = {.letter = 'x', .limit = 0.1},
        .aggregation = 'x',
        .item_order = 2,
        .syntax = {"\n", " \t,", " \t\r", "#", .keeps_bytes = true, .allows_brackets = true},
        .header = "",
        .item_separator = " ",
        .implication = " <- "};
    for (int k = 1; k < argc; k++) {
        if (argv[k][0] == '-' && argv[k][1])
            k += take_word(&options, argv[k] + 1, argv[k + 1]);
        else
            take_path(&options, argv[k]);
    }
    if (options.spectrum_path && !*options.spectrum_path) options.spectrum_path = "-";
    refuse_conflicts(&options);
    settle_information(&options);
    return options;
}
