"""Reruns after generated breakdowns, against planning from scratch and against waiting for the repair."""

import argparse
import random
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from benchmarks.output import counted, print_hardware, print_table
from benchmarks.weeks import MONDAY_MORNING
from sassched._settings import Settings
from sassched.problem.generate import paper_week
from sassched.problem.model import setup_time
from sassched.runs import searching
from sassched.shop.build.week import Week
from sassched.shop.inputs.sample import demo_snapshot
from sassched.shop.inputs.snapshot import Snapshot, snapshot_of, table
from sassched.shop.plan.model import Plan
from sassched.shop.rerun.changes import change_from
from sassched.shop.rerun.freezing import OldPlan
from sassched.solver import warm_up

SECONDS = 3.0
FIRST_PLAN_EFFORT = 3  # times that of a rerun
BREAKDOWNS_A_WEEK = 2
REPAIR_HOURS = (2, 24)
MOST_MOVED, LEAST_KEPT = 0.5, 0.9


class Case(NamedTuple):
    """Weighted tardiness is in hours."""

    breakdown: str
    waiting: float
    rerun: float
    scratch: float
    rerun_moved: int
    scratch_moved: int


def generated_week(number: int, seed: int) -> tuple[str, Snapshot]:
    """In turn: the demo's shop with other lots, and the paper's week with 10 and with 50 products."""
    if number % 3 == 0:
        return "dicing shop", demo_snapshot(MONDAY_MORNING, ZoneInfo("UTC"), seed)
    tau = random.Random(seed).choice([0.3, 0.4, 0.5])
    week = paper_week(tau=tau, seed=seed, products=10 if number % 3 == 1 else None)
    pairs = [(held, to) for held in week.products for to in week.products if held != to]
    return f"paper, {len(week.products)} products, τ {tau}", snapshot_of(
        MONDAY_MORNING,
        machine=[{"machine_id": machine.id} for machine in week.machines],
        lot=[
            {
                "lot_id": lot.id,
                "product": lot.product,
                "quantity": lot.quantity,
                "due_at": MONDAY_MORNING + timedelta(minutes=lot.due),
            }
            for lot in week.lots
        ],
        process_time=[
            {"machine_id": machine.id, "product": product, "minutes": minutes}
            for machine in week.machines
            for product, minutes in zip(week.products, machine.process, strict=True)
        ],
        setup_time=[
            {"machine_id": m.id, "from_product": a, "to_product": b, "minutes": setup_time(week, m, a, b)}
            for m in week.machines
            for a, b in pairs
        ],
    )


