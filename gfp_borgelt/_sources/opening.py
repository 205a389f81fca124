"""The one place that decides what kind of source the user passed."""

import os
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from .._blocks.block import Block, Encoded, Options, loosely
from .._blocks.building import block_of
from .._blocks.columns import library_of
from .._blocks.frames import Frame
from .._blocks.naming import Lookup
from .._errors import InputError, warn
from .lazy import Lazy, is_file
from .local import read_whole
from .scan import CLUSTERS, Scan, scan
from .source import Memory, Source


def open_source(data: Any, options: Options, lookup: Lookup | None = None) -> Source:
    """With a result's `lookup`, the data is read as that result's own data was."""
    if library_of(data) in CLUSTERS:
        data = scan(data)
    elif (lazy := Lazy.of(data)) is not None:
        names = lookup.needs_in(lazy.names, options.target) if lookup else lazy.names
        data = lazy.held_or_streamed(names) if options.may_stream else lazy.whole(names)
        data = scan(data) if callable(data) else data
    if isinstance(data, Scan):
        return data._partitions.opened(options, lookup.coding if lookup else None)
    if is_file(data):
        block = _read_as_before(data, options, lookup) if lookup else read_whole(data, options)
    elif lookup is None or isinstance(data, Encoded):
        block = block_of(data, options)
    else:
        block = block_of(data, _options_as_before(data, options, lookup))
    return Memory(block, options.run)


def _read_as_before(file: Any, options: Options, lookup: Lookup) -> Block:
    """A file that the earlier options do not suit is read as if there had been none."""
    options = lookup.options_for(options, ("table",))
    if lookup.reading is not None and isinstance(file, str | os.PathLike):
        given = lookup.reading.given()
        if lookup.coding is None and lookup.reading.item is None:
            # Baskets have no columns, which would show that a separator is wrong.
            given.pop("sep", None)
        with suppress(InputError):
            block = read_whole(file, replace(options, **given, is_inherited=True))
            if set(map(loosely, lookup.columns)) <= set(map(loosely, block.data.names)):
                return block
    return read_whole(file, options)


def _options_as_before(data: Any, options: Options, lookup: Lookup) -> Options:
    if (frame := Frame.of(data)) is None:
        is_matrix = isinstance(data, np.ndarray) and data.ndim == 2
        return lookup.options_for(options, ("table",) if is_matrix else ())
    names, reading = list(map(str, frame.labels)), lookup.reading
    if reading and reading.item is not None and {reading.item, *reading.transaction} <= set(names):
        return replace(options, transaction=reading.transaction, item=reading.item)
    repeated = {names[k] for k, label in enumerate(frame.labels) if frame.positions[label] != k}
    for name in sorted(lookup.columns & repeated):
        warn(f"Several columns are named {name!r}, and the first is used: rename the others.")
    return lookup.options_for(options, ("table", "baskets"))
