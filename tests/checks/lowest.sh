# Runs the tests with the lowest version of each library that pyproject.toml allows.
set -euo pipefail
root=$PWD
work=$(mktemp -d)
source tests/checks/installed.sh
trap 'rm -rf "$work"' EXIT

# Old versions have no wheels for new Pythons.
"${LOWEST_PYTHON:-python}" -m venv "$work/venv"
export PATH="$work/venv/bin:$PATH"
sed -n '/^dependencies/p; /^\[project.optional/,/^dev = /p' pyproject.toml |
    grep -oE '"[^"]+>=[^"]+"' | tr -d '"' | sed 's/>=/==/' | sort -u >"$work/lowest.txt"
pip install --quiet --requirement "$work/lowest.txt" . pytest pytest-timeout pytest-xdist hypothesis duckdb setuptools

copy_tests "$work/copy"
cd "$work/copy"
# These compare with other programs, which set lowest versions of their own, or need the C sources.
# The sample pickles hold arrays of NumPy 2, which the lowest NumPy cannot open.
pytest -q --tb=short --numprocesses auto --dist loadfile tests \
    --ignore=tests/{adapters/test_mlxtend,adapters/test_pyfim,test_structure,test_docs}.py --deselect=tests/test_released.py::test_c_program -k 'not (test_sample and pickle)'
