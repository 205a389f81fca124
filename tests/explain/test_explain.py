"""The short list: what it finds, what it promises, and the questions that it takes."""

import re

import numpy as np
import pandas as pd
import pytest
from helpers import MACHINES, listed, records, run

import gfp_borgelt as gfp

pytestmark = pytest.mark.filterwarnings(
    "ignore:(Nothing is significant|Possible leak|Left out|Shrank|No row is beyond|Taken as codes)"
)


def deliveries(seed, n=6000):
    chance = np.random.default_rng(seed)
    return chance, pd.DataFrame(
        {
            "depot": chance.choice(list("ABCDEFGH"), n),
            "weight": np.where(chance.random(n) < 0.08, np.nan, chance.gamma(3, 9, n)),
            "age": chance.integers(18, 80, n),
            "signed": chance.random(n) < 0.9,
            "tags": [
                chance.choice(
                    ["red", "cold", "big", "glass", "late"], chance.integers(3), replace=False
                ).tolist()
                for _ in range(n)
            ],
            "at": pd.Timestamp("2024-01-01")
            + pd.to_timedelta(chance.integers(200 * 86400, size=n), "s"),
        }
    )


CAUSES = {
    "missing": (lambda rows: rows.weight.isna(), ["weight is missing"]),
    "not equal": (lambda rows: (rows.depot != "C") & (rows.age > 70), ["depot!=C", "age>70"]),
    "set": (lambda rows: rows.depot.isin(["B", "E", "G"]), ["depot in {B, E, G}"]),
    "interval": (lambda rows: rows.age.between(31, 40), ["30<age<=40"]),
    "false flag": (lambda rows: ~rows.signed, ["signed=False"]),
    "member": (lambda rows: rows.tags.map(lambda tags: "glass" in tags), ["tags has glass"]),
    "window": (
        lambda rows: rows["at"].between("2024-03-10", "2024-03-25"),
        None,
    ),
    "night": (lambda rows: ~rows["at"].dt.hour.between(5, 21), None),
    "weekend": (lambda rows: rows["at"].dt.weekday > 4, ["weekday(at) in {Sat, Sun}"]),
}


@pytest.mark.parametrize("cause", CAUSES)
def test_each_kind_of_planted_cause_comes_back_as_one_rule(cause):
    (chance, frame), (holds, texts) = deliveries(1), CAUSES[cause]
    labels = chance.random(len(frame)) < np.where(holds(frame), 0.6, 0.01)
    rules = gfp.explain(frame, labels)
    assert len(rules) == 1 and (rules.matches(frame)[:, 0] != holds(frame)).mean() < 0.002
    assert texts in (None, list(map(str, rules[0].conditions)))


def test_noise_gives_a_rule_no_more_often_than_alpha():
    chance, frame = deliveries(2, 400)
    data = gfp.Transactions(frame)
    assert (
        sum(len(gfp.explain(data, chance.random(400) < 0.15, alpha=0.2)) > 0 for _ in range(150))
        <= 30
    )


def test_the_score_is_calibrated_and_follows_its_formula():
    chance, frame = deliveries(3, 20_000)
    odds = -4 + 2 * (frame.age > 60) + 1.5 * (frame.depot == "A") + 2 * ~frame.signed
    labels = chance.random(len(frame)) < (truth := 1 / (1 + np.exp(-odds)))
    rules = gfp.explain(frame, labels)
    scores = rules.score(frame)
    assert scores == pytest.approx(
        1 / (1 + np.exp(-rules.intercept - rules.matches(frame) @ rules.weight))
    )
    assert np.abs(scores - truth).mean() < 0.01 and scores.mean() == pytest.approx(labels.mean())


def test_no_rule_is_a_range_of_identifiers():
    frame = pd.DataFrame({"order_id": np.arange(3000) + 10_000, "x": np.arange(3000) % 7})
    assert len(gfp.explain(frame, frame.index > 2800)) == 0


