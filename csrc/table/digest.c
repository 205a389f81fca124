#include "table/digest.h"

#include <math.h>

#include "rows/rows.h"
#include "table/labels.h"
#include "util/parallel.h"
#include "util/text.h"

/* Enough texts to still tell that a column is text, or dates. */
#define SAMPLE_TEXTS 256
#define MANTISSA_BITS 52
#define FIRST_THINNING 24

/* Values by key: the text if there is one, or else a NUL and the number's bytes. */
typedef struct {
    gfp_dictionary *keys;
    GFP_VECTOR(double) numbers;
    GFP_VECTOR(int64_t) counts;
} value_set;

typedef struct {
    value_set *summary, *kept;  /* of all rows, and of the kept ones */
    GFP_VECTOR(uint32_t) codes; /* into `kept` */
    int thinning;               /* the low bits that the summary's numbers have lost */
    size_t n_texts;
    bool has_repeats;
} column_digest;

struct gfp_digest {
    const gfp_target *target;
    size_t memory, n_rows;
    int64_t total;
    bool gave_up, is_weighted;
    GFP_VECTOR(int64_t) weights;
    gfp_text_builder *guess; /* the class, if the target leaves it open */

    gfp_dictionary *items; /* baskets */
    gfp_list_builder *rows;

    column_digest **columns;
    gfp_texts column_names;
    gfp_schema schema;
};

static value_set *new_values(gfp_task *task, void *owner) {
    value_set *values = GFP_NEW(task, owner, value_set, 1);
    values->keys = gfp_dictionary_new(task, values);
    return values;
}

static uint32_t add_value(gfp_task *task, value_set *values, gfp_span text, double number,
                          int64_t count) {
    char key[1 + sizeof number] = {0};
    memcpy(key + 1, &number, sizeof number);
    uint32_t code = gfp_intern(task, values->keys, text.size ? text : (gfp_span){key, sizeof key});
    if (code == values->counts.size)
        GFP_APPEND(task, values, values->numbers, number),
            GFP_APPEND(task, values, values->counts, 0);
    values->counts.at[code] += count;
    return code;
}

static gfp_span text_of(const value_set *values, size_t code) {
    gfp_texts keys = gfp_dictionary_texts(values->keys);
    gfp_span key = gfp_text_at(&keys, code);
    return key.bytes[0] ? key : gfp_span_of("");
}

static double thinned(double number, int thinning) {
    uint64_t bits;
    memcpy(&bits, &number, sizeof bits);
    bits &= UINT64_MAX << thinning;
    memcpy(&number, &bits, sizeof bits);
    return number + 0.0;
}

static void summarise(gfp_task *task, column_digest *column, gfp_span text, double number,
                      int64_t count) {
    value_set *summary = column->summary;
    size_t before = summary->counts.size;
    if (isnan(number) && column->thinning && column->n_texts >= SAMPLE_TEXTS) return;
    if (!isnan(number) && column->thinning)
        text.size = 0, number = thinned(number, column->thinning);
    add_value(task, summary, text, number, count);
    column->n_texts += isnan(number) && summary->counts.size > before;
    column->has_repeats |= !column->thinning && summary->counts.size == before;
}

static void thin(gfp_task *task, column_digest *column, int thinning) {
    value_set *old = column->summary;
    column->summary = new_values(task, column);
    column->thinning = thinning;
    column->n_texts = 0;
    for (size_t code = 0; code < old->counts.size; code++)
        summarise(task, column, text_of(old, code), old->numbers.at[code], old->counts.at[code]);
    gfp_free(old);
}

typedef struct {
    gfp_digest *digest;
    const gfp_data *block;
    const uint32_t *rows; /* those to keep */
    size_t n_rows;
} intake;

static void absorb_column(gfp_task *task, size_t k, void *shared) {
    const intake *in = shared;
    column_digest *column = in->digest->columns[k];
    const gfp_column *from = in->block->columns + k;
    if (from->thinning > column->thinning) thin(task, column, from->thinning);
    column->has_repeats |= from->has_repeats;
    for (size_t value = 0; value < from->values.size; value++) {
        double number = from->value_numbers[value];
        if (from->value_counts[value] == 0) continue;
        /* Rounding may hide a fraction, which rules out a key just as a repeat does. */
        column->has_repeats |= !isnan(number) && number != floor(number);
        summarise(task, column, gfp_text_at(&from->values, value), number,
                  from->value_counts[value]);
        while (column->summary->counts.size - (column->thinning ? column->n_texts : 0) >
                   GFP_DIGEST_VALUES &&
               column->thinning < MANTISSA_BITS)
            thin(task, column, column->thinning ? column->thinning + 1 : FIRST_THINNING);
        gfp_poll(task, 30);
    }
    for (size_t at = 0; at < in->n_rows; at++) {
        uint32_t value = from->codes[in->rows[at]];
        if (value != GFP_NONE)
            value = add_value(task, column->kept, gfp_text_at(&from->values, value),
                              from->value_numbers[value], 0);
        GFP_APPEND(task, column, column->codes, value);
        gfp_poll(task, 30);
    }
}

