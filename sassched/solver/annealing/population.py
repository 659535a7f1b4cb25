"""Population annealing: chains cool together, and between rounds the better ones replace the worse."""

from collections.abc import Sequence
from typing import Protocol, Self, TypeVar

import numpy as np

from sassched.problem.objective import Score
from sassched.solver.annealing.budget import Work
from sassched.solver.core.jit import Array


class Chain(Protocol):
    def run(self, moves: int, temperature: float) -> int: ...
    def energy(self) -> float: ...
    def follow(self, other: Self) -> None: ...
    def best_score(self) -> Score: ...
    def best_batches(self) -> Array: ...


C = TypeVar("C", bound=Chain)


def in_turn(chains: Sequence[Chain], temperature: float) -> Work:
    """One thread's work: its moves are dealt evenly to its chains, however they are sliced."""
    done = 0

    def work(moves: int) -> int:
        nonlocal done
        for turn, chain in enumerate(chains):
            chain.run((done + moves + turn) // len(chains) - (done + turn) // len(chains), temperature)
        done += moves
        return moves

    return work


def resample(chains: Sequence[C], pressure: float, rng: np.random.Generator) -> None:
    """Give each chain followers in proportion to exp(−pressure × energy)."""
    energies = np.array([chain.energy() for chain in chains])
    bounds = np.cumsum(np.exp(-pressure * (energies - energies.min())))
    picks = np.searchsorted(bounds, (np.arange(len(chains)) + rng.random()) / len(chains) * bounds[-1])
    copies = np.bincount(picks.clip(0, len(chains) - 1), minlength=len(chains))
    leaders = np.repeat(np.arange(len(chains)), np.maximum(copies - 1, 0))
    for follower, leader in zip(np.flatnonzero(copies == 0).tolist(), leaders.tolist(), strict=True):
        chains[follower].follow(chains[leader])
