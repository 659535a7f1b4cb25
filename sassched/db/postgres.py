"""The SQL that SQLAlchemy Core cannot say: settings, locks, LISTEN, COPY, DDL and Postgres's catalogs.

All other queries are Core expressions over `tables.py`. A function here takes an open connection, either
SQLAlchemy's or the driver's, and commits only where it says so.
"""

from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any, Literal, cast

import psycopg
from psycopg import sql
from sqlalchemy import Connection, Table, func, select, text

from sassched.db import watched
from sassched.db.tables import SCHEMA

Driver = watched.WatchedConnection


def driver_of(connection: Connection) -> Driver:
    """The psycopg connection under a SQLAlchemy one. They share one transaction."""
    return cast("Driver", connection.connection.dbapi_connection)


def clock(connection: Connection) -> datetime:
    """The server's time at this moment, not at the start of the transaction."""
    now: datetime = connection.execute(select(func.clock_timestamp())).scalar_one()
    return now


def may_read(connection: Connection, table: Table) -> bool:
    """Whether the connection's role may select from the table."""
    return bool(connection.scalar(select(func.has_table_privilege(table.fullname, "SELECT"))))


def copy_rows(
    connection: Connection, table: Table, columns: Iterable[str], rows: Iterable[Sequence[object]]
) -> None:
    """Write many rows with COPY, in the connection's open transaction. Cells are in `columns`' order."""
    statement = sql.SQL("COPY {} ({}) FROM STDIN").format(
        sql.Identifier(SCHEMA, table.name), sql.SQL(", ").join(map(sql.Identifier, columns))
    )
    with driver_of(connection).cursor() as cursor, cursor.copy(statement) as copy:
        for row in rows:
            copy.write_row(row)


def listen_for_machines(driver: Driver) -> None:
    """Subscribe the session to the notice that a change of a machine's state sends, and commit."""
    driver.execute("SET idle_session_timeout = 0; LISTEN sassched_machines")
    driver.commit()


def wake_watchers(connection: Connection) -> None:
    """Send the notice that `listen_for_machines` waits for, when the transaction commits."""
    connection.exec_driver_sql("NOTIFY sassched_machines")


def row_versions(connection: Connection, table: Table) -> tuple[Any, ...]:
    """A table's number of rows and a sum over the transactions that wrote them. Any write changes one."""
    name = connection.dialect.identifier_preparer.format_table(table)
    return tuple(connection.execute(text(f"SELECT count(*), sum(xmin::text::bigint) FROM {name}")).one())


def hash_rows(driver: Driver, query: str, without: Iterable[str]) -> tuple[Any, Any]:
    """Two hashes of a query's rows in any order: of all their columns, and of all but `without`.

    It runs in a cursor, for which Postgres refuses anything but one query.
    """
    whole = sql.SQL("sum(hashtextextended(ROW(hashed.*)::text, 0))")
    part = sql.SQL("sum(hashtextextended((to_jsonb(hashed.*) - {}::text[])::text, 0))")
    columns = list(without)
    head = sql.SQL("SELECT {}, {} FROM (").format(whole, part.format(columns) if columns else whole)
    with driver.cursor("hashes", scrollable=False) as cursor:
        ((of_all, of_part),) = cursor.execute(
            head.as_bytes(driver) + f"{query}\n) hashed".encode()
        ).fetchall()
    return of_all, of_part


# Settings


def set_value_formats(driver: Driver) -> None:
    """Make values arrive the same way whatever the server's or the role's defaults are, and commit."""
    driver.execute("SET TimeZone = 'UTC'; SET DateStyle = 'ISO'; SET extra_float_digits = 1")
    driver.commit()


def set_read_only(driver: Driver) -> None:
    """Refuse any write, until the transaction ends."""
    driver.execute("SET TRANSACTION READ ONLY", prepare=False)


def set_lock_timeout(driver: Driver, seconds: float) -> None:
    """Limit the wait for any one lock, until the transaction ends."""
    driver.execute(f"SET LOCAL lock_timeout = {round(1000 * seconds)}", prepare=False)


