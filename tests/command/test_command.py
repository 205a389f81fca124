"""The gfp binary."""

import os
import re
import signal
import subprocess
import time

import pytest
from helpers import BINARY, MACHINES, ROOT, limited, listed, posix_only, records, run

import gfp_borgelt as gfp

BASKETS = "whole milk,bread\nwhole milk\nbread,jam,whole milk\njam\n"
ENDLESS = " ".join(map(str, range(60))) + "\n"
COMMANDS = ["explain", "rules", "itemsets", "count", "evaluate", "score"]
PARSER = ROOT / "csrc" / "cli" / "arguments.c"
RULES = ["rules", MACHINES, "--target", "failure"]


def test_help_has_examples_and_version_the_instruction_set(isas):
    assert "gfp explain machines.csv" in run("--help").stdout == run("help").stdout
    for isa in isas:
        assert (
            run("--version", env=os.environ | {"GFP_ISA": isa}).stdout
            == f"gfp {gfp.__version__} ({isa})\n"
        )
    assert "not available" in run("--version", env=os.environ | {"GFP_ISA": "mmx"}, status=2).stderr


def flags_in(text):
    return set(re.findall(r"--[a-z][a-z-]+", text.replace("\\-", "-")))


@pytest.mark.parametrize("command", COMMANDS)
def test_the_help_of_a_command_has_its_options_and_two_examples_on_one_screen(command):
    shown = run(command, "--help").stdout
    assert shown == run(command, "-h").stdout == run("help", command).stdout
    opening, _, examples = shown.partition("Examples")
    assert examples.count(f"gfp {command} ") == 2
    assert shown.count("\n") <= 36 and max(map(len, shown.splitlines())) <= 88
    shared = flags_in(run("--help").stdout.partition("Input.")[2])
    taken = {
        flag
        for flag in flags_in(PARSER.read_text().partition("#define FLAGS")[2]) - {"--help"}
        if "does not go with" not in run(command, flag, status=2).stderr
    }
    assert flags_in(opening) | shared == taken


def test_the_references_have_the_options_of_the_help():
    helps = {command: flags_in(run(command, "--help").stdout) for command in COMMANDS}
    flags = flags_in(run("--help").stdout).union(*helps.values())
    manual = (ROOT / "docs" / "command.md").read_text()
    assert flags == flags_in(manual) == flags_in((ROOT / "docs" / "gfp.1").read_text())
    listed_for = {}
    for names, users in re.findall(r"^\| (`-.*?) \| (.*?) \|", manual, re.MULTILINE):
        for flag in flags_in(names):
            listed_for[flag] = {name for name in COMMANDS if name in users or users == "all"}
    for flag in set().union(*helps.values()) - {"--help"}:
        assert listed_for[flag] == {name for name in COMMANDS if flag in helps[name]}, flag


def test_results_go_to_standard_output_and_the_rest_to_standard_error():
    done = run("itemsets", "-", "--min-support", "75%", stdin=BASKETS)
    assert done.stdout == "  count   support  itemset\n      3   75.000%  whole milk\n"
    assert "baskets, 4 rows, 3 items, comma-separated" in done.stderr
    assert run("itemsets", "-", "--min-count=9", "--quiet", stdin=BASKETS).stderr == ""


def test_options_mean_what_they_do_in_python():
    flags = (
        "--positive yes --positive no --min-class-support 7% --min-confidence .1 --max-len 2 "
        "--optimal --alpha 5% --correction permutation --seed 4 --bins 3 --bins torque=40,62 "
        "--bins wear=200, --ignore line,shift --engine fptree --threads 3"
    )
    data = gfp.read(
        MACHINES,
        bins={"torque": [40, 62], "wear": [200], "temperature": 3},
        ignore=["line", "shift"],
    )
    expected = gfp.minority_report(
        data,
        "failure",
        positive=["yes", "no"],
        min_class_support=0.07,
        min_confidence=0.1,
        max_len=2,
        optimal=True,
        alpha=0.05,
        correction="permutation",
        seed=4,
    )
    assert len(expected) and listed(records(*RULES, *flags.split())) == listed(expected)
    found = records(
        "itemsets",
        MACHINES,
        "--min-count=50",
        "--kind=maximal",
        "--method=levelwise",
        "--containing=line=A,shift=day",
    )
    assert [set(each["itemset"]) for each in found] == list(
        gfp.frequent_itemsets(
            MACHINES, min_count=50, kind="maximal", containing=["line=A", "shift=day"]
        )
    )


