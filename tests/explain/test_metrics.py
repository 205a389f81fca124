"""Where a number is high and why it changed: what is found, and that every figure is right."""

import itertools
import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import gfp_borgelt as gfp

pytestmark = pytest.mark.filterwarnings(
    "ignore:(Nothing is sig|Everything moved|The rows are taken|Left out|A few huge"
    "|In the .* is missing)"
)
REGIONS = ["eu", "us", "apac", "latam"]
VALUES = {
    "normal": lambda chance, n: chance.normal(0, 1, n),
    "lognormal": lambda chance, n: chance.lognormal(0, 1.5, n),
    "pareto": lambda chance, n: 1 + chance.pareto(1.1, n),
    "rare": lambda chance, n: 1.0 * (chance.random(n) < 0.02),
}


def orders(chance, n=12_000, shares=None):
    region = chance.choice(REGIONS, n, p=shares)
    return pd.DataFrame(
        {
            "region": region,
            "city": np.char.add(region, chance.integers(12, size=n).astype(str)),
            "device": chance.choice(["ios", "android", "web"], n),
            "age": chance.integers(18, 80, n),
            "amount": chance.lognormal(3, 0.7, n),
            "items": chance.integers(1, 6, n),
        }
    )


def scaled(frame, where, factor, column="amount"):
    return frame.assign(**{column: frame[column] * np.where(frame.eval(where), factor, 1)})


def totals(chance):
    """Each call gives one period of 96 totals, with 2% of noise."""
    keys = pd.DataFrame(
        itertools.product(REGIONS, "abc", "stuvwxyz"), columns=["region", "device", "plan"]
    )
    sizes = chance.lognormal(7, 1.5, len(keys))
    return lambda: keys.assign(amount=sizes * chance.normal(1, 0.02, len(keys)))


def named(segments):
    return [" & ".join(map(str, segment.conditions)) for segment in segments]


ORACLES = {
    "mean(amount)": lambda rows: rows.amount.mean(),
    "rate(amount>40)": lambda rows: (rows.amount.dropna() > 40).mean(),
    "sum(amount)/sum(items)": lambda rows: rows.amount.sum() / rows["items"].sum(),
    "sum(amount)": lambda rows: rows.amount.sum(),
    "count": len,
}


def counted(rows, metric):
    return rows.dropna(subset="amount") if metric.startswith(("mean", "rate")) else rows


def with_causes(chance, shares=None):
    rows = scaled(orders(chance, 6000, shares), "region == 'eu'", 2)
    rows = scaled(rows, "device == 'web' and age > 50", 0.3)
    return rows.assign(amount=rows.amount.mask(chance.random(len(rows)) < 0.03))


@pytest.mark.parametrize("metric", list(ORACLES)[:3])
@pytest.mark.parametrize("seed", range(3))
def test_every_figure_of_a_level_is_that_of_a_group_by(metric, seed):
    frame = with_causes(np.random.default_rng(seed))
    segments, rows = gfp.explain(frame, metric, direction="both"), counted(frame, metric)
    matches, value_of = segments.matches(rows), ORACLES[metric]
    assert len(segments) >= 2 and segments.overall == pytest.approx(value_of(rows))
    assert segments.rows.tolist() == matches.sum(axis=0).tolist()
    assert segments.value == pytest.approx([value_of(rows[own]) for own in matches.T])
    assert (segments.value_low <= segments.value).all()
    assert (segments.value <= segments.value_high).all()
    assert segments.score(rows) == pytest.approx(segments.intercept + matches @ segments.weight)
    if metric.startswith("mean"):
        first = rows.amount[matches[:, 0]]
        interval = stats.t.interval(0.95, len(first) - 1, first.mean(), first.sem())
        assert (segments.value_low[0], segments.value_high[0]) == pytest.approx(interval)
        fit = np.linalg.lstsq(np.c_[np.ones(len(rows)), matches], rows.amount, rcond=None)[0]
        assert [segments.intercept, *segments.weight] == pytest.approx(fit)


