"""Watching the lots, the rules and the floor's progress, and judging them once the writes have settled.

It has a thread of its own, so that reading a large plant never holds up the rerun for a breakdown.
"""

import logging
import math
import threading
import time
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any, NamedTuple

import pandas as pd
from sqlalchemy import Engine

from sassched._errors import SasschedError
from sassched._settings import Settings
from sassched.db.digests import Digest, digest_of
from sassched.db.plans import load_plan, load_snapshot
from sassched.db.reading import read_inputs
from sassched.db.sources.faults import SourceFault, as_one
from sassched.db.watching import last_plans
from sassched.health.machine_states import in_words
from sassched.service.drift import drift
from sassched.service.input_changes import REPORTED, WATCHED, input_changes
from sassched.service.watchdog import Looks
from sassched.shop.inputs.snapshot import Snapshot
from sassched.shop.plan.model import Plan

QUIET_SECONDS = 3.0  # without a write, after which the writes have settled
LONGEST_WAIT_SECONDS = 21.0  # from a write to its judgement; with the rerun that is under 30 s
LOOK_SECONDS, SETTLING_LOOK_SECONDS = 5.0, 1.0  # at most between two looks, and the same while writes settle
DRIFT_SECONDS = 60.0  # at most between two checks for drift, which can come about with no write
SOURCE_OUTAGE_SECONDS = 45.0  # of a source's passing fault before an alert: as long as a run keeps trying
LONGEST_SOURCE_PAUSE_SECONDS = 30.0  # a failing source is asked ever less often, up to this
REST_FACTOR, LONGEST_REST_SECONDS = 50, 300.0  # a table of rules is left alone for 50 times its digest's time
_READ_TOGETHER = ("machine", "lot", "pin", "downtime")  # which rows are read of one depends on the others

logger = logging.getLogger("sassched")


class Wanted(NamedTuple):
    """A rerun that is wanted in place of the plan `plan_id`, which is None if there is no plan yet."""

    plan_id: int | None
    trigger: str
    words: str


def read_again(
    engine: Engine, settings: Settings, old: Snapshot, plan: Plan, names: Collection[str] = WATCHED
) -> Snapshot:
    """Return `old` as of now, with these tables read anew. The plan's lots are read even if finished.

    A table that another session has locked raises, instead of being waited for.
    """
    lots = [forecast.lot_id for forecast in plan.forecasts]
    now, reading = read_inputs(engine, names, None, settings, patient=False, lots=lots)
    if reading.faults:
        raise as_one(reading.faults.values())
    frames: dict[str, Any] = reading.frames
    return replace(old, now=now, findings=tuple(reading.findings), **frames)


@dataclass
class _Writes:
    """The writes that have not been judged: the monotonic times before the first, and after the last."""

    first: float | None = None
    last: float = -math.inf

    def note(self, after: float, before: float) -> None:
        self.first, self.last = after if self.first is None else self.first, before

    def are_settling(self, now: float) -> bool:
        return self.first is not None and now < min(
            self.last + QUIET_SECONDS, self.first + LONGEST_WAIT_SECONDS
        )


