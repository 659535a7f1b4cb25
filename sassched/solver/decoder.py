"""From an order of the lots, and a set of machines for each, to a schedule.

The lots are placed in order. Each one's jobs are shared over its set so that the parts end together.
"""

from typing import Any, NamedTuple

import numpy as np

from sassched.solver.clock import NEVER, real_time
from sassched.solver.jit import Array, inlined, record, signed
from sassched.solver.packed import Packed, row_after

# Where a machine stands once some lots are placed.
FRONT = record(clock="i8", row="i8")
# One machine's part of the lot being placed. `lag` is real time less clock time at its start.
PART = record(machine="u4", waits="?", setup="i8", start="i8", each="i8", jobs="i8", lag="i8", rate="f8")


class Sets(NamedTuple):
    sizes: Array
    members: Array  # [lot, :size]


@inlined
def place_lot(packed: Packed, sets: Sets, fronts: Array, parts: Array, number: int) -> tuple[int, float]:
    """Place a lot and move the fronts on. Returns its finish and its untidiness; `parts` has the rest."""
    lot, size = packed.lots[number], sets.sizes[number]
    one_calendar = True
    first_calendar = packed.machines[sets.members[number, 0]].calendar
    for member in range(size):
        part, machine = parts[member], sets.members[number, member]
        calendar = packed.machines[machine].calendar
        one_calendar &= calendar == first_calendar
        part.machine, part.each, part.lag = machine, packed.job_time[number, machine], 0
        part.setup = packed.setups[np.uint64(fronts[machine].row + lot.product)]
        part.start = max(fronts[machine].clock + part.setup, packed.release[calendar, number])
        part.waits = part.start > fronts[machine].clock + part.setup
    if size == 1:
        parts[0].jobs, parts[0].rate = lot.quantity, 1.0
    else:
        if not one_calendar:
            for member in range(size):
                parts[member].lag = _end(packed, parts[member], 1) - parts[member].start - parts[member].each
        _share(parts, size, signed(lot.quantity))
        if not one_calendar:
            _even_out(packed, parts, size)
    finish, untidiness = -NEVER, 0.0
    for member in range(size):
        part = parts[member]
        if part.jobs:
            front = fronts[part.machine]
            front.clock, front.row = (
                part.start + part.jobs * part.each,
                row_after(packed.machines[part.machine], lot),
            )
            finish = max(finish, _end(packed, part, part.jobs))
            untidiness += part.setup + packed.split_cost
    return finish, untidiness


@inlined
def _end(packed: Packed, part: Any, jobs: int) -> int:
    calendar = packed.clocks.calendars[packed.machines[part.machine].calendar]
    return real_time(packed.clocks, calendar, part.start + jobs * part.each)


@inlined
def _share(parts: Array, size: int, quantity: int) -> None:
    """Share the jobs so that the last one ends as early as it can, if no machine pauses meanwhile."""
    origin = parts[0].start + parts[0].lag
    for member in range(size):
        parts[member].rate = 1.0 / parts[member].each
    while True:  # find the level at which fractions of jobs would end together
        rates, work, latest = 0.0, float(quantity), -NEVER
        for member in range(size):
            part = parts[member]
            rates += part.rate
            work += part.rate * (part.start + part.lag - origin)
            latest = max(latest, part.start + part.lag - origin if part.rate else -NEVER)
        level = work / rates
        if latest <= level + 1:
            break
        for member in range(size):
            if parts[member].start + parts[member].lag - origin > level + 1:
                parts[member].rate = 0.0
    left = quantity
    for member in range(size):
        part = parts[member]
        part.jobs = max(0, min(left, int((level - (part.start + part.lag - origin)) * part.rate)))
        left -= part.jobs
    for _ in range(left):
        first, earliest = 0, NEVER
        for member in range(size):
            end = parts[member].start + parts[member].lag + (parts[member].jobs + 1) * parts[member].each
            first, earliest = (member, end) if end < earliest else (first, earliest)
        parts[first].jobs += 1


@inlined
def _even_out(packed: Packed, parts: Array, size: int) -> None:
    """Where pauses made the parts end apart, pass jobs from the last one on, in ever smaller steps."""
    step = 1
    while step:
        last, finish = 0, -NEVER
        for member in range(size):
            end = _end(packed, parts[member], parts[member].jobs) if parts[member].jobs else -NEVER
            last, finish = (member, end) if end > finish else (last, finish)
        step = min(step, parts[last].jobs)
        first, earliest = last, finish
        for member in range(size):
            end = _end(packed, parts[member], parts[member].jobs + step)
            first, earliest = (member, end) if end < earliest else (first, earliest)
        if first == last:
            step //= 2
        else:
            parts[last].jobs -= step
            parts[first].jobs += step
            step *= 2
