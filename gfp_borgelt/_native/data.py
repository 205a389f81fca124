"""Rows held by the library."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arguments import Run
from .._coding import MAX_UNBINNED, TYPES, Coding
from .._errors import InputError
from .._reading import Reading
from .._sets import Codes, Counts, Floats, Mask, Sets
from .call import ffi, invoke, lib, make, text_of
from .marshal import Packer, unpack_lists, unpack_schema, unpack_texts, view


@dataclass(frozen=True, eq=False)
class Column:
    """Numbers, codes into `values`, or Arrow strings. With none of these, every cell is missing."""

    name: str
    numbers: NDArray[Any] | None = None  # float64, int64 or one byte each
    codes: Codes | None = None
    values: Sequence[str] = ()
    type: str = "any"
    local_times: Floats | None = None
    arrow: Any = None  # it has __arrow_c_stream__
    was_float32: bool = False

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Pickles of format version 1 have a number per value: NaN for what was then a text."""
        numbers = state.pop("value_numbers")
        texts = [
            text or f"{number}".removesuffix(".0")
            for text, number in zip(state["values"], numbers, strict=True)
        ]
        is_category = len(texts) <= MAX_UNBINNED and np.isnan(numbers).all()
        vars(self).update(state, values=texts, type="category" if is_category else "any")


_FIELD_OF_DTYPE = {
    np.dtype(float): "numbers",
    np.dtype(np.int64): "integers",
    np.dtype(np.uint8): "bytes",
}
_STORED_ARRAYS = {
    "kinds": np.uint8,
    "numbers": np.float64,
    "others": np.float64,
    "counts": np.int64,
}
_STORED_TRAITS = ("type", "reading", "is_from_frame", "has_semicolons", "written")


def _fill_column(pack: Packer, column: Column, packed: Any) -> None:
    packed.data.name, packed.data.type = pack.string(column.name), TYPES.index(column.type)
    packed.written = lib.GFP_WAS_FLOAT32 if column.was_float32 else 0
    if column.numbers is not None:
        field = _FIELD_OF_DTYPE[column.numbers.dtype]
        struct = packed.data if field == "numbers" else packed
        setattr(struct, field, pack.array(column.numbers, column.numbers.dtype))
        packed.local_times = pack.array(column.local_times, np.float64)
    elif column.codes is not None:
        packed.data.codes = pack.array(column.codes, np.uint32)
        packed.data.values = pack.texts(column.values)
    elif column.arrow is not None and not lib.take_arrow_chunks(
        id(pack.keep(column.arrow.__arrow_c_stream__())), packed
    ):
        raise InputError(f"Column {column.name!r} gave no Arrow strings: convert it to text.")


