"""Who hears of a fault, and of its end."""

import logging
from contextlib import ExitStack

import pytest

from sassched._settings import Settings
from sassched.alerts import direct
from sassched.alerts.delivery import deliver
from sassched.alerts.incidents import (
    clear_after_plan,
    report_cleared,
    report_failure,
    report_fault,
    report_watching_again,
)
from sassched.alerts.routing import urls_for
from tests.alerts.test_delivery import titles
from tests.db.samples import published, sql
from tests.receivers import WebhookReceiver

FAILED, OVER = "sassched: a run failed", "sassched: all clear (was: a run failed)"


def fail(engine, settings, message="It broke."):
    report_failure(engine, settings, run_id=None, trigger="watcher", message=message)


@pytest.mark.parametrize(("at_start", "at_end"), [(True, True), (False, True), (False, False)])
def test_a_fault_is_told_once_and_so_is_its_end_with_or_without_the_database(
    engine, webhook, at_start, at_end
):
    settings = Settings(timezone="UTC", engineer_alert_urls=webhook.url, plant_name="Fab 2")
    report_cleared(engine, settings, "blocked")
    for _ in range(2):
        for store in (engine if at_start else None, engine):
            report_fault(store, settings, "blocked", "a run is blocked", "By pid 7.")
        report_cleared(engine, settings, "held")
        for _ in range(2):
            report_cleared(engine if at_end else None, settings, "blocked")
    assert [(message["title"], message["type"]) for message in webhook.messages] == [
        ("[Fab 2] sassched: a run is blocked", "warning"),
        ("[Fab 2] sassched: all clear (was: a run is blocked)", "success"),
    ] * 2


def test_each_role_gets_its_own_alerts_and_their_all_clear(engine):
    with ExitStack() as stack:
        everyone, planner, engineer = (stack.enter_context(WebhookReceiver()) for _ in range(3))
        urls = {
            "alert_urls": everyone.url,
            "planner_alert_urls": planner.url,
            "engineer_alert_urls": engineer.url,
        }
        settings = Settings(timezone="UTC", **urls)
        for kind in ("blocked", "held"):
            report_fault(engine, settings, kind, kind, "")
            report_cleared(engine, settings, kind)
    assert titles(planner) == ["sassched: held", "sassched: all clear (was: held)"]
    assert (
        titles(everyone)
        == titles(engineer)
        == ["sassched: blocked", "sassched: all clear (was: blocked)", *titles(planner)]
    )
    assert urls_for(settings, "changes") == urls_for(settings, "digest") == [everyone.url, planner.url]


def test_no_alert_goes_to_nobody():
    assert urls_for(Settings(planner_alert_urls="json://a"), "failure") == ["json://a"]
    assert urls_for(Settings(engineer_alert_urls="json://a"), "changes") == ["json://a"]


def test_a_later_process_does_not_repeat_an_outage_and_ends_it_for_all(engine, mail, webhook):
    settings = Settings(timezone="UTC", alert_urls=[mail.url, webhook.url.replace("//", "//ann:hunter2@")])
    mail.stop()
    fail(None, settings)
    assert not direct._unwritten  # so all that is known of it is in the file
    (note,) = settings.home.rglob("*.json")
    assert "hunter2" not in note.read_text()
    fail(None, settings)
    mail.start()
    published(engine)
    for _ in range(2):
        clear_after_plan(engine, settings)
        deliver(engine, settings.destinations)
    assert titles(webhook) == [message["Subject"] for message in mail.messages] == [FAILED, OVER]
    assert not note.exists()
    assert sql(engine, "SELECT kind FROM sassched.alert, sassched.plan WHERE created_at < published_at") == [
        ("failure",)
    ]
    assert sql(engine, "SELECT DISTINCT state FROM sassched.alert_history") == [("delivered",)]


def test_a_home_that_cannot_be_written_costs_no_alert(engine, webhook, tmp_path):
    (tmp_path / "file").touch()
    settings = Settings(timezone="UTC", alert_urls=webhook.url, home=tmp_path / "file")
    for _ in range(2):
        fail(None, settings)
    report_watching_again(engine, settings, "It broke.")
    assert titles(webhook) == [FAILED, OVER]


def test_the_watchers_return_ends_only_its_own_failure(engine, webhook):
    settings = Settings(timezone="UTC", alert_urls=webhook.url)
    fail(engine, settings, "The source is away.")
    fail(engine, settings, "No machines.")
    report_watching_again(engine, settings, "The source is away.")
    fail(engine, settings, "No machines.")
    assert titles(webhook) == [FAILED, FAILED, OVER]


def test_good_news_is_logged_as_information(engine, caplog):
    caplog.set_level(logging.INFO, "sassched")
    settings = Settings(timezone="UTC")
    report_fault(engine, settings, "blocked", "a run is blocked", "")
    report_cleared(engine, settings, "blocked")
    assert [record.levelname for record in caplog.records] == ["WARNING", "INFO"]
