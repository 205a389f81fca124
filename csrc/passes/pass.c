#include "passes/pass.h"

void *gfp_pass_new(gfp_task *task, const gfp_pass_kind *kind, const gfp_metric *metric) {
    gfp_pass *pass = gfp_alloc(task, task, 1, kind->size, true);
    pass->kind = kind;
    pass->metric = *metric;
    return pass;
}

void gfp_pass_absorb(gfp_task *task, gfp_pass *pass, const gfp_data *block) {
    if (block->total == 0) return;
    if (__builtin_add_overflow(pass->total, block->total, &pass->total))
        gfp_fail(task, GFP_BAD_INPUT,
                 "The weights add up to more than 64 bits can count: scale them down.");
    gfp_mark mark = gfp_arena_mark(task);
    pass->kind->add(task, pass, block);
    if (pass->spill) gfp_spill_add(task, pass->spill, block);
    gfp_arena_rewind(task, mark);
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
        if (!partitions->fold || pass->metric.target.labels)
            gfp_fail(task, GFP_BAD_ARGUMENT,
                     partitions->fold ? "One value per row is not offered for data that is read in "
                                        "parts: give a column or an item as the {target}."
                                      : "These partitions lack the callback `fold`.");
        if (partitions->spools && !rows->spill) pass->spill = rows->spill = gfp_spill_new(task);
        if (!partitions->fold(partitions->user, pass)) gfp_fail_callback(task);
    }
    if (rows->total >= 0 && rows->total != pass->total) gfp_fail_changed(task);
    rows->total = pass->total;
}
