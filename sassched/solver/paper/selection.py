"""How the annealers draw one neighbour from each move."""

from typing import Any

from sassched.solver.batch.state import SearchState, batch_on, last_batch, sibling, slot_at
from sassched.solver.core.jit import Array, inlined, signed
from sassched.solver.core.packed import Packed
from sassched.solver.core.random import below, uniform
from sassched.solver.paper import moves

LOT_INTERCHANGE, LOT_INSERT, LOT_MERGE, LOT_SPLIT, JOB_INTERCHANGE, JOB_INSERT = range(6)
PLAIN_INTERCHANGE, PLAIN_INSERT = range(6, 8)


@inlined
def draw(packed: Packed, state: SearchState, rng: Array, move: int) -> bool:
    """Describe a random neighbour by this move. False if the draw gives none."""
    if move >= PLAIN_INTERCHANGE:
        return _draw_plain(state, rng, move)
    if move >= JOB_INTERCHANGE:
        return _draw_job_move(state, rng, move)
    batch = critical_batch(state, rng)
    if move == LOT_INTERCHANGE:
        return moves.lot_interchange(state, batch, _batch_of_any_lot(state, rng))
    if move == LOT_INSERT:
        return moves.lot_insert(state, batch, _batch_of_any_lot(state, rng))
    if move == LOT_MERGE:
        others = state.lots[batch.lot].batches - 1
        return bool(others) and moves.lot_merge(state, batch, sibling(state, batch, 1 + below(rng, others)))
    machine = _machine_without(packed, state, rng, batch.lot)
    if machine < 0:
        return False
    jobs, before = 1 + below(rng, batch.quantity - 1), 1 + below(rng, state.lengths[machine] + 1)
    return moves.lot_split(state, batch, jobs, machine, before)


@inlined
def critical_batch(state: SearchState, rng: Array) -> Any:
    """Pick a lot in proportion to its tardiness, and then its batch that ends last."""
    left, chosen = uniform(rng) * state.totals[0].cost, 0
    for lot in range(len(state.lots)):
        if state.lots[lot].cost and left > 0:
            left, chosen = left - state.lots[lot].cost, lot
    return last_batch(state, chosen)


@inlined
def _draw_job_move(state: SearchState, rng: Array, move: int) -> bool:
    machines = len(state.lengths)
    machine = below(rng, machines)
    target = (machine + 1 + below(rng, machines - 1)) % machines
    if not state.lengths[machine]:
        return False
    batch = slot_at(state, machine, 1 + below(rng, state.lengths[machine]))
    if move == JOB_INSERT:
        return moves.job_insert(state, batch, target, 1 + below(rng, state.lengths[target] + 1))
    if not state.lengths[target]:
        return False
    other = slot_at(state, target, 1 + below(rng, state.lengths[target]))
    return moves.job_interchange(state, batch, below(rng, 2), other, below(rng, 2))


@inlined
def _draw_plain(state: SearchState, rng: Array, move: int) -> bool:
    machine, target = below(rng, len(state.lengths)), below(rng, len(state.lengths))
    position, job = _any_job(state, rng, machine, 0)
    others_position, others_job = _any_job(state, rng, target, 1 if move == PLAIN_INSERT else 0)
    batch, other = slot_at(state, machine, position), slot_at(state, target, others_position)
    if not position:
        return False
    if move == PLAIN_INSERT:
        return moves.plain_insert(state, batch, other, others_job)
    return others_position > 0 and moves.plain_interchange(state, batch, job, other, others_job)


@inlined
def _any_job(state: SearchState, rng: Array, machine: int, heads: int) -> tuple[int, int]:
    """A random job of the machine: its batch's position and its number there. Position 0 stands in if there
    is no job, and is drawn like one if `heads` is 1."""
    jobs = 0
    for position in range(1, state.lengths[machine] + 1):
        jobs += slot_at(state, machine, position).quantity
    job = below(rng, jobs + heads)
    for position in range(1, state.lengths[machine] + 1):
        if job < slot_at(state, machine, position).quantity:
            return position, job
        job -= slot_at(state, machine, position).quantity
    return 0, 0


@inlined
def _batch_of_any_lot(state: SearchState, rng: Array) -> Any:
    lot = state.lots[below(rng, len(state.lots))]
    return sibling(state, state.slots[lot.first], below(rng, lot.batches))


@inlined
def _machine_without(packed: Packed, state: SearchState, rng: Array, lot: int) -> int:
    """A random one of the machines that may run the lot and do not; -1 if there is none."""
    choices = signed(packed.lots[lot].choices)
    while choices > state.lots[lot].batches:
        machine = signed(packed.choices[lot, below(rng, choices)])
        if not batch_on(state, lot, machine):
            return machine
    return -1
