#include "saved/zip.h"

#include "util/text.h"

/* The records of PKWARE's APPNOTE, section 4.3, without their names. */
enum { LOCAL_SIZE = 30, CENTRAL_SIZE = 46, END_SIZE = 22 };
enum { LOCAL_MARK = 0x04034B50, CENTRAL_MARK = 0x02014B50, END_MARK = 0x06054B50 };
#define ZIP_VERSION 20
#define FIRST_DAY_OF_1980 0x21

static uint32_t crc_of(gfp_task *task, gfp_span bytes) {
    uint32_t table[256], crc = UINT32_MAX;
    for (uint32_t byte = 0; byte < 256; byte++) {
        table[byte] = byte;
        for (int bit = 0; bit < 8; bit++)
            table[byte] = table[byte] >> 1 ^ (table[byte] & 1) * 0xEDB88320u;
    }
    for (size_t at = 0; at < bytes.size; at++) {
        crc = table[(crc ^ (unsigned char)bytes.bytes[at]) & 0xFF] ^ crc >> 8;
        if (at % 65536 == 0) gfp_poll(task, 131072);
    }
    return ~crc;
}

static uint64_t field_at(gfp_span file, uint64_t at, unsigned size) {
    uint64_t value = 0;
    while (size-- > 0)
        value = value << 8 | (at + size < file.size ? (unsigned char)file.bytes[at + size] : 0);
    return value;
}

bool gfp_zip_read(gfp_task *task, gfp_span file, gfp_zip *zip) {
    uint64_t end = file.size - END_SIZE, at = field_at(file, end + 16, 4), n_bytes = 0;
    if (file.size < END_SIZE || field_at(file, end, 4) != END_MARK) return false;
    for (uint64_t left = field_at(file, end + 10, 2); left > 0; left--) {
        uint64_t size = field_at(file, at + 24, 4), name_size = field_at(file, at + 28, 2),
                 local = field_at(file, at + 42, 4);
        uint64_t start =
            local + LOCAL_SIZE + field_at(file, local + 26, 2) + field_at(file, local + 28, 2);
        if (at + CENTRAL_SIZE + name_size > end || field_at(file, at, 4) != CENTRAL_MARK ||
            field_at(file, at + 10, 2) != 0 || start + size > end || (n_bytes += size) > end)
            return false;
        gfp_zip_member member = {{file.bytes + at + CENTRAL_SIZE, name_size},
                                 {file.bytes + start, size}};
#ifndef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
        if (crc_of(task, member.bytes) != field_at(file, at + 16, 4)) return false;
#endif
        GFP_APPEND(task, task, *zip, member);
        at += CENTRAL_SIZE + name_size + field_at(file, at + 30, 2) + field_at(file, at + 32, 2);
    }
    return true;
}

static void put_field(gfp_output *out, uint64_t value, unsigned size) {
    for (; size > 0; size--, value >>= 8)
        GFP_APPEND(out->task, out->task, out->bytes, (char)(value & 0xFF));
}

/* What the local and the central record share. */
static void put_description(gfp_output *out, const gfp_zip_member *member, uint32_t crc) {
    put_field(out, ZIP_VERSION, 8), put_field(out, FIRST_DAY_OF_1980, 2), put_field(out, crc, 4);
    put_field(out, member->bytes.size, 4), put_field(out, member->bytes.size, 4);
    put_field(out, member->name.size, 4);
}

void gfp_zip_write(gfp_output *out, const gfp_zip *zip) {
    gfp_output directory = gfp_output_to(out->task, NULL);
    uint64_t at = 0;
    for (const gfp_zip_member *member = zip->at; member < zip->at + zip->size; member++) {
        uint32_t crc = crc_of(out->task, member->bytes);
        put_field(&directory, CENTRAL_MARK, 4), put_field(&directory, ZIP_VERSION, 2);
        put_description(&directory, member, crc);
        put_field(&directory, 0, 10), put_field(&directory, at, 4),
            gfp_put(&directory, member->name);
        if ((at += LOCAL_SIZE + member->name.size + member->bytes.size) >= UINT32_MAX)
            gfp_fail(out->task, GFP_LIMIT,
                     "The result is over 4 GB, which is too large to save: write it as CSV.");
        put_field(out, LOCAL_MARK, 4), put_description(out, member, crc);
        gfp_put(out, member->name), gfp_put(out, member->bytes), gfp_flush(out);
    }
    gfp_put(out, (gfp_span){directory.bytes.at, directory.bytes.size});
    put_field(out, END_MARK, 8), put_field(out, zip->size, 2), put_field(out, zip->size, 2);
    put_field(out, directory.bytes.size, 4), put_field(out, at, 6);
    gfp_flush(out);
}
