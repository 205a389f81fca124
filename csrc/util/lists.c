#include "util/lists.h"

gfp_list_builder *gfp_list_builder_new(gfp_task *task, void *owner) {
    gfp_list_builder *builder = GFP_NEW(task, owner, gfp_list_builder, 1);
    GFP_RESERVE(task, builder, builder->items, 1);
    gfp_list_end(task, builder);
    return builder;
}

void gfp_list_add(gfp_task *task, gfp_list_builder *builder, const uint32_t *items, size_t size) {
    GFP_EXTEND(task, builder, builder->items, items, size);
    gfp_list_end(task, builder);
}

gfp_lists gfp_lists_of(const gfp_list_builder *builder) {
    return (gfp_lists){builder->offsets.size - 1, builder->offsets.at, builder->items.at};
}

gfp_text_builder *gfp_text_builder_new(gfp_task *task, void *owner) {
    gfp_text_builder *builder = GFP_NEW(task, owner, gfp_text_builder, 1);
    GFP_RESERVE(task, builder, builder->bytes, 1);
    GFP_APPEND(task, builder, builder->offsets, 0);
    return builder;
}

void gfp_text_push(gfp_task *task, gfp_text_builder *builder, gfp_span part) {
    GFP_EXTEND(task, builder, builder->bytes, part.bytes, part.size);
}

void gfp_text_end(gfp_task *task, gfp_text_builder *builder) {
    GFP_APPEND(task, builder, builder->bytes, '\0');
    GFP_APPEND(task, builder, builder->offsets, builder->bytes.size);
}

gfp_texts gfp_texts_copy(gfp_task *task, void *owner, const gfp_texts *texts) {
    if (!texts->offsets) return (gfp_texts){0};
    return (gfp_texts){texts->size,
                       gfp_copy(task, owner, texts->offsets, texts->size + 1, sizeof(uint64_t)),
                       gfp_copy(task, owner, texts->bytes, texts->offsets[texts->size], 1)};
}

char *gfp_string_copy(gfp_task *task, void *owner, gfp_span text) {
    return memcpy(GFP_NEW(task, owner, char, text.size + 1), text.bytes, text.size);
}

void gfp_lists_check(gfp_task *task, const gfp_lists *lists, size_t n_items) {
    if (lists->size == 0) return;
    bool valid = true;
    for (size_t k = 0; k < lists->size; k++) valid &= lists->offsets[k] <= lists->offsets[k + 1];
    uint32_t bound = (uint32_t)GFP_MIN(n_items, UINT32_MAX), beyond = 0;
    uint64_t end = valid ? lists->offsets[lists->size] : 0;
    for (uint64_t at = lists->offsets[0]; at < end; at++) beyond |= lists->items[at] >= bound;
    if (!valid || beyond)
        gfp_fail(task, GFP_BAD_INPUT,
                 "The lists are damaged: an offset or an item is out of range.");
}
