"""The same promises hold with `--direct` and through the flow, so each test runs both ways."""

import threading
from dataclasses import replace

import pytest
from sqlalchemy import text

from sassched import InputError
from sassched._settings import Settings
from sassched.db import publishing
from sassched.db.faults import DatabaseFault
from sassched.db.inputs import insert_snapshot
from sassched.db.lock import LockLost, planning_lock
from sassched.db.plans import load_plan
from sassched.runs import replanning, retries, steps
from sassched.runs.run import Run
from tests.hand_shop import NOW, hand_shop
from tests.receivers import WebhookReceiver

SETTINGS = Settings(timezone="UTC", threads=1).changed(iterations=2000, seed=3)
END_LOCK_SESSION = """SELECT pg_terminate_backend(pid, 5000) FROM pg_locks WHERE locktype = 'advisory'
    AND database = (SELECT oid FROM pg_database WHERE datname = current_database())"""


@pytest.fixture(params=["direct", "flow"])
def replan(request, monkeypatch):
    monkeypatch.setattr(retries, "DELAYS", (0.01, 0.01))
    if request.param == "direct":
        return replanning.replan
    request.getfixturevalue("prefect_client")
    from sassched.orchestration.calling import replan_in_flow

    return replan_in_flow


@pytest.fixture
def run(engine):
    insert_snapshot(engine, hand_shop())
    return Run(engine, SETTINGS, NOW)


def execute(run, statement):
    with run.engine.begin() as connection:
        result = connection.execute(text(statement))
        return result.scalar() if result.returns_rows else None


def plans(run):
    return execute(run, "SELECT count(*) FROM sassched.plan_history")


def before_calls(monkeypatch, module, name, *actions):
    """Do one action before each of the first calls of a function. Returns the list of its calls."""
    real, waiting, calls = getattr(module, name), list(actions), []

    def interfering(*args, **kwargs):
        calls.append(args)
        if waiting:
            waiting.pop(0)()
        return real(*args, **kwargs)

    monkeypatch.setattr(module, name, interfering)
    return calls


def fault(*, passing):
    def fail():
        raise DatabaseFault("The database is away.", passing)

    return fail


def test_a_run_publishes_the_best_plan_and_alerts(replan, run):
    with WebhookReceiver() as hook:
        outcome = replan(replace(run, settings=SETTINGS.changed(alert_urls=hook.url)))
    stored = load_plan(run.engine)
    assert (stored.id, stored.plan, stored.trigger, stored.seed) == (
        outcome.plan_id,
        outcome.plan,
        "manual",
        3,
    )
    assert [(lot.lot_id, lot.tardiness_seconds) for lot in stored.plan.lots("late")] == [("L2", 25 * 60)]
    assert stored.settings == SETTINGS.record()
    assert [message["title"] for message in hook.messages] == [
        "sassched: 1 lot newly late, 1 newly unplanned"
    ]


def test_a_passing_fault_is_retried(replan, run, monkeypatch):
    reads = before_calls(monkeypatch, steps, "read_snapshot", fault(passing=True), fault(passing=True))
    replan(run)
    assert (len(reads), plans(run)) == (3, 1)


@pytest.mark.parametrize(("passing", "attempts"), [(False, 1), (True, 3)])
def test_a_fault_that_stays_leaves_the_last_plan_current(replan, run, monkeypatch, passing, attempts):
    last = replanning.replan(replace(run, id=Run(run.engine, SETTINGS).id))
    calls = before_calls(monkeypatch, publishing, "publish", *[fault(passing=passing)] * 9)
    with pytest.raises(DatabaseFault, match="The database is away"):
        replan(run)
    assert (len(calls), load_plan(run.engine).id) == (attempts, last.plan_id)


def test_a_run_that_loses_its_lock_reads_again(replan, run, monkeypatch):
    def meanwhile():
        execute(run, END_LOCK_SESSION)
        execute(run, "UPDATE sassched.lot SET status = 'cancelled' WHERE lot_id = 'L2'")

    before_calls(monkeypatch, publishing, "publish", meanwhile)
    outcome = replan(run)
    assert [lot.lot_id for lot in outcome.plan.forecasts] == ["L1", "L3"]
    assert plans(run) == 1


def test_a_run_that_keeps_losing_its_lock_gives_up(replan, run, monkeypatch):
    reads = before_calls(monkeypatch, steps, "read_snapshot", *[lambda: execute(run, END_LOCK_SESSION)] * 9)
    with pytest.raises(LockLost):
        replan(run)
    assert (len(reads), plans(run)) == (retries.STARTS, 0)


def test_a_commit_whose_answer_is_lost_is_not_repeated(replan, run, monkeypatch):
    real = publishing.publish

    def commit_unheard(*args, **kwargs):
        real(*args, **kwargs)
        monkeypatch.setattr(publishing, "publish", real)
        execute(run, "UPDATE sassched.lot SET status = 'cancelled' WHERE lot_id = 'L2'")
        raise LockLost

    monkeypatch.setattr(publishing, "publish", commit_unheard)
    outcome = replan(run)
    assert outcome.plan == load_plan(run.engine).plan
    assert (plans(run), execute(run, "SELECT count(*) FROM sassched.alert")) == (1, 1)


def test_a_fault_while_alerting_does_not_fail_a_published_plan(replan, run, monkeypatch):
    before_calls(monkeypatch, steps, "deliver", fault(passing=False))
    assert replan(run).delivery.failures == ("The database is away.",)
    assert plans(run) == 1


def test_the_inputs_are_read_only_once_the_lock_is_held(replan, run):
    held, asked = threading.Event(), threading.Event()

    def other_run():
        with planning_lock(run.engine):
            held.set()
            asked.wait(120)
            execute(run, "UPDATE sassched.lot SET status = 'cancelled' WHERE lot_id = 'L2'")

    thread = threading.Thread(target=other_run)
    thread.start()
    held.wait(120)
    outcome = replan(replace(run, show=lambda label: label.startswith("Waiting") and asked.set()))
    thread.join()
    assert asked.is_set()
    assert outcome.plan.lots("late") == []


def test_a_method_of_the_paper_can_be_chosen(replan, run):
    settings = SETTINGS.changed(method="paper", paper_cooling=0.5)
    stored = load_plan(run.engine, replan(replace(run, settings=settings)).plan_id)
    assert (stored.search["method"], stored.settings["paper_cooling"]) == ("paper", 0.5)
    assert stored.search["paper"]["final_temperature"] == 6  # 0.1 minutes


@pytest.mark.parametrize("method", ["paper", "descent"])
def test_a_shop_too_large_for_a_method_of_the_paper_is_refused_before_it_compiles(run, method, monkeypatch):
    monkeypatch.setattr("sassched.solver.methods.MOST_JOBS", 2)
    monkeypatch.setattr("sassched.solver.methods.warm_up", lambda *_: pytest.fail("it compiled first"))
    with pytest.raises(InputError, match="jobs for one of the paper's methods are past the limit of 2"):
        replanning.replan(replace(run, settings=SETTINGS.changed(method=method)))
