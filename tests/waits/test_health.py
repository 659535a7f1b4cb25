"""The heartbeat, undelivered alerts, a standby, the ping, a blank URL, and `status --json`."""

import json
import logging
import threading
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from uuid import uuid4

import psycopg
import pytest

from sassched._errors import InputError
from sassched._settings import load_settings
from sassched.alerts.delivery import deliver
from sassched.cli.serve import _alert_if_blank
from sassched.db import heartbeats
from sassched.db.embedded.server import embedded_url
from sassched.health import operation
from sassched.runs.replanning import replan
from sassched.service import watchdog
from sassched.service.dispatcher import Dispatcher
from sassched.service.planning import replan_and_report
from tests.db.samples import sql
from tests.servers import standby_of
from tests.waiting import eventually
from tests.waits.watching import failed_checks, sassched, serve, told

BEATS = "SELECT count(*) FROM sassched.heartbeat"
LATER = "UPDATE sassched.heartbeat SET beat_at = beat_at - interval '61 s'"


@contextmanager
def beating(run, *, dies=False):
    dog = watchdog.Watchdog(run.engine, run.settings, [])
    dog.start()
    dog.has_beaten.wait(60)
    try:
        yield
    finally:
        dog.stop(60, clean=not dies)


@pytest.fixture
def reporter(run, database_url):
    """The URL of a role that reads no inputs, to a database with a plan."""
    replan(run)
    role = f"role_{uuid4().hex}"
    sql(run.engine, f"CREATE ROLE {role} LOGIN; GRANT USAGE ON SCHEMA sassched TO {role}")
    sql(run.engine, f"GRANT SELECT ON ALL TABLES IN SCHEMA sassched TO {role}")
    sql(run.engine, f"REVOKE ALL ON sassched.machine, sassched.lot FROM {role}")
    return database_url.replace("sassched@", f"{role}@")


def test_a_death_fails_the_check_until_a_restart_and_a_clean_stop_does_not(run, reporter):
    assert failed_checks(reporter) == {}
    with beating(run), beating(run):
        assert (sql(run.engine, BEATS), failed_checks(reporter)) == ([(2,)], {})
    assert sql(run.engine, BEATS) == [(0,)]
    with beating(run, dies=True):
        pass
    assert failed_checks(reporter) == {}
    sql(run.engine, LATER)
    assert "has died or hangs: its last heartbeat was 1 min ago" in failed_checks(reporter)["serve"]
    done = sassched(reporter, "status", "--check")
    assert (done.exit_code, done.stdout.count("\n"), done.stdout[:12]) == (1, 1, "FAULT: serve")
    with beating(run, dies=True):
        assert failed_checks(reporter) == {}
    with beating(run):  # so soon after a death that its beat is still fresh
        eventually(lambda: sql(run.engine, BEATS) == [(1,)], 30)


def test_one_serve_tells_of_the_death_of_another(run, reporter, hook, monkeypatch):
    with beating(run):
        with beating(run, dies=True):
            pass
        monkeypatch.setattr(heartbeats, "DEAD_SECONDS", 1.0)
        eventually(lambda: told(hook, "a serve has died"))
        assert "serve" in failed_checks(reporter)
        with beating(run):
            eventually(lambda: told(hook, "all clear"))


def test_a_watcher_that_hangs_fails_the_check(run, reporter, hook, monkeypatch):
    monkeypatch.setattr(watchdog, "HANG_SECONDS", 0.5)
    with serve(run), ExitStack() as stack:
        stack.callback((over := threading.Event()).set)
        monkeypatch.setattr(Dispatcher, "poll", lambda _: over.wait() and 0.1)
        eventually(lambda: any("has hung" in body for body in told(hook, "the watcher cannot see")))
        eventually(lambda: "has hung" in failed_checks(reporter).get("serve", ""))


def test_alerts_that_are_long_undelivered_fail_the_check(run, database_url, hook):
    hook.stop()
    replan(run)
    assert failed_checks(database_url) == {}
    sql(run.engine, "UPDATE sassched.alert SET created_at = now() - interval '6 min'")
    assert failed_checks(database_url)["alerts"].startswith("1 alert undelivered to ")
    deliver(run.engine, [])  # a command without the alert URLs logs it, which would do if the URL were gone
    assert failed_checks(database_url) == {}
    deliver(run.engine, run.settings.destinations)
    assert "alerts" in failed_checks(database_url)
    hook.start()
    replan(replace(run, id=uuid4()))
    assert failed_checks(database_url) == {}


