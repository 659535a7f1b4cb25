"""The commands as a person runs them, in a process of their own where that can make a difference."""

import os
import re
import shlex
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import httpx
import psutil
import pytest
from sqlalchemy import text

from sassched import __version__, solver
from sassched.db.inputs import insert_snapshot
from sassched.db.plans import load_old_plan, load_plan
from tests.docs.running import board_address, running
from tests.hand_shop import NOW, hand_shop
from tests.invoking import invoke
from tests.receivers import WebhookReceiver

SASSCHED = [sys.executable, "-m", "sassched"]
REPLAN = ["replan", "--now", "2027-03-01T17:00", "--iterations", "2000", "--threads", "1"]
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}


@pytest.fixture(autouse=True)
def surroundings(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SASSCHED_HOME", str(tmp_path / "my home"))
    monkeypatch.setenv("SASSCHED_TIMEZONE", "Asia/Seoul")
    (tmp_path / "tmp").mkdir()
    monkeypatch.setenv("TMPDIR", str(tmp_path / "tmp"))


@pytest.fixture
def plant(engine, database_url, monkeypatch):
    solver.warm_up()  # compiled once, for every process
    insert_snapshot(engine, hand_shop())
    monkeypatch.setenv("SASSCHED_DATABASE_URL", database_url)
    return engine


@pytest.fixture
def closed_port():
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


def sassched(*arguments, code=0):
    done = subprocess.run([*SASSCHED, *arguments], **PIPES, timeout=300)
    assert done.returncode == code, done.stderr
    assert "Traceback" not in done.stderr
    return done


def in_process(*arguments, code=0):
    done = invoke(arguments)
    assert done.exit_code == code, done.output
    assert "Traceback" not in done.stderr
    return done


def failure(*arguments, code):
    done = sassched(*arguments, code=code)
    (message,) = [line for line in done.stderr.splitlines() if line.startswith("Error: ")]
    assert done.stdout == ""
    assert done.stderr.endswith(message + "\n")
    return message


def test_version():
    assert sassched("--version").stdout == f"sassched {__version__}\n"


def test_the_command_line_loads_no_heavy_library():
    program = "import sys, sassched.cli; print(*sys.modules)"
    loaded = set(subprocess.run([sys.executable, "-c", program], **PIPES, check=True).stdout.split())
    assert not loaded & {"pandas", "sqlalchemy", "pydantic", "numba", "prefect"}


def test_replan_and_status(plant):
    done = sassched(*REPLAN, "--direct")
    assert load_plan(plant).plan.planned_from == NOW
    assert "3 lots: 1 on time (1 at risk), 1 late, 1 unplanned." in done.stdout
    assert "Left out: 1 lot due after the horizon, 1 on hold." in done.stdout
    assert re.search(r"L2 +B +2 +2027-03-01 18:40 +2027-03-01 19:05 +25 min", done.stdout)
    assert "Warning: sassched: 1 lot newly late, 1 newly unplanned" in done.stderr
    assert "embedded" not in done.stderr
    batch = r"M2 +L2 +B +2 +15 min +2027-03-01 17:15 +2027-03-01 19:05"
    assert re.search(batch, in_process("status").stdout)


def test_a_rerun_says_what_changed(plant):
    in_process(*REPLAN, "--direct")
    with plant.begin() as connection:
        connection.execute(text("UPDATE sassched.machine SET status = 'down' WHERE machine_id = 'M1'"))
    printed = in_process(*REPLAN, "--direct", "--from-scratch").stdout
    assert "Since plan 1: 3 jobs moved to another machine, 1 lot newly late." in printed
    assert re.search(r"L1 +3 +M1 +M2 +4 h 05 min later", printed)
    assert "Newly late: L1." in printed
    assert load_old_plan(plant, 2) is None


def test_replay(plant, closed_port, monkeypatch):
    monkeypatch.setenv("SASSCHED_DASK_ADDRESS", f"tcp://127.0.0.1:{closed_port}")
    assert "--direct does not use dask_address" in in_process(*REPLAN, "--direct").stderr
    monkeypatch.setenv("SASSCHED_HORIZON_DAYS", "30")
    assert in_process("replay", "1").stdout == "Plan 1 matches its replay (batches: 3, forecasts: 3).\n"
    with plant.begin() as connection:
        connection.execute(text("UPDATE sassched.batch SET quantity = 5 WHERE machine_id = 'M2'"))
    report = in_process("replay", "1", code=1).stdout
    assert "Batch 1 on M2: quantity stored 5, rebuilt 2" in report
    assert "edited after it was published" in report
    assert failure("replay", "9" * 30, code=2).endswith("The current plan is 1.")


def test_replan_through_the_configured_server_is_quiet_and_warns(plant, prefect_client):
    with plant.begin() as connection:
        connection.execute(text("DELETE FROM sassched.setup_time WHERE from_product IS NOT NULL"))
        connection.execute(text("UPDATE sassched.setup_time SET from_product = 'B'"))
    done = sassched(*REPLAN)
    run_id = re.search(r"/runs/flow-run/(\S+)", done.stderr)[1]
    assert prefect_client.read_flow_run(run_id).state.is_completed()
    assert "Warning: setup_time" in done.stderr
    assert not re.search(r"\| (INFO|WARNING|ERROR)", done.stdout + done.stderr)


def test_a_failed_flow_gives_one_message(plant, prefect_client):
    with plant.begin() as connection:
        connection.execute(text("TRUNCATE sassched.machine CASCADE"))
    assert "the machine table is empty" in failure(*REPLAN, code=1)


def test_an_unreachable_prefect_server(plant, closed_port, monkeypatch):
    monkeypatch.setenv("PREFECT_API_URL", f"http://user:hunter2@127.0.0.1:{closed_port}/api")
    message = failure(*REPLAN, code=1)
    assert f"http://127.0.0.1:{closed_port}/api" in message
    assert "--direct" in message
    assert load_plan(plant) is None


def test_an_unreachable_database(closed_port, monkeypatch):
    monkeypatch.setenv("SASSCHED_DATABASE_URL", f"postgres://planner:hunter2@127.0.0.1:{closed_port}/plant")
    with WebhookReceiver() as hook:
        monkeypatch.setenv("SASSCHED_ALERT_URLS", hook.url)
        message = failure("replan", code=1)
    (alert,) = hook.messages
    for said in message, alert["message"]:
        assert f'database "plant" at 127.0.0.1:{closed_port}' in said
        assert "hunter2" not in said


def test_a_missing_schema_is_found_before_prefect_starts(empty_database_url, monkeypatch):
    monkeypatch.setenv("SASSCHED_DATABASE_URL", empty_database_url)
    assert re.fullmatch(r"Error: .* Run `sassched db upgrade`.\n", sassched("replan", code=1).stderr)
    in_process("db", "upgrade")
    assert "No plan has been published yet" in in_process("status").stdout


def test_a_newer_schema(plant):
    with plant.begin() as connection:
        connection.execute(text("UPDATE sassched.alembic_version SET version_num = '9999'"))
    assert "newer" in failure("status", code=1)


@pytest.mark.parametrize(
    ("arguments", "variables", "words"),
    [
        (["replan", "--seconds", "0"], {}, "--seconds should be greater than 0"),
        (["replan", "--now", "tomorrow"], {}, "--now should be a time"),
        (["replan", "--secs", "1"], {}, "--secs"),
        (["replan"], {"SASSCHED_ALERT_URLS": "pigeon://roof"}, "Alert URL 1 of 1 in alert_urls"),
        (["status"], {"SASSCHED_TIME_ZONE": "UTC"}, "Did you mean SASSCHED_TIMEZONE?"),
    ],
)
def test_bad_input_exits_2_and_starts_nothing(arguments, variables, words, monkeypatch, tmp_path):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    assert words in failure(*arguments, code=2)
    assert not (tmp_path / "my home").exists()


def test_a_closed_pipe_is_quiet(database_url, monkeypatch):
    monkeypatch.setenv("SASSCHED_DATABASE_URL", database_url)
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*SASSCHED, "status"], stdout=writing, stderr=subprocess.PIPE, timeout=300)
    os.close(writing)
    assert done.stderr == b""


