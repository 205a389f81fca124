# Runs the binary's tests under the sanitizers, and makes each allocation and thread start fail.
# With --only-build, it stops before anything needs Python.
set -euo pipefail
common="-O1 -g -DGFP_CHECKED -fno-sanitize-recover=all"
tests=(--deselect=tests/command/test_binary_differential.py::test_every_way_gives_the_oracles_answer[{0,1,2,3,6,7,8}]
    tests/command/test_binary_differential.py tests/explain/test_explain.py::test_explain_finds_the_planted_causes_with_true_counts
    tests/passes/test_partitioned.py::test_the_binary_streams_files_and_pipes tests/passes/test_streamed_mining.py::test_the_command_streams_them
    tests/reading/test_long_tables.py tests/explain/test_segment_views.py::test_both_front_ends_write_the_same_text_and_page)
# Sanitizers of this age cannot place their shadow memory under wide address randomisation.
launcher=$(setarch -R true 2>/dev/null && echo "setarch -R" || true)

flags="$common -fsanitize=address,undefined"
"${MAKE:-make}" -s -j2 BUILD=build/address CC=gcc CFLAGS="$flags" build/address/gfp
"${MAKE:-make}" -s -j2 BUILD=build/thread CC=gcc CFLAGS="$common -fsanitize=thread" build/thread/gfp
[[ ${1:-} != --only-build ]] || exit 0

gcc $flags -Wall -Wextra -Werror -Icsrc tests/c/faults.c build/address/libgfp.a -lm -pthread -o build/address/faults \
    -Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=free,--wrap=pthread_create
$launcher build/address/faults
GFP_BINARY="$launcher $PWD/build/address/gfp" pytest -q "${tests[@]}" tests/command/test_command.py tests/results/test_applying.py \
    tests/reading/test_several_files.py::test_every_command_takes_several_files \
    tests/results/test_report.py::test_the_table_fits_the_terminal_and_loses_no_condition \
    tests/results/test_report.py::test_both_front_ends_write_the_same_page tests/reading/test_reading.py::test_a_saved_form_gives_the_clean_files_rules

GFP_BINARY="$launcher $PWD/build/thread/gfp" pytest -q "${tests[@]}"
