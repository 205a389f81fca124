#include "read/decoder.h"

#include "util/dictionary.h"
#include "util/text.h"

#define RAW_BYTES (256 * 1024)
/* Room before the text read ahead, for the unfinished record of the window that it replaces. */
#define HEADROOM 65536
#define LONGEST_CHARACTER 4
#define BYTE_ORDER_MARK 0xFEFF
#define END_OF_FILE_MARK 0x1A

static gfp_encoding encoding_named(gfp_task *task, const char *name) {
    gfp_span text = gfp_span_of(name);
    if (gfp_is_one_of(text, "utf-8|utf8|utf_8|utf-8-sig|utf_8_sig|ascii")) return GFP_UTF8;
    if (gfp_is_one_of(text, "windows-1252|cp1252|latin-1|latin1|latin_1|iso-8859-1|iso8859-1"))
        return GFP_WINDOWS_1252;
    if (gfp_is_one_of(text, "utf-16|utf16|utf_16|utf-16le|utf-16-le")) return GFP_UTF16_LE;
    if (gfp_is_one_of(text, "utf-16be|utf-16-be")) return GFP_UTF16_BE;
    gfp_fail(task, GFP_BAD_ARGUMENT,
             "{encoding} must be utf-8, utf-16, utf-16be or windows-1252, not '%.*s': convert "
             "other text with iconv, or read it from Python.",
             GFP_QUOTE(text));
}

gfp_decoder *gfp_decoder_new(gfp_task *task, void *owner, const gfp_source *source,
                             const char *encoding) {
    gfp_decoder *decoder = gfp_alloc(task, owner, 1, sizeof *decoder + RAW_BYTES, false);
    static const char nothing[GFP_PADDING];
    *decoder = (gfp_decoder){.at = nothing,
                             .end = nothing,
                             .name = source->name ? source->name : "the input",
                             .source = source,
                             .encoding = encoding ? encoding_named(task, encoding) : GFP_DETECT};
    return decoder;
}

static bool is_wide(const gfp_decoder *decoder) {
    return decoder->encoding == GFP_UTF16_LE || decoder->encoding == GFP_UTF16_BE;
}

const char *gfp_decoder_encoding(const gfp_decoder *decoder) {
    if (is_wide(decoder)) return "UTF-16";
    return decoder->n_legacy ? "Windows-1252" : "UTF-8";
}

void gfp_decoder_tell_doubts(gfp_task *task, const gfp_decoder *decoder) {
    if (decoder->encoding == GFP_DETECT && decoder->n_foreign >= 3 &&
        2 * decoder->n_foreign > decoder->n_legacy)
        gfp_note(task,
                 "%.200s was read as Windows-1252, but looks like another code page, so names may "
                 "be garbled: save it as UTF-8, or set {encoding}.",
                 decoder->name);
}

static void refuse_other_formats(gfp_task *task, const gfp_decoder *decoder) {
    static const struct {
        const char *magic;
        size_t size;
        const char *what;
    } formats[] = {
        {"\x1F\x8B", 2, "is compressed with gzip: unpack it first"},
        {"BZh91AY&SY", 10, "is compressed with bzip2: unpack it first"},
        {"\xFD"
         "7zXZ",
         5, "is compressed with xz: unpack it first"},
        {"\x28\xB5\x2F\xFD", 4, "is compressed with zstd: unpack it first"},
        {"PK\3\4", 4,
         "is an Excel workbook (xlsx) or a zip archive: save it as CSV, or read it from Python"},
        {"\xD0\xCF\x11\xE0", 4, "is an old Excel workbook (xls): save it as CSV or xlsx"},
        {"PAR1\x15", 5, "is a Parquet file: save it as CSV, or read it from Python"},
        {"ARROW1\0", 7,
         "is an Arrow or Feather file: save it as CSV, or pass its frame from Python"},
        {"<stata_dta>", 11, "is a Stata file: save it as CSV, or read it from Python"},
        {"SQLite format 3", 15, "is an SQLite database: export a table as CSV"},
        {"%PDF-", 5, "is a PDF document: export the table as CSV"},
        {"\xFF\xFE\0\0", 4, "is UTF-32 text: save it as UTF-8"},
        {"\0\0\xFE\xFF", 4, "is UTF-32 text: save it as UTF-8"},
    };
    for (size_t k = 0; k < GFP_COUNT_OF(formats); k++)
        if (decoder->n_raw >= formats[k].size &&
            memcmp(decoder->raw, formats[k].magic, formats[k].size) == 0)
            gfp_fail(task, GFP_BAD_INPUT, "%.200s %s.", decoder->name, formats[k].what);
    if (decoder->n_raw >= 512 && memcmp(decoder->raw + 257, "ustar", 5) == 0 && !decoder->raw[256])
        gfp_fail(task, GFP_BAD_INPUT, "%.200s is a tar archive: unpack it first.", decoder->name);
}

