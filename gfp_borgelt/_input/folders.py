"""The files that a folder or a pattern stands for, and what Hive's folder names say of them."""

import glob
import os
from collections.abc import Iterable
from pathlib import PurePath
from typing import Any
from urllib.parse import unquote

from .._errors import unreadable
from .lakes import current_files, lake_format, tell_if_inside

# Each file's path, or one open file, with the values that it has in the partition columns.
Listing = list[tuple[Any, dict[str, str | None]]]

_NO_VALUE = "__HIVE_DEFAULT_PARTITION__"


def _files_in(folder: str) -> Listing:
    """Writers keep their own notes under names that start with a dot or an underscore."""
    if kind := lake_format(folder):
        return current_files(folder, kind)
    found: Listing = []
    for name in sorted(os.listdir(folder)):
        path = os.path.join(folder, name)
        if not name.startswith((".", "_")) or (os.path.isdir(path) and "=" in name):
            found += _files_in(path) if os.path.isdir(path) else [(path, {})]
    return found


def _partition(path: str, roots: list[str]) -> dict[str, str | None]:
    # On Windows, folders on different drives have no folder in common, and a device is in none.
    near = [root for root in roots if PurePath(path).is_relative_to(PurePath(root).anchor)]
    if not near:
        return {}
    root = os.path.commonpath(near)
    pairs = (part.partition("=") for part in PurePath(path).parent.relative_to(root).parts)
    return {
        unquote(key): None if value == _NO_VALUE else unquote(value)
        for key, sign, value in pairs
        if key and sign
    }


def listing(patterns: Iterable[Any]) -> Listing:
    """Only folders below those that all the patterns name are partitions."""
    listed: Listing = []
    roots = []
    for pattern in patterns:
        root = os.path.expanduser(pattern)
        matches = [root] if os.path.exists(root) else sorted(glob.glob(root, recursive=True))
        files = [
            file
            for path in matches
            for file in (_files_in(path) if os.path.isdir(path) else [(path, {})])
        ]
        if not files:
            raise unreadable(pattern, FileNotFoundError(2, "no file matches"))
        is_one_file, is_folder = os.path.isfile(root), os.path.isdir(root)
        while root and not os.path.isdir(root):
            root = os.path.dirname(root)
        if not is_one_file and not (is_folder and lake_format(root)):
            tell_if_inside(os.path.abspath(root))
        listed += dict(files).items()
        roots.append(os.path.abspath(root))
    found = [(path, _partition(os.path.abspath(path), roots) | logged) for path, logged in listed]
    keys = dict.fromkeys(key for _, partition in found for key in partition)
    return [(path, keys | partition) for path, partition in found]
