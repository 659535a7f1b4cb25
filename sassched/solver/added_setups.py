"""The setup time that moving whole batches would add, from the few places where a sequence is cut."""

from typing import Any

import numpy as np

from sassched.solver.board import Board, slot_at
from sassched.solver.jit import inlined, signed
from sassched.solver.packed import Packed, row_after


@inlined
def closing(packed: Packed, board: Board, first: Any, count: int) -> int:
    """The setup time added when a block leaves and its neighbours meet."""
    row = slot_at(board, first.machine, first.position - 1).row
    return _leading_into(packed, board, row, first.machine, first.position + count) - signed(first.setup)


@inlined
def replacing(
    packed: Packed, board: Board, machine: int, position: int, gone: int, first: Any, count: int
) -> int:
    """The setup time added at its two ends when a block takes the place of `gone` batches, perhaps none."""
    last = slot_at(board, first.machine, first.position + count - 1)
    into = packed.setups[slot_at(board, machine, position - 1).row + packed.lots[first.lot].product]
    row = row_after(packed.machines[machine], packed.lots[last.lot])
    saved = slot_at(board, machine, position).setup if gone else 0
    return signed(into) + _leading_into(packed, board, row, machine, position + gone) - signed(saved)


@inlined
def swapping(packed: Packed, board: Board, first: Any, count: int, other: Any, other_count: int) -> int:
    here = replacing(packed, board, first.machine, first.position, count, other, other_count)
    return here + replacing(packed, board, other.machine, other.position, other_count, first, count)


@inlined
def displacing(packed: Packed, board: Board, leaving: Any, before: int, arriving: Any) -> int:
    """The setup time added on a machine that one batch leaves and another joins."""
    if leaving.position <= before <= leaving.position + 1:
        return replacing(packed, board, leaving.machine, leaving.position, 1, arriving, 1)
    return closing(packed, board, leaving, 1) + replacing(
        packed, board, leaving.machine, before, 0, arriving, 1
    )


@inlined
def _leading_into(packed: Packed, board: Board, row: int, machine: int, position: int) -> int:
    """How much longer the setup at `position`, if there is one, gets when it comes from `row`."""
    if position > board.lengths[machine]:
        return 0
    slot = slot_at(board, machine, position)
    return signed(packed.setups[np.uint64(row + packed.lots[slot.lot].product)]) - signed(slot.setup)
