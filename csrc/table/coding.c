#include "table/coding.h"

#include <math.h>

#include "table/guesses.h"
#include "table/lookalikes.h"
#include "table/members.h"
#include "util/calendar.h"
#include "util/parallel.h"
#include "util/text.h"

static gfp_texts union_of(gfp_task *task, void *owner, gfp_texts some, gfp_texts more) {
    if (!some.size || !more.size) return some.size ? some : more;
    gfp_dictionary *all = gfp_dictionary_of(task, owner, &some);
    for (size_t k = 0; k < more.size; k++) gfp_intern(task, all, gfp_text_at(&more, k));
    return gfp_dictionary_texts(all);
}

gfp_column_plan *gfp_plans_asked(gfp_task *task, void *owner, const gfp_data *table) {
    gfp_column_plan *plans = GFP_NEW(task, owner, gfp_column_plan, table->column_names.size);
    gfp_dictionary *names = gfp_dictionary_of(task, task, &table->column_names);
    for (size_t k = 0; k < table->schema.n_columns; k++) {
        gfp_column_plan next = table->schema.columns[k],
                        *plan = plans + gfp_lookup(names, gfp_span_of(next.name));
        /* Options for one column add up, and ignoring it comes first. */
        gfp_texts missing = union_of(task, plans, plan->missing, next.missing);
        if (!next.type && !next.role && gfp_is_fitted(plan)) next = *plan;
        next.missing = missing;
        if (!next.type) next.type = plan->type, next.reading = plan->reading;
        if (!next.role || plan->role == GFP_IGNORED)
            next.role = plan->role, next.bins = plan->bins, next.n_edges = plan->n_edges,
            next.edges = plan->edges;
        if (next.role == GFP_BINNED &&
            (next.type == GFP_TYPE_CATEGORY || next.type >= GFP_TYPE_FLAG))
            gfp_fail(task, GFP_BAD_ARGUMENT,
                     "Column '%.80s' has a type that cannot be binned: take it out of {bins} or of "
                     "{types}.",
                     next.name);
        *plan = next;
    }
    for (size_t k = 0; k < table->column_names.size; k++) plans[k].name = table->columns[k].name;
    gfp_free(names);
    return plans;
}

bool gfp_is_fitted(const gfp_column_plan *plan) {
    return plan->type && plan->role && (plan->values.offsets || plan->role == GFP_IGNORED);
}

bool gfp_is_stated_category(const gfp_schema *schema, gfp_span name) {
    for (size_t k = 0; k < schema->n_columns; k++) {
        const gfp_column_plan *plan = schema->columns + k;
        if (plan->type == GFP_TYPE_CATEGORY && !gfp_is_fitted(plan) &&
            gfp_equal_folded(gfp_span_of(plan->name), name))
            return true;
    }
    return false;
}

static gfp_reading majority(gfp_votes votes) {
    return votes.first == votes.second  ? GFP_ANY_READING
           : votes.first > votes.second ? GFP_POINT_MONTH_FIRST
                                        : GFP_COMMA_DAY_FIRST;
}

/* What a column shows of how the others are written. */
static gfp_reading vote_of(const gfp_column *column, gfp_type scale) {
    gfp_reading reading = majority(gfp_votes_of(column, scale));
    return scale == GFP_TYPE_NUMBER && reading && gfp_find_choices(column) != GFP_NONE
               ? GFP_ANY_READING
               : reading;
}

static bool is_money(const gfp_column *column, uint32_t value) {
    gfp_span unit = gfp_unit_of(gfp_text_at(&column->values, value));
    return unit.size && unit.bytes[0] != '%';
}

gfp_reading gfp_fit_reading(const gfp_data *table, uint32_t index, gfp_type type) {
    const gfp_column *column = table->columns + index;
    gfp_type scale = type == GFP_TYPE_TIME ? type : GFP_TYPE_NUMBER;
    if (column->reading && scale == GFP_TYPE_NUMBER) return column->reading;
    gfp_votes own = gfp_votes_of(column, scale), all = {0};
    if (majority(own) || !own.either) return majority(own);
    for (size_t k = 0; k < table->column_names.size; k++) {
        gfp_reading other = vote_of(table->columns + k, scale);
        all.first += other == GFP_POINT_MONTH_FIRST, all.second += other == GFP_COMMA_DAY_FIRST;
    }
    if (majority(all)) return majority(all);
    /* Money has no three decimals. Otherwise, in a file of semicolons the day comes first, and
     * whichever mark a number has is its decimal one. */
    bool has_comma = fabs(column->numbers[own.example]) > fabs(column->others[own.example]);
    if (scale == GFP_TYPE_NUMBER && is_money(column, own.example))
        return has_comma ? GFP_POINT_MONTH_FIRST : GFP_COMMA_DAY_FIRST;
    return column->has_semicolons && (scale == GFP_TYPE_TIME || has_comma) ? GFP_COMMA_DAY_FIRST
                                                                           : GFP_POINT_MONTH_FIRST;
}

