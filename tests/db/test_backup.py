"""`db backup` and `db restore`, through the commands."""

import json
import threading
import zipfile
from pathlib import Path

import psycopg
import pytest

from sassched._errors import InputError, SasschedError
from sassched._settings import Settings
from sassched.db import schema
from sassched.db.backup import saving
from sassched.db.backup.archive import MANIFEST
from sassched.db.connect import open_database
from sassched.db.embedded import binaries
from sassched.db.embedded.server import embedded_url
from sassched.db.inputs import insert_snapshot
from sassched.runs.replanning import replan
from sassched.runs.run import Run
from tests.conftest import _clone
from tests.deploy.plant import plant_with_roles
from tests.hand_shop import NOW, hand_shop
from tests.release.surface import run
from tests.waiting import eventually

RELEASED = Path(__file__).parents[1] / "release" / "0.1.0" / "database.sql"
AWKWARD = "\\N\t'\"\r\n\\.\n울산 🙂"
NEXT_PLAN = "SELECT nextval(pg_get_serial_sequence('sassched.plan', 'plan_id'))"


def sql(url, statement, *values):
    with psycopg.connect(url, autocommit=True, options="-c TimeZone=UTC") as connection:
        cursor = connection.execute(statement, values or None)
        return cursor.fetchall() if cursor.description else None


def contents(url):
    """Every row of every table of the schema."""
    with psycopg.connect(url, options="-c TimeZone=UTC") as connection:
        names = connection.execute("SELECT tablename FROM pg_tables WHERE schemaname = 'sassched'").fetchall()
        query = 'SELECT to_jsonb(each)::text FROM sassched."{}" each'
        return {name: sorted(connection.execute(query.format(name))) for (name,) in names}


def fill(engine):
    insert_snapshot(engine, hand_shop())
    settings = Settings(timezone="UTC", seconds=None, iterations=500, threads=1)
    for _ in range(2):
        replan(Run(engine, settings, NOW))


