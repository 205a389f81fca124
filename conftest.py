"""The examples in docstrings see the package as gfp, and write their files to a folder of their
own. Tests get the marks by which `make quick` leaves them out."""

import shutil
from pathlib import Path

import pytest

import gfp_borgelt

pytest_plugins = ["tests.spark_session"]

# Names of fixtures, or of their parameters, that start a server, a cluster or a browser.
SERVICES = {"browser", "cluster", "spark", "dask", "postgres", "mariadb", "clickhouse"}
# Starts of the ids of tests that would take `make quick` beyond a minute.
SLOW = ()


def pytest_configure(config):
    config.addinivalue_line("markers", "service: starts a server, a cluster or a browser")
    config.addinivalue_line("markers", "slow: takes too long for make quick")


def pytest_itemcollected(item):
    parameters = item.callspec.params.values() if hasattr(item, "callspec") else ()
    words = [parameter for parameter in parameters if isinstance(parameter, str)]
    if SERVICES.intersection([*getattr(item, "fixturenames", ()), *words]):
        item.add_marker("service")
    if item.nodeid.startswith(SLOW):
        item.add_marker("slow")


@pytest.fixture(autouse=True)
def _example_folder(request, doctest_namespace):
    if isinstance(request.node, pytest.DoctestItem):
        folder = request.getfixturevalue("tmp_path")
        shutil.copytree(Path(__file__).parent / "examples", folder / "examples")
        request.getfixturevalue("monkeypatch").chdir(folder)
        doctest_namespace["gfp"] = gfp_borgelt
