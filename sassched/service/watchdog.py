"""The heartbeat of `serve`, and its alerts about a database or a watcher that has stopped working."""

import logging
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import datetime
from uuid import uuid4

from sqlalchemy import Connection, Engine

from sassched._errors import SasschedError
from sassched._settings import Settings
from sassched.alerts.incidents import report_cleared, report_fault
from sassched.db import heartbeats, postgres
from sassched.db.faults import DatabaseFault, explained, has_timed_out
from sassched.db.sources.faults import SourceFault
from sassched.health.operation import death_of

BEAT_SECONDS = 5.0
OUTAGE_SECONDS = 45.0  # for which the database or a watcher fails, before people are alerted
HANG_SECONDS = 90.0  # for one look of a watcher, besides the time limit of a source

logger = logging.getLogger("sassched")


class Looks:
    """How the looks of one watcher are going. `subject` is what it watches, in words."""

    def __init__(self, subject: str, sources_seconds: float = 0.0) -> None:
        self._subject, self._sources_seconds = subject, sources_seconds
        self._began: float | None = None
        self._failing: tuple[float, Exception] | None = None

    @contextmanager
    def one(self) -> Iterator[None]:
        """Wrap one look."""
        self._began = began = time.monotonic()
        try:
            yield
            self._failing = None
        except Exception as error:
            since, last = self._failing or (began, error)
            # Not every brief wait for a lock is long enough to see who holds it. Keep one that was.
            told_more = has_timed_out(last) and has_timed_out(error) and len(str(last)) > len(str(error))
            self._failing = since, last if told_more else error
            raise
        finally:
            self._began = None

    def trouble(self, not_before: float) -> str | None:
        """Why the watcher has long been blind, if it has. Time before `not_before` does not count."""
        now, began, failing = time.monotonic(), self._began, self._failing
        if failing and now - max(failing[0], not_before) > OUTAGE_SECONDS:
            said = failing[1] if isinstance(failing[1], SasschedError) else type(failing[1]).__name__
            return f"The watcher has not seen {self._subject} for {now - failing[0]:.0f} s. {said}"
        if began is not None and now - max(began, not_before) > HANG_SECONDS + self._sources_seconds:
            return f"The watcher has hung for {now - began:.0f} s in a look at {self._subject}."
        return None

    @property
    def fails_a_run(self) -> bool:
        """Whether the fault is a broken source, which has an alert of its own as a failed run."""
        failing = self._failing
        return failing is not None and isinstance(failing[1], SourceFault) and not failing[1].timed_out


class Watchdog:
    """Beats in a thread of its own, on a connection of its own. `has_beaten` is set after the first try."""

    def __init__(self, engine: Engine, settings: Settings, watchers: Sequence[Looks]) -> None:
        self._engine, self._settings, self._watchers = engine, settings, watchers
        self._id, self._closed, self._clean = uuid4(), threading.Event(), False
        self._connection: Connection | None = None
        self._started_at: datetime | None = None
        self._well_since = self._last_beat = time.monotonic()
        self._open = {"database", "watcher", "serve"}  # kinds that may need an all-clear, also from before
        self._thread = threading.Thread(target=self._run, name="sassched-watchdog", daemon=True)
        self.has_beaten = threading.Event()

    def start(self) -> None:
        self._well_since = self._last_beat = time.monotonic()
        self._thread.start()

    def stop(self, seconds: float, *, clean: bool) -> None:
        """Stop beating, and wait up to `seconds` for that. Unless `clean`, it will count as a death."""
        self._clean = clean
        self._closed.set()
        if self._thread.is_alive():
            self._thread.join(seconds)

    def _run(self) -> None:
        while not self._closed.is_set():
            try:
                self._round()
            except Exception:
                logger.exception("The heartbeat failed, and is tried again.")
            self.has_beaten.set()
            self._closed.wait(BEAT_SECONDS)
        self._disconnect()
        if self._clean:
            with suppress(DatabaseFault), explained(self._engine), self._engine.begin() as connection:
                heartbeats.sign_off(connection, self._id)

    def _round(self) -> None:
        troubles = {each: said for each in self._watchers if (said := each.trouble(self._well_since))}
        try:
            all_serves = self._beat(next(iter(troubles.values()), None))
        except DatabaseFault as fault:
            self._disconnect()
            self._well_since = time.monotonic()
            if (seconds := self._well_since - self._last_beat) > OUTAGE_SECONDS:
                said = f"{fault} That has lasted {seconds:.0f} s. No plan can be made. serve keeps trying."
                self._report(None, "database", "the database cannot be used", said)
            return
        self._last_beat = time.monotonic()
        self._clear("database", "The database answers again.")
        if untold := [said for each, said in troubles.items() if not each.fails_a_run]:
            said = f"{untold[0]}\nChanges are not replanned until that ends. serve keeps trying."
            self._report(self._engine, "watcher", "the watcher cannot see the inputs", said)
        elif not any(each.trouble for each in all_serves):
            self._clear("watcher", "The watcher sees the inputs again.")
        if not (dead := [each for each in all_serves if each.is_dead]):
            self._clear("serve", "No serve is dead any more.")
        elif self._last_beat - self._well_since > 4 * BEAT_SECONDS:  # an outage stops the others' beats too
            said = f"{' '.join(map(death_of, dead))} Another serve goes on planning."
            self._report(self._engine, "serve", "a serve has died", said)

    def _beat(self, trouble: str | None) -> list[heartbeats.Heartbeat]:
        with explained(self._engine):
            self._connection = connection = self._connection or self._engine.connect()
            with connection.begin():
                self._started_at = self._started_at or postgres.clock(connection)
                heartbeats.beat(connection, self._id, self._started_at, trouble)
                return heartbeats.heartbeats(connection)

    def _disconnect(self) -> None:
        if connection := self._connection:
            self._connection = None
            connection.invalidate()  # the end of its session shows that it no longer beats
            connection.close()

    def _report(self, store: Engine | None, kind: str, title: str, message: str) -> None:
        self._open.add(kind)
        report_fault(store, self._settings, kind, title, message)

    def _clear(self, kind: str, message: str) -> None:
        if kind in self._open:
            self._open.remove(kind)
            report_cleared(self._engine, self._settings, kind, message)
