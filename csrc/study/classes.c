#include "study/classes.h"

#include <math.h>
#include <stdio.h>

#include "util/number.h"

/* With fewer, even a rule that holds all of them must be very sharp to pass. */
#define FEW_CLASS_ROWS 20
/* Each is a note of its own. */
#define MAX_NAMED_LOSSES 3

gfp_shortlist *gfp_find_rules(gfp_task *task, const gfp_study *study, const gfp_training *training,
                              const gfp_explain_options *options, gfp_found_rules *found) {
    gfp_shortlist *list = gfp_choose_rules(task, study->features, training, options);
    for (uint32_t k = 0; k < list->size && found->size < GFP_MAX_TOTALLED; k++)
        found->at[found->size++] = list->at[k];
    return list;
}

static double value_of(gfp_combination total) {
    return total.sums[GFP_AMOUNT] / total.sums[GFP_SIZE];
}

uint32_t gfp_order_by_value(const gfp_study *study, const gfp_found_rules *found,
                            const gfp_totals *totals, uint32_t *order) {
    const gfp_explain_options *options = &study->options;
    bool has_class = study->after->metric.kind <= GFP_A_CLASS;
    double overall = value_of(gfp_total_of(totals, GFP_ALL_ROWS, false)), keys[GFP_MAX_TOTALLED][3];
    uint32_t n = 0;
    for (uint32_t rule = 0; rule < found->size; rule++) {
        gfp_combination own = gfp_total_of(totals, rule, false);
        int sign = found->at[rule].sign;
        int64_t count = !has_class ? own.rows : sign > 0 ? own.positives : own.rows - own.positives;
        if (count < options->min_count ||
            !gfp_exceeds(sign, value_of(own), overall, fmax(options->min_lift, 1)))
            continue;
        const double *key = memcpy(
            keys[rule], (double[]){sign, sign * value_of(own), (double)own.rows}, sizeof *keys);
        uint32_t at = n++;
        for (; at > 0; at--) {
            const double *other = keys[order[at - 1]];
            int k = key[0] != other[0] ? 0 : key[1] != other[1] ? 1 : 2;
            if (key[k] <= other[k]) break;
            order[at] = order[at - 1];
        }
        order[at] = rule;
    }
    return n;
}

void gfp_say_why_empty(gfp_task *task, const gfp_study *study, const gfp_training *training,
                       const gfp_shortlist *list) {
    const gfp_explain_options *options = &study->options;
    const double *mass = training->total.mass;
    bool has_class = training->family == GFP_CLASS;
    if (has_class && !mass[0])
        return gfp_note(task, "Nothing is significant: every row is in the class. Add rows without "
                              "the outcome, or check {target}.");
    if (!study->features->list.size)
        return gfp_note(task,
                        "Nothing is significant: no column is left that differs between rows. "
                        "Check {ignore}, or keep an identifier by giving its type in {types}.");
    char nearest[300] = "", in_class[64] = "";
    if (list->nearest.length)
        snprintf(nearest, sizeof nearest, " The nearest was %.250s.",
                 gfp_text_of_rule(task, study, &list->nearest));
    if (has_class)
        snprintf(in_class, sizeof in_class, "%s of ", gfp_format_count((int64_t)mass[1]).text);
    if (options->min_lift || options->min_count)
        return gfp_note(task,
                        "Nothing is significant within {min_lift} and {min_count}: lower them.");
    gfp_note(
        task,
        "Nothing is significant at {alpha=%s}: no %s stands out, by enough to act on, from what "
        "chance would give with %s%s rows%s.%s %s",
        gfp_format_number(options->alpha).text, has_class ? "rule" : "segment", in_class,
        gfp_format_count(training->n_observations).text, has_class ? " in the class" : "", nearest,
        has_class && fmin(mass[0], mass[1]) < FEW_CLASS_ROWS
            ? "That is very few to learn from: try more rows, or a wider target."
        : study->rows->matrix
            ? "Try more rows or a larger alpha. Rules on baskets use only items that are "
              "present: for absent ones, read the data with the layout table."
            : "Try other columns, more rows, the other direction, or a larger alpha.");
}

static void set_counts(gfp_task *task, void *owner, const gfp_totals *totals, gfp_result *rules) {
    size_t n = rules->sets.size;
    int64_t *count = GFP_NEW(task, owner, int64_t, 4 * n + 1), *matched = count + n + 1,
            *covered = matched + n, *reached = covered + n;
    for (uint32_t k = 0; k < n; k++) {
        gfp_combination own = gfp_total_of(totals, k, false), first = gfp_total_of(totals, k, true);
        count[k] = own.positives;
        matched[k] = own.rows;
        covered[k] = first.positives + (k ? covered[k - 1] : 0);
        reached[k] = first.rows + (k ? reached[k - 1] : 0);
    }
    gfp_combination all = gfp_total_of(totals, GFP_ALL_ROWS, false);
    count[n] = all.positives;
    rules->count = count;
    rules->antecedent_count = matched;
    rules->covered = covered;
    rules->reached = reached;
    rules->consequent_count = count + n;
    rules->total = all.rows;
}

