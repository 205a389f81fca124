"""The SQL of rules, run in real databases against `matches` and `score`."""

import datetime as dt
import itertools
import random
from dataclasses import dataclass, replace

import databases
import numpy as np
import pandas as pd
import pytest
import sql_tables
from databases import arrow
from helpers import MACHINES, run

import gfp_borgelt as gfp
from gfp_borgelt._items import Vocabulary
from gfp_borgelt._sets import Sets

sqlglot = pytest.importorskip("sqlglot")
pytestmark = pytest.mark.filterwarnings(
    "ignore:The SQL|Baskets have no column|Text among|Column .* has text:gfp_borgelt.GFPWarning"
)

COLUMNS_PER_QUERY = 150


@dataclass
class Database:
    name: str
    dialect: str | None
    ask: object

    def check(self, rules, data, held, is_scored):
        """`held` is the data as an Arrow table."""
        texts = rules.sql(self.dialect)
        held = held.append_column("place", arrow.array(range(len(held))))
        columns = [f"CASE WHEN {text} THEN 1 ELSE 0 END" for text in texts]
        if is_scored:
            columns.append(rules.score_sql(self.dialect))
        columns = [f"{column} AS c{k}" for k, column in enumerate(columns)]
        queries = [
            f"SELECT place, {', '.join(columns[k : k + COLUMNS_PER_QUERY])} FROM data"
            for k in range(0, len(columns), COLUMNS_PER_QUERY)
        ]
        # Sorting there would take Spark longer than all the rest.
        answers = [np.array(rows, float) for rows in self.ask(held, queries)]
        found = np.hstack([rows[rows[:, 0].argsort(), 1:] for rows in answers])
        matches = rules.matches(data)
        wrong = (found[:, : len(texts)] != matches).any(axis=0)
        assert matches.any()
        assert not wrong.any(), "\n".join(
            f"{set(rules[k].antecedent)} as {texts[k]!r}" for k in np.flatnonzero(wrong)
        )
        if is_scored:
            assert found[:, -1] == pytest.approx(rules.score(data), rel=1e-12)


@pytest.fixture(
    scope="module", params=["duckdb", "sqlite", "postgres", "mariadb", "clickhouse", "spark"]
)
def server(request):
    for ask in getattr(databases, request.param)(request):
        yield request.param, ask


@pytest.fixture
def ways(server):
    """The database with its dialect, and with standard SQL if it runs that."""
    name, ask = server
    dialects = [name, None] if name in ("duckdb", "postgres") else [name]
    return [Database(name, dialect, ask) for dialect in dialects]


def check(ways, rules, data, held=None, is_scored=True):
    held = arrow.Table.from_pandas(data) if held is None else held
    # pandas has a type of its own for strings.
    fields = [
        field.with_type(arrow.string()) if field.type == arrow.large_string() else field
        for field in held.schema
    ]
    for database in ways:
        database.check(rules, data, held.cast(arrow.schema(fields)), is_scored)


def with_conditions(rules, conditions):
    """No search gives every operator, so each is made a rule by hand."""
    n = len(conditions)
    found = replace(rules._found.take(np.zeros(n, int)), sets=Sets.of([1] * n, range(n)))
    return gfp.Rules._of(found, Vocabulary(list(map(str, conditions))), rules._consequents)


def mined_from(table, kinds, missing=sql_tables.MISSING):
    types = {name: kind.type for name, kind in kinds.items() if kind.type}
    data = gfp.Transactions(table, types=types, missing=missing)
    return gfp.minority_report(data, np.arange(len(table)) % 2 == 0, min_count=1, max_len=1)


# These are refused, as a test below shows.
LACKS = {"sqlite": ["took"], "mariadb": ["infinite"]}


