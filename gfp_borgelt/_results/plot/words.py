"""The text that the pictures share."""

from typing import Any

import numpy as np

# More rules than this do not read from a slide.
MOST_RULES = 12


def visible(value: object) -> str:
    """Control characters have no glyph and are not allowed in SVG, so they are spelt out."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(value))


def phrases(rule: Any, with_consequent: bool = False) -> list[str]:
    """A rule's text, in the pieces between which a line may best be broken."""
    first, *others = [visible(condition) for condition in rule.conditions] or ["any row"]
    ending = [f"→ {visible(rule.consequent)}"] if with_consequent else []
    return [first, *(f"& {text}" for text in others), *ending]


def rule_texts(rules: Any) -> list[list[str]]:
    """The first rules. A consequent that all share is left to the title."""
    is_mixed = outcome(rules) is None
    return [phrases(rule, is_mixed) for rule in rules[:MOST_RULES]]


def outcome(rules: Any) -> str | None:
    """The consequent, if all the rules have the same one."""
    return visible(rules[0].consequent) if len(np.unique(rules._found.consequent)) == 1 else None


def counted(number: int, noun: str = "rule") -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def scope(shown: int, rules: Any) -> str:
    head = f"The first {shown} of " if shown < len(rules) else ""
    return f"{head}{counted(len(rules))}, counted on {counted(rules.total, 'row')}."


def percent(share: float) -> str:
    """Never rounds to 0% or 100% what is not."""
    if np.isnan(share):
        return "n/a"
    if 0.999 < share < 1:
        return ">99.9%"
    if 0 < share < 0.0001:
        return "<0.01%"
    decimals = 2 if 0 < share < 0.001 else 1 if 0 < share < 0.0995 or 0.99 < share < 1 else 0
    return f"{share:.{decimals}%}"


def times(lift: float) -> str:
    return "n/a" if np.isnan(lift) else f"{lift:,.{int(lift < 100)}f}\N{MULTIPLICATION SIGN}"