/* Without a mark, UTF-16 shows in the zero byte of each ASCII character. */
static void detect_encoding(gfp_decoder *decoder) {
    const unsigned char *raw = decoder->raw;
    size_t n = GFP_MIN(decoder->n_raw, 4096), zeros[2] = {0, 0};
    for (size_t k = 0; k < n; k++) zeros[k % 2] += raw[k] == 0;
    bool is_open = decoder->encoding == GFP_DETECT;
    if (n >= 3 && memcmp(raw, "\xEF\xBB\xBF", 3) == 0 && decoder->encoding != GFP_UTF8)
        decoder->encoding = GFP_DETECT;
    else if (n >= 2 && raw[0] == 0xFF && raw[1] == 0xFE)
        decoder->encoding = GFP_UTF16_LE;
    else if (n >= 2 && raw[0] == 0xFE && raw[1] == 0xFF)
        decoder->encoding = GFP_UTF16_BE;
    else if (is_open && zeros[1] > n / 8 && zeros[0] <= zeros[1] / 8)
        decoder->encoding = GFP_UTF16_LE;
    else if (is_open && zeros[0] > n / 8 && zeros[1] <= zeros[0] / 8)
        decoder->encoding = GFP_UTF16_BE;
}

/* The length of the valid UTF-8 sequence at `at`, or 0. */
static size_t take_utf8(const unsigned char *at, size_t left, uint32_t *code) {
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    size_t size = at[0] < 0xC0 ? 0 : at[0] < 0xE0 ? 2 : at[0] < 0xF0 ? 3 : at[0] < 0xF8 ? 4 : 0;
    if (size == 0 || size > left) return 0;
    *code = at[0] & 0x7Fu >> size;
    for (size_t k = 1; k < size; k++) {
        if ((at[k] & 0xC0) != 0x80) return 0;
        *code = *code << 6 | (at[k] & 0x3Fu);
    }
    return *code >= least[size] && *code <= 0x10FFFF && (*code & ~0x7FFu) != 0xD800 ? size : 0;
}

static size_t take_utf16(const unsigned char *at, size_t left, bool big_endian, uint32_t *code) {
    if (left < 2) return 0;
    *code = (uint32_t)at[!big_endian] << 8 | at[big_endian];
    if ((*code & ~0x7FFu) != 0xD800) return 2;
    uint32_t low = left < 4 ? 0 : (uint32_t)at[2 + !big_endian] << 8 | at[2 + big_endian];
    if (*code >= 0xDC00 || (low & ~0x3FFu) != 0xDC00) return 0;
    *code = 0x10000 + ((*code & 0x3FF) << 10 | (low & 0x3FF));
    return 4;
}

static size_t take_character(gfp_task *task, gfp_decoder *decoder, size_t at, uint32_t *code) {
    static const uint16_t windows[] = {
        0x20AC, 0x81,   0x201A, 0x192,  0x201E, 0x2026, 0x2020, 0x2021, 0x2C6,  0x2030, 0x160,
        0x2039, 0x152,  0x8D,   0x17D,  0x8F,   0x90,   0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
        0x2013, 0x2014, 0x2DC,  0x2122, 0x161,  0x203A, 0x153,  0x9D,   0x17E,  0x178};
    const unsigned char *raw = decoder->raw + at;
    size_t left = decoder->n_raw - at, size = 0;
    gfp_encoding encoding = decoder->encoding;
    if (is_wide(decoder))
        size = take_utf16(raw, left, encoding == GFP_UTF16_BE, code);
    else if (*raw < 0x80)
        *code = *raw, size = 1;
    else if (encoding != GFP_WINDOWS_1252)
        size = take_utf8(raw, left, code);
    long long offset = (long long)(decoder->n_read - (int64_t)left);
    if (!size && (is_wide(decoder) || encoding == GFP_UTF8))
        gfp_fail(task, GFP_BAD_INPUT,
                 "%.200s is not valid %s at byte %lld: set {encoding} to what it was saved in.",
                 decoder->name, is_wide(decoder) ? "UTF-16" : "UTF-8", offset);
    if (!size) {
        *code = *raw < 0xA0 ? windows[*raw - 0x80] : *raw;
        decoder->n_legacy++;
        /* Western text has accents here and there. Other scripts come in runs, or use these. */
        decoder->n_foreign += (at && raw[-1] >= 0x80) || (*raw >= 0x81 && *raw <= 0x83);
    }
    if (*code == 0)
        gfp_fail(task, GFP_BAD_INPUT,
                 "%.200s has a zero byte at byte %lld, so it is not text: save it as CSV, or set "
                 "{encoding}.",
                 decoder->name, offset);
    return size ? size : 1;
}

