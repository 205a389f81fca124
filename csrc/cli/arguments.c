#include "cli/arguments.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/console.h"

#define FORMATS "text|csv|jsonl|sql|html|gfp"
#define MIN_MEMORY 65536

/* Each list has room for all the text of the command line. */
typedef struct {
    arguments *args;
    size_t room;
    int n_thresholds;
    bool has_format, has_measure, has_confidence;
    const char *flag;
    char *value;
} parser;

_Noreturn static void refuse(const parser *in, const char *expected) {
    die(EXIT_USAGE, "%s takes %s, not '%s'.", in->flag, expected, in->value);
}

double parse_share(const char *text, size_t size, bool percent) {
    char copy[72], *end;
    if (size == 0 || size > 64 || strspn(text, "+-.0123456789eE") < size) return NAN;
    snprintf(copy, sizeof copy, "%.*s", (int)size, text);
    bool has_exponent = strpbrk(copy, "eE");
    if (percent && !has_exponent) strcat(copy, "e-2");
    double share = strtod(copy, &end);
    return *end ? NAN : percent && has_exponent ? share / 100 : share;
}

static double share_of(const parser *in) {
    size_t size = strlen(in->value);
    bool percent = size && in->value[size - 1] == '%';
    double share = parse_share(in->value, size - percent, percent);
    if (isnan(share)) refuse(in, "a share such as 0.01 or 1%");
    return share;
}

static int64_t whole_number(const parser *in, const char *text, int64_t least, int64_t most) {
    char *end;
    errno = 0;
    long long number = strtoll(text, &end, 10);
    if (end == text || *end || errno || number < least)
        refuse(in, least ? "a whole number from 1 up" : "a whole number from 0 up");
    return number < most ? number : most;
}

/* -1 if the word is none of the choices. */
static int place_among(const char *word, const char *choices) {
    size_t size = strlen(word);
    int index = 0;
    for (const char *at = choices; size && at; at = strchr(at, '|'), at += at != NULL, index++)
        if (strncmp(at, word, size) == 0 && (at[size] == '|' || !at[size])) return index;
    return -1;
}

static int choice_of(const parser *in, const char *choices) {
    int index = place_among(in->value, choices);
    if (index < 0) refuse(in, choices);
    return index;
}

command find_command(const char *name) {
    int index = place_among(name, "explain|rules|count|itemsets|evaluate|score");
    return (command)(index < 0 ? 0 : 1 << index);
}

command command_named(const char *name) {
    if (!strcmp(name, "compare"))
        die(EXIT_USAGE, "There is no command 'compare': use gfp explain AFTER --against BEFORE.");
    if (!find_command(name))
        die(EXIT_USAGE,
            "There is no command '%s': choose explain, evaluate, score, rules, count, itemsets or "
            "fpgrowth.",
            name);
    return find_command(name);
}

static void add_text(const parser *in, gfp_texts *texts, const char *text, size_t size) {
    if (!texts->offsets)
        texts->offsets = allocate(in->room, sizeof(uint64_t)), texts->bytes = allocate(in->room, 1);
    uint64_t *offsets = (uint64_t *)texts->offsets + texts->size++;
    memcpy((char *)texts->bytes + offsets[0], text, size);
    offsets[1] = offsets[0] + size + 1;
}

/* Commas separate, except inside brackets as in age=[30,45), or after a backslash. */
static void add_list(const parser *in, gfp_texts *texts) {
    char *out = in->value, *start = out;
    int depth = 0;
    for (const char *at = in->value;; at++) {
        depth += *at == '[' || *at == '(' || *at == '{'              ? 1
                 : depth && (*at == ']' || *at == ')' || *at == '}') ? -1
                                                                     : 0;
        if (*at && (*at != ',' || depth)) {
            at += at[0] == '\\' && at[1] == ',';
            *out++ = *at;
            continue;
        }
        while (start < out && *start == ' ' &&
               (texts == &in->args->antecedent || texts == &in->args->consequent))
            start++;
        add_text(in, texts, start, (size_t)(out - start));
        if (!*at) return;
        start = out;
    }
}

