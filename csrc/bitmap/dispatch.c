#include "bitmap/kernels.h"

#include <string.h>

#include "bitmap/processor.h"

typedef struct {
    char name[41];
} request;

static request requested_isa(void) {
    request isa;
    gfp_environment("GFP_ISA", isa.name, sizeof isa.name);
    return isa;
}

static bool allows(const request *isa, const char *name) {
    return !*isa->name || strcmp(isa->name, name) == 0;
}

static const gfp_kernels *best_kernels(void) {
    request isa = requested_isa();
#if defined(__x86_64__)
    unsigned features = gfp_processor_features();
    if (features & GFP_HAS_AVX512 && allows(&isa, "avx512"))
        return features & GFP_HAS_VECTOR_POPCOUNT ? &gfp_kernels_avx512_popcount
                                                  : &gfp_kernels_avx512;
    if (features & GFP_HAS_AVX2 && allows(&isa, "avx2")) return &gfp_kernels_avx2;
#elif defined(__aarch64__)
    if (allows(&isa, "neon")) return &gfp_kernels_neon;
#endif
    return allows(&isa, "portable") ? &gfp_kernels_portable : NULL;
}

const char *gfp_isa(void) {
    const gfp_kernels *kernels = best_kernels();
    return kernels ? kernels->name : NULL;
}

gfp_kernels gfp_kernels_choose(gfp_task *task) {
    const gfp_kernels *best = best_kernels();
    if (!best)
        gfp_fail(task, GFP_BAD_ARGUMENT,
                 "GFP_ISA=%.40s is not available on this CPU: unset it, or use one that the CPU "
                 "has of portable, avx2, avx512 and neon.",
                 requested_isa().name);
    gfp_kernels kernels = *best;
    if (gfp_processor_features() & GFP_HAS_SLOW_PEXT) {
        kernels.gather = gfp_kernels_portable.gather;
        kernels.gather_per_word = gfp_kernels_portable.gather_per_word;
        kernels.gather_per_bit = gfp_kernels_portable.gather_per_bit;
    }
    return kernels;
}
