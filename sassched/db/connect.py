"""Opening the configured database or the embedded one."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from psycopg.pq import TransactionStatus
from sqlalchemy import URL, Connection, Engine, create_engine, event, func, select
from sqlalchemy.exc import DBAPIError

from sassched._errors import SasschedError
from sassched.db import postgres, sessions, watched
from sassched.db.faults import explained
from sassched.db.schema import upgrade
from sassched.db.urls import describe, parse_url
from sassched.db.watched import WatchedConnection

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
_SHARED_SESSIONS = "sassched_shared_sessions"  # an engine's execution option; None until it is known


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


def plain_connection(address: URL) -> WatchedConnection:
    """A connection to a database that is not sassched's: no pool, and no session settings."""
    login = address.translate_connect_args(username="user", database="dbname")
    options: dict[str, Any] = _CONNECTION_DEFAULTS | login | dict(address.query)
    return WatchedConnection.open(options | {"prepare_threshold": None})


def require_own_sessions(engine: Engine) -> None:
    """Refuse a database behind a pooler that shares sessions, where a lock would outlast its run."""
    if engine.get_execution_options().get(_SHARED_SESSIONS):
        raise SasschedError(
            f"Cannot plan in {describe(engine.url)}: it is behind a pooler in transaction mode, such as "
            "PgBouncer with pool_mode = transaction. The planning lock and the watcher need sessions of "
            "their own. Connect to Postgres directly, or through a pool with pool_mode = session."
        )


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
    event.listen(engine, "do_connect", lambda _dialect, _record, _args, options: _connect(engine, options))
    disposed = threading.Event()  # a thread may give its connection back after that
    event.listen(
        engine, "checkin", lambda _driver, record: record.invalidate() if disposed.is_set() else None
    )
    try:
        with explained(engine):
            engine.connect().close()
            yield engine
    finally:
        disposed.set()
        engine.dispose()


def _connect(engine: Engine, options: dict[str, Any]) -> WatchedConnection:
    """A new connection for the engine's pool. The first finds out whether a pooler shares its sessions."""
    driver = WatchedConnection.open(dict(options))
    try:
        if (shared := engine.get_execution_options().get(_SHARED_SESSIONS)) is None:
            shared = _has_shared_sessions(driver)
            engine.update_execution_options(**{_SHARED_SESSIONS: shared})
            if shared:
                event.listen(engine, "begin", _limit_lock_waits_of_transaction)
        if shared:
            driver.prepare_threshold = None
        else:
            postgres.limit_lock_waits(driver, local=False)
        postgres.set_value_formats(driver)
    except BaseException:
        driver.close()
        raise
    return driver


def _has_shared_sessions(driver: WatchedConnection) -> bool:
    if sessions.session_pid(driver) == driver.info.backend_pid:  # a pooler gives a pid of its own
        return False
    with closing(driver.another()) as other:
        return sessions.share_sessions(driver, other)


def _limit_lock_waits_of_transaction(connection: Connection) -> None:
    driver = postgres.driver_of(connection)
    if not driver.autocommit and driver.pgconn.transaction_status == TransactionStatus.IDLE:
        postgres.set_lock_timeout(driver, watched.LOCK_SECONDS)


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
