"""A small snapshot and plan with every kind of cell, and short ways to publish and query."""

from datetime import UTC, datetime, timedelta
from uuid import uuid4

import pandas as pd
from sqlalchemy import text

from sassched.db.lock import planning_lock
from sassched.db.publishing import publish
from sassched.shop.inputs.findings import Finding
from sassched.shop.inputs.snapshot import COLUMNS, snapshot_of
from sassched.shop.plan.model import Assignment, Forecast, Plan

NOW = datetime(2027, 3, 1, 8, tzinfo=UTC)
ODD = "L2 '); \\N\t웨이퍼 %s :now"


def at(minutes):
    return NOW + timedelta(minutes=minutes)


SNAPSHOT = snapshot_of(
    NOW,
    machine=[
        {"machine_id": "M1", "current_product": "A", "current_lot_id": "007", "job_started_at": at(-10.001)},
        {"machine_id": "M2", "status": "down", "down_until": at(60)},
    ],
    lot=[
        {"lot_id": "007", "product": "A", "quantity": 3, "quantity_done": 2, "due_at": at(100)},
        {"lot_id": ODD, "product": "B", "quantity": 2, "due_at": at(5), "release_at": at(1), "weight": 2.5},
        {"lot_id": "NA", "product": "", "quantity": 1, "due_at": at(9)},
    ],
    process_time=[{"machine_id": "M1", "product": "A", "minutes": 30.1}],
    setup_time=[{"machine_id": "M1", "to_product": "B", "minutes": 0}, {"minutes": 15}],
    downtime=[{"starts_at": at(500), "ends_at": at(600), "reason": "two\nlines"}],
    shift=[{"weekday": 1, "start_time": 3661, "end_time": 86400}],
    pin=[{"lot_id": "007", "machine_id": "M1"}],
)

PLAN = Plan(
    NOW,
    (
        Assignment("M1", 1, "007", "A", 1, at(-10), at(-10), at(20), 0, 1800, running=True),
        Assignment("M1", 2, ODD, "B", 2, at(20), at(35), at(95.5), 900, 3630),
    ),
    (
        Forecast("NA", "", 1, 1.0, at(9), "unplanned", reason="no machine is qualified"),
        Forecast("007", "A", 1, 1.0, at(100), "on_time", at(20), 0),
        Forecast(ODD, "B", 2, 2.5, at(5), "late", at(95.5), 5430),
    ),
    (Finding("error", "lot", "NA", "product", "no machine"), Finding("warning", "shift", None, None, "odd")),
    lots_later=4,
    lots_on_hold=5,
)


def publish_under(lock, plan=PLAN, **changes):
    arguments = {"snapshot": SNAPSHOT, "trigger": "manual", "seed": 1, "settings": {}, "search": {}}
    return publish(lock, plan, **arguments | {"run_id": uuid4()} | changes)


def published(engine, plan=PLAN, **changes):
    with planning_lock(engine) as lock:
        return publish_under(lock, plan, **changes)


def sql(engine, statement):
    with engine.begin() as connection:
        result = connection.execute(text(statement))
        return [tuple(row) for row in result] if result.returns_rows else None


def assert_same(snapshot, expected):
    assert snapshot.now == expected.now
    for name in COLUMNS:
        pd.testing.assert_frame_equal(getattr(snapshot, name), getattr(expected, name), check_exact=True)
