"""The report command, and the folder of reports."""

import json
import re
from dataclasses import replace

import pytest
from sqlalchemy import text
from typer.testing import CliRunner

from sassched._errors import InputError, SasschedError
from sassched._settings import Settings
from sassched.cli import app
from sassched.db.inputs import insert_snapshot
from sassched.db.plans import load_plan
from sassched.report.folder import add_report
from sassched.runs.run import Run
from sassched.service.planning import replan_and_report
from tests.hand_shop import NOW, hand_shop

SETTINGS = Settings(timezone="UTC", threads=1).changed(iterations=2000)


@pytest.fixture
def plant(engine, database_url, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SASSCHED_DATABASE_URL", database_url)
    monkeypatch.setenv("SASSCHED_TIMEZONE", "Asia/Seoul")
    insert_snapshot(engine, hand_shop())
    return engine


def plan(engine, **settings):
    replan_and_report(Run(engine, SETTINGS.changed(**settings), NOW))


def execute(engine, statement):
    with engine.begin() as connection:
        connection.execute(text(statement))


def report(line):
    return CliRunner().invoke(app, ["report", *line.split()], catch_exceptions=False).stdout


def test_an_earlier_plan_is_compared_with_those_before_it(plant, tmp_path):
    plan(plant)
    execute(plant, "DELETE FROM sassched.downtime")
    plan(plant)
    plan(plant)
    printed = json.loads(report("--output r.html --plan 2 --json"))
    assert printed["path"] == str(tmp_path / "r.html")
    assert printed["plan"]["planned_from"] == "2027-03-01T17:00:00+09:00"
    assert [printed[key]["weighted_tardiness_minutes"] for key in ("previous_plan", "plan")] == [50, 0]
    page = (tmp_path / "r.html").read_text("utf-8")
    for words in ('"better">▼ 25 min from plan 1', "late → on time", "30 min sooner"):
        assert words in page
    assert set(re.findall(r">#(\d+)<", page)) == {"1", "2"}
    assert "report of plan 3" in report("--output r.html")


def test_a_refusal_leaves_the_old_file(plant, tmp_path):
    (tmp_path / "r.html").write_text("old")
    with pytest.raises(SasschedError, match="No plan has been published"):
        report("--output r.html")
    plan(plant)
    for line, words in [
        ("r.html --plan 7", "There is no plan 7. The current plan is 1"),
        (f"r.html --plan {10**30}", "There is no plan 1000"),
        ("r.pdf", "should end in .html"),
        ("nowhere/r.html", "nowhere"),
    ]:
        with pytest.raises(InputError, match=words):
            report(f"--output {line}")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("r.html", "old")]


def test_the_folder_follows_the_plans(plant, tmp_path):
    folder = tmp_path / "new" / "reports"
    plan(plant, report_folder=folder)
    plan(plant, report_folder=folder)
    add_report(plant, 1, folder, SETTINGS.zone)  # a slow run, which the next has overtaken
    assert (folder / "latest.html").read_bytes() == (folder / "plan-2.html").read_bytes()
    (folder / "plan-1 copy.html").touch()
    execute(plant, "UPDATE sassched.plan SET published_at = now() - interval '9 days' WHERE plan_id = 1")
    plan(plant, report_folder=folder, retention_days=7)
    kept = {"latest.html", "plan-1 copy.html", "plan-2.html", "plan-3.html"}
    assert {path.name for path in folder.glob("*.html")} == kept


def test_the_next_run_may_start_before_the_report_is_written(plant, tmp_path):
    latest, seen = tmp_path / "latest.html", []
    run = Run(plant, SETTINGS.changed(report_folder=tmp_path), NOW)
    replan_and_report(replace(run, on_settled=lambda: seen.append(latest.exists())))
    assert (seen, latest.exists()) == ([False], True)


def test_a_folder_that_cannot_be_written_is_only_a_warning(plant, tmp_path, caplog):
    (tmp_path / "taken").touch()
    plan(plant, report_folder=tmp_path / "taken")
    assert load_plan(plant).id == 1
    assert "are not up to date" in caplog.text
