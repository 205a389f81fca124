#include "write/shown.h"

#include <math.h>
#include <stdio.h>

#include "rules/measures.h"

/* Only so many segments decide the precision, so that a long list costs no more. */
#define MAX_COMPARED 32

bool gfp_is_comparison(const gfp_result *rules) {
    if (rules->segments || !rules->weight || rules->target || rules->classes.size != 1 ||
        !rules->consequent_names.offsets || strcmp(rules->consequent_names.bytes, "other") != 0)
        return false;
    for (size_t k = 0; k < rules->schema.n_columns; k++)
        if (rules->schema.columns[k].role == GFP_IGNORED &&
            strcmp(rules->schema.columns[k].name, "other") == 0)
            return false;
    return strcmp(rules->classes.bytes, "True") == 0;
}

bool gfp_is_lower(const gfp_result *result, size_t rule) {
    if (!result->weight || result->weight[rule] >= 0) return false;
    /* A rule for a higher outcome may have a negative weight, to correct those that it overlaps. */
    return !(gfp_figure_value(result, GFP_SHOW_VALUE, rule) >
             gfp_figure_value(result, GFP_SHOW_VALUE, gfp_row_of_all(result)));
}

const char *gfp_figure_name(gfp_figure which) {
    static const char *const names[GFP_N_FIGURES] = {
        "rows",    "count",   "value",       "low",    "high",         "lift", "recall",
        "covered", "reached", "rows_before", "before", "contribution", "mix",  "within"};
    return names[which];
}

bool gfp_has_figure(const gfp_result *result, gfp_figure which) {
    const gfp_segments *segments = result->segments;
    if (segments) {
        if (which == GFP_SHOW_ROWS || which == GFP_SHOW_VALUE) return true;
        if (!segments->is_change) return which == GFP_SHOW_LOW || which == GFP_SHOW_HIGH;
        return which >= GFP_SHOW_ROWS_BEFORE &&
               (which < GFP_SHOW_MIX || segments->kind != GFP_TOTAL_VALUE);
    }
    if (!result->consequent)
        return result->count && (which == GFP_SHOW_COUNT || which == GFP_SHOW_VALUE);
    switch (which) {
    case GFP_SHOW_LOW:
    case GFP_SHOW_HIGH:
        return result->covered || result->weight;
    case GFP_SHOW_COVERED:
        return result->covered;
    case GFP_SHOW_REACHED:
        return result->reached;
    case GFP_SHOW_ROWS_BEFORE:
    case GFP_SHOW_BEFORE:
        return gfp_is_comparison(result);
    default:
        return which < GFP_SHOW_CONTRIBUTION;
    }
}

gfp_figure gfp_main_figure(const gfp_result *result) {
    if (gfp_is_change(result)) return GFP_SHOW_CONTRIBUTION;
    return gfp_is_comparison(result) ? GFP_SHOW_LIFT : GFP_SHOW_VALUE;
}

/* ---- Values --------------------------------------------------------------------------------- */

static double rule_value(const gfp_result *rules, gfp_figure which, size_t row) {
    size_t n = rules->sets.size;
    int64_t positive = row < n ? 0 : rules->consequent_count[0];
    gfp_counts counts = row < n ? gfp_counts_of(rules, row)
                                : (gfp_counts){positive, rules->total, positive, rules->total};
    if (row == gfp_row_of_rest(rules) && n) {
        if (!rules->reached) return NAN;
        counts.both -= rules->covered[n - 1];
        counts.matched -= rules->reached[n - 1];
    }
    double others = (double)(counts.matched - counts.both),
           share_of_others = others / (double)(counts.total - counts.positive);
    switch (which) {
    case GFP_SHOW_ROWS:
        return (double)counts.matched;
    case GFP_SHOW_COUNT:
        return (double)counts.both;
    case GFP_SHOW_VALUE:
        return gfp_measure_of(counts, GFP_CONFIDENCE);
    case GFP_SHOW_LOW:
        return gfp_measure_of(counts, GFP_CONFIDENCE_LOW);
    case GFP_SHOW_HIGH:
        return gfp_measure_of(counts, GFP_CONFIDENCE_HIGH);
    case GFP_SHOW_RECALL:
        return gfp_measure_of(counts, GFP_RECALL);
    case GFP_SHOW_ROWS_BEFORE:
        return others;
    case GFP_SHOW_BEFORE:
        return share_of_others;
    case GFP_SHOW_LIFT:
        return gfp_is_comparison(rules) ? gfp_measure_of(counts, GFP_RECALL) / share_of_others
                                        : gfp_measure_of(counts, GFP_LIFT);
    case GFP_SHOW_COVERED:
        return row < n && rules->covered ? (double)rules->covered[row] / (double)counts.positive
                                         : NAN;
    case GFP_SHOW_REACHED:
        return row < n && rules->reached ? (double)rules->reached[row] / (double)counts.total : NAN;
    default:
        return NAN;
    }
}

