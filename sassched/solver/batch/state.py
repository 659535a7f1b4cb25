"""The state of a batch search: each machine's batches with their times, and each lot's cost.

`cost` is that of the lots. A rerun adds the `change_cost` of departing
from the previous plan. `setup_cost` is setup time, plus `split_cost` for each batch. It is added to the
cost at `Packed.setup_price`, and breaks ties.
"""

from typing import Any, NamedTuple

import numpy as np

from sassched.solver.core.clock import NEVER
from sassched.solver.core.cost import change_cost, jobs_moved, lot_cost, lot_slope, out_of_order, rank_after
from sassched.solver.core.jit import Array, inlined, kernel, rarely, record, signed, zeros
from sassched.solver.core.packed import BATCH, PLACE, Packed
from sassched.solver.core.timing import batch_end, batch_start, end_time, row_after, run_time, setup_before

# Positions on a machine count from 1. Position 0 stands for the machine before its first batch.
SLOT = record(
    lot="u4",
    quantity="u4",
    setup="u4",
    row="u4",  # of the setups that follow it
    run="i8",
    clock="i8",  # its end on the machine's clock
    end="i8",
    setup_cost="f8",  # of the machine, up to here
    advance_slope="f8",  # the most that the cost falls, per unit of time, if all from here runs earlier
    delay_slope="f8",  # the least that it rises if all from here runs later
    reordered="u4",  # batches of the machine, up to here, that follow one that they were to precede
    rank="i4",  # in the previous plan, that the next batch is held against
    machine="u4",
    position="u4",
    next="u4",  # the lot's other batches, as a list linked through slot numbers that ends with 0
    previous="u4",
)
LOT_STATE = record(cost="f8", first="u4", batches="u4", trial_cost="f8", trial="i8")
TOTALS = record(
    cost="f8",
    change_cost="f8",
    setup_cost="f8",
    late="i8",
    moved="i8",
    reordered="i8",
    trial="i8",
    moves="i8",
)
PIECE = record(lot="u4", quantity="u4")
# Jobs that a move takes from `count` batches at `position` on `machine`: all of them, or `quantity`
# if that is not 0. They go to `target`, after `offset` jobs of the batch at `before`.
TRANSFER = record(
    machine="i8", position="i8", count="i8", quantity="i8", target="i8", before="i8", offset="i8"
)
# Positions from `low` up to `high` are rewritten as `size` pieces. Times change up to `stop`.
SPAN = record(machine="i8", low="i8", high="i8", size="i8", stop="i8", clock="i8")

NO_LOT = 2**32 - 1


class SearchState(NamedTuple):
    slots: Array  # SLOT, by machine * room + position
    room: int
    lengths: Array  # batches on each machine
    lots: Array  # LOT_STATE
    totals: Array  # one TOTALS
    placement: Array  # this state's copy of `Placement.places`
    work: Array  # `Placement.work`
    # The move on trial:
    transfers: Array  # two TRANSFERs
    spans: Array  # two SPANs
    pieces: Array  # [span, :size] PIECE
    touched: Array  # split lots whose finish it may change


def new_state(packed: Packed, batches: Array, room: int = 0) -> SearchState:
    """A state that holds `batches`. Each machine has `room` for batches: by default, all that are of use."""
    machines, lots = len(packed.machines), len(packed.lots)
    room = 2 + max(room, packed.room, int(np.bincount(batches["machine"], minlength=1).max()))
    state = SearchState(
        slots=zeros(machines * room, SLOT),
        room=room,
        lengths=zeros(machines, np.int64),
        lots=zeros(lots, LOT_STATE),
        totals=zeros(1, TOTALS),
        placement=zeros(packed.placement.places.shape, PLACE),
        work=packed.placement.work,
        transfers=zeros(2, TRANSFER),
        spans=zeros(2, SPAN),
        pieces=zeros((2, 2 * room + 4), PIECE),
        touched=zeros(lots, np.uint32),
    )
    state.placement[:] = packed.placement.places
    state.totals["moved"] = packed.placement.jobs @ packed.placement.work
    load(packed, state, batches)
    return state


