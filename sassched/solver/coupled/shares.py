"""How many jobs each lot has on each machine, for the cost of moved work and for `max_machines`."""

from typing import NamedTuple

import numpy as np

from sassched.solver.core.cost import jobs_moved
from sassched.solver.core.jit import Array, inlined, out_of_line, zeros
from sassched.solver.core.packed import Packed


class Shares(NamedTuple):
    jobs: Array  # [lot, machine]; empty if neither needs it
    machines: Array  # [lot] how many it runs on besides its `machines_used`


def new_shares(packed: Packed) -> Shares:
    """The shares of an empty list."""
    needed = len(packed.placement.places) or packed.rules.any_limited
    return Shares(
        zeros(packed.job_time.shape if needed else (0, 0), np.int32), zeros(len(packed.lots), np.int32)
    )


def all_work(packed: Packed) -> int:
    """The moved work of an empty list."""
    return int(packed.placement.jobs @ packed.placement.work)


@out_of_line
def exchange(packed: Packed, shares: Shares, old: Array, new: Array) -> int:
    """Take the `old` entries out of the shares and put the `new` in. Returns the rise in moved work."""
    moved = 0
    if len(shares.jobs):
        for place in range(len(old)):
            moved += _add(packed, shares, old[place].lot, old[place].machine, -old[place].jobs)
        for place in range(len(new)):
            moved += _add(packed, shares, new[place].lot, new[place].machine, new[place].jobs)
    return moved


@inlined
def within_limits(packed: Packed, shares: Shares, entries: Array) -> bool:
    """Whether the lots of these entries are on no more machines than they may be."""
    if packed.rules.any_limited:
        for place in range(len(entries)):
            if shares.machines[entries[place].lot] > packed.rules.lots[entries[place].lot].further_machines:
                return False
    return True


@inlined
def _add(packed: Packed, shares: Shares, lot: int, machine: int, jobs: int) -> int:
    had = shares.jobs[lot, machine]
    shares.jobs[lot, machine] = has = had + jobs
    if packed.rules.any_limited and not packed.rules.used[lot, machine]:
        shares.machines[lot] += min(has, 1) - min(had, 1)
    if not len(packed.placement.places):
        return 0
    before = packed.placement.places[lot, machine].away
    moved: int = (jobs_moved(before, has) - jobs_moved(before, had)) * packed.placement.work[lot]
    return moved
