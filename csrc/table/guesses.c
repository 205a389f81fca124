#include "table/guesses.h"

#include <math.h>

#include "table/bins.h"
#include "table/lookalikes.h"
#include "table/members.h"
#include "util/text.h"

#define MAX_STRAY_TEXTS 3
#define MAX_DATES 31
#define MIN_IDENTIFIERS 20

/* What the cells of one scale are like. */
typedef struct {
    int64_t weight;
    size_t n_values;
    uint8_t doubts; /* those that every value has */
} share;

typedef struct {
    share of[GFP_TYPE_DURATION + 1];
    int64_t weight, flag_weight;
    bool has_codes, is_boolean, has_mixed_units;
    unsigned level[2]; /* of the sample */
} profile;

static bool is_sampled(const profile *seen, gfp_cell cell) {
    unsigned level = seen->level[gfp_sample_class(cell)];
    return !(cell.kind & GFP_MERGED) && (level == 0 || gfp_sample_depth(cell) >= level);
}

/* The sample that a digest of the column would keep. */
static void choose_sample(const gfp_column *column, profile *seen) {
    size_t at_depth[2][64] = {{0}};
    for (uint32_t value = 0; value < column->values.size; value++) {
        gfp_cell cell = gfp_cell_at(column, value);
        if (column->counts[value] && !(cell.kind & GFP_MERGED))
            at_depth[gfp_sample_class(cell)][gfp_sample_depth(cell)]++;
    }
    for (int class = 0; class < 2; class++)
        for (size_t depth = 64, n = 0; depth-- > 0 && !seen->level[class];)
            if ((n += at_depth[class][depth]) > GFP_SAMPLED_VALUES)
                seen->level[class] = (unsigned)depth + 1;
}

static profile profile_of(gfp_task *task, const gfp_column *column) {
    profile seen = {.is_boolean = true};
    gfp_span unit = gfp_span_of("");
    if (column->values.size > GFP_SAMPLED_VALUES) choose_sample(column, &seen);
    for (uint32_t value = 0; value < column->values.size; value++) {
        gfp_cell cell = gfp_cell_at(column, value);
        if (column->counts[value] == 0) continue;
        share *own =
            seen.of + (cell.kind == GFP_KIND_FLAG ? GFP_TYPE_CATEGORY : gfp_scale_of(cell.kind));
        own->doubts = own->n_values++ ? own->doubts & cell.kind : cell.kind;
        own->weight += column->counts[value];
        seen.weight += column->counts[value];
        seen.flag_weight += cell.kind == GFP_KIND_FLAG ? column->counts[value] : 0;
        seen.has_codes |= gfp_kind_of(cell) == GFP_KIND_CODE;
        seen.is_boolean = seen.is_boolean && gfp_truth_of(cell, false) >= 0;
        gfp_span own_unit =
            cell.kind & GFP_DECORATED && is_sampled(&seen, cell) ? gfp_unit_of(cell.text) : unit;
        seen.has_mixed_units |= own_unit.size && unit.size && !gfp_span_equal(own_unit, unit);
        if (own_unit.size) unit = own_unit;
        gfp_poll(task, 20);
    }
    return seen;
}

/* ---- Types ---------------------------------------------------------------------------------- */

static gfp_type commonest_scale(const profile *seen, gfp_type first) {
    gfp_type best = first;
    for (gfp_type type = first; type <= GFP_TYPE_DURATION; type++)
        if (seen->of[type].weight > seen->of[best].weight) best = type;
    return best;
}

/* Remarks in a tenth of the rows leave a column what it is, as do a few kinds of remark among many
 * numbers. Leading zeros are no remark: they show that the numbers are codes. */
