"""Creating and migrating the schema, and checking that it is the one this code knows."""

import math
import threading
from importlib.resources import files

from sqlalchemy import BigInteger, Connection, Engine, func, literal, select

from sassched import __version__
from sassched._errors import SasschedError
from sassched.db import postgres
from sassched.db.faults import explained
from sassched.db.tables import alembic_version
from sassched.db.urls import describe

# Every migration, oldest first. Listed here so that checking a schema does not need to import Alembic.
REVISIONS = ("0001", "0002")

_MIGRATION_LOCK = int.from_bytes(b"sasschem")
_OLDEST_SERVER = 14
_alembic_in_use = threading.Lock()  # Alembic keeps its context in module globals


def upgrade(engine: Engine) -> None:
    """Bring the schema up to date in one transaction. Of two calls at once, the second waits."""
    with explained(engine), engine.begin() as connection:
        take_turn_to_migrate(connection)
        migrate_to(connection, REVISIONS[-1])


def take_turn_to_migrate(connection: Connection) -> None:
    """Refuse a server that is too old, and keep other migrations waiting until the transaction ends."""
    engine = connection.engine
    server = (engine.dialect.server_version_info or (0,))[0]
    if int(server) < _OLDEST_SERVER:
        raise SasschedError(
            f"sassched needs Postgres {_OLDEST_SERVER} or later; {describe(engine.url)} runs {server}."
        )
    connection.execute(select(func.pg_advisory_xact_lock(literal(_MIGRATION_LOCK, BigInteger))))


def migrate_to(connection: Connection, revision: str) -> None:
    """Create the schema at `revision`, or migrate an older one to it, in the open transaction."""
    if revision_of(connection) != revision:
        postgres.create_schema_if_missing(connection)
        driver = postgres.driver_of(connection)
        driver.statement_seconds = math.inf  # years of plans may be rewritten
        try:
            _migrate(connection, revision)
        finally:
            driver.statement_seconds = None
        postgres.grant_to_roles(connection)


def require_current(engine: Engine) -> None:
    """Refuse a schema that is missing, or older or newer than this code."""
    with explained(engine), engine.connect() as connection:
        revision = revision_of(connection)
    if revision != REVISIONS[-1]:
        state = "missing from" if revision is None else "out of date in"
        raise SasschedError(
            f"The sassched schema is {state} {describe(engine.url)}. Run `sassched db upgrade`."
        )


def revision_of(connection: Connection) -> str | None:
    """The schema's revision, or None if there is no schema. One that this code doesn't know is refused."""
    if not postgres.table_exists(connection, alembic_version):
        return None
    revision: str | None = connection.scalar(select(alembic_version.c.version_num))
    if revision is not None and revision not in REVISIONS:
        raise SasschedError(
            f"The sassched schema in {describe(connection.engine.url)} is at revision {revision}, "
            f"newer than sassched {__version__} knows ({REVISIONS[-1]}). Install a newer sassched."
        )
    return revision


def _migrate(connection: Connection, revision: str) -> None:
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(files("sassched.migrations")).replace("%", "%%"))
    with _alembic_in_use:
        command.upgrade(config, revision)
