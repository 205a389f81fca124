"""Structs, maps and dicts, as a column for each member: `outer.inner`, as in JSON Lines."""

from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping
from importlib import import_module
from typing import Any

from .columns import first_present, is_pandas, is_series
from .frames import Frame, matches_of

# A map with more keys than this holds data in them, and stays one column.
MAX_KEYS = 1000

Members = list[tuple[Hashable, Any]]


def is_map(values: Any) -> bool:
    return str(getattr(values, "type", "")).startswith("map<")


def keys_of_map(values: Any) -> list[Any]:
    chunks = getattr(values, "chunks", [values])
    return list({key: None for chunk in chunks for key in chunk.keys.unique().to_pylist()})


def _of_map(values: Any, keys: list[Any]) -> Members | None:
    if len(keys) > MAX_KEYS:
        return None
    arrow, compute = import_module("pyarrow"), import_module("pyarrow.compute")
    return [
        (key, compute.map_lookup(values, arrow.scalar(key, values.type.key_type), "last"))
        for key in keys
    ]


def _of_dicts(values: Iterable[Any]) -> Members | None:
    cells = list(values)
    if any(not isinstance(cell, Mapping) and first_present([cell]) is not None for cell in cells):
        return None
    records = [cell if isinstance(cell, Mapping) else {} for cell in cells]
    keys = {key: None for record in records for key in record}
    if len(keys) > MAX_KEYS:
        return None
    return [(key, [record.get(key) for record in records]) for key in keys]


def _members(values: Any, map_keys: list[Any] | None) -> Members | None:
    if is_pandas(values, "Series") and hasattr(values.dtype, "pyarrow_dtype"):
        values = values.array.__arrow_array__()
    if is_series(values):
        if is_map(values):
            return _of_map(values, keys_of_map(values) if map_keys is None else map_keys)
        if str(getattr(values, "type", "")).startswith("struct<"):
            names = [field.name for field in values.type]
            return list(zip(names, values.flatten(), strict=True))
        if str(getattr(values, "dtype", "")).startswith("Struct"):
            return [(member.name, member) for member in values.struct.unnest()]
        return None
    has_objects = isinstance(values, list) or str(getattr(values, "dtype", "")) == "object"
    return _of_dicts(values) if has_objects and isinstance(first_present(values), Mapping) else None


def flattened(
    frame: Frame,
    ignored: Collection[Hashable] = (),
    map_keys: Mapping[Hashable, list[Any]] | None = None,
) -> Frame:
    """An ignored column stays whole. `map_keys` gives all the blocks of a file the same columns."""

    def leaves(label: Hashable, values: Any) -> Iterator[tuple[Hashable, Any]]:
        members = _members(values, (map_keys or {}).get(label))
        if (
            members is None
            or label in ignored
            or any(matches_of(each, [label]) for each in ignored)
        ):
            yield label, values
            return
        for name, cells in members:
            yield from leaves(f"{label}.{name}", cells)

    pairs = [
        leaf for pair in zip(frame.labels, frame.columns, strict=True) for leaf in leaves(*pair)
    ]
    return Frame(
        [pair[0] for pair in pairs], [pair[1] for pair in pairs], frame.n_rows, frame.index
    )
