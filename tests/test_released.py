"""Programs written for 0.1.0, and files saved by it, give what they gave then.

The expected output in `released` was recorded from 0.1.0. Never record it from a later version.
One line is worked out instead: 0.1.0 counted the items of derived data with their old weights.
`make promises` also builds each release, and names it in GFP_RELEASES for the tests that ask it.
"""

import itertools
import json
import os
import re
import shutil
import subprocess
import sys

import pytest
from helpers import BINARY, MACHINES, ROOT, posix_only
from released import header, saved

RELEASED = ROOT / "tests" / "released"
RECORDED = json.loads(saved.RECORD.read_text())
STRICT = ["-Werror=implicit-function-declaration", "-Werror=incompatible-pointer-types"]
LIBRARIES = ["-Llib", "-lgfp", "-lm", "-pthread"]


def output(folder, *command, **variables):
    # An outer make must not pass its options on.
    env = os.environ | {"GFP": " ".join(BINARY), "PYTHONUTF8": "1", "MAKEFLAGS": ""} | variables
    done = subprocess.run(command, cwd=folder, env=env, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def lines(text):
    """The last digits of a p-value depend on the maths library."""
    return re.sub(r"\d\.\d{11,}", lambda number: f"{float(number[0]):.8g}", text).splitlines()


def expected(program):
    return lines((RELEASED / f"{program}.out").read_text(encoding="utf-8"))


@pytest.mark.parametrize("program", ["program.py", pytest.param("program.sh", marks=posix_only)])
def test_script(program, tmp_path):
    if program == "program.py":
        pytest.importorskip("polars")
    interpreter = sys.executable if program.endswith(".py") else "sh"
    printed = output(tmp_path, interpreter, RELEASED / program, ROOT / "examples")
    assert lines(printed) == expected(program)


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    if not (shutil.which("cc") and shutil.which("make")):
        pytest.skip("needs cc and make")
    tmp_path = tmp_path_factory.mktemp("installed")
    # Through links, since make would replace the checkout's ./gfp with this unoptimised build.
    for path in ROOT.iterdir():
        if path.name not in ("gfp", "build"):
            (tmp_path / path.name).symlink_to(path)
    prefix = tmp_path / "prefix"
    output(
        tmp_path,
        "make",
        "-j2",
        "install",
        f"PREFIX={prefix}",
        f"BUILD={prefix}/build",
        "CFLAGS=-O0",
    )
    return prefix


def test_c_program(installed):
    output(installed, "cc", *STRICT, "-Iinclude", RELEASED / "program.c", *LIBRARIES)
    assert lines(output(installed, installed / "a.out")) == expected("program.c")


@pytest.mark.parametrize("name", RECORDED)
def test_sample(name):
    assert saved.observe(name) == RECORDED[name]


@pytest.fixture(params=os.environ.get("GFP_RELEASES", "").split())
def release(request):
    return ROOT / "build" / "released" / request.param


def ask(package, script, folder):
    """Runs a script on the package in that folder."""
    return json.loads(output(folder, sys.executable, RELEASED / script, PYTHONPATH=str(package)))


def broken_calls(old, new):
    """How a call that suited the old parameters could fail with the new ones, or mean more."""
    named = {parameter["name"]: parameter for parameter in new}
    for place, was in enumerate(old):
        now = named.pop(was["name"], None)
        if now is None:
            yield f"{was['name']} is gone"
        elif was["kind"] != "KEYWORD_ONLY" and (now["kind"], new.index(now)) != (
            was["kind"],
            place,
        ):
            yield f"{was['name']} has moved"
        # None leaves the choice to the call, whose answers the recorded programs check.
        elif was["default"] is not None and now["default"] not in (was["default"], "None"):
            yield f"{was['name']} has another default"
    for name, added in named.items():
        if added["default"] is None and not added["kind"].startswith("VAR_"):
            yield f"{name} is now required"


def test_python_names_and_signatures_remain(release, tmp_path):
    old, new = (ask(package, "interface.py", tmp_path) for package in (release, ROOT))
    assert old["file"].startswith(str(release)) and old["file"] != new["file"]
    assert old["names"]["gfp_borgelt.Rules.evaluate"]
    breaks = [f"{name} is gone" for name in old["names"] if name not in new["names"]]
    for name, parameters in old["names"].items():
        if parameters and name in new["names"]:
            breaks += [
                f"{name}: {how}" for how in broken_calls(parameters, new["names"][name] or [])
            ]
    assert not breaks, "\n".join(breaks)


def test_the_header_keeps_its_declarations(release, installed):
    program = header.program_for((release / "installed/include/gfp.h").read_text("utf-8"))
    assert "use_gfp_count" in program and "gfp_call.threads" in program
    (installed / "declared.c").write_text(program)
    output(installed, "cc", *STRICT, "-Iinclude", "declared.c", *LIBRARIES, "-o", "declared")


def test_what_a_release_saves_opens_whole(release, tmp_path):
    observed = ask(release, "saved.py", tmp_path)
    assert observed.keys() >= RECORDED.keys()
    for name, seen in observed.items():
        assert saved.observe(name, tmp_path) == seen, name


COMMANDS = [
    "explain rows.csv --target failure",
    "rules rows.csv --target failure --min-count 20",
    "itemsets rows.csv --min-count 200",
    "count rows.csv --itemsets wanted.txt",
    # These two open what the release's own command saved.
    "evaluate saved.gfp rows.csv --target failure",
    "score saved.gfp rows.csv",
]
VALUES = ["", "0.5", "2", "line", "line=A", "line=category", "yes", ",", ".", "utf-8", "1M"]


def test_commands_keep_their_flags(release, tmp_path):
    """Whatever the release accepts is still accepted: each flag of its help, with each choice."""

    def attempt(binary, line):
        options = {"cwd": tmp_path, "stdin": subprocess.DEVNULL, "capture_output": True}
        done = subprocess.run([*binary, *line.split()], **options)
        return done.returncode == 0, (done.stdout + done.stderr).decode(errors="replace")

    def accepted_uses(command, flag):
        choices = re.search(r"takes (\S+\|\S+), not", attempt(old, f"{command} {flag} ?")[1])
        # A threshold takes the place of the command's own.
        if flag in ("--min-support", "--min-class-support", "--min-count"):
            command = command.partition(" --min-count")[0]
        values = choices[1].split("|") if choices else VALUES
        uses = (f"{command} {flag} {value}" for value in values)
        accepted = (use for use in uses if attempt(old, use)[0])
        return accepted if choices else itertools.islice(accepted, 1)

    old = [release / "installed/bin/gfp"]
    (tmp_path / "rows.csv").write_text("".join(MACHINES.read_text().splitlines(True)[:400]))
    (tmp_path / "wanted.txt").write_text("line=A\n")
    attempt(old, f"explain {MACHINES} --target failure -o saved.gfp")
    flags = set(re.findall(r"(?<![\w-])--?[a-z][a-z-]*", attempt(old, "--help")[1]))
    commands = [command for command in COMMANDS if attempt(old, command)[0]]
    uses = [use for c in commands for flag in sorted(flags) for use in accepted_uses(c, flag)]
    assert len(commands) >= 4 and len(uses) > 100
    outcomes = {use: attempt(BINARY, use) for use in commands + uses}
    breaks = [f"gfp {use}: {said}" for use, (works, said) in outcomes.items() if not works]
    assert not breaks, "".join(breaks)
