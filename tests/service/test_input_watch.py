"""The watcher of the lots and rules with its dispatcher, on a clock that the tests move."""

import queue
import threading
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import pytest

from sassched._mappings import Source
from sassched.db.sources.faults import SourceFault
from sassched.health import checking
from sassched.runs.replanning import replan
from sassched.service import input_watch, triggers, unplanned
from sassched.service.dispatcher import Dispatcher
from tests.db.samples import sql

RUSH = "INSERT INTO sassched.lot (lot_id, product, quantity, due_at) VALUES ('{}', 'A', 1, now() + '3 hours')"
LOT = "UPDATE sassched.lot SET {} WHERE lot_id = '{}'"


class Serve:
    """The two watchers of `serve`, in one thread."""

    def __init__(self, run, monkeypatch):
        self.run, self.now, self.next_look, self.ends = run, 1.0, 0.0, queue.Queue()
        monkeypatch.setattr(input_watch, "time", SimpleNamespace(monotonic=lambda: self.now))
        self.inputs = input_watch.InputWatch(run.engine, run.settings, lambda: None)
        self.dispatcher = Dispatcher(
            run, triggers.plan_directly, lambda: None, lambda: self.ends.put(None), self.inputs
        )

    def look(self):
        self.now += 1
        if self.now >= self.next_look:
            self.next_look = self.now + self.inputs.look()

    def poll(self):
        self.dispatcher.poll()
        if self.dispatcher._attempt:
            assert self.dispatcher._attempt.finished.wait(120)

    def wait(self, seconds):
        """Let the seconds pass, and return the triggers of the plans made in them."""
        ((last,),) = sql(self.run.engine, "SELECT coalesce(max(plan_id), 0) FROM sassched.plan")
        for _ in range(seconds):
            self.look()
            if self.inputs.wanted:
                self.poll()
        self.poll()
        query = f"SELECT trigger FROM sassched.plan WHERE plan_id > {last} ORDER BY plan_id"
        return [trigger for (trigger,) in sql(self.run.engine, query)]

    def after(self, statement, seconds=12):
        sql(self.run.engine, statement)
        return self.wait(seconds)


@pytest.fixture
def serving(monkeypatch):
    def start(run):
        run = replace(run, settings=run.settings.changed(breakdown_seconds=0.05))
        replan(replace(run, trigger="nightly"))
        serve = Serve(replace(run, now=None), monkeypatch)
        serve.look()
        return serve

    return start


def test_each_change_that_can_alter_the_plan_is_one_rerun(run, serving):
    serve = serving(run)
    for statement in [
        RUSH.format("R1"),
        LOT.format("status = 'hold'", "R1"),
        LOT.format("status = 'open'", "R1"),
        LOT.format("status = 'cancelled'", "R1"),
        LOT.format("due_at = now() + '2 days'", "L4"),
        "INSERT INTO sassched.pin VALUES ('L4', 'M2')",
        "UPDATE sassched.process_time SET minutes = 31 WHERE machine_id = 'M1'",
        "DELETE FROM sassched.setup_time WHERE to_product IS NULL",
    ]:
        assert serve.after(statement) == ["change"], statement


def test_what_cannot_alter_the_plan_is_none(run, serving):
    serve = serving(run)
    for statement in [
        "UPDATE sassched.lot SET weight = weight; UPDATE sassched.setup_time SET minutes = minutes",
        "UPDATE sassched.machine SET job_started_at = now();" + LOT.format("quantity_done = 2", "L1"),
        LOT.format("status = 'done'", "L3"),
        "INSERT INTO sassched.job_log VALUES ('M1', 'A', 1, now() - interval '1 hour', now())",
        RUSH.format("FAR").replace("3 hours", "90 days"),
        "INSERT INTO sassched.downtime VALUES ('M1', now() + '90 days', now() + '91 days')",
    ]:
        assert serve.after(statement) == [], statement
    assert checking.check(run.engine, run.settings).line.endswith("reflects the machines' state.")


def test_a_load_of_many_transactions_is_one_rerun(run, serving):
    serve = serving(run)
    assert not any(serve.after(RUSH.format(f"R{number}"), 1) for number in range(16))
    assert serve.wait(40) == ["change"]


def test_a_trickle_of_writes_holds_up_neither_a_rush_lot_nor_a_breakdown(run, serving):
    serve = serving(run)
    made = [serve.after(RUSH.format(f"R{number}"), 1) for number in range(23)]
    assert [each for each in made if each] == [["change"]]
    assert serve.after("UPDATE sassched.machine SET status = 'down' WHERE machine_id = 'M1'", 0) == [
        "breakdown"
    ]


