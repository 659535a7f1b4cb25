import threading
from types import SimpleNamespace

from sassched._settings import Settings
from sassched.db.sources.faults import SourceFault
from sassched.service import serving
from sassched.service.wakeup import Wakeup
from tests.alerts.test_delivery import titles
from tests.waiting import eventually


def test_the_watcher_tells_of_a_source_that_is_away_and_of_its_return(
    engine, database_url, webhook, monkeypatch
):
    monkeypatch.setattr(serving, "RETRY_SECONDS", 0.01)
    monkeypatch.setattr(serving, "SOURCE_OUTAGE_SECONDS", 0)
    settings = Settings(
        timezone="UTC", database_url=database_url, engineer_alert_urls=webhook.url, poll_seconds=0.1
    )
    looks, closed = serving.Looks("the machines"), threading.Event()

    def poll():
        if not webhook.messages:
            raise SourceFault("The source is away.", passing=True)
        return 0.01

    arguments = SimpleNamespace(poll=poll), Wakeup(), engine, settings, looks, threading.Event(), closed
    watcher = threading.Thread(target=serving._watch, args=arguments)
    watcher.start()
    try:
        eventually(lambda: len(webhook.messages) == 2)
    finally:
        closed.set()
        watcher.join()
    assert titles(webhook) == ["sassched: a run failed", "sassched: all clear (was: a run failed)"]
    assert webhook.messages[1]["message"].startswith("The watcher can read the machines again.")
