"""Errors and warnings."""

import importlib
import inspect
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

_EXAMPLE = re.compile(r"(such as|comes first:) '.*?'( and '.*?')?")
_gathered: ContextVar[dict[str, str] | None] = ContextVar("gathered", default=None)


class GFPError(Exception):
    """The base of this package's errors. Catch it to catch any of them.

    Examples
    --------
    >>> issubclass(gfp.InputError, gfp.GFPError) and issubclass(gfp.LimitError, gfp.GFPError)
    True
    """


class InputError(GFPError, ValueError):
    """The data or an argument cannot be used. The message names the cause and the fix.

    It is also a `ValueError`.

    Examples
    --------
    >>> try:
    ...     gfp.explain("examples/machines.csv", "colour")
    ... except gfp.InputError as error:
    ...     print("colour" in str(error))
    True
    """


class LimitError(GFPError):
    """A result, or the rows of a class, would be larger than is allowed.

    The limits are `max_results` for a result, and `memory` for the class of a `scan`.

    Examples
    --------
    >>> try:
    ...     gfp.frequent_itemsets([["a", "b", "c"]], min_count=1, max_results=5)
    ... except gfp.LimitError:
    ...     print("too many")
    too many
    """


class GFPWarning(UserWarning):
    """Something that you should know about a result, such as a column that was left out.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always", gfp.GFPWarning)
    ...     rules = gfp.minority_report([["a"], ["b"], ["b"]], [1, 0, None], min_count=1)
    >>> "missing" in str(caught[0].message)
    True
    """


class _MissingFileError(InputError, FileNotFoundError):
    pass


class _MissingLibraryError(GFPError, ImportError):
    pass


def unreadable(path: object, error: OSError) -> InputError:
    kind = _MissingFileError if isinstance(error, FileNotFoundError) else InputError
    return kind(f"Cannot open {path}: {error.strerror or error}.")


def require(module: str, purpose: str) -> Any:
    """Imports an optional library."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        name = module.partition(".")[0]
        raise _MissingLibraryError(f"{purpose} needs {name}: pip install {name}") from error


@contextmanager
def gathering(notes: dict[str, str]) -> Iterator[None]:
    """Inside it, warnings only go into `notes`, by what they say apart from an example."""
    token = _gathered.set(notes)
    try:
        yield
    finally:
        _gathered.reset(token)


@contextmanager
def warning_once(said: dict[str, str]) -> Iterator[None]:
    """Each block of each pass may give cause for the same warning. The new ones come at the end."""
    n_said = len(said)
    try:
        with gathering(said):
            yield
    finally:
        for note in list(said.values())[n_said:]:
            warn(note)


def warn(message: str) -> None:
    """Warns at the user's own line."""
    if (notes := _gathered.get()) is not None:
        notes.setdefault(_EXAMPLE.sub("", message), message)
        return
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith(("gfp_borgelt.", "contextlib")):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, GFPWarning, stacklevel=level)
