"""Changing a board. Every move of every method is one or two parcels of jobs that go somewhere else.

`send` and `send_back` describe the move, `draft` rewrites the stretch of each machine that it touches,
`price` says what that would cost, and `commit` does it. None of them looks at any other machine.
"""

import math
from typing import Any

import numpy as np

from sassched.solver.board import Board, append, cut, recost, settle, slot_at
from sassched.solver.clock import real_time
from sassched.solver.jit import inlined, signed
from sassched.solver.packed import Packed, row_after, tardiness_cost


@inlined
def send(board: Board, slot: Any, count: int, quantity: int, target: int, before: int) -> None:
    """Begin a move: `count` batches from `slot` on, or `quantity` of its jobs, go in front of `before`."""
    _address(board.parcels[0], slot, count, quantity, target, before)
    _address(board.parcels[1], slot, 0, 0, target, before)


@inlined
def send_back(board: Board, slot: Any, count: int, quantity: int, before: int) -> None:
    """Add a second parcel, from the first one's target to the machine that the first one left."""
    _address(board.parcels[1], slot, count, quantity, board.parcels[0].machine, before)


@inlined
def _address(parcel: Any, slot: Any, count: int, quantity: int, target: int, before: int) -> None:
    parcel.machine, parcel.position, parcel.count = slot.machine, slot.position, count
    parcel.quantity, parcel.target, parcel.before, parcel.offset = quantity, target, before, 0


@inlined
def _sides(board: Board) -> int:
    return 1 if board.parcels[0].machine == board.parcels[0].target else 2


@inlined
def draft(packed: Packed, board: Board) -> bool:
    """Write out the spans of the move. False if it breaks a qualification or overfills a machine."""
    for side in range(_sides(board)):
        span = board.spans[side]
        span.machine = board.parcels[0].target if side else board.parcels[0].machine
        length = board.lengths[span.machine]
        low, high = length + 1, 0
        for number in range(2):
            parcel = board.parcels[number]
            if parcel.count and parcel.machine == span.machine:
                low, high = min(low, parcel.position), max(high, parcel.position + parcel.count)
            if parcel.count and parcel.target == span.machine:
                low, high = min(low, parcel.before), max(high, parcel.before + (parcel.offset > 0))
        # One more batch is taken in, since its setup changes.
        span.low, span.high, span.size = low, min(high, length) + 1, 0
        if not _rewrite(packed, board, side) or length + span.size - (span.high - low) > board.room - 2:
            return False
    return True


@inlined
def _rewrite(packed: Packed, board: Board, side: int) -> bool:
    span = board.spans[side]
    machine, position = span.machine, span.low
    while position <= span.high:
        slot = slot_at(board, machine, position)
        left = signed(slot.quantity) if position < span.high else 0
        untouched_until = span.high
        for number in range(2):
            parcel = board.parcels[number]
            if parcel.count and parcel.machine == machine:
                if position < parcel.position:
                    untouched_until = min(untouched_until, parcel.position)
                elif position < parcel.position + parcel.count:
                    left = left - parcel.quantity if parcel.quantity else 0
                    if position + 1 < parcel.position + parcel.count:
                        untouched_until = position + 1
        for number in range(2):
            parcel = board.parcels[number]
            if parcel.count and parcel.target == machine:
                if position < parcel.before:
                    untouched_until = min(untouched_until, parcel.before)
                elif position == parcel.before:
                    _put(board, side, slot.lot, parcel.offset)
                    left -= parcel.offset
                    if not _unpack(packed, board, side, parcel):
                        return False
        _put(board, side, slot.lot, left)
        for kept in range(position + 1, untouched_until):
            _put(board, side, slot_at(board, machine, kept).lot, slot_at(board, machine, kept).quantity)
        position = max(position + 1, untouched_until)
    return True


@inlined
def _unpack(packed: Packed, board: Board, side: int, parcel: Any) -> bool:
    for position in range(parcel.position, parcel.position + parcel.count):
        slot = slot_at(board, parcel.machine, position)
        if not packed.job_time[slot.lot, parcel.target]:
            return False
        _put(board, side, slot.lot, parcel.quantity if parcel.quantity else signed(slot.quantity))
    return True


@inlined
def _put(board: Board, side: int, lot: int, quantity: Any) -> None:
    if quantity:
        piece = board.pieces[side, np.uint64(board.spans[side].size)]
        piece.lot, piece.quantity = lot, quantity
        board.spans[side].size += 1


@inlined
def price(packed: Packed, board: Board, tidy: float, limit: float) -> float:
    """The drafted move's change in cost + `tidy` × untidiness, or infinity once that must exceed `limit`."""
    board.totals[0].trial += 1
    sides = _sides(board)
    change, touched, least_to_come = 0.0, 0, 0.0
    for side in range(sides):
        in_span, touched = _price_span(packed, board, side, tidy, touched)
        change += in_span
        least_to_come += _tail_bound(packed, board, board.spans[side])
    if change + least_to_come > limit:
        return math.inf
    first = 1 if sides == 2 and _shift(board, board.spans[1]) < 0 else 0  # gains before losses
    for turn in range(sides):
        span = board.spans[first ^ turn]
        ceiling = limit if _shift(board, span) > 0 else math.inf
        change, touched = _price_tail(packed, board, span, change, ceiling, touched)
        if change > ceiling:
            return math.inf
    for number in range(touched):
        change += _price_other_batches(packed, board, board.touched[number], sides)
        if change > limit:
            return math.inf
    return change


