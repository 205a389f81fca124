"""Long data, which has a line per item: its baskets, and the keys that tell them apart."""

from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._coding import Coding
from .._errors import InputError, gathering, warn
from .._items import is_missing
from .._native import data as native
from .._reading import Reading
from .._sets import Sets
from .columns import cell_text, factorize, first_cells, is_pandas
from .frames import Frame

# Most columns that differ within baskets show it in the first lines.
FIRST_LINES = 1000


def _key_text(value: Any) -> str:
    """The same for 7 in a frame, and for its text in a file."""
    return cell_text(value).strip().removesuffix(".0").removesuffix(" 00:00:00")


@dataclass(frozen=True, eq=False)
class Keys:
    columns: list[NDArray[Any]]  # a value per basket
    varying: tuple[Hashable, ...]  # the columns that differ within a basket

    def _are_sorted(self) -> bool:
        columns = []
        for column in self.columns:
            try:
                columns.append(column.astype(float))
            except (TypeError, ValueError):
                columns.append(column.astype(str))
        return bool((np.diff(np.lexsort(columns[::-1])) > 0).all())

    def in_order(self, values: Any, what: str) -> Any:
        """One value per basket, from a dict or a pandas Series that has them by key."""
        is_series = is_pandas(values, "Series")
        if is_series or isinstance(values, Mapping):
            place = {
                tuple(map(_key_text, key if isinstance(key, tuple) else [key])): position
                for position, key in enumerate(values.keys())
            }
            keys = list(zip(*(map(_key_text, column) for column in self.columns), strict=True))
            absent = next((key for key in keys if key not in place), None)
            is_plain = is_series and is_pandas(values.index, "RangeIndex") and not values.index.name
            if absent is None and len(place) == len(values):
                order = [place[key] for key in keys]
                if is_plain and order != sorted(order):
                    warn(
                        f"The index of the {what} is taken as the keys of the baskets. To match "
                        "them by position, pass .to_numpy()."
                    )
                return values.iloc[order] if is_series else np.array(list(values.values()))[order]
            if not is_plain or len(values) != len(keys):
                problem = f"lack the basket {', '.join(absent)}" if absent else "repeat a key"
                raise InputError(
                    f"The {what} {problem}: give one per key, as groupby does, or name a column "
                    "of the long data."
                )
        if not self._are_sorted():
            warn(
                f"The {what} have no keys, so they are matched with the baskets as these first "
                "appear, which is not in sorted order. To be sure, give a dict or a Series by key."
            )
        return values


def steady_columns(
    columns: Mapping[Any, NDArray[Any] | None], transaction: Sequence[Hashable], n_baskets: int
) -> tuple[Frame, Keys]:
    """A column that is None differs within a basket."""
    steady = {label: cells for label, cells in columns.items() if cells is not None}
    frame = Frame(list(steady), list(steady.values()), n_baskets)
    keys = [frame.columns[frame.position(label)] for label in transaction]
    return frame, Keys(keys, tuple(label for label in columns if label not in steady))


def _by_library(
    columns: Mapping[int, Any], keys: list[int], item: int
) -> tuple[Sets, list[Hashable], dict[int, NDArray[Any]]]:
    """The library groups codes, by the columns' positions. They become objects again here."""
    coded, objects = [], {}
    for position, cells in columns.items():
        # A column whose values cannot be told apart is left out, unless it is needed.
        with suppress(*(() if position in (*keys, item) else (TypeError, InputError))):
            codes, values = factorize(cells)
            texts = ["" if is_missing(value) else str(code) for code, value in enumerate(values)]
            coded.append(native.Column(str(position), codes=codes, values=texts, type="category"))
            plain = (int(value) if isinstance(value, np.integer) else value for value in values)
            objects[position] = dict(zip(texts, plain, strict=True))
    lines = native.from_columns(coded, len(codes), schema=Coding("table"))
    layout = Reading(transaction=tuple(map(str, keys)), item=str(item))
    baskets = native.selected([lines], [], long_layout=layout, is_block=True)[0]
    steady = {
        int(name): np.fromiter(map(objects[int(name)].get, texts), object)
        for name, texts in baskets.extra_columns().items()
        if texts is not None
    }
    return baskets.baskets(), [objects[item][name] for name in baskets.names], steady


def grouped(
    frame: Frame, transaction: Sequence[Hashable], item: Hashable
) -> tuple[Sets, list[Hashable], Frame, Keys]:
    """The baskets as they first appear, their items, and the columns with one value in each."""
    keys, at = list(map(frame.position, transaction)), frame.position(item)
    heads = {k: first_cells(cells, FIRST_LINES) for k, cells in enumerate(frame.columns)}
    with gathering({}):
        positions = {*_by_library(heads, keys, at)[2], at}
    sets, items, steady = _by_library({k: frame.columns[k] for k in positions}, keys, at)
    columns = {label: steady.get(k) for k, label in enumerate(frame.labels)}
    return sets, items, *steady_columns(columns, transaction, len(sets))
