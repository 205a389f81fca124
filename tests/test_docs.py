"""Every example in the README and the docs runs, and prints what the page shows."""

import doctest
import importlib.metadata
import importlib.util
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import BINARY, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
HAS_SPARK = importlib.util.find_spec("pyspark") and shutil.which("java")
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, language):
    found = re.findall(r"^```(\w*)\n(.*?)^```$", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)
    assert {kind for kind, _ in found} <= {"pycon", "console", "sh", "text"}
    return [text for kind, text in found if kind == language]


def skip_without_packages(page):
    """A tutorial starts by installing the packages that hold its data."""
    for line in "".join(blocks(page, "sh")).splitlines():
        for name in line.removeprefix("pip install ").split():
            try:
                importlib.metadata.distribution(name)
            except importlib.metadata.PackageNotFoundError:
                pytest.skip(f"{name} is not installed")


def pages_with(language):
    pages = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(BINARY[-1]).parent), prepend=os.pathsep)
    monkeypatch.setenv("MPLBACKEND", "agg")
    monkeypatch.setenv("PYSPARK_PYTHON", sys.executable)
    monkeypatch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
    # An example gets the session of the other tests if they have started it, and must leave it.
    if (sql := sys.modules.get("pyspark.sql")) and sql.SparkSession.getActiveSession():
        monkeypatch.setattr(sql.SparkSession, "stop", lambda _: None)


@pages_with("pycon")
def test_python_examples(page, checkout):
    if page.name.startswith("tutorial-"):
        skip_without_packages(page)
    examples = blocks(page, "pycon")
    runnable = [text for text in examples if HAS_SPARK or "pyspark" not in text]
    test = doctest.DocTestParser().get_doctest("\n".join(runnable), {}, page.name, None, 0)
    outcome = doctest.DocTestRunner().run(test)
    assert outcome.attempted and not outcome.failed
    if runnable != examples:
        pytest.skip("the Spark example needs pyspark and Java; the others passed")


@pages_with("console")
def test_command_examples(page, checkout):
    for example in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.MULTILINE)[1:]:
        command, shown = example.split("\n", 1)
        printed = subprocess.check_output(command, shell=True, stderr=subprocess.STDOUT, text=True)
        assert re.sub(r"in [\d.]+ s", "", printed) == re.sub(r"in [\d.]+ s", "", shown)


@pages_with("sh")
def test_set_up_commands_exist(page):
    """`make release-check` runs the installs."""
    for line in "".join(blocks(page, "sh")).splitlines():
        words = line.partition("#")[0].split()
        assert words[0] == "make" or words[:2] == ["pip", "install"]
        if words[0] == "make":
            subprocess.run([*words, "--dry-run"], cwd=ROOT, check=True, capture_output=True)


@each_page
def test_links_and_paths_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        linked = page.parent / path if path else page
        assert linked.exists()
        if anchor:
            titles = re.findall(r"^#+ (.*)", linked.read_text("utf-8").lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles]
    for path in re.findall(
        r"`((?:csrc|tests|gfp_borgelt|examples)/[\w/.]+)`", page.read_text("utf-8")
    ):
        assert (ROOT / path).exists()