static gfp_type guess_type(const profile *seen) {
    if (seen->is_boolean && seen->flag_weight) return GFP_TYPE_FLAG;
    gfp_type type = commonest_scale(seen, GFP_TYPE_NUMBER);
    share own = seen->of[type];
    size_t n_others = 0;
    for (gfp_type other = GFP_TYPE_CATEGORY; other <= GFP_TYPE_DURATION; other++)
        n_others += other == type ? 0 : seen->of[other].n_values;
    bool has_many = own.n_values > GFP_MAX_UNBINNED;
    if (own.doubts & GFP_VERY_DOUBTFUL || (own.doubts & GFP_DOUBTFUL && !has_many))
        return GFP_TYPE_CATEGORY;
    bool is_nearly_all = seen->weight - own.weight <= seen->weight / 10 && !seen->has_codes;
    return n_others == 0 || is_nearly_all || (has_many && n_others <= MAX_STRAY_TEXTS)
               ? type
               : GFP_TYPE_CATEGORY;
}

static bool find_twins(gfp_task *task, const gfp_column *column, const profile *seen,
                       const gfp_numbers *numbers, uint32_t *twins) {
    uint32_t *first_after = GFP_ZEROS(task, uint32_t, numbers->size);
    for (uint32_t value = 0; value < column->values.size; value++) {
        gfp_cell cell = gfp_cell_at(column, value);
        if (!cell.text.size || numbers->position[value] == GFP_NONE) continue;
        uint32_t *first = first_after + numbers->position[value];
        if (*first && is_sampled(seen, cell)) return twins[0] = *first - 1, twins[1] = value, true;
        *first = value + 1;
    }
    return false;
}

/* The last word of row_id, Customer No. or userId. */
static gfp_span last_word(gfp_span name) {
    while (name.size && name.bytes[name.size - 1] == '.') name.size--;
    size_t start = name.size;
    while (start && name.bytes[start - 1] >= 'a' && name.bytes[start - 1] <= 'z') start--;
    if (start == name.size)
        while (start && name.bytes[start - 1] >= 'A' && name.bytes[start - 1] <= 'Z') start--;
    else if (start && name.bytes[start - 1] >= 'A' && name.bytes[start - 1] <= 'Z')
        start--;
    return gfp_span_from(name, start);
}

static bool is_named_like_version(const gfp_column *column) {
    gfp_span name = gfp_span_of(column->name ? column->name : "");
    return gfp_is_one_of(last_word(name), "version|versions|ver|release|firmware|build|revision|"
                                          "rev|sdk|section|chapter|clause");
}

static gfp_type settle_type(gfp_task *task, const gfp_column *column, const gfp_column_plan *plan,
                            const profile *seen, gfp_findings *found) {
    if (plan->type == GFP_TYPE_TIME)
        return commonest_scale(seen, GFP_TYPE_TIME) == GFP_TYPE_DURATION ? GFP_TYPE_DURATION
                                                                         : GFP_TYPE_TIME;
    if (plan->type) return plan->type;
    if (plan->role == GFP_FLAG) return GFP_TYPE_FLAG;
    if (plan->role == GFP_BINNED) return commonest_scale(seen, GFP_TYPE_NUMBER);
    if (plan->role == GFP_TEXT) return GFP_TYPE_CATEGORY;
    if (column->type == GFP_TYPE_LIST) return GFP_TYPE_LIST;
    gfp_type type = guess_type(seen);
    if (column->type == GFP_TYPE_CATEGORY) return type == GFP_TYPE_FLAG ? type : GFP_TYPE_CATEGORY;
    if (!plan->role && (found->example = gfp_find_choices(column)) != GFP_NONE) {
        found->flags |= GFP_HAS_CHOICES;
        return GFP_TYPE_LIST;
    }
    if (!plan->role && type == GFP_TYPE_NUMBER &&
        (found->example = gfp_find_version(task, column, is_named_like_version(column))) !=
            GFP_NONE) {
        found->flags |= GFP_HAS_VERSIONS;
        return GFP_TYPE_CATEGORY;
    }
    if (type == GFP_TYPE_NUMBER && seen->has_mixed_units)
        return found->flags |= GFP_HAS_MIXED_UNITS, GFP_TYPE_CATEGORY;
    if (type == GFP_TYPE_CATEGORY && gfp_holds_printed_lists(task, column)) return GFP_TYPE_LIST;
    return plan->role == GFP_NUMBER && type == GFP_TYPE_CATEGORY && seen->of[GFP_TYPE_NUMBER].weight
               ? GFP_TYPE_NUMBER
               : type;
}