static gfp_column_plan *add_plan(const parser *in, const char *name, gfp_role role) {
    gfp_schema *schema = &in->args->read.schema;
    if (!schema->columns) schema->columns = allocate(in->room, sizeof *schema->columns);
    gfp_column_plan *plan = (gfp_column_plan *)schema->columns + schema->n_columns++;
    *plan = (gfp_column_plan){.name = name, .role = role};
    return plan;
}

/* N, COLUMN=N or COLUMN=EDGE,EDGE; one edge alone ends in a comma. */
static void take_bins(parser *in) {
    char *sign = strrchr(in->value, '=');
    if (!sign) {
        int bins = (int)whole_number(in, in->value, 0, GFP_MAX_BINS + 1);
        in->args->read.schema.bins = bins ? bins : -1;
        return;
    }
    gfp_column_plan *plan = add_plan(in, in->value, GFP_BINNED);
    if (!strchr(sign, ',')) {
        plan->bins = (int)whole_number(in, sign + 1, 0, GFP_MAX_BINS + 1);
        if (plan->bins == 0) plan->role = GFP_NUMBER;
    } else {
        double *edges = allocate(strlen(sign), sizeof *edges);
        plan->edges = edges;
        for (char *at = sign + 1, *end; *at; at = end + (*end == ',')) {
            edges[plan->n_edges++] = strtod(at, &end);
            if (end == at || (*end && *end != ',')) refuse(in, "N, COLUMN=N or COLUMN=EDGE,EDGE");
        }
    }
    *sign = '\0';
}

static void take_type(parser *in) {
    char *sign = strrchr(in->value, '=');
    if (!sign) refuse(in, "COLUMN=TYPE, such as zip=category");
    gfp_column_plan *plan = add_plan(in, in->value, GFP_GUESSED);
    *sign = '\0', in->value = sign + 1;
    int choice =
        choice_of(in, "category|number|time|duration|flag|list|month-first|day-first|year-first");
    plan->type = choice < GFP_TYPE_LIST ? choice + 1 : GFP_TYPE_TIME;
    plan->reading = choice < GFP_TYPE_LIST ? GFP_ANY_READING : choice + 1 - GFP_TYPE_LIST;
}

static void take_memory(parser *in) {
    char *end;
    double size = strtod(in->value, &end);
    const char *units = "KMGT", *unit = *end ? strchr(units, *end & ~32) : NULL;
    if (unit && *unit) size *= pow(1024, (double)(unit - units + 1)), end += 1 + (end[1] == 'i');
    if (end[(*end & ~32) == 'B'] || !(size >= MIN_MEMORY && size < 1e18))
        refuse(in, "a size of 64K or more, such as 256M or 2G");
    in->args->memory = (size_t)size;
}

static char one_character(const parser *in) {
    if (strcmp(in->value, "tab") == 0 || strcmp(in->value, "\\t") == 0) return '\t';
    if (strcmp(in->value, "space") == 0) return ' ';
    if (strlen(in->value) != 1) refuse(in, "one character, tab or space");
    return in->value[0];
}

static void take_threshold(parser *in, gfp_threshold_kind kind) {
    in->n_thresholds++;
    in->args->rules.threshold =
        kind == GFP_MIN_COUNT ? (gfp_threshold){kind, 0, whole_number(in, in->value, 1, INT64_MAX)}
                              : (gfp_threshold){kind, share_of(in), 0};
}

static void take_lift(parser *in) {
    double lift = in->args->rules.min_lift = parse_share(in->value, strlen(in->value), false);
    if (!(lift >= 0)) refuse(in, "a number such as 1.5");
}

static void take_measure(parser *in) {
    for (char *at = in->value; *at; at++) *at = *at == '-' ? '_' : *at;
    int index = choice_of(in, "count|support|confidence|lift|recall|leverage|conviction|odds_ratio|"
                              "confidence_low|confidence_high|p_value");
    in->args->rules.by = index ? index - 1 : GFP_SUPPORT, in->has_measure = true;
}

static void take_output(parser *in) {
    if (in->args->output_path)
        say("Only the last -o is written, and not %s.", in->args->output_path);
    in->args->output_path = in->value;
}

static void take_format(arguments *args, int index) {
    args->saves = index > GFP_FORMAT_HTML;
    args->format = args->saves ? GFP_FORMAT_TEXT : index;
}