def limit_lock_waits(driver: Driver, *, local: bool) -> None:
    """Give waits for locks their limit, unless they have one, and note the session so as to name blockers.

    With `local`, it lasts until the transaction ends.
    """
    query = """SELECT pg_backend_pid(),
        set_config('lock_timeout', coalesce(nullif(current_setting('lock_timeout'), '0'), %s), %s)"""
    limit = str(round(1000 * watched.LOCK_SECONDS))
    ((driver.session_pid, _),) = driver.execute(query, [limit, local], prepare=False).fetchall()


def set_application_name(driver: Driver, name: str) -> None:
    driver.execute("SELECT set_config('application_name', %s, false)", [name], prepare=False)


def set_statement_timeout(driver: Driver, milliseconds: int | None) -> None:
    """Limit the time of each statement, until the transaction ends. None is the role's own limit."""
    limit = "DEFAULT" if milliseconds is None else milliseconds
    driver.execute(f"SET LOCAL statement_timeout TO {limit}", prepare=False)


def allow_idle_transaction(connection: Connection) -> None:
    """Let this transaction stay open without statements, whatever limit its role has."""
    connection.execute(text("SET LOCAL idle_in_transaction_session_timeout = 0"))


def lease_session(connection: Connection, seconds: float) -> None:
    """Have the server end this session, and free its locks, once its client has been silent for so long.

    That replaces its role's limits on idling. Its statements may take any time.
    """
    limit = round(1000 * seconds)
    settings = f"""SET statement_timeout = 0;
        SET idle_session_timeout = {limit}; SET idle_in_transaction_session_timeout = {limit};
        SET tcp_keepalives_idle = 30; SET tcp_keepalives_interval = 10; SET tcp_keepalives_count = 3"""
    connection.execute(text(settings))


# Locks


def lock_tables(
    connection: Connection,
    tables: Iterable[Table],
    mode: Literal["SHARE ROW EXCLUSIVE", "EXCLUSIVE"],
) -> None:
    """Lock these tables, one after another, until the transaction ends."""
    if names := ", ".join(map(connection.dialect.identifier_preparer.format_table, tables)):
        connection.execute(text(f"LOCK {names} IN {mode} MODE"))


def lock_for_reading(connection: Connection, tables: Iterable[Table]) -> None:
    """Keep these tables from being truncated until the transaction ends. It fixes no snapshot.

    It waits for a table only while it holds no other. Else a feeder that truncates one table after another
    could deadlock with it, and Postgres would abort the feeder.
    """
    driver, names = driver_of(connection), [sql.Identifier(SCHEMA, table.name) for table in tables]
    if not names:
        return
    if not connection.in_transaction():
        connection.begin()
    lock, at_once = sql.SQL("LOCK {} IN ACCESS SHARE MODE"), sql.SQL("LOCK {} IN ACCESS SHARE MODE NOWAIT")
    driver.execute("SAVEPOINT before_locks", prepare=False)
    while True:
        try:
            driver.execute(at_once.format(sql.SQL(", ").join(names)), prepare=False)
        except psycopg.errors.LockNotAvailable:
            for name in names:
                driver.execute("ROLLBACK TO SAVEPOINT before_locks", prepare=False)
                driver.execute(lock.format(name), prepare=False)
        else:
            driver.execute("RELEASE SAVEPOINT before_locks", prepare=False)
            return


def holds_advisory_lock(connection: Connection, key: int) -> bool:
    """Whether this session holds the advisory lock with this 64-bit key."""
    query = """SELECT true FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid() AND granted
        AND objsubid = 1 AND (classid::bigint << 32 | objid::bigint) = :key"""
    return bool(connection.scalar(text(query), {"key": key}))


def advisory_lock_holder(driver: Driver, key: int) -> int | None:
    """The pid of a session that holds this database's advisory lock with this 64-bit key, if any."""
    query = """SELECT pid FROM pg_locks JOIN pg_database ON pg_database.oid = database
        WHERE locktype = 'advisory' AND granted AND datname = current_database()
            AND objsubid = 1 AND (classid::bigint << 32 | objid::bigint) = %s"""
    row = driver.execute(query, [key]).fetchone()
    return row[0] if row else None


def end_session(driver: Driver, pid: int) -> None:
    driver.execute("SELECT pg_terminate_backend(%s)", [pid])


