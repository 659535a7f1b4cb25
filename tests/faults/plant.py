"""A plant for fault tests: a Postgres of its own, mail and a webhook, a reader, and real processes."""

import fcntl
import os
import subprocess
import sys
import threading
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC, datetime

import psycopg

from sassched import solver
from sassched._settings import Settings
from sassched.db.connect import open_database
from sassched.db.embedded import binaries
from sassched.db.embedded.server import _run_folder, embedded_server, embedded_url
from sassched.db.inputs import insert_snapshot
from sassched.db.plans import load_plan, load_snapshot
from sassched.runs.replanning import replan
from sassched.runs.run import Run
from tests.hand_shop import hand_shop
from tests.receivers import MailReceiver, WebhookReceiver
from tests.waiting import eventually

# Whether the views show one plan, with all its lots and every job of those that are planned.
WHOLE = """SELECT plan_id,
    (SELECT count(*) = lots AND lots >= 3 AND bool_and(plan_id = current.plan_id)
        FROM sassched.current_forecast)
    AND (SELECT coalesce(sum(quantity) FILTER (WHERE plan_id = current.plan_id), 0)
        FROM sassched.current_assignment) = (SELECT coalesce(sum(quantity), 0) FROM sassched.forecast
            WHERE plan_id = current.plan_id AND state <> 'unplanned')
    FROM (SELECT plan_id, on_time_lots + late_lots + unplanned_lots AS lots
        FROM sassched.plan_history ORDER BY plan_id DESC LIMIT 1) current"""
FLIP = """UPDATE sassched.machine SET down_until = NULL,
    status = CASE status WHEN 'up' THEN 'down' ELSE 'up' END WHERE machine_id = %s"""


class Command(subprocess.Popen):
    def __init__(self, folder, arguments, variables):
        folder.mkdir()
        self._out, self._err = folder / "out", folder / "err"
        with self._out.open("w") as out, self._err.open("w") as err:
            command = [sys.executable, "-m", "sassched", *arguments]
            super().__init__(command, cwd=folder, env=os.environ | variables, stdout=out, stderr=err)

    @property
    def printed(self):
        return self._out.read_text()

    @property
    def log(self):
        return self._err.read_text()

    def ready(self):
        eventually(lambda: self.printed.endswith("ready\n") or self.poll() is not None, 400)
        assert self.poll() is None, self.log
        return self


