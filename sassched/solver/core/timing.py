"""When a batch starts and ends: the compiled form of `problem/timing.py`.

Times are readings of the machine's working clock, unless a name says `time`. What a machine holds is
a `row`: the place in `Packed.setups` where the setups from its product begin.
"""

from typing import Any

import numpy as np

from sassched.solver.core.clock import real_time
from sassched.solver.core.jit import inlined, signed
from sassched.solver.core.packed import Packed


@inlined
def row_after(machine: Any, lot: Any) -> int:
    """The row of a MACHINE record once it has run a LOT record."""
    row: int = signed(machine.matrix) + signed(lot.product) * signed(machine.stride)
    return row


@inlined
def setup_before(packed: Packed, row: int, product: int) -> int:
    """The setup that a batch of the product needs on a machine with that row."""
    return signed(packed.setups[np.uint64(row + product)])


@inlined
def run_time(packed: Packed, lot: int, machine: int, jobs: int) -> int:
    """The working time that so many jobs of the lot take on the machine."""
    return signed(jobs) * signed(packed.job_time[lot, machine])


@inlined
def batch_start(packed: Packed, calendar: int, lot: int, free: int, setup: int) -> int:
    """When a batch's jobs start on a machine that is `free` then: after the setup and the lot's release."""
    start: int = max(free + setup, packed.release[calendar, lot])
    return start


@inlined
def batch_end(packed: Packed, calendar: int, lot: int, free: int, setup: int, run: int) -> int:
    """When a batch ends, given its `run_time`."""
    return batch_start(packed, calendar, lot, free, setup) + run


@inlined
def end_time(packed: Packed, calendar: int, end: int) -> int:
    """The moment in real time at which work that ends at this reading ends."""
    return real_time(packed.clocks, packed.clocks.calendars[calendar], end)
