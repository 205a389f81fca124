/* The entry points of both headers: where a task begins, and where its failure lands. */
#include <math.h>

#include "count/query.h"
#include "itemsets/index.h"
#include "itemsets/itemsets.h"
#include "itemsets/order.h"
#include "itemsets/threshold.h"
#include "metrics/figures.h"
#include "metrics/questions.h"
#include "passes/counting.h"
#include "passes/recount.h"
#include "passes/streamed_class_rules.h"
#include "passes/streamed_mining.h"
#include "passes/workers.h"
#include "read/fields.h"
#include "read/frame.h"
#include "read/itemset_lists.h"
#include "read/reader.h"
#include "read/row_selection.h"
#include "rules/association.h"
#include "rules/class_rules.h"
#include "rules/measures.h"
#include "rules/scores.h"
#include "rules/top_itemsets.h"
#include "saved/saved.h"
#include "table/export.h"
#include "table/scope.h"
#include "util/call.h"
#include "util/text.h"
#include "write/lines.h"
#include "write/sentences.h"
#include "write/sql.h"
#include "write/write.h"

/* The body of an entry point. `work` may use `task`. */
#define RUN(work)                                                                                  \
    gfp_task *volatile const task = gfp_task_begin(call);                                          \
    if (!task) return GFP_NO_MEMORY;                                                               \
    if (!setjmp(task->unwind)) work;                                                               \
    return gfp_task_end(task)

/* The same, for work that makes a block for the caller. */
#define MAKE(block)                                                                                \
    *out = NULL;                                                                                   \
    RUN(*out = gfp_give(block, NULL))

static gfp_result *with_notes(gfp_task *task, const gfp_data *data, gfp_result *result) {
    gfp_text_builder *notes = gfp_text_builder_new(task, result);
    gfp_text_add(task, notes, gfp_span_of(data ? data->description : ""));
    for (const char *note = task->run->notes; *note; note += strlen(note) + 1)
        gfp_text_add(task, notes, gfp_span_of(note));
    result->notes = gfp_texts_of(notes);
    if (result->segments || (!result->weight && !result->classes.size))
        result->unmatched_rate = NAN;
    return result;
}

gfp_status gfp_find_name(gfp_call *call, const gfp_texts *names, const char *name, const char *noun,
                         size_t *index) {
    RUN(*index = gfp_require_name(task, names, gfp_span_of(name), noun));
}

gfp_status gfp_data_from_lists(gfp_call *call, const gfp_lists *rows, const uint32_t *recode,
                               uint32_t n_items, const gfp_data_options *options, gfp_data **out) {
    MAKE(gfp_baskets_from_lists(task, rows, recode, n_items, options));
}

gfp_status gfp_data_from_bytes(gfp_call *call, const uint8_t *cells, size_t n_rows,
                               uint32_t n_items, bool by_columns, const gfp_data_options *options,
                               gfp_data **out) {
    MAKE(gfp_baskets_from_bytes(task, cells, n_rows, n_items, by_columns, options));
}

gfp_status gfp_data_from_columns(gfp_call *call, const gfp_column_data *columns, size_t n_columns,
                                 size_t n_rows, const gfp_data_options *options, gfp_data **out) {
    MAKE(gfp_read_columns(task, columns, n_columns, n_rows, options));
}

gfp_status gfp_data_derive(gfp_call *call, const gfp_data *data, const int64_t *weights,
                           const gfp_schema *schema, gfp_data **out) {
    MAKE(gfp_data_rederive(task, data, weights, schema));
}

gfp_data_info gfp_data_describe(const gfp_data *data) {
    return (gfp_data_info){.n_rows = data->n_rows,
                           .total = data->total,
                           .weights = data->weights,
                           .is_table = !data->matrix,
                           .n_columns = data->column_names.size,
                           .schema = data->schema,
                           .n_items = data->matrix ? data->matrix->n_items : 0,
                           .names = data->matrix ? data->names : data->column_names,
                           .description = data->description};
}

gfp_column gfp_data_column(const gfp_data *data, size_t column) {
    return data->columns[column];
}

const gfp_data *gfp_data_extra_columns(const gfp_data *data) {
    return data->extra_columns;
}