@pytest.mark.parametrize(
    ("target", "holds"),
    [
        ("age==70", lambda rows: rows.age == 70),
        ("age>70", lambda rows: rows.age > 70),
        ("weight>p90", lambda rows: rows.weight > rows.weight.quantile(0.9)),
        ("depot in {A, B}", lambda rows: rows.depot.isin(["A", "B"])),
        ("weight is missing", lambda rows: rows.weight.isna()),
    ],
)
def test_any_target_may_be_a_condition(target, holds):
    chance, frame = deliveries(4, 2000)
    column, labels = re.split("[ >=]", target)[0], holds(frame)
    frame = frame.drop(columns="tags").assign(hint=labels ^ (chance.random(2000) < 0.1))
    known = frame if "missing" in target else frame.dropna(subset=column)
    for rules in (
        gfp.explain(frame, target),
        gfp.minority_report(frame, target, min_count=10, max_len=1),
    ):
        assert (rules.total, rules.consequent_count[0]) == (len(known), labels.sum())
        assert all(condition.column != column for rule in rules for condition in rule.conditions)
        assert np.array_equal(rules.count, rules.matches(frame)[labels].sum(axis=0))
        assert listed(rules.evaluate(frame, target)) == listed(rules)


def test_a_numeric_target_gets_a_condition_to_try():
    with pytest.raises(gfp.InputError, match=r"'torque>[\d.]+', which is 'torque>p99'"):
        gfp.minority_report(MACHINES, "torque", min_count=5)


def test_the_common_class_shows_what_protects():
    rules = gfp.explain(MACHINES, "failure", positive="no")
    assert len(rules) and (rules.lift > 1).all() and rules[0].consequent == "failure=no"


def test_compare_finds_what_changed_and_names_the_date(tmp_path):
    (_, before), (chance, after) = deliveries(5, 3000), deliveries(6, 3000)
    after["at"] += pd.Timedelta(days=200)
    after.loc[(after.depot == "D") & (chance.random(3000) < 0.8), "signed"] = False
    with pytest.warns(gfp.GFPWarning, match="merely separates.*'at'"):
        rules = gfp.compare(before, after)
    assert rules[0].antecedent == {"depot=D", "signed=False"}
    assert rules.count[0] == ((after.depot == "D") & ~after.signed).sum() and rules.total == 6000
    for name, frame in (("before.csv", before), ("after.csv", after)):
        frame.to_csv(tmp_path / name, index=False)
    assert listed(
        records("explain", tmp_path / "after.csv", "--against", tmp_path / "before.csv")
    ) == listed(rules)


def test_held_out_rows_have_no_say_and_are_counted_apart():
    frame = pd.read_csv(MACHINES)
    mask = frame.index % 3 == 0
    rules, alone = gfp.explain(frame, "failure", holdout=mask), gfp.explain(frame[~mask], "failure")
    checked = alone.evaluate(frame[mask], "failure")
    assert listed(rules) == listed(alone) and np.array_equal(rules.weight, alone.weight)
    assert listed(rules.holdout) == listed(checked) and np.array_equal(
        rules.holdout.covered, checked.covered
    )
    by_share = gfp.explain(frame, "failure", holdout=0.3, seed=7)
    written = records("explain", MACHINES, "--target=failure", "--holdout=30%", "--seed=7")
    assert (
        by_share.holdout.total == 1500
        and [rule["holdout_count"] for rule in written] == by_share.holdout.count.tolist()
    )


def test_a_rule_that_does_not_hold_up_is_marked():
    frame = pd.read_csv(MACHINES)
    mask = frame.index >= 3500
    frame.loc[mask & (frame.torque > 60), "failure"] = "no"
    rules = gfp.explain(frame, "failure", holdout=mask)
    expected = ["torque" not in str(rule.antecedent) for rule in rules]
    assert rules.to_pandas().held_up.tolist() == expected != [True] * 3
    assert ["did not hold up" not in line for line in repr(rules).splitlines()[1:]] == expected


def test_an_ignored_column_is_in_no_rule():
    assert "torque" not in repr(gfp.explain(MACHINES, "failure", ignore="torque"))


def test_explain_finds_the_planted_causes_with_true_counts(every_way):
    frame = pd.read_csv(MACHINES)
    rules = gfp.explain(frame, "failure")
    assert [sorted(item.split(">")[0] for item in rule.antecedent) for rule in rules] == [
        ["torque"],
        ["material=titanium", "wear"],
        ["line=C", "shift=night", "temperature"],
    ]
    failed, covered = frame["failure"] == "yes", np.zeros(len(frame), bool)
    for number, rule in enumerate(rules):
        matched = frame.eval(
            " and ".join(
                item if ">" in item else "{} == '{}'".format(*item.split("="))
                for item in rule.antecedent
            )
        )
        covered |= matched
        assert (rule.count, rule.antecedent_count) == ((matched & failed).sum(), matched.sum())
        assert rules.covered[number] == (covered & failed).sum() / failed.sum()
        assert (rules.matches(frame)[:, number] == matched).all()
    assert listed(records("explain", MACHINES, "--target", "failure")) == listed(rules)
    assert all(listed(gfp.explain(frame, "failure", **way)) == listed(rules) for way in every_way())


