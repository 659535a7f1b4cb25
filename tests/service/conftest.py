from datetime import UTC, datetime

import pytest

from sassched._settings import Settings
from sassched.db.inputs import insert_snapshot
from sassched.runs.run import Run
from tests.hand_shop import hand_shop


@pytest.fixture
def run(engine):
    """The hand shop as of now. The nightly hour is half a day away."""
    now = datetime.now(UTC)
    insert_snapshot(engine, hand_shop(now))
    settings = Settings(timezone="UTC", threads=1, nightly_cron=f"0 {(now.hour + 12) % 24} * * *")
    return Run(engine, settings.changed(iterations=500))
