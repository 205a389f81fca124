"""The text that the pictures share."""

from typing import Any

import numpy as np

# More rules than this do not read from a slide.
MOST_RULES = 12


def visible(value: object) -> str:
    """Control characters have no glyph and are not allowed in SVG, so they are spelt out."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(value))


def condition_text(condition: Any) -> str:
    """An item of baskets speaks for itself."""
    return visible(condition if condition.column is None else condition._sentence)


def phrases(rule: Any, with_consequent: bool = False) -> list[str]:
    """A rule's text, in the pieces between which a line may best be broken."""
    first, *others = list(map(condition_text, rule.conditions)) or ["any row"]
    joint = "&" if all(condition.column is None for condition in rule.conditions) else "and"
    ending = [f"→ {visible(rule.consequent)}"] if with_consequent else []
    return [first, *(f"{joint} {text}" for text in others), *ending]


def rule_texts(rules: Any) -> list[list[str]]:
    """The first rules. A consequent that all share is left to the title."""
    is_mixed = rules._found.segments is None and outcome(rules) is None
    return [phrases(rule, is_mixed) for rule in rules[:MOST_RULES]]


def is_comparison(rules: Any) -> bool:
    return rules._found.weight is not None and rules[:0]._view()["kind"] == "comparison"


def is_rate(result: Any) -> bool:
    return result._found.segments is None or result._found.segments.kind == "rate"


def figures(result: Any, name: str) -> list[str]:
    """One figure of the first results, as the report shows it."""
    top = result[:MOST_RULES]
    return list(top._view()["texts"][name][: len(top)])


def verdict(result: Any) -> str:
    return "" if result._found.weight is None else str(result._view()["verdict"])


def outcome(rules: Any) -> str | None:
    """The consequent, if all the rules have the same one."""
    if is_comparison(rules):
        return "the compared rows"
    return visible(rules[0].consequent) if len(np.unique(rules._found.consequent)) == 1 else None


def counted(number: int, noun: str = "rule") -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def scope(shown: int, rules: Any) -> str:
    head = f"The first {shown} of " if shown < len(rules) else ""
    noun = "rule" if rules._found.segments is None else "segment"
    return f"{head}{counted(len(rules), noun)}, counted on {counted(rules.total, 'row')}."


def percent(share: float) -> str:
    """A tick of an axis, which is a round number already."""
    return f"{100 * share:.10g}%"


def times(lift: float) -> str:
    return (
        "n/a"
        if np.isnan(lift)
        else f"{lift:,.{(lift < 100) + int(0 < lift < 1)}f}\N{MULTIPLICATION SIGN}"
    )
