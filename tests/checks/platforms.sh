# The long checks of other platforms: the command's tests on static musl binaries from both
# compilers, and the whole package's tests on the Windows wheel under Wine.
set -euo pipefail
root=$PWD
work=$(mktemp -d)
source release/targets.sh
source tests/checks/installed.sh
trap 'stop_wine; rm -rf "$work"' EXIT

for target in linux-x86_64 linux-x86_64-zig; do
    build_target $target
    GFP_BINARY=$root/$(binary_for $target) pytest -q tests/{command/test_binary_differential,command/test_command,command/test_fpgrowth,systems/test_processor,systems/test_system}.py
done

fetch_windows_python
TARGETS=windows-x86_64 bash release/build.sh "$work/dist"
set_up_wine pandas pyarrow scipy openpyxl scikit-learn matplotlib hypothesis mlxtend duckdb sqlglot \
    'dask[dataframe]' setuptools
copy_tests "$work/copy"
cd "$work/copy"
install() { windows_python -m pip install --quiet --no-index --no-build-isolation --no-deps "$@"; }

# With no compiler, a build from source must say what to do.
{ install ../dist/*.tar.gz || true; } | grep 'MSVC cannot compile'
install ../dist/*-win_amd64.whl
# These need a POSIX shell, the C sources, or pyfim, which has no wheel for Windows. The last three
# need Polars, which takes 9 GB under Wine 8 and then fails to load. Dask's cluster hangs there.
windows_python -m pytest -q tests --ignore=tests/{test_docs,test_structure,adapters/test_pyfim,reading/test_coding,reading/test_in_memory,results/test_results}.py -k "not help_of_a_command"
