/* Passes the text of numbered jobs to a sink in the order of the jobs, while several workers make
 * it. A worker that is far ahead writes for the one in front instead, so memory stays bounded and
 * writing overlaps the rest. */
#ifndef GFP_RELAY_H
#define GFP_RELAY_H

#include "util/memory.h"

typedef struct gfp_relay gfp_relay;

/* One worker's place to write. There is room for the longest line while `at` is below `limit`. */
typedef struct {
    char *at, *limit;
    struct gfp_piece *piece;
    size_t job;
} gfp_pen;

/* A block owned by the task. */
gfp_relay *gfp_relay_new(gfp_task *task, const gfp_sink *sink, size_t n_jobs, size_t longest_line,
                         bool is_slow_to_make);
/* Hands over what the pen has written for its job, and gives it fresh room. */
void gfp_relay_pass(gfp_task *task, gfp_relay *relay, gfp_pen *pen, bool ends_job);
/* Writes for the others until every job has ended. All the jobs must have started. */
void gfp_relay_finish(gfp_task *task, gfp_relay *relay);

#endif