@pytest.mark.parametrize("metric", ORACLES)
@pytest.mark.parametrize("seed", range(3))
def test_every_figure_of_a_change_is_that_of_a_group_by(metric, seed):
    chance = np.random.default_rng(seed)
    frames = orders(chance, 9000), with_causes(chance, [0.4, 0.2, 0.2, 0.2])
    segments, value_of = gfp.compare(*frames, metric=metric), ORACLES[metric]
    assert len(segments)
    firsts = []
    for frame, sizes, values, overall in zip(
        frames,
        (segments.rows_before, segments.rows_after),
        (segments.before, segments.after),
        (segments.overall_before, segments.overall_after),
        strict=True,
    ):
        rows = counted(frame, metric)
        matches = segments.matches(rows)
        assert sizes.tolist() == matches.sum(axis=0).tolist()
        assert [overall, *values] == pytest.approx(
            [value_of(rows), *(value_of(rows[own]) for own in matches.T)]
        )
        first = np.where(matches.any(axis=1), matches.argmax(axis=1), -1)
        firsts.append([value_of(rows[first == k]) for k in range(-1, len(segments))])
    change = segments.overall_after - segments.overall_before
    assert segments.contribution.sum() + segments.remainder == pytest.approx(change, rel=1e-12)
    if metric in ("sum(amount)", "count"):
        assert [segments.remainder, *segments.contribution] == pytest.approx(
            np.diff(firsts, 1, 0)[0]
        )


@pytest.mark.parametrize("metric", ["sum(amount)", "mean(amount)", "sum(amount)/sum(items)"])
def test_a_cause_is_named_at_its_own_level_in_periods_of_any_length(metric):
    chance = np.random.default_rng(0)
    before, after = orders(chance, 40_000), scaled(orders(chance), "region == 'eu'", 0.6)
    assert named(gfp.compare(before, after, metric=metric)) == ["region=eu"]


def test_a_narrow_cause_inside_a_wide_one_comes_first():
    chance = np.random.default_rng(0)
    after = scaled(orders(chance), "region == 'eu'", 0.75)
    after = scaled(after, "region == 'eu' and device == 'ios'", 0.1)
    found = gfp.compare(orders(chance), after, metric="mean(amount)")
    assert named(found) == ["region=eu & device=ios", "region=eu"]


def test_segments_that_vanish_or_appear_are_found():
    chance = np.random.default_rng(0)
    full, part = orders(chance), orders(chance).query("not (region == 'us' and age > 60)")
    gone, new = (
        gfp.compare(full, part, metric="sum(amount)"),
        gfp.compare(part, full, metric="count"),
    )
    assert named(gone) == named(new) == ["region=us & age>60"]
    assert gone.rows_after[0] == new.rows_before[0] == 0


def test_moves_that_cancel_are_found_and_direction_picks_among_them():
    period = totals(np.random.default_rng(0))
    before, after = period(), period()
    size = before.amount[before.region == "eu"].sum() / before.amount[before.region == "us"].sum()
    after = scaled(scaled(after, "region == 'eu'", 0.7), "region == 'us'", 1 + 0.3 * size)
    both = gfp.compare(before, after, metric="sum(amount)")
    assert sorted(named(both)) == ["region=eu", "region=us"]
    assert both.overall_after == pytest.approx(both.overall_before, rel=0.02)
    assert named(gfp.compare(before, after, metric="sum(amount)", direction="lower")) == [
        "region=eu"
    ]


def test_a_shift_in_the_mix_is_told_from_a_change_within():
    chance = np.random.default_rng(0)

    def visits(shares, factor):
        rows = orders(chance, 30_000, shares)
        return rows.assign(
            won=chance.random(30_000) < factor * np.where(rows.region == "eu", 0.02, 0.2)
        )

    found = gfp.compare(visits(None, 1), visits([0.55, 0.15, 0.15, 0.15], 1.1), metric="rate(won)")
    assert named(found) == ["region=eu"] and found.overall_after < found.overall_before
    assert found.mix[0] == pytest.approx(found.contribution[0], rel=0.1) and found.remainder > 0


def test_two_rows_of_counts_show_simpsons_paradox():
    before = pd.DataFrame({"device": ["phone", "desk"], "visits": [2000, 8000], "won": [40, 800]})
    after = before.assign(visits=[6000, 4000], won=[126, 420])
    found = gfp.compare(before, after, metric="sum(won)/sum(visits)")
    assert named(found) == ["device=phone"] and found.mix[0] == pytest.approx(0.4 * (0.02 - 0.1))


