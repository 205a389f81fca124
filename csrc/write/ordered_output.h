/* Passes the text of numbered jobs to a sink in the order of the jobs, while several workers make
 * it. A worker that is far ahead writes for the one in front instead, so memory stays bounded and
 * writing overlaps the rest. */
#ifndef GFP_ORDERED_OUTPUT_H
#define GFP_ORDERED_OUTPUT_H

#include "util/memory.h"

typedef struct gfp_ordered_output gfp_ordered_output;

/* One worker's place to write. There is room for the longest line while `at` is below `limit`. */
typedef struct {
    char *at, *limit;
    struct gfp_piece *piece;
    size_t job;
} gfp_output_cursor;

/* A block owned by the task. */
gfp_ordered_output *gfp_ordered_new(gfp_task *task, const gfp_sink *sink, size_t n_jobs,
                                    size_t longest_line, bool is_slow_to_make);
/* Hands over what the cursor has written for its job, and gives it fresh room. */
void gfp_ordered_submit(gfp_task *task, gfp_ordered_output *ordered, gfp_output_cursor *cursor,
                        bool ends_job);
/* Writes for the others until every job has ended. All the jobs must have started. */
void gfp_ordered_finish(gfp_task *task, gfp_ordered_output *ordered);

#endif
