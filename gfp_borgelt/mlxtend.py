"""The functions of `mlxtend.frequent_patterns`, with the signatures and frames of mlxtend 0.25.

They need pandas, but not mlxtend. docs/migrating.md lists the differences.
"""

import numbers
import os
from collections.abc import Sequence
from typing import Any

from ._arguments import bound, choice, listed, share, whole
from ._errors import InputError
from ._mlxtend.itemsets import itemsets_frame
from ._mlxtend.measures import MEASURES
from ._mlxtend.onehot import OneHot, pandas_for
from ._mlxtend.rules import rules_frame

__all__ = ["apriori", "association_rules", "fpgrowth", "fpmax"]

_ALL_MEASURES = list(MEASURES)


class _MissingArgumentError(InputError, TypeError):
    """A TypeError, which is what callers of mlxtend catch."""


def _threads(n_jobs: int | None) -> int:
    """As joblib counts: -1 is every CPU, and -2 all but one."""
    if isinstance(n_jobs, numbers.Integral) and n_jobs < 0:
        return 0 if n_jobs == -1 else max(1, (os.cpu_count() or 1) + 1 + n_jobs)
    return bound("n_jobs", n_jobs) or 1


def apriori(
    df: Any,
    min_support: float = 0.5,
    use_colnames: bool = False,
    max_len: int | None = None,
    verbose: int = 0,
    low_memory: bool = False,
    n_jobs: int | None = 1,
) -> Any:
    """The frequent itemsets of a one-hot frame. The search is that of `fpgrowth`.

    Parameters
    ----------
    df, min_support, use_colnames, max_len, verbose
        As for `fpgrowth`.
    low_memory : bool
        Avoid a table of rows by candidates. None is ever made, so both values run alike.
    n_jobs : int or None
        The number of threads. -1 uses every CPU, and -2 all but one.

    Returns
    -------
    pandas.DataFrame
        In the form and the order of `fpgrowth`'s.

    Examples
    --------
    >>> import pandas
    >>> baskets = pandas.DataFrame({"tea": [1, 1, 1, 0], "milk": [1, 1, 0, 0]})
    >>> found = apriori(baskets, min_support=0.5)
    >>> found["itemsets"].tolist()
    [frozenset({0}), frozenset({1}), frozenset({0, 1})]
    """
    return itemsets_frame(df, min_support, use_colnames, max_len, verbose, threads=_threads(n_jobs))


def fpgrowth(
    df: Any,
    min_support: float = 0.5,
    null_values: bool = False,
    use_colnames: bool = False,
    max_len: int | None = None,
    verbose: int = 0,
) -> Any:
    """The frequent itemsets of a one-hot frame, which may have missing cells.

    Parameters
    ----------
    df : pandas.DataFrame
        A row for each basket and a column for each item, dense or sparse. A cell is True or 1
        where the basket holds the item, and False or 0 where it does not.
    min_support : float
        The least share of rows that must hold an itemset, above 0 and up to 1.
    null_values : bool
        Allow missing cells. A support is then a share of the rows where none of the itemset's
        cells is missing, and an itemset is frequent if it and all its subsets reach `min_support`.
    use_colnames : bool
        Give items as the names of their columns, instead of their positions.
    max_len : int or None
        The most items in an itemset. None sets no bound.
    verbose : int
        If not 0, show a progress bar during a long search, and print the number of itemsets.

    Returns
    -------
    pandas.DataFrame
        The columns `support` and `itemsets`, which holds frozensets. Shorter itemsets come first,
        and those of one length are in the order of the columns.

    Examples
    --------
    >>> import pandas
    >>> baskets = pandas.DataFrame({"tea": [1, 1, 1, 0], "milk": [1, 1, 0, 0]})
    >>> fpgrowth(baskets, min_support=0.6, use_colnames=True).to_numpy().tolist()
    [[0.75, frozenset({'tea'})]]
    """
    return itemsets_frame(df, min_support, use_colnames, max_len, verbose, null_values=null_values)


