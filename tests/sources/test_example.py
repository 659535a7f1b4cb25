"""The worked example of docs/guide/sources.md, from its own files."""

import threading
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

import pytest
from typer.testing import CliRunner

from sassched._errors import InputError
from sassched.cli import app
from sassched.db.inputs import insert_snapshot
from sassched.db.reading import read_snapshot
from sassched.health import checking, machine_states
from sassched.runs.replanning import replan
from sassched.runs.run import Run
from sassched.service import serving, triggers
from sassched.service.dispatcher import Dispatcher
from sassched.service.wakeup import Wakeup
from sassched.shop.inputs.snapshot import snapshot_of
from tests.db.samples import assert_same, sql
from tests.example_plant import EXAMPLE, NOW, example_rows, example_settings, mapped_settings
from tests.hand_shop import hand_shop
from tests.waiting import eventually

BREAKDOWN = "INSERT INTO mes.state_log (equipment_id, state) VALUES (101, 'BREAKDOWN');"
REPAIR = "INSERT INTO mes.state_log (equipment_id, state) VALUES (101, 'STANDBY');"
ON_101 = "SELECT count(*) FROM sassched.current_assignment WHERE machine_id = '101'"


@pytest.fixture
def settings(production, empty_database_url, database_url, monkeypatch):
    """The example on a second database, read by its read-only role."""
    for name in ("production.sql", "reader.sql"):
        production.execute((EXAMPLE / name).read_text())
    monkeypatch.chdir(EXAMPLE)
    monkeypatch.setenv("SASSCHED_DATABASE_URL", database_url)
    monkeypatch.setenv(
        "SASSCHED_SOURCE_DATABASE_URL", empty_database_url.replace("sassched@", "sassched_source@")
    )
    yield example_settings().changed(iterations=2000, threads=1, poll_seconds=0.1, breakdown_seconds=0.2)
    production.execute("DROP OWNED BY sassched_source; DROP ROLE sassched_source")


@contextmanager
def watching(engine, settings):
    """The watcher's thread of `serve`, with nothing to wake it but its poll."""
    wakeup, looked, closed = Wakeup(), threading.Event(), threading.Event()
    dispatcher = Dispatcher(Run(engine, settings), triggers.plan_directly, lambda: None, lambda: None)
    thread = threading.Thread(
        target=serving._watch,
        args=(dispatcher, wakeup, engine, settings, serving.Looks("it"), looked, closed),
    )
    thread.start()
    try:
        yield
    finally:
        closed.set()
        wakeup.wake()
        thread.join()
        dispatcher.close(60)


def history(engine):
    return [trigger for (trigger,) in sql(engine, "SELECT trigger FROM sassched.plan ORDER BY plan_id")]


def sassched(*arguments):
    done = CliRunner().invoke(app, arguments, catch_exceptions=False)
    return done.exit_code, done.stdout


def test_the_mapping_yields_the_rows_as_written_out(engine, database_url):
    rows = example_rows()
    for row in rows["shift"]:
        row.update({column: row[column].hour * 3600 for column in ("start_time", "end_time")})
    assert_same(read_snapshot(engine, NOW, mapped_settings(database_url)), snapshot_of(NOW, **rows))


def test_a_plan_a_breakdown_an_outage_and_a_repair(engine, production, settings, monkeypatch):
    monkeypatch.setattr(serving, "RETRY_SECONDS", 0.05)
    assert BREAKDOWN in (EXAMPLE.parent / "sources.md").read_text()
    with watching(engine, settings):
        eventually(lambda: history(engine))
        assert sql(engine, "SELECT count(*), count(finishes_at) FROM sassched.current_forecast") == [(9, 9)]
        assert sql(engine, "SELECT * FROM sassched.current_finding") == []
        assert sql(engine, ON_101) != [(0,)]

        production.execute(BREAKDOWN)
        eventually(lambda: sql(engine, ON_101) == [(0,)])
        assert "101, with no return time" in sassched("status")[1]

        production.execute("REVOKE SELECT ON mes.state_log FROM sassched_source")
        ((alert,),) = eventually(
            lambda: sql(engine, "SELECT body FROM sassched.alert WHERE kind = 'failure'")
        )
        assert "permission denied for table state_log" in alert
        assert "Plan 2 (breakdown)" in sassched("status")[1]
        code, line = sassched("status", "--check")
        assert (code, line.count("\n")) == (1, 1)
        assert "the machines' state is unknown" in line

        production.execute(f"{REPAIR} GRANT SELECT ON mes.state_log TO sassched_source")
        eventually(lambda: sql(engine, ON_101) != [(0,)])
    assert history(engine) == ["nightly", "breakdown", "breakdown"]
    assert sassched("status", "--check")[0] == 0


def test_status_check_waits_for_the_rerun_of_a_change_that_has_no_time(
    engine, production, settings, monkeypatch
):
    replan(Run(engine, settings, trigger="nightly"))
    sql(engine, "UPDATE sassched.plan SET published_at = now() - interval '1 hour'")
    production.execute(BREAKDOWN)
    monkeypatch.setattr("sassched.health.plan.RERUN_SECONDS", 0)
    assert checking.check(engine, settings).line == (
        "STALE: plan 1 does not reflect the machines' state, and no rerun has followed: 101 is down."
    )
    monkeypatch.setattr("sassched.health.plan.RERUN_SECONDS", 120)
    with watching(engine, settings):
        assert checking.check(engine, settings).ok


def test_machine_down_says_where_the_state_comes_from(settings):
    for word in ("down", "up"):
        with pytest.raises(InputError, match=r"comes from a source \(machine\.sql, sources\.machine in"):
            sassched("machine", word, "101")


@pytest.mark.parametrize("ahead", ["4 hours", "1 second"])
def test_a_time_that_moves_with_the_clock_starts_no_rerun(engine, mapping, ahead):
    insert_snapshot(engine, hand_shop(datetime.now(UTC)))

    def settings(clock):
        until = f"{clock} + interval '{ahead}'"
        return mapping(
            machine=f"SELECT 'M1' AS machine_id, 'DOWN' AS status, {until} AS down_until",
            downtime=f"SELECT timestamp '2020-01-01' AS starts_at, {until} AS ends_at",
        )

    then = datetime.now(UTC) - timedelta(hours=1)
    replan(Run(engine, settings(f"timestamptz '{then}'"), then))
    for clock in ("now()", "now() - interval '5 seconds'"):  # the second is as if the reading were slow
        assert machine_states.compare(engine, settings(clock)).changes == []
    later = machine_states.compare(engine, settings("now() + interval '1 hour'")).changes
    assert [change.machine_id for change in later] == ["M1", None]
