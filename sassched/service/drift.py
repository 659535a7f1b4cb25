"""Whether the floor has drifted from the plan, so that its forecasts are materially wrong."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta

from sassched.problem import Calendar
from sassched.problem.capacity import jobs_within
from sassched.shop.inputs.lots import OVER
from sassched.shop.inputs.snapshot import Snapshot
from sassched.shop.plan.model import Assignment, Plan

TOLERANCE = timedelta(hours=1)  # of working time, behind or ahead
LEAST_TOLERANCE = timedelta(minutes=20)  # behind, on a machine where less than TOLERANCE makes a lot late
JOB_SHARE = 0.25  # of one job's time is always tolerated
REST = timedelta(minutes=30)  # between two reruns for drift


@dataclass(frozen=True)
class _Timed:
    """A planned batch, and its machine's working seconds from now to its start and end; negative if past."""

    batch: Assignment
    to_start: int
    to_end: int
    calendar: Calendar
    first: int  # the calendar's readings when its first job starts,
    now: int  # and now

    def jobs_ended(self, seconds: float) -> int:
        """How many of its jobs are planned to have ended after so many working seconds from now."""
        job = max(self.batch.run_seconds, 1) / self.batch.quantity
        seconds = math.copysign(max(abs(seconds), JOB_SHARE * job), seconds)
        if not self.batch.running and self.now + self.to_end - self.first > self.batch.run_seconds:
            # The plan leaves time unused before pauses, so the jobs are unbroken.
            jobs = jobs_within(self.calendar, self.first, self.now + int(seconds), job, unbroken=True)
            return self.batch.quantity if seconds >= self.to_end else min(self.batch.quantity, jobs)
        return self.batch.quantity - min(
            self.batch.quantity, max(0, math.ceil((self.to_end - seconds) / job))
        )


def drift(old: Snapshot, plan: Plan, new: Snapshot, last_drift: datetime | None = None) -> list[str]:
    """Return, in words, where the floor in `new` has left `plan`, which was built on `old`.

    `last_drift` is the moment that the last rerun for drift planned from; nothing is returned for REST after
    it. A floor that reports nothing has not drifted. One that has stopped reporting has, but only once.
    """
    if last_drift and timedelta(0) <= new.now - last_drift < REST:
        return []
    left, running, was_running = _jobs_left(new), _running(new), _running(old)
    counts = bool(new.lot["quantity_done"][new.lot["lot_id"].isin(_unfinished(left))].gt(0).any())
    progressed = any(left.get(lot_id, 0) != jobs for lot_id, jobs in _jobs_left(old).items())
    setups, old_setups = _in_setup(new), _in_setup(old)
    if not progressed and running == was_running and setups == old_setups:
        already_rerun = last_drift is not None and last_drift >= plan.planned_from
        if already_rerun or not (counts or running):
            return []
    timed = _timed(plan, new.now)
    return [
        *_off_pace(plan, timed, left, counts=counts),
        *_on_other_lots(timed, left, running, was_running),
        *_in_other_setups(timed, left, setups, old_setups),
        *_out_of_work(timed, left, running, new),
    ]


def _jobs_left(snapshot: Snapshot) -> dict[str, int]:
    lots = snapshot.lot[~snapshot.lot["status"].isin(OVER)].dropna(subset=["lot_id", "quantity"])
    return dict(zip(lots["lot_id"], (lots["quantity"] - lots["quantity_done"]).clip(lower=0), strict=True))


def _unfinished(left: Mapping[str, int]) -> list[str]:
    return [lot_id for lot_id, jobs in left.items() if jobs]


def _running(snapshot: Snapshot) -> dict[str, tuple[str, str]]:
    """The lot that each working machine runs and the start of its job, as text, by machine."""
    rows = snapshot.machine[snapshot.machine["status"] == "up"].dropna(subset="current_lot_id")
    jobs = zip(rows["current_lot_id"], map(str, rows["job_started_at"]), strict=True)
    return dict(zip(rows["machine_id"], jobs, strict=True))


def _in_setup(snapshot: Snapshot) -> dict[str, str]:
    """The product that each working machine is being set up for, by machine. A running job rules that out."""
    rows = snapshot.machine[snapshot.machine["status"] == "up"].dropna(subset="next_product")
    busy = rows["current_lot_id"].isin(_unfinished(_jobs_left(snapshot)))
    rows = rows[~busy & (rows["next_product"].str.strip() != "")]
    return dict(zip(rows["machine_id"], rows["next_product"], strict=True))


def _timed(plan: Plan, now: datetime) -> list[_Timed]:
    def seconds(instant: datetime) -> int:
        return round((instant - plan.planned_from).total_seconds())

    pauses = defaultdict(list)
    for pause in plan.pauses:
        pauses[pause.machine_id].append((seconds(pause.starts_at), seconds(pause.ends_at)))
    calendars = {machine: Calendar(pauses[machine]) for machine in plan.machines}

    def working(machine: str, instant: datetime) -> int:
        worked = calendars[machine].working_between(*sorted((seconds(now), seconds(instant))))
        return worked if instant >= now else -worked

    return [
        _Timed(
            batch,
            working(batch.machine_id, batch.setup_starts_at),
            working(batch.machine_id, batch.ends_at),
            calendars[batch.machine_id],
            calendars[batch.machine_id].clock(seconds(batch.starts_at)),
            calendars[batch.machine_id].clock(seconds(now)),
        )
        for batch in plan.assignments
    ]


