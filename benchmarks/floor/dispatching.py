"""The baseline: ATCS dispatching (Lee, Bhaskaran and Pinedo, 1997) whenever a machine is free."""

import math
import statistics
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from itertools import product
from typing import Any

from benchmarks.floor.figures import Figures, figures_of
from benchmarks.floor.shops import Shop, draw_shop
from benchmarks.floor.simulation import Floor, Jobs, LotState, Machine, News

Scales = tuple[float, float]  # of slack, and of setups

GRID: tuple[Scales, ...] = tuple(product((0.125, 0.25, 0.5, 1, 2, 4), (0.125, 0.25, 0.5, 1)))


class Atcs:
    """Gives a free machine the next job, or chunk of pieces, of the released lot with the highest index

        w / p × exp(−max(d − p − t, 0) / (k₁ p̄)) × exp(−s / (k₂ s̄)).

    w is the lot's weight, p the master time of its waiting jobs on this machine, d − t the working time to
    its due date and s the setup. p̄ and s̄ are the shop's means for a whole lot and a setup, and k₁ and k₂
    the `scales`. Several machines may work on one lot, but none sets up for jobs that those already on it
    will have taken by the end of the setup.
    """

    def __init__(self, shop: Shop, scales: Scales) -> None:
        job = statistics.fmean(time for own in shop.master_times.values() for time in own.values())
        self.slack_scale = scales[0] * job * statistics.fmean(lot.quantity for lot in shop.lots)
        self.setup_scale = scales[1] * statistics.fmean(time for time in shop.setups.values() if time)
        self.dues = {lot.id: shop.shifts.worked(lot.due) for lot in shop.lots}
        self.released: list[LotState] = []
        self.set_up_for: dict[str, LotState] = {}

    def hear(self, floor: Floor, news: Sequence[News]) -> None:
        self.released = [state for state in floor.open.values() if state.lot.release <= floor.now]

    def choose(self, floor: Floor, machine: Machine) -> tuple[LotState, int] | None:
        best = self.set_up_for.pop(machine.id, None)
        if best and best.waiting and best.lot.product == machine.product:
            return best, best.waiting
        best, highest = None, -math.inf
        times, setups = floor.shop.master_times[machine.id], floor.shop.setups
        for state in self.released:
            lot = state.lot
            if not state.waiting or lot.product not in times:
                continue
            work, setup = state.waiting * times[lot.product], setups[machine.product, lot.product]
            slack = max(self.dues[lot.id] - work - floor.worked, 0)
            index = math.log(lot.weight / work) - slack / self.slack_scale - setup / self.setup_scale
            if index > highest and not (setup and self._taken_within(floor, state, setup)):
                best, highest = state, index
        if best and best.lot.product != machine.product:
            self.set_up_for[machine.id] = best
        return (best, best.waiting) if best else None

    def took(self, machine: Machine, jobs: int) -> None:
        pass

    def _taken_within(self, floor: Floor, state: LotState, seconds: int) -> bool:
        """Whether the machines that run the lot, or set up for it, take all its waiting jobs in this time."""
        jobs = 0.0
        for other in floor.machines:
            doing = other.doing
            if doing and state is (doing.of if isinstance(doing, Jobs) else self.set_up_for.get(other.id)):
                jobs += seconds / floor.shop.master_times[other.id][state.lot.product]
        return jobs >= state.waiting


@cache
def over_grid(name: str, seed: int, weeks: float) -> dict[Scales, Figures]:
    """The figures of one run at every point of the grid."""
    shop = draw_shop(name, seed, weeks)
    return {scales: figures_of(Floor(shop).run(Atcs(shop, scales))) for scales in GRID}


def tuned_atcs(
    name: str, seeds: Iterable[int], weeks: float = 3, map_with: Callable[..., Iterator[Any]] = map
) -> tuple[Scales, list[Figures]]:
    """The scales with the fewest weighted hours late over these very seeds, and each seed's figures."""
    seeds = list(seeds)
    runs = list(map_with(over_grid, [name] * len(seeds), seeds, [weeks] * len(seeds)))

    def rank(scales: Scales) -> tuple[float, float]:
        total = sum((run[scales] for run in runs), Figures())
        return total.weighted_hours_late, total.setup_hours

    best = min(GRID, key=rank)
    return best, [run[best] for run in runs]
