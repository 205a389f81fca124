"""Real databases. Each is a generator that starts one, yields `ask`, and stops it. `ask` puts an
Arrow table under the name data, and returns the rows of some queries on it."""

import datetime as dt
import glob
import json
import os
import shutil
import sqlite3
import subprocess
import tempfile
import time
from contextlib import closing, contextmanager

import pytest

arrow = pytest.importorskip("pyarrow")

# That of the data and of every session. It is half an hour off, and has summer time.
ZONE = "America/St_Johns"
# The same as a rule, for a server that has no table of zones.
ZONE_RULE = "NST3:30NDT,M3.2.0,M11.1.0"

TEXTS, INTEGERS, REALS = map(arrow.list_, (arrow.string(), arrow.int64(), arrow.float64()))
TYPES = {
    # SQLite, PostgreSQL, MariaDB
    arrow.float64(): ("REAL", "float8", "DOUBLE"),
    arrow.float32(): ("REAL", "float4", "FLOAT"),
    arrow.int64(): ("INTEGER", "bigint", "BIGINT"),
    arrow.string(): ("TEXT", "text", "VARCHAR(100)"),
    arrow.bool_(): ("INTEGER", "boolean", "BOOLEAN"),
    arrow.date32(): ("TEXT", "date", "DATE"),
    arrow.timestamp("us"): ("TEXT", "timestamp", "DATETIME(6)"),
    arrow.timestamp("us", ZONE): ("TEXT", "timestamptz", "TIMESTAMP(6) NULL"),
    arrow.time64("us"): ("TEXT", "time", "TIME(6)"),
    arrow.duration("us"): ("TEXT", "interval", "TIME(6)"),
    TEXTS: ("TEXT", "text[]", "JSON"),
    INTEGERS: ("TEXT", "bigint[]", "JSON"),
    REALS: ("TEXT", "float8[]", "JSON"),
}


def columns_of(table, database, quote='"'):
    return ", ".join(
        f"{quote}{field.name.replace(quote, 2 * quote)}{quote} {TYPES[field.type][database]}"
        for field in table.schema
    )


def rows_of(table, convert=lambda cell: cell):
    return [list(map(convert, row.values())) for row in table.to_pylist()]


@contextmanager
def server_folder(user):
    """With the arguments that run a program as its owner: the servers refuse to run as root."""
    with tempfile.TemporaryDirectory() as folder:
        owner = {"user": user} if os.geteuid() == 0 else {}
        if owner:
            shutil.chown(folder, user)
        yield folder, owner | {"cwd": folder, "stdout": subprocess.DEVNULL}


def duckdb(_request):
    with pytest.importorskip("duckdb").connect() as database:
        database.execute(f"SET TimeZone = '{ZONE}'; SET threads = 1")

        def ask(table, queries):
            database.register("given", table).execute("CREATE OR REPLACE TABLE data AS FROM given")
            return [database.execute(query).fetchall() for query in queries]

        yield ask


def sqlite(_request):
    def plain(cell):
        if isinstance(cell, list):
            return json.dumps(cell)
        if isinstance(cell, dt.datetime):
            # Both are common.
            return cell.isoformat("T" if cell.day % 2 else " ")
        return str(cell) if isinstance(cell, dt.date | dt.time | dt.timedelta) else cell

    def ask(table, queries):
        with closing(sqlite3.connect(":memory:")) as database:
            database.execute(f"CREATE TABLE data ({columns_of(table, 0)})")
            marks = ", ".join("?" * table.num_columns)
            database.executemany(f"INSERT INTO data VALUES ({marks})", rows_of(table, plain))
            return [database.execute(query).fetchall() for query in queries]

    yield ask


def postgres(_request):
    psycopg = pytest.importorskip("psycopg")
    if not (programs := sorted(glob.glob("/usr/lib/postgresql/*/bin"))):
        pytest.skip("The PostgreSQL server is not installed")

    def control(program, *arguments):
        command = [f"{programs[-1]}/{program}", "-D", f"{folder}/data", *arguments]
        subprocess.run(command, check=True, **as_owner)

    def ask(table, queries):
        database.execute(f"DROP TABLE IF EXISTS data; CREATE TABLE data ({columns_of(table, 1)})")
        with database.cursor().copy("COPY data FROM STDIN") as copy:
            for row in rows_of(table):
                copy.write_row(row)
        return [database.execute(query).fetchall() for query in queries]

    with server_folder("postgres") as (folder, as_owner):
        control("initdb", "--no-sync", "--auth=trust", "-U", "gfp", "-E", "UTF8", "--no-locale")
        settings = f"-k {folder} -p 5432 -h '' -F -c jit=off -c TimeZone={ZONE}"
        control("pg_ctl", "start", "-o", settings)
        try:
            with psycopg.connect(
                host=folder, port=5432, user="gfp", dbname="postgres", autocommit=True
            ) as database:
                yield ask
        finally:
            control("pg_ctl", "stop", "-m", "immediate")