def _off_pace(plan: Plan, timed: list[_Timed], left: Mapping[str, int], *, counts: bool) -> Iterator[str]:
    """Yield the lots that are well behind or ahead. Unless the floor `counts` jobs, only a finish is due."""
    by_lot = defaultdict(list)
    for each in timed:
        by_lot[each.batch.lot_id].append(each)
    allowed: dict[str, timedelta] = defaultdict(lambda: TOLERANCE)
    for lot in plan.lots("on_time"):
        if lot.finishes_at and left.get(lot.lot_id):
            for machine in (each.batch.machine_id for each in by_lot[lot.lot_id]):
                allowed[machine] = min(allowed[machine], max(lot.due_at - lot.finishes_at, LEAST_TOLERANCE))
    for lot in plan.forecasts:
        if lot.finishes_at is None or not (batches := by_lot[lot.lot_id]):
            continue
        done = lot.quantity - left.get(lot.lot_id, 0)
        least = sum(each.jobs_ended(-allowed[each.batch.machine_id].total_seconds()) for each in batches)
        if done < least and (counts or least >= lot.quantity):
            yield f"lot {lot.lot_id} is behind the plan"
        elif done > sum(each.jobs_ended(TOLERANCE.total_seconds()) for each in batches):
            yield f"lot {lot.lot_id} is ahead of the plan"


def _on_other_lots(
    timed: list[_Timed],
    left: Mapping[str, int],
    running: Mapping[str, tuple[str, str]],
    was_running: Mapping[str, tuple[str, str]],
) -> Iterator[str]:
    """Yield the machines that have taken up a lot that the plan gives them much later, or not at all."""
    soon = TOLERANCE.total_seconds()
    expected = {(each.batch.machine_id, each.batch.lot_id) for each in timed if each.to_start <= soon}
    expected |= {(machine, lot_id) for machine, (lot_id, _) in was_running.items()}
    for machine, (lot_id, _) in running.items():
        if left.get(lot_id) and (machine, lot_id) not in expected:
            yield f"{machine} runs lot {lot_id} out of plan"


def _in_other_setups(
    timed: list[_Timed], left: Mapping[str, int], setups: Mapping[str, str], old_setups: Mapping[str, str]
) -> Iterator[str]:
    """Yield the machines that have begun a setup for a product that is planned neither next nor soon."""
    ahead = [each for each in timed if left.get(each.batch.lot_id)]
    expected = {*old_setups.items(), *{e.batch.machine_id: e.batch.product for e in reversed(ahead)}.items()}
    soon = TOLERANCE.total_seconds()
    expected |= {(each.batch.machine_id, each.batch.product) for each in ahead if each.to_start <= soon}
    for machine, product in setups.items():
        if (machine, product) not in expected:
            yield f"{machine} is being set up for {product} out of plan"


def _tools_taken(timed: list[_Timed], running: Mapping[str, tuple[str, str]], new: Snapshot) -> set[str]:
    """The tools of which none is free, since the floor runs jobs with them or the plan has them in use."""
    tool_of = {each.batch.lot_id: each.batch.tool_id for each in timed}
    held = {(machine, tool_of.get(lot_id)) for machine, (lot_id, _) in running.items()}
    left = _jobs_left(new)
    held |= {
        (each.batch.machine_id, each.batch.tool_id)
        for each in timed
        if each.to_start <= 0 < each.to_end and left.get(each.batch.lot_id)
    }
    in_use, tools = Counter(tool for _, tool in held), new.tool.dropna()
    return {
        tool for tool, count in zip(tools["tool_id"], tools["count"], strict=True) if in_use[tool] >= count
    }


def _out_of_work(
    timed: list[_Timed], left: Mapping[str, int], running: Mapping[str, tuple[str, str]], new: Snapshot
) -> Iterator[str]:
    """Yield the machines that are through their lots early, while lots that they can make wait elsewhere.

    A lot that waits for its firm start or for its tool would gain nothing by another machine.
    """
    soon = LEAST_TOLERANCE.total_seconds()
    idle = {each.batch.machine_id for each in timed if each.to_end > soon}
    idle -= {each.batch.machine_id for each in timed if left.get(each.batch.lot_id)}
    idle -= {machine for machine, (lot_id, _) in running.items() if left.get(lot_id)}
    idle -= _in_setup(new).keys()
    waiting = [each.batch for each in timed if each.to_start > soon and left.get(each.batch.lot_id)]
    firm, taken = set(new.pin["lot_id"][new.pin["starts_at"].notna()]), _tools_taken(timed, running, new)
    waiting = [batch for batch in waiting if batch.lot_id not in firm and batch.tool_id not in taken]
    for machine in sorted(idle):
        makes = set(new.process_time["product"][new.process_time["machine_id"] == machine])
        barred = set(new.pin["lot_id"]) - set(new.pin["lot_id"][new.pin["machine_id"] == machine])
        if any(batch.product in makes and batch.lot_id not in barred for batch in waiting):
            yield f"{machine} is out of planned work"
