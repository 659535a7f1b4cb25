"""Annealing by batch moves."""

from typing import Any

import numpy as np

from sassched.problem.objective import Score
from sassched.solver.batch.best import Best, best_batches, keep_if_best, new_best, note_commit, note_load
from sassched.solver.batch.edits import commit, draft
from sassched.solver.batch.moves import propose
from sassched.solver.batch.pricing import price
from sassched.solver.batch.splitting import keeps_limits, round_transfers
from sassched.solver.batch.state import SearchState, batches_of, last_batch, load, new_state, slot_at
from sassched.solver.core.cost import lot_slope
from sassched.solver.core.jit import Array, inlined, kernel, rarely
from sassched.solver.core.packed import Packed
from sassched.solver.core.random import below, generator, tolerance

STAY = 32  # moves in a row from one machine, while its batches are in the processor's cache


class BatchChain:
    """One Markov chain of the batch search. Its energy is cost + `setup_weight` × setup cost.

    `setup_slack` is the setup time that a move typically may add without being drawn again.
    """

    def __init__(
        self, packed: Packed, batches: Array, seed: int, setup_weight: float, setup_slack: float
    ) -> None:
        self.machines = len(packed.machines)
        self._setup_weight, self._setup_slack = setup_weight, setup_slack
        self._packed = packed
        self._state = new_state(packed, batches)
        self._best = new_best(self._state)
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
        load(self._packed, self._state, batches)
        note_load(self._best)
        self.run(0, 0.0)

    def follow(self, other: "BatchChain") -> None:
        self.start_from(other.batches())

    def run(self, moves: int, temperature: float) -> int:
        """Try that many moves. Returns how many of them were accepted though clearly uphill."""
        arrays = self._state, self._best, self._rng, self._machines, self._mine
        return _anneal(self._packed, *arrays, moves, temperature, self._setup_weight, self._setup_slack)

    def energy(self) -> float:
        totals, weight = self._state.totals[0], self._setup_weight + self._packed.setup_price
        return float(totals["cost"] + totals["change_cost"] + weight * totals["setup_cost"])

    def mean_slope(self) -> float:
        """What a unit of delay costs the average lot of the schedule."""
        return _total_slope(self._packed, self._state) / len(self._packed.lots)

    def batches(self) -> Array:
        return batches_of(self._state)

    def best_score(self) -> Score:
        mark = self._best.mark[0]
        return Score(float(mark["cost"]), float(mark["setup_cost"]))

    def best_batches(self) -> Array:
        return best_batches(self._best, self._state)


@kernel
def _total_slope(packed: Packed, state: SearchState) -> float:
    total = 0.0
    for lot in range(len(packed.lots)):
        total += lot_slope(packed.lots[lot], last_batch(state, lot).end)
    return total


@inlined
def next_move(packed: Packed, state: SearchState, rng: Array, mine: Array, slot: Any, spare: float) -> bool:
    """Draw and draft a move of the batch in `slot`. False if that gives none that the rules allow."""
    if not propose(packed, state, rng, mine, slot, spare):
        return False
    if rarely(packed.rules.any_limited):
        round_transfers(packed.rules, state, rng)
    if not draft(packed, state):
        return False
    return not rarely(packed.rules.any_limited) or keeps_limits(packed.rules, packed.lots, state, mine)


@kernel
def _anneal(
    packed: Packed,
    state: SearchState,
    best: Best,
    rng: Array,
    machines: Array,
    mine: Array,
    moves: int,
    temperature: float,
    setup_weight: float,
    setup_slack: float,
) -> int:
    """Try `moves` moves at one temperature. Two calls do just what one call with their sum does."""
    keep_if_best(packed, state, best)
    uphill = 0
    for _ in range(moves):
        state.totals[0].moves += 1
        machine = machines[state.totals[0].moves // STAY % len(machines)]
        if not state.lengths[machine]:
            continue
        slot = slot_at(state, machine, 1 + below(rng, state.lengths[machine]))
        if next_move(packed, state, rng, mine, slot, tolerance(rng, setup_slack)):
            limit = tolerance(rng, temperature)
            if price(packed, state, setup_weight, limit) <= limit:
                totals = state.totals[0]
                before = totals.cost + packed.setup_price * totals.setup_cost
                commit(packed, state)
                uphill += totals.cost + packed.setup_price * totals.setup_cost > before + temperature / 4
                note_commit(state, best)
                keep_if_best(packed, state, best)
    return uphill
