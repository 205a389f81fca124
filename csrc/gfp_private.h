/* What only the Python package needs of the library. It is not installed, and may change. The
 * conventions are those of gfp.h. */
#ifndef GFP_PRIVATE_H
#define GFP_PRIVATE_H

#include "gfp.h"

typedef struct {
    const char *bytes;
    size_t size;
} gfp_span;

/* Finds `name`, forgiving case and padding. The error calls it a `noun` and lists near names. */
gfp_status gfp_find_name(gfp_call *call, const gfp_texts *names, const char *name, const char *noun,
                         size_t *index);
/* One set per row: its items. With a target, `consequent` is each row's index in `classes`, their
 * number for a row of another class, or UINT32_MAX for a row with no label. `partial` says that
 * more rows follow, so a class need not occur here. */
gfp_status gfp_data_rows(gfp_call *call, const gfp_data *data, const gfp_target *target,
                         bool partial, gfp_result **out);

/* ---- Cells and columns ---------------------------------------------------------------------- */

/* What a cell can be read as, in the bits of GFP_KIND_MASK, and how sure that is. */
enum {
    GFP_KIND_TEXT,
    GFP_KIND_CODE, /* digits that are no number: 007 */

    GFP_KIND_FLAG,
    GFP_KIND_NUMBER,
    GFP_KIND_DURATION,
    GFP_KIND_TIME,
    GFP_KIND_ZONED,
    GFP_KIND_MASK = 7,
    GFP_DECORATED = 8,      /* 12%, $5, (3), 1 000 */
    GFP_DOUBTFUL = 16,      /* 12:30 or 20s, which may be a category if there are few such */
    GFP_VERY_DOUBTFUL = 32, /* 5m or (1), which needs other cells to vouch for it */
    GFP_MERGED = 64         /* in a digest, it stands for many values */
};

typedef struct {
    uint8_t kind;
    /* As read with a decimal point or the month first, and as read the other way; either may be
     * NaN. A time with a zone has its instant, and then its local time. */
    double number, other;
    gfp_span text; /* empty for a value that never was text */
} gfp_cell;

/* How a column's cells were written. Bit k, up to the last, says that one was the k-th of the texts
 * that mean a missing cell; the last also stands for those after it. Saved files have these bits.
 */
enum {
    GFP_LAST_MISSING_BIT = 23,
    GFP_HAD_PADDING = 0x1000000,
    GFP_HAD_ZONES = 0x2000000,
    GFP_HAD_OFFSETS = 0x8000000,     /* a zone other than UTC */
    GFP_HAD_TWIN_TIMES = 0x20000000, /* one instant in two zones, so its item is named in UTC */
    GFP_WAS_FLOAT32 = 0x10000000,    /* each number is the shortest decimal of a 32-bit float */
    GFP_WAS_TEXT = 0x4000000         /* a database would not take its numbers or times as such */
};

/* A code per row into a list of distinct values, each a cell. A missing cell has UINT32_MAX. */
typedef struct {
    const char *name;
    const uint32_t *codes;
    gfp_texts values;
    const uint8_t *kinds;
    const double *numbers, *others;
    const int64_t *counts; /* the weight of the rows that hold each value */
    gfp_type type;         /* if its source declares one */
    gfp_reading reading;   /* of numbers, if the user stated it */
    bool is_from_frame, has_semicolons;
    bool varies;  /* beside baskets from long data: it has several values in one basket */
    bool lost_na; /* cells that read NA were taken as missing, and the user did not say so */
    uint32_t written;
    uint8_t sampling[2], rounding; /* in a digest; see passes/digest.c */
} gfp_column;

/* Its pointers live as long as the data. */
gfp_column gfp_data_column(const gfp_data *data, size_t column);
/* The table of the columns beside baskets, which lives as long as they do; or NULL. */
const gfp_data *gfp_data_extra_columns(const gfp_data *data);
/* Gives new baskets a table of columns beside them. It must outlive them. */
void gfp_data_set_extra_columns(gfp_data *baskets, const gfp_data *table);
/* Gives new baskets the names of their items. They must outlive them. */
void gfp_data_set_names(gfp_data *baskets, const gfp_texts *names);
/* Copies a table from such columns and their `names`, or else baskets of `n_columns` items. */
gfp_status gfp_data_restore(gfp_call *call, const gfp_column *columns, size_t n_columns,
                            size_t n_rows, const gfp_lists *baskets,
                            const gfp_data_options *options, gfp_data **out);

/* The Arrow C Data Interface. */
typedef struct ArrowArray {
    int64_t length, null_count, offset, n_buffers, n_children;
    const void **buffers;
    struct ArrowArray **children, *dictionary;
    void (*release)(struct ArrowArray *);
    void *private_data;
} gfp_arrow_array;

/* A column of a frame, in one of these forms. With none, all its cells are missing. */
typedef struct {
    gfp_column_data data;
    const double *local_times; /* beside numbers that are times with a zone */
    const int64_t *integers;
    const uint8_t *bytes;
    /* Arrow strings whose format starts with `text_format`, and with `index_format` coded ones. */
    const gfp_arrow_array *chunks;
    size_t n_chunks;
    char text_format, index_format;
    uint32_t written; /* what only the frame knows of how its cells were stored */
} gfp_frame_column;

/* A table; or, if it `may_be_onehot` and has only 0 and 1, baskets of its column numbers. */
gfp_status gfp_data_from_frame(gfp_call *call, const gfp_frame_column *columns, size_t n_columns,
                               size_t n_rows, bool may_be_onehot, const gfp_data_options *options,
                               gfp_data **out);

