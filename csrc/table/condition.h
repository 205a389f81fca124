/* The one parser and the one printer of conditions. docs/input.md has the grammar. Neither looks at
 * a table, and what one writes the other reads back. */
#ifndef GFP_CONDITION_H
#define GFP_CONDITION_H

#include "table/cell.h"

/* False if the text is no condition. What it fills in borrows from the text and the arena. */
bool gfp_parse_condition(gfp_task *task, gfp_span text, gfp_condition *condition);
/* The same for what follows a column's name, where no quotes are taken off. */
bool gfp_parse_comparison(gfp_task *task, gfp_span text, gfp_condition *condition);
/* Without padding, and without quotes if they enclose all of it. In the arena. */
gfp_span gfp_unquoted(gfp_task *task, gfp_span text);
/* Whether the text ends inside quotes, a set or an interval. */
bool gfp_condition_is_open(gfp_span text);

typedef enum { GFP_QUOTE_IF_NEEDED, GFP_QUOTE_TEXTS, GFP_QUOTE_ALL } gfp_quoting;

/* Adds the condition's text. A set's operands are put in order. */
void gfp_print_condition(gfp_task *task, gfp_text_builder *out, gfp_condition condition,
                         gfp_quoting quoting);

static inline bool gfp_is_interval(gfp_operator op) {
    return op == GFP_BETWEEN || op == GFP_BIN || op == GFP_INSIDE || op == GFP_WITHIN;
}

#endif