class Data:
    """A gfp_data. It never changes, so threads may share it."""

    def __init__(self, pointer: Any, parent: "Data | None" = None) -> None:
        self.pointer = pointer
        self._parent = parent
        self._pack = Packer()
        self._info = info = lib.gfp_data_describe(pointer)
        self.n_rows: int = info.n_rows
        self.total: int = info.total
        self.is_table: bool = info.is_table
        self.has_names = bool(info.names.offsets)
        self.description = text_of(info.description)

    @cached_property
    def names(self) -> list[str]:
        """Of the columns or the items."""
        return unpack_texts(self._info.names)

    @property
    def weights(self) -> Counts | None:
        return (
            view(self._info.weights, self.n_rows, np.int64).copy() if self._info.weights else None
        )

    def derived(self, weights: Counts | None, schema: Coding | None) -> "Data":
        pack = Packer()
        arguments = self.pointer, pack.array(weights, np.int64), pack.schema_pointer(schema)
        return Data(make("gfp_data", lib.gfp_data_derive, *arguments), parent=self)

    def mark_as_block(self) -> None:
        lib.gfp_data_mark_as_block(self.pointer)

    def with_extra_columns(self, table: "Data") -> "Data":
        """The same baskets, with columns that give no items but may be the target."""
        data = self.derived(None, None)
        lib.gfp_data_set_extra_columns(data.pointer, data._pack.keep(table).pointer)
        return data

    def with_names(self, names: Sequence[str]) -> "Data":
        """The same baskets, with names for their items, which warnings and samples go by."""
        data = self.derived(None, None)
        lib.gfp_data_set_names(data.pointer, data._pack.texts_pointer(names))
        return Data(data.pointer, parent=data)

    def baskets(self) -> Sets:
        rows = make("gfp_result", lib.gfp_data_rows, self.pointer, ffi.NULL, True, quiet=True)
        return unpack_lists(rows.sets, rows)

    @property
    def schema(self) -> Coding:
        """As it was asked for."""
        return unpack_schema(self._info.schema)

    def extra_columns(self) -> dict[str, NDArray[Any] | None]:
        """The texts of the columns beside baskets. One that differs within a basket has None."""
        found: dict[str, NDArray[Any] | None] = {}
        table = lib.gfp_data_extra_columns(self.pointer)
        for index in range(lib.gfp_data_describe(table).n_columns if table else 0):
            column = lib.gfp_data_column(table, index)
            found[text_of(column.name)] = None
            if not column.varies:
                values = (
                    text.removeprefix("+") if column.kinds[k] == lib.GFP_KIND_NUMBER else text
                    for k, text in enumerate(unpack_texts(column.values))
                )
                texts = np.array([*values, None], object)
                codes = view(column.codes, self.n_rows, np.uint32)
                found[text_of(column.name)] = texts[np.minimum(codes, len(texts) - 1)]
        return found

    def list_names(self) -> list[str]:
        """Of the columns whose source declares that they hold lists."""
        types = (lib.gfp_data_column(self.pointer, index).type for index in range(len(self.names)))
        return [name for name, kind in zip(self.names, types, strict=True) if TYPES[kind] == "list"]

    def coded_column(self, index: int) -> tuple[Codes, list[Any]]:
        """Each row's code, and the values: texts, and numbers and flags that arrived as such."""
        column = self._stored_column(index)
        values: list[Any] = column["values"]
        numbers = column["numbers"].tolist()
        for k, kind in enumerate(column["kinds"].tolist()):
            text, number = values[k], numbers[k]
            if not text and kind == lib.GFP_KIND_NUMBER:
                values[k] = int(number) if number.is_integer() and abs(number) <= 2**53 else number
            elif not text:
                values[k] = bool(number)
            elif kind == lib.GFP_KIND_CODE and not column["type"] and text.lstrip("-").isdigit():
                # Strings of digits give a column a type, so this is an integer beyond a double.
                values[k] = int(text)
        return column["codes"], values

    def _stored_column(self, index: int) -> dict[str, Any]:
        column = lib.gfp_data_column(self.pointer, index)
        return {
            "codes": view(column.codes, self.n_rows, np.uint32, self),
            "values": unpack_texts(column.values),
            **{
                name: view(getattr(column, name), column.values.size, dtype, self)
                for name, dtype in _STORED_ARRAYS.items()
            },
            **{name: getattr(column, name) for name in _STORED_TRAITS},
        }

    def __reduce__(self) -> tuple[Any, ...]:
        content = (
            [self._stored_column(index) for index in range(len(self.names))]
            if self.is_table
            else self.baskets()
        )
        names = self.names if self.has_names else None
        rows = content, self.n_rows, self._info.n_items, self.weights
        return _restored, (*rows, names, self.schema)


def _made(function: Any, *arguments: Any, run: Run | None = None) -> Data:
    return Data(make("gfp_data", function, *arguments, run=run))


def _options(
    pack: Packer, weights: Counts | None, names: Sequence[str] | None, schema: Coding | None = None
) -> Any:
    schema = schema or Coding()
    fields = pack.array(weights, np.int64), pack.texts_pointer(names), pack.schema(schema)
    return pack.new("gfp_data_options *", [*fields, pack.texts_pointer(schema.missing)])


def _restored(
    content: Sets | list[dict[str, Any]],
    n_rows: int,
    n_items: int,
    weights: Counts | None,
    names: Sequence[str] | None,
    schema: Coding,
    *_: int,  # earlier pickles have a 0 here
) -> Data:
    pack = Packer()
    if isinstance(content, Sets):
        parts = ffi.NULL, n_items, n_rows, pack.new("gfp_lists *", pack.lists(content))
    else:
        columns = [
            column
            | {
                name: pack.array(column[name], dtype)
                for name, dtype in (_STORED_ARRAYS | {"codes": np.uint32}).items()
            }
            | {"values": pack.texts(column["values"])}
            for column in content
        ]
        parts = pack.new("gfp_column[]", columns), len(columns), n_rows, ffi.NULL
    options = _options(pack, weights, names, schema)
    return _made(lib.gfp_data_restore, *parts, options)