/* The rows of the baseline are those outside the class. */
static void join_periods(gfp_task *task, gfp_found_rules *found) {
    for (int is_held = 0; is_held < 2; is_held++) {
        gfp_totals *before = &found->totals[0][is_held], *both = &found->totals[1][is_held];
        gfp_combination *all = GFP_RAW(task, task, gfp_combination, before->size + both->size);
        memcpy(all, both->at, both->size * sizeof *all);
        for (size_t k = 0; k < before->size; k++) {
            gfp_combination *own = memcpy(all + both->size++, before->at + k, sizeof *all);
            own->sums[GFP_AMOUNT] = (double)(own->positives = 0);
        }
        both->at = all;
    }
}

static void name_loss(gfp_task *task, const gfp_study *study, const gfp_found_rules *found,
                      uint32_t rule) {
    gfp_combination own = gfp_total_of(found->totals[1], rule, false),
                    all = gfp_total_of(found->totals[1], GFP_ALL_ROWS, false);
    gfp_note(task,
             "%s: %.300s went from %s of %s rows to %s of %s. For rules like this, set "
             "{direction=lower}.",
             own.positives ? "Shrank" : "Vanished",
             gfp_text_of_rule(task, study, &found->at[rule].antecedent),
             gfp_format_count(own.rows - own.positives).text,
             gfp_format_count(all.rows - all.positives).text, gfp_format_count(own.positives).text,
             gfp_format_count(all.positives).text);
}

/* Returns how many of the rules in `order` are in the direction that was asked for. */
static uint32_t split_off_losses(gfp_task *task, const gfp_study *study,
                                 const gfp_found_rules *found, uint32_t *order, uint32_t n_all,
                                 uint32_t *n_named) {
    gfp_direction direction = study->options.direction;
    uint32_t n = 0;
    for (uint32_t k = 0; k < n_all; k++) {
        bool is_gain = found->at[order[k]].sign > 0;
        if (direction != (is_gain ? GFP_LOWER : GFP_HIGHER))
            order[n++] = order[k];
        else if (!is_gain && (*n_named)++ < MAX_NAMED_LOSSES)
            name_loss(task, study, found, order[k]);
    }
    return GFP_MIN(n, study->options.max_rules);
}

gfp_result *gfp_explain_class(gfp_task *task, gfp_study *study) {
    gfp_result *result = study->result;
    gfp_explain_options options = study->options;
    /* Without the losses in the model, all the other rows would seem to have grown. */
    if (study->before && options.direction != GFP_BOTH) {
        options.direction = GFP_BOTH;
        options.max_rules = GFP_MIN(options.max_rules + MAX_NAMED_LOSSES, GFP_MAX_RULES);
    }
    gfp_training training = gfp_class_training(task, study);
    gfp_found_rules *found = GFP_NEW(task, task, gfp_found_rules, 1);
    const gfp_shortlist *list = gfp_find_rules(task, study, &training, &options, found);
    gfp_total_rules(task, study, found, 0);
    if (study->before) join_periods(task, found);
    const gfp_totals *totals = found->totals[1];
    uint32_t order[GFP_MAX_TOTALLED], n = gfp_order_by_value(study, found, totals, order),
                                      n_losses = 0;
    n = split_off_losses(task, study, found, order, n, &n_losses);
    if (!n && !n_losses) gfp_say_why_empty(task, study, &training, list);
    gfp_keep_rules(task, study, found, order, n);
    if (study->before) {
        static const uint64_t ends[][2] = {{0, sizeof "True"}, {0, sizeof "other"}};
        result->classes = (gfp_texts){1, ends[0], "True"};
        result->consequent_names = (gfp_texts){1, ends[1], "other"};
    } else {
        gfp_set_consequents(task, result, study->rows, study->labels);
    }
    result->consequent = GFP_NEW(task, result, uint32_t, n);
    gfp_set_weights(task, GFP_CLASS, totals, result);
    set_counts(task, result, totals, result);
    if (!options.holdout && !options.held_out) return result;
    gfp_result *holdout = gfp_copy(task, result, result, 1, sizeof *result);
    set_counts(task, result, totals + 1, holdout);
    result->holdout = holdout;
    if (!holdout->consequent_count[0])
        gfp_note(task, "No row of the class is held out, so the rules cannot be checked: use a "
                       "larger {holdout}.");
    return result;
}