def followed(snapshot: Snapshot, week: Week, plan: Plan, until: datetime) -> Snapshot:
    """The inputs at `until`, if the floor has kept to the plan and reported every job."""
    now = int((until - week.now).total_seconds())
    idle = {"current_lot_id": None, "job_started_at": None}
    machines: dict[str, dict[Any, Any]] = {
        row["machine_id"]: row | idle for row in snapshot.machine.to_dict("records")
    }
    done: Counter[str] = Counter()
    for batch in plan.assignments:
        start = int((batch.starts_at - week.now).total_seconds())
        for _ in range(batch.quantity):
            if start >= now:
                break
            machine = machines[batch.machine_id]
            machine["current_product"] = batch.product
            end = week.calendars.after(batch.machine_id, start, batch.run_seconds // batch.quantity)
            if end <= now:
                done[batch.lot_id] += 1
            else:
                machine["current_lot_id"] = batch.lot_id
                machine["job_started_at"] = week.now + timedelta(seconds=start)
            start = end
    lots = snapshot.lot.assign(quantity_done=snapshot.lot["quantity_done"] + snapshot.lot["lot_id"].map(done))
    return replace(snapshot, now=until, machine=table("machine", machines.values()), lot=table("lot", lots))


def planned(snapshot: Snapshot, settings: Settings, old: OldPlan | None = None) -> tuple[Week, Plan]:
    week, request = searching.prepare(snapshot, settings, old, "breakdown")
    return week, searching.plan_of(week, request.run().schedule)


def cases(count: int, seed: int, settings: Settings) -> Iterator[Case]:
    """A machine with work left stops in the first half of the plan, for 2 to 24 hours."""
    longer = settings.changed(
        seconds=settings.seconds and FIRST_PLAN_EFFORT * settings.seconds,
        iterations=settings.iterations and FIRST_PLAN_EFFORT * settings.iterations,
    )
    for number in range(count):
        chance = random.Random(f"{seed} {number}")
        if number % BREAKDOWNS_A_WEEK == 0:
            name, snapshot = generated_week(number // BREAKDOWNS_A_WEEK, chance.randrange(2**32))
            first_week, first = planned(snapshot, longer)
        length = max(batch.ends_at for batch in first.assignments) - snapshot.now
        moment = snapshot.now + timedelta(minutes=chance.randrange(length // timedelta(minutes=2)))
        machine = chance.choice(sorted({b.machine_id for b in first.assignments if b.ends_at > moment}))
        hours = chance.randint(*REPAIR_HOURS)
        broken = followed(snapshot, first_week, first, moment)
        row = broken.machine["machine_id"] == machine
        broken.machine.loc[row, "status"] = "down"
        broken.machine.loc[row, "down_until"] = moment + timedelta(hours=hours)

        week, rerun = planned(broken, settings, OldPlan(first.assignments, snapshot.downtime))
        _, scratch = planned(broken, settings)
        waiting = searching.carried_plan(week)
        yield Case(
            f"{name}: {machine} at {(moment - snapshot.now) / timedelta(hours=1):.0f} h for {hours} h",
            waiting.weighted_tardiness_seconds / 3600,
            rerun.weighted_tardiness_seconds / 3600,
            scratch.weighted_tardiness_seconds / 3600,
            change_from(1, first, week, rerun).jobs_moved,
            change_from(1, first, week, scratch).jobs_moved,
        )


def report(found: list[Case]) -> None:
    totals = [sum(column) for column in list(zip(*found, strict=True))[1:]]
    total = Case("All", *totals)
    print_table(
        ["Breakdown", "Waiting, h", "Rerun, h", "From scratch, h", "Rerun moves", "From scratch moves"],
        [[case.breakdown, *(f"{h:,.1f}" for h in case[1:4]), *case[4:]] for case in [*found, total]],
    )
    if total.scratch_moved:
        moved = total.rerun_moved / total.scratch_moved
        print(f"Jobs moved, against planning from scratch: {moved:.1%} (target: at most {MOST_MOVED:.0%})")
    if total.waiting > total.scratch:
        kept = (total.waiting - total.rerun) / (total.waiting - total.scratch)
        print(f"Share kept of its gain over waiting: {kept:.1%} (target: at least {LEAST_KEPT:.0%})")
    else:
        print("Planning from scratch gained nothing over waiting.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--breakdowns", type=int, default=20)
    effort = parser.add_mutually_exclusive_group()
    effort.add_argument("--seconds", type=float, default=SECONDS, help="of search for each rerun")
    effort.add_argument("--iterations", type=int, help="moves on each thread, in place of a time")
    parser.add_argument("--threads", type=int)
    parser.add_argument("--seed", type=int, default=0, help="of the weeks and their breakdowns")
    costs = "freeze_minutes", "move_cost_minutes", "reorder_cost_minutes"
    for name in costs:
        parser.add_argument(f"--{name.replace('_', '-')}", type=float, help="in place of the default")
    given = parser.parse_args()
    if given.breakdowns < 1:
        parser.error("--breakdowns must be 1 or more")
    limit = {"iterations": given.iterations} if given.iterations else {"seconds": given.seconds}
    chosen = {name: getattr(given, name) for name in (*costs, "threads")}
    settings = Settings(timezone="UTC", objective="plain").changed("--{}", **limit, **chosen)
    warm_up()
    print_hardware()
    report(list(counted(cases(given.breakdowns, given.seed, settings), given.breakdowns)))


if __name__ == "__main__":
    main()
