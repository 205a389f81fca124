import numpy as np
import pandas as pd
import pytest
from helpers import MACHINES

pytest.importorskip("sklearn")
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import parametrize_with_checks

import gfp_borgelt as gfp
from gfp_borgelt.sklearn import RuleClassifier, RuleFeatures


@parametrize_with_checks([RuleClassifier(), RuleFeatures()])
def test_scikit_learns_own_checks_pass(estimator, check):
    check(estimator)


@pytest.mark.parametrize(
    "steps",
    [[RuleClassifier()], [RuleFeatures().set_output(transform="pandas"), LogisticRegression()]],
)
def test_a_pipeline_learns_from_a_frame_with_text(steps):
    frame = pd.read_csv(MACHINES)
    scores = cross_val_score(
        make_pipeline(*steps),
        frame.drop(columns="failure"),
        frame["failure"] == "yes",
        cv=3,
        scoring="average_precision",
    )
    assert scores.min() > 0.55


def test_probabilities_are_scores_and_weights_are_repeats():
    frame, weights = pd.read_csv(MACHINES), np.arange(5000) % 3
    features, repeated = frame.drop(columns="failure"), frame.index.repeat(weights)
    model = RuleClassifier().fit(features, frame["failure"], sample_weight=weights)
    plain = RuleClassifier().fit(features.loc[repeated], frame["failure"][repeated])
    assert np.array_equal(model.predict_proba(features)[:, 1], model.rules_[0].score(features))
    assert model.predict_proba(features) == pytest.approx(plain.predict_proba(features))
    assert model.rules_[0][0].consequent == "yes"
    with pytest.raises(ValueError, match="whole numbers"):
        model.fit(features, frame["failure"], sample_weight=weights / 2)


def test_features_are_named_after_the_columns_before_an_earlier_step():
    frame = pd.read_csv(MACHINES)
    steps = make_pipeline(SimpleImputer(), RuleFeatures()).fit(
        frame[["wear", "torque"]], frame["failure"]
    )
    assert steps.get_feature_names_out()[0].startswith("torque>")


def test_the_estimators_survive_finding_no_rule():
    features, labels = np.arange(200).reshape(-1, 1) % 2, np.arange(200) // 2 % 4 == 0
    for steps in ([RuleClassifier()], [RuleFeatures(), LogisticRegression()]):
        assert make_pipeline(*steps).fit(features, labels).predict_proba(features)[
            :, 1
        ] == pytest.approx(0.25, abs=1e-3)


@pytest.mark.filterwarnings("ignore:Possible leak")
def test_classes_that_are_numbers_give_rules_and_not_segments():
    frame = pd.DataFrame({"x": np.tile([0.0, 1, 2, 3], 100)})
    model = RuleClassifier().fit(frame, 10 * frame.x.astype(int))
    assert [type(rules) for rules in model.rules_] == [gfp.Rules] * 4
    assert model.predict(frame[:4]).tolist() == [0, 10, 20, 30]
