/* gfp: guided itemset counting and rare-class rule mining.
 *
 * Conventions
 * - Zero is the default of every field of every options struct.
 * - A function that fails returns its status, explains it in call->message, and keeps no memory.
 * - Whatever comes back through an `out` argument is released with gfp_free. Arguments are borrowed
 *   for the length of the call only.
 * - Text is UTF-8. A gfp_data never changes, so any number of threads may use one at a time. */
#ifndef GFP_H
#define GFP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define GFP_VERSION "0.1.0"
#define GFP_MAX_BINS 10000

/* ---- Calls ---------------------------------------------------------------------------------- */

typedef enum {
    GFP_OK,
    GFP_BAD_INPUT,
    GFP_BAD_ARGUMENT,
    GFP_LIMIT,
    GFP_NO_MEMORY,
    GFP_IO,
    GFP_CANCELLED
} gfp_status;

typedef enum { GFP_AUTO, GFP_FPTREE, GFP_BITMAP } gfp_engine;

/* How to run one call. Callbacks come on the calling thread. */
typedef struct gfp_call {
    gfp_engine engine;
    int threads;         /* 0: the CPUs this process may use */
    int64_t max_results; /* 0: 20 million */
    bool command_line;   /* messages spell options as --flags */
    int cancel;          /* set by gfp_cancel */
    /* About 20 times a second. `share` is in [0, 1], or negative when it is not known. */
    void (*progress)(struct gfp_call *call, const char *phase, double share);
    /* Something the user should be told, such as a column that was left out. */
    void (*note)(struct gfp_call *call, const char *text);
    void *user;
    char message[768];
} gfp_call;

/* Makes the call return GFP_CANCELLED soon. Safe from another thread or a signal handler. */
void gfp_cancel(gfp_call *call);
/* Releases anything that this library returned. Accepts NULL. */
void gfp_free(void *object);
/* About how many more bytes the process can take, within its limits and those of its container. */
uint64_t gfp_available_memory(void);
/* The instruction set that calls use; NULL if GFP_ISA names one that this CPU lacks. */
const char *gfp_isa(void);

/* ---- Lists and texts ------------------------------------------------------------------------ */

/* List k is items[offsets[k]] up to items[offsets[k + 1]]. */
typedef struct {
    size_t size;
    const uint64_t *offsets;
    const uint32_t *items;
} gfp_lists;

/* Text k starts at bytes[offsets[k]] and ends with the NUL before bytes[offsets[k + 1]]. */
typedef struct {
    size_t size;
    const uint64_t *offsets;
    const char *bytes;
} gfp_texts;

/* ---- Data ----------------------------------------------------------------------------------- */

typedef struct gfp_data gfp_data;

/* GFP_COLUMNS is a table that is taken as one-hot if its values allow that. */
typedef enum {
    GFP_ANY_LAYOUT,
    GFP_BASKETS,
    GFP_TABLE,
    GFP_ONEHOT,
    GFP_LONG,
    GFP_COLUMNS
} gfp_layout;

typedef enum {
    GFP_GUESSED,
    GFP_IGNORED,
    GFP_TEXT,   /* each text is an item */
    GFP_NUMBER, /* each value is an item: 1 and 1.0 are the same */
    GFP_BINNED,
    GFP_FLAG /* the column's name is an item of the rows where it is true */
} gfp_role;

/* Times are microseconds since 1970, and durations are microseconds. */
typedef enum {
    GFP_ANY_TYPE,
    GFP_TYPE_CATEGORY,
    GFP_TYPE_NUMBER,
    GFP_TYPE_TIME,
    GFP_TYPE_DURATION,
    GFP_TYPE_FLAG,
    GFP_TYPE_LIST
} gfp_type;

/* How cells such as 1,234 and 03/04/2024 are read. The last is for dates such as 24-03-17. */
typedef enum {
    GFP_ANY_READING,
    GFP_POINT_MONTH_FIRST,
    GFP_COMMA_DAY_FIRST,
    GFP_YEAR_FIRST
} gfp_reading;

/* What one column is taken as. Whatever is left zero is fitted to the data. The name of an ignored
 * column may be a pattern, such as error.*. For JSON Lines, a plan that has only a name declares
 * that column, so that every block has it. */
