"""The report in a real browser, and the table on a terminal."""

import os
import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from helpers import BINARY, MACHINES, run

import gfp_borgelt as gfp

HOSTILE = [
    "<script>window.broken=1</script>",
    "</script><b>",
    "{{data}}",
    "a & b",
    "<!--",
    "\x1b[31m",
]


@pytest.fixture(scope="module")
def browser():
    if not (path := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


def opened(browser, rules, path, width=1280, **options):
    rules.to_html(path)
    page, troubles = browser.new_page(viewport={"width": width, "height": 800}, **options), []
    page.on("pageerror", lambda error: troubles.append(error))
    page.on("request", lambda request: request.url == path.as_uri() or troubles.append(request))
    page.goto(path.as_uri())
    assert troubles == [] and page.evaluate("document.documentElement.scrollWidth") <= width
    return page


@pytest.mark.parametrize(("width", "scheme"), [(1280, "light"), (360, "dark")])
def test_the_report_has_each_rule_once_with_its_figures(browser, tmp_path, width, scheme):
    rules = gfp.explain(MACHINES, "failure", holdout=0.3)
    page = opened(browser, rules, tmp_path / "rules.html", width, color_scheme=scheme)
    assert (
        page.inner_text("h1") == f"3 rules cover {rules.covered[-1]:.1%} of “failure=yes” "
        f"cases in {rules.reached[-1]:.1%} of rows"
    )
    for k, card in enumerate(page.locator("#cards > li").all()):
        assert " and ".join(card.locator(".condition").all_text_contents()) == rules[k].sentence
        rates = (
            rules.confidence[k],
            rules.holdout.confidence[k],
            rules.consequent_count[k] / rules.total,
        )
        assert card.locator(".bar b").all_text_contents() == [f"{rate:.1%}" for rate in rates]
        assert card.locator("pre").text_content() == rules.sql()[k]
    assert page.locator("#curve circle").count() == 6 and "5,000 rows" in page.inner_text("#read")
    assert (
        page.evaluate("getComputedStyle(document.body).backgroundColor") == "rgb(255, 255, 255)"
    ) == (scheme == "light")
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    assert page.locator("#cards pre").first.is_visible()
    page.emulate_media(media="print")
    assert (
        page.locator("#cards > li").last.is_visible()
        and not page.locator("#cards pre").first.is_visible()
    )


def test_both_front_ends_write_the_same_page(tmp_path):
    gfp.explain(MACHINES, "failure").to_html(tmp_path / "python.html")
    run("explain", MACHINES, "--target", "failure", "-o", tmp_path / "command.html")
    assert (tmp_path / "python.html").read_bytes() == (tmp_path / "command.html").read_bytes()


@pytest.mark.filterwarnings("ignore::gfp_borgelt.GFPWarning")
def test_a_leak_and_an_empty_answer_are_on_the_first_screen(browser, tmp_path):
    frame = pd.read_csv(MACHINES).assign(repaired=lambda rows: rows.failure)
    page = opened(browser, gfp.explain(frame, "failure"), tmp_path / "leak.html")
    assert "leak in 'repaired'" in page.inner_text("#warnings")
    page = opened(
        browser, gfp.explain(frame[["line"]], frame.index % 2 == 0), tmp_path / "none.html"
    )
    assert page.inner_text("h1").startswith(
        "No rule"
    ) and "Nothing is significant" in page.inner_text("#warnings")


def test_text_stays_text_in_the_page(browser, tmp_path):
    rules = gfp.minority_report(
        [[item, HOSTILE[0] + "!"] for item in HOSTILE] + [[]], HOSTILE[0] + "!", min_count=1
    )
    page = opened(browser, rules, tmp_path / "rules.html")
    assert page.evaluate("window.broken") is None and HOSTILE[0] in page.inner_text("h1")
    assert sorted(page.locator("#rows td:first-child").all_text_contents()) == sorted(HOSTILE)


def test_no_p_value_reads_as_zero(browser, tmp_path):
    rules = gfp.association_rules([["a", "b"]] * 2000 + [[]] * 2000, min_count=1)
    page = opened(browser, rules, tmp_path / "rules.html")
    # One over 4000 choose 2000.
    assert page.inner_text("#rows td:nth-child(7)") == "6.0e-1203"


def test_the_page_sorts_and_filters_100000_rules(browser, tmp_path):
    chance = np.random.default_rng(0)
    frame = pd.DataFrame(
        chance.random((3000, 40)) < 0.4, columns=[f"item{k:02}" for k in range(40)]
    )
    rules = gfp.minority_report(frame, chance.random(3000) < 0.2, min_count=2, max_len=4)[:100_000]
    page = opened(browser, rules, tmp_path / "rules.html")
    assert (
        page.inner_text("#position") == "1 to 50 of 100,000"
        and page.locator("#rows tr").count() == 50
    )
    page.click("th >> text=Matched")
    assert page.inner_text("#rows td:nth-child(2)") == f"{rules.antecedent_count.max():,}"
    page.fill("#words", "item07 ITEM31")
    page.click("#next")
    assert (
        page.inner_text("#position")
        == f"51 to 100 of {sum({'item07', 'item31'} <= rule.antecedent for rule in rules):,}"
    )


def on_terminal(width, *arguments, **environment):
    termios, fcntl = pytest.importorskip("termios"), pytest.importorskip("fcntl")
    if len(BINARY) > 1:
        pytest.skip("An emulator has a console of its own")
    reader, writer = os.openpty()
    fcntl.ioctl(writer, termios.TIOCSWINSZ, np.array([24, width, 0, 0], np.uint16).tobytes())
    with subprocess.Popen(
        [*BINARY, *map(str, arguments), "-q"], stdout=writer, env={"TERM": "xterm", **environment}
    ):
        os.close(writer)
        chunks = []
        with pytest.raises(OSError):
            while True:
                chunks.append(os.read(reader, 65536) or os.read(-1, 1))
    os.close(reader)
    return b"".join(chunks).decode()


@pytest.mark.parametrize("width", [40, 60, 80, 200])
def test_the_table_fits_the_terminal_and_loses_no_condition(width):
    arguments = "explain", MACHINES, "--target", "failure", "--holdout", "30%"
    plain, coloured = on_terminal(width, *arguments, NO_COLOR="1"), on_terminal(width, *arguments)
    assert max(map(len, plain.splitlines())) <= width and "\x1b" not in plain and "\x1b" in coloured
    assert re.sub(r"\x1b\[\d+m", "", coloured).split() == plain.split()
    assert width < 200 or "█" in plain
    assert all(
        item in plain
        for rule in gfp.explain(MACHINES, "failure", holdout=0.3)
        for item in rule.antecedent
    )


def test_a_terminal_gets_the_head_and_a_pipe_everything():
    arguments = "itemsets", MACHINES, "--min-count", 50
    n_sets = len(run(*arguments).stdout.splitlines()) - 1
    shown = on_terminal(200, *arguments)
    assert n_sets > 500 and len(shown.splitlines()) == 27 and f"first 25 of {n_sets:,}" in shown


def warned(call, *arguments, match, **options):
    with pytest.warns(gfp.GFPWarning, match=match):
        return call(*arguments, **options)


def grouped(**groups):
    """Rows of each group, with `y` true in so many of them."""
    rows = [(name, k < cases) for name, (cases, size) in groups.items() for k in range(size)]
    return pd.DataFrame(rows, columns=["group", "y"])


def test_the_report_says_what_is_left_unexplained(browser, tmp_path):
    frame, rules = pd.read_csv(MACHINES), gfp.explain(MACHINES, "failure")
    left = frame.failure[~rules.matches(frame).any(axis=1)] == "yes"
    page = opened(browser, rules, tmp_path / "rules.html")
    assert (
        f"unexplained are {left.sum() / (frame.failure == 'yes').sum():.1%} of the cases: among "
        f"the {len(left):,} rows that no rule matches, the rate is {left.mean():.2%}."
    ) in page.inner_text("#summary")
    assert page.inner_text("#warnings") == "" and "weak" not in repr(rules)


def test_weak_rules_are_called_weak_in_every_view(browser, tmp_path):
    grouped(a=(100, 200), b=(450, 4900), c=(450, 4900)).to_csv(tmp_path / "rows.csv", index=False)
    rules, verdict = gfp.explain(tmp_path / "rows.csv", "y"), "weak as an explanation: 90.0% of"
    assert verdict in opened(browser, rules, tmp_path / "weak.html").inner_text("#warnings")
    assert repr(rules).endswith("this rule is weak")
    assert verdict in on_terminal(200, "explain", tmp_path / "rows.csv", "--target", "y")


def test_a_lower_rule_is_not_said_to_cover_cases(browser, tmp_path):
    frame = grouped(a=(10, 1000), b=(495, 1500), c=(495, 1500))
    rules = gfp.explain(frame, "y", direction="lower")
    page = opened(browser, rules, tmp_path / "lower.html")
    assert (
        page.inner_text("h1")
        == "1 rule marks 25.0% of rows, which hold only 1.0% of “y=True” cases"
    )
    assert "only 0.040 times the usual rate" in page.inner_text("#cards")
    assert "covered" not in repr(rules) and page.inner_text("#warnings") == ""


def test_a_comparison_is_about_two_sets_of_rows_and_names_a_loss(browser, tmp_path):
    before, after = (
        pd.DataFrame({"group": list(np.repeat(list("abcde"), sizes))})
        for sizes in ([100, 200, 900, 400, 400], [500, 0, 800, 350, 350])
    )
    rules = warned(gfp.compare, before, after, match="group=b")
    page = opened(browser, rules, tmp_path / "compared.html")
    assert "25.0% of the compared rows, against 5.0% of the baseline" in page.inner_text("h1")
    assert "group=b" in page.inner_text("#warnings") and "weak" not in page.inner_text("#warnings")
    assert "cases" not in page.inner_text("main") + repr(rules)


@pytest.mark.parametrize(
    ("cases", "size", "shown"),
    [(1, 300_000, "0.00033%"), (1, 250, "0.40%"), (1, 16, "6.3%"), (29_999, 30_000, "99.997%")],
)
def test_a_share_is_not_rounded_to_none_or_all(cases, size, shown):
    rows = gfp.Transactions([["a", "y"], ["a"]], weights=[cases, size - cases])
    rules = gfp.minority_report(rows, "y", min_count=1)
    assert f" {shown} " in repr(rules) and f">{shown}<" in rules._repr_html_()


@pytest.mark.parametrize("width", [1280, 360])
def test_the_waterfall_steps_from_before_to_after_and_names_the_paradox(browser, tmp_path, width):
    before = grouped(low=(300, 3000), high=(3500, 7000))
    after = grouped(low=(1050, 7000), high=(1650, 3000))
    change = gfp.compare(before, after, metric="y")
    page = opened(browser, change, tmp_path / "change.html", width)
    assert page.inner_text("h1").startswith("rate(y) fell from 38.0% to 27.0%")
    assert "the value rose" in page.inner_text("#summary") and "Simpson" in repr(change)
    _, *steps, _ = page.locator("#steps b").all_text_contents()
    amounts = [float(text.removesuffix(" pts")) / 100 for text in steps]
    assert amounts == pytest.approx([*change.contribution, change.remainder], abs=0.0006)
    first, last = (mark.bounding_box()["x"] for mark in page.locator("#steps .level").all())
    hatched = [part.bounding_box()["width"] for part in page.locator("#steps .mix").all()]
    assert np.divide(hatched, first - last) == pytest.approx(abs(change.mix) / 0.11, rel=0.03)


def test_a_level_has_a_bar_and_an_interval_and_its_text_stays_text(browser, tmp_path):
    noise = np.random.default_rng(0).normal(size=900)
    frame = pd.DataFrame({"group": HOSTILE[:3] * 300, HOSTILE[0]: noise - np.tile([9, 0, 0], 300)})
    segments = gfp.explain(frame, HOSTILE[0], direction="lower")
    page = opened(browser, segments, tmp_path / "level.html")
    assert page.evaluate("window.broken") is None and HOSTILE[0] in page.inner_text("h1")
    assert page.inner_text(".condition") == segments[0].sentence
    assert page.inner_text("#cards b") == f"{segments.value[0]:.2f}"
    assert page.locator(".interval").count() == len(segments)
    assert "<script" not in segments._repr_html_()


@pytest.mark.parametrize("width", [40, 80, 200])
def test_a_change_fits_the_terminal(width):
    before, after = (MACHINES.with_name(f"orders-{name}.csv") for name in ("before", "after"))
    arguments = "explain", after, "--against", before, "--target", "mean(revenue)"
    shown = on_terminal(width, *arguments, NO_COLOR="1")
    change = gfp.compare(before, after, metric="mean(revenue)")
    assert max(map(len, shown.splitlines())) <= width
    assert all(f"{part:+.2f}" in shown for part in [*change.contribution, change.remainder])


def test_the_headline_is_about_the_rules_that_matter_and_not_the_broad_ones(browser, tmp_path):
    frame = grouped(a=(800, 1000), b=(200, 8000), c=(0, 3000))
    rules = gfp.explain(frame, "y")
    assert rules.reached[-1] > 0.7
    page = opened(browser, rules, tmp_path / "rules.html")
    assert re.match(r"The first of \d rules covers 80.0% .* in 8.3% of rows", page.inner_text("h1"))
    assert "20.0% of the cases: among the 11,000 other rows, the rate is 1.8%" in page.inner_text(
        "#summary"
    )
    assert page.inner_text("#warnings") == ""