@pytest.mark.parametrize("seed", range(2))
def test_every_condition_selects_the_rows_that_it_matches(ways, seed):
    table, held, kinds = sql_tables.random_table(seed, LACKS.get(ways[0].name, ()))
    mined = mined_from(table, kinds)
    conditions = list(sql_tables.every_condition(seed, table, kinds))
    if ways[0].name == "clickhouse":
        # An array is never NULL there.
        arrays = [name for name in kinds if arrow.types.is_list(kinds[name].stored)]
        conditions = [each for each in conditions if each.column not in arrays or each.op == "has"]
    items = [item for rule in mined for item in rule.antecedent]
    check(ways, with_conditions(mined, [*conditions, *items]), table, held, is_scored=False)
    some = random.Random(seed).sample(range(len(mined)), 40)
    check(ways, mined[some].evaluate(table, np.arange(len(table)) % 2 == 0), table, held)


def test_values_that_are_missing_in_one_column(ways):
    table, held, kinds = sql_tables.random_table(2, LACKS.get(ways[0].name, ()))
    kinds = {name: kind for name, kind in kinds.items() if not kind.members}
    table, held = table.select(list(kinds)), held.select(list(kinds))
    missing = {name: [str(sql_tables.operands_of(table[name])[0])] for name in kinds}
    conditions = [gfp.Condition(name, op) for name in kinds for op in ("missing", "not missing")]
    rules = with_conditions(mined_from(table, kinds, missing), conditions)
    assert (rules.matches(table)[:, ::2].sum(axis=0) > [each.null_count for each in table]).all()
    check(ways, rules, table, held, is_scored=False)


def test_dates_with_a_short_year_first(ways):
    days = [dt.date(2024, 3, 17), dt.date(2017, 3, 24), dt.date(2023, 12, 31), dt.date(2024, 1, 2)]
    written = pd.DataFrame({"day": [f"{day:%y-%m-%d}" for day in days]})
    data = gfp.Transactions(written, types={"day": "year-first"})
    mined = gfp.minority_report(data, [True, False, True, False], min_count=1)
    rules = with_conditions(mined, [*mined[0].antecedent, "day>2023-12-31", "month(day)=3"])
    assert rules.matches(written)[:, 1:].T.tolist() == [[1, 0, 0, 1], [1, 1, 0, 0]]
    held = arrow.table({"day": [dt.datetime.combine(day, dt.time()) for day in days]})
    check(ways, rules, written, held, is_scored=False)


def test_explained_rules_and_their_score(ways):
    frame = pd.read_csv(MACHINES)[:1500]
    check(ways, gfp.explain(frame, "failure"), frame)


def test_one_hot_rules(ways):
    flags = pd.get_dummies(pd.read_csv(MACHINES)[:300][["line", "shift", "failure"]])
    flags = flags.astype({"line_C": int})
    check(ways, gfp.minority_report(flags, "failure_yes", min_count=1), flags)
    amounts = pd.DataFrame({"kg": [0, 0.25, 3e9, 0] * 5, "n": [2, 0, 0, 1] * 5})
    rules = gfp.minority_report(
        gfp.Transactions(amounts, layout="onehot"), np.arange(20) % 3 == 0, min_count=1
    )
    check(ways[:1], rules, amounts)


@pytest.mark.parametrize(
    "items",
    [
        [1, 2, 12, -3, 2**62 + 1, 2**62],
        [1.0, 2.5, -0.1, 12345678.0],
        ["1", "01", "1.0", "a", "A", "a ", "á", "東", "it's", '"', "\\"],
    ],
    ids=["integers", "reals", "texts"],
)
def test_baskets(ways, items):
    baskets = [list(pair) for pair in itertools.combinations(items, 2)] + [[], items[:1]]
    rules = gfp.minority_report(baskets, np.arange(len(baskets)) % 2 == 0, min_count=1, max_len=1)
    check(ways, rules, baskets, arrow.table({"items": baskets}))


