"""Two ways to cool chains on several threads. Both yield after each round, and end when the run does."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from sassched.solver.annealing.budget import Allowance
from sassched.solver.annealing.population import C, in_turn, resample
from sassched.solver.batch.search import BatchChain

FEWEST_ROUNDS, MOST_ROUNDS = 6, 100
ROUND_MOVES = 20_000  # fewer would leave the threads waiting for Python
PRESSURE = 1.5  # at 1, resampling would keep the chains in equilibrium; a little more finds better plans


class Cooling(NamedTuple):
    """Geometric cooling from `hot` to `cold`, until that share of the allowance is spent."""

    hot: float
    cold: float
    until: float

    def scaled(self, heat: float, time: float) -> "Cooling":
        return Cooling(heat * self.hot, heat * self.cold, time * self.until)


def as_population(
    allowance: Allowance, chains: Sequence[C], cooling: Cooling, rng: np.random.Generator
) -> Iterator[None]:
    """Each chain anneals a whole schedule of its own, and the better ones replace the worse."""
    threads, before = min(allowance.threads, len(chains)), math.inf
    for temperature, share in _rounds(allowance, cooling, ROUND_MOVES):
        if before < math.inf:
            resample(chains, PRESSURE * (1 / temperature - 1 / before), rng)
        if allowance.round(share, [in_turn(chains[n::threads], temperature) for n in range(threads)]) is None:
            return
        before = temperature
        yield


def on_one_schedule(
    allowance: Allowance, chains: Sequence[BatchChain], cooling: Cooling, rng: np.random.Generator
) -> Iterator[None]:
    """The chains anneal one schedule. For each round the machines are dealt out among them anew."""
    merged = chains[0].batches()
    for temperature, share in _rounds(allowance, cooling, max(ROUND_MOVES, 40 * len(merged))):
        owners = rng.permutation(chains[0].machines) % len(chains)
        for number, chain in enumerate(chains):
            chain.confine(np.flatnonzero(owners == number))
        if allowance.round(share, [in_turn([chain], temperature) for chain in chains]) is None:
            return
        parts = [chain.batches() for chain in chains]
        own = [part[owners[part["machine"]] == number] for number, part in enumerate(parts)]
        merged = np.concatenate(own, dtype=merged.dtype)
        for chain in chains:
            chain.start_from(merged)
        yield


def _rounds(allowance: Allowance, cooling: Cooling, moves_each: int) -> Iterator[tuple[float, float]]:
    moves = allowance.effort * (cooling.until - allowance.spent)
    count = int(min(MOST_ROUNDS, max(FEWEST_ROUNDS, moves / moves_each)))
    shares = np.linspace(allowance.spent, cooling.until, count + 1)[1:]
    return zip(np.geomspace(cooling.hot, cooling.cold, count).tolist(), shares.tolist(), strict=True)
