"""The examples in docstrings see the package as gfp, and write their files to a folder of their
own."""

import shutil
from pathlib import Path

import pytest

import gfp_borgelt

pytest_plugins = ["tests.spark_session"]


@pytest.fixture(autouse=True)
def _example_folder(request, doctest_namespace):
    if isinstance(request.node, pytest.DoctestItem):
        folder = request.getfixturevalue("tmp_path")
        shutil.copytree(Path(__file__).parent / "examples", folder / "examples")
        request.getfixturevalue("monkeypatch").chdir(folder)
        doctest_namespace["gfp"] = gfp_borgelt
