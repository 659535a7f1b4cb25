"""A due date given without a time reads as that date, while programs still get the instant."""

import json
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest
from typer.testing import CliRunner

from sassched.cli import app
from sassched.shop.plan import wording


@pytest.mark.parametrize(
    ("zone", "utc", "shown"),
    [
        ("Asia/Seoul", "2027-03-04 15:00", "2027-03-04"),
        ("Asia/Seoul", "2027-03-04 15:00:30", "2027-03-05 00:00"),
        ("Asia/Seoul", "2027-03-05 00:00", "2027-03-05 09:00"),
        ("UTC", "2028-01-01 00:00", "2027-12-31"),
        ("Europe/Berlin", "2027-03-28 22:00", "2027-03-28"),  # a day of 23 hours
        ("America/Havana", "2027-03-14 05:00", "2027-03-13"),  # the next day starts at 01:00
        ("America/Havana", "2027-11-07 04:00", "2027-11-06"),  # midnight comes twice
        ("America/Havana", "2027-11-07 05:00", "2027-11-07 00:00"),
    ],
)
def test_only_the_very_end_of_a_day_is_shown_as_a_date(zone, utc, shown):
    assert wording.due(datetime.fromisoformat(utc).replace(tzinfo=UTC), ZoneInfo(zone)) == shown


def test_from_the_import_to_every_answer(database_url, tmp_path, monkeypatch, caplog):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SASSCHED_DATABASE_URL", database_url)
    monkeypatch.setenv("SASSCHED_TIMEZONE", "Asia/Seoul")
    monkeypatch.setenv("SASSCHED_THREADS", "1")
    monkeypatch.setenv("COLUMNS", "200")
    lots = "lot_id,product,quantity,due_at\nL1,A,30,{}\nL2,A,1,2027-04-20\n"
    files = {
        "machine": "machine_id\nM1\n",
        "process_time": "machine_id,product,minutes\nM1,A,60\n",
        "lot": lots.format("2027-03-05"),
    }
    for name, content in files.items():
        (tmp_path / f"{name}.csv").write_text(content)

    def said(line):
        result = CliRunner().invoke(app, line.split(), catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return result.stdout

    said("import machine.csv process_time.csv lot.csv")
    (tmp_path / "lot.csv").write_text(lots.format("2027-03-01"))
    assert "due_at 2027-03-05 -> 2027-03-01)" in said("import lot.csv")
    search = "--now 2027-03-01T08:00 --iterations 200"
    for line in (f"replan --direct {search}", "status", "explain L1", f"quote A 1 {search}"):
        words = said(line).replace("2027-03-01 08:00", "")
        assert "2027-03-01" in words, line
        assert "2027-03-02 00:00" not in words, line
    assert "L1 (A): due 2027-03-01, finishes 2027-03-02 14:00, 14 h 00 min late" in caplog.text
    assert "it is due 2027-04-20, over" in said("explain L2")
    assert "L1 is due 2027-03-03" in (words := said(f"what-if --due L1=2027-03-03 {search}"))
    assert "2027-03-04 00:00" not in words

    assert json.loads(said("explain L1 --json"))["due_at"] == "2027-03-02T00:00:00+09:00"
    said("export --output plan.csv")
    assert "2027-03-02 00:00" in (tmp_path / "plan.csv").read_text("utf-8")
