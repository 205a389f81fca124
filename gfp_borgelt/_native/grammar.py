"""Conditions to and from their text. The parser and the printer are the library's."""

import datetime
import decimal
import math
import numbers
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._coding import Coding
from .._errors import InputError
from .._sets import Codes
from .call import ffi, invoke, lib, make, text_of
from .marshal import Packer, unpack_texts

# In the order of gfp_private.h's enums.
OPERATORS = (
    "==",
    "!=",
    "in",
    "not in",
    ">",
    ">=",
    "<",
    "<=",
    "between",
    "bin",
    "missing",
    "not missing",
    "has",
)
PARTS = (None, "hour", "weekday", "month")

_EPOCH = datetime.datetime(1970, 1, 1)
_MICROSECOND = datetime.timedelta(microseconds=1)
_EXACT_INTEGERS = 2**53


class Parsed(NamedTuple):
    column: str
    op: str | None  # None for a name alone, or an interval that results never have
    operands: list[Any]
    part: str | None


def _plain(value: Any) -> Any:
    if isinstance(value, np.datetime64 | np.timedelta64):
        return value.astype(f"{value.dtype.kind}8[us]").item()
    if isinstance(value, np.floating | decimal.Decimal):
        return float(str(value))
    if isinstance(value, datetime.time):
        return datetime.datetime.combine(_EPOCH, value, tzinfo=None) - _EPOCH
    if isinstance(value, datetime.date) and not isinstance(value, datetime.datetime):
        return datetime.datetime.combine(value, datetime.time())
    return value


def _cell(pack: Packer, value: Any) -> list[Any]:
    value = _plain(value)
    if value is None or value != value:
        raise InputError('A missing value meets no comparison: use the operator "missing".')
    if isinstance(value, datetime.datetime):
        local, zone = (value.replace(tzinfo=None) - _EPOCH) // _MICROSECOND, value.utcoffset()
        if zone is not None:
            return [lib.GFP_KIND_ZONED, local - zone // _MICROSECOND, local, pack.span("")]
        kind, value = lib.GFP_KIND_TIME, local
    elif isinstance(value, datetime.timedelta):
        kind, value = lib.GFP_KIND_DURATION, value // _MICROSECOND
    elif isinstance(value, bool | np.bool_):
        kind = lib.GFP_KIND_FLAG
    elif isinstance(value, numbers.Real) and not (
        isinstance(value, numbers.Integral) and abs(int(value)) > _EXACT_INTEGERS
    ):
        kind = lib.GFP_KIND_NUMBER
    else:
        return [lib.GFP_KIND_TEXT, math.nan, math.nan, pack.span(str(value))]
    return [kind, float(value) + 0.0, float(value) + 0.0, pack.span("")]


def _value(cell: Any) -> Any:
    kind, number = cell.kind, cell.number
    if kind == lib.GFP_KIND_TEXT:
        return text_of(cell.text.bytes)
    if kind == lib.GFP_KIND_FLAG:
        return bool(number)
    if kind == lib.GFP_KIND_NUMBER:
        return int(number) if number.is_integer() and abs(number) <= _EXACT_INTEGERS else number
    if kind == lib.GFP_KIND_DURATION:
        return int(number) * _MICROSECOND
    time = _EPOCH + int(cell.other) * _MICROSECOND
    if kind == lib.GFP_KIND_TIME:
        return time
    return time.replace(tzinfo=datetime.timezone(int(cell.other - number) * _MICROSECOND))


def printed(column: str, op: str, operands: Sequence[Any], part: str | None, quoted: bool) -> str:
    pack = Packer()
    cells = pack.new("gfp_cell[]", [_cell(pack, value) for value in operands])
    fields = [pack.span(column), PARTS.index(part), OPERATORS.index(op), len(operands), cells]
    return text_of(
        make("char", lib.gfp_condition_print, pack.new("gfp_condition *", fields), quoted)
    )


def _packed_coding(pack: Packer, coding: Coding) -> Any:
    """The many categories of a column do not change how its conditions read."""
    plans = (
        replace(plan, values=()) if plan.type == "category" and not plan.is_version_1 else plan
        for plan in coding.plans
    )
    return pack.schema_pointer(replace(coding, plans=tuple(plans)))


def _parse(texts: Sequence[str], scope: Coding | Sequence[str]) -> Any:
    pack = Packer()
    coding, names = (
        (_packed_coding(pack, scope), None) if isinstance(scope, Coding) else (ffi.NULL, scope)
    )
    arguments = pack.texts_pointer(texts), coding, pack.texts_pointer(names)
    return make("gfp_condition", lib.gfp_conditions_parse, *arguments)


def columns_of(texts: Sequence[str], scope: Coding | Sequence[str]) -> list[str | None]:
    """The column, of a coding or among names, that each text is a condition on."""
    found = _parse(texts, scope)
    return [text_of(name) if (name := found[k].column.bytes) else None for k in range(len(texts))]


def parsed(texts: Sequence[str], coding: Coding) -> list[Parsed | None]:
    found = _parse(texts, coding)
    return [
        Parsed(
            text_of(each.column.bytes),
            OPERATORS[each.op] if each.op < len(OPERATORS) else None,
            [_value(each.operands[at]) for at in range(each.n_operands)],
            PARTS[each.part],
        )
        if each.column.bytes
        else None
        for each in (found[k] for k in range(len(texts)))
    ]


def sentences(texts: Sequence[str], coding: Coding | None) -> list[str]:
    pack = Packer()
    result = pack.new("gfp_result *", {"names": pack.texts(texts)})
    if coding is not None:
        result.schema = _packed_coding(pack, coding)[0]
    return unpack_texts(make("gfp_texts", lib.gfp_sentences, result))


def item_order(texts: Sequence[str], coding: Coding) -> Codes:
    """The positions of a table's items in the order in which a fresh run numbers them."""
    pack, order = Packer(), np.zeros(len(texts), np.uint32)
    arguments = pack.texts_pointer(texts), _packed_coding(pack, coding)
    invoke(lib.gfp_order_items, *arguments, pack.array(order, np.uint32))
    return order
