"""Shops to ask questions about, with or without a current plan."""

import random
from dataclasses import replace
from datetime import timedelta

from sassched._settings import Settings
from sassched.problem import timed
from sassched.questions.present import Present
from sassched.runs import searching
from sassched.shop.inputs.snapshot import snapshot_of
from sassched.shop.plan.making import make_plan
from sassched.shop.plan.model import StoredPlan
from sassched.shop.rerun.freezing import OldPlan
from tests.hand_shop import NOW


def at(minutes):
    return NOW + timedelta(minutes=minutes)


def unplanned(snapshot, **settings):
    return Present(snapshot, Settings(timezone="UTC", threads=1).changed(**{"iterations": 3000} | settings))


def planned(snapshot, sequences=None, **settings):
    """The shop with these sequences as its current plan, or else with a searched one."""
    present = unplanned(snapshot, **settings)
    week, request = searching.prepare(snapshot, present.settings, None, "manual")
    plan = make_plan(week, timed(week.problem, sequences) if sequences else request.run().schedule)
    current = StoredPlan(1, "manual", NOW, 0, "", present.settings.record(), {}, plan)
    return replace(
        present, current=current, old=OldPlan(plan.assignments, snapshot.downtime, current.planned_early)
    )


def drawn(seed):
    """A tight shop with shifts and a running job, searched so briefly that noise is large.

    Even seeds have a current plan. In every other pair of seeds, jobs move for free.
    """
    rng = random.Random(seed)
    running = {"current_product": "P0", "current_lot_id": "L0", "job_started_at": at(-5)}
    snapshot = snapshot_of(
        NOW,
        machine=[{"machine_id": "M0", **running}, {"machine_id": "M1"}, {"machine_id": "M2"}],
        lot=[
            {
                "lot_id": f"L{n}",
                "product": f"P{n % 4}",
                "quantity": rng.randint(2, 7),
                "due_at": at(rng.randint(30, 500)),
                "weight": rng.randint(1, 3),
            }
            for n in range(12)
        ]
        + [{"lot_id": "SLACK", "product": "P1", "quantity": 2, "due_at": at(9000)}],
        process_time=[
            {"machine_id": f"M{m}", "product": f"P{p}", "minutes": rng.randint(20, 70)}
            for m in range(3)
            for p in range(4)
        ],
        setup_time=[{"minutes": 25}],
        shift=[{"weekday": day, "start_time": 6 * 3600, "end_time": 18 * 3600} for day in range(1, 6)],
    )
    costs = {"move_cost_minutes": 0, "reorder_cost_minutes": 0} if seed % 4 > 1 else {}
    return (unplanned if seed % 2 else planned)(snapshot, iterations=1500, seed=seed, **costs)
