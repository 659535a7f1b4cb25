import traceback
from urllib.parse import quote
from uuid import uuid4

import psycopg
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sassched._errors import InputError
from sassched.db.connect import open_database
from sassched.db.embedded.server import embedded_url
from sassched.db.faults import DatabaseFault, explained, is_passing
from sassched.db.urls import parse_url
from tests.db.samples import sql
from tests.receivers import WebhookReceiver

SECRET = "hunter2"


def failure_of(url, home, kind):
    with pytest.raises(kind) as caught, open_database(url, home):
        pass
    assert SECRET not in "".join(traceback.format_exception(caught.value))
    assert "\n" not in str(caught.value)
    return caught.value


@pytest.mark.parametrize("scheme", ["postgresql", "postgres", "postgresql+psycopg"])
def test_every_scheme_connects(scheme, database_url, tmp_path):
    with open_database(database_url.replace("postgresql", scheme, 1), tmp_path) as engine:
        assert sql(engine, "SELECT count(*) FROM sassched.lot") == [(0,)]
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("password", ["p@ss", "a/b?c#d", "100%", "a:b", "x y", "비밀", "%zz@/", "[a]&b=c"])
def test_a_password_may_be_typed_as_it_is(password):
    url = parse_url(f"postgresql://ann:{password}@db.example:6543/plant?application_name=a@b")
    assert (url.username, url.password) == ("ann", password)
    assert (url.host, url.port, url.database) == ("db.example", 6543, "plant")
    assert url.query == {"application_name": "a@b"}


@given(st.text(st.characters(codec="utf-8", exclude_characters="\0"), min_size=1))
def test_a_password_may_be_percent_encoded(password):
    assert parse_url(f"postgres://ann:{quote(password, safe='')}@[::1]/plant").password == password


def test_a_password_given_as_an_option_is_hidden_too():
    url = parse_url(f"postgresql://db.example/plant?user=ann&password={SECRET}")
    assert url.password == SECRET
    assert SECRET not in repr(url)


@pytest.mark.parametrize(
    "url",
    [
        f"mysql://ann:{SECRET}@localhost/plant",
        f"host=localhost password={SECRET}",
        f"postgresql://ann:{SECRET}/plant",
        f"postgresql://ann:{SECRET}@localhost:99999/plant",
        f"postgresql://ann:{SECRET}@[::1/plant",
        f"postgresql://localhost/plant?pasword={SECRET}",
    ],
)
def test_a_bad_url_is_an_input_error(url, tmp_path):
    assert "USER:PASSWORD@HOST" in str(failure_of(url, tmp_path, InputError))


def test_an_unreachable_server_is_named_and_worth_a_retry(tmp_path):
    port = WebhookReceiver().port  # free, as the receiver is never started
    fault = failure_of(f"postgresql://ann:{SECRET}@127.0.0.1:{port}/plant", tmp_path, DatabaseFault)
    assert str(fault) == f'Cannot use database "plant" at 127.0.0.1:{port}: Connection refused.'
    assert is_passing(fault)


def test_a_missing_database_is_not_worth_a_retry(postgres_home):
    fault = failure_of(embedded_url(postgres_home, "absent"), postgres_home, DatabaseFault)
    assert 'database "absent" does not exist' in str(fault)
    assert not is_passing(fault)


def test_a_password_is_checked_by_the_server(engine, database_url, postgres_home):
    role, password = f"role_{uuid4().hex}", "p@ss/w?rd#100%"
    sql(engine, f"CREATE ROLE {role} LOGIN PASSWORD '{password}'")
    rules = postgres_home / "postgres" / "data" / "pg_hba.conf"
    rules.write_text(f"local all {role} scram-sha-256\n{rules.read_text()}")
    sql(engine, "SELECT pg_reload_conf(), pg_sleep(0.2)")

    with open_database(database_url.replace("sassched@", f"{role}:{password}@"), postgres_home) as own:
        assert sql(own, "SELECT current_user") == [(role,)]
    fault = failure_of(database_url.replace("sassched@", f"{role}:{SECRET}@"), postgres_home, DatabaseFault)
    assert "password authentication failed" in str(fault)
    assert not is_passing(fault)


@pytest.mark.parametrize(
    ("statement", "passing"),
    [
        ("SELECT pg_terminate_backend(pg_backend_pid())", True),
        ("DO $$ BEGIN RAISE deadlock_detected; END $$", True),
        ("SELECT 1 / 0", False),
        ("SELECT * FROM sassched.absent", False),
    ],
)
def test_which_faults_pass(engine, statement, passing):
    with pytest.raises(DatabaseFault) as caught, explained(engine):
        sql(engine, statement)
    assert is_passing(caught.value) == is_passing(caught.value.__context__) == passing
    assert sql(engine, "SELECT 1") == [(1,)]


def test_other_errors_do_not_pass():
    assert not is_passing(ValueError())
    assert not is_passing(psycopg.ProgrammingError())


def test_connections_have_a_timeout_and_keepalives_unless_the_url_differs(database_url, tmp_path):
    with open_database(f"{database_url}&keepalives_idle=7", tmp_path) as engine, engine.connect() as link:
        options = link.connection.dbapi_connection.info.get_parameters()
    assert (options["connect_timeout"], options["keepalives"], options["keepalives_idle"]) == ("10", "1", "7")
