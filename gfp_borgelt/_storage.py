"""The saved format: an uncompressed zip of one JSON document and raw arrays.

docs/formats.md specifies it. Nothing in a file is executed, and all of it is checked before the
library sees any. csrc/saved has a reader too, for the command; this one also takes miners, items
that are any objects, and files of over 4 GB.
"""

import json
import os
import zipfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError, unreadable
from ._files import FilePath, replacing
from ._sets import Counts, Sets

FORMAT = "gfp-borgelt"
VERSION = 3
DOCUMENT = "gfp.json"

Arrays = Mapping[str, NDArray[Any] | None]
Loaded = TypeVar("Loaded")

_TYPES = {"i64": "<i8", "u32": "<u4", "f64": "<f8"}


def expect(condition: Any, what: str) -> None:
    if not condition:
        raise ValueError(f"bad {what}")


def sets_as_arrays(name: str, sets: Sets) -> Arrays:
    return {f"{name}.offsets": sets.offsets, f"{name}.items": sets.items}


def save(path: FilePath, kind: str, fields: Mapping[str, Any], arrays: Arrays) -> None:
    present = {
        f"{name}.{values.dtype.kind}{8 * values.itemsize}": values
        for name, values in arrays.items()
        if values is not None
    }
    document = {
        "format": FORMAT,
        "version": VERSION,
        "kind": kind,
        "members": sorted([DOCUMENT, *present]),
        **fields,
    }
    with replacing(path) as stream, zipfile.ZipFile(stream, "w") as archive:
        archive.writestr(zipfile.ZipInfo(DOCUMENT), json.dumps(document))
        for name, values in present.items():
            archive.writestr(zipfile.ZipInfo(name), values.astype(_TYPES[name[-3:]]).tobytes())


@dataclass(frozen=True)
class Saved:
    """A file being loaded. Its methods raise ValueError or KeyError if it is damaged."""

    fields: dict[str, Any]
    members: Mapping[str, bytes]

    def has(self, name: str) -> bool:
        return any(f"{name}.{ending}" in self.members for ending in _TYPES)

    def number(self, name: str) -> int:
        value = self.fields[name]
        expect(type(value) is int and 0 <= value < 2**63, name)
        return int(value)

    def integers(self, name: str) -> Counts:
        return np.frombuffer(self.members[f"{name}.i64"], _TYPES["i64"]).astype(np.int64)

    def counts(self, name: str, size: int | None = None, most: Any = 2**63 - 1) -> Counts:
        values = self.integers(name)
        expect(size in (None, len(values)) and (values >= 0).all() and (values <= most).all(), name)
        return values

    def values(self, name: str, size: int) -> NDArray[np.float64]:
        """They may be NaN."""
        values = np.frombuffer(self.members[f"{name}.f64"], _TYPES["f64"])
        expect(len(values) == size, name)
        return values.astype(np.float64)

    def reals(self, name: str, size: int) -> NDArray[np.float64]:
        values = self.values(name, size)
        expect(np.isfinite(values).all(), name)
        return values

    def codes(self, name: str, size: int, n_values: int) -> NDArray[np.uint32]:
        values = np.frombuffer(self.members[f"{name}.u32"], _TYPES["u32"])
        expect(len(values) == size and (values < n_values).all(), name)
        return values.astype(np.uint32)

    def sets(self, name: str, n_items: int) -> Sets:
        offsets = self.counts(f"{name}.offsets")
        expect(len(offsets) and offsets[0] == 0 and (np.diff(offsets) >= 0).all(), name)
        return Sets(offsets, self.codes(f"{name}.items", int(offsets[-1]), n_items))


def _members(stream: Any) -> dict[str, bytes]:
    with zipfile.ZipFile(stream) as archive:
        entries = archive.infolist()
        expect(all(entry.compress_type == zipfile.ZIP_STORED for entry in entries), "compression")
        expect(
            sum(entry.compress_size for entry in entries) <= stream.seek(0, os.SEEK_END), "sizes"
        )
        return {entry.filename: archive.read(entry) for entry in entries}


def load(path: FilePath, restorers: Mapping[str, Callable[[Saved], Loaded]]) -> Loaded:
    try:
        stream = open(os.path.expanduser(path), "rb")  # noqa: SIM115
    except OSError as error:
        raise unreadable(path, error) from error
    try:
        with stream:
            members = _members(stream)
        saved = Saved(json.loads(members[DOCUMENT]), members)
        expect(saved.fields["format"] == FORMAT and saved.number("version"), "format")
        if saved.number("version") <= VERSION:
            expect(sorted(members) == saved.fields["members"], "list of members")
            return restorers[saved.fields["kind"]](saved)
    except (
        zipfile.BadZipFile,
        ArithmeticError,
        AttributeError,
        EOFError,
        LookupError,
        OSError,
        RuntimeError,
        TypeError,
        ValueError,
    ) as error:
        raise InputError(
            f"{path} is damaged, cut short, or not made by save() ({str(error)[:100]!r}): "
            "save it again. For data files, use read()."
        ) from error
    raise InputError(
        f"{path} has format version {saved.number('version')}, and this release reads up to "
        f"{VERSION}: upgrade gfp-borgelt."
    )
