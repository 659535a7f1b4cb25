"""The check of `status --check`, run when someone asks and shared by all who do."""

import asyncio
import logging
import time
from typing import NamedTuple

from sqlalchemy import Engine

from sassched._errors import SasschedError
from sassched._settings import Settings
from sassched._threads import start_thread
from sassched.board.poller import Poller
from sassched.health import checking
from sassched.health.result import Check, Health

MONITOR_SECONDS = 0.5  # for which a result serves monitors
PAGE_SECONDS = 10.0  # for which it serves pages
PATIENCE_SECONDS = 4.0  # for which a monitor waits for a new result
LAST_RESULT_SECONDS = 60.0  # for which the last one stands in, as while the check waits for a rerun
LONGEST_SECONDS = 40.0  # for which a monitor waits if none can stand in

logger = logging.getLogger("sassched")


class _Result(NamedTuple):
    health: Health
    stamp: object  # of the plan that was shown when the check began
    at: float


class Checker:
    """At most one check runs at a time. Use it from the event loop only."""

    def __init__(self, poller: Poller, settings: Settings) -> None:
        self._poller, self._settings = poller, settings
        self._last: _Result | None = None
        self._running: asyncio.Future[None] | None = None

    async def for_monitor(self) -> Health:
        """Return a new result. A database that is away or silent is a failure."""
        asked = time.monotonic()
        running = self._renew(MONITOR_SECONDS) if self._poller.fault is None else None
        while running and not running.done() and self._poller.fault is None:
            waited = time.monotonic() - asked
            if waited > PATIENCE_SECONDS and self._last and asked - self._last.at < LAST_RESULT_SECONDS:
                break
            if waited > LONGEST_SECONDS:
                return _failure(f"The check has not ended in {LONGEST_SECONDS:.0f} s.")
            await asyncio.wait([running], timeout=0.1)
        fault = self._poller.fault
        return self._last.health if self._last and not fault else _failure(fault or "Nothing is read yet.")

    def for_pages(self) -> Health | None:
        """Return the last result at once, unless it is about another plan, and renew it if it is old."""
        if self._poller.fault is None:
            self._renew(PAGE_SECONDS)
        return self._last.health if self._last and self._last.stamp == self._stamp() else None

    def _stamp(self) -> object:
        return self._poller.shown and self._poller.shown.stamp

    def _renew(self, seconds: float) -> "asyncio.Future[None] | None":
        """Return the check that is under way, after starting one unless the last result is recent enough."""
        last, engine = self._last, self._poller.engine
        if self._running and not self._running.done():
            return self._running
        if engine is None or (last and last.stamp == self._stamp() and time.monotonic() - last.at < seconds):
            return None
        self._running = asyncio.wrap_future(start_thread("board-check", self._check, engine))
        return self._running

    def _check(self, engine: Engine) -> None:
        shown = self._poller.shown
        try:
            health = checking.check(engine, self._settings.changed(timezone=shown and shown.zone.key))
        except SasschedError as fault:
            health = _failure(str(fault))
        except Exception as error:
            logger.exception("The board's check has failed.")
            health = _failure(f"Unexpected {type(error).__name__}.")
        self._last = _Result(health, shown and shown.stamp, time.monotonic())


def _failure(message: str) -> Health:
    return Health((Check("database", False, message),))
