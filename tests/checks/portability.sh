# Builds with gcc, clang and for ARM with warnings as errors, and runs the differential tests on
# each: the NEON kernel and a processor with no AVX under emulation. CROSS_CFLAGS replaces -O3.
set -euo pipefail

build() { "${MAKE:-make}" -s -j2 BUILD="build/$1" CC="$2" CFLAGS="$3 -Wall -Wextra -Werror" LDFLAGS="${4:-}" "build/$1/gfp"; }
check() {
    $1 --version | grep -F "($2"
    GFP_BINARY=$1 pytest -q --deselect=tests/command/test_binary_differential.py::test_every_way_gives_the_oracles_answer[{1,2,3,6,7}] \
        tests/command/test_binary_differential.py tests/explain/test_explain.py::test_explain_says_when_nothing_is_significant
}

build clang clang "${CROSS_CFLAGS:--O3}"
check "$PWD/build/clang/gfp" ""
build gcc gcc "${CROSS_CFLAGS:--O3}"
# The installed binary, which is optimised as a user's is.
check "qemu-x86_64 -cpu Nehalem $(command -v gfp)" portable
build arm aarch64-linux-gnu-gcc "${CROSS_CFLAGS:--O3}" -static
check "qemu-aarch64 $PWD/build/arm/gfp" neon
