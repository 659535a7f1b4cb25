"""`sassched check`."""

import json
import subprocess
import sys
from dataclasses import asdict
from pathlib import Path

import pytest
from typer.testing import CliRunner

from sassched._settings import load_settings
from sassched.cli import app
from sassched.db.inputs import insert_snapshot
from sassched.db.plans import load_plan
from sassched.runs.replanning import replan
from sassched.runs.run import Run
from tests.db.samples import sql
from tests.hand_shop import NOW, hand_shop

ARGUMENTS = ["check", "--now", NOW.isoformat()]


@pytest.fixture(autouse=True)
def shop(engine, database_url, tmp_path, monkeypatch):
    """The hand shop without L3, its one fault."""
    insert_snapshot(engine, hand_shop())
    sql(engine, "DELETE FROM sassched.lot WHERE lot_id = 'L3'")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SASSCHED_DATABASE_URL", database_url)
    monkeypatch.setenv("SASSCHED_TIMEZONE", "UTC")


def check(*flags, **queries):
    toml = "".join(f'[sources.{name}]\nquery = """{query}"""\n' for name, query in queries.items())
    Path("sassched.toml").write_text(toml)
    done = CliRunner().invoke(app, [*ARGUMENTS, *flags], catch_exceptions=False)
    return done.exit_code, json.loads(done.stdout) if flags else done.stdout


def places(report):
    return [tuple(found.values())[:4] for found in report["findings"]]


def test_sound_inputs_load_neither_numba_nor_prefect(engine):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "sassched", *ARGUMENTS], capture_output=True, text=True
    )
    assert (done.returncode, done.stdout.splitlines()[-1]) == (0, "Nothing is wrong or doubtful.")
    assert ["lot", "4", "rows"] in map(str.split, done.stdout.splitlines())
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert loaded & {"pandas", "numba", "prefect"} == {"pandas"}
    assert load_plan(engine) is None


def test_warnings_alone_exit_0(engine):
    sql(engine, "UPDATE sassched.lot SET product = '[red]Z' WHERE lot_id = 'L4'")
    code, printed = check()
    assert code == 0
    assert "Warning: lot, L4, product: no machine is qualified for [red]Z" in printed
    assert printed.endswith("0 errors, 1 warning.\n")


def test_all_is_found_at_once_and_a_run_stores_the_same(engine):
    sql(
        engine,
        """DELETE FROM sassched.setup_time WHERE from_product IS NOT NULL;
        UPDATE sassched.setup_time SET to_product = 'A';
        INSERT INTO sassched.process_time VALUES ('M9', 'A', 5), ('M1', 'B', 0);
        INSERT INTO sassched.pin VALUES ('L5', 'M1');
        UPDATE sassched.lot SET release_at = due_at + interval '1 day' WHERE lot_id = 'L4'""",
    )
    code, report = check(
        "--json",
        lot="""SELECT lot_id, product, quantity, due_at, release_at, status FROM sassched.lot UNION ALL VALUES
            ('L6', 'A', 1, timestamptz '2027-03-02', NULL::timestamptz, 'open'),
            ('L6', 'A', 2, '2027-03-02', NULL, 'open'), ('L7', 'C', 1, '2027-03-02', NULL, 'open'),
            ('L8', 'A', -1, '2027-06-01', NULL, 'open'), ('L9', 'A', 1, '1900-01-01', NULL, 'open'),
            ('LX', 'A', 1, '9999-12-31', NULL, 'open')""",
    )
    assert (code, report["errors"], report["warnings"], report["rows"]["lot"]) == (2, 5, 5, 10)
    assert places(report) == [
        ("error", "lot", "L6", "lot_id"),
        ("error", "lot", "L7", "product"),
        ("error", "lot", "L8", "quantity"),
        ("error", "lot", "L9", "due_at"),
        ("error", "process_time", "M1, B", "minutes"),
        ("warning", "lot", "L4", "release_at"),
        ("warning", "lot", "LX", "due_at"),
        ("warning", "pin", "L5, M1", "machine_id"),
        ("warning", "process_time", "M9, A", "machine_id"),
        ("warning", "setup_time", "M2", None),
    ]
    replan(Run(engine, load_settings().changed(iterations=100, threads=1), NOW))
    assert [asdict(found) for found in load_plan(engine).plan.findings] == report["findings"]


def test_failing_sources_are_all_listed_and_cause_no_false_findings(engine):
    sql(engine, "UPDATE sassched.lot SET due_at = '1900-01-01' WHERE lot_id = 'L4'")
    for other in ("setup_time", "machine"):
        code, report = check("--json", process_time="SELECT 1", **{other: "TABLE nowhere"})
        assert (code, len(report["failures"]), report["rows"]["process_time"]) == (2, 2, None)
        assert places(report) == [("error", "lot", "L4", "due_at")]


def test_no_machines_is_an_error_and_a_database_that_cannot_be_read_exits_1(tmp_path, monkeypatch):
    code, printed = check(machine="SELECT 1 AS machine_id WHERE false")
    assert code == 2
    assert "Error: the source of machine (sources.machine in sassched.toml) yields no machines" in printed
    monkeypatch.setenv("SASSCHED_SOURCE_DATABASE_URL", f"postgresql://reader@/mes?host={tmp_path}")
    code, printed = check(machine="SELECT 1", lot="SELECT 1")
    assert (code, printed.count("Cannot use database")) == (1, 1)
