"""The SQL of rules, run in real databases against `matches` and `score`."""

import datetime as dt
import glob
import json
import os
import random
import shutil
import sqlite3
import subprocess
import tempfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import tables
from helpers import MACHINES, run

import gfp_borgelt as gfp
from gfp_borgelt._items import Vocabulary
from gfp_borgelt._sets import Sets

sqlglot = pytest.importorskip("sqlglot")
arrow = pytest.importorskip("pyarrow")
pytestmark = pytest.mark.filterwarnings("ignore::gfp_borgelt.GFPWarning")


def quoted(name):
    return '"' + name.replace('"', '""') + '"'


def duckdb_database(_request):
    database = pytest.importorskip("duckdb").connect()
    database.execute("SET TimeZone = 'Etc/GMT-2'")
    yield lambda table, query: database.register("data", table).execute(query).fetchall()


def sqlite_database(_request):
    def plain(cell):
        return (
            json.dumps(cell)
            if isinstance(cell, list)
            else str(cell)
            if isinstance(cell, dt.date | dt.timedelta)
            else cell
        )

    def ask(table, query):
        database = sqlite3.connect(":memory:")
        database.execute(f"CREATE TABLE data ({', '.join(map(quoted, table.column_names))})")
        rows = [list(map(plain, row.values())) for row in table.to_pylist()]
        database.executemany(
            f"INSERT INTO data VALUES ({', '.join('?' * table.num_columns)})", rows
        )
        return database.execute(query).fetchall()

    yield ask


def postgres_database(_request):
    psycopg = pytest.importorskip("psycopg")
    if not (programs := sorted(glob.glob("/usr/lib/postgresql/*/bin"))):
        pytest.skip("The PostgreSQL server is not installed")
    kinds = {
        "double": "float8",
        "int64": "bigint",
        "string": "text",
        "bool": "boolean",
        "timestamp[us]": "timestamp",
        "duration[us]": "interval",
        "list<item: string>": "text[]",
    }
    # The server refuses to run as root.
    user = {"user": "postgres"} if os.geteuid() == 0 else {}
    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, **user)

        def control(program, *arguments):
            subprocess.run(
                [f"{programs[-1]}/{program}", "-D", f"{folder}/data", *arguments],
                check=True,
                cwd=folder,
                stdout=subprocess.DEVNULL,
                **user,
            )

        def ask(table, query):
            columns = ", ".join(
                f"{quoted(field.name)} {kinds.get(str(field.type), 'timestamptz')}"
                for field in table.schema
            )
            database.execute(f"DROP TABLE IF EXISTS data; CREATE TABLE data ({columns})")
            with database.cursor().copy("COPY data FROM STDIN") as copy:
                for row in table.to_pylist():
                    copy.write_row(list(row.values()))
            return database.execute(query).fetchall()

        control(
            "initdb",
            "--no-sync",
            "--auth=trust",
            "--username=gfp",
            "--encoding=UTF8",
            "--no-locale",
        )
        control("pg_ctl", "start", "-o", f"-k {folder} -h '' -F -c TimeZone=Etc/GMT-2")
        try:
            with psycopg.connect(
                host=folder, user="gfp", dbname="postgres", autocommit=True
            ) as database:
                yield ask
        finally:
            control("pg_ctl", "stop", "-m", "immediate")


def spark_database(request):
    session = request.getfixturevalue("spark")
    zone = session.conf.get("spark.sql.session.timeZone")
    session.conf.set("spark.sql.session.timeZone", "Etc/GMT-2")

    def ask(table, query):
        session.createDataFrame(table).createOrReplaceTempView("data")
        return session.sql(query).collect()

    yield ask
    session.conf.set("spark.sql.session.timeZone", zone)


@pytest.fixture(scope="module", params=[None, "duckdb", "sqlite", "postgres", "spark"])
def database(request):
    """Standard SQL goes to DuckDB."""
    for ask in globals()[f"{request.param or 'duckdb'}_database"](request):
        yield request.param, ask


