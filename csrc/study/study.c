#include "study/study.h"

#include <math.h>

#include "rules/significance.h"
#include "study/leaks.h"
#include "table/coding.h"
#include "table/stack.h"
#include "util/sort.h"

static gfp_explain_options checked(gfp_task *task, gfp_explain_options options,
                                   const gfp_target *target, bool is_change) {
    if (!options.max_rules) options.max_rules = 10;
    if (!options.max_len) options.max_len = 4;
    if (options.alpha == 0) options.alpha = GFP_USUAL_ALPHA;
    if (!options.direction) options.direction = is_change ? GFP_BOTH : GFP_HIGHER;
    gfp_check_alpha(task, options.alpha);
    if (options.max_rules > GFP_MAX_RULES)
        gfp_fail(task, GFP_BAD_ARGUMENT,
                 "{max_rules} must be from 1 to %d; for all the rules, mine them with a threshold.",
                 GFP_MAX_RULES);
    if (options.max_len > GFP_MAX_CONDITIONS)
        gfp_fail(task, GFP_BAD_ARGUMENT, "{max_len} must be from 1 to %d to explain a class.",
                 GFP_MAX_CONDITIONS);
    if (target && target->positive.size > 1)
        gfp_fail(task, GFP_BAD_ARGUMENT,
                 "One class is explained at a time: give one {positive} value.");
    if (!(options.holdout >= 0 && options.holdout < 1) || (options.holdout && options.held_out))
        gfp_fail(task, GFP_BAD_ARGUMENT, "{holdout} is a share between 0 and 1, such as 0.3.");
    if (options.direction > GFP_BOTH || options.min_count < 0)
        gfp_fail(task, GFP_BAD_ARGUMENT, "There is no such {direction} or {min_count}.");
    if (options.min_lift != 0 && !(options.min_lift >= 1 && isfinite(options.min_lift)))
        gfp_fail(task, GFP_BAD_ARGUMENT,
                 "{min_lift} must be at least 1. For a lower outcome, 2 means half as high.");
    if (options.rows && !is_change)
        gfp_fail(task, GFP_BAD_ARGUMENT, "{rows} is for the change of a metric: leave it out.");
    return options;
}

static void draw_periods(gfp_task *task, gfp_study *study, const gfp_partitions *baseline,
                         const gfp_partitions *other, gfp_metric asked) {
    gfp_explain_options options = study->options;
    if (asked.target.labels)
        gfp_fail(task, GFP_BAD_ARGUMENT, "A metric is compared by its text, such as mean(x).");
    asked.period = GFP_FIRST_PERIOD;
    study->before = gfp_draw_sample(task, baseline, asked, &options);
    if (options.held_out) options.held_out += baseline->whole->n_rows;
    /* Both have one class and one cut. The baseline settles them if it has the class. */
    bool is_open = study->before->is_class_empty || !study->before->rows;
    if (!is_open) asked = study->before->metric;
    asked.period = GFP_SECOND_PERIOD;
    study->after = gfp_draw_sample(task, other, asked, &options);
    if (!study->before->rows || !study->after->rows)
        gfp_fail(task, GFP_BAD_INPUT, "The %s has no rows, so there is nothing to compare.",
                 study->before->rows ? "other data" : "baseline");
    if (is_open && study->after->is_class_empty)
        gfp_fail(task, GFP_BAD_INPUT, "No row of either set meets '%.200s': check the metric.",
                 study->after->metric.target.name);
    if (is_open) study->before->metric = study->after->metric;
    study->before->metric.period = GFP_FIRST_PERIOD;
    for (int k = 0; k < 2; k++) {
        const gfp_sampling *own = k ? study->after : study->before;
        gfp_columns_of_metric(task, &own->metric, own->rows, (uint32_t[2]){0});
    }
    study->rows = gfp_stack(task, (const gfp_data *[]){study->before->rows, study->after->rows}, 2);
}

/* What the outcome is made of gives no conditions. */
static void find_features(gfp_task *task, gfp_study *study) {
    gfp_metric metric = gfp_metric_on(study->after, study->after->labels);
    const gfp_data *rows = study->rows, *own = study->after->rows;
    gfp_labels *labels = gfp_has_class(&metric) ? gfp_labels_of(task, rows, &metric.target, true)
                                                : GFP_NEW(task, task, gfp_labels, 1);
    if (!gfp_has_class(&metric)) labels->column = labels->item = GFP_NONE;
    gfp_find_copy(task, labels, rows, &metric.target);
    study->labels = labels;
    if (labels->condition) study->after->metric.target.name = labels->condition;
    uint32_t columns[2];
    gfp_columns_of_metric(task, &metric, rows, columns);
    if (columns[1] != GFP_NONE) {
        gfp_column_plan *plans = gfp_plans_asked(task, task, rows);
        plans[columns[1]].role = GFP_IGNORED;
        gfp_schema schema = {rows->schema.layout, rows->schema.bins, rows->column_names.size,
                             plans};
        rows = gfp_data_rederive(task, rows, NULL, &schema);
    }
    if (!own->matrix)
        study->result->schema = gfp_fit_coding(
            task, study->result, rows, GFP_MIN(columns[0], labels->column), GFP_FIT_FOR_EXPLAIN);
    study->features = gfp_features_of(task, rows, &study->result->schema, labels->item);
}

