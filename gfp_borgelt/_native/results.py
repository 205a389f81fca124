"""A gfp_result in NumPy arrays, and the calls that take one."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from .._schema import Schema
from .._sets import Codes, Counts, Floats, Sets
from .call import callback, ffi, invoke, lib, make, text_of
from .marshal import Packer, unpack_lists, unpack_schema, unpack_texts, view

FORMATS = ("text", "csv", "jsonl", "sql", "html")

# Counts sets among the labelled rows, or with a class among its rows alone. If the last
# argument is true, a row counts only for the first set that it holds.
Tally = Callable[[Sets, str | None, bool], Counts]


@dataclass(frozen=True, eq=False)
class Found:
    """Itemsets or rules, with items as numbers. Fields that do not apply are None or empty."""

    sets: Sets
    count: Counts | None = None
    total: int = 0
    antecedent_count: Counts | None = None
    consequent: Codes | None = None
    consequent_count: Counts = field(default_factory=lambda: np.zeros(0, np.int64))
    classes: tuple[str, ...] = ()
    covered: Counts | None = None
    schema: Schema | None = None
    reached: Counts | None = None
    weight: Floats | None = None
    intercept: float | None = None
    unmatched_rate: float | None = None
    holdout: "Found | None" = None
    notes: tuple[str, ...] = ()

    def take(self, positions: NDArray[Any]) -> "Found":
        columns = {
            name: getattr(self, name)
            for name in ("count", "antecedent_count", "consequent", "covered", "reached", "weight")
        }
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
        holdout = self.holdout and self.holdout.take(positions)
        return replace(self, sets=self.sets.take(positions), holdout=holdout, **taken)


@dataclass(frozen=True)
class Names:
    """As the library writes them. `items` is None if they have no names there."""

    items: Sequence[str] | None
    consequents: Sequence[str]


def _unpack_found(result: Any, owner: Any) -> Found:
    def column(pointer: Any, dtype: type) -> Any:
        return view(pointer, result.sets.size, dtype, owner) if pointer else None

    has_rate = result.classes.size and not result.weight and not math.isnan(result.unmatched_rate)
    return Found(
        unpack_lists(result.sets, owner),
        column(result.count, np.int64),
        result.total,
        column(result.antecedent_count, np.int64),
        column(result.consequent, np.uint32),
        view(result.consequent_count, result.consequent_names.size, np.int64, owner),
        tuple(unpack_texts(result.classes)),
        column(result.covered, np.int64),
        unpack_schema(result.schema) if result.schema.layout else None,
        column(result.reached, np.int64),
        column(result.weight, np.float64),
        result.intercept if result.weight else None,
        result.unmatched_rate if has_rate else None,
        _unpack_found(result.holdout, owner) if result.holdout else None,
        tuple(unpack_texts(result.notes)),
    )


def unpack_result(result: Any) -> tuple[Found, Names]:
    found = _unpack_found(result, result)
    return found, Names(
        unpack_texts(result.names) if result.names.offsets else None,
        unpack_texts(result.consequent_names),
    )


def pack_result(pack: Packer, found: Found, names: Names | None = None) -> Any:
    fields = {
        "sets": pack.lists(found.sets),
        "names": pack.texts(names.items or ()) if names else {},
        "count": pack.array(found.count, np.int64),
        "total": found.total,
        "antecedent_count": pack.array(found.antecedent_count, np.int64),
        "consequent": pack.array(found.consequent, np.uint32),
        "consequent_names": pack.texts(names.consequents)
        if names
        else {"size": len(found.consequent_count)},
        "consequent_count": pack.array(found.consequent_count, np.int64),
        "covered": pack.array(found.covered, np.int64),
        "reached": pack.array(found.reached, np.int64),
        "weight": pack.array(found.weight, np.float64),
        "intercept": found.intercept or 0,
        "unmatched_rate": math.nan if found.unmatched_rate is None else found.unmatched_rate,
        "holdout": pack_result(pack, found.holdout, names) if found.holdout else ffi.NULL,
        "classes": pack.texts(found.classes),
    }
    if names:
        fields["notes"] = pack.texts(found.notes)
    if names and found.schema:
        fields |= {
            "schema": pack.schema(found.schema),
            "missing": pack.texts_pointer(found.schema.missing),
        }
    return pack.new("gfp_result *", fields)


def measure(rules: Found, name: str) -> Floats:
    pack, values = Packer(), np.zeros(len(rules.sets))
    invoke(
        lib.gfp_measure_rules,
        pack_result(pack, rules),
        getattr(lib, f"GFP_{name.upper()}"),
        pack.array(values, np.float64),
    )
    return values


def held_up(rules: Found) -> NDArray[np.bool_]:
    pack = Packer()
    packed = pack_result(pack, rules)
    return np.array([lib.gfp_held_up(packed, k) for k in range(len(rules.sets))], np.bool_)


def require_score(rules: Found) -> None:
    pack = Packer()
    invoke(lib.gfp_check_score, pack_result(pack, rules))


def as_sql(rules: Found, names: Names, is_score: bool) -> list[str]:
    pack = Packer()
    return unpack_texts(
        make("gfp_texts", lib.gfp_rules_as_sql, pack_result(pack, rules, names), is_score)
    )


@callback
def on_tally(tally: Any, sets: Any, only: Any, is_exclusive: bool, counts: Any) -> bool:
    name = text_of(only) if only else None
    view(counts, sets.size, np.int64)[:] += ffi.from_handle(tally)(
        unpack_lists(sets), name, is_exclusive
    )
    return True


def _pack_tally(pack: Packer, tally: Tally) -> Any:
    return pack.new("gfp_tally *", [lib.on_tally, pack.keep(ffi.new_handle(tally))])


def recount(rules: Found, tally: Tally) -> Found:
    pack = Packer()
    packed = pack_result(pack, rules)
    packed.notes = pack.texts(rules.notes)
    result = make("gfp_result", lib.gfp_recount, packed, _pack_tally(pack, tally))
    # It borrows the names, the sets and the weights, so only what is its own is kept.
    counted = _unpack_found(result, result)
    return replace(
        counted,
        sets=rules.sets,
        consequent=rules.consequent,
        weight=rules.weight,
        schema=rules.schema,
    )


def unmatched_rate(rules: Found, tally: Tally) -> float:
    pack, rate = Packer(), ffi.new("double *")
    invoke(lib.gfp_unmatched_rate, pack_result(pack, rules), _pack_tally(pack, tally), rate)
    return float(rate[0])


def order_of(found: Found, item_counts: Counts | None = None) -> Counts:
    """The positions of the results in the documented order. With no counts, ties stay as they
    are."""
    pack, order = Packer(), np.zeros(len(found.sets), np.uint32)
    invoke(
        lib.gfp_order_results,
        pack_result(pack, found),
        pack.array(item_counts, np.int64),
        0 if item_counts is None else len(item_counts),
        pack.array(order, np.uint32),
    )
    return order.astype(np.int64)


@callback
def on_write(stream: Any, text: Any, size: int) -> bool:
    ffi.from_handle(stream).write(ffi.buffer(text, size))
    return True


def write(found: Found, names: Names, form: str, stream: IO[bytes]) -> None:
    pack = Packer()
    sink = pack.new(
        "gfp_sink *", {"write": lib.on_write, "user": pack.keep(ffi.new_handle(stream))}
    )
    invoke(lib.gfp_write, pack_result(pack, found, names), FORMATS.index(form), sink)
