"""`sassched import` and `sassched template`."""

import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta
from pathlib import Path
from uuid import uuid4

import psycopg
import pytest
from typer.testing import CliRunner

from sassched._errors import InputError
from sassched._settings import load_settings
from sassched.cli import app, main
from sassched.db.connect import open_database
from sassched.db.faults import DatabaseFault
from sassched.db.importing import import_tables
from sassched.db.plans import load_plan
from sassched.db.reading import read_snapshot
from sassched.files.template import write_template
from sassched.files.writing import new_book
from sassched.runs.replanning import replan
from sassched.runs.run import Run
from sassched.shop.inputs.snapshot import COLUMNS, table
from tests.db.samples import sql
from tests.example_plant import NOW, ZONE, example_rows, mapped_settings
from tests.waiting import eventually

LOTS = "lot_id,product,quantity,due_at,weight\n007,A,5,2027-03-02 10:00,0.1\nL2,B,3,2027-03-03 10:00,2\n"
SEARCH = {"iterations": 2000, "threads": 1, "seed": 3}


@pytest.fixture(autouse=True)
def plant(database_url, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SASSCHED_DATABASE_URL", database_url)
    monkeypatch.setenv("SASSCHED_TIMEZONE", ZONE.key)


def sassched(*arguments):
    done = CliRunner().invoke(app, arguments, catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.output


def imported(*flags, **files):
    for name, content in files.items():
        Path(f"{name}.csv").write_text(content)
    return sassched("import", *(f"{name}.csv" for name in files), *flags)


def planned(engine, settings, now):
    replan(Run(engine, settings.changed(**SEARCH), now))
    return load_plan(engine).plan


def test_an_update_touches_only_the_rows_and_columns_that_differ(engine):
    assert "lot: 2 added, 0 changed, 0 unchanged, 0 removed" in imported(lot=LOTS)
    versions = "SELECT lot_id, xmin::text FROM sassched.lot ORDER BY lot_id"
    before = sql(engine, versions)
    assert "0 added, 0 changed, 2 unchanged" in imported(lot=LOTS)
    said = imported(lot="lot_id,quantity_done,due_at\n007,0,2027-03-02 10:00\nL2,2,2027-03-04 11:30\n")
    assert "L2 (quantity_done 0 -> 2, due_at 2027-03-03 10:00 -> 2027-03-04 11:30)" in said
    assert sql(engine, versions)[0] == before[0]
    assert sql(
        engine, "SELECT product, quantity_done, weight, due_at FROM sassched.lot WHERE lot_id = 'L2'"
    ) == [("B", 2, 2, datetime(2027, 3, 4, 11, 30, tzinfo=ZONE))]


def test_replace_makes_only_the_given_tables_equal_to_the_files(engine):
    imported(lot=LOTS, machine="machine_id\nM1\n")
    sql(engine, "UPDATE sassched.lot SET due_at = 'infinity'")
    said = imported("--replace", lot="lot_id,product,quantity,due_at\nL2,B,3,2027-03-03 10:00\n")
    assert "0 added, 1 changed, 0 unchanged, 1 removed" in said
    assert "due_at infinity -> 2027-03-03 10:00, weight 2 -> 1" in said
    assert sql(engine, "SELECT lot_id, weight, machine_id FROM sassched.lot, sassched.machine") == [
        ("L2", 1, "M1")
    ]


def test_wildcards_and_duplicates_that_are_already_stored(engine):
    sql(engine, "INSERT INTO sassched.setup_time VALUES ('*', NULL, 'A', 5)")
    sql(engine, "INSERT INTO sassched.shift VALUES (NULL, 1, '6:00', '14:00'), (NULL, 1, '6:00', '22:00')")
    shift = "weekday,start_time,end_time\n1,06:00,22:00\n"
    assert "0 added, 0 changed, 1 unchanged, 1 removed" in imported("--replace", "--dry-run", shift=shift)
    imported(shift=shift, setup_time="machine_id,from_product,to_product,minutes\n,,A,7.5\n")
    assert sql(engine, "SELECT minutes FROM sassched.setup_time") == [(7.5,)]
    assert sql(engine, "SELECT end_time::text FROM sassched.shift") == [("22:00:00",)] * 2
    imported("--replace", shift=shift)
    assert sql(engine, "SELECT end_time::text FROM sassched.shift") == [("22:00:00",)]


def test_a_dry_run_and_an_unchanged_import_wake_nobody(engine, database_url):
    imported(machine="machine_id,status\nM1,up\n")
    with psycopg.connect(database_url, autocommit=True) as listener:
        listener.execute("LISTEN sassched_machines")
        assert "1 added, 0 changed, 0 unchanged, 1 removed" in imported(
            "--dry-run", "--replace", machine="machine_id\nM2\n"
        )
        imported("--replace", machine="machine_id,status\nM1,up\n")
        sql(engine, "NOTIFY sassched_machines, 'last'")
        assert next(listener.notifies(timeout=60)).payload == "last"
    assert sql(engine, "SELECT machine_id FROM sassched.machine") == [("M1",)]


def test_a_fault_anywhere_changes_nothing(engine, monkeypatch, capsys):
    machine = "machine_id\nM1\n"
    with pytest.raises(
        InputError, match="lack product, quantity, due_at, which these new rows of lot need: L9"
    ):
        imported(machine=machine, lot="lot_id,status\nL9,done\n")
    with pytest.raises(InputError, match="--replace needs whole rows"):
        imported("--replace", machine=machine, lot="lot_id,status\nL9,done\n")
    sql(engine, "ALTER TABLE sassched.lot ADD CHECK (product <> 'B')")
    with pytest.raises(DatabaseFault):
        imported(machine=machine, lot=LOTS)
    Path("lot.csv").write_text(LOTS.replace(",5,", ",many,"))
    monkeypatch.setattr(sys, "argv", ["sassched", "import", "."])
    monkeypatch.setattr("signal.signal", lambda *_: None)
    with pytest.raises(SystemExit, match="2"):
        main()
    assert "lot.csv, row 2" in capsys.readouterr().err
    assert sql(engine, "SELECT count(*) FROM sassched.machine") == [(0,)]


def test_a_flag_settles_the_date_order_and_a_source_is_warned_of(engine):
    Path("sassched.toml").write_text('[sources.lot]\nquery = "SELECT 1"\n')
    lot = "lot_id,product,quantity,due_at\nL1,A,1,03/04/2027 10:00\n"
    with pytest.raises(InputError, match="--date-order"):
        imported("--date-order", "dym", lot=lot)
    assert "plans read lot from a source" in imported("--date-order", "dmy", lot=lot)
    assert sql(engine, "SELECT due_at FROM sassched.lot") == [(datetime(2027, 4, 3, 10, tzinfo=ZONE),)]


def test_imports_take_turns_while_readers_see_the_old_rows(engine, database_url):
    imported(machine="machine_id\nM0\n")
    shifts = table("shift", [{"weekday": 1, "start_time": 0, "end_time": 3600}])
    tables = {"machine": table("machine", [{"machine_id": "M1"}]), "shift": shifts}
    waiters = """SELECT count(*) FROM pg_stat_activity
        WHERE wait_event_type = 'Lock' AND datname = current_database()"""
    with ThreadPoolExecutor() as pool, psycopg.connect(database_url) as writer:
        writer.execute("LOCK sassched.shift IN ROW EXCLUSIVE MODE")
        both = tables, dict(reversed(tables.items()))
        imports = [pool.submit(import_tables, engine, each, replace=True) for each in both]
        eventually(lambda: sql(engine, waiters) == [(2,)])
        assert list(read_snapshot(engine, NOW).machine["machine_id"]) == ["M0"]
    assert sorted(len(each.result()[1].added) for each in imports) == [0, 1]
    assert sql(engine, "SELECT machine.machine_id FROM sassched.machine, sassched.shift") == [("M1",)]


def test_a_feeder_needs_no_temporary_tables(engine, database_url, postgres_home):
    imported(machine="machine_id\nM0\nM1\n")
    role = f"feeder_{uuid4().hex}"
    sql(
        engine,
        f"""CREATE ROLE {role} LOGIN; REVOKE TEMP ON DATABASE {engine.url.database} FROM PUBLIC;
        GRANT USAGE ON SCHEMA sassched TO {role};
        GRANT SELECT, INSERT, UPDATE, DELETE ON sassched.machine TO {role}""",
    )
    rows = table("machine", [{"machine_id": "M1", "status": "down"}, {"machine_id": "M2"}])
    with open_database(database_url.replace("sassched@", f"{role}@"), postgres_home) as feeder:
        assert sql(feeder, "SELECT current_user") == [(role,)]
        import_tables(feeder, {"machine": rows}, replace=True)
    stored = sql(engine, "SELECT machine_id, status FROM sassched.machine ORDER BY 1")
    assert stored == [("M1", "down"), ("M2", "up")]


def test_a_mapping_a_workbook_and_sql_give_the_same_plan(engine, database_url):
    mapped = mapped_settings(database_url)
    plans = [planned(engine, mapped, NOW)]
    rows = {name: own for name, own in example_rows().items() if own}

    sql(engine, "DELETE FROM sassched.plan")
    with new_book(Path("plant.xlsx")) as book:
        for name, own in rows.items():
            sheet = book.sheet(name)
            typed = (
                [row | {"due_at": row["due_at"] - timedelta(days=1)} for row in own] if name == "lot" else own
            )
            for number, cells in enumerate([list(own[0]), *(list(row.values()) for row in reversed(typed))]):
                book.write_row(sheet, number, cells)  # due dates as days, which end at the next midnight
    sassched("import", "plant.xlsx")
    plans.append(planned(engine, mapped.changed(sources={}), NOW))

    sql(engine, "; ".join(f"DELETE FROM sassched.{name}" for name in ["plan", *COLUMNS]))
    with psycopg.connect(database_url) as connection:
        for name, own in rows.items():
            columns, values = ", ".join(own[0]), ", ".join(f"%({column})s" for column in own[0])
            connection.cursor().executemany(f"INSERT INTO sassched.{name} ({columns}) VALUES ({values})", own)
    plans.append(planned(engine, mapped.changed(sources={}), NOW))
    assert len(plans[0].forecasts) == 9
    assert plans[0] == plans[1] == plans[2]


@pytest.mark.parametrize("moment", ["2027-03-01T00:05", "2027-03-27T23:30"])
def test_the_template_imports_and_plans_with_two_late_lots(engine, moment):
    now = datetime.fromisoformat(moment).replace(tzinfo=ZONE)
    write_template(Path("plant.xlsx"), now)
    said = sassched("import", "plant.xlsx")
    assert [line for line in said.splitlines() if "Note" in line and "read as a grid" not in line] == []
    assert "process_time: 7 added" in said
    assert "setup_time: 7 added" in said
    plan = planned(engine, load_settings(), now)
    assert sorted(lot.lot_id for lot in plan.lots("late")) == ["0101", "0102"]
    assert (len(plan.lots("on_time")), plan.findings) == (5, ())


def test_the_template_overwrites_only_when_asked():
    Path("plant.xlsx").write_text("mine")
    with pytest.raises(InputError, match="--force"):
        sassched("template")
    assert Path("plant.xlsx").read_text() == "mine"
    sassched("template", "--force")
    assert "lot: 8 added" in sassched("import", "plant.xlsx", "--dry-run")


def test_a_file_that_would_repair_a_machine_is_warned_of(engine):
    machines = "machine_id,status\nM1,up\nM2,up\n"
    assert "Warning" not in imported(machine=machines)
    sassched("machine", "down", "M2")
    assert "Warning: the files mark M2, which was down, as up." in imported("--dry-run", machine=machines)


def test_rows_are_shown_as_understood_and_far_values_are_warned_of(engine):
    said = imported(lot=LOTS, process_time="machine,product,minutes\nM1,A,0.7\nM1,B,2\n")
    assert "read as: lot 007, product A, quantity 5 jobs, due_at 2027-03-02 10:00 (Tue 02 Mar)" in said
    assert "read as: machine M1, product A, job time 0.7 min (42 s)" in said and "Warning" not in said
    said = imported(process_time="machine,product,minutes\nM1,A,42\nM1,B,3\nM1,C,120\nM1,D,9\n")
    assert "in 2 rows (M1, A has 42, and had 0.7; M1, C has 120, and stored rows have 0.7 to 2)" in said
    said = imported("--dry-run", lot="lot,due\n007,2027-02-03 10:00\nL2,2027-03-10 10:00\n")
    assert "in 1 row (007 has 2027-02-03 10:00, and had 2027-03-02 10:00)" in said
    assert "and stored rows have 2027-03-02 10:00 to" in imported(
        lot="lot,product,qty,due\nL3,A,4,2072-03-02\n"
    )


def test_ids_that_just_miss_stored_ones_are_warned_of(engine):
    imported(lot=LOTS, machine="machine\nM1\n")
    said = imported(process_time="machine,product,minutes\nm1,A,1\n", lot=LOTS.replace("007", "7"))
    assert "'m1' does not match 'M1' of machine: they differ only by case" in said
    assert "'7' is new, beside '007': they differ only by leading zeros" in said
    assert "Warning" not in imported("--replace", machine="machine\nm1\n")
