"""A client for a Dask cluster, with a time limit on every wait. No message here repeats its address."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar, cast

import dask.config
from prefect_dask.client import PrefectDaskClient

from sassched._errors import SasschedError

ANSWER_SECONDS = 10.0  # for the scheduler
SILENT_SECONDS = 30.0  # without a heartbeat, after which a worker counts as hung
_POLL_SECONDS = 0.5

T = TypeVar("T")


class ClusterFault(SasschedError):
    """The cluster, or one of its workers, gave no result."""


class _Client(PrefectDaskClient):
    def start(self, **options: Any) -> None:
        """Dask's own timeout leaves out the handshake, where a hung scheduler would hold the run for good."""
        try:
            super().start(callback_timeout=ANSWER_SECONDS, **options)  # type: ignore[no-untyped-call]
        except BaseException:
            self.disconnect()
            raise

    def disconnect(self) -> None:
        with suppress(Exception):
            self.close(timeout=ANSWER_SECONDS / 4)  # type: ignore[no-untyped-call]


class Cluster:
    """Calls functions on chosen workers. One thread must keep calling `poll` while others wait in `call`."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._heartbeats: dict[str, tuple[float, float]] = {}  # the scheduler's time, and ours on seeing it
        self._fault: str | None = None
        self.threads: dict[str, int] = {}  # by the address of each worker that is running

    def poll(self) -> None:
        """Ask the scheduler which workers are alive. If it does not answer, every call fails."""
        if self._fault:
            return
        try:
            client = self._client
            workers = client.sync(client.scheduler.identity, callback_timeout=ANSWER_SECONDS)["workers"]
        except Exception:
            self.give_up("the scheduler stopped answering")
            return
        now = time.monotonic()
        heartbeats = {}
        for address, worker in workers.items():
            known = self._heartbeats.get(address)
            same = known and known[0] == worker["last_seen"]
            heartbeats[address] = known if known and same else (worker["last_seen"], now)
        self._heartbeats = heartbeats
        self.threads = {name: it["nthreads"] for name, it in workers.items() if it["status"] == "running"}

    def give_up(self, reason: str) -> None:
        """Make every waiting and later call fail with `reason`."""
        self._fault = self._fault or reason

    def call(self, worker: str, seconds: float, function: Callable[..., T], *args: object) -> T:
        """Return `function(*args)` from `worker`. Raises ClusterFault if it is lost or `seconds` pass.

        No other worker may take over: Dask would start a lost search again, and end late.
        """
        deadline = time.monotonic() + seconds
        future = None
        try:
            self._require_alive(worker)
            future = self._client.submit(function, *args, workers=[worker], pure=False)
            done = threading.Event()
            future.add_done_callback(lambda _: done.set())
            while not done.wait(_POLL_SECONDS):
                self._require_alive(worker)
                if time.monotonic() > deadline:
                    raise ClusterFault(f"its worker gave no result in {seconds:g} s")
            return cast("T", future.result(timeout=SILENT_SECONDS))
        except ClusterFault:
            raise
        except Exception as error:
            detail = f": {error}" if future is not None and future.status == "error" else ""
            raise ClusterFault(f"{type(error).__name__}{detail}") from None

    def _require_alive(self, worker: str) -> None:
        if self._fault:
            raise ClusterFault(self._fault)
        if (heartbeat := self._heartbeats.get(worker)) is None:
            raise ClusterFault("its worker is gone")
        if time.monotonic() - heartbeat[1] > SILENT_SECONDS:
            raise ClusterFault(f"its worker has been silent for {SILENT_SECONDS:g} s")


@contextmanager
def connected(address: str) -> Iterator[Cluster]:
    """Connect and yield the cluster. Raises ClusterFault if it has no worker. Exit fails waiting calls."""
    log = logging.getLogger("distributed")  # it would print the address, and tracebacks
    log.handlers, log.propagate = [logging.NullHandler()], False
    with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 TB"}):
        client = _client(address)
        cluster = Cluster(client)
        try:
            cluster.poll()
            if not cluster.threads:
                raise ClusterFault("it has no worker")
            yield cluster
        finally:
            cluster.give_up("the run has ended")
            client.disconnect()


def _client(address: str) -> _Client:
    try:
        return _Client(address, timeout=ANSWER_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except Exception as error:
        reason = "no answer" if isinstance(error, OSError) else type(error).__name__
        raise ClusterFault(f"cannot reach the scheduler at dask_address: {reason}") from None
