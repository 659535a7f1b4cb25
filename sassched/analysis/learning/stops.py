"""The machines' stops as successive snapshots show them, and how often and how long machines are down."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any

import pandas as pd

from sassched.analysis.learning.working_time import SINCE
from sassched.problem import Calendar
from sassched.shop.build.calendars import span_of
from sassched.shop.inputs.history import WINDOW, Stop
from sassched.shop.inputs.snapshot import Snapshot
from sassched.shop.inputs.variability import Variability

_HOUR = 3600
_ASSUMED_BREAKDOWNS = 2  # the assumed figures count as much as this many breakdowns
_LONGEST_REPAIR_HOURS = 72  # a longer stop counts as this, so that a machine laid up does not set the mean


def with_stops(snapshot: Snapshot, before: Snapshot | None) -> Snapshot:
    """Return the snapshot with its `stops` and `watched_since`, carried on from the plan before, if any.

    Of `before`, only those two, `now` and `machine` are used. A stop starts with the first snapshot in which
    the machine is down. It ends with the first in which it is not, or earlier as `_end` says.
    """
    now, down = snapshot.now, set(_down(snapshot)["machine_id"])
    stops = []
    for stop in before.stops if before else ():
        if before and stop.ends_at is None and stop.machine_id not in down:
            stops.append(replace(stop, ends_at=_end(stop.machine_id, before, snapshot)))
        elif stop.ends_at is None or stop.ends_at > now - WINDOW:
            stops.append(stop)
    known = {stop.machine_id for stop in stops if stop.ends_at is None}
    stops += [Stop(machine, now) for machine in sorted(down - known)]
    return replace(snapshot, stops=tuple(stops), watched_since=(before and before.watched_since) or now)


def with_breakdowns(
    assumed: Variability, snapshot: Snapshot, planned: Mapping[str, Calendar], actual: Mapping[str, Calendar]
) -> Variability:
    """Return `assumed` with the hours between breakdowns and the repair hours that the stops show.

    Both are in hours on shift; `planned` and `actual` are the calendars without and with the stops. Each
    figure is (hours seen + k × assumed figure) / (stops seen + k), where k is `_ASSUMED_BREAKDOWNS`. A stop
    that was under way when watching began does not count, nor does one that cost no working time.
    """
    if snapshot.watched_since is None:
        return assumed
    since = max(snapshot.watched_since, snapshot.now - WINDOW)
    start = min(0, max(SINCE, round(since.timestamp() - snapshot.now.timestamp())))
    worked = sum(calendar.working_between(start, 0) for calendar in actual.values()) / _HOUR
    stops = [stop for stop in snapshot.stops if stop.starts_at > since and stop.machine_id in planned]
    lost = (planned[s.machine_id].working_between(*span_of(s, snapshot.now)) for s in stops if s.ends_at)
    repairs = [min(seconds / _HOUR, _LONGEST_REPAIR_HOURS) for seconds in lost if seconds]
    breakdowns = len(repairs) + sum(stop.ends_at is None for stop in stops)
    return replace(
        assumed,
        hours_between_breakdowns=_mean(worked, breakdowns, assumed.hours_between_breakdowns),
        repair_hours=_mean(sum(repairs), len(repairs), assumed.repair_hours),
    )


def _mean(hours: float, count: int, assumed: float) -> float:
    return round((hours + _ASSUMED_BREAKDOWNS * assumed) / (count + _ASSUMED_BREAKDOWNS), 3)


def _down(snapshot: Snapshot) -> pd.DataFrame:
    machines = snapshot.machine.dropna(subset="machine_id")
    return machines[machines["status"].str.strip().str.lower() == "down"]


def _end(machine: str, before: Snapshot, snapshot: Snapshot) -> datetime:
    """When a machine came back that was down in `before` and is not in `snapshot`.

    That is its announced return or the start of its present job, if either lies between the two, else now.
    """
    signs = [*_cells(before, machine, "down_until"), *_cells(snapshot, machine, "job_started_at")]
    between = (sign.floor("s").to_pydatetime() for sign in signs if before.now < sign < snapshot.now)
    return min(between, default=snapshot.now)


def _cells(snapshot: Snapshot, machine: str, column: str) -> list[Any]:
    return list(snapshot.machine.loc[snapshot.machine["machine_id"] == machine, column].dropna())
