"""Keeping the best of several neighbours, and moving to it."""

from sassched.solver.batch.best import Best, keep_if_best, note_commit
from sassched.solver.batch.edits import commit, draft
from sassched.solver.batch.pricing import price
from sassched.solver.batch.state import SearchState
from sassched.solver.core.jit import Array, inlined
from sassched.solver.core.packed import Packed


@inlined
def consider(packed: Packed, state: SearchState, chosen: Array, lowest: float) -> float:
    """If the described move changes the cost by less than `lowest`, copy it to `chosen`.

    Returns the lower of the two.
    """
    if draft(packed, state):
        change = price(packed, state, 0.0, lowest)
        if change < lowest:
            chosen[0], chosen[1] = state.transfers[0], state.transfers[1]
            return change
    return lowest


@inlined
def move_to(packed: Packed, state: SearchState, best: Best, chosen: Array) -> None:
    state.transfers[0], state.transfers[1] = chosen[0], chosen[1]
    draft(packed, state)
    commit(packed, state)
    note_commit(state, best)
    keep_if_best(packed, state, best)
