#include "passes/digest.h"

#include <math.h>

#include "rows/rows.h"
#include "table/labels.h"
#include "table/stack.h"
#include "util/parallel.h"
#include "util/text.h"

#define MANTISSA_BITS 52
#define FIRST_ROUNDING 24

/* Distinct cells. A block that owns its parts. */
typedef struct {
    gfp_dictionary *keys;
    gfp_cells *cells;
    GFP_VECTOR(int64_t) counts;
    size_t n_exact[2], n_merged;
} value_set;

/* The summary has a sample of the values with their exact weights, and the others merged: texts
 * into one, and numbers by rounding away their low bits. Both steps go only as far as they must,
 * which does not depend on the order of the rows. */
typedef struct {
    value_set *summary, *kept;  /* of all rows, and of the kept ones */
    GFP_VECTOR(uint32_t) codes; /* into `kept` */
    gfp_column traits;          /* only its fields that are no arrays */
} column_digest;

struct gfp_digest {
    gfp_pass pass;
    size_t memory, n_rows;
    bool gave_up, is_weighted;
    GFP_VECTOR(int64_t) weights;
    gfp_text_builder *guess; /* the class, if the target leaves it open */

    gfp_dictionary *items; /* baskets */
    gfp_list_builder *rows;
    gfp_digest *extra; /* of the columns beside them, if the target is on those */

    column_digest **columns;
    gfp_texts column_names;
    gfp_schema schema;
};

static value_set *new_values(gfp_task *task, void *owner) {
    value_set *values = GFP_NEW(task, owner, value_set, 1);
    values->keys = gfp_dictionary_new(task, values);
    values->cells = gfp_cells_new(task, values, 0);
    return values;
}

static uint32_t add_value(gfp_task *task, value_set *values, gfp_cell cell, int64_t count) {
    uint32_t code = gfp_cells_intern(task, values->cells, values->keys, cell);
    if (code == values->counts.size) {
        GFP_APPEND(task, values, values->counts, 0);
        ++*(cell.kind & GFP_MERGED ? &values->n_merged : values->n_exact + gfp_sample_class(cell));
    }
    values->counts.at[code] += count;
    return code;
}

static double rounded(double number, int n_bits) {
    uint64_t bits;
    memcpy(&bits, &number, sizeof bits);
    bits &= isnan(number) ? UINT64_MAX : UINT64_MAX << n_bits;
    memcpy(&number, &bits, sizeof bits);
    return number + 0.0;
}

static void summarise(gfp_task *task, column_digest *column, gfp_cell cell, int64_t count) {
    unsigned level = column->traits.sampling[gfp_sample_class(cell)];
    if (cell.kind & GFP_MERGED || (level && gfp_sample_depth(cell) < level))
        cell = (gfp_cell){cell.kind | GFP_MERGED,
                          rounded(cell.number, column->traits.rounding),
                          rounded(cell.other, column->traits.rounding),
                          {"", 0}};
    add_value(task, column->summary, cell, count);
    gfp_poll(task, 30);
}

static void summarise_again(gfp_task *task, column_digest *column) {
    value_set *old = column->summary;
    gfp_column values = gfp_column_of(old->cells, NULL);
    column->summary = new_values(task, column);
    for (uint32_t code = 0; code < old->counts.size; code++)
        summarise(task, column, gfp_cell_at(&values, code), old->counts.at[code]);
    gfp_free(old);
}

static void shrink_to_fit(gfp_task *task, column_digest *column) {
    for (gfp_column *traits = &column->traits;; summarise_again(task, column)) {
        const value_set *summary = column->summary;
        if (summary->n_exact[0] > GFP_SAMPLED_VALUES)
            traits->sampling[0]++;
        else if (summary->n_exact[1] > GFP_SAMPLED_VALUES)
            traits->sampling[1]++;
        else if (summary->n_merged > GFP_SAMPLED_VALUES && traits->rounding < MANTISSA_BITS)
            traits->rounding = traits->rounding ? traits->rounding + 1 : FIRST_ROUNDING;
        else
            return;
    }
}

