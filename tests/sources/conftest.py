import psycopg
import pytest

from sassched._mappings import Source
from sassched._settings import Settings


@pytest.fixture
def production(empty_database_url):
    """A connection to a second database, on which every statement commits."""
    with psycopg.connect(empty_database_url, autocommit=True) as connection:
        yield connection


@pytest.fixture
def mapping(empty_database_url):
    """Makes settings whose sources, given as table=query, run on the second database."""

    def settings(**queries):
        sources = {name: Source(query, place=f"sources.{name}") for name, query in queries.items()}
        return Settings(
            timezone="Europe/Berlin", threads=1, source_database_url=empty_database_url, sources=sources
        ).changed(iterations=500)

    return settings
