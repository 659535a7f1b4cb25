import os
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import psycopg
import pytest

from sassched._errors import SasschedError
from sassched.db.connect import open_database
from sassched.db.embedded.server import embedded_server, embedded_url
from tests.db.samples import sql

HOLDER = """
import sys, pathlib
from sassched.db.connect import open_database
with open_database(None, pathlib.Path(sys.argv[1])):
    print("open", flush=True)
    sys.stdin.read()
"""


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """A home with one machine in it, under a private folder, with a long and awkward path."""
    private = tmp_path_factory.mktemp("private")
    private.chmod(0o700)
    home = private / ("the plant's 100% 홈 " + "long" * 30)
    with open_database(None, home) as engine:
        sql(engine, "INSERT INTO sassched.machine VALUES ('M1')")
    return home


def machines(home, **options):
    with open_database(None, home, **options) as engine:
        return sql(engine, "SELECT machine_id FROM sassched.machine")


def pid_file(home):
    return home / "postgres" / "data" / "postmaster.pid"


def server(home):
    return psutil.Process(int(pid_file(home).read_text().split()[0]))


def socket_folder(home):
    return Path(psycopg.conninfo.conninfo_to_dict(embedded_url(home))["host"])


def holder(home):
    process = subprocess.Popen([sys.executable, "-c", HOLDER, home], stdin=-1, stdout=-1, text=True)
    assert process.stdout.readline() == "open\n"
    return process


def test_the_data_outlives_the_server_and_nothing_else_does(home):
    assert machines(home) == [("M1",)]
    assert not pid_file(home).exists()
    assert not socket_folder(home).parent.exists()
    assert home.parent.stat().st_mode & 0o777 == 0o700


def test_the_server_is_private_and_its_url_can_be_learnt(home):
    with embedded_server(home), psycopg.connect((home / "postgres" / "url").read_text().strip()) as link:
        assert link.execute("SELECT machine_id FROM sassched.machine").fetchall() == [("M1",)]
        assert link.execute("SHOW listen_addresses").fetchall() == [("",)]
        assert socket_folder(home).stat().st_mode & 0o777 == 0o700
        assert server(home).uids().real != 0


def test_commands_share_a_server_and_the_last_stops_it(home):
    with holder(home) as first, open_database(None, home) as engine:
        shared = server(home)
        first.stdin.close()
        assert first.wait() == 0
        assert sql(engine, "SELECT 1") == [(1,)]
        assert server(home) == shared
    assert not pid_file(home).exists()


def test_the_server_of_a_killed_command_is_taken_over(home):
    with holder(home) as killed:
        killed.kill()
    orphan = server(home)
    with embedded_server(home):
        assert server(home) == orphan
    assert not pid_file(home).exists()


def test_a_server_whose_socket_was_cleaned_away_is_restarted(home, monkeypatch):
    monkeypatch.setattr("sassched.db.embedded.server._SILENCE_SECONDS", 0)
    with holder(home) as killed:
        killed.kill()
    shutil.rmtree(socket_folder(home).parent)
    assert machines(home) == [("M1",)]


def test_a_killed_server_comes_back_at_the_same_url(home):
    with open_database(None, home) as engine:
        server(home).send_signal(signal.SIGKILL)
        assert machines(home) == [("M1",)]
        assert sql(engine, "SELECT count(*) FROM sassched.machine") == [(1,)]


def test_a_stale_pid_file_is_not_believed(home):
    pid_file(home).write_text(f"{os.getpid()}\n")
    assert machines(home) == [("M1",)]


def test_a_copied_home_has_its_own_data(home, tmp_path):
    shutil.copytree(home, tmp_path / "copy")
    with embedded_server(home), open_database(None, tmp_path / "copy") as copy:
        assert sql(copy, "DELETE FROM sassched.machine RETURNING machine_id") == [("M1",)]
        assert machines(home) == [("M1",)]


def test_a_fresh_database_is_empty_and_has_one_owner_at_a_time(home):
    with embedded_server(home):
        with open_database(None, home, name="demo", fresh=True) as demo:
            sql(demo, "INSERT INTO sassched.machine VALUES ('D1')")
            with pytest.raises(SasschedError, match="Another command"):
                machines(home, name="demo", fresh=True)
        assert machines(home, name="demo") == [("D1",)]
        assert machines(home, name="demo", fresh=True) == []
        assert machines(home) == [("M1",)]


def test_two_first_starts_at_once_after_an_interrupted_one(tmp_path):
    draft = tmp_path / "postgres" / "data.new"
    draft.mkdir(parents=True)
    (draft / "PG_VERSION").write_text("18\n")
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(machines, [tmp_path] * 2)) == [[], []]
    assert not pid_file(tmp_path).exists()


@pytest.mark.parametrize(("version", "message"), [("9", "data of Postgres 9"), ("18", "could not start")])
def test_unusable_data_is_named_and_left_alone(tmp_path, version, message):
    data = tmp_path / "postgres" / "data"
    data.mkdir(parents=True)
    (data / "PG_VERSION").write_text(version)
    with pytest.raises(SasschedError, match=message):
        machines(tmp_path)
    assert (data / "PG_VERSION").read_text() == version


def test_a_home_that_is_a_file_is_named(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(SasschedError, match=r"Not a directory.*SASSCHED_HOME"):
        machines(tmp_path / "file")