static void take_traits(gfp_task *task, column_digest *column, const gfp_column *from) {
    gfp_column *own = &column->traits;
    bool is_coarser = from->sampling[0] > own->sampling[0] ||
                      from->sampling[1] > own->sampling[1] || from->rounding > own->rounding;
    for (int k = 0; k < 2; k++) own->sampling[k] = GFP_MAX(own->sampling[k], from->sampling[k]);
    own->rounding = GFP_MAX(own->rounding, from->rounding);
    own->type = GFP_MAX(own->type, from->type);
    own->reading = GFP_MAX(own->reading, from->reading);
    own->is_from_frame |= from->is_from_frame;
    own->has_semicolons |= from->has_semicolons, own->written |= from->written;
    if (is_coarser) summarise_again(task, column);
}

typedef struct {
    gfp_digest *digest;
    const gfp_data *block;
    const uint32_t *place; /* of each of the block's columns in the digest */
    const uint32_t *rows;  /* those to keep */
    size_t n_rows;
} intake;

static void absorb_column(gfp_task *task, size_t k, void *shared) {
    const intake *in = shared;
    column_digest *column = in->digest->columns[in->place[k]];
    const gfp_column *from = in->block->columns + k;
    take_traits(task, column, from);
    for (uint32_t value = 0; value < from->values.size; value++) {
        if (from->counts[value])
            summarise(task, column, gfp_cell_at(from, value), from->counts[value]);
        shrink_to_fit(task, column);
    }
    for (size_t at = 0; at < in->n_rows; at++) {
        uint32_t value = from->codes[in->rows[at]];
        if (value != GFP_NONE) value = add_value(task, column->kept, gfp_cell_at(from, value), 0);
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

static void add_rows(uint64_t *mask, const uint64_t *more, size_t n_rows) {
    for (size_t word = 0; word < gfp_words(n_rows); word++) mask[word] |= more[word];
}

/* Keeping too many rows does no harm: the class is picked out of them once all labels are known. */
static uint64_t *rows_to_keep(gfp_task *task, gfp_digest *digest, const gfp_data *block) {
    uint64_t *keep = GFP_ZEROS(task, uint64_t, gfp_words(block->n_rows));
    gfp_target target = digest->pass.metric.target;
    if (!target.name || digest->gave_up) return keep;
    if (gfp_rows_of_target(task, block, &target)->matrix) {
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
    if (!target.positive.size && labels->weights[0] && !labels->condition)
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
    /* A guessed class may be the common one. The pass is then repeated for the right one. */
    if (digest->guess)
        digest->gave_up = true;
    else
        gfp_fail(task, GFP_LIMIT,
                 "The rows of the class do not fit in their share of the memory budget (%s so "
                 "far): raise {memory}, or choose a rarer class.",
                 gfp_format_count((int64_t)digest->n_rows).text);
}

gfp_pass *gfp_digest_new(gfp_task *task, const gfp_target *target, size_t memory) {
    gfp_digest *digest = gfp_pass_new(task, &gfp_digesting, &(gfp_metric){.target = *target});
    digest->memory = memory;
    return &digest->pass;
}

static void absorb(gfp_task *task, gfp_digest *digest, const gfp_data *block,
                   const uint64_t *keep) {
    if (!digest->columns && !digest->items && block->matrix) {
        digest->items = gfp_dictionary_new(task, digest);
        digest->rows = gfp_list_builder_new(task, digest);
    } else if (!digest->columns && !digest->items) {
        begin_table(task, digest, block);
    }
    uint32_t *rows = GFP_PUSH(task, uint32_t, block->n_rows);
    intake in = {digest, block,
                 gfp_place_columns(task, &digest->column_names, digest->items, block), rows, 0};
    for (uint32_t row = 0; row < block->n_rows; row++)
        if (gfp_bit(keep, row)) rows[in.n_rows++] = row;
    digest->is_weighted |= block->weights != NULL;
    while (digest->is_weighted && digest->weights.size < digest->n_rows + in.n_rows) {
        size_t at = digest->weights.size;
        GFP_APPEND(task, digest, digest->weights,
                   at < digest->n_rows ? 1 : gfp_row_weight(block, rows[at - digest->n_rows]));
    }
    digest->n_rows += in.n_rows;
    if (block->matrix) return gfp_append_baskets(task, digest->rows, digest->items, block, keep);
    gfp_parallel(
        task, (gfp_loop){.n_jobs = block->column_names.size, .run = absorb_column, .shared = &in});
}

static void add(gfp_task *task, gfp_pass *pass, const gfp_data *block) {
    gfp_digest *digest = (gfp_digest *)pass;
    const uint64_t *keep = rows_to_keep(task, digest, block);
    absorb(task, digest, block, keep);
    const gfp_data *extra = gfp_rows_of_target(task, block, &pass->metric.target);
    if (extra != block) {
        if (!digest->extra) digest->extra = GFP_NEW(task, digest, gfp_digest, 1);
        digest->extra->pass.total += block->total;
        absorb(task, digest->extra, extra, keep);
    }
    check_budget(task, digest);
}

/* The values of the kept rows are listed first, so that their codes hold. Their counts are 0,
 * because the summary's values, which follow, already count every row. */
static gfp_column finish_column(gfp_task *task, void *owner, const column_digest *from,
                                bool takes_codes) {
    size_t n_kept = from->kept->counts.size, n_values = n_kept + from->summary->counts.size;
    gfp_cells *cells = gfp_cells_new(task, owner, n_values);
    int64_t *counts = GFP_NEW(task, owner, int64_t, n_values);
    gfp_column kept = gfp_column_of(from->kept->cells, NULL),
               summary = gfp_column_of(from->summary->cells, NULL);
    for (uint32_t value = 0; value < n_kept; value++)
        gfp_cells_add(task, cells, gfp_cell_at(&kept, value));
    for (uint32_t value = 0; value < summary.values.size; value++) {
        gfp_cells_add(task, cells, gfp_cell_at(&summary, value));
        counts[n_kept + value] = from->summary->counts.at[value];
    }
    gfp_column column = gfp_column_like(
        from->traits, cells,
        takes_codes && from->codes.at
            ? gfp_give(from->codes.at, owner)
            : gfp_copy(task, owner, from->codes.at, from->codes.size, sizeof(uint32_t)));
    column.counts = counts;
    return column;
}

gfp_data *gfp_digest_data(gfp_task *task, const gfp_pass *pass, bool is_last_use) {
    const gfp_digest *digest = (const gfp_digest *)pass;
    const int64_t *weights = digest->is_weighted ? digest->weights.at : NULL;
    gfp_data *data;
    if (digest->columns) {
        data = gfp_table_begin(task, &digest->column_names, digest->n_rows, weights);
        for (size_t k = 0; k < digest->column_names.size; k++)
            data->columns[k] = finish_column(task, data, digest->columns[k], is_last_use);
        gfp_table_end(task, data, &digest->schema);
    } else {
        gfp_lists rows = digest->rows ? gfp_lists_of(digest->rows) : (gfp_lists){0};
        gfp_texts names = digest->items ? gfp_dictionary_texts(digest->items) : (gfp_texts){0};
        data = gfp_baskets_from_names(task, &rows, &names, weights);
    }
    if (digest->extra)
        data->extra_columns =
            gfp_give(gfp_digest_data(task, &digest->extra->pass, is_last_use), data);
    data->is_digest = true;
    data->total = pass->total;
    return data;
}

gfp_data *gfp_digest_of(gfp_task *task, gfp_reread *rows, const gfp_target *target) {
    gfp_pass *digest = gfp_digest_new(task, target, rows->partitions.memory);
    gfp_make_pass(task, rows, digest);
    gfp_data *data = gfp_digest_data(task, digest, true);
    gfp_free(digest);
    return data;
}

static void pack_request(gfp_packer *packer, gfp_pass *pass) {
    GFP_PACK(packer, ((gfp_digest *)pass)->memory);
}

static void pack_answer(gfp_packer *packer, gfp_pass *pass) {
    bool has_rows = !packer->is_reading && pass->total;
    const gfp_data *data = has_rows ? gfp_digest_data(packer->task, pass, false) : NULL;
    gfp_pack_data(packer, &data);
    if (data && packer->is_reading) add(packer->task, pass, data);
    gfp_free((void *)data);
}

static bool call_summarise(const gfp_reread *rows, gfp_pass *pass) {
    return rows->partitions.summarise(rows->partitions.user, &pass->metric.target,
                                      (gfp_digest *)pass);
}

const gfp_pass_kind gfp_digesting = {"summarising", sizeof(gfp_digest), add,
                                     pack_request,  pack_answer,        call_summarise};
