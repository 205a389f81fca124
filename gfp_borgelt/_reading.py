"""How data is read: the options of `read`, `scan` and `Transactions`, as one value."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from ._arguments import LARGEST_INT32, listed, whole
from ._coding import Bins, Coding, Layout, Types
from ._errors import InputError

AnyReading = TypeVar("AnyReading", bound="Reading")

TEXT_OPTIONS = ("sep", "decimal", "header", "encoding", "skip", "sheet")
# A result keeps these. Its coding stands for the others.
_KEPT_OPTIONS = (*TEXT_OPTIONS, "transaction", "item")


def _character(name: str, value: Any) -> str | None:
    value = {"tab": "\t", "\\t": "\t", "space": " "}.get(value, value)
    if value is not None and not (isinstance(value, str) and len(value) == 1 and value.isascii()):
        raise InputError(f"{name} must be one ASCII character, not {value!r}.")
    return value


def column_of_weights(weights: Any) -> str | None:
    if not isinstance(weights, str | None):
        raise InputError(
            f"weights must be the name of a column here, not a {type(weights).__name__}: for one "
            "weight per row, use Transactions."
        )
    return weights


@dataclass(frozen=True, eq=False)
class Reading:
    """What is None is guessed."""

    schema: Coding = field(default_factory=Coding)  # as it was asked for
    ignore: Sequence[Hashable] = ()
    sep: str | None = None
    decimal: str | None = None
    header: bool | None = None
    encoding: str | None = None
    skip: int = 0
    sheet: str | int | None = None
    transaction: tuple[str, ...] = ()
    item: str | None = None
    where: tuple[Hashable, ...] = ()  # a result does not keep it: new rows are taken as given
    has_siblings: bool = False  # other files have more of the rows

    @classmethod
    def asked(
        cls: type[AnyReading],
        layout: Layout | None = None,
        bins: Bins = None,
        ignore: Any = (),
        missing: Any = None,
        types: Types = None,
        *,
        sep: Any = None,
        decimal: Any = None,
        header: Any = None,
        encoding: Any = None,
        skip: Any = 0,
        sheet: Any = None,
        transaction: Any = None,
        item: Any = None,
        where: Any = None,
    ) -> AnyReading:
        if not isinstance(header, bool | None):
            raise InputError(f"header must be True, False or None, not {header!r}.")
        ignored = listed(ignore)
        return cls(
            Coding.asked(layout, bins, ignored, missing, types),
            ignored,
            _character("sep", sep),
            _character("decimal", decimal),
            header,
            None if encoding is None else str(encoding),
            whole("skip", skip, 0, LARGEST_INT32),
            sheet if isinstance(sheet, int | None) else str(sheet),
            () if transaction is None else tuple(map(str, listed(transaction))),
            None if item is None else str(item),
            () if where is None else tuple(listed(where)),
        )

    def given(self, names: Sequence[str] = _KEPT_OPTIONS) -> dict[str, Any]:
        """Those of the options that are not at their default."""
        values = {name: getattr(self, name) for name in names}
        return {name: value for name, value in values.items() if value != getattr(Reading, name)}

    def kept(self) -> "Reading | None":
        return Reading(**self.given()) if self.given() else None

    def to_json(self) -> Any:
        return {"skip": 0} | self.given()

    @staticmethod
    def from_json(saved: Any) -> "Reading | None":
        return None if saved is None else Reading.asked(**saved).kept()
