"""JSON Lines: an object per row of a table, or an array per basket."""

import json
from collections.abc import Iterable, Iterator
from itertools import count
from typing import IO, Any

from .._blocks.frames import Frame
from .._errors import InputError

MAX_LINE_BYTES = 64 << 20
MAX_CELLS = 1 << 29


def starts_as_json_lines(head: bytes) -> bool:
    line, is_whole, _ = head.removeprefix(b"\xef\xbb\xbf").lstrip().partition(b"\n")
    try:
        first = json.loads(line)
    except (ValueError, RecursionError):
        return not is_whole and line.startswith((b'{"', b'["'))
    if isinstance(first, list):
        return not any(isinstance(item, list | dict) for item in first)
    return isinstance(first, dict)


def _flat(record: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def records(stream: IO[bytes], name: str) -> Iterator[dict[str, Any]]:
    """The members of inner objects become `outer.inner`, and an array becomes `items`."""
    for number in count(1):
        if not (line := stream.readline(MAX_LINE_BYTES + 1)):
            return
        if len(line) > MAX_LINE_BYTES:
            raise InputError(f"Line {number} of {name} is longer than the limit of 64 MB.")
        if line.isspace():
            continue
        try:
            record = json.loads(line)
            cells = {"items": record} if isinstance(record, list) else dict(_flat(record))
        except (ValueError, RecursionError, AttributeError) as error:
            raise InputError(
                f"Line {number} of {name} is not one JSON object or array, as the first line is: "
                "mend it, or set sep to read the file as text."
            ) from error
        yield cells


def keys_of(rows: Iterable[dict[str, Any]]) -> list[str]:
    return list({key: None for row in rows for key in row})


def as_frame(rows: list[dict[str, Any]], keys: list[str], name: str) -> Frame:
    if len(rows) * len(keys) > MAX_CELLS:
        raise InputError(
            f"The {len(rows):,} lines of {name} have {len(keys):,} different keys, which is too "
            "many for a table: give each line an array of its items."
        )
    return Frame(list(keys), [[row.get(key) for row in rows] for key in keys], len(rows))
