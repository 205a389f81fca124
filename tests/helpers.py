"""Random data, and results in forms that compare."""

import json
import os
import random
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
MACHINES = ROOT / "examples" / "machines.csv"
ENGINES = ["auto", "fptree", "bitmap"]
# GFP_BINARY runs the command's tests on another build, and may start with an emulator.
BINARY = os.environ.get("GFP_BINARY", "").split() or [
    str(Path(sysconfig.get_path("scripts")) / ("gfp.exe" if sys.platform == "win32" else "gfp"))
]
ROW_COUNTS = [1, 2, 7, 63, 64, 65, 200, 511, 512, 513, 1100]

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs what only POSIX has")
windows_only = pytest.mark.skipif(sys.platform != "win32", reason="is about Windows")


def limited(name, most):
    """The options of subprocess that put a limit, such as RLIMIT_AS, on the child."""
    resource = pytest.importorskip("resource", reason="needs POSIX's resource limits")
    return {"preexec_fn": lambda: resource.setrlimit(getattr(resource, name), (most, most))}


def compiled(folder, program, patterns, *flags):
    """Builds a program of tests/c with some files of csrc."""
    core = ROOT / "csrc"
    if not (shutil.which("cc") and core.exists()):
        pytest.skip("needs cc and the C sources")
    sources = [path for pattern in patterns.split() for path in core.glob(pattern)]
    command = ["cc", f"-I{core}", ROOT / "tests" / "c" / program, *sources, *flags, "-pthread"]
    subprocess.run([*command, "-o", folder / "probe"], check=True)
    return folder / "probe"


def run(*arguments, stdin=None, status=0, **options):
    done = subprocess.run(
        [*BINARY, *map(str, arguments)],
        input=stdin,
        capture_output=True,
        encoding="utf-8",
        timeout=300,
        **options,
    )
    assert done.returncode == status, done.stderr
    return done


def records(*arguments, **options):
    return [
        json.loads(line)
        for line in run(*arguments, "--format", "jsonl", **options).stdout.splitlines()
    ]


def host_isas():
    names = ["portable", "avx2", "avx512", "neon"]
    return [
        name
        for name in names
        if subprocess.run(
            [*BINARY, "--version"], env=os.environ | {"GFP_ISA": name}, capture_output=True
        ).returncode
        == 0
    ]


def public_data(name):
    if not os.environ.get("GFP_DATA"):
        pytest.skip("GFP_DATA is not set to the folder of public data sets")
    return Path(os.environ["GFP_DATA"]) / name


def random_rows(seed, n_rows=None, longest=7):
    """Short rows over few or many items, with repeats, empty rows and at times an item in all."""
    chance = random.Random(seed)
    n_items = chance.choice([4, 9, 20, 90, 700])
    popularity = [1 / (item + 1) ** chance.choice([0, 1]) for item in range(n_items)]
    everywhere = chance.choice([[], [], [1000], [1000, 1001]])
    repeats = chance.choice([0, 0.2, 0.9])
    rows = []
    for _ in range(n_rows or ROW_COUNTS[seed % len(ROW_COUNTS)]):
        fresh = (
            chance.choices(range(n_items), popularity, k=chance.randint(0, longest)) + everywhere
        )
        rows.append(chance.choice(rows) if rows and chance.random() < repeats else fresh)
    return rows


def random_weights(seed, n_rows):
    chance = random.Random(seed)
    return (
        None if seed % 3 else [1] + [chance.choice([0, 1, 1, 2, 5, 64]) for _ in range(n_rows - 1)]
    )


def random_labels(seed, n_rows):
    chance = random.Random(seed)
    return [True] + [chance.random() < 0.15 for _ in range(n_rows - 1)]


def by_antecedent(rules):
    found = {rule.antecedent: (rule.count, rule.antecedent_count) for rule in rules}
    assert len(found) == len(rules)
    return found


def by_itemset(itemsets):
    found = dict(zip(itemsets, itemsets.count.tolist(), strict=True))
    assert len(found) == len(itemsets)
    return found


def listed(rules):
    """In order, and comparable with the command's records."""
    if isinstance(rules, list):
        return [
            (
                frozenset(rule["antecedent"]),
                rule["consequent"],
                rule["count"],
                rule["antecedent_count"],
                rule["support"],
            )
            for rule in rules
        ]
    return [
        (rule.antecedent, rule.consequent, rule.count, rule.antecedent_count, rule.support)
        for rule in rules
    ]
