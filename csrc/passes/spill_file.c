#include "passes/spill_file.h"

#include "passes/packing.h"
#include "util/system.h"

struct gfp_spill_file {
    FILE *file; /* NULL once it has given up */
    uint64_t room;
    size_t n_blocks, n_left;
};

static void close_file(void *block) {
    gfp_spill_file *spill = block;
    if (spill->file) fclose(spill->file);
    spill->file = NULL;
}

gfp_spill_file *gfp_spill_new(gfp_task *task) {
    gfp_spill_file *spill = GFP_NEW(task, task, gfp_spill_file, 1);
    gfp_on_free(spill, close_file);
    spill->file = gfp_temporary_file(&spill->room);
    spill->room /= 2;
    return spill;
}

static bool put(void *user, void *bytes, size_t size) {
    gfp_spill_file *spill = user;
    if (size > spill->room) return false;
    spill->room -= size;
    return fwrite(bytes, 1, size, spill->file) == size;
}

void gfp_spill_add(gfp_task *task, gfp_spill_file *spill, const gfp_data *block) {
    if (!spill->file) return;
    gfp_packer packer = {task, false, put, .user = spill};
    gfp_pack_data(&packer, &block);
    spill->n_blocks++;
    if (packer.has_failed) close_file(spill);
}

bool gfp_spill_rewind(gfp_spill_file *spill) {
    if (spill->file && (fflush(spill->file) != 0 || fseek(spill->file, 0, SEEK_SET) != 0))
        close_file(spill);
    spill->n_left = spill->n_blocks;
    return spill->file != NULL;
}

static bool take(void *file, void *bytes, size_t size) {
    return fread(bytes, 1, size, file) == size;
}

gfp_data *gfp_spill_next(gfp_task *task, gfp_spill_file *spill) {
    if (spill->n_left == 0) return NULL;
    spill->n_left--;
    const gfp_data *block;
    gfp_pack_data(&(gfp_packer){task, true, take, spill->file, .owner = task}, &block);
    return (gfp_data *)block;
}
