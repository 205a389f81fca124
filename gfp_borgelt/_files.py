"""Writing a file so that a failure leaves the earlier one intact."""

import os
import secrets
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, TypeAlias

FilePath: TypeAlias = str | os.PathLike[str]


def _replace(temporary: Path, final: Path) -> None:
    if sys.platform == "win32":
        # An open file cannot be replaced, and virus scanners open each new one for a moment.
        for milliseconds in (1, 4, 16, 64, 256):
            with suppress(PermissionError):
                return os.replace(temporary, final)
            time.sleep(milliseconds / 1000)
    elif final.exists():
        shutil.copymode(final, temporary)
    os.replace(temporary, final)


@contextmanager
def replacing(path: FilePath) -> Iterator[IO[bytes]]:
    given = Path(path).expanduser()
    if given.exists() and not given.is_file():
        with given.open("wb") as stream:
            yield stream
        return
    final = given.resolve()
    temporary = final.with_name(f".{final.name[:100]}.{secrets.token_hex(4)}")
    try:
        with temporary.open("xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        _replace(temporary, final)
    except OSError as error:
        error.filename = os.fspath(path)
        raise
    finally:
        temporary.unlink(missing_ok=True)
