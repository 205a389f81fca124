"""One column of a frame, or one label per row, as the library takes it."""

import json
import sys
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError
from .._items import is_missing
from .._native.data import Column
from .._sets import Codes, Floats
from .baskets import numbered
from .zones import local_times

EXACT_INTEGERS = 2**53
_LIBRARIES = ("pandas", "polars", "pyarrow", "dask", "dask_expr", "pyspark", "duckdb", "_duckdb")
_MICROSECONDS = {"s": 1e6, "ms": 1e3, "us": 1.0}


@dataclass(frozen=True)
class CodedStrings:
    """An Arrow dictionary array that only stores strings compactly, and declares no categories."""

    array: Any

    def to_pylist(self) -> Any:
        return self.array.to_pylist()

    def __getitem__(self, rows: slice) -> "CodedStrings":
        return CodedStrings(self.array[rows])


def is_pandas(value: Any, kind: str) -> bool:
    return "pandas" in sys.modules and isinstance(value, getattr(sys.modules["pandas"], kind))


def library_of(kind: type) -> str:
    """That of the class, or of a class that it extends."""
    found = [each.__module__.partition(".")[0] for each in kind.__mro__]
    return next((name for name in found if name in _LIBRARIES), found[0])


def is_series(value: Any) -> bool:
    """Whether it is a Polars or Arrow column."""
    return library_of(type(value)) in ("polars", "pyarrow") and not hasattr(value, "columns")


def _as_series(values: Any) -> Any:
    import narwhals

    if type(values).__module__.startswith("pyarrow") and not hasattr(values, "chunks"):
        values = sys.modules["pyarrow"].chunked_array([values])
    return narwhals.from_native(values, series_only=True)


def _widened(numbers: NDArray[Any]) -> Floats:
    """A narrow float becomes the number that it prints as: 0.1, not 0.10000000149."""
    if numbers.dtype.kind != "f" or numbers.dtype.itemsize >= 8:
        return numbers.astype(np.float64, copy=False)
    distinct, codes = np.unique(numbers, return_inverse=True)
    return distinct.astype(str).astype(np.float64)[codes]


def factorize(values: Any) -> tuple[Codes, list[Hashable]]:
    """Each value's code, and the distinct values. A missing one has NO_ITEM, or is listed."""
    if isinstance(values, CodedStrings):
        return factorize(values.array)
    if is_pandas(values, "Series"):
        codes, distinct = values.factorize()
        return codes.astype(np.uint32), distinct.tolist()
    return numbered(values)


def cell_text(value: Any) -> str:
    """As a frame would write it to CSV."""
    if is_missing(value):
        return ""
    return value.decode(errors="backslashreplace") if isinstance(value, bytes) else str(value)


def holds_lists(values: Any) -> bool:
    if isinstance(values, np.ndarray | CodedStrings):
        return False
    if is_series(values):
        kind = str(getattr(values, "type", None) or values.dtype).lower()
        return kind.startswith(("list", "array", "large_list", "fixed_size_list"))
    if isinstance(values, list):
        return any(isinstance(value, list) for value in values)
    if hasattr(values.dtype, "pyarrow_dtype"):
        return holds_lists(values.array.__arrow_array__())
    if values.dtype.kind != "O" or values.dtype.name in ("category", "str", "string"):
        return False
    return isinstance(first_present(values), list | tuple | set | frozenset | np.ndarray)


def first_present(values: Iterable[Any]) -> Any:
    return next(
        (value for value in values if isinstance(value, np.ndarray) or not is_missing(value)), None
    )


def cells_of(values: Any) -> list[Any]:
    method = next((name for name in ("to_pylist", "to_list") if hasattr(values, name)), None)
    return list(getattr(values, method)() if method else values)


def first_cells(values: Any, n_rows: int) -> list[Any]:
    return cells_of(values.iloc[:n_rows] if is_pandas(values, "Series") else values[:n_rows])