static void take_ignored(parser *in) {
    static gfp_texts names;
    size_t first = names.size;
    add_list(in, &names);
    for (size_t k = first; k < names.size; k++)
        add_plan(in, names.bytes + names.offsets[k], GFP_IGNORED);
}

/* Each flag: its name, the commands that take it, whether it has a value, and what it does. */
#define FLAGS(X)                                                                                   \
    X("--against", EXPLAIN | EVALUATE, true, args->baseline_path = in->value)                      \
    X("--holdout", EXPLAIN, true,                                                                  \
      if (!((args->explain.holdout = share_of(in)) > 0 && args->explain.holdout < 1))              \
          refuse(in, "a share such as 30%"))                                                       \
    X("--direction", EXPLAIN, true,                                                                \
      args->explain.direction = GFP_HIGHER + choice_of(in, "higher|lower|both"))                   \
    X("--rows", EXPLAIN, true,                                                                     \
      args->explain.rows = GFP_EVENT_ROWS + choice_of(in, "events|totals"))                        \
    X("--target", EXPLAIN | RULES | EVALUATE, true, args->target.name = in->value)                 \
    X("--positive", EXPLAIN | RULES | EVALUATE, true,                                              \
      add_text(in, &args->target.positive, in->value, strlen(in->value)))                          \
    X("--min-support", RULES | ITEMSETS, true, take_threshold(in, GFP_MIN_SUPPORT))                \
    X("--min-count", EXPLAIN | RULES | ITEMSETS, true, take_threshold(in, GFP_MIN_COUNT))          \
    X("--min-class-support", RULES, true, take_threshold(in, GFP_MIN_CLASS_SUPPORT))               \
    X("--min-confidence", RULES, true, args->rules.min_confidence = share_of(in);                  \
      in->has_confidence = true)                                                                   \
    X("--min-lift", EXPLAIN | RULES, true, take_lift(in))                                          \
    X("--min-len", RULES | ITEMSETS, true,                                                         \
      args->rules.min_len = (uint32_t)whole_number(in, in->value, 1, INT32_MAX))                   \
    X("--top", RULES | ITEMSETS, true,                                                             \
      args->rules.top = whole_number(in, in->value, 1, INT64_MAX))                                 \
    X("--by", RULES, true, take_measure(in))                                                       \
    X("--antecedent", RULES, true, add_list(in, &args->antecedent))                                \
    X("--consequent", RULES, true, add_list(in, &args->consequent))                                \
    X("--max-len", EXPLAIN | RULES | ITEMSETS, true,                                               \
      args->rules.max_len = (uint32_t)whole_number(in, in->value, 1, INT32_MAX))                   \
    X("--max-rules", EXPLAIN, true,                                                                \
      args->explain.max_rules = (uint32_t)whole_number(in, in->value, 1, INT32_MAX))               \
    X("--optimal", RULES, false, args->rules.optimal = true)                                       \
    X("--alpha", EXPLAIN | RULES, true,                                                            \
      if (!((args->rules.alpha = share_of(in)) > 0)) refuse(in, "a share above 0, such as 0.05"))  \
    X("--correction", RULES, true,                                                                 \
      args->rules.correction = choice_of(in, "bonferroni|permutation"))                            \
    X("--seed", EXPLAIN | RULES, true,                                                             \
      args->rules.seed = (uint64_t)whole_number(in, in->value, 0, INT64_MAX))                      \
    X("--itemsets", COUNT, true, args->second_path = in->value)                                    \
    X("--kind", ITEMSETS, true, args->kind = choice_of(in, "all|closed|maximal|generators"))       \
    X("--method", ITEMSETS, true, args->levelwise = choice_of(in, "growth|levelwise"))             \
    X("--containing", ITEMSETS, true, add_list(in, &args->containing))                             \
    X("--layout", ANY, true,                                                                       \
      args->read.schema.layout = GFP_BASKETS + choice_of(in, "baskets|table|onehot|long"))         \
    X("--sheet", ANY, true, args->sheet = in->value)                                               \
    X("--sep", ANY, true, args->read.separator = one_character(in))                                \
    X("--decimal", ANY, true, args->read.decimal = one_character(in))                              \
    X("--encoding", ANY, true, args->read.encoding = in->value)                                    \
    X("--skip", ANY, true, args->read.skip = (size_t)whole_number(in, in->value, 0, INT32_MAX))    \
    X("--header", ANY, false, args->read.header = GFP_HEADER)                                      \
    X("--no-header", ANY, false, args->read.header = GFP_NO_HEADER)                                \
    X("--missing", ANY, true, add_list(in, &args->missing); args->read.missing = &args->missing)   \
    X("--type", ANY, true, take_type(in))                                                          \
    X("--bins", FITTING, true, take_bins(in))                                                      \
    X("--ignore", FITTING, true, take_ignored(in))                                                 \
    X("--transaction", ANY, true, add_list(in, &args->read.transaction))                           \
    X("--item", ANY, true, args->read.item = in->value)                                            \
    X("--where", ANY, true, add_text(in, &args->where, in->value, strlen(in->value)))              \
    X("--weights", FITTING | EVALUATE, true, args->weights = in->value)                            \
    X("--memory", ANY, true, take_memory(in))                                                      \
    X("--format", ANY, true, take_format(args, choice_of(in, FORMATS)); in->has_format = true)     \
    X("--output", ANY, true, take_output(in))                                                      \
    X("--quiet", ANY, false, console.quiet = true)                                                 \
    X("--engine", ANY, true, console.call.engine = choice_of(in, "auto|fptree|bitmap"))            \
    X("--threads", ANY, true,                                                                      \
      console.call.threads = (int)whole_number(in, in->value, 1, INT32_MAX))                       \
    X("--max-results", ANY, true,                                                                  \
      console.call.max_results = whole_number(in, in->value, 1, INT64_MAX))

