"""The machines' state, and how it differs from the state that the current plan was built on."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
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
_MICROSECOND = timedelta(microseconds=1)
_MOST_NAMED = 5
_CLOCK_TOLERANCE = 60 * 10**6  # microseconds by which a source's clock and the moment of a reading may differ


@dataclass(frozen=True)
class MachineStates:
    """The machines' status and downtime at `now`, without job progress. Times are microseconds since 1970."""

    now: datetime
    machines: dict[str, tuple[str, int | None]]  # status, and for one that is down a return time still ahead
    downtime: dict[str | None, list[tuple[int, int]]]  # by machine; None for all
    mapped: Collection[str] = ()  # the tables that come from a source
    just_passed: dict[str, int] = field(default_factory=dict)  # return times, within the clocks' tolerance

    def seconds_to_next_return(self) -> float:
        """Return the seconds until the first machine that is down is expected back, or infinity."""
        times = (until for _, until in self.machines.values() if until is not None)
        return (min(times, default=float("inf")) - _microseconds(self.now)) / 1e6


class Change(NamedTuple):
    """One difference between two states, in words. `machine_id` is None if it concerns all machines."""

    machine_id: str | None
    words: str
    since: datetime | None = None  # when it came about, if by the passing of time and not by a write


@dataclass(frozen=True)
class Comparison:
    """The machines' present states, what the current plan was built on, and the changes since."""

    states: MachineStates
    basis: Basis | None  # None: there is no plan
    changes: list[Change]
    until: datetime | None = None  # the plan's reach


def compare(engine: Engine, settings: Settings | None = None, *, patient: bool = True) -> Comparison:
    """Read the machines' states and compare them with those that the current plan was built on.

    Unless `patient`, a table that another session has locked raises DatabaseFault instead of being waited
    for.
    """
    basis = current_basis(engine, TABLES)
    mapped = tuple(settings.sources) if settings else ()
    states = states_of(*read_tables(engine, TABLES, settings, patient=patient), mapped)
    if basis is None:
        return Comparison(states, None, [])
    until = plan_reach(basis.read_at, basis.ends_at, settings) if settings else None
    return Comparison(states, basis, changes(states_of(basis.read_at, basis.tables), states, until), until)


def plan_reach(planned_from: datetime, ends_at: datetime | None, settings: Settings) -> datetime:
    """Return the time up to which calendars bear on a plan: its last batch's end, or the horizon if later."""
    return max(ends_at or planned_from, planned_from + timedelta(days=settings.horizon_days))


def states_of(
    now: datetime, tables: Mapping[str, pd.DataFrame], mapped: Collection[str] = ()
) -> MachineStates:
    """Return the states that the `machine` and `downtime` tables describe at `now`."""
    machine, downtime = (columns_of(name, tables[name]) for name in TABLES)
    machines = {
        machine_id: (
            status,
            until if status == "down" and until is not None and until > _microseconds(now) else None,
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
    just_passed = {
        machine_id: until
        for machine_id, until in zip(machine["machine_id"], machine["down_until"], strict=True)
        if until is not None and 0 <= _microseconds(now) - until <= _CLOCK_TOLERANCE
    }
    return MachineStates(now, machines, windows, mapped, just_passed)


def changes(before: MachineStates, after: MachineStates, until: datetime | None = None) -> list[Change]:
    """Return the differences between two states that call for a rerun. Downtime from `until` on does not."""
    return [*_of_machines(before, after), *_of_downtime(before, after, until)]


def in_words(found: Sequence[Change | str]) -> str:
    """Return the changes on one line, naming the first few and counting the rest."""
    rest = [f"{len(found) - _MOST_NAMED:,} more"] if len(found) > _MOST_NAMED else []
    named = (change if isinstance(change, str) else change.words for change in found[:_MOST_NAMED])
    return "; ".join([" ".join(words.split()) for words in named] + rest)


def _of_machines(before: MachineStates, after: MachineStates) -> Iterator[Change]:
    for machine_id in after.machines | before.machines:
        old, new = before.machines.get(machine_id), after.machines.get(machine_id)
        if old is None or new is None:
            yield Change(machine_id, f"{machine_id} was {'removed' if old else 'added'}")
        elif old[0] != new[0]:
            yield Change(machine_id, f"{machine_id} is {new[0]}")
        elif (
            "machine" in after.mapped
            # A slow reading ends after a time that was a moment ahead when the source gave it.
            and (until := new[1] or after.just_passed.get(machine_id)) is not None
            and _moved_with_clock(old[1], until, before, after)
        ):
            continue
        elif old[1] is not None and new[1] is None and old[1] <= _microseconds(after.now):
            yield Change(
                machine_id,
                f"{machine_id} is still down after its return time",
                _EPOCH + old[1] * _MICROSECOND,
            )
        elif old != new:
            yield Change(machine_id, f"the return time of {machine_id} has changed")


def _of_downtime(before: MachineStates, after: MachineStates, until: datetime | None) -> Iterator[Change]:
    """Yield a change for each machine whose future downtime differs. A window that merely ends is none."""
    mapped = "downtime" in after.mapped
    now = _microseconds(after.now) + (_CLOCK_TOLERANCE if mapped else 0)
    last = _microseconds(until) if until else float("inf")

    def ahead(states: MachineStates, machine_id: str | None) -> list[int]:
        windows = ((max(start, now), end) for start, end in states.downtime.get(machine_id, ()))
        merged = Calendar([(start, end) for start, end in windows if start < end]).windows
        return [edge for window in merged if window[0] < last for edge in window]

    for machine_id in (None, *after.machines):
        old, new = ahead(before, machine_id), ahead(after, machine_id)
        if len(old) != len(new) or not all(
            was == edge or (mapped and _moved_with_clock(was, edge, before, after))
            for was, edge in zip(old, new, strict=True)
        ):
            yield Change(machine_id, f"the downtime of {machine_id or 'all machines'} has changed")


def _moved_with_clock(old: int | None, new: int, before: MachineStates, after: MachineStates) -> bool:
    """Whether a source's time has only moved with the clock, as `now() + interval '4 hours'` does.

    Else every poll would start a rerun. It counts as a change once the time that was planned on has come.
    """
    then, now = _microseconds(before.now), _microseconds(after.now)
    if old is None or old <= then + _CLOCK_TOLERANCE:
        return old != new and new <= now + _CLOCK_TOLERANCE
    return old > now and new > old and abs((new - now) - (old - then)) <= _CLOCK_TOLERANCE


def _microseconds(instant: datetime) -> int:
    return (instant - _EPOCH) // _MICROSECOND
