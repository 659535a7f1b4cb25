"""Reruns of small shops, with no database. Times are minutes from the first plan's start."""

from dataclasses import replace
from zoneinfo import ZoneInfo

from sassched._settings import Settings
from sassched.problem import timed
from sassched.runs import searching
from sassched.shop.build.week import build_week
from sassched.shop.inputs.snapshot import snapshot_of
from sassched.shop.plan.making import make_plan
from sassched.shop.rerun.changes import change_from
from sassched.shop.rerun.freezing import OldPlan
from tests.shop.building import at, job, lot, machine, minutes

SETTINGS = Settings(timezone="UTC").changed(
    iterations=3000, threads=1, freeze_minutes=30, move_cost_minutes=4, reorder_cost_minutes=15
)


def shop(now=0, **tables):
    """Unless told otherwise: M1 and M2, which make A or B in 20 minutes, and L1, 10 jobs of A."""
    usual = {
        "machine": [machine("M1"), machine("M2")],
        "lot": [lot(quantity=10)],
        "process_time": [job(name, product, 20) for name in ("M1", "M2") for product in "AB"],
    }
    return snapshot_of(at(now), **usual | tables)


def laid_out(snapshot, **sequences):
    """The snapshot, and its plan with these batches."""
    week = build_week(snapshot, timezone=ZoneInfo("UTC"))
    return snapshot, make_plan(week, timed(week.problem, sequences))


def prepared(first, snapshot, trigger="manual", **settings):
    old = OldPlan(first[1].assignments, first[0].downtime)
    return searching.prepare(snapshot, SETTINGS.changed(**settings), old, trigger)


def rerun(first, snapshot, trigger="manual", **settings):
    week, request = prepared(first, snapshot, trigger, **settings)
    plan = searching.plan_of(week, request.run().schedule)
    return replace(plan, change=change_from(1, first[1], week, plan))


def frozen(first, snapshot, **settings):
    """(machine, lot, quantity, start, end) of the frozen jobs, in minutes from the snapshot's now."""
    week, _ = prepared(first, snapshot, **settings)
    return [(b.machine, b.lot, b.quantity, b.start / 60, b.end / 60) for b in week.fixed if not b.running]


def finishes(plan):
    return {forecast.lot_id: minutes(forecast.finishes_at) for forecast in plan.forecasts}
