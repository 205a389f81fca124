/* Resolves an item's text to a condition on one of the columns in scope. */
#ifndef GFP_SCOPE_H
#define GFP_SCOPE_H

#include "table/condition.h"
#include "util/dictionary.h"

/* The columns of a coding, or else those of a table. */
typedef struct {
    gfp_dictionary *index; /* a block owned by the task */
    const gfp_schema *coding;
    const gfp_column *columns; /* may be NULL */
    uint32_t only_list;        /* the column whose members are bare items, or GFP_NONE */
} gfp_scope;

gfp_scope gfp_scope_of_coding(gfp_task *task, const gfp_schema *coding);
gfp_scope gfp_scope_of_names(gfp_task *task, const gfp_texts *names, const gfp_column *columns);

/* Returns the condition's column in the scope, or GFP_NONE. The condition is in the arena. */
uint32_t gfp_resolve(gfp_task *task, const gfp_scope *scope, gfp_span text,
                     gfp_condition *condition);
/* Gives the operands the column's type. */
void gfp_type_operands(gfp_condition *condition, const gfp_column_plan *plan);

/* These serve the calls of gfp_private.h, and return blocks owned by the task. */
gfp_condition *gfp_conditions_of(gfp_task *task, const gfp_texts *names, const gfp_schema *coding,
                                 const gfp_texts *columns);
char *gfp_text_of_condition(gfp_task *task, const gfp_condition *condition, bool quoted);
void gfp_item_order(gfp_task *task, const gfp_texts *names, const gfp_schema *coding,
                    uint32_t *order);

#endif
