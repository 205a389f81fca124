"""Living in someone else's process."""

import multiprocessing
import pickle
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from helpers import ENGINES, MACHINES, listed, random_rows

import gfp_borgelt as gfp

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's memory accounting")


def run_script(script):
    done = subprocess.run(
        [sys.executable, "-c", f"import gfp_borgelt as gfp\n{script}"],
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@linux_only
@pytest.mark.parametrize(
    "call",
    [
        "frequent_itemsets(rows",
        "frequent_itemsets(rows, method='levelwise'",
        "minority_report(rows, 0",
        "association_rules(rows",
    ],
)
def test_one_long_basket_hits_the_limit_under_a_memory_cap(call):
    script = f"""
import resource
resource.setrlimit(resource.RLIMIT_AS, (3 << 30, 3 << 30))
rows = [range(60)]
try:
    gfp.{call}, min_count=1)
except gfp.LimitError as error:
    print(error)
"""
    assert "set max_len, use a higher threshold" in run_script(script)


@linux_only
def test_failed_allocation_is_a_memory_error():
    script = """
import resource
resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
try:
    gfp.frequent_itemsets([range(30)], min_count=1, max_results=2**31)
except MemoryError:
    print(len(gfp.frequent_itemsets([range(10)], min_count=1)))
"""
    assert run_script(script) == "1023\n"


@pytest.mark.parametrize("engine", ENGINES)
def test_huge_baskets_and_targets_work_on_a_small_stack(engine):
    def work():
        data = gfp.Transactions(
            [range(100_000), range(1, 100_000), range(0, 100_000, 2), range(10_000)]
        )
        stairs = gfp.Transactions(~np.eye(130, dtype=bool))
        return (
            gfp.count(
                data, [range(10_000), range(1, 10_001), range(0, 20_000, 2)], engine=engine
            ).tolist(),
            sorted(
                map(len, gfp.frequent_itemsets(data, min_count=1, kind="maximal", engine=engine))
            ),
            len(gfp.frequent_itemsets(data, min_count=2, max_len=1, engine=engine)),
            gfp.count(stairs, [range(size) for size in range(130)], engine=engine).tolist(),
            len(gfp.frequent_itemsets(stairs, min_count=1, kind="maximal", engine=engine)),
        )

    before = threading.stack_size(256 * 1024)
    try:
        with ThreadPoolExecutor(1) as pool:
            assert pool.submit(work).result() == (
                [2, 2, 2],
                [100_000],
                100_000,
                list(range(130, 0, -1)),
                130,
            )
    finally:
        threading.stack_size(before)


@pytest.mark.parametrize("threads", [1, 3])
def test_ctrl_c_stops_a_call_and_leaves_the_data_usable(threads):
    data = gfp.Transactions(np.random.default_rng(0).random((200_000, 200)) < 0.6)
    expected = gfp.count(data, [[0, 1]])
    # A job that a shell runs in the background starts with this signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(0.2, signal.raise_signal, [signal.SIGINT])
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        gfp.frequent_itemsets(
            data,
            min_count=2000,
            kind="maximal" if threads == 1 else "all",
            max_results=2**31,
            threads=threads,
        )
    assert gfp.count(data, [[0, 1]]) == expected


def test_progress_is_reported_and_may_stop_the_call():
    seen = []

    def stop(phase, share):
        seen.append((phase, share))
        raise TimeoutError

    with pytest.raises(TimeoutError):
        gfp.frequent_itemsets(
            gfp.Transactions(np.random.default_rng(0).random((200_000, 200)) < 0.6),
            min_count=2000,
            progress=stop,
        )
    assert seen[0][0] == "mining" and 0 <= seen[0][1] <= 1


def test_a_bar_is_shown_when_it_is_asked_for(capsys):
    gfp.count(gfp.scan(MACHINES), [[]])
    assert capsys.readouterr().err == ""
    gfp.count(gfp.scan(MACHINES), [[]], progress=True)
    assert "scanning" in capsys.readouterr().err


def rules_of(data):
    return gfp.minority_report(data, "failure", min_count=2)


def test_threads_share_one_transactions():
    data = gfp.read(MACHINES)
    with ThreadPoolExecutor(6) as pool:
        found = list(pool.map(rules_of, [data] * 24))
    assert all(listed(rules) == listed(found[0]) for rules in found)


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize(
    "method", sorted({"fork", "spawn"} & {*multiprocessing.get_all_start_methods()})
)
def test_data_and_results_go_to_other_processes(method):
    data = gfp.read(MACHINES, bins={"wear": 3}, ignore="line")
    expected = listed(rules_of(data))
    with multiprocessing.get_context(method).Pool(2) as pool:
        assert [listed(rules) for rules in pool.map(rules_of, [data, data])] == [expected] * 2


@pytest.mark.parametrize("seed", range(6))
def test_baskets_and_itemsets_pickle(seed):
    rows = random_rows(seed, 200)
    data = gfp.Transactions(rows, weights=range(200))
    found = gfp.frequent_itemsets(data, min_count=300)
    assert gfp.count(*pickle.loads(pickle.dumps((data, found)))).tolist() == found.count.tolist()


@linux_only
def test_memory_is_flat_over_10000_calls():
    script = """
rows = [[k % 7, k % 11 + 7, k % 3 + 20] for k in range(200)]
def resident_after(n_rounds):
    for _ in range(n_rounds):
        data = gfp.Transactions(rows)
        gfp.minority_report(data, 20, min_count=1).p_value
        gfp.count(data, gfp.frequent_itemsets(data, min_count=1))
        try:
            gfp.frequent_itemsets(data, min_count=1, max_results=9)
        except gfp.LimitError:
            pass
    return int(open("/proc/self/statm").read().split()[1]) * 4096
before = resident_after(200)
print(resident_after(2000) - before)
"""
    assert int(run_script(script)) < 500_000


def test_importing_needs_no_optional_library():
    assert (
        run_script(
            "import sys\nprint({'pandas', 'polars', 'pyarrow', 'scipy', 'sklearn', 'matplotlib'} & "
            "set(sys.modules))"
        )
        == "set()\n"
    )
