#include "study/leaks.h"

#include <math.h>

#include "util/text.h"

/* One column without an error on fewer rows may be luck. */
#define MIN_LEAK_ROWS 10
/* A separator with this many repeated values names orders or sessions, and not the periods. */
#define MIN_CLUSTERS 100
/* The mean, over both sides, of the share that a column puts on the right side. Periods may share a
 * day, so less is asked of a time. */
#define SEPARATION 0.99
#define SEPARATION_BY_TIME 0.9
/* With fewer, most values would be on one side by chance. */
#define MIN_ROWS_PER_VALUE 5

/* Plain counts in all the data: `first` of the class, and `second` of all rows. */
static gfp_sums counts_of(const gfp_training *training, gfp_amounts of, double weight) {
    double in_class = weight * of.mass[1] * training->stands_for[1];
    return (gfp_sums){0, 0, in_class, in_class + weight * of.mass[0] * training->stands_for[0]};
}

static gfp_selection counted_rows(gfp_task *task, const gfp_training *training) {
    gfp_sums *counts = GFP_PUSH(task, gfp_sums, training->n_rows);
    for (size_t row = 0; row < training->n_rows; row++)
        counts[row] = counts_of(training, training->amounts[row], gfp_weight_of(training, row));
    return gfp_select(task, training->n_rows, counts, training->active);
}

static bool has_rate(gfp_sums count, double rate) {
    return count.first >= MIN_LEAK_ROWS && count.first >= rate * count.second;
}

/* Some rows give the class away if they have `share` of it with almost no error, or nearly all of
 * it with little. */
static bool gives_away(gfp_sums count, double share, gfp_sums all) {
    return (has_rate(count, 0.995) && count.first >= share * all.first) ||
           (has_rate(count, 0.9) && count.first >= 0.9 * all.first);
}

static bool leaks(const gfp_feature *feature, const gfp_sums *counts, gfp_sums all) {
    gfp_sums ordered = {0}, below = {0}, pure = {0}, absent = counts[gfp_missing_bin(feature)];
    bool found = gives_away(absent, 0.1, all) || gives_away(gfp_minus(all, absent), 0.1, all);
    for (uint32_t bin = 0; bin < feature->n_ordered; bin++)
        ordered = gfp_plus(ordered, counts[bin]);
    for (uint32_t bin = 0; bin < feature->n_ordered; bin++) {
        below = gfp_plus(below, counts[bin]);
        found |= gives_away(below, 0.3, all) || gives_away(gfp_minus(ordered, below), 0.3, all);
    }
    for (uint32_t bin = feature->first_named; bin < feature->n_named; bin++) {
        if (has_rate(counts[bin], 0.995)) pure = gfp_plus(pure, counts[bin]);
        found |= gives_away(counts[bin], 0.1, all);
    }
    return found || gives_away(pure, 0.1, all);
}

void gfp_point_out_leaks(gfp_task *task, const gfp_features *features,
                         const gfp_training *training) {
    gfp_sums all = counts_of(training, training->total, 1);
    if (all.first > all.second / 2) return;
    gfp_selection rows = counted_rows(task, training);
    gfp_listing named = {0};
    gfp_sums *histograms[GFP_FEATURES_AT_ONCE];
    for (uint32_t k = 0; k < features->list.size; k++) {
        const gfp_feature *feature = features->list.at + k;
        if (k % GFP_FEATURES_AT_ONCE == 0)
            gfp_histograms(task, features, k, GFP_FEATURES_AT_ONCE, rows, histograms);
        const gfp_sums *counts = histograms[k % GFP_FEATURES_AT_ONCE];
        if (feature->bins && !feature->part && leaks(feature, counts, all))
            gfp_listing_add(&named, gfp_span_of(feature->typed.plan.name));
        for (uint32_t item = 0; !feature->bins && item < feature->n_named; item++) {
            if (!gives_away(counts[item], 0.1, all)) continue;
            /* The caller may keep the names of items to itself. */
            if (!feature->names.offsets)
                return gfp_note(
                    task, "Possible leak in the baskets: one item alone gives the class "
                          "away. If it is known only after the outcome, take it out of them.");
            gfp_listing_add(&named, gfp_text_at(&feature->names, item));
        }
    }
    if (named.n_shown)
        gfp_note(task,
                 "Possible leak in %s: one column alone gives the class away. If it is known only "
                 "after the outcome, leave it out with {ignore}.",
                 gfp_listing_end(&named));
}

