"""How each database writes what sqlglot would get wrong, as templates of SQL."""

from dataclasses import dataclass, field, replace


@dataclass(frozen=True)
class Refusal:
    """What a database cannot say, and what to do instead."""

    reason: str


# A template, or None to leave the form to sqlglot.
Form = str | Refusal | None

_NO_ARRAYS = Refusal(
    "cannot look in an array: hold the list as text with a separator, or as a column for each "
    "member, in the data and there"
)
_NO_DURATIONS = Refusal(
    "has no durations: hold the column as a number of seconds, in the data and there"
)


@dataclass(frozen=True)
class Database:
    """In a template, {0} is a column. The defaults suit a database that the tests only parse."""

    name: str

    # A literal {0} that equals only the same text.
    exact_text: Form = None
    # Its strings take \\, \', \t, \n and \r, but not all of sqlglot's other escapes.
    has_few_escapes: bool = False
    # It puts the value of a variable in place of ${name}, even inside quotes.
    substitutes_variables: bool = False
    # It converts no text to a number unless the column has a declared type.
    compares_by_storage: bool = False
    # Without the {characters} at its ends, which the pattern {ends} matches.
    trimmed: Form = None
    infinity: Form = None
    # A one-hot column is true or above 0.
    holds: Form = None

    # The array has the {text}. {trimmed} is the trimmed form of `member`.
    in_array: Form = _NO_ARRAYS
    # For a member that the array may hold as a number or a date, if that takes another form.
    in_array_of_numbers: Form = None
    in_padded_array: Form = Refusal("cannot trim the members of an array: trim them in the data")
    member: str = "member"
    # The text has the member {text}, which is {framed} between two of the {separator}. The pattern
    # {gaps} matches a separator with its padding.
    in_text: Form = (
        "POSITION({framed} IN REGEXP_REPLACE({separator} || {0} || {separator}, {gaps}, "
        "{separator})) > 0"
    )

    # A column and a literal to compare: by the time on the clock, and as instants. The literal is
    # {time}, to the microsecond and in UTC for an instant, or {seconds} since 1970.
    local_time: tuple[str, str] | None = None
    instant: tuple[str, str] | None = None
    # By the field of EXTRACT. Sunday is 0.
    parts: dict[str, str] = field(default_factory=dict)

    # Whether a column can be compared with an interval. If not, their microseconds are.
    compares_intervals: bool = True
    microseconds: Form = Refusal("cannot take the hour of a duration: give it a column of its own")
    # Of a column of TIME, or of text such as 22:30:00.
    microseconds_of_day: Form = Refusal(
        "cannot compare a time of day, or a duration that was text: hold the column as a number "
        "of seconds, in the data and there"
    )
    # In seconds, for the two forms above.
    longest_duration: float = float("inf")
    longest_time_of_day: float = float("inf")


_POSTGRES = Database(
    "PostgreSQL",
    holds="{0} > '0'",
    in_array="{text} = ANY({0})",
    in_padded_array="{text} IN (SELECT {trimmed} FROM UNNEST({0}) AS members(member))",
    member="CAST(member AS TEXT)",
    in_text="POSITION({framed} IN REGEXP_REPLACE({separator} || {0} || {separator}, {gaps}, "
    "{separator}, 'g')) > 0",
    parts={"DOW": "EXTRACT(DOW FROM {0})"},
    microseconds="ROUND(EXTRACT(EPOCH FROM {0}) * 1000000)",
    microseconds_of_day="ROUND(EXTRACT(EPOCH FROM CAST(CAST({0} AS TEXT) AS INTERVAL)) * 1000000)",
)

_DUCKDB = replace(
    _POSTGRES,
    name="DuckDB",
    holds="CAST({0} AS DOUBLE) > 0",
    in_array="ARRAY_CONTAINS({0}, {text})",
    in_array_of_numbers=_POSTGRES.in_array,
)

# SQLite's own functions move a time to UTC and round it to milliseconds, so they get its minute
# alone.
_SQLITE_SECONDS = "(SUBSTR({0}, 17, 1) = ':') * CAST(SUBSTR({0}, 18, 9) AS REAL)"
_SQLITE_ZONE = "LTRIM(SUBSTR({0}, 17), ':.0123456789')"


