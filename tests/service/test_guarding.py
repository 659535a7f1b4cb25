"""Holds, pauses and restored plans, with the dispatcher, the commands and a webhook."""

import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from uuid import uuid4

import pytest
from typer.testing import CliRunner

from sassched._errors import InputError
from sassched._mappings import Source
from sassched.cli import app
from sassched.db.plans import load_plan
from sassched.db.retention import prune
from sassched.health.checking import check
from sassched.service import guarding, triggers
from sassched.service.planning import replan_after_any_hold, replan_and_report
from tests.db.samples import sql
from tests.receivers import WebhookReceiver
from tests.service.test_input_watch import Serve
from tests.waiting import eventually

MORE_LOTS = """INSERT INTO sassched.lot (lot_id, product, quantity, due_at, release_at)
    SELECT 'N' || n, 'A', 4, now() + '3 days', now() + '3 hours' FROM generate_series(10, 21) n;
    CREATE TABLE kept AS SELECT * FROM sassched.lot"""
LOSE = "DELETE FROM sassched.lot WHERE lot_id > 'N12'"
RELOAD = "INSERT INTO sassched.lot SELECT * FROM kept ON CONFLICT DO NOTHING"
MACHINE = "UPDATE sassched.machine SET status = '{}' WHERE machine_id = 'M1'"
TIME_IS_UP = "UPDATE sassched.intervention SET until = now()"
LOG = "SELECT kind, started_by, reason, ended_by, end_reason, active FROM sassched.intervention_history"
HELD, PAUSED = "a plan is held back", "automatic planning is paused"
BREAKDOWN = "the machines have changed, and no new plan follows"


@pytest.fixture
def webhook():
    with WebhookReceiver() as receiver:
        yield receiver


@pytest.fixture
def run(run, webhook, monkeypatch):
    """The hand shop with 12 more lots, and its nightly plan."""
    monkeypatch.setattr(guarding, "LOOK_SECONDS", 0.01)
    monkeypatch.setattr(guarding, "REST_FACTOR", 0)
    sql(run.engine, MORE_LOTS)
    run = replace(run, settings=run.settings.changed(alert_urls=[webhook.url], breakdown_seconds=0.05))
    replan_and_report(replace(run, trigger="nightly"))
    webhook.messages.clear()
    return run


@pytest.fixture
def serve(run, monkeypatch):
    serve = Serve(run, monkeypatch)
    serve.look()
    return serve


@pytest.fixture
def told(webhook):
    """Returns the bodies of the alerts since the last call, by title, without those about lots."""

    def take():
        alerts = [(it["title"].removeprefix("sassched: "), it["message"]) for it in webhook.messages]
        webhook.messages.clear()
        alerts = [(title, body) for title, body in alerts if not re.search(r"^Plan \d+ \(", body, re.M)]
        assert len(alerts) == len(dict(alerts))
        return {title.partition(" (")[0]: body for title, body in alerts}

    return take


@pytest.fixture
def sassched(database_url, webhook, monkeypatch):
    for name, value in {"DATABASE_URL": database_url, "TIMEZONE": "UTC", "ALERT_URLS": webhook.url}.items():
        monkeypatch.setenv(f"SASSCHED_{name}", value)
    monkeypatch.setenv("LOGNAME", "mina")

    def command(*arguments, code=0):
        done = CliRunner().invoke(app, arguments, catch_exceptions=False)
        assert done.exit_code == code, done.output
        return " ".join(done.output.split())

    return command


def again(run, **changes):
    return replace(run, id=uuid4(), **changes)


def hold(run):
    """Lose most lots, and have another process's run find that."""
    sql(run.engine, LOSE)
    with pytest.raises(guarding.Held):
        triggers.plan_directly(again(run, trigger="breakdown"))


def test_a_half_reload_is_held_and_told_once_and_planning_goes_on(run, serve, told, sassched):
    assert serve.after(LOSE, 9) == []
    ((title, body),) = told().items()
    assert title == HELD
    assert "9 of the week's 15 unfinished lots are gone" in body
    assert "accepted once it has stood for 1 h 00 min" in body
    assert "New plans are held back since" in sassched("status")
    assert "HELD: new plans are held back" in sassched("status", "--check", code=1)

    assert serve.after(MACHINE.format("down"), 0) == []
    assert "Plan 1 does not reflect that M1 is down.\nIt has" in told()[BREAKDOWN]
    assert serve.wait(0) == []
    assert told() == {}

    assert serve.after(RELOAD, 0) == []  # one look is not enough
    assert eventually(lambda: serve.wait(0)) == ["breakdown"]
    assert "the inputs are back" in told()["all clear"]
    assert len(load_plan(run.engine).plan.forecasts) == 15
    assert check(run.engine, run.settings).ok


