#include "write/headline.h"

#include <math.h>

#include "util/text.h"
#include "write/phrases.h"

/* Rules are weak if the share of the cases that they match and the share of the other rows differ
 * by less than this (Youden's J). It is a quarter of the way from chance to a perfect split, and an
 * area of 0.625 under the ROC curve. */
#define WEAK_SEPARATION 0.25
/* Between two sets of rows a small segment matters too, if it is half as common again in one. */
#define CLEAR_RATIO 1.5
/* The headline is about the first rules that reach this much of the best separation. Later rules
 * refine the score, but they may be broad, and all of them together may match nearly every row. */
#define MOST_OF_IT 0.9
/* A list as short as this is read whole. */
#define FEW 3

static void put_counted(gfp_output *out, size_t n, const char *noun) {
    GFP_PUT_ALL(out, n ? gfp_format_count((int64_t)n).text : "No", " ", noun, n > 1 ? "s" : "");
}

/* A sentence after the first has a space before it. */
static void begin_sentence(gfp_output *out, size_t start) {
    if (out->bytes.size > start) gfp_put_string(out, " ");
}

static size_t count_lower(const gfp_result *result, size_t end) {
    size_t n = 0;
    for (size_t k = 0; k < end; k++) n += gfp_is_lower(result, k);
    return n;
}

/* ---- Rules ---------------------------------------------------------------------------------- */

static void put_cases(gfp_output *out, const gfp_result *rules) {
    gfp_span name = gfp_text_at(&rules->consequent_names, 0);
    if (gfp_is_one_of(name, "true|1")) return gfp_put_string(out, "positive cases");
    gfp_put_string(out, "\u201C");
    gfp_put_visible(out, name);
    gfp_put_string(out, "\u201D cases");
}

/* The share of the rows outside the class that the first rules match. */
static double others_reached(const gfp_result *rules, size_t last) {
    return (double)(rules->reached[last] - rules->covered[last]) /
           (double)(rules->total - rules->consequent_count[0]);
}

static double separation(const gfp_result *rules, size_t n_rules) {
    if (!n_rules) return 0;
    return gfp_figure_value(rules, GFP_SHOW_COVERED, n_rules - 1) -
           others_reached(rules, n_rules - 1);
}

/* What the first rules, which all point one way, do together. It follows their subject. */
static void put_coverage(gfp_output *out, const gfp_result *rules, size_t n) {
    size_t last = n - 1;
    if (gfp_is_comparison(rules) && rules->reached) {
        gfp_put_string(out, n > 1 ? " match " : " matches ");
        gfp_put_phrase(out, rules, last, "{covered} of the compared rows, against ");
        GFP_PUT_ALL(out, gfp_percent(others_reached(rules, last)).text, " of the baseline");
    } else if (gfp_is_lower(rules, 0) && rules->reached) {
        gfp_put_string(out, n > 1 ? " mark " : " marks ");
        gfp_put_phrase(out, rules, last, "{reached} of rows, which hold ");
        gfp_put_phrase(out, rules, last,
                       separation(rules, n) < 0 ? "only {covered} of " : "{covered} of ");
        put_cases(out, rules);
    } else {
        gfp_put_string(out, n > 1 ? " cover " : " covers ");
        gfp_put_phrase(out, rules, last, "{covered} of ");
        put_cases(out, rules);
        if (rules->reached) gfp_put_phrase(out, rules, last, " in {reached} of rows");
    }
}

/* How many rules at the head point the same way. Only their coverage adds up to anything. */
static size_t count_alike(const gfp_result *rules) {
    size_t n = 0;
    while (rules->covered && n < rules->sets.size &&
           gfp_is_lower(rules, n) == gfp_is_lower(rules, 0))
        n++;
    return n;
}

/* How many rules at the head matter most. */
static size_t count_main(const gfp_result *rules) {
    size_t n = count_alike(rules), n_main = 1;
    if (!n || !rules->reached) return n;
    double sign = gfp_is_lower(rules, 0) ? -1 : 1, best = 0;
    for (size_t k = 1; k <= n; k++) best = fmax(best, sign * separation(rules, k));
    if (best == 0 || (n <= FEW && sign * separation(rules, n) >= MOST_OF_IT * best)) return n;
    while (sign * separation(rules, n_main) < MOST_OF_IT * best) n_main++;
    return n_main;
}

