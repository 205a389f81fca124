"""The tables that notebooks show."""

import html
from collections.abc import Mapping, Sequence
from typing import Any

SHOWN = 20


def _texts(result: Any) -> list[str]:
    return [
        " & ".join(map(str, items))
        for items in result._found.sets.as_lists(result._vocabulary.items)
    ]


def _table(caption: str, size: int, columns: Mapping[str, Sequence[str]]) -> str:
    """A column may go on past the results, with figures for all the rows and for the rest."""

    def text(cell: str) -> str:
        # Notebooks would typeset what stands between two dollar signs.
        return html.escape(cell).replace("$", "<span>$</span>")

    def line(cells: Sequence[str], tag: str) -> str:
        joined = f"</{tag}><{tag}>".join(map(text, cells))
        return f'<tr><{tag} style="text-align:left">{joined}</{tag}></tr>'

    caption += f", the first {SHOWN} shown" if size > SHOWN else ""
    body = "".join(line(row, "td") for row in zip(*columns.values(), strict=False))
    head = f"<caption>{text(caption)}</caption><thead>{line(list(columns), 'th')}</thead>"
    return f"<table>{head}<tbody>{body}</tbody></table>"


# The headings for each kind of view, and the figures under them.
_RULES = {
    "matched": "rows",
    "count": "count",
    "confidence": "value",
    "lift": "lift",
    "recall": "recall",
    "covered": "covered",
}
_HEADINGS = {
    "itemsets": {"count": "count", "support": "value"},
    "mined": _RULES,
    "explanation": _RULES,
    "comparison": {"baseline": "before", "compared": "recall", "rows": "count", "ratio": "lift"},
    "level": {"rows": "rows", "value": "value", "95% from": "low", "to": "high"},
    "change": {
        "rows before": "rows_before",
        "rows after": "rows",
        "before": "before",
        "after": "value",
        "contribution": "contribution",
        "mix": "mix",
    },
}


def _figures(top: Any) -> dict[str, list[str]]:
    view = top._view()
    headings, texts = _HEADINGS[view["kind"]], view["texts"]
    columns = {heading: texts[name] for heading, name in headings.items() if name in texts}
    if "holdout" in view:
        checked = zip(view["holdout"]["texts"][view["checked"]], view["held_up"], strict=False)
        columns["held out"] = [text + ", did not hold up" * (not held) for text, held in checked]
    return columns


def rules_table(rules: Any) -> str:
    top = rules[:SHOWN]
    sides = {"antecedent": _texts(top), "consequent": [str(rule.consequent) for rule in top]}
    return _table(f"{len(rules):,} rules", len(rules), sides | _figures(top))


def segments_table(segments: Any) -> str:
    top = segments[:SHOWN]
    columns = {"segment": [*_texts(top), "All rows", "The rest"]} | _figures(top)
    if "held out" in columns:
        columns["held out"] += ["", ""]
    return _table(segments._view()["headline"], len(segments), columns)


def itemsets_table(itemsets: Any) -> str:
    top = itemsets[:SHOWN]
    columns = {"itemset": _texts(top)} | _figures(top)
    return _table(f"{len(itemsets):,} itemsets", len(itemsets), columns)
