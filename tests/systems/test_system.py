"""What each operating system does in its own way: paths, pipes, consoles and replacing files."""

import gzip
import json
import os
import struct
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import BINARY, compiled, posix_only, records, run, windows_only

import gfp_borgelt as gfp

FOREIGN = "données дані 数据 🙂"
BASKETS = "thé,чай\nthé\n"
FOUND = "itemset,count,support\nthé,2,1\n".encode()
MINE = ["--min-count=2", "--format=csv", "--quiet"]


def piped(*arguments, stdin, **options):
    command = [*BINARY, *map(str, arguments)]
    done = subprocess.run(command, input=stdin, capture_output=True, timeout=120, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture
def baskets(tmp_path):
    path = tmp_path / f"{FOREIGN}.txt"
    path.write_bytes(BASKETS.encode())
    return path


def test_paths_and_arguments_may_be_in_any_script(baskets):
    output = baskets.with_suffix(".csv")
    for _ in ("new", "replaced"):
        run("itemsets", baskets, *MINE, "-o", output)
        assert output.read_bytes() == FOUND
    assert sorted(baskets.parent.iterdir()) == [output, baskets]
    found = records("itemsets", baskets, "--min-count=1", "--containing=чай")
    assert sorted(sorted(each["itemset"]) for each in found) == [["thé", "чай"], ["чай"]]
    assert f"{FOREIGN}.no: No such file" in run("itemsets", f"{FOREIGN}.no", *MINE, status=1).stderr


def test_a_path_may_be_longer_than_260_characters(tmp_path):
    folder = tmp_path.joinpath(*["f" * 100] * 3)
    lifted = Path(f"\\\\?\\{folder}") if sys.platform == "win32" else folder
    lifted.mkdir(parents=True)
    (lifted / "in").write_bytes(BASKETS.encode())
    run("itemsets", folder / "in", *MINE, "-o", folder / "out")
    assert (lifted / "out").read_bytes() == FOUND


def test_pipes_carry_bytes_unchanged():
    assert piped("itemsets", "-", *MINE, stdin=BASKETS.encode()) == FOUND
    # As text, Windows would end the input at the first byte 0x1A, which is half of 会 in UTF-16.
    wide = "会,чай\r\n会\r\n".encode("utf-16")
    assert piped("itemsets", "-", *MINE, stdin=wide) == FOUND.replace("thé".encode(), "会".encode())


def test_a_piped_archive_goes_through_a_temporary_file_that_is_gone_afterwards(tmp_path):
    folder = tmp_path / FOREIGN
    env, packed = os.environ | {"TMPDIR": str(folder)}, gzip.compress(BASKETS.encode())
    assert FOREIGN in run("itemsets", "-", *MINE, stdin="PK\3\4", env=env, status=1).stderr
    folder.mkdir()
    assert piped("itemsets", "-", *MINE, stdin=packed, env=env) == FOUND
    assert list(folder.iterdir()) == []


@pytest.mark.skipif("GFP_BINARY" in os.environ, reason="needs gfp-convert beside the binary")
def test_a_converter_gets_its_arguments_unchanged(tmp_path):
    path = tmp_path / f"{FOREIGN} & %PATH%.jsonl"
    path.write_text('["thé", "чай"]\n["thé"]\n', encoding="utf-8")
    assert piped("itemsets", path, *MINE, stdin=b"") == FOUND
    assert piped("itemsets", "-", *MINE, stdin=path.read_bytes()) == FOUND
    openpyxl = pytest.importorskip("openpyxl")
    openpyxl.Workbook().save(tmp_path / "book.xlsx")
    sheet = 'a "b\\" c\\'
    said = run("itemsets", tmp_path / "book.xlsx", *MINE, "--sheet", sheet, status=1).stderr
    assert sheet in said or repr(sheet) in said


def test_output_may_go_to_a_device_but_not_over_a_folder_or_the_input(baskets):
    assert run("itemsets", baskets, *MINE, "-o", os.devnull).stdout == ""
    assert (
        "Is a directory" in run("itemsets", baskets, *MINE, "-o", baskets.parent, status=1).stderr
    )
    same = os.path.join(baskets.parent, ".", baskets.name)
    assert "replace the input" in run("itemsets", baskets, *MINE, "-o", same, status=2).stderr


@posix_only
def test_a_replaced_file_keeps_its_mode_and_its_links(baskets, tmp_path):
    (tmp_path / "real").touch(0o640)
    (tmp_path / "link").symlink_to("real")
    run("itemsets", baskets, *MINE, "-o", tmp_path / "link")
    assert (tmp_path / "real").read_bytes() == FOUND
    assert (tmp_path / "real").stat().st_mode & 0o777 == 0o640


def test_python_saves_over_a_file_that_it_has_loaded(baskets):
    path = baskets.with_suffix(".gfp")
    gfp.frequent_itemsets(baskets, min_count=1).save(path)
    earlier = gfp.load(path)
    gfp.frequent_itemsets(baskets, min_count=2).save(path)
    assert (len(earlier), list(gfp.load(path))) == (3, [{"thé"}])


@windows_only
def test_a_file_that_another_program_has_open_is_left_as_it_was(baskets, tmp_path):
    output = tmp_path / "out.csv"
    output.write_bytes(b"earlier")
    with output.open("rb"):
        said = run("itemsets", baskets, *MINE, "-o", output, status=1).stderr
        with pytest.raises(PermissionError, match=r"out\.csv"):
            gfp.frequent_itemsets(baskets, min_count=1).save(output)
    assert "Another program has it open" in said
    assert output.read_bytes() == b"earlier" and set(tmp_path.iterdir()) == {baskets, output}


@posix_only
def test_columns_overrides_the_width_of_a_terminal_and_of_nothing_else(tmp_path):
    import fcntl
    import termios

    probe = compiled(
        tmp_path,
        "width.c",
        "cli/output_file.c cli/console.c util/system/*posix*.c util/system/quota.c",
    )

    def width(output, columns):
        return subprocess.call([probe], stdout=output, env=os.environ | {"COLUMNS": columns})

    ours, theirs = os.openpty()
    with open(ours, "rb"), open(theirs, "wb") as terminal:
        fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 24, 120, 0, 0))
        asked = ["50", "", "0", "-3", "50 or so", "9" * 30]
        assert [width(terminal, columns) for columns in asked] == [50, 120, 120, 120, 120, 120]
    assert width(subprocess.DEVNULL, "50") == 0


