"""Annealing by batch moves."""

import numpy as np

from sassched.solver.batch_moves import propose
from sassched.solver.best import Best, Score, best_batches, keep_if_best, new_best, note_commit, note_load
from sassched.solver.board import Board, batches_of, load, new_board, slot_at
from sassched.solver.chance import below, generator, tolerance
from sassched.solver.edits import commit, draft
from sassched.solver.jit import Array, kernel
from sassched.solver.packed import Packed
from sassched.solver.pricing import price

STAY = 32  # moves in a row from one machine, while its batches are in the processor's cache


class BatchChain:
    """One walk through schedules. Its energy is cost + `tidy` × untidiness.

    `thrift` is the setup time that a move typically may add without being drawn again.
    """

    def __init__(self, packed: Packed, batches: Array, seed: int, tidy: float, thrift: float) -> None:
        self.machines = len(packed.machines)
        self._tidy, self._thrift = tidy, thrift
        self._packed = packed
        self._board = new_board(packed, batches)
        self._best = new_best(self._board)
        self._rng = generator(seed)
        self._machines = np.arange(len(packed.machines))
        self._mine = np.ones(len(packed.machines), bool)
        self.run(0, 0.0)

    def confine(self, machines: Array) -> None:
        """From now on, change only these machines."""
        self._machines, self._mine[:] = machines, False
        self._mine[machines] = True

    def start_from(self, batches: Array) -> None:
        """Go on from another schedule. The best so far is kept."""
        load(self._packed, self._board, batches)
        note_load(self._best)
        self.run(0, 0.0)

    def follow(self, other: "BatchChain") -> None:
        self.start_from(other.batches())

    def run(self, moves: int, temperature: float) -> int:
        """Try that many moves. Returns how many of them were accepted though clearly uphill."""
        walk = self._board, self._best, self._rng, self._machines, self._mine
        return _anneal(self._packed, *walk, moves, temperature, self._tidy, self._thrift)

    def energy(self) -> float:
        totals = self._board.totals[0]
        return float(totals["cost"] + totals["upheaval"] + self._tidy * totals["untidiness"])

    def batches(self) -> Array:
        return batches_of(self._board)

    def best_score(self) -> Score:
        mark = self._best.mark[0]
        return Score(float(mark["cost"]), float(mark["untidiness"]))

    def best_batches(self) -> Array:
        return best_batches(self._best, self._board)


@kernel
def _anneal(
    packed: Packed,
    board: Board,
    best: Best,
    rng: Array,
    machines: Array,
    mine: Array,
    moves: int,
    temperature: float,
    tidy: float,
    thrift: float,
) -> int:
    """Try `moves` moves at one temperature. Two calls do just what one call with their sum does."""
    keep_if_best(board, best)
    climbs = 0
    for _ in range(moves):
        board.totals[0].moves += 1
        machine = machines[board.totals[0].moves // STAY % len(machines)]
        if not board.lengths[machine]:
            continue
        slot = slot_at(board, machine, 1 + below(rng, board.lengths[machine]))
        if propose(packed, board, rng, mine, slot, tolerance(rng, thrift)) and draft(packed, board):
            limit = tolerance(rng, temperature)
            if price(packed, board, tidy, limit) <= limit:
                before = board.totals[0].cost
                commit(packed, board)
                climbs += board.totals[0].cost > before + temperature / 4
                note_commit(board, best)
                keep_if_best(board, best)
    return climbs
