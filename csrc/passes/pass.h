/* One pass over all the blocks of rows. What it gathers does not depend on how they are split, so
 * workers can each make a part of it: they open its request, and send back an answer. */
#ifndef GFP_PASS_H
#define GFP_PASS_H

#include "passes/packing.h"
#include "passes/spill_file.h"
#include "table/metric.h"

/* Rows that are read more than once. The spill file has their blocks once a pass has filled it. */
typedef struct {
    gfp_partitions partitions;
    gfp_spill_file *spill;
    int64_t total; /* -1 before the first pass */
} gfp_reread;

typedef struct {
    const char *phase;
    size_t size; /* of the struct that starts with a gfp_pass */
    void (*add)(gfp_task *task, gfp_pass *pass, const gfp_data *block);
    void (*pack_request)(gfp_packer *packer, gfp_pass *pass);
    /* Reading an answer adds it to what the pass has. */
    void (*pack_answer)(gfp_packer *packer, gfp_pass *pass);
    /* Makes the pass with its own callback of partitions that have no `fold`. It may be NULL. */
    bool (*without_fold)(const gfp_reread *rows, gfp_pass *pass);
} gfp_pass_kind;

struct gfp_pass {
    const gfp_pass_kind *kind;
    gfp_metric metric;
    int64_t total; /* the weight of the rows so far */
    bool is_whole; /* its one block is all the rows, so the next pass may have its keys */
    uint64_t *keys;
    gfp_spill_file *spill; /* takes each block, if it is set */
};

/* A block owned by the task, which borrows from the metric. */
void *gfp_pass_new(gfp_task *task, const gfp_pass_kind *kind, const gfp_metric *metric);
void gfp_pass_absorb(gfp_task *task, gfp_pass *pass, const gfp_data *block);
/* Writes what the pass has gathered, or reads what another has and adds it. */
void gfp_pack_answer(gfp_packer *packer, gfp_pass *pass);
/* Gives the pass every block. */
void gfp_make_pass(gfp_task *task, gfp_reread *rows, gfp_pass *pass);
_Noreturn void gfp_fail_changed(gfp_task *task);

#endif
