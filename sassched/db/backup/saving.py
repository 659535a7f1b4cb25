"""Writing a backup: all tables as they stand at one moment, while planning and feeding go on."""

import io
import time
import zipfile
from pathlib import Path

from psycopg import errors, sql
from sqlalchemy import Connection, Engine

from sassched import __version__
from sassched._atomic import replacing
from sassched._errors import SasschedError
from sassched.db import postgres, schema
from sassched.db.backup import catalog
from sassched.db.backup.archive import FORMAT, MANIFEST, Manifest, SavedTable
from sassched.db.faults import explained, reason
from sassched.db.stored_text import GARBLED
from sassched.db.urls import describe

WAIT_SECONDS = 60.0  # for a table that is being truncated or altered

# Shorter than Postgres's deadlock_timeout: a feeder that truncates in another order must not be the victim.
_LOCK_SECONDS = 0.2
_BUFFER_BYTES = 2**18


def back_up(engine: Engine, path: Path) -> Manifest:
    """Write a backup to `path`, which is whole or untouched afterwards. Any known revision will do."""
    with replacing(path) as draft, explained(engine), engine.connect() as connection:
        connection.execution_options(isolation_level="REPEATABLE READ", postgresql_readonly=True)
        _begin_with_tables_locked(connection)
        return write_backup(connection, draft)


def write_backup(connection: Connection, path: Path) -> Manifest:
    """Write what the connection's open transaction sees to `path`, and return the manifest."""
    driver, made_at = postgres.driver_of(connection), postgres.clock(connection)
    if (revision := schema.revision_of(connection)) is None:
        raise SasschedError(f"There is no sassched schema to back up in {describe(connection.engine.url)}.")
    with (
        path.open("wb") as file,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        saved = [
            SavedTable(name=name, columns=kinds, rows=0) for name, kinds in catalog.tables(driver).items()
        ]
        for table in saved:
            try:
                table.rows = _save_rows(driver, table, archive)
            except (errors.CharacterNotInRepertoire, errors.UntranslatableCharacter) as error:
                raise SasschedError(
                    f"No backup was made, as the table {table.name} has {GARBLED} ({reason(error)}). "
                    "Correct them: `sassched check` names those that planning reads."
                ) from None
        manifest = Manifest(
            format=FORMAT,
            version=__version__,
            revision=revision,
            made_at=made_at,
            tables=saved,
            sequences=catalog.sequences(driver),
        )
        archive.writestr(MANIFEST, manifest.model_dump_json(indent=1))
    return manifest


def _begin_with_tables_locked(connection: Connection) -> None:
    """Begin a transaction that locks every table before its first query fixes what it sees.

    Otherwise a table that is truncated and filled again meanwhile would look empty.
    """
    driver, deadline = postgres.driver_of(connection), time.monotonic() + WAIT_SECONDS
    names: list[str] = []
    blocked = ""
    while True:
        connection.begin()
        catalog.prepare_transaction(driver)
        postgres.set_lock_timeout(driver, _LOCK_SECONDS)
        try:
            for blocked in names:
                driver.execute(sql.SQL("LOCK {} IN ACCESS SHARE MODE").format(catalog.qualified(blocked)))
            locked, names = names, [*catalog.tables(driver)]
            if locked == names:
                postgres.set_lock_timeout(driver, WAIT_SECONDS)
                return
        except errors.UndefinedTable:
            names = []
        except errors.LockNotAvailable:
            if time.monotonic() > deadline:
                raise SasschedError(
                    f"Another session has kept the table {blocked} locked for {WAIT_SECONDS:g} s, "
                    "so no backup was made."
                ) from None
        connection.rollback()


def _save_rows(driver: postgres.Driver, table: SavedTable, archive: zipfile.ZipFile) -> int:
    statement = sql.SQL("COPY {} ({}) TO STDOUT").format(
        catalog.qualified(table.name), sql.SQL(", ").join(map(sql.Identifier, table.columns))
    )
    buffer = io.BytesIO()  # the server sends row by row, and compressing each alone is slow
    with archive.open(table.member, "w", force_zip64=True) as member, driver.cursor() as cursor:
        with cursor.copy(statement) as copy:
            for row in copy:
                buffer.write(row)
                if buffer.tell() > _BUFFER_BYTES:
                    member.write(buffer.getvalue())
                    buffer = io.BytesIO()
        member.write(buffer.getvalue())
        return cursor.rowcount
