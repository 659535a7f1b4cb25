import logging
import threading
from concurrent.futures import ThreadPoolExecutor
from uuid import uuid4

import pytest

from sassched._errors import InputError
from sassched._settings import Settings
from sassched.alerts import senders, sending
from sassched.alerts.delivery import DeliveryReport, check_urls, deliver
from sassched.alerts.destinations import destinations_of
from sassched.alerts.messages import Alert
from sassched.alerts.outbox import add_alert
from tests.db.samples import sql
from tests.receivers import WebhookReceiver
from tests.waiting import eventually

SECRET = "hunter2"


def alert(engine, urls, title="late", body="L1 is late"):
    with engine.begin() as connection:
        add_alert(connection, uuid4(), Alert("changes", title, body), urls)


def titles(webhook):
    return [message["title"] for message in webhook.messages]


def test_each_destination_gets_an_alert_once_with_its_id(engine, mail, webhook):
    urls = [mail.url, webhook.url, webhook.url]
    alert(engine, urls)
    assert deliver(engine, urls) == DeliveryReport(sent=2)
    assert deliver(engine, urls) == deliver(engine, []) == DeliveryReport()
    [(alert_id,)] = sql(engine, "SELECT alert_id FROM sassched.alert")
    assert [message["message"] for message in webhook.messages] == [f"L1 is late\n\nAlert {alert_id}"]
    assert [message["Subject"] for message in mail.messages] == ["late"]
    assert str(alert_id) in mail.messages[0].get_body(("plain",)).get_content()
    assert webhook.messages[0]["alert_id"] == mail.messages[0]["X-Sassched-Alert-Id"] == str(alert_id)


def test_a_dead_destination_gets_its_alerts_in_order_when_it_is_back(engine, mail, webhook):
    urls = [mail.url, webhook.url]
    mail.stop()
    alert(engine, urls, "first")
    alert(engine, urls, "second")
    report = deliver(engine, urls)
    assert (report.sent, report.pending, titles(webhook)) == (2, 2, ["first", "second"])
    assert len(report.failures) == 1
    assert "E-Mail at 127.0.0.1" in report.failures[0]
    assert "could not connect" in report.failures[0]
    mail.start()
    assert deliver(engine, urls) == DeliveryReport(sent=2)
    assert [message["Subject"] for message in mail.messages] == ["first", "second"]


def test_a_message_that_is_always_refused_does_not_block_the_next(engine, webhook):
    webhook.answer = lambda payload: 400 if payload["title"] == "refused" else 200
    alert(engine, [webhook.url], "refused")
    alert(engine, [webhook.url], "next")
    report = deliver(engine, [webhook.url])
    assert (report.sent, report.pending, titles(webhook)) == (1, 1, ["next"])
    assert "HTTP status 400" in report.failures[0]


def test_alerts_that_failed_in_passing_get_past_ones_that_are_always_refused(engine, webhook):
    for title in ("refused", "refused", "next"):
        alert(engine, [webhook.url], title)
    webhook.answer = lambda _: 503
    for _ in range(2):
        deliver(engine, [webhook.url])
    webhook.answer = lambda payload: 400 if payload["title"] == "refused" else 200
    for _ in range(2):
        deliver(engine, [webhook.url])
    assert titles(webhook) == ["next"]


@pytest.fixture
def patient(monkeypatch):
    """Calls with backoff wait for their outcome, however loaded the machine is."""
    monkeypatch.setattr(senders, "_BRIEF_SECONDS", 60)


def test_retries_are_spaced_from_seconds_to_minutes(engine, webhook, patient):
    webhook.answer = lambda _: 503
    alert(engine, [webhook.url])

    def is_retried(attempts, seconds_since):
        last = f"now() - interval '{seconds_since} s'"
        sql(engine, f"UPDATE sassched.alert_delivery SET attempts = {attempts}, last_attempt_at = {last}")
        return bool(deliver(engine, [webhook.url], backoff=True).failures)

    assert is_retried(1, 2)
    assert is_retried(8, 8)  # half a minute into an outage
    assert not is_retried(20, 30)
    assert is_retried(10**6, 180)
    assert not is_retried(10**6, 120)
    webhook.answer = lambda _: 200
    alert(engine, [webhook.url], "new")  # is not kept waiting
    assert deliver(engine, [webhook.url], backoff=True) == DeliveryReport(sent=2)


def test_with_backoff_a_failure_is_logged_once_and_so_is_its_end(engine, webhook, patient, caplog):
    caplog.set_level(logging.INFO, "sassched")
    for status in (503, 503, 503, 200, 503):
        webhook.answer = lambda _, status=status: status
        alert(engine, [webhook.url])
        deliver(engine, [webhook.url], backoff=True)
    levels = [record.levelname for record in caplog.records if record.name == "sassched"]
    assert levels == ["WARNING", "INFO", "WARNING"]


