import time
from concurrent.futures import ThreadPoolExecutor
from uuid import uuid4

from sqlalchemy import create_engine, event

from sassched._settings import Settings
from sassched.alerts import direct, incidents
from sassched.alerts.delivery import deliver
from sassched.alerts.incidents import report_failure, report_if_stale
from sassched.shop.plan.model import Plan
from tests.db.samples import NOW, published, sql

EMPTY = Plan(NOW, (), ())


def settings_of(urls):
    return Settings(timezone="Asia/Seoul", alert_urls=urls)


def fail(engine, urls, message="It broke."):
    report_failure(engine, settings_of(urls), run_id=uuid4(), trigger="nightly", message=message)


def causes(webhook):
    return [
        message["message"].splitlines()[1] for message in webhook.messages if message["type"] == "warning"
    ]


def test_a_failure_is_reported_once_until_a_plan_is_published(engine, webhook):
    for message in ("No answer in 30 s.", "No answer in 31 s.", "No machines.", "No answer in 30 s."):
        fail(engine, [webhook.url], message)
    published(engine, EMPTY)
    for _ in range(2):
        fail(engine, [webhook.url], "No machines.")
    assert causes(webhook) == ["No answer in 30 s.", "No machines.", "No machines."]
    assert sql(engine, "SELECT kind, count(*) FROM sassched.alert GROUP BY kind ORDER BY kind") == [
        ("cleared", 1),
        ("failure", 3),
    ]


def test_a_failure_waits_for_a_destination_that_is_down(engine, webhook):
    webhook.stop()
    fail(engine, [webhook.url], "Odd \0 \udc80 text")
    webhook.start()
    deliver(engine, [webhook.url])
    assert causes(webhook) == [r"Odd \x00 \udc80 text"]


def test_with_the_database_away_a_failure_is_sent_directly_and_once(engine, mail, webhook, tmp_path):
    away = create_engine(engine.url.update_query_dict({"host": str(tmp_path)}))
    urls = [mail.url, webhook.url]
    mail.stop()
    fail(away, urls)
    mail.start()
    fail(None, urls)
    fail(away, urls)
    assert [each["X-Sassched-Alert-Id"] for each in mail.messages] == [webhook.messages[0]["alert_id"]]
    assert causes(webhook) == ["It broke."]


def test_a_plan_from_any_process_ends_a_failure_that_was_sent_directly(engine, webhook):
    published(engine, EMPTY)
    for expected in (1, 2):
        for _ in range(2):
            report_if_stale(engine, settings_of([webhook.url]))
            fail(None, [webhook.url])
        assert len(causes(webhook)) == expected
        published(engine, EMPTY)


def test_a_slow_database_does_not_date_a_failure_before_the_last_plan(engine, webhook):
    published(engine, EMPTY)
    fail(None, [webhook.url])
    (note,) = direct.notes(settings_of([]), ["failure"])
    sql(engine, f"UPDATE sassched.plan SET published_at = to_timestamp({note.since - 0.01})")
    event.listen(engine, "after_cursor_execute", lambda *_: time.sleep(0.02))
    incidents.clear_after_plan(engine, settings_of([webhook.url]))
    assert sql(engine, "SELECT kind FROM sassched.alert") == []


def test_without_a_destination_a_failure_is_kept_and_its_error_is_not_shown_again(engine, caplog):
    fail(None, [])
    fail(engine, [])
    assert "It broke." not in caplog.text
    assert sql(engine, "SELECT kind FROM sassched.alert WHERE logged_at IS NOT NULL") == [("failure",)]


def test_reporting_a_failure_never_raises(engine, caplog):
    report_failure(engine, None, run_id=None, trigger="manual", message="It broke.")
    assert "could not be sent (AttributeError)" in caplog.text


def test_a_failure_alert_holds_no_secret(engine, webhook, monkeypatch):
    monkeypatch.setenv("PREFECT_API_AUTH_STRING", "admin:hunter1")
    with_password = create_engine(engine.url.set(password="hunter2"))
    urls = [webhook.url.replace("//", "//ann:hunter3@") + "/hunter4"]
    leaks = f"admin:hunter1 hunter2 hunter3 {urls[0]} postgres://bo:hunter5@db/plant password=hunter6"
    fail(with_password, urls, leaks)
    with_password.dispose()
    assert causes(webhook) == ["*** *** *** *** postgres://***@db/plant password=***"]


def test_each_stale_spell_is_reported_once_however_many_look(engine, webhook):
    def look(_=None):
        return report_if_stale(engine, settings_of([webhook.url]))

    for _ in range(2):
        published(engine, EMPTY)
        assert not look()
        sql(engine, "UPDATE sassched.plan SET published_at = now() - interval '25 h'")
        assert not look()
        sql(engine, "UPDATE sassched.plan SET published_at = now() - interval '27 h'")
        with ThreadPoolExecutor(3) as pool:
            assert sum(pool.map(look, range(6))) == 1
    stale, over = "sassched: no new plan for 27 h", "sassched: all clear (was: no n"
    assert [each["title"][:30] for each in webhook.messages] == [stale, over, stale]


def test_before_the_first_plan_the_time_counts_from_the_start(engine, webhook, monkeypatch):
    settings = settings_of([webhook.url])
    assert not report_if_stale(engine, settings)
    monkeypatch.setattr(incidents, "_STARTED", incidents._STARTED - 27 * 3600)
    assert [report_if_stale(engine, settings) for _ in range(2)] == [True, False]
    assert "No plan has been published yet." in webhook.messages[0]["message"]