def check(database, rules, rows):
    dialect, ask = database
    frame, table = (
        pd.DataFrame(rows),
        arrow.Table.from_pylist([row | {"place": k} for k, row in enumerate(rows)]),
    )
    tests = [f"CASE WHEN {text} THEN 1 ELSE 0 END" for text in rules.sql(dialect)]
    found = np.array(
        ask(
            table,
            f"SELECT {', '.join([*tests, rules.score_sql(dialect)])} FROM data ORDER BY place",
        ),
        float,
    )
    wrong = (found[:, :-1] != rules.matches(frame)).any(axis=0)
    assert [text for text, is_wrong in zip(tests, wrong, strict=True) if is_wrong] == []
    assert found[:, -1] == pytest.approx(rules.score(frame), rel=1e-12)


def with_conditions(rules, conditions):
    """No search gives every operator, so each is made a rule by hand."""
    n = len(conditions)
    found = replace(
        rules._found.take(np.zeros(n, int)),
        sets=Sets.of([1] * n, range(n)),
        weight=np.linspace(-1, 1, n),
        intercept=-0.1,
    )
    return gfp.Rules._of(found, Vocabulary(list(map(str, conditions))), rules._consequents)


@pytest.mark.parametrize("seed", range(3))
def test_every_operator_selects_the_rows_that_match(database, seed):
    rows, kinds = tables.random_table(seed, 120)
    if database[0] == "sqlite":
        # It has no durations, and no time zone of its own.
        kinds = {name: kind for name, kind in kinds.items() if kind not in ("took", "zoned")}
        rows = [{name: row[name] for name in (*kinds, "y")} for row in rows]
    mined = gfp.minority_report(
        gfp.Transactions(pd.DataFrame(rows), types=tables.types_of(kinds)),
        "y",
        min_count=4,
        max_len=1,
    )
    check(database, mined, rows)
    check(database, with_conditions(mined, list(tables.every_condition(seed, rows, kinds))), rows)


def test_awkward_text_and_texts_for_missing_cells(database):
    chance = random.Random(0)
    words = [
        "it's",
        "back\\",
        "\\'",
        "a\nb",
        "--",
        "/*",
        "`",
        "%s",
        "${x}",
        " padded ",
        "?",
        "",
        "true",
        "NULL",
        "'; DROP TABLE data",
        None,
    ]
    rows = [
        {
            "na\"me'`": chance.choice(words),
            "value": chance.choice(["a; b", "b;c", "ab", None]),
            "n": chance.choice([-999.0, 0.1 + 0.2, 0.3, 1e-7, 1e22]),
            "y": k % 3 == 0,
        }
        for k in range(200)
    ]
    data = gfp.Transactions(
        pd.DataFrame(rows), types={"value": "list"}, missing=["?", "NULL", -999]
    )
    mined, name = gfp.minority_report(data, "y", min_count=1, max_len=1), next(iter(rows[0]))
    check(database, mined, rows)
    conditions = [
        gfp.Condition(name, "missing"),
        gfp.Condition(name, "!=", "it's"),
        gfp.Condition(name, "not in", ["True", "padded"]),
        gfp.Condition("n", "missing"),
        gfp.Condition("n", "<=", 0.3),
    ]
    check(database, with_conditions(mined, conditions), rows)


def test_explained_and_one_hot_rules(database):
    frame = pd.read_csv(MACHINES)[:1500]
    check(database, gfp.explain(frame, "failure"), frame.to_dict("records"))
    flags = pd.get_dummies(frame[["line", "shift", "failure"]]).astype({"line_C": int})
    check(
        database, gfp.minority_report(flags, "failure_yes", min_count=1), flags.to_dict("records")
    )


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


@pytest.mark.parametrize("dialect", ["bigquery", "snowflake", "mysql", "trino", "clickhouse"])
def test_other_dialects_parse_and_name_the_same_columns(dialect):
    rows, kinds = tables.random_table(0)
    mined = gfp.minority_report(
        gfp.Transactions(pd.DataFrame(rows), types=tables.types_of(kinds)),
        "y",
        min_count=4,
        max_len=1,
    )
    conditions = list(tables.every_condition(0, rows, kinds))
    for condition, text in zip(
        conditions, with_conditions(mined, conditions).sql(dialect), strict=True
    ):
        assert condition.column in {
            column.name for column in sqlglot.parse_one(text, dialect).find_all(sqlglot.exp.Column)
        }
