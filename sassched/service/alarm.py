"""What wakes the dispatcher before its next poll."""

import threading
import time
from contextlib import suppress

from sqlalchemy import Engine

from sassched.db.faults import DatabaseFault
from sassched.db.watching import listening

QUIET_SECONDS = 0.2  # without a write, after which a burst is over
LONGEST_BURST_SECONDS = 2.0
_RECONNECT_SECONDS = 1.0


class Alarm:
    def __init__(self) -> None:
        self._rung, self._quiet = threading.Event(), threading.Event()
        self._quiet.set()

    def ring(self) -> None:
        self._rung.set()

    def wait(self, seconds: float) -> None:
        """Until it rings or the time is up, and then until no burst of writes is under way."""
        self._rung.wait(seconds)
        self._quiet.wait(LONGEST_BURST_SECONDS)
        self._rung.clear()

    def listen(self, engine: Engine) -> None:
        """Ring for every write to the machines' state, for ever. The dispatcher reports a lost database."""
        while True:
            with suppress(DatabaseFault), listening(engine) as written_within:
                self.ring()  # for whatever was written while nobody listened
                while True:
                    if written_within(60):
                        self._quiet.clear()
                        self.ring()
                        while written_within(QUIET_SECONDS):
                            pass
                        self._quiet.set()
                        self.ring()
            self._quiet.set()
            self.ring()
            time.sleep(_RECONNECT_SECONDS)
