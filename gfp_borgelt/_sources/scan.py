"""The public way to describe data that is never held whole."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from .._arguments import byte_count
from .._blocks.block import Options
from .._blocks.columns import library_of
from .._coding import Bins, Layout, Types
from .._errors import InputError
from .._input.files import tell_unread
from .._input.folders import listing
from .._input.lazy import Lazy
from .._reading import column_of_weights
from .dask_frames import Dask
from .local import Batches, Files
from .paths import is_list_of_paths
from .source import Partitioned
from .spark_frames import Spark

CLUSTERS = {"dask": Dask, "dask_expr": Dask, "pyspark": Spark}
DEFAULT_MEMORY = 1 << 30


class Scan:
    """Data that is read a block at a time, and again for each pass. `gfp.scan` makes one.

    Examples
    --------
    >>> gfp.scan("examples/machines.csv", memory="64M")
    <Scan: 64 MB of memory>
    """

    def __init__(self, _partitions: Partitioned) -> None:
        self._partitions = _partitions

    def __repr__(self) -> str:
        return f"<Scan: {self._partitions.memory / 2**20:,.0f} MB of memory>"


def scan(
    path_or_glob_or_batches: Any,
    *,
    memory: str | int = "1G",
    layout: Layout | None = None,
    sep: str | None = None,
    header: bool | None = None,
    encoding: str | None = None,
    bins: Bins = None,
    ignore: Any = (),
    missing: Any = None,
    decimal: str | None = None,
    types: Types = None,
    skip: int = 0,
    where: Any = None,
    weights: str | None = None,
) -> Scan:
    """Describe data that is too large to hold in memory, so that calls read it in blocks.

    Parameters
    ----------
    path_or_glob_or_batches
        A file, a folder, a pattern or a list of files (any that `read` takes, but a workbook); a
        function that yields batches afresh on each call; or a lazy, Dask or Spark frame, to give it
        these options.
    memory
        The budget, as a number of bytes or a text such as "256M". It is lowered to half of what the
        process has left. Itemsets and results are outside it.
    layout, sep, header, encoding, bins, ignore, missing, decimal, types, skip, where, weights
        As for `read`, except that the long layout is refused.

    Returns
    -------
    Scan
        Data for any call that searches, counts or scores rows.

    Examples
    --------
    >>> data = gfp.scan("examples/machines*.csv", memory="64M")
    >>> gfp.count(data, [["line=C", "torque>62"]]).tolist()
    [20]
    """
    source, budget = path_or_glob_or_batches, byte_count(memory)
    options = Options.asked(
        layout,
        bins,
        ignore,
        missing,
        types,
        sep=sep,
        decimal=decimal,
        header=header,
        encoding=encoding,
        skip=skip,
        where=where,
    )
    options = replace(options, weights=column_of_weights(weights))
    if layout == "long":
        raise InputError(
            "The long layout is not offered for a scan, as a basket's lines may be anywhere: "
            "group them first."
        )
    patterns = source if isinstance(source, list | tuple) else [source]
    if is_list_of_paths(patterns):
        return Scan(Files(listing(patterns), options, budget))
    tell_unread(options, "The source is no text file")
    if (cluster := CLUSTERS.get(library_of(type(source)))) is not None:
        return Scan(cluster(source, options, budget))
    if (lazy := Lazy.of(source)) is not None:
        source = lazy.held_or_streamed(lazy.names)
        source = source if callable(source) else [source]
    if callable(source) or isinstance(source, list | tuple):
        return Scan(Batches(source if callable(source) else source.__iter__, options, budget))
    reason = (
        "can be read only once, and a scan takes several passes"
        if isinstance(source, Iterator)
        else "cannot be scanned"
    )
    raise InputError(
        f"A {type(source).__name__} {reason}: "
        "pass a path, or a function that yields the batches afresh."
    )
