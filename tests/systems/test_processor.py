"""The widest kernels that the machine can run, and as many threads as it allows."""

import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import BINARY, compiled, run

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's /proc")
native_x86 = pytest.mark.skipif(
    platform.machine() != "x86_64" or len(BINARY) > 1, reason="needs a plain x86-64 binary"
)
UNSET = os.environ | {"GFP_ISA": ""}


@native_x86
def test_the_widest_kernels_that_linux_reports_are_chosen():
    flags = set(Path("/proc/cpuinfo").read_text().split())
    has_avx2 = {"avx2", "bmi2", "popcnt"} <= flags
    best = "avx512" if {"avx512f", "avx512bw"} <= flags else "avx2" if has_avx2 else "portable"
    assert run("--version", env=UNSET).stdout.endswith(f"({best})\n")


@native_x86
@pytest.mark.skipif(not shutil.which("qemu-x86_64"), reason="needs qemu-user")
@pytest.mark.parametrize(
    ("processor", "best"),
    [
        ("Nehalem", "portable"),
        ("SandyBridge", "portable"),
        ("Haswell", "avx2"),
        ("Haswell,-bmi2", "portable"),
        ("Haswell,-xsave", "portable"),
        ("EPYC", "avx2"),
    ],
)
def test_other_processors_get_their_own_kernels(processor, best):
    command = ["qemu-x86_64", "-cpu", processor, *BINARY, "--version"]
    done = subprocess.run(command, env=UNSET, capture_output=True, text=True, check=True)
    assert done.stdout.endswith(f"({best})\n")


@pytest.fixture(scope="module")
def probe(tmp_path_factory):
    return compiled(
        tmp_path_factory.mktemp("quota"),
        "quota.c",
        "util/call.c util/memory.c util/parallel.c util/task.c util/system/posix*.c util/*/quota.c",
        "-Wl,--wrap=fopen,--wrap=sched_getaffinity,--wrap=pthread_create",
    )


def version_1(folder, quota):
    return {f"{folder}/cpu.cfs_quota_us": quota, f"{folder}/cpu.cfs_period_us": "100000"}


@pytest.mark.parametrize(
    ("membership", "files", "threads"),
    [
        ("", {}, 8),
        ("0::/", {"cpu.max": "max 100000"}, 8),
        ("0::/", {"cpu.max": "300000 100000"}, 3),
        ("0::/", {"cpu.max": "150000 100000"}, 2),
        ("0::/", {"cpu.max": "5000 100000"}, 1),
        ("0::/", {"cpu.max": "6400000 100000"}, 8),
        ("0::/pod/box", {"pod/cpu.max": "200000 100000", "pod/box/cpu.max": "400000 100000"}, 2),
        ("0::/pod/box", {"pod/cpu.max": "max 100000", "pod/box/cpu.max": "200000 50000"}, 4),
        ("0::/pod/box", {"other/cpu.max": "100000 100000"}, 8),
        ("4:cpu,cpuacct:/box", version_1("cpu/box", "-1"), 8),
        ("5:memory:/\n4:cpu,cpuacct:/box\n0::/", version_1("cpu/box", "250000"), 3),
        ("4:cpu:/hidden/by/the/container", version_1("cpu", "200000"), 2),
        ("4:cpuset:/box", version_1("cpu/box", "100000"), 8),
    ],
)
def test_the_default_thread_count_keeps_to_the_quota(membership, files, threads, probe, tmp_path):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (files | {"proc/self/cgroup": membership}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert int(subprocess.check_output([probe], cwd=tmp_path)) == threads
    assert int(subprocess.check_output([probe, "5"], cwd=tmp_path)) == 5
