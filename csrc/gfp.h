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
    GFP_TEXT,   /* each spelling is an item */
    GFP_NUMBER, /* each value is an item: 1 and 1.0 are the same */
    GFP_BINNED,
    GFP_FLAG /* the column's name is an item of the rows where it is true */
} gfp_role;

typedef struct {
    const char *name;
    gfp_role role;
    int bins; /* GFP_BINNED with no edges: how many bins of equal frequency */
    size_t n_edges;
    const double *edges; /* ascending; the outer bins are open-ended */
} gfp_column_plan;

/* How the columns of a table become items. Columns that are not listed are guessed. */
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
    /* Private: leave these zero. They restore a column that the library gave out. */
    const double *value_numbers;
    const int64_t *value_counts;
    int thinning;
    bool has_repeats;
} gfp_column_data;

typedef struct {
    const int64_t *weights;   /* one per row, or NULL */
    const gfp_texts *names;   /* baskets: one per item, or NULL */
    gfp_schema schema;        /* tables */
    const gfp_texts *missing; /* tables: cells that give no item; NULL for the usual ones */
    int64_t digest_total;     /* private: restores a digest's total */
} gfp_data_options;

/* Item k of `rows` becomes recode[k] if `recode` is given; UINT32_MAX there drops it. */
gfp_status gfp_data_from_lists(gfp_call *call, const gfp_lists *rows, const uint32_t *recode,
                               uint32_t n_items, const gfp_data_options *options, gfp_data **out);
/* One byte per cell, non-zero for an item that is present; by rows unless `by_columns`. */
gfp_status gfp_data_from_bytes(gfp_call *call, const uint8_t *cells, size_t n_rows,
                               uint32_t n_items, bool by_columns, const gfp_data_options *options,
                               gfp_data **out);
gfp_status gfp_data_from_columns(gfp_call *call, const gfp_column_data *columns, size_t n_columns,
                                 size_t n_rows, const gfp_data_options *options, gfp_data **out);
/* The same rows under other weights, another schema, or both. `data` must outlive `out`. */
gfp_status gfp_data_derive(gfp_call *call, const gfp_data *data, const int64_t *weights,
                           const gfp_schema *schema, gfp_data **out);

/* Pointers in here live as long as the data. */
typedef struct {
    size_t n_rows;
    int64_t total; /* the sum of the weights; for a digest, of all the rows that it saw */
    const int64_t *weights;
    bool is_table, is_digest;
    size_t n_columns;
    gfp_schema schema;
    uint32_t n_items; /* baskets */
    gfp_texts names;  /* of the columns or the items; offsets is NULL if the items have none */
    const char *description;
} gfp_data_info;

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
} gfp_read_options;

typedef struct gfp_reader gfp_reader;

/* Looks at the start of the source. Both arguments must outlive the reader. */
gfp_status gfp_reader_open(gfp_call *call, const gfp_source *source,
                           const gfp_read_options *options, gfp_reader **out);
/* The next rows, in about `memory` bytes, or all of them for 0. *out is NULL after the last. */
gfp_status gfp_reader_next(gfp_call *call, gfp_reader *reader, size_t memory, gfp_data **out);

/* ---- Results -------------------------------------------------------------------------------- */

/* Itemsets, or rules when `consequent` is set. Fields that do not apply are NULL. */
typedef struct {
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
    gfp_schema schema;               /* tables: what every column was taken as */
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
    GFP_P_VALUE
} gfp_measure;

/* Fills one value per rule. */
gfp_status gfp_measure_rules(gfp_call *call, const gfp_result *rules, gfp_measure measure,
                             double *values);

typedef enum { GFP_FORMAT_TEXT, GFP_FORMAT_CSV, GFP_FORMAT_JSONL } gfp_format;

typedef struct {
    bool (*write)(void *user, const char *bytes, size_t size); /* false on failure */
    void *user;
} gfp_sink;

/* The result must have names. */
gfp_status gfp_write(gfp_call *call, const gfp_result *result, gfp_format format,
                     const gfp_sink *sink);

/* ---- Counting ------------------------------------------------------------------------------- */

/* The class of each row: `labels` if set, else the column or item `name` if set, else `item`. */
typedef struct {
    const gfp_data *labels; /* a table of one column */
    const char *name;
    uint32_t item;
    gfp_texts positive; /* none: true or 1, or else the rarer of two values */
} gfp_target;

typedef struct {
    gfp_lists sets;
    /* What the items of `sets` stand for: names if offsets is set, or else ids in the data, with
     * UINT32_MAX for an item that it lacks. On a table a name is any condition, such as `age>30`.
     */
    gfp_texts names;
    const uint32_t *ids;
    size_t n_ids;
    const gfp_schema *schema; /* of the table that the names came from, or NULL */
    const gfp_target *target; /* if set, only rows that have a label count */
    bool positive_only;       /* only rows of the target's first positive value count */
    int64_t min_count;        /* lower counts read 0 */
    bool *seen;               /* if set, one per item: made true if any row has the item */
} gfp_query;

/* Adds each set's count in `data` to `counts`. */
gfp_status gfp_count(gfp_call *call, const gfp_data *data, const gfp_query *query, int64_t *counts);
/* Sets matches[set * n_rows + row] to whether the row holds the set. */
gfp_status gfp_match(gfp_call *call, const gfp_data *data, const gfp_query *query, bool *matches);
/* One set per item, with its count. */
gfp_status gfp_data_items(gfp_call *call, const gfp_data *data, gfp_result **out);

/* ---- Mining --------------------------------------------------------------------------------- */

typedef enum { GFP_MIN_SUPPORT, GFP_MIN_COUNT, GFP_MIN_CLASS_SUPPORT } gfp_threshold_kind;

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
} gfp_rule_options;