@pytest.mark.parametrize(
    "wanted",
    [
        b"whole milk\nbread,whole milk\ncaviar\n",
        b'"whole milk" \r\n bread ; whole milk;\r\n\r\ncaviar;;',
        "whole milk\t\r\nbread\twhole milk\r\ncaviar\t\r\n".encode("utf-16"),
        b'\xef\xbb\xbf# a list\nitemset\n"whole milk"\nbread "whole milk"\ncaviar\n',
        b'["whole\\u0020milk"]\n{"itemset": ["bread", "whole milk"], "count": 9}\n["caviar"]\n',
    ],
)
def test_the_itemsets_file_is_read_with_care(wanted, tmp_path):
    (tmp_path / "wanted").write_bytes(wanted)
    done = run("count", "-", "--itemsets", tmp_path / "wanted", "--format=csv", stdin=BASKETS)
    assert (
        done.stdout
        == "itemset,count,support\nwhole milk,3,0.75\nbread & whole milk,2,0.5\ncaviar,0,0\n"
    )
    assert "'caviar'" in done.stderr


def test_mined_itemsets_can_be_counted_again(tmp_path):
    mined = records("itemsets", MACHINES, "--min-count=200")
    run("itemsets", MACHINES, "--min-count=200", "-o", tmp_path / "sets.jsonl")
    run("itemsets", MACHINES, "--min-count=200", "-o", tmp_path / "sets.csv")
    (tmp_path / "sets.txt").write_text("".join(",".join(each["itemset"]) + "\n" for each in mined))
    for name in ("sets.jsonl", "sets.csv", "sets.txt"):
        assert records("count", MACHINES, "--itemsets", tmp_path / name) == mined


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ([], 2, "Give a command"),
        (["mine"], 2, "no command 'mine'"),
        (RULES, 2, "exactly one"),
        ([*RULES, "--min-support", "5"], 2, "use --min-count"),
        ([*RULES, "--min-count", "1.5"], 2, "whole number"),
        ([*RULES, "--min-count"], 2, "needs a value"),
        ([*RULES, "--min_count", "1"], 2, "did you mean --min-count"),
        ([*RULES, "--min-count=1", "--kind=all"], 2, "does not go with rules"),
        ([*RULES, "--min-count=1", "--min-confidence=80"], 2, "from 0 to 1"),
        ([*RULES, "--min-count=1", "--memory=12X"], 2, "256M"),
        ([*RULES, "--min-count=1", "-o", MACHINES], 2, "replace the input"),
        (["rules", "nothing.csv", "--target=y", "--min-count=1"], 1, "nothing.csv: No such file"),
        (["rules", MACHINES, "--target=fail", "--min-count=1"], 1, "did you mean 'failure'"),
        ([*RULES, "--min-count=1", "--positive=maybe"], 1, "has no rows"),
        ([*RULES, "--min-count=1", "--max-results=5"], 1, "--max-results"),
        ([*RULES, "--min-count=1", "-o", "/nowhere/out"], 1, "Cannot write"),
        (["fpgrowth", "-y", MACHINES], 2, "-y is not offered"),
        (["fpgrowth", "-v%b", MACHINES], 2, "'%b'"),
        (["fpgrowth", "-w", MACHINES], 1, "Record 1 "),
    ],
)
def test_a_mistake_gets_one_sentence_and_its_status(arguments, status, message):
    done = run(
        *arguments,
        *["--quiet"] * (arguments[:1] == ["rules"] and arguments[-1] != "--min-count"),
        status=status,
    )
    assert done.stdout == "" and message in done.stderr and done.stderr.count("\n") == 1


def test_no_results_is_no_error():
    assert "--min-class-support" in run(*RULES, "--min-support", "50%").stderr