def _as_numbers(distinct: list[Any]) -> Floats | None:
    """Floats and decimals are not printed, as 1.234 might then be read as a thousand and more."""
    present = [value for value in distinct if not is_missing(value)]
    kinds = set(map(type, present))
    if kinds <= {int} or not kinds <= {int, float, Decimal, np.float64}:
        return None
    if any(not isinstance(value, float) and abs(value) >= EXACT_INTEGERS for value in present):
        return None
    return np.array(
        [np.nan if is_missing(value) else float(value) for value in [*distinct, np.nan]]
    )


def _from_objects(name: str, values: Any, kind: str = "any") -> Column:
    try:
        codes, distinct = factorize(values)
    except (TypeError, NotImplementedError, InputError) as error:
        raise InputError(
            f"Column {name!r} holds values that cannot be items ({error}): leave it out with "
            "ignore."
        ) from error
    if kind == "any" and (numbers := _as_numbers(distinct)) is not None:
        return Column(name, numbers[np.minimum(codes, len(distinct))])
    return Column(name, codes=codes, values=[cell_text(value) for value in distinct], type=kind)


def printed_list(cell: Any) -> str:
    if isinstance(cell, list | tuple | set | frozenset | np.ndarray):
        return json.dumps([cell_text(member) for member in cell], ensure_ascii=False)
    return "" if is_missing(cell) else json.dumps([cell_text(cell)], ensure_ascii=False)


def _microseconds(times: NDArray[Any]) -> Floats:
    unit = np.datetime_data(times.dtype)[0]
    exact = times if unit in _MICROSECONDS else times.astype(f"{times.dtype.kind}8[us]")
    microseconds = exact.view(np.int64).astype(np.float64)
    microseconds *= _MICROSECONDS.get(unit, 1.0)
    microseconds[np.isnat(times)] = np.nan
    return microseconds


def _from_array(name: str, values: NDArray[Any]) -> Column:
    kind = values.dtype.kind
    if np.ma.is_masked(values):
        return _from_objects(name, values.tolist())
    values = np.asarray(values)
    if kind == "b":
        return Column(name, values.view(np.uint8), type="flag")
    if kind in "mM":
        return Column(name, _microseconds(values), type="time" if kind == "M" else "duration")
    if kind == "f":
        return Column(name, _widened(values), was_float32=values.dtype.itemsize == 4)
    if kind in "iu" and values.dtype.itemsize == 1 and values.min(initial=0) >= 0:
        return Column(name, values.view(np.uint8))
    if kind == "i" or (kind == "u" and values.max(initial=0) < 2**63):
        return Column(name, values.astype(np.int64, copy=False))
    return _from_objects(name, values)


def _with_gaps(name: str, values: Any, numbers: NDArray[Any], is_whole: bool) -> Column:
    """Integers beside missing cells arrive as floats, which lose the digits of long ones."""
    is_exact = not is_whole or not (np.abs(numbers) >= EXACT_INTEGERS).any()
    return _from_array(name, numbers) if is_exact else _from_objects(name, values)


def _from_pandas(name: str, values: Any) -> Column:
    dtype = values.dtype
    if isinstance(dtype, np.dtype) and dtype.kind != "O":
        return _from_array(name, values.to_numpy())
    if dtype.name == "category":
        suffix = ".0" if dtype.categories.dtype.kind == "f" else ""
        texts = [cell_text(value).removesuffix(suffix) for value in dtype.categories]
        return Column(
            name, codes=values.cat.codes.to_numpy().astype(np.uint32), values=texts, type="category"
        )
    if hasattr(dtype, "pyarrow_dtype") or str(getattr(dtype, "storage", "")).startswith("pyarrow"):
        return to_column(name, values.array.__arrow_array__())
    if dtype.kind == "M" and getattr(dtype, "tz", None):
        instants = _microseconds(values.dt.tz_convert(None).to_numpy())
        local = local_times(instants, getattr(dtype.tz, "zone", None) or "")
        if local is None:
            local = _microseconds(values.dt.tz_localize(None).to_numpy())
        return Column(name, instants, type="time", local_times=local)
    if dtype.kind in "biuf" and not values.hasnans:
        return _from_array(name, values.to_numpy(getattr(dtype, "numpy_dtype", None)))
    if dtype.kind in "iuf":
        width = getattr(dtype, "numpy_dtype", float) if dtype.kind == "f" else float
        return _with_gaps(name, values, values.to_numpy(width, na_value=np.nan), dtype.kind != "f")
    return _from_objects(name, values)


