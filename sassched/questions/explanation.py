"""Why one lot finishes when it does, or has no forecast, from a stored plan and its snapshot."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from zoneinfo import ZoneInfo

from sassched._errors import InputError
from sassched._spelling import did_you_mean
from sassched.analysis.earliest_finish import earliest_finish
from sassched.analysis.lanes import Lane, lanes_of, last_batches
from sassched.analysis.split import Split, split
from sassched.problem.model import job_time
from sassched.shop.build.week import Week, build_week
from sassched.shop.inputs.cells import DAY, cells
from sassched.shop.inputs.lots import OVER, live_lots
from sassched.shop.inputs.snapshot import Snapshot
from sassched.shop.plan import wording
from sassched.shop.plan.model import Assignment, Forecast, Plan, StoredPlan


@dataclass(frozen=True)
class Explanation:
    state: str  # a forecast's, or later, hold, done or cancelled
    reason: str | None = None  # why it has no finish
    forecast: Forecast | None = None
    split: Split | None = None
    earliest_finish_at: datetime | None = None  # no plan finishes it sooner
    unavoidable_seconds: int | None = None
    shares_machines: bool = False  # before it finishes, another lot has a machine that may run it
    firm: bool = False  # it has a firm start


def explain(stored: StoredPlan, snapshot: Snapshot, lot_id: str, status: str | None = None) -> Explanation:
    """Explain the lot's forecast in the `stored` plan, or why it has none. `snapshot` is that plan's.

    `status` is the lot's status today, and is used only if the snapshot does not hold the lot. Raises
    InputError for a lot that is unknown or was added after the plan.
    """
    return Explainer(stored, snapshot).explain(lot_id, status)


class Explainer:
    """Explains many lots of one plan, and builds what they share only once. Not for two threads at a time."""

    def __init__(self, stored: StoredPlan, snapshot: Snapshot) -> None:
        self._stored, self._snapshot = stored, snapshot
        self._zone, self._horizon_days = (
            ZoneInfo(stored.settings["timezone"]),
            stored.settings["horizon_days"],
        )

    def explain(self, lot_id: str, status: str | None = None) -> Explanation:
        """As the function `explain`."""
        plan, snapshot = self._stored.plan, self._snapshot
        forecast = next((lot for lot in plan.forecasts if lot.lot_id == lot_id), None)
        if forecast is None:
            left_out = _left_out(snapshot, lot_id, self._horizon_days, self._zone)
            return left_out or _unread(self._stored.id, snapshot, lot_id, status)
        if forecast.state == "unplanned":
            return Explanation(forecast.state, forecast.reason, forecast)
        week = self._week
        lot, last = next(lot for lot in week.lots if lot.id == lot_id), last_batches(plan)[lot_id]
        lane = self._lanes[last.machine_id]
        earliest = earliest_finish(week, lot_id, lane.time(last.ends_at))
        return Explanation(
            forecast.state,
            forecast=forecast,
            split=split(lane, lot, last),
            earliest_finish_at=week.at(earliest),
            unavoidable_seconds=max(0, earliest - lot.due),
            shares_machines=_shares_machines(week, plan, last),
            firm=lot_id in week.firm,
        )

    @cached_property
    def _week(self) -> Week:
        return build_week(
            self._snapshot,
            timezone=self._zone,
            horizon_days=self._horizon_days,
            planned_early=self._stored.planned_early,
            setup_crew=self._stored.settings.get("setup_crew"),
        )

    @cached_property
    def _lanes(self) -> dict[str, Lane]:
        return {lane.machine: lane for lane in lanes_of(self._week, self._stored.plan)}


def _shares_machines(week: Week, plan: Plan, last: Assignment) -> bool:
    """Whether another lot has a machine that may run the lot of `last`, before that batch ends."""
    problem, machines = week.problem, {last.machine_id}
    if lot := next((lot for lot in problem.lots if lot.id == last.lot_id), None):
        machines |= {machine.id for machine in problem.machines if job_time(problem, machine, lot)}
    return any(
        batch.lot_id != last.lot_id and batch.machine_id in machines and batch.setup_starts_at < last.ends_at
        for batch in plan.assignments
    )


def _left_out(snapshot: Snapshot, lot_id: str, horizon_days: int, zone: ZoneInfo) -> Explanation | None:
    """Explain why a lot of the snapshot has no forecast. Returns None if the snapshot lacks the lot."""
    if lot := live_lots(snapshot, horizon_days * DAY, []).get(lot_id):
        if lot.standing == "hold":
            return Explanation("hold", "it was on hold")
        horizon = wording.count(horizon_days, "day")
        return Explanation("later", f"it is due {wording.due(lot.due_at, zone)}, over {horizon} ahead")
    lots = cells(snapshot, "lot")
    statuses = set(lots["status"][lots["lot_id"] == lot_id])
    if not statuses:
        return None
    if statuses == {"cancelled"}:
        return Explanation("cancelled", "it was cancelled")
    return Explanation("done", "it was done")


def _unread(plan_id: int, snapshot: Snapshot, lot_id: str, status: str | None) -> Explanation:
    if status and status in OVER:
        return Explanation(status, f"it is {status}")
    if status:
        raise InputError(f"Lot {lot_id} was added or reopened after plan {plan_id}. Run `sassched replan`.")
    hint = did_you_mean(lot_id, snapshot.lot["lot_id"].dropna())
    raise InputError(
        f"There is no lot {lot_id} among those that were open or on hold in plan {plan_id}.{hint}"
    )
