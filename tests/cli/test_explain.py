"""Causes and risk, from a run to `explain`, the digest, `status` and the export."""

import csv
import json

import pytest
from sqlalchemy import text
from typer.testing import CliRunner

from sassched._errors import InputError
from sassched._settings import load_settings
from sassched.cli import app
from sassched.db.inputs import insert_snapshot
from sassched.runs import replanning
from sassched.runs.run import Run
from sassched.shop.inputs.snapshot import snapshot_of
from tests.hand_shop import NOW, hand_shop
from tests.shop.building import job, lot, machine
from tests.stored_plans import replay_differences

CAUSE = "M2 is down for 30 min"


@pytest.fixture
def plant(engine, database_url, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SASSCHED_DATABASE_URL", database_url)
    (tmp_path / "sassched.toml").write_text('timezone = "Asia/Seoul"\njob_time_spread = 0.5\n')
    insert_snapshot(engine, hand_shop())
    with engine.begin() as connection:
        connection.execute(
            text("""INSERT INTO sassched.lot (lot_id, product, quantity, due_at, status)
                VALUES ('L6', 'A', 1, :now, 'done')"""),
            {"now": NOW},
        )
    replanning.replan(Run(engine, load_settings().changed(iterations=2000, threads=1), NOW, "nightly"))
    return engine


def ask(line):
    return CliRunner().invoke(app, line.split(), catch_exceptions=False).stdout


def test_explain(plant):
    with plant.begin() as connection:
        connection.execute(text("DELETE FROM sassched.downtime"))
    late = json.loads(ask("explain L2 --plan 1 --json"))
    assert (late["finishes_at"], late["cause"]) == ("2027-03-01T19:05:00+09:00", CAUSE)
    assert late["tardiness_minutes"] == late["unavoidable_minutes"] == 25
    parts = {name: minutes for name, minutes in late["parts"].items() if minutes}
    assert parts == {"down_minutes": 30, "setups_minutes": 15, "own_run_minutes": 80}
    for lot_id, state, words in [
        ("L1", "on_time", "At risk"),
        ("L2", "late", "no plan could avoid any of the lateness"),
        ("L3", "unplanned", "no machine is qualified"),
        ("L4", "later", "over 7 days ahead"),
        ("L5", "hold", "on hold"),
        ("L6", "done", "it is done"),
    ]:
        assert words in ask(f"explain {lot_id}")
        assert json.loads(ask(f"explain {lot_id} --json"))["state"] == state
    with pytest.raises(InputError, match="Did you mean L2"):
        ask("explain l2")
    with pytest.raises(InputError, match="The current plan is 1"):
        ask("explain L2 --plan 9")


def test_causes_and_risk_are_shown_and_replayed(plant, tmp_path):
    assert replay_differences(plant, 1) == []
    with plant.connect() as connection:
        title, digest = connection.execute(text("SELECT title, body FROM sassched.alert")).one()
    assert title.endswith("1 at risk")
    for shown in (digest, ask("status")):
        assert CAUSE in shown
        assert "L1" in shown.partition("On time, but at risk")[2].partition("Batches")[0]
    ask("export --forecast --output lots.csv")
    rows = csv.DictReader((tmp_path / "lots.csv").read_text("utf-8-sig").splitlines())
    assert [(row["cause"], row["at_risk"], bool(row["late_chance"])) for row in rows] == [
        ("", "", False),  # unplanned, so not simulated
        (CAUSE, "no", True),
        ("", "yes", True),
    ]


def test_the_only_lot_in_the_shop_is_explained_with_no_word_of_other_lots(
    engine, database_url, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SASSCHED_DATABASE_URL", database_url)
    tables = {"machine": [machine(), machine("M2")], "process_time": [job(), job("M2")]}
    insert_snapshot(engine, snapshot_of(NOW, lot=[lot(quantity=4, due=150)], **tables))
    # The first plan has one machine, and the second freezes it: the lot is late, but need not be.
    settings = load_settings().changed(iterations=2000, threads=1, freeze_minutes=600)
    for status in ("down", "up"):
        with engine.begin() as connection:
            change = text("UPDATE sassched.machine SET status = :status WHERE machine_id = 'M2'")
            connection.execute(change, {"status": status})
        replanning.replan(Run(engine, settings, NOW))
        words = " ".join(ask("explain L1").lower().split())
        assert "1 h 30 min late" in words
        assert ("which is in time" in words) == (status == "up")
        assert "other lot" not in words
        assert "to itself" not in words
