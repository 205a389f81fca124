"""Excel workbooks, as the CSV that Excel would save: so all the reader's guesses apply to them."""

import csv
import datetime
import io
import re
from functools import lru_cache
from itertools import islice
from typing import IO, Any

from .._errors import InputError, require, warn
from .._native.data import find_name

MAX_CELLS = 1 << 28
# A first sheet with fewer rows is taken for a cover, if another has more.
MIN_DATA_ROWS = 20


class _Percentage(str):
    """A number as a percent format shows it."""


@lru_cache
def _sections(shown: str) -> list[tuple[str, str]]:
    """For positive numbers, negative ones and zero: the format's codes, and its literal text."""
    sections = [("", "")]
    for token in re.findall(r'"[^"]*"|[\\_*].|\[[^]]*]|.', shown):
        codes, literal = sections[-1]
        if token == ";":
            sections.append(("", ""))
        elif len(token) == 1:
            sections[-1] = codes + token, literal
        elif token[0] in '"\\':
            sections[-1] = codes, literal + token
    return sections


def _number(value: float, shown: str) -> Any:
    # The first section speaks for the column: a zero that is shown as a dash is still 0%.
    codes, literal = _sections(shown)[0]
    if "%" in codes or "%" in literal:
        return _Percentage(f"{value * 100 ** codes.count('%'):.15g}%")
    if type(value) is int and value >= 0 and set(codes) == {"0"}:
        return str(value).zfill(len(codes))
    return value


def _text(cell: Any) -> Any:
    value = cell.value
    if type(value) in (int, float) and (shown := cell.number_format) != "General":
        return _number(value, shown)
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
        return _likeliest(sheets, name)
    return sheets[int(sheet or 0)]


def _is_cover(size: int, largest: int) -> bool:
    return size < min(3, largest) or (size < MIN_DATA_ROWS and 5 * size < largest)


def _likeliest(sheets: list[Any], name: str) -> Any:
    """The first sheet that is neither hidden nor a cover."""
    shown = [each for each in sheets if each.sheet_state == "visible"] or sheets
    heads = [[row for row in _rows(each, 10 * MIN_DATA_ROWS) if row] for each in shown]
    largest = max(map(len, heads))
    chosen = next(
        each for each, rows in zip(shown, heads, strict=True) if not _is_cover(len(rows), largest)
    )
    which = f"only the first, {chosen.title!r}, is read"
    if chosen is not sheets[0]:
        which = f"what comes first seems not to be the data, so only {chosen.title!r} is read"
    others = ", ".join(repr(each.title) for each in sheets if each is not chosen)
    warn(
        f"{name} has {len(sheets)} sheets, and {which}. The others are {others}: choose one with "
        "sheet."
    )
    return chosen


def _typed_line(rows: list[list[Any]], width: int) -> str:
    """Tells the reader which columns have numbers, whose point no guess or option may change."""
    marks = ["0"] * width
    for row in rows:
        for column, cell in enumerate(row):
            if type(cell) in (float, _Percentage):
                marks[column] = "1"
    return f"gfp-sheet={''.join(marks)}\n"


def sheet_as_csv(stream: IO[bytes], name: str, sheet: str | int | None, is_typed: bool) -> bytes:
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
    text.write(_typed_line(rows, width) if is_typed else "sep=,\n")
    csv.writer(text).writerows(row and row + [None] * (width - len(row)) for row in rows)
    return text.getvalue().encode(errors="backslashreplace")
