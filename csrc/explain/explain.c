#include "explain/explain.h"

#include <math.h>

#include "count/query.h"
#include "explain/boosting.h"
#include "explain/giveaways.h"
#include "explain/wording.h"
#include "rules/significance.h"
#include "table/coding.h"
#include "table/labels.h"
#include "util/sort.h"

#define MIN_CLASS_ROWS 20
/* A heavier row is split in proportion, and not one draw at a time. */
#define MAX_DRAWN_WEIGHT 1000

static gfp_explain_options checked(gfp_task *task, gfp_explain_options options,
                                   const gfp_target *target) {
    if (!options.max_rules) options.max_rules = 10;
    if (!options.max_len) options.max_len = 4;
    if (options.alpha == 0) options.alpha = 0.05;
    gfp_check_alpha(task, options.alpha);
    if (options.max_rules > GFP_MAX_RULES)
        gfp_fail(task, GFP_BAD_ARGUMENT,
                 "{max_rules} must be from 1 to %d; for all the rules, mine them with a threshold.",
                 GFP_MAX_RULES);
    if (options.max_len > GFP_MAX_CONDITIONS)
        gfp_fail(task, GFP_BAD_ARGUMENT, "{max_len} must be from 1 to %d to explain a class.",
                 GFP_MAX_CONDITIONS);
    if (target->positive.size > 1)
        gfp_fail(task, GFP_BAD_ARGUMENT,
                 "One class is explained at a time: give one {positive} value.");
    if (!(options.holdout >= 0 && options.holdout < 1) || (options.holdout && options.held_out))
        gfp_fail(task, GFP_BAD_ARGUMENT, "{holdout} is a share between 0 and 1, such as 0.3.");
    return options;
}

/* ---- Rows ----------------------------------------------------------------------------------- */

static int64_t weight_of(const gfp_data *data, size_t row) {
    return data->weights ? data->weights[row] : 1;
}

/* The weight of each row that is held out, or NULL. Knuth's selection sampling, in the class and
 * outside it, gives both their exact share. A weight is that many rows. */
static const int64_t *held_weights(gfp_task *task, const gfp_data *data, const gfp_labels *labels,
                                   const gfp_explain_options *options) {
    if (!options->holdout && !options->held_out) return NULL;
    int64_t *held = GFP_ZEROS(task, int64_t, data->n_rows);
    double left[2] = {(double)(labels->total - labels->weights[0]), (double)labels->weights[0]};
    double wanted[2] = {round(options->holdout * left[0]), round(options->holdout * left[1])};
    uint64_t draw = gfp_mix(options->seed);
    for (size_t row = 0; row < data->n_rows; row++, gfp_poll(task, 20)) {
        int64_t weight =
            labels->labelled && !gfp_bit(labels->labelled, row) ? 0 : weight_of(data, row);
        bool label = gfp_bit(labels->members[0], row);
        if (options->held_out)
            held[row] = options->held_out[row] * weight;
        else if (weight > MAX_DRAWN_WEIGHT)
            held[row] = (int64_t)fmin(
                floor(fmax(wanted[label], 0) / fmax(left[label], (double)weight) * (double)weight),
                (double)(weight - 1));
        else
            for (int64_t k = 0; k < weight; k++)
                held[row] += (double)(gfp_mix(draw++) >> 11) * 0x1p-53 * (left[label] - (double)k) <
                             wanted[label] - (double)held[row];
        wanted[label] -= (double)held[row], left[label] -= (double)weight;
    }
    return held;
}

static gfp_data *without_held(gfp_task *task, const gfp_data *data, const int64_t *held) {
    int64_t *weights = GFP_PUSH(task, int64_t, data->n_rows);
    for (size_t row = 0; row < data->n_rows; row++) weights[row] = weight_of(data, row) - held[row];
    return gfp_data_rederive(task, data, weights, NULL);
}

static gfp_training training_on(gfp_task *task, const gfp_data *data, const gfp_labels *labels) {
    uint64_t *active = GFP_ZEROS(task, uint64_t, gfp_words(data->n_rows));
    gfp_training training = {data->n_rows, active, labels->members[0], data->weights, 0, 0};
    for (size_t row = 0; row < data->n_rows; row++) {
        int64_t weight =
            labels->labelled && !gfp_bit(labels->labelled, row) ? 0 : weight_of(data, row);
        if (weight) gfp_set_bit(active, row);
        training.total += weight, training.class_total += weight * gfp_bit(training.members, row);
    }
    return training;
}

/* ---- The result ----------------------------------------------------------------------------- */

