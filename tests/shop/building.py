"""Small snapshots in few words. Times are minutes from now."""

from datetime import timedelta
from zoneinfo import ZoneInfo

from sassched.problem import timed
from sassched.problem.model import job_time
from sassched.shop.build.week import build_week
from sassched.shop.inputs.snapshot import snapshot_of
from sassched.shop.plan.making import make_plan
from tests.hand_shop import NOW


def at(minutes):
    return NOW + timedelta(minutes=minutes)


def minutes(instant, now=NOW):
    return instant and (instant - now) / timedelta(minutes=1)


def lot(lot_id="L1", product="A", quantity=1, due=600, **cells):
    return {"lot_id": lot_id, "product": product, "quantity": quantity, "due_at": at(due)} | cells


def machine(machine_id="M1", **cells):
    return {"machine_id": machine_id} | cells


def running(machine_id="M1", lot_id="L1", since=-10, **cells):
    return machine(machine_id, current_lot_id=lot_id, job_started_at=at(since)) | cells


def job(machine_id="M1", product="A", minutes=60):
    return {"machine_id": machine_id, "product": product, "minutes": minutes}


def rule(machine_id, from_product, to_product, minutes):
    return {
        "machine_id": machine_id,
        "from_product": from_product,
        "to_product": to_product,
        "minutes": minutes,
    }


def down(start, end, machine_id=None):
    return {"machine_id": machine_id, "starts_at": at(start), "ends_at": at(end)}


def shifts(start, end, weekdays=range(1, 8), machine_id=None):
    """Shift rows, from hour to hour."""
    hours = {"start_time": round(start * 3600), "end_time": round(end * 3600)}
    return [{"machine_id": machine_id, "weekday": weekday} | hours for weekday in weekdays]


def week_of(now=NOW, zone="UTC", horizon_days=7, **tables):
    """Unless told otherwise: M1, which makes A in an hour, and L1, one job of A."""
    snapshot = snapshot_of(now, **{"machine": [machine()], "lot": [lot()], "process_time": [job()]} | tables)
    return build_week(snapshot, timezone=ZoneInfo(zone), horizon_days=horizon_days)


def simple_plan(week):
    """Each lot whole, in order of id, on the first machine that may run it."""
    problem, sequences = week.problem, {}
    for each in problem.lots:
        first = next(m for m in problem.machines if job_time(problem, m, each))
        sequences.setdefault(first.id, []).append((each.id, each.quantity))
    return make_plan(week, timed(problem, sequences))


def plan_of(**arguments):
    return simple_plan(week_of(**arguments))


def spans(plan):
    """(machine, lot, quantity, start, end) of each assignment."""
    now = plan.planned_from
    return [
        (a.machine_id, a.lot_id, a.quantity, minutes(a.starts_at, now), minutes(a.ends_at, now))
        for a in plan.assignments
    ]


def places(plan):
    """(severity, table, row, column) of each finding."""
    return [(finding.severity, finding.table, finding.row, finding.column) for finding in plan.findings]


def reasons(plan):
    return {forecast.lot_id: forecast.reason for forecast in plan.lots("unplanned")}
