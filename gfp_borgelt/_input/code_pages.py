"""Encodings that the C reader lacks, through Python's codecs."""

import codecs
import io
from collections.abc import Iterator
from typing import IO

from .._errors import InputError
from .streams import CHUNK, from_chunks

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


def codec_named(encoding: str) -> str:
    try:
        "".encode(encoding)
    except (LookupError, ValueError) as error:
        raise InputError(
            "encoding must be one that Python knows, such as 'utf-8' or 'cp1251', not "
            f"{encoding!r}."
        ) from error
    return codecs.lookup(encoding).name


def as_utf8(stream: IO[bytes], encoding: str, name: str) -> io.BufferedReader:
    def chunks() -> Iterator[bytes]:
        try:
            for text in codecs.iterdecode(iter(lambda: stream.read(CHUNK), b""), encoding):
                yield text.encode()
        except UnicodeError as error:
            raise InputError(
                f"{name} is not valid {encoding}: set encoding to what it was saved in."
            ) from error

    return from_chunks(chunks())