static void begin_table(gfp_task *task, gfp_digest *digest, const gfp_data *block) {
    digest->column_names = gfp_texts_copy(task, digest, &block->column_names);
    digest->schema = gfp_schema_copy(task, digest, &block->schema);
    digest->columns = GFP_NEW(task, digest, column_digest *, block->column_names.size);
    for (size_t k = 0; k < block->column_names.size; k++) {
        column_digest *column = digest->columns[k] = GFP_NEW(task, digest, column_digest, 1);
        column->summary = new_values(task, column);
        column->kept = new_values(task, column);
    }
}

static void check_same_shape(gfp_task *task, const gfp_digest *digest, const gfp_data *block) {
    bool same = block->matrix
                    ? !digest->columns
                    : !digest->items && digest->column_names.size == block->column_names.size;
    for (size_t k = 0; same && k < block->column_names.size; k++)
        same = gfp_span_equal(gfp_text_at(&digest->column_names, k),
                              gfp_text_at(&block->column_names, k));
    if (!same)
        gfp_fail(task, GFP_BAD_INPUT,
                 "The parts of the data do not have the same columns in the same order: make them "
                 "agree, or set {layout} and {header}.");
}

static void keep_baskets(gfp_task *task, gfp_digest *digest, const gfp_data *block,
                         const uint64_t *keep) {
    if (!block->names.offsets)
        gfp_fail(task, GFP_BAD_ARGUMENT, "The items of partitioned data must have names.");
    gfp_lists rows = gfp_rows_lists(task, task, (gfp_rows){block->matrix, keep});
    uint32_t *recode = GFP_PUSH(task, uint32_t, block->names.size);
    for (size_t item = 0; item < block->names.size; item++)
        recode[item] = gfp_intern(task, digest->items, gfp_text_at(&block->names, item));
    for (size_t row = 0; row < rows.size; row++) {
        for (uint32_t k = 0; k < gfp_list_length(&rows, row); k++)
            gfp_list_push(task, digest->rows, recode[gfp_list_at(&rows, row)[k]]);
        gfp_list_end(task, digest->rows);
    }
}

static void add_rows(uint64_t *mask, const uint64_t *more, size_t n_rows) {
    for (size_t word = 0; word < gfp_words(n_rows); word++) mask[word] |= more[word];
}

/* Keeping too many rows does no harm: the class is picked out of them once all labels are known. */
static uint64_t *rows_to_keep(gfp_task *task, gfp_digest *digest, const gfp_data *block) {
    uint64_t *keep = GFP_ZEROS(task, uint64_t, gfp_words(block->n_rows));
    gfp_target target = *digest->target;
    if (!target.name || digest->gave_up) return keep;
    if (block->matrix) {
        for (uint32_t item = 0; item < block->names.size; item++)
            if (gfp_equal_folded(gfp_trim(gfp_text_at(&block->names, item)),
                                 gfp_trim(gfp_span_of(target.name))))
                add_rows(keep, gfp_rows_holding(task, (gfp_rows){block->matrix, NULL}, &item, 1),
                         block->n_rows);
        return keep;
    }
    if (digest->guess) target.positive = gfp_texts_of(digest->guess);
    const gfp_labels *labels = gfp_labels_of(task, block, &target, true);
    for (size_t k = 0; k < labels->classes.size; k++)
        add_rows(keep, labels->members[k], block->n_rows);
    if (!target.positive.size && labels->weights[0])
        gfp_text_add(task, digest->guess = gfp_text_builder_new(task, digest),
                     gfp_text_at(&labels->classes, 0));
    return keep;
}

