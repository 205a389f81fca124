"""Python values to and from the structs of gfp.h."""

from collections.abc import Sequence
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .._coding import LAYOUTS, READINGS, ROLES, TYPES, Coding, Plan
from .._sets import Sets
from .call import ffi, text_of

_C_TYPES = {np.dtype(name): f"{name}_t[]" for name in ("uint8", "uint32", "int64", "uint64")} | {
    np.dtype(float): "double[]",
    np.dtype(bool): "bool[]",
}


def _encoded(text: str) -> bytes:
    return text.encode(errors="backslashreplace").replace(b"\0", b"\\x00")


class Packer:
    """Builds arguments. What they point to lives as long as the packer."""

    def __init__(self) -> None:
        self._kept: list[Any] = []

    def keep(self, value: Any) -> Any:
        self._kept.append(value)
        return value

    def new(self, kind: str, value: Any) -> Any:
        return self.keep(ffi.new(kind, value))

    def array(self, values: Any, dtype: DTypeLike) -> Any:
        if values is None:
            return ffi.NULL
        array = np.require(values, dtype, ["C", "A"])
        kind = _C_TYPES[array.dtype]
        return self.keep(ffi.from_buffer(kind, array if array.size else np.zeros(1, dtype)))

    def string(self, text: str | None) -> Any:
        return ffi.NULL if text is None else self.new("char[]", _encoded(text))

    def span(self, content: str | bytes) -> dict[str, Any]:
        content = _encoded(content) if isinstance(content, str) else content
        return {"bytes": self.keep(ffi.from_buffer(content)), "size": len(content)}

    def texts(self, texts: Sequence[str]) -> dict[str, Any]:
        parts = [_encoded(text) for text in texts]
        offsets = [0, *accumulate(len(part) + 1 for part in parts)]
        return {
            "size": len(parts),
            "offsets": self.new("uint64_t[]", offsets),
            "bytes": self.new("char[]", b"\0".join(parts)),
        }

    def texts_pointer(self, texts: Sequence[str] | None) -> Any:
        return ffi.NULL if texts is None else self.new("gfp_texts *", self.texts(texts))

    def lists(self, sets: Sets) -> dict[str, Any]:
        return {
            "size": len(sets),
            "offsets": self.array(sets.offsets.view(np.uint64), np.uint64),
            "items": self.array(sets.items, np.uint32),
        }

    def schema(self, schema: Coding) -> dict[str, Any]:
        plans = [
            vars(plan)
            | {
                "name": self.string(plan.name),
                "role": ROLES.index(plan.role),
                "n_edges": len(plan.edges or ()),
                "edges": self.array(plan.edges, np.float64),
                "type": TYPES.index(plan.type),
                "reading": READINGS.index(plan.reading),
                "separator": plan.separator.encode() or b"\0",
                "missing": self.texts(plan.missing) if plan.missing else {},
                "values": {} if plan.values is None else self.texts(plan.values),
            }
            for plan in schema.plans
        ]
        return {
            "layout": LAYOUTS.index(schema.layout),
            "bins": schema.bins,
            "n_columns": len(plans),
            "columns": self.new("gfp_column_plan[]", plans),
        }

    def schema_pointer(self, schema: Coding | None) -> Any:
        return ffi.NULL if schema is None else self.new("gfp_schema *", self.schema(schema))


def view(pointer: Any, size: int, dtype: DTypeLike, owner: Any = None) -> NDArray[Any]:
    """C memory as an array. With an owner, the array keeps that alive and is read-only."""
    if size == 0:
        return np.zeros(0, dtype)
    if owner is not None:
        pointer = ffi.gc(pointer, lambda _: owner)
    array = np.frombuffer(ffi.buffer(pointer, size * np.dtype(dtype).itemsize), dtype)
    array.flags.writeable = owner is None
    return array


def unpack_bytes(span: Any) -> bytes:
    return bytes(ffi.buffer(span.bytes, span.size))


def unpack_texts(texts: Any) -> list[str]:
    if not texts.offsets:
        return []
    return str(ffi.buffer(texts.bytes, texts.offsets[texts.size]), "utf-8", "replace").split("\0")[
        :-1
    ]


def unpack_lists(lists: Any, owner: Any = None) -> Sets:
    """Copied, unless there is an owner."""
    offsets = view(lists.offsets, lists.size + 1, np.int64, owner)
    items = view(lists.items, int(offsets[-1]), np.uint32, owner)
    return Sets(offsets.copy(), items.copy()) if owner is None else Sets(offsets, items)


def unpack_schema(schema: Any) -> Coding:
    plans = tuple(
        Plan(
            text_of(plan.name),
            ROLES[plan.role],
            plan.bins,
            tuple(plan.edges[0 : plan.n_edges]) if plan.edges else None,
            TYPES[plan.type],
            READINGS[plan.reading],
            plan.separator.decode().strip("\0"),
            plan.is_version_1,
            tuple(unpack_texts(plan.values)) if plan.values.offsets else None,
            plan.written,
            tuple(unpack_texts(plan.missing)),
        )
        for plan in (schema.columns[k] for k in range(schema.n_columns))
    )
    return Coding(LAYOUTS[schema.layout], schema.bins, plans)
