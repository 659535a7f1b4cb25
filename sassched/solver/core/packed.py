"""A problem as flat arrays, with lots and machines by number. Read-only, and shared by all threads."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sassched.problem import Calendar, Lot, Machine, Problem, Schedule, timed
from sassched.problem.model import calendar_of, has_rules, product_number
from sassched.problem.resources import is_coupled
from sassched.solver.core.clock import Clocks, pack_clocks, readings
from sassched.solver.core.jit import Array, kernel, record
from sassched.solver.core.rules import Rules, pack_rules
from sassched.solver.core.setups import pack_setups

# `product` is the lot's row in a setup matrix, and `column` its column.
LOT = record(due="i8", weight="f8", variance="f8", quantity="u4", product="u4", column="u4", choices="u4")
# `ready` is on the machine's clock. After a batch, the setups from its product start at
# `matrix + product * stride` in `Packed.setups`; before the first batch, at `first_row`.
MACHINE = record(ready="i8", first_row="u4", matrix="u4", stride="u4", calendar="u4")

# A schedule without its times: one row for each batch, and each machine's in running order.
BATCH = record(machine="i8", lot="i8", quantity="i8")


# A lot on a machine in the previous plan: its jobs there that are not there now, and the ranks in that plan
# of its first and last batch there, from 1. In `Packed` nothing is placed yet, so all are away.
PLACE = record(away="i4", first="i4", last="i4")

_MACHINE_BITS = 16  # as in `Packed.choices`


class Placement(NamedTuple):
    places: Array  # [lot, machine] PLACE; empty unless departing from a previous plan has a cost
    jobs: Array  # [lot] how many had a place
    work: Array  # [lot] what one job counts for when it moves
    move_cost: float
    reorder_cost: float
    neighbours_only: bool


class Packed(NamedTuple):
    lots: Array  # LOT
    machines: Array  # MACHINE
    job_time: Array  # [lot, machine]; 0 where the lot may not run
    choices: Array  # [lot, :lot.choices] are the machines that it may run on, fastest first
    release: Array  # [calendar, lot], on that calendar's clock
    setups: Array
    clocks: Clocks
    placement: Placement
    rules: Rules
    setup_price: float  # `Problem.setup_weight`
    split_cost: float  # what one more batch counts for, in units of setup time
    room: int  # the most batches that a search puts on one machine


class Sizes(NamedTuple):
    """Typical values, from which the temperatures are derived."""

    job: float
    lot: float
    setup: float
    weight: float


def job_times(problem: Problem, lots: Sequence[Lot]) -> Array:
    """The time of one job by [lot, machine], or 0 where the lot may not run."""
    process = np.zeros(
        (len(problem.products), len(problem.machines)), float if has_rules(problem) else np.uint32
    )
    for number, machine in enumerate(problem.machines):
        process[:, number] = [time or 0 for time in machine.process]
    products = np.array([product_number(problem, lot.product) for lot in lots], np.int64)
    times: Array = process[products]
    numbers = {machine.id: number for number, machine in enumerate(problem.machines)}
    for row, lot in enumerate(lots):
        if lot.machines is not None:
            allowed = np.array([numbers[name] for name in lot.machines])
            times[row] = 0
            times[row, allowed] = process[products[row], allowed]
    return times


def pack(problem: Problem) -> Packed:
    return pack_part(problem, problem.machines, problem.lots, job_times(problem, problem.lots))


def pack_part(problem: Problem, machines: Sequence[Machine], lots: Sequence[Lot], job_time: Array) -> Packed:
    """Some of the problem's machines and lots, with the job times between just those."""
    packed_lots = np.zeros(len(lots), LOT)
    for name in ("due", "weight", "quantity"):
        packed_lots[name] = [getattr(lot, name) for lot in lots]
    packed_lots["variance"] = [lot.uncertainty**2 for lot in lots]

    packed_machines = np.zeros(len(machines), MACHINE)
    setups = pack_setups(problem, machines, lots, packed_machines, packed_lots)
    calendars = _pack_calendars(machines, packed_machines)
    releases, own = np.unique(np.array([lot.release for lot in lots], np.int64), return_inverse=True)
    job_time = np.ascontiguousarray(job_time)
    return Packed(
        lots=packed_lots,
        machines=packed_machines,
        job_time=job_time,
        choices=_fastest_first(job_time, packed_lots),
        release=np.array([readings(calendar, releases)[own] for calendar in calendars] or [releases[own]]),
        setups=setups,
        clocks=pack_clocks(calendars),
        placement=Placement(
            np.zeros((0, 0), PLACE), np.zeros(0, np.int64), np.zeros(0, np.int64), 0.0, 0.0, True
        ),
        rules=pack_rules(problem, machines, lots),
        setup_price=float(problem.setup_weight),
        split_cost=float(
            problem.batch_overhead if problem.setup_weight else max(1, round(_mean_setup(setups) / 4))
        ),
        room=min(2 * len(lots) + 8, 400 + 8 * len(lots) // max(1, len(machines))),
    )


def with_room_for(packed: Packed, schedules: Sequence[Array]) -> Packed:
    """With room on each machine for any of these schedules, and for some more batches."""
    longest = max(int(np.bincount(batches["machine"]).max()) for batches in schedules)
    return packed._replace(room=max(packed.room, longest + min(longest, 200)))


def schedule_of(problem: Problem, batches: Array) -> Schedule:
    """BATCH rows, timed by the plain rules. They get tools and setters in the order of the rows."""
    sequences: dict[str, list[tuple[str, int]]] = {}
    for machine, lot, quantity in batches.tolist():
        sequences.setdefault(problem.machines[machine].id, []).append((problem.lots[lot].id, quantity))
    if not is_coupled(problem):
        return timed(problem, sequences)
    order = [(problem.machines[machine].id, problem.lots[lot].id) for machine, lot, _ in batches.tolist()]
    return timed(problem, sequences, order)


def sizes(packed: Packed) -> Sizes:
    lots = packed.lots
    fastest = packed.job_time[np.arange(len(lots)), packed.choices[:, 0]].astype(float)
    weights = lots["weight"][lots["weight"] > 0]
    return Sizes(
        job=float(fastest.mean()),
        lot=float((fastest * lots["quantity"]).mean()),
        setup=_mean_setup(packed.setups),
        weight=float(np.median(weights)) if len(weights) else 1.0,
    )


def times_by_product(job_time: Array, lots: Array) -> Array:
    """The time of one job by [`product` of these LOT records, machine]; 0 where none of them may run."""
    times = np.zeros((int(lots["product"].max(initial=0)) + 1, job_time.shape[1]), job_time.dtype)
    _fill_times(job_time, lots, times)
    return times


def _pack_calendars(machines: Sequence[Machine], packed: Array) -> list[Calendar]:
    own = [calendar_of(machine) for machine in machines]
    distinct = {calendar.windows: calendar for calendar in dict.fromkeys(own)}
    numbers = {windows: number for number, windows in enumerate(distinct)}
    packed["calendar"] = [numbers[calendar.windows] for calendar in own]
    packed["ready"] = [calendar.clock(it.ready) for calendar, it in zip(own, machines, strict=True)]
    return list(distinct.values())


def _fastest_first(job_time: Array, lots: Array) -> Array:
    """`Packed.choices`. It also fills in the `choices` of these LOT records.

    Equally fast machines come in a different order for each lot, so that none is favoured. The machines are
    sorted once for each product, since its lots differ only in where they may run.
    """
    scaled = 1024.0 * times_by_product(job_time, lots)
    keys = np.ceil(scaled, out=scaled).astype(np.int64)
    keys <<= _MACHINE_BITS
    keys |= np.arange(job_time.shape[1])
    keys.sort()
    choices = np.zeros(job_time.shape, np.uint16)
    _take_turns(job_time, lots, keys, choices)
    return choices


@kernel
def _fill_times(job_time: Array, lots: Array, times: Array) -> None:
    for lot in range(len(lots)):
        own, row = times[lots[lot].product], job_time[lot]
        for machine in range(len(row)):
            own[machine] = max(own[machine], row[machine])


@kernel
def _take_turns(job_time: Array, lots: Array, keys: Array, choices: Array) -> None:
    """Give each lot its machines in order, but equally fast ones by (machine + lot) modulo machines.

    Each product's `keys` are sorted. A key is a job time, followed by the bits of the machine's number.
    """
    machines, mask = job_time.shape[1], (1 << _MACHINE_BITS) - 1
    for lot in range(len(lots)):
        order, row, own = keys[lots[lot].product], job_time[lot], choices[lot]
        lowest, first, count = machines - lot % machines, 0, 0
        while first < machines:
            pivot, last = first, order[first] | mask
            while pivot < machines and order[np.uint64(pivot)] < last - mask + lowest:
                pivot += 1
            end = pivot
            while end < machines and order[np.uint64(end)] <= last:
                end += 1
            for place in range(pivot, pivot + end - first):
                machine = np.uint64(order[np.uint64(place if place < end else place - end + first)] & mask)
                if row[machine]:
                    own[np.uint64(count)] = machine
                    count += 1
            first = end
        lots[lot].choices = count


def _mean_setup(setups: Array) -> float:
    return float(setups.sum(dtype=np.int64)) / max(1, int(np.count_nonzero(setups)))
