import io
import logging
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from sassched._errors import InputError
from sassched.alerts.delivery import DeliveryReport, check_urls, deliver
from sassched.alerts.destinations import destinations_of
from sassched.alerts.messages import Alert
from tests.db.samples import published, sql
from tests.receivers import MailReceiver, WebhookReceiver

SECRET = "hunter2"


@pytest.fixture
def mail():
    with MailReceiver() as receiver:
        yield receiver


@pytest.fixture
def webhook():
    with WebhookReceiver() as receiver:
        yield receiver


@pytest.fixture
def full_log(caplog):
    """All that reaches the root logger. caplog would also listen to loggers that pass nothing on."""
    handler = logging.StreamHandler(io.StringIO())
    caplog.set_level(logging.DEBUG)
    logging.getLogger().addHandler(handler)
    yield handler.stream.getvalue
    logging.getLogger().removeHandler(handler)


def alert(engine, urls, title="late", body="L1 is late"):
    published(engine, alerts=[Alert("late_lots", title, body)], destinations=urls)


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
    with pytest.raises(InputError, match="Alert URL 2 of 2") as caught:
        check_urls(["json://127.0.0.1/hook", bad])
    assert SECRET not in f"{caught.value} {full_log()}"