/* ---- Conditions ----------------------------------------------------------------------------- */

typedef enum {
    GFP_EQUAL,
    GFP_NOT_EQUAL,
    GFP_IN,
    GFP_NOT_IN,
    GFP_ABOVE,
    GFP_AT_LEAST,
    GFP_BELOW,
    GFP_AT_MOST,
    GFP_BETWEEN, /* low < x <= high */
    GFP_BIN,     /* low <= x < high */
    GFP_MISSING,
    GFP_NOT_MISSING,
    GFP_HAS,
    GFP_INSIDE,   /* low < x < high */
    GFP_WITHIN,   /* low <= x <= high */
    GFP_HOLDS,    /* a name alone: a flag that is true */
    GFP_AMBIGUOUS /* a cell that reads two ways; the library asks this of partitions */
} gfp_operator;

typedef enum { GFP_WHOLE, GFP_HOUR, GFP_WEEKDAY, GFP_MONTH } gfp_part;

typedef struct {
    gfp_span column; /* its bytes are NULL for an item that is no condition */
    gfp_part part;
    gfp_operator op;
    size_t n_operands;
    gfp_cell *operands; /* Monday is weekday 0 */
} gfp_condition;

/* One condition per name, with operands of its column's type. Without a coding, `columns` has the
 * names of the columns. */
gfp_status gfp_conditions_parse(gfp_call *call, const gfp_texts *names, const gfp_schema *coding,
                                const gfp_texts *columns, gfp_condition **out);
/* With `quoted`, every name and text is in quotes, so that no column can give it another meaning.
 */
gfp_status gfp_condition_print(gfp_call *call, const gfp_condition *condition, bool quoted,
                               char **out);
/* Writes the positions of a table's items in the order in which a fresh run numbers them. */
gfp_status gfp_order_items(gfp_call *call, const gfp_texts *names, const gfp_schema *coding,
                           uint32_t *order);

/* One sentence for each of the result's names. */
gfp_status gfp_sentences(gfp_call *call, const gfp_result *result, gfp_texts **out);
/* Fails, with the reason, unless the rules can give a score. */
gfp_status gfp_check_score(gfp_call *call, const gfp_result *rules);
/* One SQL expression for each rule, or else the one for their score. */
gfp_status gfp_rules_as_sql(gfp_call *call, const gfp_result *rules, bool is_score,
                            gfp_texts **out);

/* ---- Saved files ---------------------------------------------------------------------------- */

/* Python packs and unpacks the zip itself, as its files may hold miners, or more than 4 GB. */
typedef struct {
    gfp_span name, bytes;
} gfp_zip_member;

/* The members that gfp_save would write, up to one with no name. They borrow from the result. */
gfp_status gfp_save_members(gfp_call *call, const gfp_result *result, gfp_zip_member **out);
/* gfp_load for the members of a file. A failure's message has only what is wrong with them. */
gfp_status gfp_load_members(gfp_call *call, gfp_zip_member *members, size_t n_members,
                            gfp_result **out);

/* ---- Building blocks for incremental mining ------------------------------------------------- */

/* Sees one level's frequent sets, and clears `keep` for those not to extend. False stops. */
typedef bool (*gfp_set_filter)(void *user, const gfp_lists *sets, const int64_t *counts,
                               bool *keep);

/* Searches level by level, extending only the sets that the filter keeps. */
gfp_status gfp_search_levels(gfp_call *call, const gfp_data *data, int64_t min_count,
                             uint32_t max_len, gfp_set_filter filter, void *user);
/* gfp_index_find for each of the sets. */
gfp_status gfp_index_find_all(gfp_call *call, const gfp_index *index, const gfp_lists *sets,
                              int64_t *positions);
/* Writes the positions of the results in the documented order, given each item's count. With no
 * counts, ties stay as they are. */
gfp_status gfp_order_results(gfp_call *call, const gfp_result *result, const int64_t *item_counts,
                             uint32_t n_items, uint32_t *order);

/* ---- Overlaps ------------------------------------------------------------------------------- */

/* The counts of a query with `counts_overlaps` are a table of GFP_OVERLAP_SLOTS entries like those
 * of gfp_result.overlaps. Entry 0 has the totals, after the number of combinations that were seen.
 * Entry 1 is for the rows that match nothing. The others are in any order, and may have no rows.
 * Beyond GFP_MAX_OVERLAPS combinations, only the first two are complete. */
enum { GFP_LAST_OVERLAP_BIT = 63, GFP_MAX_OVERLAPS = 2048, GFP_OVERLAP_SLOTS = 2 + 4096 };

/* Says that new data is one block of many, so that no percentile is taken of it alone. */
void gfp_data_mark_as_block(gfp_data *data);

/* ---- Passes on workers ---------------------------------------------------------------------- */

/* The bytes that ask a worker for its part of the pass; or, of a worker's pass, those that answer.
 */
gfp_status gfp_pass_pack(gfp_call *call, gfp_pass *pass, bool is_answer, gfp_span **out);
/* The pass that a request asks for, with no rows yet. */
gfp_status gfp_pass_open(gfp_call *call, const gfp_span *request, gfp_pass **out);
/* Adds an answer's rows to the pass, which may itself be a worker's. */
gfp_status gfp_pass_merge(gfp_call *call, gfp_pass *pass, const gfp_span *answer);

#endif