typedef struct {
    const char *name;
    gfp_role role;
    int bins; /* GFP_BINNED with no edges: how many bins of equal frequency */
    size_t n_edges;
    const double *edges; /* ascending; the outer bins are open-ended */
    gfp_type type;
    gfp_reading reading;
    char separator; /* lists: what stands between members */

    bool is_version_1; /* it comes from a file of format version 1, whose items have no quotes */
    gfp_texts values;  /* the categories, or the texts among the numbers, that it was fitted on */
    uint32_t written;  /* how those cells were written, which SQL has to allow for */
    gfp_texts missing; /* more cells that are missing, in this column alone */
} gfp_column_plan;

/* How the columns of a table become items. As an option, columns that are not listed are guessed.
 * In a result it is the coding: every column, as it was fitted. */
typedef struct {
    gfp_layout layout;
    int bins; /* for numeric columns with many values; 0 for five, negative for no binning */
    size_t n_columns;
    const gfp_column_plan *columns;
} gfp_schema;

/* One column in memory: either `numbers`, or `codes` with `values`. */
typedef struct {
    const char *name;
    const double *numbers; /* one per row; NaN is missing */
    const uint32_t *codes; /* one per row, an index into `values` */
    gfp_texts values;
    gfp_type type; /* a category whatever its values look like, or what `numbers` stand for */
} gfp_column_data;

typedef struct {
    const int64_t *weights;   /* one per row, or NULL */
    const gfp_texts *names;   /* baskets: one per item, or NULL */
    gfp_schema schema;        /* tables */
    const gfp_texts *missing; /* tables: cells that give no item; NULL for the usual ones */
} gfp_data_options;

/* Item k of `rows` becomes recode[k] if `recode` is given; UINT32_MAX there drops it. */
gfp_status gfp_data_from_lists(gfp_call *call, const gfp_lists *rows, const uint32_t *recode,
                               uint32_t n_items, const gfp_data_options *options, gfp_data **out);
/* One byte per cell, non-zero for an item that is present; by rows unless `by_columns`. */
gfp_status gfp_data_from_bytes(gfp_call *call, const uint8_t *cells, size_t n_rows,
                               uint32_t n_items, bool by_columns, const gfp_data_options *options,
                               gfp_data **out);
/* A table. It fails beyond 2,147,483,647 rows, as do the two calls above. */
gfp_status gfp_data_from_columns(gfp_call *call, const gfp_column_data *columns, size_t n_columns,
                                 size_t n_rows, const gfp_data_options *options, gfp_data **out);
/* The same rows under other weights, another schema, or both. `data` must outlive `out`. */
gfp_status gfp_data_derive(gfp_call *call, const gfp_data *data, const int64_t *weights,
                           const gfp_schema *schema, gfp_data **out);

/* Pointers in here live as long as the data. */
typedef struct {
    size_t n_rows;
    int64_t total; /* the sum of the weights */
    const int64_t *weights;
    bool is_table, is_digest; /* the second is false for all data that a caller holds */
    size_t n_columns;
    gfp_schema schema;
    uint32_t n_items; /* baskets */
    gfp_texts names;  /* of the columns or the items; offsets is NULL if the items have none */
    const char *description;
} gfp_data_info;

/* The size and the names of the data. It cannot fail. */
gfp_data_info gfp_data_describe(const gfp_data *data);

/* ---- Files ---------------------------------------------------------------------------------- */

typedef struct {
    const char *name; /* for messages */
    /* Returns the bytes read, 0 at the end, or -1 on failure. */
    int64_t (*read)(void *user, char *buffer, size_t capacity);
    void *user;
    int64_t size; /* for progress; 0 if it is not known */
} gfp_source;

typedef enum { GFP_GUESS_HEADER, GFP_HEADER, GFP_NO_HEADER } gfp_header;

typedef struct {
    gfp_schema schema;
    char separator;
    char decimal;
    gfp_header header;
    const char *encoding;
    const gfp_texts *missing;
    gfp_texts transaction; /* long layout: the key columns */
    const char *item;      /* long layout: the item column */
    bool keeps_empty_rows; /* a table's row whose cells are all empty is not skipped */
    size_t skip;           /* lines above the header, or above the first row */
    bool has_siblings; /* other files have more of the rows, so an ignored item need not be here */
    bool keeps_json_types; /* JSON Lines stay a table for baskets, so items keep their types */
} gfp_read_options;

