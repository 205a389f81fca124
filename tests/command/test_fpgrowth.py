"""gfp fpgrowth, against pinned values, a definition, and Borgelt's program if it is on the path."""

import itertools
import math
import random
import shutil
import subprocess

import pytest
from helpers import BINARY

THEIRS = shutil.which("fpgrowth")
needs_theirs = pytest.mark.skipif(not THEIRS, reason="Borgelt's fpgrowth is not on the path")
TEN = b"a b c\na d e\nb c d\na b c d\nb c\na b d\nd e\na b c d\nc d e\na b c\n"
FOUR = b"a b\na b c\na\nb c\n"
RULE_MEASURES = "ocdlaqverkjznpytigfhms"


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def call(options, rows, status=0):
    done = subprocess.run(
        [*BINARY, "fpgrowth", *options, "-", "-"], input=rows, capture_output=True, timeout=60
    )
    assert done.returncode == status, done.stderr
    return done


def lines(options, rows=FOUR):
    return sorted(call(options.split(), rows).stdout.decode().splitlines())


def parsed(output):
    """Lines written with -v|..., as a dict from a head and a set of items to the figures."""
    found = {}
    for line in output.decode().splitlines():
        items, figures = line.split("|")
        head, _, body = items.rpartition(" <- ")
        key = head, frozenset(body.split())
        assert key not in found
        found[key] = figures
    return found


def values(options, rows=TEN):
    found = parsed(call([*options.split(), "-v|%e"], rows).stdout)
    return {head + "<" * bool(head) + "".join(sorted(body)): e for (head, body), e in found.items()}


@pytest.mark.parametrize(
    "option",
    ["-tf", "-q", "-q-2", "-q1x", "-Ad", "-l", "-l8j", "-u", "-N", "-p0", "-p2", "-ex", "-F"],
)
def test_options_that_change_no_line(option):
    assert lines(f"-s75 {option}") == ["a (75)", "b (75)"]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("-s0 -n1", ["a (75)", "b (75)", "c (50)"]),
        ("-s50 -S60", ["b a (50)", "c (50)", "c b (50)"]),
        ("-s25 -S50", ["c a (25)", "c a b (25)"]),
        ("-s-2 -S-2 -n1", ["c (2)"]),
        ("-s25 -F75:-2", ["a (75)", "b (75)", "b a (50)", "c a b (25)", "c b (50)"]),
        ("-s25 -F50:30m2", ["b a (50)", "c b (50)"]),
        ("-tg -s50 -m0", [" (100)", "a (75)", "b (75)", "b a (50)", "c (50)"]),
        ("-s75 -h>", [">a (75)", ">b (75)"]),
        ("-tr -s50 -m2 -h>", [">b <- c (50, 100)"]),
        ("-tr -s50 -c50 -el -d120", ["b <- c (50, 100)", "c <- b (75, 66.6667)"]),
        ("-s50 -eb -v:%e:%3E", ["c b:0.415037:41.5"]),
    ],
)
def test_options_that_choose_and_shape_the_lines(options, expected):
    def unordered(texts):
        return sorted(sorted(text.replace(":", " ").split()) for text in texts)

    assert unordered(lines(options)) == unordered(expected)


# What Borgelt's program prints for a <- b, which has 5 rows, and for e <- c, which has 1.
MEASURED = {
    "o": ("5", "1"),
    "c": ("0.714286", "0.142857"),
    "d": ("0.114286", "0.157143"),
    "l": ("1.19048", "0.47619"),
    "a": ("0.190476", "0.52381"),
    "q": ("0.16", "0.52381"),
    "v": ("1.4", "0.816667"),
    "e": ("0.4", "0.183333"),
    "r": ("0.285714", "0.183333"),
    "k": ("2.14286", "0.214286"),
    "j": ("1.09954", "-2.22239"),
    "z": ("0.285714", "-0.52381"),
    "n": ("0.126984", "0.274376"),
    "p": ("0.259796", "0.0976345"),
    "y": ("0.0178571", "0.0816327"),
    "t": ("0.672604", "0.366256"),
    "i": ("0.0912774", "0.191631"),
    "g": ("0.260636", "0.103123"),
    "f": ("0.5", "0.183333"),
    "h": ("0.5", "0.183333"),
    "m": ("0.5", "0.475"),  # He prints 0.183333, as rounding hides a table that ties.
    "s": ("0.333333", "0.991667"),
}


def open_limit(measure):
    return "-d200" if measure in "ptgfhms" else "-d-100000"


@pytest.mark.parametrize("measure", RULE_MEASURES)
def test_each_measure_of_a_rule(measure):
    found = values(f"-tr -c0 -n2 -e{measure} {open_limit(measure)}")
    assert (found["a<b"], found["e<c"]) == MEASURED[measure]


def test_a_p_value_is_an_upper_limit():
    assert values("-tr -n2 -ep -d10") == {"b<c": "0.0976345", "c<b": "0.0976345"}


