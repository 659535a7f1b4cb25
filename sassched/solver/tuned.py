"""The tuned annealer: which search runs when, for how long, and how hot."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from sassched.solver.batch_search import BatchChain
from sassched.solver.budget import Allowance
from sassched.solver.dispatch import by_atcs, by_due_date
from sassched.solver.jit import Array
from sassched.solver.order_search import OrderChain
from sassched.solver.packed import Packed, sizes
from sassched.solver.population import C, Chain, in_turn, resample

ORDER_LOTS = 150
ORDER_SHARE = 0.72
ORDER_HOT, ORDER_COLD = 0.25, 0.015
ORDER_MOVES = 25_000
DOUBT = 0.5
POLISH_HOT, POLISH_COLD = 0.025, 0.003
BATCH_HOT, BATCH_COLD = 0.5, 0.004
BATCH_MOVES = 15_000
TIDY = 0.002
TIDY_SHARE = 0.04
ROUNDS = 100
MOST_CHAINS = 128


class Tuned:
    """The search of one group of machines. `batches` is the best schedule so far, and `cost` its cost."""

    def __init__(self, packed: Packed, seed: int) -> None:
        self._packed, self._sizes = packed, sizes(packed)
        self._rng = np.random.default_rng(seed)
        self._tidy = TIDY * self._sizes.weight
        start = BatchChain(packed, by_due_date(packed), 0)
        start.start_from(by_atcs(packed))
        self.batches, self._score = start.best_batches(), start.best_score()
        self.cost = self._score.cost

    def search(self, allowance: Allowance) -> None:
        self._allowance = allowance
        splittable = self._sizes.lot > 1.5 * self._sizes.job and len(self._packed.machines) > 1
        if splittable and len(self._packed.lots) <= ORDER_LOTS:
            self._search_batches(self._search_orders(), POLISH_HOT, POLISH_COLD)
        else:
            self._search_batches([self.batches], BATCH_HOT, BATCH_COLD)
        self._tidy_up()

    def _search_orders(self) -> list[Array]:
        scale = self._sizes.lot * self._sizes.weight
        doubt = DOUBT * self._sizes.job * self._sizes.weight
        count = self._population(ORDER_SHARE, ORDER_MOVES)
        chains = [OrderChain(self._packed, self._seed(), self._tidy, doubt) for _ in range(count)]
        for chain in chains:
            chain.start_from(self.batches)
        self._cool(chains, ORDER_HOT * scale, ORDER_COLD * scale, ORDER_SHARE)
        return [chain.best_batches() for chain in sorted(chains, key=OrderChain.best_score)]

    def _search_batches(self, starts: list[Array], hot: float, cold: float) -> None:
        scale = (self._sizes.lot + self._sizes.setup) * self._sizes.weight
        count = self._population(1 - self._allowance.spent, BATCH_MOVES)
        chains = [self._chain(starts[number % len(starts)], self._tidy) for number in range(count)]
        self._cool(chains, hot * scale, cold * scale, 1 - TIDY_SHARE)
        self._keep_best(chains)

    def _tidy_up(self) -> None:
        tidy = 1e-6 * self._sizes.weight
        scale = tidy * (self._sizes.setup + self._packed.split_cost)
        chains = [self._chain(self.batches, tidy) for _ in range(self._allowance.threads)]
        self._cool(chains, 0.3 * scale, 0.02 * scale, 1.0)
        self._keep_best(chains)

    def _cool(self, chains: Sequence[C], hot: float, cold: float, until: float) -> None:
        threads, before = self._allowance.threads, math.inf
        for temperature, share in self._steps(hot, cold, until):
            if until < 1 and not self.cost:
                break
            if before < math.inf:
                resample(chains, 1 / temperature - 1 / before, self._rng)
            works = [in_turn(chains[thread::threads], temperature) for thread in range(threads)]
            if self._allowance.round(share, works) is None:
                break
            before = temperature
            self.cost = min(self.cost, *(chain.best_score().cost for chain in chains))

    def _steps(self, hot: float, cold: float, until: float) -> Iterator[tuple[float, float]]:
        moves = self._allowance.effort * (until - self._allowance.spent)
        count = int(min(ROUNDS, max(6, moves / 30_000)))
        shares = np.linspace(self._allowance.spent, until, count + 1)[1:]
        return zip(np.geomspace(hot, cold, count).tolist(), shares.tolist(), strict=True)

    def _population(self, share: float, moves_a_lot: int) -> int:
        each = self._allowance.effort * share / (moves_a_lot * len(self._packed.lots))
        threads = self._allowance.threads
        return threads * max(1, min(round(each), MOST_CHAINS // threads))

    def _chain(self, batches: Array, tidy: float) -> BatchChain:
        return BatchChain(self._packed, batches, self._seed(), tidy)

    def _seed(self) -> int:
        return int(self._rng.integers(2**63))

    def _keep_best(self, chains: Sequence[Chain]) -> None:
        for chain in chains:
            if chain.best_score().beats(self._score):
                self.batches, self._score = chain.best_batches(), chain.best_score()
        self.cost = self._score.cost