static void check_budget(gfp_task *task, gfp_digest *digest) {
    size_t bytes = digest->n_rows * sizeof(int64_t) +
                   (digest->rows ? digest->rows->items.size * sizeof(uint32_t) +
                                       digest->n_rows * sizeof(uint64_t)
                                 : 0);
    for (size_t k = 0; k < digest->column_names.size; k++)
        bytes += digest->n_rows * sizeof(uint32_t) +
                 gfp_dictionary_bytes(digest->columns[k]->kept->keys) +
                 16 * digest->columns[k]->kept->counts.size;
    if (digest->n_rows == 0 || bytes <= digest->memory) return;
    /* A guessed class may be the common one. The survey is then repeated for the right one. */
    if (digest->guess)
        digest->gave_up = true;
    else
        gfp_fail(task, GFP_LIMIT,
                 "The rows of the class do not fit in their share of the memory budget (%s so "
                 "far): raise {memory}, or choose a rarer class.",
                 gfp_format_count((int64_t)digest->n_rows).text);
}

gfp_digest *gfp_digest_new(gfp_task *task, const gfp_target *target, size_t memory) {
    gfp_digest *digest = GFP_NEW(task, task, gfp_digest, 1);
    digest->target = target;
    digest->memory = memory;
    return digest;
}

void gfp_digest_absorb(gfp_task *task, gfp_digest *digest, const gfp_data *block) {
    if (block->total == 0) return;
    if (!digest->columns && !digest->items) {
        if (block->matrix)
            digest->items = gfp_dictionary_new(task, digest),
            digest->rows = gfp_list_builder_new(task, digest);
        else
            begin_table(task, digest, block);
    }
    check_same_shape(task, digest, block);
    if (__builtin_add_overflow(digest->total, block->total, &digest->total))
        gfp_fail(task, GFP_BAD_INPUT,
                 "The weights add up to more than 64 bits can count: scale them down.");
    const uint64_t *keep = rows_to_keep(task, digest, block);
    uint32_t *rows = GFP_PUSH(task, uint32_t, block->n_rows);
    intake in = {digest, block, rows, 0};
    for (uint32_t row = 0; row < block->n_rows; row++) {
        if (!gfp_bit(keep, row)) continue;
        rows[in.n_rows++] = row;
        GFP_APPEND(task, digest, digest->weights, block->weights ? block->weights[row] : 1);
    }
    digest->is_weighted |= block->weights != NULL;
    digest->n_rows += in.n_rows;
    if (block->matrix)
        keep_baskets(task, digest, block, keep);
    else
        gfp_parallel(
            task,
            (gfp_loop){.n_jobs = block->column_names.size, .run = absorb_column, .shared = &in});
    check_budget(task, digest);
}

/* The kept rows' values come first and weigh nothing: the summary has counted those rows. */
static gfp_column finish_column(gfp_task *task, void *owner, const column_digest *from) {
    size_t n_values = from->kept->counts.size + from->summary->counts.size, value = 0;
    gfp_text_builder *texts = gfp_text_builder_new(task, owner);
    double *numbers = GFP_RAW(task, owner, double, n_values);
    int64_t *counts = GFP_RAW(task, owner, int64_t, n_values);
    for (const value_set *set = from->kept; set; set = set == from->kept ? from->summary : NULL)
        for (size_t code = 0; code < set->counts.size; code++, value++) {
            gfp_text_add(task, texts, text_of(set, code));
            numbers[value] = set->numbers.at[code];
            counts[value] = set->counts.at[code];
        }
    return (gfp_column){
        .codes = gfp_copy(task, owner, from->codes.at, from->codes.size, sizeof(uint32_t)),
        .values = gfp_texts_of(texts),
        .value_numbers = numbers,
        .value_counts = counts,
        .thinning = from->thinning,
        .has_repeats = from->has_repeats};
}

gfp_data *gfp_digest_data(gfp_task *task, const gfp_digest *digest) {
    const int64_t *weights = digest->is_weighted ? digest->weights.at : NULL;
    gfp_data *data;
    if (digest->columns) {
        data = gfp_table_begin(task, &digest->column_names, digest->n_rows, weights);
        for (size_t k = 0; k < digest->column_names.size; k++)
            data->columns[k] = finish_column(task, data, digest->columns[k]);
        gfp_table_end(task, data, &digest->schema);
    } else {
        gfp_lists rows = digest->rows ? gfp_lists_of(digest->rows) : (gfp_lists){0};
        gfp_texts names = digest->items ? gfp_dictionary_texts(digest->items) : (gfp_texts){0};
        data = gfp_baskets_from_names(task, &rows, &names, weights);
    }
    data->is_digest = true;
    data->total = digest->total;
    return data;
}
