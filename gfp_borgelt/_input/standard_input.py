"""Standard input as a file that can be opened more than once, as only Linux's /dev/stdin can."""

import io
import os
from typing import Any


class _Reading(io.RawIOBase):
    """Keeps a place of its own, since all readings share one descriptor."""

    def __init__(self) -> None:
        self._file, self._position = io.FileIO(0, closefd=False), 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def fileno(self) -> int:
        return 0

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._file.seek(self._position)
        self._position = self._file.seek(offset, whence)
        return self._position

    def readinto(self, buffer: Any) -> int:
        self._file.seek(self._position)
        size = self._file.readinto(buffer) or 0
        self._position += size
        return size


class StandardInput(os.PathLike[str]):
    """Stands where a path would. Standard input must be a regular file."""

    def __fspath__(self) -> str:
        return "standard input"

    __str__ = __fspath__


def open_path(path: str | os.PathLike[str]) -> io.BufferedReader:
    if isinstance(path, StandardInput):
        return io.BufferedReader(_Reading())
    return open(os.path.expanduser(path), "rb")
