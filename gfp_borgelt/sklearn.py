"""scikit-learn estimators built on `explain`. They need the `sklearn` extra."""

import warnings as _warnings
from dataclasses import replace as _replace
from typing import Any as _Any
from typing import TypeVar as _TypeVar

import numpy as _np
from numpy.typing import NDArray as _Array
from sklearn import base as _base
from sklearn.utils import multiclass as _multiclass
from sklearn.utils import validation as _validation

from ._blocks.block import weights_for as _weights_for
from ._blocks.frames import Frame as _Frame
from ._errors import GFPWarning as _GFPWarning
from ._explaining import explain as _explain
from ._operations.targets import own_column as _own_column
from ._transactions import Transactions as _Transactions

__all__ = ["RuleClassifier", "RuleFeatures"]

_Same = _TypeVar("_Same", bound="_RuleEstimator")


class _RuleEstimator(_base.BaseEstimator):
    def __init__(
        self, max_rules: int = 10, max_len: int = 4, alpha: float = 0.05, threads: int | None = None
    ) -> None:
        self.max_rules = max_rules
        self.max_len = max_len
        self.alpha = alpha
        self.threads = threads

    def __sklearn_tags__(self) -> _Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        tags.target_tags.required = True
        return tags

    def _columns(self, X: _Any, reset: bool) -> _Frame:
        """Frames keep their text columns. Named columns go by name, and others by position."""
        frame = _Frame.of(X)
        is_named = frame is not None and all(isinstance(label, str) for label in frame.labels)
        if frame is not None and is_named and not reset and hasattr(self, "feature_names_in_"):
            return frame
        X = _validation.validate_data(
            self, X, reset=reset, skip_check_array=frame is not None, ensure_all_finite="allow-nan"
        )
        names = getattr(self, "feature_names_in_", [f"x{k}" for k in range(self.n_features_in_)])
        return _Frame(list(names), frame.columns if frame else list(X.T), len(X))

    def fit(self: _Same, X: _Any, y: _Any = None, sample_weight: _Any = None) -> _Same:
        """Find the rules.

        Parameters
        ----------
        X
            A data frame, which may have text and missing cells, or an array of numbers.
        y
            One label for each row.
        sample_weight
            How many rows each row stands for, in whole numbers.

        Returns
        -------
        RuleClassifier or RuleFeatures
            The fitted estimator.

        Examples
        --------
        >>> X, y = [[5]] * 90 + [[95]] * 10, [0] * 90 + [1] * 10
        >>> len(RuleClassifier().fit(X, y).rules_[0])
        1
        """
        if y is None:
            raise ValueError(
                f"{type(self).__name__} requires y to be passed, but the target y is None."
            )
        frame = self._columns(X, reset=True)
        own = _own_column(X, y)
        copies = [] if own is y else [own]
        y = _validation.column_or_1d(y, warn=True)
        _validation.assert_all_finite(y, input_name="y")
        _validation.check_consistent_length(range(frame.n_rows), y)
        _multiclass.check_classification_targets(y)
        self.classes_, codes = _np.unique(y, return_inverse=True)
        weights = _weights_for(
            None if sample_weight is None else _np.asarray(sample_weight), frame.n_rows
        )
        sizes = _np.bincount(codes, weights)
        if not sizes.any():
            raise ValueError("Every sample weight is zero: give some rows a weight.")
        # As a column, y is never taken for a feature that happens to equal it.
        target = "y" + "_" * max(len(str(label)) for label in frame.labels)
        labelled = _Frame([*frame.labels, target], [*frame.columns, codes], frame.n_rows)
        data = _Transactions(
            labelled,
            layout="table",
            weights=weights,
            ignore=[name for name in copies if name in frame.positions],
        )
        # Of two classes the rarer is explained, and of more each against the rest.
        present = _np.flatnonzero(sizes).tolist()
        self._explained = (
            [min(present[::-1], key=sizes.__getitem__)] if len(sizes) == 2 else present
        )
        with _warnings.catch_warnings():
            _warnings.filterwarnings("ignore", "Nothing is significant", _GFPWarning)
            self.rules_ = [
                _explain(
                    data,
                    target,
                    positive=code,
                    max_rules=self.max_rules,
                    max_len=self.max_len,
                    alpha=self.alpha,
                    threads=self.threads,
                    progress=False,
                )
                for code in self._explained
            ]
        for rules, code in zip(self.rules_, self._explained, strict=True):
            rules._consequents = [self.classes_.tolist()[code]]
        return self