/* A value such as 1.250 that nothing in the table settles, where both readings are likely; or
 * GFP_NONE. */
static uint32_t open_decimal(const gfp_data *table, const gfp_column *column) {
    gfp_votes own = gfp_votes_of(column, GFP_TYPE_NUMBER);
    if (column->reading || !own.either) return GFP_NONE;
    bool is_dotted_money = is_money(column, own.example) &&
                           fabs(column->numbers[own.example]) < fabs(column->others[own.example]);
    if (!column->has_semicolons && !is_dotted_money) return GFP_NONE;
    for (size_t k = 0; k < table->column_names.size; k++)
        if (vote_of(table->columns + k, GFP_TYPE_NUMBER)) return GFP_NONE;
    return own.example;
}

/* A value such as 59:05 that is no time of day, or GFP_NONE. */
static uint32_t may_be_minutes(const gfp_column *column) {
    for (uint32_t value = 0; value < column->values.size; value++) {
        gfp_span text = gfp_text_at(&column->values, value);
        if (text.size == 5 && text.bytes[2] == ':' && column->numbers[value] > GFP_DAY)
            return value;
    }
    return GFP_NONE;
}

static gfp_findings fit_column(gfp_task *task, const gfp_data *table, uint32_t index,
                               gfp_column_plan *plan, int n_bins) {
    gfp_mark mark = gfp_arena_mark(task);
    const gfp_column *column = table->columns + index;
    gfp_votes dates = plan->reading ? (gfp_votes){0} : gfp_votes_of(column, GFP_TYPE_TIME);
    bool is_order_stated = plan->reading;
    bool has_dates = dates.first || dates.second || dates.either;
    if (!plan->reading) plan->reading = gfp_fit_reading(table, index, GFP_TYPE_NUMBER);
    if (!plan->reading ||
        (has_dates && dates.first + dates.second + dates.either > table->total / 2))
        plan->reading = gfp_fit_reading(table, index, GFP_TYPE_TIME);
    gfp_findings found = gfp_guess_column(task, column, plan, n_bins);
    if (plan->type == GFP_TYPE_TIME && dates.either && !dates.first == !dates.second)
        found.flags |= GFP_HAS_OPEN_DATE_ORDER, found.ambiguous = dates.example;
    if (plan->type == GFP_TYPE_TIME && !is_order_stated &&
        (found.example = gfp_find_year_first(column)) != GFP_NONE)
        found.flags = (found.flags & ~(unsigned)GFP_HAS_OPEN_DATE_ORDER) | GFP_MAY_HAVE_YEAR_FIRST;
    uint32_t doubt = plan->type == GFP_TYPE_NUMBER     ? open_decimal(table, column)
                     : plan->type == GFP_TYPE_DURATION ? may_be_minutes(column)
                                                       : GFP_NONE;
    if (doubt != GFP_NONE)
        found.flags |= plan->type == GFP_TYPE_NUMBER ? GFP_HAS_OPEN_DECIMAL : GFP_MAY_BE_MINUTES,
            found.ambiguous = doubt;
    gfp_arena_rewind(task, mark);
    return found;
}

/* ---- Telling the user ----------------------------------------------------------------------- */

#define TEXT_OF(value) GFP_QUOTE(gfp_text_at(&column->values, value))

