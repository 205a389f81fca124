/* Lists inside cells: `a, b`, `a|b`, or a JSON or Python list. */
#ifndef GFP_MEMBERS_H
#define GFP_MEMBERS_H

#include "table/typed.h"

/* A block that owns its parts. */
typedef struct {
    gfp_dictionary *names;
    gfp_lists of_value; /* with no repeats */
    bool had_padding;   /* inside the quotes of a member */
} gfp_members;

/* Of the first `n_values` values of the column. */
gfp_members *gfp_members_of(gfp_task *task, void *owner, const gfp_column *column, size_t n_values,
                            char separator);
/* The comma, semicolon or bar that most rows have outside printed lists, or 0. */
char gfp_list_separator(const gfp_column *column);
/* Whether the column's cells are plainly printed lists. */
bool gfp_holds_printed_lists(gfp_task *task, const gfp_column *column);
/* Whether its cells seem to be a few members, combined in many ways. */
bool gfp_seems_to_hold_lists(gfp_task *task, const gfp_column *column);

#endif
