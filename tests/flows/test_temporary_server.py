import subprocess
import sys
from pathlib import Path

import httpx
import psutil
import pytest

from sassched._errors import SasschedError
from sassched.orchestration.temporary_server import temporary_server, wait_until_ready

HOLD_A_SERVER = """
import sys
from sassched.orchestration.temporary_server import temporary_server
with temporary_server() as server:
    print(server.process.pid, server.log.parent, flush=True)
    sys.stdin.read()
"""


def test_it_needs_its_password(prefect_server):
    answer = httpx.post(f"{prefect_server['PREFECT_API_URL']}/flow_runs/count", trust_env=False)
    assert answer.status_code == 401


def test_two_servers_share_nothing_and_leave_nothing():
    with temporary_server() as first, temporary_server() as second:
        assert first.api_url != second.api_url
        assert first.log.parent != second.log.parent
    assert all(
        server.process.poll() is not None and not server.log.parent.exists() for server in (first, second)
    )


def test_it_ends_with_a_parent_that_is_killed():
    command = [sys.executable, "-c", HOLD_A_SERVER]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as parent:
        pid, folder = parent.stdout.readline().strip().split(" ", 1)
        server = psutil.Process(int(pid))
        parent.kill()
    _, alive = psutil.wait_procs([server], timeout=10)
    assert all(process.status() == psutil.STATUS_ZOMBIE for process in alive)
    assert not Path(folder).exists()


def test_one_that_dies_gives_a_message():
    with temporary_server() as server:
        server.process.kill()
        with pytest.raises(SasschedError, match=r"did not start.*--direct"):
            wait_until_ready(server, 60)
