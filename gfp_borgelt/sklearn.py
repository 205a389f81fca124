"""scikit-learn estimators built on `explain`. They need the `sklearn` extra."""

import warnings as _warnings
from typing import Any as _Any

import numpy as _np
from numpy.typing import NDArray as _Array
from sklearn import base as _base
from sklearn.utils import multiclass as _multiclass
from sklearn.utils import validation as _validation

from ._errors import GFPWarning as _GFPWarning
from ._explaining import explain as _explain
from ._input.frames import Frame as _Frame
from ._input.targets import own_column as _own_column
from ._input.transactions import Transactions as _Transactions

__all__ = ["RuleClassifier", "RuleFeatures"]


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

    def _learn(self, X: _Any, y: _Any) -> tuple[_Transactions, _Array[_Any]]:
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
        self.classes_, codes, sizes = _np.unique(y, return_inverse=True, return_counts=True)
        # As a column, y is never taken for a feature that happens to equal it.
        target = "y" + "_" * max(len(str(label)) for label in frame.labels)
        labelled = _Frame([*frame.labels, target], [*frame.columns, codes], frame.n_rows)
        data = _Transactions(
            labelled, layout="table", ignore=[name for name in copies if name in frame.positions]
        )
        # Of two classes the rarer is explained, and of more each against the rest.
        self._explained = (
            [int(sizes[1] <= sizes[0])] if len(sizes) == 2 else list(range(len(sizes)))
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
        return data, codes

    def _matches(self, X: _Any) -> list[_Array[_np.bool_]]:
        _validation.check_is_fitted(self, "rules_")
        data = self._columns(X, reset=False)
        return [rules.matches(data) for rules in self.rules_]


class RuleClassifier(_base.ClassifierMixin, _RuleEstimator):
    """Scores a row by the highest confidence among the `explain` rules that it matches.

    A row that matches none gets the class's rate among such training rows. The parameters are those
    of `explain`.

    Attributes
    ----------
    rules_ : list of Rules
        One for the rarer of two classes, or one per class if there are more.
    """

    def fit(self, X: _Any, y: _Any) -> "RuleClassifier":
        data, codes = self._learn(X, y)
        unmatched = [codes[~rules.matches(data).any(axis=1)] for rules in self.rules_]
        self._default_rates = [
            float(_np.mean(rest == code)) if len(rest) else 0.0
            for rest, code in zip(unmatched, self._explained, strict=True)
        ]
        return self

    def predict_proba(self, X: _Any) -> _Array[_np.float64]:
        columns = [
            _np.where(
                matched.any(axis=1), (matched * rules.confidence).max(axis=1, initial=0), default
            )
            for matched, rules, default in zip(
                self._matches(X), self.rules_, self._default_rates, strict=True
            )
        ]
        if len(self.classes_) == 2:
            columns.insert(1 - self._explained[0], 1 - columns[0])
        scores = _np.column_stack(columns)
        scores[~scores.any(axis=1)] = 1
        return _np.asarray(scores / scores.sum(axis=1, keepdims=True))

    def predict(self, X: _Any) -> _Array[_Any]:
        best = self.predict_proba(X).argmax(axis=1)
        return _np.asarray(self.classes_[best])


class RuleFeatures(_base.TransformerMixin, _RuleEstimator):
    """One 0/1 feature per `explain` rule: whether the row matches it.

    The parameters and `rules_` are as for `RuleClassifier`.
    """

    def fit(self, X: _Any, y: _Any = None) -> "RuleFeatures":
        self._learn(X, y)
        return self

    def transform(self, X: _Any) -> _Array[_np.float64]:
        return _np.hstack(self._matches(X), dtype=_np.float64)

    def get_feature_names_out(self, input_features: _Any = None) -> _Array[_np.object_]:
        _validation.check_is_fitted(self, "rules_")
        if input_features is not None:
            if len(input_features) != self.n_features_in_:
                raise ValueError(
                    "input_features should have length equal to number of features "
                    f"({self.n_features_in_}), got {len(input_features)}"
                )
            if list(input_features) != list(getattr(self, "feature_names_in_", input_features)):
                raise ValueError("input_features is not equal to feature_names_in_")
        names = [
            f"{' & '.join(sorted(map(str, rule.antecedent)))} -> {rule.consequent}"
            for rules in self.rules_
            for rule in rules
        ]
        return _np.array(names, dtype=object)
