"""A schedule that is being searched: each machine's batches with their times, and each lot's cost.

The cost has two levels. First comes `cost`, the weighted tardiness, plus in a rerun the `upheaval` of
departing from the previous plan. `untidiness` breaks ties: setup time, plus `split_cost` for each batch.
"""

from typing import Any, NamedTuple

import numpy as np

from sassched.solver.clock import NEVER, real_time
from sassched.solver.jit import Array, inlined, kernel, record, signed, zeros
from sassched.solver.packed import BATCH, HOME, Packed, row_after, tardiness_cost

# Positions on a machine count from 1. Position 0 stands for the machine before its first batch.
SLOT = record(
    lot="u4",
    quantity="u4",
    setup="u4",
    row="u4",  # of the setups that follow it
    run="i8",
    clock="i8",  # its end on the machine's clock
    end="i8",
    untidiness="f8",  # of the machine, up to here
    relief="f8",  # the most that the cost falls, per unit of time, if all from here runs earlier
    strain="f8",  # the least that it rises if all from here runs later
    reordered="u4",  # batches of the machine, up to here, that follow one that they were to precede
    machine="u4",
    position="u4",
    next="u4",  # the lot's other batches, as a list linked through slot numbers that ends with 0
    previous="u4",
)
LOT_STATE = record(cost="f8", first="u4", batches="u4", trial_cost="f8", trial="i8")
TOTALS = record(
    cost="f8", upheaval="f8", untidiness="f8", late="i8", moved="i8", reordered="i8", trial="i8", moves="i8"
)
PIECE = record(lot="u4", quantity="u4")
# Jobs that a move takes from `count` batches at `position` on `machine`: all of them, or `quantity`
# if that is not 0. They go to `target`, after `offset` jobs of the batch at `before`.
PARCEL = record(machine="i8", position="i8", count="i8", quantity="i8", target="i8", before="i8", offset="i8")
# Positions from `low` up to `high` are rewritten as `size` pieces. Times change up to `stop`.
SPAN = record(machine="i8", low="i8", high="i8", size="i8", stop="i8", clock="i8")

NO_LOT = 2**32 - 1


class Board(NamedTuple):
    slots: Array  # SLOT, by machine * room + position
    room: int
    lengths: Array  # batches on each machine
    lots: Array  # LOT_STATE
    totals: Array  # one TOTALS
    homes: Array  # this board's copy of `Homes.places`
    # The move on trial:
    parcels: Array  # two PARCELs
    spans: Array  # two SPANs
    pieces: Array  # [span, :size] PIECE
    touched: Array  # split lots whose finish it may change


def new_board(packed: Packed, batches: Array, room: int = 0) -> Board:
    """A board that holds `batches`. Each machine has `room` for batches: by default, all that are of use."""
    machines, lots = len(packed.machines), len(packed.lots)
    room = 2 + max(room, packed.room, int(np.bincount(batches["machine"], minlength=1).max()))
    board = Board(
        slots=zeros(machines * room, SLOT),
        room=room,
        lengths=zeros(machines, np.int64),
        lots=zeros(lots, LOT_STATE),
        totals=zeros(1, TOTALS),
        homes=zeros(packed.homes.places.shape, HOME),
        parcels=zeros(2, PARCEL),
        spans=zeros(2, SPAN),
        pieces=zeros((2, 2 * room + 4), PIECE),
        touched=zeros(lots, np.uint32),
    )
    board.homes[:] = packed.homes.places
    board.totals["moved"] = board.homes["away"].sum()
    load(packed, board, batches)
    return board


def batches_on(lengths: Array, slots: Array, room: int) -> Array:
    """The BATCH rows of a board, or of a copy of its lots and quantities."""
    batches = np.zeros(int(lengths.sum()), BATCH)
    batches["machine"] = np.repeat(np.arange(len(lengths)), lengths)
    positions = 1 + np.arange(len(batches)) - np.repeat(np.cumsum(lengths) - lengths, lengths)
    for name in ("lot", "quantity"):
        batches[name] = slots[name][batches["machine"] * room + positions]
    return batches


def batches_of(board: Board) -> Array:
    return batches_on(board.lengths, board.slots, board.room)


@kernel
def load(packed: Packed, board: Board, batches: Array) -> None:
    """Put these BATCH rows on the board, in place of what it held."""
    board.totals[0].cost, board.totals[0].late = 0.0, 0
    for lot in range(len(board.lots)):
        board.lots[lot].cost = 0.0
    for machine in range(len(board.lengths)):
        cut(board, machine, 1)
        head = slot_at(board, machine, 0)
        head.lot, head.machine, head.end = NO_LOT, machine, -NEVER
        head.clock, head.row = packed.machines[machine].ready, packed.machines[machine].first_row
    for row in range(len(batches)):
        append(board, batches[row].machine, batches[row].lot, batches[row].quantity)
    for machine in range(len(board.lengths)):
        settle(packed, board, machine, 1)
    for lot in range(len(board.lots)):
        recost(packed, board, lot)


@inlined
def slot_at(board: Board, machine: int, position: int) -> Any:
    return board.slots[np.uint64(machine * board.room + position)]


