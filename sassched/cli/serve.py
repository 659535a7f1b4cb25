"""`sassched serve`."""

import logging
import signal
import time
from contextlib import ExitStack
from datetime import datetime
from zoneinfo import ZoneInfo

from sassched.cli.console import out, printable
from sassched.cli.exits import until_stopped
from sassched.cli.notices import say_if_embedded

logger = logging.getLogger("sassched")


def serve() -> None:
    """Plan every night, and again whenever a machine breaks down or is repaired."""
    with until_stopped(), ExitStack() as stack:
        try:
            _start(stack)
            out.print("ready")
            while True:
                time.sleep(3600)
        finally:
            for name in ("SIGINT", "SIGTERM"):  # a second signal must not cut the stopping short
                signal.signal(getattr(signal, name), signal.SIG_IGN)


def _start(stack: ExitStack) -> None:
    from sassched._settings import load_settings
    from sassched.alerts.delivery import check_urls
    from sassched.runs.database import current_database
    from sassched.runs.extras import require_extras

    settings = load_settings()
    check_urls(settings)
    require_extras(settings)
    say_if_embedded(settings)
    engine = stack.enter_context(current_database(settings))
    _log_to_terminal(settings.zone)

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
    link = stack.enter_context(linked(server))
    out.print(f"Prefect's UI: {link.address}")
    logger.info("Nightly plan at '%s' in %s. Waiting for Prefect.", settings.nightly_cron, settings.timezone)
    stack.enter_context(serving(engine, settings, link))
    stack.callback(logger.info, "Stopping.")


def _log_to_terminal(zone: ZoneInfo) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_Stamped(zone))
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)


class _Stamped(logging.Formatter):
    """A log formatter that indents a message's further lines, so that user text cannot pose as an entry."""

    def __init__(self, zone: ZoneInfo) -> None:
        super().__init__()
        self._zone = zone

    def format(self, record: logging.LogRecord) -> str:
        moment = datetime.fromtimestamp(record.created, self._zone).isoformat(" ", "milliseconds")
        level = "" if record.levelno == logging.INFO else f"{record.levelname.capitalize()}: "
        return f"{moment} {level}{printable(super().format(record))}".replace("\n", "\n    ")
