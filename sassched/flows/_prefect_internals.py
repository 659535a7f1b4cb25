"""Every use of Prefect's private, server or undocumented parts. Other modules keep to its public API.

Any Prefect release may change these, so pyproject.toml pins its version, and
tests/flows/test_prefect_internals.py names the part that changed. Each function imports what it needs,
because this module is loaded before Prefect's environment variables are set.
"""

import logging
import sys
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from prefect import Flow, State
    from prefect.client.schemas.objects import FlowRun


def reload_settings() -> None:
    """Make Prefect read its environment variables again, if it has been imported already."""
    if "prefect.context" in sys.modules:
        from prefect.context import refresh_global_settings_context

        refresh_global_settings_context()


def server_app(*, temporary: bool) -> Any:
    """Return Prefect's server, on SQLite, as an ASGI application. A temporary one has no UI."""
    from prefect.server.api.server import create_app
    from prefect.server.database.configurations import AioSqliteConfiguration
    from prefect.server.database.dependencies import set_database_config
    from prefect.settings import PREFECT_API_DATABASE_CONNECTION_URL

    class OneWriterAtATime(AioSqliteConfiguration):
        """Each transaction waits for the write lock at its start (BEGIN IMMEDIATE).

        Many of Prefect's read first and write later. SQLite fails such a one at once if another has written
        in between, and the server then refuses the request with 503.
        """

        def begin_transaction(self, session: Any, with_for_update: bool = False) -> Any:
            return super().begin_transaction(session, with_for_update=True)

    set_database_config(OneWriterAtATime(PREFECT_API_DATABASE_CONNECTION_URL.value()))
    return create_app(ephemeral=temporary)


def flush(seconds: float = 10) -> None:
    """Wait up to `seconds` each for the logs and the task states that Prefect sends in the background."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    APILogWorker.drain_all(timeout=seconds, at_exit=False)
    EventsWorker.drain_all(timeout=seconds, at_exit=False)


def silence_console() -> None:
    """Send Prefect's log to its server only, and not to the terminal."""
    import prefect.main  # noqa: F401  # sets up the logging that is changed here
    from prefect.logging.handlers import PrefectConsoleHandler

    root = logging.getLogger()
    root.handlers = [each for each in root.handlers if not isinstance(each, PrefectConsoleHandler)]
    root.addHandler(logging.NullHandler())
    logging.getLogger("prefect._internal").handlers = [logging.NullHandler()]
    logging.raiseExceptions = False  # else a log that cannot be sent prints a traceback


def server_log_handler_type() -> type[logging.Handler]:
    """Return the class of log handler that sends records to the current flow run or task run."""
    from prefect.logging.handlers import APILogHandler

    return APILogHandler


def error_of(state: "State[Any]") -> BaseException | None:
    """Return the exception in the state that a task's retry condition is given, if it holds one."""
    return state.data if isinstance(state.data, BaseException) else None


def parameter_schema_of(flow: "Flow[..., Any]") -> dict[str, Any]:
    """Return the schema of the flow's parameters, as a deployment stores it."""
    from prefect.utilities.callables import parameter_schema

    return parameter_schema(flow).model_dump(exclude_unset=True)


def run_in_this_process(flow: "Flow[..., Any]", flow_run: "FlowRun") -> None:
    """Execute `flow` as `flow_run`, which the caller has moved to Pending."""
    from prefect.flow_engine import run_flow

    # For a deployment's run the engine watches for suspension, and waits for ever if the server has gone.
    flow_run.deployment_id = None
    run_flow(flow, flow_run)
