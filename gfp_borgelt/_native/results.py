"""A gfp_result in NumPy arrays, and the calls that take one."""

import io
import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count, takewhile
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from .._coding import Coding
from .._items import with_plain_names
from .._reading import Reading
from .._sets import Codes, Counts, Floats, Sets
from .._target import Target
from .call import callback, ffi, invoke, lib, make, text_of
from .marshal import Packer, unpack_bytes, unpack_lists, unpack_schema, unpack_texts, view
from .segments import Figures, pack_figures, unpack_figures

# Those of gfp.h, and then that of csrc/write/view.h.
FORMATS = ("text", "csv", "jsonl", "sql", "html", "view")
# The arrays of a result that have an entry for each set.
ARRAYS: dict[str, type] = {
    **dict.fromkeys(("count", "antecedent_count", "covered", "reached"), np.int64),
    "consequent": np.uint32,
    "weight": np.float64,
}


@dataclass(frozen=True, eq=False)
class Result:
    """Itemsets, rules or segments, with items as numbers. What does not apply is None or empty."""

    sets: Sets
    count: Counts | None = None
    total: int = 0
    antecedent_count: Counts | None = None
    consequent: Codes | None = None
    consequent_count: Counts = field(default_factory=lambda: np.zeros(0, np.int64))
    classes: tuple[str, ...] = ()
    covered: Counts | None = None
    schema: Coding | None = None
    reached: Counts | None = None
    weight: Floats | None = None
    intercept: float | None = None
    unmatched_rate: float | None = None
    holdout: "Result | None" = None
    notes: tuple[str, ...] = ()
    target: Target = Target()  # noqa: RUF009
    reading: Reading | None = None
    # As in gfp.h, with a row for each entry; empty if there were too many. A selection keeps them,
    # and `origin` has the position of each of its rules in the list that they were counted for.
    overlaps: Counts | None = None
    origin: Counts | None = None
    segments: Figures | None = None

    def take(self, positions: NDArray[Any]) -> "Result":
        columns = {name: getattr(self, name) for name in ARRAYS}
        # What is covered so far holds only while the rules above are kept.
        if self.covered is not None and not np.array_equal(positions, np.arange(len(positions))):
            columns["covered"] = columns["reached"] = None
        taken: dict[str, Any] = {
            name: None if values is None else values[positions] for name, values in columns.items()
        }
        if self.unmatched_rate is not None and not (
            len(positions) >= len(self.sets) and len(np.unique(positions)) == len(self.sets)
        ):
            taken["unmatched_rate"] = None
        if self.overlaps is not None:
            taken["origin"] = positions if self.origin is None else self.origin[positions]
        taken["segments"] = self.segments and self.segments.take(positions)
        holdout = self.holdout and self.holdout.take(positions)
        return replace(self, sets=self.sets.take(positions), holdout=holdout, **taken)

    def with_unmatched_rate(self) -> "Result":
        """A selection gets it from the overlaps, if they tell its rules apart."""
        if self.unmatched_rate is not None or self.overlaps is None:
            return self
        origin = np.arange(len(self.sets)) if self.origin is None else self.origin
        if len(origin) and (not len(self.overlaps) or origin.max() >= lib.GFP_LAST_OVERLAP_BIT):
            return self
        is_unmatched = self.overlaps[:, 0] & np.bitwise_or.reduce(np.int64(1) << origin) == 0
        _, rows, class_rows = self.overlaps[is_unmatched].sum(axis=0).tolist()
        return replace(self, unmatched_rate=class_rows / rows if rows else self.base_rate)

    @property
    def base_rate(self) -> float:
        return int(self.consequent_count[0]) / max(self.total, 1)


@dataclass(frozen=True)
class Names:
    """As the library writes them. `items` is None if they have no names there."""

    items: Sequence[str] | None
    consequents: Sequence[str]


def unpack_arrays(result: Any, owner: Any) -> Result:
    arrays: dict[str, Any] = {
        name: view(pointer, result.sets.size, dtype, owner)
        for name, dtype in ARRAYS.items()
        if (pointer := getattr(result, name))
    }
    overlaps = view(result.overlaps, 3 * result.n_overlaps, np.int64).reshape(-1, 3)
    n_consequents = result.consequent_names.size
    is_mined = result.classes.size and not result.weight and not result.segments
    has_rate = is_mined and not math.isnan(result.unmatched_rate)
    return Result(
        unpack_lists(result.sets, owner),
        **arrays,
        total=result.total,
        consequent_count=view(result.consequent_count, n_consequents, np.int64, owner),
        classes=tuple(unpack_texts(result.classes)),
        schema=unpack_schema(result.schema) if result.schema.layout else None,
        intercept=result.intercept if result.weight else None,
        unmatched_rate=result.unmatched_rate if has_rate else None,
        holdout=unpack_arrays(result.holdout, owner) if result.holdout else None,
        notes=tuple(map(with_plain_names, unpack_texts(result.notes))),
        target=Target(None, text_of(result.condition) if result.condition else None),
        overlaps=overlaps[np.argsort(overlaps[:, 0])] if result.overlaps else None,
        segments=unpack_figures(result.segments, result.sets.size) if result.segments else None,
    )


