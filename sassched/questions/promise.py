"""From a plan with a new lot to a date that is safe to promise, given that times vary on the floor."""

import math
from collections.abc import Callable, Mapping
from datetime import timedelta
from functools import cache

from sassched._settings import Settings
from sassched.analysis.lanes import last_batches
from sassched.analysis.risk import Risk, risks
from sassched.problem import Calendar
from sassched.shop.build.calendars import further
from sassched.shop.build.week import Week
from sassched.shop.inputs.cells import FAR
from sassched.shop.plan.model import Plan

# Shares of `risk_threshold`. A real run searches for longer than a trial and finds another plan, so a date is
# chosen for a lower chance than the threshold, and must pass its trial with room to spare.
_AIM, _PASS = 0.5, 0.6
_NEAR = 0.75  # from which another lot is well on the way to being at risk
# A date that harms another lot is put off in small steps, as a trial may also fail by luck. A step is this
# share of the working time from the lot's release to its first date, or half of the steps so far if that is
# more. It stays between these shares of the way to the date of going last, which nine steps therefore reach.
_STEP, _LEAST_STEP, _MOST_STEP = 0.1, 0.04, 0.25
_MOST_DATES = 12
# Runs with other seeds find other plans, so one trial may pass by luck. A date must pass this many, and
# more once an earlier one has harmed another lot, since every date that is tried has its chance of such luck.
TRIALS, _TRIALS_AFTER_HARM = 3, 5
_SECOND = timedelta(seconds=1)

Trial = Callable[[int, Settings], tuple[Week, Plan]]


def latest_safe_ends(week: Week, plan: Plan, ends: Mapping[str, int], settings: Settings) -> dict[str, int]:
    """Return how late each lot may be planned to end without coming to be at risk, in seconds from now.

    `ends` are the lots' finishes in `plan`, which are always allowed. A lot keeps before its due date the
    working time by which it may stray in that plan, scaled up since delays grow like a random walk.
    """
    dues = {lot.id: min(lot.due, FAR) for lot in week.lots}
    last_batch = last_batches(plan)
    risk_of, until = risks(week, plan, settings), max([1, *dues.values()])

    @cache
    def calendar(machine: str) -> Calendar:
        return Calendar(week.calendars.down(machine, 0, until))

    def latest(lot_id: str, end: int) -> int:
        own = calendar(last_batch[lot_id].machine_id)
        planned, due = own.clock(end), own.clock(dues[lot_id])
        if due <= planned:
            return end
        stray = max(0, own.clock(risk_of[lot_id].safe_due(_AIM * settings.risk_threshold)) - planned)
        margin = math.ceil(stray * math.sqrt(due / max(1, planned)))
        return max(end, own.after(0, max(0, due - margin)))

    return {lot_id: latest(lot_id, end) for lot_id, end in ends.items()}


def safe_date(
    lot_id: str,
    week: Week,
    earliest: Plan,
    last: Plan,
    without: tuple[Week, Plan],
    trial: Trial,
    settings: Settings,
) -> tuple[int, float]:
    """Return a due date for the new lot, in seconds from now, and its chance of being missed.

    `earliest` is a plan of `week` that ends the lot early and harms no other, and in `last` it goes last.
    `trial` plans the shop with the lot due at a given time, as a run with the given settings would; `without`
    is such a plan without the lot. The date is put off until, in each of its trials, the lot is not at risk
    and no more other lots are late or at risk than without it. From the date of going last on, the other lots
    are not its concern.
    """
    threshold = settings.risk_threshold

    def date_for(risk: Risk, plan: Plan) -> int:
        planned = next(lot.finishes_at for lot in plan.forecasts if lot.lot_id == lot_id) or week.now
        return _to_the_minute(week, max(risk.safe_due(_AIM * threshold), (planned - week.now) // _SECOND))

    before = risks(*without, settings)

    def troubled(week: Week, plan: Plan, risk_of: Mapping[str, Risk]) -> tuple[int, int]:
        """How many other lots are late, and how many are late, at risk or well on the way there."""
        late = {lot.lot_id for lot in plan.lots("late")} - {lot_id}
        risky = set()
        for lot in week.lots:
            if lot.id in risk_of and lot.id in before:
                halfway = (before[lot.id].late_chance(lot.due) + threshold) / 2
                if risk_of[lot.id].late_chance(lot.due) >= min(threshold, max(halfway, _NEAR * threshold)):
                    risky.add(lot.id)
        return len(late), len(late | risky)

    risk = risks(week, earliest, settings)[lot_id]
    date, date_if_last = date_for(risk, earliest), date_for(risks(week, last, settings)[lot_id], last)
    allowed = troubled(*without, before)
    put_off = putting_off(lot_id, week, earliest, date, date_if_last)
    runs = [settings.changed(seed=settings.seed ^ number) for number in range(_TRIALS_AFTER_HARM)]
    needed = TRIALS
    for _ in range(_MOST_DATES):
        for own in runs[: needed if date < date_if_last else TRIALS]:
            tried, plan = trial(date, own)
            risk_of = risks(tried, plan, own)
            if lot_id not in risk_of:
                return date, risk.late_chance(date)
            risk = risk_of[lot_id]
            counts = zip(troubled(tried, plan, risk_of), allowed, strict=True)
            harms = date < date_if_last and any(count > most for count, most in counts)
            if harms or risk.late_chance(date) >= _PASS * threshold:
                break
        else:
            break
        runs = [own, *(other for other in runs if other is not own)]  # it is the likeliest to fail again
        if harms:
            date, needed = put_off(date), _TRIALS_AFTER_HARM
        date = max(date, date_for(risk, plan))
    return date, risk.late_chance(date)


def putting_off(lot_id: str, week: Week, plan: Plan, first: int, last: int) -> Callable[[int], int]:
    """Return a function from a date to the next one to try, on the way from `first` to `last`.

    Steps are working time of the machine that ends the lot in `plan`, so that none is lost in a weekend.
    """
    calendar = Calendar(week.calendars.down(last_batches(plan)[lot_id].machine_id, 0, further(last)))
    release = next(lot.release for lot in week.lots if lot.id == lot_id)
    lead, way = calendar.working_between(release, first), calendar.working_between(first, last)

    def put_off(date: int) -> int:
        step = max(_STEP * lead, calendar.working_between(first, date) / 2, _LEAST_STEP * way)
        return min(
            last, _to_the_minute(week, calendar.after(date, math.ceil(min(step, _MOST_STEP * way)) or 1))
        )

    return put_off


def _to_the_minute(week: Week, date: int) -> int:
    """The date, rounded up to the minute in which it is shown."""
    return min(FAR, date + -(date + week.now.second) % 60)
