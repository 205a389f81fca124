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
