"""Running a plan from a command, with progress during every wait."""

import logging
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace

from sassched._settings import Settings
from sassched.cli.console import err, waiting
from sassched.runs import replanning, steps
from sassched.runs.run import Outcome, Run
from sassched.service.planning import replan_and_report

_LOADING = "compiling or loading the search"


def plan_directly(run: Run) -> Outcome:
    with waiting(_LOADING.capitalize()):
        steps.warm_up(run.settings.method)
    with waiting("Planning") as show:
        return replan_and_report(replace(run, show=show))


def plan_through_prefect(run: Run) -> Outcome:
    with ExitStack() as session:
        with replanning.failure_reported(run):
            plan = session.enter_context(prefect_session(run.settings))
        return plan(run)


@contextmanager
def prefect_session(settings: Settings) -> Iterator[Callable[[Run], Outcome]]:
    """One Prefect server for any number of runs. Yields a function that runs the flow of a run's trigger."""
    with ExitStack() as server:
        with waiting("Loading Prefect"):
            from sassched.orchestration.connection import is_configured, prefect_server, run_page

            configured = is_configured()
        action = "Connecting to Prefect" if configured else "Starting a temporary Prefect server"
        with waiting(f"{action}; {_LOADING}"):
            server.enter_context(prefect_server(meanwhile=lambda: steps.warm_up(settings.method)))
            from sassched.orchestration.calling import flow_of, replan_in_flow

        def plan(run: Run) -> Outcome:
            with waiting(f"Running the flow {flow_of(run).name}: read, solve, publish, alert") as show:
                outcome = replan_in_flow(replace(run, show=show))
            if configured and (page := run_page(outcome.run_id)):
                err.print(f"The run in Prefect: {page}")
            return outcome

        yield plan
        with waiting("Sending the last of the log to Prefect"):
            server.close()


def print_warnings_as_they_come() -> None:
    logging.getLogger("sassched").addHandler(_Warnings(logging.WARNING))


class _Warnings(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        # A logged alert goes whole into a log file. On a terminal, the tables that follow say the same.
        message = record.getMessage()
        err.print(f"Warning: {message.splitlines()[0] if err.is_terminal else message}", style="yellow")
