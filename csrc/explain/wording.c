#include "explain/selectors.h"

#include <math.h>

#include "table/bins.h"
#include "table/condition.h"

static gfp_cell quantity(const gfp_feature *feature, double value) {
    if (feature->part) return gfp_number_cell(GFP_TYPE_NUMBER, value);
    gfp_cell cell = gfp_number_cell(feature->typed.plan.type, value);
    if (gfp_kind_of(gfp_cell_at(feature->typed.column, feature->value_of[0])) == GFP_KIND_ZONED)
        cell.kind = GFP_KIND_ZONED;
    return cell;
}

/* The value that has the places below `place` at or under it. */
static gfp_cell cut_at(const gfp_feature *feature, uint32_t place, double rounded) {
    const double *at = feature->at + place;
    if (isnan(rounded)) rounded = gfp_roundest_from(feature->typed.plan.type, at[-1], at[0]);
    return quantity(feature, feature->part ? at[-1] : rounded);
}

static void word_range(const gfp_feature *feature, const gfp_selector *selector,
                       gfp_condition *out) {
    bool has_low = selector->low > 0, has_high = selector->high < gfp_n_places(feature);
    if (feature->has_edges) {
        const gfp_column_plan *plan = &feature->typed.plan;
        size_t first = gfp_bin_of(plan->edges, plan->n_edges, feature->at[selector->low]),
               last = gfp_bin_of(plan->edges, plan->n_edges, feature->at[selector->high - 1]);
        out->op = GFP_BIN;
        out->n_operands = 2;
        out->operands[0] = quantity(feature, has_low ? plan->edges[first - 1] : -INFINITY);
        out->operands[1] = quantity(feature, has_high ? plan->edges[last] : INFINITY);
    } else if (selector->high == selector->low + 1 &&
               ((has_low && has_high) || feature->has_sets)) {
        out->op = GFP_EQUAL;
        out->operands[out->n_operands++] = quantity(feature, feature->at[selector->low]);
    } else {
        out->op = !has_high ? GFP_ABOVE : has_low ? GFP_BETWEEN : GFP_AT_MOST;
        if (has_low)
            out->operands[out->n_operands++] = cut_at(feature, selector->low, selector->low_cut);
        if (has_high)
            out->operands[out->n_operands++] = cut_at(feature, selector->high, selector->high_cut);
    }
}

void gfp_word_selector(gfp_task *task, const gfp_features *features, const gfp_selector *selector,
                       gfp_text_builder *out) {
    const gfp_feature *feature = features->list.at + selector->feature;
    if (!feature->bins)
        return gfp_text_add(task, out, gfp_text_at(&feature->names, selector->bins[0]));
    gfp_cell operands[GFP_HOURS];
    gfp_digits room[GFP_MAX_SET];
    gfp_condition condition = {gfp_span_of(feature->typed.plan.name), feature->part,
                               selector->kind == GFP_IS_ABSENT ? GFP_MISSING : GFP_NOT_MISSING, 0,
                               operands};
    if (selector->kind == GFP_RANGE) word_range(feature, selector, &condition);
    if (selector->kind == GFP_ROUND_THE_CLOCK) {
        double before = feature->at[selector->low - 1], after = feature->at[selector->high];
        bool lists_others = after - before - 1 < GFP_HOURS / 2;
        condition.op = lists_others ? GFP_NOT_IN : GFP_IN;
        for (int hour = 0; hour < GFP_HOURS; hour++)
            if ((hour <= before || hour >= after) != lists_others)
                operands[condition.n_operands++] = quantity(feature, hour);
    }
    gfp_quoting quoting = GFP_QUOTE_IF_NEEDED;
    for (uint32_t k = 0; k < selector->n_bins; k++) {
        condition.op = selector->kind == GFP_ONE_OF ? (k ? GFP_IN : GFP_EQUAL)
                                                    : (k ? GFP_NOT_IN : GFP_NOT_EQUAL);
        uint32_t value = feature->value_of[selector->bins[k]];
        gfp_cell cell = feature->part ? quantity(feature, feature->at[selector->bins[k]])
                                      : gfp_typed_cell(&feature->typed, value, room + k);
        if (feature->typed.plan.role == GFP_FLAG &&
            gfp_truth_of(gfp_cell_at(feature->typed.column, value), true))
            return gfp_text_add(task, out, condition.column);
        if (cell.kind == GFP_KIND_TEXT && feature->typed.plan.type != GFP_TYPE_CATEGORY &&
            strchr("[(", cell.text.bytes[0]))
            quoting = GFP_QUOTE_TEXTS;
        operands[condition.n_operands++] = cell;
    }
    gfp_print_condition(task, out, condition, quoting);
}
