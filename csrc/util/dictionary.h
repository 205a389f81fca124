/* Gives each distinct text a code, counting from 0. */
#ifndef GFP_DICTIONARY_H
#define GFP_DICTIONARY_H

#include "util/bits.h"
#include "util/lists.h"

typedef struct {
    uint64_t key;              /* the text itself if it is short, or else its hash */
    uint32_t size, code_after; /* the code plus one; 0 in an empty slot */
} gfp_dictionary_slot;

typedef struct {
    gfp_dictionary_slot *slots;
    unsigned shift;
    size_t mask;
    gfp_text_builder *texts;
    /* A text that sorts after all before it is new, so ascending ones, as the times of a log are,
     * need no slots until another comes. Meanwhile only gfp_intern finds them. */
    bool may_defer;
    uint32_t n_placed, greatest;
} gfp_dictionary;

gfp_dictionary *gfp_dictionary_new(gfp_task *task, void *owner);
/* Equal texts share a code, so codes match positions only if the texts are distinct. */
gfp_dictionary *gfp_dictionary_of(gfp_task *task, void *owner, const gfp_texts *texts);
uint32_t gfp_dictionary_insert(gfp_task *task, gfp_dictionary *dictionary, gfp_span text);
/* As gfp_intern for a dictionary that is deferring, but quicker for a text that keeps the order. */
uint32_t gfp_intern_ascending(gfp_task *task, gfp_dictionary *dictionary, gfp_span text);
/* Makes the slots for so many more texts at once. */
void gfp_dictionary_reserve(gfp_task *task, gfp_dictionary *dictionary, size_t n_more);
size_t gfp_dictionary_bytes(const gfp_dictionary *dictionary);

static inline gfp_texts gfp_dictionary_texts(const gfp_dictionary *dictionary) {
    return gfp_texts_of(dictionary->texts);
}

static inline bool gfp_is_deferring(const gfp_dictionary *dictionary) {
    return dictionary->n_placed < gfp_dictionary_texts(dictionary).size;
}

static inline uint64_t gfp_load_bytes(const char *at, size_t size) {
    uint64_t word = 0;
    return memcpy(&word, at, size), word;
}

/* Words 0 to 3 cover a text of 8 to 32 bytes, with no branch on its size to mispredict. */
static inline uint64_t gfp_word_of(const char *at, size_t size, int k) {
    return gfp_load_bytes(at + GFP_MIN(8 * (size_t)k, size - 8), 8);
}

static inline bool gfp_long_texts_equal(const char *a, const char *b, size_t size) {
    if (size > 32) return memcmp(a, b, size) == 0;
    uint64_t difference = 0;
    for (int k = 0; k < 4; k++) difference |= gfp_word_of(a, size, k) ^ gfp_word_of(b, size, k);
    return difference == 0;
}

static inline uint64_t gfp_text_key(gfp_span text) {
    const char *at = text.bytes;
    size_t n = text.size;
    if (n < 4)
        return n ? gfp_load_bytes(at, 1) | gfp_load_bytes(at + n / 2, 1) << 8 |
                       gfp_load_bytes(at + n - 1, 1) << 16
                 : 0;
    if (n <= 8) return gfp_load_bytes(at, 4) | gfp_load_bytes(at + n - 4, 4) << 32;
    uint64_t hash = gfp_load_bytes(at + n - 8, 8);
    if (n <= 32) {
        for (int k = 0; k < 3; k++)
            hash = (hash ^ hash >> 29) * 0xBF58476D1CE4E5B9u + gfp_word_of(at, n, k);
        return hash;
    }
    for (size_t k = 0; k + 8 < n; k += 8)
        hash = (hash ^ hash >> 29) * 0xBF58476D1CE4E5B9u + gfp_load_bytes(at + k, 8);
    return hash;
}

static inline size_t gfp_dictionary_home(const gfp_dictionary *dictionary, uint64_t key) {
    return (size_t)((key ^ key >> 31) * 0x9E3779B97F4A7C15u >> dictionary->shift);
}

/* Asks the processor for a slot that is soon needed. */
static inline void gfp_prefetch_key(const gfp_dictionary *dictionary, uint64_t key) {
    __builtin_prefetch(dictionary->slots + gfp_dictionary_home(dictionary, key));
}

static inline uint32_t gfp_lookup_key(const gfp_dictionary *dictionary, gfp_span text,
                                      uint64_t key) {
    for (size_t at = gfp_dictionary_home(dictionary, key);; at = (at + 1) & dictionary->mask) {
        const gfp_dictionary_slot *slot = dictionary->slots + at;
        uint32_t code = slot->code_after - 1;
        if (code == GFP_NONE) return code;
        if (slot->key != key || slot->size != text.size) continue;
        if (text.size <= 8 ||
            gfp_long_texts_equal(dictionary->texts->bytes.at + dictionary->texts->offsets.at[code],
                                 text.bytes, text.size))
            return code;
    }
}

/* GFP_NONE if the text is not there. */
static inline uint32_t gfp_lookup(const gfp_dictionary *dictionary, gfp_span text) {
    return gfp_lookup_key(dictionary, text, gfp_text_key(text));
}

static inline uint32_t gfp_intern(gfp_task *task, gfp_dictionary *dictionary, gfp_span text) {
    uint32_t code = gfp_lookup(dictionary, text);
    return code != GFP_NONE ? code : gfp_dictionary_insert(task, dictionary, text);
}

#endif
