"""The job log and the machines' stops, from the database to the plan, its view, its replay and `check`."""

import json
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import pytest
from typer.testing import CliRunner

from sassched._mappings import Source
from sassched._settings import Settings
from sassched.cli import app
from sassched.db import job_log
from sassched.db.plans import load_plan
from sassched.db.reading import read_snapshot
from sassched.db.snapshots import fetch_snapshot
from sassched.db.sources import recent
from sassched.questions.present import read_present
from sassched.runs.replanning import replan
from sassched.runs.run import Run
from sassched.shop.inputs.history import Stop
from tests.db.samples import NOW, PLAN, published, sql

SETTINGS = Settings(timezone="UTC", seconds=None, iterations=200, threads=1)
VIEW = """SELECT product, master_minutes, learned_minutes, difference_percent, jobs
    FROM sassched.current_job_times"""


def at(hours):
    return NOW + timedelta(hours=hours)


def log(engine, count, minutes, ended=0, product="A", quantity=1):
    """Adds rows of M1 that follow one another up to the hour `ended`."""
    sql(
        engine,
        f"""INSERT INTO sassched.job_log SELECT 'M1', '{product}', {quantity}, last - span, last
        FROM generate_series(0, {count - 1}) n, make_interval(mins => {minutes * quantity}) span,
            LATERAL (SELECT timestamptz '{at(ended)}' - n * span) AS ended (last)""",
    )


def sassched(*arguments, code=0):
    done = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert done.exit_code == code
    return done.stdout


def learned(engine, settings=SETTINGS):
    return {
        t.product: (t.logged_minutes, t.rows_used) for t in read_snapshot(engine, NOW, settings).learned_times
    }


def stored(engine, plan_id):
    with engine.connect() as connection:
        return fetch_snapshot(connection, plan_id)


@pytest.fixture(autouse=True)
def shop(engine, database_url, tmp_path, monkeypatch):
    sql(
        engine,
        f"""INSERT INTO sassched.machine (machine_id) VALUES ('M1');
        INSERT INTO sassched.process_time VALUES ('M1', 'A', 60), ('M1', 'B', 60);
        INSERT INTO sassched.lot (lot_id, product, quantity, due_at) VALUES ('L', 'A', 4, '{at(5)}')""",
    )
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SASSCHED_DATABASE_URL", database_url)
    monkeypatch.setenv("SASSCHED_TIMEZONE", "UTC")


def test_plans_and_questions_use_the_learned_time_and_a_replay_needs_no_log(engine):
    log(engine, 100, 90)
    log(engine, 50, 30, ended=48)  # after now
    outcome = replan(Run(engine, SETTINGS, NOW))
    assert abs(outcome.plan.forecasts[0].finishes_at - at(6)) <= 4 * timedelta(minutes=0.01)
    assert sql(engine, VIEW) == [("A", 60, pytest.approx(90, abs=0.01), 50, 100)]
    assert sql(engine, "SELECT DISTINCT minutes FROM sassched.process_time") == [(60,)]
    kept, asked = stored(engine, outcome.plan_id), read_present(engine, SETTINGS, NOW).snapshot
    assert (kept.learned_times, kept.variability) == (asked.learned_times, asked.variability)
    assert kept.job_log.empty
    sql(engine, "DELETE FROM sassched.job_log")
    assert "matches its replay" in sassched("replay", outcome.plan_id)


def test_the_setting_turns_learning_off_and_is_recorded(engine):
    log(engine, 100, 90)
    replan(Run(engine, SETTINGS, NOW))
    off = SETTINGS.changed(learning=False, sources={"job_log": Source("TABLE nowhere")})
    assert replan(Run(engine, off, NOW, from_scratch=True)).plan.forecasts[0].finishes_at == at(4)
    assert (load_plan(engine).settings["learning"], sql(engine, VIEW)) == (False, [])


def test_check_names_the_times_that_differ(engine, monkeypatch):
    log(engine, 100, 90)
    log(engine, 100, 61, product="B")
    said = " ".join(sassched("check", "--now", NOW.isoformat()).split())
    difference = "M1, A, minutes: it is 60 min, but 90 min (+50%) is learned from 100 logged jobs"
    assert f"{difference}; plans use that 0 errors, 1 warning." in said
    monkeypatch.setenv("SASSCHED_LEARNING", "false")
    report = json.loads(sassched("check", "--now", NOW.isoformat(), "--json"))
    assert ([time["logged_minutes"] for time in report["job_times"]], report["rows"]["job_log"]) == (
        [90, 61],
        200,
    )
    assert "learning is off" in report["findings"][0]["message"]


