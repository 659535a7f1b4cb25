"""The tuned annealer: which search runs when, for how long, and how hot."""

from collections.abc import Iterator, Sequence
from itertools import cycle
from typing import NamedTuple

import numpy as np

from sassched.problem import Problem
from sassched.solver.annealing.budget import Allowance
from sassched.solver.annealing.calibration import start_temperature, useful_range
from sassched.solver.annealing.cooling import Cooling, as_population, on_one_schedule
from sassched.solver.annealing.population import Chain
from sassched.solver.batch.search import BatchChain
from sassched.solver.core.groups import Group, joined
from sassched.solver.core.jit import Array
from sassched.solver.core.packed import sizes, with_room_for
from sassched.solver.initial.starts import Start
from sassched.solver.order.search import OrderChain
from sassched.solver.parts import cut, machine_parts, straddling_share


class Recipe(NamedTuple):
    """The order search and its polish by batch moves. Temperatures are multiples of the start one."""

    order: Cooling
    polish: Cooling


# Where stages end, as a share of the search.
PROBE_UNTIL, BATCH_UNTIL = 0.03, 0.96
FEW_LOTS = Recipe(Cooling(1.0, 0.05, 0.72), Cooling(0.06, 0.0075, BATCH_UNTIL))
# Only with batch moves can threads share a schedule, so with many lots those take over sooner and hotter.
MANY_LOTS = Recipe(Cooling(2.0, 0.24, 0.45), Cooling(0.24, 0.015, BATCH_UNTIL))
# A rerun gives the recipe this share of its time. The decoder cannot express every previous plan, so small
# repairs need a search by batch moves too.
RERUN_SHARE = 0.6
# A search in parts: where its first search of the whole ends, and where the polish of the joined parts does.
WHOLE_UNTIL, JOINED_UNTIL, JOINED_COLD = 0.06, 0.99, 0.005
# The more lots ran in several parts, the sooner and hotter the polish begins, to split them across again.
STRADDLING, PARTS_UNTIL, JOINED_HOT = (0.0, 0.05), (0.92, 0.78), (0.015, 0.06)
PART_MOVES = 2_000  # for each lot on each thread; with fewer, preparing the parts takes too much of the time
# The moves for each lot that make one more chain worth having.
ORDER_MOVES, BATCH_MOVES = 12_000, 15_000
HOT_START_MOVES = 30_000  # with fewer for each lot, the search starts cooler and keeps more of the start plan
MOST_CHAINS = 128
MOST_SLOTS = 10_000_000  # on all chains' states: about 1 GB
ORDER_CELLS = 1_000_000  # lots × machines; a larger group gets batch moves only, which need less memory
SHARED_LOTS, SHARED_MACHINES = 200, 4  # threads share a schedule of more lots, with this many machines each
PROBE_MACHINES = 16
SETUP_WEIGHT = 0.002  # what a unit of setup time counts for against one of tardiness, until the last stage
SETUP_SLACK = 0.25, 0.1  # the setup time that a move typically may add: so many mean setups, plus mean lots
SLOPE_ERROR = 0.75  # what rounding to whole jobs may hide from the order search, in job times
SLOPES_AT_START, LEAST_SLOPE = 2.0, 0.01  # times the mean slope of a start plan; times the weight