def test_reports_of_progress_do_not_hold_up_a_rush_lot(run, serving):
    serve = serving(run)
    sql(run.engine, RUSH.format("R1"))
    made = [serve.after("UPDATE sassched.machine SET job_started_at = now()", 1) for _ in range(9)]
    assert [each for each in made if each] == [["change"]]


def test_a_floor_that_is_behind_gets_one_rerun(run, serving):
    sql(run.engine, "UPDATE sassched.machine SET job_started_at = job_started_at - interval '3 hours'")
    settings = run.settings.changed(nightly_cron=f"0 {(datetime.now(UTC).hour + 12) % 24} 1 1 *")
    serve = serving(replace(run, settings=settings, now=datetime.now(UTC) - timedelta(hours=3)))
    assert "behind the plan" in serve.inputs.wanted.words
    assert checking.check(run.engine, run.settings).ok
    assert serve.wait(130) == ["drift"]
    assert serve.after("UPDATE sassched.machine SET current_lot_id = 'L4' WHERE machine_id = 'M2'") == []


def test_the_nightly_search_makes_way_for_a_rush_lot(run, monkeypatch):
    searching = threading.Event()
    settings = run.settings.changed(seconds=3600, breakdown_seconds=0.05)
    serve = Serve(
        replace(run, settings=settings, show=lambda label: label == "Searching" and searching.set()),
        monkeypatch,
    )
    try:
        serve.look()
        serve.dispatcher.poll()
        assert searching.wait(120)
        sql(run.engine, RUSH.format("R1"))
        for _ in range(9):
            serve.look()
        serve.dispatcher.poll()
        serve.ends.get(timeout=120)
        assert serve.wait(0) == ["change"]
    finally:
        serve.dispatcher.close(60)


def test_a_rerun_for_a_lot_makes_way_for_a_breakdown(run, serving):
    serve, searching = serving(run), threading.Event()
    short = serve.dispatcher._template
    serve.dispatcher._template = replace(
        short,
        settings=short.settings.changed(seconds=1, breakdown_seconds=3600),
        show=lambda label: label == "Searching" and searching.set(),
    )
    sql(run.engine, RUSH.format("R1"))
    assert unplanned.unplanned_changes(run.engine, run.settings) == "lot R1 was added"
    try:
        for _ in range(9):
            serve.look()
        serve.dispatcher.poll()
        assert searching.wait(120)
        serve.dispatcher._template = short
        sql(run.engine, "UPDATE sassched.machine SET status = 'down' WHERE machine_id = 'M1'")
        serve.dispatcher.poll()
        serve.ends.get(timeout=120)
        assert serve.wait(0) == ["breakdown"]
        assert serve.wait(12) == []
    finally:
        serve.dispatcher.close(60)


def test_a_table_is_read_only_once_it_has_been_written(run, serving, monkeypatch):
    serve, read, read_inputs = serving(run), [], input_watch.read_inputs
    monkeypatch.setattr(input_watch, "read_inputs", lambda *a, **k: read.extend(a[1]) or read_inputs(*a, **k))
    assert serve.wait(20) == []
    assert read == []
    assert serve.after(RUSH.format("R1")) == ["change"]
    assert "lot" in read
    assert "setup_time" not in read


@pytest.mark.parametrize("elsewhere", [False, True])
def test_sources_are_watched_by_their_digests(run, serving, database_url, elsewhere):
    queries = {
        "lot": "SELECT * FROM sassched.lot WHERE lot_id NOT LIKE 'X%'; -- all but trials",
        "setup_time": "SELECT * FROM public.setups",
    }
    sources = {name: Source(query, place=f"sources.{name}") for name, query in queries.items()}
    settings = run.settings.model_copy(update={"sources": sources})
    if elsewhere:
        settings = settings.changed(source_database_url=database_url)
    sql(run.engine, "CREATE TABLE public.setups AS SELECT 10 AS minutes")
    try:
        serve = serving(replace(run, settings=settings))
        assert serve.after(RUSH.format("X1") + ";" + LOT.format("quantity_done = 2", "L1")) == []
        assert serve.inputs.edits == 0
        assert serve.after(RUSH.format("R1")) == ["change"]
        assert serve.after(LOT.format("status = 'cancelled'", "R1")) == ["change"]
        assert serve.after("UPDATE public.setups SET minutes = 12") == ["change"]
    finally:
        sql(run.engine, "DROP TABLE public.setups")
    with pytest.raises(SourceFault):
        serve.wait(30)
    serve.poll()
    ((alert,),) = sql(run.engine, "SELECT body FROM sassched.alert WHERE kind = 'failure'")
    assert "setups" in alert