@inlined
def _price_span(packed: Packed, board: Board, side: int, tidy: float, touched: int) -> tuple[float, int]:
    span = board.spans[side]
    machine = np.uint64(span.machine)
    spec = packed.machines[machine]
    calendar = packed.clocks.calendars[spec.calendar]
    before = slot_at(board, span.machine, span.low - 1)
    clock, row, last = before.clock, signed(before.row), before.lot
    change, setups, batches = 0.0, 0, 0
    for number in range(span.size):
        piece = board.pieces[side, number]
        lot = packed.lots[piece.lot]
        setup = packed.setups[np.uint64(row + lot.product)]
        run = signed(piece.quantity) * signed(packed.job_time[piece.lot, machine])
        clock = max(clock + setup, packed.release[spec.calendar, piece.lot]) + run
        setups += setup
        batches += piece.lot != last
        row, last = row_after(spec, lot), piece.lot
        end = real_time(packed.clocks, calendar, clock)
        charge, touched = _charge(packed, board, piece.lot, piece.quantity, end, touched)
        change += charge
    span.clock = clock
    replaced = slot_at(board, span.machine, span.high - 1).untidiness - before.untidiness
    return change + tidy * (setups + batches * packed.split_cost - replaced), touched


@inlined
def _shift(board: Board, span: Any) -> int:
    """How much later the machine is free for the batches after the span."""
    shift: int = span.clock - slot_at(board, span.machine, span.high - 1).clock
    return shift


@inlined
def _tail_bound(packed: Packed, board: Board, span: Any) -> float:
    """The least that the batches after the span add to the cost."""
    shift, tail = _shift(board, span), slot_at(board, span.machine, span.high)
    if shift >= 0:
        return float(shift * tail.strain)
    pauses = packed.clocks.calendars[packed.machines[span.machine].calendar].buckets
    return -math.inf if pauses and tail.relief else float(shift * tail.relief)


@inlined
def _price_tail(
    packed: Packed, board: Board, span: Any, change: float, ceiling: float, touched: int
) -> tuple[float, int]:
    """Retime the batches after the span, until their times are the old ones again."""
    spec = packed.machines[span.machine]
    calendar = packed.clocks.calendars[spec.calendar]
    clock, position = span.clock, span.high
    while position <= board.lengths[span.machine] and change <= ceiling:
        slot = slot_at(board, span.machine, position)
        clock = max(clock + slot.setup, packed.release[spec.calendar, slot.lot]) + slot.run
        if clock == slot.clock:
            break
        end = real_time(packed.clocks, calendar, clock)
        charge, touched = _charge(packed, board, slot.lot, slot.quantity, end, touched)
        change += charge
        position += 1
    span.stop = position
    return change, touched


@inlined
def _charge(
    packed: Packed, board: Board, number: int, quantity: int, end: int, touched: int
) -> tuple[float, int]:
    """The change in a lot's cost, as far as is known once a batch of it is seen to end at `end`."""
    lot, state = packed.lots[number], board.lots[number]
    cost = tardiness_cost(lot, end)
    if quantity == lot.quantity:
        return cost - state.cost, touched
    if state.trial != board.totals[0].trial:
        state.trial, state.trial_cost = board.totals[0].trial, cost
        board.touched[touched] = number
        return cost - state.cost, touched + (cost < state.cost)
    rise = max(0.0, cost - state.trial_cost)
    state.trial_cost += rise
    return rise, touched


@inlined
def _price_other_batches(packed: Packed, board: Board, lot: int, sides: int) -> float:
    """What a split lot's batches that keep their times add to its cost."""
    state = board.lots[lot]
    cost, number = state.trial_cost, state.first
    while number:
        slot = board.slots[number]
        retimed = False
        for side in range(sides):
            span = board.spans[side]
            retimed |= (
                (slot.machine == span.machine) & (span.low <= slot.position) & (slot.position < span.stop)
            )
        if not retimed:
            cost = max(cost, tardiness_cost(packed.lots[lot], slot.end))
        number = slot.next
    rise: float = cost - state.trial_cost
    return rise


@inlined
def commit(packed: Packed, board: Board) -> None:
    """Carry out the drafted move."""
    sides = _sides(board)
    for side in range(sides):
        span = board.spans[side]
        for position in range(span.high, board.lengths[span.machine] + 1):
            slot = slot_at(board, span.machine, position)
            _put(board, side, slot.lot, slot.quantity)
        cut(board, span.machine, span.low)
        for number in range(span.size):
            append(board, span.machine, board.pieces[side, number].lot, board.pieces[side, number].quantity)
        settle(
            packed, board, span.machine, max(1, span.low - 1)
        )  # the first piece may have joined that batch
    for side in range(sides):
        for number in range(board.spans[side].size):
            recost(packed, board, board.pieces[side, number].lot)
