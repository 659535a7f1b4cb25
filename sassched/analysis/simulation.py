"""A plan, run many times on a floor where job times vary, machines break and rush lots arrive."""

from collections.abc import Sequence
from operator import attrgetter

import numpy as np
from numpy.typing import NDArray

from sassched.analysis.contention import Contention
from sassched.analysis.lanes import Lane
from sassched.analysis.repairs import Repairs, Seconds
from sassched.problem.timing import FITS, start_on_clock
from sassched.shop.build.week import Week
from sassched.shop.inputs.variability import Variability

RUNS = 1000
_HOUR = 3600
_FEW_STOPS = 0.5  # in one run; up to so many, it is quicker to draw all runs' stops and deal them out
_LEAST_SPREAD = 1e-12  # a smaller one changes no time by a second, and its square may vanish


def simulated_finishes(
    week: Week, lanes: Sequence[Lane], floor: Variability, rush_share: float, seed: int
) -> dict[str, NDArray[np.int32]]:
    """Each lot's finish in each run, in seconds from the plan's start, for the week's lots with a batch.

    Rush lots that go ahead of the planned ones add `rush_share` to the machines' time, in batches of the
    plan's mean length. Batches are timed on their machine's working clock, where its pauses take no time.
    """
    rng = np.random.default_rng(seed)
    repairs = Repairs(week, lanes, floor, RUNS, rng)
    batches = [(lane, index) for lane in lanes for index in range(len(lane.batches))]
    contention = Contention(lanes[0].resources) if lanes and lanes[0].resources.uses else None
    planned = attrgetter("setup_starts_at" if contention else "ends_at")
    batches.sort(key=lambda it: planned(it[0].batches[it[1]]))
    rush = max(1, sum(int((lane.setups + lane.runs).sum()) for lane in lanes) / max(1, len(batches)))
    between, repair = _HOUR * floor.hours_between_breakdowns, _HOUR * floor.repair_hours
    errors: dict[tuple[str, str], NDArray[np.float32]] = {}  # by machine and product
    finishes: dict[str, NDArray[np.int32]] = {}
    for lane, index in batches:
        batch, (free, _, end) = lane.batches[index], lane.marks[index]
        if (pair := (lane.machine, batch.product)) not in errors:
            errors[pair] = _factors(floor.time_error, rng).astype(np.float32)
        setup = batch.setup_seconds + _stops(batch.setup_seconds / between, repair, rng)
        begins = free + repairs.delays[lane.machine]
        if contention:
            begins = contention.begins(lane, index, begins, setup)
        start = start_on_clock(begins, setup, lane.releases[index])
        work = lane.runs[index] - lane.gaps[index]
        run = _factors(floor.job_spread / batch.quantity**0.5, rng) * errors[pair] * work
        stopped = _stops(run / between, repair, rng)
        delay = (
            _unbroken_delay(lane, index, start, run + stopped)
            if lane.unbroken[index]
            else start + run + stopped - end
        )
        if not batch.running:
            delay += _stops(rush_share * (end - free) / rush, rush, rng)
        ends = lane.times(np.rint(end + repairs.repaired(lane, index, delay, run)).astype(np.int64))
        if contention:
            contention.ended(lane, index, ends)
        finishes[batch.lot_id] = np.maximum(ends, finishes.get(batch.lot_id, 0)).astype(np.int32)
    return {lot.id: finishes[lot.id] for lot in week.lots if lot.id in finishes}


def _unbroken_delay(lane: Lane, index: int, start: Seconds, run: Seconds) -> Seconds:
    """How late a batch of unbroken jobs ends if it may begin at `start`, and its jobs take `run` in all.

    A job is started if it would end before the next pause in its planned time. One that overruns pauses.
    """
    batch = lane.batches[index]
    planned = max(1, batch.run_seconds) / batch.quantity
    # The plan itself is timed along as the last run, so that rounding is no delay.
    time = np.append(start, lane.starts[index] - lane.waits[index]).astype(np.float64)
    each = np.append(run / batch.quantity, planned).clip(min=_LEAST_SPREAD)
    left = np.full(len(time), float(batch.quantity))
    for pause in lane.pauses[np.searchsorted(lane.pauses, time.min(), "right") :]:
        jobs = (np.floor((pause - time - planned) / each + FITS) + 1).clip(0, left)
        time, left = time + jobs * each, left - jobs
        if not left.any():
            break
        time = np.where(left > 0, np.maximum(time, pause), time)
    ends = time + left * each
    delays: Seconds = ends[:-1] - ends[-1]
    return delays


def _factors(spread: float, rng: np.random.Generator) -> Seconds:
    """Gamma variates of mean 1. Independent gamma times add up to one, so a batch takes one draw."""
    if spread < _LEAST_SPREAD:
        return np.ones(RUNS)
    return rng.gamma(spread**-2, spread**2, RUNS)


def _stops(expected: float | Seconds, mean_length: float, rng: np.random.Generator) -> Seconds:
    """The total of a Poisson number of exponential stops, which is a gamma time."""
    most = expected.max() if isinstance(expected, np.ndarray) else expected
    if most > _FEW_STOPS:
        return rng.gamma(rng.poisson(expected, RUNS), mean_length)
    if not (count := rng.poisson(most * RUNS)):
        return np.zeros(RUNS)
    runs, lengths = (RUNS * rng.random(count)).astype(np.intp), rng.exponential(mean_length, count)
    if isinstance(expected, np.ndarray):  # thinning: a run keeps its share of the stops
        lengths *= most * rng.random(count) < expected[runs]
    return np.bincount(runs, lengths, RUNS).astype(np.float64, copy=False)
