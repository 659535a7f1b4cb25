"""Waking the watcher before its next poll, as when a machine's row is written."""

import threading
from contextlib import suppress

from sqlalchemy import Engine

from sassched.db.faults import DatabaseFault
from sassched.db.watching import listening

QUIET_SECONDS = 0.2  # without a write, after which a burst is over
LONGEST_BURST_SECONDS = 2.0
_RECONNECT_SECONDS = 1.0


class Wakeup:
    """A signal that ends the watcher's wait. A burst of writes counts as one."""

    def __init__(self) -> None:
        self._woken, self._quiet = threading.Event(), threading.Event()
        self._quiet.set()

    def wake(self) -> None:
        self._woken.set()

    def wait(self, seconds: float) -> None:
        """Block until `wake` is called or `seconds` pass, and then until any burst of writes is over."""
        self._woken.wait(seconds)
        self._quiet.wait(LONGEST_BURST_SECONDS)
        self._woken.clear()

    def listen(self, engine: Engine, closed: threading.Event) -> None:
        """Call `wake` on each write to the machines' state, until `closed`.

        It reconnects silently after a fault, since the watcher reports a lost database.
        """
        while not closed.is_set():
            with suppress(DatabaseFault), listening(engine) as written_within:
                self.wake()  # for whatever was written while nobody listened
                while not closed.is_set():
                    if written_within(QUIET_SECONDS):
                        self._quiet.clear()
                        self.wake()
                        while written_within(QUIET_SECONDS):
                            pass
                        self._quiet.set()
                        self.wake()
            self._quiet.set()
            self.wake()
            closed.wait(_RECONNECT_SECONDS)