def test_no_rule_is_a_near_copy_and_limits_hold():
    chance = np.random.default_rng(0)
    frame = pd.DataFrame(chance.normal(size=(8000, 5))).mask(chance.random((8000, 5)) < 0.05)
    labels = (frame.sum(axis=1) + chance.normal(size=8000) > 4).to_numpy()
    rules = gfp.explain(frame, labels, max_rules=6, max_len=3)
    rows = rules.matches(frame).astype(int)
    shared, sizes = rows.T @ rows, rows.sum(axis=0)
    assert len(rules) == 6 and max(len(rule.antecedent) for rule in rules) <= 3
    assert np.triu(shared / (sizes + sizes[:, None] - shared), 1).max() <= 0.75
    assert listed(rules.evaluate(frame, labels)) == listed(rules)


def test_explain_finds_a_cut_in_a_thin_tail():
    values = np.random.default_rng(0).permutation(20_000) + 0.5
    (rule,) = gfp.explain(pd.DataFrame({"x": values}), values > 19_980)
    assert (rule.antecedent, rule.count, rule.confidence) == ({"x>19980"}, 20, 1)


def test_weights_explain_as_repeated_rows_do():
    frame = pd.read_csv(MACHINES)
    weights = np.arange(len(frame)) % 3
    assert listed(gfp.explain(gfp.Transactions(frame, weights=weights), "failure")) == listed(
        gfp.explain(frame.loc[frame.index.repeat(weights)], "failure")
    )


def test_a_column_that_gives_the_class_away_is_pointed_out():
    frame = pd.read_csv(MACHINES)
    frame["repair"] = np.where(frame["failure"] == "yes", frame["line"], "none")
    with pytest.warns(gfp.GFPWarning, match="leak in 'repair':"):
        gfp.explain(frame, "failure")


def test_explain_says_when_nothing_is_significant():
    done = run("explain", "-", "--target", "y", stdin="x,y\n" + "a,0\nb,0\na,1\nb,1\n" * 9)
    assert done.stdout == "" and "Nothing is significant" in done.stderr


def test_a_holdout_splits_weights_as_it_would_rows():
    counted = pd.DataFrame(
        {"depot": list("AABBCC"), "y": [1, 0] * 3, "w": [800, 200, 10, 990, 10, 990]}
    )
    rules = gfp.explain(gfp.Transactions(counted, weights="w"), "y", holdout=0.3)
    repeated = gfp.explain(
        counted.loc[counted.index.repeat(counted.w), ["depot", "y"]], "y", holdout=0.3
    )
    assert listed(rules.holdout) == listed(repeated.holdout) and rules.holdout.total == 900


def test_a_window_of_days_is_one_condition():
    frame = pd.DataFrame({"day": pd.date_range("2015", periods=4000)})
    (rule,) = gfp.explain(frame, frame.day.between("2016-05-16", "2016-11-30"))
    assert rule.conditions[0].op == "between" and len(rule.conditions) == 1
    assert rule.recall == 1 and rule.confidence > 0.99


# ---- What gets in ----


@pytest.mark.parametrize("n_hosts", [50, 500])
def test_a_noise_column_with_many_values_is_seldom_used(n_hosts):
    def uses_host(seed):
        chance = np.random.default_rng(seed)
        load, hosts = chance.random(1000).round(3), chance.integers(n_hosts, size=1000)
        frame = pd.DataFrame({"load": load, "host": np.char.add("h", hosts.astype(str))})
        return "host" in repr(gfp.explain(frame, chance.random(1000) < 0.02 + 0.5 * load**3))

    assert sum(map(uses_host, range(40))) <= 3


def test_decoys_stay_out_where_many_weak_causes_remain():
    def uses_decoy(seed):
        chance = np.random.default_rng(seed)
        frame = pd.DataFrame(chance.normal(size=(3000, 6)).round(2)).add_prefix("real")
        labels = frame.sum(axis=1) + 2 * chance.normal(size=3000) > 4
        decoys = frame.apply(chance.permutation).add_prefix("decoy")
        return "decoy" in repr(gfp.explain(frame.join(decoys), labels))

    assert sum(map(uses_decoy, range(40))) <= 3


def flags_and_outcome():
    draw = np.random.default_rng(0)
    frame = pd.DataFrame({name: draw.random(600) < 0.5 for name in "abc"})
    return frame, draw.random(600) < np.where(frame.a & ~frame.b, 0.7, 0.05)