def unpack_result(result: Any) -> tuple[Result, Names]:
    found = unpack_arrays(result, result)
    return found, Names(
        unpack_texts(result.names) if result.names.offsets else None,
        unpack_texts(result.consequent_names),
    )


def pack_result(pack: Packer, found: Result, names: Names | None = None) -> Any:
    fields = {
        "sets": pack.lists(found.sets),
        **{name: pack.array(getattr(found, name), dtype) for name, dtype in ARRAYS.items()},
        "names": pack.texts(names.items or ()) if names else {},
        "total": found.total,
        "consequent_names": pack.texts(names.consequents)
        if names
        else {"size": len(found.consequent_count)},
        "consequent_count": pack.array(found.consequent_count, np.int64),
        "intercept": found.intercept or 0,
        "unmatched_rate": math.nan if found.unmatched_rate is None else found.unmatched_rate,
        "n_overlaps": 0 if found.overlaps is None else len(found.overlaps),
        "overlaps": pack.array(found.overlaps, np.int64),
        "holdout": pack_result(pack, found.holdout, names) if found.holdout else ffi.NULL,
        "classes": pack.texts(found.classes),
        "condition": pack.string(found.target.condition),
        "segments": pack_figures(pack, found.segments) if found.segments else ffi.NULL,
    }
    if names:
        fields["notes"] = pack.texts(found.notes)
    if names and found.target.given is not None:
        fields["target"] = pack.string(str(found.target.given))
    if names and found.schema:
        fields |= {
            "schema": pack.schema(found.schema),
            "missing": pack.texts_pointer(found.schema.missing),
        }
    return pack.new("gfp_result *", fields)


def measure(rules: Result, name: str) -> Floats:
    pack, values = Packer(), np.zeros(len(rules.sets))
    which = getattr(lib, f"GFP_{name.upper()}")
    invoke(lib.gfp_measure_rules, pack_result(pack, rules), which, pack.array(values, np.float64))
    return values


def held_up(rules: Result) -> NDArray[np.bool_]:
    pack = Packer()
    packed = pack_result(pack, rules)
    return np.array([lib.gfp_held_up(packed, k) for k in range(len(rules.sets))], np.bool_)


def require_score(rules: Result) -> None:
    pack = Packer()
    invoke(lib.gfp_check_score, pack_result(pack, rules))


def as_sql(rules: Result, names: Names, is_score: bool) -> list[str]:
    pack = Packer()
    return unpack_texts(
        make("gfp_texts", lib.gfp_rules_as_sql, pack_result(pack, rules, names), is_score)
    )


def order_of(found: Result, item_counts: Counts | None = None) -> Counts:
    """The positions of the results in the documented order. With no counts, ties stay as they
    are."""
    pack, order = Packer(), np.zeros(len(found.sets), np.uint32)
    items = pack.array(item_counts, np.int64), 0 if item_counts is None else len(item_counts)
    invoke(lib.gfp_order_results, pack_result(pack, found), *items, pack.array(order, np.uint32))
    return order.astype(np.int64)


def to_members(result: Result) -> dict[str, bytes]:
    """Those of a saved file, with no coding and no names."""
    pack, names = Packer(), Names([], [""] * len(result.consequent_count))
    packed = pack_result(pack, replace(result, schema=None), names)
    members = make("gfp_zip_member", lib.gfp_save_members, packed)
    listed = takewhile(lambda member: member.name.size, (members[k] for k in count()))
    return {text_of(member.name.bytes): unpack_bytes(member.bytes) for member in listed}


def from_members(members: Mapping[str, bytes]) -> Result:
    pack = Packer()
    packed = [[pack.span(name), pack.span(content)] for name, content in members.items()]
    result = make("gfp_result", lib.gfp_load_members, packed, len(packed))
    return unpack_arrays(result, result)


@callback
def on_write(stream: Any, text: Any, size: int) -> bool:
    ffi.from_handle(stream).write(ffi.buffer(text, size))
    return True


def write(found: Result, names: Names, form: str, stream: IO[bytes]) -> None:
    pack = Packer()
    sink = pack.new(
        "gfp_sink *", {"write": lib.on_write, "user": pack.keep(ffi.new_handle(stream))}
    )
    invoke(lib.gfp_write, pack_result(pack, found, names), FORMATS.index(form), sink)


def view_of(found: Result, names: Names) -> dict[str, Any]:
    """The headline, and each figure as the report shows it. csrc/write/view.h describes it."""
    stream = io.BytesIO()
    write(found, names, "view", stream)
    return dict(json.loads(stream.getvalue().decode(errors="replace")))
