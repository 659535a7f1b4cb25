"""A shop too large to solve by luck, and replaying its plans."""

import random
from datetime import timedelta
from zoneinfo import ZoneInfo

from sassched.db.plans import load_old_plan, load_plan, load_snapshot
from sassched.runs import replaying
from sassched.shop.inputs.snapshot import snapshot_of
from tests.hand_shop import NOW


def two_bays(bays="AB"):
    """Each bay has 4 machines and 20 tight lots of 5 products, and shares nothing with another."""
    rng = random.Random(1)
    return snapshot_of(
        NOW,
        machine=[{"machine_id": f"{bay}{m}"} for bay in bays for m in range(4)],
        lot=[
            {
                "lot_id": f"{bay}-{n}",
                "product": f"{bay}p{n % 5}",
                "quantity": rng.randint(4, 12),
                "due_at": NOW + timedelta(minutes=rng.randint(60, 900)),
            }
            for bay in bays
            for n in range(20)
        ],
        process_time=[
            {"machine_id": f"{bay}{m}", "product": f"{bay}p{p}", "minutes": rng.randint(20, 60)}
            for bay in bays
            for m in range(4)
            for p in range(5)
        ],
        setup_time=[{"minutes": 25}],
    )


def replay_differences(engine, plan_id):
    stored = load_plan(engine, plan_id)
    rebuilt = replaying.rebuild(stored, load_snapshot(engine, plan_id), load_old_plan(engine, plan_id))
    return replaying.differences(stored.plan, rebuilt, ZoneInfo("UTC"))