class Tuned:
    """The search of one group of machines. `batches` is the best schedule so far, and `cost` its cost."""

    def __init__(self, start: Start, seed: int) -> None:
        self._packed, self._sizes, self._repair = start.packed, sizes(start.packed), start.repair
        self._rng = np.random.default_rng(seed)
        cells = len(self._packed.machines) * self._packed.room + self._packed.placement.places.size // 8
        self._most_chains = max(1, MOST_SLOTS // max(cells, min(self._packed.job_time.size, ORDER_CELLS)))
        unsearched = with_room_for(self._packed._replace(room=0), start.candidates)
        chooser = BatchChain(unsearched, start.candidates[0], self._seed(), 0.0, 0.0)
        for candidate in start.candidates[1:]:
            chooser.start_from(candidate)
        self.batches, self._score = chooser.best_batches(), chooser.best_score()
        self.cost = self._score.cost
        # What a unit of delay typically costs. Where lots have slack, that is far less than their weight.
        self._slope = self._sizes.weight
        if self._packed.lots["variance"].any():
            slope = max(SLOPES_AT_START * chooser.mean_slope(), self._packed.setup_price)
            self._slope = min(self._slope, max(slope, LEAST_SLOPE * self._slope))
        self._scale = (self._sizes.lot + self._sizes.setup) * self._slope
        self._hot = self._scale / 4  # the start temperature, until a search has found it

    def search(self, allowance: Allowance) -> None:
        lots, machines = len(self._packed.lots), len(self._packed.machines)
        splittable = machines > 1 and self._sizes.lot > 1.5 * self._sizes.job
        by_orders = splittable and lots * machines <= ORDER_CELLS and not self._repair
        rerun = len(self._packed.placement.places) > 0
        if by_orders:
            recipe, share = MANY_LOTS if lots > SHARED_LOTS else FEW_LOTS, RERUN_SHARE if rerun else 1.0
            starts, self._hot = self._search_orders(allowance, recipe.order, share)
            self._search_batches(allowance, starts, recipe.polish.scaled(self._hot, share), SETUP_WEIGHT)
        if (rerun or not by_orders) and not allowance.over:
            hot, cold = self._probe(allowance)
            self._hot = self._hot if by_orders else cold / JOINED_HOT[0]
            self._search_batches(allowance, [self.batches], Cooling(hot, cold, BATCH_UNTIL), SETUP_WEIGHT)
        self._reduce_setups(allowance)

    def _search_orders(
        self, allowance: Allowance, cooling: Cooling, share: float
    ) -> tuple[list[Array], float]:
        """Each chain's best schedule, the best first, and the start temperature."""
        job, weight = self._sizes.job, self._sizes.weight
        count = self._population(allowance, share * cooling.until, ORDER_MOVES)
        chains = [
            OrderChain(self._packed, self._seed(), SETUP_WEIGHT * weight, SLOPE_ERROR * job * self._slope)
            for _ in range(count)
        ]
        probes = chains[: allowance.threads]
        for chain in probes:
            chain.start_from(self.batches)
        hot = start_temperature(allowance, probes, self._scale, PROBE_UNTIL)
        for chain, probe in zip(chains[len(probes) :], cycle(probes)):
            chain.follow(probe)
        rounds = as_population(allowance, chains, cooling.scaled(hot, share), self._rng)
        self._follow(rounds, chains, to_the_end=False)
        return [chain.best_batches() for chain in sorted(chains, key=OrderChain.best_score)], hot

    def _probe(self, allowance: Allowance) -> tuple[float, float]:
        chains = [
            self._chain(self.batches, SETUP_WEIGHT) for _ in range(min(allowance.threads, self._most_chains))
        ]
        for chain in chains:
            chain.confine(self._rng.permutation(chain.machines)[:PROBE_MACHINES])
        hot, cold = useful_range(allowance, chains, self._scale, allowance.spent + PROBE_UNTIL)
        effort_share = min(
            1.0, allowance.effort * allowance.threads / (HOT_START_MOVES * len(self._packed.lots))
        )
        return max(hot * effort_share, 2 * cold), cold

    def _search_batches(
        self, allowance: Allowance, starts: list[Array], cooling: Cooling, setup_weight: float
    ) -> None:
        sharing = min(allowance.threads, len(self._packed.machines) // SHARED_MACHINES, self._most_chains)
        if len(self._packed.lots) > SHARED_LOTS and sharing > 1:
            chains = [self._chain(starts[0], setup_weight) for _ in range(1 if allowance.over else sharing)]
            rounds = on_one_schedule(allowance, chains, cooling, self._rng)
        else:
            count = self._population(allowance, cooling.until, BATCH_MOVES)
            chains = [self._chain(starts[number % len(starts)], setup_weight) for number in range(count)]
            rounds = as_population(allowance, chains, cooling, self._rng)
        self._follow(rounds, chains, to_the_end=cooling.until == 1)
        for chain in chains:
            # A search that got no round must equal one that was never begun: a replay cannot tell them apart.
            if allowance.spent and chain.best_score().beats(self._score):
                self.batches, self._score = chain.best_batches(), chain.best_score()
        self.cost = self._score.cost

    def _reduce_setups(self, allowance: Allowance) -> None:
        """Anneal the setups and splits, too cold for tardiness to rise."""
        if allowance.over:
            return
        setup_weight = 1e-6
        scale = setup_weight * self._sizes.weight * (self._sizes.setup + self._packed.split_cost)
        self._search_batches(allowance, [self.batches], Cooling(0.3 * scale, 0.02 * scale, 1.0), setup_weight)

    def _follow(self, rounds: Iterator[None], chains: Sequence[Chain], *, to_the_end: bool) -> None:
        """Keep `cost` up to date. Once no lot is late, the time left is better spent on reducing setups."""
        while self.cost or to_the_end:
            over = next(rounds, True)
            self.cost = min(self.cost, *(chain.best_score().cost for chain in chains))
            if over:
                return

    def _population(self, allowance: Allowance, until: float, moves_a_lot: int) -> int:
        each = allowance.effort * (until - allowance.spent) / (moves_a_lot * len(self._packed.lots))
        a_thread = max(1, min(round(each), MOST_CHAINS // allowance.threads))
        return min(allowance.threads * a_thread, self._most_chains)

    def _chain(self, batches: Array, setup_weight: float) -> BatchChain:
        setup_slack = SETUP_SLACK[0] * self._sizes.setup + SETUP_SLACK[1] * self._sizes.lot
        return BatchChain(self._packed, batches, self._seed(), setup_weight * self._sizes.weight, setup_slack)

    def _seed(self) -> int:
        return int(self._rng.integers(2**63))


class TunedInParts(Tuned):
    """The search of a group of many lots. If its machines are only loosely linked, it is searched in parts.

    A short search of the whole settles which part each lot goes to. Each part is then searched as a problem
    of its own, and a polish of the joined schedule lets lots cross between the parts again.
    """

    def __init__(self, problem: Problem, group: Group, start: Start, seed: int) -> None:
        super().__init__(start, seed)
        self._problem, self._group = problem, group._replace(packed=start.packed)

    def search(self, allowance: Allowance) -> None:
        worth_it = not self._repair and allowance.effort >= PART_MOVES * len(self._packed.lots)
        if not worth_it or (parts := machine_parts(self._packed)) is None:
            super().search(allowance)
            return
        with allowance.portion(WHOLE_UNTIL) as portion:
            super().search(portion)
        if self.cost and not allowance.over:
            before, straddling = allowance.spent, straddling_share(parts, self.batches)
            until, heat = (float(np.interp(straddling, STRADDLING, it)) for it in (PARTS_UNTIL, JOINED_HOT))
            batches, hot = self._search_parts(allowance, parts, until)
            if allowance.spent > before:  # parts that got no round must equal parts that were never cut
                self._packed = with_room_for(self._packed, [batches])
                polish = Cooling(heat * hot, JOINED_COLD * hot, JOINED_UNTIL)
                self._search_batches(allowance, [batches], polish, SETUP_WEIGHT)
        self._reduce_setups(allowance)

    def _search_parts(self, allowance: Allowance, parts: Array, until: float) -> tuple[Array, float]:
        """The parts' best schedules, joined, and their typical start temperature."""
        groups, searches = [], []
        for group, batches in cut(self._problem, self._group, parts, self.batches):
            groups.append(group)
            searches.append(Tuned(Start(with_room_for(group.packed, [batches]), [batches]), self._seed()))

        def note_cost() -> None:
            self.cost = min(self.cost, sum(search.cost for search in searches))

        costly = [search for search in searches if search.cost]
        lots = np.cumsum([0, *(len(search._packed.lots) for search in costly)])
        ends = np.interp(lots[1:], [0, lots[-1]], [allowance.spent, until])
        for search, end in zip(costly, ends.tolist(), strict=True):
            if allowance.over:
                break
            with allowance.portion(end, note_cost) as portion:
                search.search(portion)
        hot = float(np.median([search._hot for search in costly or searches]))
        return joined(groups, [search.batches for search in searches]), hot
