"""Standard SQL in the dialect of a database. sqlglot does it, but for what is rewritten here."""

from functools import partial
from typing import Any

from .._errors import InputError, require

_ALIASES = {"postgresql": "postgres", "mssql": "tsql", "sqlserver": "tsql", "pyspark": "spark"}
_HAVE_DOW = ("duckdb", "postgres", "redshift")
# These put the value of a variable in place of ${name}, even inside a string.
_SUBSTITUTE = ("spark", "databricks", "hive")
_SQLITE_PARTS = {"HOUR": "%H", "DOW": "%w", "MONTH": "%m"}
_A_SUNDAY = "1600-01-02"


def _is_time(exp: Any, node: Any) -> bool:
    return isinstance(node, exp.Cast) and bool(node.is_type("timestamp", "timestamptz"))


def _for_sqlite(exp: Any, node: Any) -> Any:
    """It keeps times as text and lists as JSON."""
    if isinstance(node, exp.Interval):
        raise InputError(
            "SQLite has no durations: hold the column as a number of seconds, in the data and "
            "there."
        )
    if isinstance(node, exp.Extract):
        part = exp.Literal.string(_SQLITE_PARTS[node.name.upper()])
        return exp.cast(exp.Anonymous(this="STRFTIME", expressions=[part, node.expression]), "INT")
    if isinstance(node, exp.ArrayContains):
        members = exp.Table(this=exp.Anonymous(this="JSON_EACH", expressions=[exp.column("cell")]))
        # Inside JSON_EACH's own query, a column named value or key would be one of its own.
        cell = exp.select(exp.alias_(node.this, "cell")).subquery()
        return exp.In(
            this=node.expression,
            query=exp.select(exp.cast(exp.column("value"), "TEXT"))
            .from_(cell)
            .join(members)
            .subquery(),
        )
    is_time = partial(_is_time, exp)
    if is_time(node) or (
        isinstance(node, exp.Column)
        and isinstance(node.parent, exp.Predicate)
        and any(map(is_time, node.parent.iter_expressions()))
    ):
        return exp.Anonymous(
            this="JULIANDAY", expressions=[node.this if is_time(node) else node.copy()]
        )
    return node


def _portable(exp: Any, dialect: str, node: Any) -> Any:
    if isinstance(node, exp.EQ) and isinstance(node.expression, exp.Any) and dialect != "postgres":
        node = exp.ArrayContains(this=node.expression.this.unnest(), expression=node.this)
    if isinstance(node, exp.Literal) and "${" in node.name and dialect.startswith(_SUBSTITUTE):
        parts = node.name.replace("${", "$\0{").split("\0")
        return exp.Anonymous(this="CONCAT", expressions=list(map(exp.Literal.string, parts)))
    if dialect == "sqlite":
        return _for_sqlite(exp, node)
    if isinstance(node, exp.Extract) and node.name.upper() == "DOW" and dialect not in _HAVE_DOW:
        # Databases number the weekdays in different ways, but agree on days between dates.
        days = exp.DateDiff(
            this=exp.cast(node.expression, "DATE"),
            expression=exp.cast(exp.Literal.string(_A_SUNDAY), "DATE"),
            unit=exp.var("DAY"),
        )
        return exp.Mod(this=days, expression=exp.Literal.number(7))
    return node


def translated(expressions: list[str], dialect: str | None) -> list[str]:
    if dialect is None:
        return expressions
    sqlglot, name = require("sqlglot", "dialect="), str(dialect).lower()
    name, known = (
        _ALIASES.get(name, name),
        sorted(each.value for each in sqlglot.Dialects if each.value),
    )
    if name not in known:
        raise InputError(f"dialect must be one of {', '.join(known)}, not {dialect!r}.")
    rewrite = partial(_portable, sqlglot.exp, name)
    return [
        sqlglot.parse_one(text).transform(rewrite, copy=False).sql(name, copy=False)
        for text in expressions
    ]
