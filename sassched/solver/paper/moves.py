"""The paper's six moves, and the two of SA_J. Each describes a move on the search state, or returns False if
there is no such move. What the paper's moves call a lot is a batch: the part of a lot on one machine."""

from typing import Any

from sassched.solver.batch.edits import send, send_back
from sassched.solver.batch.state import SearchState, batch_on
from sassched.solver.core.jit import inlined, signed

WHOLE = 0  # as a quantity: the whole batch


@inlined
def lot_interchange(state: SearchState, batch: Any, other: Any) -> bool:
    """Swap two batches."""
    if _same(batch, other):
        return False
    send(state, batch, 1, WHOLE, other.machine, _arrival(state, batch, other.machine, other.position))
    send_back(state, other, 1, WHOLE, _arrival(state, other, batch.machine, batch.position))
    return True


@inlined
def lot_insert(state: SearchState, batch: Any, other: Any) -> bool:
    """Put a batch behind another."""
    if batch.machine == other.machine and 0 <= signed(batch.position) - signed(other.position) <= 1:
        return False
    send(state, batch, 1, WHOLE, other.machine, _arrival(state, batch, other.machine, other.position + 1))
    return True


@inlined
def lot_merge(state: SearchState, batch: Any, other: Any) -> bool:
    """Join a batch to a batch of the same lot on another machine."""
    if batch.lot != other.lot or batch.machine == other.machine:
        return False
    send(state, batch, 1, WHOLE, other.machine, other.position)
    return True


@inlined
def lot_split(state: SearchState, batch: Any, jobs: int, machine: int, before: int) -> bool:
    """Cut some jobs off a batch, and put them between two batches of a machine that lacks the lot."""
    if not 0 < jobs < batch.quantity or batch_on(state, batch.lot, machine):
        return False
    send(state, batch, 1, jobs, machine, before)
    return True


@inlined
def job_interchange(state: SearchState, batch: Any, its_last: int, other: Any, others_last: int) -> bool:
    """Swap the first (0) or last (1) job of a batch with the first or last of one on another machine."""
    if batch.machine == other.machine or batch.lot == other.lot:
        return False
    send(
        state, batch, 1, 1, other.machine, _arrival(state, batch, other.machine, other.position + others_last)
    )
    send_back(state, other, 1, 1, _arrival(state, other, batch.machine, batch.position + its_last))
    return True


@inlined
def job_insert(state: SearchState, batch: Any, machine: int, before: int) -> bool:
    """Move one job of a batch to another machine, between two batches."""
    if batch.machine == machine:
        return False
    send(state, batch, 1, 1, machine, _arrival(state, batch, machine, before))
    return True


@inlined
def plain_interchange(state: SearchState, batch: Any, job: int, other: Any, others_job: int) -> bool:
    """Swap any two jobs, each given by its batch and its number there, from 0."""
    if batch.lot == other.lot:
        return False
    send(state, batch, 1, 1, other.machine, other.position)
    send_back(state, other, 1, 1, batch.position)
    state.transfers[0].offset, state.transfers[1].offset = others_job, job
    return True


@inlined
def plain_insert(state: SearchState, batch: Any, other: Any, others_job: int) -> bool:
    """Put one job of a batch behind any other job. `other` may be position 0: the head of a machine."""
    if _same(batch, other):
        return False
    send(state, batch, 1, 1, other.machine, max(1, signed(other.position)))
    state.transfers[0].offset = others_job + 1 if other.position else 0
    return True


@inlined
def _arrival(state: SearchState, batch: Any, machine: int, before: int) -> int:
    """Jobs that arrive on a machine that already holds their lot join that batch."""
    held = batch_on(state, batch.lot, machine) if machine != batch.machine else 0
    return held if held else signed(before)


@inlined
def _same(batch: Any, other: Any) -> bool:
    return bool(batch.machine == other.machine and batch.position == other.position)