/* The categories, or the texts among the values of another type, in order. */
static gfp_texts texts_of(gfp_task *task, const gfp_column *column, const gfp_column_plan *plan,
                          gfp_findings *found) {
    gfp_typed typed = {column, *plan, .has_flags_as_text = !found->is_boolean};
    gfp_dictionary *seen = gfp_dictionary_new(task, task);
    for (uint32_t value = 0; plan->type != GFP_TYPE_LIST && value < column->values.size; value++) {
        gfp_digits room;
        if (column->kinds[value] & GFP_MERGED ||
            !isnan(gfp_typed_number(&typed, value, plan->type)))
            continue;
        gfp_cell cell = gfp_typed_cell(&typed, value, &room);
        if (cell.kind != GFP_KIND_TEXT) continue;
        gfp_intern(task, seen, cell.text);
        if (found->stray == GFP_NONE || column->counts[value] > column->counts[found->stray])
            found->stray = value;
    }
    gfp_texts texts = gfp_dictionary_texts(seen);
    gfp_text_builder *sorted = gfp_text_builder_new(task, task);
    const uint32_t *order = gfp_sort_texts(task, &texts);
    for (size_t k = 0; k < texts.size; k++)
        gfp_text_add(task, sorted, gfp_text_at(&texts, order[k]));
    gfp_free(seen);
    return gfp_texts_of(sorted);
}

/* ---- Roles ---------------------------------------------------------------------------------- */

bool gfp_is_named_like_code(gfp_span name) {
    return gfp_is_one_of(last_word(name), "id|uid|key|no|nr|code|serial|zip|zipcode|postcode|"
                                          "postal|plz|sku|ean|upc|fips|product|store");
}

/* Unique whole numbers are a key if measurements would have repeated, or if all are as long. */
static bool are_key_numbers(const gfp_numbers *numbers, double n_rows) {
    double low = numbers->at[0], high = numbers->at[numbers->size - 1];
    return n_rows * n_rows >= 10 * (high - low + 1) ||
           (low >= 1e5 && floor(log10(low)) == floor(log10(high)) && high >= 3 * low &&
            n_rows >= 200) ||
           high >= 1e9;
}

typedef struct {
    size_t n_values;
    bool has_repeats, has_fractions; /* with both, the count stops early */
} sampled;

static sampled look_at_sample(const gfp_column *column, const profile *seen, gfp_reading reading) {
    sampled sample = {0};
    for (uint32_t value = 0;
         value < column->values.size && !(sample.has_repeats && sample.has_fractions); value++) {
        gfp_cell cell = gfp_cell_at(column, value);
        if (!column->counts[value] || !is_sampled(seen, cell)) continue;
        double number = gfp_kind_of(cell) == GFP_KIND_NUMBER ? gfp_number_of(cell, reading) : 0;
        sample.n_values++;
        sample.has_repeats |= column->counts[value] > 1;
        sample.has_fractions |=
            !isfinite(number) || number != floor(number) || cell.kind & GFP_DECORATED;
    }
    return sample;
}

static bool is_identifier(gfp_span name, gfp_type type, sampled sample,
                          const gfp_numbers *numbers) {
    if (sample.has_repeats || sample.n_values < 3 ||
        (type != GFP_TYPE_CATEGORY && (type != GFP_TYPE_NUMBER || sample.has_fractions)))
        return false;
    if (gfp_starts_folded(name, "Unnamed: 0") ||
        gfp_is_one_of(last_word(name),
                      "id|tid|uid|uuid|guid|key|index|idx|no|nr|row|code|serial|transaction"))
        return true;
    return sample.n_values >= MIN_IDENTIFIERS &&
           (type == GFP_TYPE_CATEGORY || are_key_numbers(numbers, (double)numbers->total));
}

