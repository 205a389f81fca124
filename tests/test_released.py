"""Programs written for 0.1.0, and files saved by it, give what they gave then.

The expected output in `released` was recorded from 0.1.0. Never record it from a later version.
"""

import json
import os
import re
import shutil
import subprocess
import sys

import pytest
from helpers import BINARY, ROOT, posix_only
from released import saved

RELEASED = ROOT / "tests" / "released"
RECORDED = json.loads(saved.RECORD.read_text())


def output(folder, *command):
    # An outer make must not pass its options on.
    env = os.environ | {"GFP": " ".join(BINARY), "PYTHONUTF8": "1", "MAKEFLAGS": ""}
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


@pytest.mark.skipif(not (shutil.which("cc") and shutil.which("make")), reason="needs cc and make")
def test_c_program(tmp_path):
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
    strict = ["-Werror=implicit-function-declaration", "-Werror=incompatible-pointer-types"]
    libraries = ["-Llib", "-lgfp", "-lm", "-pthread"]
    output(prefix, "cc", *strict, "-Iinclude", RELEASED / "program.c", *libraries)
    assert lines(output(prefix, prefix / "a.out")) == expected("program.c")


@pytest.mark.parametrize("name", RECORDED)
def test_sample(name):
    assert saved.observe(name) == RECORDED[name]
