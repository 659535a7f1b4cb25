"""Holds and pauses of automatic planning, and restored plans. At most one hold and one pause are open."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from datetime import datetime
from typing import Any, Literal

from sqlalchemy import ColumnElement, Connection, Engine, func, select, update
from sqlalchemy.dialects.postgresql import insert

from sassched.db import postgres
from sassched.db.faults import explained
from sassched.db.tables import intervention, plan

Kind = Literal["hold", "pause", "restore"]
SASSCHED = "sassched"  # who begins and ends what no person does

_row = intervention.c


@dataclass(frozen=True)
class Intervention:
    """A row of the table, and the database's time when it was read."""

    intervention_id: int
    kind: Kind
    plan_id: int | None
    restored_plan_id: int | None
    started_at: datetime
    started_by: str
    reason: str
    until: datetime | None
    shares: dict[str, float]
    notices: int
    noticed_at: datetime | None
    noticed_changes: str
    read_at: datetime

    @property
    def time_is_up(self) -> bool:
        return self.until is not None and self.until <= self.read_at


@dataclass(frozen=True)
class Interventions:
    """The hold and the pause that are in force, and the restore that made the current plan."""

    hold: Intervention | None = None
    pause: Intervention | None = None
    restore: Intervention | None = None


_STORED = [_row[field.name] for field in fields(Intervention) if field.name != "read_at"]


def current_interventions(engine: Engine) -> Interventions:
    """Return what is in force now. It needs no more than the reporter role."""
    with explained(engine), engine.connect() as connection:
        return fetch_interventions(connection)


def fetch_interventions(connection: Connection) -> Interventions:
    """As `current_interventions`, within a transaction."""
    made_current = (_row.kind == "restore") & (_row.plan_id == _current_plan_id())
    query = select(*_STORED, func.clock_timestamp().label("read_at"))
    query = query.where(_row.ended_at.is_(None) | made_current)
    found = (Intervention(**row) for row in connection.execute(query).mappings())
    return Interventions(**{it.kind: it for it in found if not (it.kind == "pause" and it.time_is_up)})


def begin(connection: Connection, kind: Kind, by: str, reason: str, **more: Any) -> None:
    """Record a hold or pause unless one is open, or a restore. `more` are the values of other columns."""
    if kind == "restore":
        more["ended_at"] = more["started_at"] = postgres.clock(connection)
    values = {"kind": kind, "plan_id": _current_plan_id(), "started_by": by, "reason": reason, **more}
    connection.execute(insert(intervention).values(values).on_conflict_do_nothing())


def end(connection: Connection, kind: Kind, by: str, reason: str | None) -> bool:
    """End the open hold or pause. Returns False if there is none."""
    ended = {"ended_at": func.clock_timestamp(), "ended_by": by, "end_reason": reason}
    statement = update(intervention).where(_row.kind == kind, _row.ended_at.is_(None)).values(ended)
    return bool(connection.execute(statement).rowcount)


def end_expired_pause(connection: Connection) -> None:
    """Record the end of a pause whose time is up."""
    expired = _row.kind == "pause", _row.ended_at.is_(None), _row.until <= func.clock_timestamp()
    ended = {"ended_at": _row.until, "ended_by": SASSCHED, "end_reason": "its time was up"}
    connection.execute(update(intervention).where(*expired).values(ended))


def renew_hold(
    connection: Connection, hold: Intervention, reason: str, shares: Mapping[str, float], until: datetime
) -> None:
    """Record that what a hold is about has changed."""
    still_open = _row.intervention_id == hold.intervention_id, _row.ended_at.is_(None)
    values = {"reason": reason, "shares": dict(shares), "until": until}
    connection.execute(update(intervention).where(*still_open).values(values))


def note_notice(connection: Connection, told: Intervention, changes: str) -> None:
    """Count an alert that named these changes of the machines, unless another process has counted it."""
    same = _row.intervention_id == told.intervention_id, _row.notices == told.notices
    values = {"notices": told.notices + 1, "noticed_at": func.clock_timestamp(), "noticed_changes": changes}
    connection.execute(update(intervention).where(*same).values(values))


def _current_plan_id() -> ColumnElement[Any]:
    return select(func.max(plan.c.plan_id)).scalar_subquery()
