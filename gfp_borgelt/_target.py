"""The outcome that class rules predict, as a value that is saved with them."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Target:
    given: Hashable = None  # a column, an item or a condition; None for one label per row
    condition: str | None = None  # what a condition came to, with a percentile as its value

    def on_new_rows(self, given: Any) -> Any:
        """The same condition is the same outcome, so a percentile is not taken again."""
        is_same = isinstance(given, str) and given == self.given
        return self.condition if is_same and self.condition else given