/* One note for all the columns with a finding. Its example comes from the first. */
static void tell_finding(gfp_task *task, const gfp_column *columns, const gfp_column_plan *plans,
                         const gfp_findings *findings, size_t n, unsigned flag) {
    gfp_listing listing = {0};
    size_t first = n;
    for (size_t k = 0; k < n; k++)
        if (findings[k].flags & flag)
            gfp_listing_add(&listing, gfp_span_of(columns[k].name)), first = GFP_MIN(first, k);
    if (first == n) return;
    const char *names = gfp_listing_end(&listing);
    const gfp_column *column = columns + first;
    const gfp_findings *found = findings + first;
    switch (flag) {
    case GFP_IS_IDENTIFIER:
        return gfp_note(task, "Left out as identifiers: %s. To keep one, give its type in {types}.",
                        names);
    case GFP_HAS_MANY_DATES:
        return gfp_note(
            task, "Left out as dates: %s. To bin one, give it the type time in {types}.", names);
    case GFP_HAS_STRAYS:
        return gfp_note(task,
                        "Text among the values of %s, such as '%.*s', is kept as items. If it "
                        "means no value, list it in {missing}.",
                        names, TEXT_OF(found->stray));
    case GFP_MERGES_TEXTS:
        return gfp_note(task,
                        "Texts such as '%.*s' and '%.*s' are merged as one number in %s. To keep "
                        "them apart, give the type category in {types}.",
                        TEXT_OF(found->twins[0]), TEXT_OF(found->twins[1]), names);
    case GFP_KEEPS_TEXTS_APART:
        return gfp_note(task,
                        "Texts such as '%.*s' and '%.*s' would be one number, so these are "
                        "categories: %s. For numbers, give the type number in {types}.",
                        TEXT_OF(found->twins[0]), TEXT_OF(found->twins[1]), names);
    case GFP_HAS_OPEN_DATE_ORDER:
        return gfp_note(
            task,
            "The dates in %s do not settle whether the day or the month comes first: '%.*s' is "
            "read "
            "with the %s first. To choose, give the type day-first or month-first in {types}.",
            names, TEXT_OF(found->ambiguous),
            plans[first].reading == GFP_COMMA_DAY_FIRST ? "day" : "month");
    case GFP_HAS_MIXED_UNITS:
        return gfp_note(task,
                        "The numbers in %s have different units, so each text is a category. To "
                        "drop the units, give the type number in {types}.",
                        names);
    case GFP_HAS_OPEN_DECIMAL:
        return gfp_note(task,
                        "The numbers in %s do not settle their decimal mark: '%.*s' is read as %s. "
                        "To choose, set {decimal}.",
                        names, TEXT_OF(found->ambiguous),
                        gfp_format_number(gfp_number_of(gfp_cell_at(column, found->ambiguous),
                                                        plans[first].reading))
                            .text);
    case GFP_MAY_BE_MINUTES:
        return gfp_note(task,
                        "In %s, '%.*s' is read as hours and minutes. For minutes and seconds, "
                        "write 0: before it.",
                        names, TEXT_OF(found->ambiguous));
    case GFP_HAS_VERSIONS:
        return gfp_note(task,
                        "Texts such as '%.*s' look like versions, so these are categories, with no "
                        "order: %s. For numbers, give the type number in {types}.",
                        TEXT_OF(found->example), names);
    case GFP_HAS_CHOICES:
        return gfp_note(task,
                        "Texts such as '%.*s' are taken as several choices in %s. For decimals, "
                        "give the type number in {types}.",
                        TEXT_OF(found->example), names);
    case GFP_HAS_FOOTNOTES:
        return gfp_note(task,
                        "The marks after numbers such as '%.*s' are dropped in %s. To keep them, "
                        "give the type category in {types}.",
                        TEXT_OF(found->example), names);
    case GFP_MAY_HAVE_YEAR_FIRST:
        return gfp_note(
            task,
            "In %s, '%.*s' is read as %s, but the year may come first. If it does, "
            "give the type year-first. If not, give the type day-first or month-first "
            "in {types}.",
            names, TEXT_OF(found->example),
            gfp_format_time(
                gfp_number_of(gfp_cell_at(column, found->example), plans[first].reading), NAN)
                .text);
    case GFP_BINS_CODES:
        return gfp_note(task,
                        "Taken as quantities, though they look like codes: %s. To make each value "
                        "an item, give the type category in {types}.",
                        names);
    default:
        return gfp_note(task,
                        "The cells of %s look like lists, but each is taken as one value. To split "
                        "them, give the type list in {types}.",
                        names);
    }
}

