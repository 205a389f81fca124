/* Finding where cells may end, many bytes at a time. */
#ifndef GFP_STOPS_H
#define GFP_STOPS_H

#include "util/dictionary.h"

/* A bit for each of the next GFP_STRIDE bytes that is the separator, a quote or a control
 * character. */
#ifdef __SSE2__
#include <emmintrin.h>
#define GFP_STRIDE 64

static inline uint64_t gfp_stops_in(const char *at, char separator) {
    uint64_t stops = 0;
    for (int k = 0; k < GFP_STRIDE; k += 16) {
        __m128i bytes = _mm_loadu_si128((const __m128i *)(at + k));
        __m128i found = _mm_cmpeq_epi8(_mm_min_epu8(bytes, _mm_set1_epi8('\r')), bytes);
        found = _mm_or_si128(found, _mm_cmpeq_epi8(bytes, _mm_set1_epi8(separator)));
        found = _mm_or_si128(found, _mm_cmpeq_epi8(bytes, _mm_set1_epi8('"')));
        stops |= (uint64_t)_mm_movemask_epi8(found) << k;
    }
    return stops;
}
#else
#define GFP_STRIDE 8
#define EACH_BYTE 0x0101010101010101u

/* The high bit of each byte that is below `bound`. */
static inline uint64_t bytes_below(uint64_t word, unsigned bound) {
    return ~(((word & EACH_BYTE * 0x7F) + EACH_BYTE * (0x80 - bound)) | word) & EACH_BYTE * 0x80;
}

static inline uint64_t gfp_stops_in(const char *at, char separator) {
    uint64_t word = gfp_load_bytes(at, 8);
    uint64_t found = bytes_below(word, '\r' + 1) | bytes_below(word ^ EACH_BYTE * '"', 1) |
                     bytes_below(word ^ EACH_BYTE * (unsigned char)separator, 1);
    return (found >> 7) * 0x0102040810204080u >> 56;
}
#endif

#endif
