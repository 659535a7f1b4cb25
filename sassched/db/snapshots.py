"""Keeping the snapshot that a plan was built on, and what it took from the plan before.

Format 1 is one JSON object for each table, from column name to the list of its cells, compressed with zlib.
Instants are microseconds since 1970 UTC, times of day are seconds, and infinite numbers are "inf" or "-inf".
The old plan's batches are kept the same way, with instants as ISO 8601 text.
Its lots that were due after the horizon, if there are any, are one object from lot id to due date.
Findings from reading the sources, if there are any, are a list of objects.
The shop's variability is one object. Only the snapshots of sassched 0.1.0 lack it.
Learned times and stops, if there are any, are kept by column too, with instants as ISO 8601 text.
A table or column that a snapshot lacks, being older than it, is read as empty or as its default.
"""

import hashlib
import json
import math
import zlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, fields, replace
from datetime import UTC, datetime
from typing import Any

import pandas as pd
from sqlalchemy import Connection, insert, select

from sassched._errors import SasschedError
from sassched.db.cells import columns_of, frame_of
from sassched.db.tables import has_plan_id, plan_snapshot, snapshot_content
from sassched.shop.inputs.findings import Finding
from sassched.shop.inputs.history import LearnedTime, Stop
from sassched.shop.inputs.snapshot import COLUMNS, Snapshot, from_frames, table
from sassched.shop.inputs.variability import Variability
from sassched.shop.plan.model import Assignment
from sassched.shop.rerun.freezing import OldPlan

FORMAT = 1
_OLD_BATCHES, _OLD_DOWNTIME = "previous_batch", "previous_downtime"
_OLD_EARLY = "previous_early_lot"
_FINDINGS, _VARIABILITY = "source_finding", "variability"
_LEARNED, _STOPS = "learned_time", "stop"


def store_snapshot(connection: Connection, plan_id: int, snapshot: Snapshot) -> None:
    """Store the inputs of a plan. A table that an earlier plan had unchanged is not stored again."""
    for name in COLUMNS:
        _store(connection, plan_id, name, snapshot.now, _encode(name, getattr(snapshot, name)))
    variability = json.dumps(asdict(snapshot.variability), separators=(",", ":"))
    _store(connection, plan_id, _VARIABILITY, snapshot.now, variability.encode())
    if snapshot.learned_times:
        learned = _by_field(LearnedTime, snapshot.learned_times)
        _store(connection, plan_id, _LEARNED, snapshot.now, _json(learned))
    if snapshot.watched_since:
        stops = {"watched_since": snapshot.watched_since, "stops": _by_field(Stop, snapshot.stops)}
        _store(connection, plan_id, _STOPS, snapshot.now, _json(stops))
    if snapshot.findings:
        findings = json.dumps([asdict(found) for found in snapshot.findings], separators=(",", ":"))
        _store(connection, plan_id, _FINDINGS, snapshot.now, findings.encode())


def store_old_plan(connection: Connection, plan_id: int, now: datetime, old: OldPlan) -> None:
    """Store the batches and downtime that a rerun took from the plan before, so that it can be replayed."""
    _store(connection, plan_id, _OLD_BATCHES, now, _json(_by_field(Assignment, old.assignments)))
    _store(connection, plan_id, _OLD_DOWNTIME, now, _encode("downtime", old.downtime))
    if old.planned_early:
        early = {name: due.astimezone(UTC).isoformat() for name, due in sorted(old.planned_early.items())}
        _store(connection, plan_id, _OLD_EARLY, now, json.dumps(early, separators=(",", ":")).encode())


def fetch_snapshot(connection: Connection, plan_id: int) -> Snapshot | None:
    """The snapshot of a plan, or None if there is no such plan."""
    now, contents = _fetch(connection, plan_id, [*COLUMNS, _FINDINGS, _VARIABILITY, _LEARNED, _STOPS])
    if now is None:
        return None
    return from_frames(
        now,
        {name: frame_of(name, contents[name]) for name in COLUMNS if name in contents},
        findings=tuple(Finding(**found) for found in contents.get(_FINDINGS, ())),
        variability=Variability(**contents.get(_VARIABILITY, {})),
        first_release=_VARIABILITY not in contents,
        learned_times=_from_fields(LearnedTime, contents.get(_LEARNED, {})),
        **_stops(contents),
    )