gfp_column_plan gfp_fit_type(gfp_task *task, const gfp_data *table, uint32_t column,
                             gfp_column_plan asked, bool tell) {
    if (gfp_is_fitted(&asked)) return asked;
    gfp_findings found = fit_column(task, table, column, &asked, 0);
    if (found.stray != GFP_NONE && asked.type >= GFP_TYPE_NUMBER && asked.type <= GFP_TYPE_DURATION)
        found.flags |= GFP_HAS_STRAYS;
    found.flags &= ~(unsigned)(GFP_KEEPS_TEXTS_APART | GFP_HAS_MIXED_UNITS);
    for (unsigned flag = 1; tell && flag <= GFP_MAY_HOLD_LISTS; flag *= 2)
        tell_finding(task, table->columns + column, &asked, &found, 1, flag);
    return asked;
}

/* ---- The whole table ------------------------------------------------------------------------ */

typedef struct {
    const gfp_data *table;
    gfp_column_plan *plans;
    gfp_findings *findings;
    gfp_fitting how;
} fitting;

/* Whether a database that loads the cell's text would keep it as text. */
static bool stays_text(gfp_cell cell, bool is_from_frame) {
    switch (gfp_kind_of(cell)) {
    case GFP_KIND_FLAG:
        return false;
    case GFP_KIND_NUMBER:
        return is_from_frame || cell.kind & GFP_DECORATED ||
               memchr(cell.text.bytes, ',', cell.text.size);
    case GFP_KIND_TIME:
    case GFP_KIND_ZONED:
        return cell.text.size < 10 || cell.text.bytes[4] != '-';
    default:
        return true;
    }
}

static bool has_twin_times(gfp_task *task, const gfp_column *column) {
    gfp_dictionary *instants = gfp_dictionary_new(task, task),
                   *forms = gfp_dictionary_new(task, instants);
    for (uint32_t value = 0; value < column->values.size; value++) {
        gfp_cell cell = gfp_cell_at(column, value);
        if (gfp_scale_of(cell.kind) != GFP_TYPE_TIME || !column->counts[value]) continue;
        double key[] = {cell.number, gfp_kind_of(cell) == GFP_KIND_ZONED ? cell.other : INFINITY};
        gfp_intern(task, instants, (gfp_span){(char *)key, sizeof *key});
        gfp_intern(task, forms, (gfp_span){(char *)key, sizeof key});
        gfp_poll(task, 100);
    }
    bool has_twins = gfp_dictionary_texts(forms).size > gfp_dictionary_texts(instants).size;
    gfp_free(instants);
    return has_twins;
}

static uint32_t how_written(gfp_task *task, const gfp_column *column, const gfp_column_plan *plan) {
    uint32_t written = column->written, blanks = (2u << GFP_LAST_MISSING_BIT) - 2;
    if (written & GFP_WAS_NO_FLOAT32) written &= ~(uint32_t)(GFP_WAS_FLOAT32 | GFP_WAS_NO_FLOAT32);
    if (plan->type == GFP_TYPE_LIST && !plan->separator) {
        gfp_members *members = gfp_members_of(task, task, column, column->values.size, 0);
        written |= members->had_padding ? GFP_HAD_PADDING : 0;
        gfp_free(members);
    }
    if (plan->type == GFP_TYPE_CATEGORY || plan->type == GFP_TYPE_LIST) return written;
    written |= gfp_zones_of(column) | (written & blanks ? GFP_WAS_TEXT : 0);
    if (written & GFP_HAD_ZONES && plan->role != GFP_BINNED && plan->role != GFP_IGNORED &&
        has_twin_times(task, column))
        written |= GFP_HAD_TWIN_TIMES;
    for (uint32_t value = 0; value < column->values.size && !(written & GFP_WAS_TEXT); value++) {
        gfp_cell cell = gfp_cell_at(column, value);
        if (cell.text.size && !(cell.kind & GFP_MERGED) && stays_text(cell, column->is_from_frame))
            written |= GFP_WAS_TEXT;
    }
    return written;
}