/* Whole numbers that are named like codes, or that recur, are all as long and are not round. */
static bool seem_to_be_codes(gfp_span name, sampled sample, const gfp_numbers *numbers) {
    double low = numbers->at[0], high = numbers->at[numbers->size - 1];
    if (sample.has_fractions || low < 0 || numbers->type != GFP_TYPE_NUMBER) return false;
    if (gfp_is_named_like_code(name)) return true;
    size_t n_round = 0;
    for (size_t k = 0; k < numbers->size; k++) n_round += fmod(numbers->at[k], 10) == 0;
    return low >= 1e4 && floor(log10(low)) == floor(log10(high)) && 2 * n_round < numbers->size &&
           (size_t)numbers->total >= 3 * numbers->size;
}

static void guess_role(gfp_task *task, const gfp_column *column, gfp_column_plan *plan,
                       const profile *seen, const gfp_numbers *numbers, int n_bins, bool is_stated,
                       gfp_findings *found) {
    sampled sample = look_at_sample(column, seen, plan->reading);
    gfp_span name = gfp_span_of(column->name);
    bool has_many = n_bins > 0 && numbers->size > (size_t)GFP_MAX(GFP_MAX_UNBINNED, n_bins);
    bool is_time = plan->type == GFP_TYPE_TIME;
    if (is_time && !is_stated) has_many = false;
    plan->role = has_many                                                           ? GFP_BINNED
                 : plan->type >= GFP_TYPE_NUMBER && plan->type <= GFP_TYPE_DURATION ? GFP_NUMBER
                                                                                    : GFP_TEXT;
    if (is_stated) return;
    if (is_time &&
        (numbers->size > MAX_DATES || (numbers->size >= MIN_IDENTIFIERS && !sample.has_repeats)))
        found->flags |= GFP_HAS_MANY_DATES;
    else if (is_identifier(name, plan->type, sample, numbers))
        found->flags |= GFP_IS_IDENTIFIER;
    else if (has_many && seem_to_be_codes(name, sample, numbers))
        found->flags |= GFP_BINS_CODES;
    if (found->flags & (GFP_HAS_MANY_DATES | GFP_IS_IDENTIFIER)) plan->role = GFP_IGNORED;
    if (plan->type == GFP_TYPE_CATEGORY && !column->type && gfp_seems_to_hold_lists(task, column))
        found->flags |= GFP_MAY_HOLD_LISTS;
}

static void settle_edges(gfp_task *task, gfp_column_plan *plan, const gfp_numbers *numbers,
                         size_t n_bins) {
    double *edges = GFP_NEW(task, task, double, plan->edges ? plan->n_edges : n_bins);
    size_t n_edges = plan->edges ? 0 : gfp_equal_frequency_edges(task, numbers, n_bins, edges);
    for (size_t k = 0; k < plan->n_edges; k++)
        if (isfinite(plan->edges[k])) edges[n_edges++] = plan->edges[k] + 0.0;
    plan->bins = 0, plan->n_edges = n_edges, plan->edges = edges;
}

static gfp_numbers numbers_under(gfp_task *task, const gfp_column *column, gfp_column_plan *plan,
                                 gfp_findings *found) {
    found->stray = GFP_NONE;
    plan->values = texts_of(task, column, plan, found);
    gfp_typed typed = gfp_typed_as_fitted(column, plan);
    return plan->type >= GFP_TYPE_NUMBER && plan->type <= GFP_TYPE_DURATION
               ? gfp_typed_numbers(task, &typed)
               : (gfp_numbers){0};
}