@pytest.mark.parametrize(
    ("options", "text", "expected"),
    [
        (["-s60"], "a b\na\nb,a\n", ["a (100)", "b (66.6667)", "b a (66.6667)"]),
        (["-s-2m2", "-k\\t"], "# note\na b\r\na\nb\ta\n", ["b\ta (2)"]),
        (["-tr", "-c60"], "a b\na\n\n", ["a <-  (100, 66.6667)", "a <- b (33.3333, 100)"]),
        (["-tr", "-m2", "-s-1", "-I=>"], "a b\na\n", ["a=>b (1, 100)"]),
        (
            ["-tr", "-m2", "-v %a %s %3S %b %x %X %h %y %Y %c %C %l %L %i %Q %%"],
            "a b\na\n\n",
            ["a <- b 1 0.333333 33.3 1 0.333333 33.3333 2 0.666667 66.6667 1 100 1.5 150 2 3 %"],
        ),
        (["-r;", "-f:", "-b_", "-C%", "-w", "-s-3", "-n1"], "_a b_:c:2;%a b:9;a b:1", ["a b (3)"]),
        (["-tc", "-m0", "-s-1"], "a\nb\n", [" (2)", "a (1)", "b (1)"]),
        (["-s28"], "a\n" * 7 + "\n" * 18, ["a (28)"]),
    ],
)
def test_fpgrowth_has_borgelts_options_and_output(options, text, expected):
    assert sorted(run("fpgrowth", *options, "-", "-", stdin=text).stdout.splitlines()) == expected
    assert run("fpgrowth", *options, "-", stdin=text).stdout == ""


def test_a_bad_appearances_file_is_refused(tmp_path):
    (tmp_path / "appear").write_text("both\na sideways\n")
    assert (
        "Record 2"
        in run("fpgrowth", "-tr", "-R", tmp_path / "appear", "-", stdin="a b\n", status=1).stderr
    )


def endless_run(tmp_path, output, **options):
    (tmp_path / "in").write_text(ENDLESS)
    return subprocess.Popen(
        [*BINARY, "fpgrowth", tmp_path / "in", output],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        **options,
    )


def test_fpgrowth_streams_and_ends_quietly_when_its_reader_does(tmp_path):
    with endless_run(tmp_path, "-") as process:
        assert process.stdout.readline().endswith(" (100)\n")
        process.stdout.close()
        assert process.wait(60) == 0 and "Cannot" not in process.stderr.read()


@posix_only
@pytest.mark.parametrize(("stop", "status"), [("SIGINT", 130), ("SIGKILL", -9)])
def test_a_stopped_run_leaves_the_earlier_output(stop, status, tmp_path):
    (tmp_path / "out").write_text("earlier")
    with endless_run(tmp_path, tmp_path / "out") as process:
        while process.poll() is None and not any(
            path.stat().st_size for path in tmp_path.glob("out.*")
        ):
            time.sleep(0.005)
        process.send_signal(signal.Signals[stop])
        assert process.wait(60) == status
    assert (tmp_path / "out").read_text() == "earlier"
    assert stop == "SIGKILL" or not list(tmp_path.glob("out.*"))


def test_a_full_disk_leaves_the_earlier_output(tmp_path):
    (tmp_path / "out").write_text("earlier")
    done = run(
        *RULES,
        "--min-count=1",
        "-o",
        tmp_path / "out",
        status=1,
        **limited("RLIMIT_FSIZE", 2000),
    )
    assert "Cannot write" in done.stderr and [path.read_text() for path in tmp_path.iterdir()] == [
        "earlier"
    ]


def test_a_printed_rule_can_be_counted():
    (found,) = records("count", MACHINES, "--itemsets", "-", stdin="line=C & wear=[191,inf]\n")
    assert found["itemset"] == ["line=C", "wear=[191,inf]"] and found["count"] > 0


def test_ordinary_rules_take_the_options_of_the_package():
    flags = "--min-count=20 --min-confidence=10% --min-lift=1.1 --min-len=2"
    flags += " --top=7 --by=odds-ratio --antecedent=line=C"
    expected = gfp.association_rules(
        MACHINES,
        min_count=20,
        min_confidence=0.1,
        min_lift=1.1,
        min_len=2,
        top=7,
        by="odds_ratio",
        antecedent="line=C",
    )
    assert (
        listed(records("rules", MACHINES, *flags.split())) == listed(expected)
        and len(expected) == 7
    )
    assert listed(records("rules", MACHINES, "--target=failure", "--top=5")) == listed(
        gfp.minority_report(MACHINES, "failure", top=5)
    )
    found = records("itemsets", MACHINES, "--top=9", "--min-len=2", "--kind=generators")
    assert [set(each["itemset"]) for each in found] == list(
        gfp.frequent_itemsets(MACHINES, top=9, min_len=2, kind="generators")
    )
