"""Sharing a lot that has limits on splitting, or whose jobs may not pause, over its machines."""

from typing import Any

from sassched.solver.core.clock import NEVER
from sassched.solver.core.jit import Array, inlined, out_of_line, signed
from sassched.solver.core.packed import Packed
from sassched.solver.core.timing import batch_end, end_time, rounded_run


@out_of_line
def share_within_limits(packed: Packed, parts: Array, lot: int) -> None:
    """Set the `jobs` of the decoder's PARTs so that the last one ends as early as the limits allow.

    The first part takes the remainder. Each other gets the smallest batch, while jobs and machines last.
    Then jobs pass from the part that ends last to the one that would end them first, in ever smaller steps.
    """
    rule, quantity = packed.rules.lots[lot], signed(packed.lots[lot].quantity)
    multiple, remainder = rule.multiple, quantity % rule.multiple
    least = (rule.smallest + multiple - 1) // multiple * multiple
    first_least = (rule.smallest - remainder + multiple - 1) // multiple * multiple + remainder
    further, left = rule.further_machines, quantity
    for member in range(len(parts)):
        part = parts[member]
        new = rule.limited and not packed.rules.used[lot, part.machine]
        part.jobs, part.rate = 0, 1.0 / part.each
        if not member or (left - least >= first_least and further >= new):
            part.jobs, further = least if member else 0, further - new
            left -= part.jobs
    parts[0].jobs, step = left, 1
    while step:
        last, finish = 0, -NEVER
        for member in range(len(parts)):
            end = _end(packed, parts[member], lot, 0) if parts[member].jobs else -NEVER
            last, finish = (member, end) if end > finish else (last, finish)
        step = min(step, max(0, parts[last].jobs - (least if last else first_least)) // multiple)
        first, earliest = last, finish
        for member in range(len(parts)):
            end = _end(packed, parts[member], lot, step * multiple) if parts[member].jobs else NEVER
            first, earliest = (member, end) if end < earliest else (first, earliest)
        if first == last:
            step //= 2
        else:
            parts[last].jobs -= step * multiple
            parts[first].jobs += step * multiple
            step *= 2


@inlined
def _end(packed: Packed, part: Any, lot: int, more: int) -> int:
    """The time at which the part would end with so many more jobs."""
    jobs = part.jobs + more
    end = batch_end(packed, part.machine, lot, part.start, jobs, rounded_run(part.each, jobs))
    return end_time(packed, packed.machines[part.machine].calendar, end)