typedef struct gfp_reader gfp_reader;

/* Looks at the start of the source. Both arguments must outlive the reader. */
gfp_status gfp_reader_open(gfp_call *call, const gfp_source *source,
                           const gfp_read_options *options, gfp_reader **out);
/* The next rows, in about `memory` bytes, or all of them for 0. *out is NULL after the last. */
gfp_status gfp_reader_next(gfp_call *call, gfp_reader *reader, size_t memory, gfp_data **out);
/* The options with the layout, separator and header found, to read sibling files the same way. */
gfp_read_options gfp_reader_settings(const gfp_reader *reader);

typedef struct {
    gfp_texts where;     /* conditions, or items of baskets, that must all hold */
    const char *weights; /* the column that has them, which then gives no items */
    /* The parts are tables of lines, and those that are kept become baskets as these options say.
     */
    const gfp_read_options *long_layout;
    bool is_block; /* there are more rows elsewhere, so it is no error if none is kept */
    bool *is_kept; /* if set, it receives one value for each row of the parts */
} gfp_row_choice;

/* The rows of all the parts as one, as if those that fail `where` had never been there. Columns
 * and items go by name. */
gfp_status gfp_data_select(gfp_call *call, const gfp_data *const *parts, size_t n_parts,
                           const gfp_row_choice *selection, gfp_data **out);

/* ---- Results -------------------------------------------------------------------------------- */

/* A metric in one period. Each array has an entry per segment, over all the rows that it matches.
 */
typedef struct {
    const int64_t *rows;
    const double *value; /* NaN for a mean, a rate or a ratio of no rows */
    int64_t total, unmatched_rows;
    double overall, unmatched_value; /* of all the rows, and of those in no segment */
} gfp_period;

typedef enum { GFP_MEAN_VALUE, GFP_RATE_VALUE, GFP_RATIO_VALUE, GFP_TOTAL_VALUE } gfp_value_kind;

/* Where a metric is high or low, or where it changed. */
typedef struct {
    const char *metric; /* such as mean(latency) */
    gfp_value_kind kind;
    bool is_change;
    gfp_period before, after; /* without a change, only `after` is set */
    const double *low, *high; /* without a change: a 95% interval of each value */
    /* A change. A row counts for the first segment that it matches, so the contributions and the
     * remainder add up to it. `mix` is the part that comes from a segment's size; 0 for a total. */
    const double *contribution, *mix;
    double remainder;
} gfp_segments;

/* Itemsets; or rules when `consequent` is set; or segments when `segments` is. Fields that do not
 * apply are NULL. */
typedef struct gfp_result {
    gfp_lists sets;
    gfp_texts names; /* offsets is NULL if the data's items have no names */
    const int64_t *count;
    int64_t total;
    const int64_t *antecedent_count;
    const uint32_t *consequent;      /* per rule, an index into the next three */
    gfp_texts consequent_names;      /* for association rules the same as `names` */
    const int64_t *consequent_count; /* rows that hold each consequent */
    gfp_texts classes;               /* class rules: each consequent as a `positive` value */
    const int64_t *covered;          /* explain: class rows matched by this rule or one above */
    gfp_schema schema;               /* tables: the coding */
    const int64_t *reached;          /* explain: all rows matched by this rule or one above */
    /* explain: a row's score is logistic(intercept + the weights of the rules that it matches) */
    const double *weight;
    double intercept;
    double unmatched_rate; /* other class rules: the score of a row that matches none, or NaN */
    const struct gfp_result *holdout; /* explain: the same rules, counted on the held-out rows */
    gfp_texts notes; /* rules: what the data was taken as, and then what the user was told */
    const gfp_texts *missing; /* the option that its table was read with; for the caller to set */
    /* Also for the caller to set, and saved: the target as it was given, and of the options that
     * the data was read with, those for the text and for the long layout. */
    const char *target;
    const gfp_read_options *reading;
    /* With `unmatched_rate`, unless there are too many: three numbers for each combination of rules
     * that some row matches. They are a mask, the rows, and the class's rows. Bit k of the mask is
     * rule k, and the last bit stands for all the rules from there on. */
    size_t n_overlaps;
    const int64_t *overlaps;
    /* `count` and `total` are then those of the period `after`. Without a change, a row's score is
     * the intercept plus the weights of its segments. `classes` has the class of a rate. */
    const gfp_segments *segments;
    const char *condition; /* the target if it is one, with the value that a percentile came to */
} gfp_result;

