"""A Postgres that accepts connections and never answers."""

import re
from contextlib import contextmanager, suppress

import pytest

from sassched.db import postgres, watched
from sassched.db.faults import DatabaseFault, explained
from sassched.runs import retries
from tests.db.samples import sql
from tests.servers import frozen, suspended
from tests.waiting import eventually
from tests.waits.watching import plans, sassched, serve, told


@contextmanager
def short_silence():
    """Use it only around the silence itself, as a loaded machine can be as slow."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(watched, "SILENCE_SECONDS", 0.8)
        yield


def test_a_slow_statement_is_not_taken_for_silence_until_its_own_limit(engine, monkeypatch):
    def answer():  # it comes only if the looks are in time, which on a loaded machine they may not be
        with suppress(DatabaseFault), explained(engine), short_silence():
            return sql(engine, "SELECT 1 FROM pg_sleep(1.2)")

    assert eventually(answer) == [(1,)]
    monkeypatch.setattr(watched, "STATEMENT_SECONDS", 0.2)
    with pytest.raises(DatabaseFault, match="has not answered"), explained(engine):
        sql(engine, "SELECT pg_sleep(60)")


def test_one_frozen_session_is_named_and_replaced(engine):
    with engine.connect() as connection:
        pid = postgres.driver_of(connection).session_pid
        with short_silence(), suspended(pid), pytest.raises(DatabaseFault) as caught, explained(engine):
            connection.exec_driver_sql("SELECT 1")
    assert re.search(rf"it has not answered for \d+ s \(Postgres pid {pid}\)\.$", str(caught.value))
    assert [retries.is_worth_retrying(caught.value, tries) for tries in (1, 2)] == [True, False]
    assert sql(engine, "SELECT 1") == [(1,)]


def test_serve_and_replan_tell_of_a_frozen_server_and_serve_goes_on_after(own_run, own_home, hook):
    run, url = own_run, own_run.settings.database_url.get_secret_value()
    with serve(run):
        eventually(lambda: sql(run.engine, "SELECT 1 FROM sassched.alert_history WHERE kind = 'digest'"))
        before = plans(run)
        with frozen(own_home), short_silence():
            with pytest.raises(DatabaseFault, match="it does not answer"):
                sassched(url, "replan", "--direct", SASSCHED_ALERT_URLS=hook.url)
            assert "it does not answer" in told(hook, "a run failed")[0]
            assert "answer" in eventually(lambda: told(hook, "the database cannot be used"))[0]
        eventually(lambda: told(hook, "all clear"))
        sql(run.engine, "UPDATE sassched.machine SET status = 'down' WHERE machine_id = 'M1'")
        eventually(lambda: plans(run) == before + 1)
    assert len(told(hook, "the database cannot be used")) == 1