gfp_status gfp_minority_report(gfp_call *call, const gfp_data *data, const gfp_target *target,
                               const gfp_rule_options *options, gfp_result **out);
/* Uses the threshold, min_confidence and max_len. */
gfp_status gfp_association_rules(gfp_call *call, const gfp_data *data,
                                 const gfp_rule_options *options, gfp_result **out);

typedef struct {
    uint32_t max_rules; /* 0: 10 */
    uint32_t max_len;   /* 0: 4 */
    double alpha;       /* 0: 0.05 */
} gfp_explain_options;

gfp_status gfp_explain(gfp_call *call, const gfp_data *data, const gfp_target *target,
                       const gfp_explain_options *options, gfp_result **out);

typedef enum { GFP_ALL, GFP_CLOSED, GFP_MAXIMAL } gfp_kind;

typedef struct {
    gfp_threshold threshold;
    uint32_t max_len;
    gfp_kind kind;
    bool levelwise;
    const gfp_query *containing; /* one set, or NULL */
} gfp_itemset_options;

gfp_status gfp_frequent_itemsets(gfp_call *call, const gfp_data *data,
                                 const gfp_itemset_options *options, gfp_result **out);

/* Takes one itemset at a time, on a helper thread if itemsets may be very long. Returns false to
 * stop with GFP_CANCELLED. */
typedef bool (*gfp_visitor)(void *user, const uint32_t *items, uint32_t size, int64_t count);
/* Hands over the frequent itemsets of baskets as they are found, whatever their number. */
gfp_status gfp_visit_itemsets(gfp_call *call, const gfp_data *data,
                              const gfp_itemset_options *options, gfp_visitor visit, void *user);

/* ==== PRIVATE: for the binary and the Python package. `make install` leaves it out. ========== */

/* Finds `name`, forgiving case and padding. The error calls it a `noun` and lists near names. */
gfp_status gfp_find_name(gfp_call *call, const gfp_texts *names, const char *name, const char *noun,
                         size_t *index);

gfp_column_data gfp_data_column(const gfp_data *data, size_t column);

/* The options with the layout, separator and header found, to read sibling files the same way. */
gfp_read_options gfp_reader_settings(const gfp_reader *reader);

/* The characters that separate records and fields, as Borgelt's programs take them. */
typedef struct {
    const char *records, *fields, *blanks, *comments;
    bool weighted; /* the last field is a whole number, which goes to `count` */
} gfp_syntax;

/* One set per record, with its fields in their order. */
gfp_status gfp_read_records(gfp_call *call, const gfp_source *source, const gfp_syntax *syntax,
                            gfp_result **out);

/* One set per row: its items. With a target, `consequent` is each row's index in `classes`, their
 * number for a row of another class, or UINT32_MAX for a row with no label. `partial` says that
 * more rows follow, so a class need not occur here. */
gfp_status gfp_data_rows(gfp_call *call, const gfp_data *data, const gfp_target *target,
                         bool partial, gfp_result **out);

/* ---- Building blocks for incremental mining ------------------------------------------------- */

/* Sees one level's frequent sets, and clears `keep` for those not to extend. False stops. */
typedef bool (*gfp_set_filter)(void *user, const gfp_lists *sets, const int64_t *counts,
                               bool *keep);
gfp_status gfp_search_levels(gfp_call *call, const gfp_data *data, int64_t min_count,
                             uint32_t max_len, gfp_set_filter filter, void *user);

typedef struct gfp_index gfp_index;
/* An index of sets whose items are distinct and in any order. `sets` must outlive it. */
gfp_status gfp_index_create(gfp_call *call, const gfp_lists *sets, gfp_index **out);
/* The position of the set of `items` without items[skip], or -1. Pass skip = size to keep all. */
int64_t gfp_index_find(const gfp_index *index, const uint32_t *items, uint32_t size, uint32_t skip);
gfp_status gfp_index_find_all(gfp_call *call, const gfp_index *index, const gfp_lists *sets,
                              int64_t *positions);
/* Writes the positions of the results in the documented order, given each item's count. */
gfp_status gfp_order_results(gfp_call *call, const gfp_result *result, const int64_t *item_counts,
                             uint32_t n_items, uint32_t *order);

/* ---- Data that is never held whole ---------------------------------------------------------- */

/* A digest holds the rows of the class, and only a summary of the others. */
typedef struct gfp_digest gfp_digest;

/* `target` must outlive the digest. Its rows, none if it has no name, may take `memory` bytes. */
gfp_status gfp_digest_create(gfp_call *call, const gfp_target *target, size_t memory,
                             gfp_digest **out);
/* Adds a block of rows, or another digest's data. After a failure, only gfp_free is allowed. */
gfp_status gfp_digest_add(gfp_call *call, gfp_digest *digest, const gfp_data *block);
gfp_status gfp_digest_finish(gfp_call *call, const gfp_digest *digest, gfp_data **out);

/* Each callback makes one pass over all the partitions, and returns false on failure. */
typedef struct {
    /* Adds every partition to `digest`, which was made for `target`. */
    bool (*survey)(void *user, const gfp_target *target, gfp_digest *digest);
    /* Calls gfp_count on every partition. */
    bool (*count)(void *user, const gfp_query *query, int64_t *counts);
    void *user;
    size_t memory; /* for the rows of the class */
} gfp_partitions;

gfp_status gfp_count_partitioned(gfp_call *call, const gfp_partitions *partitions,
                                 const gfp_query *query, int64_t *counts);
gfp_status gfp_minority_report_partitioned(gfp_call *call, const gfp_partitions *partitions,
                                           const gfp_target *target,
                                           const gfp_rule_options *options, gfp_result **out);

/* ==== END OF PRIVATE ======================================================================== */

#ifdef __cplusplus
}
#endif

#endif