/* One itemset per line, in the notation of `data`; or JSON Lines that gfp_write made. */
gfp_status gfp_read_itemsets(gfp_call *call, const gfp_source *source, const char *encoding,
                             const gfp_data *data, gfp_result **out);

typedef enum {
    GFP_SUPPORT,
    GFP_CONFIDENCE,
    GFP_LIFT,
    GFP_RECALL,
    GFP_LEVERAGE,
    GFP_CONVICTION,
    GFP_ODDS_RATIO,
    GFP_CONFIDENCE_LOW,
    GFP_CONFIDENCE_HIGH,
    GFP_P_VALUE,
    GFP_LOG_P_VALUE /* its natural logarithm, which does not round to 0 */
} gfp_measure;

/* Fills one value per rule. */
gfp_status gfp_measure_rules(gfp_call *call, const gfp_result *rules, gfp_measure measure,
                             double *values);

/* Whether a rule from a run with a holdout kept at least half of its lead over the base rate there.
 */
bool gfp_held_up(const gfp_result *rules, size_t rule);

/* SQL and HTML are for rules. */
typedef enum {
    GFP_FORMAT_TEXT,
    GFP_FORMAT_CSV,
    GFP_FORMAT_JSONL,
    GFP_FORMAT_SQL,
    GFP_FORMAT_HTML
} gfp_format;

typedef struct {
    bool (*write)(void *user, const char *bytes, size_t size); /* false on failure */
    void *user;
} gfp_sink;

/* Writes the result to the sink. The result must have names. */
gfp_status gfp_write(gfp_call *call, const gfp_result *result, gfp_format format,
                     const gfp_sink *sink);

/* Writes a table that fits in `width` columns. Of a long result, it has only the head. */
gfp_status gfp_write_for_terminal(gfp_call *call, const gfp_result *result, size_t width,
                                  bool has_colour, const gfp_sink *sink);

/* Writes a file that gfp_load and the Python package open. The result must have names. */
gfp_status gfp_save(gfp_call *call, const gfp_result *result, const gfp_sink *sink);
/* Opens saved rules or itemsets of any format version, whose items are texts or whole numbers. */
gfp_status gfp_load(gfp_call *call, const gfp_source *source, gfp_result **out);

/* ---- Counting ------------------------------------------------------------------------------- */

/* The class of each row: `labels` if set, else the column or item `name` if set, else `item`.
 * `name` may also be a condition on a column, such as `latency>500` or `latency>p99`. */
typedef struct {
    const gfp_data *labels; /* a table of one column */
    const char *name;
    uint32_t item;
    gfp_texts positive; /* none: true or 1, or else the rarer of two values */
    bool may_be_column; /* a column or item that is the same as `labels` gives no conditions */
    bool is_on_column;  /* `name` is a column beside baskets, or a condition on one, and no item */
} gfp_target;

typedef struct gfp_query {
    gfp_lists sets;
    /* What the items of `sets` stand for: names if offsets is set, or else ids in the data, with
     * UINT32_MAX for an item that it lacks. On a table a name is any condition, such as `age>30`.
     */
    gfp_texts names;
    const uint32_t *ids;
    size_t n_ids;
    const gfp_schema *schema;     /* the coding of the result that the names came from, or NULL */
    const gfp_target *target;     /* if set, only rows that have a label count */
    bool positive_only;           /* only rows of the target's first positive value count */
    int64_t min_count;            /* lower counts read 0 */
    bool *seen;                   /* if set, one per item: made true if any row has the item */
    bool is_part;                 /* `schema` was fitted on data that these rows are a part of */
    bool is_exclusive;            /* a row counts only for the first set that it holds */
    bool counts_overlaps;         /* the library's own use: `counts` is a table of combinations */
    const struct gfp_query *next; /* more to count in the same pass; its counts follow these */
} gfp_query;