@inlined
def append(board: Board, machine: int, lot: int, quantity: int) -> None:
    """Add jobs at the end of a machine, untimed. They join its last batch if that is of their lot."""
    if len(board.homes):
        board.totals[0].moved += count_away(board, lot, machine, -signed(quantity))
    last = slot_at(board, machine, board.lengths[machine])
    if last.lot == lot:
        last.quantity += quantity
        return
    board.lengths[machine] += 1
    number = machine * board.room + board.lengths[machine]
    slot, state = board.slots[number], board.lots[lot]
    slot.lot, slot.quantity, slot.machine, slot.position = lot, quantity, machine, board.lengths[machine]
    slot.previous, slot.next = 0, state.first
    board.slots[state.first].previous = number
    state.first = number
    state.batches += 1


@inlined
def cut(board: Board, machine: int, position: int) -> None:
    """Take the batches from `position` on off a machine. `settle` must follow."""
    board.totals[0].untidiness -= slot_at(board, machine, board.lengths[machine]).untidiness
    board.totals[0].reordered -= slot_at(board, machine, board.lengths[machine]).reordered
    for gone in range(position, board.lengths[machine] + 1):
        slot = slot_at(board, machine, gone)
        if slot.previous:
            board.slots[slot.previous].next = slot.next
        else:
            board.lots[slot.lot].first = slot.next
        board.slots[slot.next].previous = slot.previous
        board.lots[slot.lot].batches -= 1
        if len(board.homes):
            board.totals[0].moved += count_away(board, slot.lot, machine, slot.quantity)
    board.lengths[machine] = position - 1


@inlined
def settle(packed: Packed, board: Board, machine: int, first: int) -> None:
    """Time a machine's batches from position `first` on."""
    spec, length = packed.machines[machine], board.lengths[machine]
    calendar = packed.clocks.calendars[spec.calendar]
    for position in range(first, length + 1):
        before, slot = slot_at(board, machine, position - 1), slot_at(board, machine, position)
        lot = packed.lots[slot.lot]
        slot.setup, slot.row = packed.setups[before.row + lot.product], row_after(spec, lot)
        slot.run = signed(slot.quantity) * signed(packed.job_time[slot.lot, machine])
        slot.clock = max(before.clock + slot.setup, packed.release[spec.calendar, slot.lot]) + slot.run
        slot.end = real_time(packed.clocks, calendar, slot.clock)
        slot.untidiness = before.untidiness + slot.setup + packed.split_cost
        if len(board.homes):
            slot.reordered = before.reordered + out_of_order(board, machine, before.lot, slot.lot)
    totals = board.totals[0]
    totals.untidiness += slot_at(board, machine, length).untidiness
    totals.reordered += slot_at(board, machine, length).reordered
    totals.upheaval = totals.moved * packed.homes.move_cost + totals.reordered * packed.homes.reorder_cost
    _weigh(packed, board, machine)


@inlined
def count_away(board: Board, lot: int, machine: int, jobs: int) -> int:
    """Note that jobs of the lot leave the machine, or arrive if negative. Returns the change in `moved`."""
    home = board.homes[lot, machine]
    before = signed(home.away)
    home.away = before + jobs
    return max(0, before + jobs) - max(0, before)


@inlined
def out_of_order(board: Board, machine: int, lot: int, following: int) -> int:
    """1 if the previous plan had the two lots on this machine the other way round, and else 0."""
    if lot == NO_LOT:
        return 0
    return signed(0 < board.homes[following, machine].last < board.homes[lot, machine].first)


@inlined
def _weigh(packed: Packed, board: Board, machine: int) -> None:
    """Work out `relief` and `strain`. Neither passes a batch that waits for its release."""
    relief = strain = 0.0
    beyond = slot_at(board, machine, board.lengths[machine] + 1)
    beyond.relief = beyond.strain = 0.0
    for position in range(board.lengths[machine], 0, -1):
        slot = slot_at(board, machine, position)
        lot = packed.lots[slot.lot]
        weight = lot.weight * (slot.end > lot.due)
        relief += weight
        strain += weight * (slot.quantity == lot.quantity)
        if slot.clock - slot.run > slot_at(board, machine, position - 1).clock + slot.setup:
            relief = strain = 0.0
        slot.relief, slot.strain = relief, strain


@inlined
def batch_on(board: Board, lot: int, machine: int) -> int:
    """The position of a batch of the lot on the machine, or 0 if it has none."""
    number = board.lots[lot].first
    while number and board.slots[number].machine != machine:
        number = board.slots[number].next
    return signed(board.slots[number].position) if number else 0


@inlined
def sibling(board: Board, slot: Any, steps: int) -> Any:
    """The batch of the same lot that is so many steps on, going round its list."""
    for _ in range(steps):
        slot = board.slots[slot.next if slot.next else board.lots[slot.lot].first]
    return slot


@inlined
def last_batch(board: Board, lot: int) -> Any:
    """The slot of the lot's batch that ends last."""
    last = number = board.lots[lot].first
    while number:
        if board.slots[number].end > board.slots[last].end:
            last = number
        number = board.slots[number].next
    return board.slots[last]


@inlined
def recost(packed: Packed, board: Board, lot: int) -> None:
    cost = tardiness_cost(packed.lots[lot], last_batch(board, lot).end)
    totals, state = board.totals[0], board.lots[lot]
    totals.late += signed(cost > 0) - signed(state.cost > 0)
    totals.cost = totals.cost + (cost - state.cost) if totals.late else 0.0  # free of rounding, once it is 0
    state.cost = cost
