"""Running the steps of a run as Prefect tasks, and sending sassched's log to Prefect."""

import logging
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar, cast

from prefect import State, Task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import TaskRun
from prefect.context import FlowRunContext
from prefect.utilities.annotations import quote

from sassched.flows._prefect_internals import error_of, server_log_handler_type
from sassched.runs import retries
from sassched.runs.replanning import Caller

P = ParamSpec("P")
T = TypeVar("T")


def as_tasks() -> Caller:
    """Return a `Caller` for one flow run, which runs each step as a task that depends on the one before."""
    before: list[State[Any]] = []

    def call(step: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        task: Any = Task(
            step,
            task_run_name=step.__name__,
            retries=len(retries.DELAYS),
            retry_delay_seconds=list(retries.DELAYS),
            retry_condition_fn=_should_retry,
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


def _should_retry(task: Task[..., Any], task_run: TaskRun, state: State[Any]) -> bool:
    return (error := error_of(state)) is not None and retries.is_worth_retrying(error, task_run.run_count)


def send_log_to_prefect() -> None:
    """Show what sassched logs during a flow run under that run or its task."""
    logger = logging.getLogger("sassched")
    handler_type = server_log_handler_type()
    if not any(isinstance(handler, handler_type) for handler in logger.handlers):
        handler = handler_type()
        handler.addFilter(lambda _: FlowRunContext.get() is not None)
        logger.addHandler(handler)
    logger.setLevel(logger.level or logging.INFO)
