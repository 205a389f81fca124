"""Draws report.png, the README's picture. It needs Playwright, and Chromium on the path."""

import shutil
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import gfp_borgelt as gfp

DOCS = Path(__file__).resolve().parent
WIDTH = 1040
MARGIN = 12


def main() -> None:
    chromium = shutil.which("chromium") or sys.exit("This needs chromium on the path.")
    rules = gfp.explain(DOCS.parent / "examples" / "machines.csv", "failure")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        report = Path(folder) / "report.html"
        rules.to_html(report)
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_page(viewport={"width": WIDTH, "height": 800}, device_scale_factor=1.5)
        page.goto(report.as_uri())
        # The picture ends below the last rule, so that it fits the README's first screen.
        end = page.evaluate("document.querySelector('#cards').getBoundingClientRect().bottom")
        page.screenshot(
            path=DOCS / "report.png",
            full_page=True,
            clip={"x": 0, "y": 0, "width": WIDTH, "height": end + MARGIN},
        )


if __name__ == "__main__":
    main()
