"""The search of a coupled group: how many chains anneal its list, for how long and how hot."""

import numpy as np

from sassched.solver.annealing.budget import Allowance
from sassched.solver.annealing.calibration import start_temperature
from sassched.solver.annealing.cooling import Cooling, as_population
from sassched.solver.core.jit import Array
from sassched.solver.core.packed import sizes
from sassched.solver.coupled.chain import ListChain
from sassched.solver.coupled.lists import as_batches
from sassched.solver.coupled.starts import ListStart

PROBE_UNTIL = 0.03
# Temperatures are multiples of the start one. A rerun gives the first stage a share of its time, and then
# repairs the best plan, which may well be the previous one.
ANNEAL, RERUN_SHARE, REPAIR = Cooling(1.0, 0.02, 0.96), 0.6, Cooling(0.1, 0.005, 0.96)
SETUP_WEIGHT, LAST_SETUP_WEIGHT = 0.002, 1e-6  # what a unit of setup time counts for against one of tardiness
# In moves of the other searches, which `Limit.effort` counts, for each lot: what makes one more chain worth
# having, and with how few the search starts cooler and keeps more of its start.
CHAIN_MOVES, HOT_START_MOVES = 100_000, 30_000
MOST_CHAINS, MOST_BYTES = 64, 10**9


class ListSearch:
    """The search of one coupled group. `batches` is the best list so far, and `cost` its cost."""

    def __init__(self, start: ListStart, seed: int) -> None:
        self._packed, self._sharing, self._sizes = start.packed, start.sharing, sizes(start.packed)
        self._rng, self._repair = np.random.default_rng(seed), start.repair
        lots = len(start.packed.lots)
        self._room = (
            max(map(len, start.candidates)) + lots + min(4 * lots + 2 * len(start.packed.machines), 2000)
        )
        chooser = self._chain(start.candidates[0], SETUP_WEIGHT)
        for candidate in start.candidates[1:]:
            chooser.start_from(candidate)
        self._entries, self._score = chooser.best_entries(), chooser.best_score()
        self.cost = self._score.cost

    @property
    def batches(self) -> Array:
        return as_batches(self._entries)

    def search(self, allowance: Allowance) -> None:
        typical, rerun = self._sizes, len(self._packed.placement.places) > 0
        probes = self._chains(allowance.threads, SETUP_WEIGHT)
        hot = start_temperature(
            allowance, probes, (typical.lot + typical.setup) * typical.weight, PROBE_UNTIL
        )
        hot *= min(1.0, allowance.effort / (HOT_START_MOVES * len(self._packed.lots)))
        if not self._repair:
            self._cool(allowance, ANNEAL.scaled(hot, RERUN_SHARE if rerun else 1.0), SETUP_WEIGHT)
        if rerun or self._repair:
            self._cool(allowance, REPAIR.scaled(hot, 1.0), SETUP_WEIGHT)
        # Too cold for tardiness to rise: only setups and splits are annealed.
        scale = LAST_SETUP_WEIGHT * typical.weight * (typical.setup + self._packed.split_cost)
        self._cool(allowance, Cooling(0.3 * scale, 0.02 * scale, 1.0), LAST_SETUP_WEIGHT)

    def _cool(self, allowance: Allowance, cooling: Cooling, setup_weight: float) -> None:
        """Anneal from the best list. Once no lot is late, only the last stage goes on."""
        each = allowance.effort * (cooling.until - allowance.spent) / (CHAIN_MOVES * len(self._packed.lots))
        a_thread = max(1, min(round(each), MOST_CHAINS // allowance.threads))
        chains = self._chains(allowance.threads * a_thread, setup_weight)
        rounds = as_population(allowance, chains, cooling, self._rng)
        while (self.cost or cooling.until == 1) and not next(rounds, True):
            for chain in chains:
                if chain.best_score().beats(self._score):
                    self._entries, self._score = chain.best_entries(), chain.best_score()
            self.cost = self._score.cost

    def _chains(self, count: int, setup_weight: float) -> list[ListChain]:
        size = 3 * self._room * self._entries.itemsize + 4 * self._packed.job_time.size
        return [
            self._chain(self._entries, setup_weight) for _ in range(min(count, max(1, MOST_BYTES // size)))
        ]

    def _chain(self, entries: Array, setup_weight: float) -> ListChain:
        seed = int(self._rng.integers(2**63))
        chain = ListChain(self._packed, self._sharing, self._room, seed, setup_weight * self._sizes.weight)
        chain.start_from(entries)
        return chain
