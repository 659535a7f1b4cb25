"""The lots due after the horizon whose hours a quoted lot could take."""

from collections.abc import Mapping
from datetime import datetime

from sassched.problem import limits
from sassched.problem.schedule import sequences_of
from sassched.questions.present import Present, batches_of, fitted, order_in
from sassched.shop.build.week import build_week, lots_to_plan
from sassched.shop.inputs.cells import DAY, FAR
from sassched.shop.inputs.lots import live_lots
from sassched.shop.inputs.snapshot import Snapshot
from sassched.shop.plan.making import make_plan

_GROWTH = 1.25  # of the horizon beyond what is needed, so that few rounds do


def lots_in_reach(present: Present, snapshot: Snapshot, lot_id: str) -> Mapping[str, datetime]:
    """Return the due dates, by id, of the later lots to plan along with the new lot `lot_id` of `snapshot`.

    The horizon is widened until the new lot ends within it even if it goes last, or it holds every lot that
    the limit on lots allows.
    """
    zone, days = present.settings.zone, present.settings.horizon_days
    lots = live_lots(snapshot, days * DAY, [])
    later = {lot.id: lot.due_at for lot in lots.values() if lot.standing == "later" and not lot.fault}
    if not later:
        return {}
    dues = sorted(lot.due for lot in lots.values() if lot.standing != "hold")
    widest = min(FAR, dues[-1] if len(dues) <= limits.LOTS else dues[limits.LOTS] - 1)
    standing = batches_of(present.current.plan) if present.current else {}
    order = order_in(present.current.plan) if present.current else ()
    early, horizon = dict(present.old.planned_early if present.old else {}), float(days * DAY)
    while True:
        week = build_week(
            snapshot,
            timezone=zone,
            horizon_days=days,
            planned_early=early,
            setup_crew=present.settings.setup_crew,
        )
        early |= {lot.id: later[lot.id] for lot in week.lots if lot.id in later}
        if horizon >= widest:
            return early
        others = {
            machine: [batch for batch in batches if batch[0] != lot_id]
            for machine, batches in sequences_of(fitted(week.problem, standing, order)).items()
        }
        plan = make_plan(week, fitted(week.problem, others, order))
        end = next(lot.finishes_at for lot in plan.forecasts if lot.lot_id == lot_id)
        if end is None or (needed := (end - week.now).total_seconds()) <= horizon:
            return early
        horizon = min(widest, _GROWTH * needed)
        wider = lots_to_plan(
            snapshot, timezone=zone, horizon_days=horizon / DAY, setup_crew=present.settings.setup_crew
        )
        early |= {name: later[name] for name in wider if name in later}