#define DESCRIBE(name, commands, has_value, action) {name, commands, has_value},
static const struct {
    const char *name;
    int commands;
    bool has_value;
} flags[] = {FLAGS(DESCRIBE)};

static void apply(parser *in) {
    arguments *args = in->args;
#define APPLY(name, commands, has_value, action)                                                   \
    if (strcmp(in->flag, name) == 0) {                                                             \
        action;                                                                                    \
    }
    FLAGS(APPLY)
}

static size_t find_flag(const char *word, const char *command_name, command command) {
    if (strcmp(word, "-o") == 0) word = "--output";
    if (strcmp(word, "-q") == 0) word = "--quiet";
    size_t size = strcspn(word, "="), nearest = 0, most_shared = 0;
    for (size_t k = 0; k < sizeof flags / sizeof *flags; k++) {
        size_t shared = 0;
        while (shared < size && (word[shared] == '_' ? '-' : word[shared]) == flags[k].name[shared])
            shared++;
        if (shared > most_shared) most_shared = shared, nearest = k;
        if (strncmp(word, flags[k].name, size) != 0 || flags[k].name[size]) continue;
        if (!(flags[k].commands & command))
            die(EXIT_USAGE, "%s does not go with %s: see gfp %s --help.", flags[k].name,
                command_name, command_name);
        return k;
    }
    if (most_shared > 4)
        die(EXIT_USAGE, "There is no option %.*s: did you mean %s?", (int)size, word,
            flags[nearest].name);
    die(EXIT_USAGE, "There is no option %.*s: see gfp %s --help.", (int)size, word, command_name);
}

/* An ending has letters only, so that out.1 and rules.2024-03 have none. */
static void take_format_of_ending(arguments *args) {
    const char *dot = args->output_path ? strrchr(args->output_path, '.') : NULL;
    char ending[12] = "";
    if (!dot || dot == args->output_path || strchr("/\\", dot[-1]) || strlen(dot) > sizeof ending)
        return;
    for (size_t at = 0; dot[at + 1]; at++) {
        ending[at] = dot[at + 1] | 32;
        if (ending[at] < 'a' || ending[at] > 'z') return;
    }
    int index = place_among(strcmp(ending, "htm") == 0 ? "html" : ending, FORMATS);
    if (index >= 0)
        take_format(args, index);
    else if (*ending &&
             place_among(ending, "txt|out|log|dat|lst|list|md|res|result|rules|itemsets|tmp") < 0)
        die(EXIT_USAGE,
            "%s files are not written: end the name in .csv, .jsonl, .html, .sql, .gfp or .txt, or "
            "give --format.",
            dot);
}

