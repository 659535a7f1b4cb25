"""Annealing the order of the lots and their sets of machines."""

import math
from typing import NamedTuple

import numpy as np

from sassched.solver.best import Score
from sassched.solver.chance import generator, tolerance
from sassched.solver.decoder import begin_part, place_lot
from sassched.solver.jit import Array, inlined, kernel, record, zeros
from sassched.solver.order_board import OrderBoard, lay, lift, new_order_board, reprice, write_batches
from sassched.solver.order_moves import propose
from sassched.solver.order_trial import Trial, attempt, commit, new_trial
from sassched.solver.packed import BATCH, Packed

# The best schedule's figures, and the moves accepted since the last stocktaking.
_MARK = record(energy="f8", cost="f8", batches="i8", commits="i8")
# Stocktaking goes over all the lots, so it waits until one move has been accepted for this many.
LOTS_A_COMMIT = 16


class _Walk(NamedTuple):
    board: OrderBoard
    trial: Trial
    mark: Array  # one _MARK
    best: Array  # BATCH


class OrderChain:
    """One walk through orders. Its energy is cost + `tidy` × untidiness."""

    def __init__(self, packed: Packed, seed: int, tidy: float, doubt: float) -> None:
        self._packed, self._rng, self._tidy, self._doubt = packed, generator(seed), tidy, doubt
        trial = new_trial(packed)
        self._walk = _Walk(new_order_board(packed), trial, zeros(1, _MARK), zeros(len(trial.parts), BATCH))
        self._walk.mark["energy"] = math.inf

    def start_from(self, batches: Array) -> None:
        """Lots by the work ahead of them in `batches`, each on the machines that it has there."""
        board = new_order_board(self._packed)
        board.order[:] = np.argsort(_work_ahead(self._packed, batches), kind="stable")
        for lot, machine in sorted(set(batches[["lot", "machine"]].tolist())):
            board.members[lot, board.lots["size"][lot]] = machine
            board.lots["size"][lot] += 1
        _adopt(self._packed, self._walk, board, self._tidy)

    def follow(self, other: "OrderChain") -> None:
        _adopt(self._packed, self._walk, other._walk.board, self._tidy)

    def run(self, moves: int, temperature: float) -> int:
        """Try that many moves. Returns how many of them were accepted though clearly uphill."""
        return _anneal(self._packed, self._walk, self._rng, moves, temperature, self._tidy, self._doubt)

    def energy(self) -> float:
        return float(self._walk.board.lots["energy"].sum())

    def best_score(self) -> Score:
        mark = self._walk.mark[0]
        return Score(float(mark["cost"]), float(mark["energy"] - mark["cost"]) / self._tidy)

    def best_batches(self) -> Array:
        return self._walk.best[: self._walk.mark[0]["batches"]].copy()


def _work_ahead(packed: Packed, batches: Array) -> Array:
    """For each lot, the least run time in front of any of its batches."""
    ahead, loads = np.full(len(packed.lots), math.inf), [0] * len(packed.machines)
    for machine, lot, quantity in batches.tolist():
        ahead[lot] = min(ahead[lot], loads[machine])
        loads[machine] += quantity * int(packed.job_time[lot, machine])
    return ahead


@kernel
def _adopt(packed: Packed, walk: _Walk, other: OrderBoard, tidy: float) -> None:
    """Decode another board's order and sets."""
    board, outcome = walk.board, walk.trial.outcomes[0]
    for place in range(board.end):
        lot = board.order[place] = other.order[place]
        board.lots[lot].place = place
        lift(board, lot)
    for place in range(board.end):
        lot = board.order[place]
        parts = walk.trial.parts[: other.lots[lot].size]
        for member in range(len(parts)):
            machine = other.members[lot, member]
            last = board.links[board.end, machine].previous
            begin_part(parts[member], machine, board.links[last, machine], last)
        place_lot(packed, parts, lot, tidy, outcome)
        lay(packed, board, outcome, parts)
    _take_stock(walk)


@kernel
def _anneal(
    packed: Packed, walk: _Walk, rng: Array, moves: int, temperature: float, tidy: float, doubt: float
) -> int:
    """Try `moves` moves at one temperature. Two calls do just what one call with their sum does."""
    board, trial, climbs = walk.board, walk.trial, 0
    for _ in range(moves):
        edits = propose(packed, board, trial, rng)
        if not edits:
            continue
        count = attempt(packed, board, trial, edits, tolerance(rng, temperature), tidy, doubt)
        if count:
            climbs += commit(packed, board, trial, edits, count) > temperature / 4
            walk.mark[0].commits += 1
            if walk.mark[0].commits * LOTS_A_COMMIT >= board.end:
                _take_stock(walk)
    return climbs


@inlined
def _take_stock(walk: _Walk) -> None:
    """Bring all the prices up to date, and keep the schedule if it is the best."""
    board, mark = walk.board, walk.mark[0]
    energy = cost = 0.0
    for place in range(board.end - 1, -1, -1):
        lot = board.order[place]
        reprice(board, lot)
        energy, cost = energy + board.lots[lot].energy, cost + board.lots[lot].cost
    mark.commits = 0
    if energy < mark.energy:
        mark.energy, mark.cost, mark.batches = energy, cost, write_batches(board, walk.best)