class Plant:
    def __init__(self, home, engine, mail, hook):
        self.home, self.engine, self.mail, self.hook = home, engine, mail, hook
        self.url, self.commands, self.seen = embedded_url(home), [], {}
        self.variables = {
            "SASSCHED_HOME": str(home),
            "SASSCHED_DATABASE_URL": self.url,
            "SASSCHED_TIMEZONE": "UTC",
            "SASSCHED_ALERT_URLS": f"{mail.url} {hook.url}",
            "SASSCHED_THREADS": "1",
            "SASSCHED_SECONDS": "0.5",
            "SASSCHED_BREAKDOWN_SECONDS": "0.5",
            "SASSCHED_POLL_SECONDS": "60",  # so that a watcher that is not woken shows
            "SASSCHED_NIGHTLY_CRON": f"0 {(datetime.now(UTC).hour + 12) % 24} * * *",
            "SASSCHED_PREFECT_PORT": "0",
        }

    def start(self, *arguments, **variables):
        folder = self.home / f"command-{len(self.commands)}"
        self.commands.append(Command(folder, arguments, self.variables | variables))
        return self.commands[-1]

    def replan_here(self):
        settings = Settings(timezone="UTC", threads=1, alert_urls=self.variables["SASSCHED_ALERT_URLS"])
        return replan(Run(self.engine, settings.changed(iterations=500)))

    def sql(self, statement, *values):
        with psycopg.connect(self.url, autocommit=True) as connection:
            cursor = connection.execute(statement, values or None)
            return cursor.fetchall() if cursor.description else None

    def flip(self, machine_id="M2"):
        """Break the machine or repair it. Only M2 can make L2, so either is news."""
        self.sql(FLIP, machine_id)

    def triggers(self, after=0):
        rows = self.sql(
            "SELECT trigger FROM sassched.plan_history WHERE plan_id > %s ORDER BY plan_id", after
        )
        return [trigger for (trigger,) in rows]

    def last_plan(self):
        return self.sql("SELECT coalesce(max(plan_id), 0) FROM sassched.plan")[0][0]

    def planning(self):
        key = int.from_bytes(b"sassched") >> 32
        return bool(self.sql("SELECT 1 FROM pg_locks WHERE locktype = 'advisory' AND classid = %s", key))

    @contextmanager
    def publishing_held(self):
        """Yields a function that waits until a run has written its batches and stands before its snapshot."""
        waiting = "SELECT 1 FROM pg_locks WHERE relation = 'sassched.plan_snapshot'::regclass AND NOT granted"
        holder = psycopg.connect(self.url)
        try:
            holder.execute("LOCK sassched.plan_snapshot IN SHARE MODE")
            yield lambda: eventually(lambda: self.sql(waiting))
        finally:
            holder.close()

    def stop_postgres(self):
        """Behind the gate: pg_ctl would wait a minute on a server that `serve` had already started again."""
        folder = self.home / "postgres"
        with (folder / "gate.lock").open("a") as gate:
            fcntl.flock(gate, fcntl.LOCK_EX)
            binaries.stop(folder, _run_folder(folder))

    def restart_postgres(self):
        self.stop_postgres()
        with embedded_server(self.home):
            pass

    def answers(self):
        with suppress(psycopg.OperationalError):
            return self.sql("SELECT 1")

    def assert_sound(self):
        """The plan comes to reflect the machines, readers saw only whole plans, and every alert arrives."""
        eventually(lambda: self._plan_is_up_to_date() and not self.planning())
        last = self.last_plan()
        eventually(lambda: last in self.seen)
        assert all(self.seen.values())
        eventually(self._has_delivered)
        assert not any("Traceback" in command.log for command in self.commands)

    def read_until(self, over):
        while not over.is_set():
            with suppress(psycopg.OperationalError), psycopg.connect(self.url, autocommit=True) as reader:
                while not over.wait(0.02):
                    for plan_id, whole in reader.execute(WHOLE):
                        self.seen[plan_id] = self.seen.get(plan_id, True) and whole
            over.wait(0.05)

    def _plan_is_up_to_date(self):
        if (current := load_plan(self.engine)) is None:
            return False
        then = load_snapshot(self.engine, current.id).machine
        now = self.sql("SELECT machine_id, status, coalesce(down_until > now(), false) FROM sassched.machine")
        out = {machine_id for machine_id, status, returns in now if status == "down" and not returns}
        same = dict(zip(then["machine_id"], then["status"], strict=True)) == {row[0]: row[1] for row in now}
        return same and not any(batch.machine_id in out for batch in current.plan.assignments)

    def _has_delivered(self):
        ids = [str(alert_id) for (alert_id,) in self.sql("SELECT alert_id FROM sassched.alert")]
        mails = "".join(message.get_body(["plain"]).get_content() for message in self.mail.messages)
        posts = "".join(message["message"] for message in self.hook.messages)
        return ids and all(alert_id in mails and alert_id in posts for alert_id in ids)


@contextmanager
def running_plant(home):
    for rules in (False, True):  # compiled once, for every process
        solver.warm_up(rules=rules)
    with ExitStack() as stack:
        engine = stack.enter_context(open_database(None, home))
        insert_snapshot(engine, hand_shop(datetime.now(UTC)))
        plant = Plant(
            home, engine, stack.enter_context(MailReceiver()), stack.enter_context(WebhookReceiver())
        )
        plant.sql("ALTER ROLE sassched SET lock_timeout = '4min'")  # a run is held while others start
        over = threading.Event()
        reader = threading.Thread(target=plant.read_until, args=[over])
        reader.start()
        try:
            yield plant
        finally:
            over.set()
            reader.join()
            for command in plant.commands:
                command.kill()
                command.wait()
