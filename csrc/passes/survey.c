#include "passes/survey.h"

#include <math.h>

#include "passes/row_keys.h"
#include "table/coding.h"
#include "util/sort.h"

gfp_pass *gfp_values_new(gfp_task *task, void *owner) {
    return gfp_give(gfp_digest_new(task, &(gfp_target){0}, 0), owner);
}

static gfp_column clamped(gfp_task *task, void *owner, gfp_column column,
                          const gfp_bracket *bracket) {
    gfp_cells *cells = gfp_cells_new(task, owner, column.values.size);
    for (uint32_t value = 0; value < column.values.size; value++) {
        gfp_cell cell = gfp_cell_at(&column, value);
        double number = gfp_number_of(cell, bracket->reading),
               inside = fmin(fmax(number, bracket->low), bracket->high);
        if (!isnan(number) && inside != number)
            cell = (gfp_cell){(uint8_t)gfp_kind_of(cell), inside, inside, {"", 0}};
        gfp_cells_add(task, cells, cell);
    }
    gfp_column own = gfp_column_like(column, cells, NULL);
    own.counts = column.counts;
    return own;
}

/* The 99 of latency>p99, or NaN. */
static double percent_in(gfp_task *task, const gfp_data *block, const gfp_target *target) {
    block = gfp_rows_of_target(task, block, target);
    return block->matrix || target->labels ? NAN : gfp_percent_of_target(task, block, target->name);
}

bool gfp_count_values(gfp_task *task, gfp_pass *digest, const gfp_data *block,
                      const gfp_target *target, const gfp_bracket *bracket) {
    block = gfp_rows_of_target(task, block, target);
    gfp_labels *labels = GFP_NEW(task, task, gfp_labels, 1);
    gfp_column column =
        !isnan(percent_in(task, block, target))
            ? block->columns[labels->column = gfp_column_of_target(task, block, target->name)]
            : gfp_label_column(task, labels, block, target, true);
    if (bracket) column = clamped(task, labels, column, bracket);
    const char *own = target->labels ? target->labels->columns->name
                      : (block->matrix || labels->condition) && target->name ? target->name
                                                                             : column.name;
    gfp_text_builder *name = gfp_text_builder_new(task, labels);
    gfp_text_add(task, name, gfp_span_of(*own ? own : "target"));
    gfp_data values = {
        .total = block->total, .columns = &column, .column_names = gfp_texts_of(name)};
    bool is_condition = labels->condition;
    if (labels->column != GFP_NONE && !is_condition)
        values.schema = (gfp_schema){
            .n_columns = 1, .columns = gfp_plans_asked(task, labels, block) + labels->column};
    gfp_pass_absorb(task, digest, &values);
    gfp_free(labels);
    return is_condition;
}

gfp_data *gfp_values_table(gfp_task *task, const gfp_pass *values) {
    gfp_data *digest = gfp_digest_data(task, values, false);
    gfp_column column = digest->columns[0];
    size_t n = column.values.size;
    /* The last row stands for the missing cells. */
    int64_t *weights = GFP_RAW(task, digest, int64_t, n + 1);
    uint32_t *codes = GFP_RAW(task, digest, uint32_t, n + 1);
    weights[n] = digest->total;
    codes[n] = GFP_NONE;
    for (uint32_t value = 0; value < n; value++)
        weights[n] -= weights[codes[value] = value] = column.counts[value];
    gfp_data *table = gfp_table_begin(task, &digest->column_names, n + 1, weights);
    column.codes = codes;
    table->columns[0] = column;
    gfp_table_end(task, table, &digest->schema);
    gfp_give(digest, table);
    return table;
}

/* ---- The pass ------------------------------------------------------------------------------- */

static void add_to_bucket(gfp_task *task, gfp_survey *survey, size_t bucket, int64_t weight) {
    if (!survey->buckets) survey->buckets = GFP_NEW(task, survey, uint32_t, GFP_BUCKETS);
    uint32_t *sum = survey->buckets + bucket;
    *sum = weight < UINT32_MAX - *sum ? *sum + (uint32_t)weight : UINT32_MAX;
}