def _sqlite_time(minute: str) -> tuple[str, str]:
    column = f"STRFTIME('%Y-%m-%d %H:%M:', {minute}) || PRINTF('%09.6f', {_SQLITE_SECONDS})"
    return column, "'{time}'"


def _in_sqlite_json(array: str, member: str) -> str:
    # Inside JSON_EACH's own query, a column named value or key would be one of its own.
    return f"{{text}} IN (SELECT {member} FROM (SELECT {array} AS cell), JSON_EACH(cell))"


_SQLITE = Database(
    "SQLite",
    compares_by_storage=True,
    trimmed="TRIM({0}, CHAR(32, 9, 10, 11, 12, 13, 160))",
    infinity="9e999",
    holds="CAST({0} AS REAL) > 0",
    in_array=_in_sqlite_json("{0}", "CAST(value AS TEXT)"),
    in_padded_array=_in_sqlite_json("{0}", "{trimmed}"),
    member="value",
    in_text=_in_sqlite_json(
        """'[' || REPLACE(JSON_QUOTE({0}), {separator}, '","') || ']'""", "{trimmed}"
    ),
    local_time=_sqlite_time("SUBSTR({0}, 1, 16)"),
    instant=_sqlite_time(f"SUBSTR({{0}}, 1, 16) || {_SQLITE_ZONE}"),
    parts={
        part: f"CAST(STRFTIME('{code}', SUBSTR({{0}}, 1, 16)) AS INTEGER)"
        for part, code in {"HOUR": "%H", "DOW": "%w", "MONTH": "%m"}.items()
    },
    compares_intervals=False,
    microseconds=_NO_DURATIONS,
    # A cast reads the number at the start of a text.
    microseconds_of_day="ROUND(1000000 * (3600 * CAST({0} AS INTEGER)"
    " + 60 * CAST(SUBSTR({0}, INSTR({0}, ':') + 1) AS INTEGER)"
    " + CAST(SUBSTR({0}, INSTR({0}, ':') + 4) AS REAL)))",
    longest_time_of_day=86400,
)


def _in_mysql_json(member: str) -> str:
    return (
        "EXISTS (SELECT 1 FROM JSON_TABLE(CONVERT({0} USING utf8mb4), '$[*]'"
        f" COLUMNS (`member` LONGBLOB PATH '$')) AS members WHERE CAST({member} AS BINARY)"
        " = CAST(CONVERT({text} USING utf8mb4) AS BINARY))"
    )


# In MySQL, unlike MariaDB, TIME_TO_SEC drops the fraction.
_MYSQL_MICROSECONDS = (
    "(IF(CAST({0} AS TIME(6)) < CAST(0 AS TIME), -1, 1)"
    " * (((HOUR({0}) * 60 + MINUTE({0})) * 60 + SECOND({0})) * 1000000 + MICROSECOND({0})))"
)
_MYSQL_LONGEST_TIME = 839 * 3600 - 1

_MYSQL = Database(
    "MySQL",
    # The usual collations ignore case and accents.
    exact_text="CONVERT({0} USING utf8mb4) COLLATE utf8mb4_bin",
    has_few_escapes=True,
    trimmed="REGEXP_REPLACE({0}, {ends}, '')",
    infinity=Refusal("has no infinity: replace it with a number or a missing cell, in the data"),
    holds="{0} > 0",
    in_array=_in_mysql_json("members.`member`"),
    in_padded_array=_in_mysql_json("{trimmed}"),
    member="CONVERT(members.`member` USING utf8mb4)",
    # MySQL's LOCATE takes the collation of the text that it searches.
    in_text="LOCATE({framed}, CONVERT(REGEXP_REPLACE(CONCAT({separator}, {0}, {separator}), {gaps},"
    " {separator}) USING utf8mb4) COLLATE utf8mb4_bin) > 0",
    local_time=("{0}", "CAST('{time}' AS DATETIME(6))"),
    instant=("UNIX_TIMESTAMP({0})", "{seconds}"),
    parts={"DOW": "(DAYOFWEEK({0}) - 1)"},
    compares_intervals=False,
    microseconds=_MYSQL_MICROSECONDS,
    microseconds_of_day=_MYSQL_MICROSECONDS,
    longest_duration=_MYSQL_LONGEST_TIME,
    longest_time_of_day=_MYSQL_LONGEST_TIME,
)

