/* Rules and their score in standard SQL. */
#ifndef GFP_SQL_H
#define GFP_SQL_H

#include "write/output.h"

/* One query, with a column for each rule and one for the score if there is any. */
void gfp_put_query(gfp_output *out, const gfp_result *rules);
/* `conditions` has the SQL of each item. */
void gfp_put_score_sql(gfp_output *out, const gfp_result *rules, const gfp_texts *conditions);
/* Serves gfp_rules_as_sql, with a block owned by the task. */
gfp_texts *gfp_sql_expressions(gfp_task *task, const gfp_result *rules, bool is_score);

#endif
