"""Why a source failed, in one message that names it."""

from collections.abc import Collection

import psycopg

from sassched._errors import InputError
from sassched._mappings import Source
from sassched.db.faults import DatabaseFault, has_timed_out, is_passing, reason
from sassched.db.watched import Blocked

# SQLSTATE prefixes for which the query is to blame: cardinality, a feature that is not supported, bad data,
# an attempt to write, an unknown schema, and syntax or an unknown name.
_OF_THE_QUERY = ("21", "0A", "22", "25", "3F", "42")
_NO_PRIVILEGE, _TIMED_OUT, _READ_ONLY = "42501", "57014", "25006"
_UNKNOWN_TABLE = ("42P01", "3F000")
_SYNTAX = ("42601", "42P11", "0A000")


class SourceFault(DatabaseFault):
    """A source could not be read."""


class BadSource(SourceFault, InputError):
    """A source's query or its settings are wrong."""


def failed(name: str, source: Source, database: str) -> str:
    """The first sentence of the message about a source that failed."""
    return f"The source of {name} ({source.place}) failed on {database}."


def query_fault(lead: str, error: psycopg.Error, line: int | None, alone: bool) -> SourceFault:
    """The fault for Postgres's `error` on a source's query, with advice. `lead` opens its message.

    `line` is where in the query Postgres points. `alone` says that the query ran on sassched's database
    only because no other is set.
    """
    if isinstance(error, Blocked):
        return SourceFault(f"{lead} Gave up waiting for a lock: {reason(error)}.", True, True)
    state = error.sqlstate or ""
    parts = [lead, f"Postgres says{f' of line {line}' if line else ''}: {reason(error)}."]
    if error.diag.message_hint:
        parts.append(error.diag.message_hint)
    if state == _READ_ONLY or state in _SYNTAX:
        parts.append("A source must be a single SELECT that writes nothing.")
    elif state == _TIMED_OUT:
        parts.append("Make the query faster, or raise source_timeout_seconds.")
    elif state in _UNKNOWN_TABLE and alone:
        parts.append("If the table is in another database, set source_database_url.")
    kind = BadSource if state.startswith(_OF_THE_QUERY) and state != _NO_PRIVILEGE else SourceFault
    return kind(" ".join(parts), is_passing(error), has_timed_out(error))


def as_one(faults: Collection[SourceFault]) -> SourceFault:
    """One fault with the messages of all. It is worth a retry only if each of them is."""
    kind = BadSource if all(isinstance(fault, BadSource) for fault in faults) else SourceFault
    message = "\n".join(dict.fromkeys(map(str, faults)))
    return kind(message, all(fault.passing for fault in faults), any(fault.timed_out for fault in faults))
