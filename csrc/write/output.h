/* A buffer in front of a sink, and the escaping that keeps the user's text plain text. */
#ifndef GFP_OUTPUT_H
#define GFP_OUTPUT_H

#include "util/lists.h"

typedef struct {
    gfp_task *task;
    const gfp_sink *sink;
    GFP_VECTOR(char) bytes;
} gfp_output;

/* With no sink, the bytes only gather. */
gfp_output gfp_output_to(gfp_task *task, const gfp_sink *sink);
void gfp_put(gfp_output *out, gfp_span text);
/* Up to a NULL. */
void gfp_put_strings(gfp_output *out, const char *const *texts);
#define GFP_PUT_ALL(out, ...) gfp_put_strings(out, (const char *const[]){__VA_ARGS__, NULL})
void gfp_put_string(gfp_output *out, const char *text);
void gfp_put_integer(gfp_output *out, int64_t value);
/* Pads on the left to `width`. */
void gfp_put_aligned(gfp_output *out, const char *text, size_t width);
/* Control characters are written as escapes. */
void gfp_put_visible(gfp_output *out, gfp_span text);
void gfp_put_json_string(gfp_output *out, gfp_span text);
/* As an array of strings. */
void gfp_put_json_texts(gfp_output *out, const gfp_texts *texts);
/* What is not finite is null. */
void gfp_put_json_number(gfp_output *out, double number);
/* In quotes, with those inside it doubled. */
void gfp_put_quoted(gfp_output *out, gfp_span text, char quote);
/* Makes one CSV cell of what was put since `start`, such that no spreadsheet runs it as a formula.
 */
void gfp_quote_cell(gfp_output *out, size_t start);
/* Ends the line, and hands the buffer to the sink if it is full. */
void gfp_end_line(gfp_output *out);
void gfp_flush(gfp_output *out);

#endif
