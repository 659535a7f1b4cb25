"""What a drafted move would cost. Only the batches whose times change are looked at, and only until the
move is seen to be too dear."""

import math
from typing import Any

import numpy as np

from sassched.solver.board import Board, count_away, out_of_order, slot_at
from sassched.solver.clock import real_time
from sassched.solver.edits import sides_of
from sassched.solver.jit import inlined, signed
from sassched.solver.packed import Packed, row_after, tardiness_cost


@inlined
def price(packed: Packed, board: Board, tidy: float, limit: float) -> float:
    """The drafted move's change in cost + `tidy` × untidiness, or infinity once that must exceed `limit`."""
    board.totals[0].trial += 1
    sides = sides_of(board)
    change, touched, least_to_come = 0.0, 0, 0.0
    if len(board.homes):
        change = _price_upheaval(packed, board, sides)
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
def _price_upheaval(packed: Packed, board: Board, sides: int) -> float:
    moved = _carry_parcels(board, 1)
    _carry_parcels(board, -1)
    reordered = 0
    for side in range(sides):
        span = board.spans[side]
        before = slot_at(board, span.machine, span.low - 1)
        reordered += signed(before.reordered) - signed(slot_at(board, span.machine, span.high - 1).reordered)
        last = before.lot
        for number in range(span.size):
            reordered += out_of_order(board, span.machine, last, board.pieces[side, number].lot)
            last = board.pieces[side, number].lot
    return moved * packed.homes.move_cost + reordered * packed.homes.reorder_cost


@inlined
def _carry_parcels(board: Board, direction: int) -> int:
    """Count the parcels' jobs as gone to their targets, or with -1 as back. Returns the change in `moved`."""
    moved = 0
    for number in range(2):
        parcel = board.parcels[number]
        for position in range(parcel.position, parcel.position + parcel.count):
            slot = slot_at(board, parcel.machine, position)
            jobs = direction * (parcel.quantity if parcel.quantity else signed(slot.quantity))
            moved += count_away(board, slot.lot, parcel.machine, jobs)
            moved += count_away(board, slot.lot, parcel.target, -jobs)
    return moved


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
