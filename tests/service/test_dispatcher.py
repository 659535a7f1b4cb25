import queue
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from uuid import uuid4

import pytest

from sassched.runs.replanning import replan
from sassched.runs.run import Skipped
from sassched.service import dispatcher, triggers
from tests.db.samples import sql
from tests.waiting import eventually

FLIP = """UPDATE sassched.machine SET status = CASE status WHEN 'up' THEN 'down' ELSE 'up' END
    WHERE machine_id = 'M1'"""


def history(run):
    return [trigger for (trigger,) in sql(run.engine, "SELECT trigger FROM sassched.plan ORDER BY plan_id")]


def dispatching(run):
    """A dispatcher, and a function that waits for the end of its run."""
    ends = queue.Queue()
    made = dispatcher.Dispatcher(run, triggers.plan_directly, lambda: None, lambda: ends.put(None))
    return made, lambda: ends.get(timeout=120)


def test_of_many_nightly_runs_at_once_one_plans(run):
    with ThreadPoolExecutor(3) as pool:
        runs = [pool.submit(replan, triggers.as_nightly(replace(run, id=uuid4()))) for _ in range(3)]
    assert sorted(isinstance(each.exception(), Skipped) for each in runs) == [False, True, True]
    assert history(run) == ["nightly"]
    assert sql(run.engine, "SELECT kind FROM sassched.alert WHERE plan_id IS NULL") == []


def test_a_watchers_run_is_skipped_once_another_has_planned(run):
    sql(run.engine, FLIP)
    replan(run)
    with pytest.raises(Skipped, match="plan 1 reflects"):
        replan(replace(run, id=uuid4(), skip_reason=triggers.reason_to_skip_rerun))


def test_the_nightly_search_makes_way_twice_and_then_is_short(run):
    searching = threading.Event()
    settings = run.settings.changed(seconds=3600, breakdown_seconds=0.05)
    watcher, wait = dispatching(
        replace(run, settings=settings, show=lambda label: label == "Searching" and searching.set())
    )
    try:
        for _ in range(2):
            searching.clear()
            watcher.poll()
            assert searching.wait(120)
            sql(run.engine, FLIP)
            watcher.poll()
            wait()
            watcher.poll()
            wait()
        watcher.poll()
        wait()
    finally:
        watcher.close(60)
    assert history(run) == ["breakdown", "breakdown", "nightly"]


def test_a_failed_run_alerts_once_and_pauses_for_longer_each_time(run, monkeypatch, caplog):
    monkeypatch.setattr(dispatcher, "FIRST_PAUSE_SECONDS", 0.1)
    monkeypatch.setattr(dispatcher, "LONGEST_PAUSE_SECONDS", 0.3)
    caplog.set_level("INFO", "sassched")
    sql(run.engine, "DELETE FROM sassched.machine")
    watcher, _ = dispatching(run)

    def failures():
        return [record for record in caplog.records if "Next try" in record.msg]

    eventually(lambda: watcher.poll() and len(failures()) >= 4)
    first, second, third, fourth = failures()[:4]
    assert [each.args[0] for each in (first, second, third, fourth)] == [0.1, 0.2, 0.3, 0.3]
    assert fourth.created - third.created >= 0.29
    ((body,),) = sql(run.engine, "SELECT body FROM sassched.alert")
    assert "the machine table is empty" in body
    sql(run.engine, "INSERT INTO sassched.machine VALUES ('M1')")
    eventually(lambda: watcher.poll() and history(run))
    watcher.close(60)


def test_old_plans_are_pruned_after_a_publication(run):
    replan(run)
    sql(run.engine, "UPDATE sassched.plan SET published_at = now() - interval '3 days'")
    replan(replace(run, id=uuid4()))
    assert len(history(run)) == 2
    replan(replace(run, id=uuid4(), settings=run.settings.changed(retention_days=2)))
    assert sql(run.engine, "SELECT plan_id FROM sassched.plan ORDER BY 1") == [(2,), (3,)]