def test_the_demo_keeps_to_itself_and_can_be_run_twice(plant, prefect_server, monkeypatch, tmp_path):
    with WebhookReceiver() as hook:
        monkeypatch.setenv("SASSCHED_ALERT_URLS", hook.url)
        monkeypatch.setenv("PREFECT_HOME", str(tmp_path / "prefect"))
        first = sassched("demo")
        assert "Starting a temporary Prefect server" in first.stderr
        assert not [*(tmp_path / "tmp").iterdir(), *(tmp_path / "prefect").iterdir()]
        for name, value in prefect_server.items():
            monkeypatch.setenv(name, value)
        second = sassched("demo")
    assert (load_plan(plant), hook.messages) == (None, [])
    for done in (first, second):
        assert re.search(r"50 lots: \d+ on time \(\d+ at risk\), [1-9]\d* late, 0 unplanned", done.stdout)
        assert re.search(r"Gain: [1-9]\d*% less weighted tardiness", done.stdout)
        assert re.search(r"Since plan 1: [1-9]\d* jobs moved to another machine", done.stdout)
        assert re.search(r"Replanning avoids [1-9]\d*% of the added tardiness", done.stdout)
        assert "Plan 2 · sassched" in Path(done.stdout.splitlines()[-3].strip()).read_text("utf-8")
    with running(shlex.split(second.stdout.splitlines()[-1]), tmp_path) as printed:
        assert "Late lots" in httpx.get(board_address(printed), trust_env=False).text
    assert "SAW-10" in in_process("status", "--demo").stdout
    assert "Plan 2 matches its replay" in in_process("replay", "2", "--demo").stdout

    monkeypatch.delenv("SASSCHED_DATABASE_URL")
    embedded = in_process("status")
    assert "Using the embedded database" in embedded.stderr
    assert "No plan has been published yet" in embedded.stdout


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_stops_the_servers_that_the_command_started(number, tmp_path):
    def allow_interrupt():
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # ignored where the tests run in the background

    with subprocess.Popen([*SASSCHED, "replan"], **PIPES, preexec_fn=allow_interrupt) as command:
        while command.poll() is None and not list((tmp_path / "tmp").glob("*/prefect.db")):
            time.sleep(0.05)
        pid_file = next((tmp_path / "my home").rglob("postmaster.pid"))
        servers = psutil.Process(command.pid).children()
        command.send_signal(number)
        assert command.communicate()[1].endswith("Stopped.\n")
    assert command.returncode == 128 + number
    assert servers
    assert not any(server.is_running() for server in servers)
    assert not pid_file.exists()
    assert not list((tmp_path / "tmp").iterdir())
