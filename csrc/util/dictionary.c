#include "util/dictionary.h"

#define FIRST_BITS 4
#define LONG_TEXT 16
/* A few texts are looked up again and again, and their slots cost little. */
#ifdef GFP_CHECKED
#define ALWAYS_PLACED 2
#else
#define ALWAYS_PLACED 1024
#endif

static void place(gfp_dictionary *dictionary, gfp_dictionary_slot slot) {
    size_t at = gfp_dictionary_home(dictionary, slot.key);
    while (dictionary->slots[at].code_after) at = (at + 1) & dictionary->mask;
    dictionary->slots[at] = slot;
}

static void resize(gfp_task *task, gfp_dictionary *dictionary, unsigned bits) {
    gfp_dictionary old = *dictionary;
    dictionary->slots = GFP_NEW(task, dictionary, gfp_dictionary_slot, (size_t)1 << bits);
    dictionary->mask = ((size_t)1 << bits) - 1;
    dictionary->shift = 64 - bits;
    for (size_t at = 0; old.slots && at <= old.mask; at++)
        if (old.slots[at].code_after) place(dictionary, old.slots[at]);
    gfp_free(old.slots);
}

gfp_dictionary *gfp_dictionary_new(gfp_task *task, void *owner) {
    gfp_dictionary *dictionary = GFP_NEW(task, owner, gfp_dictionary, 1);
    dictionary->texts = gfp_text_builder_new(task, dictionary);
    resize(task, dictionary, FIRST_BITS);
    return dictionary;
}

gfp_dictionary *gfp_dictionary_of(gfp_task *task, void *owner, const gfp_texts *texts) {
    gfp_dictionary *dictionary = gfp_dictionary_new(task, owner);
    for (size_t k = 0; k < texts->size; k++) gfp_intern(task, dictionary, gfp_text_at(texts, k));
    return dictionary;
}

static void place_the_rest(gfp_task *task, gfp_dictionary *dictionary) {
    gfp_texts texts = gfp_dictionary_texts(dictionary);
    /* Small tables are kept emptier: a collision there is a mispredicted branch in every row. */
    size_t needed = (texts.size - 1) * (texts.size <= 64 ? 8 : 2);
    if (needed > dictionary->mask) resize(task, dictionary, (unsigned)gfp_bit_width(needed));
    while (dictionary->n_placed < texts.size) {
        gfp_span text = gfp_text_at(&texts, dictionary->n_placed++);
        place(dictionary,
              (gfp_dictionary_slot){gfp_text_key(text), (uint32_t)text.size, dictionary->n_placed});
        gfp_poll(task, 50);
    }
}

/* Short texts go by their size first, which puts whole numbers in their order. Longer ones do not,
 * as a time may leave out its fraction of a second. */
static inline int compare(gfp_span text, gfp_span other) {
    size_t common = GFP_MIN(text.size, other.size);
    bool goes_by_size = common < LONG_TEXT && text.size != other.size;
    int order = goes_by_size || !common ? 0 : memcmp(text.bytes, other.bytes, common);
    return order ? order : (text.size > other.size) - (text.size < other.size);
}

uint32_t gfp_dictionary_insert(gfp_task *task, gfp_dictionary *dictionary, gfp_span text) {
    gfp_texts texts = gfp_dictionary_texts(dictionary);
    size_t code = texts.size;
    int order = dictionary->may_defer && code
                    ? compare(text, gfp_text_at(&texts, dictionary->greatest))
                    : -1;
    if (order == 0) return dictionary->greatest;
    if (order < 0 && dictionary->n_placed < code) {
        place_the_rest(task, dictionary);
        return gfp_intern(task, dictionary, text);
    }
    if (code >= INT32_MAX || text.size > UINT32_MAX)
        gfp_fail(
            task, GFP_LIMIT,
            "There are more than 2 billion distinct values: leave out identifiers with {ignore}.");
    gfp_text_add(task, dictionary->texts, text);
    if (order > 0) dictionary->greatest = (uint32_t)code;
    if (order < 0 || code < ALWAYS_PLACED) place_the_rest(task, dictionary);
    gfp_poll(task, 50);
    return (uint32_t)code;
}

uint32_t gfp_intern_ascending(gfp_task *task, gfp_dictionary *dictionary, gfp_span text) {
    gfp_texts texts = gfp_dictionary_texts(dictionary);
    if (texts.size >= INT32_MAX || compare(text, gfp_text_at(&texts, dictionary->greatest)) <= 0)
        return gfp_intern(task, dictionary, text);
    gfp_text_add(task, dictionary->texts, text);
    return dictionary->greatest = (uint32_t)texts.size;
}

void gfp_dictionary_reserve(gfp_task *task, gfp_dictionary *dictionary, size_t n_more) {
    size_t needed = 2 * (gfp_dictionary_texts(dictionary).size + n_more);
    if (needed > dictionary->mask) resize(task, dictionary, (unsigned)gfp_bit_width(needed));
}

size_t gfp_dictionary_bytes(const gfp_dictionary *dictionary) {
    return (dictionary->mask + 1) * sizeof *dictionary->slots + dictionary->texts->bytes.size +
           dictionary->texts->offsets.size * sizeof(uint64_t);
}
