"""Annealing the order of the lots and their sets of machines."""

import math
from typing import NamedTuple

import numpy as np

from sassched.problem.objective import Score
from sassched.solver.core.jit import Array, inlined, kernel, record, zeros
from sassched.solver.core.packed import BATCH, Packed
from sassched.solver.core.random import generator, tolerance
from sassched.solver.order.decoder import begin_part, place_lot
from sassched.solver.order.moves import propose
from sassched.solver.order.pricing import Trial, attempt, commit, new_trial
from sassched.solver.order.state import OrderState, insert, new_order_state, remove, reprice, write_batches

# The best schedule's figures, and the moves accepted since the last `_refresh`.
_MARK = record(energy="f8", cost="f8", batches="i8", commits="i8")
# `_refresh` goes over all the lots, so it waits until one move has been accepted for this many.
LOTS_A_COMMIT = 16


class _Arrays(NamedTuple):
    state: OrderState
    trial: Trial
    mark: Array  # one _MARK
    best: Array  # BATCH


class OrderChain:
    """One Markov chain of the order search. Its energy is cost + `setup_weight` × setup cost.

    `slope_error` is the most by which the parts' prices are taken to overstate what a move costs.
    """

    def __init__(self, packed: Packed, seed: int, setup_weight: float, slope_error: float) -> None:
        self._packed, self._rng, self._setup_weight, self._slope_error = (
            packed,
            generator(seed),
            setup_weight,
            slope_error,
        )
        trial = new_trial(packed)
        self._arrays = _Arrays(
            new_order_state(packed), trial, zeros(1, _MARK), zeros(len(trial.parts), BATCH)
        )
        self._arrays.mark["energy"] = math.inf

    def start_from(self, batches: Array) -> None:
        """Lots by the work ahead of them in `batches`, each on the machines that it has there."""
        state = new_order_state(self._packed)
        state.order[:] = np.argsort(_work_ahead(self._packed, batches), kind="stable")
        width = len(self._packed.machines)
        pairs = np.sort(batches["lot"] * width + batches["machine"])
        lots, machines = np.divmod(pairs[np.diff(pairs, prepend=-1) > 0], width)
        state.members[lots, np.arange(len(lots)) - lots.searchsorted(lots)] = machines
        state.lots["size"] = np.bincount(lots, minlength=len(state.lots))
        _adopt(self._packed, self._arrays, state, self._setup_weight)

    def follow(self, other: "OrderChain") -> None:
        _adopt(self._packed, self._arrays, other._arrays.state, self._setup_weight)

    def run(self, moves: int, temperature: float) -> int:
        """Try that many moves. Returns how many of them were accepted though clearly uphill."""
        return _anneal(
            self._packed, self._arrays, self._rng, moves, temperature, self._setup_weight, self._slope_error
        )

    def energy(self) -> float:
        return float(self._arrays.state.lots["energy"].sum())

    def best_score(self) -> Score:
        mark = self._arrays.mark[0]
        return Score(float(mark["cost"]), float(mark["energy"] - mark["cost"]) / self._setup_weight)

    def best_batches(self) -> Array:
        return self._arrays.best[: self._arrays.mark[0]["batches"]].copy()


def _work_ahead(packed: Packed, batches: Array) -> Array:
    """For each lot, the least run time in front of any of its batches."""
    ahead, loads = np.full(len(packed.lots), math.inf), np.zeros(len(packed.machines))
    _fill_work_ahead(packed.job_time, batches, loads, ahead)
    return ahead


@kernel
def _fill_work_ahead(job_time: Array, batches: Array, loads: Array, ahead: Array) -> None:
    for row in range(len(batches)):
        machine, lot = batches[row].machine, batches[row].lot
        ahead[lot] = min(ahead[lot], loads[machine])
        loads[machine] += batches[row].quantity * float(job_time[lot, machine])


@kernel
def _adopt(packed: Packed, arrays: _Arrays, other: OrderState, setup_weight: float) -> None:
    """Decode another state's order and sets."""
    state, outcome = arrays.state, arrays.trial.outcomes[0]
    for place in range(state.end):
        lot = state.order[place] = other.order[place]
        state.lots[lot].place = place
        remove(state, lot)
    for place in range(state.end):
        lot = state.order[place]
        parts = arrays.trial.parts[: other.lots[lot].size]
        for member in range(len(parts)):
            machine = other.members[lot, member]
            last = state.links[state.end, machine].previous
            begin_part(parts[member], machine, state.links[last, machine])
        place_lot(packed, parts, lot, setup_weight, outcome)
        insert(packed, state, outcome, parts)
    _refresh(arrays)


@kernel
def _anneal(
    packed: Packed,
    arrays: _Arrays,
    rng: Array,
    moves: int,
    temperature: float,
    setup_weight: float,
    slope_error: float,
) -> int:
    """Try `moves` moves at one temperature. Two calls do just what one call with their sum does."""
    state, trial, uphill = arrays.state, arrays.trial, 0
    for _ in range(moves):
        edits = propose(packed, state, trial, rng)
        if not edits:
            continue
        count = attempt(packed, state, trial, edits, tolerance(rng, temperature), setup_weight, slope_error)
        if count:
            uphill += commit(packed, state, trial, edits, count) > temperature / 4
            arrays.mark[0].commits += 1
            if arrays.mark[0].commits * LOTS_A_COMMIT >= state.end:
                _refresh(arrays)
    return uphill


@inlined
def _refresh(arrays: _Arrays) -> None:
    """Bring all the prices up to date, and keep the schedule if it is the best."""
    state, mark = arrays.state, arrays.mark[0]
    energy = cost = 0.0
    for place in range(state.end - 1, -1, -1):
        lot = state.order[place]
        reprice(state, lot)
        energy, cost = energy + state.lots[lot].energy, cost + state.lots[lot].cost
    mark.commits = 0
    if energy < mark.energy:
        mark.energy, mark.cost, mark.batches = energy, cost, write_batches(state, arrays.best)
