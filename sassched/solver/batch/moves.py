"""The batch search's moves. Each describes a move as transfers, or returns False if it finds none.

`mine` marks the machines that this thread may change.
"""

from typing import Any

import numpy as np

from sassched.solver.batch.added_setups import closing, displacing, replacing, swapping
from sassched.solver.batch.edits import send, send_back
from sassched.solver.batch.state import SearchState, batch_on, sibling, slot_at
from sassched.solver.core.jit import Array, inlined, signed
from sassched.solver.core.packed import Packed
from sassched.solver.core.random import below, low_below

NEAR = 8  # places
FAR = 64
TRIES = 16
FEW_JOBS = 4  # setups weigh so much against a lot of fewer jobs that it pays to be led by them


@inlined
def propose(packed: Packed, state: SearchState, rng: Array, mine: Array, slot: Any, spare: float) -> bool:
    """Draw a move of the batch in `slot`.

    Most places for a whole batch are hopeless for their setups alone, which is cheap to see. So those moves
    draw again, a few times, while they would add more than `spare` setup time.
    """
    lot = packed.lots[slot.lot]
    kind = below(rng, 100 if lot.quantity > 1 else 50)
    if kind < 20 or (lot.choices == 1 and kind < 95):
        if kind & 1 and lot.quantity < FEW_JOBS and packed.machines[slot.machine].stride:
            return relink(packed, state, rng, slot, spare)
        if kind & 7:
            return shift(packed, state, rng, slot, spare)
        return swap(packed, state, rng, slot, spare)
    if kind >= 95:
        return interrupt(state, rng, slot)
    if kind >= 65 and state.lots[slot.lot].batches > 1:
        return rebalance(state, rng, mine, slot)
    target = _other_machine(packed, rng, mine, slot)
    if target < 0:
        return False
    if kind < 30 or (kind < 50 and not state.lengths[target]):
        return relocate(packed, state, rng, slot, target, spare)
    if kind < 50:
        return exchange(packed, state, rng, slot, target, spare)
    return split(packed, state, rng, slot, target)


@inlined
def shift(packed: Packed, state: SearchState, rng: Array, slot: Any, spare: float) -> bool:
    """Move a block of batches along its machine."""
    machine, position, length = signed(slot.machine), signed(slot.position), state.lengths[slot.machine]
    reach, longest = _reach(rng), _longest(rng)
    for _ in range(TRIES):
        count = 1 + low_below(rng, min(length + 1 - position, longest))
        ahead, behind = min(position - 1, reach), min(length + 1 - position - count, reach)
        step = below(rng, ahead + behind) - ahead
        before = position + step + (count + 1) * (step >= 0)
        if before <= length + 1 and (
            closing(packed, state, slot, count) + replacing(packed, state, machine, before, 0, slot, count)
            <= spare
        ):
            send(state, slot, count, 0, machine, before)
            return True
    return False


@inlined
def relink(packed: Packed, state: SearchState, rng: Array, slot: Any, spare: float) -> bool:
    """Shift a block that is chosen for its setups, one cut at a time, as Lin and Kernighan choose theirs.

    The first cut is in front of the batch. The second is in front of one that would follow there at least
    as cheaply. The third is any that keeps the added setups within `spare`.
    """
    machine, position = signed(slot.machine), signed(slot.position)
    low, high = max(1, position - FAR), min(position + FAR, state.lengths[machine])
    row, second = signed(slot_at(state, machine, position - 1).row), low + below(rng, high + 1 - low)
    for _ in range(high + 1 - low):
        second = second + 1 if second < high else low
        column = packed.lots[slot_at(state, machine, second).lot].column
        if (
            packed.setups[np.uint64(row + column)] <= slot.setup + spare
            and not position - 1 <= second <= position
        ):
            break
    else:
        return False
    low, high = second + 1, high + 1 if second > position else position - 1
    third = low + below(rng, high + 1 - low)
    for _ in range(high + 1 - low):
        third = third + 1 if third < high else low
        before, first, end = (position, second, third) if second > position else (second, third, position)
        block = slot_at(state, machine, first)
        added = closing(packed, state, block, end - first)
        if added + replacing(packed, state, machine, before, 0, block, end - first) <= spare:
            send(state, block, end - first, 0, machine, before)
            return True
    return False


@inlined
def swap(packed: Packed, state: SearchState, rng: Array, slot: Any, spare: float) -> bool:
    """Swap a block of batches with a later one on its machine."""
    machine, position, length = signed(slot.machine), signed(slot.position), state.lengths[slot.machine]
    reach, longest = _reach(rng), _longest(rng)
    for _ in range(TRIES):
        count = 1 + low_below(rng, min(length + 1 - position, longest))
        later = position + count + 1 + below(rng, min(length - position - count, reach))
        if position + count < later <= length:
            other = slot_at(state, machine, later)
            other_count = 1 + low_below(rng, min(length + 1 - later, longest))
            if swapping(packed, state, slot, count, other, other_count) <= spare:
                send(state, slot, count, 0, machine, later)
                send_back(state, other, other_count, 0, position)
                return True
    return False


