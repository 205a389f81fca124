"""Standard SQL, as csrc/write/sql_predicate.c writes it, in the dialect of a database. sqlglot does
it, but for the forms that the database has a template for."""

import datetime as dt
import re
from decimal import Decimal
from typing import Any

from .._errors import InputError, require
from .databases import DATABASES, Database, Form, Refusal

_ALIASES = {
    "postgresql": "postgres",
    "mariadb": "mysql",
    "mssql": "tsql",
    "sqlserver": "tsql",
    "pyspark": "spark",
}
_PADDING = " \t\n\v\f\r\xa0"
_PADDING_PATTERN = "[\t-\r \xa0]"
_ESCAPES = str.maketrans({"\\": r"\\", "'": r"\'", "\t": r"\t", "\n": r"\n", "\r": r"\r"})
_NUMBER_OR_DATE = re.compile(r"-?\d[-+\d.:e ]*")
_INTEGER = re.compile(r"0|-?[1-9]\d{0,17}")
_SIGNS = {"eq": "=", "in": "=", "neq": "<>", "gt": ">", "gte": ">=", "lt": "<", "lte": "<="}
_EPOCH = dt.datetime(1970, 1, 1)
_A_SUNDAY = "1970-01-04"


def _time_of(literal: str) -> dt.datetime:
    """In UTC, if it has a zone."""
    # Python 3.10 reads a fraction only if it has three or six digits.
    time = dt.datetime.fromisoformat(re.sub(r"\.\d+", lambda part: part[0].ljust(7, "0"), literal))
    return time.replace(tzinfo=None) - (time.utcoffset() or dt.timedelta())