static void check_rule_flags(const parser *in) {
    arguments *args = in->args;
    const gfp_rule_options *options = &args->rules;
    const char *class_flag = args->target.positive.size ? "--positive"
                             : options->threshold.kind == GFP_MIN_CLASS_SUPPORT
                                 ? "--min-class-support"
                             : options->optimal ? "--optimal"
                             : options->alpha   ? "--alpha"
                                                : NULL;
    if (!args->target.name && class_flag)
        die(EXIT_USAGE, "%s needs --target NAME: the column or item that is the outcome.",
            class_flag);
    if (args->target.name && args->antecedent.size + args->consequent.size)
        die(EXIT_USAGE,
            "--antecedent and --consequent are for ordinary rules: leave out --target.");
    if (in->has_measure && !options->top) args->rules.top = INT64_MAX;
    if (!in->has_measure) args->rules.by = args->target.name ? GFP_P_VALUE : GFP_LIFT;
    if (!in->has_confidence && !args->target.name) args->rules.min_confidence = 0.8;
}

static bool is_standard(const char *path) {
    return path && strcmp(path, "-") == 0;
}

static void finish(const parser *in, const char *name) {
    arguments *args = in->args;
    if (!args->n_paths)
        die(EXIT_USAGE, "%s needs %s FILE, or - for standard input: see gfp --help.", name,
            args->command & FITTING ? "a" : "the SAVED rules and then a");
    if (args->command == EXPLAIN && !args->target.name && !args->baseline_path)
        die(EXIT_USAGE,
            "explain needs --target NAME, the column, item or metric that is the outcome, or "
            "--against BASELINE.");
    if (args->command == EXPLAIN && !args->target.name && args->target.positive.size)
        die(EXIT_USAGE, "--positive does not go with --against: the class is the rows of FILE.");
    if (args->command == RULES) check_rule_flags(in);
    if (args->command == COUNT && !args->second_path)
        die(EXIT_USAGE, "count needs --itemsets FILE, with one itemset per line.");
    int n_standard = is_standard(args->second_path) + is_standard(args->baseline_path);
    for (size_t k = 0; k < args->n_paths; k++) n_standard += is_standard(args->paths[k]);
    if (n_standard > 1) die(EXIT_USAGE, "Only one of the files can be standard input.");
    if (in->n_thresholds > 1)
        die(EXIT_USAGE, "%s takes exactly one of --min-support%s.", name,
            args->command == RULES ? ", --min-count and --min-class-support" : " and --min-count");
    if (args->rules.correction && !args->rules.alpha)
        say("--correction has no effect without --alpha: give that too, such as 0.05.");
    if (!in->has_format) take_format_of_ending(args);
    if ((args->command & (COUNT | ITEMSETS | SCORE) && args->format > GFP_FORMAT_JSONL) ||
        (args->command == SCORE && args->saves))
        die(EXIT_USAGE, "That format is for rules, so it does not go with %s: choose csv or jsonl.",
            name);
    int64_t unused;
    if (in->n_thresholds)
        check(gfp_threshold_count(&console.call, &args->rules.threshold, 1, 1, &unused));
}

void parse_arguments(arguments *args, command command, int argc, char **argv) {
    *args = (arguments){.command = command, .paths = allocate((size_t)argc, sizeof *args->paths)};
    parser in = {.args = args, .room = 1};
    for (int k = 0; k < argc; k++) in.room += strlen(argv[k]) + 2;
    bool flags_ended = false;
    for (int k = 1; k < argc; k++) {
        char *word = argv[k], *sign = strchr(word, '=');
        if (!flags_ended && strcmp(word, "--") == 0) {
            flags_ended = true;
        } else if (flags_ended || word[0] != '-' || !word[1]) {
            if (command & FITTING || args->second_path)
                args->paths[args->n_paths++] = word;
            else
                args->second_path = word;
        } else {
            size_t flag = find_flag(word, argv[0], command);
            in.flag = flags[flag].name;
            if (sign && !flags[flag].has_value) die(EXIT_USAGE, "%s takes no value.", in.flag);
            if (flags[flag].has_value && !(in.value = sign ? sign + 1 : argv[++k]))
                die(EXIT_USAGE, "%s needs a value.", in.flag);
            apply(&in);
        }
    }
    finish(&in, argv[0]);
}
