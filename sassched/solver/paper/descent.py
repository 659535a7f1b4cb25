"""Steepest descent (SD): move to the best of all neighbours by the six moves, until none is better."""

from typing import Any

from sassched.problem.objective import ROUNDING
from sassched.solver.annealing.budget import Allowance
from sassched.solver.batch.best import Best
from sassched.solver.batch.state import SearchState, batch_on, last_batch, slot_at
from sassched.solver.core.jit import Array, inlined, kernel, record, signed, zeros
from sassched.solver.core.packed import Packed
from sassched.solver.paper import moves, selection
from sassched.solver.paper.neighbours import consider, move_to
from sassched.solver.paper.search import PaperSearch

ROUND = 100_000  # pairs of batches between reports of progress

# A pass goes through every pair of a batch and a place: another batch, or the head of a machine.
_PASS = record(machine="i8", position="i8", other_machine="i8", other_position="i8", lowest="f8")


class Descent(PaperSearch):
    def search(self, allowance: Allowance) -> None:
        arrays = self._packed, self._state, self._best, self._chosen, zeros(1, _PASS)
        while allowance.run(lambda pairs: _descend(*arrays, pairs), ROUND, 0.0) == ROUND:
            pass


@kernel
def _descend(packed: Packed, state: SearchState, best: Best, chosen: Array, passes: Array, pairs: int) -> int:
    """Go on through that many pairs. Returns fewer once a whole pass has found nothing better."""
    at = passes[0]
    for done in range(pairs):
        if at.machine == len(state.lengths):
            if at.lowest >= -ROUNDING * max(1.0, state.totals[0].cost):
                return done
            move_to(packed, state, best, chosen)
            at.machine, at.lowest = 0, 0.0
        if at.position:
            batch = slot_at(state, at.machine, at.position)
            other = slot_at(state, at.other_machine, at.other_position)
            at.lowest = _best_between(packed, state, chosen, batch, other, at.lowest)
        _advance(state, at)
    return pairs


@inlined
def _advance(state: SearchState, at: Any) -> None:
    at.other_position += 1
    if at.other_position > state.lengths[at.other_machine]:
        at.other_position, at.other_machine = 0, at.other_machine + 1
    if at.other_machine == len(state.lengths) or not at.position:
        at.other_machine, at.other_position, at.position = 0, 0, at.position + 1
    if at.position > state.lengths[at.machine]:
        at.position, at.machine = 0, at.machine + 1


@inlined
def _best_between(
    packed: Packed, state: SearchState, chosen: Array, batch: Any, other: Any, lowest: float
) -> float:
    """Consider every move that takes jobs of `batch` to the place of `other`, or behind it."""
    if not packed.job_time[batch.lot, other.machine]:
        return lowest
    critical = state.lots[batch.lot].cost > 0 and batch.end == last_batch(state, batch.lot).end
    for move in range(
        selection.LOT_INTERCHANGE if critical else selection.JOB_INTERCHANGE, selection.JOB_INSERT + 1
    ):
        for variant in range(_variants(state, batch, other, move)):
            if _describe(state, batch, other, move, variant):
                lowest = consider(packed, state, chosen, lowest)
    return lowest


@inlined
def _variants(state: SearchState, batch: Any, other: Any, move: int) -> int:
    """How many ways there are to make the move, less those that another pair or variant gives too."""
    joins = batch.machine != other.machine and batch_on(state, batch.lot, other.machine) > 0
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
        return 1 if joins and batch_on(state, other.lot, batch.machine) else 4
    return 1


@inlined
def _describe(state: SearchState, batch: Any, other: Any, move: int, variant: int) -> bool:
    if move == selection.LOT_INTERCHANGE:
        return moves.lot_interchange(state, batch, other)
    if move == selection.LOT_INSERT:
        return moves.lot_insert(state, batch, other)
    if move == selection.LOT_MERGE:
        return moves.lot_merge(state, batch, other)
    if move == selection.LOT_SPLIT:
        return moves.lot_split(state, batch, 1 + variant, other.machine, other.position + 1)
    if move == selection.JOB_INTERCHANGE:
        return moves.job_interchange(state, batch, variant & 1, other, variant >> 1)
    return moves.job_insert(state, batch, other.machine, other.position + 1)