# Pickles of format version 1 call from_lists and from_columns, with 0 for `run`.
def from_lists(
    rows: Sets,
    n_items: int,
    weights: Counts | None = None,
    recode: Codes | None = None,
    names: Sequence[str] | None = None,
    run: Run | None = None,
) -> Data:
    pack = Packer()
    if recode is not None and rows.items.max(initial=0) >= max(len(recode), not len(rows.items)):
        raise InputError("The rows are damaged: an item is out of range.")
    lists = pack.new("gfp_lists *", pack.lists(rows))
    arguments = lists, pack.array(recode, np.uint32), n_items, _options(pack, weights, names)
    return _made(lib.gfp_data_from_lists, *arguments, run=run)


def from_bytes(
    cells: NDArray[Any], weights: Counts | None, names: Sequence[str] | None, run: Run | None = None
) -> Data:
    """`cells` has one byte per cell."""
    pack = Packer()
    by_columns = cells.flags.f_contiguous and not cells.flags.c_contiguous
    flat = pack.array((cells.T if by_columns else cells).view(np.uint8), np.uint8)
    options = _options(pack, weights, names)
    return _made(lib.gfp_data_from_bytes, flat, *cells.shape, by_columns, options, run=run)


def from_columns(
    columns: Sequence[Column],
    n_rows: int,
    weights: Counts | None = None,
    schema: Coding | None = None,
    run: Run | None = None,
    may_be_onehot: bool = False,
) -> Data:
    """A table; or baskets of column numbers, if it may be one-hot and has only 0 and 1."""
    pack = Packer()
    packed = pack.new("gfp_frame_column[]", len(columns))
    try:
        for index, column in enumerate(columns):
            _fill_column(pack, column, packed + index)
        arguments = packed, len(columns), n_rows, may_be_onehot
        options = _options(pack, weights, None, schema)
        return _made(lib.gfp_data_from_frame, *arguments, options, run=run)
    finally:
        for index in range(len(columns)):
            lib.release_arrow_chunks(packed + index)


def selected(
    parts: Sequence[Data],
    where: Sequence[str],
    weights: str | None = None,
    long_layout: Reading | None = None,
    is_block: bool = False,
) -> tuple[Data, Mask]:
    """The rows of all the parts that meet the conditions, and which those are."""
    pack, is_kept = Packer(), np.zeros(sum(part.n_rows for part in parts), np.bool_)
    fields = {
        "where": pack.texts(where),
        "weights": pack.string(weights),
        "is_block": is_block,
        "is_kept": pack.array(is_kept, np.bool_),
    }
    if long_layout is not None:
        grouping = {
            "schema": pack.schema(long_layout.schema),
            "transaction": pack.texts(long_layout.transaction),
            "item": pack.string(long_layout.item),
        }
        fields["long_layout"] = pack.new("gfp_read_options *", grouping)
    pointers, selection = [part.pointer for part in parts], pack.new("gfp_row_choice *", fields)
    return _made(lib.gfp_data_select, pointers, len(parts), selection), is_kept


def available_memory() -> int:
    return int(lib.gfp_available_memory())


def measure_rows(rows: list[Any]) -> Counts | None:
    """Where each row starts, and the last ends; or None unless all are lists, tuples or sets."""
    offsets = np.empty(len(rows) + 1, np.int64)
    out = ffi.from_buffer("int64_t[]", offsets)
    return offsets if lib.measure_rows(id(rows), out, len(offsets) - 1) else None


def number_items(
    rows: list[Any], first: int, end: int, numbers: dict[Any, int], codes: Codes
) -> bool:
    """Fills `codes` for the items of rows[first:end] from `numbers`, which gains new ones."""
    out = ffi.from_buffer("uint32_t[]", codes)
    return bool(lib.number_items(id(rows), first, end, id(numbers), out, len(codes)))


def find_name(names: Sequence[str], name: str, noun: str) -> int:
    """Forgives case and padding. The error lists near names."""
    pack, index = Packer(), ffi.new("size_t *")
    invoke(
        lib.gfp_find_name, pack.texts_pointer(names), pack.string(name), pack.string(noun), index
    )
    return int(index[0])