/* Adds each set's count in `data` to `counts`. */
gfp_status gfp_count(gfp_call *call, const gfp_data *data, const gfp_query *query, int64_t *counts);
/* Sets matches[set * n_rows + row] to whether the row holds the set. */
gfp_status gfp_match(gfp_call *call, const gfp_data *data, const gfp_query *query, bool *matches);
/* Writes the probability of the class for each row. The query's sets are those of the rules. */
gfp_status gfp_score(gfp_call *call, const gfp_data *data, const gfp_query *query,
                     const gfp_result *rules, double *scores);
/* The same as text, CSV or JSON Lines: a record for each row, with its score and the numbers of the
 * rules that it matches. It takes a bit of memory for each rule and row. */
gfp_status gfp_write_scores(gfp_call *call, const gfp_data *data, const gfp_query *query,
                            const gfp_result *rules, gfp_format format, bool has_header,
                            const gfp_sink *sink);

/* Counts in rows that the caller holds, in any way. */
typedef struct {
    /* Adds to `counts` as gfp_count does for a query with these sets of the rules' items, among the
     * labelled rows or else those of the class `only`. Returns false on failure. */
    bool (*count)(void *user, const gfp_lists *sets, const char *only, bool is_exclusive,
                  int64_t *counts);
    void *user;
} gfp_tally;

/* The same rules, counted on those rows. `out` borrows from `rules`, which must outlive it. */
gfp_status gfp_recount(gfp_call *call, const gfp_result *rules, const gfp_tally *tally,
                       gfp_result **out);
/* The `unmatched_rate` of rules for one class, in those rows. */
gfp_status gfp_unmatched_rate(gfp_call *call, const gfp_result *rules, const gfp_tally *tally,
                              double *rate);

/* One set per item, with its count. */
gfp_status gfp_data_items(gfp_call *call, const gfp_data *data, gfp_result **out);

/* ---- Mining --------------------------------------------------------------------------------- */

typedef enum { GFP_MIN_SUPPORT, GFP_MIN_COUNT, GFP_MIN_CLASS_SUPPORT } gfp_threshold_kind;

/* In options, one that is all zeros was not given. Unless `top` makes up for it, the call then
 * fails with a message that proposes one. So does a call that finds more than max_results. */
typedef struct {
    gfp_threshold_kind kind;
    double share;
    int64_t count;
} gfp_threshold;

/* The least count that meets the threshold. */
gfp_status gfp_threshold_count(gfp_call *call, const gfp_threshold *threshold, int64_t total,
                               int64_t class_total, int64_t *count);

typedef enum { GFP_BONFERRONI, GFP_PERMUTATION } gfp_correction;

typedef struct {
    gfp_threshold threshold;
    double min_confidence;
    uint32_t max_len; /* of the antecedent; 0 for no bound */
    bool optimal;
    double alpha; /* 0 for no test of significance */
    gfp_correction correction;
    uint64_t seed;
    /* Only the best `top` rules by that measure, best first. By GFP_P_VALUE or GFP_LEVERAGE they
     * need no threshold. INT64_MAX sorts all the rules. */
    int64_t top;
    gfp_measure by;
    double min_lift;
    uint32_t min_len;                         /* of the antecedent */
    const gfp_query *antecedent, *consequent; /* ordinary rules: one set that the side must hold */
    bool counts_unmatched; /* one class: also find `unmatched_rate`, which takes one more pass */
} gfp_rule_options;

/* Every rule for the target's classes that meets the options, by confidence and then by count. If
 * there is none, a note proposes a threshold. */
gfp_status gfp_minority_report(gfp_call *call, const gfp_data *data, const gfp_target *target,
                               const gfp_rule_options *options, gfp_result **out);
/* The same with any one item as the consequent. It does not use optimal and alpha. */
gfp_status gfp_association_rules(gfp_call *call, const gfp_data *data,
                                 const gfp_rule_options *options, gfp_result **out);

/* Whether to look for rows where the outcome is higher than elsewhere, or lower. The usual one is
 * higher, but both for the change of a metric. */
typedef enum { GFP_USUAL_DIRECTION, GFP_HIGHER, GFP_LOWER, GFP_BOTH } gfp_direction;