class _Translator:
    def __init__(self, sqlglot: Any, dialect: str) -> None:
        self.sqlglot, self.exp, self.dialect = sqlglot, sqlglot.exp, dialect
        self.database = DATABASES.get(dialect, Database(dialect))

    def translate(self, standard: str) -> str:
        try:
            return self.sql(self.sqlglot.parse_one(standard))
        except self.sqlglot.UnsupportedError as error:
            raise self.refusal(f"cannot say {standard[:200]}: {error}") from error

    def refusal(self, reason: str) -> InputError:
        return InputError(f"The SQL of {self.database.name} {reason}.")

    def sql(self, node: Any) -> str:
        strict = self.sqlglot.ErrorLevel.RAISE
        return str(node.transform(self.rewrite).sql(self.dialect, unsupported_level=strict))

    def fill(self, form: Form, *columns: str, **named: str) -> str | None:
        if isinstance(form, Refusal):
            raise self.refusal(form.reason)
        return None if form is None else form.format(*columns, **named)

    def rewrite(self, node: Any) -> Any:
        exp = self.exp
        text = None
        if isinstance(node, exp.Predicate):
            text = self.membership(node) or self.presence(node) or self.comparison(node)
        elif isinstance(node, exp.Extract):
            text = self.part(node)
        elif isinstance(node, exp.Trim):
            text = self.trimmed(self.sql(node.this))
        elif isinstance(node, exp.Cast) and node.this.is_string and "Infinity" in node.this.name:
            text = self.fill(self.database.infinity)
            text = text and node.this.name.removesuffix("Infinity") + text
        elif isinstance(node, exp.Column) and self.has_variable(node.name):
            raise self.refusal(f"takes ${{ in {node.name!r} for a variable: rename the column")
        return node if text is None else self.verbatim(text)

    def verbatim(self, text: str) -> Any:
        return self.exp.Var(this=text)

    # ---- Text ----

    def has_variable(self, text: str) -> bool:
        return "${" in text and self.database.substitutes_variables

    def quoted(self, text: str) -> str:
        if self.has_variable(text):
            return f"CONCAT({', '.join(map(self.quoted, re.split(r'(?<=[$])(?=[{])', text)))})"
        if self.database.has_few_escapes:
            return f"'{text.translate(_ESCAPES)}'"
        return str(self.exp.Literal.string(text).sql(self.dialect))

    def trimmed(self, text: str) -> str:
        characters = self.quoted(_PADDING)
        ends = self.quoted(f"^{_PADDING_PATTERN}+|{_PADDING_PATTERN}+$")
        own = self.fill(self.database.trimmed, text, characters=characters, ends=ends)
        usual = self.exp.Trim(this=self.verbatim(text), expression=self.verbatim(characters))
        return own or str(usual.sql(self.dialect))

    def exact_texts(self, text: str) -> list[str]:
        literal = self.quoted(text)
        literal = self.fill(self.database.exact_text, literal) or literal
        is_number_too = self.database.compares_by_storage and _INTEGER.fullmatch(text)
        return [literal, text] if is_number_too else [literal]

    # ---- Lists and one-hot columns ----

    def membership(self, node: Any) -> str | None:
        exp, database = self.exp, self.database
        separator = ""
        if isinstance(node.expression, exp.Any):
            member = node.this.name
            is_number = _NUMBER_OR_DATE.fullmatch(member) and database.in_array_of_numbers
            form = database.in_array_of_numbers if is_number else database.in_array
            column = node.find(exp.Column)
        elif node.args.get("query"):
            member, form = node.this.name, database.in_padded_array
            column = node.find(exp.Unnest).expressions[0]
        elif isinstance(node.this, exp.StrPosition):
            separator, member, _ = (part.name for part in node.this.args["substr"].flatten())
            form, column = database.in_text, node.find(exp.Column)
        else:
            return None
        return self.fill(
            form,
            self.sql(column),
            text=self.quoted(member),
            trimmed=self.trimmed(database.member),
            separator=self.quoted(separator),
            framed=self.quoted(separator + member + separator),
            gaps=self.quoted(f"{_PADDING_PATTERN}*[{separator}]{_PADDING_PATTERN}*"),
        )

    def presence(self, node: Any) -> str | None:
        if self.is_cast(node.this, "int"):
            return self.fill(self.database.holds, self.sql(node.this.this))
        return None

    # ---- Comparisons ----

    def is_cast(self, node: Any, *types: str) -> bool:
        return isinstance(node, self.exp.Cast) and bool(node.is_type(*types))

    def comparison(self, node: Any) -> str | None:
        """The operands of one comparison are all of a kind."""
        exp, database = self.exp, self.database
        operands = node.expressions or [node.expression]
        first = operands[0]
        if first is not None and first.is_string:
            texts = [text for operand in operands for text in self.exact_texts(operand.name)]
            return self.compared(node, self.sql(node.this), texts)
        if isinstance(first, exp.Interval):
            return self.durations(node, [Decimal(operand.name) for operand in operands])
        if self.is_cast(first, "timestamp", "timestamptz"):
            forms = database.instant if first.is_type("timestamptz") else database.local_time
            if forms:
                subject = forms[0].format(self.sql(node.find(exp.Column)))
                times = [self.time(forms[1], operand.this.name) for operand in operands]
                return self.compared(node, subject, times)
        return None

    def compared(self, node: Any, subject: str, literals: list[str]) -> str:
        """The comparison of the node, with these on its two sides."""
        if len(literals) == 1:
            return f"{subject} {_SIGNS[node.key]} {literals[0]}"
        return f"{subject} {'NOT IN' if node.key == 'neq' else 'IN'} ({', '.join(literals)})"

    # ---- Times and durations ----

    def time(self, form: str, literal: str) -> str:
        time = _time_of(literal)
        seconds = Decimal((time - _EPOCH) // dt.timedelta(microseconds=1)).scaleb(-6)
        return form.format(time=time.isoformat(" ", "microseconds"), seconds=f"{seconds:f}")

    def microseconds(self, subject: Any) -> str:
        was_text = self.is_cast(subject, "interval")
        form = self.database.microseconds_of_day if was_text else self.database.microseconds
        return str(self.fill(form, self.sql(subject.find(self.exp.Column))))

    def durations(self, node: Any, seconds: list[Decimal]) -> str | None:
        database, was_text = self.database, self.is_cast(node.this, "interval")
        if database.compares_intervals and not was_text:
            return None
        longest = database.longest_time_of_day if was_text else database.longest_duration
        if max(map(abs, seconds)) > longest:
            raise self.refusal(
                f"cannot compare {node.find(self.exp.Column).name!r} with more than {longest:,.0f} "
                "seconds: hold the column as a number of seconds, in the data and there"
            )
        literals = [str(int(each.scaleb(6))) for each in seconds]
        return self.compared(node, self.microseconds(node.this), literals)

    def part(self, node: Any) -> str | None:
        exp, part = self.exp, node.name.upper()
        if part == "EPOCH":
            return f"({self.microseconds(node.expression)} / 1E6)"
        if part in self.database.parts:
            return self.database.parts[part].format(self.sql(node.expression))
        if part != "DOW":
            return None
        # Databases number the weekdays in different ways, but agree on days between dates.
        sunday = exp.cast(exp.Literal.string(_A_SUNDAY), "DATE")
        days = exp.DateDiff(
            this=exp.cast(node.expression, "DATE"), expression=sunday, unit=exp.var("DAY")
        )
        week = exp.Literal.number(7)
        return self.sql(exp.paren(days % week + week) % week)


def translated(expressions: list[str], dialect: str | None) -> list[str]:
    if dialect is None:
        return expressions
    sqlglot = require("sqlglot", "dialect=")
    name = _ALIASES.get(str(dialect).lower(), str(dialect).lower())
    known = sorted(each.value for each in sqlglot.Dialects if each.value)
    if name not in known:
        raise InputError(f"dialect must be one of {', '.join(known)}, not {dialect!r}.")
    return list(map(_Translator(sqlglot, name).translate, expressions))
