"""Working clocks: how compiled code deals with down windows.

Each machine is timed on a clock that stands still while it is down (`Calendar.clock`), so setups and jobs
simply add up. Only the end of a batch is turned back into real time, through a table of buckets.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from sassched.problem import Calendar
from sassched.solver.core.jit import Array, inlined, record, signed

CALENDAR = record(buckets="i8", first_bucket="i8", origin="i8", shift="i8")
PAUSE = record(reading="i8", lost_before="i8")
NEVER = 2**62


class Clocks(NamedTuple):
    calendars: Array  # CALENDAR; one with no buckets never pauses
    pauses: Array  # PAUSE; each calendar's run ends with one that never comes
    buckets: Array  # the first pause at or after the start of each bucket of readings


def pack_clocks(calendars: Sequence[Calendar]) -> Clocks:
    packed = np.zeros(len(calendars), CALENDAR)
    pauses, buckets = [np.zeros(0, PAUSE)], [np.zeros(0, np.uint32)]
    for number, calendar in enumerate(calendars):
        if not calendar.windows:
            continue
        own = _pauses(calendar)
        origin, span = own["reading"][0], int(own["reading"][-2] - own["reading"][0])
        shift = (span // (8 * len(own))).bit_length()
        starts = origin + (np.arange((span >> shift) + 1) << shift)
        packed[number] = (len(starts), sum(map(len, buckets)), origin, shift)
        buckets.append((np.searchsorted(own["reading"], starts) + sum(map(len, pauses))).astype(np.uint32))
        pauses.append(own)
    return Clocks(packed, np.concatenate(pauses, dtype=PAUSE), np.concatenate(buckets))


def readings(calendar: Calendar, times: Array) -> Array:
    """`Calendar.clock` for many times at once."""
    if not calendar.windows:
        return times
    pauses = _pauses(calendar)
    over = np.searchsorted([end for _, end in calendar.windows], times, side="right")
    on_clock: Array = np.minimum(times - pauses["lost_before"][over], pauses["reading"][over])
    return on_clock


def _pauses(calendar: Calendar) -> Array:
    starts, ends = np.array(calendar.windows, np.int64).T
    pauses = np.zeros(len(starts) + 1, PAUSE)
    pauses["lost_before"][1:] = np.cumsum(ends - starts)
    pauses["reading"] = np.append(starts - pauses["lost_before"][:-1], NEVER)
    return pauses


@inlined
def real_time(clocks: Clocks, calendar: Any, reading: int) -> int:
    """The first moment at which the clock of this CALENDAR record shows `reading`."""
    if not calendar.buckets:
        return reading
    lost: int = clocks.pauses[first_pause(clocks, calendar, reading)].lost_before
    return reading + lost


@inlined
def first_pause(clocks: Clocks, calendar: Any, reading: int) -> int:
    """The number of the first PAUSE at or after `reading`, of a CALENDAR record that has any."""
    bucket = min(max(reading - calendar.origin, 0) >> calendar.shift, calendar.buckets - 1)
    pause = signed(clocks.buckets[calendar.first_bucket + bucket])
    while clocks.pauses[pause].reading < reading:
        pause += 1
    return pause
