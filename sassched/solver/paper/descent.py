"""Steepest descent (SD): move to the best of all neighbours by the six moves, until none is better."""

from typing import Any

from sassched.solver.best import ROUNDING, Best
from sassched.solver.board import Board, batch_on, last_batch, slot_at
from sassched.solver.budget import Allowance
from sassched.solver.jit import Array, inlined, kernel, record, signed, zeros
from sassched.solver.packed import Packed
from sassched.solver.paper import moves, selection
from sassched.solver.paper.neighbours import consider, move_to
from sassched.solver.paper.search import PaperSearch

ROUND = 100_000  # pairs of batches between reports of progress

# A pass goes through every pair of a batch and a place: another batch, or the head of a machine.
_PASS = record(machine="i8", position="i8", other_machine="i8", other_position="i8", lowest="f8")


class Descent(PaperSearch):
    def search(self, allowance: Allowance) -> None:
        walk = self._packed, self._board, self._best, self._chosen, zeros(1, _PASS)
        while allowance.run(lambda pairs: _descend(*walk, pairs), ROUND, 0.0) == ROUND:
            pass


@kernel
def _descend(packed: Packed, board: Board, best: Best, chosen: Array, passes: Array, pairs: int) -> int:
    """Go on through that many pairs. Returns fewer once a whole pass has found nothing better."""
    at = passes[0]
    for done in range(pairs):
        if at.machine == len(board.lengths):
            if at.lowest >= -ROUNDING * max(1.0, board.totals[0].cost):
                return done
            move_to(packed, board, best, chosen)
            at.machine, at.lowest = 0, 0.0
        if at.position:
            batch = slot_at(board, at.machine, at.position)
            other = slot_at(board, at.other_machine, at.other_position)
            at.lowest = _best_between(packed, board, chosen, batch, other, at.lowest)
        _advance(board, at)
    return pairs


@inlined
def _advance(board: Board, at: Any) -> None:
    at.other_position += 1
    if at.other_position > board.lengths[at.other_machine]:
        at.other_position, at.other_machine = 0, at.other_machine + 1
    if at.other_machine == len(board.lengths) or not at.position:
        at.other_machine, at.other_position, at.position = 0, 0, at.position + 1
    if at.position > board.lengths[at.machine]:
        at.position, at.machine = 0, at.machine + 1


@inlined
def _best_between(
    packed: Packed, board: Board, chosen: Array, batch: Any, other: Any, lowest: float
) -> float:
    """Consider every move that takes jobs of `batch` to the place of `other`, or behind it."""
    if not packed.job_time[batch.lot, other.machine]:
        return lowest
    critical = board.lots[batch.lot].cost > 0 and batch.end == last_batch(board, batch.lot).end
    for move in range(
        selection.LOT_INTERCHANGE if critical else selection.JOB_INTERCHANGE, selection.JOB_INSERT + 1
    ):
        for variant in range(_variants(board, batch, other, move)):
            if _describe(board, batch, other, move, variant):
                lowest = consider(packed, board, chosen, lowest)
    return lowest


@inlined
def _variants(board: Board, batch: Any, other: Any, move: int) -> int:
    """How many ways there are to make the move, less those that another pair or variant gives too."""
    joins = batch.machine != other.machine and batch_on(board, batch.lot, other.machine) > 0
    if move == selection.LOT_SPLIT:
        return 0 if joins else signed(batch.quantity) - 1
    if move == selection.JOB_INSERT:
        return 1 if not joins or batch.lot == other.lot else 0
    if not other.position:
        return 0
    if move == selection.LOT_INSERT:
        return 0 if joins else 1
    if move == selection.JOB_INTERCHANGE:
        if batch.machine >= other.machine:
            return 0
        return 1 if joins and batch_on(board, other.lot, batch.machine) else 4
    return 1


@inlined
def _describe(board: Board, batch: Any, other: Any, move: int, variant: int) -> bool:
    if move == selection.LOT_INTERCHANGE:
        return moves.lot_interchange(board, batch, other)
    if move == selection.LOT_INSERT:
        return moves.lot_insert(board, batch, other)
    if move == selection.LOT_MERGE:
        return moves.lot_merge(board, batch, other)
    if move == selection.LOT_SPLIT:
        return moves.lot_split(board, batch, 1 + variant, other.machine, other.position + 1)
    if move == selection.JOB_INTERCHANGE:
        return moves.job_interchange(board, batch, variant & 1, other, variant >> 1)
    return moves.job_insert(board, batch, other.machine, other.position + 1)
