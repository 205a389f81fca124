# Runs the last release's own tests on a copy of this tree.
set -euo pipefail
RELEASE=3697353
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

git ls-files -z -- . ':!tests' | xargs -0 tar -c gfp_borgelt/_native/*.so | tar -x -C "$work"
git archive "$RELEASE" tests conftest.py | tar -x -C "$work"
mapfile -t superseded < <(sed -n 's/^tests/--deselect=&/p' tests/released/superseded.txt)
cd "$work"
python -m pytest -q --numprocesses auto --dist loadfile "${superseded[@]}" "$@"
