"""Drawn shops with all rules at once, planned and then replanned twice. Half have shared resources."""

import random
from collections import Counter
from dataclasses import astuple
from datetime import timedelta
from itertools import groupby
from operator import attrgetter

import pytest

from sassched.problem import Calendar
from sassched.questions.explanation import explain
from sassched.questions.present import Present
from sassched.questions.quote import quote
from sassched.questions.scenario import RushLot, Scenario
from sassched.questions.what_if import what_if
from sassched.runs import searching
from sassched.shop.inputs.snapshot import snapshot_of
from sassched.shop.plan.model import StoredPlan
from sassched.shop.rerun.freezing import OldPlan
from tests.shop.building import at, down, job, lot, machine, rule, running, shifts
from tests.shop.rerunning import SETTINGS

MACHINES = "M1", "M2", "M3"
FIRM_STARTS = 0, 30, 60, 140, 300, 1500, 1560, 3000


def drawn(rng, shared):
    lots = [
        lot(
            f"L{n}",
            rng.choice("ABC"),
            rng.randint(1, 30),
            rng.randint(0, 3000),
            release_at=at(rng.choice([0, 0, 200])),
        )
        for n in range(7)
    ]
    setup = {"next_product": rng.choice([None, "A", "B"]), "setup_started_at": at(0)}
    firm = [
        {"lot_id": name, "machine_id": rng.choice(MACHINES), "starts_at": at(rng.choice(FIRM_STARTS))}
        for name in ("L5", "L6")
        if shared and rng.random() < 0.6
    ]
    tools = {name: rng.choice([None, "T1", "T1", "T2"]) if shared else None for name in "ABC"}
    if tools[lots[0]["product"]] == tools.get(setup["next_product"]) == "T1":  # M1 has the only one
        setup = {}
    return {
        "machine": [running("M1", "L0"), machine("M2"), machine("M3", **setup)],
        "lot": lots,
        "process_time": [job(m, p, rng.choice([0.0235, 7.31, 20, 45, 110])) for m in MACHINES for p in "ABC"],
        "setup_time": [rule(None, None, None, 15)],
        "shift": shifts(8, 12) + shifts(12.5, 17),
        "downtime": [down(100, 130, "M2")],
        "pin": [{"lot_id": "L1", "machine_id": name} for name in rng.sample(MACHINES, 2)] + firm,
        "overtime": [down(540, 540 + rng.choice([30, 200]), rng.choice([None, "M1"]))],
        "tool": [{"tool_id": "T1", "count": 1}, {"tool_id": "T2", "count": 2}],
        "product": [
            {
                "product": name,
                "min_batch": rng.choice([None, 3, 10]),
                "batch_multiple": rng.choice([None, 2, 8]),
                "max_machines": rng.choice([None, 1, 2]),
                "lot_setup_minutes": rng.choice([None, 10, 25]),
                "unbroken": rng.random() < 0.5,
                "tool_id": tools[name],
            }
            for name in "ABC"
        ],
    }


def moved_on(rng, tables, plan, now):
    """The tables after the floor has about followed the plan until `now`, and a machine may have broken."""
    done, held = Counter(), {row["machine_id"]: row.get("current_product") for row in tables["machine"]}
    machines = {name: machine(name, current_product=held[name]) for name in MACHINES}
    for batch in plan.assignments:
        if batch.ends_at <= at(now):
            done[batch.lot_id] += batch.quantity
            machines[batch.machine_id] = machine(batch.machine_id, current_product=batch.product)
        elif batch.starts_at <= at(now):
            done[batch.lot_id] += rng.randrange(batch.quantity)
            machines[batch.machine_id] = running(batch.machine_id, batch.lot_id, now)
        elif (
            batch.setup_starts_at <= at(now) < batch.setup_starts_at + timedelta(seconds=batch.setup_seconds)
        ):
            machines[batch.machine_id] |= {"next_product": batch.product, "setup_started_at": at(now)}
    if rng.random() < 0.4:
        name = rng.choice(MACHINES)
        machines[name] = machine(name, status="down", down_until=at(now + 300))
    lots = [
        row | {"quantity_done": row.get("quantity_done", 0) + done[row["lot_id"]]} for row in tables["lot"]
    ]
    return tables | {"machine": list(machines.values()), "lot": lots}


def calendar(plan, name):
    own = (pause for pause in plan.pauses if pause.machine_id == name)
    return Calendar([(pause.starts_at.timestamp(), pause.ends_at.timestamp()) for pause in own])


def check_shared(tables, plan, crew):
    """No tool is on more machines than its count, and no more machines are in a setup than `crew`."""
    rules, now = {row["product"]: row for row in tables["product"]}, plan.planned_from.timestamp()
    counts = {row["tool_id"]: row["count"] for row in tables["tool"]} | {"crew": crew or 3, None: 3}
    holds = []
    for row in (row for row in tables["machine"] if row.get("next_product")):
        name, product = row["machine_id"], row["next_product"]
        length = max(15 * (row.get("current_product") != product), rules[product]["lot_setup_minutes"] or 0)
        end = calendar(plan, name).after(now, 60 * length)
        holds += [("crew", name, now, end), (rules[product]["tool_id"], name, now, end)]
    for (name, tool), run in groupby(plan.assignments, lambda b: (b.machine_id, rules[b.product]["tool_id"])):
        batches = list(run)
        holds.append((tool, name, batches[0].setup_starts_at.timestamp(), batches[-1].ends_at.timestamp()))
        for batch in batches:
            start = batch.setup_starts_at.timestamp()
            holds.append(("crew", name, start, end := calendar(plan, name).after(start, batch.setup_seconds)))
            assert batch.tool_id == tool
            assert end <= batch.starts_at.timestamp()
    for what, _, since, _ in holds:
        users = {
            name for other, name, start, end in holds if other == what and start <= max(now, since) < end
        }
        assert len(users) <= counts[what], (what, users, (since - now) / 60)


