from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from uuid import uuid4

import psycopg
import pytest

from sassched._errors import InputError
from sassched._mappings import Source
from sassched.db.embedded.server import embedded_server, embedded_url
from sassched.db.inputs import insert_snapshot
from sassched.db.reading import read_snapshot
from sassched.db.sources import queries as sources
from sassched.db.sources.faults import SourceFault
from sassched.runs import retries
from sassched.runs.replanning import replan
from sassched.runs.run import Run
from tests.db.samples import sql
from tests.hand_shop import NOW, hand_shop
from tests.waiting import eventually

SAWS = "CREATE TABLE saw AS SELECT 'M1' AS machine_id"
WAITING = "SELECT count(*) FROM pg_locks WHERE NOT granted"


def failure(engine, settings):
    with pytest.raises(SourceFault) as caught:
        read_snapshot(engine, NOW, settings)
    return caught.value


def test_a_query_reaches_postgres_as_it_was_written(engine, mapping):
    query = """-- 100% of the saws; all of them
        WITH saw AS (SELECT ':name; %s {}'::text AS id) /* ; */
        SELECT id AS "Machine_ID", 7 % 4 AS CURRENT_PRODUCT, 1 AS bay FROM saw WHERE id LIKE ':%' ; -- done"""
    snapshot = read_snapshot(engine, NOW, mapping(machine=query))
    assert snapshot.machine[["machine_id", "status", "current_product"]].values.tolist() == [
        [":name; %s {}", "up", "3"]
    ]
    assert [(found.severity, found.column) for found in snapshot.findings] == [("warning", "bay")]


@pytest.mark.parametrize("database", ["source", "sassched"])
def test_a_query_cannot_write(engine, database_url, empty_database_url, mapping, database):
    with psycopg.connect(empty_database_url if database == "source" else database_url, autocommit=True) as db:
        db.execute(
            f"{SAWS}; CREATE FUNCTION clear() RETURNS text LANGUAGE sql AS 'DELETE FROM saw RETURNING *'"
        )
        for query in (
            "DELETE FROM saw RETURNING machine_id",
            "WITH gone AS (DELETE FROM saw RETURNING *) SELECT * FROM gone",
            "SELECT clear() AS machine_id",
            "SELECT * INTO copied FROM saw",
            "SELECT * FROM saw FOR UPDATE",
            "SELECT * FROM saw; COMMIT; DELETE FROM saw",
        ):
            fault = failure(engine, mapping().changed(sources={"machine": Source(query, database)}))
            assert str(fault).endswith("A source must be a single SELECT that writes nothing."), query
            assert isinstance(fault, InputError)
        assert db.execute("SELECT count(*), to_regclass('copied') FROM saw").fetchone() == (1, None)


def test_every_failing_source_is_named_with_its_reason(engine, mapping):
    fault = failure(
        engine,
        mapping(
            machine="SELECT 1 AS machine_id\nFROM\nsaws",
            lot="SELECT 1 AS lot_id, 2 AS product, 3 AS quantity_don, 20270301 AS due_at",
            pin="SELECT 1 AS lot_id, 2 AS machine_id, 3 AS machine_id",
        ),
    )
    machine, lot, pin = str(fault).split("\n")
    assert machine.startswith('The source of machine (sources.machine) failed on database "test_')
    assert machine.endswith('Postgres says of line 3: relation "saws" does not exist.')
    assert "Its column quantity_don is unknown. Did you mean quantity_done?" in lot
    assert "It lacks quantity, which lot needs" in lot
    assert "Its due_at has the type int4, and should be a timestamp or a date." in lot
    assert pin.endswith("It yields machine_id more than once.")
    assert not fault.passing


def test_a_slow_or_endless_source_is_cut_off(engine, mapping, monkeypatch):
    slow = mapping(machine="SELECT 1 AS machine_id FROM pg_sleep(600)").changed(source_timeout_seconds=0.05)
    assert "statement timeout. Make the query faster, or raise source_timeout" in str(failure(engine, slow))
    monkeypatch.setattr(sources, "MOST_ROWS", 15_000)
    endless = mapping(machine="SELECT generate_series(1, 1e12::bigint) AS machine_id")
    assert "It yields more than 15,000 rows." in str(failure(engine, endless))


