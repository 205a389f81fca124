import itertools

import pytest
from helpers import ENGINES, host_isas
from spark_session import spark  # noqa: F401

collect_ignore = ["fuzz_saved.py", "systems/windows_console.py"]


@pytest.fixture(scope="session")
def isas():
    return host_isas()


@pytest.fixture
def every_way(isas, monkeypatch):
    """Yields the options of each engine and thread count, under each usable instruction set."""

    def ways():
        for isa, engine, threads in itertools.product(isas, ENGINES, [1, 2, 7]):
            monkeypatch.setenv("GFP_ISA", isa)
            yield {"engine": engine, "threads": threads}

    return ways