def test_totals_are_paired_aloud_unless_they_are_called_events():
    period = totals(np.random.default_rng(1))
    before, after = period(), scaled(period(), "region == 'us' and plan == 't'", 0.8)
    with pytest.warns(gfp.GFPWarning, match="paired by 'region', 'device', 'plan'.*rows=events"):
        assert named(gfp.compare(before, after, metric="sum(amount)")) == ["region=us & plan=t"]
    assert len(gfp.compare(before, after, metric="sum(amount)", rows="events")) == 0


def test_losses_and_gains_may_be_mixed():
    chance = np.random.default_rng(0)
    before, after = (orders(chance).eval("amount = amount - 26") for _ in range(2))
    after.loc[after.device == "web", "amount"] -= 6
    for metric in ("sum(amount)", "mean(amount)"):
        assert named(gfp.compare(before, after, metric=metric)) == ["device=web"]


def test_a_common_factor_lists_nothing_and_says_so():
    before = totals(np.random.default_rng(0))()
    with pytest.warns(gfp.GFPWarning, match="Everything moved alike"):
        found = gfp.compare(before, before.eval("amount = amount * 0.97"), metric="sum(amount)")
    assert len(found) == 0 and found.remainder == found.overall_after - found.overall_before


@pytest.mark.parametrize("values", VALUES)
def test_no_cause_gives_a_segment_no_more_often_than_alpha(values):
    chance = np.random.default_rng(0)
    columns = [orders(chance, n).drop(columns="amount") for n in (600, 200)]
    found = np.zeros(3)
    for _ in range(60):
        before, after = (
            rows.assign(y=factor * VALUES[values](chance, len(rows)))
            for rows, factor in zip(columns, (1, 1.3), strict=True)
        )
        found += [
            len(gfp.explain(before, "mean(y)", direction="both", alpha=0.1)) > 0,
            len(gfp.compare(before, after, metric="mean(y)", alpha=0.1)) > 0,
            len(gfp.compare(before, after, metric="sum(y)", alpha=0.1)) > 0,
        ]
    assert found.max() <= stats.binom.ppf(0.99, 60, 0.1)


def test_a_few_huge_values_make_no_segment_and_are_pointed_out():
    chance = np.random.default_rng(0)
    plain, spiked = orders(chance), orders(chance)
    spiked.loc[spiked.query("city == 'eu3'").index[:3], "amount"] = 1e9
    with pytest.warns(gfp.GFPWarning, match="A few huge values of 'amount'"):
        assert len(gfp.explain(spiked, "mean(amount)")) == 0
    found = gfp.compare(plain, spiked, metric="sum(amount)")
    assert len(found) == 0 and "moved alike" not in repr(found)


def test_no_decoy_gets_into_a_noisy_segment():
    def uses_decoy(seed):
        chance = np.random.default_rng(seed)
        rows = scaled(orders(chance, 3000), "device == 'web' and age > 60", 20)
        found = gfp.explain(rows, "mean(amount)", direction="both")
        return any(one.column not in ("device", "age") for each in found for one in each.conditions)

    assert sum(map(uses_decoy, range(30))) <= 3


def test_sums_are_exact_in_any_order_and_on_any_threads():
    chance = np.random.default_rng(0)
    rows = scaled(orders(chance), "region == 'eu'", 1e6)
    rows["amount"] *= chance.choice([-1, 1], len(rows), p=[0.1, 0.9])
    found = [
        gfp.compare(rows.sample(frac=1, random_state=n), rows[:10], metric="sum(amount)", threads=n)
        for n in (1, 2, 7)
    ]
    assert {one.overall_before for one in found} == {math.fsum(rows.amount)}


def test_a_column_of_numbers_is_explained_by_its_mean():
    rows = scaled(orders(np.random.default_rng(0)), "age > 70", 3)
    by_name = gfp.explain(rows, "amount")
    assert named(by_name) == named(gfp.explain(rows, rows.amount.to_numpy())) == ["age>70"]
    quoted = rows.rename(columns={"amount": 'net "a" (€)'})
    assert gfp.explain(quoted, 'mean("net ""a"" (€)")').value == by_name.value


