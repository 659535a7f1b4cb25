"""Real servers for fault tests: a Postgres that can be frozen, its standby, and a PgBouncer in front."""

import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import psycopg
import pytest
from psycopg.conninfo import conninfo_to_dict

from sassched.db.embedded import binaries
from sassched.db.embedded.server import embedded_server, embedded_url
from tests.waiting import eventually


@contextmanager
def suspended(*pids):
    processes = [psutil.Process(pid) for pid in pids]
    try:
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.suspend()
        yield
    finally:
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.resume()


@contextmanager
def frozen(home):
    """Suspend every process of this home's server. Its socket still accepts connections."""
    postmaster = psutil.Process(int((home / "postgres" / "data" / "postmaster.pid").read_text().split()[0]))
    with suspended(postmaster.pid):
        pids = [child.pid for child in postmaster.children()]
        with suspended(*filter(psutil.pid_exists, pids)):
            yield


@contextmanager
def standby_of(primary, home):
    """Run a streaming standby of the server of the home `primary` in `home`."""
    (home / "postgres").mkdir(mode=0o700, parents=True)
    program = binaries._site_packages() / binaries._INSTALL / "bin" / "pg_basebackup"
    arguments = ["--write-recovery-conf", "--checkpoint=fast", "--no-sync", "--no-manifest"]
    target = ["--dbname", embedded_url(primary, "postgres"), "--pgdata", home / "postgres" / "data"]
    subprocess.run([program, *arguments, *target], check=True)
    with embedded_server(home):
        yield


@contextmanager
def pgbouncer(url, **pools):
    """Yields a URL to the database of `url` for each pool, given as name=options."""
    program = shutil.which("pgbouncer", path=f"{os.environ['PATH']}:/usr/sbin:/usr/local/sbin")
    if program is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("PgBouncer is not installed")
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    server = " ".join(f"{key}={value}" for key, value in conninfo_to_dict(url).items())
    lines = ["[databases]", *(f"{name} = {server} {options}" for name, options in pools.items())]
    lines += ["[pgbouncer]", "listen_addr = 127.0.0.1", f"listen_port = {port}", "unix_socket_dir ="]
    urls = {name: f"postgresql://sassched@127.0.0.1:{port}/{name}" for name in pools}

    def answers():
        assert process.poll() is None
        with suppress(psycopg.OperationalError), psycopg.connect(next(iter(urls.values()))):
            return True

    with tempfile.TemporaryDirectory() as folder:
        (settings := Path(folder) / "pgbouncer.ini").write_text("\n".join([*lines, "auth_type = any", ""]))
        account = ["--user", "nobody"] if os.geteuid() == 0 else []  # it refuses to run as root
        Path(folder).chmod(0o755)
        with subprocess.Popen([program, "--quiet", *account, settings]) as process:
            try:
                eventually(answers)
                yield urls
            finally:
                process.kill()