# Every time has a zone there, so the time on the clock is taken from its text.
_CLICKHOUSE_CLOCK = "toDateTime64(toString({0}), 6, 'UTC')"
_CLICKHOUSE_TIME = "toDateTime64('{time}', 6, 'UTC')"

_CLICKHOUSE = Database(
    "ClickHouse",
    # Its TRIM takes off bytes, and so would cut letters in two.
    trimmed="replaceRegexpAll({0}, {ends}, '')",
    holds="{0} > 0",
    in_array="has({0}, {text})",
    in_array_of_numbers="arrayExists(member -> member = {text}, {0})",
    in_padded_array="arrayExists(member -> {trimmed} = {text}, {0})",
    member="toString(member)",
    in_text="position(replaceRegexpAll({separator} || {0} || {separator}, {gaps}, {separator}),"
    " {framed}) > 0",
    local_time=(_CLICKHOUSE_CLOCK, _CLICKHOUSE_TIME),
    instant=("toDateTime64({0}, 6, 'UTC')", _CLICKHOUSE_TIME),
    parts={
        "HOUR": f"toHour({_CLICKHOUSE_CLOCK})",
        "DOW": f"(toDayOfWeek({_CLICKHOUSE_CLOCK}) % 7)",
        "MONTH": f"toMonth({_CLICKHOUSE_CLOCK})",
    },
    compares_intervals=False,
    microseconds="toUnixTimestamp64Micro(toDateTime64(0, 6, 'UTC') + {0})",
    microseconds_of_day="round(toFloat64(toTime64(toString({0}), 6)) * 1000000)",
    longest_time_of_day=86400,
)

_HIVE = Database(
    "Hive",
    has_few_escapes=True,
    substitutes_variables=True,
    trimmed="REGEXP_REPLACE({0}, {ends}, '')",
    in_array="ARRAY_CONTAINS({0}, {text})",
    in_text="INSTR(REGEXP_REPLACE(CONCAT({separator}, {0}, {separator}), {gaps}, {separator}),"
    " {framed}) > 0",
)

_SPARK_MICROSECONDS = "CAST(CAST({0} AS INTERVAL SECOND) AS DECIMAL(24, 6)) * 1000000"

_SPARK = replace(
    _HIVE,
    name="Spark",
    holds="CAST({0} AS DOUBLE) > 0",
    in_array_of_numbers="EXISTS({0}, member -> member = {text})",
    in_padded_array="EXISTS({0}, member -> {trimmed} = {text})",
    local_time=("CAST({0} AS TIMESTAMP_NTZ)", "TIMESTAMP_NTZ '{time}'"),
    instant=("{0}", "TIMESTAMP '{time}Z'"),
    parts={"DOW": "(DAYOFWEEK({0}) - 1)"},
    microseconds=_SPARK_MICROSECONDS,
    # The text of an interval is no time of day, and a time of day may lack its seconds.
    microseconds_of_day=_SPARK_MICROSECONDS.format(
        "COALESCE(TRY_CAST(CAST({0} AS STRING) AS INTERVAL HOUR TO SECOND),"
        " TRY_CAST(CAST({0} AS STRING) AS INTERVAL HOUR TO MINUTE),"
        " CAST(CAST({0} AS STRING) AS INTERVAL DAY TO SECOND))"
    ),
)

_SQL_SERVER = Database(
    "SQL Server",
    # Without the N, a text goes through a code page.
    exact_text="N{0} COLLATE Latin1_General_100_BIN2",
    trimmed="TRIM(N{characters} FROM {0})",
    infinity=_MYSQL.infinity,
    member="value",
    in_text="EXISTS (SELECT 1 FROM (SELECT {0} AS cell) AS cells"
    " CROSS APPLY STRING_SPLIT(cell, {separator})"
    " WHERE {trimmed} = N{text} COLLATE Latin1_General_100_BIN2)",
    compares_intervals=False,
    microseconds=_NO_DURATIONS,
    microseconds_of_day="DATEDIFF_BIG(MICROSECOND, CAST('00:00' AS TIME), CAST({0} AS TIME))",
    longest_time_of_day=86400,
)

