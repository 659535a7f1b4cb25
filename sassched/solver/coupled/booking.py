"""Timing one batch and booking its setter and tool: the compiled form of `Bookings` and `in_turn`."""

from typing import Any

from sassched.problem.timing import FITS
from sassched.solver.core.clock import NEVER, first_pause
from sassched.solver.core.jit import Array, inlined, record, signed
from sassched.solver.core.packed import Packed
from sassched.solver.core.timing import batch_end, batch_start, end_time, row_after, run_time, setup_before
from sassched.solver.coupled.packed import CREW, NO_TOOL, NONE, Moment, Sharing

# A batch in the list. Its first three fields say what it is, and the rest follow from the list.
ENTRY = record(
    lot="i4",
    machine="i4",
    jobs="i4",
    setup="i4",
    setter="i4",
    unit="i4",
    rank="i4",
    keeps="?",  # its tool, for the machine's next batch
    repeats="?",  # the lot of the machine's last batch
    setup_start="i8",
    setup_end="i8",
    end="i8",
    clock="i8",  # at its end
    finish="i8",  # of its lot so far
    paid="f8",  # for that finish
    cost="f8",  # of the list up to here
    setup_cost="f8",
)
GAP_REACH = 12  # places


@inlined
def time_entry(packed: Packed, sharing: Sharing, now: Moment, entry: Any) -> bool:
    """Time the ENTRY as early as it can be. False if it cannot have its tool, or misses its firm start."""
    lot, machine = signed(entry.lot), signed(entry.machine)
    front, tool, calendar = now.fronts[machine], sharing.needs[lot].tool, packed.machines[machine].calendar
    entry.repeats = front.lot == lot
    setup = 0 if entry.repeats else setup_before(packed, front.row, packed.lots[lot].column)
    needs_setter = setup > 0 and sharing.pools[CREW + 1] > 0
    needs_unit = tool != NO_TOOL and tool != front.tool
    free = front.time
    if needs_unit:
        free = max(free, _first_free(sharing, now.units, tool))
    elif tool != NO_TOOL and now.units[front.unit].machine != machine:
        return False
    if free == NEVER:
        return False
    if needs_setter:
        free = max(free, _first_free(sharing, now.units, CREW))
    clock = _reading(packed, calendar, front.clock, free) if free > front.time else front.clock
    start = batch_start(packed, calendar, lot, clock, setup)
    if packed.rules.lots[lot].unbroken:
        start = _first_unbroken(packed, calendar, start, packed.job_time[lot, machine])
    if sharing.needs[lot].firm and start > packed.release[calendar, lot]:
        return False
    entry.clock = batch_end(
        packed, machine, lot, start, entry.jobs, run_time(packed, lot, machine, entry.jobs)
    )
    entry.end = end_time(packed, calendar, entry.clock)
    entry.setup, entry.setup_start = setup, end_time(packed, calendar, (clock if setup else start) + 1) - 1
    entry.setter, entry.unit = NONE, NONE if tool == NO_TOOL else front.unit
    if needs_setter:
        entry.setter = _last_free(sharing, now.units, CREW, entry.setup_start)
        entry.setup_end = end_time(packed, calendar, clock + setup)
    if needs_unit:
        entry.unit = _last_free(sharing, now.units, tool, entry.setup_start)
    return True


@inlined
def gap_filler(packed: Packed, sharing: Sharing, now: Moment, entries: Array, place: int) -> int:
    """A later place whose setup fits into the setter's wait for the timed entry at `place`; or NONE.

    That entry passes no batch of its own machine or tool.
    """
    waiting = entries[place]
    if waiting.setter == NONE:
        return NONE
    idle = _first_free(sharing, now.units, CREW)
    if idle >= waiting.setup_start:
        return NONE
    machines, tools = _bit(waiting.machine), _bit(sharing.needs[waiting.lot].tool)
    for later in range(place + 1, min(place + 1 + GAP_REACH, len(entries))):
        lot, machine = signed(entries[later].lot), signed(entries[later].machine)
        front, tool = now.fronts[machine], sharing.needs[lot].tool
        passes = machines & _bit(machine) != 0 or (tool != NO_TOOL and tools & _bit(tool) != 0)
        machines, tools = machines | _bit(machine), tools | _bit(tool)
        if passes or front.time >= waiting.setup_start:
            continue
        free = max(idle, front.time)
        if tool != NO_TOOL and tool != front.tool:
            free = max(free, _first_free(sharing, now.units, tool))
        setup = 0 if front.lot == lot else setup_before(packed, front.row, packed.lots[lot].column)
        if setup <= waiting.setup_start - free:
            return later
    return NONE


@inlined
def _bit(number: int) -> int:
    """A set of numbers as a mask. Numbers that share a bit only make `gap_filler` more cautious."""
    return 1 << (signed(number) & 63)


@inlined
def book(packed: Packed, sharing: Sharing, now: Moment, entry: Any) -> None:
    """Move `now` past an ENTRY that has been timed."""
    front = now.fronts[entry.machine]
    front.clock, front.time, front.lot, front.rank = entry.clock, entry.end, entry.lot, entry.rank
    front.row = row_after(packed.machines[entry.machine], packed.lots[entry.lot])
    front.tool, front.unit = sharing.needs[entry.lot].tool, entry.unit
    if entry.setter != NONE:
        now.units[entry.setter].free = entry.setup_end
    if entry.unit != NONE:
        unit = now.units[entry.unit]
        unit.free, unit.machine, unit.kept = entry.end, entry.machine, entry.keeps


@inlined
def copy_moment(source: Moment, target: Moment) -> None:
    for machine in range(len(source.fronts)):
        target.fronts[machine] = source.fronts[machine]
    for unit in range(len(source.units)):
        target.units[unit] = source.units[unit]


@inlined
def _first_free(sharing: Sharing, units: Array, pool: int) -> int:
    """When the first unit of the pool is free; NEVER if all are kept."""
    first = NEVER
    for unit in range(sharing.pools[pool], sharing.pools[pool + 1]):
        if not units[unit].kept:
            first = min(first, units[unit].free)
    return first


@inlined
def _last_free(sharing: Sharing, units: Array, pool: int, time: int) -> int:
    """Of the pool's units that are free at that time, the one that has waited least."""
    chosen, latest = NONE, -NEVER
    for unit in range(sharing.pools[pool], sharing.pools[pool + 1]):
        if latest < units[unit].free <= time and not units[unit].kept:
            chosen, latest = unit, units[unit].free
    return chosen


@inlined
def _reading(packed: Packed, calendar: int, earlier: int, time: int) -> int:
    """What the calendar's clock shows at that time, given a reading from before it."""
    own, pauses = packed.clocks.calendars[calendar], packed.clocks.pauses
    if not own.buckets:
        return time
    pause = first_pause(packed.clocks, own, earlier)
    while pauses[pause].reading < NEVER and pauses[pause].reading + pauses[pause + 1].lost_before <= time:
        pause += 1
    reading: int = min(time - pauses[pause].lost_before, pauses[pause].reading)
    return reading


@inlined
def _first_unbroken(packed: Packed, calendar: int, start: int, each: float) -> int:
    """The first reading from `start` on at which one job ends before the next pause."""
    own, pauses = packed.clocks.calendars[calendar], packed.clocks.pauses
    if own.buckets:
        pause = first_pause(packed.clocks, own, start + 1)
        while (pauses[pause].reading - start) / each + FITS < 1:
            start, pause = pauses[pause].reading, pause + 1
    return start
