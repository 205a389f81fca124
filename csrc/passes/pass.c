#include "passes/pass.h"

void *gfp_pass_new(gfp_task *task, const gfp_pass_kind *kind, const gfp_metric *metric) {
    gfp_pass *pass = gfp_alloc(task, task, 1, kind->size, true);
    pass->kind = kind;
    pass->metric = *metric;
    return pass;
}

static void add_weight(gfp_task *task, gfp_pass *pass, int64_t weight) {
    if (__builtin_add_overflow(pass->total, weight, &pass->total))
        gfp_fail(task, GFP_BAD_INPUT,
                 "The weights add up to more than 64 bits can count: scale them down.");
}

void gfp_pass_absorb(gfp_task *task, gfp_pass *pass, const gfp_data *block) {
    if (block->total == 0) return;
    add_weight(task, pass, block->total);
    gfp_mark mark = gfp_arena_mark(task);
    pass->kind->add(task, pass, block);
    if (pass->spill) gfp_spill_add(task, pass->spill, block);
    gfp_arena_rewind(task, mark);
}

void gfp_pack_answer(gfp_packer *packer, gfp_pass *pass) {
    int64_t total = pass->total;
    GFP_PACK(packer, total);
    if (packer->is_reading) add_weight(packer->task, pass, total);
    pass->kind->pack_answer(packer, pass);
}

void gfp_fail_changed(gfp_task *task) {
    gfp_fail(
        task, GFP_BAD_INPUT,
        "The data changed between two passes: use a source that gives the same rows each time.");
}

void gfp_make_pass(gfp_task *task, gfp_reread *rows, gfp_pass *pass) {
    const gfp_partitions *partitions = &rows->partitions;
    if (partitions->whole) {
        gfp_phase(task, pass->kind->phase, 0);
        pass->is_whole = true;
        gfp_pass_absorb(task, pass, partitions->whole);
    } else if (rows->spill && gfp_spill_rewind(rows->spill)) {
        for (gfp_data *block; (block = gfp_spill_next(task, rows->spill)); gfp_free(block)) {
            gfp_hold_phase(task, pass->kind->phase, pass->total, rows->total);
            gfp_pass_absorb(task, pass, block);
        }
        gfp_hold_phase(task, NULL, 0, 0);
    } else {
        if (!partitions->fold && !pass->kind->without_fold)
            gfp_fail(task, GFP_BAD_ARGUMENT, "These partitions lack the callback `fold`.");
        if (pass->metric.target.labels)
            gfp_fail(task, GFP_BAD_ARGUMENT,
                     "One label per row is not offered for partitioned data: give a column or an "
                     "item as the {target}.");
        if (partitions->spools && !rows->spill) pass->spill = rows->spill = gfp_spill_new(task);
        bool is_done = partitions->fold ? partitions->fold(partitions->user, pass)
                                        : pass->kind->without_fold(rows, pass);
        if (!is_done) gfp_fail_callback(task);
    }
    if (rows->total >= 0 && rows->total != pass->total) gfp_fail_changed(task);
    rows->total = pass->total;
}
