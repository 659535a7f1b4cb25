"""The one thread that follows the database, whatever the number of open pages."""

import logging
import math
import threading
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, suppress
from datetime import UTC, datetime, timedelta

from sqlalchemy import Engine

from sassched._errors import SasschedError
from sassched.board.shown_plan import ShownPlan, read_plan
from sassched.db.faults import explained, has_timed_out, is_passing
from sassched.db.interventions import Interventions, fetch_interventions
from sassched.db.watching import current_stamp

POLL_SECONDS = 1.0
ANSWER_SECONDS = 2.5  # a poll that takes longer counts as a database that is away
READ_SECONDS = 15.0  # likewise, for reading a new plan
SETBACK = timedelta(seconds=30)  # more than a slow answer can make the clock seem to go back

Opener = Callable[[], AbstractContextManager[Engine]]

logger = logging.getLogger("sassched")


class Poller:
    """Holds what was last read. Other threads only read its attributes, and never wait for it."""

    def __init__(self, opener: Opener, embedded: bool) -> None:
        self.engine: Engine | None = None
        self.shown: ShownPlan | None = None
        self.interventions = Interventions()
        self.heard_at: datetime | None = None  # the end of the last good poll
        self.setbacks = 0  # how often the clock was put back
        self._opener, self._embedded = opener, embedded
        self._stack, self._closed = ExitStack(), threading.Event()
        self._clock_ahead, self._deadline = timedelta(), math.inf
        self._fault: str | None = None
        self._thread = threading.Thread(target=self._keep_polling, name="sassched-board", daemon=True)

    @property
    def fault(self) -> str | None:
        """Why the database cannot be read at present, if it cannot."""
        return self._fault or ("The database does not answer." if time.monotonic() > self._deadline else None)

    def now(self) -> datetime:
        """The time by the database's clock, which is the one that plans are made by."""
        return datetime.now(UTC) + self._clock_ahead

    def start(self) -> None:
        """Read once, and go on in a thread. A fault that will not pass, as a wrong password, is raised."""
        try:
            self._poll()
        except SasschedError as fault:
            if not is_passing(fault):
                raise
            self._note(fault)
        self._thread.start()

    def close(self) -> None:
        self._closed.set()
        if self._thread.is_alive():
            self._thread.join(ANSWER_SECONDS)
        self._stack.close()

    def _keep_polling(self) -> None:
        while not self._closed.wait(POLL_SECONDS):
            try:
                self._poll()
            except Exception as fault:
                self._note(fault)
                if self._embedded and is_passing(fault) and not has_timed_out(fault):
                    with suppress(SasschedError, OSError), self._opener():  # nobody else would start it again
                        pass

    def _poll(self) -> None:
        self._deadline = time.monotonic() + ANSWER_SECONDS
        engine = self.engine = self.engine or self._stack.enter_context(self._opener())
        with explained(engine), engine.connect() as connection:
            interventions = fetch_interventions(connection)
            clock, stamp = current_stamp(connection)
            self._clock_ahead = clock - datetime.now(UTC)
        if stamp != (self.shown and self.shown.stamp):
            self._deadline = time.monotonic() + READ_SECONDS
            self.shown = read_plan(engine)
        if self._fault:
            logger.info("The board reads the database again.")
        now = self.now()
        if self.heard_at and now < self.heard_at - SETBACK:
            self.setbacks += 1
        self.interventions, self.heard_at = interventions, now
        self._fault, self._deadline = None, math.inf

    def _note(self, fault: Exception) -> None:
        known = isinstance(fault, SasschedError)
        said = str(fault) if known else f"Unexpected {type(fault).__name__}."
        if self._fault is None and not self._closed.is_set():
            logger.warning("The board cannot read the plan, and keeps trying. %s", said, exc_info=not known)
        self._fault = said
