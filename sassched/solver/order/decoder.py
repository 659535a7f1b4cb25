"""From an order of the lots, and a set of machines for each, to a schedule.

The lots are placed in order. Each one's jobs are shared over its set so that the parts end together.
"""

from typing import Any

from sassched.solver.core.clock import NEVER
from sassched.solver.core.cost import change_cost, jobs_moved, lot_cost, lot_slope, out_of_order, rank_after
from sassched.solver.core.jit import Array, inlined, rarely, record, signed, zeros
from sassched.solver.core.packed import Packed
from sassched.solver.core.timing import batch_end, batch_start, end_time, run_time, setup_before
from sassched.solver.order.splitting import share_within_limits

# A lot that is placed as `size` PARTs. `delay_slope` is what a unit of delay would add to its cost.
OUTCOME = record(lot="u4", size="i4", cost="f8", energy="f8", delay_slope="f8")


def new_parts(packed: Packed, count: int) -> Array:
    """Room for PARTs: one machine's part of the lot being placed.

    `ready` is when its setup is over, `each` is a job's time, and `lag` is real time less clock time at its
    start. `rank` is the one in the previous plan that the next part is held against.
    """
    each = "f8" if packed.job_time.dtype.kind == "f" else "i8"
    times = dict.fromkeys(("ready", "start", "end", "jobs", "lag"), "i8")
    return zeros(count, record(machine="u4", rank="i4", row="u4", setup="u4", **times, each=each, rate="f8"))


@inlined
def begin_part(part: Any, machine: int, front: Any) -> None:
    """`front` has the machine's `clock`, `row` and `rank` before the part."""
    part.machine, part.rank, part.ready, part.row = machine, front.rank, front.clock, front.row


@inlined
def _plain_end(part: Any, jobs: int) -> int:
    """When so many jobs of a placed PART end on its machine's clock, but for rounding and unbroken jobs."""
    end: int = part.start + int(jobs * part.each)
    return end


@inlined
def place_lot(packed: Packed, parts: Array, number: int, setup_weight: float, outcome: Any) -> None:
    """Share a lot over `parts`, which have been begun, and fill in its outcome."""
    lot, size = packed.lots[number], len(parts)
    one_calendar = True
    first_calendar = packed.machines[parts[0].machine].calendar
    for member in range(size):
        part = parts[member]
        calendar = packed.machines[part.machine].calendar
        one_calendar &= calendar == first_calendar
        part.each, part.lag = packed.job_time[number, part.machine], 0
        part.setup = setup_before(packed, signed(part.row), lot.column)
        part.start = batch_start(packed, calendar, number, part.ready, signed(part.setup))
        part.ready += part.setup
    if size == 1:
        parts[0].jobs, parts[0].rate = lot.quantity, 1.0
    elif _has_rules(packed, number):
        share_within_limits(packed, parts, signed(number))
    else:
        if not one_calendar:
            for member in range(size):
                parts[member].lag = _end(packed, parts[member], 1) - _plain_end(parts[member], 1)
        _share(parts, size, signed(lot.quantity))
        if not one_calendar:
            _even_out(packed, parts, size)
    finish, setup_cost = -NEVER, 0.0
    for member in range(size):
        part = parts[member]
        if part.jobs:
            run = run_time(packed, number, part.machine, part.jobs)
            part.end = batch_end(packed, part.machine, number, part.start, part.jobs, run)
            finish = max(finish, end_time(packed, packed.machines[part.machine].calendar, part.end))
            setup_cost += part.setup + packed.split_cost
    cost = lot_cost(lot, finish) + packed.setup_price * setup_cost
    outcome.lot, outcome.size, outcome.delay_slope = number, size, lot_slope(lot, finish)
    if len(packed.placement.places):
        cost += _change_cost(packed, parts, number)
    outcome.cost, outcome.energy = cost, cost + setup_weight * setup_cost


@inlined
def _change_cost(packed: Packed, parts: Array, lot: int) -> float:
    """What the lot pays for departing from the previous plan."""
    placement, moved, reordered = packed.placement, signed(packed.placement.jobs[lot]), 0
    for member in range(len(parts)):
        part = parts[member]
        place = placement.places[lot, part.machine]
        moved -= place.away - jobs_moved(signed(place.away), part.jobs)
        if part.jobs:
            reordered += out_of_order(part.rank, place)
            part.rank = rank_after(placement, part.rank, place)
    return change_cost(placement, moved * placement.work[lot], reordered)


@inlined
def _end(packed: Packed, part: Any, jobs: int) -> int:
    return end_time(packed, packed.machines[part.machine].calendar, _plain_end(part, jobs))


@inlined
def _has_rules(packed: Packed, lot: int) -> bool:
    rules = packed.rules
    return (rarely(rules.any_limited) and rules.lots[lot].limited) or (
        rarely(rules.any_unbroken) and rules.lots[lot].unbroken
    )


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
            end = _plain_end(parts[member], parts[member].jobs + 1) + parts[member].lag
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
