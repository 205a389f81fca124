#include "cli/borgelt/spelling.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/console.h"

#define DIGITS "0123456789"
#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_"

static bool is_word(const char *name) {
    return strspn(name, LETTERS) > 0 && !name[strspn(name, LETTERS DIGITS)];
}

static bool is_number(const char *name) {
    char *end;
    (void)strtod(name, &end);
    return !*end && !name[strspn(name, DIGITS "+-.eE")];
}

/* Takes up to four bytes for each, and two for the quotes. */
static char *put_quoted(char *out, const char *name) {
    static const char special[] = "\a\b\f\n\r\t\v\"\\", letters[] = "abfnrtv\"\\";
    *out++ = '"';
    for (const char *at = name; *at; at++) {
        const char *found = strchr(special, *at);
        if (found)
            *out++ = '\\', *out++ = letters[found - special];
        else if ((unsigned char)*at < ' ' || *at == 0x7F)
            out += snprintf(out, 5, "\\x%02x", (unsigned char)*at);
        else
            *out++ = *at;
    }
    *out++ = '"';
    return out;
}

gfp_texts spell_names(const gfp_texts *names, bool quotes, bool for_terminal) {
    uint64_t *offsets = allocate(names->size + 1, sizeof *offsets);
    char *bytes = allocate(names->offsets[names->size], quotes ? 4 : 1);
    for (size_t item = 0; item < names->size; item++) {
        const char *name = names->bytes + names->offsets[item];
        char *start = bytes + offsets[item];
        if (quotes && !is_word(name) && !is_number(name))
            *put_quoted(start, name) = '\0';
        else
            memcpy(start, name, strlen(name) + 1);
        if (for_terminal) blank_controls(start);
        offsets[item + 1] = offsets[item] + strlen(start) + 1;
    }
    return (gfp_texts){names->size, offsets, bytes};
}

void free_spelling(gfp_texts names) {
    free((void *)names.offsets);
    free((void *)names.bytes);
}
