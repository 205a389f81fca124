#include "table/coding.h"

#include <math.h>

#include "table/bins.h"
#include "util/text.h"

#define DEFAULT_BINS 5
#define MAX_UNBINNED 12
#define MAX_STRAY_TEXTS 3
#define MAX_DATES 31
#define MIN_IDENTIFIERS 20

typedef struct {
    gfp_numbers numbers;
    size_t n_texts, n_dates; /* n_texts is exact only up to one more than MAX_STRAY_TEXTS */
    gfp_span strays[MAX_STRAY_TEXTS + 1];
    bool is_boolean;
} profile;

int gfp_value_truth(const gfp_column *column, uint32_t value, bool lenient) {
    double number = column->value_numbers[value];
    gfp_span text = gfp_text_at(&column->values, value);
    if (!isnan(number)) return number == 0 ? 0 : number == 1 || (lenient && number > 0) ? 1 : -1;
    if (gfp_is_one_of(text, lenient ? "true|t|yes|y|x" : "true")) return 1;
    return gfp_is_one_of(text, lenient ? "false|f|no|n" : "false") ? 0 : -1;
}

/* 2021-03-04, 4/3/21, 04.03.2021, 4 Mar 2021, March 4, 2021 or 12:30:00, and whatever follows. */
static bool is_date(gfp_span text) {
    size_t n_numbers = 0, n_months = 0, at = 0;
    for (size_t part = 0; part < 3 && at < text.size; part++) {
        size_t start = at;
        while (at < text.size && gfp_is_digit(text.bytes[at])) at++;
        n_numbers += at > start && at - start <= 4;
        if (at == start) {
            while (at < text.size && (text.bytes[at] | 32) >= 'a' && (text.bytes[at] | 32) <= 'z')
                at++;
            n_months +=
                at - start >= 3 && gfp_is_one_of((gfp_span){text.bytes + start, 3},
                                                 "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec");
        }
        while (at < text.size && text.bytes[at] && strchr("-/.:, ", text.bytes[at])) at++;
    }
    return n_numbers >= 2 && n_numbers + n_months == 3;
}

static profile profile_of(gfp_task *task, const gfp_column *column) {
    profile seen = {.numbers = gfp_column_numbers(task, column), .is_boolean = true};
    for (uint32_t value = 0; value < column->values.size; value++) {
        if (column->value_counts[value] == 0) continue;
        seen.is_boolean = seen.is_boolean && gfp_value_truth(column, value, false) >= 0;
        if (!isnan(column->value_numbers[value])) continue;
        gfp_span text = gfp_text_at(&column->values, value);
        size_t known = 0;
        while (known < GFP_MIN(seen.n_texts, MAX_STRAY_TEXTS + 1) &&
               !gfp_span_equal(seen.strays[known], text))
            known++;
        if (known == seen.n_texts && known <= MAX_STRAY_TEXTS) seen.strays[known] = text;
        seen.n_texts += known == seen.n_texts || known > MAX_STRAY_TEXTS;
        seen.n_dates += is_date(text);
        gfp_poll(task, 50);
    }
    return seen;
}

static bool is_numeric(const profile *seen) {
    return seen->n_texts == 0 ||
           (seen->n_texts <= MAX_STRAY_TEXTS && seen->numbers.size > MAX_UNBINNED);
}

bool gfp_guess_is_text(gfp_task *task, const gfp_column *column) {
    gfp_mark mark = gfp_arena_mark(task);
    profile seen = profile_of(task, column);
    gfp_arena_rewind(task, mark);
    return !is_numeric(&seen);
}

/* id, row_id, Customer No., userId, Unnamed: 0 */
static bool is_named_as_key(gfp_span name) {
    if (gfp_starts_folded(name, "Unnamed: 0")) return true;
    while (name.size && name.bytes[name.size - 1] == '.') name.size--;
    size_t start = name.size;
    while (start && name.bytes[start - 1] >= 'a' && name.bytes[start - 1] <= 'z') start--;
    if (start == name.size)
        while (start && name.bytes[start - 1] >= 'A' && name.bytes[start - 1] <= 'Z') start--;
    else if (start && name.bytes[start - 1] >= 'A' && name.bytes[start - 1] <= 'Z')
        start--;
    return gfp_is_one_of(gfp_span_from(name, start),
                         "id|tid|uid|uuid|guid|key|index|idx|no|nr|row|code|serial|transaction");
}

