"""Each test here runs once for every release that has a folder. make_fixtures.py says how to add one."""

import json
from pathlib import Path

import psycopg
import pytest

from tests.release.surface import run

RELEASES = sorted(file.parent for file in Path(__file__).parent.glob("*/surface.json"))


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    """The folder of a release's files."""
    return request.param


@pytest.fixture
def released(release):
    """The release's public surface."""
    return json.loads((release / "surface.json").read_text(encoding="utf-8"))


@pytest.fixture
def old_database(release, empty_database_url, tmp_path, monkeypatch):
    """The URL of the database as the release left it, which is also the one that commands use."""
    with psycopg.connect(empty_database_url) as connection:
        connection.execute((release / "database.sql").read_text(encoding="utf-8"))
    monkeypatch.setenv("SASSCHED_DATABASE_URL", empty_database_url)
    monkeypatch.setenv("SASSCHED_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("SASSCHED_TIMEZONE", "Europe/Berlin")
    return empty_database_url


@pytest.fixture
def upgraded_database(old_database):
    """The same after `sassched db upgrade`."""
    run("db", "upgrade")
    return old_database
