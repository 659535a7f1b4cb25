"""Connecting a command to Prefect: the configured server, or else a temporary one."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from uuid import UUID

import httpx
from prefect.settings import get_current_settings, temporary_settings

from sassched._errors import SasschedError
from sassched.flows._prefect_internals import flush, silence_console
from sassched.orchestration.temporary_server import temporary_server, wait_until_ready

_ANSWER_SECONDS = 10


def is_configured() -> bool:
    """Return whether Prefect's settings name a server."""
    return bool(get_current_settings().api.url)


@contextmanager
def prefect_server(meanwhile: Callable[[], object]) -> Iterator[None]:
    """Within this, flows run against a server that answers. `meanwhile` runs while the server starts."""
    if is_configured():
        with _quiet_client():
            _require_answer()
            meanwhile()
            yield
        return
    with (
        temporary_server() as server,
        temporary_settings({"api.url": server.api_url, "api.auth_string": server.auth_string}),
        _quiet_client(),
    ):
        meanwhile()
        wait_until_ready(server, get_current_settings().server.ephemeral.startup_timeout_seconds)
        yield


def run_page(run_id: UUID) -> str | None:
    """Where the configured server's UI shows a flow run."""
    return f"{ui}/runs/flow-run/{run_id}" if (ui := configured_ui()) else None


def configured_ui() -> str | None:
    """Return the address of the configured server's UI, without credentials, or None if there is none."""
    ui = get_current_settings().ui_url
    return _without_secrets(ui).rstrip("/") if ui and is_configured() else None


@contextmanager
def _quiet_client() -> Iterator[None]:
    """Keep Prefect's log off the terminal, and let all of it reach the server before leaving."""
    silence_console()
    try:
        yield
    finally:
        flush()


def _require_answer() -> None:
    from prefect.client.orchestration import get_client

    try:
        with (
            temporary_settings({"client.max_retries": 0, "api.request_timeout": _ANSWER_SECONDS}),
            get_client(sync_client=True) as client,
        ):
            client.read_flow_runs(limit=1)  # unlike the health check, this needs the right password
    except (httpx.HTTPError, httpx.InvalidURL, OSError, RuntimeError, ValueError) as error:
        raise PrefectAway(error) from None


class PrefectAway(SasschedError):
    """Prefect's server failed a request."""

    def __init__(self, error: BaseException) -> None:
        cause = error.__cause__ if isinstance(error.__cause__, httpx.HTTPError) else error
        if isinstance(cause, httpx.HTTPStatusError):
            reason = f"it answered {cause.response.status_code} {cause.response.reason_phrase}"
        else:
            reason = "no answer" if isinstance(cause, httpx.TransportError) else type(cause).__name__
        address = _without_secrets(get_current_settings().api.url or "")
        self.fault = f"Cannot use the Prefect server at {address} ({reason})."
        super().__init__(
            f"{self.fault} Check it and PREFECT_API_URL, or plan without Prefect: sassched replan --direct"
        )


def _without_secrets(url: str) -> str:
    scheme, mark, rest = url.partition("://")
    return scheme + mark + rest.rpartition("@")[2].partition("?")[0] if mark else url.rpartition("@")[2]
