"""Changing a search state. Every move of every method is one or two transfers of jobs that go somewhere else.

`send` and `send_back` describe the move, `draft` rewrites the stretch of each machine that it touches,
`pricing.price` says what that would cost, and `commit` does it.
None of them looks at any other machine.
"""

from typing import Any

import numpy as np

from sassched.solver.batch.state import SearchState, append, cut, recost, retime, slot_at
from sassched.solver.core.jit import inlined, rarely, signed
from sassched.solver.core.packed import Packed


@inlined
def send(state: SearchState, slot: Any, count: int, quantity: int, target: int, before: int) -> None:
    """Begin a move: `count` batches from `slot` on, or `quantity` of its jobs, go in front of `before`."""
    _address(state.transfers[0], slot, count, quantity, target, before)
    _address(state.transfers[1], slot, 0, 0, target, before)


@inlined
def send_back(state: SearchState, slot: Any, count: int, quantity: int, before: int) -> None:
    """Add a second transfer, from the first one's target to the machine that the first one left."""
    _address(state.transfers[1], slot, count, quantity, state.transfers[0].machine, before)


@inlined
def _address(transfer: Any, slot: Any, count: int, quantity: int, target: int, before: int) -> None:
    transfer.machine, transfer.position, transfer.count = slot.machine, slot.position, count
    transfer.quantity, transfer.target, transfer.before, transfer.offset = quantity, target, before, 0


@inlined
def sides_of(state: SearchState) -> int:
    """How many machines the move changes."""
    return 1 if state.transfers[0].machine == state.transfers[0].target else 2


@inlined
def draft(packed: Packed, state: SearchState) -> bool:
    """Write out the spans of the move. False if it breaks a qualification or overfills a machine."""
    for side in range(sides_of(state)):
        span = state.spans[side]
        span.machine = state.transfers[0].target if side else state.transfers[0].machine
        length = state.lengths[span.machine]
        low, high = length + 1, 0
        for number in range(2):
            transfer = state.transfers[number]
            if transfer.count and transfer.machine == span.machine:
                low, high = min(low, transfer.position), max(high, transfer.position + transfer.count)
            if transfer.count and transfer.target == span.machine:
                low, high = min(low, transfer.before), max(high, transfer.before + (transfer.offset > 0))
        # One more batch is taken in, since its setup changes. Where pieces join, so is the one before.
        if rarely(packed.rules.joins):
            low = max(1, low - 1)
        span.low, span.high, span.size = low, min(high, length) + 1, 0
        if not _rewrite(packed, state, side) or length + span.size - (span.high - low) > state.room - 2:
            return False
        if rarely(packed.rules.joins):
            _join(state, side)
    return True


@inlined
def _join(state: SearchState, side: int) -> None:
    """Make one piece of each run of pieces of one lot."""
    size = 0
    for number in range(state.spans[side].size):
        piece = state.pieces[side, number]
        if size and state.pieces[side, size - 1].lot == piece.lot:
            state.pieces[side, size - 1].quantity += piece.quantity
        else:
            state.pieces[side, size], size = piece, size + 1
    state.spans[side].size = size


@inlined
def _rewrite(packed: Packed, state: SearchState, side: int) -> bool:
    span = state.spans[side]
    machine, position = span.machine, span.low
    while position <= span.high:
        slot = slot_at(state, machine, position)
        left = signed(slot.quantity) if position < span.high else 0
        untouched_until = span.high
        for number in range(2):
            transfer = state.transfers[number]
            if transfer.count and transfer.machine == machine:
                if position < transfer.position:
                    untouched_until = min(untouched_until, transfer.position)
                elif position < transfer.position + transfer.count:
                    left = left - transfer.quantity if transfer.quantity else 0
                    if position + 1 < transfer.position + transfer.count:
                        untouched_until = position + 1
        for number in range(2):
            transfer = state.transfers[number]
            if transfer.count and transfer.target == machine:
                if position < transfer.before:
                    untouched_until = min(untouched_until, transfer.before)
                elif position == transfer.before:
                    _put(state, side, slot.lot, transfer.offset)
                    left -= transfer.offset
                    if not _unpack(packed, state, side, transfer):
                        return False
        _put(state, side, slot.lot, left)
        for kept in range(position + 1, untouched_until):
            _put(state, side, slot_at(state, machine, kept).lot, slot_at(state, machine, kept).quantity)
        position = max(position + 1, untouched_until)
    return True


@inlined
def _unpack(packed: Packed, state: SearchState, side: int, transfer: Any) -> bool:
    for position in range(transfer.position, transfer.position + transfer.count):
        slot = slot_at(state, transfer.machine, position)
        if not packed.job_time[slot.lot, transfer.target]:
            return False
        _put(state, side, slot.lot, transfer.quantity if transfer.quantity else signed(slot.quantity))
    return True


@inlined
def _put(state: SearchState, side: int, lot: int, quantity: Any) -> None:
    if quantity:
        piece = state.pieces[side, np.uint64(state.spans[side].size)]
        piece.lot, piece.quantity = lot, quantity
        state.spans[side].size += 1


@inlined
def commit(packed: Packed, state: SearchState) -> None:
    """Carry out the drafted move."""
    sides = sides_of(state)
    for side in range(sides):
        span = state.spans[side]
        for position in range(span.high, state.lengths[span.machine] + 1):
            slot = slot_at(state, span.machine, position)
            _put(state, side, slot.lot, slot.quantity)
        cut(state, span.machine, span.low)
        for number in range(span.size):
            append(state, span.machine, state.pieces[side, number].lot, state.pieces[side, number].quantity)
        retime(packed, state, span.machine, max(1, span.low - 1))  # the first piece may have joined it
    for side in range(sides):
        for number in range(state.spans[side].size):
            recost(packed, state, state.pieces[side, number].lot)