@pytest.fixture
def db(monkeypatch, tmp_path):
    """Runs `sassched db` on a URL, or with None on the embedded database."""
    monkeypatch.setenv("SASSCHED_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("SASSCHED_TIMEZONE", "UTC")

    def command(url, *arguments):
        monkeypatch.setenv("SASSCHED_DATABASE_URL", url or "")
        return run("db", *arguments)

    return command


@pytest.fixture
def file(tmp_path):
    return tmp_path / "plant.zip"


@pytest.fixture
def source(engine, database_url):
    fill(engine)
    sql(database_url, "UPDATE sassched.machine SET status = 'down', down_reason = %s", AWKWARD)
    return database_url


def test_every_table_comes_back_row_for_row(db, source, empty_database_url, file):
    sql(
        source,
        """CREATE TABLE sassched."Plant's/notes"
            (at timestamp(3), x float8, span interval, raw bytea, n int[]);
        INSERT INTO sassched."Plant's/notes"
            VALUES (now(), 0.1::float8 + 0.2, '-1 day 2 s', '\\x000a', '{1}');
        ALTER TABLE sassched.lot ADD customer varchar(9) DEFAULT 'Acme'""",
    )
    sql(source, NEXT_PLAN)  # a run that failed took 3
    name = psycopg.conninfo.conninfo_to_dict(source)["dbname"]
    for setting in ("DateStyle = 'SQL, DMY'", "extra_float_digits = -3", "IntervalStyle = sql_standard"):
        sql(source, f"ALTER DATABASE {name} SET {setting}")
    assert "Saved " in db(source, "backup", file)
    sql(source, f"ALTER DATABASE {name} RESET ALL")

    assert "Restored " in db(empty_database_url, "restore", file)
    assert contents(empty_database_url) == contents(source)
    assert sql(empty_database_url, NEXT_PLAN) == [(4,)]
    stamps = "SELECT max(changed_at) FROM sassched.machine"
    sql(empty_database_url, "UPDATE sassched.machine SET status = 'up'")
    assert sql(empty_database_url, stamps) > sql(source, stamps)  # the triggers are back


def test_data_is_overwritten_only_when_told_and_grants_and_views_stay(db, empty_database_url, file):
    plant = plant_with_roles(empty_database_url)
    with plant.engine("owner") as engine:
        fill(engine)
    saved = contents(plant.admin_url)
    db(plant.url("planner"), "backup", file)  # which may not read the sequence
    sql(plant.admin_url, "CREATE VIEW public.bi AS SELECT * FROM sassched.current_forecast")
    sql(plant.url("feeder"), "TRUNCATE sassched.lot")
    since = contents(plant.admin_url)

    with pytest.raises(InputError, match=r"There is data in .*--replace"):
        db(plant.url("owner"), "restore", file)
    with pytest.raises(SasschedError, match="A privilege is missing") as refusal:
        db(plant.url("planner").replace("@", ":hunter2@", 1), "restore", file, "--replace")
    assert "hunter2" not in str(refusal.value)
    assert contents(plant.admin_url) == since

    db(plant.url("owner"), "restore", file, "--replace")
    assert contents(plant.admin_url) == saved
    assert sql(plant.admin_url, NEXT_PLAN) == [(3,)]
    assert sql(plant.admin_url, "SELECT * FROM public.bi")
    assert sql(plant.url("reporter"), "SELECT * FROM sassched.current_forecast")


def test_a_backup_of_the_released_schema_restores_and_upgrades(
    db, empty_database_url, database_url, postgres_home, file
):
    old = empty_database_url
    with psycopg.connect(old) as connection:
        connection.execute(RELEASED.read_text(encoding="utf-8"))
    db(old, "backup", file)
    db(old, "upgrade")
    with _clone(postgres_home, "template0") as bare:
        for target in (bare, database_url):  # without a schema, and with a newer one
            db(target, "restore", file)
            assert contents(target) == contents(old)
            assert sql(target, "SELECT * FROM sassched.alembic_version") == [(schema.REVISIONS[-1],)]
            assert sql(target, "SELECT nspname FROM pg_namespace WHERE nspname LIKE 'sas%'") == [
                ("sassched",)
            ]
        assert sql(bare, NEXT_PLAN) == sql(database_url, NEXT_PLAN) == sql(old, NEXT_PLAN)


def test_from_postgres_16_to_the_embedded_database(db, file, tmp_path, monkeypatch):
    home, new_home = tmp_path / "sixteen", tmp_path / "home"
    with monkeypatch.context() as patch:
        install = binaries._INSTALL.with_name("pginstall")
        needed = [each.replace(str(binaries._INSTALL), str(install)) for each in binaries._NEEDED]
        for name, value in {"MAJOR_VERSION": "16", "_INSTALL": install, "_NEEDED": needed}.items():
            patch.setattr(binaries, name, value)
        with open_database(None, home) as engine:
            assert engine.dialect.server_version_info[0] == 16
            fill(engine)
            saved = contents(embedded_url(home))
            patch.setenv("SASSCHED_HOME", str(home))
            db(None, "backup", file)
    with pytest.raises(SasschedError, match=r"Postgres 16.*db restore"), open_database(None, home):
        pass

    with pytest.raises(InputError, match="nothing to back up"):
        db(None, "backup", file)
    with open_database(None, new_home) as engine:
        assert engine.dialect.server_version_info[0] == 18
        db(None, "restore", file)
        assert contents(embedded_url(new_home)) == saved
        run("replay", "2")


def rewritten(file, change):
    with zipfile.ZipFile(file) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    change(members)
    with zipfile.ZipFile(other := file.with_name("other.zip"), "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return other.read_bytes()


def test_a_bad_file_changes_nothing(db, source, file):
    db(source, "backup", file)
    sql(source, f"DELETE FROM sassched.pin; DELETE FROM sassched.lot; {NEXT_PLAN}")
    whole, before = file.read_bytes(), contents(source)
    with zipfile.ZipFile(file) as archive:
        manifest, inside = (
            json.loads(archive.read(MANIFEST)),
            archive.getinfo("tables/lot.tsv").header_offset + 80,
        )

    def having(name, content):
        return rewritten(file, lambda members: members.update({name: content}))

    plans = next(table for table in manifest["tables"] if table["name"] == "plan")
    for content, message in [
        (b"", "is not a file that"),
        (b"-- PostgreSQL database dump\n", "is not a file that"),
        (rewritten(file, lambda members: members.pop(MANIFEST)), "is not a file that"),
        (whole[: len(whole) // 2], "cut off or damaged"),
        (whole[:-1], "cut off or damaged"),
        (whole[:inside] + bytes([whole[inside] ^ 1]) + whole[inside + 1 :], "damaged"),
        (rewritten(file, lambda members: members.pop("tables/lot.tsv")), "cut off or damaged"),
        (having("tables/lot.tsv", b""), "lot has not all its rows"),
        (having(MANIFEST, json.dumps(manifest | {"revision": "9999"})), "Install a newer sassched"),
        (
            having("tables/plan.tsv", b"x\n" * plans["rows"]),
            "Error from database",
        ),  # halfway through the load
    ]:
        (bad := file.with_name("bad.zip")).write_bytes(content)
        with pytest.raises(SasschedError, match=message):
            db(source, "restore", bad, "--replace")
    assert contents(source) == before
    assert sql(source, NEXT_PLAN) == [(4,)]


def test_a_reload_under_way_is_saved_whole_or_the_old_file_stays(db, source, engine, file, monkeypatch):
    file.write_text("last night's")
    with psycopg.connect(source) as feeder:
        feeder.execute("CREATE TEMP TABLE lots AS TABLE sassched.lot; TRUNCATE sassched.lot")
        with monkeypatch.context() as patch, pytest.raises(SasschedError, match="table lot locked"):
            patch.setattr(saving, "WAIT_SECONDS", 0.1)
            db(source, "backup", file)
        assert [path.read_text() for path in file.parent.iterdir() if path.is_file()] == ["last night's"]

        backup = threading.Thread(target=saving.back_up, args=(engine, file))
        backup.start()
        eventually(lambda: sql(source, "SELECT 1 FROM pg_locks WHERE NOT granted"))
        feeder.execute("TRUNCATE sassched.downtime")  # which the backup holds: no deadlock
        feeder.execute("INSERT INTO sassched.lot TABLE lots")
    backup.join()
    saved = contents(source)
    db(source, "restore", file, "--replace")
    assert saved["lot"]
    assert contents(source) == saved