typedef struct {
    uint32_t max_rules; /* 0: 10 */
    uint32_t max_len;   /* 0: 4 */
    double alpha;       /* 0: 0.05 */
    double holdout; /* the share of the rows, in the class and outside it, to keep for a check */
    uint64_t seed;  /* chooses those rows */
    const bool *held_out; /* or else the rows themselves, with one value per row */
    gfp_direction direction;
    int64_t min_count; /* rows that bear a rule out, or rows of a segment */
    double min_lift;   /* above 1, also for a lower outcome; 0 for a difference worth acting on */
    /* The change of a metric: whether rows are events, or totals that the periods have in pairs. */
    enum { GFP_GUESS_ROWS, GFP_EVENT_ROWS, GFP_PAIRED_ROWS } rows;
} gfp_explain_options;

/* A few short, significant rules for one class. It needs no threshold. A target that is a metric,
 * such as mean(latency), or that has more than two different numbers, gives segments. */
gfp_status gfp_explain(gfp_call *call, const gfp_data *data, const gfp_target *target,
                       const gfp_explain_options *options, gfp_result **out);

/* The rules that mark the rows of `other` from those of `baseline`. */
gfp_status gfp_compare(gfp_call *call, const gfp_data *baseline, const gfp_data *other,
                       const gfp_explain_options *options, gfp_result **out);

/* A generator has no subset with the same count. */
typedef enum { GFP_ALL, GFP_CLOSED, GFP_MAXIMAL, GFP_GENERATORS } gfp_kind;

typedef struct {
    gfp_threshold threshold;
    uint32_t max_len;
    gfp_kind kind;
    bool levelwise;
    const gfp_query *containing; /* one set, or NULL */
    int64_t top; /* only this many, the most frequent; the threshold may then be left zero */
    uint32_t min_len;
    bool proposes; /* a threshold, also in a note on an empty result and beyond max_results */
} gfp_itemset_options;

/* The itemsets that reach the threshold, by descending count. */
gfp_status gfp_frequent_itemsets(gfp_call *call, const gfp_data *data,
                                 const gfp_itemset_options *options, gfp_result **out);

/* Takes one itemset at a time, on a helper thread if itemsets may be very long. Returns false to
 * stop with GFP_CANCELLED. */
typedef bool (*gfp_visitor)(void *user, const uint32_t *items, uint32_t size, int64_t count);
/* Hands over the frequent itemsets of baskets as they are found, whatever their number. Like
 * gfp_write_itemsets, it needs a threshold, and refuses top and min_len. */
gfp_status gfp_visit_itemsets(gfp_call *call, const gfp_data *data,
                              const gfp_itemset_options *options, gfp_visitor visit, void *user);

/* How itemsets are written as lines of text. */
typedef struct {
    gfp_texts names; /* one per item */
    const char *separator;
    /* Writes the end of the line for an itemset of that size and count, in at most `max_ending`
     * bytes, and returns the end of that text; or NULL to leave the itemset out. It is called on
     * any thread, and its answers are remembered. */
    char *(*ending)(void *user, char *out, uint32_t size, int64_t count);
    void *user;
    size_t max_ending;
} gfp_line_style;

/* Writes the frequent itemsets of baskets as they are found, whatever their number, in an order
 * that is the same for any number of threads. The sink is called on one thread at a time; with
 * none, the lines are only counted. */
gfp_status gfp_write_itemsets(gfp_call *call, const gfp_data *data,
                              const gfp_itemset_options *options, const gfp_line_style *style,
                              const gfp_sink *sink, int64_t *n_lines);

/* ---- Records, and sets among sets ----------------------------------------------------------- */

/* The characters that separate records and fields, as Borgelt's programs take them. */
typedef struct {
    const char *records, *fields, *blanks, *comments;
    bool weighted;        /* the last field is a whole number, which goes to `count` */
    bool keeps_bytes;     /* fields are not decoded, so they need not be UTF-8 */
    bool allows_brackets; /* a weight may be written (3) */
} gfp_syntax;

/* One set per record, with its fields in their order. Nothing is guessed or unquoted. */
gfp_status gfp_read_records(gfp_call *call, const gfp_source *source, const gfp_syntax *syntax,
                            gfp_result **out);

typedef struct gfp_index gfp_index;

