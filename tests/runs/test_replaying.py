from dataclasses import replace

import pytest
from sqlalchemy import text

from sassched._errors import SasschedError
from sassched._settings import Settings
from sassched.db.inputs import insert_snapshot
from sassched.db.plans import load_plan, load_snapshot
from sassched.questions.explanation import explain
from sassched.runs import replanning, replaying
from sassched.runs.run import Run
from sassched.shop.inputs.snapshot import snapshot_of
from sassched.solver import options
from tests.hand_shop import NOW, hand_shop
from tests.shop.building import job, lot, machine
from tests.stored_plans import replay_differences, two_bays

SETTINGS = Settings(timezone="Asia/Seoul", horizon_days=3)


def planned(engine, snapshot, **changes):
    insert_snapshot(engine, snapshot)
    return replanning.replan(Run(engine, SETTINGS.changed(**changes), NOW)).plan_id


@pytest.mark.parametrize("method", ["tuned", "paper", "job-sa", "descent"])
def test_a_timed_run_replays_on_other_cores_and_after_the_inputs_changed(engine, method, monkeypatch):
    monkeypatch.setattr(options, "cores", lambda: 3)
    plan_id = planned(engine, two_bays(), method=method, seconds=0.2, seed=7, paper_cooling=0.9)
    monkeypatch.setattr(options, "cores", lambda: 1)
    with engine.begin() as connection:
        connection.execute(text("UPDATE sassched.lot SET quantity = quantity + 1"))
    replanning.replan(Run(engine, SETTINGS.changed(iterations=100), NOW))
    assert load_plan(engine, plan_id).search["threads"] == (3 if method == "tuned" else 1)
    assert replay_differences(engine, plan_id) == []


def test_the_moves_come_from_the_record(engine):
    plan_id = planned(engine, two_bays(), iterations=5000)
    stored = load_plan(engine)
    unsearched = replace(stored, search=stored.search | {"rounds": []})
    rebuilt = replaying.rebuild(unsearched, load_snapshot(engine, plan_id))
    assert rebuilt.weighted_tardiness_seconds > stored.plan.weighted_tardiness_seconds


def test_an_empty_plan_replays(engine):
    shop = hand_shop()
    plan_id = planned(engine, replace(shop, lot=shop.lot.assign(status="done")), seconds=0.1)
    assert load_plan(engine).plan.forecasts == ()
    assert replay_differences(engine, plan_id) == []


def test_each_edited_row_is_named(engine):
    plan_id = planned(engine, hand_shop(), iterations=2000)
    with engine.begin() as connection:
        connection.execute(text("DELETE FROM sassched.batch WHERE machine_id = 'M2'"))
        connection.execute(text("UPDATE sassched.forecast SET tardiness_seconds = 60 WHERE lot_id = 'L2'"))
    assert replay_differences(engine, plan_id) == [
        "Batch 1 on M2: only in the rebuilt plan",
        "Forecast of L2: tardiness_seconds stored 60, rebuilt 1500",
    ]


def test_a_record_that_cannot_be_read_gives_a_message_with_the_version(engine):
    plan_id = planned(engine, hand_shop(), iterations=10)
    stored, snapshot = replace(load_plan(engine), version="9.0"), load_snapshot(engine, plan_id)
    for change, words in [
        ({"search": {}}, "record of its search"),
        ({"search": stored.search | {"rounds": [["x"]]}}, "record of its search"),
        ({"settings": stored.settings | {"colour": 1}}, "no setting colour"),
        ({"settings": {}}, "settings are incomplete"),
    ]:
        with pytest.raises(SasschedError, match=rf"cannot be rebuilt.*{words}.*made by sassched 9\.0"):
            replaying.rebuild(replace(stored, **change), snapshot)


def test_a_lot_that_was_planned_early_stays_in_the_next_plan_which_replays(engine):
    lots = [lot(quantity=200, due=9 * 24 * 60)]
    planned(engine, snapshot_of(NOW, machine=[machine()], process_time=[job()], lot=lots), iterations=100)
    with engine.begin() as connection:
        connection.execute(text("UPDATE sassched.lot SET quantity = 2"))
    plan_id = replanning.replan(Run(engine, SETTINGS.changed(iterations=100), NOW)).plan_id
    assert explain(load_plan(engine), load_snapshot(engine, plan_id), "L1").state == "on_time"
    assert replay_differences(engine, plan_id) == []
