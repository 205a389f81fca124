"""Pickles name each class by its module. This keeps the names that earlier releases wrote."""

import sys
from importlib import import_module
from types import ModuleType

_BLOCK = {"Rows": "_blocks.block.Block", "Options": "_blocks.block.Options"}
_MOVED = {
    "_input.columns": {"CodedStrings": "_blocks.columns.CodedStrings"},
    "_input.convert": _BLOCK,
    "_input.frames": {"Frame": "_blocks.frames.Frame"},
    "_input.long": {"Keys": "_blocks.long.Keys"},
    "_input.rows": _BLOCK,
    "_input.transactions": {"Transactions": "_transactions.Transactions"},
    "_native.reader": {"Dialect": "_reading.Reading"},
    "_native.results": {"Found": "_native.results.Result"},
    "_partitioned": {},
    "_partitioned.clusters": {"DaskPartitions": "_sources.dask_frames.Dask"},
    "_partitioned.local": {"Batches": "_sources.local.Batches", "Files": "_sources.local.Files"},
    "_partitioned.scan": {"Scan": "_sources.scan.Scan"},
    "_schema": {"Plan": "_coding.Plan", "Schema": "_coding.Coding"},
}


def register() -> None:
    for path, classes in _MOVED.items():
        module = sys.modules.setdefault(f"gfp_borgelt.{path}", ModuleType(f"gfp_borgelt.{path}"))
        for name, place in classes.items():
            home, _, new_name = place.rpartition(".")
            setattr(module, name, getattr(import_module(f"gfp_borgelt.{home}"), new_name))
