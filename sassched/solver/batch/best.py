"""The best schedule that a batch search has seen."""

import math
from typing import NamedTuple

import numpy as np

from sassched.solver.batch.state import PIECE, SearchState, batches_on, slot_at, whole_cost
from sassched.solver.core.cost import beats
from sassched.solver.core.jit import Array, inlined, record, zeros
from sassched.solver.core.packed import Packed

MARK = record(cost="f8", setup_cost="f8", stale="i8")


class Best(NamedTuple):
    mark: Array  # one MARK
    lengths: Array
    pieces: Array  # inserted out like the state's slots
    # Only machines that changed since the last best are copied: the first `stale` of `stale_machines`.
    stale_machines: Array
    is_stale: Array


def new_best(state: SearchState) -> Best:
    machines = len(state.lengths)
    best = Best(
        mark=zeros(1, MARK),
        lengths=zeros(machines, np.int64),
        pieces=zeros(len(state.slots), PIECE),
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


def best_batches(best: Best, state: SearchState) -> Array:
    return batches_on(best.lengths, best.pieces, state.room)


@inlined
def note_commit(state: SearchState, best: Best) -> None:
    for machine in (state.transfers[0].machine, state.transfers[0].target):
        if not best.is_stale[machine]:
            best.is_stale[machine] = True
            best.stale_machines[best.mark[0].stale] = machine
            best.mark[0].stale += 1


@inlined
def keep_if_best(packed: Packed, state: SearchState, best: Best) -> bool:
    totals, mark = state.totals[0], best.mark[0]
    cost = whole_cost(packed, state)
    if not beats(cost, totals.setup_cost, mark.cost, mark.setup_cost):
        return False
    for number in range(mark.stale):
        machine = best.stale_machines[number]
        best.is_stale[machine], best.lengths[machine] = False, state.lengths[machine]
        for position in range(1, state.lengths[machine] + 1):
            piece, slot = best.pieces[machine * state.room + position], slot_at(state, machine, position)
            piece.lot, piece.quantity = slot.lot, slot.quantity

    mark.cost, mark.setup_cost, mark.stale = cost, totals.setup_cost, 0
    return True