static bool comes_before(const gfp_chosen *a, const gfp_chosen *b) {
    double x = (double)a->counts[1] / (double)(a->counts[0] + a->counts[1]),
           y = (double)b->counts[1] / (double)(b->counts[0] + b->counts[1]);
    return x != y                         ? x > y
           : a->counts[1] != b->counts[1] ? a->counts[1] > b->counts[1]
                                          : a->draft.length < b->draft.length;
}

/* Numbers the conditions in the order of the columns. Those of baskets are the data's own items. */
static void set_rules(gfp_task *task, const gfp_features *features, gfp_shortlist *list,
                      gfp_result *result) {
    for (uint32_t k = 1; k < list->size; k++)
        for (gfp_chosen *at = list->at + k, rule = *at;
             at > list->at && comes_before(&rule, at - 1); at--)
            at[0] = at[-1], at[-1] = rule;
    gfp_list_builder *sets = gfp_list_builder_new(task, result);
    const gfp_clause **clauses = GFP_PUSH(task, const gfp_clause *, list->size *GFP_MAX_CONDITIONS);
    uint64_t *keys = GFP_PUSH(task, uint64_t, list->size *GFP_MAX_CONDITIONS);
    for (const gfp_chosen *rule = list->at; rule < list->at + list->size;
         rule++, gfp_list_end(task, sets))
        for (const gfp_clause *clause = rule->draft.clauses;
             clause < rule->draft.clauses + rule->draft.length; clause++) {
            clauses[sets->items.size] = clause,
            keys[sets->items.size] = (uint64_t)clause->feature << 32 | clause->bins[0];
            gfp_list_push(task, sets, clause->bins[0]);
        }
    gfp_text_builder *texts = gfp_text_builder_new(task, task);
    gfp_dictionary *names = gfp_dictionary_new(task, result);
    uint32_t *order = gfp_identity(task, sets->items.size);
    gfp_sort_keys(task, keys, order, sets->items.size);
    for (size_t k = 0; !features->data->matrix && k < sets->items.size; k++) {
        gfp_word_clause(task, features, clauses[order[k]], texts);
        gfp_texts all = gfp_texts_of(texts);
        sets->items.at[order[k]] = gfp_intern(task, names, gfp_text_at(&all, k));
    }
    result->names = features->data->matrix ? gfp_texts_copy(task, result, &features->data->names)
                                           : gfp_dictionary_texts(names);
    result->sets = gfp_lists_of(sets);
    for (uint32_t k = 0; k < list->size; k++)
        gfp_sort_items(task, sets->items.at + sets->offsets.at[k],
                       gfp_list_length(&result->sets, k));
    result->consequent = GFP_NEW(task, result, uint32_t, list->size);
}

static void set_weights(gfp_task *task, const gfp_training *training, const gfp_shortlist *list,
                        gfp_result *result) {
    gfp_model *model = gfp_model_new(task, training);
    for (uint32_t k = 0; k < list->size; k++) gfp_model_add(task, model, list->at[k].rows);
    result->intercept = model->fit.weight[0];
    result->weight = gfp_copy(task, result, model->fit.weight + 1, list->size, sizeof(double));
    gfp_free(model);
}

typedef struct {
    const gfp_labels *labels;
    const int64_t *weights;
    int64_t *in_class, *all;
} tallying;

static void add_rows(void *user, size_t rule, gfp_row_span rows) {
    const tallying *into = user;
    GFP_EACH_ROW(row, rows) {
        int64_t weight = into->labels->labelled && !gfp_bit(into->labels->labelled, row) ? 0
                         : into->weights ? into->weights[row]
                                         : 1;
        into->all[rule] += weight,
            into->in_class[rule] += weight * gfp_bit(into->labels->members[0], row);
    }
}

