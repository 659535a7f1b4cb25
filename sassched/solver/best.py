"""The best schedule that a board has held."""

import math
from typing import NamedTuple

import numpy as np

from sassched.solver.board import PIECE, Board, batches_on, slot_at
from sassched.solver.jit import Array, inlined, record, zeros

MARK = record(cost="f8", untidiness="f8", stale="i8")
ROUNDING = 1e-11  # costs that differ by less than this share are equal


class Score(NamedTuple):
    cost: float
    untidiness: float

    def beats(self, other: "Score") -> bool:
        if abs(self.cost - other.cost) > ROUNDING * max(1.0, self.cost):
            return self.cost < other.cost
        return self.untidiness < other.untidiness


class Best(NamedTuple):
    mark: Array  # one MARK
    lengths: Array
    pieces: Array  # laid out like the board's slots
    # Only machines that changed since the last best are copied: the first `stale` of `stale_machines`.
    stale_machines: Array
    is_stale: Array


def new_best(board: Board) -> Best:
    machines = len(board.lengths)
    best = Best(
        mark=zeros(1, MARK),
        lengths=zeros(machines, np.int64),
        pieces=zeros(len(board.slots), PIECE),
        stale_machines=zeros(machines, np.int64),
        is_stale=zeros(machines, np.bool_),
    )
    best.mark[0] = (math.inf, math.inf, 0)
    note_load(best)
    return best


def note_load(best: Best) -> None:
    best.mark["stale"] = len(best.lengths)
    best.stale_machines[:] = np.arange(len(best.lengths))
    best.is_stale[:] = True


def best_batches(best: Best, board: Board) -> Array:
    return batches_on(best.lengths, best.pieces, board.room)


@inlined
def note_commit(board: Board, best: Best) -> None:
    for machine in (board.parcels[0].machine, board.parcels[0].target):
        if not best.is_stale[machine]:
            best.is_stale[machine] = True
            best.stale_machines[best.mark[0].stale] = machine
            best.mark[0].stale += 1


@inlined
def keep_if_best(board: Board, best: Best) -> bool:
    totals, mark = board.totals[0], best.mark[0]
    cost = totals.cost + totals.upheaval
    noise = ROUNDING * max(1.0, cost)
    if cost > mark.cost + noise:
        return False
    if cost > mark.cost - noise and totals.untidiness >= mark.untidiness:
        return False
    for number in range(mark.stale):
        machine = best.stale_machines[number]
        best.is_stale[machine], best.lengths[machine] = False, board.lengths[machine]
        for position in range(1, board.lengths[machine] + 1):
            piece, slot = best.pieces[machine * board.room + position], slot_at(board, machine, position)
            piece.lot, piece.quantity = slot.lot, slot.quantity

    mark.cost, mark.untidiness, mark.stale = cost, totals.untidiness, 0
    return True
