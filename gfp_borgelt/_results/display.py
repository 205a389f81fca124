"""The tables that notebooks show."""

import html
from collections.abc import Iterable, Sequence
from typing import Any

from .._native.results import held_up
from .plot.words import percent

SHOWN = 20


def _texts(result: Any) -> list[str]:
    return [
        " & ".join(map(str, items))
        for items in result._found.sets.as_lists(result._vocabulary.items)
    ]


def _percents(shares: Iterable[float]) -> list[str]:
    return list(map(percent, shares))


def _table(noun: str, size: int, header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(cells: Sequence[str], tag: str) -> str:
        # Notebooks would typeset what stands between two dollar signs.
        texts = [html.escape(cell).replace("$", "<span>$</span>") for cell in cells]
        return (
            f'<tr><{tag} style="text-align:left">'
            + f"</{tag}><{tag}>".join(texts)
            + f"</{tag}></tr>"
        )

    caption = f"{size:,} {noun}" + (f", the first {SHOWN} shown" if size > SHOWN else "")
    body = "".join(line(row, "td") for row in rows)
    head = f"<caption>{caption}</caption><thead>{line(header, 'th')}</thead>"
    return f"<table>{head}<tbody>{body}</tbody></table>"


def rules_table(rules: Any) -> str:
    top = rules[:SHOWN]
    columns = {
        "antecedent": _texts(top),
        "consequent": [str(rule.consequent) for rule in top],
        "matched": [f"{count:,}" for count in top.antecedent_count],
        "count": [f"{count:,}" for count in top.count],
        "confidence": _percents(top.confidence),
        "lift": [f"{lift:.2f}" for lift in top.lift],
        "recall": _percents(top.recall),
    }
    if top.covered is not None:
        columns["covered"] = _percents(top.covered)
    if top.holdout is not None:
        columns["held out"] = [
            rate if held else f"{rate}, did not hold up"
            for rate, held in zip(
                _percents(top.holdout.confidence), held_up(top._found), strict=True
            )
        ]
    return _table("rules", len(rules), list(columns), zip(*columns.values(), strict=True))


def itemsets_table(itemsets: Any) -> str:
    top = itemsets[:SHOWN]
    if top._found.count is None:
        return _table("itemsets", len(itemsets), ("itemset",), zip(_texts(top)))
    rows = (
        (text, f"{count:,}", percent(support))
        for text, count, support in zip(_texts(top), top.count, top.support, strict=True)
    )
    return _table("itemsets", len(itemsets), ("itemset", "count", "support"), rows)
