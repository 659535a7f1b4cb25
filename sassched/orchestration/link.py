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
from typing import Any
from uuid import UUID

from prefect import Flow, flow
from prefect.client.orchestration import SyncPrefectClient, get_client
from prefect.settings import get_current_settings, temporary_settings

from sassched._settings import Settings
from sassched.flows._plant import PlantNames, names_of
from sassched.flows._prefect_internals import flush, run_in_this_process, silence_console
from sassched.flows._tasks import as_tasks, send_log_to_prefect
from sassched.orchestration import abandoned
from sassched.orchestration.calling import FLOWS, flow_of, outcome_of
from sassched.orchestration.connection import PrefectAway, configured_ui
from sassched.orchestration.deployments import DEPLOYMENT, claim, deploy, due_runs
from sassched.orchestration.own_server import OwnServer
from sassched.runs.run import Outcome, Run, Skipped
from sassched.service.triggers import Request, plan_directly

ANSWER_SECONDS = 3
RETRIES = 1  # a plant's own server, if on SQLite, answers 503 when two writes meet
POLL_SECONDS = 2.0  # between two looks for requested runs
_FLUSH_SECONDS = 1.0

logger = logging.getLogger("sassched")


class Link:
    """Sends runs through Prefect while its server answers, and collects requested runs. Thread-safe."""

    def __init__(self, server: OwnServer | None, names: PlantNames, owner: abandoned.RunOwner) -> None:
        self.address = server.address if server else configured_ui()
        self._server, self._names, self._owner = server, names, owner
        self._context = contextvars.copy_context()  # Prefect's settings, which a new thread would not have
        self._deployments: dict[UUID, str] = {}  # their triggers; empty while the server is away
        self._requests: list[tuple[UUID, str]] = []
        self._fault: str | None = None
        self._warm = False
        self._next_sweep = 0.0

    def plan(self, run: Run) -> Outcome:
        """Carry out `run` in a flow, or directly if the server is away, and return its outcome."""
        if self._deployments and (self._server is None or self._server.running):
            try:
                return self._context.copy().run(outcome_of, run, lambda: self._run_new(flow_of(run)))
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
            deployments = deploy(client, self._names)  # it may be back with no data
            if not self._warm:
                self._run_new(_warm_up)
                logger.info(
                    "The deployments are named %s, and the event is %s.",
                    DEPLOYMENT + self._names.suffix,
                    self._names.event,
                )
            if self._fault:
                logger.info("Prefect's server answers again, and runs go through it.")
            self._deployments, self._fault, self._warm = deployments, None, True
        self._requests = due_runs(client, deployments)
        if time.monotonic() >= self._next_sweep:
            self._next_sweep = time.monotonic() + abandoned.SWEEP_SECONDS
            self._owner.sweep(client)

    def _mark_away(self, fault: str) -> None:
        if fault != self._fault:
            logger.warning("%s Planning goes on without it.", fault)
        self._deployments, self._requests, self._fault = {}, [], fault
        self._owner.forget_silences()

    def _run_new(self, flow: Flow[..., Any]) -> None:
        """Create a flow run that is this `serve`'s, and execute it."""
        with get_client(sync_client=True) as client:
            flow_run = client.create_flow_run(flow, tags=[self._names.tag])
            with self._owner.owning(client, flow_run):
                run_in_this_process(flow, flow_run)

    def _run_requested(self, flow_run_id: UUID, run: Run) -> Outcome:
        """Claim a requested flow run and execute it. Raises Skipped if it cannot be claimed or started."""
        with ExitStack() as stack:
            try:
                client = stack.enter_context(get_client(sync_client=True))
                if claimed := claim(client, flow_run_id):
                    flow_run = client.read_flow_run(flow_run_id)
                    stack.enter_context(self._owner.owning(client, flow_run))
            except Exception as error:
                self._mark_away(PrefectAway(error).fault)
                raise Skipped("The requested run waits for Prefect's server.") from None
            if not claimed:
                raise Skipped("The requested run has been taken or cancelled.")
            logger.info("Prefect asks for the flow %s (run %s).", FLOWS[run.trigger].name, flow_run_id)
            try:
                return outcome_of(run, lambda: run_in_this_process(FLOWS[run.trigger], flow_run))
            except PrefectAway:  # which includes parameters that it refuses
                raise Skipped(f"Prefect did not start the requested run {flow_run_id}.") from None


@contextmanager
def linked(server: OwnServer | None, settings: Settings) -> Iterator[Link]:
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
        names = names_of(settings)
        yield Link(server, names, stack.enter_context(abandoned.run_owner(settings.home, names.tag)))


@flow(name="warm-up", persist_result=False)
def _warm_up() -> None:
    """Plans nothing. The first flow run of a process is slow, and a breakdown should not be the first."""

    def connect() -> None:
        logger.info("Connected to Prefect's server.")

    send_log_to_prefect()
    as_tasks()(connect)
