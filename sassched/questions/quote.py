"""Quoting a new lot: a safe date that harms no other lot and is likely to be kept, and a rush date."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cache

from sassched._errors import InputError
from sassched._settings import Settings
from sassched.analysis.risk import risks
from sassched.problem import Lot, Schedule, limits
from sassched.problem.objective import Previous
from sassched.problem.schedule import order_of, sequences_of
from sassched.questions.insertion import inserted
from sassched.questions.later_lots import lots_in_reach
from sassched.questions.present import Present, Show, fitted, refitted, with_new_lot
from sassched.questions.promise import TRIALS, latest_safe_ends, safe_date
from sassched.runs import searching
from sassched.shop.build.week import Week
from sassched.shop.inputs.cells import FAR
from sassched.shop.plan.making import make_plan
from sassched.shop.plan.model import Forecast, Plan
from sassched.solver.options import Options
from sassched.solver.spread import Request

# The new lot's weight against 1 for every other, search by search. At first it pushes others a little past
# their limits; as it gets lighter they come back. Starting light would hardly pull it forward at all.
WEIGHT_SERIES = (0.5, 0.15, 0.001), (0.25, 0.05, 0.001)
RUSH_WEIGHT_FACTOR = 10_000  # a rush lot's weight against the heaviest other

_TRIALS = TRIALS + 6  # about how many runs are tried out to check the safe date
_SECOND = timedelta(seconds=1)


@dataclass(frozen=True)
class DelayedLot:
    """A lot that finishes after its limit: the later of its due date and its present forecast."""

    forecast: Forecast
    limit: datetime
    delay_seconds: int


@dataclass(frozen=True)
class Offer:
    """A date for the new lot, with a verified plan that meets it and the lots that it delays."""

    finishes_at: datetime  # the date to promise
    planned_finish_at: datetime  # in `plan`; earlier than a safe date by its margin
    plan: Plan
    delayed_lots: tuple[DelayedLot, ...]  # the most delayed first
    schedule: Schedule
    harmless: bool  # whether every other lot keeps its limit, and the margin that it needs
    late_chance: float | None = None  # of missing the date; None if the simulation is switched off

    @property
    def total_delay(self) -> tuple[float, int]:
        """The weighted and the unweighted sum of the other lots' delays, in seconds. Less is better."""
        delays = [(delayed.forecast.weight, delayed.delay_seconds) for delayed in self.delayed_lots]
        return sum(weight * delay for weight, delay in delays), sum(delay for _, delay in delays)


@dataclass(frozen=True)
class Quote:
    lot_id: str  # of the new lot, in the plans
    limits: Mapping[str, datetime]
    safe: Offer
    rush: Offer


@dataclass(frozen=True)
class _Question:
    week: Week
    lot: Lot
    limits: Mapping[str, int]  # in seconds from now
    safe_limits: Mapping[str, int]  # the same, less the margin that keeps each lot from being at risk
    options: Options

    def offer(self, schedule: Schedule) -> Offer | None:
        """The schedule, verified and judged against the limits. None if some lot never finishes in it."""
        plan, now = make_plan(self.week, schedule), self.week.now
        ends = _finishes(plan)
        if not ends.keys() >= {self.lot.id, *self.limits}:
            return None
        delayed_lots = [
            DelayedLot(lot, now + limit * _SECOND, ends[lot.lot_id] - limit)
            for lot in plan.forecasts
            if (limit := self.limits.get(lot.lot_id)) is not None and ends[lot.lot_id] > limit
        ]
        delayed_lots.sort(key=lambda delayed: -delayed.delay_seconds)
        finish = now + ends[self.lot.id] * _SECOND
        harmless = all(ends[name] <= limit for name, limit in self.safe_limits.items())
        return Offer(finish, finish, plan, tuple(delayed_lots), schedule, harmless)

    def reinserted(self, schedule: Schedule, *, safely: bool) -> Offer | None:
        """Return the offer with the new lot taken out and inserted again; if `safely`, harming no lot."""
        latest = self.safe_limits if safely else {}
        found = inserted(self.week.problem, schedule, self.lot, latest)
        return self.offer(found) if found else None

    def searched(
        self, start: Schedule, target: datetime, weights: Mapping[str, float], *, safely: bool
    ) -> Schedule:
        """Search from `start` with the limits and the new lot's target as due dates.

        A limit is kept or not, so this minimises plain tardiness, whatever a run's objective is.
        """
        problem = replace(self.week.problem, setup_weight=0, batch_overhead=0)
        dues = {
            **(self.safe_limits if safely else self.limits),
            self.lot.id: (target - self.week.now) // _SECOND,
        }
        lots = [
            replace(lot, due=dues.get(lot.id, FAR), weight=weights.get(lot.id, 1), uncertainty=0)
            for lot in problem.lots
        ]
        # The order search would lose the fit of tight limits.
        previous = Previous(sequences_of(start), 0, 0, repair=True, order=order_of(start))
        result = Request(replace(problem, lots=lots), self.options, previous).run()
        return refitted(problem, result.schedule)