/* Unique whole numbers are a key if measurements would have repeated, or if all are as long. */
static bool are_key_numbers(const gfp_numbers *numbers, double n_rows) {
    double low = numbers->at[0], high = numbers->at[numbers->size - 1];
    return n_rows * n_rows >= 10 * (high - low + 1) ||
           (low >= 1e5 && floor(log10(low)) == floor(log10(high)) && high >= 3 * low &&
            n_rows >= 200) ||
           high >= 1e9;
}

static bool is_identifier(const gfp_data *table, const gfp_column *column, const profile *seen) {
    size_t n_values = seen->n_texts + seen->numbers.size;
    if (column->has_repeats || n_values < 3) return false;
    for (size_t k = 0; k < seen->numbers.size; k++)
        if (!isfinite(seen->numbers.at[k]) || seen->numbers.at[k] != floor(seen->numbers.at[k]))
            return false;
    if (is_named_as_key(gfp_span_of(column->name))) return true;
    if (n_values < MIN_IDENTIFIERS) return false;
    return !is_numeric(seen) ||
           are_key_numbers(&seen->numbers,
                           table->is_digest ? (double)seen->numbers.total : (double)n_values);
}

typedef struct {
    gfp_listing identifiers, dates, mixed;
    bool all_boolean;
} findings;

static void settle_edges(gfp_task *task, void *owner, gfp_column_plan *plan, const profile *seen,
                         size_t n_bins) {
    double *edges = GFP_NEW(task, owner, double, plan->edges ? plan->n_edges : n_bins);
    size_t n_edges =
        plan->edges ? 0 : gfp_equal_frequency_edges(task, &seen->numbers, n_bins, edges);
    for (size_t k = 0; k < plan->n_edges; k++)
        if (isfinite(plan->edges[k])) edges[n_edges++] = plan->edges[k] + 0.0;
    *plan = (gfp_column_plan){plan->name, GFP_BINNED, 0, n_edges, edges};
}

static void settle(gfp_task *task, void *owner, const gfp_data *table, const gfp_column *column,
                   gfp_column_plan *plan, findings *found) {
    if (plan->role == GFP_IGNORED || plan->role == GFP_FLAG) return;
    profile seen = profile_of(task, column);
    gfp_span name = gfp_span_of(column->name);
    int n_bins = plan->bins               ? plan->bins
                 : table->schema.bins > 0 ? table->schema.bins
                                          : DEFAULT_BINS;
    if (plan->role == GFP_BINNED && !plan->edges && seen.numbers.size == 0 && seen.n_texts > 0)
        gfp_fail(task, GFP_BAD_INPUT,
                 "Column '%.*s' has no numbers to bin: take it out of {bins}, or set {decimal}.",
                 GFP_QUOTE(name));
    found->all_boolean &= plan->role == GFP_GUESSED || table->schema.layout == GFP_ONEHOT;
    if (plan->role == GFP_GUESSED) {
        bool has_many =
            table->schema.bins >= 0 && seen.numbers.size > (size_t)GFP_MAX(MAX_UNBINNED, n_bins);
        plan->role = !is_numeric(&seen) ? GFP_TEXT : has_many ? GFP_BINNED : GFP_NUMBER;
        if (seen.n_dates > MAX_DATES && seen.n_dates >= seen.n_texts * 9 / 10)
            gfp_listing_add(&found->dates, name), plan->role = GFP_IGNORED;
        else if (is_identifier(table, column, &seen))
            gfp_listing_add(&found->identifiers, name), plan->role = GFP_IGNORED;
        else
            found->all_boolean &= seen.is_boolean;
        if (plan->role != GFP_IGNORED && seen.n_texts &&
            seen.numbers.size > GFP_MAX(MAX_UNBINNED, 4 * seen.n_texts))
            gfp_listing_add(&found->mixed, name);
    }
    if (plan->role == GFP_BINNED) settle_edges(task, owner, plan, &seen, (size_t)n_bins);
}

