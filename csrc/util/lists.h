/* Reading and building gfp_lists and gfp_texts. */
#ifndef GFP_LISTS_H
#define GFP_LISTS_H

#include "util/memory.h"

static inline gfp_span gfp_span_of(const char *text) {
    return (gfp_span){text, strlen(text)};
}

static inline bool gfp_span_equal(gfp_span a, gfp_span b) {
    return a.size == b.size && memcmp(a.bytes, b.bytes, a.size) == 0;
}

static inline gfp_span gfp_text_at(const gfp_texts *texts, size_t k) {
    return (gfp_span){texts->bytes + texts->offsets[k],
                      texts->offsets[k + 1] - texts->offsets[k] - 1};
}

static inline const uint32_t *gfp_list_at(const gfp_lists *lists, size_t k) {
    return lists->items + lists->offsets[k];
}

static inline uint32_t gfp_list_length(const gfp_lists *lists, size_t k) {
    return (uint32_t)(lists->offsets[k + 1] - lists->offsets[k]);
}

typedef struct {
    GFP_VECTOR(uint64_t) offsets;
    GFP_VECTOR(uint32_t) items;
} gfp_list_builder;

typedef struct {
    GFP_VECTOR(uint64_t) offsets;
    GFP_VECTOR(char) bytes;
} gfp_text_builder;

/* Builders are blocks that own what they build. */
gfp_list_builder *gfp_list_builder_new(gfp_task *task, void *owner);
gfp_text_builder *gfp_text_builder_new(gfp_task *task, void *owner);

static inline void gfp_list_push(gfp_task *task, gfp_list_builder *builder, uint32_t item) {
    GFP_APPEND(task, builder, builder->items, item);
}

static inline void gfp_list_end(gfp_task *task, gfp_list_builder *builder) {
    GFP_APPEND(task, builder, builder->offsets, builder->items.size);
}

void gfp_list_add(gfp_task *task, gfp_list_builder *builder, const uint32_t *items, size_t size);
gfp_lists gfp_lists_of(const gfp_list_builder *builder);

void gfp_text_push(gfp_task *task, gfp_text_builder *builder, gfp_span part);
void gfp_text_end(gfp_task *task, gfp_text_builder *builder);

static inline void gfp_text_add(gfp_task *task, gfp_text_builder *builder, gfp_span text) {
    GFP_RESERVE(task, builder, builder->bytes, text.size + 1);
    char *to = builder->bytes.at + builder->bytes.size;
    if (text.size) memcpy(to, text.bytes, text.size);
    to[text.size] = '\0';
    GFP_APPEND(task, builder, builder->offsets, builder->bytes.size += text.size + 1);
}

static inline gfp_texts gfp_texts_of(const gfp_text_builder *builder) {
    return (gfp_texts){builder->offsets.size - 1, builder->offsets.at, builder->bytes.at};
}

gfp_texts gfp_texts_copy(gfp_task *task, void *owner, const gfp_texts *texts);
char *gfp_string_copy(gfp_task *task, void *owner, gfp_span text);
/* Refuses offsets that go backwards and items of n_items or more. */
void gfp_lists_check(gfp_task *task, const gfp_lists *lists, size_t n_items);

#endif
