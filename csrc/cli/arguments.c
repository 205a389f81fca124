#include "cli/arguments.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/console.h"

#define ANY (EXPLAIN | RULES | COUNT | ITEMSETS)
#define MIN_MEMORY 65536

/* Each list has room for all the text of the command line. */
typedef struct {
    arguments *args;
    size_t room;
    int n_thresholds;
    bool has_format;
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

static int choice_of(const parser *in, const char *choices) {
    size_t size = strlen(in->value);
    int index = 0;
    for (const char *at = choices; size && at; at = strchr(at, '|'), at += at != NULL, index++)
        if (strncmp(at, in->value, size) == 0 && (at[size] == '|' || !at[size])) return index;
    refuse(in, choices);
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
    int choice = choice_of(in, "category|number|time|duration|flag|list|month-first|day-first");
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

static void take_ignored(parser *in) {
    static gfp_texts names;
    size_t first = names.size;
    add_list(in, &names);
    for (size_t k = first; k < names.size; k++)
        add_plan(in, names.bytes + names.offsets[k], GFP_IGNORED);
}

/* Each flag: its name, the commands that take it, whether it has a value, and what it does. */
#define FLAGS(X)                                                                                   \
    X("--target", EXPLAIN | RULES, true, args->target.name = in->value)                            \
    X("--positive", EXPLAIN | RULES, true,                                                         \
      add_text(in, &args->target.positive, in->value, strlen(in->value)))                          \
    X("--min-support", RULES | ITEMSETS, true, take_threshold(in, GFP_MIN_SUPPORT))                \
    X("--min-count", RULES | ITEMSETS, true, take_threshold(in, GFP_MIN_COUNT))                    \
    X("--min-class-support", RULES, true, take_threshold(in, GFP_MIN_CLASS_SUPPORT))               \
    X("--min-confidence", RULES, true, args->rules.min_confidence = share_of(in))                  \
    X("--max-len", EXPLAIN | RULES | ITEMSETS, true,                                               \
      args->rules.max_len = (uint32_t)whole_number(in, in->value, 1, INT32_MAX))                   \
    X("--max-rules", EXPLAIN, true,                                                                \
      args->max_rules = (uint32_t)whole_number(in, in->value, 1, INT32_MAX))                       \
    X("--optimal", RULES, false, args->rules.optimal = true)                                       \
    X("--alpha", EXPLAIN | RULES, true,                                                            \
      if (!((args->rules.alpha = share_of(in)) > 0)) refuse(in, "a share above 0, such as 0.05"))  \
    X("--correction", RULES, true,                                                                 \
      args->rules.correction = choice_of(in, "bonferroni|permutation"))                            \
    X("--seed", RULES, true,                                                                       \
      args->rules.seed = (uint64_t)whole_number(in, in->value, 0, INT64_MAX))                      \
    X("--itemsets", COUNT, true, args->itemsets_path = in->value)                                  \
    X("--kind", ITEMSETS, true, args->kind = choice_of(in, "all|closed|maximal"))                  \
    X("--method", ITEMSETS, true, args->levelwise = choice_of(in, "growth|levelwise"))             \
    X("--containing", ITEMSETS, true, add_list(in, &args->containing))                             \
    X("--layout", ANY, true,                                                                       \
      args->read.schema.layout = GFP_BASKETS + choice_of(in, "baskets|table|onehot|long"))         \
    X("--sheet", ANY, true, args->sheet = in->value)                                               \
    X("--sep", ANY, true, args->read.separator = one_character(in))                                \
    X("--decimal", ANY, true, args->read.decimal = one_character(in))                              \
    X("--encoding", ANY, true, args->read.encoding = in->value)                                    \
    X("--header", ANY, false, args->read.header = GFP_HEADER)                                      \
    X("--no-header", ANY, false, args->read.header = GFP_NO_HEADER)                                \
    X("--missing", ANY, true, add_list(in, &args->missing); args->read.missing = &args->missing)   \
    X("--type", ANY, true, take_type(in))                                                          \
    X("--bins", ANY, true, take_bins(in))                                                          \
    X("--ignore", ANY, true, take_ignored(in))                                                     \
    X("--transaction", ANY, true, add_list(in, &args->read.transaction))                           \
    X("--item", ANY, true, args->read.item = in->value)                                            \
    X("--memory", ANY, true, take_memory(in))                                                      \
    X("--format", ANY, true, args->format = choice_of(in, "text|csv|jsonl");                       \
      in->has_format = true)                                                                       \
    X("--output", ANY, true, args->output_path = in->value)                                        \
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
            die(EXIT_USAGE, "%s does not go with %s: see gfp --help.", flags[k].name, command_name);
        return k;
    }
    if (most_shared > 4)
        die(EXIT_USAGE, "There is no option %.*s: did you mean %s?", (int)size, word,
            flags[nearest].name);
    die(EXIT_USAGE, "There is no option %.*s: see gfp --help.", (int)size, word);
}

static bool ends_with(const char *text, const char *suffix) {
    return text && strlen(text) >= strlen(suffix) &&
           strcmp(text + strlen(text) - strlen(suffix), suffix) == 0;
}

static void finish(const parser *in, const char *name) {
    arguments *args = in->args;
    if (!args->path)
        die(EXIT_USAGE, "%s needs a FILE, or - for standard input: see gfp --help.", name);
    if (args->command & (EXPLAIN | RULES) && !args->target.name)
        die(EXIT_USAGE, "%s needs --target NAME: the column or item that is the outcome.", name);
    if (args->command == COUNT && !args->itemsets_path)
        die(EXIT_USAGE, "count needs --itemsets FILE, with one itemset per line.");
    if (args->command == COUNT && !strcmp(args->path, "-") && !strcmp(args->itemsets_path, "-"))
        die(EXIT_USAGE, "Only one of FILE and --itemsets can be standard input.");
    if (args->command & (RULES | ITEMSETS) && in->n_thresholds != 1)
        die(EXIT_USAGE, "%s needs exactly one of --min-support%s.", name,
            args->command == RULES ? ", --min-count and --min-class-support" : " and --min-count");
    if (args->rules.correction && !args->rules.alpha)
        say("--correction has no effect without --alpha: give that too, such as 0.05.");
    if (!in->has_format)
        args->format = ends_with(args->output_path, ".csv")     ? GFP_FORMAT_CSV
                       : ends_with(args->output_path, ".jsonl") ? GFP_FORMAT_JSONL
                                                                : GFP_FORMAT_TEXT;
    int64_t unused;
    if (in->n_thresholds)
        check(gfp_threshold_count(&console.call, &args->rules.threshold, 1, 1, &unused));
}

void parse_arguments(arguments *args, command command, int argc, char **argv) {
    *args = (arguments){.command = command};
    parser in = {.args = args, .room = 1};
    for (int k = 0; k < argc; k++) in.room += strlen(argv[k]) + 2;
    bool flags_ended = false;
    for (int k = 1; k < argc; k++) {
        char *word = argv[k], *sign = strchr(word, '=');
        if (!flags_ended && strcmp(word, "--") == 0) {
            flags_ended = true;
        } else if (flags_ended || word[0] != '-' || !word[1]) {
            if (args->path)
                die(EXIT_USAGE,
                    "%s takes one FILE, but has both '%s' and '%s': quote a value that has spaces.",
                    argv[0], args->path, word);
            args->path = word;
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