# Databases and the schema


def create_database_if_missing(connection: Connection, name: str) -> None:
    """Needs a connection in autocommit mode."""
    if not connection.scalar(text("SELECT true FROM pg_database WHERE datname = :name"), {"name": name}):
        driver_of(connection).execute(sql.SQL("CREATE DATABASE {}").format(sql.Identifier(name)))


def drop_database(connection: Connection, name: str) -> None:
    """Drop a database if it exists, ending its sessions. Needs a connection in autocommit mode."""
    statement = sql.SQL("DROP DATABASE IF EXISTS {} WITH (FORCE)").format(sql.Identifier(name))
    driver_of(connection).execute(statement)


def create_schema_if_missing(connection: Connection) -> None:
    """Unlike CREATE SCHEMA IF NOT EXISTS, this needs no privilege where the schema is already there."""
    if not connection.scalar(text("SELECT true FROM pg_namespace WHERE nspname = 'sassched'")):
        connection.execute(text("CREATE SCHEMA sassched"))


def table_exists(connection: Connection, table: Table) -> bool:
    """Whether the table is there, whether or not this role may read it."""
    query = text("SELECT true FROM pg_tables WHERE schemaname = :schema AND tablename = :name")
    return bool(connection.scalar(query, {"schema": table.schema, "name": table.name}))


def grant_to_roles(connection: Connection) -> None:
    """Give the roles of deploy/roles.sql, if it was run, their privileges on what a migration added."""
    if connection.scalar(text("SELECT to_regproc('sassched.grant_to_roles') IS NOT NULL")):
        connection.execute(text("CALL sassched.grant_to_roles()"))


# Running the queries of sources

SOURCE_CURSOR = "source"
BEFORE_SOURCE_QUERY = f'DECLARE "{SOURCE_CURSOR}" NO SCROLL CURSOR FOR '  # as psycopg writes it


def set_savepoint(driver: Driver) -> None:
    """Mark the point that `roll_back_to_savepoint` returns to."""
    driver.execute("SAVEPOINT before_source")


def roll_back_to_savepoint(driver: Driver) -> None:
    """Make a transaction usable again after a failed query."""
    driver.execute("ROLLBACK TO SAVEPOINT before_source")


def set_source_formats(driver: Driver, timezone: str) -> None:
    """Fix how values are written as text, and plan cursors for all their rows, until the transaction ends."""
    settings = """SELECT set_config('TimeZone', %s, true), set_config('DateStyle', 'ISO', true),
        set_config('IntervalStyle', 'postgres', true), set_config('extra_float_digits', '1', true),
        set_config('cursor_tuple_fraction', '1', true)"""
    driver.execute(settings, [timezone], prepare=False)


def set_unconverted_text(driver: Driver, unconverted: bool) -> None:
    """Have text sent as the bytes that are stored, unchecked, or again as UTF-8."""
    driver.execute(f"SET LOCAL client_encoding = '{'SQL_ASCII' if unconverted else 'UTF8'}'", prepare=False)


def fetch_source_rows(cursor: psycopg.Cursor[Any], count: int) -> list[Any]:
    """The next `count` rows of the server's cursor SOURCE_CURSOR, or fewer at its end."""
    return cursor.execute(f'FETCH {count} FROM "{SOURCE_CURSOR}"', prepare=False).fetchall()


def replaced_table(driver: Driver) -> str | None:
    """The name of a table that this transaction has read, and another has truncated or made anew.

    Such a table looks empty to this transaction, whatever it holds. None if there is none.
    """
    query = """SELECT held.relation::regclass::text
        FROM pg_catalog.pg_locks held LEFT JOIN pg_catalog.pg_class seen ON seen.oid = held.relation
        WHERE held.pid = pg_backend_pid() AND held.locktype = 'relation'
            AND coalesce(seen.relkind, 'r') = 'r' AND seen.relfilenode IS DISTINCT FROM 0
            AND seen.relfilenode IS DISTINCT FROM pg_relation_filenode(held.relation)
        ORDER BY 1 LIMIT 1"""
    row = driver.execute(query).fetchone()
    return row[0] if row else None
