"""The setup time that moving whole batches would add, from the few places where a sequence is cut."""

from typing import Any

import numpy as np

from sassched.solver.batch.state import SearchState, slot_at
from sassched.solver.core.jit import inlined, signed
from sassched.solver.core.packed import Packed
from sassched.solver.core.timing import row_after


@inlined
def closing(packed: Packed, state: SearchState, first: Any, count: int) -> int:
    """The setup time added when a block leaves and its neighbours meet."""
    row = slot_at(state, first.machine, first.position - 1).row
    return _leading_into(packed, state, row, first.machine, first.position + count) - signed(first.setup)


@inlined
def replacing(
    packed: Packed, state: SearchState, machine: int, position: int, gone: int, first: Any, count: int
) -> int:
    """The setup time added at its two ends when a block takes the place of `gone` batches, perhaps none."""
    last = slot_at(state, first.machine, first.position + count - 1)
    into = packed.setups[slot_at(state, machine, position - 1).row + packed.lots[first.lot].column]
    row = row_after(packed.machines[machine], packed.lots[last.lot])
    saved = slot_at(state, machine, position).setup if gone else 0
    return signed(into) + _leading_into(packed, state, row, machine, position + gone) - signed(saved)


@inlined
def swapping(packed: Packed, state: SearchState, first: Any, count: int, other: Any, other_count: int) -> int:
    here = replacing(packed, state, first.machine, first.position, count, other, other_count)
    return here + replacing(packed, state, other.machine, other.position, other_count, first, count)


@inlined
def displacing(packed: Packed, state: SearchState, leaving: Any, before: int, arriving: Any) -> int:
    """The setup time added on a machine that one batch leaves and another joins."""
    if leaving.position <= before <= leaving.position + 1:
        return replacing(packed, state, leaving.machine, leaving.position, 1, arriving, 1)
    return closing(packed, state, leaving, 1) + replacing(
        packed, state, leaving.machine, before, 0, arriving, 1
    )


@inlined
def _leading_into(packed: Packed, state: SearchState, row: int, machine: int, position: int) -> int:
    """How much longer the setup at `position`, if there is one, gets when it comes from `row`."""
    if position > state.lengths[machine]:
        return 0
    slot = slot_at(state, machine, position)
    return signed(packed.setups[np.uint64(row + packed.lots[slot.lot].column)]) - signed(slot.setup)