def test_fishers_test_of_large_counts_is_exact():
    rows = b"a b 1100\na 900\nb 900\nc 1100\n"
    tail = sum(math.comb(2000, k) ** 2 for k in range(1100, 2001)) / math.comb(4000, 2000)
    for measure, expected in {"s": tail, "f": 2 * tail, "h": 2 * tail, "m": 2 * tail}.items():
        found = values(f"-w -tr -c50 -m2 -e{measure}", rows)["a<b"]
        assert float(found) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("-el -am", "1.11111"),
        ("-el -an", "1.42857"),
        ("-el -aa", "1.22751"),
        ("-ec", "1"),
        ("-ec -q0", "0.666667"),
        ("-ec -q-1", "0.666667"),
        ("-eb", "0.444184"),
    ],
)
def test_the_value_of_an_itemset(options, expected):
    assert values(f"-s30 -d0 {options}")["abc"] == expected


def test_only_a_lift_above_one_has_a_value_with_i():
    found = values("-tr -c50 -n2 -ed -d0 -i")
    assert (found["b<c"], found["b<d"]) == ("0.157143", "0")


def test_sizes_and_the_spectrum(tmp_path):
    done = call(["-s50", "-Z", "-Pcells", "-v|"], TEN)
    assert done.stdout.endswith(b"|\nall: 6\n  0: 0\n  1: 4\n  2: 2\n")
    assert (tmp_path / "cells").read_text() == "1 6 1\n1 7 3\n2 5 1\n2 6 1\n"
    assert call(["-s100", "-Z"], TEN).stdout == b"all: 0\n"


def test_a_selection_of_items(tmp_path):
    (tmp_path / "chosen").write_text("a unknown\nc\n")
    assert lines("-s25 -Rchosen") == ["a (75)", "c (50)", "c a (25)"]


@pytest.mark.parametrize("word", ["io", "both", "h&b", "c&a", "ca"])
def test_words_for_both_sides(word, tmp_path):
    (tmp_path / "places").write_text(f"none\nb {word}\nc {word}\n")
    assert lines("-tr -m2 -c60 -Rplaces") == ["b <- c (50, 100)", "c <- b (75, 66.6667)"]


def test_names_are_quoted_with_g():
    found = call(["-g", "-f|", "-n1", "-v", ""], b'a_1|-1.5|a b|1a|"\\|x\ty\x01\n').stdout
    expected = [b"a_1", b"-1.5", b'"a b"', b'"1a"', rb'"\"\\"', rb'"x\ty\x01"']
    assert sorted(found.splitlines()) == sorted(expected)