class InputWatch:
    """Keeps `wanted` up to date, by looks at the inputs' digests. Only tables that have changed are read.

    `edits` counts the times that more than progress was found written, and `settled_edits` is that count at
    the last judgement. `wake` is called when a rerun is wanted.
    """

    def __init__(self, engine: Engine, settings: Settings, wake: Callable[[], None]) -> None:
        self._engine, self._settings, self._wake = engine, settings, wake
        self.wanted: Wanted | None = None
        self.looks = Looks("the lots and rules", settings.source_timeout_seconds * len(settings.sources))
        self.edits = self.settled_edits = 0
        self._digests: dict[str, Digest] = {}
        self._next_digest: dict[str, float] = {}
        self._frames: dict[str, pd.DataFrame] = {}  # of tables that have not been written since
        self._edits, self._progress = _Writes(), _Writes()
        self._basis: tuple[int, Snapshot, Plan] | None = None
        self._looked, self._judged = time.monotonic(), -math.inf
        self._read_at: datetime | None = None
        self._failing_since: float | None = None

    def watch(self, closed: threading.Event) -> None:
        """Look until `closed`. A lasting fault is logged once; the watchdog alerts on it."""
        faults, pause = 0, 0.0
        while not closed.wait(pause):
            try:
                with self.looks.one():
                    pause, faults = self.look(), 0
            except Exception as error:
                faults += 1
                lasting = isinstance(error, SourceFault) and self.wanted is not None
                pause = min(
                    faults * SETTLING_LOOK_SECONDS, LONGEST_SOURCE_PAUSE_SECONDS if lasting else LOOK_SECONDS
                )
                if faults == 3:  # fewer may be a feeder's lock on a table
                    unexpected = not isinstance(error, SasschedError)
                    logger.warning(
                        "The watcher cannot see the lots and rules, and keeps trying. %s",
                        error,
                        exc_info=unexpected,
                    )

    def look(self) -> float:
        """Note what has been written, and judge it if it has settled. Return the seconds to the next look."""
        started = time.monotonic()
        self._note_writes(started)
        plan_id, last_drift = last_plans(self._engine)
        if plan_id is not None and (self._basis is None or self._basis[0] != plan_id):
            self._follow(plan_id)
        if not self._edits.are_settling(started):
            if plan_id is None:  # the first plan may be under way, and lack what was written
                if self._edits.first is not None:
                    self._want(Wanted(None, "change", "the inputs have changed"))
                self._edits, self._progress = _Writes(), _Writes()
            elif self._edits.first is not None or self._drift_check_is_due(started):
                self._judge(last_drift, started)
        settling = self._edits.first is not None or self._progress.first is not None
        return min(self._settings.poll_seconds, SETTLING_LOOK_SECONDS if settling else LOOK_SECONDS)

    def _note_writes(self, started: float) -> None:
        for name in WATCHED:
            if (began := time.monotonic()) < self._next_digest.get(name, began):
                continue
            digest = digest_of(self._engine, name, self._settings, REPORTED.get(name, ()))
            now, last = time.monotonic(), self._digests.get(name, digest)
            self._digests[name] = digest
            if digest.part != last.part:
                self.edits += 1
                self._edits.note(self._looked, now)
            elif digest.whole != last.whole:
                self._progress.note(self._looked, now)
            if digest != last:
                self._frames.pop(name, None)
            elif name not in _READ_TOGETHER and self._edits.first is None:
                self._next_digest[name] = now + min(REST_FACTOR * (now - began), LONGEST_REST_SECONDS)
        self._looked = started

    def _follow(self, plan_id: int) -> None:
        """Take this plan as the one to compare with. What was written during its run has to be judged."""
        if (stored := load_plan(self._engine, plan_id)) is None:
            raise SasschedError(f"Plan {plan_id} is gone.")
        old = load_snapshot(self._engine, plan_id)
        self._basis = plan_id, old, stored.plan
        # What the plan's run has read may be newer than a table that is left alone.
        self._next_digest.clear()
        self._note_writes(time.monotonic())
        missed = self._read_at is not None and self._read_at > old.now + timedelta(seconds=1)
        if self._edits.first is None or missed:  # writes that have waited once do not wait again
            self._edits.first = -math.inf

    def _drift_check_is_due(self, now: float) -> bool:
        if self._progress.first is not None:
            return not self._progress.are_settling(now)
        return now >= self._judged + DRIFT_SECONDS

    def _judge(self, last_drift: datetime | None, started: float) -> None:
        assert self._basis
        plan_id, old, plan = self._basis
        try:
            new = self._read(old, plan)
        except SourceFault as fault:
            self._failing_since = self._failing_since or started
            if not fault.passing or started - self._failing_since > SOURCE_OUTAGE_SECONDS:
                self.wanted = Wanted(plan_id, "change", "a source fails")  # so will the run, which alerts
            self._edits.first = -math.inf
            raise
        wanted = self.wanted
        if self._edits.first is not None:
            changes = input_changes(old, plan, new, self._settings)
            wanted = Wanted(plan_id, "change", in_words(changes)) if changes else None
        if wanted is None or wanted.trigger == "drift":
            half_reported = self._progress.are_settling(started)
            drifted = [] if half_reported else drift(old, plan, new, last_drift)
            wanted = Wanted(plan_id, "drift", in_words(drifted)) if drifted else None
            if not half_reported:
                self._progress = _Writes()
        else:
            self._progress = _Writes()
        self._edits, self._judged, self._read_at, self._failing_since = _Writes(), started, new.now, None
        self._want(wanted)

    def _read(self, old: Snapshot, plan: Plan) -> Snapshot:
        """The present inputs. A table of rules is read only if it has been written since the last time."""
        names = [name for name in WATCHED if name in _READ_TOGETHER or name not in self._frames]
        known: dict[str, Any] = self._frames
        new = read_again(self._engine, self._settings, replace(old, **known), plan, names)
        self._frames = {name: getattr(new, name) for name in WATCHED}
        return new

    def _want(self, wanted: Wanted | None) -> None:
        self.wanted, self.settled_edits = wanted, self.edits
        if wanted:
            self._wake()
