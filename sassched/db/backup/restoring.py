"""Restoring a backup in one transaction. A schema that exists stays, with its grants and others' views."""

import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from psycopg import sql
from sqlalchemy import Connection, Engine, delete

from sassched._errors import InputError
from sassched.db import postgres, schema
from sassched.db.backup import catalog
from sassched.db.backup.archive import Backup, SavedTable, open_backup
from sassched.db.backup.saving import WAIT_SECONDS, write_backup
from sassched.db.faults import explained
from sassched.db.lock import planning_lock
from sassched.db.tables import SCHEMA, heartbeat
from sassched.db.urls import describe

_TYPE = re.compile(r'[\w ."]+(\(\d+(,-?\d+)?\))?[\w ]*(\[\])?')  # as format_type writes one


def restore(
    engine: Engine, backup: Backup, *, replace: bool = False, on_wait: Callable[[], None] | None = None
) -> list[str]:
    """Load the backup and bring the schema up to date. On any error the database is as it was.

    Refuses a database that holds rows, unless `replace`. Waits for a run under way, and calls `on_wait` then.
    Returns the tables and columns that no migration makes, which were created without constraints.
    """
    with planning_lock(engine, on_wait), explained(engine), engine.begin() as connection:
        driver = postgres.driver_of(connection)
        catalog.prepare_transaction(driver)
        postgres.set_lock_timeout(driver, WAIT_SECONDS)
        schema.take_turn_to_migrate(connection)
        if not replace:
            _require_no_rows(connection)
        revision = schema.revision_of(connection)
        if revision and schema.REVISIONS.index(revision) > schema.REVISIONS.index(backup.manifest.revision):
            with _upgraded(connection, backup) as upgraded:
                return _load(connection, upgraded)
        return _load(connection, backup)


def _require_no_rows(connection: Connection) -> None:
    driver, filled = postgres.driver_of(connection), []
    for name in catalog.tables(driver):
        driver.execute(sql.SQL("LOCK {} IN SHARE MODE").format(catalog.qualified(name)))
        if driver.execute(sql.SQL("SELECT true FROM {} LIMIT 1").format(catalog.qualified(name))).fetchone():
            filled.append(name)
    if filled:
        raise InputError(
            f"There is data in {describe(connection.engine.url)} ({', '.join(filled[:5])}"
            f"{' and more' if filled[5:] else ''}), so nothing was restored. "
            "Restore into an empty database, or pass --replace to overwrite this one."
        )


@contextmanager
def _upgraded(connection: Connection, backup: Backup) -> Iterator[Backup]:
    """Yield the backup as it is after the migrations, which run in a schema that is then rolled back."""
    with tempfile.TemporaryDirectory(prefix="sassched-restore-") as folder:
        path = Path(folder, "upgraded.zip")
        with connection.begin_nested() as trial:
            postgres.driver_of(connection).execute(f"ALTER SCHEMA {SCHEMA} RENAME TO {SCHEMA}_before_restore")
            _load(connection, backup)
            write_backup(connection, path)
            trial.rollback()
        with open_backup(path) as upgraded:
            yield upgraded


def _load(connection: Connection, backup: Backup) -> list[str]:
    """Migrate to the backup's revision, put its rows in place of the tables', and migrate to the end."""
    driver, saved = postgres.driver_of(connection), {table.name: table for table in backup.manifest.tables}
    schema.migrate_to(connection, backup.manifest.revision)
    existing = catalog.tables(driver)
    created = [name for table in saved.values() for name in _create_missing(driver, table, existing)]
    if saved:
        driver.execute(sql.SQL("TRUNCATE {}").format(sql.SQL(", ").join(map(catalog.qualified, saved))))
    with _without_triggers(driver, saved):
        for name in catalog.in_order_of_reference(driver, [*saved]):
            columns = sql.SQL(", ").join(map(sql.Identifier, saved[name].columns))
            statement = sql.SQL("COPY {} ({}) FROM STDIN").format(catalog.qualified(name), columns)
            with driver.cursor() as cursor, cursor.copy(statement) as copy:
                for chunk in backup.chunks(saved[name]):
                    copy.write(chunk)
            driver.execute(sql.SQL("ANALYZE {}").format(catalog.qualified(name)))
    _set_sequences(driver, backup.manifest.sequences)
    schema.migrate_to(connection, schema.REVISIONS[-1])
    connection.execute(delete(heartbeat))  # a `serve` that ran during the backup has not died
    return created


def _create_missing(
    driver: postgres.Driver, table: SavedTable, existing: dict[str, dict[str, str]]
) -> list[str]:
    """Create the table, or those of its columns that are missing, and return the names of what was made."""
    name = catalog.qualified(table.name)
    if table.name not in existing:
        driver.execute(sql.SQL("CREATE TABLE {} ()").format(name))
    missing = [column for column in table.columns if column not in existing.get(table.name, {})]
    for column in missing:
        kind = table.columns[column]
        # Postgres parses it as the name of a type first, so that it can be no other SQL.
        if not (_TYPE.fullmatch(kind) and driver.execute("SELECT to_regtype(%s)", [kind]).fetchall()[0][0]):
            raise InputError(f"{table.name}.{column} has the type {kind}, which this database lacks.")
        add = sql.SQL("ALTER TABLE {} ADD {} ").format(name, sql.Identifier(column))
        driver.execute(add.as_bytes(driver) + kind.encode())
    return [f"{table.name}.{column}" for column in missing] if table.name in existing else [table.name]


@contextmanager
def _without_triggers(driver: postgres.Driver, saved: dict[str, SavedTable]) -> Iterator[None]:
    """Within this, no trigger stamps a restored row anew. After an error the rollback enables them."""
    triggers = [
        (catalog.qualified(table), sql.Identifier(name), sql.SQL("ALWAYS" if always else ""))
        for table, name, always in catalog.triggers(driver)
        if table in saved
    ]
    for table, name, _ in triggers:
        driver.execute(sql.SQL("ALTER TABLE {} DISABLE TRIGGER {}").format(table, name))
    driver.execute("SET CONSTRAINTS ALL DEFERRED")
    yield
    driver.execute("SET CONSTRAINTS ALL IMMEDIATE")
    for table, name, when in triggers:
        driver.execute(sql.SQL("ALTER TABLE {} ENABLE {} TRIGGER {}").format(table, when, name))


def _set_sequences(driver: postgres.Driver, saved: dict[str, int | None]) -> None:
    """Let each sequence go on after its saved value, and after the largest that its column holds."""
    numbered = catalog.numbered_columns(driver)
    for name in sorted(saved.keys() & catalog.sequences(driver).keys()):
        values, sequence = [saved[name]], catalog.qualified(name)
        if name in numbered:
            table, column = numbered[name]
            query = sql.SQL("SELECT max({}) FROM {}").format(sql.Identifier(column), catalog.qualified(table))
            values.append(driver.execute(query).fetchall()[0][0])
        # A rollback undoes setval only after a RESTART in the same transaction.
        driver.execute(sql.SQL("ALTER SEQUENCE {} RESTART").format(sequence))
        if known := [value for value in values if value is not None]:
            driver.execute("SELECT setval(%s, %s)", [sequence.as_string(driver), max(known)])
