# Builds a release, and runs the main job from every kind of install. Runs a quick part of the tests
# on the static Linux binaries, and on the Windows wheel and binary under Wine.
set -euo pipefail
root=$PWD
work=$(mktemp -d)
source release/targets.sh
source tests/checks/installed.sh
trap 'stop_wine; rm -rf "$work"' EXIT

fetch_windows_python
set_up_wine &
setting_up=$!
TARGETS=${TARGETS:-$ALL_TARGETS} RELEASE_CFLAGS="${RELEASE_CFLAGS:--O3} -Wall -Wextra -Werror" bash release/build.sh "$work/dist"
wait "$setting_up"

cd "$work"
windows_python -m pip install --quiet --no-index --no-warn-script-location dist/*-win_amd64.whl
python -m venv from-git
from-git/bin/pip install --quiet "git+file://$root"
python -m venv from-wheel
from-wheel/bin/pip install --quiet dist/*manylinux*.whl

cp "$root/examples/machines.csv" .
explain() { "$@" explain machines.csv --target failure --quiet | grep 'torque>'; }
main_job="
import gfp_borgelt as gfp
rules = gfp.minority_report('machines.csv', 'failure', min_count=5)
rules.to_html('rules.html')
assert len(rules) > 100"
for place in from-git from-wheel; do
    [[ $(head -c 4 $place/bin/gfp) == $'\x7fELF' ]]
    explain $place/bin/gfp
    $place/bin/python -c "$main_job"
done
explain wine windows/Scripts/gfp.exe
windows_python -c "$main_job"

tar xf dist/*.tar.gz
"${MAKE:-make}" -s -j2 -C ./gfp_borgelt-*/ CFLAGS=-O0 demo install PREFIX="$work/prefix" | grep 'torque>'
cc -Wall -Wextra -Werror -I prefix/include "$root/examples/count.c" -L prefix/lib -lgfp -lm -pthread -o count
./count | grep -x 'milk: 3, milk and bread: 2'
prefix/bin/gfp --version
man --warnings -l prefix/share/man/man1/gfp.1 2>warnings | grep -c 'min-class-support'
[[ ! -s warnings ]]

quick=(-q --tb=short -p no:cacheprovider tests/systems/test_system.py "tests/command/test_binary_differential.py::test_every_way_gives_the_oracles_answer[4]")
for binary in "$work"/dist/gfp-*; do
    case $binary in
    *-macos-*) [[ $(head -c 4 "$binary") == $'\xcf\xfa\xed\xfe' ]] ;;
    *-linux-aarch64) explain qemu-aarch64 "$binary" && qemu-aarch64 "$binary" --version | grep -F '(neon)' ;;
    *-linux-x86_64)
        [[ $(readelf --program-headers "$binary") != *INTERP* ]]
        (cd "$root" && GFP_BINARY=$binary pytest "${quick[@]}" tests/command/test_command.py tests/systems/test_processor.py)
        ;;
    *.exe)
        cmp "$binary" windows/Scripts/gfp.exe
        # Windows does not align the stack for these moves, and it has no MinGW library.
        x86_64-w64-mingw32-objdump --disassemble --private-headers "$binary" >listing
        [[ $(grep -cE 'vmov(dqa|ap[sd]).*%[yz]mm|DLL Name: lib' listing) == 0 ]]
        copy_tests copy
        (cd copy && windows_python -m pytest "${quick[@]}" tests/command/test_command.py tests/systems/test_host.py -k 'not a_mistake and not help_of_a_command')
        ;;
    esac
done
