"""Waits for a table and for the planning lock."""

import re
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from uuid import uuid4

import psycopg
import pytest

from sassched._errors import SasschedError
from sassched._mappings import Source
from sassched.db import lock
from sassched.db.connect import open_database
from sassched.db.faults import DatabaseFault
from sassched.db.reading import read_snapshot
from sassched.runs import steps
from sassched.runs.replanning import replan
from sassched.runs.run import Run
from sassched.service import watchdog
from tests.db.samples import sql
from tests.servers import suspended
from tests.waiting import eventually
from tests.waits.watching import failed_checks, plans, serve, told

ADVISORY_LOCKS = """SELECT 1 FROM pg_locks JOIN pg_database ON pg_database.oid = database
    WHERE locktype = 'advisory' AND datname = current_database()"""

# Takes the lock and stays where it is told to until a line comes. Then it tries to use the lock.
HOLDER = """
import sys
from sassched.db import connect, lock, postgres
lock.PULSE_SECONDS, lock.LEASE_SECONDS = 0.05, 120  # so the run that waits is the one that ends it
with connect.open_database(sys.argv[1], None) as engine, lock.planning_lock(engine) as held:
    try:
        if sys.argv[2] == "searching":
            input("held\\n")
        with held.transaction() as connection:
            with postgres.driver_of(connection).cursor().copy("COPY sassched.alerted_lot FROM STDIN"):
                input("held\\n")
    except lock.LockLost:
        print("lost")
"""


@contextmanager
def locked(url, table):
    with psycopg.connect(url, application_name="loader") as holder:
        holder.execute(f"LOCK {table} /* password=hunter2 */")
        yield f'Postgres pid {holder.info.backend_pid} (application "loader", user "sassched"'


def fault_with_a_name(call):
    """The message of the call's DatabaseFault, once it names a blocker.

    The tests' limit on a wait is so short that, on a loaded machine, it can end before the look at it does.
    """

    def attempt():
        with pytest.raises(DatabaseFault) as caught:
            call()
        return "is locked by" in str(caught.value) and str(caught.value)

    return eventually(attempt)


@pytest.mark.parametrize("table", ["sassched.lot", "sassched.batch"])
def test_a_run_gives_up_on_a_locked_table_and_names_its_holder(run, database_url, hook, table):
    with locked(database_url, table) as holder:
        said = fault_with_a_name(lambda: hook.messages.clear() or replan(run))
    assert f"{table} is locked by {holder}, in a transaction since 20" in said
    (alert,) = told(hook, "a run failed")
    assert holder in alert
    assert "hunter2" not in alert
    assert replan(run).plan_id


@pytest.mark.parametrize("seconds", [60, 0.4])
def test_a_locked_source_names_its_holder_whichever_limit_comes_first(run, empty_database_url, seconds):
    with psycopg.connect(empty_database_url) as production:
        production.execute("CREATE TABLE saw (machine_id text)")
    sources = {"machine": Source("TABLE saw", place="sources.machine")}
    settings = run.settings.changed(
        source_database_url=empty_database_url, sources=sources, source_timeout_seconds=seconds
    )
    with locked(empty_database_url, "saw") as holder:
        said = fault_with_a_name(lambda: read_snapshot(run.engine, None, settings))
    assert f"Gave up waiting for a lock: public.saw is locked by {holder}" in said


def test_a_role_that_sees_little_names_the_head_of_a_queue(engine, database_url):
    role = f"role_{uuid4().hex}"
    sql(engine, f"CREATE ROLE {role} LOGIN IN ROLE pg_read_all_data")
    with (
        ThreadPoolExecutor() as pool,
        psycopg.connect(database_url) as alter,
        psycopg.connect(database_url, application_name="report") as report,
        open_database(database_url.replace("sassched@", f"{role}@"), None) as own,
    ):
        report.execute("TABLE sassched.lot")
        pool.submit(alter.execute, "LOCK sassched.lot")
        eventually(lambda: sql(engine, "SELECT 1 FROM pg_locks WHERE NOT granted"))
        said = fault_with_a_name(lambda: read_snapshot(own, None))
    assert re.search(r'locked by Postgres pid \d+ \(application "report".* or earlier\.$', said)


