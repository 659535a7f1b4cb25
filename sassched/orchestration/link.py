"""`serve`'s link to Prefect: runs are flow runs while the server answers, and go on without it otherwise.

Runs of the deployments are claimed as Prefect's own runner claims them, but executed in this process, where
the search is loaded. That runner starts an interpreter for each, and ends when its server is away for long.
"""

import contextvars
import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime
from uuid import UUID

from prefect import flow
from prefect.client.orchestration import SyncPrefectClient, get_client
from prefect.client.schemas.responses import SetStateStatus
from prefect.events import DeploymentEventTrigger
from prefect.settings import get_current_settings, temporary_settings
from prefect.states import Pending
from prefect.types.entrypoint import EntrypointType

from sassched import __version__
from sassched._errors import SasschedError
from sassched.flows._prefect_internals import flush, run_in_this_process, silence_console
from sassched.flows._tasks import as_tasks, send_log_to_prefect
from sassched.orchestration.calling import FLOWS, outcome_of, replan_in_flow
from sassched.orchestration.connection import PrefectAway, configured_ui
from sassched.orchestration.own_server import OwnServer
from sassched.runs.run import Outcome, Run, Skipped
from sassched.service.triggers import Request, plan_directly

DEPLOYMENT = "serve"
EVENT = "sassched.machine.changed"
ANSWER_SECONDS = 3
RETRIES = 1  # a server on SQLite answers 503 when two writes meet
POLL_SECONDS = 2.0  # between two looks for requested runs
_FLUSH_SECONDS = 1.0

logger = logging.getLogger("sassched")


class Link:
    """Sends runs through Prefect while its server answers, and collects requested runs. Thread-safe."""

    def __init__(self, server: OwnServer | None) -> None:
        self.address = server.address if server else configured_ui()
        self._server = server
        self._context = contextvars.copy_context()  # Prefect's settings, which a new thread would not have
        self._deployments: dict[UUID, str] = {}  # their triggers; empty while the server is away
        self._requests: list[tuple[UUID, str]] = []
        self._fault: str | None = None
        self._warm = False

    def plan(self, run: Run) -> Outcome:
        """Carry out `run` in a flow, or directly if the server is away, and return its outcome."""
        if self._deployments and (self._server is None or self._server.running):
            try:
                return self._context.copy().run(replan_in_flow, run)
            except PrefectAway as away:
                self._mark_away(away.fault)
        logger.warning("Prefect's server is away, so this run is made without it.")
        return plan_directly(run)

    def next_request(self) -> Request | None:
        """Remove and return the oldest run that another system has asked for, if there is one."""
        if not (requests := self._requests):
            return None
        flow_run_id, trigger = requests.pop(0)
        return Request(trigger, lambda run: self._context.copy().run(self._run_requested, flow_run_id, run))

    def keep_connected(self, ready: threading.Event, on_request: Callable[[], None]) -> None:
        """Poll the server until the process ends, and restart it if it is `serve`'s own.

        Sets `ready` once the server is in use or is known to be away. Calls `on_request` when a requested run
        waits.
        """
        self._context.copy().run(self._keep_connected, ready, on_request)

    def _keep_connected(self, ready: threading.Event, on_request: Callable[[], None]) -> None:
        start_deadline = time.monotonic() + get_current_settings().server.ephemeral.startup_timeout_seconds
        while True:
            try:
                if self._server:
                    self._server.restart_if_ended()
                with get_client(sync_client=True) as client:
                    while True:
                        self._poll(client)
                        ready.set()
                        if self._requests:
                            on_request()
                        time.sleep(POLL_SECONDS)
            except Exception as error:
                starting = self._server and self._server.running and time.monotonic() < start_deadline
                if ready.is_set() or not starting:
                    self._mark_away(PrefectAway(error).fault)
                    ready.set()
                    time.sleep(POLL_SECONDS)
                else:
                    time.sleep(0.2)

    def _poll(self, client: SyncPrefectClient) -> None:
        """Create the deployments if the server has just come up, and fetch their runs that are due."""
        if not (deployments := self._deployments):
            client.read_flow_runs(limit=1)  # unlike the health check, this needs the right password
            deployments = {_deploy(trigger): trigger for trigger in FLOWS}  # it may be back with no data
            if not self._warm:
                _warm_up()
            if self._fault:
                logger.info("Prefect's server answers again, and runs go through it.")
            self._deployments, self._fault, self._warm = deployments, None, True
        due = client.get_scheduled_flow_runs_for_deployments([*deployments], datetime.now(UTC))
        self._requests = [(each.id, deployments[each.deployment_id]) for each in due if each.deployment_id]

    def _mark_away(self, fault: str) -> None:
        if fault != self._fault:
            logger.warning("%s Planning goes on without it.", fault)
        self._deployments, self._requests, self._fault = {}, [], fault

    def _run_requested(self, flow_run_id: UUID, run: Run) -> Outcome:
        """Claim a requested flow run and execute it. Raises Skipped if it cannot be claimed or started."""
        try:
            with get_client(sync_client=True) as client:
                state = client.read_flow_run(flow_run_id).state
                # Of several who propose Pending, the server accepts one.
                if not (state and state.is_scheduled()) or (
                    client.set_flow_run_state(flow_run_id, Pending()).status != SetStateStatus.ACCEPT
                ):
                    raise Skipped("The requested run has been taken or cancelled.")
                flow_run = client.read_flow_run(flow_run_id)
        except SasschedError:
            raise
        except Exception as error:
            self._mark_away(PrefectAway(error).fault)
            raise Skipped("The requested run waits for Prefect's server.") from None
        logger.info("Prefect asks for the flow %s (run %s).", FLOWS[run.trigger].name, flow_run_id)
        try:
            return outcome_of(run, lambda: run_in_this_process(FLOWS[run.trigger], flow_run))
        except PrefectAway:  # which includes parameters that it refuses
            raise Skipped(f"Prefect did not start the requested run {flow_run_id}.") from None


@contextmanager
def linked(server: OwnServer | None) -> Iterator[Link]:
    """Yield a link to `server`, or to the configured server if that is None."""
    silence_console()
    with ExitStack() as stack:
        stack.enter_context(
            temporary_settings({"client.max_retries": RETRIES, "api.request_timeout": ANSWER_SECONDS})
        )
        if server:
            stack.enter_context(
                temporary_settings(
                    {"api.url": f"{server.address}/api", "api.auth_string": server.auth_string}
                )
            )
        stack.callback(flush, _FLUSH_SECONDS)
        yield Link(server)


def _deploy(trigger: str) -> UUID:
    """Create or update the deployment of a trigger's flow, and return its id.

    The nightly one has no schedule in Prefect: `serve` keeps the schedule, so that it holds without the
    server.
    """
    events = [DeploymentEventTrigger(name=EVENT, expect={EVENT})] if trigger == "breakdown" else []
    deployment = FLOWS[trigger].to_deployment(
        DEPLOYMENT, triggers=[*events], version=__version__, entrypoint_type=EntrypointType.MODULE_PATH
    )
    return deployment.apply()  # type: ignore[union-attr, return-value]


@flow(name="warm-up", persist_result=False)
def _warm_up() -> None:
    """Plans nothing. The first flow run of a process is slow, and a breakdown should not be the first."""

    def connect() -> None:
        logger.info("Connected to Prefect's server.")

    send_log_to_prefect()
    as_tasks()(connect)
