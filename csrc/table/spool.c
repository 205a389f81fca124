#include "table/spool.h"

#include "table/packing.h"
#include "util/system.h"

struct gfp_spool {
    FILE *file; /* NULL once it has given up */
    uint64_t room;
    size_t n_blocks, n_left;
};

static void close_file(void *block) {
    gfp_spool *spool = block;
    if (spool->file) fclose(spool->file);
    spool->file = NULL;
}

gfp_spool *gfp_spool_new(gfp_task *task) {
    gfp_spool *spool = GFP_NEW(task, task, gfp_spool, 1);
    gfp_on_free(spool, close_file);
    spool->file = gfp_temporary_file(&spool->room);
    spool->room /= 2;
    return spool;
}

static bool put(void *user, void *bytes, size_t size) {
    gfp_spool *spool = user;
    if (size > spool->room) return false;
    spool->room -= size;
    return fwrite(bytes, 1, size, spool->file) == size;
}

void gfp_spool_add(gfp_task *task, gfp_spool *spool, const gfp_data *block) {
    if (!spool->file) return;
    gfp_packer packer = {task, false, put, .user = spool};
    gfp_pack_data(&packer, &block);
    spool->n_blocks++;
    if (packer.has_failed) close_file(spool);
}

bool gfp_spool_rewind(gfp_spool *spool) {
    if (spool->file && (fflush(spool->file) != 0 || fseek(spool->file, 0, SEEK_SET) != 0))
        close_file(spool);
    spool->n_left = spool->n_blocks;
    return spool->file != NULL;
}

static bool take(void *file, void *bytes, size_t size) {
    return fread(bytes, 1, size, file) == size;
}

gfp_data *gfp_spool_next(gfp_task *task, gfp_spool *spool) {
    if (spool->n_left == 0) return NULL;
    spool->n_left--;
    const gfp_data *block;
    gfp_pack_data(&(gfp_packer){task, true, take, spool->file, .owner = task}, &block);
    return (gfp_data *)block;
}