def test_old_downtime_is_no_work_and_is_not_stored(engine):
    log(engine, 1, 180, ended=-1000)
    sql(engine, f"INSERT INTO sassched.downtime VALUES ('M1', '{at(-1002)}', '{at(-1000.5)}')")
    mapped = SETTINGS.changed(
        sources={"downtime": Source("SELECT starts_at, ends_at FROM sassched.downtime")}
    )
    assert learned(engine) == learned(engine, mapped) == {"A": (90, 1)}
    assert read_snapshot(engine, NOW, SETTINGS).downtime.empty


def test_a_long_log_is_shared_among_the_products(engine, monkeypatch):
    monkeypatch.setattr(job_log, "MOST_ROWS", 100)
    monkeypatch.setattr(job_log, "_NEWEST", 5)
    log(engine, 1000, 9)
    log(engine, 20, 70, ended=-500, product="B")
    log(engine, 20, 5, ended=-181 * 24, product="B")
    assert learned(engine) == {"A": (9, 50), "B": (70, 20)}


@pytest.mark.parametrize("ending", ["", " -- it's all", "; /* ; */ -- done;\n", " WHERE product <> ';%';"])
def test_a_source_gives_its_newest_rows(engine, monkeypatch, ending):
    monkeypatch.setattr(recent, "MOST_ROWS", 30)
    log(engine, 100, 90)
    log(engine, 50, 30, ended=48)
    query = """SELECT machine_id, product, quantity, started_at, ended_at::timestamp AS "Ended_At"
        FROM sassched.job_log"""
    settings = SETTINGS.changed(timezone="Asia/Seoul", sources={"job_log": Source(query + ending)})
    assert learned(engine, settings) == {"A": (90, 30)}


def test_importing_a_log_twice_adds_nothing(engine):
    rows = ["M1,A,2,2027-02-26 08:00,2027-02-26 11:00", "M1,A,1,2027-02-26 08:00,2027-02-26 08:00"]
    Path("Job log.csv").write_text("\n".join(["Machine,Product,Qty,Start,End", *rows, rows[0]]))
    assert "job_log: 2 added" in sassched("import", "Job log.csv")
    sassched("import", "Job log.csv")
    assert sql(engine, "SELECT count(*) FROM sassched.job_log") == [(2,)]
    assert learned(engine) == {"A": (90, 1)}


def test_a_row_that_ends_before_it_starts_is_refused(engine):
    Path("job_log.csv").write_text("machine,product,qty,start,end\nM1,A,2,2027-02-26 08:00,2027-02-26 07:00")
    with pytest.raises(Exception, match=r"row 2, column E.*ended_at is before started_at"):
        sassched("import", "job_log.csv")
    with pytest.raises(Exception, match="job_log_ends_after_start"):
        sql(engine, f"INSERT INTO sassched.job_log VALUES ('M1', 'A', 1, '{at(0)}', '{at(-1)}')")


@pytest.mark.parametrize("kept_stops", [True, False], ids=["carried on", "from plans that kept none"])
def test_stops_come_from_the_plans_before(engine, kept_stops):
    for hour, status in [(-100, "up"), (-60, "down"), (-50, "up"), (20, "down")]:
        sql(engine, f"UPDATE sassched.machine SET status = '{status}'")
        plan_id = published(
            engine, replace(PLAN, planned_from=at(hour)), snapshot=read_snapshot(engine, at(hour))
        )
        if not kept_stops:
            sql(
                engine,
                f"DELETE FROM sassched.plan_snapshot WHERE table_name = 'stop' AND plan_id = {plan_id}",
            )
    sql(engine, "UPDATE sassched.machine SET status = 'up'")
    log(engine, 1, 11 * 60, ended=-49.5)
    snapshot = read_snapshot(engine, NOW)
    assert (snapshot.stops, snapshot.watched_since) == ((Stop("M1", at(-60), at(-50)),), at(-100))
    assert (snapshot.variability.hours_between_breakdowns, snapshot.variability.repair_hours) == (163.333, 6)
    assert snapshot.learned_times[0].logged_minutes == 60
    assert stored(engine, published(engine, snapshot=snapshot)).stops == snapshot.stops
