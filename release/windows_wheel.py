"""Makes the Windows wheel on Linux.

setuptools cannot cross-compile. But two wheels of this project differ only in the extension, the
executable and the tag, so those three are swapped in the Linux wheel.
"""

import argparse
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from build_ffi import ffibuilder


def link_extension(compiler: str, build: Path, python: Path, output: Path) -> None:
    binding = build / "binding.c"
    ffibuilder.emit_c_code(str(binding))
    # Python's headers work out MS_WIN64 only under MSVC.
    flags = ["-O2", "-DPy_LIMITED_API=0x030A0000", "-DMS_WIN64=", "-Icsrc", f"-I{python}/include"]
    inputs = [binding, build / "libgfp.a", python / "libs" / "python3.lib"]
    command = [*shlex.split(compiler), *flags, "-shared", "-static", "-s", *map(str, inputs)]
    subprocess.run([*command, "-o", str(output)], check=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("wheel", type=Path, help="the Linux wheel, before auditwheel")
    parser.add_argument("build", type=Path, help="the folder of gfp.exe and its libgfp.a")
    parser.add_argument("python", type=Path, help="the folder of a Python for Windows")
    parser.add_argument("out", type=Path, help="the folder for the new wheel")
    parser.add_argument("--compiler", required=True)
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, zipfile.ZipFile(asked.wheel) as linux:
        linux.extractall(folder)
        (extension,) = Path(folder).rglob("*.so")
        (executable,) = Path(folder).glob("*.data/scripts/gfp")
        (metadata,) = Path(folder).glob("*.dist-info/WHEEL")
        link_extension(asked.compiler, asked.build, asked.python, extension.with_name("_gfp.pyd"))
        shutil.copy(asked.build / "gfp.exe", executable.parent)
        extension.unlink()
        executable.unlink()
        metadata.write_text(re.sub(r"-abi3-\w+", "-abi3-win_amd64", metadata.read_text()))
        subprocess.run([sys.executable, "-m", "wheel", "pack", folder, "-d", asked.out], check=True)


if __name__ == "__main__":
    main()
