"""The database that the settings name."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from sqlalchemy import Engine

from sassched._settings import Settings
from sassched.db.connect import open_database
from sassched.db.schema import require_current


def configured_database(settings: Settings) -> AbstractContextManager[Engine]:
    """Open the database at `database_url`, or else the embedded one, whatever its schema."""
    url = settings.database_url
    return open_database(url.get_secret_value() if url else None, settings.home)


@contextmanager
def current_database(settings: Settings) -> Iterator[Engine]:
    """Open the configured database, and refuse it unless its schema is the one this code knows."""
    with configured_database(settings) as engine:
        require_current(engine)
        yield engine


def demo_database(settings: Settings, *, fresh: bool = False) -> AbstractContextManager[Engine]:
    """Open the demo's own embedded database, apart from real plans. `fresh` empties it first."""
    return open_database(None, settings.home, name="demo", fresh=fresh)


def revive_if_embedded(settings: Settings) -> None:
    """Start the embedded server again if it has died under this command, as nobody else would."""
    if settings.database_url is None:
        with configured_database(settings):
            pass
