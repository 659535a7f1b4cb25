"""When a batch starts and ends: the compiled form of `problem/timing.py`.

Times are readings of the machine's working clock, unless a name says `time`. What a machine holds is
a `row`: the place in `Packed.setups` where the setups from its product begin.
"""

from typing import Any

import numpy as np

from sassched.problem.timing import FITS
from sassched.solver.core.clock import Clocks, first_pause, real_time
from sassched.solver.core.jit import inlined, out_of_line, rarely, signed
from sassched.solver.core.packed import Packed


@inlined
def row_after(machine: Any, lot: Any) -> int:
    """The row of a MACHINE record once it has run a LOT record."""
    row: int = signed(machine.matrix) + signed(lot.product) * signed(machine.stride)
    return row


@inlined
def setup_before(packed: Packed, row: int, column: int) -> int:
    """The setup that a batch of a lot with that `column` needs on a machine with that row."""
    return signed(packed.setups[np.uint64(row + column)])


@inlined
def run_time(packed: Packed, lot: int, machine: int, jobs: int) -> int:
    """The working time that so many jobs of the lot take on the machine."""
    if rarely(packed.rules.any_fraction):
        return rounded_run(packed.job_time[lot, machine], jobs)
    return signed(jobs) * signed(packed.job_time[lot, machine])


@inlined
def rounded_run(each: float, jobs: int) -> int:
    """`run_time`, for a caller that has the time of one job at hand."""
    return max(1, int(signed(jobs) * each + 0.5))


@inlined
def batch_start(packed: Packed, calendar: int, lot: int, free: int, setup: int) -> int:
    """When a batch's jobs start on a machine that is `free` then: after the setup and the lot's release."""
    start: int = max(free + setup, packed.release[calendar, lot])
    return start


@inlined
def batch_end(packed: Packed, machine: int, lot: int, start: int, jobs: int, run: int) -> int:
    """When a batch ends, given its `batch_start` and `run_time`."""
    if rarely(packed.rules.any_unbroken) and packed.rules.lots[lot].unbroken:
        calendar = signed(packed.machines[machine].calendar)
        return _unbroken_end(
            packed.clocks, calendar, start, float(packed.job_time[lot, machine]), signed(jobs)
        )
    return start + run


@out_of_line
def _unbroken_end(clocks: Clocks, calendar: int, start: int, each: float, jobs: int) -> int:
    """Each stretch of work between two pauses takes as many whole jobs as fit into it."""
    if clocks.calendars[calendar].buckets:
        pause = first_pause(clocks, clocks.calendars[calendar], start + 1)
        while True:
            fit = (clocks.pauses[pause].reading - start) / each + FITS
            if fit >= jobs:
                break
            start, jobs, pause = clocks.pauses[pause].reading, jobs - int(fit), pause + 1
    return start + rounded_run(each, jobs)


@inlined
def end_time(packed: Packed, calendar: int, end: int) -> int:
    """The moment in real time at which work that ends at this reading ends."""
    return real_time(packed.clocks, packed.clocks.calendars[calendar], end)
