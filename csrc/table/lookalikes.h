/* Cells that read as numbers or dates one by one, while their column shows something else. Each
 * search returns a value that the user can be shown, or GFP_NONE. */
#ifndef GFP_LOOKALIKES_H
#define GFP_LOOKALIKES_H

#include "table/column.h"

/* 2.10 beside 2.9. `is_named` says that the column's name suggests versions. */
uint32_t gfp_find_version(gfp_task *task, const gfp_column *column, bool is_named);
/* 1,3 as the answer to a multiple choice. */
uint32_t gfp_find_choices(const gfp_column *column);
/* A number whose mark is dropped, as in 12.5 p. */
uint32_t gfp_find_footnote(const gfp_column *column);
/* <0.5 or 12 E, where most texts are a number with such a short mark. */
uint32_t gfp_find_marked_number(const gfp_column *column);
/* 24-03-17, where the last part varies more than the first. */
uint32_t gfp_find_year_first(const gfp_column *column);

#endif
