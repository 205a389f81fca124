"""Tables whose folders keep the files of earlier versions, so that only a log knows their rows."""

import glob
import os
from pathlib import Path
from urllib.parse import unquote

from .._errors import InputError, require, warn

_ADVICE = {
    "Iceberg": "read it with pyiceberg or polars.scan_iceberg",
    "Hudi": "read it with hudi or Spark",
}


def lake_format(folder: str) -> str | None:
    if os.path.isdir(os.path.join(folder, "_delta_log")):
        return "Delta"
    if os.path.isdir(os.path.join(folder, ".hoodie")):
        return "Hudi"
    snapshots = os.path.join(glob.escape(folder), "metadata", "*.metadata.json*")
    return "Iceberg" if next(glob.iglob(snapshots), None) else None


def tell_if_inside(folder: str) -> None:
    for outer in (Path(folder), *Path(folder).parents):
        if kind := lake_format(str(outer)):
            warn(
                f"These files belong to the {kind} table {outer}, so they may hold rows that were "
                "deleted or replaced: name the table's own folder."
            )
            return


def current_files(folder: str, kind: str) -> list[tuple[str, dict[str, str | None]]]:
    """The files of the latest version, each with its values in the partition columns."""
    if kind != "Delta":
        raise InputError(
            f"{folder} is a table of Apache {kind}, whose files may hold rows that were deleted or "
            f"replaced: {_ADVICE[kind]}, and pass the frame."
        )
    deltalake = require("deltalake", f"Reading the Delta table {folder}")
    arrow = require("pyarrow", "Reading a Delta table")
    try:
        table = deltalake.DeltaTable(folder)
        settings, keys = table.metadata().configuration, table.metadata().partition_columns
        features = table.protocol().reader_features or ()
        files = arrow.table(table.get_add_actions(flatten=True)).to_pylist()
        has_deletions = "deletionVectors" in features and (
            not hasattr(table, "deletion_vectors") or any(map(len, table.deletion_vectors()))
        )
    except (deltalake.exceptions.DeltaError, OSError) as error:
        raise InputError(f"{folder} is no readable Delta table ({error}): mend its log.") from error
    if has_deletions or settings.get("delta.columnMapping.mode", "none") != "none":
        raise InputError(
            f"{folder} is a Delta table with deletion vectors or mapped columns, so its files "
            "alone do not give its rows: read it with polars.scan_delta or Spark, and pass that."
        )
    if not files:
        raise InputError(f"The Delta table {folder} has no rows in its latest version.")
    found = []
    for file in files:
        values = {key: file[f"partition.{key}"] for key in keys}
        texts = {key: None if value is None else str(value) for key, value in values.items()}
        found.append((os.path.join(folder, unquote(file["path"].removeprefix("file://"))), texts))
    return sorted(found, key=lambda entry: entry[0])