def quote(
    present: Present,
    product: str,
    quantity: int,
    release: datetime | None = None,
    show: Show = lambda _: None,
) -> Quote:
    """Return the safe and the rush offer for a new lot of `quantity` jobs of `product`.

    `show` is called with progress messages. Raises InputError if the lot cannot be planned.
    """
    settings = present.search_settings(
        sum(map(len, WEIGHT_SERIES)) + 2 + _TRIALS * present.settings.simulates
    )
    cells = {"quantity": quantity, "release_at": release}
    snapshot, lot_id = with_new_lot(present, "QUOTE", product, due_at=present.snapshot.now, **cells)
    show("Looking past the horizon")
    early = lots_in_reach(present, snapshot, lot_id)
    week, request = searching.prepare(snapshot, settings, present.old, "manual", early)
    if reason := week.unplanned.get(lot_id):
        raise InputError(f"No date can be quoted, as {reason}.")

    as_it_is, rerun = searching.prepare(present.snapshot, settings, present.old, "manual", early)

    @cache
    def searched() -> Schedule:
        return rerun.run(lambda at: show(f"Planning without the lot: {at.fraction:.0%}")).schedule

    standing = _carried(present, as_it_is) or searched()
    last = refitted(week.problem, standing)
    last_plan = make_plan(week, last)
    lot = next(lot for lot in week.problem.lots if lot.id == lot_id)
    latest = safe_limits = _limits(present, week, last_plan, lot_id)
    if settings.simulates:
        ends = {name: end for name, end in _finishes(last_plan).items() if name in latest}
        safe_limits = latest_safe_ends(week, last_plan, ends, settings)
    question = _Question(week, lot, latest, safe_limits, request.options)
    if (at_the_end := question.offer(last)) is None:
        reason = next(each.reason for each in last_plan.forecasts if each.lot_id == lot_id)
        raise InputError(f"No date can be quoted, as {reason}.")

    show("Searching for the rush date")
    safe = _earliest_safe(at_the_end, question.reinserted(last, safely=True))
    rush = _rush(question, safe)
    safe = _safe(question, _earliest_safe(safe, rush), rush.finishes_at, show)
    rush = rush if rush.finishes_at < safe.finishes_at else safe

    def trial(due: int, settings: Settings) -> tuple[Week, Plan]:
        entered, _ = with_new_lot(present, lot_id, product, due_at=week.at(due), **cells)
        tried, run = searching.prepare(
            entered, settings, present.old, "manual", {**early, lot_id: week.at(due)}
        )
        result = run.run(lambda at: show(f"Trying out the safe date: {at.fraction:.0%}"))
        return tried, searching.plan_of(tried, result.schedule)

    if settings.simulates:
        without = as_it_is, searching.plan_of(as_it_is, searched())
        date, chance = safe_date(lot_id, week, safe.plan, last_plan, without, trial, settings)
        safe = replace(safe, finishes_at=week.at(date), late_chance=chance)
        rush = _with_chance(question, rush, settings)
    return Quote(lot_id, {name: week.at(limit) for name, limit in latest.items()}, safe, rush)


def _carried(present: Present, week: Week) -> Schedule | None:
    """The current plan carried forward, or None if there is none or a lot that it lacks would end late.

    Such a lot is merely put last, and a run may well have it on time.
    """
    if present.old is None:
        return None
    carried = fitted(week.problem, week.carried or {}, week.carried_order)
    known = {batch.lot_id for batch in present.old.assignments}
    return carried if all(lot.lot_id in known for lot in make_plan(week, carried).lots("late")) else None


def _with_chance(question: _Question, offer: Offer, settings: Settings) -> Offer:
    risk = risks(question.week, offer.plan, settings)[question.lot.id]
    return replace(offer, late_chance=risk.late_chance((offer.finishes_at - question.week.now) // _SECOND))


def _limits(present: Present, week: Week, carried: Plan, lot_id: str) -> dict[str, int]:
    """For each other lot that can be planned, the later of its due date and its present forecast."""
    ends = _finishes(carried)
    published = _finishes(present.current.plan, week.now) if present.current else {}
    return {
        lot.id: max(lot.due, ends[lot.id], published.get(lot.id, lot.due))
        for lot in week.lots
        if lot.id in ends and lot.id != lot_id
    }


def _rush(question: _Question, safe: Offer) -> Offer:
    """Return the rush offer, or `safe` if that is no later.

    The new lot goes ahead of all that is not running or frozen. A search then rearranges the other lots to
    delay them least.
    """
    first = question.reinserted(safe.schedule, safely=False)
    if first is None or first.finishes_at >= safe.finishes_at:
        return safe
    weights = {lot.id: lot.weight for lot in question.week.problem.lots}
    weights[question.lot.id] = min(limits.WEIGHT, RUSH_WEIGHT_FACTOR * max(weights.values()))
    rearranged = question.offer(question.searched(first.schedule, first.finishes_at, weights, safely=False))
    return min(first, rearranged or first, key=lambda offer: (offer.finishes_at, offer.total_delay))


def _safe(question: _Question, safe: Offer, earliest: datetime, show: Show) -> Offer:
    """Search for an offer between `earliest` and `safe` that harms no other lot, and return the best."""
    for number, series in enumerate(WEIGHT_SERIES):
        found = safe.schedule
        for step, weight in enumerate(series):
            if safe.finishes_at <= earliest:
                return safe
            show(f"Searching for the safe date: {(number + step / len(series)) / len(WEIGHT_SERIES):.0%}")
            found = question.searched(found, earliest, {question.lot.id: weight}, safely=True)
            safe = _earliest_safe(safe, question.offer(found), question.reinserted(found, safely=True))
    return safe


def _earliest_safe(safe: Offer, *others: Offer | None) -> Offer:
    """Return the earliest of `safe` and those other offers that harm no lot."""
    harmless = [offer for offer in others if offer and offer.harmless]
    return min([safe, *harmless], key=lambda offer: offer.finishes_at)


def _finishes(plan: Plan, since: datetime | None = None) -> dict[str, int]:
    origin = since or plan.planned_from
    return {lot.lot_id: (lot.finishes_at - origin) // _SECOND for lot in plan.forecasts if lot.finishes_at}