gfp_study gfp_begin_study(gfp_task *task, const gfp_partitions *baseline,
                          const gfp_partitions *partitions, const gfp_target *target,
                          gfp_explain_options options) {
    gfp_study study = {checked(task, options, target, baseline && target),
                       .result = GFP_NEW(task, task, gfp_result, 1)};
    gfp_metric asked = target ? (gfp_metric){GFP_A_CLASS, .target = *target} : (gfp_metric){0};
    if (baseline) {
        draw_periods(task, &study, baseline, partitions, asked);
    } else {
        study.after = gfp_draw_sample(task, partitions, asked, &study.options);
        if (!(study.rows = study.after->rows))
            gfp_fail(task, GFP_BAD_INPUT, "The data has no rows, so the class has none.");
    }
    find_features(task, &study);
    if (!baseline && !gfp_has_class(&study.after->metric)) return study;
    gfp_mark mark = gfp_arena_mark(task);
    gfp_training training = gfp_class_training(task, &study);
    if (baseline)
        gfp_drop_separators(task, study.features, &training, &study.result->schema, target);
    else if (training.total.mass[1])
        gfp_point_out_leaks(task, study.features, &training);
    else
        gfp_fail(task, GFP_BAD_INPUT,
                 options.holdout
                     ? "All the rows of the class are held out: use a smaller {holdout}."
                     : "The class has no rows: check {target} and {positive}.");
    gfp_arena_rewind(task, mark);
    return study;
}

void gfp_finish_training(gfp_task *task, gfp_training *training) {
    gfp_amounts *amounts = (gfp_amounts *)training->amounts;
    uint64_t *active = GFP_ZEROS(task, uint64_t, gfp_words(training->n_rows));
    double largest = 0;
    for (size_t row = 0; row < training->n_rows; row++) {
        const gfp_amounts *own = amounts + row;
        double size = own->mass[0] + fabs(own->mass[1]) + own->size[0] + own->size[1];
        if (!size || !gfp_weight_of(training, row)) continue;
        gfp_set_bit(active, row);
        training->n_observations += training->weights ? training->weights[row] : 1;
        largest += gfp_weight_of(training, row) *
                   (training->family == GFP_LEVEL ? size + size * size : size);
    }
    training->active = active;
    /* Adding this rounds away the digits that a sum up to `largest` could not keep. */
    training->grid = 6 * exp2(ceil(log2(fmin(largest, 0x1p32) + 1)));
    for (size_t row = 0; row < training->n_rows; row++) {
        for (int k = 0; training->family != GFP_CLASS && k < 2; k++) {
            amounts[row].mass[k] = gfp_to_grid(amounts[row].mass[k], training->grid);
            amounts[row].size[k] = gfp_to_grid(amounts[row].size[k], training->grid);
        }
        gfp_add_amounts(&training->total, amounts + row, gfp_weight_of(training, row));
    }
}

gfp_training gfp_class_training(gfp_task *task, const gfp_study *study) {
    const gfp_labels *labels = study->labels;
    size_t n_rows = study->rows->n_rows;
    gfp_amounts *amounts = GFP_ZEROS(task, gfp_amounts, n_rows);
    for (size_t row = 0; row < n_rows; row++)
        if (study->before)
            amounts[row].mass[row >= study->before->rows->n_rows] = 1;
        else if (!labels->labelled || gfp_bit(labels->labelled, row))
            amounts[row].mass[gfp_bit(labels->members[0], row)] = 1;
    const gfp_sampling *outside = study->before ? study->before : study->after;
    gfp_training training = {
        GFP_CLASS, n_rows, .weights = study->rows->weights, .amounts = amounts,
        .stands_for = {outside->stands_for[0], study->after->stands_for[!study->before]}};
    gfp_finish_training(task, &training);
    return training;
}

/* ---- The result ----------------------------------------------------------------------------- */

