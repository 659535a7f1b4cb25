"""The search of a coupled group: which stages run, on how many chains, for how long and how hot."""

from typing import NamedTuple

import numpy as np

from sassched.problem.objective import Score
from sassched.solver.annealing.budget import Allowance
from sassched.solver.annealing.calibration import start_temperature
from sassched.solver.annealing.cooling import Cooling, as_population
from sassched.solver.core.jit import Array
from sassched.solver.core.packed import sizes
from sassched.solver.coupled.chain import ListChain
from sassched.solver.coupled.lists import as_batches
from sassched.solver.coupled.relaxed import relaxed_start, without_waits
from sassched.solver.coupled.starts import ListStart
from sassched.solver.coupled.windows import window_length
from sassched.solver.tuned import SETUP_WEIGHT, Tuned

# Where the searches without waits end, as a share of the whole: two trials, and the full one.
TRIALS_UNTIL, RELAXED_UNTIL = (0.04, 0.08), 0.7
RELAXED_MOVES = 2_000  # for each lot; with fewer, turning their plans into lists would take too long
LITTLE_WAITING = 0.1  # the share of a plan's cost that is due to waits
FEW_MOVES = 2_000  # for each lot; with fewer, the list search does little more than repair
PROBE = 0.03  # of the time
# Temperatures are multiples of the start one. A rerun gives the first stage a share of its time, and then
# repairs the best plan, which may well be the previous one. So does a search whose start is good already.
ANNEAL, RERUN_SHARE, REPAIR = Cooling(0.6, 0.05, 0.96), 0.6, Cooling(0.1, 0.005, 0.96)
LAST_SETUP_WEIGHT = 1e-6
# The moves for each lot that make one more chain worth having; with fewer than the second, the search starts
# cooler and keeps more of its start.
CHAIN_MOVES, HOT_START_MOVES = 20_000, 5_000
BATCHES_A_MOVE = 8  # a move takes as long as one of the other searches for each so many batches in its window
MOST_CHAINS, MOST_BYTES = 64, 10**9


class _Trial(NamedTuple):
    """A plan of the searches without waits, timed with them."""

    cost: float
    waits: float  # their part of the cost
    setups: float
    price: float  # that the search added to a unit of setup time


class ListSearch:
    """The search of one coupled group. `batches` is the best list so far, and `cost` its cost."""

    def __init__(self, start: ListStart, seed: int) -> None:
        self._start, self._packed, self._sizes = start, start.packed, sizes(start.packed)
        self._rng, self._lots = np.random.default_rng(seed), len(start.packed.lots)
        chains = (self._chain(candidate, SETUP_WEIGHT) for candidate in start.candidates)
        first = next(chains)
        self._entries, self._score = first.best_entries(), first.best_score()
        self.cost = self._score.cost
        for chain in chains:
            self._note(chain)

    @property
    def batches(self) -> Array:
        return as_batches(self._entries)

    def search(self, allowance: Allowance) -> None:
        typical, rerun = self._sizes, len(self._packed.placement.places) > 0
        good_start = self._search_relaxed(allowance) or self._start.repair
        if allowance.over:
            return
        probes = self._chains(allowance.threads, SETUP_WEIGHT)
        scale = (typical.lot + typical.setup) * typical.weight
        hot = start_temperature(allowance, probes, scale, allowance.spent + PROBE)
        hot *= min(1.0, self._moves(allowance, 1.0) / HOT_START_MOVES)
        if not good_start:
            self._cool(allowance, ANNEAL.scaled(hot, RERUN_SHARE if rerun else 1.0), SETUP_WEIGHT)
        if rerun or good_start:
            self._cool(allowance, REPAIR.scaled(hot, 1.0), SETUP_WEIGHT)
        # Too cold for tardiness to rise: only setups and splits are annealed.
        scale = LAST_SETUP_WEIGHT * typical.weight * (typical.setup + self._packed.split_cost)
        self._cool(allowance, Cooling(0.3 * scale, 0.02 * scale, 1.0), LAST_SETUP_WEIGHT)

    def _search_relaxed(self, allowance: Allowance) -> bool:
        """Try the searches without waits, and go on with them if that looks better. Whether it did.

        If the first trial's plan waits much, the second charges the cost of those waits to setup time.
        """
        dispatched, (first_until, second_until) = self.cost, TRIALS_UNTIL
        if allowance.effort < RELAXED_MOVES * self._lots:
            return False
        if not (best := self._relaxed(allowance, first_until, 0.0)):
            return False
        if best.waits > LITTLE_WAITING * best.cost:
            most = self._sizes.weight * self._lots / len(self._packed.machines)  # delaying a machine's lots
            if second := self._relaxed(allowance, second_until, min(best.waits / best.setups, most)):
                best = min(best, second)
        list_is_slow = self._moves(allowance, 1.0) < FEW_MOVES
        if best.waits <= LITTLE_WAITING * best.cost or (list_is_slow and best.cost < dispatched):
            return self._relaxed(allowance, RELAXED_UNTIL, best.price) is not None
        return False

    def _relaxed(self, allowance: Allowance, until: float, price: float) -> _Trial | None:
        """One search without waits, from the best list. None if it gave no list."""
        if allowance.over or not self.cost:
            return None
        packed, sharing = self._packed, self._start.sharing
        search = Tuned(relaxed_start(packed, sharing, self._entries, price, self._start.repair), self._seed())
        with allowance.portion(until) as portion:
            search.search(portion)
        # A search that got no round must equal one that was never begun: a replay cannot tell them apart.
        if not portion.spent or (entries := self._start.listed(search.batches)) is None:
            return None
        cost, setups = self._note(self._chain(entries, SETUP_WEIGHT))
        unhindered = ListChain(packed, without_waits(sharing), entries, 0, 0.0).best_score().cost
        return _Trial(cost, cost - unhindered, setups + 1, price)

    def _cool(self, allowance: Allowance, cooling: Cooling, setup_weight: float) -> None:
        """Anneal from the best list. Once no lot is late, only the last stage goes on."""
        if allowance.over:
            return
        each = round(self._moves(allowance, cooling.until) / CHAIN_MOVES)
        a_thread = max(1, min(each, MOST_CHAINS // allowance.threads))
        chains = self._chains(allowance.threads * a_thread, setup_weight)
        rounds = as_population(allowance, chains, cooling, self._rng)
        while (self.cost or cooling.until == 1) and not next(rounds, True):
            for chain in chains:
                self._note(chain)

    def _note(self, chain: ListChain) -> Score:
        """Keep the chain's best list if it is the best of all. Returns its score."""
        if (score := chain.best_score()).beats(self._score):
            self._entries, self._score, self.cost = chain.best_entries(), score, score.cost
        return score

    def _moves(self, allowance: Allowance, until: float) -> float:
        """About how many moves a thread will make for each lot until that share of the allowance."""
        slower = max(1.0, min(len(self._entries), sum(window_length(self._packed))) / BATCHES_A_MOVE)
        return allowance.slower_moves(slower) * (until - allowance.spent) / self._lots

    def _chains(self, count: int, setup_weight: float) -> list[ListChain]:
        size = 12 * self._entries.nbytes + 4 * self._packed.job_time.size
        count = min(count, max(1, MOST_BYTES // size))
        return [self._chain(self._entries, setup_weight) for _ in range(count)]

    def _chain(self, entries: Array, setup_weight: float) -> ListChain:
        weight = setup_weight * self._sizes.weight
        return ListChain(self._packed, self._start.sharing, entries, self._seed(), weight)

    def _seed(self) -> int:
        return int(self._rng.integers(2**63))
