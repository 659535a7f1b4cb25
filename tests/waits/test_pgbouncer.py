"""Behind a real PgBouncer."""

from dataclasses import replace

import pytest

from sassched._errors import SasschedError
from sassched._mappings import Source
from sassched.db.connect import open_database
from sassched.db.reading import read_snapshot
from sassched.runs.replanning import replan
from tests.db.samples import sql
from tests.servers import pgbouncer
from tests.waiting import eventually
from tests.waits.watching import failed_checks, plans, sassched, serve, told


@pytest.fixture
def pools(database_url):
    modes = {mode: f"pool_mode={mode}" for mode in ("session", "transaction", "statement")}
    with pgbouncer(database_url, **modes) as urls:
        yield urls


def test_in_transaction_mode_planning_is_refused_and_reading_works(run, pools, hook):
    url = pools["transaction"]
    for command in (["serve"], ["replan", "--direct"]):
        with pytest.raises(SasschedError, match=r"pooler in transaction mode.*pool_mode = session"):
            sassched(url, *command, SASSCHED_ALERT_URLS=hook.url)
    assert "transaction mode" in told(hook, "a run failed")[0]
    with open_database(url, None) as engine:
        with pytest.raises(SasschedError, match="transaction mode"):
            replan(replace(run, engine=engine))
        assert sql(engine, "SHOW lock_timeout") == [("500ms",)]
    with pytest.raises(SasschedError, match="statement pooling mode"):
        sassched(pools["statement"], "replan", "--direct")

    assert replan(run).plan_id == 1  # no lock was left behind
    assert failed_checks(url) == {}
    sources = {"machine": Source("SELECT machine_id FROM sassched.machine", place="sources.machine")}
    snapshot = read_snapshot(run.engine, None, run.settings.changed(source_database_url=url, sources=sources))
    assert list(snapshot.machine.machine_id) == ["M1", "M2"]


def test_in_session_mode_serve_is_woken_and_plans(run, pools):
    with open_database(pools["session"], None) as engine:
        with serve(replace(run, engine=engine, settings=run.settings.changed(poll_seconds=60))):
            eventually(lambda: plans(run))
            sql(run.engine, "UPDATE sassched.machine SET status = 'down' WHERE machine_id = 'M1'")
            eventually(lambda: plans(run) == 2, 30)
        assert failed_checks(pools["session"]) == {}
        assert replan(run).plan_id == 3
