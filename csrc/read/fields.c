#include "read/fields.h"

#include <math.h>

#include "read/decoder.h"
#include "util/dictionary.h"
#include "util/number.h"
#include "util/text.h"

enum { RECORD = 1, FIELD = 2, BLANK = 4, COMMENT = 8 };

#define RECENT_BITS 13

/* A field of up to 8 bytes as it is written, padded with zeros, which no text holds. */
typedef struct {
    uint64_t bytes;
    uint32_t code_after; /* 0 if it is blank */
} recent_field;

typedef struct {
    unsigned char class[256], ends_field[256];
    recent_field *recent;
    const gfp_syntax *syntax;
    gfp_decoder *decoder;
    gfp_dictionary *names;
    gfp_list_builder *records;
    GFP_VECTOR(int64_t) weights;
} scanner;

/* ---- Text that is not decoded --------------------------------------------------------------- */

#define READ_BYTES (256 * 1024)

/* The bytes of a source as they are. GFP_PADDING NULs follow them. */
typedef struct {
    gfp_task *task;
    const gfp_source *source;
    gfp_characters bytes;
} raw_text;

static int64_t read_and_keep(void *user, char *buffer, size_t capacity) {
    raw_text *raw = user;
    int64_t size = raw->source->read(raw->source->user, buffer, capacity);
    if (size > 0) GFP_EXTEND(raw->task, raw, raw->bytes, buffer, (size_t)size);
    return size;
}

/* Makes the kept bytes the decoder's window. */
static void show_raw(gfp_task *task, raw_text *raw, gfp_decoder *text) {
    GFP_RESERVE(task, raw, raw->bytes, GFP_PADDING);
    char *start = raw->bytes.at;
    if (memchr(start, 0, raw->bytes.size))
        gfp_fail(task, GFP_BAD_INPUT, "%.200s has a zero byte, so it is not text: save it as text.",
                 text->name);
    /* Ctrl-Z ends some files from Windows. */
    if (text->ended && raw->bytes.size && start[raw->bytes.size - 1] == 0x1A) raw->bytes.size--;
    memset(start + raw->bytes.size, 0, GFP_PADDING);
    text->at = start, text->end = start + raw->bytes.size;
}

/* The decoder looks at the start, to refuse what is not text. Returns NULL for UTF-16, whose
 * separators are found only by decoding it. */
static raw_text *open_raw(gfp_task *task, gfp_decoder *text) {
    raw_text *raw = GFP_NEW(task, text, raw_text, 1);
    raw->task = task, raw->source = text->source;
    gfp_source watched = {text->name, read_and_keep, raw, 0};
    text->source = &watched;
    gfp_decoder_fill(task, text, 1);
    text->source = raw->source;
    if (text->encoding == GFP_UTF16_LE || text->encoding == GFP_UTF16_BE) return NULL;
    show_raw(task, raw, text);
    return raw;
}

/* Keeps the unfinished record, and reads at least as much again. */
static void widen_raw(gfp_task *task, raw_text *raw, gfp_decoder *text, size_t record) {
    size_t left = (size_t)(text->end - text->at), wanted = 2 * left + READ_BYTES;
    if (left > GFP_MAX_LINE_BYTES)
        gfp_fail(task, GFP_BAD_INPUT,
                 "Record %zu of %.200s is longer than the limit of 64 MB: check what separates "
                 "its records.",
                 record, text->name);
    memmove(raw->bytes.at, text->at, raw->bytes.size = left);
    GFP_RESERVE(task, raw, raw->bytes, wanted - left);
    while (!text->ended && raw->bytes.size < wanted) {
        int64_t size = raw->source->read(raw->source->user, raw->bytes.at + raw->bytes.size,
                                         wanted - raw->bytes.size);
        gfp_poll_now(task);
        if (size < 0) gfp_fail(task, GFP_IO, "Reading %.200s failed.", text->name);
        text->ended = size == 0;
        raw->bytes.size += (size_t)size;
        gfp_advance(task, size);
    }
    show_raw(task, raw, text);
}

/* ---- Records -------------------------------------------------------------------------------- */

static unsigned class_at(const scanner *scan, const char *at) {
    return scan->class[(unsigned char)*at];
}

static gfp_span without_brackets(gfp_span field) {
    static const char pairs[] = "()[]{}";
    for (const char *pair = pairs; *pair && field.size > 2; pair += 2)
        if (field.bytes[0] == pair[0] && field.bytes[field.size - 1] == pair[1])
            return (gfp_span){field.bytes + 1, field.size - 2};
    return field;
}

static void add_weight(gfp_task *task, gfp_result *result, scanner *scan, gfp_span field,
                       size_t record) {
    gfp_span digits = scan->syntax->allows_brackets ? without_brackets(field) : field;
    double weight = digits.size ? gfp_parse_number(digits, '.') : 1;
    if (!(weight >= 0 && weight <= 9007199254740992.0 && weight == floor(weight)))
        gfp_fail(
            task, GFP_BAD_INPUT,
            "Record %zu of %.200s ends in '%.*s', but its weight must be a whole number from 0 up.",
            record, scan->decoder->name, GFP_QUOTE(field));
    GFP_APPEND(task, result, scan->weights, (int64_t)weight);
}

static gfp_span without_blanks(const scanner *scan, const char *at, const char *end) {
    while (at < end && class_at(scan, at) & BLANK) at++;
    while (at < end && class_at(scan, end - 1) & BLANK) end--;
    return (gfp_span){at, (size_t)(end - at)};
}

static const uint64_t first_bytes[] = {0,          0xFF,         0xFFFF,         0xFFFFFF,
                                       0xFFFFFFFF, 0xFFFFFFFFFF, 0xFFFFFFFFFFFF, 0xFFFFFFFFFFFFFF,
                                       UINT64_MAX};

