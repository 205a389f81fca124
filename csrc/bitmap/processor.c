#include "bitmap/processor.h"

#if defined(__x86_64__)
#include <cpuid.h>
#include <stdatomic.h>
#include <stdbool.h>

/* Bits of the answers of CPUID, by leaf and register. */
enum { LEAF1_C_POPCNT = 1 << 23, LEAF1_C_XGETBV = 1 << 27, LEAF1_C_AVX = 1 << 28 };
enum { LEAF7_B_AVX2 = 1 << 5, LEAF7_B_BMI2 = 1 << 8 };
enum { LEAF7_B_AVX512F = 1 << 16, LEAF7_B_AVX512BW = 1 << 30, LEAF7_C_VPOPCNTDQ = 1 << 14 };
/* The registers that the operating system must save when it switches threads. */
enum { SAVES_YMM = 0x06, SAVES_ZMM = 0xE6 };
/* "Auth" of AuthenticAMD, and "Hygo" of HygonGenuine, which is a Zen 1. */
enum { AMD = 0x68747541, HYGON = 0x6F677948, ZEN3_FAMILY = 0x19 };
enum { IS_KNOWN = 1 << 30 };

typedef struct {
    unsigned a, b, c, d;
} answer;

static answer ask(unsigned leaf) {
    answer got;
    __cpuid_count(leaf, 0, got.a, got.b, got.c, got.d);
    return got;
}

static unsigned saved_registers(void) {
    unsigned low, high;
    __asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
    return low;
}

static bool has(unsigned word, unsigned bits) {
    return (word & bits) == bits;
}

static unsigned detect(void) {
    answer vendor = ask(0), basic = ask(1);
    if (vendor.a < 7 || !has(basic.c, LEAF1_C_POPCNT | LEAF1_C_XGETBV | LEAF1_C_AVX)) return 0;
    answer extended = ask(7);
    unsigned saved = saved_registers(), features = GFP_HAS_AVX2;
    if (!has(saved, SAVES_YMM) || !has(extended.b, LEAF7_B_AVX2 | LEAF7_B_BMI2)) return 0;
    if (has(saved, SAVES_ZMM) && has(extended.b, LEAF7_B_AVX512F | LEAF7_B_AVX512BW))
        features |= GFP_HAS_AVX512 | (extended.c & LEAF7_C_VPOPCNTDQ ? GFP_HAS_VECTOR_POPCOUNT : 0);
    /* AMD ran PEXT in microcode before Zen 3. */
    unsigned family = (basic.a >> 8 & 0xF) + (basic.a >> 20 & 0xFF);
    if ((vendor.b == AMD || vendor.b == HYGON) && family < ZEN3_FAMILY)
        features |= GFP_HAS_SLOW_PEXT;
    return features;
}

/* In a virtual machine CPUID traps, and costs more than a small call. So the answer is kept. It
 * never changes, and threads that race store the same value. */
unsigned gfp_processor_features(void) {
    static atomic_uint kept;
    unsigned features = atomic_load_explicit(&kept, memory_order_relaxed);
    if (!features)
        atomic_store_explicit(&kept, features = detect() | IS_KNOWN, memory_order_relaxed);
    return features & ~(unsigned)IS_KNOWN;
}
#else
unsigned gfp_processor_features(void) {
    return 0;
}
#endif
