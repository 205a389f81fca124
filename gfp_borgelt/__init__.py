"""Fast, exact itemset counting and rare-class rule mining by guided FP-growth.

>>> import gfp_borgelt as gfp
>>> gfp.count([["a", "b"], ["a"], ["b", "c"]], [["a"], ["a", "b"]]).tolist()
[2, 1]
"""

from . import _old_pickles
from ._conditions import Condition
from ._errors import GFPError, GFPWarning, InputError, LimitError
from ._explaining import compare, explain
from ._incremental.miner import IncrementalMiner
from ._loading import load
from ._mining import association_rules, count, frequent_itemsets, minority_report
from ._native.call import VERSION as _VERSION
from ._results.itemsets import Itemsets
from ._results.rules import Rule, Rules
from ._results.segment import Segment
from ._results.segments import Segments
from ._sources.scan import Scan, scan
from ._transactions import Transactions, read

_old_pickles.register()

__version__: str = _VERSION

__all__ = [
    "Condition",
    "GFPError",
    "GFPWarning",
    "IncrementalMiner",
    "InputError",
    "Itemsets",
    "LimitError",
    "Rule",
    "Rules",
    "Scan",
    "Segment",
    "Segments",
    "Transactions",
    "association_rules",
    "compare",
    "count",
    "explain",
    "frequent_itemsets",
    "load",
    "minority_report",
    "read",
    "scan",
]
