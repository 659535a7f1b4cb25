"""The machines' state, and how it differs from the state that the current plan was built on."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import pandas as pd
from sqlalchemy import Engine

from sassched._settings import Settings
from sassched.db.cells import columns_of
from sassched.db.reading import read_tables
from sassched.db.watching import Basis, current_basis
from sassched.problem import Calendar

TABLES = ("machine", "downtime")
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_TICK = timedelta(microseconds=1)
_MOST_NAMED = 5
_SLACK = 60 * 10**6  # by which a source's clock and the moment of a reading may differ


@dataclass(frozen=True)
class Floor:
    """All that a rerun depends on, and no progress. Times are microseconds since 1970."""

    now: datetime
    machines: dict[str, tuple[str, int | None]]  # status, and for one that is down a return time still ahead
    downtime: dict[str | None, list[tuple[int, int]]]  # by machine; None for all
    mapped: Collection[str] = ()  # the tables that come from a source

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


def compare(engine: Engine, settings: Settings | None = None, *, patient: bool = True) -> Comparison:
    """The machines as they are now against the current plan."""
    basis = current_basis(engine, TABLES)
    floor = floor_of(*read_tables(engine, TABLES, settings, patient=patient))
    floor = replace(floor, mapped=tuple(settings.sources) if settings else ())
    return Comparison(floor, basis, changes(floor_of(basis.read_at, basis.tables), floor) if basis else [])


def floor_of(now: datetime, tables: Mapping[str, pd.DataFrame]) -> Floor:
    machine, downtime = (columns_of(name, tables[name]) for name in TABLES)
    machines = {
        machine_id: (
            status,
            until if status == "down" and until is not None and until > _ticks(now) else None,
        )
        for machine_id, status, until in zip(
            machine["machine_id"], machine["status"], machine["down_until"], strict=True
        )
        if machine_id is not None
    }
    windows: dict[str | None, list[tuple[int, int]]] = {}
    for machine_id, start, end in zip(
        downtime["machine_id"], downtime["starts_at"], downtime["ends_at"], strict=True
    ):
        if start is not None and end is not None:
            windows.setdefault(None if machine_id in ("", "*") else machine_id, []).append((start, end))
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
        elif "machine" in after.mapped and new[1] is not None and _slid(old[1], new[1], before, after):
            continue
        elif old[1] is not None and new[1] is None and old[1] <= _ticks(after.now):
            yield Change(
                machine_id, f"{machine_id} is still down after its return time", _EPOCH + old[1] * _TICK
            )
        elif old != new:
            yield Change(machine_id, f"the return time of {machine_id} has changed")


def _of_downtime(before: Floor, after: Floor) -> Iterator[Change]:
    """Only what is still ahead counts, so a window that merely ends is no change."""
    mapped = "downtime" in after.mapped
    now = _ticks(after.now) + (_SLACK if mapped else 0)

    def ahead(floor: Floor, machine_id: str | None) -> list[int]:
        windows = ((max(start, now), end) for start, end in floor.downtime.get(machine_id, ()))
        merged = Calendar([(start, end) for start, end in windows if start < end]).windows
        return [edge for window in merged for edge in window]

    for machine_id in (None, *after.machines):
        old, new = ahead(before, machine_id), ahead(after, machine_id)
        if len(old) != len(new) or not all(
            was == edge or (mapped and _slid(was, edge, before, after))
            for was, edge in zip(old, new, strict=True)
        ):
            yield Change(machine_id, f"the downtime of {machine_id or 'all machines'} has changed")


def _slid(old: int | None, new: int, before: Floor, after: Floor) -> bool:
    """Whether a source's time has only moved with the clock, as `now() + interval '4 hours'` does.

    Else every poll would start a rerun. It counts as a change once the time that was planned on has come.
    """
    then, now = _ticks(before.now), _ticks(after.now)
    if old is None or old <= then + _SLACK:
        return old != new and new <= now + _SLACK
    return old > now and new > old and abs((new - now) - (old - then)) <= _SLACK


def _ticks(instant: datetime) -> int:
    return (instant - _EPOCH) // _TICK
