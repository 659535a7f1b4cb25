"""What a drafted move would cost. Only the batches whose times change are looked at, and only until the
move is seen to cost too much. The energy is cost + `setup_weight` × setup cost."""

import math
from typing import Any

import numpy as np

from sassched.solver.batch.edits import sides_of
from sassched.solver.batch.state import SearchState, count_away, slot_at
from sassched.solver.core.cost import change_cost, lot_cost, out_of_order, rank_after
from sassched.solver.core.jit import inlined, signed
from sassched.solver.core.packed import Packed
from sassched.solver.core.timing import batch_end, batch_start, end_time, row_after, run_time, setup_before


@inlined
def price(packed: Packed, state: SearchState, setup_weight: float, limit: float) -> float:
    """The drafted move's change in energy, or infinity once that must exceed `limit`."""
    state.totals[0].trial += 1
    sides = sides_of(state)
    change, touched, least_to_come = 0.0, 0, 0.0
    if len(state.placement):
        change = _price_changes(packed, state, sides)
    for side in range(sides):
        in_span, touched = _price_span(packed, state, side, setup_weight, touched)
        change += in_span
        least_to_come += _tail_bound(packed, state, state.spans[side])
    if change + least_to_come > limit:
        return math.inf
    first = 1 if sides == 2 and _shift(state, state.spans[1]) < 0 else 0  # gains before losses
    for turn in range(sides):
        span = state.spans[first ^ turn]
        ceiling = limit if _shift(state, span) > 0 else math.inf
        change, touched = _price_tail(packed, state, span, change, ceiling, touched)
        if change > ceiling:
            return math.inf
    for number in range(touched):
        change += _price_other_batches(packed, state, state.touched[number], sides)
        if change > limit:
            return math.inf
    return change


@inlined
def _price_changes(packed: Packed, state: SearchState, sides: int) -> float:
    """What the move adds to the cost of departing from the previous plan."""
    moved = _count_transfers(state, 1)
    _count_transfers(state, -1)
    reordered = 0
    for side in range(sides):
        span = state.spans[side]
        before = slot_at(state, span.machine, span.low - 1)
        reordered += signed(before.reordered) - signed(slot_at(state, span.machine, span.high - 1).reordered)
        rank, old_rank = signed(before.rank), signed(slot_at(state, span.machine, span.high - 1).rank)
        for number in range(span.size):
            place = state.placement[state.pieces[side, number].lot, span.machine]
            reordered += out_of_order(rank, place)
            rank = rank_after(packed.placement, rank, place)
        position = span.high
        while rank != old_rank and position <= state.lengths[span.machine]:  # past batches that are new there
            slot = slot_at(state, span.machine, position)
            place = state.placement[slot.lot, span.machine]
            reordered += out_of_order(rank, place) - out_of_order(old_rank, place)
            rank, old_rank = rank_after(packed.placement, rank, place), signed(slot.rank)
            position += 1
    return change_cost(packed.placement, moved, reordered)


@inlined
def _count_transfers(state: SearchState, direction: int) -> int:
    """Count the jobs as gone to their targets, or with -1 as back. Returns the change in `moved`."""
    moved = 0
    for number in range(2):
        transfer = state.transfers[number]
        for position in range(transfer.position, transfer.position + transfer.count):
            slot = slot_at(state, transfer.machine, position)
            jobs = direction * (transfer.quantity if transfer.quantity else signed(slot.quantity))
            moved += count_away(state, slot.lot, transfer.machine, jobs)
            moved += count_away(state, slot.lot, transfer.target, -jobs)
    return moved