def fetch_machines(connection: Connection, plan_id: int, blank: Snapshot) -> Snapshot | None:
    """`blank` with the moment, machines and stops of a plan's snapshot, or None if there is no such plan."""
    now, contents = _fetch(connection, plan_id, ["machine", _STOPS])
    if now is None:
        return None
    return replace(blank, now=now, machine=frame_of("machine", contents["machine"]), **_stops(contents))


def fetch_table(connection: Connection, plan_id: int, name: str) -> pd.DataFrame:
    """One table of a plan's snapshot. It is empty if there is no such plan."""
    _, contents = _fetch(connection, plan_id, [name])
    return frame_of(name, contents[name]) if contents else table(name)


def fetch_old_plan(connection: Connection, plan_id: int) -> OldPlan | None:
    """What `store_old_plan` stored for this plan, or None if it stored nothing."""
    _, contents = _fetch(connection, plan_id, [_OLD_BATCHES, _OLD_DOWNTIME, _OLD_EARLY])
    if not contents:
        return None
    batches = _from_fields(Assignment, contents[_OLD_BATCHES])
    early = {name: datetime.fromisoformat(due) for name, due in contents.get(_OLD_EARLY, {}).items()}
    return OldPlan(batches, frame_of("downtime", contents[_OLD_DOWNTIME]), early)


def _stops(contents: Mapping[str, Any]) -> dict[str, Any]:
    """The fields `stops` and `watched_since` of a snapshot, from its decoded contents."""
    if (stored := contents.get(_STOPS)) is None:
        return {"stops": (), "watched_since": None}
    since = datetime.fromisoformat(stored["watched_since"])
    return {"stops": _from_fields(Stop, stored["stops"]), "watched_since": since}


def _by_field(kind: type, rows: Sequence[object]) -> dict[str, list[Any]]:
    """Objects of the dataclass `kind` as a list of values for each field."""
    return {field.name: [getattr(row, field.name) for row in rows] for field in fields(kind)}


def _from_fields(kind: type, stored: Mapping[str, list[Any]]) -> tuple[Any, ...]:
    """The objects that `_by_field` and `_json` encoded."""
    columns = {
        name: [at and datetime.fromisoformat(at) for at in cells] if name.endswith("_at") else cells
        for name, cells in stored.items()
    }
    return tuple(kind(**dict(zip(columns, row, strict=True))) for row in zip(*columns.values(), strict=True))


def _json(content: object) -> bytes:
    return json.dumps(
        content, separators=(",", ":"), default=lambda at: at.astimezone(UTC).isoformat()
    ).encode()


def _store(connection: Connection, plan_id: int, name: str, now: datetime, content: bytes) -> None:
    """Link a plan to the content, and store the content if it has not been seen before."""
    digest = hashlib.sha256(content).digest()
    if not connection.scalar(select(snapshot_content.c.digest).where(snapshot_content.c.digest == digest)):
        compressed = zlib.compress(content)
        connection.execute(insert(snapshot_content).values(digest=digest, format=FORMAT, content=compressed))
    connection.execute(
        insert(plan_snapshot).values(plan_id=plan_id, table_name=name, read_at=now, digest=digest)
    )


def _fetch(
    connection: Connection, plan_id: int, names: Iterable[str]
) -> tuple[datetime | None, dict[str, Any]]:
    """The moment of a plan's snapshot (None if nothing is found), and the decoded contents by name."""
    query = (
        select(plan_snapshot, snapshot_content.c.format, snapshot_content.c.content)
        .join_from(plan_snapshot, snapshot_content)
        .where(has_plan_id(plan_snapshot, plan_id), plan_snapshot.c.table_name.in_(list(names)))
    )
    rows = connection.execute(query).all()
    if any(row.format != FORMAT for row in rows):
        raise SasschedError(f"The snapshot of plan {plan_id} was stored by a newer sassched.")
    contents = {row.table_name: json.loads(zlib.decompress(row.content)) for row in rows}
    return rows[0].read_at if rows else None, contents


def _encode(name: str, frame: pd.DataFrame) -> bytes:
    columns = columns_of(name, frame)
    for column, kind in COLUMNS[name].items():
        if kind == "number":
            columns[column] = [str(cell) if cell and math.isinf(cell) else cell for cell in columns[column]]
    return json.dumps(columns, separators=(",", ":"), allow_nan=False).encode()
