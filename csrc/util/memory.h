/* Two kinds of memory. A block has an owner, which is a task or another block, and is freed with
 * it. The arena is a task's stack of scratch space, marked and rewound per level. */
#ifndef GFP_MEMORY_H
#define GFP_MEMORY_H

#include <string.h>

#include "util/task.h"

/* Zeroed, or NULL. */
void *gfp_try_alloc(void *owner, size_t bytes);
void *gfp_alloc(gfp_task *task, void *owner, size_t count, size_t size, bool zeroed);
/* Zeroed and aligned to a cache line. Not a block: it goes only with its owner. */
void *gfp_alloc_aligned(gfp_task *task, void *owner, size_t count, size_t size);
void *gfp_copy(gfp_task *task, void *owner, const void *from, size_t count, size_t size);
void *gfp_grow(gfp_task *task, void *owner, void *block, size_t *capacity, size_t needed,
               size_t size);
/* For a block that holds more than memory: `close` runs just before it is freed. */
void gfp_on_free(void *block, void (*close)(void *block));
/* Gives the block to another owner, or to the library's caller for NULL. */
void *gfp_give(void *block, void *owner);

#define GFP_NEW(task, owner, type, count) ((type *)gfp_alloc(task, owner, count, sizeof(type), 1))
#define GFP_RAW(task, owner, type, count) ((type *)gfp_alloc(task, owner, count, sizeof(type), 0))

#define GFP_VECTOR(type)                                                                           \
    struct {                                                                                       \
        type *at;                                                                                  \
        size_t size, capacity;                                                                     \
    }
#define GFP_RESERVE(task, owner, vector, extra)                                                    \
    ((vector).size + (extra) >= (vector).capacity                                                  \
         ? (void)((vector).at = gfp_grow(task, owner, (vector).at, &(vector).capacity,             \
                                         (vector).size + (extra) + 1, sizeof *(vector).at))        \
         : (void)0)
#define GFP_APPEND(task, owner, vector, ...)                                                       \
    (GFP_RESERVE(task, owner, vector, 1), (vector).at[(vector).size] = (__VA_ARGS__),              \
     (void)(vector).size++)
#define GFP_EXTEND(task, owner, vector, from, count)                                               \
    (GFP_RESERVE(task, owner, vector, count),                                                      \
     (count) > 0 ? (void)memcpy((vector).at + (vector).size, from, (count) * sizeof *(vector).at)  \
                 : (void)0,                                                                        \
     (void)((vector).size += (count)))

typedef struct {
    struct gfp_chunk *chunk;
    char *top, *limit;
} gfp_mark;

void *gfp_push_chunk(gfp_task *task, size_t count, size_t size);

/* Aligned to a cache line. */
static inline void *gfp_push(gfp_task *task, size_t count, size_t size) {
    size_t bytes = (count * size + 63) & ~(size_t)63;
    if (count > UINT32_MAX || bytes >= (uintptr_t)task->limit - (uintptr_t)task->top)
        return gfp_push_chunk(task, count, size);
    task->top += bytes;
    return task->top - bytes;
}

static inline void *gfp_push_zeros(gfp_task *task, size_t count, size_t size) {
    return memset(gfp_push(task, count, size), 0, count * size);
}

static inline gfp_mark gfp_arena_mark(const gfp_task *task) {
    return (gfp_mark){task->chunk, task->top, task->limit};
}

static inline void gfp_arena_rewind(gfp_task *task, gfp_mark mark) {
    task->chunk = mark.chunk;
    task->top = mark.top;
    task->limit = mark.limit;
}

#define GFP_PUSH(task, type, count) ((type *)gfp_push(task, count, sizeof(type)))
#define GFP_ZEROS(task, type, count) ((type *)gfp_push_zeros(task, count, sizeof(type)))

#endif
