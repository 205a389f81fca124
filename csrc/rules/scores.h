/* The probability that class rules give each row. */
#ifndef GFP_SCORES_H
#define GFP_SCORES_H

#include "table/data.h"

void gfp_score_rows(gfp_task *task, const gfp_data *data, const gfp_query *query,
                    const gfp_result *rules, double *scores);

bool gfp_has_score(const gfp_result *rules);
/* Fails, with the reason, unless it has. */
void gfp_require_score(gfp_task *task, const gfp_result *rules);

#endif
