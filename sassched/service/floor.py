"""The machines' state, and how it differs from the state that the current plan was built on."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import pandas as pd
from sqlalchemy import Engine

from sassched.db.cells import columns_of
from sassched.db.reading import read_tables
from sassched.db.watching import Basis, current_basis
from sassched.problem import Calendar

_TABLES = ("machine", "downtime")
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_TICK = timedelta(microseconds=1)
_MOST_NAMED = 5


@dataclass(frozen=True)
class Floor:
    """All that a rerun depends on, and no progress. Times are microseconds since 1970."""

    now: datetime
    machines: dict[str, tuple[str, int | None]]  # status, and for one that is down a return time still ahead
    downtime: dict[str | None, list[tuple[int, int]]]  # by machine; None for all

    def seconds_to_next_return(self) -> float:
        times = (until for _, until in self.machines.values() if until is not None)
        return (min(times, default=float("inf")) - _ticks(self.now)) / 1e6


class Change(NamedTuple):
    machine_id: str | None
    words: str
    since: datetime | None = None  # if the passing of time made it, and no write


@dataclass(frozen=True)
class Comparison:
    floor: Floor
    basis: Basis | None  # None: there is no plan
    changes: list[Change]


def compare(engine: Engine, *, patient: bool = True) -> Comparison:
    """The machines as they are now against the current plan."""
    basis = current_basis(engine, _TABLES)
    floor = floor_of(*read_tables(engine, _TABLES, patient=patient))
    return Comparison(floor, basis, changes(floor_of(basis.read_at, basis.tables), floor) if basis else [])


def floor_of(now: datetime, tables: Mapping[str, pd.DataFrame]) -> Floor:
    machine, downtime = (columns_of(name, tables[name]) for name in _TABLES)
    machines = {
        machine_id: (
            status,
            until if status == "down" and until is not None and until > _ticks(now) else None,
        )
        for machine_id, status, until in zip(
            machine["machine_id"], machine["status"], machine["down_until"], strict=True
        )
    }
    windows: dict[str | None, list[tuple[int, int]]] = {}
    for machine_id, start, end in zip(
        downtime["machine_id"], downtime["starts_at"], downtime["ends_at"], strict=True
    ):
        if start is not None and end is not None:
            windows.setdefault(machine_id or None, []).append((start, end))
    return Floor(now, machines, windows)


def changes(before: Floor, after: Floor) -> list[Change]:
    return [*_of_machines(before, after), *_of_downtime(before, after)]


def in_words(found: list[Change]) -> str:
    rest = [f"{len(found) - _MOST_NAMED:,} more"] if len(found) > _MOST_NAMED else []
    return "; ".join([" ".join(change.words.split()) for change in found[:_MOST_NAMED]] + rest)


def _of_machines(before: Floor, after: Floor) -> Iterator[Change]:
    for machine_id in after.machines | before.machines:
        old, new = before.machines.get(machine_id), after.machines.get(machine_id)
        if old is None or new is None:
            yield Change(machine_id, f"{machine_id} was {'removed' if old else 'added'}")
        elif old[0] != new[0]:
            yield Change(machine_id, f"{machine_id} is {new[0]}")
        elif old[1] is not None and new[1] is None and old[1] <= _ticks(after.now):
            yield Change(
                machine_id, f"{machine_id} is still down after its return time", _EPOCH + old[1] * _TICK
            )
        elif old != new:
            yield Change(machine_id, f"the return time of {machine_id} has changed")


def _of_downtime(before: Floor, after: Floor) -> Iterator[Change]:
    """Only what is still ahead counts, so a window that merely ends is no change."""
    now = _ticks(after.now)

    def ahead(floor: Floor, machine_id: str | None) -> tuple[tuple[int, int], ...]:
        windows = ((max(start, now), end) for start, end in floor.downtime.get(machine_id, ()))
        return Calendar([(start, end) for start, end in windows if start < end]).windows

    for machine_id in (None, *after.machines):
        if ahead(before, machine_id) != ahead(after, machine_id):
            yield Change(machine_id, f"the downtime of {machine_id or 'all machines'} has changed")


def _ticks(instant: datetime) -> int:
    return (instant - _EPOCH) // _TICK