/* Only the user can say that a 2 or a "yes" means that the item is present. */
static void check_flag(gfp_task *task, const gfp_column *column, bool lenient) {
    for (uint32_t value = 0; value < column->values.size; value++) {
        if (gfp_value_truth(column, value, lenient) >= 0) continue;
        gfp_digits room;
        gfp_span text = gfp_value_text(column, value, &room), name = gfp_span_of(column->name);
        gfp_fail(task, GFP_BAD_INPUT,
                 "Column '%.*s' of a one-hot table has the value '%.*s': leave it out with "
                 "{ignore}, or use {layout=table}.",
                 GFP_QUOTE(name), GFP_QUOTE(text));
    }
}

static void report(gfp_task *task, findings *found) {
    if (found->identifiers.n_shown)
        gfp_note(task, "Left out as identifiers: %s. To keep one, name it in {bins}.",
                 gfp_listing_end(&found->identifiers));
    if (found->dates.n_shown)
        gfp_note(task, "Left out as dates: %s. Derive a month or a weekday to use one.",
                 gfp_listing_end(&found->dates));
    if (found->mixed.n_shown)
        gfp_note(task,
                 "Text among the numbers in %s is kept as items. If it means no value, list it in "
                 "{missing}.",
                 gfp_listing_end(&found->mixed));
}

/* What the user asked for, as one plan per column. */
static gfp_column_plan *plans_asked(gfp_task *task, void *owner, const gfp_data *table) {
    gfp_column_plan *plans = GFP_NEW(task, owner, gfp_column_plan, table->column_names.size);
    gfp_dictionary *names = gfp_dictionary_of(task, plans, &table->column_names);
    for (size_t k = 0; k < table->schema.n_columns; k++)
        plans[gfp_lookup(names, gfp_span_of(table->schema.columns[k].name))] =
            table->schema.columns[k];
    gfp_texts own_names = gfp_dictionary_texts(names);
    for (size_t k = 0; k < own_names.size; k++) plans[k].name = gfp_text_at(&own_names, k).bytes;
    return plans;
}

gfp_schema gfp_plan_roles(gfp_task *task, void *owner, const gfp_data *table) {
    gfp_column_plan *plans = plans_asked(task, owner, table);
    size_t size = 0;
    for (size_t k = 0; k < table->column_names.size; k++) {
        if (plans[k].role == GFP_IGNORED) continue;
        bool is_text = plans[k].role == GFP_GUESSED ? gfp_guess_is_text(task, table->columns + k)
                                                    : plans[k].role == GFP_TEXT;
        plans[size++] =
            (gfp_column_plan){.name = plans[k].name, .role = is_text ? GFP_TEXT : GFP_NUMBER};
    }
    return (gfp_schema){GFP_TABLE, 0, size, plans};
}

gfp_schema gfp_plan_table(gfp_task *task, void *owner, const gfp_data *table, uint32_t target,
                          bool tell) {
    size_t n_columns = table->column_names.size;
    gfp_column_plan *plans = plans_asked(task, owner, table);
    if (target != GFP_NONE) plans[target].role = GFP_IGNORED;
    findings found = {.all_boolean = true};
    for (size_t k = 0; k < n_columns; k++) {
        gfp_mark mark = gfp_arena_mark(task);
        settle(task, plans, table, table->columns + k, plans + k, &found);
        gfp_arena_rewind(task, mark);
    }
    bool onehot = table->schema.layout == GFP_ONEHOT ||
                  (table->schema.layout != GFP_TABLE && found.all_boolean);
    for (size_t k = 0; k < n_columns; k++) {
        if (onehot && plans[k].role != GFP_IGNORED) plans[k].role = GFP_FLAG;
        if (plans[k].role == GFP_FLAG)
            check_flag(task, table->columns + k, table->schema.layout == GFP_ONEHOT);
        if (plans[k].role != GFP_BINNED)
            plans[k] = (gfp_column_plan){.name = plans[k].name, .role = plans[k].role};
    }
    if (tell) report(task, &found);
    return (gfp_schema){onehot ? GFP_ONEHOT : GFP_TABLE, 0, n_columns, plans};
}
