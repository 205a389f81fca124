"""Frames as the stream of typed columns that csrc/read/column_stream.h describes."""

from collections.abc import Hashable, Iterable, Sequence
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from .._blocks.columns import (
    EXACT_INTEGERS,
    cell_text,
    factorize,
    holds_lists,
    library_of,
    to_column,
    to_list_column,
)
from .._blocks.frames import Frame
from .._coding import TYPES
from .._errors import require

MAGIC = b"\0gfp columns 1\n\0"
_TEXTS, _NUMBERS, _ZONED = range(3)


def _words(*numbers: int) -> NDArray[np.uint64]:
    return np.array(numbers, np.uint64)


def _texts(texts: Sequence[str]) -> list[Any]:
    encoded = [text.encode(errors="backslashreplace") for text in texts]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.uint64)
    return [_words(len(texts), int(offsets[-1])), offsets, b"".join(encoded)]


def _arrow_strings(cells: Any) -> tuple[NDArray[Any], list[Any]]:
    """Each row's code, or -1, and the texts."""
    arrow = require("pyarrow", "Converting strings")
    cells = cells.combine_chunks() if hasattr(cells, "chunks") else cells
    if not hasattr(cells, "dictionary") or len(cells.dictionary) > len(cells):
        cells = cells.dictionary_decode() if hasattr(cells, "dictionary") else cells
        cells = cells.cast(arrow.large_string()).dictionary_encode()
    strings = cells.dictionary.cast(arrow.large_string())
    strings = strings.fill_null("") if strings.null_count else strings
    _, places, letters = strings.buffers()
    offsets = np.zeros(1, np.int64)
    if len(strings):
        offsets = np.frombuffer(places, np.int64, len(strings) + 1, 8 * strings.offset)
    text = memoryview(letters or b"")[offsets[0] : offsets[-1]]
    indices = cells.indices.cast("int64").fill_null(-1) if cells.null_count else cells.indices
    return np.from_dlpack(indices), [_words(len(strings), len(text)), offsets - offsets[0], text]


def _coded(kind: str, codes: NDArray[Any], texts: list[Any]) -> list[Any]:
    """A code beyond the texts is a missing cell, and -1 wraps around to one."""
    narrow = codes.astype(np.min_scalar_type(int(texts[0][0])))
    return [_words(_TEXTS, TYPES.index(kind), narrow.itemsize), *texts, narrow]


def _parts(label: Hashable, values: Any, n_rows: int) -> list[Any]:
    if values is None or str(getattr(values, "type", "")) == "null":
        return _coded("any", np.zeros(n_rows, np.uint8), _texts([]))
    has_lists = holds_lists(values)
    column = (to_list_column if has_lists else to_column)(str(label), values)
    if column.arrow is not None:
        assert library_of(type(column.arrow)) == "pyarrow"
        return _coded(column.type, *_arrow_strings(column.arrow))
    if column.codes is not None:
        return _coded("list" if has_lists else column.type, column.codes, _texts(column.values))
    assert column.numbers is not None
    numbers = np.ascontiguousarray(column.numbers, np.float64)
    if column.numbers.dtype == np.int64 and np.abs(numbers).max() >= EXACT_INTEGERS:
        codes, distinct = factorize(column.numbers)
        return _coded("any", codes, _texts(list(map(cell_text, distinct))))
    form = _NUMBERS if column.local_times is None else _ZONED
    head = _words(form, TYPES.index(column.type), 4 if column.was_float32 else 8)
    return [head, numbers, *([] if column.local_times is None else [column.local_times])]


def write_frames(labels: Sequence[Hashable], frames: Iterable[Frame], out: IO[bytes]) -> None:
    """A frame may lack some of the columns."""
    out.writelines([MAGIC, *_texts(list(map(str, labels)))])
    for frame in frames:
        if not frame.n_rows or not labels:
            continue
        columns = frame.columns
        if frame.labels != labels:
            by_label = dict(zip(frame.labels, frame.columns, strict=True))
            columns = [by_label.get(label) for label in labels]
        out.write(_words(frame.n_rows).tobytes())
        for label, values in zip(labels, columns, strict=True):
            out.writelines(_parts(label, values, frame.n_rows))
    out.write(_words(0).tobytes())