/* The share of the second set that these rows have, less their share of the first. */
static double lead_of(gfp_sums count, gfp_sums all) {
    return count.first / all.first - (count.second - count.first) / (all.second - all.first);
}

static bool separates(gfp_task *task, const gfp_features *features, uint32_t index,
                      gfp_selection rows, const gfp_training *training) {
    const gfp_feature *feature = features->list.at + index;
    if (!feature->bins || feature->part) return false;
    gfp_sums *counts, *below = gfp_sums_below(task, feature, rows),
                      all = counts_of(training, training->total, 1);
    gfp_histograms(task, features, index, 1, rows, &counts);
    double lead = 0, by_values = 0;
    for (uint32_t place = 0; place <= gfp_n_places(feature); place++)
        lead = fmax(lead, fabs(lead_of(below[place], all)));
    for (uint32_t bin = 0; bin <= gfp_missing_bin(feature); bin++)
        by_values += fmax(lead_of(counts[bin], all), 0);
    if (training->n_observations >= MIN_ROWS_PER_VALUE * (int64_t)feature->n_named)
        lead = fmax(lead, by_values);
    return (1 + lead) / 2 >=
           (feature->typed.plan.type == GFP_TYPE_TIME ? SEPARATION_BY_TIME : SEPARATION);
}

static bool is_in_both(gfp_task *task, const gfp_features *features, uint32_t index,
                       gfp_selection rows) {
    gfp_sums *counts;
    gfp_histograms(task, features, index, 1, rows, &counts);
    for (uint32_t bin = 0; bin < features->list.at[index].n_named; bin++)
        if (counts[bin].first == 0 || counts[bin].first == counts[bin].second) return false;
    return true;
}

void gfp_drop_separators(gfp_task *task, gfp_features *features, const gfp_training *training,
                         gfp_schema *coding, bool keeps_cycles) {
    gfp_selection rows = counted_rows(task, training);
    gfp_listing named = {0}, clusters = {0};
    uint32_t n = 0, dropped = GFP_NONE;
    for (uint32_t k = 0; k < features->list.size; k++) {
        gfp_feature feature = features->list.at[k];
        gfp_column_plan *plans = (gfp_column_plan *)coding->columns, plan = feature.typed.plan;
        if (separates(task, features, k, rows, training)) {
            gfp_listing_add(&named, gfp_span_of(plan.name));
            size_t n_values = feature.typed.column->values.size;
            if (plan.type != GFP_TYPE_TIME && n_values >= MIN_CLUSTERS &&
                training->n_observations >= 2 * (int64_t)n_values)
                gfp_listing_add(&clusters, gfp_span_of(plan.name));
            plans[dropped = feature.column] =
                (gfp_column_plan){plan.name, GFP_IGNORED, .type = plan.type};
        } else if (feature.column != dropped || dropped == GFP_NONE) {
            features->list.at[n++] = feature;
        } else if (keeps_cycles && is_in_both(task, features, k, rows)) {
            plans[dropped] = plan;
            features->list.at[n++] = feature;
        }
    }
    features->list.size = n;
    if (named.n_shown)
        gfp_note(task, "Left out, as each merely separates the two sets of rows: %s.",
                 gfp_listing_end(&named));
    if (clusters.n_shown)
        gfp_note(
            task,
            "Rows that share a value of %s come together, but are tested as if each came alone, so "
            "some findings may be chance. Add them up to one row for each value first.",
            gfp_listing_end(&clusters));
}