@inlined
def _price_span(
    packed: Packed, state: SearchState, side: int, setup_weight: float, touched: int
) -> tuple[float, int]:
    """Time the span's pieces. Returns their change in energy, and the new number of `touched` lots."""
    span = state.spans[side]
    machine = np.uint64(span.machine)
    spec = packed.machines[machine]
    before = slot_at(state, span.machine, span.low - 1)
    clock, row, last = before.clock, signed(before.row), before.lot
    change, setups, batches = 0.0, 0, 0
    for number in range(span.size):
        piece = state.pieces[side, number]
        lot = packed.lots[piece.lot]
        setup = setup_before(packed, row, lot.column)
        run = run_time(packed, piece.lot, machine, piece.quantity)  # type: ignore[arg-type]
        start = batch_start(packed, spec.calendar, piece.lot, clock, setup)
        clock = batch_end(packed, span.machine, piece.lot, start, piece.quantity, run)
        setups += setup
        batches += piece.lot != last
        row, last = row_after(spec, lot), piece.lot
        end = end_time(packed, spec.calendar, clock)
        charge, touched = _charge(packed, state, piece.lot, piece.quantity, end, touched)
        change += charge
    span.clock = clock
    replaced = slot_at(state, span.machine, span.high - 1).setup_cost - before.setup_cost
    setup_weight += packed.setup_price
    return change + setup_weight * (setups + batches * packed.split_cost - replaced), touched


@inlined
def _shift(state: SearchState, span: Any) -> int:
    """How much later the machine is free for the batches after the span."""
    shift: int = span.clock - slot_at(state, span.machine, span.high - 1).clock
    return shift


@inlined
def _tail_bound(packed: Packed, state: SearchState, span: Any) -> float:
    """The least that the batches after the span add to the cost."""
    shift, tail = _shift(state, span), slot_at(state, span.machine, span.high)
    if shift >= 0:
        return float(shift * tail.delay_slope)
    pauses = packed.clocks.calendars[packed.machines[span.machine].calendar].buckets
    return -math.inf if pauses and tail.advance_slope else float(shift * tail.advance_slope)


@inlined
def _price_tail(
    packed: Packed, state: SearchState, span: Any, change: float, ceiling: float, touched: int
) -> tuple[float, int]:
    """Retime the batches after the span, until their times are the old ones again."""
    spec = packed.machines[span.machine]
    clock, position = span.clock, span.high
    while position <= state.lengths[span.machine] and change <= ceiling:
        slot = slot_at(state, span.machine, position)
        start = batch_start(packed, spec.calendar, slot.lot, clock, signed(slot.setup))
        clock = batch_end(packed, span.machine, slot.lot, start, slot.quantity, slot.run)
        if clock == slot.clock:
            break
        end = end_time(packed, spec.calendar, clock)
        charge, touched = _charge(packed, state, slot.lot, slot.quantity, end, touched)
        change += charge
        position += 1
    span.stop = position
    return change, touched


@inlined
def _charge(
    packed: Packed, state: SearchState, number: int, quantity: int, end: int, touched: int
) -> tuple[float, int]:
    """The change in a lot's cost, as far as is known once a batch of it is seen to end at `end`."""
    lot, lot_state = packed.lots[number], state.lots[number]
    cost = lot_cost(lot, end)
    if quantity == lot.quantity:
        return cost - lot_state.cost, touched
    if lot_state.trial != state.totals[0].trial:
        lot_state.trial, lot_state.trial_cost = state.totals[0].trial, cost
        state.touched[touched] = number
        return cost - lot_state.cost, touched + (cost < lot_state.cost)
    rise = max(0.0, cost - lot_state.trial_cost)
    lot_state.trial_cost += rise
    return rise, touched


@inlined
def _price_other_batches(packed: Packed, state: SearchState, lot: int, sides: int) -> float:
    """What a split lot's batches that keep their times add to its cost."""
    lot_state = state.lots[lot]
    cost, number = lot_state.trial_cost, lot_state.first
    while number:
        slot = state.slots[number]
        retimed = False
        for side in range(sides):
            span = state.spans[side]
            retimed |= (
                (slot.machine == span.machine) & (span.low <= slot.position) & (slot.position < span.stop)
            )
        if not retimed:
            cost = max(cost, lot_cost(packed.lots[lot], slot.end))
        number = slot.next
    rise: float = cost - lot_state.trial_cost
    return rise
