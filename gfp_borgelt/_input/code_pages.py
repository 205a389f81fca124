"""Encodings that the C reader lacks, through Python's codecs."""

import codecs
import io
from typing import IO, Any

from .._errors import InputError

# As Python writes them. The reader takes Latin-1 as Windows-1252, as browsers do.
BUILT_IN_CODECS = (
    "utf-8",
    "utf-8-sig",
    "ascii",
    "utf-16",
    "utf-16-le",
    "utf-16-be",
    "cp1252",
    "iso8859-1",
)
CHUNK = 65536


def codec_named(encoding: str) -> str:
    try:
        "".encode(encoding)
    except (LookupError, ValueError) as error:
        raise InputError(
            "encoding must be one that Python knows, such as 'utf-8' or 'cp1251', not "
            f"{encoding!r}."
        ) from error
    return codecs.lookup(encoding).name


class _Recoder(io.RawIOBase):
    def __init__(self, stream: IO[bytes], encoding: str, name: str) -> None:
        self._chunks = codecs.iterdecode(iter(lambda: stream.read(CHUNK), b""), encoding)
        self._refusal = f"{name} is not valid {encoding}: set encoding to what it was saved in."
        self._rest = b""

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            ready = self._rest or next(self._chunks, "").encode()
        except UnicodeError as error:
            raise InputError(self._refusal) from error
        size = min(len(ready), len(buffer))
        buffer[:size], self._rest = ready[:size], ready[size:]
        return size


def as_utf8(stream: IO[bytes], encoding: str, name: str) -> IO[bytes]:
    return io.BufferedReader(_Recoder(stream, encoding, name))