/* An index of sets whose items are distinct and in any order. `sets` must outlive it. */
gfp_status gfp_index_create(gfp_call *call, const gfp_lists *sets, gfp_index **out);
/* The position of the set of `items` without items[skip], or -1. Pass skip = size to keep all. */
int64_t gfp_index_find(const gfp_index *index, const uint32_t *items, uint32_t size, uint32_t skip);

/* ---- Data that is never held whole ---------------------------------------------------------- */

/* One pass over the rows, which gathers what it needs from each block. */
typedef struct gfp_pass gfp_pass;

/* Adds a block of rows. After a failure, the pass takes no more. */
gfp_status gfp_pass_add(gfp_call *call, gfp_pass *pass, const gfp_data *block);

/* The pass that keeps the rows of the class, and only a summary of the others. */
typedef struct gfp_digest gfp_digest;

/* The same as gfp_pass_add. */
gfp_status gfp_digest_add(gfp_call *call, gfp_digest *digest, const gfp_data *block);

/* Each callback makes one pass over all the blocks of rows, and returns false on failure. Only
 * `fold` is needed. Without it, the first two serve for counting and for Minority-Report. */
typedef struct {
    /* Calls gfp_digest_add on every block. `digest` was made for `target`. */
    bool (*summarise)(void *user, const gfp_target *target, gfp_digest *digest);
    /* Calls gfp_count on every block. */
    bool (*count)(void *user, const gfp_query *query, int64_t *counts);
    void *user;
    size_t memory; /* for the rows that a pass keeps, such as those of the class */
    bool spools; /* keep the blocks in a temporary file, if there is room, rather than ask for them
                    again */
    const gfp_data *whole; /* if the rows are all in one block, that; then no callback is called */
    /* Calls gfp_pass_add on every block. */
    bool (*fold)(void *user, gfp_pass *pass);
} gfp_partitions;

/* gfp_count over all the blocks. */
gfp_status gfp_count_partitioned(gfp_call *call, const gfp_partitions *partitions,
                                 const gfp_query *query, int64_t *counts);
/* The same rules, counted in one pass over all the blocks. `query` gives their items and the
 * target, and its sets are not used. `out` borrows from `rules`, which must outlive it. */
gfp_status gfp_evaluate(gfp_call *call, const gfp_partitions *partitions, const gfp_result *rules,
                        const gfp_query *query, gfp_result **out);
/* gfp_minority_report over all the blocks. Unless they are `whole`, the target is given by name. */
gfp_status gfp_minority_report_partitioned(gfp_call *call, const gfp_partitions *partitions,
                                           const gfp_target *target,
                                           const gfp_rule_options *options, gfp_result **out);

/* gfp_frequent_itemsets over all the blocks, in at most three passes. Items are given by name.
 * Without a threshold, the distinct rows must fit in `memory`. */
gfp_status gfp_frequent_itemsets_partitioned(gfp_call *call, const gfp_partitions *partitions,
                                             const gfp_itemset_options *options, gfp_result **out);
/* The same for gfp_association_rules. */
gfp_status gfp_association_rules_partitioned(gfp_call *call, const gfp_partitions *partitions,
                                             const gfp_rule_options *options, gfp_result **out);

/* gfp_explain over all the blocks, in at most three passes. */
gfp_status gfp_explain_partitioned(gfp_call *call, const gfp_partitions *partitions,
                                   const gfp_target *target, const gfp_explain_options *options,
                                   gfp_result **out);
/* With no `metric`, gfp_compare over all the blocks. With one, the segments in which it changed. A
 * class stands for its rate, and a column of numbers for its mean. */
gfp_status gfp_compare_partitioned(gfp_call *call, const gfp_partitions *baseline,
                                   const gfp_partitions *other, const gfp_target *metric,
                                   const gfp_explain_options *options, gfp_result **out);
/* The same segments in other rows, with one pass over each. Only a change has a `baseline`. `query`
 * gives their items, and may give a target that has the values in place of their own metric. `out`
 * borrows from `segments`, which must outlive it. */
gfp_status gfp_evaluate_segments(gfp_call *call, const gfp_partitions *baseline,
                                 const gfp_partitions *partitions, const gfp_result *segments,
                                 const gfp_query *query, gfp_result **out);

#ifdef __cplusplus
}
#endif

#endif