@pytest.mark.filterwarnings("ignore:Possible leak")
def test_the_commands_query_runs_on_the_same_padded_file(tmp_path):
    duckdb, path = pytest.importorskip("duckdb"), tmp_path / "padded.csv"
    path.write_text("a,b,y\n" + "1, x, no\n2, ?, yes\n1, z, yes\n2, x, no\n3, w, no\n" * 30)
    query, rules = run("explain", path, "--target=y", "--format=sql").stdout, gfp.explain(path, "y")
    assert all(text in query for text in (*rules.sql(), rules.score_sql()))
    found = duckdb.sql(f"CREATE OR REPLACE VIEW data AS FROM read_csv('{path}'); {query}").df()
    assert found.score.to_numpy() == pytest.approx(rules.score(path)) and len(rules)


def test_what_sql_cannot_know_is_said():
    rules = gfp.minority_report(pd.DataFrame({"rate": ["5%", "7%"], "y": [0, 1]}), "y", min_count=1)
    with pytest.warns(gfp.GFPWarning, match="had text: 'rate'"):
        rules.sql()
    with pytest.warns(gfp.GFPWarning, match="array named items"):
        assert gfp.association_rules([["a", "b"], ["a"]], min_count=1).sql() == [
            "'b' = ANY(\"items\")"
        ]
    with pytest.raises(gfp.InputError, match="snowflake"):
        rules.sql("snowball")


def rules_on(cells, name="c"):
    data = gfp.Transactions(pd.DataFrame({name: cells * 2}), layout="table")
    return gfp.minority_report(data, [True, False] * 2, min_count=1)


@pytest.mark.parametrize(
    ("dialect", "name", "cells", "words"),
    [
        ("sqlite", "c", [dt.timedelta(1), dt.timedelta(2)], "SQLite has no durations"),
        ("sqlite", "c", ["3 days 01:00:00", "4 days 01:00:00"], "SQLite cannot compare 'c' with"),
        ("mysql", "c", [dt.timedelta(35), dt.timedelta(36)], "MySQL cannot compare 'c' with"),
        ("mysql", "c", [np.inf, 1.0], "MySQL has no infinity"),
        ("tsql", "c", [["a"], ["b"]], "SQL Server cannot look in an array"),
        ("trino", "c", ["0 days 01:00:00", "0 days 02:00:00"], "Trino cannot compare a time of"),
        ("spark", "${c}", ["a", "b"], "Spark takes .* for a variable"),
    ],
)
def test_what_a_dialect_cannot_say_is_refused_by_name(dialect, name, cells, words):
    with pytest.raises(gfp.InputError, match=words):
        rules_on(cells, name).sql(dialect)


def test_sql_server_gets_unicode_literals_that_tell_case_apart():
    assert rules_on(["東京", "x"]).sql("tsql") == ["[c] = N'東京' COLLATE Latin1_General_100_BIN2"]


@pytest.mark.parametrize(
    ("dialect", "refused"),
    [
        ("bigquery", ["took"]),
        ("mysql", ["took", "infinite"]),
        ("snowflake", ["took"]),
        ("trino", ["clock", "took"]),
        ("tsql", ["took", "infinite", "tags", "numbers"]),
        ("oracle", ["clock", "took", "tags", "numbers"]),
        ("redshift", ["clock", "took", "tags", "numbers"]),
    ],
)
def test_other_dialects_parse_and_name_the_same_columns(dialect, refused):
    table, _, kinds = sql_tables.random_table(0, [*refused, "padded_tags"])
    conditions = list(sql_tables.every_condition(0, table, kinds))
    texts = with_conditions(mined_from(table, kinds), conditions).sql(dialect)
    for condition, text in zip(conditions, texts, strict=True):
        columns = sqlglot.parse_one(f"SELECT 1 WHERE {text}", dialect).find_all(sqlglot.exp.Column)
        is_empty = text in ("FALSE", "(1 = 0)")
        assert is_empty or condition.column in {column.name for column in columns}
