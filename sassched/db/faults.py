"""Driver errors as one clear message, and which of them are worth a retry."""

from collections.abc import Iterator
from contextlib import contextmanager

import psycopg
from psycopg.errors import ConnectionTimeout, LockNotAvailable
from sqlalchemy import Engine
from sqlalchemy.exc import DBAPIError

from sassched._errors import SasschedError
from sassched.db.urls import describe
from sassched.db.watched import Blocked, Unanswered

# SQLSTATE prefixes: lost connection, idle for too long, serialization failure, deadlock,
# too many connections, lock timeout, and a server that is stopping or starting.
_PASSING_STATES = ("08", "25P03", "40001", "40P01", "53300", "55P03", "57P01", "57P02", "57P03", "57P05")
_NO_PRIVILEGE = "42501"
_MISSING_OBJECT = ("3F000", "42P01", "42703")

# libpq gives no SQLSTATE for a failed connection, so these refusals are known by their words.
_LASTING_REFUSALS = (
    "authentication failed",
    "no password supplied",
    "does not exist",
    "pg_hba.conf",
    "permission denied",
    "not permitted to log in",
    "invalid ",
    "does not support ssl",
    "certificate",
)


class DatabaseFault(SasschedError):
    """The database failed or refused. `passing` says whether the same call may succeed later.

    `timed_out` says that a wait reached its limit: for a lock, or for a server that does not answer.
    """

    def __init__(self, message: str, passing: bool = False, timed_out: bool = False) -> None:
        super().__init__(message)
        self.passing, self.timed_out = passing, timed_out


def has_timed_out(fault: BaseException) -> bool:
    """Whether a fault, explained or straight from the driver, is a wait that reached its limit."""
    if isinstance(fault, DatabaseFault):
        return fault.timed_out
    cause = fault.orig if isinstance(fault, DBAPIError) else fault
    return isinstance(cause, LockNotAvailable | Unanswered | ConnectionTimeout)


def is_passing(fault: BaseException) -> bool:
    """Whether a fault, explained or straight from the driver, is worth a retry."""
    if isinstance(fault, DatabaseFault):
        return fault.passing
    cause = fault.orig if isinstance(fault, DBAPIError) else fault
    if not isinstance(cause, psycopg.Error):
        return False
    if cause.sqlstate:
        return cause.sqlstate.startswith(_PASSING_STATES)
    lasting = any(words in str(cause).lower() for words in _LASTING_REFUSALS)
    return isinstance(cause, psycopg.OperationalError) and not lasting


@contextmanager
def explained(engine: Engine) -> Iterator[None]:
    """Turn any driver error inside into a DatabaseFault, which holds no password, SQL or parameters."""
    try:
        yield
    except (DBAPIError, psycopg.Error) as fault:
        cause = fault.orig if isinstance(fault, DBAPIError) else fault
        message = _message(cause, describe(engine.url))
        raise DatabaseFault(message, is_passing(fault), has_timed_out(fault)) from None


def reason(cause: BaseException | None) -> str:
    """What Postgres or its driver says, in one line without a full stop."""
    if isinstance(cause, Blocked):
        return " ".join(str(cause).split())
    if isinstance(cause, ConnectionTimeout):
        return "it does not answer (connection timeout expired)"
    if isinstance(cause, psycopg.Error) and cause.sqlstate:
        return (cause.diag.message_primary or type(cause).__name__).rstrip(".")
    first_line = str(cause).strip().partition("\n")[0]
    return " ".join(first_line.rpartition("failed: ")[2].removeprefix("FATAL:").split()).rstrip(".")


def _message(cause: BaseException | None, place: str) -> str:
    said = reason(cause)
    if not isinstance(cause, psycopg.Error) or not cause.sqlstate:
        return f"Cannot use {place}: {said}."
    if isinstance(cause, Blocked):
        return f"Gave up waiting for a lock in {place}: {said}."
    if cause.sqlstate == _NO_PRIVILEGE:
        return f"A privilege is missing in {place}: {said}. Ask its administrator to grant it."
    if cause.sqlstate in _MISSING_OBJECT:
        return f"The schema is missing or incomplete in {place}: {said}. Run `sassched db upgrade`."
    if isinstance(cause, psycopg.IntegrityError) and cause.diag.message_detail:
        said += f" ({cause.diag.message_detail.rstrip('.')})"
    return f"Error from {place}: {said}."
