"""`serve` in this process and without Prefect, and what the tests ask about it."""

import json
import threading
from contextlib import contextmanager

from typer.testing import CliRunner

from sassched.cli import app
from sassched.service import triggers
from sassched.service.serving import serving
from tests.db.samples import sql


class _WithoutPrefect:
    plan = staticmethod(triggers.plan_directly)

    def next_request(self):
        return None

    def keep_connected(self, ready, _on_request):
        ready.set()


@contextmanager
def serve(run):
    before = set(threading.enumerate())
    with serving(run.engine, run.settings, _WithoutPrefect()):
        yield
    for thread in set(threading.enumerate()) - before:  # a process would end with them
        if thread.name.startswith("sassched-"):
            thread.join(60)


def told(hook, title):
    """The bodies of the alerts whose title begins so."""
    return [it["message"] for it in hook.messages if it["title"].startswith(f"sassched: {title}")]


def plans(run):
    return sql(run.engine, "SELECT count(*) FROM sassched.plan")[0][0]


def sassched(url, *arguments, **variables):
    variables = {"SASSCHED_DATABASE_URL": url, "SASSCHED_TIMEZONE": "UTC"} | variables
    return CliRunner().invoke(app, arguments, env=variables, catch_exceptions=False)


def failed_checks(url):
    """The messages of the failed parts of `status --check --json`, by name."""
    done = sassched(url, "status", "--check", "--json")
    printed = json.loads(done.stdout)
    failed = {part["name"]: part["message"] for part in printed["checks"] if not part["ok"]}
    assert (done.exit_code, printed["ok"]) == ((1, False) if failed else (0, True))
    return failed
