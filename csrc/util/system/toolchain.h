/* Where compilers and C libraries differ from one operating system to the next. */
#ifndef GFP_TOOLCHAIN_H
#define GFP_TOOLCHAIN_H

#if defined(_MSC_VER) && !defined(__MINGW32__)
#error                                                                                             \
    "gfp is written in GNU C, which MSVC cannot compile. Use MinGW-w64's gcc or clang, or zig cc."
#endif

/* A jump has no destructors to run, so it need not walk the frames as Windows does by default. */
#define __USE_MINGW_SETJMP_NON_SEH
#include <setjmp.h>
#include <stdio.h>

/* To gcc on Windows, plain `printf` means Microsoft's old formats, which lack %zu and %lld. */
#if defined(__MINGW32__) && !defined(__clang__)
#if !defined(_UCRT) && !__USE_MINGW_ANSI_STDIO
#error "This MinGW's printf is not C99's. Compile with -D__USE_MINGW_ANSI_STDIO=1."
#endif
#define GFP_PRINTF(at) __attribute__((format(gnu_printf, at, at + 1)))
#else
#define GFP_PRINTF(at) __attribute__((format(printf, at, at + 1)))
#endif

/* gcc on Windows aligns the stack to only 16 bytes, yet spills wider vectors with moves that fault
 * unless they are aligned. In a file that says this, each such move becomes its unaligned twin. */
#if defined(__MINGW32__) && !defined(__clang__)
#define GFP_REWRITE_MOVE(from, to) ".macro " from " operands:vararg\n" to " \\operands\n.endm\n"
#define GFP_USES_WIDE_VECTORS                                                                      \
    __asm__(GFP_REWRITE_MOVE("vmovdqa", "vmovdqu") GFP_REWRITE_MOVE("vmovdqa32", "vmovdqu32")      \
                GFP_REWRITE_MOVE("vmovdqa64", "vmovdqu64") GFP_REWRITE_MOVE("vmovaps", "vmovups")  \
                    GFP_REWRITE_MOVE("vmovapd", "vmovupd"));
#else
#define GFP_USES_WIDE_VECTORS
#endif

#endif
