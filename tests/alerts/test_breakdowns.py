"""Alerts of whole runs. One machine has one lot of four hours, due at 13:00, and it is 08:00."""

import pytest
from sqlalchemy import text

from sassched._settings import Settings
from sassched.db.alerts import down_reasons
from sassched.db.inputs import insert_snapshot
from sassched.runs import steps
from sassched.runs.replanning import Run, replan
from sassched.shop.inputs.snapshot import snapshot_of
from tests.db.samples import sql
from tests.hand_shop import NOW
from tests.shop.building import at, job, lot, machine

UP = "UPDATE sassched.machine SET status = 'up', down_until = NULL"


def down(until, reason="'spindle bearing'"):
    back = f"'{at(until)}'" if until else "NULL"
    return f"UPDATE sassched.machine SET status = 'down', down_until = {back}, down_reason = {reason}"


@pytest.fixture
def after(engine, webhook):
    """Run a statement and replan. Gives the messages that this caused."""
    tables = {"machine": [machine()], "lot": [lot(due=300)], "process_time": [job(minutes=240)]}
    insert_snapshot(engine, snapshot_of(NOW, **tables))
    settings = Settings(timezone="UTC", threads=1, alert_urls=webhook.url, plant_name="Fab 2")

    def after(statement="SELECT 1", now=0):
        webhook.messages.clear()
        sql(engine, statement)
        replan(Run(engine, settings.changed(iterations=50), at(now), "breakdown"))
        return webhook.messages

    assert after() == []
    return after


def test_a_breakdown_leads_with_the_machine_its_reason_and_its_cost_and_a_repair_is_good_news(after):
    (alert,) = after(down(180))
    assert (alert["title"], alert["type"]) == (
        "[Fab 2] sassched: M1 is down (spindle bearing): 1 lot newly late",
        "warning",
    )
    assert alert["message"].splitlines()[:2] == [
        "M1 is down until 2027-03-01 11:00: spindle bearing",
        "Against plan 1: 1 more lot late, 2 h 00 min more tardiness.",
    ]
    (alert,) = after("UPDATE sassched.lot SET due_at = due_at - interval '2 h'")
    assert alert["title"] == "[Fab 2] sassched: 1 lot later than last reported"  # the stop is no longer new
    (alert,) = after(f"{UP}; UPDATE sassched.lot SET due_at = due_at + interval '2 h'")
    assert (alert["title"], alert["type"]) == (
        "[Fab 2] sassched: M1 is back up: 1 lot on time again",
        "success",
    )


def test_a_stop_that_costs_minutes_is_no_news_until_it_outlasts_its_return_time(after):
    assert after(down(65, "NULL")) == []
    (alert,) = after(now=70)
    assert alert["message"].splitlines()[:2] == [
        "M1 is down with no return time.",
        "Against plan 2: 1 fewer lot late, 1 more lot unplanned.",
    ]


@pytest.mark.parametrize(
    ("machine_id", "start", "line"),
    [
        ("'M1'", -5, "M1 is down until 2027-03-01 12:00: power cut"),
        ("NULL", 60, "Every machine will be down from 2027-03-01 09:00 until 2027-03-01 12:00: power cut"),
    ],
)
def test_new_downtime_leads_too(after, machine_id, start, line):
    row = f"{machine_id}, '{at(start)}', '{at(240)}', E'power\\ncut'"
    (alert,) = after(f"INSERT INTO sassched.downtime (machine_id, starts_at, ends_at, reason) VALUES ({row})")
    assert alert["message"].splitlines()[0] == line


def test_a_locked_machine_table_costs_only_the_reason(engine, after):
    sql(engine, down(180))
    with engine.begin() as feeder, engine.begin() as run:
        limit = run.scalar(text("SHOW lock_timeout"))
        assert down_reasons(run) == {"M1": "spindle bearing"}
        feeder.execute(text("LOCK sassched.machine NOWAIT"))
        assert down_reasons(run) == {}
        assert run.scalar(text("SHOW lock_timeout")) == limit


def test_the_next_plan_ends_a_failure(after, monkeypatch):
    with monkeypatch.context() as broken:
        broken.setattr(steps, "read_snapshot", lambda *_: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            after()
    (alert,) = after()
    assert alert["title"] == "[Fab 2] sassched: all clear (was: a run failed)"
    assert alert["message"].startswith("Planning works again: plan 2 is published.")
    assert after() == []