@pytest.mark.parametrize(
    ("metric", "message"),
    [
        ("mean(region)", r"'region' has text.*rate\(region="),
        ("mean(amout)", "no column 'amout': did you mean 'amount'"),
        ("mean(endless)", "'endless' has the value inf.*missing"),
        ("mean(nothing)", "every cell is missing"),
        ("sum(amount)/sum(zero)", "denominator .* is zero"),
        ("sum(amount)/sum(debt)", "denominator cannot be negative"),
        ("mean(amount", "closing bracket"),
        ("median(amount)", "not one of the metrics"),
        ("sum(amount)", "is a total.*compare"),
    ],
)
def test_bad_input_names_its_cause(metric, message):
    rows = orders(np.random.default_rng(0), 200).assign(nothing=np.nan, zero=0, debt=-1.0)
    rows["endless"] = rows.amount.mask(rows.index == 5, np.inf)
    with pytest.raises(gfp.InputError, match=message):
        gfp.explain(rows, metric)


def test_a_period_that_lacks_the_column_is_named():
    rows = orders(np.random.default_rng(0), 200)
    with pytest.raises(gfp.InputError, match="The baseline has no column 'amount'"):
        gfp.compare(rows.drop(columns="amount"), rows, metric="sum(amount)")
    with pytest.raises(gfp.InputError, match="The other data has no column 'amount'"):
        gfp.compare(rows, rows.drop(columns="amount"), metric="sum(amount)")


def test_a_share_holds_out_whole_pairs():
    period = totals(np.random.default_rng(2))
    before, after = period(), scaled(period(), "region == 'us' and device == 'a'", 0.8)
    found = gfp.compare(before, after, metric="sum(amount)", holdout=0.3)
    assert named(found) == ["region=us & device=a"] and found.held_up.all()
    assert found.holdout.rows_before[0] == found.holdout.rows_after[0] == 8 - found.rows_after[0]
    assert found.overall_after + found.holdout.overall_after == pytest.approx(after.amount.sum())


def test_no_segment_does_not_claim_that_all_moved_alike_unless_it_did():
    chance = np.random.default_rng(0)
    before, after = orders(chance, 60), scaled(orders(chance, 60), "region == 'eu'", 1.3)
    with pytest.warns(gfp.GFPWarning, match="The largest such move is that of"):
        assert "alike" not in repr(gfp.compare(before, after, metric="sum(amount)"))
    halved = scaled(orders(chance), "region == 'eu'", 0.5)
    with pytest.warns(gfp.GFPWarning, match="min_lift"):
        assert len(gfp.compare(orders(chance), halved, metric="sum(amount)", min_lift=3)) == 0


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda rows, _: rows.assign(tax=rows.amount / 5), "Possible leak in 'tax'"),
        (lambda rows, _: rows.assign(amount=rows.amount.mask(rows.age > 70)), "is missing in"),
        (lambda rows, k: rows.assign(order_id=rows.index // 6 + 10**6 * k), "'order_id' come"),
    ],
)
def test_what_would_mislead_is_pointed_out(change, message):
    chance = np.random.default_rng(0)
    with pytest.warns(gfp.GFPWarning, match=message):
        gfp.compare(*(change(orders(chance, 3000), k) for k in range(2)), metric="sum(amount)")


def test_a_rise_is_not_explained_by_a_negation_that_fell():
    chance = np.random.default_rng(0)

    def year(n_foggy, n_others):
        skies = ["fog"] * n_foggy + list(chance.choice(["sun", "rain", "snow", "hail"], n_others))
        return pd.DataFrame({"sky": skies, "rain": chance.exponential(5, len(skies))})

    before, after = year(500, 400), year(1400, 150)
    (found,) = gfp.compare(before, after, metric="sum(rain)", rows="events")
    foggy = [rows.rain[rows.sky == "fog"].sum() for rows in (before, after)]
    assert found.antecedent == {"sky=fog"}
    assert found.contribution == pytest.approx(foggy[1] - foggy[0])
