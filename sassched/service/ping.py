"""Telling an outside monitor of each good run, so that it can raise the alarm when they stop."""

import atexit
import logging
import threading
import time

import httpx

from sassched._settings import Settings

ANSWER_SECONDS = 10.0
EXIT_SECONDS = 2.0  # for which a command that has finished waits for its ping

_THREAD = "sassched-ping"

logger = logging.getLogger("sassched")
# httpx logs each request's URL, and this one is a secret.
logging.getLogger("httpx").addFilter(lambda record: record.threadName != _THREAD)


def ping(settings: Settings) -> None:
    """GET `ping_url`, if it is set, in the background. A failure is only logged.

    A run in the embedded database for want of a `database_url` that was meant to be set is no good run.
    """
    if settings.ping_url and not settings.database_url_is_blank:
        url = settings.ping_url.get_secret_value()
        threading.Thread(target=_get, args=[url], name=_THREAD, daemon=True).start()


def _get(url: str) -> None:
    try:
        with httpx.stream("GET", url, timeout=ANSWER_SECONDS) as response:
            fault = None if response.is_success else f"HTTP {response.status_code}"
    except Exception as error:  # its message may repeat the URL
        fault = type(error).__name__
    if fault:
        logger.warning("The plan is published, but ping_url did not accept the ping (%s).", fault)


@atexit.register
def _finish() -> None:
    deadline = time.monotonic() + EXIT_SECONDS
    for thread in threading.enumerate():
        if thread.name == _THREAD:
            thread.join(max(0.0, deadline - time.monotonic()))