class RuleClassifier(_base.ClassifierMixin, _RuleEstimator):
    """A classifier whose probabilities are the scores of the rules from `explain`.

    If no rule is significant, it predicts the classes' rates.

    Parameters
    ----------
    max_rules, max_len, alpha, threads
        As for `explain`.

    Attributes
    ----------
    rules_ : list of Rules
        One for the rarer of two classes, or one for each class if there are more.

    Examples
    --------
    >>> import pandas
    >>> frame = pandas.read_csv("examples/machines.csv")
    >>> model = RuleClassifier().fit(frame.drop(columns="failure"), frame["failure"])
    >>> len(model.rules_[0])
    3
    """

    def __setstate__(self, state: dict[str, _Any]) -> None:
        """An earlier release kept the score of a row that matches no rule here."""
        for rules, rate in zip(
            state.get("rules_", ()), state.pop("_default_rates", ()), strict=False
        ):
            rules._found = _replace(rules._found, unmatched_rate=rate)
        super().__setstate__(state)

    def predict_proba(self, X: _Any) -> _Array[_np.float64]:
        """Estimate the probability of each class.

        Parameters
        ----------
        X
            Rows like those that it was fitted on.

        Returns
        -------
        numpy.ndarray
            A row for each row, and a column for each of `classes_`.

        Examples
        --------
        >>> X, y = [[5]] * 90 + [[95]] * 10, [0] * 90 + [1] * 10
        >>> RuleClassifier().fit(X, y).predict_proba([[5], [5], [95]]).shape
        (3, 2)
        """
        _validation.check_is_fitted(self, "rules_")
        data = self._columns(X, reset=False)
        scores = _np.zeros((data.n_rows, len(self.classes_)))
        for rules, code in zip(self.rules_, self._explained, strict=True):
            scores[:, code] = rules.score(data)
        if len(self.classes_) == 2:
            scores[:, 1 - self._explained[0]] = 1 - scores[:, self._explained[0]]
        scores[~scores.any(axis=1)] = 1
        return _np.asarray(scores / scores.sum(axis=1, keepdims=True))

    def predict(self, X: _Any) -> _Array[_Any]:
        """Choose the likeliest class.

        Parameters
        ----------
        X
            Rows like those that it was fitted on.

        Returns
        -------
        numpy.ndarray
            One label for each row.

        Examples
        --------
        >>> X, y = [[5]] * 90 + [[95]] * 10, [0] * 90 + [1] * 10
        >>> RuleClassifier().fit(X, y).predict([[5], [95]]).tolist()
        [0, 1]
        """
        best = self.predict_proba(X).argmax(axis=1)
        return _np.asarray(self.classes_[best])


class RuleFeatures(_base.TransformerMixin, _RuleEstimator):
    """A transformer with a feature for each rule from `explain`: whether the row matches it.

    If no rule is significant, it has one feature of zeros, so that a later step can be fitted.

    Parameters
    ----------
    max_rules, max_len, alpha, threads
        As for `explain`.

    Attributes
    ----------
    rules_ : list of Rules
        One for the rarer of two classes, or one for each class if there are more.

    Examples
    --------
    >>> import pandas
    >>> frame = pandas.read_csv("examples/machines.csv")
    >>> RuleFeatures().fit_transform(frame.drop(columns="failure"), frame["failure"]).shape
    (5000, 3)
    """

    def transform(self, X: _Any) -> _Array[_np.float64]:
        """Mark the rules that each row matches.

        Parameters
        ----------
        X
            Rows like those that it was fitted on.

        Returns
        -------
        numpy.ndarray
            0 or 1, with a row for each row and a column for each rule.

        Examples
        --------
        >>> X, y = [[5]] * 90 + [[95]] * 10, [0] * 90 + [1] * 10
        >>> RuleFeatures().fit(X, y).transform([[5], [95]]).tolist()
        [[0.0], [1.0]]
        """
        _validation.check_is_fitted(self, "rules_")
        data = self._columns(X, reset=False)
        matches = [rules.matches(data) for rules in self.rules_ if len(rules)]
        return _np.hstack(matches or [_np.zeros((data.n_rows, 1))], dtype=_np.float64)

    def get_feature_names_out(self, input_features: _Any = None) -> _Array[_np.object_]:
        """Name each feature by its rule.

        Parameters
        ----------
        input_features
            The names of the columns, if it was fitted on an array.

        Returns
        -------
        numpy.ndarray
            One text for each feature.

        Examples
        --------
        >>> X, y = [[5]] * 90 + [[95]] * 10, [0] * 90 + [1] * 10
        >>> RuleFeatures().fit(X, y).get_feature_names_out(["wear"]).tolist()
        ['wear=95 -> 1']
        """
        _validation.check_is_fitted(self, "rules_")
        renamed: dict[_Any, str] = {}
        if input_features is not None:
            if len(input_features) != self.n_features_in_:
                raise ValueError(
                    "input_features should have length equal to number of features "
                    f"({self.n_features_in_}), got {len(input_features)}"
                )
            if list(input_features) != list(getattr(self, "feature_names_in_", input_features)):
                raise ValueError("input_features is not equal to feature_names_in_")
            if not hasattr(self, "feature_names_in_"):
                renamed = {f"x{k}": str(name) for k, name in enumerate(input_features)}

        def text_of(rule: _Any) -> str:
            texts = (
                str(_replace(each, column=renamed[each.column]) if each.column in renamed else each)
                for each in rule.conditions
            )
            return f"{' & '.join(sorted(texts))} -> {rule.consequent}"

        return _np.array(
            [text_of(rule) for rules in self.rules_ for rule in rules] or ["no rule"], dtype=object
        )
