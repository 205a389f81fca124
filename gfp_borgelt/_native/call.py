"""Runs one C call: its status becomes an exception, and its notes become warnings.

cffi releases the GIL for the call. The library calls back 20 times a second, which is when Python
runs its signal handlers; an exception in any callback cancels the call, and is raised after it.
"""

import threading
from collections.abc import Callable
from typing import Any

from .._arguments import Run
from .._errors import GFPError, InputError, LimitError, warn, warning_once
from .._items import with_plain_names
from .._progress import Reporter

try:
    from ._gfp import ffi, lib
except ModuleNotFoundError as error:
    raise ImportError(
        "This is the source of gfp_borgelt, which has not been built: run pip install -e . in its "
        "folder, or start Python in another folder to use a copy that is installed."
    ) from error

__all__ = ["VERSION", "callback", "ffi", "invoke", "lib", "make", "text_of"]

VERSION: str = ffi.string(lib.VERSION).decode()

_OF_READING = ", an option of gfp.read and gfp.Transactions."
_ERRORS: dict[int, type[Exception]] = {
    lib.GFP_BAD_INPUT: InputError,
    lib.GFP_BAD_ARGUMENT: InputError,
    lib.GFP_LIMIT: LimitError,
    lib.GFP_NO_MEMORY: MemoryError,
}


class _Call:
    def __init__(self, run: Run) -> None:
        self.reporter = Reporter(run.progress)
        self.notes: list[str] = []
        self.error: BaseException | None = None
        callbacks = {"progress": lib.on_progress, "note": lib.on_note}
        self.struct = ffi.new("gfp_call *", vars(run) | callbacks)


class _Running(threading.local):
    call: _Call


_running = _Running()


def _stash(_kind: object, error: BaseException, _traceback: object) -> None:
    call = _running.call
    call.error = call.error or error
    lib.gfp_cancel(call.struct)


def callback(function: Callable[..., Any]) -> Any:
    """Implements the C callback of the function's name. After an exception it returns zero."""
    return ffi.def_extern(onerror=_stash)(function)


def text_of(pointer: Any) -> str:
    return str(ffi.string(pointer), "utf-8", "replace")


@callback
def on_progress(_call: Any, phase: Any, share: float) -> None:
    _running.call.reporter.update(text_of(phase), share if share >= 0 else None)


@callback
def on_note(_call: Any, text: Any) -> None:
    _running.call.notes.append(with_plain_names(text_of(text)))


def invoke(function: Any, *arguments: Any, run: Run | None = None, quiet: bool = False) -> None:
    """The call's notes are warnings, unless it is `quiet`."""
    call = _Call(run or Run())
    outer = getattr(_running, "call", call)
    with warning_once({}):
        try:
            _running.call = call
            status = function(call.struct, *arguments)
        finally:
            _running.call = outer
            call.reporter.close()
        if call.error is not None:
            try:
                raise call.error
            finally:
                call.error = None
        if status != lib.GFP_OK:
            raise _ERRORS.get(status, GFPError)(with_plain_names(text_of(call.struct.message)))
        for note in () if quiet else call.notes:
            is_of_reading = note.endswith((" in types.", " missing=[]."))
            warn(note[:-1] + _OF_READING if is_of_reading else note)


def make(
    kind: str, function: Any, *arguments: Any, run: Run | None = None, quiet: bool = False
) -> Any:
    """Calls a function whose last argument receives a new object, and returns that or None."""
    out = ffi.new(f"{kind} **")
    try:
        invoke(function, *arguments, out, run=run, quiet=quiet)
    except BaseException:
        lib.gfp_free(out[0])
        raise
    return ffi.gc(out[0], lib.gfp_free) if out[0] else None
