"""The expected-tardiness objective for a week: a safety margin for each lot, and a price on setups.

Delays add up like a random walk: after T working seconds a machine is off its plan with a variance of
`rate` × T. That gives each lot an `uncertainty` for the working time up to its due date.
"""

import math
import statistics
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from sassched.problem import Calendar, Lot, Problem, limits
from sassched.problem.model import calendar_of, product_number
from sassched.problem.objective import Target
from sassched.shop.build.week import Week
from sassched.shop.inputs.variability import Variability

_HOUR = 3600
# Found with the closed-loop benchmark, over all its shops.
UNCERTAINTY = 1.5  # standard deviations of the delay; above 1 for the rush lots that nobody foresees
BUFFER = 0.5  # uncertainties by which a lot is aimed ahead of its due date
BATCH_OVERHEAD = 0.25  # what one more batch counts for, in mean setups


def with_margins(week: Week, setup_weight: float) -> Week:
    """The week, which has no frozen jobs yet, under the expected-tardiness objective.

    An hour of setup costs as much as `setup_weight` hours of tardiness of a lot of the median weight.
    """
    problem = week.problem
    if not problem.lots:
        return week
    job_times = fastest_job_times(problem)
    work = {lot.id: lot.quantity * job_times[lot.id] for lot in problem.lots}
    mean_job = sum(work[name] * job_times[name] for name in work) / sum(work.values())
    rate = _variance_rate(week.variability, mean_job, statistics.median(work.values()))
    calendars, dues = _calendars(problem), {lot.id: lot.due for lot in week.lots}
    targets = {
        lot.id: _target(lot, dues[lot.id], work[lot.id], calendars[lot.id], rate) for lot in problem.lots
    }
    running = {job.lot: job.end for job in sorted(week.fixed, key=lambda job: job.end)}
    lots = [
        replace(lot, due=max(target.due, running.get(lot.id, target.due)), uncertainty=target.uncertainty)
        for lot, target in zip(problem.lots, targets.values(), strict=True)
    ]
    weight = statistics.median([lot.weight for lot in lots if lot.weight] or [1])
    problem = replace(
        problem,
        lots=lots,
        setup_weight=min(limits.WEIGHT, setup_weight * weight),
        batch_overhead=max(1, round(BATCH_OVERHEAD * (_mean_setup(problem) or mean_job))),
    )
    return replace(week, problem=problem, targets=targets)


def fastest_job_times(problem: Problem) -> dict[str, float]:
    """By lot, the time of one job of its product on the fastest machine."""
    by_product = zip(*(machine.process for machine in problem.machines), strict=True)
    fastest = [min(filter(None, times), default=0) for times in by_product]
    return {lot.id: fastest[product_number(problem, lot.product)] for lot in problem.lots}


def _variance_rate(shop: Variability, job: float, lot: float) -> float:
    """The variance that a machine's delay gains in a working second, from the seconds of a job and a lot."""
    repair, between = _HOUR * shop.repair_hours, _HOUR * shop.hours_between_breakdowns
    breakdowns = 2 * repair**2 / between  # a Poisson number of exponential repairs
    return shop.job_spread**2 * job + shop.time_error**2 * lot + breakdowns


def _target(lot: Lot, due: int, work: float, calendar: Calendar, rate: float) -> Target:
    """Margins are working time: a weekend before the due date is no slack, and does not count as any."""
    left = calendar.working_between(0, max(0, due))
    uncertainty = UNCERTAINTY * math.sqrt(rate * max(left, work))

    def before(seconds: float) -> int:
        """The moment from which so much working time is left until the due date."""
        reading = left - round(seconds)
        return calendar.after(0, reading) if reading > 0 else min(0, due) + reading

    aim = before(BUFFER * uncertainty)
    elapsed = (aim - before((BUFFER + 3) * uncertainty)) / 3
    return Target(lot.id, max(-limits.INSTANT, aim), lot.weight, min(limits.INSTANT, max(1.0, elapsed)))


def _calendars(problem: Problem) -> Mapping[str, Calendar]:
    """By lot, the calendar of the machine that works most of those that may run it."""
    last_due = max(0, *(lot.due for lot in problem.lots))
    machines = sorted(problem.machines, key=lambda it: -calendar_of(it).working_between(0, last_due))
    found: dict[object, Calendar] = {}
    for lot in problem.lots:
        if (key := (lot.product, lot.machines)) not in found:
            number = product_number(problem, lot.product)
            able = (
                it for it in machines if it.process[number] and (not lot.machines or it.id in lot.machines)
            )
            found[key] = calendar_of(next(able))
    return {lot.id: found[lot.product, lot.machines] for lot in problem.lots}


def _mean_setup(problem: Problem) -> float:
    """The mean of the setups that take any time."""
    matrices = {
        id(it.setup): np.asarray(it.setup) for it in problem.machines if it.setup is not None
    }.values()
    total, count = sum(int(it.sum(dtype=np.int64)) for it in matrices), sum(map(np.count_nonzero, matrices))
    return float(total / count) if count else 0.0