def test_a_copy_of_the_labels_is_left_out_where_few_rows_differ():
    frame, outcome = flags_and_outcome()
    with pytest.warns(gfp.GFPWarning, match="'y' is the same as the labels"):
        assert listed(gfp.explain(frame.assign(y=outcome), outcome)) == listed(
            gfp.explain(frame, outcome)
        )


def test_labels_that_are_a_view_of_the_matrix_are_left_out_of_it():
    frame, outcome = flags_and_outcome()
    cells = frame.assign(b=~frame.b, y=outcome).to_numpy()
    with pytest.warns(gfp.GFPWarning, match="'3' is the same as the labels"):
        assert gfp.explain(cells, cells[:, 3])[0].antecedent == {0, 1}


def test_labels_with_the_name_of_another_column_are_counted_apart_from_it():
    frame, outcome = flags_and_outcome()
    rules = gfp.explain(frame, pd.Series(outcome, name="b"))
    assert rules.count.tolist() == [(outcome & frame.a & ~frame.b).sum()]


def test_items_that_print_alike_are_counted_apart():
    frame, outcome = flags_and_outcome()
    twins = type("Twin", (), {"__str__": lambda _: "twin"})
    first, second = twins(), twins()
    rows = [[first if a and not b else second] for a, b in zip(frame.a, frame.b, strict=True)]
    rules = gfp.explain(rows, outcome)
    assert (rules[0].antecedent, rules[0].count) == ({first}, (outcome & frame.a & ~frame.b).sum())


def test_a_lone_cause_gets_a_further_condition_no_more_often_than_alpha():
    chance, frame = deliveries(11, 2000)
    data, rate = gfp.Transactions(frame), np.where(frame.depot == "A", 0.5, 0.1)
    answers = (gfp.explain(data, chance.random(2000) < rate) for _ in range(400))
    lengths = [sum(len(rule.conditions) for rule in rules) for rules in answers]
    assert min(lengths) == 1 and np.mean(np.greater(lengths, 1)) <= 0.05


def test_a_wide_cause_is_not_split_into_its_conditions():
    chance, frame = deliveries(12)
    holds = (frame.age > 30) & (frame.depot != "A") & frame.signed
    rules = gfp.explain(frame, chance.random(len(frame)) < np.where(holds, 0.5, 0.02))
    causes = {"age>30", "depot!=A", "signed=True"}
    assert [rule.antecedent for rule in rules if rule.antecedent & causes] == [causes]


def test_a_sure_rule_that_explains_next_to_nothing_beside_the_others_is_left_out():
    counted = pd.DataFrame({"plan": list("aabbcc"), "y": [1, 0] * 3})
    counted["n"] = [90_000, 10_000, 200, 800, 10_000, 890_000]
    assert [
        rule.antecedent for rule in gfp.explain(gfp.Transactions(counted, weights="n"), "y")
    ] == [{"plan=a"}]
    assert gfp.explain(gfp.Transactions(counted[2:], weights="n"), "y")[0].antecedent == {"plan=b"}


def test_each_value_of_a_set_has_its_own_evidence():
    chance = np.random.default_rng(0)
    hosts = pd.Series(chance.integers(300, size=30_000)).map("h{}".format)
    labels = chance.random(30_000) < np.where(hosts.isin(["h7", "h21", "h290"]), 0.5, 0.02)
    (rule,) = gfp.explain(hosts.to_frame("host"), labels)
    assert rule.antecedent == {"host in {h21, h290, h7}"}


