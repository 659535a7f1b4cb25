"""The steps of a run as Prefect tasks, and sassched's log as theirs."""

import logging
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar, cast

from prefect import State, Task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import TaskRun
from prefect.context import FlowRunContext
from prefect.logging.handlers import APILogHandler
from prefect.utilities.annotations import quote

from sassched.db.faults import is_passing
from sassched.runs import retries
from sassched.runs.replanning import Caller

P = ParamSpec("P")
T = TypeVar("T")


def as_tasks() -> Caller:
    """A caller for one flow run. Each step becomes a task of its name, drawn after the one before."""
    before: list[State[Any]] = []

    def call(step: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        task: Any = Task(
            step,
            task_run_name=step.__name__,
            retries=len(retries.DELAYS),
            retry_delay_seconds=list(retries.DELAYS),
            retry_condition_fn=_failed_in_passing,
            cache_policy=NO_CACHE,
            persist_result=False,
        )
        # Unquoted, every row of a snapshot or a plan would be searched for futures.
        quoted = {name: quote(value) for name, value in kwargs.items()}
        state = task(*map(quote, args), **quoted, wait_for=before, return_state=True)
        result = state.result()
        before[:] = [state]
        return cast("T", result)

    return call


def _failed_in_passing(task: Task[..., Any], task_run: TaskRun, state: State[Any]) -> bool:
    return isinstance(state.data, BaseException) and is_passing(state.data)


def send_log_to_prefect() -> None:
    """Show what sassched logs during a flow run under that run or its task."""
    logger = logging.getLogger("sassched")
    if not any(isinstance(handler, APILogHandler) for handler in logger.handlers):
        handler = APILogHandler()
        handler.addFilter(lambda _: FlowRunContext.get() is not None)
        logger.addHandler(handler)
    logger.setLevel(logger.level or logging.INFO)
