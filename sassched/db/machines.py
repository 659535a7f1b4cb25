"""Marking a machine down or up, and what people are shown of that. Planning never does this."""

import difflib
from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple

import pandas as pd
from sqlalchemy import Connection, Engine, text

from sassched._errors import InputError
from sassched.db.faults import explained

_MOST_NAMED = 20

# Its job goes back to be planned again. Left here, it would pass for running once the machine is up.
_DOWN = """UPDATE sassched.machine SET status = 'down', down_until = :until,
        down_reason = coalesce(:reason, down_reason), current_lot_id = NULL, job_started_at = NULL
    WHERE machine_id = :machine_id"""
_UP = "UPDATE sassched.machine SET status = 'up', down_until = NULL WHERE machine_id = :machine_id"

_IN_DOWNTIME = """SELECT true FROM sassched.downtime
    WHERE (machine_id = :machine_id OR machine_id IS NULL) AND starts_at <= now() AND now() < ends_at"""

_ALL_DOWN = """SELECT machine_id,
        CASE WHEN down_until BETWEEN '1970-01-01' AND '9000-01-01' THEN down_until END, down_reason
    FROM sassched.machine WHERE status = 'down' ORDER BY machine_id"""

_CHANGED = "SELECT machine_id, max(changed_at) FROM sassched.{} WHERE changed_at IS NOT NULL GROUP BY 1"


class DownMachine(NamedTuple):
    machine_id: str
    until: datetime | None
    reason: str | None


def mark_down(engine: Engine, machine_id: str, until: datetime | None, reason: str | None) -> None:
    with explained(engine), engine.begin() as connection:
        if until and until <= connection.execute(text("SELECT clock_timestamp()")).scalar_one():
            raise InputError("--until is in the past. Leave it out if the time of the repair is unknown.")
        _update(connection, _DOWN, machine_id, until=until, reason=reason)


def mark_up(engine: Engine, machine_id: str) -> bool:
    """Returns whether a downtime window still keeps the machine from working."""
    with explained(engine), engine.begin() as connection:
        _update(connection, _UP, machine_id)
        return bool(connection.scalar(text(_IN_DOWNTIME), {"machine_id": machine_id}))


def may_see_machines(engine: Engine) -> bool:
    """A role that only reports may read the plans and not the inputs."""
    with explained(engine), engine.connect() as connection:
        return bool(connection.scalar(text("SELECT has_table_privilege('sassched.machine', 'SELECT')")))


def down_machines(engine: Engine) -> list[DownMachine]:
    with explained(engine), engine.connect() as connection:
        return [DownMachine(*row) for row in connection.execute(text(_ALL_DOWN))]


def down_in(machine: pd.DataFrame) -> list[DownMachine]:
    """The same for the frame of a source, which gives no reasons."""
    down = machine[machine["status"] == "down"].dropna(subset="machine_id")
    return [
        DownMachine(machine_id, until.to_pydatetime() if 1970 <= until.year < 9000 else None, None)
        for machine_id, until in zip(down["machine_id"], down["down_until"], strict=True)
    ]


def change_times(engine: Engine, tables: Iterable[str]) -> dict[str | None, datetime]:
    """When each machine's rows in these tables were last written. None is the downtime of all machines."""
    with explained(engine), engine.connect() as connection:
        rows = [row for table in tables for row in connection.execute(text(_CHANGED.format(table)))]
    return {row.machine_id: row.max for row in sorted(rows, key=lambda row: row.max)}


def _update(connection: Connection, statement: str, machine_id: str, **values: object) -> None:
    if connection.execute(text(statement), values | {"machine_id": machine_id}).rowcount:
        return
    known = list(connection.scalars(text("SELECT machine_id FROM sassched.machine ORDER BY machine_id")))
    if len(known) > _MOST_NAMED:
        close = difflib.get_close_matches(machine_id, known)
        hint = f" Did you mean {' or '.join(close)}?" if close else ""
    else:
        hint = f" The machines are {', '.join(known)}." if known else " The machine table is empty."
    raise InputError(f"There is no machine {machine_id!r}.{hint}")
