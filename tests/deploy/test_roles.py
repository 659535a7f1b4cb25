from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest

from sassched._settings import Settings
from sassched.db import schema
from sassched.db.digests import digest_of
from sassched.db.inputs import insert_snapshot
from sassched.db.plans import load_plan
from sassched.db.reading import read_snapshot
from sassched.db.retention import prune
from sassched.db.watching import listening
from sassched.report.folder import add_report
from sassched.runs.replanning import replan
from sassched.runs.run import Run
from sassched.shop.inputs.snapshot import COLUMNS
from tests.deploy.plant import empty_plant, plant_with_roles
from tests.hand_shop import NOW, hand_shop
from tests.receivers import WebhookReceiver
from tests.waiting import eventually

READ, WRITE = {"SELECT"}, {"SELECT", "INSERT", "UPDATE", "DELETE"}
# What the planner, the feeder and the reporter may do.
INPUT, OUTPUT, VIEW = [READ, WRITE | {"TRUNCATE"}, set()], [WRITE, set(), READ], [READ, set(), READ]


@pytest.fixture
def plant(empty_database_url):
    return plant_with_roles(empty_database_url)


def privileges(plant):
    query = """SELECT relname, ARRAY(
            SELECT what FROM unnest('{SELECT,INSERT,UPDATE,DELETE,TRUNCATE,REFERENCES,TRIGGER}'::text[]) what
            WHERE has_table_privilege(%s, oid, what))
        FROM pg_class WHERE relnamespace = 'sassched'::regnamespace AND relkind IN ('r', 'v')"""
    found = {}
    with plant.connect(None) as admin:
        for role in ("planner", "feeder", "reporter"):
            for name, held in admin.execute(query, [plant.prefix + role]):
                found.setdefault(name, []).append(set(held))
    return found


def test_each_role_has_just_what_it_needs(plant):
    found = privileges(plant)
    assert found.pop("alembic_version") == [READ] * 3
    assert [found.pop(name) for name in COLUMNS] == [INPUT] * len(COLUMNS)
    assert (found["plan"], found["alert"], found["current_forecast"]) == (OUTPUT, OUTPUT, VIEW)
    assert all(held in (OUTPUT, VIEW) for held in found.values())
    for role, forbidden in [
        ("planner", "UPDATE sassched.machine SET status = 'down'"),
        ("feeder", "SELECT * FROM sassched.current_forecast"),
        ("reporter", "DELETE FROM sassched.plan_history"),
    ]:
        changes = ["CREATE TABLE sassched.mine ()", "DROP TABLE sassched.batch", "CREATE SCHEMA mine"]
        with plant.connect(role) as connection:
            for statement in (forbidden, *changes, "CALL sassched.grant_to_roles()"):
                with pytest.raises(psycopg.errors.InsufficientPrivilege):
                    connection.execute(statement)


def test_each_role_can_do_its_job(plant, tmp_path):
    with plant.engine("feeder") as engine:
        schema.require_current(engine)
        insert_snapshot(engine, hand_shop())
    with plant.engine("planner") as engine, WebhookReceiver() as webhook:
        settings = Settings(timezone="UTC", seconds=None, iterations=500, threads=1, alert_urls=webhook.url)
        first, second = (replan(Run(engine, settings, NOW)) for _ in range(2))
        assert (first.delivery.sent, second.delivery.sent) == (1, 0)
        assert prune(engine, 0) == 1
    with plant.engine("reporter") as engine, plant.connect("reporter") as connection:
        schema.require_current(engine)
        assert load_plan(engine).id == second.plan_id
        assert "Blade check" in add_report(engine, second.plan_id, tmp_path, settings.zone).read_text("utf-8")
        late = "SELECT lot_id, tardiness_minutes FROM sassched.current_forecast WHERE state = 'late'"
        assert connection.execute(late).fetchall() == [("L2", 25)]


def test_the_feeder_can_truncate_and_the_watcher_notices(plant):
    settings, names = Settings(timezone="UTC"), ("machine", "lot", "process_time")
    with plant.engine("feeder") as engine:
        insert_snapshot(engine, hand_shop())
    with plant.engine("planner") as engine, listening(engine) as is_woken, plant.connect("feeder") as feeder:
        before = [digest_of(engine, name, settings) for name in names]
        feeder.execute("TRUNCATE " + ", ".join(f"sassched.{name}" for name in COLUMNS))
        assert is_woken(60)
        assert all(digest_of(engine, name, settings) != old for name, old in zip(names, before, strict=True))


def test_a_run_does_not_deadlock_with_a_feeder_that_truncates_table_by_table(plant):
    with plant.engine("feeder") as engine:
        insert_snapshot(engine, hand_shop())
    with plant.engine("planner") as engine, plant.connect("feeder") as feeder, ThreadPoolExecutor() as pool:
        before = read_snapshot(engine, NOW)
        with feeder.transaction():
            feeder.execute("SET LOCAL lock_timeout = 500")  # it must not have to wait for the run
            for name in ("pin", "lot", "machine", "process_time"):
                feeder.execute(f"CREATE TEMP TABLE {name} AS TABLE sassched.{name}; TRUNCATE sassched.{name}")
                if name == "lot":
                    reading = pool.submit(read_snapshot, engine, NOW)
                    eventually(lambda: feeder.execute("SELECT 1 FROM pg_locks WHERE NOT granted").fetchall())
            for name in ("machine", "process_time", "lot", "pin"):
                feeder.execute(f"INSERT INTO sassched.{name} TABLE pg_temp.{name}")
        assert reading.result().lot.equals(before.lot)


def test_running_it_again_undoes_other_grants_and_a_migration_needs_none(plant, monkeypatch):
    before = privileges(plant)
    with plant.connect("owner") as owner:
        owner.execute(f"GRANT ALL ON sassched.lot TO {plant.prefix}planner, {plant.prefix}reporter")
    for role in (None, "owner"):  # a superuser too
        done = plant.run_roles_sql(role)
        assert (done.returncode, done.stderr) == (0, "")
    assert privileges(plant) == before

    migration = """CREATE TABLE sassched.jig (); COMMENT ON TABLE sassched.jig IS 'Input: the jigs.';
        CREATE TABLE sassched.risk (); CREATE VIEW sassched.lots AS SELECT * FROM sassched.lot"""
    monkeypatch.setattr(schema, "REVISIONS", (*schema.REVISIONS, "next"))
    monkeypatch.setattr(schema, "_migrate", lambda connection, _: connection.exec_driver_sql(migration))
    with plant.engine("owner") as engine:
        schema.upgrade(engine)
    assert privileges(plant) == before | {"jig": INPUT, "risk": OUTPUT, "lots": VIEW}


def test_without_the_schema_it_says_what_to_do(empty_database_url):
    done = empty_plant(empty_database_url).run_roles_sql()
    assert done.returncode != 0
    assert "Run `sassched db upgrade`" in done.stderr
