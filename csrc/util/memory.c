#include "util/memory.h"

#include <stdlib.h>

/* Checked builds give every push its own block, so that sanitizers see its bounds. */
#ifdef GFP_CHECKED
#define CHUNK_BYTES 0
#else
#define CHUNK_BYTES (120 * 1024)
#endif

typedef struct header {
    _Alignas(16) struct header **link; /* whatever points here */
    struct header *next, *child;
    void (*on_free)(void *block);
} header;

typedef struct gfp_chunk {
    struct gfp_chunk *next;
    size_t bytes;
} gfp_chunk;

static header *header_of(void *block) {
    return (header *)block - 1;
}

static void attach(header *block, void *owner) {
    block->link = owner ? &header_of(owner)->child : NULL;
    block->next = owner ? *block->link : NULL;
    if (block->next) block->next->link = &block->next;
    if (owner) *block->link = block;
}

static void detach(header *block) {
    if (block->link) *block->link = block->next;
    if (block->next) block->next->link = block->link;
}

static void release(header *block) {
    if (block->on_free) block->on_free(block + 1);
    for (header *child = block->child, *next; child; child = next) {
        next = child->next;
        release(child);
    }
    free(block);
}

void gfp_free(void *block) {
    if (!block) return;
    detach(header_of(block));
    release(header_of(block));
}

void gfp_on_free(void *block, void (*close)(void *block)) {
    header_of(block)->on_free = close;
}

void *gfp_give(void *block, void *owner) {
    if (!block) return NULL;
    detach(header_of(block));
    attach(header_of(block), owner);
    return block;
}

static void *adopt(header *block, void *owner) {
    if (!block) return NULL;
    block->child = NULL;
    block->on_free = NULL;
    attach(block, owner);
    return block + 1;
}

void *gfp_try_alloc(void *owner, size_t bytes) {
    return adopt(calloc(1, sizeof(header) + bytes), owner);
}

_Noreturn static void fail_memory(gfp_task *task) {
    gfp_fail(task, GFP_NO_MEMORY,
             "Out of memory: use a higher threshold, set {max_len}, or stream the data.");
}

static size_t bytes_for(gfp_task *task, size_t count, size_t size) {
    if (size && count > (SIZE_MAX / 4) / size) fail_memory(task);
    return count * size;
}

void *gfp_alloc(gfp_task *task, void *owner, size_t count, size_t size, bool zeroed) {
    size_t bytes = bytes_for(task, count, size);
    void *block =
        zeroed ? gfp_try_alloc(owner, bytes) : adopt(malloc(sizeof(header) + bytes), owner);
    if (!block) fail_memory(task);
    gfp_prefer_huge_pages(block, bytes);
    return block;
}

static char *align_up(void *pointer) {
    return (char *)pointer + (-(uintptr_t)pointer & 63);
}

void *gfp_alloc_aligned(gfp_task *task, void *owner, size_t count, size_t size) {
    return align_up(gfp_alloc(task, owner, bytes_for(task, count, size) + 63, 1, true));
}

void *gfp_copy(gfp_task *task, void *owner, const void *from, size_t count, size_t size) {
    void *block = gfp_alloc(task, owner, count, size, false);
    return count ? memcpy(block, from, count * size) : block;
}

void *gfp_grow(gfp_task *task, void *owner, void *block, size_t *capacity, size_t needed,
               size_t size) {
    size_t count = GFP_MAX(needed, 2 * *capacity + 8);
    if (!block) {
        block = gfp_alloc(task, owner, count, size, false);
    } else {
        header *moved = realloc(header_of(block), sizeof(header) + bytes_for(task, count, size));
        if (!moved) fail_memory(task);
        if (moved->link) *moved->link = moved;
        if (moved->next) moved->next->link = &moved->next;
        if (moved->child) moved->child->link = &moved->child;
        block = moved + 1;
    }
    *capacity = count;
    return block;
}

/* Chunks beyond a rewound mark are kept for the next push. */
void *gfp_push_chunk(gfp_task *task, size_t count, size_t size) {
    size_t bytes = bytes_for(task, count, size);
    size_t room = CHUNK_BYTES ? GFP_MAX((bytes + 63) & ~(size_t)63, (size_t)CHUNK_BYTES) : bytes;
    gfp_chunk **link = task->chunk ? &task->chunk->next : &task->first_chunk;
    gfp_chunk *spare = *link;
    if (!spare || spare->bytes < room || !CHUNK_BYTES) {
        gfp_chunk *fresh =
            gfp_alloc(task, task, sizeof(gfp_chunk) + (CHUNK_BYTES ? 63 : 0) + room, 1, false);
        *fresh = (gfp_chunk){spare ? spare->next : NULL, room};
        *link = fresh;
        gfp_free(spare);
    }
    task->chunk = *link;
    if (!CHUNK_BYTES) return task->chunk + 1;
    char *start = align_up(task->chunk + 1);
    task->top = start + ((bytes + 63) & ~(size_t)63);
    task->limit = start + task->chunk->bytes;
    return start;
}