def test_hanging_destinations_hold_up_no_later_call_of_a_resident_process(engine, webhook, monkeypatch):
    monkeypatch.setattr(senders, "_BRIEF_SECONDS", 0.02)
    release, entered = threading.Event(), []
    with WebhookReceiver() as hanging:
        hanging.answer = lambda payload: (entered.append(payload["title"]), release.wait(60), 200)[-1]
        urls = [*(f"{hanging.url}/{number}?rto=60" for number in range(8)), webhook.url]

        def served_until(condition):
            eventually(lambda: condition(deliver(engine, urls, backoff=True)), 25)

        alert(engine, urls, "first")
        served_until(lambda _: len(entered) == 8 and titles(webhook) == ["first"])
        alert(engine, urls, "second")
        served_until(lambda _: titles(webhook) == ["first", "second"])
        assert entered == ["first"] * 8
        assert deliver(engine, urls).pending >= 16  # a run's own call comes back as well
        assert hanging.messages == []
        release.set()
        served_until(lambda report: report.pending == 0)
        assert sorted(titles(hanging)) == ["first"] * 8 + ["second"] * 8


def test_a_slow_destination_holds_up_no_other_and_is_not_sent_to_twice(engine, webhook):
    entered, release, other_served = threading.Event(), threading.Event(), threading.Event()
    webhook.answer = lambda _: (entered.set(), release.wait(30), 200)[-1]
    with WebhookReceiver() as other, ThreadPoolExecutor(1) as pool:
        other.answer = lambda _: (other_served.set(), 200)[-1]
        urls = [f"{webhook.url}?rto=30", other.url]
        alert(engine, urls)
        first = pool.submit(deliver, engine, urls)
        assert entered.wait(20)
        assert other_served.wait(20)
        assert deliver(engine, urls).sent == 0
        release.set()
        assert first.result().sent == 2
    assert titles(webhook) == titles(other) == ["late"]


def test_a_destination_that_never_answers_times_out(engine, webhook):
    release = threading.Event()
    webhook.answer = lambda _: (release.wait(30), 500)[-1]
    alert(engine, [f"{webhook.url}?rto=0.1"])
    assert deliver(engine, [f"{webhook.url}?rto=0.1"]).pending == 1
    release.set()


def test_sending_has_a_limit_whatever_the_url_says(engine, webhook, monkeypatch):
    monkeypatch.setattr(sending, "_MOST_SECONDS", 0.1)
    release = threading.Event()
    webhook.answer = lambda _: (release.wait(30), 500)[-1]
    alert(engine, [f"{webhook.url}?rto=60"])
    assert "no answer in 0.1 s" in deliver(engine, [f"{webhook.url}?rto=60"]).failures[0]
    release.set()


def test_without_a_destination_alerts_are_logged_once_and_kept(engine, caplog):
    alert(engine, [], body="100%s late")
    assert deliver(engine, []) == DeliveryReport(logged=1)
    assert deliver(engine, []) == DeliveryReport()
    assert caplog.record_tuples == [("sassched", logging.WARNING, "late\n100%s late")]
    assert sql(engine, "SELECT title FROM sassched.alert") == [("late",)]


def test_no_secret_is_stored_or_logged_and_a_corrected_password_gets_the_backlog(engine, webhook, full_log):
    wrong, right = (webhook.url.replace("//", f"//ann:{word}@") + f"/{SECRET}" for word in (SECRET, "new"))
    webhook.stop()
    alert(engine, [wrong])
    report = deliver(engine, [wrong])
    assert "not delivered" in full_log()
    assert report.pending == 1
    assert SECRET not in f"{report} {full_log()} {sql(engine, 'SELECT * FROM sassched.alert_delivery')}"
    webhook.start()
    assert deliver(engine, [right]) == DeliveryReport(sent=1)


@pytest.mark.parametrize(
    "url", [f"ntfy://{SECRET}", f"json://{SECRET}:12/34@example.com", f"json://example.com/?+Key={SECRET}"]
)
def test_a_label_holds_no_token(url):
    assert SECRET not in repr(destinations_of([url]))


def test_markup_stays_text_in_mail(engine, mail):
    urls = [mail.url, f"{mail.url}&format=html"]
    alert(engine, urls, body="<b>웨이퍼</b> & co")
    for url in urls:
        deliver(engine, [url])
    plain, html = mail.messages
    assert plain.get_content_type() == "text/plain"
    assert "<b>웨이퍼</b> & co" in plain.get_content()
    assert "&lt;b&gt;웨이퍼&lt;/b&gt;" in html.get_body(("html",)).get_content()


def test_a_chat_gets_no_mention_and_no_message_over_its_limit(engine, webhook):
    url = f"mmost://127.0.0.1:{webhook.port}/token"
    alert(engine, [url], body="@channel <@123> L@1\n" + "a line\n" * 1000)
    assert deliver(engine, [url]).sent == 1
    texts = [message["text"] for message in webhook.messages]
    assert len(texts) > 1
    assert "@\u200bchannel <@\u200b123> L@1" in texts[0]


@pytest.mark.parametrize(
    "bad", [f"nosuch://ann:{SECRET}@host", SECRET, f"mailto://:{SECRET}@", "json://[", ""]
)
def test_an_unusable_url_is_named_by_its_place(bad, full_log):
    with pytest.raises(InputError, match="Alert URL 2 of 2 in engineer_alert_urls") as caught:
        check_urls(Settings(engineer_alert_urls=["json://127.0.0.1/hook", bad]))
    assert SECRET not in f"{caught.value} {full_log()}"
