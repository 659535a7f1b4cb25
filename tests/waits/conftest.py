from datetime import UTC, datetime

import pytest

from sassched._settings import Settings
from sassched.alerts import direct
from sassched.db import lock, watched
from sassched.db.connect import open_database
from sassched.db.embedded.server import embedded_url
from sassched.db.inputs import insert_snapshot
from sassched.runs import retries
from sassched.runs.run import Run
from sassched.service import serving, watchdog
from tests.hand_shop import hand_shop
from tests.receivers import WebhookReceiver


@pytest.fixture(autouse=True)
def _short_limits(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))  # where alerts are noted that cannot be stored
    for module, limits in {
        watched: {"LOCK_SECONDS": 0.5, "FIRST_LOOK_SECONDS": 0.05},
        lock: {"PULSE_SECONDS": 0.05},
        retries: {"DELAYS": (0.01,) * 4},
        watchdog: {"BEAT_SECONDS": 0.05, "OUTAGE_SECONDS": 0.8},
        serving: {"RETRY_SECONDS": 0.05, "send_in_background": lambda: None},
        direct: {"_unwritten": {}},
    }.items():
        for name, value in limits.items():
            monkeypatch.setattr(module, name, value)


@pytest.fixture
def hook():
    with WebhookReceiver() as receiver:
        yield receiver


@pytest.fixture
def settings(_short_limits, hook):
    night = f"0 {(datetime.now(UTC).hour + 12) % 24} * * *"
    given = Settings(timezone="UTC", threads=1, nightly_cron=night, alert_urls=hook.url, poll_seconds=0.1)
    return given.changed(iterations=500)


@pytest.fixture
def run(_short_limits, engine, settings):
    """The hand shop as of now, with alerts that go to `hook`."""
    insert_snapshot(engine, hand_shop(datetime.now(UTC)))
    return Run(engine, settings)


@pytest.fixture(scope="session")
def own_home(tmp_path_factory):
    """The home of a server with the hand shop in it, which tests may freeze or copy."""
    home = tmp_path_factory.mktemp("own")
    with open_database(None, home) as engine:
        insert_snapshot(engine, hand_shop(datetime.now(UTC)))
        yield home


@pytest.fixture
def own_run(own_home, settings):
    url = f"{embedded_url(own_home)}&connect_timeout=2"
    with open_database(url, own_home) as engine:
        yield Run(engine, settings.changed(database_url=url))
