"""`sassched serve`."""

import logging
import signal
import time
from contextlib import ExitStack
from typing import TYPE_CHECKING, Annotated

from typer import Option

from sassched.cli.console import out
from sassched.cli.exits import until_stopped
from sassched.cli.log import start_log
from sassched.cli.notices import blank_url_warning, say_if_embedded
from sassched.cli.opening import planning_database

if TYPE_CHECKING:
    from sqlalchemy import Engine

    from sassched._settings import Settings

logger = logging.getLogger("sassched")


def serve(
    board: Annotated[
        bool, Option("--board", help="Run the board too, at board_host and board_port.")
    ] = False,
) -> None:
    """Plan every night, and again whenever a machine breaks down or is repaired."""
    with until_stopped(), ExitStack() as stack:
        try:
            _start(stack, board)
            out.print("ready")
            while True:
                time.sleep(3600)
        finally:
            for name in ("SIGINT", "SIGTERM"):  # a second signal must not cut the stopping short
                signal.signal(getattr(signal, name), signal.SIG_IGN)


def _start(stack: ExitStack, board: bool) -> None:
    from sassched._settings import configured_log_format, load_settings
    from sassched.alerts.delivery import check_urls
    from sassched.runs.extras import require_extras

    start_log(configured_log_format())
    settings = load_settings()
    start_log(settings.log_format, settings.zone)
    check_urls(settings)
    require_extras(settings)
    say_if_embedded(settings)
    engine = planning_database(stack, settings, "serve")
    _alert_if_blank(engine, settings)
    if board:
        from sassched.board.process import board_process

        out.print(f"The board: {stack.enter_context(board_process(settings))}")

    logger.info("Loading Prefect.")
    from sassched.orchestration.connection import is_configured
    from sassched.orchestration.own_server import own_server

    server = None
    if not is_configured():
        server = stack.enter_context(own_server(settings.home, settings.prefect_port))
        logger.info("Starting a Prefect server, with its data in %s.", server.log.parent)

    logger.info("Compiling or loading the search.")
    from sassched.orchestration.link import linked
    from sassched.runs import steps
    from sassched.service.serving import serving

    for rules in (False, True):  # so that no breakdown waits for the compiler
        steps.warm_up(settings.method, rules, coupled=True)
    link = stack.enter_context(linked(server, settings))
    out.print(f"Prefect's UI: {link.address}")
    logger.info("Nightly plan at '%s' in %s. Waiting for Prefect.", settings.nightly_cron, settings.timezone)
    stack.enter_context(serving(engine, settings, link))
    stack.callback(logger.info, "Stopping.")


def _alert_if_blank(engine: "Engine", settings: "Settings") -> None:
    """Alert on a blank database URL, once a day however often `serve` is started."""
    from sassched.alerts.incidents import report_cleared, report_fault

    if settings.database_url_is_blank:
        title, today = "SASSCHED_DATABASE_URL is blank", time.strftime("%F")
        report_fault(engine, settings, "settings", title, blank_url_warning(settings), cause=today)
    else:
        report_cleared(engine, settings, "settings", "SASSCHED_DATABASE_URL is no longer blank.")
