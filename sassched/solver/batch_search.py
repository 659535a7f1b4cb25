"""Annealing by batch moves."""

import numpy as np

from sassched.solver.batch_moves import propose
from sassched.solver.best import Best, best_batches, forget, keep_if_best, new_best, note_commit
from sassched.solver.board import Board, batches_of, load, new_board, slot_at
from sassched.solver.chance import below, generator, tolerance
from sassched.solver.edits import commit, draft, price
from sassched.solver.jit import Array, kernel
from sassched.solver.packed import Packed


class BatchChain:
    """One thread's walk through schedules."""

    def __init__(self, packed: Packed, batches: Array, seed: int, room: int = 0) -> None:
        self.packed = packed
        self.board = new_board(packed, batches, room)
        self._best = new_best(self.board)
        self._rng = generator(seed)
        self.confine(np.arange(len(packed.machines)))
        self.run(0, 0.0, 0.0)

    def confine(self, machines: Array) -> None:
        """From now on, change only these machines."""
        self._machines = machines.astype(np.int64)
        self._mine = np.isin(np.arange(len(self.packed.machines)), machines)

    def restart(self, batches: Array) -> None:
        load(self.packed, self.board, batches)
        forget(self._best)
        self.run(0, 0.0, 0.0)

    def run(self, moves: int, temperature: float, tidy: float) -> None:
        _anneal(
            self.packed,
            self.board,
            self._best,
            self._rng,
            self._machines,
            self._mine,
            moves,
            temperature,
            tidy,
        )

    def energy(self, tidy: float) -> float:
        totals = self.board.totals[0]
        return float(totals["cost"] + tidy * totals["untidiness"])

    def batches(self) -> Array:
        return batches_of(self.board)

    def best_score(self) -> tuple[float, float]:
        """The best schedule's cost and untidiness."""
        mark = self._best.mark[0]
        return float(mark["cost"]), float(mark["untidiness"])

    def best_batches(self) -> Array:
        return best_batches(self._best, self.board)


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
) -> None:
    """Try `moves` moves at one temperature. Two calls do just what one call with their sum does."""
    keep_if_best(board, best)
    for _ in range(moves):
        machine = machines[below(rng, len(machines))]
        if not board.lengths[machine]:
            continue
        slot = slot_at(board, machine, 1 + below(rng, board.lengths[machine]))
        if propose(packed, board, rng, mine, slot) and draft(packed, board):
            limit = tolerance(rng, temperature)
            if price(packed, board, tidy, limit) <= limit:
                commit(packed, board)
                note_commit(board, best)
                keep_if_best(board, best)