static double segment_value(const gfp_result *result, gfp_figure which, size_t row) {
    const gfp_segments *segments = result->segments;
    const gfp_period *period = which >= GFP_SHOW_ROWS_BEFORE ? &segments->before : &segments->after;
    bool is_own = row < result->sets.size, is_all = row == gfp_row_of_all(result);
    switch (which) {
    case GFP_SHOW_ROWS:
    case GFP_SHOW_ROWS_BEFORE:
        if (is_own || is_all) return (double)(is_own ? period->rows[row] : period->total);
        return period->unmatched_rows < 0 ? NAN : (double)period->unmatched_rows;
    case GFP_SHOW_VALUE:
    case GFP_SHOW_BEFORE:
        return is_own ? period->value[row] : is_all ? period->overall : period->unmatched_value;
    case GFP_SHOW_CONTRIBUTION:
        if (is_all) return segments->after.overall - segments->before.overall;
        return is_own ? segments->contribution[row] : segments->remainder;
    case GFP_SHOW_LOW:
        return is_own ? segments->low[row] : NAN;
    case GFP_SHOW_HIGH:
        return is_own ? segments->high[row] : NAN;
    case GFP_SHOW_MIX:
        return is_own ? segments->mix[row] : NAN;
    case GFP_SHOW_WITHIN:
        return is_own ? segments->contribution[row] - segments->mix[row] : NAN;
    default:
        return NAN;
    }
}

double gfp_figure_value(const gfp_result *result, gfp_figure which, size_t row) {
    if (result->segments) return segment_value(result, which, row);
    if (result->consequent) return rule_value(result, which, row);
    return (double)result->count[row] / (which == GFP_SHOW_COUNT ? 1 : (double)result->total);
}

/* ---- Texts ---------------------------------------------------------------------------------- */

/* The largest difference that the result is about, which the precision has to show. */
static double largest_move(const gfp_result *result) {
    const gfp_segments *segments = result->segments;
    double overall = segments->after.overall;
    double largest = segments->is_change ? fabs(overall - segments->before.overall) : 0;
    for (size_t k = 0; k < GFP_MIN(result->sets.size, MAX_COMPARED); k++)
        largest = fmax(largest, fabs(segments->is_change ? segments->contribution[k]
                                                         : segments->after.value[k] - overall));
    /* Anything smaller is the rounding of the sums. */
    return largest > 1e-12 * fabs(overall) ? largest : 0;
}

static bool is_whole_total(const gfp_segments *segments) {
    return segments->kind == GFP_TOTAL_VALUE && fmod(segments->before.overall, 1) == 0 &&
           fmod(segments->after.overall, 1) == 0;
}

static gfp_digits amount(const gfp_result *result, double value) {
    const gfp_segments *segments = result->segments;
    if (segments->kind == GFP_RATE_VALUE)
        return gfp_fine_percent(value, GFP_MAX(1, gfp_decimals_for(100 * largest_move(result), 2)));
    int decimals = GFP_MAX(gfp_decimals_for(value, 3), gfp_decimals_for(largest_move(result), 2));
    bool is_whole = value == 0 || (is_whole_total(segments) && fmod(value, 1) == 0);
    return gfp_fixed_point(value, is_whole ? 0 : decimals, "");
}

/* All the parts of a change have the same decimals, so that they are seen to add up. */
static gfp_digits difference(const gfp_result *result, double value) {
    bool is_rate = result->segments->kind == GFP_RATE_VALUE;
    double scale = is_rate ? 100 : 1, largest = largest_move(result);
    int decimals = gfp_decimals_for(scale * largest, 3);
    if (is_whole_total(result->segments) && fmod(value, 1) == 0) decimals = 0;
    double shown = fabs(scale * value) < 0.5 * pow(10, -decimals) ? 0 : scale * value;
    gfp_digits out;
    snprintf(out.text, sizeof out.text, "%s%.46s", shown > 0 ? "+" : "",
             gfp_fixed_point(shown, decimals, is_rate ? " pts" : "").text);
    return out;
}

gfp_digits gfp_figure_text(const gfp_result *result, gfp_figure which, size_t row) {
    double value = gfp_figure_value(result, which, row);
    switch (which) {
    case GFP_SHOW_ROWS:
    case GFP_SHOW_COUNT:
    case GFP_SHOW_ROWS_BEFORE:
        return fabs(value) < 0x1p63 ? gfp_format_count((int64_t)value)
                                    : gfp_fixed_point(value, 0, "");
    case GFP_SHOW_LIFT:
        return gfp_fixed_point(value, GFP_MAX(1, gfp_decimals_for(value, 2)), "");
    case GFP_SHOW_CONTRIBUTION:
    case GFP_SHOW_MIX:
    case GFP_SHOW_WITHIN:
        return difference(result, value);
    default:
        return result->segments ? amount(result, value) : gfp_percent(value);
    }
}
