"""One real Postgres for each test process, and a database of its own for each test."""

import gc
import logging
import os
from contextlib import chdir, contextmanager
from uuid import uuid4

import psycopg
import pytest
from hypothesis import Phase, settings

from sassched._garbage import collect_rarely
from sassched.db.connect import open_database
from sassched.db.embedded.server import embedded_server, embedded_url
from tests.browser import browser  # noqa: F401

for variable in [name for name in os.environ if name.upper().startswith("SASSCHED_")]:
    del os.environ[variable]
os.environ.update(DO_NOT_TRACK="1", PREFECT_SERVER_ANALYTICS_ENABLED="false")

# Shrinking a failure can take minutes. `--hypothesis-profile default` does it.
settings.register_profile(
    "sassched", derandomize=True, deadline=None, database=None, phases=[Phase.explicit, Phase.generate]
)
settings.load_profile("sassched")
collect_rarely()


def pytest_collection_finish():
    """The modules and tests that are loaded by now stay, so no later garbage collection need visit them."""
    gc.collect()
    gc.freeze()


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    """One more than there are cores, so that no core is idle while a test waits for a server."""
    return (os.cpu_count() or 1) + 1


@pytest.fixture(scope="session", autouse=True)
def _outside_the_checkout(tmp_path_factory):
    """A sassched.toml in the checkout may name a real database, and no test must read it."""
    with chdir(tmp_path_factory.mktemp("working")):
        yield


@pytest.fixture(autouse=True)
def _log_level_restored():
    """Benchmarks and commands set the level of the product's log, which would hide it from later tests."""
    yield
    logging.getLogger("sassched").setLevel(logging.NOTSET)


@pytest.fixture(scope="session")
def postgres_home(tmp_path_factory):
    """The home of a running server that has a migrated database named `migrated`."""
    home = tmp_path_factory.mktemp("postgres")
    with embedded_server(home):
        with psycopg.connect(embedded_url(home, "postgres"), autocommit=True) as admin:
            admin.execute("ALTER SYSTEM SET fsync = off")
            admin.execute("SELECT pg_reload_conf()")
        with open_database(None, home, name="migrated"):
            pass
        yield home


@contextmanager
def _clone(home, template):
    name = f"test_{uuid4().hex}"
    with psycopg.connect(embedded_url(home, "postgres"), autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name} TEMPLATE {template}")
    yield embedded_url(home, name)
    with psycopg.connect(embedded_url(home, "postgres"), autocommit=True) as admin:
        admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def database_url(postgres_home):
    """A database with the schema and no rows."""
    with _clone(postgres_home, "migrated") as url:
        yield url


@pytest.fixture
def empty_database_url(postgres_home):
    """A database without the schema."""
    with _clone(postgres_home, "template0") as url:
        yield url


@pytest.fixture
def engine(database_url, postgres_home):
    """An engine on the database of `database_url`."""
    with open_database(database_url, postgres_home) as engine:
        yield engine