void gfp_data_set_extra_columns(gfp_data *baskets, const gfp_data *table) {
    baskets->extra_columns = table;
}

void gfp_data_set_names(gfp_data *baskets, const gfp_texts *names) {
    baskets->names = *names;
}

gfp_status gfp_data_select(gfp_call *call, const gfp_data *const *parts, size_t n_parts,
                           const gfp_row_choice *selection, gfp_data **out) {
    MAKE(gfp_select_rows(task, parts, n_parts, selection));
}

gfp_status gfp_data_rows(gfp_call *call, const gfp_data *data, const gfp_target *target,
                         bool partial, gfp_result **out) {
    MAKE(gfp_export_rows(task, data, target, partial));
}

gfp_status gfp_data_items(gfp_call *call, const gfp_data *data, gfp_result **out) {
    MAKE(gfp_export_items(task, data));
}

gfp_status gfp_reader_open(gfp_call *call, const gfp_source *source,
                           const gfp_read_options *options, gfp_reader **out) {
    MAKE(gfp_reader_begin(task, source, options));
}

gfp_status gfp_reader_next(gfp_call *call, gfp_reader *reader, size_t memory, gfp_data **out) {
    MAKE(gfp_reader_block(task, reader, memory));
}

gfp_status gfp_read_itemsets(gfp_call *call, const gfp_source *source, const char *encoding,
                             const gfp_data *data, gfp_result **out) {
    MAKE(gfp_parse_itemsets(task, source, encoding, data));
}

gfp_status gfp_read_records(gfp_call *call, const gfp_source *source, const gfp_syntax *syntax,
                            gfp_result **out) {
    MAKE(gfp_parse_records(task, source, syntax));
}

gfp_status gfp_measure_rules(gfp_call *call, const gfp_result *rules, gfp_measure measure,
                             double *values) {
    RUN(gfp_measure_all(task, rules, measure, values));
}

gfp_status gfp_write(gfp_call *call, const gfp_result *result, gfp_format format,
                     const gfp_sink *sink) {
    RUN(gfp_write_result(task, result, format, sink));
}

gfp_status gfp_count(gfp_call *call, const gfp_data *data, const gfp_query *query,
                     int64_t *counts) {
    RUN(gfp_count_block(task, data, query, counts));
}

gfp_status gfp_match(gfp_call *call, const gfp_data *data, const gfp_query *query, bool *matches) {
    RUN(gfp_query_match(task, data, query, matches));
}

gfp_status gfp_threshold_count(gfp_call *call, const gfp_threshold *threshold, int64_t total,
                               int64_t class_total, int64_t *count) {
    RUN(*count = gfp_least_count(task, threshold, total, class_total));
}

gfp_status gfp_minority_report(gfp_call *call, const gfp_data *data, const gfp_target *target,
                               const gfp_rule_options *options, gfp_result **out) {
    return gfp_minority_report_partitioned(call, &(gfp_partitions){.whole = data}, target, options,
                                           out);
}

gfp_status gfp_association_rules(gfp_call *call, const gfp_data *data,
                                 const gfp_rule_options *options, gfp_result **out) {
    MAKE(with_notes(task, data, gfp_find_associations(task, data, options)));
}

gfp_status gfp_association_rules_partitioned(gfp_call *call, const gfp_partitions *partitions,
                                             const gfp_rule_options *options, gfp_result **out) {
    MAKE(with_notes(task, partitions->whole, gfp_associations_over(task, partitions, options)));
}

gfp_status gfp_explain(gfp_call *call, const gfp_data *data, const gfp_target *target,
                       const gfp_explain_options *options, gfp_result **out) {
    return gfp_explain_partitioned(call, &(gfp_partitions){.whole = data}, target, options, out);
}

gfp_status gfp_compare(gfp_call *call, const gfp_data *baseline, const gfp_data *other,
                       const gfp_explain_options *options, gfp_result **out) {
    return gfp_compare_partitioned(call, &(gfp_partitions){.whole = baseline},
                                   &(gfp_partitions){.whole = other}, NULL, options, out);
}

