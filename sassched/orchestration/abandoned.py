"""Ending the flow runs that a `serve` has left unfinished, which Prefect would show as running for ever.

Each run carries the id of its `serve` as its infrastructure pid. It is abandoned if that `serve`'s lock file
in the same home is free, or if nothing has renewed the run for SILENCE_SECONDS. The second rule covers a
`serve` on another machine, and a run whose end the server missed.
"""

import logging
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import datetime
from functools import cache
from pathlib import Path
from uuid import UUID, uuid4

from filelock import FileLock, Timeout
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.filters import FlowRunFilter, TaskRunFilter
from prefect.client.schemas.objects import FlowRun
from prefect.exceptions import ObjectNotFound
from prefect.states import Crashed

SWEEP_SECONDS = 10.0  # between two renewals of this `serve`'s runs and looks at the others'
SILENCE_SECONDS = 90.0

_PREFIX = "sassched-serve-"
_UNFINISHED = {"type": {"any_": ["PENDING", "RUNNING", "CANCELLING"]}}
_LOCK_FILE_SECONDS = 86_400  # after which a free lock file is removed

logger = logging.getLogger("sassched")


class RunOwner:
    """One `serve` as the owner of flow runs that are tagged `tag`. Its lock file is in `folder`."""

    def __init__(self, folder: Path, tag: str) -> None:
        self.id, self._folder, self._tag = f"{_PREFIX}{uuid4().hex}", folder, tag
        self._running: set[UUID] = set()
        self._seen: dict[UUID, tuple[datetime | None, float]] = {}  # a run's last update, and when it showed

    @contextmanager
    def owning(self, client: SyncPrefectClient, flow_run: FlowRun) -> Iterator[None]:
        """Mark the run as this `serve`'s, and renew it until the block ends."""
        flow_run.tags = sorted({*flow_run.tags, self._tag})
        client.update_flow_run(flow_run.id, tags=flow_run.tags, infrastructure_pid=self.id)
        self._running.add(flow_run.id)
        try:
            yield
        finally:
            self._running.discard(flow_run.id)

    def sweep(self, client: SyncPrefectClient) -> None:
        """Renew this `serve`'s runs, and mark the plant's abandoned runs as crashed."""
        unfinished = FlowRunFilter.model_validate({"tags": {"all_": [self._tag]}, "state": _UNFINISHED})
        now, before, self._seen = time.monotonic(), self._seen, {}
        is_held = cache(_is_held)  # asking may remove a free file
        for flow_run in client.read_flow_runs(flow_run_filter=unfinished):
            owner = flow_run.infrastructure_pid or ""
            with suppress(ObjectNotFound):  # deleted meanwhile
                if flow_run.id in self._running:
                    client.update_flow_run(flow_run.id, infrastructure_pid=self.id)
                elif owner.startswith(_PREFIX):
                    updated, since = before.get(flow_run.id, (None, now))
                    since = since if updated == flow_run.updated else now
                    self._seen[flow_run.id] = (flow_run.updated, since)
                    alive = None if owner == self.id else is_held(self._folder / Path(owner).name)
                    if alive is False or (alive is None and now - since > SILENCE_SECONDS):
                        _mark_crashed(client, flow_run.id)

    def forget_silences(self) -> None:
        """Start counting anew. No run can be renewed while the server is away."""
        self._seen = {}


@contextmanager
def run_owner(home: Path, tag: str) -> Iterator[RunOwner]:
    """Yield a new owner, and hold its lock file. It does without one if `home` cannot be written."""
    folder = home / "serves"
    owner = RunOwner(folder, tag)
    with ExitStack() as stack:
        with suppress(OSError):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            stack.enter_context(FileLock(folder / owner.id, timeout=0))
            for file in folder.iterdir():
                if time.time() - file.stat().st_mtime > _LOCK_FILE_SECONDS and _is_held(file) is False:
                    file.unlink(missing_ok=True)
        yield owner


def _is_held(file: Path) -> bool | None:
    """Return whether a process holds the lock file, or None if there is no such file to ask."""
    try:
        if not file.is_file():
            return None
        with FileLock(file, timeout=0):
            return False
    except Timeout:
        return True
    except OSError:
        return None


def _mark_crashed(client: SyncPrefectClient, flow_run_id: UUID) -> None:
    state = client.read_flow_run(flow_run_id).state
    if state and state.is_final():  # it ended just before its `serve` did
        return
    message = (
        "Its `sassched serve` ended, or lost this server, before the run's end was recorded. "
        "If it published a plan, sassched.plan has it under this run's id."
    )
    for task_run in client.read_task_runs(
        flow_run_filter=FlowRunFilter.model_validate({"id": {"any_": [flow_run_id]}}),
        task_run_filter=TaskRunFilter.model_validate({"state": _UNFINISHED}),
    ):
        client.set_task_run_state(task_run.id, Crashed(message=message), force=True)
    client.set_flow_run_state(flow_run_id, Crashed(message=message), force=True)
    logger.info("The flow run %s was left unfinished, and is now marked as crashed.", flow_run_id)
