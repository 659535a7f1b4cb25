"""When each machine could work in the past."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from sassched.problem import Calendar
from sassched.shop.build.calendars import Calendars, Window, span_of
from sassched.shop.inputs import checks
from sassched.shop.inputs.history import WINDOW
from sassched.shop.inputs.snapshot import Snapshot

SINCE = -int(WINDOW.total_seconds())  # the start of the history, in seconds from now


def planned_calendars(snapshot: Snapshot, machines: Sequence[str], timezone: ZoneInfo) -> dict[str, Calendar]:
    """By machine, its downtime and its time with neither shift nor overtime from `SINCE` on."""
    shifts, downtimes = checks.shifts(snapshot, machines, []), checks.downtimes(snapshot, machines, [])
    planned = Calendars(snapshot.now, timezone, shifts, downtimes, checks.overtimes(snapshot, machines, []))
    return {machine: Calendar(planned.down(machine, SINCE, 0)) for machine in machines}


def actual_calendars(snapshot: Snapshot, planned: Mapping[str, Calendar]) -> dict[str, Calendar]:
    """The `planned` calendars with the machines' stops as further pauses."""
    stops: defaultdict[str, list[Window]] = defaultdict(list)
    for stop in snapshot.stops:
        stops[stop.machine_id].append(span_of(stop, snapshot.now))
    return {
        name: Calendar([*own.windows, *stops[name]]) if stops[name] else own for name, own in planned.items()
    }


def working_seconds(
    calendar: Calendar, starts: NDArray[np.float64], ends: NDArray[np.float64]
) -> NDArray[np.float64]:
    """`Calendar.working_between` for many spans at once, which may have fractions of a second."""
    if not calendar.windows:
        return ends - starts
    edges = [edge for window in calendar.windows for edge in window]
    paused = [edge - calendar.clock(edge) for edge in edges]
    return ends - starts - (np.interp(ends, edges, paused) - np.interp(starts, edges, paused))
