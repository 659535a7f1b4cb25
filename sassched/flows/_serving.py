"""Prefect as `serve` uses it: every run is a flow run while the server answers, and none waits for it.

Runs of the deployments are taken as Prefect's own runner takes them, but run in this warm process:
that runner starts an interpreter for each, and ends when its server is away for long.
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
from prefect.flow_engine import run_flow
from prefect.settings import get_current_settings, temporary_settings
from prefect.states import Pending
from prefect.types.entrypoint import EntrypointType

from sassched import __version__
from sassched._errors import SasschedError
from sassched.flows._calling import FLOWS, outcome_of, replan_in_flow
from sassched.flows._connection import PrefectAway, configured_ui, flush, silence_console
from sassched.flows._own_server import OwnServer
from sassched.flows._tasks import as_tasks, send_log_to_prefect
from sassched.runs.run import Outcome, Run, Skipped
from sassched.service.triggers import Request, plan_directly

DEPLOYMENT = "serve"
EVENT = "sassched.machine.changed"
ANSWER_SECONDS = 3
RETRIES = 1  # a server on SQLite answers 503 when two writes meet
ASK_SECONDS = 2.0  # between two looks for requested runs
_FLUSH_SECONDS = 1.0

logger = logging.getLogger("sassched")


class Link:
    """Knows whether the server answers. Any thread may use it."""

    def __init__(self, server: OwnServer | None) -> None:
        self.address = server.address if server else configured_ui()
        self._server = server
        self._context = contextvars.copy_context()  # Prefect's settings, which a new thread would not have
        self._deployments: dict[UUID, str] = {}  # their triggers; empty while the server is away
        self._requests: list[tuple[UUID, str]] = []
        self._fault: str | None = None
        self._warm = False

    def plan(self, run: Run) -> Outcome:
        if self._deployments and (self._server is None or self._server.running):
            try:
                return self._context.copy().run(replan_in_flow, run)
            except PrefectAway as away:
                self._lose(away.fault)
        logger.warning("Prefect's server is away, so this run is made without it.")
        return plan_directly(run)

    def next_request(self) -> Request | None:
        """The oldest run that another system has asked for."""
        if not (requests := self._requests):
            return None
        flow_run_id, trigger = requests.pop(0)
        return Request(trigger, lambda run: self._context.copy().run(self._run_requested, flow_run_id, run))

    def keep(self, settled: threading.Event, on_request: Callable[[], None]) -> None:
        """Stay in touch for ever. `settled` is set once the server is in use, or is known to be away."""
        self._context.copy().run(self._keep, settled, on_request)

    def _keep(self, settled: threading.Event, on_request: Callable[[], None]) -> None:
        patience = time.monotonic() + get_current_settings().server.ephemeral.startup_timeout_seconds
        while True:
            try:
                if self._server:
                    self._server.restart_if_ended()
                with get_client(sync_client=True) as client:
                    while True:
                        self._ask(client)
                        settled.set()
                        if self._requests:
                            on_request()
                        time.sleep(ASK_SECONDS)
            except Exception as error:
                starting = self._server and self._server.running and time.monotonic() < patience
                if settled.is_set() or not starting:
                    self._lose(PrefectAway(error).fault)
                    settled.set()
                    time.sleep(ASK_SECONDS)
                else:
                    time.sleep(0.2)

    def _ask(self, client: SyncPrefectClient) -> None:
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

    def _lose(self, fault: str) -> None:
        if fault != self._fault:
            logger.warning("%s Planning goes on without it.", fault)
        self._deployments, self._requests, self._fault = {}, [], fault

    def _run_requested(self, flow_run_id: UUID, run: Run) -> Outcome:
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
            self._lose(PrefectAway(error).fault)
            raise Skipped("The requested run waits for Prefect's server.") from None
        # For a deployment's run the engine watches for suspension, and waits for ever if the server has gone.
        flow_run.deployment_id = None
        logger.info("Prefect asks for the flow %s (run %s).", FLOWS[run.trigger].name, flow_run_id)
        try:
            return outcome_of(run, lambda: run_flow(FLOWS[run.trigger], flow_run))
        except PrefectAway:  # which includes parameters that it refuses
            raise Skipped(f"Prefect did not start the requested run {flow_run_id}.") from None


@contextmanager
def linked(server: OwnServer | None) -> Iterator[Link]:
    """A link to this server, or else to the configured one."""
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
    """The nightly one has no schedule in Prefect: `serve` keeps that, so that it holds without the server."""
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
