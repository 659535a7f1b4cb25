"""Telling whether an input has been written, by a digest that the server computes. No rows are fetched."""

import re
from collections.abc import Collection
from contextlib import closing
from typing import NamedTuple
from uuid import uuid4

import psycopg
from psycopg.errors import ConnectionTimeout
from sqlalchemy import Engine

from sassched._errors import InputError
from sassched._settings import Settings
from sassched.db import postgres, tables
from sassched.db.connect import plain_connection
from sassched.db.faults import explained, reason
from sassched.db.sources.faults import SourceFault
from sassched.db.sources.queries import BRIEF_LOCK_SECONDS, is_elsewhere, time_limited
from sassched.db.urls import parse_url
from sassched.db.watched import Unanswered
from sassched.shop.inputs.lots import OVER

_ENDING = re.compile(r";(\s|--[^\n]*)*+\Z")  # a query's last semicolon, and comments after it


class Digest(NamedTuple):
    """Values that change with an input: one for all its columns, and one for those that are not left out."""

    whole: object
    part: object


def digest_of(engine: Engine, name: str, settings: Settings, without: Collection[str] = ()) -> Digest:
    """The digest of an input table or its source. `without` are the columns that its `part` leaves out.

    A source that cannot be digested gets a new value each time, so that it is read, which names any fault.
    One whose server does not answer raises, as reading it would only wait again.
    """
    source = settings.sources.get(name)
    if source is None:
        with explained(engine), engine.connect() as connection:
            driver, table = postgres.driver_of(connection), tables.INPUTS[name]
            postgres.set_lock_timeout(driver, BRIEF_LOCK_SECONDS)
            if not without:
                versions = postgres.row_versions(connection, table)
                return Digest(versions, versions)
            rows = table.select().where(*([table.c.status.not_in(sorted(OVER))] if name == "lot" else []))
            query = str(rows.compile(engine, compile_kwargs={"literal_binds": True}))
            connection.begin()  # so that the driver's transaction is rolled back at the end
            return Digest(*postgres.hash_rows(driver, query, without))
    try:
        if not is_elsewhere(source, settings):
            with explained(engine):
                connection = engine.connect()
            with connection:
                connection.begin()
                return _of_source(postgres.driver_of(connection), source.query, settings, without)
        if url := settings.source_database_url:
            with closing(plain_connection(parse_url(url.get_secret_value()))) as driver:
                return _of_source(driver, source.query, settings, without)
    except (Unanswered, ConnectionTimeout) as error:
        said = f"Cannot use the database of the source of {name} ({source.place}): {reason(error)}."
        raise SourceFault(said, passing=True, timed_out=True) from None
    except (psycopg.Error, InputError):
        pass
    return Digest(uuid4(), uuid4())


def _of_source(driver: postgres.Driver, query: str, settings: Settings, without: Collection[str]) -> Digest:
    postgres.set_read_only(driver)
    postgres.set_lock_timeout(driver, BRIEF_LOCK_SECONDS)
    postgres.set_statement_timeout(driver, max(1, round(1000 * settings.source_timeout_seconds)))
    postgres.set_source_formats(driver, settings.timezone)
    with time_limited(driver, settings):
        return Digest(*postgres.hash_rows(driver, _ENDING.sub("", query), without))
