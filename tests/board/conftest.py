from datetime import UTC, datetime
from uuid import uuid4

import psycopg
import pytest

from sassched._settings import Settings
from sassched.board import app, checker, pages, poller
from sassched.db.embedded.server import embedded_url
from sassched.db.inputs import insert_snapshot
from sassched.runs.run import Run
from tests.board.floor import Floor, odd_shop, started
from tests.deploy.plant import plant_with_roles


@pytest.fixture(scope="module", autouse=True)
def _short_waits():
    """The board polls often, and takes no slow answer of a loaded machine for a database that is away."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(poller, "POLL_SECONDS", 0.05)
        patch.setattr(app, "FOLLOW_SECONDS", 0.25)
        patch.setattr(checker, "MONITOR_SECONDS", 0)
        patch.setattr(poller, "ANSWER_SECONDS", 60)
        patch.setattr(poller, "READ_SECONDS", 60)
        patch.setattr(pages, "QUERY_SECONDS", 60)
        patch.setattr(checker, "PATIENCE_SECONDS", 60)
        yield


@pytest.fixture(scope="module")
def floor(postgres_home, _short_waits):
    """A planned shop, and its board under the reporter role. A test leaves both in working order."""
    name = f"test_{uuid4().hex}"
    with psycopg.connect(embedded_url(postgres_home, "postgres"), autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name} TEMPLATE template0")
        plant = plant_with_roles(embedded_url(postgres_home, name))
        with plant.engine(None) as engine:
            insert_snapshot(engine, snapshot := odd_shop(datetime.now(UTC).replace(second=0, microsecond=0)))
            settings = Settings(timezone="Asia/Seoul", threads=1, objective="plain").changed(iterations=2000)
            with started(plant.url("reporter")) as web:
                floor = Floor(Run(engine, settings, snapshot.now), plant.url("reporter"), admin, web)
                floor.replan()
                yield floor
        admin.execute(f"DROP DATABASE {name} WITH (FORCE)")
