import threading
from types import SimpleNamespace

from sqlalchemy import create_engine

from sassched._settings import Settings
from sassched.db.alert_history import open_faults
from sassched.service import serving
from sassched.service.wakeup import Wakeup
from tests.alerts.test_delivery import titles
from tests.waiting import eventually


def test_the_watcher_tells_of_a_database_that_is_away_and_of_its_return(
    engine, database_url, webhook, tmp_path, monkeypatch
):
    monkeypatch.setattr(serving, "RETRY_SECONDS", 0.01)
    monkeypatch.setattr(serving, "OUTAGE_SECONDS", 0)
    settings = Settings(timezone="UTC", database_url=database_url, engineer_alert_urls=webhook.url)
    away, closed = create_engine(engine.url.update_query_dict({"host": str(tmp_path)})), threading.Event()

    def poll():
        open_faults(engine if webhook.messages else away)
        return 0.01

    arguments = SimpleNamespace(poll=poll), Wakeup(), engine, settings, threading.Event(), closed
    watcher = threading.Thread(target=serving._watch, args=arguments)
    watcher.start()
    try:
        eventually(lambda: len(webhook.messages) == 2)
    finally:
        closed.set()
        watcher.join()
    assert titles(webhook) == ["sassched: a run failed", "sassched: all clear (was: a run failed)"]
    assert webhook.messages[1]["message"].startswith("The watcher can read the machines again.")
