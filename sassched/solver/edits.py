"""Changing a board. Every move of every method is one or two parcels of jobs that go somewhere else.

`send` and `send_back` describe the move, `draft` rewrites the stretch of each machine that it touches,
`pricing.price` says what that would cost, and `commit` does it.
None of them looks at any other machine.
"""

from typing import Any

import numpy as np

from sassched.solver.board import Board, append, cut, recost, settle, slot_at
from sassched.solver.jit import inlined, signed
from sassched.solver.packed import Packed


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
def sides_of(board: Board) -> int:
    """How many machines the move changes."""
    return 1 if board.parcels[0].machine == board.parcels[0].target else 2


@inlined
def draft(packed: Packed, board: Board) -> bool:
    """Write out the spans of the move. False if it breaks a qualification or overfills a machine."""
    for side in range(sides_of(board)):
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
def commit(packed: Packed, board: Board) -> None:
    """Carry out the drafted move."""
    sides = sides_of(board)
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
