#include "write/phrases.h"

#include <math.h>

#include "util/text.h"

void gfp_put_items(gfp_output *out, const gfp_result *result, size_t set, const char *between,
                   gfp_text_putter put) {
    for (uint32_t k = 0; k < gfp_list_length(&result->sets, set); k++) {
        if (k) gfp_put_string(out, between);
        put(out, gfp_text_at(&result->names, gfp_list_at(&result->sets, set)[k]));
    }
}

gfp_span gfp_consequent_of(const gfp_result *result, size_t rule) {
    return gfp_text_at(&result->consequent_names, result->consequent[rule]);
}

static void put_field(gfp_output *out, const gfp_result *result, size_t row, gfp_span field) {
    gfp_span name = gfp_span_to(field, gfp_place_of(field, " "));
    for (gfp_figure which = 0; which < GFP_N_FIGURES; which++) {
        if (!gfp_span_equal(name, gfp_span_of(gfp_figure_name(which)))) continue;
        gfp_put_string(out, gfp_figure_text(result, which, row).text);
        gfp_put(out, gfp_span_from(field, name.size));
        if (name.size < field.size && gfp_figure_value(result, which, row) != 1)
            gfp_put_string(out, "s");
    }
}

void gfp_put_phrase(gfp_output *out, const gfp_result *result, size_t row, const char *pattern) {
    for (gfp_span rest = gfp_span_of(pattern); rest.size;) {
        size_t start = gfp_place_of(rest, "{"), end = gfp_place_of(rest, "}");
        gfp_put(out, gfp_span_to(rest, start));
        if (start == rest.size) return;
        put_field(out, result, row, gfp_span_from(gfp_span_to(rest, end), start + 1));
        rest = gfp_span_from(rest, end + 1);
    }
}

static void put_change(gfp_output *out, const gfp_result *result, size_t row) {
    bool was_there = result->segments->before.rows[row],
         is_there = result->segments->after.rows[row];
    if (strcmp(result->segments->metric, "count") == 0)
        return gfp_put_phrase(out, result, row, "{contribution} (from {before} to {value})");
    const char *pattern =
        was_there && is_there
            ? "{contribution} (from {before} in {rows_before row} to {value} in {rows row}"
        : was_there ? "{contribution} (gone, from {before} in {rows_before row}"
        : is_there  ? "{contribution} (new, with {value} in {rows row}"
                    : "{contribution} (no rows";
    gfp_put_phrase(out, result, row, pattern);
    if (was_there && is_there && gfp_has_figure(result, GFP_SHOW_MIX))
        gfp_put_phrase(out, result, row, "; {mix} from its size");
    gfp_put_string(out, ")");
}

static void put_rule(gfp_output *out, const gfp_result *rules, size_t rule) {
    if (gfp_is_comparison(rules)) {
        gfp_put_phrase(out, rules, rule,
                       "{recall} of the compared rows ({count}), against {before} of the baseline "
                       "({rows_before})");
        return;
    }
    if (!rules->antecedent_count[rule]) return gfp_put_phrase(out, rules, rule, "{rows row}");
    gfp_put_phrase(out, rules, rule, "{rows row}, {count} positive ({value}, {lift} times the ");
    gfp_put_phrase(out, rules, gfp_row_of_all(rules), "base rate of {value})");
    if (gfp_is_lower(rules, rule))
        gfp_put_string(out, "; a lower rate");
    else if (rules->covered)
        gfp_put_phrase(out, rules, rule, "; {covered} covered so far");
}

void gfp_put_findings(gfp_output *out, const gfp_result *result, size_t row) {
    const char *held_out;
    if (gfp_is_change(result)) {
        put_change(out, result, row);
        held_out = "{before} to {value}";
    } else if (result->segments) {
        gfp_put_phrase(out, result, row, "{value} in {rows row} (95% interval {low} to {high})");
        held_out = "{value} in {rows row}";
    } else {
        put_rule(out, result, row);
        held_out = gfp_is_comparison(result) ? "{recall} against {before}"
                                             : "{rows row}, {count} positive ({value})";
    }
    if (!result->holdout) return;
    gfp_put_string(out, "; held out: ");
    gfp_put_phrase(out, result->holdout, row, held_out);
    if (!gfp_held_up(result, row)) gfp_put_string(out, ", did not hold up");
}