/* How many bytes from the start are ASCII and not zero, to the nearest eight below. */
static size_t plain_run(const unsigned char *at, size_t size) {
    size_t n = 0;
    for (; n + 64 <= size; n += 64) {
        uint8_t seen = 0;
        for (size_t k = 0; k < 64; k++) seen |= (uint8_t)(at[n + k] | (at[n + k] - 1));
        if (seen & 0x80) break;
    }
    for (; n + 8 <= size; n += 8) {
        uint64_t word = gfp_load_bytes((const char *)at + n, 8);
        if ((word | (word - 0x0101010101010101u)) & 0x8080808080808080u) break;
    }
    return n;
}

/* Leaves the last few bytes for later, as they may be part of a character. */
static char *decode(gfp_task *task, gfp_decoder *decoder, char *out) {
    size_t at = 0,
           end = decoder->source_ended ? decoder->n_raw : decoder->n_raw - LONGEST_CHARACTER;
    while (at < end) {
        size_t run = is_wide(decoder) ? 0 : plain_run(decoder->raw + at, end - at);
        out = (char *)memcpy(out, decoder->raw + at, run) + run;
        if ((at += run) == end) break;
        uint32_t code = 0;
        at += take_character(task, decoder, at, &code);
        if (code != BYTE_ORDER_MARK) out = gfp_put_utf8(out, code);
    }
    memmove(decoder->raw, decoder->raw + at, decoder->n_raw -= at);
    return out;
}

/* Returns how many bytes came, which is fewer only at the source's end. */
static size_t read_bytes(gfp_task *task, gfp_decoder *decoder, unsigned char *out, size_t wanted) {
    size_t n = 0;
    while (!decoder->source_ended && n < wanted) {
        int64_t size = decoder->source->read(decoder->source->user, (char *)out + n, wanted - n);
        gfp_poll_now(task);
        if (size < 0) gfp_fail(task, GFP_IO, "Reading %.200s failed.", decoder->name);
        decoder->source_ended = size == 0;
        n += (size_t)size;
        decoder->n_read += size;
        gfp_advance(task, size);
    }
    return n;
}

bool gfp_decoder_take_magic(gfp_task *task, gfp_decoder *decoder, gfp_span magic) {
    decoder->n_raw = read_bytes(task, decoder, decoder->raw, magic.size);
    if (!gfp_span_equal((gfp_span){(const char *)decoder->raw, decoder->n_raw}, magic))
        return false;
    decoder->n_raw = 0;
    return true;
}

bool gfp_decoder_take_bytes(gfp_task *task, gfp_decoder *decoder, void *out, size_t size) {
    return read_bytes(task, decoder, out, size) == size;
}

static void read_raw(gfp_task *task, gfp_decoder *decoder) {
    decoder->n_raw +=
        read_bytes(task, decoder, decoder->raw + decoder->n_raw, RAW_BYTES - decoder->n_raw);
    if (!decoder->started) refuse_other_formats(task, decoder), detect_encoding(decoder);
    decoder->started = true;
}

/* ASCII needs no decoding, so it is read into its place. Only the rest goes to the raw bytes. */
static void read_in_place(gfp_task *task, gfp_decoder *decoder, gfp_characters *text) {
    GFP_RESERVE(task, decoder, *text, RAW_BYTES);
    unsigned char *out = memcpy(text->at + text->size, decoder->raw, decoder->n_raw);
    size_t n = decoder->n_raw;
    n += read_bytes(task, decoder, out + n, RAW_BYTES - n);
    size_t n_plain = plain_run(out, n - GFP_MIN(n, LONGEST_CHARACTER));
    text->size += n_plain;
    memcpy(decoder->raw, out + n_plain, decoder->n_raw = n - n_plain);
}