def mariadb(_request):
    pymysql = pytest.importorskip("pymysql")
    if not (program := shutil.which("mariadbd") or shutil.which("mariadbd", path="/usr/sbin")):
        pytest.skip("The MariaDB server is not installed")

    def plain(cell):
        if isinstance(cell, dt.datetime) and cell.tzinfo:
            return cell.astimezone(dt.timezone.utc)
        if isinstance(cell, dt.timedelta):
            minutes, rest = divmod(abs(cell), dt.timedelta(minutes=1))
            sign = "-" if cell.days < 0 else ""
            return f"{sign}{minutes // 60}:{minutes % 60}:{rest.total_seconds():.6f}"
        return json.dumps(cell) if isinstance(cell, list) else cell

    def ask(table, queries):
        cursor = database.cursor()
        cursor.execute("DROP TABLE IF EXISTS data")
        cursor.execute(f"CREATE TABLE data ({columns_of(table, 2, '`')})")
        cursor.execute("SET time_zone = '+00:00'")
        marks = ", ".join(["%s"] * table.num_columns)
        cursor.executemany(f"INSERT INTO data VALUES ({marks})", rows_of(table, plain))
        cursor.execute("SET time_zone = SYSTEM")
        return [cursor.execute(query) and cursor.fetchall() for query in queries]

    def connect(socket):
        while server.poll() is None:
            try:
                return pymysql.connect(unix_socket=socket, user="gfp", autocommit=True)
            except pymysql.OperationalError:
                time.sleep(0.05)
        pytest.fail("The MariaDB server did not start")

    with server_folder("nobody") as (folder, as_owner):
        # With no accounts and no InnoDB, it starts in an empty folder.
        options = [
            *("--no-defaults", f"--datadir={folder}", f"--socket={folder}/socket"),
            *("--skip-networking", "--skip-grant-tables", "--skip-innodb"),
            *("--default-storage-engine=MyISAM", "--character-set-server=utf8mb4"),
        ]
        environment = os.environ | {"TZ": ZONE_RULE}
        with subprocess.Popen([program, *options], env=environment, **as_owner) as server:
            try:
                with connect(f"{folder}/socket") as database:
                    database.cursor().execute("CREATE DATABASE gfp")
                    database.select_db("gfp")
                    yield ask
            finally:
                server.kill()


def clickhouse(_request):
    sessions = pytest.importorskip("chdb.session")
    types = {
        arrow.float64(): "Float64",
        arrow.float32(): "Float32",
        arrow.int64(): "Int64",
        arrow.string(): "String",
        arrow.bool_(): "Bool",
        arrow.date32(): "Date32",
        arrow.timestamp("us"): "DateTime64(6, 'UTC')",
        arrow.timestamp("us", ZONE): f"DateTime64(6, '{ZONE}')",
        arrow.time64("us"): "Time64(6)",
        arrow.duration("us"): "IntervalMicrosecond",
    }
    arrays = {TEXTS: "Array(String)", INTEGERS: "Array(Int64)", REALS: "Array(Float64)"}

    def column(field):
        name = field.name.replace("\\", "\\\\").replace("`", "\\`")
        return f"`{name}` {arrays.get(field.type) or f'Nullable({types[field.type]})'}"

    def ask(table, queries):
        with arrow.ipc.new_file(f"{folder}/data.arrow", table.schema) as file:
            file.write_table(table)
        columns = ", ".join(map(column, table.schema))
        session.query(f"CREATE OR REPLACE TABLE data ({columns}) ENGINE = Memory")
        session.query(f"INSERT INTO data SELECT * FROM file('{folder}/data.arrow', Arrow)")
        answers = (session.query(query, "JSONCompact").bytes() for query in queries)
        return [json.loads(answer)["data"] for answer in answers]

    with (
        tempfile.TemporaryDirectory() as folder,
        closing(sessions.Session(f"{folder}/server")) as session,
    ):
        session.query("SET max_threads = 1, compile_expressions = 0")
        yield ask


def spark(request):
    session = request.getfixturevalue("spark")
    settings = {
        "spark.sql.session.timeZone": ZONE,
        # Compiling these long queries takes longer than running them.
        "spark.sql.codegen.wholeStage": "false",
        "spark.sql.codegen.factoryMode": "NO_CODEGEN",
    }
    before = {key: session.conf.get(key) for key in settings}

    def ask(table, queries):
        from pyspark.sql.pandas.types import from_arrow_schema

        # Its TIME type is not yet in every version.
        fields = [
            field.with_type(arrow.string()) if field.type == arrow.time64("us") else field
            for field in table.schema
        ]
        table = table.cast(arrow.schema(fields))
        schema = from_arrow_schema(table.schema, prefer_timestamp_ntz=True)
        session.createDataFrame(table, schema).createOrReplaceTempView("data")
        return [session.sql(query).collect() for query in queries]

    for key, value in settings.items():
        session.conf.set(key, value)
    yield ask
    for key, value in before.items():
        session.conf.set(key, value)
