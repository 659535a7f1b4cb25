"""`what-if` and `quote` against a real database."""

import json
import re

import pytest
from sqlalchemy import text
from typer.testing import CliRunner

from sassched._errors import InputError
from sassched._settings import Settings
from sassched.cli import app
from sassched.db.inputs import insert_snapshot
from sassched.db.lock import planning_lock
from sassched.runs import replanning
from sassched.runs.run import Run
from tests.hand_shop import NOW, hand_shop

TABLES = "SELECT tablename FROM pg_tables WHERE schemaname = 'sassched'"


@pytest.fixture
def plant(engine, database_url, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SASSCHED_HOME", str(tmp_path))
    monkeypatch.setenv("SASSCHED_TIMEZONE", "Asia/Seoul")
    monkeypatch.setenv("SASSCHED_DATABASE_URL", database_url)
    insert_snapshot(engine, hand_shop())
    return engine


def ask(line):
    arguments = [*line.split(), "--now", "2027-03-01T17:00", "--iterations", "2000"]
    done = CliRunner().invoke(app, arguments, catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


def contents(engine):
    with engine.connect() as connection:
        return {
            name: connection.execute(text(f"SELECT t::text FROM sassched.{name} t ORDER BY 1")).all()
            for name in connection.execute(text(TABLES)).scalars().all()
        }


def test_questions_are_answered_during_a_run_and_write_nothing(plant):
    replanning.replan(Run(plant, Settings(timezone="UTC", threads=1).changed(iterations=2000), NOW))
    before = contents(plant)
    with planning_lock(plant):
        change = json.loads(ask("what-if --down M2 --for 1h --json"))
        dates = json.loads(ask("quote A 1 --json"))
    assert contents(plant) == before
    assert (change["effect"], change["difference"]["weighted_tardiness_minutes"]) == ("worse", 120)
    assert [(lot["lot_id"], lot["finish_after"]) for lot in change["lots"]] == [
        ("L2", "2027-03-01T20:05:00+09:00")
    ]
    assert dates["safe"]["planned_finish_at"] == "2027-03-01T18:50:00+09:00" < dates["safe"]["finishes_at"]
    assert dates["safe"]["late_chance"] < 0.2 < dates["rush"]["late_chance"]
    assert [(lot["lot_id"], lot["delay_minutes"]) for lot in dates["rush"]["paying_lots"]] == [("L1", 20)]
    assert [batch["ends_at"] for batch in dates["rush"]["batches"] if batch["lot_id"] == "QUOTE"] == [
        "2027-03-01T18:20:00+09:00"
    ]


def test_answers_in_words_with_no_plan_yet(plant):
    said = ask("what-if --rush A 1 17:50 --due L2=19:30")
    assert "Newly late: L1." in said
    assert "Newly on time: L2." in said
    assert "No difference" in ask("what-if --overtime saturday")
    said = " ".join(ask("quote A 1").split())
    assert re.search(r"Rush: 2027-03-01 17:50, 1 h \d\d min earlier. 1 lot would pay", said)
    assert len(re.findall(r"The chance of missing this date is \d+%", said)) == 2


@pytest.mark.parametrize("line", ["what-if", "what-if --for 4h", "what-if --due L2"])
def test_an_incomplete_question_is_bad_input(line):
    with pytest.raises(InputError):
        ask(line)