gfp_status gfp_explain_partitioned(gfp_call *call, const gfp_partitions *partitions,
                                   const gfp_target *target, const gfp_explain_options *options,
                                   gfp_result **out) {
    MAKE(with_notes(task, partitions->whole,
                    gfp_explain_target(task, NULL, partitions, target, options)));
}

gfp_status gfp_compare_partitioned(gfp_call *call, const gfp_partitions *baseline,
                                   const gfp_partitions *other, const gfp_target *metric,
                                   const gfp_explain_options *options, gfp_result **out) {
    MAKE(
        with_notes(task, other->whole, gfp_explain_target(task, baseline, other, metric, options)));
}

gfp_status gfp_evaluate_segments(gfp_call *call, const gfp_partitions *baseline,
                                 const gfp_partitions *partitions, const gfp_result *segments,
                                 const gfp_query *query, gfp_result **out) {
    MAKE(with_notes(task, partitions->whole,
                    gfp_recount_segments(task, baseline, partitions, segments, query)));
}

gfp_status gfp_pass_add(gfp_call *call, gfp_pass *pass, const gfp_data *block) {
    RUN(gfp_pass_absorb(task, pass, block));
}

gfp_status gfp_pass_pack(gfp_call *call, gfp_pass *pass, bool is_answer, gfp_span **out) {
    MAKE(gfp_pack_pass(task, pass, is_answer));
}

gfp_status gfp_pass_open(gfp_call *call, const gfp_span *request, gfp_pass **out) {
    MAKE(gfp_open_request(task, *request));
}

gfp_status gfp_pass_merge(gfp_call *call, gfp_pass *pass, const gfp_span *answer) {
    RUN(gfp_merge_answer(task, pass, *answer));
}

gfp_status gfp_score(gfp_call *call, const gfp_data *data, const gfp_query *query,
                     const gfp_result *rules, double *scores) {
    RUN(gfp_score_rows(task, data, query, rules, scores));
}

gfp_status gfp_frequent_itemsets(gfp_call *call, const gfp_data *data,
                                 const gfp_itemset_options *options, gfp_result **out) {
    MAKE(gfp_itemsets_asked(task, data, options));
}

gfp_status gfp_frequent_itemsets_partitioned(gfp_call *call, const gfp_partitions *partitions,
                                             const gfp_itemset_options *options, gfp_result **out) {
    MAKE(gfp_itemsets_over(task, partitions, options));
}

gfp_status gfp_visit_itemsets(gfp_call *call, const gfp_data *data,
                              const gfp_itemset_options *options, gfp_visitor visit, void *user) {
    RUN(gfp_stream_itemsets(task, data, options, visit, user));
}

gfp_status gfp_search_levels(gfp_call *call, const gfp_data *data, int64_t min_count,
                             uint32_t max_len, gfp_set_filter filter, void *user) {
    RUN(gfp_filter_levels(task, data, min_count, max_len, filter, user));
}

gfp_status gfp_index_create(gfp_call *call, const gfp_lists *sets, gfp_index **out) {
    MAKE(gfp_index_sets(task, sets));
}

gfp_status gfp_index_find_all(gfp_call *call, const gfp_index *index, const gfp_lists *sets,
                              int64_t *positions) {
    RUN(gfp_index_positions(task, index, sets, positions));
}

gfp_status gfp_order_results(gfp_call *call, const gfp_result *result, const int64_t *item_counts,
                             uint32_t n_items, uint32_t *order) {
    RUN(gfp_order_of(task, result, item_counts, n_items, order));
}

gfp_status gfp_digest_add(gfp_call *call, gfp_digest *digest, const gfp_data *block) {
    return gfp_pass_add(call, (gfp_pass *)digest, block);
}

gfp_status gfp_count_partitioned(gfp_call *call, const gfp_partitions *partitions,
                                 const gfp_query *query, int64_t *counts) {
    RUN(gfp_count_over(task, partitions, query, counts));
}

gfp_status gfp_minority_report_partitioned(gfp_call *call, const gfp_partitions *partitions,
                                           const gfp_target *target,
                                           const gfp_rule_options *options, gfp_result **out) {
    MAKE(with_notes(task, partitions->whole,
                    gfp_class_rules_over(task, partitions, target, options)));
}

