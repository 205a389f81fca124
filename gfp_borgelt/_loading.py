"""Opening whatever was saved."""

from typing import Any

from . import _storage
from ._files import FilePath
from ._incremental.miner import restore_miner
from ._results import saving
from ._results.itemsets import Itemsets
from ._results.rules import Rules
from ._results.segments import Segments

_RESULTS: dict[str, Any] = {"itemsets": Itemsets, "rules": Rules, "segments": Segments}


def _restored(saved: _storage.Saved) -> Any:
    if saved.fields["kind"] == "miner":
        return restore_miner(saved)
    return _RESULTS[saved.fields["kind"]]._of(*saving.restored(saved))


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
    return _storage.load(path, _restored)
