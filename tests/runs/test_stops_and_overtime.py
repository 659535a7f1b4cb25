"""Stops, setups under way and overtime in whole runs. Times are minutes from Monday 08:00."""

import pytest

from sassched._mappings import Source
from sassched._settings import Settings
from sassched.db.inputs import insert_snapshot
from sassched.db.machines import mark_down
from sassched.db.reading import read_snapshot
from sassched.runs.replanning import Run, replan
from sassched.service.input_changes import input_changes
from sassched.shop.inputs.snapshot import snapshot_of
from tests.db.samples import sql
from tests.hand_shop import NOW
from tests.shop.building import at, down, job, lot, machine, minutes, plan_of, running, shifts

DAY = 1440


def settings_of(**queries):
    sources = {name: Source(query, place=f"sources.{name}") for name, query in queries.items()}
    return Settings(timezone="UTC", threads=1, sources=sources).changed(iterations=200)


@pytest.mark.parametrize(
    ("until", "settings"),
    [
        (f"'{at(240)}'", settings_of()),
        (
            "NULL",
            settings_of(
                machine="SELECT machine_id, status, current_lot_id, job_started_at FROM sassched.machine"
            ).changed(learning=False),
        ),
    ],
)
def test_a_job_resumes_after_a_stop_and_is_never_on_time_again(engine, until, settings):
    tables = {"machine": [running(since=-120)], "lot": [lot(due=360)], "process_time": [job(minutes=360)]}
    insert_snapshot(engine, snapshot_of(NOW, **tables))

    def forecast(now):
        (only,) = replan(Run(engine, settings, at(now))).plan.forecasts
        return only.state, minutes(only.finishes_at)

    assert forecast(-60) == ("on_time", 240)
    sql(engine, f"UPDATE sassched.machine SET status = 'down', down_until = {until}")
    assert forecast(0) == (("unplanned", None) if until == "NULL" else ("late", 600))
    sql(engine, "UPDATE sassched.machine SET status = 'up', down_until = NULL")
    assert forecast(240) == forecast(300) == ("late", 480)
    assert not [
        body for (body,) in sql(engine, "SELECT title || body FROM sassched.alert") if "again" in body
    ]


@pytest.mark.parametrize("settings", [settings_of(), settings_of(overtime="SELECT * FROM sassched.overtime")])
def test_overtime_is_planned_and_old_rows_are_not_kept(engine, settings):
    rows = [down(-30 * DAY, -29 * DAY), down(5 * DAY, 5 * DAY + 240)]
    tables = {"machine": [machine()], "lot": [lot(quantity=44)], "process_time": [job()]}
    insert_snapshot(engine, snapshot_of(NOW, shift=shifts(8, 16, range(1, 6)), overtime=rows, **tables))
    assert minutes(replan(Run(engine, settings, NOW)).plan.forecasts[0].finishes_at) == 5 * DAY + 240
    assert len(read_snapshot(engine, NOW, settings).overtime) == 1


def test_near_overtime_calls_for_a_rerun_but_far_overtime_and_a_setup_do_not():
    def changes(**tables):
        usual = {"machine": [machine()], "lot": [lot()], "process_time": [job()], "shift": shifts(8, 16)}
        old, new = snapshot_of(NOW, **usual), snapshot_of(NOW, **usual | tables)
        return input_changes(old, plan_of(**usual), new, settings_of())

    assert changes(overtime=[down(480, 600)]) == ["overtime has changed"]
    assert changes(overtime=[down(60 * DAY, 61 * DAY)]) == []
    assert changes(machine=[machine(next_product="A", setup_started_at=NOW)]) == []


def test_marking_a_machine_down_ends_its_setup(engine):
    insert_snapshot(engine, snapshot_of(NOW, machine=[machine(next_product="A", setup_started_at=NOW)]))
    assert read_snapshot(engine, NOW).machine["next_product"].tolist() == ["A"]
    mark_down(engine, "M1", None, None)
    assert sql(engine, "SELECT next_product, setup_started_at FROM sassched.machine") == [(None, None)]
