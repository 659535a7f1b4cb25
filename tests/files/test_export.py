"""`sassched export`."""

import csv
import zipfile
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from python_calamine import CalamineWorkbook
from typer.testing import CliRunner

from sassched._errors import InputError, SasschedError
from sassched._settings import load_settings
from sassched.cli import app
from sassched.db.inputs import insert_snapshot
from sassched.files.export import write_csv, write_workbook
from sassched.runs.replanning import replan
from sassched.runs.run import Run
from sassched.shop.plan.model import Assignment, Forecast, Plan, StoredPlan
from tests.hand_shop import NOW, hand_shop

ZONE = ZoneInfo("Europe/Berlin")
START = datetime(2027, 10, 30, 23, 30, tzinfo=UTC)  # 01:30; an hour on, it is the first 02:30 of two
END = START + timedelta(hours=1)


def stored(machines, lot_id="007"):
    batches = [Assignment(each, 1, lot_id, "=1+1", 2, START, START, END, 0, 3600) for each in machines]
    lots = (
        Forecast(lot_id, "=1+1", 2 * len(machines), 1.0, START, "late", END, 3600),
        Forecast("한", "B", 4, 1.0, START, "unplanned", reason="no machine can make B"),
    )
    return StoredPlan(7, "manual", START, 0, "0", {}, {}, Plan(START, tuple(batches), lots))


def csv_rows(path):
    assert path.read_bytes().startswith(b"\xef\xbb\xbf")
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def sheets(path):
    with CalamineWorkbook.from_path(path) as book:
        return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def test_csv_has_batches_with_forecasts_and_then_unplanned_lots(tmp_path):
    write_csv(path := tmp_path / "plan.csv", stored(["M1"]), ZONE)
    batch, unplanned = csv_rows(path)
    assert (batch["lot_id"], batch["state"], batch["tardiness_minutes"]) == ("007", "late", "60")
    assert (batch["starts_at"], batch["ends_at"]) == ("2027-10-31 01:30:00", "2027-10-31 02:30:00+02:00")
    assert (unplanned["machine_id"], unplanned["lot_id"], unplanned["quantity"]) == ("", "한", "4")
    write_csv(path, stored(["M1", "M2"]), ZONE, forecast_only=True)
    assert [(row["lot_id"], row["quantity"]) for row in csv_rows(path)] == [("한", "4"), ("007", "4")]


def test_a_lot_is_called_safe_only_if_the_plan_was_simulated(tmp_path):
    lots = [
        Forecast(lot_id, "A", 1, 1.0, END, "on_time", START, 0, late_chance=chance, at_risk=chance == 0.5)
        for lot_id, chance in (("L1", None), ("L2", 0.0), ("L3", 0.5))
    ]
    plan = StoredPlan(7, "manual", START, 0, "0", {}, {}, Plan(START, (), tuple(lots)))
    write_csv(path := tmp_path / "plan.csv", plan, ZONE, forecast_only=True)
    assert {row["lot_id"]: row["at_risk"] for row in csv_rows(path)} == {"L1": "", "L2": "no", "L3": "yes"}


@pytest.mark.parametrize("text", ["=A1", "+1", "-1", "@A1", "\t=A1", "\r=A1", "{=A1}", "<r>&</r>", "007"])
def test_text_stays_text(tmp_path, text):
    write_csv(tmp_path / "plan.csv", stored(["M1"], text), ZONE)
    assert csv_rows(tmp_path / "plan.csv")[0]["lot_id"] == (text if text[0] in "{<0" else f"'{text}")
    write_workbook(tmp_path / "plan.xlsx", stored(["M1"], text), ZONE)
    assert sheets(tmp_path / "plan.xlsx")["M1"][4][1:3] == [text, "=1+1"]
    with zipfile.ZipFile(tmp_path / "plan.xlsx") as parts:
        assert not any(b"</f>" in parts.read(name) for name in parts.namelist())


def test_every_machine_gets_a_sheet_with_dates_in_plant_time(tmp_path):
    machines = ["a/b", "A:B", "summary", "History", "'x'", "M" * 40, "M" * 41, "😀" * 20]
    write_workbook(tmp_path / "plan.xlsx", stored(machines), ZONE)
    book = sheets(tmp_path / "plan.xlsx")
    names = ["a_b", "A_B (2)", "summary (2)", "History (2)", "_x_", "M" * 31, "M" * 27 + " (2)", "😀" * 15]
    assert list(book) == ["Summary", "Forecast", "Batches", *names]
    assert [book[name][0][0] for name in names] == [f"Dispatch list: {each}" for each in machines]
    row = dict(zip(*book["a_b"][3:], strict=True))
    assert (row["Ends"].isoformat(), row["Remark"]) == ("2027-10-31T02:30:00", "LATE")


def test_the_command(engine, database_url, tmp_path, monkeypatch):
    def export(*arguments):
        return CliRunner().invoke(app, ["export", "--output", *arguments], catch_exceptions=False).stdout

    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SASSCHED_DATABASE_URL", database_url)
    with pytest.raises(InputError, match=r"\.csv or \.xlsx"):
        export("plan.pdf")
    with pytest.raises(SasschedError, match="No plan has been published yet"):
        export("plan.csv")
    assert list(tmp_path.iterdir()) == []
    insert_snapshot(engine, hand_shop())
    for _ in range(2):
        replan(Run(engine, load_settings().changed(iterations=200, threads=1), NOW))
    with pytest.raises(InputError, match="The current plan is 2"):
        export("plan.csv", "--plan", "9")
    export("plan.csv", "--plan", "1")
    assert {row["plan_id"] for row in csv_rows(tmp_path / "plan.csv")} == {"1"}
    assert "plan 2" in export("plan.XLSX", "--forecast")
    assert list(sheets(tmp_path / "plan.XLSX")) == ["Summary", "Forecast"]