@inlined
def interrupt(state: SearchState, rng: Array, slot: Any) -> bool:
    """Run part of a batch elsewhere on its machine, say while the machine would wait for a release."""
    before = slot.position + below(rng, 2 * NEAR) - NEAR
    if slot.quantity < 2 or not 1 <= before <= state.lengths[slot.machine] + 1:
        return False
    send(state, slot, 1, 1 + below(rng, slot.quantity - 1), slot.machine, before)
    return True


@inlined
def relocate(packed: Packed, state: SearchState, rng: Array, slot: Any, target: int, spare: float) -> bool:
    """Move a block of batches to another machine, at about the same time."""
    about = _about_then(state, rng, slot, target)
    for _ in range(TRIES // 2):
        count, before = _short_block(rng, state, slot), _nudged(rng, about, state.lengths[target] + 1)
        if (
            closing(packed, state, slot, count) + replacing(packed, state, target, before, 0, slot, count)
            <= spare
        ):
            send(state, slot, count, 0, target, before)
            return True
    return False


@inlined
def exchange(packed: Packed, state: SearchState, rng: Array, slot: Any, target: int, spare: float) -> bool:
    """Swap a block of batches with one that runs on another machine at about the same time.

    Two single batches may also land a little off each other's places.
    """
    about, off = _about_then(state, rng, slot, target), not below(rng, 3)
    for _ in range(TRIES // 2):
        other = slot_at(state, target, _nudged(rng, about, state.lengths[target]))
        there, here, count, other_count = signed(other.position), signed(slot.position), 1, 1
        if off:
            there = _nudged(rng, there, state.lengths[target] + 1)
            here = _nudged(rng, here, state.lengths[slot.machine] + 1)
            added = displacing(packed, state, other, there, slot) + displacing(
                packed, state, slot, here, other
            )
        else:
            count, other_count = _short_block(rng, state, slot), _short_block(rng, state, other)
            added = swapping(packed, state, slot, count, other, other_count)
        if added <= spare:
            send(state, slot, count, 0, target, there)
            send_back(state, other, other_count, 0, here)
            return True
    return False


@inlined
def split(packed: Packed, state: SearchState, rng: Array, slot: Any, target: int) -> bool:
    """Give part of a batch to another machine. Half of the time, as much work of another lot comes back."""
    quantity = 1 + below(rng, slot.quantity)
    before = _nudged(rng, _about_then(state, rng, slot, target), state.lengths[target] + 1)
    send(state, slot, 1, quantity, target, before)
    if before <= state.lengths[target] and below(rng, 2):
        other = slot_at(state, target, before)
        work = quantity * packed.job_time[slot.lot, target]
        returned = min(1 + int(work / packed.job_time[other.lot, target]) - below(rng, 2), other.quantity)
        send_back(state, other, 1, max(1, returned), slot.position + below(rng, 2))
    return True


@inlined
def rebalance(state: SearchState, rng: Array, mine: Array, slot: Any) -> bool:
    """Pass jobs to another batch of the same lot. A second lot on both machines may pass some back."""
    twin = sibling(state, slot, 1 + below(rng, state.lots[slot.lot].batches - 1))
    if not mine[twin.machine]:
        return False
    size = below(rng, 4)
    quantity = 0 if size == 0 else 1 if size < 3 else 1 + low_below(rng, slot.quantity)
    send(state, slot, 1, quantity, twin.machine, twin.position)
    if twin.machine != slot.machine and below(rng, 2):
        other = slot_at(state, twin.machine, _nudged(rng, twin.position, state.lengths[twin.machine]))
        place = batch_on(state, other.lot, slot.machine)
        if place and other.lot != slot.lot:
            send_back(state, other, 1, min(max(1, quantity), other.quantity), place)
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
def _about_then(state: SearchState, rng: Array, slot: Any, target: int) -> int:
    """A position on `target`: mostly near the batch in time, sometimes anywhere."""
    if not below(rng, 8):
        return 1 + below(rng, state.lengths[target] + 1)
    middle = slot.end - slot.run // 2
    position, size = 0, state.lengths[target] + 1
    while size > 1:
        half = size >> 1
        position += half if slot_at(state, target, position + half).end < middle else 0
        size -= half
    return position + 1


@inlined
def _nudged(rng: Array, position: int, highest: int) -> int:
    return min(max(1, position + below(rng, 3) + below(rng, 3) - 2), highest)


@inlined
def _reach(rng: Array) -> int:
    return NEAR if below(rng, 2) else FAR


@inlined
def _longest(rng: Array) -> int:
    return (1, NEAR // 2, 2 * NEAR, FAR)[below(rng, 4)]


@inlined
def _short_block(rng: Array, state: SearchState, slot: Any) -> int:
    space = state.lengths[slot.machine] + 1 - slot.position
    return 1 + low_below(rng, min(space, NEAR)) * below(rng, 2)