/* Until the survey ends, its metric is only the target's text. */
static void add(gfp_task *task, gfp_pass *pass, const gfp_data *block) {
    gfp_survey *survey = (gfp_survey *)pass;
    void *scratch = gfp_alloc(task, task, 0, 0, false);
    gfp_metric metric = pass->metric;
    if (metric.kind == GFP_A_CLASS) metric = gfp_parse_metric(task, scratch, &metric.target, block);
    metric.period = pass->metric.period;
    survey->has_seen_name |= metric.kind == GFP_A_CLASS;
    if (gfp_has_class(&metric)) {
        survey->is_condition |=
            gfp_count_values(task, survey->values, block, &metric.target, survey->bracket);
        survey->percent = fmax(survey->percent, percent_in(task, block, &metric.target));
    }
    if (survey->counts_repeats) {
        uint64_t *keys = gfp_give(gfp_row_keys(task, block, &metric, false), scratch);
        if (pass->is_whole) pass->keys = gfp_give(keys, pass);
        for (size_t row = 0; row < block->n_rows; row++, gfp_poll(task, 5))
            add_to_bucket(task, survey, keys[row] % GFP_BUCKETS, gfp_row_weight(block, row));
    }
    gfp_free(scratch);
}

static void pack_request(gfp_packer *packer, gfp_pass *pass) {
    gfp_survey *survey = (gfp_survey *)pass;
    GFP_PACK(packer, survey->counts_repeats);
    GFP_PACK(packer, survey->percent);
    GFP_PACK_ARRAY(packer, survey->bracket, 1);
    if (packer->is_reading) survey->values = gfp_values_new(packer->task, pass);
}

static void pack_answer(gfp_packer *packer, gfp_pass *pass) {
    gfp_survey *survey = (gfp_survey *)pass, other = *survey;
    GFP_PACK(packer, other.has_seen_name);
    GFP_PACK(packer, other.is_condition);
    GFP_PACK(packer, other.percent);
    survey->has_seen_name |= other.has_seen_name;
    survey->is_condition |= other.is_condition;
    survey->percent = fmax(survey->percent, other.percent);
    gfp_pack_answer(packer, survey->values);
    /* Only the buckets that are in use, each after its number. */
    size_t n = 0;
    uint32_t (*used)[2] = gfp_push(packer->task, GFP_BUCKETS, sizeof *used);
    for (uint32_t k = 0; !packer->is_reading && survey->buckets && k < GFP_BUCKETS; k++) {
        used[n][0] = k;
        n += (used[n][1] = survey->buckets[k]) > 0;
    }
    GFP_PACK(packer, n);
    gfp_pack_bytes(packer, used, GFP_MIN(n, GFP_BUCKETS) * sizeof *used);
    for (size_t k = 0; packer->is_reading && k < n; k++)
        add_to_bucket(packer->task, survey, used[k][0] % GFP_BUCKETS, used[k][1]);
}

const gfp_pass_kind gfp_surveying = {"surveying",  sizeof(gfp_survey), add,
                                     pack_request, pack_answer,        NULL};

gfp_survey *gfp_survey_new(gfp_task *task, const gfp_metric *metric) {
    gfp_survey *survey = gfp_pass_new(task, &gfp_surveying, metric);
    survey->percent = -1;
    survey->values = gfp_values_new(task, survey);
    return survey;
}

const char *gfp_settle_percentile(gfp_task *task, gfp_reread *rows, const gfp_target *target) {
    if (!target->name || !gfp_may_be_percentile(task, target->name)) return target->name;
    gfp_bracket bracket;
    for (bool is_first = true;; is_first = false) {
        gfp_survey *survey = gfp_survey_new(task, &(gfp_metric){GFP_RATE, .target = *target});
        survey->bracket = is_first ? NULL : &bracket;
        gfp_make_pass(task, rows, &survey->pass);
        if (survey->percent < 0) return target->name;
        const gfp_data *values = gfp_values_table(task, survey->values);
        gfp_target on_values = {.name = target->name, .positive = target->positive};
        if (!is_first || !gfp_is_rounded(values->columns))
            return gfp_labels_of(task, values, &on_values, false)->condition;
        bracket = gfp_bracket_percentile(task, values, survey->percent);
    }
}
