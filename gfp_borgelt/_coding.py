"""What the columns of a table are taken as: the options asked for, or the fitted coding."""

import numbers
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeAlias

from ._arguments import choice, listed, share, whole
from ._errors import InputError
from ._items import from_json, to_json_or

Layout: TypeAlias = Literal["baskets", "table", "onehot", "long"]
Bins: TypeAlias = int | Mapping[Any, int | Iterable[float]] | None
Types: TypeAlias = Mapping[Any, str] | None

# In the order of gfp.h's enums.
LAYOUTS = ("any", "baskets", "table", "onehot", "long", "columns")
ROLES = ("guessed", "ignored", "text", "number", "binned", "flag")
TYPES = ("any", "category", "number", "time", "duration", "flag", "list")
READINGS = ("any", "month-first", "day-first", "year-first")
TOO_MANY_BINS = 10**6
MAX_UNBINNED = 12

_TYPE_OF_ROLE = {"text": "category", "number": "number", "binned": "number", "flag": "flag"}


@dataclass(frozen=True)
class Plan:
    name: str
    role: str
    bins: int = 0
    edges: tuple[float, ...] | None = None
    type: str = "any"
    reading: str = "any"  # the day comes first where a comma is the decimal mark
    separator: str = ""
    is_version_1: bool = False
    values: tuple[str, ...] | None = None
    written: int = field(default=0, compare=False)  # how the cells were written, for SQL
    missing: tuple[str, ...] = ()  # more cells that are missing, in this column alone

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"is_version_1": "type" not in state} | state)

    @classmethod
    def from_json(cls, saved: Any) -> "Plan":
        separator, values = saved.get("separator", ""), saved.get("values")
        choice("separator", separator, ("", ",", ";", "|"))
        return cls(
            str(saved["name"]),
            ROLES[ROLES.index(saved["role"])],
            whole("bins", saved["bins"], 0, TOO_MANY_BINS),
            None if saved["edges"] is None else tuple(map(float, saved["edges"])),
            TYPES[TYPES.index(saved.get("type", "any"))],
            READINGS[READINGS.index(saved.get("reading", "any"))],
            separator,
            bool(saved.get("is_version_1", True)),
            None if values is None else tuple(map(str, values)),
            whole("written", saved.get("written", 0), 0, 2**32 - 1),
            tuple(map(str, saved.get("missing") or ())),
        )


@dataclass(frozen=True)
class Coding:
    layout: str = "any"
    bins: int = 0
    plans: tuple[Plan, ...] = ()
    missing: tuple[str, ...] | None = None  # None for the usual texts
    labels: tuple[tuple[str, Hashable], ...] = ()  # a frame's own, where they differ from the names

    @classmethod
    def asked(
        cls, layout: Layout | None, bins: Bins, ignore: Any, missing: Any, types: Types
    ) -> "Coding":
        if layout is not None:
            choice("layout", layout, LAYOUTS[1:5])
        if not isinstance(types, Mapping | None):
            raise InputError(f'types must be a dict such as {{"zip": "category"}}, not {types!r}.')
        per_column = bins if isinstance(bins, Mapping) else {}
        plans = [_typed_plan(name, kind) for name, kind in (types or {}).items()]
        plans += [_binned_plan(name, spec) for name, spec in per_column.items()]
        plans += [Plan(str(name), "ignored") for name in listed(ignore)]
        if isinstance(missing, Mapping):
            for name, cells in missing.items():
                plans.append(Plan(str(name), "guessed", missing=tuple(map(str, listed(cells)))))
            missing = None
        overall = (
            0 if bins is None or bins is per_column else whole("bins", bins, 0, TOO_MANY_BINS) or -1
        )
        return cls(
            layout or "any",
            overall,
            tuple(plans),
            None if missing is None else tuple(map(str, listed(missing))),
        )

    def plus(self, later: "Coding") -> "Coding":
        """Options add up. Where both give a column's role, the later one holds."""
        named = {plan.name for plan in later.plans if plan.role != "guessed"}
        kept = [
            replace(plan, role="guessed", bins=0, edges=None) if plan.name in named else plan
            for plan in self.plans
        ]
        layout = self.layout if later.layout == "any" else later.layout
        return Coding(layout, later.bins or self.bins, (*kept, *later.plans), self.missing)

    @property
    def needs_columns(self) -> bool:
        return self.bins != 0 or any(plan.role != "ignored" for plan in self.plans)

    @property
    def edges(self) -> dict[str, list[float]]:
        return {plan.name: list(plan.edges) for plan in self.plans if plan.edges is not None}

    def migrated(self, items: Sequence[Hashable]) -> "Coding":
        """A coding of format version 1 had no types, and its values were only in its items.
        csrc/saved/load.c does the same for the command. This one also serves pickles and miners."""
        if not any(plan.is_version_1 and plan.type == "any" for plan in self.plans):
            return self
        names, values = {plan.name for plan in self.plans}, defaultdict(list)
        for item in map(str, items):
            name = item.rpartition("=")[0]
            while name and name not in names:
                name = name.rpartition("=")[0]
            values[name].append(item[len(name) + 1 :])
        plans = (
            replace(plan, type=_TYPE_OF_ROLE[plan.role], values=tuple(values[plan.name]))
            if plan.role in _TYPE_OF_ROLE
            else plan
            for plan in self.plans
        )
        return replace(self, plans=tuple(plans))

    def to_json(self) -> Any:
        return {
            "layout": self.layout,
            "bins": self.bins,
            "columns": [vars(Plan("", "")) | vars(plan) for plan in self.plans],
            "missing": self.missing,
            "labels": [[name, to_json_or(label, name)] for name, label in self.labels],
        }

    @classmethod
    def from_json(cls, saved: Any) -> "Coding":
        return cls(
            LAYOUTS[LAYOUTS.index(saved["layout"])],
            whole("bins", saved["bins"], -1, TOO_MANY_BINS),
            tuple(map(Plan.from_json, saved["columns"])),
            None if saved["missing"] is None else tuple(map(str, saved["missing"])),
            tuple((str(name), from_json(label)) for name, label in saved.get("labels", ())),
        )


def _typed_plan(name: Hashable, kind: str) -> Plan:
    choice(f"The type of {name!r}", kind, TYPES[1:] + READINGS[1:])
    if kind in READINGS:
        return Plan(str(name), "guessed", type="time", reading=kind)
    return Plan(str(name), "guessed", type=kind)


def _binned_plan(name: Hashable, spec: Any) -> Plan:
    what = f"bins for {name!r}"
    if isinstance(spec, numbers.Real):
        count = whole(what, spec, 0, TOO_MANY_BINS)
        return Plan(str(name), "binned" if count else "number", count)
    if isinstance(spec, str) or not isinstance(spec, Iterable):
        raise InputError(f"{what} must be a number of bins or a list of edges, not {spec!r}.")
    return Plan(
        str(name), "binned", edges=tuple(share(f"An edge in {what}", edge) for edge in spec)
    )
