# Puts the sdist, the wheels and the standalone binaries in the folder $1, with their checksums.
# TARGETS names some of the binaries. Without it, one whose compiler is missing is left out.
set -euo pipefail
source release/targets.sh
mkdir -p "$1"
out=$(realpath "$1")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
version=$(sed -n 's/#define GFP_VERSION "\(.*\)"/\1/p' csrc/gfp.h)
mkdir "$work/made"

quietly() { "$@" >"$work/log" 2>&1 || { cat "$work/log" && return 1; }; }
leave_out() { echo "Left out: $1" && [[ -z ${TARGETS:-} ]]; }

# From the sdist, which shows that it is complete.
build_wheel() {
    quietly python -m build --sdist --outdir "$work/made" .
    pip wheel --quiet --no-deps --no-cache-dir --wheel-dir "$work" "$work"/made/*.tar.gz
    quietly auditwheel repair --wheel-dir "$work/made" "$work"/*.whl
}
build_wheel &
wheel=$!

for target in ${TARGETS:-$ALL_TARGETS}; do
    compiler=$(compiler_for "$target")
    if command -v "${compiler%% *}" >/dev/null; then
        build_target "$target"
        binary=$(binary_for "$target")
        cp "$binary" "$work/made/gfp-$version-$target${binary##*/gfp}"
    else
        leave_out "$target, which needs ${compiler%% *}."
    fi
done
wait "$wheel"

if [[ -f $work/made/gfp-$version-windows-x86_64.exe ]]; then
    if fetch_windows_python; then
        quietly python -m release.windows_wheel "$work"/*.whl build/windows-x86_64 "$WINDOWS_PYTHON" \
            "$work/made" --compiler "$(compiler_for windows-x86_64)"
    else
        leave_out "the Windows wheel, which needs micromamba, or WINDOWS_PYTHON set to the folder of a Python for Windows."
    fi
fi

cd "$work/made"
abi3audit --strict ./*.whl
sums=$(sha256sum -- *)
echo "$sums" | tee SHA256SUMS
cp -- * "$out"
