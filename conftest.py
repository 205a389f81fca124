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
SLOW = (
    "tests/adapters/test_mlxtend.py",
    "tests/adapters/test_pyfim.py",
    "tests/adapters/test_sklearn.py",
    "tests/command/test_binary_differential.py",
    "tests/explain/test_conditions.py::test_a_rules_conditions",
    "tests/explain/test_explain.py::test_decoys_stay_out",
    "tests/explain/test_metrics.py::test_no_cause",
    "tests/mining/test_closed.py",
    "tests/mining/test_count.py::test_a_long_list",
    "tests/mining/test_count.py::test_counts_add_over_many_blocks",
    "tests/mining/test_count.py::test_the_papers_optimisations",
    "tests/mining/test_statistics.py::test_noise_gives_rules",
    "tests/mining/test_top.py",
    "tests/mining/test_top_threads.py",
    "tests/passes/test_any_size.py",
    "tests/passes/test_partitioned.py",
    "tests/passes/test_streamed_mining.py",
    "tests/reading/test_coding.py::test_every_source_split",
    "tests/reading/test_formats.py::test_files_made_to_exhaust",
    "tests/reading/test_formats.py::test_formats_of_frames",
    "tests/reading/test_formats.py::test_sheets",
    "tests/reading/test_in_memory.py",
    "tests/reading/test_json_lines.py::test_generated_documents",
    "tests/reading/test_several_files.py::test_formats_may_be_mixed",
    "tests/reading/test_typed_files.py",
    "tests/results/test_applying.py::test_scans_and_dask",
    "tests/results/test_plots.py",
    "tests/results/test_sql.py",
    "tests/systems/test_host.py",
    "tests/systems/test_processor.py",
    "tests/test_docs.py",
    "tests/test_reference.py",
    "tests/test_released.py",
)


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
