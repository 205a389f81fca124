/* One cell: all that its text can be read as, whatever its column. The coding chooses among these.
 */
#ifndef GFP_CELL_H
#define GFP_CELL_H

#include "util/number.h"

static inline int gfp_kind_of(gfp_cell cell) {
    return cell.kind & GFP_KIND_MASK;
}

/* The type whose order the cell has a place in, or GFP_TYPE_CATEGORY. True and false are numbers.
 */
static inline gfp_type gfp_scale_of(uint8_t kind) {
    static const gfp_type scales[GFP_KIND_MASK + 1] = {
        GFP_TYPE_CATEGORY, GFP_TYPE_CATEGORY, GFP_TYPE_NUMBER, GFP_TYPE_NUMBER,
        GFP_TYPE_DURATION, GFP_TYPE_TIME,     GFP_TYPE_TIME};
    return scales[kind & GFP_KIND_MASK];
}

/* A cell that reads only one way is read that way. */
static inline double gfp_number_of(gfp_cell cell, gfp_reading reading) {
    bool takes_other =
        cell.number != cell.number || (reading == GFP_COMMA_DAY_FIRST && cell.other == cell.other &&
                                       gfp_kind_of(cell) != GFP_KIND_ZONED);
    return takes_other ? cell.other : cell.number;
}

static inline bool gfp_is_ambiguous(gfp_cell cell) {
    return (cell.number < cell.other || cell.number > cell.other) &&
           gfp_kind_of(cell) != GFP_KIND_ZONED;
}

gfp_cell gfp_read_cell(gfp_span text);
/* Quicker, for a text such as 2024-03-31T09:30:15.25Z; else false. It sets all but the text. */
bool gfp_read_timestamp(gfp_span text, gfp_cell *cell);
gfp_cell gfp_text_cell(gfp_span text);
/* A value of the type that never was text. */
gfp_cell gfp_number_cell(gfp_type type, double number);

/* The percent or currency sign of a number, or nothing. */
gfp_span gfp_unit_of(gfp_span text);
/* The mark after a number, as in 12.5 p, 12.5 (e) or 12.5*; or nothing. */
gfp_span gfp_footnote_of(gfp_span text);
/* Without padding, with True or False in that case, and with no time of zero after a date. */
gfp_span gfp_tidy_text(gfp_span text);
/* The cell's own text, or else its value written into `room`. */
gfp_span gfp_cell_text(gfp_cell cell, gfp_digits *room);
/* 1 or 0 for a value that a flag may have, else -1. `lenient` adds yes, no and the like, and
 * counts. */
int gfp_truth_of(gfp_cell cell, bool lenient);

#endif
