#include "read/fields.h"

#include <math.h>

#include "read/decoder.h"
#include "util/dictionary.h"
#include "util/number.h"
#include "util/text.h"

enum { RECORD = 1, FIELD = 2, BLANK = 4, COMMENT = 8 };

typedef struct {
    unsigned char class[256];
    const gfp_syntax *syntax;
    gfp_decoder *decoder;
    gfp_dictionary *names;
    gfp_list_builder *records;
    GFP_VECTOR(int64_t) weights;
} scanner;

/* ---- Text that is not decoded --------------------------------------------------------------- */

#define READ_BYTES (256 * 1024)

/* The bytes of a source as they are. A NUL follows them. */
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
    GFP_RESERVE(task, raw, raw->bytes, 1);
    char *start = raw->bytes.at;
    if (memchr(start, 0, raw->bytes.size))
        gfp_fail(task, GFP_BAD_INPUT, "%.200s has a zero byte, so it is not text: save it as text.",
                 text->name);
    /* Ctrl-Z ends some files from Windows. */
    if (text->ended && raw->bytes.size && start[raw->bytes.size - 1] == 0x1A) raw->bytes.size--;
    start[raw->bytes.size] = '\0';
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

/* Each field is added once the next is seen, since the last may be the weight. */
static void take_record(gfp_task *task, gfp_result *result, scanner *scan, const char *at,
                        const char *end, size_t record) {
    gfp_span held = {"", 0};
    while (at < end) {
        while (at < end && class_at(scan, at) & (BLANK | FIELD)) at++;
        gfp_span field = {at, 0};
        while (!(class_at(scan, at) & (FIELD | RECORD))) at++;
        for (field.size = (size_t)(at - field.bytes);
             field.size && class_at(scan, field.bytes + field.size - 1) & BLANK;)
            field.size--;
        if (field.size == 0) continue;
        if (held.size) gfp_list_push(task, scan->records, gfp_intern(task, scan->names, held));
        held = field;
    }
    if (scan->syntax->weighted)
        add_weight(task, result, scan, held, record);
    else if (held.size)
        gfp_list_push(task, scan->records, gfp_intern(task, scan->names, held));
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
