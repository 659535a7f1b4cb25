"""Opening the configured database or the embedded one."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import psycopg
from sqlalchemy import URL, Engine, create_engine, event, func, select
from sqlalchemy.exc import DBAPIError

from sassched._errors import SasschedError
from sassched.db import postgres
from sassched.db.faults import explained
from sassched.db.schema import upgrade
from sassched.db.urls import parse_url

# A silent peer is given up after about a minute. Options in the URL win over these.
_CONNECTION_DEFAULTS = {
    "connect_timeout": "10",
    "keepalives": "1",
    "keepalives_idle": "30",
    "keepalives_interval": "10",
    "keepalives_count": "3",
    "tcp_user_timeout": "60000",
    "fallback_application_name": "sassched",
    "client_encoding": "utf8",
}


@contextmanager
def open_database(
    url: str | None, home: Path, *, name: str = "sassched", fresh: bool = False
) -> Iterator[Engine]:
    """The database at `url` or, with None, the embedded database `name`, created and migrated.

    `fresh` empties the embedded database first. Driver errors inside leave as DatabaseFault.
    """
    if fresh and url is not None:
        raise ValueError("only an embedded database can be opened afresh")
    with ExitStack() as stack:
        if url is None:
            engine = stack.enter_context(_engine(stack.enter_context(_embedded(home, name, fresh))))
            upgrade(engine)
        else:
            engine = stack.enter_context(_engine(url))
        yield engine


def plain_connection(address: URL) -> psycopg.Connection[Any]:
    """A connection to a database that is not sassched's: no pool, and no session settings."""
    login = address.translate_connect_args(username="user", database="dbname")
    options: dict[str, Any] = _CONNECTION_DEFAULTS | login | dict(address.query)
    return psycopg.connect(**options, prepare_threshold=None)


@contextmanager
def _engine(url: str) -> Iterator[Engine]:
    address = parse_url(url)
    engine = create_engine(
        address,
        connect_args={key: value for key, value in _CONNECTION_DEFAULTS.items() if key not in address.query},
        isolation_level="READ COMMITTED",
        pool_pre_ping=True,
        max_overflow=-1,
        hide_parameters=True,
        use_native_hstore=False,
    )
    event.listen(engine, "connect", lambda driver, _record: postgres.set_value_formats(driver))
    try:
        with explained(engine):
            engine.connect().close()
            yield engine
    finally:
        engine.dispose()


@contextmanager
def _embedded(home: Path, name: str, fresh: bool) -> Iterator[str]:
    """Hold the embedded server with the database `name` in it, and give that database's URL."""
    from sassched.db.embedded.server import embedded_server, embedded_url  # needs POSIX; a URL does not

    with embedded_server(home), _engine(embedded_url(home, "postgres")) as server, server.connect() as admin:
        admin.execution_options(isolation_level="AUTOCOMMIT")
        if fresh and not admin.scalar(select(func.pg_try_advisory_lock(1, func.hashtext(name)))):
            raise SasschedError(f'Another command is using the embedded database "{name}". Let it finish.')
        admin.execute(select(func.pg_advisory_lock(0, 0)))  # one creator at a time
        if fresh:
            postgres.drop_database(admin, name)
        postgres.create_database_if_missing(admin, name)
        admin.execute(select(func.pg_advisory_unlock(0, 0)))
        try:
            yield embedded_url(home, name)
        finally:
            with suppress(DBAPIError):  # the server may be gone
                admin.execute(select(func.pg_advisory_unlock_all()))
            admin.invalidate()
