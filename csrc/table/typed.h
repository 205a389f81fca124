/* A column as its plan reads it. All that looks at a table's cells goes through here. */
#ifndef GFP_TYPED_H
#define GFP_TYPED_H

#include "table/column.h"

typedef struct {
    const gfp_column *column;
    gfp_column_plan plan;
    bool has_flags_as_text;
    const uint32_t
        *alias; /* per value, or NULL: the category of the plan that it is another form of */
} gfp_typed;

/* The column that the plan was fitted on. */
gfp_typed gfp_typed_as_fitted(const gfp_column *column, const gfp_column_plan *plan);
/* Other rows, in the arena. It tells the user of values that have drifted from the plan's. New
 * categories are no drift if the plan `may_grow`. */
gfp_typed gfp_typed_anew(gfp_task *task, const gfp_column *column, const gfp_column_plan *plan,
                         bool may_grow);

/* NaN unless the value has a place on that scale. */
static inline double gfp_typed_number(const gfp_typed *typed, uint32_t value, gfp_type scale) {
    const gfp_column *column = typed->column;
    gfp_cell cell = {column->kinds[value], column->numbers[value], column->others[value], {"", 0}};
    bool is_text = gfp_scale_of(cell.kind) != scale ||
                   (cell.kind == GFP_KIND_FLAG && typed->has_flags_as_text) ||
                   (cell.kind & GFP_DECORATED && typed->plan.is_version_1);
    return is_text ? __builtin_nan("") : gfp_number_of(cell, typed->plan.reading);
}

/* As an operand: a value of the column's type, with no text, or else a text. */
gfp_cell gfp_typed_cell(const gfp_typed *typed, uint32_t value, gfp_digits *room);

/* The distinct numbers, times or durations of a column, ascending, with their weights. */
typedef struct {
    gfp_type type;
    size_t size;
    double *at;
    int64_t *count, total;
    uint32_t *position; /* per value; GFP_NONE for one that is not among them, or that no row has */
    bool has_zones;     /* then the times are instants */
} gfp_numbers;

/* In the arena. */
gfp_numbers gfp_typed_numbers(gfp_task *task, const gfp_typed *typed);

/* The weight of the rows whose cells read only one way, and of those that read two ways. */
typedef struct {
    int64_t first, second, either;
    uint32_t example; /* a value that reads two ways */
} gfp_votes;

gfp_votes gfp_votes_of(const gfp_column *column, gfp_type scale);

/* Whether the column has dates such as 03/04/2024, and none that shows which comes first. */
bool gfp_has_open_dates(const gfp_column *column);

#endif
