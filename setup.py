"""Builds the extension, and puts the real gfp executable in the wheel's scripts folder."""

import importlib.util
import os
import re
import shlex
import subprocess
import sys
import sysconfig
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from setuptools import Command, Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import PlatformError

VERSION = re.findall(r'#define GFP_VERSION "(.*)"', Path("csrc/gfp.h").read_text("utf-8"))[0]
IS_WINDOWS = os.name == "nt"
ZIG_TARGETS = {"win-amd64": "x86_64-windows-gnu", "win-arm64": "aarch64-windows-gnu"}


def windows_compiler() -> list[str]:
    """CC if it is set, and otherwise zig, which pip installs for the build."""
    if sysconfig.get_platform() not in ZIG_TARGETS:
        raise PlatformError("gfp-borgelt needs a 64-bit Python.")
    chosen = [word.strip('"') for word in shlex.split(os.environ.get("CC", ""), posix=False)]
    if chosen and Path(chosen[0]).stem.lower() not in ("cl", "clang-cl"):
        return chosen
    zig = importlib.util.find_spec("ziglang")
    if chosen or not (zig and zig.origin):
        raise PlatformError(
            "gfp-borgelt is written in GNU C, which MSVC cannot compile. Install its wheel; or "
            "unset CC and run `pip install ziglang`; or set CC to MinGW-w64's gcc or clang."
        )
    program = Path(zig.origin).with_name("zig.exe")
    return [str(program), "cc", "-target", ZIG_TARGETS[sysconfig.get_platform()]]


def in_parallel(compile_all: Callable[..., list[str]]) -> Callable[..., list[str]]:
    """setuptools compiles one file after another."""

    def compile_each(sources: list[str], **options: object) -> list[str]:
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            return list(pool.map(lambda source: compile_all([source], **options)[0], sources))

    return compile_each


class BuildExtension(build_ext):
    """On Windows it calls the compiler itself, since setuptools would insist on MSVC."""

    def build_extension(self, core: Extension) -> None:
        if not IS_WINDOWS:
            self.compiler.compile = in_parallel(self.compiler.compile)
            return super().build_extension(core)  # type: ignore[no-any-return]
        python = Path(sys.base_prefix, "libs", "python3.lib")
        objects = self.objects_of(core.sources, reuses=False)
        self.link([*objects, "-shared", str(python)], self.get_ext_fullpath(core.name))

    def objects_of(self, sources: list[str], reuses: bool) -> list[str]:
        core = self.extensions[0]
        if IS_WINDOWS:
            objects = [str(Path(self.build_temp, f"{Path(source).stem}.o")) for source in sources]
        else:
            objects = self.compiler.object_filenames(sources, output_dir=self.build_temp)
        missing = {
            source: path
            for source, path in zip(sources, objects, strict=True)
            if not (reuses and Path(path).exists() and source in core.sources)
        }
        if IS_WINDOWS:
            with ThreadPoolExecutor(os.cpu_count()) as pool:
                list(pool.map(self.compile_for_windows, missing, missing.values()))
        else:
            self.compiler.compile(
                list(missing),
                output_dir=self.build_temp,
                include_dirs=core.include_dirs,
                extra_postargs=core.extra_compile_args,
            )
        return objects

    def compile_for_windows(self, source: str, output: str) -> None:
        core = self.extensions[0]
        flags = [flag for flag in core.extra_compile_args if flag != "-pthread"]
        flags += [f"-I{folder}" for folder in (*core.include_dirs, *self.include_dirs)]
        # Python's headers work out MS_WIN64 only under MSVC.
        flags += [f"-D{name}={value}" for name, value in core.define_macros] + ["-DMS_WIN64="]
        subprocess.run([*windows_compiler(), *flags, "-c", source, "-o", output], check=True)

    def link(self, inputs: list[str], output: str) -> None:
        """setuptools' own link step would add Python's library paths."""
        Path(output).parent.mkdir(parents=True, exist_ok=True)
        if IS_WINDOWS:
            subprocess.run([*windows_compiler(), *inputs, "-s", "-o", output], check=True)
            # zig leaves an import library beside a DLL.
            for unwanted in Path(output).parent.glob("*.lib"):
                unwanted.unlink()
        else:
            command = [*self.compiler.linker_exe, *inputs, "-o", output, "-lm", "-pthread"]
            subprocess.run(command, check=True)


class BuildExecutable(Command):
    """Stands in for build_scripts: links the command line with the extension's own objects."""

    def initialize_options(self) -> None:
        self.build_dir = ""
        self.executable = None
        self.force = False

    def finalize_options(self) -> None:
        self.build_dir = self.build_dir or self.get_finalized_command("build").build_scripts

    def get_source_files(self) -> list[str]:
        return sorted(path.as_posix() for path in Path("csrc").rglob("*.c"))

    def run(self) -> None:
        self.run_command("build_ext")
        builder = self.get_finalized_command("build_ext")
        objects = builder.objects_of(self.get_source_files(), reuses=True)
        builder.link(objects, f"{self.build_dir}/gfp{'.exe' if IS_WINDOWS else ''}")


setup(
    version=VERSION,
    cffi_modules=["build_ffi.py:ffibuilder"],
    scripts=["csrc/cli/main.c"],
    cmdclass={"build_ext": BuildExtension, "build_scripts": BuildExecutable},
    options={"bdist_wheel": {"py_limited_api": "cp310"}},
)