static void decode_more(gfp_task *task, gfp_decoder *decoder, gfp_characters *text) {
    if (decoder->started && !is_wide(decoder))
        read_in_place(task, decoder, text);
    else
        read_raw(task, decoder);
    GFP_RESERVE(task, decoder, *text, 3 * decoder->n_raw);
    text->size = (size_t)(decode(task, decoder, text->at + text->size) - text->at);
}

void gfp_decoder_read_ahead(gfp_task *task, gfp_decoder *decoder, size_t size) {
    if (!decoder->source_ended && !decoder->later.size)
        GFP_RESERVE(task, decoder, decoder->later, HEADROOM + size + 4 * RAW_BYTES);
    while (!decoder->source_ended && decoder->later.size < HEADROOM + size) {
        decoder->later.size = GFP_MAX(decoder->later.size, HEADROOM);
        decode_more(task, decoder, &decoder->later);
    }
}

/* Returns where the window now starts in `text`. */
static size_t extend_window(gfp_task *task, gfp_decoder *decoder) {
    size_t left = (size_t)(decoder->end - decoder->at);
    gfp_characters later = decoder->later, *text = &decoder->text;
    if (later.size && left <= HEADROOM) {
        memcpy(later.at + HEADROOM - left, decoder->at, left);
        decoder->later = (gfp_characters){text->at, 0, text->capacity};
        *text = later;
        return HEADROOM - left;
    }
    if ((text->size = left) && decoder->at != text->at) memmove(text->at, decoder->at, left);
    if (later.size)
        GFP_EXTEND(task, decoder, *text, later.at + HEADROOM, later.size - HEADROOM);
    else
        decode_more(task, decoder, text);
    decoder->later.size = 0;
    return 0;
}

void gfp_decoder_fill(gfp_task *task, gfp_decoder *decoder, size_t size) {
    gfp_characters *text = &decoder->text;
    while (!decoder->ended && (size_t)(decoder->end - decoder->at) < size) {
        size_t start = extend_window(task, decoder);
        decoder->ended = decoder->source_ended;
        if (decoder->ended && text->size > start && text->at[text->size - 1] == END_OF_FILE_MARK)
            text->size--;
        GFP_RESERVE(task, decoder, *text, GFP_PADDING);
        decoder->at = text->at + start;
        decoder->end = memset(text->at + text->size, 0, GFP_PADDING);
    }
}

double gfp_decoder_ratio_left(const gfp_decoder *decoder) {
    size_t n_ahead = decoder->later.size - GFP_MIN(decoder->later.size, HEADROOM);
    double used = (double)decoder->n_read - (double)(decoder->end - decoder->at) - (double)n_ahead;
    return used > 0 && (double)decoder->source->size > used
               ? (double)decoder->source->size / used - 1
               : 0;
}

void gfp_decoder_widen(gfp_task *task, gfp_decoder *decoder, size_t line) {
    size_t size = (size_t)(decoder->end - decoder->at);
    if (size > GFP_MAX_LINE_BYTES)
        gfp_fail(task, GFP_BAD_INPUT,
                 "Line %zu of %.200s is longer than the limit of 64 MB: look there for a quote "
                 "that is not closed.",
                 line, decoder->name);
    gfp_decoder_fill(task, decoder, GFP_MIN(2 * size, GFP_MAX_LINE_BYTES) + 1);
}

bool gfp_decoder_line(gfp_task *task, gfp_decoder *decoder, size_t *line, gfp_span *text) {
    for (;; gfp_decoder_widen(task, decoder, *line + 1)) {
        *text = (gfp_span){decoder->at, strcspn(decoder->at, "\r\n")};
        if (decoder->ended || (size_t)(decoder->end - decoder->at) >= text->size + 3) break;
    }
    if (decoder->at == decoder->end) return false;
    decoder->at = gfp_skip_newline(text->bytes + text->size);
    ++*line;
    return true;
}

bool gfp_peek_line(const gfp_decoder *decoder, const char **at, gfp_span *line) {
    const char *end = *at + strcspn(*at, "\r\n");
    if (*at == decoder->end || (end == decoder->end && !decoder->ended)) return false;
    *line = gfp_trim((gfp_span){*at, (size_t)(end - *at)});
    *at = gfp_skip_newline(end);
    return true;
}
