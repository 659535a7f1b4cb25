"""Running the queries that stand in for input tables. Nothing here writes, creates or commits."""

import math
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import pandas as pd
import psycopg
from psycopg.types.string import TextLoader

from sassched._errors import InputError
from sassched._mappings import Source
from sassched._settings import Settings
from sassched.db import postgres, watched
from sassched.db.connect import plain_connection
from sassched.db.faults import has_timed_out, is_passing, reason
from sassched.db.sources import encodings
from sassched.db.sources.doubts import ranks_as_weights
from sassched.db.sources.faults import BadSource, SourceFault, failed, query_fault
from sassched.db.sources.headings import in_own_columns
from sassched.db.sources.recent import newest_rows
from sassched.db.sources.rows import Column, convert_rows
from sassched.db.urls import describe, parse_url
from sassched.shop.inputs.findings import Finding

MOST_ROWS = 1_000_000  # from one source
# Less than Postgres waits before it looks for a deadlock, so that a writer is never made the victim of one.
BRIEF_LOCK_SECONDS = 0.4

_ROWS_AT_ONCE = 10_000


@dataclass
class Reading:
    """The tables that have been read so far, and those whose source has failed."""

    frames: dict[str, pd.DataFrame] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    faults: dict[str, SourceFault] = field(default_factory=dict)
    completions: dict[str, datetime] = field(default_factory=dict)


def is_elsewhere(source: Source, settings: Settings) -> bool:
    """Whether the query runs on the source database, and not on sassched's."""
    return source.database == "source" or (not source.database and settings.source_database_url is not None)


def read_source_database(
    sources: Mapping[str, Source], settings: Settings, reading: Reading, now: datetime, *, patient: bool
) -> None:
    """Read these sources into `reading`, in one transaction on a connection of its own."""
    named = ", ".join(f"{name} ({source.place})" for name, source in sources.items())
    lead = f"The {'sources' if len(sources) > 1 else 'source'} of {named} cannot be read."
    fault: SourceFault
    try:
        if settings.source_database_url is None:
            raise InputError("It is not set.")
        address = parse_url(settings.source_database_url.get_secret_value())
        with closing(plain_connection(address)) as driver:
            driver.read_only, driver.isolation_level = True, psycopg.IsolationLevel.REPEATABLE_READ
            if not patient:
                postgres.set_lock_timeout(driver, BRIEF_LOCK_SECONDS)
            read_sources(driver, describe(address), sources, settings, reading, now)
            driver.rollback()
        return
    except InputError as error:
        fault = BadSource(f"{lead} Check source_database_url. {error}")
    except psycopg.Error as error:
        said = f"{describe(address)} (source_database_url): {reason(error)}"
        fault = SourceFault(f"{lead} Cannot use {said}.", is_passing(error), has_timed_out(error))
    reading.faults |= dict.fromkeys(sources, fault)


def read_sources(
    driver: postgres.Driver,
    database: str,
    sources: Mapping[str, Source],
    settings: Settings,
    reading: Reading,
    now: datetime,
) -> None:
    """Read each source in the connection's read-only transaction. One that fails spares the others."""
    postgres.limit_lock_waits(driver, local=True)
    for name, source in sources.items():
        lead = failed(name, source, database)
        postgres.set_savepoint(driver)
        try:
            with time_limited(driver, settings):
                reading.frames[name], findings = _read_any_bytes(driver, name, source.query, settings, now)
            reading.findings += findings
            continue
        except InputError as error:
            reading.faults[name] = BadSource(f"{lead} {error}")
        except psycopg.Error as error:
            if driver.closed:
                raise
            alone = not source.database and settings.source_database_url is None
            reading.faults[name] = query_fault(lead, error, _line(error, source.query), alone)
        postgres.roll_back_to_savepoint(driver)
        if reading.faults[name].timed_out:  # the others may need the same table
            postgres.set_lock_timeout(driver, BRIEF_LOCK_SECONDS)
    postgres.set_statement_timeout(driver, None)
    if replaced := postgres.replaced_table(driver):
        message = f"The table {replaced} in {database} was reloaded while the sources were read."
        reading.faults |= dict.fromkeys(sources, SourceFault(message, passing=True))


@contextmanager
def time_limited(driver: postgres.Driver, settings: Settings) -> Iterator[None]:
    """Within this, give up on a statement that Postgres has failed to end at the sources' time limit."""
    driver.statement_seconds = settings.source_timeout_seconds + watched.SILENCE_SECONDS
    try:
        yield
    finally:
        driver.statement_seconds = None


def _read_any_bytes(
    driver: postgres.Driver, name: str, query: str, settings: Settings, now: datetime
) -> tuple[pd.DataFrame, list[Finding]]:
    """Read a source. If some text is badly encoded, read it again and decode each cell by itself."""
    try:
        return _read(driver, name, query, settings, now, unconverted=False)
    except encodings.ERRORS:
        postgres.roll_back_to_savepoint(driver)
    found = _read(driver, name, query, settings, now, unconverted=True)
    postgres.set_unconverted_text(driver, False)
    return found


def _read(
    driver: postgres.Driver, name: str, query: str, settings: Settings, now: datetime, *, unconverted: bool
) -> tuple[pd.DataFrame, list[Finding]]:
    """Run one source's query within its time limit, and return its frame and the findings on its cells.

    Postgres itself refuses a cursor for anything but one query, so the text is never parsed here.
    Of a job log, only the newest rows before `now` are fetched.
    """
    deadline = time.monotonic() + settings.source_timeout_seconds

    def limit_to_time_left() -> None:
        left = max(1, math.ceil(1000 * (deadline - time.monotonic())))
        postgres.set_statement_timeout(driver, left)

    postgres.set_statement_timeout(driver, None)
    postgres.set_source_formats(driver, settings.timezone)
    with driver.cursor(postgres.SOURCE_CURSOR, scrollable=False) as declared, driver.cursor() as cursor:
        limit_to_time_left()
        declared.execute(query.encode())
        columns, loader = [], encodings.cell_loader(driver) if unconverted else TextLoader
        for column in declared.description or ():
            cursor.adapters.register_loader(column.type_code, loader)
            known = driver.adapters.types.get(column.type_code)
            columns.append(Column(column.name, known.name if known else ""))
        if name == "job_log" and (narrowed := newest_rows(query, columns, now)):
            declared.execute(narrowed)
        if unconverted:  # only now, as the query's own text has to be converted
            postgres.set_unconverted_text(driver, True)
        own = settings.headings.get(name, {})
        result, rows = in_own_columns(name, columns, _rows(cursor, limit_to_time_left), own)
        frame, findings = convert_rows(name, result, rows, settings.zone, settings.values)
        return frame, findings + ranks_as_weights(name, query, settings.values)


def _rows(cursor: psycopg.Cursor[Any], before_each_fetch: Callable[[], None]) -> Iterator[Any]:
    count = 0
    while True:
        before_each_fetch()
        rows = postgres.fetch_source_rows(cursor, _ROWS_AT_ONCE)
        if (count := count + len(rows)) > MOST_ROWS:
            raise InputError(
                f"It yields more than {MOST_ROWS:,} rows. Leave out history, and check its joins."
            )
        yield from rows
        if len(rows) < _ROWS_AT_ONCE:
            return


def _line(error: psycopg.Error, query: str) -> int | None:
    """The line of the query that Postgres points at, if it has several."""
    position = int(error.diag.statement_position or 0) - len(postgres.BEFORE_SOURCE_QUERY)
    return query.count("\n", 0, position - 1) + 1 if position > 0 and "\n" in query.strip() else None
