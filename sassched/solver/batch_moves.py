"""The tuned annealer's batch moves. Each describes a move on the board, or returns False if it finds none.

`mine` marks the machines that this thread may change.
"""

from typing import Any

from sassched.solver.board import Board, batch_on, sibling, slot_at
from sassched.solver.chance import below, low_below
from sassched.solver.edits import send, send_back
from sassched.solver.jit import Array, inlined, signed
from sassched.solver.packed import Packed

NEAR = 8  # places
FAR = 64
LONGEST_BLOCK = 16


@inlined
def propose(packed: Packed, board: Board, rng: Array, mine: Array, slot: Any) -> bool:
    """Draw a move of the batch in `slot`."""
    lot = packed.lots[slot.lot]
    kind = below(rng, 100 if lot.quantity > 1 else 50)
    if kind < 20 or (lot.choices == 1 and kind < 95):
        return reorder(board, rng, slot, kind & 3 == 0)
    if kind >= 95:
        return interrupt(board, rng, slot)
    if kind >= 65 and board.lots[slot.lot].batches > 1:
        return rebalance(board, rng, mine, slot)
    target = _other_machine(packed, rng, mine, slot)
    if target < 0:
        return False
    if kind < 30:
        return relocate(board, rng, slot, target)
    if kind < 50:
        return exchange(board, rng, slot, target)
    return split(packed, board, rng, slot, target)


@inlined
def reorder(board: Board, rng: Array, slot: Any, swap: bool) -> bool:
    """Shift a block of batches along its machine, or swap it with another block there."""
    machine, position, length = signed(slot.machine), signed(slot.position), board.lengths[slot.machine]
    count = _block(rng, length + 1 - position)
    ahead, behind = position - 1, length + 1 - position - count
    reach = NEAR if below(rng, 2) else FAR
    if not ahead + behind:
        return False
    step = below(rng, min(ahead, reach) + min(behind, reach)) - min(ahead, reach)
    other = position + step + (count if step >= 0 else 0)
    if swap:
        send(board, slot, count, 0, machine, other)
        space = position - other if step < 0 else length + 1 - other
        send_back(board, slot_at(board, machine, other), _block(rng, space), 0, position)
    else:
        send(board, slot, count, 0, machine, other + (step >= 0))
    return True


@inlined
def interrupt(board: Board, rng: Array, slot: Any) -> bool:
    """Run part of a batch elsewhere on its machine, say while the machine would wait for a release."""
    before = slot.position + below(rng, 2 * NEAR) - NEAR
    if slot.quantity < 2 or not 1 <= before <= board.lengths[slot.machine] + 1:
        return False
    send(board, slot, 1, 1 + below(rng, slot.quantity - 1), slot.machine, before)
    return True


@inlined
def relocate(board: Board, rng: Array, slot: Any, target: int) -> bool:
    """Move a block of batches to another machine, at about the same time."""
    count = _short_block(rng, board, slot)
    send(board, slot, count, 0, target, _about_then(board, rng, slot, target, board.lengths[target] + 1))
    return True


@inlined
def exchange(board: Board, rng: Array, slot: Any, target: int) -> bool:
    """Swap a block of batches with one that runs on another machine at about the same time."""
    if not board.lengths[target]:
        return relocate(board, rng, slot, target)
    other = slot_at(board, target, _about_then(board, rng, slot, target, board.lengths[target]))
    count, other_count = _short_block(rng, board, slot), _short_block(rng, board, other)
    there, here = signed(other.position), signed(slot.position)
    if count == other_count == 1 and below(rng, 2):
        there = _nudged(rng, there, board.lengths[target] + 1)
        here = _nudged(rng, here, board.lengths[slot.machine] + 1)
    send(board, slot, count, 0, target, there)
    send_back(board, other, other_count, 0, here)
    return True


@inlined
def split(packed: Packed, board: Board, rng: Array, slot: Any, target: int) -> bool:
    """Give part of a batch to another machine. Half of the time, as much work of another lot comes back."""
    quantity = 1 + below(rng, slot.quantity)
    before = _about_then(board, rng, slot, target, board.lengths[target] + 1)
    send(board, slot, 1, quantity, target, before)
    if before <= board.lengths[target] and below(rng, 2):
        other = slot_at(board, target, before)
        work = quantity * packed.job_time[slot.lot, target]
        returned = min(1 + work // packed.job_time[other.lot, target] - below(rng, 2), other.quantity)
        send_back(board, other, 1, max(1, returned), slot.position + below(rng, 2))
    return True


@inlined
def rebalance(board: Board, rng: Array, mine: Array, slot: Any) -> bool:
    """Pass jobs to another batch of the same lot. A second lot on both machines may pass some back."""
    twin = sibling(board, slot, 1 + below(rng, board.lots[slot.lot].batches - 1))
    if not mine[twin.machine]:
        return False
    size = below(rng, 4)
    quantity = 0 if size == 0 else 1 if size < 3 else 1 + low_below(rng, slot.quantity)
    send(board, slot, 1, quantity, twin.machine, twin.position)
    if twin.machine != slot.machine and below(rng, 2):
        other = slot_at(board, twin.machine, _nudged(rng, twin.position, board.lengths[twin.machine]))
        home = batch_on(board, other.lot, slot.machine)
        if home and other.lot != slot.lot:
            send_back(board, other, 1, min(max(1, quantity), other.quantity), home)
    return True


@inlined
def _other_machine(packed: Packed, rng: Array, mine: Array, slot: Any) -> int:
    """A machine that the batch may go to, more likely a fast one; -1 if a few draws find none."""
    for _ in range(4):
        machine = packed.choices[slot.lot, low_below(rng, packed.lots[slot.lot].choices)]
        if machine != slot.machine and mine[machine]:
            return signed(machine)
    return -1


@inlined
def _about_then(board: Board, rng: Array, slot: Any, target: int, highest: int) -> int:
    """A position on `target`, up to `highest`: mostly near the batch in time, sometimes anywhere."""
    if not below(rng, 8):
        return 1 + below(rng, highest)
    middle = slot.end - slot.run // 2
    position, size = 0, board.lengths[target] + 1
    while size > 1:
        half = size >> 1
        position += half if slot_at(board, target, position + half).end < middle else 0
        size -= half
    return _nudged(rng, position + 1, highest)


@inlined
def _nudged(rng: Array, position: int, highest: int) -> int:
    return min(max(1, position + below(rng, 3) + below(rng, 3) - 2), highest)


@inlined
def _block(rng: Array, space: int) -> int:
    return 1 if below(rng, 2) else 1 + low_below(rng, min(space, LONGEST_BLOCK))


@inlined
def _short_block(rng: Array, board: Board, slot: Any) -> int:
    return 1 if below(rng, 2) else _block(rng, min(board.lengths[slot.machine] + 1 - slot.position, NEAR))
