"""The bytes of a file: from a path or any object with `read`, unpacked if they are compressed."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from typing import IO, Any

from .._errors import InputError, require

CHUNK = 1 << 16
HEAD = 4096
# Real data that shrinks this much is rare, and a file made to exhaust memory shrinks more.
BOMB_RATIO = 1000
BOMB_BYTES = 256 << 20
DAMAGE = (EOFError, zlib.error, gzip.BadGzipFile, zipfile.BadZipFile, lzma.LZMAError)


class _Chunks(io.RawIOBase):
    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks, self._rest, self._position = chunks, memoryview(b""), 0

    def readable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._position

    def readinto(self, buffer: Any) -> int:
        ready = self._rest or memoryview(next(filter(None, self._chunks), b""))
        size = min(len(ready), len(buffer))
        buffer[:size], self._rest = ready[:size], ready[size:]
        self._position += size
        return size


def from_chunks(chunks: Iterator[bytes]) -> io.BufferedReader:
    """Its first `peek` gives HEAD bytes, or all that there are."""

    def with_full_head() -> Iterator[bytes]:
        head = b""
        while len(head) < HEAD and (chunk := next(chunks, None)) is not None:
            head += chunk
        yield head
        yield from chunks

    return io.BufferedReader(_Chunks(with_full_head()), CHUNK)


def from_object(file: Any) -> tuple[io.BufferedReader, bool]:
    """The stream, and whether it was text, which is now UTF-8."""
    try:
        first, is_whole = file.read(CHUNK), False
    except (TypeError, ValueError):
        first, is_whole = file.read(), True
    if not isinstance(first, str | bytes | bytearray | memoryview):
        raise InputError(
            f"The read method of this {type(file).__name__} gives a {type(first).__name__}, "
            "not text or bytes: pass what it gives as the data."
        )

    def chunks(chunk: Any) -> Iterator[bytes]:
        while chunk:
            yield (
                chunk.encode(errors="backslashreplace") if isinstance(chunk, str) else bytes(chunk)
            )
            chunk = None if is_whole else file.read(CHUNK)

    return from_chunks(chunks(first)), isinstance(first, str)


def seekable(stream: io.BufferedReader) -> io.BufferedReader:
    return stream if stream.seekable() else io.BufferedReader(io.BytesIO(stream.read()))


def refuse_bomb(name: str, unpacked: int, packed: int) -> None:
    if unpacked > max(BOMB_BYTES, BOMB_RATIO * packed):
        raise InputError(
            f"{name} unpacks to over {BOMB_RATIO:,} times its size, as a file made to exhaust "
            "memory does: if you trust it, unpack it first."
        )


def _guarded(inner: Any, outer: IO[bytes], name: str) -> Iterator[bytes]:
    size = 0
    try:
        while chunk := inner.read(CHUNK):
            size += len(chunk)
            refuse_bomb(name, size, outer.tell() if size > BOMB_BYTES else 0)
            yield chunk
    except OSError as error:
        raise EOFError(error) from error


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return "[Content_Types].xml" in archive.namelist()


def _only_member(archive: zipfile.ZipFile, name: str) -> IO[bytes]:
    members = [
        member
        for member in archive.namelist()
        if not re.search(r"/$|^__MACOSX/|(^|/)\.DS_Store$", member)
    ]
    if len(members) != 1:
        raise InputError(
            f"{name} is a zip archive of {len(members)} files ({', '.join(members[:5])}): "
            "unpack it, and name one."
        )
    try:
        return archive.open(members[0])
    except (NotImplementedError, RuntimeError) as error:
        raise InputError(f"{name} cannot be unpacked here ({error}): unpack it first.") from error


def unpacked(stream: io.BufferedReader, name: str, stack: ExitStack) -> io.BufferedReader:
    """Without one layer of compression, if it has any. A workbook stays as it is."""
    head = stream.peek(10)[:10]
    if head.startswith(b"\x1f\x8b"):
        inner: Any = gzip.open(stream)  # noqa: SIM115
    elif re.match(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)", head):
        inner = bz2.open(stream)  # noqa: SIM115
    elif head.startswith(b"\xfd7zXZ\0"):
        inner = lzma.open(stream)  # noqa: SIM115
    elif re.match(rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18", head):
        inner = require("pyarrow", "Reading zstd").CompressedInputStream(
            from_chunks(iter(lambda: stream.read(CHUNK), b"")), "zstd"
        )
    elif head.startswith(b"PK\3\4"):
        stream = seekable(stream)
        archive = stack.enter_context(zipfile.ZipFile(stream))
        members = archive.infolist()
        refuse_bomb(
            name,
            sum(member.file_size for member in members),
            sum(member.compress_size for member in members),
        )
        if is_workbook(archive):
            stream.seek(0)
            return stream
        inner = _only_member(archive, name)
    else:
        return stream
    return from_chunks(_guarded(stack.enter_context(inner), stream, name))
