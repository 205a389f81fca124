"""Opening whatever was saved."""

from collections.abc import Callable
from typing import Any

from . import _storage
from ._files import FilePath
from ._incremental.miner import restore_miner
from ._results.itemsets import restore_itemsets
from ._results.rules import restore_rules
from ._results.segments import restore_segments

_RESTORERS: dict[str, Callable[[_storage.Saved], Any]] = {
    "itemsets": restore_itemsets,
    "rules": restore_rules,
    "segments": restore_segments,
    "miner": restore_miner,
}


def load(path: FilePath) -> Any:
    """Open a file that `save` wrote.

    Parameters
    ----------
    path
        The file. Its name may have any ending.

    Returns
    -------
    Rules or Segments or Itemsets or IncrementalMiner
        An object of the class that was saved.

    Examples
    --------
    >>> gfp.frequent_itemsets([["tea"], ["tea", "jam"]], min_count=2).save("saved.gfp")
    >>> list(gfp.load("saved.gfp"))
    [frozenset({'tea'})]
    """
    return _storage.load(path, _RESTORERS)