def test_of_two_conditions_that_say_one_thing_the_simpler_stays():
    chance = np.random.default_rng(0)
    city = chance.integers(12, size=20_000)
    frame = pd.DataFrame({"city": np.char.add("c", city.astype(str)), "region": city // 3})
    frame["region"] = frame.region.map(dict(enumerate(["eu", "us", "asia", "africa"])))
    (rule,) = gfp.explain(frame, chance.random(20_000) < np.where(city < 3, 0.2, 0.02))
    assert rule.antecedent == {"region=eu"}


def test_a_significant_difference_too_small_to_act_on_is_no_rule():
    counted = pd.DataFrame(
        {"plan": list("aabb"), "y": [1, 0] * 2, "n": [110_000, 890_000, 100_000, 900_000]}
    )
    rows = gfp.Transactions(counted, weights="n")
    assert len(gfp.explain(rows, "y")) == 0
    assert gfp.explain(rows, "y", min_lift=1.02)[0].antecedent == {"plan=a"}


def test_direction_finds_what_lowers_the_rate():
    chance, frame = deliveries(7)
    rate = np.where(frame.depot == "A", 0.6, np.where(frame.age > 65, 0.01, 0.2))
    labels = chance.random(len(frame)) < rate
    lower, both = (gfp.explain(frame, labels, direction=way) for way in ("lower", "both"))
    assert len(lower) and (lower.lift < 1).all() and (lower.weight < 0).all()
    assert (lower.p_value < 1e-6).all()
    assert both[0].antecedent == {"depot=A"} and "age>65" in both[-1].antecedent
    assert np.array_equal(both.lift > 1, both.weight > 0)


def test_min_count_and_min_lift_steer_the_search():
    chance = np.random.default_rng(0)
    frame = pd.DataFrame({"x": chance.random(20_000).round(3)})
    labels = chance.random(20_000) < 0.01 + 0.6 * frame.x**8
    free = gfp.explain(frame, labels, max_rules=1)
    sharp = gfp.explain(frame, labels, max_rules=1, min_lift=6.5)
    wide = gfp.explain(frame, labels, max_rules=1, min_count=free.count[0] + 100)
    assert free.lift[0] < 6.5 <= sharp.lift[0] and wide.count[0] >= free.count[0] + 100
    with pytest.raises(gfp.InputError, match="min_lift"):
        gfp.explain(frame, labels, min_lift=0.5)


def test_compare_names_a_segment_that_vanished():
    (_, before), (_, after) = deliveries(8, 20_000), deliveries(9, 20_000)
    after = after[~((after.depot == "D") & (after.age > 50))]
    with pytest.warns(gfp.GFPWarning, match="Vanished: 'depot=D & age>50'"):
        assert len(gfp.compare(before, after)) == 0
    (loss,) = gfp.compare(before, after, direction="lower")
    assert loss.antecedent == {"depot=D", "age>50"} and loss.count == 0


@pytest.mark.parametrize(("target", "tied"), [("ms>p99", 30_000), ("ms<p1", -1)])
def test_a_percentile_takes_the_rows_that_tie_at_its_end(target, tied):
    chance, frame = deliveries(10)
    is_tied = (frame.depot == "C") & (chance.random(len(frame)) < 0.3)
    frame["ms"] = np.where(is_tied, tied, chance.exponential(80, len(frame)).round())
    rules = gfp.explain(frame, target)
    assert rules[0].antecedent == {"depot=C"} and rules.consequent_count[0] == is_tied.sum()


@pytest.mark.parametrize("n", [100_000, 400_000])
def test_a_percentile_of_many_values_is_exact(n):
    chance = np.random.default_rng(0)
    frame = pd.DataFrame({"zone": chance.integers(5, size=n), "ms": chance.lognormal(3, 1, n)})
    frame["ms"] *= 1 + (frame.zone == 2)
    rules = gfp.explain(frame, "ms>p99.3")
    assert rules.consequent_count[0] == (frame.ms > frame.ms.quantile(0.993)).sum()


def test_a_sample_gives_exact_counts_in_any_order_of_the_rows():
    chance = np.random.default_rng(0)
    n = 500_000
    frame = pd.DataFrame({"x": chance.random(n), "zone": chance.integers(20, size=n)})
    # A third of the rows are one row, which must neither be missed nor taken for a few.
    frame.loc[: n // 3] = [0.5, 3]
    frame["y"] = chance.random(n) < np.where((frame.x > 0.9) & (frame.zone == 7), 0.5, 0.002)
    rules = gfp.explain(frame, "y", holdout=0.2)
    assert len(rules) == 1 and "zone=7" in rules[0].antecedent
    matched = rules.matches(frame)[:, 0]
    assert rules.count + rules.holdout.count == (matched & frame.y).sum()
    assert rules.antecedent_count + rules.holdout.antecedent_count == matched.sum()
    assert rules.total + rules.holdout.total == n
    assert rules.holdout.total == pytest.approx(n / 5, rel=0.01)
    shuffled = gfp.explain(frame.sample(frac=1, random_state=0), "y", holdout=0.2)
    assert listed(shuffled) == listed(rules) and np.array_equal(shuffled.weight, rules.weight)


def test_a_leak_in_baskets_is_not_named_by_an_inner_number():
    baskets = [["refund", "tea"]] * 50 + [["tea"]] * 500 + [["jam"]] * 500
    with pytest.warns(gfp.GFPWarning, match="^Possible leak in (the baskets|'refund')"):
        rules = gfp.explain(baskets, [1] * 50 + [0] * 1000)
    assert rules[0].antecedent == {"refund"}
