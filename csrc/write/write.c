#include "write/write.h"

#include "write/page.h"
#include "write/plain.h"
#include "write/records.h"
#include "write/sql.h"
#include "write/terminal.h"
#include "write/view.h"

void gfp_require_names(gfp_task *task, const gfp_result *result) {
    if ((result->sets.size && !result->names.offsets))
        gfp_fail(task, GFP_BAD_ARGUMENT, "Only a result whose items have names can be written.");
}

void gfp_write_result(gfp_task *task, const gfp_result *result, gfp_format format,
                      const gfp_sink *sink) {
    gfp_require_names(task, result);
    if ((format == GFP_FORMAT_SQL || format == GFP_FORMAT_HTML) && !result->consequent &&
        !result->segments)
        gfp_fail(task, GFP_BAD_ARGUMENT,
                 "SQL and HTML are for rules: write itemsets as text, csv or jsonl.");
    gfp_output out = gfp_output_to(task, sink);
    gfp_phase(task, "writing", (int64_t)result->sets.size);
    switch ((int)format) {
    case GFP_FORMAT_TEXT:
        gfp_put_plain(&out, result);
        break;
    case GFP_FORMAT_SQL:
        gfp_put_query(&out, result);
        break;
    case GFP_FORMAT_HTML:
        gfp_put_page(&out, result);
        break;
    case GFP_FORMAT_VIEW:
        gfp_begin_view(&out, result);
        gfp_put_string(&out, "}");
        break;
    default:
        gfp_put_records(&out, result, format);
    }
    gfp_flush(&out);
}

void gfp_write_table(gfp_task *task, const gfp_result *result, size_t width, bool has_colour,
                     const gfp_sink *sink) {
    gfp_require_names(task, result);
    gfp_output out = gfp_output_to(task, sink);
    gfp_put_table(&out, result, width, has_colour);
    gfp_flush(&out);
}

void gfp_write_row_scores(gfp_task *task, const gfp_data *data, const gfp_query *query,
                          const gfp_result *rules, gfp_format format, bool has_header,
                          const gfp_sink *sink) {
    gfp_output out = gfp_output_to(task, sink);
    gfp_put_scores(&out, data, query, rules, format, has_header);
    gfp_flush(&out);
}
