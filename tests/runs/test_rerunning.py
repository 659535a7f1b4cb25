"""Reruns from Postgres to Postgres."""

from decimal import Decimal

import pytest

from sassched._settings import Settings
from sassched.db.inputs import insert_snapshot
from sassched.db.plans import load_old_plan, load_plan
from sassched.runs.replanning import replan
from sassched.runs.run import Run
from tests.db.samples import ODD, sql
from tests.hand_shop import NOW, hand_shop
from tests.shop.building import at, job, lot, machine
from tests.shop.rerunning import shop
from tests.stored_plans import replay_differences, two_bays

SETTINGS = Settings(timezone="UTC").changed(iterations=5000, threads=1)
HISTORY = (
    "SELECT plan_id, previous_plan_id, jobs_moved, batches_reordered FROM sassched.plan_history ORDER BY 1"
)


def planned(engine, **how):
    return replan(Run(engine, SETTINGS, NOW, **how))


def test_a_rerun_with_nothing_changed_publishes_the_same_batches(engine):
    insert_snapshot(engine, hand_shop())
    first, second = planned(engine), planned(engine)
    assert any(not batch.running for batch in second.week.fixed)
    assert (second.plan.assignments, second.plan.forecasts) == (first.plan.assignments, first.plan.forecasts)
    assert sql(engine, HISTORY) == [(1, None, None, None), (2, 1, 0, 0)]
    assert sql(engine, "SELECT * FROM sassched.plan_change") == []


def test_the_change_outlives_the_plan_before(engine):
    names = [ODD + '{",}', "NULL"]
    times = [job(names[0], minutes=10), job(names[1], minutes=50.25)]
    insert_snapshot(
        engine, shop(machine=map(machine, names), lot=[lot(quantity=2, due=20)], process_time=times)
    )
    planned(engine)
    sql(engine, "UPDATE sassched.machine SET status = 'down' WHERE machine_id <> 'NULL'")
    outcome = planned(engine, trigger="breakdown")
    sql(engine, "DELETE FROM sassched.plan WHERE plan_id = 1")
    assert load_plan(engine).plan == outcome.plan
    assert sql(engine, HISTORY) == [(2, 1, 2, 0)]
    [row] = sql(engine, "SELECT * FROM sassched.plan_change")
    assert row[:3] == (2, 1, "breakdown")
    assert row[4:9] == ("L1", "moved", 2, names[:1], names[1:])
    assert row[9:] == ("on_time", "late", at(20), at(100.5), 0, Decimal("80.5"))


@pytest.mark.parametrize("how", [{"trigger": "breakdown"}, {"trigger": "nightly"}, {"from_scratch": True}])
def test_a_rerun_replays_after_the_plan_before_was_pruned(engine, how):
    insert_snapshot(engine, two_bays())
    downtime = "INSERT INTO sassched.downtime VALUES ('{}', '2027-03-01 08:10Z', '2027-03-01 14:00Z')"
    sql(engine, downtime.format("B0"))
    planned(engine)
    sql(engine, downtime.format("A0"))
    sql(engine, "UPDATE sassched.lot SET quantity_done = 2 WHERE lot_id LIKE '%1'")
    outcome = planned(engine, **how)
    sql(engine, "DELETE FROM sassched.plan WHERE plan_id = 1")
    assert outcome.plan.change.jobs_moved > 0
    assert bool(outcome.week.fixed) == bool(load_old_plan(engine, 2)) == ("from_scratch" not in how)
    assert replay_differences(engine, 2) == []


def test_a_rerun_after_an_empty_plan_and_an_empty_rerun(engine):
    insert_snapshot(engine, shop(lot=[lot(status="hold")]))
    planned(engine)
    for status, change in ("open", "added"), ("done", "removed"):
        sql(engine, f"UPDATE sassched.lot SET status = '{status}'")
        outcome = planned(engine)
        assert [each.change for each in outcome.plan.change.lots] == [change]
        assert replay_differences(engine, outcome.plan_id) == []