static void put_rules_headline(gfp_output *out, const gfp_result *rules) {
    size_t n = rules->sets.size, n_alike = count_alike(rules), n_lower = count_lower(rules, n);
    bool is_comparison = gfp_is_comparison(rules);
    size_t n_main = count_main(rules);
    if (n_main < n_alike) {
        gfp_put_string(out, "The first ");
        if (n_main > 1) GFP_PUT_ALL(out, gfp_format_count((int64_t)n_main).text, " ");
        gfp_put_string(out, "of ");
        put_counted(out, n, "rule");
        return put_coverage(out, rules, n_main);
    }
    if (n_alike && n_alike == (gfp_is_lower(rules, 0) ? n_lower : n - n_lower)) {
        put_counted(out, n_alike, "rule");
        put_coverage(out, rules, n_alike);
        if (n_alike == n) return;
        GFP_PUT_ALL(out, ", and ", gfp_format_count((int64_t)(n - n_alike)).text, " more ",
                    n - n_alike > 1 ? "mark a " : "marks a ",
                    gfp_is_lower(rules, 0) ? "higher " : "lower ",
                    is_comparison ? "share" : "rate");
        return;
    }
    put_counted(out, n, "rule");
    if (is_comparison)
        return GFP_PUT_ALL(out, n > 1 ? " tell" : " tells", " the compared rows from the baseline");
    if (rules->classes.size == 1) {
        gfp_put_string(out, !n_lower      ? " for "
                            : n_lower < n ? " for higher and lower rates of "
                                          : " for a lower rate of ");
        put_cases(out, rules);
    } else {
        gfp_put_string(out,
                       rules->classes.size ? " for several outcomes" : " about what goes together");
    }
    GFP_PUT_ALL(out, " in ", gfp_format_count(rules->total).text,
                rules->total == 1 ? " row" : " rows");
}

/* What the rules of the headline leave, and what the others add. */
static void put_other_rules(gfp_output *out, const gfp_result *rules, size_t n_main) {
    gfp_result head = *rules;
    head.sets.size = n_main;
    if (!gfp_is_comparison(rules))
        gfp_put_phrase(out, &head, gfp_row_of_rest(&head),
                       gfp_is_lower(rules, 0)
                           ? " Among the {rows other row}, the rate is {value}."
                           : " Still unexplained are {recall} of the cases: among the {rows other "
                             "row}, the rate is {value}.");
    gfp_put_string(out, count_alike(rules) < rules->sets.size ? " The first " : " All ");
    put_counted(out, count_alike(rules), "rule");
    put_coverage(out, rules, count_alike(rules));
    if (!gfp_is_comparison(rules) && rules->reached[rules->sets.size - 1] < rules->total)
        gfp_put_phrase(out, rules, gfp_row_of_rest(rules),
                       ", and where no rule matches, the rate is {value}");
    gfp_put_string(out, ".");
}

static void put_unexplained(gfp_output *out, const gfp_result *rules) {
    size_t rest = gfp_row_of_rest(rules), n = rules->sets.size;
    const char *pattern;
    if (!(gfp_figure_value(rules, GFP_SHOW_ROWS, rest) > 0))
        pattern = " Every row matches a rule.";
    else if (gfp_is_comparison(rules))
        pattern =
            " The rules leave out {recall} of the compared rows and {before} of the baseline.";
    else if (count_lower(rules, n) == n)
        pattern = " Among the {rows row} that no rule matches, the rate is {value}.";
    else
        pattern = " Still unexplained are {recall} of the cases: among the {rows row} that no "
                  "rule matches, the rate is {value}.";
    gfp_put_phrase(out, rules, rest, pattern);
}

static void put_rules_summary(gfp_output *out, const gfp_result *rules) {
    if (rules->classes.size != 1) return;
    gfp_put_phrase(out, rules, gfp_row_of_all(rules),
                   gfp_is_comparison(rules)
                       ? "This compares {count row} with a baseline of {rows_before row}."
                       : "Of {rows row}, {count} have the outcome, so the usual rate is {value}.");
    if (!rules->reached || !rules->sets.size || !rules->consequent_count[0]) return;
    size_t n = count_main(rules);
    if (n < count_alike(rules))
        put_other_rules(out, rules, n);
    else
        put_unexplained(out, rules);
    const gfp_result *held = rules->holdout;
    if (!held || !held->reached || !held->consequent_count[0]) return;
    gfp_put_phrase(out, held, gfp_row_of_all(held), " In {rows other row}, held out as a check, ");
    gfp_put_string(out, n < rules->sets.size ? "the first " : "the ");
    if (n > 1) put_counted(out, n, "rule");
    if (n == 1) gfp_put_string(out, "rule");
    put_coverage(out, held, n);
    gfp_put_string(out, ".");
}