def batches_on(lengths: Array, slots: Array, room: int) -> Array:
    """The BATCH rows of a state, or of a copy of its lots and quantities."""
    batches = np.zeros(int(lengths.sum()), BATCH)
    batches["machine"] = np.repeat(np.arange(len(lengths)), lengths)
    positions = 1 + np.arange(len(batches)) - np.repeat(np.cumsum(lengths) - lengths, lengths)
    for name in ("lot", "quantity"):
        batches[name] = slots[name][batches["machine"] * room + positions]
    return batches


def batches_of(state: SearchState) -> Array:
    """The BATCH rows of the schedule that the state holds."""
    return batches_on(state.lengths, state.slots, state.room)


@kernel
def load(packed: Packed, state: SearchState, batches: Array) -> None:
    """Put these BATCH rows into the state, in place of what it held."""
    state.totals[0].cost, state.totals[0].late = 0.0, 0
    for lot in range(len(state.lots)):
        state.lots[lot].cost = 0.0
    for machine in range(len(state.lengths)):
        cut(state, machine, 1)
        head = slot_at(state, machine, 0)
        head.lot, head.machine, head.end = NO_LOT, machine, -NEVER
        head.clock, head.row = packed.machines[machine].ready, packed.machines[machine].first_row
    for row in range(len(batches)):
        append(state, batches[row].machine, batches[row].lot, batches[row].quantity)
    for machine in range(len(state.lengths)):
        retime(packed, state, machine, 1)
    for lot in range(len(state.lots)):
        recost(packed, state, lot)


@inlined
def slot_at(state: SearchState, machine: int, position: int) -> Any:
    """The SLOT of the batch at that position on the machine."""
    return state.slots[np.uint64(machine * state.room + position)]


@inlined
def append(state: SearchState, machine: int, lot: int, quantity: int) -> None:
    """Add jobs at the end of a machine, untimed. They join its last batch if that is of their lot."""
    if len(state.placement):
        state.totals[0].moved += count_away(state, lot, machine, -signed(quantity))
    last = slot_at(state, machine, state.lengths[machine])
    if last.lot == lot:
        last.quantity += quantity
        return
    state.lengths[machine] += 1
    number = machine * state.room + state.lengths[machine]
    slot, lot_state = state.slots[number], state.lots[lot]
    slot.lot, slot.quantity, slot.machine, slot.position = lot, quantity, machine, state.lengths[machine]
    slot.previous, slot.next = 0, lot_state.first
    state.slots[lot_state.first].previous = number
    lot_state.first = number
    lot_state.batches += 1


@inlined
def cut(state: SearchState, machine: int, position: int) -> None:
    """Take the batches from `position` on off a machine. `retime` must follow."""
    state.totals[0].setup_cost -= slot_at(state, machine, state.lengths[machine]).setup_cost
    state.totals[0].reordered -= slot_at(state, machine, state.lengths[machine]).reordered
    for gone in range(position, state.lengths[machine] + 1):
        slot = slot_at(state, machine, gone)
        if slot.previous:
            state.slots[slot.previous].next = slot.next
        else:
            state.lots[slot.lot].first = slot.next
        state.slots[slot.next].previous = slot.previous
        state.lots[slot.lot].batches -= 1
        if len(state.placement):
            state.totals[0].moved += count_away(state, slot.lot, machine, slot.quantity)
    state.lengths[machine] = position - 1