@pytest.mark.parametrize(
    ("end", "lots", "why"), [(RELOAD, 15, "the inputs are back"), (TIME_IS_UP, 14, "accepts that 1 of")]
)
def test_a_reload_that_pauses_is_awaited_to_its_end(run, serve, told, end, lots, why):
    hold(run)
    for last in ("N18", "N20"):  # neither would begin a hold
        sql(run.engine, RELOAD.replace("ON CONFLICT", f"WHERE lot_id <= '{last}' ON CONFLICT"))
        with pytest.raises(guarding.Held):
            triggers.plan_directly(again(run, trigger="breakdown"))
        assert serve.wait(0) == serve.wait(0) == []
        assert sql(run.engine, "SELECT until < now() + '21 s' FROM sassched.intervention") == [(True,)]
        sql(run.engine, TIME_IS_UP)  # the next part starts the wait again
    sql(run.engine, end)
    assert eventually(lambda: serve.wait(0)) == ["change"]
    assert len(load_plan(run.engine).plan.forecasts) == lots
    assert why in told()["all clear"]


def test_a_change_that_has_stood_is_accepted_but_not_one_that_has_grown(run, serve, told):
    hold(run)
    assert serve.after(f"{TIME_IS_UP}; DELETE FROM sassched.lot WHERE lot_id LIKE 'N%'", 0) == []
    assert [*told()] == [HELD]
    assert serve.after(TIME_IS_UP, 0) == ["change"]
    assert "the change has stood, and plan 2 accepts that 12 of" in told()["all clear"]
    assert serve.wait(6) == []


def test_a_manual_run_publishes_and_ends_the_hold(run, told):
    sql(run.engine, "DELETE FROM sassched.process_time; " + MACHINE.format("down"))
    for trigger in ("breakdown", "drift"):
        with pytest.raises(guarding.Held, match="process_time is empty"):
            triggers.plan_directly(again(run, trigger=trigger))
    ((title, body),) = told().items()
    assert (title, "M1 is down" in body) == (HELD, True)
    assert replan_and_report(again(run)).plan_id == 2
    assert "plan 2 was made by hand" in told()["all clear"]


def test_a_loss_too_small_for_a_hold_is_planned_and_told_from_three_lots(run, told):
    def lots_after(statement):
        sql(run.engine, statement)
        return len(triggers.plan_directly(again(run, trigger="change")).plan.forecasts)

    assert lots_after("DELETE FROM sassched.lot WHERE lot_id > 'N18'") == 12
    assert "\n- N19\n- N20\n- N21\n" in told()["3 unfinished lots are gone"]
    done = "UPDATE sassched.lot SET status = 'done' WHERE lot_id = 'N16'"
    assert lots_after(f"DELETE FROM sassched.lot WHERE lot_id > 'N16'; {done}") == 9
    assert (told(), sql(run.engine, LOG)) == ({}, [])


@pytest.mark.parametrize("mapped", [False, True])
def test_lots_marked_done_or_cancelled_are_no_loss(run, mapped):
    if mapped:
        sources = {"lot": Source("SELECT * FROM sassched.lot")}
        run = replace(run, settings=run.settings.changed(sources=sources))
    sql(
        run.engine,
        "UPDATE sassched.lot SET status = CASE WHEN lot_id > 'N15' THEN 'done' ELSE 'cancelled' END",
    )
    assert triggers.plan_directly(again(run, trigger="change")).plan.forecasts == ()


@pytest.mark.parametrize(
    "removal",
    [
        "DELETE FROM sassched.lot WHERE lot_id > 'N12'",
        "TRUNCATE sassched.lot CASCADE; INSERT INTO sassched.lot SELECT * FROM kept WHERE lot_id <= 'N12'",
    ],
)
def test_lots_marked_done_may_be_removed_but_are_missed_once_they_are_planned_again(run, removal):
    sql(run.engine, f"UPDATE sassched.lot SET status = 'done' WHERE lot_id > 'N12'; {removal}")
    assert len(triggers.plan_directly(again(run, trigger="change")).plan.forecasts) == 6
    sql(run.engine, f"{RELOAD}; UPDATE sassched.closed_lot SET removed_at = removed_at - interval '1 s'")
    replan_and_report(again(run))
    hold(run)


def test_a_workers_run_waits_out_the_hold_of_a_source(run, webhook, told):
    settings = run.settings.changed(sources={"lot": Source("SELECT * FROM kept")})
    sql(run.engine, "DELETE FROM kept")
    with ThreadPoolExecutor(1) as pool:
        outcome = pool.submit(replan_after_any_hold, again(run, settings=settings, trigger="breakdown"))
        try:
            eventually(lambda: webhook.messages or outcome.done())
        finally:
            sql(run.engine, "INSERT INTO kept SELECT * FROM sassched.lot")
        assert len(outcome.result(120).plan.forecasts) == 15
    assert [*told()] == [HELD, "all clear"]