def in_console(*command, ctrl_c_after=""):
    script = Path(__file__).with_name("windows_console.py")
    return json.loads(
        subprocess.check_output(
            [sys.executable, script, ctrl_c_after, *command],
            stdin=subprocess.DEVNULL,
            creationflags=subprocess.CREATE_NO_WINDOW,
        )
    )


@windows_only
def test_a_console_shows_any_script_and_is_left_as_it_was(tmp_path):
    # Long enough to be written in pieces, which cut some character in two.
    item = "я€" * 1500
    (tmp_path / "чай.txt").write_bytes(f"{item}\n".encode())
    shown = in_console(*BINARY, "itemsets", tmp_path / "чай.txt", "--min-count=1", "--format=csv")
    assert shown["status"] == 0 and item in shown["screen"] and "чай.txt" in shown["screen"]
    assert shown["modes"][0] == shown["modes"][1]


@windows_only
def test_ctrl_c_in_a_console_leaves_the_earlier_output(tmp_path):
    (tmp_path / "in").write_text(" ".join(map(str, range(60))))
    (tmp_path / "out").write_text("earlier")
    command = [*BINARY, "fpgrowth", tmp_path / "in", tmp_path / "out"]
    assert in_console(*command, ctrl_c_after=tmp_path / "out.*")["status"] == 130
    assert (tmp_path / "out").read_text() == "earlier" and not list(tmp_path.glob("out.*"))


@windows_only
def test_ctrl_c_in_a_console_interrupts_python(tmp_path):
    script = """
import pathlib, sys, numpy, gfp_borgelt as gfp
rows = gfp.Transactions(numpy.random.default_rng(0).random((200_000, 200)) < 0.6)
started = pathlib.Path(sys.argv[1])
try:
    gfp.frequent_itemsets(
        rows, min_count=2000, kind="maximal", progress=lambda *_: started.write_text("yes")
    )
except KeyboardInterrupt:
    sys.exit(7)
"""
    flag = tmp_path / "started"
    assert in_console(sys.executable, "-c", script, flag, ctrl_c_after=flag)["status"] == 7
