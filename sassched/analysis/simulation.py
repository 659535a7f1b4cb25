"""The plan's sequences, run many times with random job times and breakdowns."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from sassched.analysis.lanes import Lane
from sassched.problem.timing import start_on_clock
from sassched.shop.build.week import Week
from sassched.shop.inputs.variability import Variability

RUNS = 1000
_HOUR = 3600
_LEAST_SPREAD = 1e-12  # a smaller one changes no time by a second, and its square may vanish

Seconds = NDArray[np.float64]  # one for each run


def simulated_finishes(
    week: Week, lanes: Sequence[Lane], floor: Variability, seed: int
) -> dict[str, NDArray[np.int32]]:
    """Each lot's finish in each run, in seconds from the plan's start, for the week's lots with a batch."""
    rng = np.random.default_rng(seed)
    releases = {lot.id: lot.release for lot in week.lots}
    finishes: dict[str, NDArray[np.int32]] = {}
    for lane in lanes:
        for lot_id, ends in _batch_ends(lane, releases, floor, rng):
            finishes[lot_id] = np.maximum(ends, finishes.get(lot_id, 0)).astype(np.int32)
    return {lot.id: finishes[lot.id] for lot in week.lots if lot.id in finishes}


def _batch_ends(
    lane: Lane, releases: Mapping[str, int], floor: Variability, rng: np.random.Generator
) -> Iterator[tuple[str, NDArray[np.int64]]]:
    """The timing rules, on the machine's working clock, where its pauses take no time."""
    reading = np.zeros(RUNS)
    errors = {
        product: _factors(floor.time_error, rng) for product in sorted({b.product for b in lane.batches})
    }
    for batch, start, end in zip(lane.batches, lane.starts, lane.marks[:, 2], strict=True):
        setup = np.full(RUNS, float(batch.setup_seconds))
        if batch.setup_seconds:
            setup = _with_repairs(setup, floor, rng)
        release = 0 if batch.running else lane.calendar.clock(releases[batch.lot_id])
        reading = start_on_clock(reading, setup, release)
        run = (end - start) * errors[batch.product] * _factors(floor.job_spread / batch.quantity**0.5, rng)
        reading += _with_repairs(run, floor, rng)
        yield batch.lot_id, lane.times(np.rint(reading).astype(np.int64))


def _factors(spread: float, rng: np.random.Generator) -> Seconds:
    """Gamma variates of mean 1. Independent gamma times add up to one, so a batch takes one draw."""
    if spread < _LEAST_SPREAD:
        return np.ones(RUNS)
    return rng.gamma(spread**-2, spread**2, RUNS)


def _with_repairs(work: Seconds, floor: Variability, rng: np.random.Generator) -> Seconds:
    """A Poisson number of breakdowns strike the work. Their exponential repairs add up to a gamma time."""
    breakdowns = rng.poisson(work / (_HOUR * floor.hours_between_breakdowns))
    return work + rng.gamma(breakdowns, _HOUR * floor.repair_hours)
