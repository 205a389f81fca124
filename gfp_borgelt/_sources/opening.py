"""The one place that decides what kind of source the user passed."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from .._blocks.block import Encoded, Options, loosely
from .._blocks.columns import library_of
from .._blocks.frames import Frame, frame_library
from .._blocks.naming import Lookup
from .._errors import InputError, warn
from .._input.folders import Listing
from .._input.lazy import Lazy
from .filtering import filtered_block_of
from .local import Files
from .paths import files_of, name_of, read_whole
from .scan import CLUSTERS, DEFAULT_MEMORY, Scan, scan
from .sizes import excess_of, too_large
from .source import Memory, Source


def open_source(
    data: Any, options: Options, lookup: Lookup | None = None, prefers_whole: bool = False
) -> Source:
    """With a result's `lookup`, the data is read as that result's own data was. A call that
    `prefers_whole` streams a lazy frame only if that would not fit in memory."""
    if not frame_library(type(data)):
        if library_of(type(data)) in CLUSTERS:
            data = scan(data)
        elif (files := files_of(data)) is not None:
            return _open_as_before(files, options, lookup) if lookup else open_files(files, options)
        elif (lazy := Lazy.of(data)) is not None:
            names = lookup.needs_in(lazy.names, options.target) if lookup else lazy.names
            prefers_whole |= lookup is not None and lookup.is_long(names)
            data = lazy.held_or_streamed(names, prefers_whole or not options.may_stream)
            if callable(data) and not options.may_stream:
                raise too_large("The lazy frame", "too much")
            data = scan(data) if callable(data) else data
    if isinstance(data, Scan):
        source = data._partitions.opened(options, lookup.coding if lookup else None)
        if lookup and lookup.is_long(source.first.data.names):
            raise InputError(
                "This result is on the long layout, which is not offered for data that is read in "
                "parts: load the lines whole, or group each basket's items into a list first."
            )
        return source
    if lookup is not None and not isinstance(data, Encoded):
        options = _options_as_before(data, options, lookup)
    return Memory(filtered_block_of(data, options), options)


def open_files(files: Listing, options: Options) -> Source:
    """Files that would not fit in memory are scanned."""
    if not (needed := excess_of(files, options)):
        return Memory(read_whole(files, options), options)
    if not options.may_stream or options.item is not None:
        raise too_large(name_of(files), f"about {needed >> 20:,} MB")
    return Files(files, options, DEFAULT_MEMORY).opened(replace(options, ignore=()), None)


def _open_as_before(files: Listing, options: Options, lookup: Lookup) -> Source:
    """Files that the earlier options do not suit are read as if there had been none."""
    options = lookup.options_for(options, ("table",))
    if lookup.reading is not None and isinstance(files[0][0], str):
        given = lookup.reading.given()
        if lookup.coding is None and lookup.reading.item is None:
            # Baskets have no columns, which would show that a separator is wrong.
            given.pop("sep", None)
        with suppress(InputError):
            source = open_files(files, replace(options, **given, is_inherited=True))
            if set(map(loosely, lookup.columns)) <= set(map(loosely, source.first.data.names)):
                return source
    return open_files(files, options)


def _options_as_before(data: Any, options: Options, lookup: Lookup) -> Options:
    if (frame := Frame.of(data)) is None:
        is_matrix = isinstance(data, np.ndarray) and data.ndim == 2
        return lookup.options_for(options, ("table",) if is_matrix else ())
    names, reading = list(map(str, frame.labels)), lookup.reading
    if reading and lookup.is_long(names):
        return replace(options, transaction=reading.transaction, item=reading.item)
    repeated = {names[k] for k, label in enumerate(frame.labels) if frame.positions[label] != k}
    for name in sorted(lookup.columns & repeated):
        warn(f"Several columns are named {name!r}, and the first is used: rename the others.")
    return lookup.options_for(options, ("table", "baskets"))
