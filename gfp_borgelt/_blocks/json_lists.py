"""JSON Lines of arrays, or in the long layout, as baskets of the values that were written."""

import json
import re
from typing import Any

import numpy as np

from .._native.data import Data
from .block import Options
from .frames import Frame

_STRING_OR_WORD = re.compile(r'"(?:[^"\\]|\\.)*"|True|False|inf', re.DOTALL)
_JSON_WORDS = {"True": "true", "False": "false", "inf": "Infinity"}


def basket_columns(parts: list[Data], options: Options) -> list[str] | None:
    """The columns of arrays, if the library read these rows as JSON and baskets are wanted."""
    are_json = [part.is_table and ", JSON Lines" in part.description for part in parts]
    table = parts[0]
    if options.item is not None:
        return table.list_names() if all(are_json) else None
    if not are_json[0]:
        return None
    if options.schema.layout not in ("any", "baskets", "onehot"):
        return None
    if any(plan.type != "any" for plan in options.schema.plans):
        return None
    lists, used = table.list_names(), table.names
    if options.schema.layout == "baskets":
        return lists
    if len(used) > 1 and lists:
        columns = Frame(list(used), [None] * len(used), 0)
        used = list(map(str, columns.without(columns.positions_of(options.ignore)).labels))
    lists = [name for name in lists if name in used]
    others = [name for name in used if name not in (*lists, options.weights_column)]
    if options.prefers_columns and len(others) > 1:
        return None
    return lists if len(lists) == 1 else None


def _arrays(values: list[Any]) -> list[Any]:
    """The library prints strings in quotes, and other members as Python does."""
    printed = (value if str(value).startswith("[") else json.dumps([value]) for value in values)
    text = f"[{','.join(printed)}]"
    try:
        return list(json.loads(text, strict=False))
    except ValueError:
        text = _STRING_OR_WORD.sub(lambda word: _JSON_WORDS.get(word[0], word[0]), text)
        return list(json.loads(text, strict=False))


def with_baskets(table: Data, lists: list[str], options: Options) -> Any:
    """The baskets, or a frame of them and the other columns."""
    columns = []
    for index, label in enumerate(table.names):
        codes, values = table.coded_column(index)
        cells = [*_arrays(values), []] if label in lists else [*values, None]
        columns.append([cells[code] for code in np.minimum(codes, len(values)).tolist()])
    if table.names == lists[:1] and options.schema.layout != "onehot" and options.item is None:
        return columns[0]
    return Frame(list(table.names), columns, table.n_rows)
