"""How sure each forecast is: the plan's sequences, run many times with random job times and breakdowns."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sassched._settings import Settings
from sassched.analysis.lanes import Lane
from sassched.problem.timing import start_on_clock
from sassched.shop.build.week import Week

RUNS = 1000
_HOUR = 3600
_LEAST_SPREAD = 1e-12  # a smaller one changes no time by a second, and its square may vanish

Seconds = NDArray[np.float64]  # one for each run


class Risk(NamedTuple):
    late_chance: float
    finish_p90: int  # seconds from the plan's start


def simulate(week: Week, lanes: Sequence[Lane], settings: Settings) -> dict[str, Risk]:
    """The risk of each lot of the week that has a batch."""
    rng = np.random.default_rng(settings.seed)
    releases = {lot.id: lot.release for lot in week.lots}
    finishes: dict[str, NDArray[np.int32]] = {}
    for lane in lanes:
        for lot_id, ends in _batch_ends(lane, releases, settings, rng):
            finishes[lot_id] = np.maximum(ends, finishes.get(lot_id, 0)).astype(np.int32)
    ninetieth = math.ceil(0.9 * RUNS) - 1
    return {
        lot.id: Risk(int((own > lot.due).sum()) / RUNS, int(np.partition(own, ninetieth)[ninetieth]))
        for lot in week.lots
        if (own := finishes.get(lot.id)) is not None
    }


def _batch_ends(
    lane: Lane, releases: Mapping[str, int], settings: Settings, rng: np.random.Generator
) -> Iterator[tuple[str, NDArray[np.int64]]]:
    """The timing rules, on the machine's working clock, where its pauses take no time."""
    reading = np.zeros(RUNS)
    for batch, start, end in zip(lane.batches, lane.starts, lane.marks[:, 2], strict=True):
        setup = np.full(RUNS, float(batch.setup_seconds))
        if batch.setup_seconds:
            setup = _with_repairs(setup, settings, rng)
        release = 0 if batch.running else lane.calendar.clock(releases[batch.lot_id])
        reading = start_on_clock(reading, setup, release)
        run = _run_times(int(end - start), batch.quantity, settings.job_time_spread or 0, rng)
        reading += _with_repairs(run, settings, rng)
        yield batch.lot_id, lane.times(np.rint(reading).astype(np.int64))


def _run_times(planned: int, jobs: int, spread: float, rng: np.random.Generator) -> Seconds:
    """Independent gamma times of one scale add up to a gamma time, so a batch takes one draw."""
    if spread < _LEAST_SPREAD:
        return np.full(RUNS, float(planned))
    shape = jobs / spread**2
    return rng.gamma(shape, planned / shape, RUNS)


def _with_repairs(work: Seconds, settings: Settings, rng: np.random.Generator) -> Seconds:
    """A Poisson number of breakdowns strike the work. Their exponential repairs add up to a gamma time."""
    if settings.hours_between_breakdowns is None:
        return work
    breakdowns = rng.poisson(work / (_HOUR * settings.hours_between_breakdowns))
    return work + rng.gamma(breakdowns, _HOUR * (settings.repair_hours or 2))