/* From the conditions as they are printed, so that any later count of them agrees. */
static void count_rules(gfp_task *task, void *owner, const gfp_data *data, const gfp_labels *labels,
                        const int64_t *weights, gfp_result *rules) {
    size_t n = rules->sets.size;
    uint64_t *offsets =
        memcpy(GFP_PUSH(task, uint64_t, n + 2), rules->sets.offsets, (n + 1) * sizeof *offsets);
    offsets[n + 1] = offsets[n];
    gfp_query query = {.sets = {n + 1, offsets, rules->sets.items},
                       .names = rules->names,
                       .schema = &rules->schema,
                       .is_part = true};
    if (data->matrix)
        query.names = (gfp_texts){0},
        query.ids = gfp_identity(task, query.n_ids = data->matrix->n_items);
    tallying sums[2];
    for (int k = 0; k < 2; k++) {
        sums[k] = (tallying){labels, weights, GFP_NEW(task, owner, int64_t, n + 1),
                             GFP_NEW(task, owner, int64_t, n + 1)};
        query.is_exclusive = k;
        gfp_query_visit(task, data, &query, add_rows, sums + k);
    }
    for (size_t k = 1; k < n; k++)
        sums[1].in_class[k] += sums[1].in_class[k - 1], sums[1].all[k] += sums[1].all[k - 1];
    rules->count = sums[0].in_class, rules->antecedent_count = sums[0].all;
    rules->covered = sums[1].in_class, rules->reached = sums[1].all;
    rules->consequent_count = rules->count + n, rules->total = rules->antecedent_count[n];
}

static void say_why_empty(gfp_task *task, const gfp_features *features,
                          const gfp_training *training, const gfp_chosen *closest, double alpha) {
    gfp_text_builder *rule = gfp_text_builder_new(task, task),
                     *texts = gfp_text_builder_new(task, task);
    for (uint32_t k = 0; k < closest->draft.length && !features->data->matrix; k++) {
        gfp_word_clause(task, features, closest->draft.clauses + k, texts);
        gfp_texts all = gfp_texts_of(texts);
        gfp_text_push(task, rule, gfp_span_of(k ? " & " : " The nearest was '")),
            gfp_text_push(task, rule, gfp_text_at(&all, k));
    }
    gfp_text_add(task, rule, gfp_span_of(rule->bytes.size ? "'." : ""));
    int64_t n_others = training->total - training->class_total;
    if (!n_others)
        gfp_note(task, "Nothing is significant: every row is in the class. Add rows without the "
                       "outcome, or check {target}.");
    else if (!features->list.size)
        gfp_note(task, "Nothing is significant: no column is left that differs between rows. Check "
                       "{ignore}, or keep an identifier by giving its type in {types}.");
    else
        gfp_note(task,
                 "Nothing is significant at {alpha=%s}: no rule stands out from what chance would "
                 "give with %s of %s rows in the class.%.250s %s",
                 gfp_format_number(alpha).text, gfp_format_count(training->class_total).text,
                 gfp_format_count(training->total).text, rule->bytes.at,
                 GFP_MIN(training->class_total, n_others) < MIN_CLASS_ROWS
                     ? "That is very few to learn from: try more rows, or a wider target."
                 : features->data->matrix
                     ? "Try more rows or a larger alpha. Rules on baskets use only items that are "
                       "present: for absent ones, read the data with the layout table."
                     : "Try other columns, more rows, or a larger alpha.");
}

gfp_result *gfp_explain_class(gfp_task *task, const gfp_data *data, const gfp_target *target,
                              gfp_explain_options options, bool drops_separators) {
    options = checked(task, options, target);
    const gfp_labels *labels = gfp_labels_of(task, data, target, false);
    const int64_t *held = held_weights(task, data, labels, &options);
    const gfp_data *learnt = held ? without_held(task, data, held) : data;
    gfp_training training = training_on(task, learnt, labels);
    if (!training.class_total)
        gfp_fail(task, GFP_BAD_INPUT,
                 "All the rows of the class are held out: use a smaller {holdout}.");
    gfp_result *result = GFP_NEW(task, task, gfp_result, 1);
    if (!data->matrix)
        result->schema = gfp_fit_coding(task, result, learnt, labels->column, GFP_FIT_FOR_EXPLAIN);
    gfp_set_consequents(task, result, data, labels);
    gfp_features *features = gfp_features_of(task, learnt, &result->schema, labels->item);
    if (drops_separators)
        gfp_drop_separators(task, features, &training, &result->schema);
    else
        gfp_point_out_leaks(task, features, &training);

    gfp_shortlist *list = gfp_choose_rules(task, features, &training, &options);
    if (list->size == 0) say_why_empty(task, features, &training, &list->closest, options.alpha);
    set_rules(task, features, list, result);
    set_weights(task, &training, list, result);
    count_rules(task, result, data, labels, learnt->weights, result);
    if (held) {
        gfp_result *holdout = gfp_copy(task, result, result, 1, sizeof *result);
        count_rules(task, result, data, labels, held, holdout);
        result->holdout = holdout;
        if (!holdout->consequent_count[0])
            gfp_note(task, "No row of the class is held out, so the rules cannot be checked: use a "
                           "larger {holdout}.");
    }
    return result;
}
