"""A file, a folder, a pattern or a list of those, as one block or as many."""

import glob
import os
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

from .._arguments import Run
from .._blocks.block import Block, Options
from .._blocks.building import block_of, reopened, text_block
from .._blocks.columns import library_of
from .._blocks.frames import Frame
from .._blocks.json_lists import basket_columns, with_baskets
from .._coding import Coding, Plan
from .._errors import InputError, require, warn
from .._input.columnar import with_partition
from .._input.files import OpenFile, opened
from .._input.folders import Listing, listing
from .._input.stacking import stacked
from .._items import Vocabulary, from_name
from .._native import data as native
from .._native.data import Data
from .filtering import filtered_block_of, texts_of


def is_file(data: Any) -> bool:
    """A path or an open file. An Arrow Parquet file has a `read` method too."""
    if isinstance(data, str | os.PathLike):
        return True
    has_rows = any(hasattr(type(data), name) for name in ("iter_batches", "__arrow_c_stream__"))
    is_frame = has_rows or library_of(type(data)) in ("pandas", "polars")
    return not is_frame and callable(getattr(data, "read", None))


def is_list_of_paths(data: Any) -> bool:
    is_list = isinstance(data, list | tuple) and len(data) > 0
    return is_list and all(isinstance(path, str | os.PathLike) for path in data)


def files_of(data: Any, may_be_baskets: bool = True) -> Listing | None:
    """None unless the data names files, or is an open one, which then stands for its path."""
    if is_list_of_paths(data):
        # A list of texts is more likely a mistake for baskets, unless the first names some file.
        first = os.path.expanduser(data[0])
        is_there = os.path.exists(first) or next(glob.iglob(first, recursive=True), None)
        is_mistake = may_be_baskets and isinstance(data[0], str) and not is_there
        return None if is_mistake else listing(data)
    if not isinstance(data, str | os.PathLike):
        return [(data, {})] if is_file(data) else None
    path = os.path.expanduser(data)
    is_pattern = not os.path.exists(path) and glob.escape(path) != path
    return listing([data]) if is_pattern or os.path.isdir(path) else [(path, {})]


def name_of(files: Listing) -> str:
    return f"{files[0][0]}" + (f" and {len(files) - 1:,} more" if len(files) > 1 else "")


def with_all_keys(files: Listing, options: Options) -> Options:
    """The columns of JSON Lines are the keys in any of the files."""
    keys: dict[str, None] = {}
    for path, _ in files if len(files) > 1 else ():
        with opened(path, options) as file:
            is_blank = not file.stream.peek(1).strip()
            keys |= dict.fromkeys(file.json_keys())
        if not (keys or is_blank):
            break
    plans = (*(Plan(key, "guessed") for key in keys), *options.schema.plans)
    return replace(
        options, schema=replace(options.schema, plans=plans), has_siblings=len(files) > 1
    )


def labels_of_frames(files: Listing, options: Options) -> list[Hashable]:
    """Files such as Parquet may gain columns over time. Empty unless there are several of those."""
    labels: dict[Hashable, None] = {}
    for path, partition in files if len(files) > 1 else ():
        with opened(path, options) as file:
            if not file.has_frames:
                return []
            labels |= dict.fromkeys([*file.labels(), *partition])
    return list(labels)


def padded(frame: Frame, labels: list[Hashable]) -> Frame:
    if not (absent := [label for label in labels if label not in frame.positions]):
        return frame
    nothing = require("pyarrow", "Reading a folder").nulls(frame.n_rows)
    return Frame(frame.labels + absent, frame.columns + [nothing] * len(absent), frame.n_rows)


class Siblings:
    """Files of one table, or of one set of baskets. Each is read as the first with rows was."""

    def __init__(self, options: Options) -> None:
        self.options, self._has_learnt = options, False
        self._first: tuple[str, set[Hashable]] | None = None

    def learn(self, layout: Any, sep: str | None, header: bool | None) -> None:
        if not self._has_learnt:
            self._has_learnt = True
            schema = replace(self.options.schema, layout=layout)
            self.options = replace(
                self.options, schema=schema, sep=sep, header=header, is_inherited=True
            )

    def check(self, file: OpenFile, labels: Any) -> None:
        self._first = first_name, columns = self._first or (file.name, set(labels))
        if different := set(labels) ^ columns:
            raise InputError(
                f"{file.name} does not have the same columns as {first_name}, as "
                f"{min(map(str, different))!r} shows: make them agree"
                + ("." if file.has_frames else ", or set header.")
            )


def tell_of_folders(file: OpenFile, partition: dict[str, str | None]) -> None:
    if partition and not file.has_frames:
        warn(
            f"The folders of {file.name} name the columns {', '.join(partition)}, which "
            "are not added to text files: to use them, save the files as Parquet."
        )


def selected_text(parts: list[Data], options: Options, is_block: bool = False) -> Block:
    """What the library's reader gave, as one block. The long layout may still be in lines."""
    column, data = options.weights_column, parts[0]
    if not is_block and (lists := basket_columns(parts, options)) is not None:
        data = native.selected(parts, [])[0] if len(parts) > 1 else data
        return filtered_block_of(with_baskets(data, lists, options), options)
    if len(parts) > 1 or options.where or column:
        long_layout = options if options.item is not None and data.is_table else None
        data = native.selected(parts, texts_of(options.where), column, long_layout, is_block)[0]
    block = text_block(data, options)
    return block if column else reopened(block, Options(weights=options.weights))


def _as_lines(options: Options) -> Options:
    """A basket of the long layout may be in several files, and `where` chooses among its lines."""
    if options.item is None or not options.transaction:
        return options
    schema = Coding("table", missing=options.schema.missing)
    return replace(options, schema=schema, transaction=(), item=None)


def read_whole(files: Listing, options: Options) -> Block:
    is_plain = len(files) == 1 and not options.where and options.weights_column is None
    siblings = Siblings(options if is_plain else with_all_keys(files, _as_lines(options)))
    parts: list[tuple[OpenFile, Any]] = []
    for path, partition in files:
        with opened(path, siblings.options) as file:
            tell_of_folders(file, {} if parts else partition)
            if file.has_frames:
                parts += [(file, with_partition(frame, partition)) for frame in file.frames(0)]
                continue
            reader = file.reader(options.run or Run(progress=None))
            (data,) = reader.blocks(0)
            parts.append((file, data))
            if data.n_rows:
                siblings.learn(*reader.findings())
    if all(file.has_frames for file, _ in parts):
        return filtered_block_of(stacked([frame for _, frame in parts], name_of(files)), options)
    plain, filled = replace(siblings.options, is_portable=True, weights=None), []
    for file, part in parts:
        data = block_of(part, plain).data if file.has_frames else part
        if data.n_rows:
            siblings.check(file, data.names if data.is_table else ())
            filled.append(data)
    block = selected_text(filled or [data], options)
    if len(parts) > 1 and block.vocabulary is not None and block.data.has_names:
        # The items of a frame among the files have been given names.
        block = replace(block, vocabulary=Vocabulary([*map(from_name, block.data.names)]))
    return replace(block, reading=options.kept())