bool gfp_are_weak(const gfp_result *rules) {
    if (!rules->reached || !rules->sets.size) return false;
    /* For the higher rules and the lower: their shares of the class, and of the other rows. */
    double cases[2] = {0, 0}, others[2] = {0, 0}, covered = 0, reached = 0;
    for (size_t k = 0; k < rules->sets.size; k++) {
        bool is_lower = gfp_is_lower(rules, k);
        cases[is_lower] += gfp_figure_value(rules, GFP_SHOW_COVERED, k) - covered;
        others[is_lower] += others_reached(rules, k) - reached;
        covered = gfp_figure_value(rules, GFP_SHOW_COVERED, k);
        reached = others_reached(rules, k);
        double more = is_lower ? others[1] : cases[0], less = is_lower ? cases[1] : others[0];
        if (!(more - less < WEAK_SEPARATION)) return false;
        if (gfp_is_comparison(rules) && more > CLEAR_RATIO * less) return false;
    }
    return true;
}

static void put_weakness(gfp_output *out, const gfp_result *rules) {
    size_t n = rules->sets.size;
    gfp_put_string(out, n > 1 ? "These rules are weak" : "This rule is weak");
    if (gfp_is_comparison(rules))
        gfp_put_string(out, " as a way to tell the two sets of rows apart: most rows could be from "
                            "either.");
    else if (count_lower(rules, n) == 0 && gfp_figure_value(rules, GFP_SHOW_COVERED, n - 1) < 0.5)
        gfp_put_phrase(out, rules, gfp_row_of_rest(rules),
                       " as an explanation: {recall} of the cases match no rule.");
    else
        gfp_put_string(out, " as an explanation: rows with the outcome match at nearly the same "
                            "rate as rows without it.");
}

/* ---- Segments ------------------------------------------------------------------------------- */

static void put_metric(gfp_output *out, const gfp_result *result) {
    gfp_put_visible(out, gfp_span_of(result->segments->metric));
}

static void put_level_headline(gfp_output *out, const gfp_result *result) {
    size_t n = result->sets.size, n_lower = 0;
    for (size_t k = 0; k < n; k++)
        n_lower += result->segments->after.value[k] < result->segments->after.overall;
    if (!n) gfp_put_string(out, "No segment stands out: ");
    put_metric(out, result);
    if (!n) return gfp_put_phrase(out, result, gfp_row_of_all(result), " is {value} in {rows row}");
    gfp_put_string(out, n_lower < n ? " is higher than " : " is lower than ");
    gfp_put_phrase(out, result, gfp_row_of_all(result), "its overall {value} in ");
    put_counted(out, n_lower < n ? n - n_lower : n, "segment");
    if (n_lower && n_lower < n)
        GFP_PUT_ALL(out, ", and lower in ", gfp_format_count((int64_t)n_lower).text);
}

/* A selection may be empty too, so it takes the search's word. */
static bool moved_alike(const gfp_result *result) {
    for (size_t k = 0; k < result->notes.size; k++)
        if (gfp_starts_with(gfp_text_at(&result->notes, k), "Everything moved alike")) return true;
    return false;
}

static bool reads_the_same(const gfp_result *result, size_t row) {
    return strcmp(gfp_figure_text(result, GFP_SHOW_BEFORE, row).text,
                  gfp_figure_text(result, GFP_SHOW_VALUE, row).text) == 0;
}

/* Simpson's paradox: the whole moved one way, and no part of it did. */
static bool is_paradox(const gfp_result *result, double change) {
    bool has_opposed = false;
    if (result->segments->kind == GFP_TOTAL_VALUE || result->segments->after.unmatched_rows < 0)
        return false;
    for (size_t row = 0; row <= gfp_row_of_rest(result); row++) {
        double move = gfp_figure_value(result, GFP_SHOW_VALUE, row) -
                      gfp_figure_value(result, GFP_SHOW_BEFORE, row);
        if (row == gfp_row_of_all(result) || reads_the_same(result, row)) continue;
        if (move * change > 0) return false;
        has_opposed |= move * change < 0;
    }
    return has_opposed;
}

static void put_change_headline(gfp_output *out, const gfp_result *result) {
    size_t all = gfp_row_of_all(result), n = result->sets.size;
    double change = gfp_figure_value(result, GFP_SHOW_CONTRIBUTION, all);
    bool is_flat = reads_the_same(result, all);
    put_metric(out, result);
    gfp_put_phrase(out, result, all,
                   is_flat      ? " stayed at {value}"
                   : change > 0 ? " rose from {before} to {value}"
                   : change < 0 ? " fell from {before} to {value}"
                                : " went from {before} to {value}");
    if (!n && moved_alike(result)) return gfp_put_string(out, ", and everything moved alike");
    if (!n) return gfp_put_string(out, ", and no segment stands out");
    double explained = 1 - result->segments->remainder / change;
    gfp_put_string(out, is_flat ? ", but " : ", and ");
    put_counted(out, n, "segment");
    double gross = 0;
    for (size_t k = 0; k < n; k++) gross += fabs(result->segments->contribution[k]);
    if (gross > 2 * fabs(explained * change))
        return gfp_put_string(out, " moved in opposite directions");
    /* Where the rest made most of the change, a segment's share of it does not say how it differs.
     */
    if (is_flat || !(explained > 0.5 && explained < 2))
        return gfp_put_string(out, " moved unlike the rest");
    gfp_put_string(out, n > 1 ? " account for " : " accounts for ");
    if (explained < 0.99)
        GFP_PUT_ALL(out, gfp_percent(explained).text, " of that");
    else
        gfp_put_string(out, explained < 1 - 1e-9 ? "nearly all of that"
                            : explained < 1.01   ? "all of that"
                                                 : "all of that and more");
}

