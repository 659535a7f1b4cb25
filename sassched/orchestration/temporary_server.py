"""A Prefect server for one command: its own port, folder and password, and nothing left afterwards.

Prefect's own temporary server shares the user's database, prints to the terminal, has no password
and survives a killed parent.
"""

import os
import secrets
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import httpx

from sassched._errors import SasschedError

HOST = "127.0.0.1"
_SETTINGS = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
}


@dataclass(frozen=True)
class TemporaryServer:
    api_url: str
    auth_string: str = field(repr=False)
    process: subprocess.Popen[bytes]
    log: Path


@contextmanager
def temporary_server() -> Iterator[TemporaryServer]:
    """Start a server without waiting for it: see `wait_until_ready`."""
    auth_string = f"sassched:{secrets.token_urlsafe()}"
    with tempfile.TemporaryDirectory(prefix="sassched-prefect-", ignore_cleanup_errors=True) as home:
        log = Path(home, "server.log")
        with socket.create_server((HOST, 0)) as listener:
            api_url = f"http://{HOST}:{listener.getsockname()[1]}/api"
            own = {"PREFECT_SERVER_API_AUTH_STRING": auth_string, "PREFECT_SERVER_UI_ENABLED": "false"}
            process = start_server("temporary", listener, log, own)
        with process:
            try:
                yield TemporaryServer(api_url, auth_string, process, log)
            finally:
                process.kill()


def start_server(
    kind: str, listener: socket.socket, log: Path, settings: dict[str, str]
) -> subprocess.Popen[bytes]:
    """Start and return a server process of `kind` (temporary or lasting), with its data beside `log`.

    It inherits `listener`, so no other program can take the port. `settings` are its environment variables.
    """
    _bypass_proxies()
    inherited = {k: v for k, v in os.environ.items() if not k.upper().startswith(("PREFECT_", "SASSCHED_"))}
    script = Path(__file__).with_name("server_process.py")
    with log.open("ab") as output:
        return subprocess.Popen(
            [sys.executable, "-P", script, kind, str(listener.fileno())],
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=output,
            cwd=log.parent,
            env=inherited | _SETTINGS | settings | {"PREFECT_HOME": str(log.parent)},
            pass_fds=[listener.fileno()],
            start_new_session=True,  # on Ctrl-C it must still hear how the run ended
        )


def wait_until_ready(server: TemporaryServer, seconds: float) -> None:
    """Return once the server answers. Raises SasschedError if it ends, or `seconds` pass first."""
    deadline = time.monotonic() + seconds
    while server.process.poll() is None and time.monotonic() < deadline:
        try:
            httpx.get(f"{server.api_url}/health", timeout=5, trust_env=False).raise_for_status()
        except httpx.HTTPError:
            time.sleep(0.2)
        else:
            return
    last_words = server.log.read_text(errors="replace").strip().rpartition("\n")[2]
    raise SasschedError(
        f"The temporary Prefect server did not start ({last_words or f'no answer in {seconds:g} s'}). "
        "`sassched replan --direct` plans without Prefect."
    )


def _bypass_proxies() -> None:
    """Prefect's client obeys HTTP_PROXY, and a plant's proxy cannot reach this machine's loopback."""
    listed = os.environ.get("no_proxy") or os.environ.get("NO_PROXY") or ""
    if listed != "*" and HOST not in listed.split(","):
        os.environ["no_proxy"] = f"{listed},{HOST}".lstrip(",")
