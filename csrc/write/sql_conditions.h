/* The items of rules as conditions in standard SQL. */
#ifndef GFP_SQL_CONDITIONS_H
#define GFP_SQL_CONDITIONS_H

#include "write/output.h"

/* One text per name of the rules, and an empty one if no antecedent has it. Any two may be joined
 * by AND. What the SQL takes for granted goes to `cautions`, or else into notes. */
gfp_texts gfp_sql_conditions(gfp_task *task, const gfp_result *rules, gfp_texts *cautions);

#endif
