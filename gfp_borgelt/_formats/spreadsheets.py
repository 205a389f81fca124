"""Excel workbooks, as the CSV that Excel would save: so all the reader's guesses apply to them."""

import csv
import datetime
import io
from itertools import islice
from typing import IO, Any

from .._errors import InputError, require, warn
from .._native.data import find_name

MAX_CELLS = 1 << 28
# A first sheet with fewer rows is taken for a cover, if another has more.
MIN_DATA_ROWS = 20


def _text(cell: Any) -> Any:
    value = cell.value
    if type(value) in (int, float) and (shown := cell.number_format) != "General":
        if shown.endswith("%"):
            return f"{value * 100:.15g}%"
        if type(value) is int and set(shown) == {"0"}:
            return str(value).zfill(len(shown))
    is_day = isinstance(value, datetime.datetime) and value.time() == datetime.time()
    return value.date() if is_day else value


def _rows(sheet: Any, most: int | None = None) -> list[list[Any]]:
    # Some writers state a wrong size for the sheet.
    sheet.reset_dimensions()
    rows = [list(map(_text, row)) for row in islice(sheet.iter_rows(), most)]
    for row in rows:
        while row and row[-1] is None:
            row.pop()
    return rows


def _chosen(sheets: list[Any], sheet: str | int | None, name: str) -> Any:
    titles = [each.title for each in sheets]
    if sheet is not None and (str(sheet) in titles or not str(sheet).isdecimal()):
        try:
            return sheets[find_name(titles, str(sheet), "sheet")]
        except InputError:
            raise InputError(f"{name} has no sheet {sheet!r}: choose from {titles}.") from None
    if int(sheet or 0) >= len(sheets):
        raise InputError(f"{name} has only the sheets {titles}, from number 0: set sheet to one.")
    if sheet is None and len(sheets) > 1:
        others = f"The others are {', '.join(map(repr, titles[1:]))}: choose one with sheet."
        first, *sizes = (sum(map(bool, _rows(each, 5 * MIN_DATA_ROWS))) for each in sheets)
        if first < min(3, max(sizes)) or (first < MIN_DATA_ROWS and 5 * first < max(sizes)):
            others = f"It seems not to be the data. {others}"
        warn(
            f"{name} has {len(sheets)} sheets, and only the first, {titles[0]!r}, is read. {others}"
        )
    return sheets[int(sheet or 0)]


def sheet_as_csv(stream: IO[bytes], name: str, sheet: str | int | None) -> bytes:
    openpyxl = require("openpyxl", "Reading xlsx")
    try:
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
        rows = _rows(_chosen(book.worksheets, sheet, name))
    except InputError:
        raise
    except (LookupError, OSError, SyntaxError, ValueError) as error:
        raise InputError(
            f"{name} is no readable xlsx workbook ({error}): save it as CSV."
        ) from error
    width, text = max(map(len, rows), default=0), io.StringIO()
    if width * sum(map(bool, rows)) > MAX_CELLS:
        raise InputError(f"{name} has cells {width:,} columns out: clear those beside the data.")
    csv.writer(text).writerows(row and row + [None] * (width - len(row)) for row in rows)
    return text.getvalue().encode(errors="backslashreplace")
