"""The tuned annealer: which search runs when, and how hot."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from sassched.solver.batch_search import BatchChain
from sassched.solver.budget import Budget
from sassched.solver.chance import stream_seed
from sassched.solver.dispatch import by_atcs, by_due_date
from sassched.solver.jit import Array
from sassched.solver.order_search import OrderChain
from sassched.solver.packed import Packed, sizes


class Tuned:
    def __init__(self, packed: Packed, seed: int) -> None:
        self._packed, self._seed = packed, seed
        self._sizes = sizes(packed)
        self.batches = by_due_date(packed)
        self._judge = BatchChain(packed, self.batches, 0)
        self._score = self._judge.best_score()
        self.cost = self._score[0]
        self._offer(by_atcs(packed))

    def _offer(self, batches: Array) -> None:
        self._judge.restart(batches)
        if (score := self._judge.best_score()) < self._score:
            self.batches, self._score, self.cost = batches, score, score[0]

    def search(self, budget: Budget, until: float, report: Callable[[], None]) -> None:
        z = self._sizes
        start = budget.spent
        at = lambda share: start + share * (until - start)
        chains = [
            BatchChain(self._packed, self.batches, stream_seed(self._seed, t)) for t in range(budget.threads)
        ]
        scale = (z.lot + z.setup) * z.weight
        for i, temperature in enumerate(np.geomspace(0.3, 0.003, 90)):
            if not budget.round(
                at((i + 1) / 100),
                [partial(c.run, temperature=temperature * scale, tidy=0.01 * z.weight) for c in chains],
            ):
                break
            self.cost = min(self.cost, *(c.best_score()[0] for c in chains))
            report()
        for c in chains:
            self._offer(c.best_batches())
        for c in chains:
            c.restart(self.batches)
        for i, temperature in enumerate(np.geomspace(0.5, 0.02, 10)):
            budget.round(
                at((i + 91) / 100),
                [partial(c.run, temperature=temperature * 1e-6 * max(1, z.setup), tidy=1e-6) for c in chains],
            )
        for c in chains:
            self._offer(c.best_batches())