def fpmax(
    df: Any,
    min_support: float = 0.5,
    null_values: bool = False,
    use_colnames: bool = False,
    max_len: int | None = None,
    verbose: int = 0,
) -> Any:
    """The frequent itemsets of a one-hot frame that have no frequent superset.

    Parameters
    ----------
    df, min_support, null_values, use_colnames, verbose
        As for `fpgrowth`.
    max_len : int or None
        Leave out the maximal itemsets that have more items than this. None sets no bound.

    Returns
    -------
    pandas.DataFrame
        In the form and the order of `fpgrowth`'s.

    Examples
    --------
    >>> import pandas
    >>> baskets = pandas.DataFrame({"tea": [1, 1, 1, 0], "milk": [1, 1, 0, 0]})
    >>> fpmax(baskets, min_support=0.5).to_numpy().tolist()
    [[0.5, frozenset({0, 1})]]
    """
    return itemsets_frame(
        df, min_support, use_colnames, max_len, verbose, null_values=null_values, maximal=True
    )


def association_rules(
    df: Any,
    num_itemsets: int | None = 1,
    df_orig: Any = None,
    null_values: bool = False,
    metric: str = "confidence",
    min_threshold: float = 0.8,
    support_only: bool = False,
    return_metrics: Sequence[str] = _ALL_MEASURES,
) -> Any:
    """The rules that part an itemset into an antecedent and a consequent, each of any length.

    Parameters
    ----------
    df : pandas.DataFrame
        The columns `support` and `itemsets`, from any miner. Unless `support_only` is set, it
        must list every subset of each itemset.
    num_itemsets : int or None
        The number of rows that were mined. With `null_values`, 1 and None mean `len(df_orig)`.
        Without, it cancels out of every measure, apart from rounding.
    df_orig : pandas.DataFrame or None
        The one-hot frame that was mined. `null_values` needs it.
    null_values : bool
        Take the missing cells of `df_orig` into account. A confidence is then a share of the rows
        that hold the antecedent and where no cell of the consequent is missing.
    metric : str
        The measure that selects the rules: any name in the default of `return_metrics`.
    min_threshold : float
        The least value of `metric` that a rule must have.
    support_only : bool
        Select by support, whatever `metric` is, and leave the other measures NaN.
    return_metrics : sequence of str
        The measures to give, in order. docs/migrating.md has their formulas.

    Returns
    -------
    pandas.DataFrame
        The columns `antecedents` and `consequents`, which hold frozensets, and then the measures.
        The rules follow the order of their itemsets, with longer antecedents first.

    Examples
    --------
    >>> import pandas
    >>> baskets = pandas.DataFrame({"tea": [1, 1, 1, 0], "milk": [1, 1, 0, 0]})
    >>> found = fpgrowth(baskets, use_colnames=True)
    >>> association_rules(found, return_metrics=["confidence"]).to_numpy().tolist()
    [[frozenset({'milk'}), frozenset({'tea'}), 1.0]]
    """
    columns = listed(return_metrics)
    for name in columns:
        choice("Each of return_metrics", name, MEASURES)
    if not support_only:
        choice("metric", metric, MEASURES)
    least = share("min_threshold", min_threshold)
    n_rows = 1 if num_itemsets is None else whole("num_itemsets", num_itemsets)
    if null_values:
        if df_orig is None:
            raise _MissingArgumentError("null_values=True needs df_orig, the frame that was mined.")
        pandas_for("df_orig", df_orig)
        if n_rows not in (1, len(df_orig)):
            raise InputError(
                f"num_itemsets is {n_rows}, but df_orig has {len(df_orig)} rows: "
                "pass len(df_orig), or leave it out."
            )
    elif df_orig is not None:
        # This refuses missing cells, which the measures would otherwise overlook.
        OneHot.of("df_orig", df_orig, null_values=False)
    original = df_orig if null_values else None
    return rules_frame(df, n_rows, original, metric, least, support_only, columns)
