"""Tools, the setup crew and firm starts, from the database and back. Times are minutes from Monday 08:00."""

import json

import pytest
from typer.testing import CliRunner

from sassched._errors import InputError
from sassched._settings import load_settings
from sassched.cli import app
from sassched.db.inputs import insert_snapshot
from sassched.runs.replanning import Run, replan
from sassched.shop.inputs.snapshot import snapshot_of
from tests.db.samples import sql
from tests.hand_shop import NOW
from tests.shop.building import at, job, lot, machine, minutes, reasons, rule, running
from tests.stored_plans import replay_differences

TUESDAY_TEN = 26 * 60
PRESSES = {
    "machine": [machine("M1"), machine("M2")],
    "lot": [lot("L1", "A", 2, due=120, weight=2), lot("L2", "B", 2, due=120)],
    "process_time": [job("M1", "A"), job("M2", "B")],
    "product": [{"product": name, "tool_id": "MOULD"} for name in "AB"],
    "tool": [{"tool_id": "MOULD", "count": 1}],
}
THREE_SETUPS = {
    "machine": [machine(f"M{n}", current_product="X") for n in (1, 2, 3)],
    "lot": [lot(f"L{n}", f"P{n}", due=100, weight=4 - n) for n in (1, 2, 3)],
    "process_time": [job(f"M{n}", f"P{n}") for n in (1, 2, 3)],
    "setup_time": [rule(None, None, None, 40)],
}


@pytest.fixture
def plan_for(engine, database_url, tmp_path, monkeypatch):
    """Add these rows, and plan with one setter."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SASSCHED_DATABASE_URL", database_url)
    (tmp_path / "sassched.toml").write_text('timezone = "UTC"\nsetup_crew = 1\nthreads = 1\n')

    def planned(now=0, **tables):
        insert_snapshot(engine, snapshot_of(NOW, **tables))
        return replan(Run(engine, load_settings().changed(iterations=1000), at(now))).plan

    return planned


def published(engine):
    columns = "lot_id, machine_id, setup_starts_at, starts_at, ends_at"
    rows = sql(engine, f"SELECT {columns} FROM sassched.current_assignment ORDER BY starts_at, machine_id")
    return [(lot_id, machine_id, *map(minutes, times)) for lot_id, machine_id, *times in rows]


def ask(line):
    return CliRunner().invoke(app, line.split(), catch_exceptions=False)


def what_if(change):
    answer = json.loads(ask(f"what-if {change} --now {NOW:%Y-%m-%dT%H:%M} --iterations 1000 --json").stdout)
    return [answer[side]["weighted_tardiness_minutes"] for side in ("baseline", "with_change")]


def test_two_presses_never_have_one_mould_at_once(engine, plan_for):
    plan_for(**PRESSES)
    assert published(engine) == [("L1", "M1", 0, 0, 120), ("L2", "M2", 120, 120, 240)]
    assert sql(engine, "SELECT DISTINCT tool_id FROM sassched.current_dispatch") == [("MOULD",)]
    found = json.loads(ask("explain L2 --json").stdout)
    assert (found["cause"], found["parts"]["tool_minutes"]) == ("M2 waits 2 h 00 min for tool MOULD", 120)
    assert "Waiting for a tool" in ask("explain L2").stdout
    assert what_if("--add-tool MOULD") == [120, 0]
    with pytest.raises(InputError, match="Did you mean MOULD"):
        ask("what-if --add-tool MOLD")
    assert not replay_differences(engine, 1)


def test_a_running_job_holds_the_mould_until_its_machine_is_down(engine, plan_for):
    plan_for(**PRESSES | {"machine": [running(since=-10), machine("M2")]})
    assert published(engine)[-1] == ("L2", "M2", 110, 110, 230)
    sql(
        engine,
        f"UPDATE sassched.machine SET status = 'down', down_until = '{at(300)}' WHERE machine_id = 'M1'",
    )
    plan_for(now=5)
    assert published(engine) == [("L2", "M2", 5, 5, 125), ("L1", "M1", 300, 300, 420)]
    assert not replay_differences(engine, 2)


def test_one_setter_starts_three_machines_after_40_80_and_120_minutes(engine, plan_for):
    plan_for(**THREE_SETUPS)
    assert published(engine) == [
        ("L1", "M1", 0, 40, 100),
        ("L2", "M2", 40, 80, 140),
        ("L3", "M3", 80, 120, 180),
    ]
    found = json.loads(ask("explain L3 --json").stdout)
    assert (found["cause"], found["parts"]["setter_minutes"]) == ("M3 waits 1 h 20 min for a setter", 80)
    assert what_if("--add-setter") == [160, 40]
    assert not replay_differences(engine, 1)


def test_a_setup_under_way_has_the_setter(engine, plan_for):
    begun = machine("M3", current_product="X", next_product="P3", setup_started_at=at(-10))
    plan_for(**THREE_SETUPS | {"machine": [*THREE_SETUPS["machine"][:2], begun]})
    assert published(engine) == [
        ("L3", "M3", 0, 30, 90),
        ("L1", "M1", 30, 70, 130),
        ("L2", "M2", 70, 110, 170),
    ]


def test_a_trial_lot_starts_on_tuesday_at_ten_or_says_why_not(engine, plan_for):
    plan = plan_for(
        machine=[machine(current_product="A")],
        lot=[lot("BULK", "A", 30, due=1800), lot("TRIAL", "B", 2, due=30 * 1440)],
        process_time=[job("M1", "A"), job("M1", "B")],
        setup_time=[rule(None, None, None, 30)],
        pin=[{"lot_id": "TRIAL", "machine_id": "M1", "starts_at": at(TUESDAY_TEN)}],
    )
    before, trial, after = published(engine)
    assert trial[3:] == (TUESDAY_TEN, TUESDAY_TEN + 120)
    assert before[4] <= trial[2] <= TUESDAY_TEN - 30
    assert after[4] == TUESDAY_TEN + 120 + 30 + 5 * 60  # 25 jobs fit before it
    assert "Waiting for its firm start" in ask("explain TRIAL").stdout
    assert minutes(plan.forecasts[1].finishes_p90_at) < TUESDAY_TEN + 600  # no rerun puts it off
    assert not replay_differences(engine, 1)

    sql(engine, f"UPDATE sassched.machine SET status = 'down', down_until = '{at(TUESDAY_TEN + 240)}'")
    reason = "it cannot start on M1 at 2027-03-02 10:00: M1 is down until 2027-03-02 14:00"
    assert reasons(plan_for(now=5)) == {"TRIAL": reason}
    assert [row[0] for row in published(engine)] == ["BULK"]
    assert reason in " ".join(ask(f"check --now {NOW:%Y-%m-%dT%H:%M}").stdout.split())
