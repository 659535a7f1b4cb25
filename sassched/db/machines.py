"""Marking a machine down or up, and reading which machines are down. Planning does neither."""

import difflib
from collections.abc import Iterable
from datetime import UTC, datetime
from typing import NamedTuple

import pandas as pd
from sqlalchemy import Connection, Engine, case, exists, func, or_, select, update

from sassched._errors import InputError
from sassched.db import postgres, tables
from sassched.db.faults import explained
from sassched.db.stored_text import StoredText

_MOST_NAMED = 20
_FIRST_SHOWN, _LAST_SHOWN = datetime(1970, 1, 1, tzinfo=UTC), datetime(9000, 1, 1, tzinfo=UTC)
_machine = tables.machine.c


class DownMachine(NamedTuple):
    machine_id: str
    until: datetime | None
    reason: str | None


def mark_down(engine: Engine, machine_id: str, until: datetime | None, reason: str | None) -> None:
    """Mark a machine down until a time, or with None until further notice. No `reason` keeps the old one.

    Its job or setup is cleared, to be planned again. Left there, it would resume once the machine is up.
    """
    with explained(engine), engine.begin() as connection:
        if until and until <= postgres.clock(connection):
            raise InputError("--until is in the past. Leave it out if the time of the repair is unknown.")
        _update(
            connection,
            machine_id,
            status="down",
            down_until=until,
            down_reason=func.coalesce(reason, _machine.down_reason),
            current_lot_id=None,
            job_started_at=None,
            next_product=None,
            setup_started_at=None,
        )


def set_down_status(engine: Engine, machine_id: str, until: datetime) -> None:
    """Write only that a machine is down until then, as a plant's own system would. Its job stays named."""
    with explained(engine), engine.begin() as connection:
        _update(connection, machine_id, status="down", down_until=until)


def mark_up(engine: Engine, machine_id: str) -> bool:
    """Mark a machine up. Returns whether a downtime window still keeps it from working."""
    window = tables.downtime.c
    in_downtime = exists().where(
        or_(window.machine_id == machine_id, window.machine_id.is_(None)),
        window.starts_at <= func.now(),
        window.ends_at > func.now(),
    )
    with explained(engine), engine.begin() as connection:
        _update(connection, machine_id, status="up", down_until=None)
        return bool(connection.scalar(select(in_downtime)))


def may_see_machines(engine: Engine) -> bool:
    """Whether this role may read the machine table. One that only reports may not."""
    with explained(engine), engine.connect() as connection:
        return postgres.may_read(connection, tables.machine)


def down_machines(engine: Engine) -> list[DownMachine]:
    """The machines that are down, by id. A time of repair such as infinity is given as unknown."""
    until = case((_machine.down_until.between(_FIRST_SHOWN, _LAST_SHOWN), _machine.down_until))
    with explained(engine), engine.connect() as connection:
        texts = StoredText(connection)
        query = select(texts.selected(_machine.machine_id), until, texts.selected(_machine.down_reason))
        rows = connection.execute(query.where(_machine.status == "down").order_by(_machine.machine_id))
        return [DownMachine(*map(texts.decoded, row)) for row in rows]


def down_in(machine: pd.DataFrame) -> list[DownMachine]:
    """The machines that are down in the frame of a source, which gives no reasons."""
    down = machine[machine["status"] == "down"].dropna(subset="machine_id")
    return [
        DownMachine(machine_id, until.to_pydatetime() if 1970 <= until.year < 9000 else None, None)
        for machine_id, until in zip(down["machine_id"], down["down_until"], strict=True)
    ]


def change_times(engine: Engine, names: Iterable[str]) -> dict[str | None, datetime]:
    """When each machine's rows in these tables were last written. None is the downtime of all machines."""
    with explained(engine), engine.connect() as connection:
        texts = StoredText(connection)
        queries = [
            select(texts.selected(row.machine_id), func.max(row.changed_at).label("latest"))
            .where(row.changed_at.is_not(None))
            .group_by(row.machine_id)
            for row in (tables.INPUTS[name].c for name in names)
        ]
        rows = [row for query in queries for row in connection.execute(query)]
    return {texts.decoded(row[0]): row.latest for row in sorted(rows, key=lambda row: row.latest)}


def _update(connection: Connection, machine_id: str, **values: object) -> None:
    """Set columns of one machine's row. An unknown id is an InputError that names the likely ones."""
    if connection.execute(
        update(tables.machine).where(_machine.machine_id == machine_id).values(values)
    ).rowcount:
        return
    known = list(connection.scalars(select(_machine.machine_id).order_by(_machine.machine_id)))
    if len(known) > _MOST_NAMED:
        close = difflib.get_close_matches(machine_id, known)
        hint = f" Did you mean {' or '.join(close)}?" if close else ""
    else:
        hint = f" The machines are {', '.join(known)}." if known else " The machine table is empty."
    raise InputError(f"There is no machine {machine_id!r}.{hint}")
