"""A destination that takes part of a message, answers late or redirects."""

import json
import ssl
import subprocess
import threading
import time
from collections import Counter

import pytest
from apprise import URLBase

from sassched.alerts import sending
from sassched.alerts.delivery import DeliveryReport, deliver
from sassched.db.alert_history import release_unanswered
from tests.alerts.test_delivery import alert, titles
from tests.receivers import WebhookReceiver
from tests.waiting import eventually

ANN, BO, CY, GONE = (f"{name}@example.com" for name in ("ann", "bo", "cy", "gone"))


@pytest.mark.parametrize(
    "recipients",
    [
        f"to={ANN},{GONE},{BO},{CY}",
        f"to={ANN},{BO}&cc={GONE},{CY}",
        f"to={GONE}&cc={ANN},{BO}&bcc={CY},{ANN}",
    ],
)
def test_one_refused_recipient_makes_nobody_get_a_copy_twice(engine, mail, recipients):
    urls = [mail.url.replace("to=planner@example.com", recipients)]
    mail.unknown = [GONE]
    for sent_before in (0, 3):  # new alerts get past those that wait for that recipient
        for _ in range(3):
            alert(engine, urls)
        for _ in range(2):
            report = deliver(engine, urls)
            assert Counter(mail.recipients) == dict.fromkeys((ANN, BO, CY), sent_before + 3)
    assert report.pending == 6
    assert report.failures[0].endswith(f"not accepted for {GONE}.")
    mail.unknown = []
    assert deliver(engine, urls) == DeliveryReport(sent=6)
    assert Counter(mail.recipients) == dict.fromkeys((ANN, BO, CY, GONE), 6)


def test_a_webhook_is_given_longer_than_apprise_would(engine, webhook, monkeypatch):
    monkeypatch.setattr(URLBase, "socket_read_timeout", 0.05)  # in place of its 4 s
    webhook.answer = lambda _: (time.sleep(0.3), 200)[-1]
    alert(engine, [webhook.url])
    assert deliver(engine, [webhook.url]) == DeliveryReport(sent=1)


@pytest.mark.parametrize("released_by", ["an answer", "hand"])
def test_a_webhook_that_never_answers_in_time_gets_three_copies_and_loses_nothing(
    engine, webhook, monkeypatch, released_by
):
    release, copies, urls = threading.Event(), [], [webhook.url]
    webhook.answer = lambda payload: (copies.append(payload["title"]), release.wait(30), 500)[-1]
    alert(engine, urls, "first")
    with monkeypatch.context() as impatient:
        impatient.setattr(sending, "_ANSWER_SECONDS", 0.2)
        reports = [deliver(engine, urls) for _ in range(5)]
    eventually(lambda: len(copies) >= 3)  # the server may read a copy after its sender has given up
    release.set()
    assert (copies, reports[-1].pending) == (["first"] * 3, 1)
    assert "no answer in" in reports[0].failures[0]
    webhook.answer = lambda _: 200
    if released_by == "hand":
        release_unanswered(engine)
    else:
        alert(engine, urls, "second")
    assert deliver(engine, urls).pending == 0
    assert titles(webhook)[-1] == "first"


def test_a_webhook_that_hangs_costs_a_run_one_wait_however_many_alerts_it_is_owed(
    engine, webhook, monkeypatch
):
    release, tried, urls = threading.Event(), [], [webhook.url]
    webhook.answer = lambda payload: (tried.append(payload["title"]), release.wait(30), 500)[-1]
    for title in ("first", "second"):
        alert(engine, urls, title)
    monkeypatch.setattr(sending, "_ANSWER_SECONDS", 0.2)
    report = deliver(engine, urls)
    eventually(lambda: tried)
    release.set()
    assert (tried, report.pending) == (["first"], 2)


@pytest.mark.parametrize("status", [301, 302, 303, 307, 308])
def test_a_redirect_to_a_login_page_is_no_delivery(engine, webhook, status):
    webhook.answer = lambda _: status
    urls = [webhook.url, f"mmost://127.0.0.1:{webhook.port}/token"]
    alert(engine, urls)
    report = deliver(engine, urls)
    assert (report.sent, report.pending) == (0, 2)
    assert all(f"redirected with HTTP status {status}" in failure for failure in report.failures)


def test_a_url_may_ask_for_redirects(engine, webhook):
    webhook.answer = lambda _: 302
    alert(engine, [f"{webhook.url}?redirect=yes"])
    assert deliver(engine, [f"{webhook.url}?redirect=yes"]).sent == 1


@pytest.fixture
def teams(tmp_path, monkeypatch):
    """Teams takes only HTTPS. Yields the server and its URL."""
    monkeypatch.setattr(URLBase, "throttle", lambda *_, **__: None)  # a second for each card
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=localhost"
    subprocess.run([*command.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificate, key)
    with WebhookReceiver(tls) as server:
        yield server, f"workflows://127.0.0.1:{server.port}/flow/signature?verify=no"


pytestmark = pytest.mark.filterwarnings("ignore:Unverified HTTPS request")
LOTS = [f"LOT{number:03}" for number in range(100)]
LONG = "\n".join(f"{lot} is late by an hour and waits for its machine" for lot in LOTS)


def test_a_refused_card_makes_teams_get_no_other_twice(engine, teams):
    server, url = teams
    server.answer = lambda card: 429 if "LOT050" in json.dumps(card) else 200
    alert(engine, [url], body=LONG)
    assert [deliver(engine, [url]).pending for _ in range(2)] == [1, 1]
    server.answer = lambda _: 200
    assert deliver(engine, [url]).sent == 1
    assert len(server.messages) > 4
    assert [word[-6:] for word in json.dumps(server.messages).split() if "LOT" in word] == LOTS


def test_the_limit_on_sending_is_for_each_card(engine, teams, monkeypatch):
    server, url = teams
    alert(engine, [url])
    assert deliver(engine, [url]).sent == 1  # a process's first card also waits for imports
    monkeypatch.setattr(sending, "_MOST_SECONDS", 3)
    server.answer = lambda _: (time.sleep(0.4), 200)[-1]
    alert(engine, [url], body=f"{LONG}\n{LONG}")
    assert deliver(engine, [url]) == DeliveryReport(sent=1)
    assert len(server.messages[1:]) * 0.4 > 3


def test_a_title_stays_text_in_a_chat(engine, teams):
    server, url = teams
    alert(engine, [url], title="@here <at>Bo</at> [a](b)", body="<at>Bo</at>")
    deliver(engine, [url])
    content = server.messages[0]["attachments"][0]["content"]
    assert content["body"][-2]["text"] == "@\u200bhere <\u200bat>Bo<\u200b/at> [a]\u200b(b)"
    assert "entities" not in content["msteams"]
