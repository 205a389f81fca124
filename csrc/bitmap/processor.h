/* What an x86-64 processor offers. The compiler's own detection needs a part of its runtime library
 * that some static builds lack, so the processor is asked directly. */
#ifndef GFP_PROCESSOR_H
#define GFP_PROCESSOR_H

enum {
    GFP_HAS_AVX2 = 1,   /* with BMI2 and POPCNT */
    GFP_HAS_AVX512 = 2, /* F and BW, with all the above */
    GFP_HAS_VECTOR_POPCOUNT = 4,
    GFP_HAS_SLOW_PEXT = 8
};

/* 0 on other processors. */
unsigned gfp_processor_features(void);

#endif