static inline size_t slot_of(uint64_t bytes) {
    return (size_t)(bytes * 0x9E3779B97F4A7C15u >> (64 - RECENT_BITS));
}

/* One more than the field's code, or 0 if it is blank. A short field has `bytes`, and is
 * remembered. */
__attribute__((noinline)) static uint32_t look_up(gfp_task *task, const scanner *scan,
                                                  const char *at, const char *end, uint64_t bytes) {
    gfp_span name = without_blanks(scan, at, end);
    uint32_t found = name.size ? gfp_intern(task, scan->names, name) + 1 : 0;
    if (bytes) scan->recent[slot_of(bytes)] = (recent_field){bytes, found};
    return found;
}

/* A bit for each of the next `size` bytes, at most 64, that ends a field. The text's padding lets
 * it read whole words. */
static inline uint64_t field_ends(const scanner *scan, const char *at, size_t size) {
    uint64_t ends = 0;
    for (size_t first = 0; first < size; first += 8) {
        uint64_t of_word = 0;
        for (size_t k = 8; k-- > 0;)
            of_word = 2 * of_word + scan->ends_field[(unsigned char)at[first + k]];
        ends |= of_word << first;
    }
    return ends & UINT64_MAX >> (64 - size);
}

/* Finds where the fields end before it reads them, so that no branch depends on their lengths. */
static void take_items(gfp_task *task, const scanner *scan, const char *at, const char *end) {
    gfp_list_builder *records = scan->records;
    const recent_field *recent = scan->recent;
    for (const char *field = at; field <= end; at += 64) {
        size_t n_left = (size_t)(end - at);
        uint64_t ends = n_left ? field_ends(scan, at, GFP_MIN(n_left, 64)) : 0;
        if (n_left < 64) ends |= (uint64_t)1 << n_left;
        GFP_RESERVE(task, records, records->items, 64);
        uint32_t *item = records->items.at + records->items.size;
        for (; ends; ends &= ends - 1) {
            const char *field_end = at + gfp_lowest_bit(ends);
            size_t size = (size_t)(field_end - field);
            uint64_t bytes = size > 8 ? 0 : gfp_load_bytes(field, 8) & first_bytes[size];
            const recent_field *slot = recent + slot_of(bytes);
            uint32_t found = slot->code_after;
            if (__builtin_expect(slot->bytes != bytes || !found, 0))
                found = size ? look_up(task, scan, field, field_end, bytes) : 0;
            if (found) *item++ = found - 1;
            field = field_end + 1;
        }
        records->items.size = (size_t)(item - records->items.at);
    }
}

static void take_record(gfp_task *task, gfp_result *result, scanner *scan, const char *at,
                        const char *end, size_t record) {
    if (scan->syntax->weighted) {
        while (at < end && class_at(scan, end - 1) & (BLANK | FIELD)) end--;
        const char *weight_end = end;
        while (at < end && !(class_at(scan, end - 1) & FIELD)) end--;
        add_weight(task, result, scan, without_blanks(scan, end, weight_end), record);
    }
    take_items(task, scan, at, end);
    gfp_list_end(task, scan->records);
}

gfp_result *gfp_parse_records(gfp_task *task, const gfp_source *source, const gfp_syntax *syntax) {
    gfp_result *result = GFP_NEW(task, task, gfp_result, 1);
    scanner scan = {.class = {RECORD},
                    .syntax = syntax,
                    .decoder = gfp_decoder_new(task, task, source, NULL),
                    .names = gfp_dictionary_new(task, result),
                    .records = gfp_list_builder_new(task, result)};
    const char *sets[] = {syntax->records, syntax->fields, syntax->blanks, syntax->comments};
    for (unsigned k = 0; k < GFP_COUNT_OF(sets); k++)
        for (const char *at = sets[k]; at && *at; at++)
            scan.class[(unsigned char)*at] |= (unsigned char)(1u << k);
    for (unsigned byte = 0; byte < 256; byte++)
        scan.ends_field[byte] = (scan.class[byte] & FIELD) != 0;
    scan.recent = GFP_NEW(task, task, recent_field, (size_t)1 << RECENT_BITS);
    /* One large block gets huge pages, where a growing one does not. What it leaves unused is free.
     */
    gfp_free(scan.records->items.at);
    scan.records->items.capacity = (size_t)GFP_MIN(GFP_MAX(source->size, 0) / 3, 1 << 24) + 1;
    scan.records->items.at = GFP_RAW(task, scan.records, uint32_t, scan.records->items.capacity);
    gfp_decoder *text = scan.decoder;
    gfp_phase(task, "reading", source->size);
    raw_text *raw = syntax->keeps_bytes ? open_raw(task, text) : NULL;
    for (size_t record = 1; text->at < text->end || !text->ended;) {
        const char *end = text->at;
        end += strcspn(end, syntax->records ? syntax->records : "");
        if (end == text->end && !text->ended) {
            raw ? widen_raw(task, raw, text, record) : gfp_decoder_widen(task, text, record);
            continue;
        }
        /* A byte order mark is no part of a name. Joined files have one at each start. */
        if (end - text->at >= 3 && memcmp(text->at, "\xEF\xBB\xBF", 3) == 0) text->at += 3;
        if (text->at == text->end) break;
        if (!(class_at(&scan, text->at) & COMMENT))
            take_record(task, result, &scan, text->at, end, record);
        text->at = end + (end < text->end);
        record++;
    }
    result->sets = gfp_lists_of(scan.records);
    result->names = gfp_dictionary_texts(scan.names);
    result->count = scan.weights.at;
    return result;
}
