"""Keeping the best of several neighbours, and moving to it."""

from sassched.solver.best import Best, keep_if_best, note_commit
from sassched.solver.board import Board
from sassched.solver.edits import commit, draft
from sassched.solver.jit import Array, inlined
from sassched.solver.packed import Packed
from sassched.solver.pricing import price


@inlined
def consider(packed: Packed, board: Board, chosen: Array, lowest: float) -> float:
    """If the described move changes the cost by less than `lowest`, copy it to `chosen`.

    Returns the lower of the two.
    """
    if draft(packed, board):
        change = price(packed, board, 0.0, lowest)
        if change < lowest:
            chosen[0], chosen[1] = board.parcels[0], board.parcels[1]
            return change
    return lowest


@inlined
def move_to(packed: Packed, board: Board, best: Best, chosen: Array) -> None:
    board.parcels[0], board.parcels[1] = chosen[0], chosen[1]
    draft(packed, board)
    commit(packed, board)
    note_commit(board, best)
    keep_if_best(board, best)
