"""One real Prefect server for the whole test run, however many xdist workers it has.

pyproject.toml loads this module as a plugin, so any test can ask for `prefect_client`.
"""

import fcntl
import json
import os
from contextlib import ExitStack

import pytest
from filelock import FileLock

from sassched.orchestration.temporary_server import temporary_server, wait_until_ready


@pytest.fixture(scope="session", autouse=True)
def no_prefect_profile(tmp_path_factory):
    """No test sees the Prefect server or the Prefect home of whoever runs it."""
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("PREFECT_API_")]:
            patch.delenv(name)
        patch.delenv("PREFECT_PROFILE", raising=False)
        patch.setenv("PREFECT_HOME", str(tmp_path_factory.mktemp("prefect-home")))
        yield


@pytest.fixture(scope="session")
def prefect_server(tmp_path_factory):
    """The variables that point a process at the server. The first worker to ask starts it."""
    folder = tmp_path_factory.getbasetemp()
    folder = folder.parent if "PYTEST_XDIST_WORKER" in os.environ else folder
    address, turn = folder / "prefect.json", FileLock(folder / "prefect.lock")
    with ExitStack() as own_server, (folder / "prefect.users").open("a") as users:
        with turn:
            fcntl.flock(users, fcntl.LOCK_SH)
            if owner := not address.exists():
                server = own_server.enter_context(temporary_server())
                wait_until_ready(server, 300)
                variables = {"PREFECT_API_URL": server.api_url, "PREFECT_API_AUTH_STRING": server.auth_string}
                address.write_text(json.dumps(variables))
            variables = json.loads(address.read_text())
        yield variables
        if owner:
            fcntl.flock(users, fcntl.LOCK_EX)  # waits for the other workers
            address.unlink()


@pytest.fixture
def prefect_client(prefect_server, monkeypatch):
    """A client of the server, which is also the configured one for this process and its children."""
    from prefect.client.orchestration import get_client
    from prefect.settings import temporary_settings

    from sassched.flows._prefect_internals import flush

    for name, value in prefect_server.items():
        monkeypatch.setenv(name, value)
    url, auth_string = prefect_server["PREFECT_API_URL"], prefect_server["PREFECT_API_AUTH_STRING"]
    with (
        temporary_settings({"api.url": url, "api.auth_string": auth_string}),
        get_client(sync_client=True) as client,
    ):
        yield client
        flush()
