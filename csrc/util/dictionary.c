#include "util/dictionary.h"

#define FIRST_BITS 4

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

uint32_t gfp_dictionary_insert(gfp_task *task, gfp_dictionary *dictionary, gfp_span text) {
    size_t code = gfp_dictionary_texts(dictionary).size;
    if (code >= INT32_MAX || text.size > UINT32_MAX)
        gfp_fail(
            task, GFP_LIMIT,
            "There are more than 2 billion distinct values: leave out identifiers with {ignore}.");
    /* Small tables are kept emptier: a collision there is a mispredicted branch in every row. */
    if (code * (code < 64 ? 8 : 2) > dictionary->mask)
        resize(task, dictionary, 65 - dictionary->shift);
    gfp_text_add(task, dictionary->texts, text);
    place(dictionary,
          (gfp_dictionary_slot){gfp_text_key(text), (uint32_t)text.size, (uint32_t)code + 1});
    gfp_poll(task, 100);
    return (uint32_t)code;
}

size_t gfp_dictionary_bytes(const gfp_dictionary *dictionary) {
    return (dictionary->mask + 1) * sizeof *dictionary->slots + dictionary->texts->bytes.size +
           dictionary->texts->offsets.size * sizeof(uint64_t);
}
