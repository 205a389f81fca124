"""The saved format: an uncompressed zip of one JSON document and raw arrays.

docs/formats.md specifies it. Nothing in a file is executed, and all of it is checked. This is the
zip, and the arrays of miners. csrc/saved writes and checks those of results.
"""

import json
import os
import zipfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError, unreadable
from ._files import FilePath, replacing
from ._sets import Counts, Sets

FORMAT = "gfp-borgelt"
VERSION = 3
DOCUMENT = "gfp.json"

Arrays = Mapping[str, NDArray[Any] | None]

_TYPES = {"i64": "<i8", "u32": "<u4"}


def expect(condition: Any, what: str) -> None:
    if not condition:
        raise ValueError(f"bad {what}")


def sets_as_arrays(name: str, sets: Sets) -> Arrays:
    return {f"{name}.offsets": sets.offsets, f"{name}.items": sets.items}


def as_members(arrays: Arrays) -> dict[str, bytes]:
    present = {
        f"{name}.{values.dtype.kind}{8 * values.itemsize}": values
        for name, values in arrays.items()
        if values is not None
    }
    return {name: values.astype(_TYPES[name[-3:]]).tobytes() for name, values in present.items()}


def save(path: FilePath, fields: Mapping[str, Any], members: Mapping[str, bytes]) -> None:
    names = sorted([DOCUMENT, *members])
    document = {**fields, "format": FORMAT, "version": VERSION, "members": names}
    with replacing(path) as stream, zipfile.ZipFile(stream, "w") as archive:
        archive.writestr(zipfile.ZipInfo(DOCUMENT), json.dumps(document))
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content)


@dataclass(frozen=True)
class Saved:
    """A file being loaded. Its methods raise ValueError or KeyError if it is damaged."""

    fields: dict[str, Any]
    members: Mapping[str, bytes]

    def has(self, name: str) -> bool:
        return any(f"{name}.{ending}" in self.members for ending in _TYPES)

    def counts(self, name: str, size: int | None = None, most: Any = 2**63 - 1) -> Counts:
        values = np.frombuffer(self.members[f"{name}.i64"], _TYPES["i64"]).astype(np.int64)
        expect(size in (None, len(values)) and (values >= 0).all() and (values <= most).all(), name)
        return values

    def sets(self, name: str, n_items: int) -> Sets:
        offsets = self.counts(f"{name}.offsets")
        expect(len(offsets) and offsets[0] == 0 and (np.diff(offsets) >= 0).all(), name)
        items = np.frombuffer(self.members[f"{name}.items.u32"], _TYPES["u32"])
        expect(len(items) == offsets[-1] and (items < n_items).all(), name)
        return Sets(offsets, items.astype(np.uint32))


def _members(stream: Any) -> dict[str, bytes]:
    with zipfile.ZipFile(stream) as archive:
        entries = archive.infolist()
        expect(all(entry.compress_type == zipfile.ZIP_STORED for entry in entries), "compression")
        expect(
            sum(entry.compress_size for entry in entries) <= stream.seek(0, os.SEEK_END), "sizes"
        )
        return {entry.filename: archive.read(entry) for entry in entries}


def load(path: FilePath, restore: Callable[[Saved], Any]) -> Any:
    try:
        stream = open(os.path.expanduser(path), "rb")  # noqa: SIM115
    except OSError as error:
        raise unreadable(path, error) from error
    try:
        with stream:
            members = _members(stream)
        saved = Saved(json.loads(members[DOCUMENT]), members)
        version = saved.fields["version"]
        expect(saved.fields["format"] == FORMAT and type(version) is int and version > 0, "format")
        if version <= VERSION:
            expect(sorted(members) == saved.fields["members"], "list of members")
            return restore(saved)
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
        f"{path} has format version {version}, and this release reads up to {VERSION}: "
        "upgrade gfp-borgelt."
    )
