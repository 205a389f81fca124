#include "read/description.h"

#include <stdio.h>

#include "table/coding.h"
#include "table/lookalikes.h"
#include "util/text.h"

#define TELLING_VALUES 100

typedef enum {
    PLAIN,
    DECIMAL_COMMAS,
    PERCENTAGES,
    MONEY,
    FORMATTED,
    DAY_FIRST,
    MONTH_FIRST,
    N_FORMS
} form;

/* How most of the first values are written, if any of them is not plain. */
static form form_of(const gfp_data *table, uint32_t index) {
    const gfp_column *column = table->columns + index;
    size_t n = GFP_MIN(column->values.size, TELLING_VALUES), n_quantities = 0;
    form found = PLAIN;
    bool has_commas = false, has_slashes = false;
    for (uint32_t value = 0; value < n; value++) {
        gfp_cell cell = gfp_cell_at(column, value);
        gfp_span unit = cell.kind & GFP_DECORATED ? gfp_unit_of(cell.text) : gfp_span_of("");
        n_quantities += gfp_kind_of(cell) >= GFP_KIND_NUMBER && !(cell.kind & GFP_VERY_DOUBTFUL);
        has_commas |=
            gfp_kind_of(cell) == GFP_KIND_NUMBER && gfp_place_of(cell.text, ",") < cell.text.size;
        has_slashes |= gfp_kind_of(cell) == GFP_KIND_TIME && cell.number != cell.other;
        if (unit.size) found = unit.bytes[0] == '%' ? PERCENTAGES : MONEY;
        if (cell.kind & GFP_DECORATED && !found) found = FORMATTED;
    }
    if (2 * n_quantities <= n || column->type || gfp_find_choices(column) != GFP_NONE) return PLAIN;
    if (has_slashes)
        return gfp_fit_reading(table, index, GFP_TYPE_TIME) == GFP_COMMA_DAY_FIRST ? DAY_FIRST
                                                                                   : MONTH_FIRST;
    return !found && has_commas &&
                   gfp_fit_reading(table, index, GFP_TYPE_NUMBER) == GFP_COMMA_DAY_FIRST
               ? DECIMAL_COMMAS
               : found;
}

void gfp_describe(gfp_task *task, gfp_data *data, const char *layout, const char *after_rows,
                  const char *details) {
    static const char *const words[] = {"",
                                        "numbers with decimal commas",
                                        "percentages (12% is 12)",
                                        "amounts of money",
                                        "formatted numbers",
                                        "dates with the day first",
                                        "dates with the month first"};
    char text[N_FORMS * 512];
    size_t n_across = data->matrix ? data->matrix->n_items : data->column_names.size;
    int size = snprintf(text, sizeof text, "%s, %s rows%s, %s %s%.200s", layout,
                        gfp_format_count((int64_t)data->n_rows).text, after_rows,
                        gfp_format_count((int64_t)n_across).text,
                        data->matrix ? "items" : "columns", details);
    gfp_listing *columns = GFP_ZEROS(task, gfp_listing, N_FORMS);
    const gfp_column_plan *asked = data->matrix ? NULL : gfp_plans_asked(task, task, data);
    for (uint32_t k = 0; k < data->column_names.size; k++)
        if (!asked[k].reading && asked[k].type != GFP_TYPE_CATEGORY &&
            asked[k].type != GFP_TYPE_LIST)
            gfp_listing_add(columns + form_of(data, k), gfp_text_at(&data->column_names, k));
    for (form each = PLAIN + 1; each < N_FORMS; each++)
        if (columns[each].n_shown)
            size += snprintf(text + size, sizeof text - (size_t)size, "; %s read as %s",
                             gfp_listing_end(columns + each), words[each]);
    data->description = gfp_string_copy(task, data, gfp_span_of(text));
}
