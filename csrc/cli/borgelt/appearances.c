#include "cli/borgelt/appearances.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *name;
    size_t item;
} named_item;

static int by_name(const void *a, const void *b) {
    return strcmp(((const named_item *)a)->name, ((const named_item *)b)->name);
}

static int places_for(const char *indicator) {
    static const char *const spellings[] = {
        " - n none neither ign ignore ", " i in inp input b body a ante antecedent ",
        " o out output h head c cons consequent ",
        " io inout in&out i&o o&i bh b&h h&b ac ca a&c c&a both x "};
    char word[16];
    if (strlen(indicator) + 3 > sizeof word || strchr(indicator, ' ')) return -1;
    snprintf(word, sizeof word, " %s ", indicator);
    for (int places = 0; places < 4; places++)
        if (strstr(spellings[places], word)) return places;
    return -1;
}

static const char *field_of(const gfp_result *file, size_t record, size_t field) {
    return file->names.bytes +
           file->names.offsets[file->sets.items[file->sets.offsets[record] + field]];
}

/* NULL if memory runs out, with the message set. */
static named_item *sort_by_name(gfp_call *call, const gfp_texts *items) {
    named_item *sorted = calloc(items->size + 1, sizeof *sorted);
    if (!sorted) return snprintf(call->message, sizeof call->message, "Out of memory."), NULL;
    for (size_t item = 0; item < items->size; item++)
        sorted[item] = (named_item){items->bytes + items->offsets[item], item};
    qsort(sorted, items->size, sizeof *sorted, by_name);
    return sorted;
}

bool apply_selection(gfp_call *call, const gfp_result *file, const gfp_texts *items,
                     unsigned char *places, uint32_t *positions) {
    named_item *sorted = sort_by_name(call, items);
    if (!sorted) return false;
    memset(places, 0, items->size);
    for (uint32_t k = 0; k < file->names.size; k++) {
        named_item wanted = {file->names.bytes + file->names.offsets[k], 0};
        const named_item *found = bsearch(&wanted, sorted, items->size, sizeof *sorted, by_name);
        if (found) places[found->item] = IN_BODY | IN_HEAD, positions[found->item] = k;
    }
    free(sorted);
    return true;
}

bool apply_appearances(gfp_call *call, const gfp_result *file, const gfp_texts *items,
                       unsigned char *places) {
    named_item *sorted = sort_by_name(call, items);
    if (!sorted) return false;
    size_t record = 0;
    for (bool has_default = false; record < file->sets.size; record++) {
        size_t n_fields = file->sets.offsets[record + 1] - file->sets.offsets[record];
        if (n_fields == 0) continue;
        int given =
            n_fields == 1u + has_default ? places_for(field_of(file, record, has_default)) : -1;
        if (given < 0) break;
        const named_item *found = has_default
                                      ? bsearch(&(named_item){field_of(file, record, 0), 0}, sorted,
                                                items->size, sizeof *sorted, by_name)
                                      : NULL;
        if (found) places[found->item] = (unsigned char)given;
        if (!has_default) memset(places, given, items->size);
        has_default = true;
    }
    free(sorted);
    if (record == file->sets.size) return true;
    snprintf(call->message, sizeof call->message,
             "Record %zu of the -R file, at '%.60s', is not understood: the first holds the "
             "default alone, and each other an item and then in, out, both or none.",
             record + 1, field_of(file, record, 0));
    return false;
}