def test_a_database_that_cannot_be_reached_is_named_without_the_password(engine, mapping, tmp_path):
    url = f"postgresql://reader:hunter2@/mes?host={tmp_path}"
    fault = failure(engine, mapping(machine="SELECT 1").changed(source_database_url=url))
    assert str(fault).startswith(
        'The source of machine (sources.machine) cannot be read. Cannot use database "mes"'
    )
    assert fault.passing
    assert "hunter2" not in str(fault)


def test_each_database_is_read_at_one_moment(engine, production, mapping):
    production.execute(f"{SAWS}; SELECT pg_advisory_lock(1)")
    settings = mapping(
        machine="SELECT machine_id FROM saw, pg_advisory_xact_lock_shared(1)",
        pin="SELECT machine_id, 'L1' AS lot_id FROM saw",
    )
    with ThreadPoolExecutor() as pool:
        reading = pool.submit(read_snapshot, engine, NOW, settings)
        eventually(lambda: production.execute(WAITING).fetchone()[0])
        production.execute("DELETE FROM saw")
        production.execute("SELECT pg_advisory_unlock(1)")
    assert list(reading.result().pin.machine_id) == ["M1"]


@pytest.mark.parametrize("reload", ["TRUNCATE saw; INSERT INTO saw VALUES ('M2')", f"DROP TABLE saw; {SAWS}"])
def test_a_table_that_is_being_reloaded_is_not_taken_for_empty(engine, production, mapping, reload):
    production.execute(SAWS)
    with ThreadPoolExecutor() as pool, production.transaction():
        production.execute(reload)
        reading = pool.submit(failure, engine, mapping(pin="SELECT machine_id, 1 AS lot_id FROM saw"))
        eventually(lambda: production.execute(WAITING).fetchone()[0])
    assert "was reloaded while the sources were read" in str(reading.result())
    assert reading.result().passing


def test_a_lost_connection_is_retried_and_no_machines_keep_the_last_plan(
    engine, production, mapping, monkeypatch
):
    monkeypatch.setattr(retries, "DELAYS", (0.01,))
    insert_snapshot(engine, hand_shop())
    production.execute(f"{SAWS}; SELECT pg_advisory_lock(1)")
    run = Run(engine, mapping(machine="SELECT machine_id FROM saw, pg_advisory_xact_lock_shared(1)"), NOW)
    with ThreadPoolExecutor() as pool:
        planning = pool.submit(replan, run)
        end_it = "SELECT pg_terminate_backend(pid, 60000) FROM pg_locks WHERE NOT granted"
        eventually(lambda: production.execute(end_it).fetchone())
        production.execute("SELECT pg_advisory_unlock(1)")
    assert planning.result().plan_id == 1

    production.execute("DELETE FROM saw")
    sql(engine, "DELETE FROM sassched.lot")
    with pytest.raises(SourceFault, match="yields no machines, so no plan was made"):
        replan(replace(run, id=uuid4()))
    assert sql(engine, "SELECT plan_id FROM sassched.plan") == [(1,)]
    assert sql(engine, "SELECT count(*) FROM sassched.alert WHERE kind = 'failure'") == [(1,)]


def test_a_hot_standby_with_formats_of_its_own_is_enough(engine, mapping, tmp_path):
    with embedded_server(tmp_path), psycopg.connect(embedded_url(tmp_path, "postgres")) as primary:
        primary.execute(
            "CREATE TABLE stop AS SELECT timestamp '2027-03-02 10:00' AS at, interval '1 day' AS takes"
        )
        for setting in ("DateStyle = 'German'", "IntervalStyle = 'iso_8601'", "TimeZone = 'Asia/Kathmandu'"):
            primary.execute(f"ALTER DATABASE postgres SET {setting}")
    (tmp_path / "postgres" / "data" / "standby.signal").touch()
    settings = mapping(
        downtime="SELECT at AS starts_at, at + takes ends_at, pg_is_in_recovery()::text AS reason FROM stop",
        setup_time="SELECT takes AS minutes FROM stop",
    )
    with embedded_server(tmp_path):
        standby = settings.changed(source_database_url=embedded_url(tmp_path, "postgres"))
        snapshot = read_snapshot(engine, NOW, standby)
    assert (snapshot.downtime.reason[0], snapshot.downtime.starts_at[0].hour) == ("true", 9)
    assert list(snapshot.setup_time.minutes) == [1440]
