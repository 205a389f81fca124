/* Results and scores as CSV or JSON Lines. */
#ifndef GFP_RECORDS_H
#define GFP_RECORDS_H

#include "write/output.h"

void gfp_put_records(gfp_output *out, const gfp_result *result, gfp_format format);
/* Text is the same as CSV here. */
void gfp_put_scores(gfp_output *out, const gfp_data *data, const gfp_query *query,
                    const gfp_result *rules, gfp_format format, bool has_header);

#endif
