"""How the annealers draw one neighbour from each move."""

from typing import Any

from sassched.solver.board import Board, batch_on, last_batch, sibling, slot_at
from sassched.solver.chance import below, uniform
from sassched.solver.jit import Array, inlined, signed
from sassched.solver.packed import Packed
from sassched.solver.paper import moves

LOT_INTERCHANGE, LOT_INSERT, LOT_MERGE, LOT_SPLIT, JOB_INTERCHANGE, JOB_INSERT = range(6)
PLAIN_INTERCHANGE, PLAIN_INSERT = range(6, 8)


@inlined
def draw(packed: Packed, board: Board, rng: Array, move: int) -> bool:
    """Describe a random neighbour by this move. False if the draw gives none."""
    if move >= PLAIN_INTERCHANGE:
        return _draw_plain(board, rng, move)
    if move >= JOB_INTERCHANGE:
        return _draw_job_move(board, rng, move)
    batch = critical_batch(board, rng)
    if move == LOT_INTERCHANGE:
        return moves.lot_interchange(board, batch, _batch_of_any_lot(board, rng))
    if move == LOT_INSERT:
        return moves.lot_insert(board, batch, _batch_of_any_lot(board, rng))
    if move == LOT_MERGE:
        others = board.lots[batch.lot].batches - 1
        return bool(others) and moves.lot_merge(board, batch, sibling(board, batch, 1 + below(rng, others)))
    machine = _machine_without(packed, board, rng, batch.lot)
    if machine < 0:
        return False
    jobs, before = 1 + below(rng, batch.quantity - 1), 1 + below(rng, board.lengths[machine] + 1)
    return moves.lot_split(board, batch, jobs, machine, before)


@inlined
def critical_batch(board: Board, rng: Array) -> Any:
    """Pick a lot in proportion to its tardiness, and then its batch that ends last."""
    left, chosen = uniform(rng) * board.totals[0].cost, 0
    for lot in range(len(board.lots)):
        if board.lots[lot].cost and left > 0:
            left, chosen = left - board.lots[lot].cost, lot
    return last_batch(board, chosen)


@inlined
def _draw_job_move(board: Board, rng: Array, move: int) -> bool:
    machines = len(board.lengths)
    machine = below(rng, machines)
    target = (machine + 1 + below(rng, machines - 1)) % machines
    if not board.lengths[machine]:
        return False
    batch = slot_at(board, machine, 1 + below(rng, board.lengths[machine]))
    if move == JOB_INSERT:
        return moves.job_insert(board, batch, target, 1 + below(rng, board.lengths[target] + 1))
    if not board.lengths[target]:
        return False
    other = slot_at(board, target, 1 + below(rng, board.lengths[target]))
    return moves.job_interchange(board, batch, below(rng, 2), other, below(rng, 2))


@inlined
def _draw_plain(board: Board, rng: Array, move: int) -> bool:
    machine, target = below(rng, len(board.lengths)), below(rng, len(board.lengths))
    position, job = _any_job(board, rng, machine, 0)
    others_position, others_job = _any_job(board, rng, target, 1 if move == PLAIN_INSERT else 0)
    batch, other = slot_at(board, machine, position), slot_at(board, target, others_position)
    if not position:
        return False
    if move == PLAIN_INSERT:
        return moves.plain_insert(board, batch, other, others_job)
    return others_position > 0 and moves.plain_interchange(board, batch, job, other, others_job)


@inlined
def _any_job(board: Board, rng: Array, machine: int, heads: int) -> tuple[int, int]:
    """A random job of the machine: its batch's position and its number there. Position 0 stands in if there
    is no job, and is drawn like one if `heads` is 1."""
    jobs = 0
    for position in range(1, board.lengths[machine] + 1):
        jobs += slot_at(board, machine, position).quantity
    job = below(rng, jobs + heads)
    for position in range(1, board.lengths[machine] + 1):
        if job < slot_at(board, machine, position).quantity:
            return position, job
        job -= slot_at(board, machine, position).quantity
    return 0, 0


@inlined
def _batch_of_any_lot(board: Board, rng: Array) -> Any:
    lot = board.lots[below(rng, len(board.lots))]
    return sibling(board, board.slots[lot.first], below(rng, lot.batches))


@inlined
def _machine_without(packed: Packed, board: Board, rng: Array, lot: int) -> int:
    """A random one of the machines that may run the lot and do not; -1 if there is none."""
    choices = signed(packed.lots[lot].choices)
    while choices > board.lots[lot].batches:
        machine = signed(packed.choices[lot, below(rng, choices)])
        if not batch_on(board, lot, machine):
            return machine
    return -1
