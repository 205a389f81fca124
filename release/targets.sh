# How the standalone binary is built for each target. Other scripts source this one.
ALL_TARGETS="linux-x86_64 windows-x86_64 macos-x86_64 macos-arm64 linux-aarch64"

zig=$(python -c 'import ziglang; print(ziglang.__path__[0] + "/zig")' 2>/dev/null || echo zig)

compiler_for() {
    case $1 in
    linux-x86_64) echo musl-gcc ;;
    windows-x86_64) echo x86_64-w64-mingw32-gcc ;;
    macos-x86_64) echo "$zig cc -target x86_64-macos.11.0" ;;
    macos-arm64) echo "$zig cc -target aarch64-macos.11.0" ;;
    linux-aarch64) echo "$zig cc -target aarch64-linux-musl" ;;
    linux-x86_64-zig) echo "$zig cc -target x86_64-linux-musl" ;;
    *) echo "There is no target $1: choose from $ALL_TARGETS." >&2 && return 1 ;;
    esac
}

binary_for() { [[ $1 == windows-* ]] && echo "build/$1/gfp.exe" || echo "build/$1/gfp"; }

build_target() {
    local compiler archiver=ar link=-s flags="${RELEASE_CFLAGS:--O3} -g0"
    compiler=$(compiler_for "$1")
    case $compiler in
    "$zig"*) archiver="$zig ar" ;;
    *mingw32-gcc) archiver=${compiler%gcc}ar ;;
    esac
    [[ $1 == macos-* ]] || link+=" -static"
    # make does not notice new flags, and a release must not reuse a check's objects.
    [[ $(cat "build/$1/flags" 2>/dev/null) == "$compiler $flags" ]] || rm -rf "build/$1"
    mkdir -p "build/$1" && echo "$compiler $flags" >"build/$1/flags"
    "${MAKE:-make}" -s -j"$(nproc)" BUILD="build/$1" CC="$compiler" AR="$archiver" \
        CFLAGS="$flags" LDFLAGS="$link" "$(binary_for "$1")"
}

# The Windows wheel needs the headers and the import library of a Python for Windows.
WINDOWS_PYTHON=${WINDOWS_PYTHON:-$PWD/build/windows-python}

fetch_windows_python() {
    [[ -f $WINDOWS_PYTHON/libs/python3.lib ]] || {
        command -v micromamba >/dev/null &&
            micromamba create --yes --quiet --prefix "$WINDOWS_PYTHON" --platform win-64 --channel conda-forge python=3.11
    }
}