def test_a_standby_fails_the_check_only_while_it_lags(own_run, own_home, tmp_path, monkeypatch):
    monkeypatch.setattr(operation, "LAG_SECONDS", 0)  # however long the primary has been quiet
    monkeypatch.setattr(operation, "CATCH_UP_SECONDS", 0.2)
    replan(own_run)
    with standby_of(own_home, tmp_path), psycopg.connect(embedded_url(tmp_path), autocommit=True) as standby:
        url = embedded_url(tmp_path)

        def lags(why):
            sql(own_run.engine, "UPDATE sassched.lot SET quantity = quantity")
            return why in failed_checks(url).get("standby", "")

        eventually(lambda: not failed_checks(url))
        standby.execute("SELECT pg_wal_replay_pause()")
        eventually(lambda: lags("its replay is paused"))
        standby.execute("SELECT pg_wal_replay_resume()")
        eventually(lambda: not failed_checks(url))
        for setting, why in [
            ("recovery_min_apply_delay = '1h'", "has not replayed all"),
            ("primary_conninfo = ''", "not receiving from its primary"),
        ]:
            standby.execute("ALTER SYSTEM RESET recovery_min_apply_delay")
            standby.execute(f"ALTER SYSTEM SET {setting}")
            standby.execute("SELECT pg_reload_conf()")
            eventually(lambda why=why: lags(why))


def test_status_as_json(run, database_url, tmp_path):
    empty = json.loads(sassched(database_url, "status", "--json").stdout)
    assert (empty["ok"], empty["plan"], empty["lots"]) == (False, None, [])
    plan = replan(run).plan
    sassched(database_url, "machine", "down", "M1", "--reason", "Spindle")
    shown = json.loads(sassched(database_url, "status", "--json").stdout)
    assert (shown["plan"]["plan_id"], shown["plan"]["unplanned_lots"]) == (1, 1)
    assert [lot["lot_id"] for lot in shown["lots"]] == ["L1", "L2", "L3"]
    assert shown["batches"][0]["ends_at"] == plan.assignments[0].ends_at.isoformat()
    assert shown["machines_down"][0] == {"machine_id": "M1", "until": None, "reason": "Spindle"}
    assert shown["not_yet_reflected"] == "M1 is down"
    assert list(failed_checks(f"postgresql:///plant?host={tmp_path}")) == ["database"]


def test_a_good_run_pings_without_waiting_or_showing_the_url(run, caplog):
    paths, over = [], threading.Event()

    class Monitor(BaseHTTPRequestHandler):
        def do_GET(self):
            paths.append(self.path)
            over.wait(60)
            self.send_error(503)

        def log_message(self, *_):
            pass

    caplog.set_level(logging.INFO)
    with ThreadingHTTPServer(("127.0.0.1", 0), Monitor) as server:
        threading.Thread(target=server.handle_request, daemon=True).start()
        settings = run.settings.changed(ping_url=f"http://127.0.0.1:{server.server_port}/hunter2")
        assert replan_and_report(replace(run, settings=settings)).plan_id == 1
        assert eventually(lambda: paths) == ["/hunter2"]
        over.set()
        eventually(lambda: "did not accept the ping (HTTP 503)" in caplog.text)
    assert "hunter2" not in caplog.text + repr(settings) + str(settings.record())
    with pytest.raises(InputError, match="ping_url should look like https://host/path"):
        settings.changed(ping_url="hunter2")


def test_a_blank_database_url_is_a_warning_and_an_alert(engine, own_home, hook, monkeypatch):
    monkeypatch.setenv("SASSCHED_HOME", str(own_home))
    monkeypatch.setenv("SASSCHED_ALERT_URLS", hook.url)
    assert "Warning: SASSCHED_DATABASE_URL is set but blank" in sassched(" ", "status").stderr
    assert "blank" not in sassched(None, "status").stderr
    monkeypatch.setenv("SASSCHED_DATABASE_URL", "")
    for _ in range(2):
        _alert_if_blank(engine, load_settings())
    (alert,) = told(hook, "SASSCHED_DATABASE_URL is blank")
    assert str(own_home) in alert
