"""When each machine could work in the past."""

from collections import defaultdict
from collections.abc import Sequence
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from sassched.problem import Calendar
from sassched.shop.build.calendars import Calendars, Window
from sassched.shop.inputs import checks
from sassched.shop.inputs.history import WINDOW
from sassched.shop.inputs.snapshot import Snapshot

SINCE = -int(WINDOW.total_seconds())  # the start of the history, in seconds from now


def past_calendars(snapshot: Snapshot, machines: Sequence[str], timezone: ZoneInfo) -> dict[str, Calendar]:
    """By machine, its time off shift, downtime and stops from `SINCE` on, in seconds from now."""
    shifts, downtimes = checks.shifts(snapshot, machines, []), checks.downtimes(snapshot, machines, [])
    planned = Calendars(snapshot.now, timezone, shifts, downtimes)
    stops: defaultdict[str, list[Window]] = defaultdict(list)
    now = snapshot.now.timestamp()
    for stop in snapshot.stops:
        end = stop.ends_at or snapshot.now
        stops[stop.machine_id].append((round(stop.starts_at.timestamp() - now), round(end.timestamp() - now)))
    return {machine: Calendar([*planned.down(machine, SINCE, 0), *stops[machine]]) for machine in machines}


def working_seconds(
    calendar: Calendar, starts: NDArray[np.float64], ends: NDArray[np.float64]
) -> NDArray[np.float64]:
    """`Calendar.working_between` for many spans at once, which may have fractions of a second."""
    if not calendar.windows:
        return ends - starts
    edges = [edge for window in calendar.windows for edge in window]
    paused = [edge - calendar.clock(edge) for edge in edges]
    return ends - starts - (np.interp(ends, edges, paused) - np.interp(starts, edges, paused))
