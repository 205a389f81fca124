# Builds each released commit, and checks that what it offered and saved works on this tree.
set -euo pipefail
RELEASES="353ea1e 3697353"

# Leaves the package in $2/gfp_borgelt, and what `make install` installs in $2/installed.
build_release() {
    rm -rf "$2"
    mkdir -p "$2"
    git archive "$1" | tar -x -C "$2"
    cd "$2"
    # Only its behaviour matters, and this compiles several times faster.
    sed -i.original 's/"-O3"/"-O0"/' build_ffi.py
    { python setup.py build_ext --inplace && MAKEFLAGS= make install CFLAGS=-O0 PREFIX="$PWD/installed"; } >log 2>&1 ||
        { cat log && return 1; }
}

builds=
for commit in $RELEASES; do
    if ! git cat-file -e "$commit^{commit}" 2>/dev/null; then
        echo "The release $commit is not in this clone: run git fetch --unshallow." >&2
        exit 1
    fi
    if [[ ! -d build/released/$commit/installed ]]; then
        build_release "$commit" "build/released/$commit" &
        builds+=" $!"
    fi
done
for build in $builds; do wait "$build"; done

GFP_RELEASES=$RELEASES pytest -q tests/test_released.py "$@"
