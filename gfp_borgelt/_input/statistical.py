"""The files of Stata, SPSS and SAS, as frames. A value that has a label is read as its label."""

import os
import shutil
import struct
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import count
from typing import IO, Any

from .._blocks.frames import Frame
from .._errors import GFPError, InputError, require, warn
from .columnar import rows_in

# pandas holds a Python object for each string.
OBJECT_OVERHEAD = 6
_READERS = {"SPSS": "read_sav", "SAS": "read_sas7bdat", "SAS transport": "read_xport"}


def _n_rows(memory: int, n_columns: int) -> int:
    return rows_in(memory // OBJECT_OVERHEAD, n_columns)


def _stata(stream: IO[bytes], name: str, memory: int | None) -> Iterator[Any]:
    pandas = require("pandas", "Reading a Stata file")
    with pandas.read_stata(stream, iterator=True) as reader:
        names = list(reader.variable_labels())
        is_labelled = all(
            len(set(labels.values())) == len(labels) for labels in reader.value_labels().values()
        )
    if memory is None:
        yield pandas.DataFrame(columns=names)
        return
    if not is_labelled:
        warn(f"{name} gives one label to several values, so its values are read without labels.")
    stream.seek(0)
    with pandas.read_stata(stream, iterator=True, convert_categoricals=is_labelled) as reader:
        while True:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", pandas.errors.CategoricalConversionWarning)
                try:
                    table = reader.read(_n_rows(memory, len(names)) if memory else None)
                except StopIteration:
                    return
            yield table
            if not memory or not len(table):
                return


def _by_readstat(source: Any, kind: str, memory: int | None) -> Iterator[Any]:
    require("pandas", f"Reading {kind} files")
    readstat = require("pyreadstat", f"Reading {kind} files")
    read = getattr(readstat, _READERS[kind])
    labels = {"apply_value_formats": True} if kind == "SPSS" else {}
    with ExitStack() as stack:
        if not isinstance(source, str):
            path = os.path.join(stack.enter_context(tempfile.TemporaryDirectory()), "copy")
            with open(path, "wb") as copy:
                shutil.copyfileobj(source, copy)
            source = path
        try:
            if not memory:
                yield read(source, metadataonly=memory is None, **labels)[0]
                return
            n_rows = _n_rows(memory, len(read(source, metadataonly=True)[0].columns))
            for first in count(0, n_rows):
                table = read(source, row_offset=first, row_limit=n_rows, **labels)[0]
                yield table
                if len(table) < n_rows:
                    return
        except (readstat.ReadstatError, readstat.PyreadstatError) as error:
            raise ValueError(error) from error


def _without_categories(cells: Any) -> Any:
    """An age with a label for 99 alone is still a number."""
    return cells.astype(object) if cells.dtype.name == "category" else cells


def statistical_frames(source: Any, kind: str, name: str, memory: int | None) -> Iterator[Frame]:
    """In blocks of about that size; all at once for 0; or with no rows for None."""
    tables = _stata(source, name, memory) if kind == "Stata" else _by_readstat(source, kind, memory)
    try:
        for table in tables:
            columns = [_without_categories(cells) for _, cells in table.items()]
            yield Frame(table.columns.tolist(), columns, len(table))
    except GFPError:
        raise
    except (ValueError, LookupError, OSError, struct.error) as error:
        raise InputError(f"{name} is no readable {kind} file ({error}): save it as CSV.") from error
