"""Running a plan from a command, with progress during every wait."""

import logging
from contextlib import ExitStack
from dataclasses import replace

from sassched.cli.console import err, waiting
from sassched.runs import replanning, steps
from sassched.runs.run import Outcome, Run

_LOADING = "compiling or loading the search"


def plan_directly(run: Run) -> Outcome:
    with waiting(_LOADING.capitalize()):
        steps.warm_up(run.settings.method)
    with waiting("Planning") as show:
        return replanning.replan(replace(run, show=show))


def plan_through_prefect(run: Run) -> Outcome:
    with ExitStack() as server:
        with waiting("Loading Prefect"):
            from sassched.flows._connection import is_configured, prefect_server, run_page

            action = "Connecting to Prefect" if is_configured() else "Starting a temporary Prefect server"
        with waiting(f"{action}; {_LOADING}"):
            server.enter_context(prefect_server(meanwhile=lambda: steps.warm_up(run.settings.method)))
            from sassched.flows._calling import replan_in_flow
        with waiting("Running the flow replan: read, solve, publish, alert") as show:
            outcome = replan_in_flow(replace(run, show=show))
            show("Closing the flow run")
            server.close()
    if page := run_page(outcome.run_id):
        err.print(f"The run in Prefect: {page}")
    return outcome


def print_warnings_as_they_come() -> None:
    logging.getLogger("sassched").addHandler(_Warnings(logging.WARNING))


class _Warnings(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        # A logged alert goes whole into a log file. On a terminal, the tables that follow say the same.
        message = record.getMessage()
        err.print(f"Warning: {message.splitlines()[0] if err.is_terminal else message}", style="yellow")