def test_bytes_pass_through_beyond_the_first_read():
    rows = b"th\xe9 x\n" * 200_000 + b"th\xc3\xa9 " + b"x " * 400_000
    found = call(["-s-1", "-n1"], rows).stdout.splitlines()
    assert sorted(found) == [b"th\xc3\xa9 (1)", b"th\xe9 (200000)", b"x (200001)"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_text_from_windows_is_read(encoding):
    assert lines("-s-2", "thé x\r\nthé y\r\n\x1a".encode(encoding)) == ["thé (2)"]


def test_weights_in_brackets():
    assert lines("-w -s-1", b"a (1)\na [2]\na {4}\na 8\n") == ["a (15)"]


def test_the_notation_of_small_shares():
    rows = b"a 1234\nb 12345\nc 9986421\n"
    expected = ["a:1.234e-04:1.2e-04:0", "b:0.0012345:0.0012:0", "c:0.998642:1:1e+02"]
    assert lines("-w -s-1 -v:%s:%2s:%0S", rows) == expected


def test_the_summary_of_options():
    assert b"-e -d" in call(["-!"], b"").stdout


@pytest.mark.parametrize(
    ("options", "rows", "status", "message"),
    [
        ("-y", FOUR, 2, "-y is not offered"),
        ("-tz", FOUR, 2, "-tz is not offered"),
        ("-ew", FOUR, 2, "-ew is not offered"),
        ("-as", FOUR, 2, "-as is not offered"),
        ("-Az", FOUR, 2, "-Az is not offered"),
        ("-el -p2", FOUR, 2, "-p, pruning"),
        ("-tr -F10", FOUR, 2, "-F applies to itemsets"),
        ("-tr -eb", FOUR, 2, "-eb measures itemsets"),
        ("-F10:", FOUR, 2, "-F needs a number"),
        ("-d", FOUR, 2, "-d needs a number"),
        ("-v%b", FOUR, 2, "'%b'"),
        ("-Pno/folder", FOUR, 1, "Cannot write no/folder"),
        ("-w", b"a (2]\n", 1, "Record 1 "),
        ("-s1", b"\x1f\x8b\x08\0", 1, "gzip"),
        ("-s1", b"a\n" * 200_000 + b"\0", 1, "zero byte"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_refused_is_named(options, rows, status, message):
    done = call(options.split(), rows, status)
    assert message in done.stderr.decode() and done.stdout == b""


def random_baskets(rng):
    shares = {name: rng.uniform(0.2, 0.9) for name in "abcdefg"[: rng.randint(3, 7)]}
    rows = [[x for x in shares if rng.random() < shares[x]] for _ in range(rng.randint(5, 90))]
    return [row + ["h"] * ("a" in row and "b" in row) for row in rows]


def as_text(rows):
    return "".join(" ".join(row) + "\n" for row in rows).encode()


@pytest.mark.parametrize("seed", range(20))
def test_generators_are_rarer_than_all_their_subsets(seed):
    rng = random.Random(seed)
    rows = [row + ["u"] * (seed % 2) for row in random_baskets(rng)]
    least, longest = rng.randint(1, 4), rng.choice([1, 2, 3, 9])
    counts = {
        frozenset(items): sum(set(items) <= set(row) for row in rows)
        for size in range(longest + 1)
        for items in itertools.combinations("abcdefghu", size)
    }
    expected = {
        ("", items): str(n)
        for items, n in counts.items()
        if n >= least and all(counts[items - {item}] > n for item in items)
    }
    options = ["-tg", "-m0", f"-s-{least}", f"-n{longest}", "-v|%a"]
    assert parsed(call(options, as_text(rows)).stdout) == expected


def random_measure(rng, for_rules):
    measure = rng.choice(RULE_MEASURES + "bbb" * (not for_rules))
    limit = rng.choice([open_limit(measure), "-d5.01", "-d31.7", "-d101.3"])
    return [f"-e{measure}", limit, "-a" + rng.choice("mna"), *["-i"] * (rng.random() < 0.3)]


def random_options(rng):
    target = rng.choice("sfcmgrrr")
    fields = "%a %s %5S %i %Q" + " %b %x %X %h %y %Y %c %C %l %L" * (target == "r")
    options = [f"-t{target}", rng.choice(["-s5", "-s12.5", "-s30", "-s-1", "-s-4"])]
    # His default of 100 leaves out the sets that are in every row.
    options.append(rng.choice(["-S200", "-S200", "-S50", "-S37.3", "-S-12"]))
    # With a least size above 1, he misses some generators.
    sizes = ["-m0"] if target == "g" else ["-m0", "-m2", "-m3"]
    choices = [sizes, ["-n2", "-n3", "-n5"], ["-Rchosen"], ["-w"]]
    choices += [["-q1", "-q-2", "-q0", "-x", "-As", "-l8", "-j", "-u", "-N"]]
    choices += [["-o"]] if target == "r" else [["-F40:20", "-F-9:-6:-3"]]
    options += [rng.choice(each) for each in choices if rng.random() < 0.35]
    options += [rng.choice(["-c10", "-c50", "-c80"])] * (target == "r")
    options += random_measure(rng, target == "r") * (rng.random() < 0.6)
    return [*options, f"-v|{fields};%e"]


def assert_agreement(options, text):
    theirs = subprocess.run([THEIRS, *options, "-", "-"], input=text, capture_output=True)
    assert theirs.returncode in (0, 15), theirs.stderr  # 15 says that no item is frequent
    ours, theirs = parsed(call(options, text).stdout), parsed(theirs.stdout)
    if "-tr" in options and "-Rchosen" in options:
        # He lets b, which may only be a head, into bodies.
        theirs = {key: figures for key, figures in theirs.items() if "b" not in key[1]}
    assert ours.keys() == theirs.keys(), options
    for key in ours:
        (figures, value), (their_figures, their_value) = (
            ours[key].split(";"),
            theirs[key].split(";"),
        )
        assert figures == their_figures, (options, key)
        expected = pytest.approx(float(their_value), rel=2e-5, abs=1e-12, nan_ok=True)
        assert float(value) == expected, (options, key, figures)


@needs_theirs
@pytest.mark.parametrize("seed", range(200))
def test_borgelts_program_agrees(seed, tmp_path):
    rng = random.Random(seed)
    rows, options = random_baskets(rng), random_options(rng)
    if "-w" in options:
        rows = [[*row, rng.choice(["1", "2", "(3)"])] for row in rows]
    chosen = "both\na in\nb out\nc none\n" if "-tr" in options else "c a\nb e h\n"
    (tmp_path / "chosen").write_text(chosen)
    assert_agreement(options, as_text(rows))


@needs_theirs
@pytest.mark.parametrize("order", [0, 1, -1, 2, -2])
@pytest.mark.parametrize("seed", range(4))
def test_borgelts_program_agrees_on_the_head_that_q_chooses(seed, order):
    rng = random.Random(seed)
    rows = [[*row, str(rng.randint(1, 999))] for row in random_baskets(rng)]
    assert_agreement(["-w", "-S200", "-ec", "-d0", f"-q{order}", "-v|%a;%e"], as_text(rows))


@needs_theirs
@pytest.mark.parametrize("target", "scmg")
def test_borgelts_program_agrees_on_sizes_and_the_spectrum(target, tmp_path):
    (tmp_path / "in").write_bytes(as_text(random_baskets(random.Random(0))))
    results = []
    for program in ([THEIRS], [*BINARY, "fpgrowth"]):
        command = [*program, f"-t{target}", "-S200", "-m0", "-Z", "-Pcells", "in"]
        sizes = subprocess.run(command, capture_output=True, check=True).stdout
        results.append((sizes, (tmp_path / "cells").read_bytes()))
        (tmp_path / "cells").unlink()
    assert results[0] == results[1]