@inlined
def retime(packed: Packed, state: SearchState, machine: int, first: int) -> None:
    """Time a machine's batches from position `first` on."""
    spec, length = packed.machines[machine], state.lengths[machine]
    for position in range(first, length + 1):
        before, slot = slot_at(state, machine, position - 1), slot_at(state, machine, position)
        lot = packed.lots[slot.lot]
        slot.setup, slot.row = setup_before(packed, signed(before.row), lot.column), row_after(spec, lot)
        slot.run = run_time(packed, slot.lot, machine, slot.quantity)
        start = batch_start(packed, spec.calendar, slot.lot, before.clock, signed(slot.setup))
        slot.clock = batch_end(packed, machine, slot.lot, start, slot.quantity, slot.run)
        slot.end = end_time(packed, spec.calendar, slot.clock)
        slot.setup_cost = before.setup_cost + slot.setup + packed.split_cost
        if len(state.placement):
            place = state.placement[slot.lot, machine]
            slot.reordered = before.reordered + out_of_order(before.rank, place)
            slot.rank = rank_after(packed.placement, before.rank, place)
    totals = state.totals[0]
    totals.setup_cost += slot_at(state, machine, length).setup_cost
    totals.reordered += slot_at(state, machine, length).reordered
    totals.change_cost = change_cost(packed.placement, totals.moved, totals.reordered)
    _update_slopes(packed, state, machine)


@inlined
def count_away(state: SearchState, lot: int, machine: int, jobs: int) -> int:
    """Note that jobs of the lot leave the machine, or arrive if negative. Returns the change in `moved`."""
    place = state.placement[lot, machine]
    away = signed(place.away)
    place.away = away + jobs
    return (jobs_moved(away, -signed(jobs)) - jobs_moved(away, 0)) * signed(state.work[lot])


@inlined
def whole_cost(packed: Packed, state: SearchState) -> float:
    """What the schedule costs by the objective."""
    totals = state.totals[0]
    cost: float = totals.cost + totals.change_cost + packed.setup_price * totals.setup_cost
    return cost


@inlined
def _update_slopes(packed: Packed, state: SearchState, machine: int) -> None:
    """Work out `advance_slope` and `delay_slope`. Neither passes a batch that waits for its release."""
    advance_slope = delay_slope = 0.0
    beyond = slot_at(state, machine, state.lengths[machine] + 1)
    beyond.advance_slope = beyond.delay_slope = 0.0
    for position in range(state.lengths[machine], 0, -1):
        slot = slot_at(state, machine, position)
        lot = packed.lots[slot.lot]
        slope = lot_slope(lot, slot.end)
        advance_slope += slope
        delay_slope += slope * (slot.quantity == lot.quantity)
        if slot.clock - slot.run > slot_at(state, machine, position - 1).clock + slot.setup:
            delay_slope = 0.0
            # An unbroken job may be waiting out a pause, and could go ahead of it.
            if not (rarely(packed.rules.any_unbroken) and packed.rules.lots[slot.lot].unbroken):
                advance_slope = 0.0
        slot.advance_slope, slot.delay_slope = advance_slope, delay_slope


@inlined
def batch_on(state: SearchState, lot: int, machine: int) -> int:
    """The position of a batch of the lot on the machine, or 0 if it has none."""
    number = state.lots[lot].first
    while number and state.slots[number].machine != machine:
        number = state.slots[number].next
    return signed(state.slots[number].position) if number else 0


@inlined
def sibling(state: SearchState, slot: Any, steps: int) -> Any:
    """The batch of the same lot that is so many steps on, going round its list."""
    for _ in range(steps):
        slot = state.slots[slot.next if slot.next else state.lots[slot.lot].first]
    return slot


@inlined
def last_batch(state: SearchState, lot: int) -> Any:
    """The slot of the lot's batch that ends last."""
    last = number = state.lots[lot].first
    while number:
        if state.slots[number].end > state.slots[last].end:
            last = number
        number = state.slots[number].next
    return state.slots[last]


@inlined
def recost(packed: Packed, state: SearchState, lot: int) -> None:
    """Bring the lot's cost, and the total, up to date with its batches' times."""
    cost = lot_cost(packed.lots[lot], last_batch(state, lot).end)
    totals, lot_state = state.totals[0], state.lots[lot]
    totals.late += signed(cost > 0) - signed(lot_state.cost > 0)
    # Once no lot costs anything, the sum is freed of its rounding errors.
    totals.cost = totals.cost + (cost - lot_state.cost) if totals.late else 0.0
    lot_state.cost = cost