gfp_status gfp_data_from_frame(gfp_call *call, const gfp_frame_column *columns, size_t n_columns,
                               size_t n_rows, bool may_be_onehot, const gfp_data_options *options,
                               gfp_data **out) {
    MAKE(gfp_read_frame(task, columns, n_columns, n_rows, may_be_onehot, options));
}

gfp_status gfp_data_restore(gfp_call *call, const gfp_column *columns, size_t n_columns,
                            size_t n_rows, const gfp_lists *baskets,
                            const gfp_data_options *options, gfp_data **out) {
    MAKE(gfp_data_copy(task, columns, n_columns, n_rows, baskets, options));
}

gfp_status gfp_conditions_parse(gfp_call *call, const gfp_texts *names, const gfp_schema *coding,
                                const gfp_texts *columns, gfp_condition **out) {
    MAKE(gfp_conditions_of(task, names, coding, columns));
}

gfp_status gfp_condition_print(gfp_call *call, const gfp_condition *condition, bool quoted,
                               char **out) {
    MAKE(gfp_text_of_condition(task, condition, quoted));
}

gfp_status gfp_order_items(gfp_call *call, const gfp_texts *names, const gfp_schema *coding,
                           uint32_t *order) {
    RUN(gfp_item_order(task, names, coding, order));
}

gfp_status gfp_write_itemsets(gfp_call *call, const gfp_data *data,
                              const gfp_itemset_options *options, const gfp_line_style *style,
                              const gfp_sink *sink, int64_t *n_lines) {
    RUN((gfp_check_streamed(task, options),
         *n_lines = gfp_write_lines(task, data, options, style, sink)));
}

gfp_status gfp_write_for_terminal(gfp_call *call, const gfp_result *result, size_t width,
                                  bool has_colour, const gfp_sink *sink) {
    RUN(gfp_write_table(task, result, width, has_colour, sink));
}

gfp_status gfp_write_scores(gfp_call *call, const gfp_data *data, const gfp_query *query,
                            const gfp_result *rules, gfp_format format, bool has_header,
                            const gfp_sink *sink) {
    RUN(gfp_write_row_scores(task, data, query, rules, format, has_header, sink));
}

gfp_status gfp_rules_as_sql(gfp_call *call, const gfp_result *rules, bool is_score,
                            gfp_texts **out) {
    MAKE(gfp_sql_expressions(task, rules, is_score));
}

gfp_status gfp_sentences(gfp_call *call, const gfp_result *result, gfp_texts **out) {
    MAKE(gfp_sentences_of(task, result));
}

gfp_status gfp_save(gfp_call *call, const gfp_result *result, const gfp_sink *sink) {
    RUN(gfp_save_result(task, result, sink));
}

gfp_status gfp_load(gfp_call *call, const gfp_source *source, gfp_result **out) {
    MAKE(gfp_load_result(task, source));
}

gfp_status gfp_save_members(gfp_call *call, const gfp_result *result, gfp_zip_member **out) {
    MAKE(gfp_members_of_result(task, result).at);
}

gfp_status gfp_load_members(gfp_call *call, gfp_zip_member *members, size_t n_members,
                            gfp_result **out) {
    MAKE(gfp_result_of_members(task, "", (gfp_zip){members, n_members, n_members}));
}

gfp_status gfp_recount(gfp_call *call, const gfp_result *rules, const gfp_tally *tally,
                       gfp_result **out) {
    MAKE(gfp_recount_in_tally(task, rules, tally));
}

gfp_status gfp_evaluate(gfp_call *call, const gfp_partitions *partitions, const gfp_result *rules,
                        const gfp_query *query, gfp_result **out) {
    MAKE(gfp_recount_rules(task, rules, query, partitions));
}

void gfp_data_mark_as_block(gfp_data *data) {
    data->is_block = true;
}

gfp_status gfp_unmatched_rate(gfp_call *call, const gfp_result *rules, const gfp_tally *tally,
                              double *rate) {
    RUN(*rate = gfp_rate_of_unmatched(task, rules, tally));
}

gfp_status gfp_check_score(gfp_call *call, const gfp_result *rules) {
    RUN(gfp_require_score(task, rules));
}
