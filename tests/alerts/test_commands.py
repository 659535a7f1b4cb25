"""`sassched alerts`, called in this process."""

import pytest
from typer.testing import CliRunner

from sassched._errors import InputError
from sassched.alerts.delivery import DeliveryReport, deliver
from sassched.alerts.destinations import destinations_of
from sassched.cli import app
from tests.alerts.test_delivery import alert, titles
from tests.db.samples import sql


def alerts(*arguments, code=0):
    result = CliRunner().invoke(app, ["alerts", *arguments], catch_exceptions=False)
    assert result.exit_code == code, result.output
    assert "hunter2" not in result.output
    return result.stdout


@pytest.fixture
def urls(mail, webhook, monkeypatch):
    urls = [mail.url, webhook.url.replace("//", "//ann:hunter2@")]
    monkeypatch.setenv("SASSCHED_PLANNER_ALERT_URLS", urls[0])
    monkeypatch.setenv("SASSCHED_ENGINEER_ALERT_URLS", urls[1])
    monkeypatch.setenv("SASSCHED_PLANT_NAME", "평택 2")
    return urls


@pytest.fixture
def waiting(engine, database_url, urls, webhook, monkeypatch):
    """The ids of two alerts that mail has taken and the webhook refuses."""
    monkeypatch.setenv("SASSCHED_DATABASE_URL", database_url)
    webhook.answer = lambda _: 503
    for title in ("first", "second"):
        alert(engine, urls, title)
    deliver(engine, urls)
    webhook.answer = lambda _: 200
    return [str(it) for (it,) in sql(engine, "SELECT alert_id FROM sassched.alert ORDER BY created_at")]


def test_a_test_says_which_destination_took_it(urls, mail, webhook):
    assert alerts("test").count("delivered") == 2
    assert titles(webhook) == [mail.messages[0]["Subject"]] == ["[평택 2] sassched: test alert"]
    webhook.answer = lambda _: 302
    to_mail, to_webhook = alerts("test", code=1).splitlines()
    assert to_mail.endswith("for late lots: delivered.")
    assert "for faults: FAILED: redirected" in to_webhook


def test_a_test_needs_a_destination():
    with pytest.raises(InputError, match="No alert URL"):
        alerts("test")


def test_the_list_says_what_waits_and_why_until_it_is_retried(waiting, monkeypatch):
    listed = alerts("list")
    assert [line[:36] for line in listed.splitlines()[::3]] == waiting
    assert listed.count("pending after 1 attempt; refused with HTTP status 503\n") == 2
    assert "1 earlier alert not listed" in alerts("list", "--limit", "1")
    with monkeypatch.context() as edited:
        edited.delenv("SASSCHED_ENGINEER_ALERT_URLS")
        assert alerts("list").count("not in the settings") == 2
    assert alerts("retry") == "2 messages sent, 0 waiting.\n"
    assert alerts("list").startswith("No alert is waiting")
    assert alerts("list", "--all").count("delivered") == 4


def test_a_dropped_alert_is_not_sent_and_stays_in_the_history(engine, waiting, urls, webhook):
    assert alerts("drop", waiting[0][:8].upper()) == "Dropped 1 waiting message.\n"
    assert deliver(engine, urls) == DeliveryReport(sent=1)
    assert titles(webhook) == ["second"]
    alert(engine, urls, "third")
    assert "Dropped 1 " in alerts("drop", "--destination", destinations_of(urls)[0].digest[:6])
    assert "Dropped 1 " in alerts("drop", "--all")
    assert deliver(engine, urls) == DeliveryReport()
    assert sql(engine, "SELECT state FROM sassched.alert_history WHERE title = 'third'") == [("dropped",)]


def test_an_unclear_drop_drops_nothing(engine, waiting):
    unknown = "00000000-0000"
    for arguments in (
        [],
        [waiting[0], unknown],
        [waiting[0], "--all"],
        ["%%%%"],
        ["--all", "--destination", ""],
    ):
        with pytest.raises(InputError):
            alerts("drop", *arguments)
    assert sql(engine, "SELECT count(*) FROM sassched.alert_delivery WHERE delivered_at IS NULL") == [(2,)]