def _has_arrow_strings(series: Any) -> bool:
    native = series.to_native()
    if not hasattr(native, "__arrow_c_stream__"):
        return False
    return library_of(type(native)) == "polars" or "string" in str(
        getattr(native.type, "value_type", native.type)
    )


def _from_intervals(name: str, cells: list[Any]) -> Column:
    """A month is 30 days, as in the databases that have such a type."""
    spans = [
        np.nan
        if cell is None
        else (30 * cell.months + cell.days) * 86400e6 + cell.nanoseconds // 1000
        for cell in cells
    ]
    return Column(name, np.array(spans, np.float64), type="duration")


def _clock_times(series: Any) -> Floats:
    return _microseconds(series.dt.replace_time_zone(None).to_numpy())


def _from_zoned(name: str, series: Any, zone: str) -> Column:
    instants = _clock_times(series.dt.convert_time_zone("UTC"))
    if (local := local_times(instants, zone)) is None:
        try:
            local = _clock_times(series)
        except ValueError as error:
            raise InputError(
                f"Column {name!r} has the time zone {zone!r}, which is not known here: convert it "
                "to one such as 'Europe/Berlin', or pip install tzdata."
            ) from error
    return Column(name, instants, type="time", local_times=local)


def _plain_arrow(values: Any) -> NDArray[Any] | None:
    """Arrow's own way to NumPy imports pandas, which takes longer than most files do to read."""
    if not hasattr(values, "buffers") or values.null_count or not len(values):
        return None
    kind = str(values.type)
    if kind == "bool":
        return np.from_dlpack(values.cast("uint8")).view(bool)
    if kind.startswith("timestamp") and values.type.tz is None:
        return np.from_dlpack(values.cast("int64")).view(f"M8[{values.type.unit}]")
    return np.from_dlpack(values) if kind.startswith(("int", "uint", "float", "double")) else None


def _from_series(name: str, values: Any) -> Column:
    if (plain := _plain_arrow(values)) is not None:
        return _from_array(name, plain)
    import narwhals

    series = _as_series(values)
    dtype = series.dtype
    is_coded = dtype in (narwhals.Categorical, narwhals.Enum)
    if is_coded or dtype == narwhals.String:
        kind = "category" if is_coded else "any"
        if _has_arrow_strings(series):
            return Column(name, type=kind, arrow=series.to_native())
        return _from_objects(name, series.to_list(), kind)
    if dtype in (narwhals.Int128, narwhals.UInt128):
        return _from_objects(name, values)
    if str(getattr(values, "type", "")) == "month_day_nano_interval":
        return _from_intervals(name, values.to_pylist())
    if dtype.is_integer() and series.null_count():
        return _with_gaps(name, values, series.to_numpy(), True)
    if (
        dtype.is_integer()
        or dtype.is_float()
        or (dtype == narwhals.Boolean and not series.null_count())
    ):
        return _from_array(name, series.to_numpy())
    if zone := getattr(dtype, "time_zone", None):
        return _from_zoned(name, series, zone)
    if dtype in (narwhals.Datetime, narwhals.Date, narwhals.Duration):
        return _from_array(name, series.to_numpy())
    return _from_objects(name, values)


def to_column(name: str, values: Any) -> Column:
    if isinstance(values, np.ndarray):
        return _from_array(name, values)
    if isinstance(values, CodedStrings):
        return replace(_from_series(name, values.array), type="any")
    if isinstance(values, list):
        return _from_objects(name, values)
    return _from_pandas(name, values) if is_pandas(values, "Series") else _from_series(name, values)


def to_list_column(name: str, values: Any) -> Column:
    """Lists reach the library printed, as they do from a file."""
    return _from_objects(name, [printed_list(cell) for cell in cells_of(values)])