def check_firm(tables, plan):
    """Only a firm lot may be unplanned. One that is yet to start does so in time and in one batch."""
    firm = {row["lot_id"]: row for row in tables["pin"] if "starts_at" in row}
    for forecast in plan.lots("unplanned"):
        assert forecast.reason.startswith(f"it cannot start on {firm[forecast.lot_id]['machine_id']} at ")
    for name, pin in firm.items():
        own = [(b.machine_id, b.starts_at) for b in plan.assignments if b.lot_id == name]
        assert {machine_id for machine_id, _ in own} <= {pin["machine_id"]}
        if own and pin["starts_at"] > plan.planned_from:
            assert own == [(pin["machine_id"], pin["starts_at"])]


def check(tables, plan, crew):
    """Hold the published batches to the tables, with none of the planner's own rules."""
    rules = {row["product"]: row for row in tables["product"]}
    times = {(row["machine_id"], row["product"]): 60 * row["minutes"] for row in tables["process_time"]}
    check_shared(tables, plan, crew)
    check_firm(tables, plan)
    for forecast in (*plan.lots("on_time"), *plan.lots("late")):
        own, limits = [b for b in plan.assignments if b.lot_id == forecast.lot_id], rules[forecast.product]
        sizes, step = [b.quantity for b in own if not b.running], limits["batch_multiple"] or 1
        assert sum(b.quantity for b in own) == forecast.quantity
        assert len(sizes) < 2 or min(sizes) >= max(step, limits["min_batch"] or 1)
        assert sum(size % step > 0 for size in sizes) <= 1
        assert len({b.machine_id for b in own}) <= (limits["max_machines"] or 3)
    for name, batches in groupby(plan.assignments, attrgetter("machine_id")):
        pauses = [
            (p.starts_at.timestamp(), p.ends_at.timestamp()) for p in plan.pauses if p.machine_id == name
        ]
        worked, last, total = Calendar(pauses).working_between, None, 0
        for batch in batches:
            start, end, each = (
                batch.starts_at.timestamp(),
                batch.ends_at.timestamp(),
                times[name, batch.product],
            )
            if last:
                assert worked(last.ends_at.timestamp(), start) >= batch.setup_seconds
                least = 60 * (rules[batch.product]["lot_setup_minutes"] or 0)
                assert (
                    batch.setup_seconds >= least if last.lot_id != batch.lot_id else not batch.setup_seconds
                )
            if not batch.running:
                edges = [start, *(t for pause in pauses if start < pause[0] < end for t in pause), end]
                assert batch.run_seconds == pytest.approx(batch.quantity * each, abs=1, rel=1e-3)
                if rules[batch.product]["unbroken"]:
                    stretches = zip(edges[::2], edges[1::2], strict=True)
                    assert sum((b - a + 1) // each for a, b in stretches) >= batch.quantity
            total += worked(plan.planned_from.timestamp(), end) if batch.running else batch.run_seconds
            last = batch
        assert sum(day.run_seconds for day in plan.load if day.machine_id == name) == total


@pytest.mark.parametrize("seed", range(16))
def test_every_plan_and_answer_keeps_the_rules(seed):
    rng, old, now = random.Random(seed), None, 0
    shared = seed % 4 > 1
    tables, crew = drawn(rng, shared), rng.choice([None, 1, 1, 2]) if shared else None
    settings = SETTINGS.changed(
        iterations=1000, seed=seed, setup_crew=crew, objective=rng.choice(["plain", "expected"])
    )
    for _ in range(3):
        snapshot = snapshot_of(at(now), **tables)
        week, request = searching.prepare(snapshot, settings, old, "manual")
        plan = searching.plan_to_publish(week, request.run().schedule, settings)  # which verifies it
        check(tables, plan, crew)
        stored = StoredPlan(1, "manual", at(now), seed, "", settings.record(), {}, plan)
        for forecast in (*plan.lots("on_time"), *plan.lots("late")):
            found = explain(stored, snapshot, forecast.lot_id)
            assert min(parts := astuple(found.split.parts)) >= 0
            assert sum(parts) == (forecast.finishes_at - at(now)).total_seconds()
            assert found.earliest_finish_at <= forecast.finishes_at
        old, now = OldPlan(plan.assignments, snapshot.downtime), now + rng.choice([5, 40, 100])
        tables = moved_on(rng, tables, plan, now)
    if seed % 2:
        present = Present(snapshot_of(at(now), **tables), settings, stored, old)
        offers = quote(present, "A", 26)
        answer = what_if(present, Scenario(due={"L2": at(now)}, rush=RushLot("B", 20, at(now))))
        for plan in (offers.safe.plan, offers.rush.plan, answer.baseline, answer.changed):
            check(tables, plan, crew)