static void fit_job(gfp_task *task, size_t k, void *shared) {
    const fitting *fit = shared;
    gfp_column_plan *plan = fit->plans + k;
    bool was_guessed = plan->role == GFP_GUESSED && (!plan->type || plan->type == GFP_TYPE_FLAG);
    if (plan->role == GFP_IGNORED || gfp_is_fitted(plan)) return;
    fit->findings[k] =
        fit_column(task, fit->table, (uint32_t)k, plan,
                   fit->table->schema.bins ? fit->table->schema.bins : GFP_DEFAULT_BINS);
    if (fit->how == GFP_FIT_FOR_EXPLAIN && fit->findings[k].flags & GFP_HAS_MANY_DATES) {
        unsigned flags = fit->findings[k].flags & ~(unsigned)GFP_HAS_MANY_DATES;
        plan->role = GFP_BINNED;
        fit_column(task, fit->table, (uint32_t)k, plan, GFP_DEFAULT_BINS);
        fit->findings[k].flags = flags;
    }
    if (fit->how == GFP_FIT_FOR_EXPLAIN && gfp_is_named_like_code(gfp_span_of(plan->name)))
        fit->findings[k].flags &= ~(unsigned)GFP_BINS_CODES;
    plan->written = how_written(task, fit->table->columns + k, plan);
    fit->findings[k].is_boolean &= was_guessed && plan->type != GFP_TYPE_CATEGORY;
}

/* Only the user can say that a 2 or a "yes" means that the item is present. */
static void check_flag(gfp_task *task, const gfp_column *column, bool lenient) {
    for (uint32_t value = 0; value < column->values.size; value++) {
        gfp_cell cell = gfp_cell_at(column, value);
        if (!column->counts[value] || gfp_truth_of(cell, lenient) >= 0) continue;
        gfp_digits room;
        gfp_span text = gfp_cell_text(cell, &room), name = gfp_span_of(column->name);
        gfp_fail(task, GFP_BAD_INPUT,
                 "Column '%.*s' of a one-hot table has the value '%.*s': leave it out with "
                 "{ignore}, or use {layout=table}.",
                 GFP_QUOTE(name), GFP_QUOTE(text));
    }
}

/* A list that is the only column in use is baskets: its members are the items. */
static gfp_layout layout_of(const fitting *fit) {
    size_t n_used = 0, n_lists = 0, n_boolean = 0;
    for (size_t k = 0; k < fit->table->column_names.size; k++) {
        if (fit->plans[k].role == GFP_IGNORED) continue;
        n_used++;
        n_lists += fit->plans[k].type == GFP_TYPE_LIST;
        n_boolean += fit->findings[k].is_boolean || fit->plans[k].role == GFP_FLAG;
    }
    gfp_layout asked = fit->table->schema.layout;
    if (asked == GFP_ONEHOT || asked == GFP_TABLE) return asked;
    return n_used == 1 && n_lists == 1 ? GFP_BASKETS : n_boolean == n_used ? GFP_ONEHOT : GFP_TABLE;
}

gfp_schema gfp_fit_coding(gfp_task *task, void *owner, const gfp_data *table, uint32_t target,
                          gfp_fitting how) {
    size_t n = table->column_names.size;
    gfp_column_plan *plans = gfp_plans_asked(task, task, table);
    fitting fit = {table, plans, GFP_NEW(task, plans, gfp_findings, n), how};
    if (target != GFP_NONE) plans[target].role = GFP_IGNORED;
    gfp_parallel(
        task,
        (gfp_loop){
            .n_jobs = n, .run = fit_job, .shared = &fit, .heir = plans, .size_of = gfp_n_values});
    gfp_layout layout = layout_of(&fit);
    for (size_t k = 0; k < n; k++) {
        if (layout == GFP_ONEHOT && plans[k].role != GFP_IGNORED)
            plans[k].role = GFP_FLAG, plans[k].type = GFP_TYPE_FLAG, fit.findings[k].flags = 0;
        if (plans[k].role == GFP_FLAG)
            check_flag(task, table->columns + k, table->schema.layout == GFP_ONEHOT);
        if (plans[k].role != GFP_BINNED)
            plans[k].bins = 0, plans[k].n_edges = 0, plans[k].edges = NULL;
    }
    for (unsigned flag = 1; how != GFP_FIT_QUIETLY && flag <= GFP_MAY_HOLD_LISTS; flag *= 2)
        tell_finding(task, table->columns, plans, fit.findings, n, flag);
    gfp_schema coding = gfp_schema_copy(task, owner, &(gfp_schema){layout, 0, n, plans});
    gfp_free(plans);
    return coding;
}