static void put_change_summary(gfp_output *out, const gfp_result *result) {
    const gfp_segments *segments = result->segments;
    size_t all = gfp_row_of_all(result), rest = gfp_row_of_rest(result);
    double change = gfp_figure_value(result, GFP_SHOW_CONTRIBUTION, all), mix = 0;
    gfp_put_phrase(out, result, all, "The change is {contribution}");
    if (segments->before.overall > 0 && fabs(change) > 1e-6 * segments->before.overall)
        GFP_PUT_ALL(out, " (", change > 0 ? "+" : "",
                    gfp_percent(change / segments->before.overall).text, ")");
    gfp_put_phrase(out, result, all, ", with {rows_before row} before and {rows} after.");
    if (!result->sets.size) return;
    if (segments->before.unmatched_rows > 0 && segments->after.unmatched_rows > 0 &&
        segments->kind == GFP_TOTAL_VALUE && segments->before.unmatched_value > 0 &&
        fabs(segments->remainder) > fabs(change) / 2 && !reads_the_same(result, rest)) {
        double move = segments->remainder / segments->before.unmatched_value;
        GFP_PUT_ALL(out, " The rest moved by ", move > 0 ? "+" : "", gfp_percent(move).text,
                    ", and each segment is listed for not doing the same.");
    }
    if (segments->before.unmatched_rows > 0 && segments->after.unmatched_rows > 0)
        gfp_put_phrase(
            out, result, rest,
            reads_the_same(result, rest)
                ? " The rest stayed at {value}, and contributes {contribution}."
                : " The rest went from {before} to {value}, and contributes {contribution}.");
    else if (segments->before.unmatched_rows || segments->after.unmatched_rows)
        gfp_put_phrase(out, result, rest, " The rest contributes {contribution}.");
    for (size_t k = 0; k < result->sets.size; k++) mix += segments->mix[k];
    if (reads_the_same(result, all) || !(mix / change > 0.5)) return;
    if (is_paradox(result, change))
        GFP_PUT_ALL(out, " The change is a shift in the mix: within the segments the value ",
                    change < 0 ? "rose" : "fell", ", but the ", change < 0 ? "lower" : "higher",
                    " ones took a larger share (Simpson's paradox).");
    else
        gfp_put_string(out, " Most of the change is a shift in the mix: segments grew or shrank, "
                            "rather than changed within.");
}

static void put_level_summary(gfp_output *out, const gfp_result *result) {
    const gfp_period *period = &result->segments->after;
    if (!result->sets.size) return;
    if (period->unmatched_rows < 0)
        return gfp_put_phrase(out, result, gfp_row_of_all(result), "There are {rows row} in all.");
    double matched = (double)(period->total - period->unmatched_rows) / (double)period->total;
    GFP_PUT_ALL(out, result->sets.size > 1 ? "The segments hold " : "The segment holds ",
                gfp_percent(matched).text);
    gfp_put_phrase(out, result, gfp_row_of_all(result), " of the {rows row}.");
    if (period->unmatched_rows)
        gfp_put_phrase(out, result, gfp_row_of_rest(result),
                       " In the {rows other row}, the value is {value}.");
}

/* ---- Either --------------------------------------------------------------------------------- */

void gfp_put_headline(gfp_output *out, const gfp_result *result) {
    if (!result->segments) return put_rules_headline(out, result);
    (gfp_is_change(result) ? put_change_headline : put_level_headline)(out, result);
}

void gfp_put_summary(gfp_output *out, const gfp_result *result) {
    if (!result->segments) return put_rules_summary(out, result);
    (gfp_is_change(result) ? put_change_summary : put_level_summary)(out, result);
}

void gfp_put_verdict(gfp_output *out, const gfp_result *result) {
    size_t start = out->bytes.size, n_failed = 0;
    if (gfp_are_weak(result)) put_weakness(out, result);
    for (size_t k = 0; result->holdout && k < result->sets.size; k++)
        n_failed += !gfp_held_up(result, k);
    if (!n_failed) return;
    begin_sentence(out, start);
    put_counted(out, n_failed, result->segments ? "segment" : "rule");
    gfp_put_string(out, " did not hold up in the held-out rows.");
}