_BIGQUERY = Database(
    "BigQuery",
    in_array="{text} IN UNNEST({0})",
    in_array_of_numbers="{text} IN (SELECT CAST(member AS STRING) FROM UNNEST({0}) AS member)",
    in_padded_array="{text} IN (SELECT {trimmed} FROM UNNEST({0}) AS member)",
    in_text="STRPOS(REGEXP_REPLACE({separator} || {0} || {separator}, {gaps}, {separator}),"
    " {framed}) > 0",
    microseconds_of_day="TIME_DIFF(CAST({0} AS TIME), TIME '00:00:00', MICROSECOND)",
    longest_time_of_day=86400,
)

_SNOWFLAKE = Database(
    "Snowflake",
    trimmed="REGEXP_REPLACE({0}, {ends}, '')",
    in_array="ARRAY_CONTAINS(CAST({text} AS VARIANT), {0})",
    in_array_of_numbers="ARRAY_CONTAINS(CAST({text} AS VARIANT),"
    " TRANSFORM({0}, member -> CAST(member AS VARCHAR)))",
    microseconds_of_day="TIMEDIFF(MICROSECOND, CAST('00:00:00' AS TIME), CAST({0} AS TIME))",
    longest_time_of_day=86400,
)

_TRINO = Database(
    "Trino",
    trimmed="REGEXP_REPLACE({0}, {ends}, '')",
    in_array="CONTAINS({0}, {text})",
    in_array_of_numbers="CONTAINS(CAST({0} AS ARRAY(VARCHAR)), {text})",
    in_padded_array="ANY_MATCH({0}, member -> {trimmed} = {text})",
    # A cast would round to milliseconds.
    local_time=("CAST({0} AS TIMESTAMP(6))", "TIMESTAMP '{time}'"),
    instant=("{0}", "TIMESTAMP '{time} UTC'"),
)

_ORACLE = Database(
    "Oracle",
    trimmed="LTRIM(RTRIM({0}, {characters}), {characters})",
    in_text="INSTR(REGEXP_REPLACE({separator} || {0} || {separator}, {gaps}, {separator}),"
    " {framed}) > 0",
    # A cast would follow the session's format of dates.
    local_time=("CAST({0} AS TIMESTAMP)", "TIMESTAMP '{time}'"),
    instant=("{0}", "TIMESTAMP '{time} +00:00'"),
    parts={"DOW": "MOD(TRUNC({0}) - TRUNC({0}, 'IW') + 1, 7)"},
)

_DORIS = Database(
    "Doris",
    has_few_escapes=True,
    trimmed=_HIVE.trimmed,
    in_array=_HIVE.in_array,
    in_text=_HIVE.in_text,
    compares_intervals=False,
    microseconds=_NO_DURATIONS,
)

# By sqlglot's names.
DATABASES = {
    "postgres": _POSTGRES,
    "duckdb": _DUCKDB,
    "sqlite": _SQLITE,
    "mysql": _MYSQL,
    "clickhouse": _CLICKHOUSE,
    "spark": _SPARK,
    "databricks": replace(_SPARK, name="Databricks"),
    "spark2": replace(_HIVE, name="Spark 2"),
    "hive": _HIVE,
    "tsql": _SQL_SERVER,
    "fabric": replace(_SQL_SERVER, name="Fabric"),
    "bigquery": _BIGQUERY,
    "snowflake": _SNOWFLAKE,
    "trino": _TRINO,
    "presto": replace(_TRINO, name="Presto", local_time=None, instant=None),
    "athena": replace(_TRINO, name="Athena"),
    "dune": replace(_TRINO, name="Dune"),
    "oracle": _ORACLE,
    "redshift": Database("Redshift", parts=_POSTGRES.parts),
    "materialize": replace(_POSTGRES, name="Materialize"),
    "risingwave": replace(_POSTGRES, name="RisingWave"),
    "doris": _DORIS,
    "starrocks": replace(_DORIS, name="StarRocks"),
}