/* Numbers the conditions in the order of the columns. Those of baskets are the data's own items. */
static void set_conditions(gfp_task *task, const gfp_study *study, const gfp_found_rules *found) {
    gfp_result *result = study->result;
    const gfp_data *rows = study->rows;
    gfp_list_builder *sets = gfp_list_builder_new(task, result);
    const gfp_selector **selectors =
        GFP_PUSH(task, const gfp_selector *, found->size *GFP_MAX_CONDITIONS);
    uint64_t *keys = GFP_PUSH(task, uint64_t, found->size *GFP_MAX_CONDITIONS);
    for (const gfp_candidate *rule = found->at; rule < found->at + found->size; rule++) {
        for (uint32_t k = 0; k < rule->antecedent.length; k++) {
            const gfp_selector *own = selectors[sets->items.size] = rule->antecedent.selectors + k;
            keys[sets->items.size] = (uint64_t)own->feature << 32 | own->bins[0];
            gfp_list_push(task, sets, own->bins[0]);
        }
        gfp_list_end(task, sets);
    }
    gfp_text_builder *texts = gfp_text_builder_new(task, task);
    gfp_dictionary *names = gfp_dictionary_new(task, result);
    uint32_t *order = gfp_identity(task, sets->items.size);
    gfp_sort_keys(task, keys, order, sets->items.size);
    for (size_t k = 0; !rows->matrix && k < sets->items.size; k++) {
        gfp_word_selector(task, study->features, selectors[order[k]], texts);
        gfp_texts all = gfp_texts_of(texts);
        sets->items.at[order[k]] = gfp_intern(task, names, gfp_text_at(&all, k));
    }
    result->names =
        rows->matrix ? gfp_texts_copy(task, result, &rows->names) : gfp_dictionary_texts(names);
    result->sets = gfp_lists_of(sets);
    for (uint32_t k = 0; k < found->size; k++)
        gfp_sort_items(task, sets->items.at + sets->offsets.at[k],
                       gfp_list_length(&result->sets, k));
}

/* The rules are counted from their printed conditions, so that any later count of them agrees. */
void gfp_total_rules(gfp_task *task, gfp_study *study, gfp_found_rules *found, double origin) {
    set_conditions(task, study, found);
    const gfp_result *rules = study->result;
    gfp_query query = {rules->sets, rules->names, .schema = &rules->schema, .is_part = true};
    if (study->rows->matrix && !study->before && study->after->source.partitions.whole) {
        query.names = (gfp_texts){0};
        query.ids = gfp_identity(task, query.n_ids = study->rows->matrix->n_items);
    }
    if (study->before) gfp_totals_behind(task, study->before, &query, origin, found->totals[0]);
    gfp_totals_behind(task, study->after, &query, origin, found->totals[1]);
}

void gfp_keep_rules(gfp_task *task, gfp_study *study, gfp_found_rules *found, const uint32_t *order,
                    uint32_t n) {
    const gfp_candidate *all = gfp_copy(task, task, found->at, found->size, sizeof *all);
    for (uint32_t k = 0; k < n; k++) found->at[k] = all[order[k]];
    found->size = n;
    for (int k = 0; k < 4; k++) gfp_select_totals(&found->totals[k / 2][k % 2], order, n);
    set_conditions(task, study, found);
}

void gfp_set_weights(gfp_task *task, gfp_family family, const gfp_totals *totals,
                     gfp_result *result) {
    gfp_combination all = gfp_total_of(totals, GFP_ALL_ROWS, false);
    /* A level is fitted in units of its own spread, where one tolerance suits every scale. */
    double size = all.sums[GFP_SIZE] / (double)all.rows,
           spread = sqrt(all.sums[GFP_RESIDUAL_SQUARED] / all.sums[GFP_SIZE_SQUARED]),
           unit = family == GFP_LEVEL && spread > 0 ? spread : 1;
    gfp_group *groups = GFP_PUSH(task, gfp_group, totals->size);
    for (size_t k = 0; k < totals->size; k++) {
        const gfp_combination *own = totals->at + k;
        double residual = own->sums[GFP_AMOUNT] - totals->origin * own->sums[GFP_SIZE];
        groups[k] = (gfp_group){
            {own->rules[0], own->rules[1]},
            family == GFP_LEVEL
                ? (gfp_amounts){{0, residual / size / unit}, {0, own->sums[GFP_SIZE] / size}}
                : (gfp_amounts){
                      .mass = {(double)(own->rows - own->positives), (double)own->positives}}};
    }
    uint32_t n = (uint32_t)result->sets.size;
    gfp_fit fit = gfp_fit_groups(task, family, groups, totals->size, n);
    for (uint32_t k = 0; k <= n; k++) fit.weight[k] *= unit;
    result->intercept = fit.weight[0] + totals->origin;
    result->weight = gfp_copy(task, result, fit.weight + 1, n, sizeof(double));
}

const char *gfp_text_of_rule(gfp_task *task, const gfp_study *study, const gfp_antecedent *rule) {
    gfp_study alone = *study;
    gfp_found_rules *one = GFP_NEW(task, task, gfp_found_rules, 1);
    one->at[one->size++].antecedent = *rule;
    const gfp_result *named = alone.result = GFP_NEW(task, one, gfp_result, 1);
    set_conditions(task, &alone, one);
    if (!named->names.offsets) {
        gfp_free(one);
        return rule->length == 1 ? "one item" : "one set of items";
    }
    gfp_text_builder *text = gfp_text_builder_new(task, task);
    for (uint32_t k = 0; k < rule->length; k++) {
        gfp_text_push(task, text, gfp_span_of(k ? " & " : "'"));
        gfp_text_push(task, text, gfp_text_at(&named->names, named->sets.items[k]));
    }
    gfp_text_push(task, text, gfp_span_of("'"));
    gfp_text_end(task, text);
    gfp_free(one);
    return text->bytes.at;
}
