"""The tables that notebooks show."""

import html
from collections.abc import Iterable, Sequence
from typing import Any

SHOWN = 20


def _texts(result: Any) -> list[str]:
    return [
        " & ".join(map(str, items))
        for items in result._found.sets.as_lists(result._vocabulary.items)
    ]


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
    rows = (
        (
            text,
            str(rule.consequent),
            f"{rule.antecedent_count:,}",
            f"{rule.count:,}",
            f"{rule.confidence:.1%}",
            f"{rule.lift:.2f}",
            f"{rule.recall:.1%}",
        )
        for text, rule in zip(_texts(top), top, strict=True)
    )
    return _table(
        "rules",
        len(rules),
        ("antecedent", "consequent", "matched", "count", "confidence", "lift", "recall"),
        rows,
    )


def itemsets_table(itemsets: Any) -> str:
    top = itemsets[:SHOWN]
    if top._found.count is None:
        return _table("itemsets", len(itemsets), ("itemset",), zip(_texts(top)))
    rows = (
        (text, f"{count:,}", f"{support:.2%}")
        for text, count, support in zip(_texts(top), top.count, top.support, strict=True)
    )
    return _table("itemsets", len(itemsets), ("itemset", "count", "support"), rows)
