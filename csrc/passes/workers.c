#include "passes/workers.h"

#include "passes/candidates.h"
#include "passes/collecting.h"
#include "passes/counting.h"
#include "passes/totalling.h"

static const gfp_pass_kind *const kinds[] = {&gfp_surveying, &gfp_collecting,
                                             &gfp_totalling, &gfp_finding_candidates,
                                             &gfp_digesting, &gfp_counting};

typedef struct {
    gfp_span bytes; /* first, so that it is the block */
    gfp_task *task;
    GFP_VECTOR(char) buffer;
} message;

static bool put(void *user, void *bytes, size_t size) {
    message *out = user;
    GFP_EXTEND(out->task, out, out->buffer, bytes, size);
    out->bytes = (gfp_span){out->buffer.at, out->buffer.size};
    return true;
}

static bool take(void *user, void *bytes, size_t size) {
    gfp_span *rest = user;
    if (size > rest->size) return false;
    memcpy(bytes, rest->bytes, size);
    *rest = (gfp_span){rest->bytes + size, rest->size - size};
    return true;
}

/* Returns the kind of the pass, which is given unless this reads. */
static const gfp_pass_kind *pack_heading(gfp_packer *packer, const gfp_pass_kind *kind) {
    char version[16] = GFP_VERSION;
    size_t number = 0;
    while (kind && kinds[number] != kind) number++;
    GFP_PACK(packer, version);
    GFP_PACK(packer, number);
    if (strncmp(version, GFP_VERSION, sizeof version) != 0 || number >= GFP_COUNT_OF(kinds))
        gfp_fail(packer->task, GFP_BAD_INPUT,
                 "A worker has another version of this library: install the same one everywhere.");
    return kinds[number];
}

static void pack_request(gfp_packer *packer, gfp_pass *pass) {
    gfp_metric *metric = &pass->metric;
    GFP_PACK(packer, *metric);
    gfp_pack_target(packer, &metric->target);
    for (int k = 0; k < 2; k++) gfp_pack_string(packer, metric->columns + k);
    pass->kind->pack_request(packer, pass);
}

gfp_span *gfp_pack_pass(gfp_task *task, gfp_pass *pass, bool is_answer) {
    message *out = GFP_NEW(task, task, message, 1);
    out->task = task;
    gfp_packer packer = {task, false, put, out, .owner = task};
    pack_heading(&packer, pass->kind);
    (is_answer ? gfp_pack_answer : pack_request)(&packer, pass);
    return &out->bytes;
}

gfp_pass *gfp_open_request(gfp_task *task, gfp_span request) {
    gfp_packer packer = {task, true, take, .user = &request};
    gfp_pass *pass = packer.owner =
        gfp_pass_new(task, pack_heading(&packer, NULL), &(gfp_metric){0});
    pack_request(&packer, pass);
    return pass;
}

void gfp_merge_answer(gfp_task *task, gfp_pass *pass, gfp_span answer) {
    gfp_packer packer = {task, true, take, &answer, .owner = pass};
    if (pack_heading(&packer, NULL) != pass->kind)
        gfp_fail(task, GFP_BAD_ARGUMENT, "This is the answer to another pass.");
    gfp_pack_answer(&packer, pass);
}