def test_a_lock_timeout_in_the_url_wins(database_url):
    with open_database(f"{database_url}&options=-c%20lock_timeout%3D2min", None) as engine:
        assert sql(engine, "SHOW lock_timeout") == [("2min",)]


@pytest.mark.parametrize("table", ["sassched.machine", "sassched.lot"])
def test_serve_tells_of_a_locked_input_and_goes_on_after(run, database_url, hook, table, monkeypatch):
    def once_named(*given, trouble=watchdog.Looks.trouble):
        """Of the looks in the real 45 s, one sees the holder. Those in 0.8 s may all be too slow."""
        return said if "is locked by" in ((said := trouble(*given)) or "") else None

    monkeypatch.setattr(watchdog.Looks, "trouble", once_named)
    with serve(run):
        eventually(lambda: plans(run))
        with locked(database_url, table) as holder:
            (alert,) = eventually(lambda: told(hook, "the watcher cannot see"))
            assert f"{table} is locked by {holder}" in alert
            assert failed_checks(database_url)
        eventually(lambda: told(hook, "all clear"))
        sql(run.engine, "UPDATE sassched.machine SET status = 'down' WHERE machine_id = 'M1'")
        eventually(lambda: plans(run) == 2)
        assert failed_checks(database_url) == {}


@pytest.mark.parametrize("moment", ["searching", "publishing"])
def test_a_suspended_run_is_named_and_loses_the_lock(run, database_url, hook, monkeypatch, moment):
    monkeypatch.setattr(lock, "SUSPECT_SECONDS", 0.2)
    monkeypatch.setattr(lock, "LEASE_SECONDS", 1.5)
    replan(run)  # which loads the search
    command = [sys.executable, "-c", HOLDER, database_url, moment]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as holder:
        assert holder.stdout.readline() == "held\n"
        with suspended(holder.pid):
            assert replan(Run(run.engine, run.settings)).plan_id == 2
        assert holder.communicate("\n")[0] == "lost\n"
    (alert,) = told(hook, "planning is blocked")
    assert f'(application "sassched run, process {holder.pid} on ' in alert
    assert told(hook, "all clear")


def test_postgres_ends_a_silent_holder_that_nobody_waits_for(engine, monkeypatch):
    monkeypatch.setattr(lock, "PULSE_SECONDS", 120)
    with lock.planning_lock(engine) as held:
        with held.transaction() as connection:
            assert connection.exec_driver_sql("SHOW idle_session_timeout").scalar() == "20s"
            connection.exec_driver_sql("SET idle_session_timeout = 50")
        eventually(lambda: not sql(engine, ADVISORY_LOCKS))
        with pytest.raises(lock.LockLost), held.transaction():
            pass


def test_a_long_search_keeps_the_lock_and_is_no_fault(run, hook, monkeypatch):
    monkeypatch.setattr(lock, "SUSPECT_SECONDS", 2.5)
    monkeypatch.setattr(lock, "LEASE_SECONDS", 2.5)
    steps.warm_up(run.settings.method)  # loading it in the other thread could hold up the signs of life
    with ThreadPoolExecutor() as pool:
        with lock.planning_lock(run.engine) as held:
            waiting = pool.submit(replan, run)
            eventually(lambda: sql(run.engine, "SELECT 1 FROM pg_locks WHERE NOT granted"))
            time.sleep(3)
            with held.transaction():
                assert not waiting.done()
        assert waiting.result().plan_id == 1
    assert not told(hook, "planning is blocked")


def test_another_program_with_the_lock_is_named_but_not_ended(run, database_url, monkeypatch):
    monkeypatch.setattr(lock, "SUSPECT_SECONDS", 0.1)
    monkeypatch.setattr(lock, "GIVE_UP_SECONDS", 0.3)
    with psycopg.connect(database_url, application_name="psql") as other:
        other.execute("SELECT pg_advisory_lock(%s)", [int.from_bytes(b"sassched")])
        with pytest.raises(SasschedError, match=rf'"psql".*pg_terminate_backend\({other.info.backend_pid}\)'):
            replan(run)
        eventually(lambda: not other.execute("SELECT 1 FROM pg_locks WHERE NOT granted").fetchall())