def test_a_pause_stops_runs_but_hides_no_breakdown_and_is_not_forgotten(run, serve, told, sassched):
    sassched("pause", "--reason", "Stock\ncount")
    assert "paused by mina at" in told()[PAUSED]
    assert ": Stock count." in sassched("status")
    assert "PAUSED: automatic planning was paused by mina" in sassched("status", "--check")
    for status, titles in [("down", [BREAKDOWN]), ("down", []), ("up", []), ("down", [BREAKDOWN])]:
        assert serve.after(MACHINE.format(status), 0) == []
        assert [*told()] == titles
    with pytest.raises(guarding.Withheld, match="paused by mina"):
        triggers.plan_directly(again(run, trigger="breakdown"))

    sql(run.engine, "UPDATE sassched.intervention SET started_at = now() - '5 h'::interval")
    assert serve.after("UPDATE sassched.intervention SET noticed_at = started_at", 0) == serve.wait(0) == []
    assert "M1 is down" in told()["automatic planning is still paused"]
    assert "PAUSED" in sassched("status", "--check", code=1)

    assert "does not reflect that M1 is down" in sassched("resume", "--by", "Jo", "--reason", "Counted")
    assert "resumed by Jo: Counted" in told()["all clear"]
    assert serve.wait(0) == ["breakdown"]
    assert sql(run.engine, LOG) == [("pause", "mina", "Stock count", "Jo", "Counted", False)]
    assert "is not paused" in sassched("resume")


def test_a_pause_stops_a_search_under_way_from_publishing_but_not_a_manual_run(run, sassched):
    def show(label):
        if label == "Searching":
            sassched("pause", "--reason", "Audit")

    with pytest.raises(guarding.Withheld):
        triggers.plan_directly(again(run, trigger="change", show=show))
    assert replan_and_report(again(run)).plan_id == 2
    assert sql(run.engine, LOG) == [("pause", "mina", "Audit", None, None, True)]


def test_a_pause_ends_at_its_time(run, serve, told, sassched):
    sassched("pause", "--reason", "Audit", "--until", "2999-01-01T06:00")
    assert serve.after(MACHINE.format("down"), 0) == []
    assert serve.after(TIME_IS_UP, 0) == ["breakdown"]
    assert [*told()] == [PAUSED, BREAKDOWN, "all clear"]


def test_a_restored_plan_is_current_for_all_and_stays(run, serve, told, sassched, tmp_path, monkeypatch):
    def views():
        names = sql(run.engine, "SELECT viewname FROM pg_views WHERE viewname LIKE 'current%'")
        rows = "SELECT (to_jsonb(it) - '{{plan_id,trigger,published_at}}'::text[])::text FROM sassched.{} it"
        lists = [name for (name,) in names if name not in ("current_plan", "current_change")]
        return {name: sorted(sql(run.engine, rows.format(name))) for name in lists}

    first, reported = views(), sql(run.engine, "TABLE sassched.alerted_lot")
    assert serve.after(MACHINE.format("down"), 0) == ["breakdown"]
    assert views() != first
    monkeypatch.setenv("SASSCHED_REPORT_FOLDER", str(tmp_path))
    said = sassched("restore", "1", "--reason", "Parts are staged")
    assert "Plan 1 is current again, as plan 3." in said
    assert "does not reflect that M1 is down" in said
    assert "Plan 1 was restored as plan 3 by mina" in told()[PAUSED]
    assert views() == first
    assert sql(run.engine, "TABLE sassched.alerted_lot") == reported
    assert (tmp_path / "latest.html").read_text() == (tmp_path / "plan-3.html").read_text()
    assert serve.wait(6) == []
    assert "Parts are staged" in sassched("status")

    sql(run.engine, "UPDATE sassched.plan SET published_at = now() - interval '9 days'")
    assert prune(run.engine, 1) == 2
    assert "matches" in sassched("replay", "3")
    sassched("explain", "L2")
    sassched("resume")
    assert serve.wait(0) == ["breakdown"]
    assert load_plan(run.engine).plan.change.previous_plan_id == 3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["restore", "7", "--reason", "x"], "There is no plan 7. The current plan is 1."),
        (["restore", "1", "--reason", "x"], "Plan 1 is current already"),
        (["pause", "--reason", " "], "--reason is empty"),
        (["pause", "--reason", "x", "--by", "a\x1b"], "--by holds a control character"),
        (["pause", "--reason", "x", "--until", "2001-01-01T00:00"], "which has passed"),
    ],
)
def test_a_bad_command_changes_nothing(run, sassched, arguments, message):
    with pytest.raises(InputError, match=message):
        sassched(*arguments)
    assert sql(run.engine, LOG) == []


def test_a_deployments_run_outside_serve_goes_on_after_the_hold(
    run, webhook, sassched, prefect_client, monkeypatch
):
    from prefect.types.entrypoint import EntrypointType

    from sassched.flows import breakdown
    from sassched.flows._prefect_internals import run_in_this_process

    def reload_once_told(alert):
        if HELD in alert["title"]:
            sql(run.engine, RELOAD)
        return 200

    webhook.answer = reload_once_told
    monkeypatch.setenv("SASSCHED_BREAKDOWN_SECONDS", "0.05")
    sql(run.engine, LOSE)
    deployment = breakdown.to_deployment("held", entrypoint_type=EntrypointType.MODULE_PATH).apply()
    try:
        run_in_this_process(breakdown, prefect_client.create_flow_run_from_deployment(deployment))
    finally:
        prefect_client.delete_deployment(deployment)
    assert len(load_plan(run.engine, 2).plan.forecasts) == 15
    assert sql(run.engine, "SELECT end_reason FROM sassched.intervention") == [("the inputs are back",)]