gfp_findings gfp_guess_column(gfp_task *task, const gfp_column *column, gfp_column_plan *plan,
                              int n_bins) {
    profile seen = profile_of(task, column);
    bool is_stated = plan->type != GFP_ANY_TYPE;
    gfp_findings found = {.is_boolean = seen.is_boolean};
    plan->type = settle_type(task, column, plan, &seen, &found);

    if (plan->type == GFP_TYPE_LIST && !plan->separator)
        plan->separator = gfp_list_separator(column);
    gfp_numbers numbers = numbers_under(task, column, plan, &found);
    if (plan->type == GFP_TYPE_NUMBER && (found.example = gfp_find_footnote(column)) != GFP_NONE)
        found.flags |= GFP_HAS_FOOTNOTES;
    else if (plan->type == GFP_TYPE_NUMBER && !is_stated &&
             find_twins(task, column, &seen, &numbers, found.twins)) {
        bool keeps_apart = column->is_from_frame && plan->role != GFP_BINNED;
        found.flags |= keeps_apart ? GFP_KEEPS_TEXTS_APART : GFP_MERGES_TEXTS;
        if (keeps_apart)
            plan->type = GFP_TYPE_CATEGORY, numbers = numbers_under(task, column, plan, &found);
    }
    if (n_bins == 0) return found;
    bool lacks_values = numbers.size == 0 && plan->values.size > 0 &&
                        plan->type != GFP_TYPE_CATEGORY && plan->type != GFP_TYPE_FLAG;
    if (lacks_values && !plan->edges)
        gfp_fail(task, GFP_BAD_INPUT,
                 "Column '%.80s' has no %s, only text such as '%.*s': take it out of %s.",
                 column->name, plan->type == GFP_TYPE_NUMBER ? "numbers" : "dates or durations",
                 GFP_QUOTE(gfp_text_at(&plan->values, 0)),
                 is_stated ? "the stated types" : "the bins");
    if (plan->role == GFP_GUESSED)
        guess_role(task, column, plan, &seen, &numbers, n_bins, is_stated, &found);
    if (plan->role == GFP_NUMBER &&
        (plan->type == GFP_TYPE_CATEGORY || plan->type >= GFP_TYPE_FLAG))
        plan->role = GFP_TEXT;
    if (plan->role == GFP_BINNED)
        settle_edges(task, plan, &numbers,
                     plan->bins   ? (size_t)plan->bins
                     : n_bins > 0 ? (size_t)n_bins
                                  : GFP_DEFAULT_BINS);
    bool is_nearly_numeric =
        plan->type == GFP_TYPE_CATEGORY && !is_stated && !column->type && !seen.has_codes &&
        seen.of[GFP_TYPE_NUMBER].n_values >
            GFP_MAX(GFP_MAX_UNBINNED, 4 * seen.of[GFP_TYPE_CATEGORY].n_values) &&
        seen.of[GFP_TYPE_CATEGORY].n_values;
    for (uint32_t value = 0; is_nearly_numeric && value < column->values.size; value++)
        if (column->kinds[value] == GFP_KIND_TEXT) found.stray = value;
    if (plan->type == GFP_TYPE_CATEGORY && !is_stated && !column->type && !seen.has_codes &&
        seen.of[GFP_TYPE_NUMBER].n_values > GFP_MAX_UNBINNED && !is_nearly_numeric &&
        !(found.flags & (GFP_HAS_VERSIONS | GFP_KEEPS_TEXTS_APART))) {
        uint32_t marked = gfp_find_marked_number(column);
        is_nearly_numeric = marked != GFP_NONE;
        if (is_nearly_numeric) found.stray = marked;
    }
    if (plan->role == GFP_IGNORED)
        plan->values = (gfp_texts){0};
    else if (found.stray != GFP_NONE && (plan->type != GFP_TYPE_CATEGORY || is_nearly_numeric) &&
             plan->role != GFP_FLAG)
        found.flags |= GFP_HAS_STRAYS;
    return found;
}
